//! How far each part of the network is from an edit, and so how much it matters that it stays.
//!
//! The graded stiffness is that of "Interactive Metro Map Editing", section 3.3.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use typed_index_collections::ti_vec;

use crate::model::{ByTrack, Run, StationId};
use crate::solve::chart::SPACING;
use crate::solve::context::Context;
use crate::solve::graph::PlaneGraph;

/// A tail that is edited is seen to swing as one, so each of its stops counts as this much of one.
const ALONG_A_TAIL: f64 = 0.3;
/// A station is expected to move within the first of these many stops, and to stay beyond the second.
const EXPECTED: [f64; 2] = [2.0, 5.0];
const LEAST_STAKE: f64 = 0.3;

pub(super) struct Neighbourhood {
    /// For each node, how many stops it is from the nearest edit. Infinite if none leads there.
    pub(super) stops: Vec<f64>,
    /// The same, but counting the lines that merely lie in the way as near.
    pub(super) nearness: Vec<f64>,
}

impl Neighbourhood {
    /// `in_the_way` lists nodes, each with how many em it is from something that has moved.
    pub(super) fn round(context: &Context, edited: &[usize], in_the_way: &[(usize, f64)]) -> Self {
        let graph = &context.graph;
        let mut lengths: ByTrack<f64> = ti_vec![1.0; graph.tracks.len()];
        let mut is_edited: Vec<bool> = vec![false; graph.at.len()];
        edited.iter().for_each(|&node| is_edited[node] = true);
        let degree = |station: &StationId| graph.around[station.node()].len();
        for Run { stations, tracks } in &context.runs {
            if stations.iter().any(|station| degree(station) == 1)
                && stations.iter().any(|station| is_edited[station.node()] && degree(station) < 3)
            {
                tracks.iter().for_each(|&track| lengths[track] = ALONG_A_TAIL);
            }
        }
        let edited = edited.iter().map(|&node| (node, 0.0));
        let beside = in_the_way.iter().map(|&(node, em)| (node, em / SPACING));
        Self {
            stops: distances(graph, edited.clone(), &lengths),
            nearness: distances(graph, edited.chain(beside), &lengths),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.stops.iter().all(|stops| stops.is_infinite())
    }

    /// How much it counts that a node moves, from nothing at the edit to 1.
    pub(super) fn stake(&self, node: usize) -> f64 {
        let [near, far] = EXPECTED;
        let stops = self.stops[node];
        if stops == 0.0 { 0.0 } else { ((stops - near) / (far - near)).clamp(LEAST_STAKE, 1.0) }
    }

    /// For each node, whether it is nearer than so many stops.
    pub(super) fn within(&self, reach: f64) -> Vec<bool> {
        self.stops.iter().map(|&stops| stops < reach).collect()
    }

    /// For each node, whether it is the first plain stop on its line that is not within `reach`.
    pub(super) fn edge(&self, graph: &PlaneGraph, reach: f64) -> Vec<bool> {
        let is_first = |(node, pieces): (usize, &Vec<usize>)| {
            let is_within = |&piece: &usize| self.nearness[graph.pieces[piece].other(node)] < reach;
            pieces.len() == 2 && self.nearness[node] >= reach && pieces.iter().any(is_within)
        };
        graph.around.iter().enumerate().map(is_first).collect()
    }
}

/// How far each node is from the nearest of some, each with a head start, along tracks of these lengths.
pub(super) fn distances(
    graph: &PlaneGraph,
    from: impl Iterator<Item = (usize, f64)>,
    lengths: &ByTrack<f64>,
) -> Vec<f64> {
    let length = |piece: usize| {
        graph.pieces[piece]
            .track
            .map_or(0.0, |track| lengths[track] / graph.tracks[track].len() as f64)
    };
    // The bits of positive numbers sort as the numbers do.
    let mut open: BinaryHeap<Reverse<(u64, usize)>> =
        from.map(|(node, distance)| Reverse((distance.to_bits(), node))).collect();
    let mut distances: Vec<f64> = vec![f64::INFINITY; graph.at.len()];
    while let Some(Reverse((bits, node))) = open.pop() {
        if distances[node].is_infinite() {
            distances[node] = f64::from_bits(bits);
            let step = |&piece: &usize| {
                Reverse((
                    (distances[node] + length(piece)).to_bits(),
                    graph.pieces[piece].other(node),
                ))
            };
            open.extend(graph.around[node].iter().map(step));
        }
    }
    distances
}
