//! A drawing of the plane graph in em, piece by piece.

use kurbo::{Line, Point, Vec2};

use crate::geometry::{GOLDEN_ANGLE, polyline};
use crate::model::Chain;
use crate::solve::graph::{PlaneGraph, SNAP, Turnout, Turnouts};
use crate::solve::weights::distances::SYMBOL_REACH;

/// The distance between stations that the shape is drawn with, in em.
pub(crate) const SPACING: f64 = 2.6;

/// Where a planar graph's nodes are, and the corners of each piece from its first end on.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(crate) at: Vec<Point>,
    pub(crate) bends: Vec<Vec<Point>>,
    /// A piece with one begins where that ends, and not at its node.
    pub(crate) turnouts: Turnouts,
    /// A leg within this many radians of one of the eight directions is meant to have it.
    pub(crate) snap: f64,
}

impl Draft {
    pub(crate) fn straight(graph: &PlaneGraph, at: Vec<Point>) -> Self {
        let count = graph.pieces.len();
        Self { at, bends: vec![Vec::new(); count], turnouts: vec![[None; 2]; count], snap: SNAP }
    }

    /// From the node at one of a piece's ends to where its course begins.
    pub(crate) fn setback(&self, piece: usize, end: usize) -> Vec2 {
        self.turnouts[piece][end].map_or(Vec2::ZERO, Turnout::setback)
    }

    /// A piece's points beyond its turnouts, starting at one of its ends.
    pub(crate) fn course_from(&self, graph: &PlaneGraph, piece: usize, node: usize) -> Vec<Point> {
        let ends = graph.pieces[piece].ends;
        let [from, to] = [0, 1].map(|end| self.at[ends[end]] + self.setback(piece, end));
        let mut points: Vec<Point> = [&[from], &self.bends[piece][..], &[to]].concat();
        if ends[0] != node {
            points.reverse();
        }
        points
    }

    pub(crate) fn course_in_spacings(&self, graph: &PlaneGraph, chain: &Chain) -> Vec<Point> {
        let steps = chain.edges.iter().zip(&chain.nodes);
        let onward = steps
            .flat_map(|(&piece, &from)| self.course_from(graph, piece, from).into_iter().skip(1));
        [self.course_from(graph, chain.edges[0], chain.nodes[0])[0]]
            .into_iter()
            .chain(onward)
            .map(|p| (p.to_vec2() / SPACING).to_point())
            .collect()
    }

    /// Moves each station on no line to the nearest place that is off everything else.
    pub(crate) fn clear_loose_stations(&mut self, graph: &PlaneGraph) {
        let course = |piece: usize| self.course_from(graph, piece, graph.pieces[piece].ends[0]);
        let mut taken: Vec<Line> = (0..graph.pieces.len())
            .flat_map(|piece| polyline::segments(&course(piece)).collect::<Vec<_>>())
            .collect();
        for node in (0..graph.at.len()).filter(|&node| graph.around[node].is_empty()) {
            let start = self.at[node];
            // A sunflower spiral, which leaves every finite set of lines behind.
            let spiral = (0..100_000).map(|i| {
                start + f64::from(i).sqrt() * 0.7 * Vec2::from_angle(GOLDEN_ANGLE * f64::from(i))
            });
            let mut free = spiral.filter(|&at| {
                taken.iter().all(|&line| polyline::distance_to(line, at) > SYMBOL_REACH)
            });
            self.at[node] = free.next().unwrap_or(start);
            taken.push(Line::new(self.at[node], self.at[node]));
        }
    }
}
