//! The tracks as what a border crosses.
//!
//! A wall is a track from one station or crossing to the next. Two curves that cross the same walls in
//! the same order and sense have the same stations on each side, in any drawing of the network.

use std::ops::Range;

use kurbo::{Line, Point, Shape as _};

use crate::geometry::{MeasuredPolyline, Nearby, polyline};
use crate::model::{ByStation, ByTrack, Network, StationId};
use crate::solve::graph::{NodeKind, PlaneGraph};

#[derive(Clone, Debug)]
pub(crate) struct Wall {
    /// The walls that it stands for: more than one where a whole track is all that is known.
    pub(crate) ids: Range<usize>,
    pub(crate) points: Vec<Point>,
    pub(crate) ends: [Option<StationId>; 2],
}

/// One drawing of the network, or as much of it as is known.
#[derive(Clone, Debug)]
pub(crate) struct Walls {
    pub(crate) stations: ByStation<Option<Point>>,
    pub(crate) walls: Vec<Wall>,
}

/// A place where a curve crosses a wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    /// Its place in the drawing's list.
    pub(crate) wall: usize,
    pub(crate) is_to_the_right: bool,
    /// How far along the wall, as a share.
    pub(crate) share: f64,
    /// How far along the curve.
    pub(crate) along: f64,
}

/// The ids of each track's walls.
pub(crate) fn wall_ranges(graph: &PlaneGraph) -> ByTrack<Range<usize>> {
    let mut next = 0;
    let walls = |pieces: &Range<usize>| {
        let crossings = graph.pieces[pieces.clone()]
            .iter()
            .filter(|piece| graph.kinds[piece.ends[1]] == NodeKind::Crossing);
        let first = next;
        next += 1 + crossings.count();
        first..next
    };
    graph.tracks.iter().map(walls).collect()
}

/// Whether a step crosses a piece of wall to that one's right or its left. A point on either counts as
/// beside it, always on the same side, so that nothing slips between two pieces.
#[inline]
pub(crate) fn crosses(step: Line, wall: Line) -> Option<bool> {
    let is_right = |of: Line, at: Point| (of.p1 - of.p0).cross(at - of.p0) > 0.0;
    let ends_right = is_right(wall, step.p1);
    (is_right(wall, step.p0) != ends_right && is_right(step, wall.p0) != is_right(step, wall.p1))
        .then_some(ends_right)
}

impl Walls {
    /// `courses` has the vertices of each track, and what each is. Walls reach to the middle of a hub.
    pub(crate) fn new(
        network: &Network,
        stations: ByStation<Point>,
        courses: impl Iterator<Item = Vec<(Point, NodeKind)>>,
    ) -> Self {
        let mut walls: Vec<Wall> = Vec::new();
        for (track, course) in network.tracks.iter().zip(courses) {
            let (mut start, mut points) = (Some(track.from), vec![stations[track.from]]);
            let mut close = |start, end, mut points: Vec<Point>| {
                points.dedup();
                walls.push(Wall { ids: walls.len()..walls.len() + 1, points, ends: [start, end] });
            };
            for (at, kind) in
                course.into_iter().filter(|vertex| !matches!(vertex.1, NodeKind::Station(_)))
            {
                points.push(at);
                if kind == NodeKind::Crossing {
                    close(start.take(), None, std::mem::replace(&mut points, vec![at]));
                }
            }
            points.push(stations[track.to]);
            close(start, Some(track.to), points);
        }
        Self { stations: stations.into_iter().map(Some).collect(), walls }
    }

    /// The sketch, whose graph has been turned by so many degrees.
    pub(crate) fn sketched(network: &Network, graph: &PlaneGraph, turned: f64) -> Self {
        let back = kurbo::Affine::rotate(-(turned % 360.0).to_radians());
        let node = |node: usize| (back * graph.at[node], graph.kinds[node]);
        let courses = graph.tracks.iter().map(|pieces| {
            let pieces = &graph.pieces[pieces.clone()];
            [pieces[0].ends[0]]
                .into_iter()
                .chain(pieces.iter().map(|piece| piece.ends[1]))
                .map(node)
                .collect()
        });
        Self::new(
            network,
            network.stations.keys().map(|station| node(station.node()).0).collect(),
            courses,
        )
    }

    pub(crate) fn indexed(&self) -> IndexedWalls {
        let mut pieces: Vec<(usize, Line, [f64; 2])> = Vec::new();
        for (place, wall) in self.walls.iter().enumerate() {
            let (length, mut passed) = (polyline::length(&wall.points).max(f64::MIN_POSITIVE), 0.0);
            for piece in polyline::segments(&wall.points) {
                let before = passed;
                passed += piece.p0.distance(piece.p1);
                pieces.push((place, piece, [before / length, passed / length]));
            }
        }
        IndexedWalls {
            index: Nearby::new(pieces.iter().map(|piece| piece.1.bounding_box())),
            pieces,
        }
    }
}

pub(crate) struct IndexedWalls {
    /// Each with its wall, and the shares of that at its ends.
    pieces: Vec<(usize, Line, [f64; 2])>,
    index: Nearby,
}

impl IndexedWalls {
    /// Every crossing of a curve, in order.
    pub(crate) fn crossed(&self, curve: &MeasuredPolyline) -> Vec<Gate> {
        let mut gates: Vec<Gate> = Vec::new();
        for (place, step) in curve.steps().enumerate() {
            for (wall, piece, [from, to]) in self
                .index
                .within(step.bounding_box(), 0.0)
                .into_iter()
                .map(|piece| self.pieces[piece])
            {
                let Some(is_to_the_right) = crosses(step, piece) else { continue };
                let (on_step, on_piece) =
                    polyline::crossing(step, piece, 1.0).unwrap_or((0.5, 0.5));
                let along = curve.along(place, step.p0.lerp(step.p1, on_step.clamp(0.0, 1.0)));
                gates.push(Gate {
                    wall,
                    is_to_the_right,
                    share: from + (to - from) * on_piece.clamp(0.0, 1.0),
                    along,
                });
            }
        }
        gates.sort_by(|a, b| a.along.total_cmp(&b.along));
        gates
    }

    /// The same without those that are undone at once, since no station lies between them.
    pub(crate) fn gates(&self, curve: &MeasuredPolyline, is_ring: bool) -> Vec<Gate> {
        let undoes =
            |a: &Gate, b: &Gate| a.wall == b.wall && a.is_to_the_right != b.is_to_the_right;
        let mut gates: Vec<Gate> = Vec::new();
        for gate in self.crossed(curve) {
            if gates.pop_if(|last| undoes(last, &gate)).is_none() {
                gates.push(gate);
            }
        }
        while let [first, .., last] = &gates[..]
            && is_ring
            && undoes(first, last)
        {
            gates.pop();
            gates.remove(0);
        }
        gates
    }
}
