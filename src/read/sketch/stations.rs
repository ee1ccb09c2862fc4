//! The stations of a sketch, each with its name.

use std::collections::{HashMap, HashSet};

use super::symbols::{self, SketchedSymbol};
use super::texts::{self, Claimant, NameText};
use crate::diagnostic::{Diagnostic, quoted};
use crate::geometry::Nearby;
use crate::model::{ByStation, LineId};
use crate::read::document::{
    Bearer, Drawing, ObjectName, OptionSet, Role, Warnings, folded, on_one_row,
};
use crate::svg::Element;

/// Several times the largest real network.
const MOST_STATIONS: usize = 10_000;

/// A station as the designer drew and named it.
#[derive(Clone, Debug)]
pub(crate) struct SketchedStation<'a> {
    /// The id of its object, made up if that has none. No two are the same.
    pub(crate) key: String,
    /// With a line feed at each typed break. Empty if it has none.
    pub(crate) name: String,
    /// The object of its symbol that bears its name, or else the first.
    pub(crate) object: Element<'a>,
    pub(crate) symbol: SketchedSymbol<'a>,
    /// The text that gives its name's rows and style.
    pub(crate) text: Option<NameText<'a>>,
    pub(crate) options: OptionSet,
    /// The lines that pass it without stopping, ascending.
    pub(crate) passed_by: Vec<LineId>,
}

impl SketchedStation<'_> {
    /// Its name on one line.
    pub(crate) fn plain_name(&self) -> String {
        on_one_row(&self.name)
    }

    pub(crate) fn bearer(&self) -> Bearer {
        Bearer {
            key: self.key.clone(),
            has_id: self.object.id() == Some(&self.key),
            name: self.name.clone(),
            sketched: self.symbol.centre(),
        }
    }

    /// How messages refer to it.
    pub(crate) fn title(&self) -> String {
        if self.name.is_empty() {
            format!("the station {}", quoted(&self.key))
        } else {
            quoted(&self.name)
        }
    }

    /// Warns about it under the id that the report gives it.
    pub(crate) fn warn(&self, warnings: &mut Warnings, code: &str, message: String, hint: &str) {
        warnings.add_as(self.object, Some(&self.key), Diagnostic::new(code, message, hint));
    }
}

pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    warnings: &mut Warnings,
) -> Result<ByStation<SketchedStation<'a>>, Diagnostic> {
    let mut objects = Vec::new();
    drawing.layers(Role::Stations).for_each(|layer| symbols::units(drawing, layer, &mut objects));
    if let Some(extra) = objects.get(MOST_STATIONS) {
        let message = format!("it has {} stations, and the most is {MOST_STATIONS}", objects.len());
        let hint = "Split the network into several maps.";
        return Err(Diagnostic::new("too-large", message, hint).at_line(extra.line()));
    }
    let symbols = symbols::gather(&objects);
    let labels: Vec<(Element, ObjectName)> =
        symbols.iter().map(|s| label_of(s, warnings)).collect();
    let (texts, spare) = pair_texts(drawing, &symbols, &labels, warnings);
    for text in spare {
        let message = format!("the text {} names no station", quoted(&text.words()));
        let hint = "Move it beside a station that has no name yet, or to a layer of artwork.";
        warnings.add(text.elements[0], "stray-text", message, hint);
    }

    let mut keys = HashSet::new();
    let mut stations = ByStation::new();
    for ((symbol, (object, label)), text) in symbols.into_iter().zip(labels).zip(texts) {
        let made_up = (stations.len() + 1..).map(|number| format!("station{number}"));
        let made_up = made_up.filter(|key| drawing.document.by_id(key).is_none());
        let mut choices = object.id().map(str::to_owned).into_iter().chain(made_up);
        let key = choices.find(|key| keys.insert(key.clone())).unwrap_or_default();
        let holders = [object].into_iter().chain(text.iter().map(|text| text.elements[0]));
        let holders: Vec<Element> = holders.chain(symbol.objects.iter().copied()).collect();
        let own = holders.iter().filter_map(|&holder| drawing.own_options(holder));
        let own = own.fold(OptionSet::default(), OptionSet::or);
        let own = text.iter().fold(own, |own, text| own.or(&typed_options(text, warnings)));
        let options =
            holders.iter().fold(own, |all, &holder| all.or(&drawing.local_options(holder)));
        let name = text.as_ref().map_or(label.name, NameText::words);
        stations.push(SketchedStation {
            key,
            name,
            object,
            symbol,
            text,
            options,
            passed_by: Vec::new(),
        });
    }
    Ok(stations)
}

/// The options typed in the text itself, after the name.
fn typed_options(text: &NameText, warnings: &mut Warnings) -> OptionSet {
    let ((name, pairs), object) = (text.split(), text.elements[0]);
    OptionSet::read(&pairs, Role::Names, object.document(), |problem| {
        warnings.add(
            object,
            &problem.code,
            format!("{} {}", quoted(&name), problem.message),
            problem.hint,
        );
    })
}

/// The object of a symbol that has the best name, and that name.
fn label_of<'a>(symbol: &SketchedSymbol<'a>, warnings: &mut Warnings) -> (Element<'a>, ObjectName) {
    let mut labels: Vec<_> =
        symbol.objects.iter().map(|&object| (object, ObjectName::of(object))).collect();
    labels.sort_by_key(|(_, label)| (label.name.is_empty(), label.is_id));
    let best = labels.remove(0);
    let differs =
        |label: &ObjectName| !label.is_id && !label.name.is_empty() && label.name != best.1.name;
    if let Some((object, other)) = labels.iter().find(|(_, label)| differs(label)) {
        let (kept, lost) = (quoted(&best.1.name), quoted(&other.name));
        let message = format!("{lost} touches {kept}, so they are one interchange called {kept}");
        warnings.add(
            *object,
            "merged-stations",
            message,
            "Move them apart if they are two stations.",
        );
    }
    best
}

/// The text that names each station, and the texts that were meant to and do not.
fn pair_texts<'a>(
    drawing: &Drawing<'a>,
    symbols: &[SketchedSymbol<'a>],
    labels: &[(Element, ObjectName)],
    warnings: &mut Warnings,
) -> (Vec<Option<NameText<'a>>>, Vec<NameText<'a>>) {
    let mut bearers: HashMap<&str, usize> = HashMap::new();
    labels.iter().for_each(|(_, label)| *bearers.entry(&label.name).or_default() += 1);
    // A name that several dots bear may have come with a duplicated dot.
    let is_settled =
        |label: &ObjectName| !label.name.is_empty() && !label.is_id && bearers[&*label.name] == 1;
    let claimant = |(symbol, (_, label)): (_, &(Element, ObjectName))| Claimant {
        symbol,
        settled: is_settled(label).then(|| folded(&label.name)),
    };
    let claimants: Vec<Claimant> = symbols.iter().zip(labels).map(claimant).collect();

    let texts_in = |layer: Element<'a>| texts_in(drawing, layer).into_iter();
    let layers = drawing.layers(Role::Names).chain(drawing.layers(Role::Stations));
    let mut texts = NameText::gather(layers.flat_map(texts_in), drawing.fonts);
    let index = Nearby::new(symbols.iter().map(SketchedSymbol::bounds));
    let is_code = |text: &NameText| {
        let holds = |number: usize| symbols[number].bounds().contains_rect(text.bounds);
        index.around(text.bounds.center(), 0.0).into_iter().any(holds)
    };
    texts.retain(|text| !is_code(text));

    let is_borrowing = texts.is_empty() && labels.iter().all(|(_, l)| l.name.is_empty() || l.is_id);
    if is_borrowing {
        texts = NameText::gather(
            texts_in(drawing.document.root()).filter(|&text| !drawing.is_in_a_layer(text)),
            drawing.fonts,
        );
    }
    let (mut paired, mut spare) = texts::pair(texts, &claimants);
    for (text, claimant) in paired.iter_mut().zip(&claimants) {
        let disagrees = |text: &mut NameText| {
            let says = |name: &String| {
                folded(&text.words()) == *name || folded(&text.rows[0].text) == *name
            };
            claimant.settled.as_ref().is_some_and(|name| !says(name))
        };
        spare.extend(text.take_if(disagrees));
    }
    if is_borrowing {
        spare.clear();
        // They are hidden with the sketch when the map is first drawn.
        let is_shown = |text: &&NameText| {
            text.elements[0].is_shown() && drawing.sketch_layers().all(|layer| !layer.is_shown())
        };
        if let Some(text) = paired.iter().flatten().find(is_shown) {
            let message = "the stations' names were taken from text outside a Names layer, which stays in view";
            warnings.add(
                text.elements[0],
                "names-outside-layer",
                message,
                "Move the names to a layer called Names.",
            );
        }
    }
    (paired, spare)
}

fn texts_in<'a>(drawing: &Drawing<'a>, parent: Element<'a>) -> Vec<Element<'a>> {
    let inner = |object: Element<'a>| {
        if object.is_text() { vec![object] } else { texts_in(drawing, object) }
    };
    drawing.objects(parent).flat_map(inner).collect()
}
