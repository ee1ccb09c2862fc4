//! The regions that a plane drawing encloses, found by always taking the next edge round each vertex.

use kurbo::Point;

use super::{bounds, polyline};

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub(crate) ring: Vec<usize>,
    /// Each edge round it, with which of its two ends it leaves. The face lies clockwise of that edge.
    pub(crate) sides: Vec<(usize, usize)>,
    pub(crate) area: f64,
}

/// Every bounded face. An edge from a vertex to itself is passed over.
pub(crate) fn faces(at: &[Point], edges: &[[usize; 2]]) -> Vec<Face> {
    let start = |(edge, end): (usize, usize)| edges[edge][end];
    let bearing =
        |&(edge, end): &(usize, usize)| (at[edges[edge][1 - end]] - at[edges[edge][end]]).atan2();
    let all: Vec<(usize, usize)> = (0..edges.len())
        .filter(|&edge| edges[edge][0] != edges[edge][1])
        .flat_map(|edge| [(edge, 0), (edge, 1)])
        .collect();
    let mut around: Vec<Vec<(usize, usize)>> = vec![Vec::new(); at.len()];
    all.iter().for_each(|&side| around[start(side)].push(side));
    around.iter_mut().for_each(|fan| fan.sort_by(|a, b| bearing(a).total_cmp(&bearing(b))));
    let mut walked: Vec<[bool; 2]> = vec![[false; 2]; edges.len()];
    let mut found: Vec<Face> = Vec::new();
    for (mut edge, mut end) in all {
        let mut sides: Vec<(usize, usize)> = Vec::new();
        while !std::mem::replace(&mut walked[edge][end], true) {
            sides.push((edge, end));
            let fan = &around[start((edge, 1 - end))];
            let place = fan.iter().position(|other| other.0 == edge).unwrap_or(0);
            (edge, end) = fan[(place + fan.len() - 1) % fan.len()];
        }
        let ring: Vec<usize> = sides.iter().copied().map(start).collect();
        let area = polyline::area(&ring.iter().map(|&vertex| at[vertex]).collect::<Vec<Point>>());
        // Round a tree, it is only what rounding leaves.
        if area > 1e-9 * bounds(ring.iter().map(|&vertex| at[vertex])).size().max_side().powi(2) {
            found.push(Face { ring, sides, area });
        }
    }
    found
}
