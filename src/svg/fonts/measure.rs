//! Text shaped by usvg, many pieces at a time, and remembered.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use kurbo::{BezPath, PathEl, Point, Rect, Vec2};
use usvg::tiny_skia_path::{self, PathSegment};

use super::{FontSpec, Fonts, lock};
use crate::svg::{SVG, Tag};

/// A cache is emptied when it holds this many texts, so that a daemon's memory stays flat.
const MOST_REMEMBERED: usize = 30_000;
/// The font size at which rows are shaped. It is large because usvg works in single precision.
const SHAPING_SIZE: f64 = 100.0;

/// One row of text, measured in em from the left end of its baseline, with y down.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measured {
    /// The advance width.
    pub(crate) width: f64,
    /// For each glyph, its farthest points in the eight directions.
    pub(crate) ink: Vec<Point>,
    /// The font to write, which names the family that was measured.
    pub(crate) font: FontSpec,
    /// The family that was asked for and is not installed, and the one measured in its place.
    pub(crate) substitution: Option<(String, String)>,
    /// A character that no installed font has.
    pub(crate) lacking: Option<char>,
}

#[derive(Default)]
struct Shaped {
    width: f64,
    outline: BezPath,
}

impl Fonts {
    /// Measures rows of text. Ask for many at once: each call has a fixed cost.
    pub(crate) fn measure(&self, rows: &[(FontSpec, String)]) -> Vec<Arc<Measured>> {
        remembered(&self.rows, rows, |new| {
            let choose =
                |(spec, text): &&(FontSpec, String)| lock(&self.installed).choose(spec, text);
            let choices: Vec<_> = new.iter().map(choose).collect();
            let markup = new.iter().zip(&choices).map(|((_, text), choice)| {
                let tag = Tag::new("text").with("font-size", SHAPING_SIZE).text(text);
                choice.measured.apply(tag, &FontSpec::default(), SHAPING_SIZE).render("")
            });
            let shaped = self.shape(markup);
            let finish = |(shaped, choice): (Shaped, super::choice::Choice)| Measured {
                width: shaped.width / SHAPING_SIZE,
                ink: extremes(&(kurbo::Affine::scale(1.0 / SHAPING_SIZE) * shaped.outline)),
                font: choice.written,
                substitution: choice
                    .missing
                    .map(|asked| (asked, choice.measured.family.replace('\'', ""))),
                lacking: choice.lacking,
            };
            shaped.into_iter().zip(choices).map(finish).collect()
        })
    }

    /// The glyph outlines of standalone text elements, in their own coordinates.
    pub(in crate::svg) fn outlines(&self, texts: &[String]) -> Vec<Arc<BezPath>> {
        remembered(&self.outlines, texts, |new| {
            let shaped = self.shape(new.iter().map(|markup| (*markup).clone()));
            shaped.into_iter().map(|shaped| shaped.outline).collect()
        })
    }

    fn shape(&self, texts: impl ExactSizeIterator<Item = String>) -> Vec<Shaped> {
        let mut shaped: Vec<Shaped> = (0..texts.len()).map(|_| Shaped::default()).collect();
        let groups =
            texts.enumerate().map(|(index, text)| Tag::new("g").with("id", index).verbatim(text));
        let svg = Tag::new("svg").with("xmlns", SVG).with("viewBox", "0 0 1 1").children(groups);
        let options = usvg::Options { font_family: "Arial".to_owned(), ..Default::default() };
        let resolvers = usvg::Resolvers { font: self, ..Default::default() };
        if let Ok(tree) = usvg::Tree::from_str(&svg.render(""), &options, &resolvers) {
            for node in tree.root().children() {
                if let Some(shaped) =
                    node.id().parse().ok().and_then(|index: usize| shaped.get_mut(index))
                {
                    gather(node, shaped);
                }
            }
        }
        shaped
    }
}

/// The value of each key, from the cache or else from one call of `make` with all that are new.
fn remembered<K: Clone + Eq + Hash, V>(
    cache: &Mutex<HashMap<K, Arc<V>>>,
    keys: &[K],
    make: impl FnOnce(&[&K]) -> Vec<V>,
) -> Vec<Arc<V>> {
    let mut cache = lock(cache);
    if cache.len() > MOST_REMEMBERED {
        cache.clear();
    }
    let mut seen = HashSet::new();
    let new: Vec<&K> =
        keys.iter().filter(|key| !cache.contains_key(key) && seen.insert(*key)).collect();
    if !new.is_empty() {
        let values = make(&new);
        cache.extend(new.into_iter().cloned().zip(values.into_iter().map(Arc::new)));
    }
    keys.iter().map(|key| Arc::clone(&cache[key])).collect()
}

fn gather(node: &usvg::Node, shaped: &mut Shaped) {
    match node {
        usvg::Node::Group(group) => group.children().iter().for_each(|child| gather(child, shaped)),
        usvg::Node::Text(text) => {
            shaped.width = f64::from(text.bounding_box().width());
            for glyphs in text.flattened().children() {
                match glyphs {
                    usvg::Node::Path(path) => {
                        shaped.outline.extend(path.data().segments().map(step))
                    }
                    // A colour glyph counts as its box.
                    other => {
                        let Some(ink) = other.abs_bounding_box() else { continue };
                        let [x0, y0, x1, y1] =
                            [ink.left(), ink.top(), ink.right(), ink.bottom()].map(f64::from);
                        shaped
                            .outline
                            .extend(kurbo::Shape::path_elements(&Rect::new(x0, y0, x1, y1), 0.0));
                    }
                }
            }
        }
        _ => {}
    }
}

fn step(segment: PathSegment) -> PathEl {
    let point = |p: tiny_skia_path::Point| Point::new(p.x.into(), p.y.into());
    match segment {
        PathSegment::MoveTo(to) => PathEl::MoveTo(point(to)),
        PathSegment::LineTo(to) => PathEl::LineTo(point(to)),
        PathSegment::QuadTo(a, to) => PathEl::QuadTo(point(a), point(to)),
        PathSegment::CubicTo(a, b, to) => PathEl::CurveTo(point(a), point(b), point(to)),
        PathSegment::Close => PathEl::ClosePath,
    }
}

/// The farthest points of each glyph in the eight directions. Contours that follow each other
/// and share a column, such as a letter's holes and accents, count as one glyph.
fn extremes(outline: &BezPath) -> Vec<Point> {
    const WAYS: [(f64, f64); 8] =
        [(1., 0.), (1., 1.), (0., 1.), (-1., 1.), (-1., 0.), (-1., -1.), (0., -1.), (1., -1.)];
    fn stretch(farthest: &mut [Point; 8], point: Point) {
        for (best, way) in farthest.iter_mut().zip(WAYS) {
            if (point - *best).dot(Vec2::from(way)) > 0.0 {
                *best = point;
            }
        }
    }
    let mut contours: Vec<[Point; 8]> = Vec::new();
    for step in outline {
        let points: &[Point] = match step {
            PathEl::MoveTo(to) => {
                contours.push([to; 8]);
                continue;
            }
            PathEl::LineTo(to) => &[to],
            PathEl::QuadTo(a, to) => &[a, to],
            PathEl::CurveTo(a, b, to) => &[a, b, to],
            PathEl::ClosePath => &[],
        };
        if let Some(farthest) = contours.last_mut() {
            points.iter().for_each(|&point| stretch(farthest, point));
        }
    }
    contours.dedup_by(|next, glyph| {
        let spans = |outer: &[Point; 8], inner: &[Point; 8]| {
            outer[4].x <= inner[4].x && inner[0].x <= outer[0].x
        };
        let is_part = spans(glyph, next) || spans(next, glyph);
        if is_part {
            next.iter().for_each(|&point| stretch(glyph, point));
        }
        is_part
    });
    let mut points = contours.concat();
    points.dedup();
    points
}
