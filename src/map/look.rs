//! Everything about an object that is the designer's to change, in terms that survive an editor's
//! rewriting and rounding. Whatever is not known to be bookkeeping is a part of it.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use kurbo::{Affine, Point, Vec2};
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};

use super::extras;
use crate::geometry;
use crate::geometry::growth;
use crate::read::{ObjectName, join_label};
use crate::svg::{Element, Fonts, Properties, PropertyValue, Shape, TextRow, TextRun};

/// In a summary of paints, how many shapes it stands for.
const SUMMARISED: &str = "shapes";

/// The most em by which an editor's measure of a row differs from ours. More would hide a small drag.
pub(super) const REALIGNED: f64 = 0.3;

/// In the coordinates of `Map`, so that moving the whole layer changes no look.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Look {
    pub(super) label: String,
    pub(super) figure: Option<Silhouette>,
    /// One for each shape.
    pub(super) paints: Vec<Properties>,
    pub(super) rows: Vec<RowLook>,
    pub(super) runs: Vec<TextRun>,
    /// Its attributes, children and comments that are none of the above.
    pub(super) extras: Vec<String>,
    /// Whether it comes from format 1, which noted only a few properties.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_partial: bool,
}

/// A few numbers that change when a shape does.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Silhouette {
    pub(super) centre: Point,
    pub(super) size: Vec2,
    pub(super) length: f64,
    /// From `centre` to the outline's centre of mass.
    lean: Vec2,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RowLook {
    pub(super) text: String,
    pub(super) origin: Point,
    pub(super) anchor: f64,
    pub(super) em: Vec2,
}

impl Look {
    /// With a `motion` of all objects within `Map` taken back.
    pub(super) fn of(object: Element, map: Element, motion: Affine) -> Self {
        let (into_map, digits) = ((map.transform() * motion).inverse(), map.document().digits());
        let round = |vector: Vec2| Vec2::new(digits.round(vector.x), digits.round(vector.y));
        let in_map = |style: Properties| style.scaled(growth(into_map), digits);
        let shapes = object.shapes();
        let row = |row: TextRow| RowLook {
            origin: round((into_map * row.origin).to_vec2()).to_point(),
            em: round(into_map * (row.origin + row.em) - into_map * row.origin),
            text: row.text,
            anchor: row.anchor,
        };
        let rounded = |Silhouette { centre, size, length, lean }| Silhouette {
            centre: round(centre.to_vec2()).to_point(),
            size: round(size),
            length: digits.round(length),
            lean: round(lean),
        };
        let runs = texts(object).flat_map(|text| text.runs(object, map));
        Self {
            label: typed_label(object),
            figure: Silhouette::of(&shapes, into_map).map(rounded),
            paints: shapes.iter().map(|shape| in_map(shape.properties(object, map))).collect(),
            rows: texts(object).flat_map(Element::text_rows).map(row).collect(),
            runs: runs.map(|run| TextRun { style: in_map(run.style), ..run }).collect(),
            extras: extras::within(object),
            is_partial: false,
        }
    }

    /// With one paint that stands for all, so that a heavy icon is not noted again at each station.
    /// It has a hash of each property's words, and the least, mean and greatest of its lengths.
    pub(super) fn summarised(mut self) -> Self {
        let mut all: BTreeMap<&str, (FxHasher, Vec<f64>)> = BTreeMap::new();
        for (place, paint) in self.paints.iter().enumerate() {
            for (name, _) in paint.iter() {
                let (words, lengths) = all.entry(name).or_default();
                (place as u64, paint.words(name)).hash(words);
                lengths.extend(paint.lengths(name));
            }
        }
        let mut summary = Properties::default();
        summary.set_words(SUMMARISED, self.paints.len().to_string());
        for (name, (words, mut lengths)) in all {
            lengths.sort_by(f64::total_cmp);
            let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
            match lengths[..] {
                [] => summary.set_words(name, format!("{:x}", words.finish())),
                [least, ..] => summary.set(
                    name,
                    PropertyValue::Lengths(vec![least, mean, lengths[lengths.len() - 1]]),
                ),
            }
        }
        self.paints = vec![summary];
        self.extras.dedup();
        self
    }

    pub(super) fn is_summarised(&self) -> bool {
        self.paints.first().is_some_and(|paint| paint.get(SUMMARISED).is_some())
    }

    /// Where it is.
    pub(super) fn place(&self) -> Option<Point> {
        self.figure.as_ref().map(|figure| figure.centre).or(self.rows.first().map(|row| row.origin))
    }

    /// How far its first row has moved. If an editor has aligned it another way, as Illustrator does with all
    /// text, new words may have grown from the old anchor or from the new one, and either is no move.
    pub(super) fn text_shift_from(&self, old: &Self, fonts: &Fonts) -> Option<Vec2> {
        let (was, is) = (old.rows.first()?, self.rows.first()?);
        if was.anchor == is.anchor {
            return Some(is.origin - was.origin);
        }
        let font = TextRun::main_style(&old.runs).font();
        let at = |row: &RowLook, share: f64| {
            let width = fonts.measure(&[(font.clone(), row.text.clone())])[0].width;
            row.origin + row.em * (share - row.anchor) * width
        };
        let [a, b] = [was.anchor, is.anchor].map(|share| at(is, share) - at(was, share));
        Some(if a.hypot() < b.hypot() { a } else { b })
    }

    /// Whether it is a text that is where it was, as far as another editor's measure of it can tell.
    pub(super) fn is_about_at(&self, old: &Self, fonts: &Fonts) -> bool {
        old.rows.first().filter(|_| self.figure.is_none()).is_some_and(|was| {
            self.letters() == old.letters()
                && self
                    .text_shift_from(old, fonts)
                    .is_some_and(|shift| shift.hypot() <= REALIGNED * was.em.hypot())
        })
    }

    /// Its letters without the spaces and breaks, which editors move about.
    pub(super) fn letters(&self) -> String {
        self.rows.iter().flat_map(|row| row.text.chars()).filter(|c| !c.is_whitespace()).collect()
    }

    /// Whether it has the same outline, wherever it is.
    pub(super) fn has_figure_of(&self, other: &Self, rounding: f64) -> bool {
        match (&self.figure, &other.figure) {
            (Some(a), Some(b)) => {
                // Rounding errors in a length add up over its steps, though they mostly cancel.
                let slack = rounding * (3.0 + (a.length / (200.0 * rounding)).sqrt());
                (a.size - b.size).hypot() <= 2.0 * rounding
                    && (a.lean - b.lean).hypot() <= rounding
                    && (a.length - b.length).abs() <= slack
            }
            (a, b) => a.is_none() && b.is_none(),
        }
    }

    /// The names of the properties in which its shapes or letters differ from those of `old`.
    pub(super) fn restyled_from(&self, old: &Self, rounding: f64) -> Vec<String> {
        let letters = TextRun::pairs(&self.runs, &old.runs).into_iter();
        let changes = (self.paints.iter().zip(&old.paints).chain(letters))
            .map(|(new, old)| new.changes_from(old, 0.5 * rounding));
        changes
            .flat_map(|changes| changes.iter().map(|(name, _)| name.to_owned()).collect::<Vec<_>>())
            .collect()
    }

    /// Whether it holds the same things, whatever their outlines and style.
    pub(super) fn has_content_of(&self, old: &Self) -> bool {
        self.extras == old.extras
            && self.letters() == old.letters()
            && self.paints.len() == old.paints.len()
    }

    /// Whether it is the same but for its place and its label.
    pub(super) fn is_like(&self, old: &Self, rounding: f64) -> bool {
        let is_set_alike =
            |(a, b): (&RowLook, &RowLook)| a.em.normalize().dot(b.em.normalize()) > 0.999;
        self.has_figure_of(old, rounding)
            && self.has_content_of(old)
            && self.rows.iter().zip(&old.rows).take(1).all(is_set_alike)
            && self.restyled_from(old, rounding).is_empty()
    }
}

impl Silhouette {
    fn of(shapes: &[Shape], into_map: Affine) -> Option<Self> {
        let tolerance = 2e-5
            * shapes
                .first()?
                .element
                .document()
                .page()
                .map_or(1000.0, |page| page.size().max_side());
        let outlines: Vec<_> = shapes.iter().flat_map(|shape| shape.polylines(tolerance)).collect();
        let bounds = geometry::bounds(
            outlines.iter().flat_map(|outline| &outline.points).map(|&at| into_map * at),
        );
        let (mut length, mut moment) = (0.0, Vec2::ZERO);
        for step in outlines.iter().flat_map(|outline| outline.points.windows(2)) {
            let (from, to) = (into_map * step[0], into_map * step[1]);
            length += from.distance(to);
            moment += (from.midpoint(to) - bounds.center()) * from.distance(to);
        }
        Some(Self {
            centre: bounds.center(),
            size: bounds.size().to_vec2(),
            length,
            lean: moment / length.max(1e-12),
        })
    }
}

/// Its object name with any options, unless that is only its id. In Illustrator there is no other.
pub(super) fn typed_label(object: Element) -> String {
    let ObjectName { name, is_id, options } = ObjectName::of(object);
    let is_id = is_id && !object.document().is_illustrators();
    join_label(if is_id || name.starts_with("metroink-") { "" } else { &name }, &options)
}

pub(super) fn texts(object: Element) -> impl Iterator<Item = Element> {
    object.descendants().filter(|part| part.is_text())
}
