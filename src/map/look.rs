//! How an object looks, in terms that survive an editor's rewriting and rounding.

use kurbo::{Affine, Point, Vec2};
use serde::{Deserialize, Serialize};

use crate::geometry;
use crate::read::{ObjectName, folded, join_label};
use crate::svg::{Colour, Element, FontSpec, Shape, TextRow};

/// Properties that the program never sets and cannot carry back to the sketch.
const EFFECTS: [&str; 10] = [
    "filter",
    "clip-path",
    "mask",
    "marker-start",
    "marker-mid",
    "marker-end",
    "mix-blend-mode",
    "text-decoration",
    "text-decoration-line",
    "text-transform",
];
/// The effect of a row whose words differ in style.
const MIXED: &str = "mixed";

/// In the coordinates of `Map`, so that moving the whole layer changes no look.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Look {
    pub(super) label: String,
    pub(super) figure: Option<Silhouette>,
    pub(super) paints: Vec<Paint>,
    pub(super) rows: Vec<RowLook>,
    /// What cannot be carried back, such as opacity, filters, descriptions and styled words.
    pub(super) effects: String,
}

/// A few numbers that change when a shape does.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Silhouette {
    pub(super) centre: Point,
    size: Vec2,
    length: f64,
    /// From `centre` to the outline's centre of mass.
    lean: Vec2,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Paint {
    pub(super) fill: Option<Colour>,
    pub(super) stroke: Option<Colour>,
    pub(super) width: f64,
    /// In stroke widths.
    pub(super) dashes: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RowLook {
    pub(super) text: String,
    pub(super) origin: Point,
    pub(super) anchor: f64,
    pub(super) em: Vec2,
    pub(super) font: FontSpec,
    pub(super) colour: Option<Colour>,
}

impl Look {
    pub(super) fn of(object: Element, map: Element) -> Self {
        let (into_map, digits) = (map.transform().inverse(), map.document().digits());
        let round = |vector: Vec2| Vec2::new(digits.round(vector.x), digits.round(vector.y));
        let shapes = object.shapes();
        let paint = |shape: &Shape| Paint {
            fill: shape.style.fill(),
            stroke: shape.style.stroke(),
            width: digits.round(shape.stroke_width() * into_map.determinant().abs().sqrt()),
            dashes: shape
                .style
                .dashes()
                .iter()
                .map(|dash| dash / shape.style.stroke_width().max(1e-9))
                .collect(),
        };
        let row = |row: TextRow| RowLook {
            origin: round((into_map * row.origin).to_vec2()).to_point(),
            em: round(into_map * (row.origin + row.em) - into_map * row.origin),
            text: row.text,
            anchor: row.anchor,
            font: row.font,
            colour: row.colour,
        };
        let label = ObjectName::of(object);
        let is_typed = !label.is_id && !label.name.starts_with("metroink-");
        Self {
            label: if is_typed { join_label(&label.name, &label.options) } else { String::new() },
            figure: Silhouette::of(&shapes, into_map).map(
                |Silhouette { centre, size, length, lean }| Silhouette {
                    centre: round(centre.to_vec2()).to_point(),
                    size: round(size),
                    length: digits.round(length),
                    lean: round(lean),
                },
            ),
            paints: shapes.iter().map(paint).collect(),
            rows: texts(object).flat_map(Element::text_rows).map(row).collect(),
            effects: effects(object),
        }
    }

    /// Where it is.
    pub(super) fn place(&self) -> Option<Point> {
        self.figure.as_ref().map(|figure| figure.centre).or(self.rows.first().map(|row| row.origin))
    }

    /// Its letters without the spaces and breaks, which editors move about.
    pub(super) fn letters(&self) -> String {
        self.rows.iter().flat_map(|row| row.text.chars()).filter(|c| !c.is_whitespace()).collect()
    }

    /// Whether some words of a row are set differently from the rest.
    pub(super) fn has_styled_words(&self) -> bool {
        self.effects.contains(MIXED)
    }

    /// The first of each run of rows in one style, which cutting a row in two does not change.
    fn styles(&self) -> impl Iterator<Item = &RowLook> {
        self.rows.chunk_by(|a, b| (&a.font, a.colour) == (&b.font, b.colour)).map(|run| &run[0])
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

    /// Whether it is the same but for its place and its label.
    pub(super) fn is_like(&self, other: &Self, rounding: f64) -> bool {
        let is_set_alike = |(a, b): (&RowLook, &RowLook)| {
            a.colour == b.colour
                && (a.em - b.em).hypot() <= rounding
                && a.restyled_from(b) == b.font
        };
        self.has_figure_of(other, rounding)
            && self.effects == other.effects
            && self.letters() == other.letters()
            && self.styles().zip(other.styles()).all(is_set_alike)
            && self.paints.len() == other.paints.len()
            && self.paints.iter().zip(&other.paints).all(|(a, b)| a.is_like(b, rounding))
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

impl Paint {
    pub(super) fn is_like(&self, other: &Self, rounding: f64) -> bool {
        (self.fill, self.stroke) == (other.fill, other.stroke)
            && (self.width - other.width).abs() <= rounding
            && self.has_dashes_of(other)
    }

    pub(super) fn has_dashes_of(&self, other: &Self) -> bool {
        self.dashes.len() == other.dashes.len()
            && self.dashes.iter().zip(&other.dashes).all(|(a, b)| (a - b).abs() < 0.1)
    }
}

impl RowLook {
    /// Its font, with whatever an editor has only spelled another way as it was in `old`.
    pub(super) fn restyled_from(&self, old: &Self) -> FontSpec {
        let fold = |family: &str| folded(family).replace(['\'', '"'], "");
        let first = fold(self.font.family.split(',').next().unwrap_or(""));
        // Illustrator writes PostScript names, such as ArialMT and Arial-BoldMT.
        let (stem, style) =
            first.split_once('-').filter(|_| first != "sans-serif").unwrap_or((&first, ""));
        let is_same = fold(&old.font.family)
            .split(',')
            .any(|old| old == stem.trim_end_matches("mt") || old == first);
        let is_tracked_alike = self.font.tracking.abs_diff(old.font.tracking) < 10;
        FontSpec {
            family: if is_same { old.font.family.clone() } else { self.font.family.clone() },
            weight: if style.contains("bold") { 700 } else { self.font.weight },
            italic: self.font.italic || style.contains("italic"),
            tracking: if is_tracked_alike { old.font.tracking } else { self.font.tracking },
            ..self.font
        }
    }
}

pub(super) fn texts(object: Element) -> impl Iterator<Item = Element> {
    object.descendants().filter(|part| part.is_text())
}

fn effects(object: Element) -> String {
    let mut effects = Vec::new();
    for part in object.descendants() {
        let opacities = ["opacity", "fill-opacity", "stroke-opacity"].into_iter();
        let opacities = opacities.filter_map(|name| part.declared(name)?.parse::<f64>().ok());
        effects.extend(
            opacities.filter(|&opacity| opacity < 0.995).map(|opacity| format!("{opacity:.2}")),
        );
        let others = EFFECTS.into_iter().filter(|name| {
            part.declared(name).is_some_and(|value| !matches!(value, "none" | "normal"))
        });
        effects.extend(others.map(Into::into));
        let is_patterned =
            |name: &&str| part.declared(name).is_some_and(|paint| paint.starts_with("url"));
        effects.extend(["fill", "stroke"].into_iter().filter(is_patterned).map(Into::into));
        effects
            .extend(matches!(part.tag(), "textPath" | "title" | "desc").then(|| part.tag().into()));
    }
    for spans in texts(object).flat_map(Element::row_spans) {
        let style = |span: &Element| (span.style().font(), span.style().fill());
        effects.extend(
            spans.windows(2).any(|pair| style(&pair[0]) != style(&pair[1])).then(|| MIXED.into()),
        );
        effects.extend(
            spans.iter().find_map(|span| span.style().stroke()).map(|colour| colour.to_string()),
        );
    }
    effects.dedup();
    effects.join(" ")
}
