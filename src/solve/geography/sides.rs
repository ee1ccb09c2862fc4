//! Which side of its neighbours a border was drawn on. That tells where it belongs on the map when it
//! crosses nothing.

use kurbo::{Line, Point, Shape as _};

use super::guide::Guide;
use super::tracing::Tracing;
use crate::geometry::{Nearby, polyline, unit};
use crate::solve::weights::geography::{FAULT, UNTIDY};

/// One side of a course on the map.
pub(super) struct Side {
    course: Vec<Point>,
    is_right: bool,
}

impl Side {
    /// The side of a routed border that a place was drawn on.
    fn of(tracing: &Tracing, border: usize, drawn: Point) -> Self {
        let is_right = is_right_of(tracing.borders[border].path.points(), drawn);
        Self { course: tracing.points(border), is_right }
    }

    pub(super) fn holds(&self, at: Point) -> bool {
        is_right_of(&self.course, at) == self.is_right
    }
}

/// Steps of polylines, each with the number of its own.
struct Steps(Vec<(usize, Line)>, Nearby);

impl Steps {
    fn new<'p>(polylines: impl Iterator<Item = (usize, &'p [Point])>) -> Self {
        let steps = |(number, points)| polyline::segments(points).map(move |step| (number, step));
        let steps: Vec<(usize, Line)> = polylines.flat_map(steps).collect();
        let index = Nearby::new(steps.iter().map(|step| step.1.bounding_box()));
        Self(steps, index)
    }

    fn nearest(&self, at: Point, counts: impl Fn(usize) -> bool) -> Option<usize> {
        let gap =
            |(number, step): (usize, Line)| counts(number).then(|| polyline::distance_to(step, at));
        Some(self.0[self.1.nearest(at, |step| gap(self.0[step]))?].0)
    }
}

/// The routed borders and the walls, as they were drawn.
pub(super) struct Sides {
    borders: Steps,
    walls: Steps,
    /// The large borders that part the page in two, such as zones and rivers.
    parting: Vec<usize>,
}

impl Sides {
    pub(super) fn new(tracing: &Tracing, guide: &Guide) -> Self {
        let (borders, walls) = (&tracing.borders, guide.from.walls.iter().enumerate());
        let routed = || (0..borders.all.len()).filter(|&border| !tracing.is_small(border));
        let parts = |&own: &usize| {
            !guide.is_minor(own) && borders[own].ends().all(|end| borders.joints[end])
        };
        let walls = walls.filter(|(_, wall)| wall.ids.len() == 1);
        Self {
            borders: Steps::new(routed().map(|border| (border, borders[border].path.points()))),
            walls: Steps::new(walls.map(|(number, wall)| (number, &wall.points[..]))),
            parting: routed().filter(parts).collect(),
        }
    }

    /// For a border that was drawn at `start`: its side of the nearest border that `is_done` and that it must
    /// not cross, and of the nearest wall if it crosses none.
    pub(super) fn of(
        &self,
        tracing: &Tracing,
        guide: &Guide,
        border: usize,
        start: Point,
        is_done: impl Fn(usize) -> bool,
    ) -> [Option<Side>; 2] {
        let is_stranger =
            |other: usize| is_done(other) && !tracing.borders.may_cross(border, other);
        let stranger = self.borders.nearest(start, is_stranger);
        let wall = || {
            let wall =
                &guide.from.walls[self.walls.nearest(start, |_| guide.gates[border].is_empty())?];
            let foot = polyline::nearest(&wall.points, start);
            let is_end = |end: &Point| foot.distance(*end) <= 1e-9 * foot.distance(start);
            let (course, is_right) =
                (guide.to.points(wall.ids.clone()), is_right_of(&wall.points, start));
            (!is_end(wall.points.first()?) && !is_end(wall.points.last()?))
                .then_some(Side { course, is_right })
        };
        [stranger.map(|other| Side::of(tracing, other, start)), wall()]
    }

    /// The same for a small shape, with its side of every zone and river, and the price of leaving each.
    pub(super) fn all_of(
        &self,
        tracing: &Tracing,
        guide: &Guide,
        border: usize,
        drawn: Point,
    ) -> Vec<(Side, f32)> {
        let nearest =
            self.of(tracing, guide, border, drawn, |_| true).into_iter().zip([FAULT, UNTIDY]);
        let parting =
            self.parting.iter().filter(|&&other| !tracing.borders.may_cross(border, other));
        let parting = parting.map(|&other| (Side::of(tracing, other, drawn), FAULT));
        nearest.filter_map(|(side, price)| Some((side?, price))).chain(parting).collect()
    }
}

/// Whether a place is to the right of the nearest part of a polyline.
fn is_right_of(points: &[Point], at: Point) -> bool {
    let gaps = polyline::segments(points).map(|leg| (polyline::distance_to(leg, at), leg));
    let least = gaps.clone().map(|(gap, _)| gap).fold(f64::MAX, f64::min);
    // At a corner, its two legs have a say.
    let nearest = gaps.filter(|(gap, _)| *gap <= least * (1.0 + 1e-9));
    nearest.map(|(_, Line { p0, p1 })| unit(p1 - p0).cross(at - p0)).sum::<f64>() > 0.0
}
