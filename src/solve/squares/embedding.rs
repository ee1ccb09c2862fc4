//! What makes a straight-line drawing the same plane graph as another: no edges cross, and each
//! node has its neighbours in the same order round it.

use kurbo::{Line, Point, Vec2};

use crate::geometry::crossings;

#[derive(Clone, Debug)]
pub(crate) struct Embedding {
    pub(super) edges: Vec<[usize; 2]>,
    /// The neighbours of each node with three or more, clockwise.
    fans: Vec<(usize, Vec<usize>)>,
}

/// Rises with a vector's bearing, and is far quicker to find.
fn rank(way: Vec2) -> f64 {
    (1.0 - way.x / (way.x.abs() + way.y.abs()).max(f64::MIN_POSITIVE)).copysign(way.y)
}

impl Embedding {
    pub(crate) fn new(at: &[Point], edges: Vec<[usize; 2]>) -> Self {
        let mut ends: Vec<(usize, usize)> =
            edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).collect();
        ends.sort_unstable();
        let fan = |ends: &[(usize, usize)]| {
            let (node, mut fan): (usize, Vec<usize>) =
                (ends[0].0, ends.iter().map(|end| end.1).collect());
            fan.sort_by(|&a, &b| rank(at[a] - at[node]).total_cmp(&rank(at[b] - at[node])));
            (node, fan)
        };
        let fans =
            ends.chunk_by(|a, b| a.0 == b.0).filter(|ends| ends.len() > 2).map(fan).collect();
        Self { edges, fans }
    }

    pub(super) fn lines(&self, at: &[Point]) -> Vec<Line> {
        self.edges.iter().map(|&[a, b]| Line::new(at[a], at[b])).collect()
    }

    pub(super) fn meet(&self, a: usize, b: usize) -> bool {
        self.edges[a].iter().any(|end| self.edges[b].contains(end))
    }

    /// Each node whose neighbours are out of order at `at`, and one of each two edges that cross.
    /// Only edges with a node that `moves` can have come to cross.
    pub(crate) fn tangles(&self, at: &[Point], moves: impl Fn(usize) -> bool) -> Vec<usize> {
        let is_disordered = |(node, fan): &&(usize, Vec<usize>)| {
            let mut before = rank(at[fan[fan.len() - 1]] - at[*node]);
            let ranks = fan.iter().map(|&other| rank(at[other] - at[*node]));
            ranks.filter(|&own| own <= std::mem::replace(&mut before, own)).count() != 1
        };
        let mut crossed =
            crossings(&self.lines(at), |edge| self.edges[edge].into_iter().any(&moves));
        crossed.retain(|&([a, b], _)| !self.meet(a, b));
        let disordered = self.fans.iter().filter(is_disordered).map(|fan| fan.0);
        disordered.chain(crossed.iter().map(|([edge, _], _)| self.edges[*edge][0])).collect()
    }
}
