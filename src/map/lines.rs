//! A drawn line's new name, options, colour or dashes, and which pieces of the sketch they go to.

use super::look::Look;
use crate::read::{Livery, ObjectName, SketchedLine, split_label};
use crate::svg::{Colour, Edits, Element, Properties, Shape};

/// The options that a stretch has to itself.
const OF_A_STRETCH: [&str; 2] = ["oneway", "note"];

#[derive(Clone, Debug)]
pub(super) struct LineChange<'a> {
    pub(super) object: Element<'a>,
    /// How the stroke was painted. `None` if it stands for the whole line.
    pub(super) livery: Option<Livery>,
    pub(super) name: Option<String>,
    pub(super) options: Vec<(String, String)>,
    pub(super) colour: Option<Colour>,
    /// In stroke widths.
    pub(super) dashes: Option<Vec<f64>>,
}

fn dashes_of(paint: &Properties) -> Option<Vec<f64>> {
    let width = paint.length("stroke-width")?;
    Some(paint.lengths("stroke-dasharray").iter().map(|dash| dash / width).collect())
}

impl<'a> LineChange<'a> {
    /// The change, and whether it holds all that was `restyled`. `None` if the object is no longer one stroke.
    pub(super) fn of(
        object: Element<'a>,
        label: Option<&str>,
        [old, new]: [&Look; 2],
        restyled: &[String],
    ) -> Option<(Self, bool)> {
        let [paint] = &new.paints[..] else { return None };
        let has = |property: &str| restyled.iter().any(|name| name == property);
        let colour = paint
            .words("stroke")
            .filter(|words| has("stroke") && words.len() == "#rrggbb".len())
            .and_then(Colour::parse);
        let dashes = dashes_of(paint).filter(|_| has("stroke-dasharray"));
        let is_carried = |name: &String| {
            name == "stroke" && colour.is_some() || name == "stroke-dasharray" && dashes.is_some()
        };
        let is_whole = restyled.iter().all(is_carried);
        let livery = old.paints.first().and_then(|was| {
            Some(Livery {
                colour: Colour::parse(was.words("stroke")?)?,
                dashes: dashes_of(was)?,
                note: None,
            })
        });
        let (name, options) = label.map(split_label).unwrap_or_default();
        let name = Some(name).filter(|name| !name.is_empty() && *name != split_label(&old.label).0);
        Some((Self { object, livery, name, options, colour, dashes }, is_whole))
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.is_relabelled() && self.colour.is_none() && self.dashes.is_none()
    }

    fn is_relabelled(&self) -> bool {
        self.name.is_some() || !self.options.is_empty()
    }

    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        fn differ<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool {
            a.is_some() && b.is_some() && a != b
        }
        let is_apart = differ(&self.livery, &other.livery);
        let clashes = |(key, value): &(String, String)| {
            !(is_apart && OF_A_STRETCH.contains(&&**key))
                && other.options.iter().any(|own| own.0 == *key && own.1 != *value)
        };
        !(differ(&self.name, &other.name)
            || self.options.iter().any(clashes)
            || !is_apart
                && (differ(&self.colour, &other.colour) || differ(&self.dashes, &other.dashes)))
    }

    /// If no piece is painted as the stroke was, the sketch has changed too, and the line's own paint stands in.
    fn is_for(&self, piece: &Shape, line: &SketchedLine) -> bool {
        let wears = |piece: &Shape, livery: &Livery| Livery::of(piece, None).looks_like(livery);
        self.livery.as_ref().is_none_or(|livery| {
            match line.pieces.iter().any(|piece| wears(piece, livery)) {
                true => wears(piece, livery),
                false => wears(piece, &line.liveries[0]),
            }
        })
    }
}

/// Writes the changes onto the line's pieces.
pub(super) fn amend(line: &SketchedLine, changes: &[LineChange], edits: &mut Edits) {
    let name = changes.iter().find_map(|change| change.name.as_ref()).unwrap_or(&line.name);
    let objects = line.pieces.chunk_by(|a, b| a.object == b.object);
    for pieces in objects.filter(|_| changes.iter().any(LineChange::is_relabelled)) {
        let mut options: Vec<(&str, String)> = Vec::new();
        for change in changes {
            let is_own = pieces.iter().any(|piece| change.is_for(piece, line));
            for (key, value) in
                change.options.iter().filter(|(key, _)| is_own || !OF_A_STRETCH.contains(&&**key))
            {
                options.retain(|known| known.0 != key);
                options.push((key, value.clone()));
            }
        }
        ObjectName::amend(pieces[0].object, Some(name), &options, edits);
    }
    let is_the_lines = |change: &&LineChange| {
        change.livery.as_ref().is_some_and(|livery| livery.looks_like(&line.liveries[0]))
    };
    for piece in &line.pieces {
        // A clone's original has the last word on its own stroke.
        let holder = |property| {
            if piece.element.declared(property).is_some() { piece.element } else { piece.object }
        };
        let own = || changes.iter().filter(|change| change.is_for(piece, line));
        // A dashed stretch takes a new colour with its line.
        let shared = changes
            .iter()
            .filter(is_the_lines)
            .filter(|_| piece.style.stroke() == Some(line.colour()));
        if let Some(colour) = own().chain(shared).find_map(|change| change.colour) {
            edits.set_property(holder("stroke"), "stroke", &colour.to_string());
        }
        if let Some(dashes) = own().find_map(|change| change.dashes.as_ref()) {
            let digits = piece.element.document().digits();
            let lengths: Vec<String> = dashes
                .iter()
                .map(|dash| digits.number(dash * piece.style.stroke_width()))
                .collect();
            let value = if dashes.is_empty() { "none".to_owned() } else { lengths.join(",") };
            edits.set_property(holder("stroke-dasharray"), "stroke-dasharray", &value);
        }
    }
}
