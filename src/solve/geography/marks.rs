//! What a border must pass on the map, and what it would like to: its ends, its gates, and as landmarks the
//! corners that stand out of its warped course.

use std::ops::Range;

use kurbo::{Line, Point};

use super::guide::Guide;
use super::lattice::{PITCH, place};
use super::small::SMALLEST;
use super::tracing::{Course, Tracing};
use crate::geometry::{Direction, MeasuredPolyline, Octagon, bounds, growth, polyline, unit};
use crate::solve::borders::Gate;
use crate::solve::lattice::Cell;
use crate::solve::weights::distances::NEIGHBOURHOOD;

/// A corner is a landmark if it stands out by this share of its shape's size. Less would keep more bends.
const SALIENT: f64 = 0.1;
/// A ring that crosses nothing keeps its shape if it is under this share of the page.
const LOOSE: f64 = 0.25;
/// A border is warped at about this many points, or at fewer where those would be under an em apart.
const SAMPLES: f64 = 300.0;

#[derive(Clone, Debug)]
pub(super) struct Mark {
    /// Where it would like to be passed, and where it may be.
    pub(super) at: Point,
    pub(super) reach: Octagon,
    pub(super) kind: MarkKind,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum MarkKind {
    Gate {
        walls: Range<usize>,
        is_to_the_right: bool,
    },
    /// It may be missed, at a price.
    Landmark,
    /// An end that has its place, with the direction of travel that would make no corner there.
    Joint(Cell, Option<Direction>),
    /// An end that has yet to find one, on the page or beyond its edge.
    Tip,
    Rim,
}

impl Mark {
    fn new(at: Point, leeway: f64, kind: MarkKind) -> Self {
        Self { at, reach: Octagon::point(at.to_vec2()) + Octagon::disc(leeway as f32), kind }
    }

    pub(super) fn landmark(at: Point, salience: f64) -> Self {
        Self::new(at, 0.5 * salience, MarkKind::Landmark)
    }

    pub(super) fn joint(cell: Cell, onward: Option<Direction>) -> Self {
        Self::new(place(cell), 0.0, MarkKind::Joint(cell, onward))
    }

    pub(super) fn end(at: Point, kind: MarkKind) -> Self {
        Self::new(at, if kind == MarkKind::Rim { 2.0 * NEIGHBOURHOOD } else { 0.0 }, kind)
    }

    pub(super) fn is_gate(&self) -> bool {
        matches!(self.kind, MarkKind::Gate { .. })
    }

    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.kind, MarkKind::Joint(..))
    }

    pub(super) fn is_end(&self) -> bool {
        !self.is_gate() && self.kind != MarkKind::Landmark
    }
}

impl Guide {
    /// How far a border's corners must stand out to be landmarks, in em.
    pub(super) fn salience(&self, border: usize) -> f64 {
        (SALIENT * self.sizes[border]).clamp(PITCH, NEIGHBOURHOOD)
    }

    /// Whether it is a small ring that nothing holds in its place.
    pub(super) fn is_loose(&self, tracing: &Tracing, border: usize) -> bool {
        tracing.borders[border].is_ring() && self.gates[border].is_empty() && self.is_minor(border)
    }

    pub(super) fn is_minor(&self, border: usize) -> bool {
        self.sizes[border] < LOOSE * self.pages[1].size().min_side()
    }

    /// A border's marks in order. A ring has no ends, and its first gate comes last.
    pub(super) fn marks(&self, tracing: &Tracing, number: usize) -> Vec<Mark> {
        let (border, salience) = (&tracing.borders[number], self.salience(number));
        let (length, drawn) = (border.path.length(), border.path.points());
        let middle = bounds(drawn.iter().copied()).center();
        let rigid = self.is_loose(tracing, number).then(|| self.rigid(middle));
        let end = |(joint, at): (usize, Point)| match tracing.borders.joints[joint] {
            true => Mark::end(self.warp_on_edge(at), MarkKind::Rim),
            false => Mark::end(self.warp(at), MarkKind::Tip),
        };
        let ends: Vec<Mark> = border.ends().zip(border.tips()).map(end).collect();
        let gates = self.gates[number].iter().map(|&(gate, at)| (gate.along, self.gate(gate, at)));
        let mut stops: Vec<(f64, Mark)> =
            ends.first().map(|own| (0.0, own.clone())).into_iter().chain(gates).collect();
        if stops.is_empty() {
            let start = rigid.map_or_else(|| self.warp(drawn[0]), |rigid| rigid * drawn[0]);
            stops.push((0.0, Mark::landmark(start, salience)));
        }
        stops.push((stops[0].0 + length, ends.last().unwrap_or(&stops[0].1).clone()));

        let twice = MeasuredPolyline::new(drawn.repeat(1 + usize::from(border.is_ring())));
        let spacing = (length / SAMPLES).max((1.0 / growth(self.whole)).min(length / 24.0));
        let mut marks: Vec<Mark> = Vec::from_iter(ends.first().cloned());
        for pair in stops.windows(2) {
            let [(start, from), (end, to)] = [&pair[0], &pair[1]];
            let part = twice.as_ref().unwrap_or(&border.path).part(*start, *end);
            let mut points =
                polyline::resampled(&polyline::simplified(&part, 0.3 * spacing), spacing);
            let last = points.len() - 1;
            let chords = [Line::new(points[0], points[last]), Line::new(from.at, to.at)];
            for at in &mut points {
                *at = rigid.map_or_else(|| self.trusted(*at, chords), |rigid| rigid * *at);
            }
            (points[0], points[last]) = (from.at, to.at);
            let corners = polyline::simplified(&points, salience);
            let inner = corners.iter().take(corners.len() - 1).skip(1);
            marks.extend(inner.map(|&at| Mark::landmark(at, salience)).chain([to.clone()]));
        }
        let is_knotted = matches!(&tracing.courses[number], Course::Routed(own) if own.is_knotted);
        if is_knotted { plain(marks, salience) } else { marks }
    }

    fn gate(&self, Gate { wall, is_to_the_right, .. }: Gate, at: Point) -> Mark {
        let walls = self.from.walls[wall].ids.clone();
        let reach = Octagon::hull(self.to.points(walls.clone()).into_iter().map(Point::to_vec2));
        Mark { at, reach, kind: MarkKind::Gate { walls, is_to_the_right } }
    }

    /// A point of a stretch, given the stretch's chord before and on the map. It is warped as far as that
    /// agrees with how the chord has moved. Where the map is too distorted for that, the stretch is calmer straight.
    fn trusted(&self, at: Point, [before, after]: [Line; 2]) -> Point {
        let (share, warped) = (polyline::nearest_share(before, at), self.warp(at));
        let foot = after.p0.lerp(after.p1, share);
        let expected = self.whole * at - self.whole * before.p0.lerp(before.p1, share);
        let agreement = unit(expected).dot(unit(warped - foot)).max(0.0).powi(2);
        // A bulge grows by little more than the whole map does.
        let most = (1.0 + 2.0 * SALIENT) * expected.hypot() / warped.distance(foot).max(1e-9);
        foot.lerp(warped, agreement * most.min(1.0))
    }
}

/// Without the landmarks. A ring that has nothing else keeps a box round them.
fn plain(mut marks: Vec<Mark>, salience: f64) -> Vec<Mark> {
    let area = bounds(marks.iter().map(|mark| mark.at));
    marks.retain(|mark| mark.kind != MarkKind::Landmark);
    if marks.is_empty() {
        let (middle, area) =
            (area.center(), area.union(bounds([area.center()]).inset(0.5 * SMALLEST)));
        let sides =
            [(middle.x, area.y0), (area.x1, middle.y), (middle.x, area.y1), (area.x0, middle.y)];
        marks.extend(sides.map(|at| Mark::landmark(at.into(), salience)));
    }
    marks
}
