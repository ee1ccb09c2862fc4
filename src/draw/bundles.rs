//! Each line's own path: beside its fellows on shared tracks, round concentric corners, and
//! smoothly from one bundle into the next.

use std::collections::BTreeSet;

use kurbo::{BezPath, Point};

use super::rounded::{Corner, add_rounded};
use crate::bundling::{DirectedTrack, Joins, Lanes, LineStroke};
use crate::geometry::{self, MeasuredPolyline, turn};
use crate::model::{ByStation, ByTrack, LineId, Network, Pen, Plan, TrackId};

/// Directions that differ by less than this many radians run on rather than turn.
const RUNNING_ON: f64 = 0.35;
/// A curve that changes lanes takes this many times the shift to do so, each side of a station.
const LANE_CHANGE: f64 = 1.4;
/// How far an arc at a station may cut inside its corner, in line widths, so that the symbol
/// still sits on the line.
const DEEPEST_CUT: f64 = 0.2;

pub(super) struct Bundles<'p> {
    network: &'p Network,
    plan: &'p Plan,
    pen: Pen<f64>,
    /// Whether tracks are flattened curves, whose points are not corners.
    are_curved: bool,
    /// The tracks' centre lines without repeated points.
    pub(super) courses: ByTrack<Vec<Point>>,
    pub(super) joins: Joins,
    orders: &'p ByTrack<Vec<LineId>>,
    /// Whether each station's tracks end at different places under its symbol.
    is_hub: ByStation<bool>,
}

impl<'p> Bundles<'p> {
    pub(super) fn new(network: &'p Network, plan: &'p Plan, are_curved: bool) -> Self {
        let em = plan.type_size.0;
        let Lanes { courses, joins } = Lanes::of(network, plan, are_curved);
        let mut is_hub: ByStation<bool> = plan.stations.iter().map(|_| false).collect();
        for (track, course) in network.tracks.iter().zip(&plan.tracks) {
            for (station, end) in [(track.from, course.first()), (track.to, course.last())] {
                is_hub[station] |=
                    end.is_some_and(|end| end.distance(plan.stations[station].at) > 0.1 * em);
            }
        }
        let pen = plan.pen.map(|length| length.0);
        Self { orders: &plan.orders, is_hub, network, plan, pen, are_curved, courses, joins }
    }

    /// From a bundle's middle to half a usual line inside its edge.
    pub(super) fn half_width(&self, track: TrackId) -> f64 {
        (self.network.span(&self.orders[track]) - 1.0) * self.pen.line_pitch / 2.0
    }

    /// How far to the right of a leg's middle a line runs.
    pub(super) fn offset(&self, line: LineId, leg: DirectedTrack) -> f64 {
        let before = self.orders[leg.track].iter().take_while(|&&other| other != line);
        let lane = self.network.span(before) + (self.network.span([&line]) - 1.0) / 2.0;
        let offset = lane * self.pen.line_pitch - self.half_width(leg.track);
        if leg.forward { offset } else { -offset }
    }

    /// The lines of a leg from left to right, each with the two edges of its lane.
    pub(super) fn lanes(&self, leg: DirectedTrack) -> Vec<(LineId, [f64; 2])> {
        let lane = |&line: &LineId| {
            let (middle, half) =
                (self.offset(line, leg), self.network.span([&line]) * self.pen.line_pitch / 2.0);
            (line, [middle - half, middle + half])
        };
        let mut lanes: Vec<_> = self.orders[leg.track].iter().map(lane).collect();
        lanes.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        lanes
    }

    /// The middle of a leg, the way that it runs.
    pub(super) fn course(&self, leg: DirectedTrack) -> Option<MeasuredPolyline> {
        let mut points = self.courses[leg.track].clone();
        if !leg.forward {
            points.reverse();
        }
        MeasuredPolyline::new(points)
    }

    /// The path of a line over those of its tracks that are `wanted`.
    pub(super) fn path(&self, line: LineId, wanted: impl Fn(TrackId) -> bool) -> BezPath {
        let has_it =
            |track: &TrackId| self.orders[*track].contains(&line) && self.courses[*track].len() > 1;
        let tracks: BTreeSet<TrackId> =
            self.orders.keys().filter(has_it).filter(|&t| wanted(t)).collect();
        let mut path = BezPath::new();
        for strand in self.joins.strands(line, &tracks) {
            add_rounded(&mut path, &self.corners(line, &strand));
            if strand.is_ring && !path.is_empty() {
                path.close_path();
            }
        }
        path
    }

    fn corners(&self, line: LineId, strand: &LineStroke) -> Vec<Corner> {
        let [before, after] =
            if strand.is_ring { [None, Some(strand.legs[0])] } else { strand.trunks };
        let legs: Vec<DirectedTrack> =
            before.into_iter().chain(strand.legs.iter().copied()).chain(after).collect();
        let mut lanes: Vec<Vec<Corner>> = legs.iter().map(|&leg| self.lane(line, leg)).collect();
        let middle = |a: Corner, b: Corner| Corner { at: a.at.midpoint(b.at), radius: 0.0 };
        // A branch overlaps half a step of its trunk, and a ring starts and ends in mid-step.
        if let (Some(_), Some(last)) = (after, lanes.last_mut()) {
            *last = vec![last[0], middle(last[0], last[1])];
        }
        if strand.is_ring {
            lanes[0][0] = middle(lanes[0][0], lanes[0][1]);
        } else if let (Some(_), &[.., a, b]) = (before, &lanes[0][..]) {
            lanes[0] = vec![middle(a, b), b];
        }

        let mut corners = vec![lanes[0][0]];
        for (index, lane) in lanes.iter().enumerate() {
            corners.extend(&lane[1..lane.len() - 1]);
            let arrival = [lane[lane.len() - 2].at, lane[lane.len() - 1].at];
            match lanes.get(index + 1) {
                Some(next) => corners.extend(self.join(
                    line,
                    legs[index + 1],
                    arrival,
                    [next[0].at, next[1].at],
                )),
                None => corners.push(lane[lane.len() - 1]),
            }
        }
        corners
    }

    /// A line's course along one leg.
    fn lane(&self, line: LineId, leg: DirectedTrack) -> Vec<Corner> {
        let mut points = self.courses[leg.track].clone();
        if !leg.forward {
            points.reverse();
        }
        let (offset, last) = (self.offset(line, leg), points.len() - 1);
        let step = |index: usize| points[index + 1] - points[index];
        let corner = |index: usize| {
            let (before, after) = (step(index.saturating_sub(1)), step(index.min(last - 1)));
            let (a, b) = (before.normalize().turn_90(), after.normalize().turn_90());
            let at = points[index] + (a + b) * (offset / (1.0 + a.dot(b)).max(0.2));
            // A step between two corners is shared by their arcs.
            let room = |step: kurbo::Vec2, is_shared: bool| {
                step.hypot() / if is_shared { 2.0 } else { 1.0 }
            };
            let room = room(before, index > 1).min(room(after, index + 1 < last));
            let angle = turn(before, after);
            let middle = self.bend_radius(leg.track).min(room / (angle.abs() / 2.0).tan());
            Corner { at, radius: self.lane_radius(middle, offset, angle) }
        };
        (0..=last).map(corner).collect()
    }

    /// The radius that the middle of a bundle would like at a corner.
    fn bend_radius(&self, track: TrackId) -> f64 {
        match self.are_curved {
            true => 1e4 * self.plan.type_size.0,
            false => self.pen.corner_radius + self.half_width(track),
        }
    }

    fn lane_radius(&self, middle: f64, offset: f64, angle: f64) -> f64 {
        let is_sharp = self.pen.corner_radius == 0.0 && !self.are_curved;
        if is_sharp { 0.0 } else { (middle - offset * angle.signum()).max(0.0) }
    }

    /// The corners at a station, between the last step of one lane and the first of the next.
    fn join(
        &self,
        line: LineId,
        next: DirectedTrack,
        [from, end]: [Point; 2],
        [start, to]: [Point; 2],
    ) -> Vec<Corner> {
        let (pen, symbol) = (&self.pen, &self.plan.stations[next.start(self.network)].symbol);
        if self.is_hub[next.start(self.network)] {
            return [end, start].map(|at| Corner { at, radius: 0.0 }).to_vec();
        }
        let (before, after) = ((end - from).normalize(), (to - start).normalize());
        let (room_before, room_after) = (0.45 * from.distance(end), 0.45 * start.distance(to));
        let (angle, gap) = (turn(before, after), start - end);
        let corner = |at, radius| Corner { at, radius };
        if !angle.is_finite() {
            return vec![corner(end, 0.0)];
        }
        let shift = (before + after).normalize().cross(gap).abs();
        if angle.abs() < RUNNING_ON && shift > 0.02 * pen.line_width {
            // On a schematic map the change is over before the line comes out from under the symbol.
            let (run, radius) = match self.are_curved {
                true => ((LANE_CHANGE * shift).max(pen.line_width), self.bend_radius(next.track)),
                false => (0.4 * symbol.radius.0, self.lane_radius(pen.line_width / 2.0, 0.0, 0.0)),
            };
            return vec![
                corner(end - before * run.min(room_before), radius),
                corner(start + after * run.min(room_after), radius),
            ];
        }

        let cut = DEEPEST_CUT * pen.line_width / (1.0 / (angle / 2.0).cos() - 1.0);
        let middle = self
            .bend_radius(next.track)
            .min(cut.max(self.half_width(next.track) + pen.line_width / 2.0));
        let radius = self.lane_radius(middle, self.offset(line, next), angle);
        if angle.abs() < RUNNING_ON {
            return vec![corner(end.midpoint(start), radius)];
        }
        let meeting = end + before * (gap.cross(after) / before.cross(after));
        let off_spine =
            symbol.spine.iter().map(|&at| at.distance(meeting)).fold(f64::MAX, f64::min);
        let spine = geometry::bounds(symbol.spine.iter().copied()).size().max_side();
        let is_near = off_spine <= symbol.radius.0 + spine / 2.0 + pen.line_pitch;
        let fits = (end - meeting).dot(before) <= 2.0 * room_before
            && (meeting - start).dot(after) <= 2.0 * room_after;
        match is_near && fits {
            true => vec![corner(meeting, radius)],
            false => [end, start].map(|at| corner(at, radius.min(pen.line_width))).to_vec(),
        }
    }
}
