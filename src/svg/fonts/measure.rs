//! Text measured many pieces at a time, and remembered.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use kurbo::{BezPath, PathEl, Point, Rect};
use usvg::tiny_skia_path::{self, PathSegment};

use super::choice::FaceChoice;
use super::shaper::Shaped;
use super::{FontSpec, Fonts, lock};
use crate::svg::markup::Tag;
use crate::svg::namespace::SVG;

/// Runs without a text before it is forgotten. More would measure less often, and let a daemon's memory grow.
const MOST_IDLE_RUNS: u8 = 16;

/// Each value, and the number of runs since it was last asked for.
pub(super) type Cache<K, V> = Mutex<HashMap<K, (Arc<V>, u8)>>;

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

impl Fonts {
    /// Does one run, for which the font files are looked for meanwhile. Texts that recent runs did
    /// not need are forgotten.
    pub(crate) fn serving<T>(&self, run: impl FnOnce() -> T) -> T {
        age(&self.rows);
        age(&self.outlines);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                lock(&self.installed).list();
            });
            run()
        })
    }

    /// Measures rows of text.
    pub(crate) fn measure(&self, rows: &[(FontSpec, String)]) -> Vec<Arc<Measured>> {
        remembered(&self.rows, rows, |new| {
            let (mut installed, mut shaper) = (lock(&self.installed), lock(&self.shaper));
            let measure = |(spec, text): &&(FontSpec, String)| {
                let FaceChoice { written: font, faces, substitution, lacking } =
                    installed.choose(spec, text);
                let Shaped { width, ink } = shaper.shape(text, &faces, &font, &mut installed);
                Measured { width, ink, font, substitution, lacking }
            };
            new.iter().map(measure).collect()
        })
    }

    /// The glyph outlines of standalone text elements, in their own coordinates.
    pub(crate) fn outlines(&self, texts: &[String]) -> Vec<Arc<BezPath>> {
        remembered(&self.outlines, texts, |new| {
            let group = |(index, text): (usize, &&String)| {
                Tag::new("g").with("id", index).verbatim((*text).clone())
            };
            let svg = Tag::new("svg").with("xmlns", SVG).with("viewBox", "0 0 1 1");
            let svg = svg.children(new.iter().enumerate().map(group)).render("");
            let options = usvg::Options { font_family: "Arial".to_owned(), ..Default::default() };
            let resolvers = usvg::Resolvers { font: self, ..Default::default() };
            let tree = usvg::Tree::from_str(&svg, &options, &resolvers);
            let mut outlines = vec![BezPath::new(); new.len()];
            for node in tree.iter().flat_map(|tree| tree.root().children()) {
                if let Some(outline) =
                    node.id().parse().ok().and_then(|n: usize| outlines.get_mut(n))
                {
                    gather(node, outline);
                }
            }
            outlines
        })
    }
}

/// The value of each key, from the cache or else from one call of `make` with all that are new.
fn remembered<K: Clone + Eq + Hash, V>(
    cache: &Cache<K, V>,
    keys: &[K],
    make: impl FnOnce(&[&K]) -> Vec<V>,
) -> Vec<Arc<V>> {
    let mut cache = lock(cache);

    let mut seen = HashSet::new();
    let new: Vec<&K> =
        keys.iter().filter(|key| !cache.contains_key(key) && seen.insert(*key)).collect();
    if !new.is_empty() {
        let values = make(&new);
        cache.extend(
            new.into_iter().cloned().zip(values.into_iter().map(|value| (Arc::new(value), 0))),
        );
    }
    let fetch = |key| {
        let (value, idle) = cache.get_mut(key)?;
        *idle = 0;
        Some(Arc::clone(value))
    };
    keys.iter().filter_map(fetch).collect()
}

fn age<K, V>(cache: &Cache<K, V>) {
    lock(cache).retain(|_, (_, idle)| {
        *idle += 1;
        *idle <= MOST_IDLE_RUNS
    });
}

fn gather(node: &usvg::Node, outline: &mut BezPath) {
    match node {
        usvg::Node::Group(group) => {
            group.children().iter().for_each(|child| gather(child, outline))
        }
        usvg::Node::Text(text) => {
            for glyphs in text.flattened().children() {
                match glyphs {
                    usvg::Node::Path(path) if !path.is_visible() => {}
                    usvg::Node::Path(path) => outline.extend(path.data().segments().map(step)),
                    // A colour glyph counts as its box.
                    other => {
                        let Some(ink) = other.abs_bounding_box() else { continue };
                        let [x0, y0, x1, y1] =
                            [ink.left(), ink.top(), ink.right(), ink.bottom()].map(f64::from);
                        outline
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

#[cfg(test)]
mod tests {
    use kurbo::Shape;

    use super::*;

    #[test]
    fn a_rows_ink_lies_where_the_renderer_draws_it() {
        let fonts = Fonts::embedded();
        for text in ["AVATAR Wharf office", "Łódź (1)", "محطة الميناء 12", "תחנה A"]
        {
            let ink = &fonts.measure(&[(FontSpec::default(), text.to_owned())])[0].ink;
            let measured =
                ink.iter().fold(Rect::from_points(ink[0], ink[0]), |all, &at| all.union_pt(at));
            let drawn =
                fonts.outlines(&[format!("<text font-size='100'>{text}</text>")])[0].bounding_box();
            let drawn = drawn.scale_from_origin(0.01);
            assert!(
                measured.inset(1e-3).contains_rect(drawn)
                    && drawn.inset(0.02).contains_rect(measured),
                "{text}"
            );
        }
    }
}
