//! Writes a name's new words and style onto the sketch, in the smallest way that holds all of it.

use kurbo::Vec2;

use crate::geometry::growth;
use crate::read::{NameText, SketchedStation, carries_over, join_label, overruled};
use crate::svg::{
    Colour, Digits, Edits, Element, Properties, PropertyValue, Tag, TextRun, is_inherited,
};

/// Lengths in a name that differ by no more than this many em are the same.
const ROUNDING: f64 = 0.012;
/// From one row to the next in a text of the sketch, in em.
const SKETCHED_LEADING: f64 = 1.25;
/// The properties that a station's options can hold, and those options.
const OPTIONS: [(&str, &str); 4] = [
    ("font-family", "font"),
    ("font-weight", "weight"),
    ("font-style", "italic"),
    ("fill", "colour"),
];

/// A drawn name before and after, each in the em of its own first row.
#[derive(Debug, PartialEq)]
pub(super) struct Restyle<'a> {
    pub(super) object: Element<'a>,
    pub(super) old: Vec<TextRun>,
    pub(super) new: Vec<TextRun>,
    pub(super) has_new_letters: bool,
}

/// What became of a change in style.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Carried {
    NoNeed,
    Whole,
    No,
}

/// The sketch's side of one name.
pub(super) struct NameInSketch<'s, 'a> {
    pub(super) station: &'s SketchedStation<'a>,
    /// Its new name, if it has one.
    pub(super) name: Option<&'s str>,
    /// False where names are borrowed from the artwork, which a text in the sketch would end.
    pub(super) may_gain_text: bool,
    pub(super) options: &'s mut Vec<(String, String)>,
    pub(super) edits: &'s mut Edits,
}

fn is_alike(a: &Properties, b: &Properties) -> bool {
    a.changes_from(b, ROUNDING).is_empty()
}

fn is_plain(runs: &[TextRun]) -> bool {
    runs.iter().all(|run| is_alike(&run.style, &runs[0].style))
}

impl Restyle<'_> {
    /// What changed on each stretch of letters. New letters are compared with the old name's main style.
    fn changes(&self) -> Vec<Properties> {
        if !self.has_new_letters {
            return TextRun::pairs(&self.new, &self.old)
                .iter()
                .map(|(new, old)| new.changes_from(old, ROUNDING))
                .collect();
        }
        let main = TextRun::main_style(&self.old);
        let is_old = |run: &TextRun| self.old.iter().any(|old| is_alike(&run.style, &old.style));
        let change = |run: &TextRun| {
            if is_old(run) {
                Properties::default()
            } else {
                run.style.changes_from(&main, ROUNDING)
            }
        };
        self.new.iter().filter(|run| !run.text.trim().is_empty()).map(change).collect()
    }

    /// Whether the style changed at all. Scaling a selection may leave outlines as wide as they were.
    pub(super) fn is_any(&self, is_swept_along: bool) -> bool {
        let counts = |(_, value): (&str, &PropertyValue)| {
            !is_swept_along || matches!(value, PropertyValue::Words(_))
        };
        self.changes().iter().any(|changes| changes.iter().any(counts))
    }
}

impl NameInSketch<'_, '_> {
    /// The words are always written, and the style if it can be.
    pub(super) fn amend(mut self, restyle: Option<&Restyle>) -> Carried {
        let changes = restyle.map(Restyle::changes).unwrap_or_default();
        let is_changed = changes.iter().any(|changes| !changes.is_empty());
        let can_carry =
            changes.iter().flat_map(Properties::iter).all(|(name, _)| carries_over(name));
        // Retyping a text in place would give all its words the style of the first.
        let is_mixed = self.name.is_some()
            && self.station.text.as_ref().is_some_and(|text| !is_plain(&text.runs()));
        let is_uniform = !is_mixed && changes.windows(2).all(|pair| pair[0] == pair[1]);
        let is_carried = match restyle.filter(|_| can_carry && (is_changed || is_mixed)) {
            Some(_) if is_uniform && self.set_on_whole(&changes[0]) => {
                self.retype();
                true
            }
            Some(restyle) if self.rewrite(restyle, &changes) => true,
            _ => {
                self.retype();
                false
            }
        };
        match (is_carried, is_changed) {
            (true, true) => Carried::Whole,
            (false, _) if is_changed || is_mixed && restyle.is_some() => Carried::No,
            _ => Carried::NoNeed,
        }
    }

    fn is_overruled(&self, property: &str) -> bool {
        overruled(&self.station.options).any(|(name, _)| name == property)
    }

    /// The rows to write: the name, and after it any options that were typed in the text.
    fn typed(&self) -> String {
        let options = self
            .station
            .text
            .as_ref()
            .map(|text| join_label("", &text.split().1))
            .unwrap_or_default();
        format!("{} {options}", self.name.unwrap_or(&self.station.name)).trim_end().to_owned()
    }

    fn retype(&mut self) {
        if let (Some(_), Some(text)) = (self.name, &self.station.text) {
            self.edits.set_rows(
                text.elements[0],
                &self.typed().lines().map(str::to_owned).collect::<Vec<_>>(),
            );
            text.elements[1..].iter().for_each(|&fragment| self.edits.remove(fragment));
        }
    }

    /// One change to every letter goes on the text's spans, or where that would not show, into options.
    /// False if that takes a text that the station lacks.
    fn set_on_whole(&mut self, changes: &Properties) -> bool {
        let text = self.station.text.as_ref();
        let (mut options, mut properties) = (Vec::new(), Vec::new());
        let mut changes: Vec<_> = changes.iter().collect();
        changes.sort_by_key(|(name, _)| {
            OPTIONS.iter().position(|own| own.0 == *name).unwrap_or(OPTIONS.len())
        });
        for (name, value) in changes {
            match (text.filter(|_| !self.is_overruled(name)), as_option(name, value)) {
                (Some(_), _) => properties.push((name, value)),
                (None, Some(option)) => options.push(option),
                (None, None) => return false,
            }
        }
        self.options.extend(options);
        for (text, &element) in
            text.iter().flat_map(|&text| text.elements.iter().map(move |element| (text, element)))
        {
            for span in element.row_spans().into_iter().flatten() {
                for (name, value) in &properties {
                    self.edits.set_property(
                        span,
                        name,
                        &value.written(local_size(text), Digits::FINE),
                    );
                }
            }
        }
        true
    }

    /// Writes the name anew run by run, into its text or a new one. False if that would not show.
    fn rewrite(&mut self, restyle: &Restyle, changes: &[Properties]) -> bool {
        if changes.iter().flat_map(Properties::iter).any(|(name, _)| self.is_overruled(name)) {
            return false;
        }
        let root = self.station.object.document().root();
        let Some(text) = &self.station.text else {
            if self.may_gain_text {
                self.add_text(restyle);
            }
            return self.may_gain_text;
        };
        let (first, row) = (text.elements[0], &text.rows[0]);
        if first.tag() != "text" || first.descendants().skip(1).any(|part| part.tag() != "tspan") {
            return false;
        }
        let inherited = first.properties(first, root).scaled(1.0 / row.size(), Digits::IN_EM);
        let origin = (first.transform().inverse() * row.origin).to_vec2();
        let spans = self.spans(
            restyle,
            &TextRun::main_style(&text.runs()),
            &inherited,
            origin,
            local_size(text),
        );
        self.edits.set_spans(first, spans);
        text.elements[1..].iter().for_each(|&fragment| self.edits.remove(fragment));
        true
    }

    /// A text that touches the station's symbol, so that no other station can claim it.
    fn add_text(&mut self, restyle: &Restyle) {
        let (object, symbol) = (self.station.object, &self.station.symbol);
        let (root, size) = (object.document().root(), 2.0 * symbol.radius());
        let mut plain = Properties::default();
        plain.set_length("font-size", 1.0);
        let mut inherited = object.parent().unwrap_or(root).properties(root, root);
        inherited.retain(|name, _| is_inherited(name));
        let inherited = inherited.scaled(1.0 / size, Digits::IN_EM).changed(&plain);
        let origin = Vec2::new(symbol.bounds().x1, symbol.centre().y + 0.35 * size);
        let (digits, undone) = (object.document().digits(), object.parent_transform().inverse());
        let text = (Tag::new("text")
            .with("x", digits.number(origin.x))
            .with("y", digits.number(origin.y)))
        .with("font-size", Digits::FINE.number(size))
        .with_some(
            "transform",
            Some(undone)
                .filter(|undone| undone.is_finite())
                .and_then(|undone| Digits::FINE.transform(undone)),
        );
        let spans = self.spans(restyle, &plain, &inherited, origin, size);
        self.edits.insert_after(object, text.children(spans));
    }

    /// A span for each row. Each run differs from `main` as it differs from the drawn name's main style.
    fn spans(
        &self,
        restyle: &Restyle,
        main: &Properties,
        inherited: &Properties,
        origin: Vec2,
        size: f64,
    ) -> Vec<Tag> {
        let (drawn, typed) = (TextRun::main_style(&restyle.old), self.typed());
        let sketched = |run: &TextRun| TextRun {
            text: run.text.clone(),
            style: main.clone().changed(&run.style.changes_from(&drawn, ROUNDING)),
        };
        let runs: Vec<TextRun> = restyle.new.iter().map(sketched).collect();
        let step = SKETCHED_LEADING
            * size
            * if main.words("writing-mode").is_some() {
                Vec2::new(-1.0, 0.0)
            } else {
                Vec2::new(0.0, 1.0)
            };
        let span = |(below, row): (u32, Vec<TextRun>)| {
            let at = origin + f64::from(below) * step;
            let span = Tag::new("tspan")
                .with("x", Digits::FINE.number(at.x))
                .with("y", Digits::FINE.number(at.y));
            TextRun::write(&row, span, inherited, size, Digits::FINE)
        };
        (0..).zip(TextRun::styled(&typed.lines().collect::<Vec<_>>(), &runs)).map(span).collect()
    }
}

/// The size of a text's first row in its own coordinates.
fn local_size(text: &NameText) -> f64 {
    text.rows[0].size() / growth(text.elements[0].transform())
}

fn as_option(property: &str, value: &PropertyValue) -> Option<(String, String)> {
    let (&(_, key), PropertyValue::Words(words)) =
        (OPTIONS.iter().find(|own| own.0 == property)?, value)
    else {
        return None;
    };
    let value = match (key, words.as_str()) {
        ("italic", "italic") => "true",
        ("italic", "normal") => "false",
        ("italic", _) => return None,
        ("colour", words) if Colour::parse(words)?.to_string() != words => return None,
        (_, words) => words,
    };
    Some((key.to_owned(), value.to_owned()))
}
