//! The tracks as what a border crosses.
//!
//! A wall is a track from one station or crossing to the next. Two curves that cross the same walls in
//! the same order and sense have the same stations on each side, in any drawing of the network.

use std::ops::Range;

use kurbo::{Affine, Line, Point, Shape as _};

use crate::geometry::{MeasuredPolyline, Nearby, polyline};
use crate::model::{Arrangement, Brief, ByStation, Network, Page, StationId, Track};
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
    /// `courses` has the vertices of each track, of which the first are the stations. Walls reach to the middle of a hub.
    pub(crate) fn new(
        network: &Network,
        at: &[Point],
        kinds: &[NodeKind],
        courses: impl Iterator<Item = impl Iterator<Item = usize>>,
    ) -> Self {
        let mut walls: Vec<Wall> = Vec::new();
        for (track, course) in network.tracks.iter().zip(courses) {
            let (mut start, mut points) = (Some(track.from), vec![at[track.from.node()]]);
            let mut close = |start, end, mut points: Vec<Point>| {
                points.dedup();
                walls.push(Wall { ids: walls.len()..walls.len() + 1, points, ends: [start, end] });
            };
            for vertex in course {
                points.push(at[vertex]);
                if kinds[vertex] == NodeKind::Crossing {
                    close(start.take(), None, std::mem::replace(&mut points, vec![at[vertex]]));
                }
            }
            points.push(at[track.to.node()]);
            close(start, Some(track.to), points);
        }
        Self { stations: at[..network.stations.len()].iter().copied().map(Some).collect(), walls }
    }

    /// The sketch, whose graph is turned as the map will be.
    pub(crate) fn sketched(brief: &Brief, graph: &PlaneGraph) -> Self {
        let back = Affine::rotate(-(brief.rules.rotate % 360.0).to_radians());
        let at: Vec<Point> = graph.at.iter().map(|&at| back * at).collect();
        let nodes = |pieces: &Range<usize>| {
            let onward = graph.pieces[pieces.clone()].iter().map(|piece| piece.ends[1]);
            [graph.pieces[pieces.start].ends[0]].into_iter().chain(onward)
        };
        Self::new(brief.network, &at, &graph.kinds, graph.tracks.iter().map(nodes))
    }

    /// As much of the last map as today's network has, with each track as one wall.
    pub(crate) fn seen(network: &Network, graph: &PlaneGraph, seen: &Arrangement) -> Self {
        let stations: ByStation<Option<Point>> =
            seen.stations.iter().map(|at| Some((*at)?.0)).collect();
        let (mut walls, mut next) = (Vec::new(), 0);
        for (id, &Track { from, to, .. }) in network.tracks.iter_enumerated() {
            let ends =
                graph.pieces[graph.tracks[id].clone()].iter().map(|own| graph.kinds[own.ends[1]]);
            let ids = next..next + 1 + ends.filter(|&kind| kind == NodeKind::Crossing).count();
            next = ids.end;
            if let (Some(start), Some(Page(course)), Some(end)) =
                (stations[from], &seen.courses[id], stations[to])
            {
                let mut points = [&[start], &course[..], &[end]].concat();
                points.dedup();
                walls.push(Wall { ids, points, ends: [Some(from), Some(to)] });
            }
        }
        Self { stations, walls }
    }

    /// Those of some walls that follow each other.
    pub(crate) fn points(&self, walls: Range<usize>) -> Vec<Point> {
        self.walls[walls].iter().flat_map(|wall| wall.points.iter().copied()).collect()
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
            let near = self.index.within(step.bounding_box(), 0.0);
            for (wall, piece, [from, to]) in near.into_iter().map(|piece| self.pieces[piece]) {
                let Some(is_to_the_right) = crosses(step, piece) else { continue };
                let (on_step, on_piece) =
                    polyline::crossing(step, piece, 1.0).unwrap_or((0.5, 0.5));
                let along = curve.along(place, step.p0.lerp(step.p1, on_step.clamp(0.0, 1.0)));
                let share = from + (to - from) * on_piece.clamp(0.0, 1.0);
                gates.push(Gate { wall, is_to_the_right, share, along });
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
