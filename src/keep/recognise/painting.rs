//! The colour that the artwork has at any point, with the lettering left off.
//!
//! Shapes are painted over each other as a renderer would, but only at the points asked for.

use kurbo::{Line, Point, Rect, Vec2};

use super::scene::TOLERANCE;
use crate::geometry::polyline::{foot, segments};
use crate::geometry::{Blob, Nearby, bounds};
use crate::svg::{Colour, Polyline, SeenPaint, Shape};

/// Colours that differ by less than this in every channel are not told apart.
const LEAST_DIFFERENCE: u8 = 12;
/// Paint that lets through less than this share of what is under it hides that.
const HIDDEN: f64 = 0.03;
/// The distance between the points at which an area is probed, and the most along a side, which bounds the work.
const PROBE_STEP: f64 = 0.15;
const MOST_PROBES: f64 = 64.0;
/// A place with more patches than this is taken to show something, which bounds the work.
const MOST_PATCHES: usize = 128;

pub(crate) fn look_alike(a: Colour, b: Colour) -> bool {
    a.0.into_iter().zip(b.0).all(|(a, b)| a.abs_diff(b) < LEAST_DIFFERENCE)
}

#[derive(Debug, Default)]
pub(crate) struct Painting {
    /// `None` if it is not known.
    paper: Option<Colour>,
    unit: f64,
    /// From the bottom.
    patches: Vec<Patch>,
    index: Nearby,
}

/// A fill, a picture, or one step of a stroke.
#[derive(Debug)]
struct Patch {
    /// Its shape's place in the drawing order.
    order: usize,
    paint: SeenPaint,
    /// Of what its clip leaves of it.
    bounds: Rect,
    form: PatchForm,
}

#[derive(Debug)]
enum PatchForm {
    Picture,
    Fill(BandedArea),
    /// With whether it is cut off square at its start, and at its end.
    Step(Line, f64, [bool; 2]),
}

/// The edges of a filled shape in level bands, so that a point is tested against few of them.
#[derive(Debug)]
struct BandedArea {
    extent: Rect,
    bands: Vec<Vec<Line>>,
    is_even_odd: bool,
}

impl Painting {
    /// `shapes` come with their places in the drawing order, ascending.
    pub(super) fn new<'s, 'a: 's>(
        shapes: impl Iterator<Item = (usize, &'s Shape<'a>)>,
        paper: Option<Colour>,
        unit: f64,
    ) -> Self {
        let patches: Vec<Patch> =
            shapes.flat_map(|(order, shape)| patches(shape, order, unit)).collect();
        Self { paper, unit, index: Nearby::new(patches.iter().map(|p| p.bounds)), patches }
    }

    /// `None` on a picture, a gradient or unknown paper.
    pub(crate) fn colour_at(&self, at: Point) -> Option<Colour> {
        self.mixed(at, &self.index.around(at, 0.0))
    }

    /// The one colour that is seen on `blob` and within `rim` of it, if there is just one.
    pub(crate) fn plain_colour(&self, blob: &Blob, rim: f64) -> Option<Colour> {
        let (middle, extent) = (blob.centre(), blob.bounds().inflate(rim, rim));
        let mut near: Vec<usize> = self.index.visit(extent, 0.0).take(MOST_PATCHES + 1).collect();
        if near.len() > MOST_PATCHES {
            return None;
        }
        near.sort_unstable();
        let colour = self.mixed(middle, &near)?;
        let is_same = |found: Option<Colour>| found.is_some_and(|found| look_alike(found, colour));
        let outwards = |corner: Point| crate::geometry::unit(corner - middle);
        let mut edge = (blob.corners().iter())
            .flat_map(|&at| [blob.radius() + rim, -rim / 4.0].map(|by| at + outwards(at) * by));
        if !edge.all(|at| is_same(self.mixed(at, &near))) {
            return None;
        }
        // A hairline could pass between the points of a grid.
        let steps = near.iter().filter_map(|&patch| match self.patches[patch].form {
            PatchForm::Step(step, ..) => Some(step),
            _ => None,
        });
        let on_steps = steps.flat_map(|step| {
            let (nearest, along) = (foot(step, middle), crate::geometry::unit(step.p1 - step.p0));
            let across = blob.breadth() / 2.0 + rim / 2.0;
            [0.0, -across, across].map(|by| foot(step, nearest + along * by))
        });
        (on_steps.chain(grid(extent, PROBE_STEP * self.unit)))
            .filter(|&at| blob.is_within(&Blob::point(at), rim))
            .all(|at| is_same(self.mixed(at, &near)))
            .then_some(colour)
    }

    /// Whether what has this place in the drawing order is painted over at a point.
    pub(super) fn is_covered(&self, at: Point, order: usize) -> bool {
        self.index.visit(Rect::from_points(at, at), 0.0).any(|patch| {
            let patch = &self.patches[patch];
            let is_opaque = patch.paint.is_flat && patch.paint.opacity > 1.0 - HIDDEN;
            patch.order > order && is_opaque && patch.covers(at)
        })
    }

    /// The colour that these patches, ascending, give a point.
    fn mixed(&self, at: Point, near: &[usize]) -> Option<Colour> {
        let (mut sum, mut through, mut last) = ([0.0; 3], 1.0, None);
        let mut add = |colour: Colour, share: f64| {
            sum.iter_mut().zip(colour.0).for_each(|(sum, own)| *sum += share * f64::from(own));
        };
        for patch in near.iter().rev().map(|&patch| &self.patches[patch]) {
            // The steps of one stroke overlap, but it is painted once.
            let coat = Some((patch.order, patch.paint));
            if coat == last || !patch.covers(at) {
                continue;
            }
            add(patch.paint.is_flat.then_some(patch.paint.colour)?, through * patch.paint.opacity);
            (through, last) = (through * (1.0 - patch.paint.opacity), coat);
            if through < HIDDEN {
                return Some(Colour(sum.map(|sum| (sum / (1.0 - through)).round() as u8)));
            }
        }
        add(self.paper?, through);
        Some(Colour(sum.map(|sum| sum.round() as u8)))
    }
}

fn patches(shape: &Shape, order: usize, unit: f64) -> Vec<Patch> {
    let patch = |paint, bounds: Rect, form| {
        let bounds = shape.clip.map_or(bounds, |clip| bounds.intersect(clip));
        Patch { order, paint, bounds, form }
    };
    if shape.is_picture() {
        let paint = SeenPaint { colour: Colour::BLACK, is_flat: false, opacity: 1.0 };
        return vec![patch(paint, shape.bounds(), PatchForm::Picture)];
    }
    let runs = shape.polylines(TOLERANCE * unit);
    let mut patches = Vec::from_iter(shape.seen_fill().map(|paint| {
        let area = BandedArea::new(&runs, shape.style.get("fill-rule") == Some("evenodd"));
        patch(paint, area.extent, PatchForm::Fill(area))
    }));
    let Some(mut paint) = shape.seen_stroke() else { return patches };
    // Dashes count as a tint: they show, and they hide nothing.
    paint.opacity *= if shape.style.dashes().is_empty() { 1.0 } else { 0.5 };
    let is_capped = matches!(shape.style.get("stroke-linecap"), Some("round" | "square"));
    let radius = shape.stroke_width() / 2.0;
    for Polyline { points, closed } in &runs {
        let dot = (points.len() == 1 && is_capped).then(|| Line::new(points[0], points[0]));
        for (number, step) in segments(points).chain(dot).enumerate() {
            let ends = [number == 0, number + 2 == points.len()];
            let form = PatchForm::Step(step, radius, ends.map(|is| is && !closed && !is_capped));
            patches.push(patch(paint, Rect::from_points(step.p0, step.p1).inset(radius), form));
        }
    }
    patches
}

impl Patch {
    fn covers(&self, at: Point) -> bool {
        self.bounds.contains(at)
            && match &self.form {
                PatchForm::Picture => true,
                PatchForm::Fill(area) => area.contains(at),
                &PatchForm::Step(step, radius, [cuts_start, cuts_end]) => {
                    let way = step.p1 - step.p0;
                    foot(step, at).distance_squared(at) <= radius * radius
                        && !(cuts_start && (at - step.p0).dot(way) < 0.0)
                        && !(cuts_end && (at - step.p1).dot(way) > 0.0)
                }
            }
    }
}

impl BandedArea {
    fn new(runs: &[Polyline], is_even_odd: bool) -> Self {
        const EDGES_A_BAND: usize = 32;
        const MOST_BANDS: usize = 64;
        let points = || runs.iter().flat_map(|run| run.points.iter().copied());
        let bands = vec![Vec::new(); (1 + points().count() / EDGES_A_BAND).min(MOST_BANDS)];
        let mut area = Self { extent: bounds(points()), bands, is_even_odd };
        for Polyline { points, .. } in runs {
            for edge in segments(points).chain([Line::new(points[points.len() - 1], points[0])]) {
                let (a, b) = (area.band(edge.p0), area.band(edge.p1));
                area.bands[a.min(b)..=a.max(b)].iter_mut().for_each(|band| band.push(edge));
            }
        }
        area
    }

    fn band(&self, at: Point) -> usize {
        let share = (at.y - self.extent.y0) / self.extent.height();
        ((share * self.bands.len() as f64) as usize).min(self.bands.len() - 1)
    }

    fn contains(&self, at: Point) -> bool {
        let turn = |&Line { p0, p1 }: &Line| match (p0.y <= at.y, p1.y <= at.y) {
            (true, false) => i32::from((p1 - p0).cross(at - p0) > 0.0),
            (false, true) => -i32::from((p1 - p0).cross(at - p0) < 0.0),
            _ => 0,
        };
        let winding: i32 = self.bands[self.band(at)].iter().map(turn).sum();
        if self.is_even_odd { winding % 2 != 0 } else { winding != 0 }
    }
}

/// Points all over a box, about `step` apart, and closer in a small one.
fn grid(extent: Rect, step: f64) -> impl Iterator<Item = Point> {
    const FEWEST: f64 = 8.0;
    let offsets = move |side: f64| {
        let count = (side / step).ceil().clamp(FEWEST, MOST_PROBES);
        (0..=count as usize).map(move |place| side * place as f64 / count)
    };
    offsets(extent.width())
        .flat_map(move |x| offsets(extent.height()).map(move |y| extent.origin() + Vec2::new(x, y)))
}
