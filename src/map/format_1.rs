//! The record as format 1 stored it. That noted a few properties of each object, and not all.

use serde::Deserialize;
use serde_json::Value;

use super::look::{Look, RowLook, Silhouette};
use crate::svg::{Colour, Properties, PropertyValue, TextRun};

const NOTED: [&str; 10] = [
    "fill",
    "stroke",
    "stroke-width",
    "stroke-dasharray",
    "font-family",
    "font-size",
    "font-stretch",
    "font-style",
    "font-weight",
    "letter-spacing",
];
/// What else it wrote on some objects.
const UNNOTED: [(&str, &str); 3] =
    [("opacity", "0.35"), ("stroke-linecap", "round"), ("stroke-linejoin", "round")];

#[derive(Deserialize)]
struct OldLook {
    label: String,
    figure: Option<Silhouette>,
    paints: Vec<OldPaint>,
    rows: Vec<OldRow>,
}

#[derive(Deserialize)]
struct OldPaint {
    fill: Option<Colour>,
    stroke: Option<Colour>,
    width: f64,
    /// In stroke widths.
    dashes: Vec<f64>,
}

#[derive(Deserialize)]
struct OldRow {
    #[serde(flatten)]
    row: RowLook,
    font: OldFont,
    colour: Option<Colour>,
}

#[derive(Deserialize)]
struct OldFont {
    family: String,
    weight: u16,
    italic: bool,
    condensed: bool,
    tracking: i16,
}

/// The JSON of format 2.
pub(super) fn migrate(mut record: Value) -> Option<Value> {
    for object in record.get_mut("objects")?.as_array_mut()? {
        let look = object.get_mut("look")?;
        let OldLook { label, figure, paints, rows } = serde_json::from_value(look.take()).ok()?;
        let (paints, runs) = (paints.iter().map(paint).collect(), rows.iter().map(run).collect());
        let rows = rows.into_iter().map(|old| old.row).collect();
        *look = serde_json::to_value(Look {
            label,
            figure,
            paints,
            rows,
            runs,
            extras: Vec::new(),
            is_partial: true,
        })
        .ok()?;
    }
    // It did not note where names came from, so any of them may have been an object's label.
    let stations =
        record.get("stations")?.as_array()?.iter().filter_map(|station| station.get("name"));
    let names: Value = stations.chain(record.get("lines")?.as_array()?).cloned().collect();
    record.as_object_mut()?.insert("labels".into(), names);
    Some(record)
}

fn filled(colour: Option<Colour>) -> Properties {
    let mut style = Properties::default();
    style.set_words("fill", colour.map_or("none".into(), |colour| colour.to_string()));
    style
}

fn paint(old: &OldPaint) -> Properties {
    let mut style = filled(old.fill);
    if let Some(stroke) = old.stroke {
        style.set_words("stroke", stroke.to_string());
        style.set_length("stroke-width", old.width);
        if !old.dashes.is_empty() {
            style.set(
                "stroke-dasharray",
                PropertyValue::Lengths(old.dashes.iter().map(|dash| dash * old.width).collect()),
            );
        }
    }
    style
}

fn run(OldRow { row, font, colour }: &OldRow) -> TextRun {
    let mut style = filled(*colour);
    style.set_words("font-family", &font.family);
    style.set_words("font-weight", font.weight.to_string());
    style.set_words("font-style", if font.italic { "italic" } else { "normal" });
    style.set_words("font-stretch", if font.condensed { "condensed" } else { "normal" });
    style.set_length("font-size", row.em.hypot());
    style.set_length("letter-spacing", f64::from(font.tracking) / 1000.0 * row.em.hypot());
    TextRun { text: format!("{}\n", row.text), style }
}

impl Look {
    /// Without what format 1 may have written on the object and not noted in `old`. A copy of the
    /// designer's own symbol could have anything, and a halo has a stroke.
    pub(super) fn reduced_to(mut self, old: &Self, may_be_a_copy: bool, is_a_name: bool) -> Self {
        if !old.is_partial {
            return self;
        }
        let tells = |name: &str, value: &PropertyValue| {
            let is_unnoted = |&(own, words): &(&str, &str)| {
                own == name && *value == PropertyValue::Words(words.into())
            };
            NOTED.contains(&name) || !may_be_a_copy && !UNNOTED.iter().any(is_unnoted)
        };
        for (paint, old) in self.paints.iter_mut().zip(&old.paints) {
            let is_patterned = ["fill", "stroke"]
                .iter()
                .any(|name| paint.words(name).is_some_and(|own| own.starts_with("url")));
            if may_be_a_copy && is_patterned { *paint = old.clone() } else { paint.retain(tells) }
        }
        for run in &mut self.runs {
            run.style.retain(|name, value| {
                tells(name, value) && (is_a_name || !name.starts_with("stroke"))
            });
        }
        self.extras.retain(|_| !may_be_a_copy);
        self
    }
}
