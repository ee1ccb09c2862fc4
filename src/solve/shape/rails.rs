//! Courses through many junctions, which a new shape is drawn round. Their nodes only slide along them.
//!
//! An edit could not move so much at once: all that crosses the course would have to be drawn again.

use kurbo::{Line, Point, Vec2};

use super::corridors::ReducedGraph;
use crate::geometry::{Direction, polyline, unit};
use crate::model::{ByTrack, Page};
use crate::solve::graph::{NodeKind, PlaneGraph};

/// A crossing keeps this share of a piece's length from a corner.
const FROM_CORNER: f64 = 0.3;

/// In station spacings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rails {
    /// Each piece that is laid, with its points from its first end on.
    pub(super) pieces: Vec<(usize, Vec<Point>)>,
}

impl Rails {
    pub(crate) fn new(
        graph: &PlaneGraph,
        courses: &ByTrack<Option<Page<Vec<Point>>>>,
        in_spacings: impl Fn(Page<Point>) -> Point,
    ) -> Self {
        let (mut rails, mut is_taken) = (Self::default(), vec![false; graph.at.len()]);
        for (pieces, course) in graph.tracks.iter().zip(courses) {
            let nodes = || graph.pieces[pieces.clone()].iter().flat_map(|piece| piece.ends);
            // A hub's ports, and the crossing of two courses, have no one place.
            let is_amiss = |node: usize| match graph.kinds[node] {
                NodeKind::Station(_) => false,
                NodeKind::Port(_) => true,
                NodeKind::Crossing | NodeKind::Waypoint => is_taken[node],
            };
            let Some(course) = course.as_ref().filter(|_| !nodes().any(is_amiss)) else { continue };
            nodes().for_each(|node| is_taken[node] = true);
            let points: Vec<Point> = course.0.iter().map(|&at| in_spacings(Page(at))).collect();
            let cuts = cuts(&points, pieces.len());
            let parts = cuts.windows(2).map(|cut| polyline::part(&points, cut[0], cut[1]));
            rails.pieces.extend(pieces.clone().zip(parts));
        }
        rails
    }

    pub(super) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Each end of each piece: its node, and the leg that leaves from there.
    pub(super) fn ends<'r>(
        &'r self,
        graph: &'r PlaneGraph,
    ) -> impl Iterator<Item = (usize, Line)> + 'r {
        self.pieces.iter().flat_map(|(piece, points)| {
            let last = points.len() - 1;
            let legs = [Line::new(points[0], points[1]), Line::new(points[last], points[last - 1])];
            graph.pieces[*piece].ends.into_iter().zip(legs)
        })
    }

    /// Tells the corridors and joints that are on them. Every node of theirs must be a joint.
    pub(super) fn mark(&self, graph: &PlaneGraph, reduced: &mut ReducedGraph) {
        for corridor in &mut reduced.corridors {
            let Some((piece, points)) =
                self.pieces.iter().find(|own| own.0 == corridor.chain.edges[0])
            else {
                continue;
            };
            let mut points = points.clone();
            if graph.pieces[*piece].ends[0] != corridor.chain.nodes[0] {
                points.reverse();
            }
            corridor.rail = Some(points);
        }
        for joint in &mut reduced.joints {
            let legs = self.ends(graph).filter(|end| end.0 == joint.node);
            let ways: Vec<Vec2> = legs.map(|(_, leg)| unit(leg.p1 - leg.p0)).collect();
            joint.slide = match ways[..] {
                [] => None,
                [one, other] if one.dot(other) < -0.99 => Some(one),
                _ => Some(Vec2::ZERO),
            };
        }
    }
}

/// Where a track is cut into its `pieces`: evenly, but not at a corner.
fn cuts(points: &[Point], pieces: usize) -> Vec<f64> {
    let (each, corners) =
        (polyline::length(points) / pieces as f64, polyline::corner_distances(points));
    let cut = |place: usize| {
        let (along, clear) = (each * place as f64, FROM_CORNER * each);
        let inner = corners.iter().filter(|_| !place.is_multiple_of(pieces));
        let near = inner.copied().find(|corner| (corner - along).abs() < clear);
        near.map_or(along, |corner| corner + clear.copysign(along - corner))
    };
    (0..=pieces).map(cut).collect()
}

/// The lattice point near the first of some points, and the steps from there that follow them. Each line
/// goes to the same lattice line whichever part of it this is, so that the parts still meet.
pub(super) fn on_lattice(points: &[Point]) -> Option<((i32, i32), Vec<Direction>)> {
    let snapped = |leg: Line| {
        let way = Direction::nearest(leg.p1 - leg.p0);
        let along = Direction::from_index(way.axis()).step();
        // Even diagonals meet each other at lattice points.
        let pitch = along.hypot2();
        let aside = (along.cross(leg.p0.to_vec2()) / pitch).round();
        let origin = (aside * along.turn_90()).to_point();
        (way, Line::new(origin, origin + along))
    };
    let lines: Vec<(Direction, Line)> = polyline::segments(points).map(snapped).collect();
    let nearest = |(_, Line { p0, p1 }): (Direction, Line), at: Point| {
        p0 + ((p1 - p0).dot(at - p0) / p0.distance_squared(p1)).round() * (p1 - p0)
    };
    let (start, end) =
        (nearest(*lines.first()?, points[0]), nearest(*lines.last()?, *points.last()?));
    let corners = lines.windows(2).map(|pair| pair[0].1.crossing_point(pair[1].1));
    let (mut at, mut steps) = (start, Vec::new());
    for (&(way, _), corner) in lines.iter().zip(corners.chain([Some(end)])) {
        let count = (way.step().dot(corner? - at) / way.step().hypot2()).round();
        steps.extend(std::iter::repeat_n(way, (count >= 1.0).then_some(count as usize)?));
        at = corner?;
    }
    Some(((start.x as i32, start.y as i32), steps))
}
