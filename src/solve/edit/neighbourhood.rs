//! How far each part of the network is from an edit, and so how much it matters that it stays.
//!
//! The graded stiffness is that of "Interactive Metro Map Editing", section 3.3.

use std::iter::successors;

use typed_index_collections::ti_vec;

use crate::geometry::Direction;
use crate::model::{ByTrack, Run, StationId, Track, TrackId};
use crate::solve::chart::{Draft, SPACING};
use crate::solve::context::Context;
use crate::solve::graph::PlaneGraph;

/// A tail that is edited is seen to swing as one, so each of its stops counts as this much of one.
const ALONG_A_TAIL: f64 = 0.3;
/// The same for a straight leg that shifts with a junction, as far as lines are free to step aside.
const ALONG_A_LEG: f64 = 0.5;
/// A station this many stops from one that is moved has nothing to do with it.
const UNCONCERNED: f64 = 5.0;
/// A stop or a track that is only added asks no station to move, so it concerns fewer.
const UNCONCERNED_BY_ADDING: f64 = 2.0;

/// What an edit has touched.
#[derive(Default)]
pub(super) struct Disturbance {
    pub(super) edited: Vec<usize>,
    /// Nodes, each with how many em it is from something that has moved.
    pub(super) in_the_way: Vec<(usize, f64)>,
    /// The straight legs through the junctions that are dragged.
    pub(super) shifted: Vec<TrackId>,
    pub(super) only_adds: bool,
}

pub(super) struct Neighbourhood {
    /// For each node, how many stops it is from the nearest edit. Infinite if none leads there.
    pub(super) stops: Vec<f64>,
    /// The same, but counting the lines that merely lie in the way as near.
    pub(super) nearness: Vec<f64>,
    /// For each node, whether it is on a leg that is expected to shift.
    pub(super) is_shifted: Vec<bool>,
    unconcerned: f64,
}

impl Neighbourhood {
    pub(super) fn round(context: &Context, disturbance: &Disturbance) -> Self {
        let Disturbance { edited, in_the_way, shifted, only_adds } = disturbance;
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
        let stops = graph.distances(edited.clone(), &lengths);
        let mut is_shifted: Vec<bool> = vec![false; graph.at.len()];
        for &track in shifted {
            lengths[track] = lengths[track].min(ALONG_A_LEG);
            let Track { from, to, .. } = context.brief.network.tracks[track];
            (is_shifted[from.node()], is_shifted[to.node()]) = (true, true);
        }
        Self {
            stops,
            is_shifted,
            nearness: graph.distances(edited.chain(beside), &lengths),
            unconcerned: if *only_adds { UNCONCERNED_BY_ADDING } else { UNCONCERNED },
        }
    }

    /// How much it counts that a node moves, from nothing at the edit to 1.
    pub(super) fn stake(&self, node: usize) -> f64 {
        (self.stops[node] / self.unconcerned).min(1.0)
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

/// The tracks of the straight legs that meet at a node. They shift with it, or get a kink.
pub(super) fn legs_from(graph: &PlaneGraph, draft: &Draft, node: usize) -> Vec<TrackId> {
    let way = |piece: usize, from: usize| {
        Direction::nearest(draft.course_from(graph, piece, from)[1] - draft.at[from])
    };
    let leg = |&first: &usize| {
        let next = move |&(piece, from): &(usize, usize)| {
            let to = graph.pieces[piece].other(from);
            let mut onward = graph.around[to].iter().filter(|_| draft.bends[piece].is_empty());
            Some((*onward.find(|&&next| way(next, to) == way(first, node))?, to))
        };
        successors(Some((first, node)), next).take(graph.pieces.len())
    };
    graph.around[node]
        .iter()
        .flat_map(leg)
        .filter_map(|(piece, _)| graph.pieces[piece].track)
        .collect()
}
