//! The room on the page: the frame, the boxes of the legend and the index, and what must be kept clear.

use kurbo::{BezPath, Line, Point, Rect, Shape as _};

use super::{areas, coarse};
use crate::diagnostic::quoted;
use crate::geometry;
use crate::geometry::polyline::simplified;
use crate::model::KeepOut;
use crate::read::document::{Drawing, Role, Warnings, is_closed};
use crate::read::sketch::Sketch;
use crate::svg::{Colour, Element, Shape};

/// The default frame's distance from the page's edge, as a share of its shorter side.
const MARGIN: f64 = 0.03;
/// Outlines of things to keep off are followed to this share of the page.
const GRAIN: f64 = 0.004;
/// An object that spans less than this share of the page counts as its box.
const SMALL: f64 = 0.06;
/// Bounds the slices of one concave shape, however far it reaches past the page.
const MOST_SLICES: f64 = 120.0;

#[derive(Clone, Debug)]
pub(crate) struct Room {
    pub(crate) page: Rect,
    pub(crate) frame: Rect,
    pub(crate) legends: Vec<Rect>,
    /// In the order that they are filled.
    pub(crate) indexes: Vec<Rect>,
    pub(crate) keep_out: Vec<KeepOut>,
    /// The colour behind the map.
    pub(crate) paper: Colour,
}

impl Room {
    pub(crate) fn read(drawing: &Drawing, sketch: &Sketch, warnings: &mut Warnings) -> Self {
        let page = page(drawing, sketch);
        let boxes = |role| {
            let shapes = drawing.layers(role).flat_map(Element::shapes);
            shapes.filter(|shape| !drawing.is_left_out(shape.object)).collect::<Vec<_>>()
        };
        let mut frames = boxes(Role::Frame);
        frames.retain(|frame| {
            let is_roomy =
                frame.path.bounding_box().size().min_side() > SMALL / 2.0 * page.size().min_side();
            if !is_roomy {
                warnings.add(
                    frame.object,
                    "frame",
                    "the frame is too small for a map, so it is ignored",
                    "Enlarge it.",
                );
            }
            is_roomy
        });
        if let [lower, _, ..] = &frames[..] {
            let hint = "Switch the others off with [off=true].";
            warnings.add(
                lower.object,
                "frame",
                "there are several frames, and the topmost counts",
                hint,
            );
        }
        let inset = page.inset(-MARGIN * page.size().min_side());
        let frame = frames.last().map_or(inset, |frame| frame.path.bounding_box());

        let legends: Vec<Rect> =
            boxes(Role::Legend).iter().map(|s| s.path.bounding_box()).collect();
        let indexes: Vec<Rect> = boxes(Role::Index).iter().map(|s| s.path.bounding_box()).collect();
        let frame = indexes
            .iter()
            .fold(frame, |frame, &index| beside(frame, index, MARGIN * page.size().min_side()));
        let mut keep_out: Vec<KeepOut> = legends
            .iter()
            .chain(&indexes)
            .map(|&legend| KeepOut { hull: corners(legend), repels_lines: true })
            .collect();
        let mut pieces: Vec<KeepOut> = Vec::new();
        drawing.layers(Role::KeepOut).for_each(|layer| gather(drawing, layer, page, &mut pieces));
        keep_out.extend(coarse::bounded(pieces, page));
        let paper = drawing
            .settings
            .paper
            .or_else(|| backdrop(drawing, frame))
            .or_else(|| drawing.document.page_colour())
            .unwrap_or(Colour::WHITE);
        check_paints(sketch, paper, warnings);
        Self { page, frame, legends, indexes, keep_out, paper }
    }
}

/// Warns of the lines that will not look as they were meant to.
fn check_paints(sketch: &Sketch, paper: Colour, warnings: &mut Warnings) {
    /// A colour is lost on paper that differs from it by less than this in every channel.
    const FAINT: u8 = 24;
    let is_lost = |colour: Colour| {
        colour.0.iter().zip(paper.0).all(|(own, paper)| own.abs_diff(paper) < FAINT)
    };
    for line in &sketch.lines {
        let name = quoted(&line.name);
        if let Some(livery) = line
            .liveries
            .iter()
            .find(|livery| is_lost(livery.colour) && line.profile.casing.is_none_or(is_lost))
        {
            let message = format!(
                "the line {name} is {}, which cannot be seen on {paper} paper",
                livery.colour
            );
            warnings.add(
                line.pieces[0].object,
                "invisible-line",
                message,
                "Give it another colour or a casing, or set paper to the colour behind the map.",
            );
        }
        if let Some(piece) = line.pieces.iter().find(|piece| !piece.style.is_flat("stroke")) {
            let message =
                format!("the line {name} has a gradient or a pattern, and is drawn in one colour");
            warnings.add(
                piece.object,
                "line-paint",
                message,
                "Give it a flat colour or a swatch. A piece of a line may have its own.",
            );
        }
    }
}

/// What is left of the frame, if the index takes up most of one side of it.
fn beside(frame: Rect, index: Rect, gap: f64) -> Rect {
    /// The share of what the frame loses that the index must fill.
    const FILLED: f64 = 0.6;
    let (taken, Rect { x0, y0, x1, y1 }) = (index.inset(gap).intersect(frame), frame);
    let rests = [
        Rect::new(x0, y0, x1, taken.y0),
        Rect::new(x0, taken.y1, x1, y1),
        Rect::new(x0, y0, taken.x0, y1),
        Rect::new(taken.x1, y0, x1, y1),
    ];
    let is_sound = |rest: &Rect| {
        rest.area() > 0.1 * frame.area() && taken.area() > FILLED * (frame.area() - rest.area())
    };
    let rests = rests.into_iter().filter(is_sound).filter(|_| index.intersect(frame).area() > 0.0);
    rests.max_by(|a, b| a.area().total_cmp(&b.area())).unwrap_or(frame)
}

/// The sketch's page, or for a file that gives none, the sketch with some room round it.
pub(crate) fn page(drawing: &Drawing, sketch: &Sketch) -> Rect {
    let drawn = geometry::bounds(sketch.network.stations.iter().copied());
    drawing
        .document
        .page_at(drawn.center())
        .filter(|page| page.size().max_side() < 1e9)
        .unwrap_or_else(|| drawn.inset((0.1 * drawn.size().max_side()).max(20.0)))
}

/// The fill of the topmost rectangle that lies behind the whole frame.
fn backdrop(drawing: &Drawing, frame: Rect) -> Option<Colour> {
    let sketch = drawing.layers.iter().find(|layer| layer.role.is_network())?.element;
    let below = drawing.document.root().descendants().take_while(|&element| element != sketch);
    let is_drawn = |rect: &Element| rect.is_shown() && rect.ancestors().all(Element::is_object);
    let covers = |shape: &Shape| {
        let is_plain = shape.style.get("fill").is_some_and(|fill| !fill.starts_with("url"));
        let opacities = [shape.style.get("fill-opacity"), shape.element.declared("opacity")];
        is_plain
            && opacities.iter().flatten().all(|value| value.parse() == Ok(1.0))
            && shape.bounds().contains_rect(frame)
    };
    let rectangles = below.filter(|element| element.tag() == "rect").filter(is_drawn);
    rectangles
        .flat_map(Element::shapes)
        .filter(covers)
        .filter_map(|shape| shape.style.fill())
        .last()
}

pub(super) fn corners(bounds: Rect) -> Vec<Point> {
    geometry::corners_of(bounds).to_vec()
}

fn gather<'a>(drawing: &Drawing<'a>, parent: Element<'a>, page: Rect, all: &mut Vec<KeepOut>) {
    for object in drawing.objects(parent) {
        let shapes = object.ink(drawing.fonts);
        let Some(bounds) = Shape::bounds_of(&shapes) else { continue };
        let has_options =
            object.descendants().skip(1).any(|part| drawing.own_options(part).is_some());
        let hulls = if bounds.size().max_side() < SMALL * page.size().max_side() && !has_options {
            vec![corners(bounds)]
        } else if object.is_group() {
            gather(drawing, object, page, all);
            continue;
        } else {
            shapes.iter().flat_map(|shape| pieces(shape, page)).collect()
        };
        let repels_lines = drawing.options(object).lines == Some(true);
        let on_page =
            hulls.into_iter().filter(|hull| geometry::bounds(hull.iter().copied()).overlaps(page));
        all.extend(on_page.map(|hull| KeepOut { hull, repels_lines }));
    }
}

/// Convex pieces that cover a shape.
fn pieces(shape: &Shape, page: Rect) -> Vec<Vec<Point>> {
    if shape.is_picture() || shape.element.is_text() || shape.clip.is_some() {
        return vec![corners(shape.bounds())];
    }
    let (grain, edge) = (GRAIN * page.size().max_side(), shape.stroke_width() / 2.0);
    let polylines = shape.polylines(grain / 2.0);
    let outlines: Vec<Vec<Point>> =
        polylines.iter().map(|p| simplified(&p.points, grain / 2.0)).collect();
    // An empty outline marks an area, unless it is a border round most of the page.
    let is_border = shape.style.fill().is_none() && shape.bounds().area() > 0.5 * page.area();
    let is_area = !is_border && (is_closed(shape) || shape.style.fill().is_some() && edge == 0.0);
    let thickened = |points: &[Point]| {
        let ways = (0..8)
            .map(|eighth| kurbo::Vec2::from_angle(f64::from(eighth) * std::f64::consts::FRAC_PI_4));
        ways.flat_map(|way| points.iter().map(move |&point| point + way * edge)).collect::<Vec<_>>()
    };
    match &outlines[..] {
        [only] if is_area && is_convex(only) => vec![thickened(only)],
        _ if is_area => {
            let outline = areas::outline(std::slice::from_ref(shape), grain / 2.0);
            slices(&outline, page, 3.0 * grain).iter().map(|slice| thickened(slice)).collect()
        }
        _ => outlines.iter().flat_map(|points| points.windows(2)).map(thickened).collect(),
    }
}

fn is_convex(points: &[Point]) -> bool {
    let ring = || points.iter().cycle();
    let turns = ring().zip(ring().skip(1)).zip(ring().skip(2)).take(points.len());
    let turns: Vec<f64> = turns.map(|((&a, &b), &c)| (b - a).cross(c - b)).collect();
    turns.iter().all(|&turn| turn >= 0.0) || turns.iter().all(|&turn| turn <= 0.0)
}

/// A polygon cut across its longer side into bands, and each band into its separate parts.
fn slices(outline: &BezPath, page: Rect, least: f64) -> Vec<Vec<Point>> {
    let is_wide = outline.bounding_box().width() > outline.bounding_box().height();
    let swap = |point: Point| if is_wide { Point::new(point.y, point.x) } else { point };
    let edges = outline.segments().filter_map(|step| match step {
        kurbo::PathSeg::Line(line) => Some(Line::new(swap(line.p0), swap(line.p1))),
        _ => None,
    });
    let edges: Vec<Line> = edges.collect();
    let shown = outline.bounding_box().intersect(page);
    let (top, bottom) = if is_wide { (shown.x0, shown.x1) } else { (shown.y0, shown.y1) };
    let count = ((bottom - top) / least).ceil().clamp(1.0, MOST_SLICES);
    let level = |band: u32| top + (bottom - top) * f64::from(band) / count;

    let mut all = Vec::new();
    for band in 0..count as u32 {
        let (high, low) = (level(band), level(band + 1));
        let mut parts: Vec<Line> =
            edges.iter().filter_map(|edge| clipped(*edge, high, low)).collect();
        parts.sort_by(|a, b| a.p0.x.min(a.p1.x).total_cmp(&b.p0.x.min(b.p1.x)));
        let (mut piece, mut right) = (Vec::new(), f64::MIN);
        for part in parts {
            let left = part.p0.x.min(part.p1.x);
            let between = swap(Point::new(left.midpoint(right), high.midpoint(low)));
            if !piece.is_empty() && left > right && !outline.contains(between) {
                all.push(std::mem::take(&mut piece));
            }
            piece.extend([swap(part.p0), swap(part.p1)]);
            right = right.max(part.p0.x).max(part.p1.x);
        }
        all.extend((!piece.is_empty()).then_some(piece));
    }
    all
}

/// The part of an edge between two levels.
pub(super) fn clipped(Line { p0, p1 }: Line, high: f64, low: f64) -> Option<Line> {
    let end = |point: Point| match point.y.clamp(high, low) {
        y if y == point.y => point,
        y => p0.lerp(p1, (y - p0.y) / (p1.y - p0.y)),
    };
    (p0.y.max(p1.y) >= high && p0.y.min(p1.y) <= low).then(|| Line::new(end(p0), end(p1)))
}
