//! What an element draws, as outlines in the root's user units.

use std::sync::Arc;

use kurbo::{Affine, BezPath, Ellipse, PathEl, Point, Rect, Shape as _};
use svgtypes::{PointsParser, SimplePathSegment, SimplifyingPathParser};

use super::element::Element;
use super::fonts::Fonts;
use super::paint;
use super::style::Style;
use crate::geometry::growth;

/// Nothing is drawn this far out on purpose, and squares of such numbers are still exact enough.
const FARTHEST: f64 = 1e9;

/// One path, basic shape, picture or text, with clones expanded.
#[derive(Clone, Debug)]
pub(crate) struct Shape<'a> {
    /// The element that has the geometry. For a clone it lies in the original.
    pub(crate) element: Element<'a>,
    /// What the designer would select: the outermost clone, or else `element`.
    pub(crate) object: Element<'a>,
    /// In the root's user units, and finite. A picture's is its box, a text's its glyphs.
    pub(crate) path: BezPath,
    /// From the element's own coordinates to the root's user units.
    pub(crate) transform: Affine,
    pub(crate) style: Arc<Style>,
    /// The box of its clip paths and masks, if it has any.
    pub(crate) clip: Option<Rect>,
    /// Its own opacity times that of the groups and clones that it was found in.
    pub(crate) opacity: f64,
    /// Whether a filter, a mask, a blend or a clip that is no box alters it in ways not followed here.
    pub(crate) has_effect: bool,
}

/// One flattened subpath.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polyline {
    /// Never empty. If it is closed, the last is the first again.
    pub(crate) points: Vec<Point>,
    pub(crate) closed: bool,
}

impl Shape<'_> {
    /// How much its transform enlarges lengths.
    pub(crate) fn scale(&self) -> f64 {
        growth(self.transform)
    }

    /// The width of its outline in the root's user units. Zero if it has none.
    pub(crate) fn stroke_width(&self) -> f64 {
        let width = self.style.stroke().map_or(0.0, |_| self.style.stroke_width() * self.scale());
        if self.is_picture() { 0.0 } else { width.min(FARTHEST) }
    }

    /// Its dashes and gaps, in widths of its outline. Empty if that is solid.
    pub(crate) fn dashes(&self) -> Vec<f64> {
        let dashes = self.style.dashes().into_iter();
        dashes.map(|dash| (dash / self.style.stroke_width()).min(100.0)).collect()
    }

    pub(crate) fn is_picture(&self) -> bool {
        matches!(self.element.tag(), "image" | "foreignObject")
    }

    /// The box of what shows, outline included.
    pub(crate) fn bounds(&self) -> Rect {
        let bounds = self.path.bounding_box().inset(self.stroke_width() / 2.0);
        self.clip.map_or(bounds, |clip| bounds.intersect(clip))
    }

    /// The box round all the shapes, if there are any.
    pub(crate) fn bounds_of(shapes: &[Self]) -> Option<Rect> {
        shapes.iter().map(Self::bounds).reduce(|a, b| a.union(b))
    }

    /// Its subpaths, with curves followed to within `tolerance`.
    pub(crate) fn polylines(&self, tolerance: f64) -> Vec<Polyline> {
        /// Bounds the points that one huge curve can turn into.
        const FINEST_SHARE: f64 = 1e-5;
        let finest = FINEST_SHARE * self.path.control_box().size().max_side();
        let mut all: Vec<Polyline> = Vec::new();
        kurbo::flatten(&self.path, tolerance.max(finest).max(1e-12), |step| {
            match (step, all.last_mut()) {
                (PathEl::MoveTo(point), _) => {
                    all.push(Polyline { points: vec![point], closed: false })
                }
                (PathEl::LineTo(point), Some(open)) => open.points.push(point),
                (PathEl::ClosePath, Some(open)) => {
                    open.points.push(open.points[0]);
                    open.closed = true;
                }
                _ => {}
            }
        });
        all.iter_mut().for_each(|polyline| polyline.points.dedup());
        all
    }
}

/// What the walk has gathered on its way down to an element.
#[derive(Clone)]
struct ShapeContext<'a> {
    transform: Affine,
    style: Arc<Style>,
    clone: Option<Element<'a>>,
    clip: Option<Rect>,
    opacity: f64,
    has_effect: bool,
    /// Clip paths have no clip paths here, so that none can refer to itself.
    in_clip: bool,
}

impl<'a> Element<'a> {
    /// Its paths, basic shapes and pictures in drawing order, hidden ones too unless in a clone.
    pub(crate) fn shapes(self) -> Vec<Shape<'a>> {
        let mut shapes = self.leaves();
        shapes.retain(|shape| !shape.element.is_text());
        shapes
    }

    /// The same with its texts, as the outlines of their glyphs.
    pub(crate) fn ink(self, fonts: &Fonts) -> Vec<Shape<'a>> {
        let mut shapes = self.leaves();
        let mut texts: Vec<&mut Shape> =
            shapes.iter_mut().filter(|s| s.element.is_text()).collect();
        let markup: Vec<String> =
            texts.iter().map(|text| text.element.standalone_text(&text.style)).collect();
        for (text, outline) in texts.iter_mut().zip(fonts.outlines(&markup)) {
            text.path = text.transform * &*outline;
        }
        shapes.retain(|shape| is_sound(&shape.path));
        shapes
    }

    /// Shapes, and texts with empty paths.
    pub(super) fn leaves(self) -> Vec<Shape<'a>> {
        let above = self.parent().map(|parent| &self.document.computed[parent.index()]);
        let context = ShapeContext {
            transform: self.parent_transform(),
            style: above.map(|above| Arc::clone(&above.style)).unwrap_or_default(),
            clone: None,
            clip: None,
            opacity: 1.0,
            has_effect: false,
            in_clip: false,
        };
        let mut shapes = Vec::new();
        self.gather(context, &mut shapes);
        shapes
    }

    /// What it draws as a marker, if `placement` takes its coordinates to the root's.
    pub(super) fn marker_shapes(self, placement: Affine, host: &Shape<'a>) -> Vec<Shape<'a>> {
        let context = ShapeContext {
            transform: placement,
            style: Arc::clone(&self.document.computed[self.index()].style),
            clone: Some(host.object),
            clip: host.clip,
            opacity: host.opacity,
            has_effect: host.has_effect,
            in_clip: false,
        };
        let mut shapes = Vec::new();
        self.objects().for_each(|child| child.gather(context.clone(), &mut shapes));
        shapes.retain(|shape| !shape.element.is_text());
        shapes
    }

    fn gather(self, mut context: ShapeContext<'a>, shapes: &mut Vec<Shape<'a>>) {
        // No layer that is shown again brings back what is hidden inside a clone.
        let is_hidden = self.declared("display") == Some("none") && self.tag() != "symbol";
        if is_hidden && context.clone.is_some() {
            return;
        }
        context.transform *= self.own_transform();
        context.opacity *= paint::opacity(self.declared("opacity"));
        context.style = match context.clone {
            Some(_) => Style::inherited(&context.style, &self.document.declared[self.index()]),
            None => Arc::clone(&self.document.computed[self.index()].style),
        };
        if self.tag() == "use" {
            context.transform *= self.offset();
        }
        let clip = self.clip(&context);
        if let Some((clip, _)) = clip {
            context.clip = Some(context.clip.map_or(clip, |outer| outer.intersect(clip)));
        }
        let has = |name| self.declared(name).is_some_and(|v| !matches!(v, "none" | "normal"));
        context.has_effect |= ["filter", "mask", "mix-blend-mode"].into_iter().any(has)
            || has("clip-path") && !clip.is_some_and(|(_, is_a_box)| is_a_box);

        if self.tag() == "use" {
            let Some(original) = self.original() else { return };
            context.clone = context.clone.or(Some(self));
            if original.tag() == "symbol" {
                context.transform *= original.viewport(self);
            }
            original.gather(context, shapes);
        } else if self.is_group() || matches!(self.tag(), "symbol" | "clipPath" | "mask") {
            self.objects().for_each(|child| child.gather(context.clone(), shapes));
        } else if let Some(path) = self.own_path().map(|path| context.transform * path)
            && (is_sound(&path) || self.is_text() && context.transform.is_finite())
        {
            let ShapeContext { transform, style, clone, clip, opacity, has_effect, .. } = context;
            shapes.push(Shape {
                element: self,
                object: clone.unwrap_or(self),
                path,
                transform,
                style,
                clip,
                opacity,
                has_effect,
            });
        }
    }

    /// The box of its clip path or mask, and whether that is the very shape of it.
    fn clip(self, context: &ShapeContext<'a>) -> Option<(Rect, bool)> {
        /// A clip path is expanded anew for each object that uses it.
        const MOST_ELEMENTS: usize = 64;
        let reference = self.declared("clip-path").or_else(|| self.declared("mask"))?;
        let clip = self.document.by_id(svgtypes::FuncIRI::from_str(reference).ok()?.0)?;
        let units = clip.attribute("clipPathUnits").or_else(|| clip.attribute("maskContentUnits"));
        let is_heavy = clip.descendants().nth(MOST_ELEMENTS).is_some()
            || clip
                .descendants()
                .filter_map(Self::original)
                .any(|o| o.is_group() || o.tag() == "use");
        if context.in_clip || is_heavy || units == Some("objectBoundingBox") {
            return None;
        }
        let mut shapes = Vec::new();
        clip.gather(ShapeContext { in_clip: true, clip: None, ..context.clone() }, &mut shapes);
        let boxes = shapes.iter().filter(|s| !s.path.is_empty()).map(|s| s.path.bounding_box());
        let all = boxes.reduce(|a, b| a.union(b))?;
        Some((all, shapes.iter().any(|shape| shape.path.area().abs() > 0.99 * all.area())))
    }

    /// Its geometry in its own coordinates.
    pub(super) fn own_path(self) -> Option<BezPath> {
        let length = |name| self.length(name).unwrap_or(0.0);
        let point = |x, y| Point::new(length(x), length(y));
        let oval = |rx: f64, ry: f64| {
            let sound = rx.min(ry) > 0.0 && rx.max(ry) < FARTHEST;
            sound.then(|| Ellipse::new(point("cx", "cy"), (rx, ry), 0.0).to_path(1e-3 * rx.max(ry)))
        };
        match self.tag() {
            "path" => Some(parse_path(self.attribute("d")?)),
            "circle" => oval(length("r"), length("r")).map(closed),
            "ellipse" => oval(length("rx"), length("ry")).map(closed),
            "line" => Some(kurbo::Line::new(point("x1", "y1"), point("x2", "y2")).to_path(0.0)),
            "polyline" => Some(through(self.attribute("points")?)),
            "polygon" => Some(closed(through(self.attribute("points")?))),
            "rect" | "image" | "foreignObject" => {
                let rect =
                    Rect::from_origin_size(point("x", "y"), (length("width"), length("height")));
                let radius = self.length("rx").or_else(|| self.length("ry")).unwrap_or(0.0);
                let sound = rect.size().min_side() > 0.0 && rect.size().max_side() < FARTHEST;
                sound.then(|| match radius > 0.0 {
                    true => rect.to_rounded_rect(radius).to_path(1e-3 * radius),
                    false => rect.to_path(0.0),
                })
            }
            _ => self.is_text().then(BezPath::new),
        }
    }
}

fn is_sound(path: &BezPath) -> bool {
    let Rect { x0, y0, x1, y1 } = path.control_box();
    !path.is_empty() && path.is_finite() && [x0, y0, x1, y1].iter().all(|v| v.abs() < FARTHEST)
}

fn closed(mut path: BezPath) -> BezPath {
    if path.elements().last().is_some_and(|last| *last != PathEl::ClosePath) {
        path.close_path();
    }
    path
}

fn through(points: &str) -> BezPath {
    let step = |(index, point): (usize, (f64, f64))| match index {
        0 => PathEl::MoveTo(point.into()),
        _ => PathEl::LineTo(point.into()),
    };
    PointsParser::from(points).enumerate().map(step).collect()
}

/// The path up to its first error, as SVG draws it.
fn parse_path(data: &str) -> BezPath {
    // An arc is cut into more curves the larger it is, without bound.
    let is_absurd = |segment| match segment {
        Ok(svgtypes::PathSegment::EllipticalArc { rx, ry, x, y, .. }) => {
            ![rx, ry, x, y].iter().all(|value: &f64| value.abs() < FARTHEST)
                || rx.abs().max(ry.abs()) > FARTHEST * rx.abs().min(ry.abs()).max(1e-6)
        }
        _ => false,
    };
    if data.contains(['a', 'A']) && svgtypes::PathParser::from(data).any(is_absurd) {
        return BezPath::new();
    }
    let step = |segment| match segment {
        SimplePathSegment::MoveTo { x, y } => PathEl::MoveTo((x, y).into()),
        SimplePathSegment::LineTo { x, y } => PathEl::LineTo((x, y).into()),
        SimplePathSegment::Quadratic { x1, y1, x, y } => {
            PathEl::QuadTo((x1, y1).into(), (x, y).into())
        }
        SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => {
            PathEl::CurveTo((x1, y1).into(), (x2, y2).into(), (x, y).into())
        }
        SimplePathSegment::ClosePath => PathEl::ClosePath,
    };
    let in_reach =
        |step: &PathEl| step.end_point().is_none_or(|p| p.x.abs().max(p.y.abs()) < FARTHEST);
    SimplifyingPathParser::from(data).map_while(Result::ok).map(step).take_while(in_reach).collect()
}
