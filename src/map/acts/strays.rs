//! Which of the designer's objects in `Map` are dots, strokes and names.

use kurbo::{Point, Rect};

use crate::geometry::{Nearby, distance_outside};
use crate::map::look::typed_label;
use crate::map::marks::{has_our_class, has_our_id, sublayer};
use crate::read::{Drawing, NameText, is_closed, split_label};
use crate::svg::{Colour, Element, Shape};

/// How many em across a dot may be, and how many times as long as wide. Looser limits would take artwork for stops.
const DOT: std::ops::Range<f64> = 0.1..2.5;
const OBLONG: f64 = 2.5;
/// A stroke that is wider than this many em is artwork.
const WIDEST_STROKE: f64 = 1.2;
/// A text names a dot within this many em.
const NAMES_WITHIN: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Dot<'a> {
    pub(super) object: Element<'a>,
    pub(super) at: Point,
    /// Empty if it has none of its own.
    pub(super) name: String,
    pub(super) options: Vec<(String, String)>,
    /// The elements of the text beside it.
    pub(super) texts: Vec<Element<'a>>,
}

#[derive(Clone)]
pub(super) struct Stroke<'a> {
    pub(super) shape: Shape<'a>,
    pub(super) colour: Colour,
    pub(super) name: String,
    pub(super) options: Vec<(String, String)>,
}

/// `is_taken` says whether a station has a name already, which a duplicate may only have inherited.
pub(super) fn sorted<'a>(
    drawing: &Drawing<'a>,
    strays: &[Element<'a>],
    em: f64,
    is_taken: impl Fn(&str) -> bool,
) -> (Vec<Dot<'a>>, Vec<Stroke<'a>>) {
    // What is in a group of the designer's own is a part of some artwork.
    let is_loose = |object: &Element| {
        object
            .parent()
            .is_some_and(|parent| Some(parent) == drawing.map || sublayer(parent).is_some())
    };
    let loose = || strays.iter().copied().filter(is_loose);
    let own_name = |object: Element, (name, options): (String, Vec<(String, String)>)| {
        (if is_programs(object) && is_taken(&name) { String::new() } else { name }, options)
    };
    let dot = |object: Element<'a>| {
        let (name, options) = own_name(object, split_label(&typed_label(object)));
        Some(Dot { object, at: dot_bounds(object, em)?.center(), name, options, texts: Vec::new() })
    };
    let mut dots: Vec<Dot> = loose().filter_map(dot).collect();
    let texts = NameText::gather(loose().filter(|object| object.is_text()), drawing.fonts);
    let index = Nearby::new(texts.iter().map(|text| text.bounds));
    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (number, dot) in dots.iter().enumerate() {
        let near = index.around(dot.at, NAMES_WITHIN * em).into_iter();
        let near = near.map(|text| (distance_outside(texts[text].bounds, dot.at), number, text));
        pairs.extend(near.filter(|pair| pair.0 < NAMES_WITHIN * em));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_used = vec![false; texts.len()];
    for (_, number, place) in pairs {
        let (is_free, text) = (dots[number].texts.is_empty() && !is_used[place], &texts[place]);
        let (dot, (name, options)) = (&mut dots[number], own_name(text.elements[0], text.split()));
        // Other words beside a dot that has a name are a note, and are rescued.
        if is_free && (dot.name.is_empty() || name.is_empty() || name == dot.name) {
            dot.name = if name.is_empty() { std::mem::take(&mut dot.name) } else { name };
            dot.options.extend(options);
            is_used[place] = true;
            dot.texts.clone_from(&text.elements);
        }
    }
    let others = loose().filter(|&object| !is_programs(object) && dot_bounds(object, em).is_none());
    let strokes = others.filter_map(|object| stroke(object, em)).collect();
    (dots, strokes)
}

/// Whether it is a copy of something that the program drew.
fn is_programs(object: Element) -> bool {
    has_our_class(object) || has_our_id(object)
}

fn dot_bounds(object: Element, em: f64) -> Option<Rect> {
    let is_lettering = |part: Element| part.is_text() && !is_programs(object);
    let shapes = Some(object.shapes()).filter(|_| !object.descendants().any(is_lettering))?;
    let bounds = Shape::bounds_of(&shapes)?;
    let is_round = DOT.contains(&(bounds.size().max_side() / em))
        && bounds.size().max_side() < OBLONG * bounds.size().min_side()
        && shapes.iter().any(is_closed);
    let is_station = object.has_class("metroink-station")
        || object.id().is_some_and(|id| id.contains("-station"));
    (if is_programs(object) { is_station } else { is_round }).then_some(bounds)
}

fn stroke(object: Element<'_>, em: f64) -> Option<Stroke<'_>> {
    let [shape] = <[Shape; 1]>::try_from(object.shapes()).ok()?;
    // Inkscape's pen may give an open path a fill, which means nothing.
    let is_area = shape.style.fill().is_some()
        && shape.polylines(0.1 * em).iter().any(|polyline| polyline.closed);
    let colour = shape.style.stroke().filter(|_| {
        !is_area && shape.stroke_width() > 0.0 && shape.stroke_width() < WIDEST_STROKE * em
    })?;
    let (name, options) = split_label(&typed_label(object));
    Some(Stroke { shape, colour, name, options })
}
