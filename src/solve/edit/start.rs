//! What an edit starts from, and how far each part of the network is from the edit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use typed_index_collections::ti_vec;

use kurbo::Point;

use crate::model::{ByCallout, ByStation, ByTrack, Page, Pose};
use crate::solve::fit::Fit;
use crate::solve::fit::print::{poses, trace};
use crate::solve::graph::PlaneGraph;

/// A step along a run counts this much of a junction.
const ALONG_A_RUN: f64 = 0.005;

/// The last map by today's stations, tracks and callouts.
pub(crate) struct Start {
    pub(super) type_size: Page,
    pub(super) stations: ByStation<Option<Page<Point>>>,
    pub(super) courses: ByTrack<Option<Page<Vec<Point>>>>,
    /// Tracks on an old course that has gained or lost stations.
    pub(super) respaced: ByTrack<bool>,
    /// Stations whose labels have changed.
    pub(super) relabelled: ByStation<bool>,
    pub(super) name_poses: ByStation<Option<Pose>>,
    pub(super) callout_poses: ByCallout<Option<Pose>>,
}

impl Start {
    pub(crate) fn of(fit: &Fit) -> Self {
        let (trace, (name_poses, callout_poses)) = (trace(fit), poses(fit));
        Self {
            type_size: trace.type_size,
            respaced: ti_vec![false; trace.tracks.len()],
            relabelled: ti_vec![false; trace.stations.len()],
            stations: trace.stations.into_iter().map(|at| Some(Page(at))).collect(),
            courses: trace.tracks.into_iter().map(|course| Some(Page(course))).collect(),
            name_poses,
            callout_poses,
        }
    }
}

/// For each node, how many junctions lie between it and the nearest edit, itself included.
pub(super) fn distances(
    graph: &PlaneGraph,
    nodes: impl Iterator<Item = usize>,
    pieces: impl Iterator<Item = usize>,
) -> Vec<f64> {
    let toll = |node: usize| if graph.around[node].len() > 2 { 1.0 } else { ALONG_A_RUN };
    let seeds = nodes
        .map(|node| (0.0, node))
        .chain(pieces.flat_map(|piece| graph.pieces[piece].ends).map(|node| (toll(node), node)));
    // The bits of positive numbers sort as the numbers do.
    let mut open: BinaryHeap<Reverse<(u64, usize)>> =
        seeds.map(|(distance, node): (f64, usize)| Reverse((distance.to_bits(), node))).collect();
    let mut distances: Vec<f64> = vec![f64::INFINITY; graph.at.len()];
    while let Some(Reverse((bits, node))) = open.pop() {
        if distances[node].is_infinite() {
            distances[node] = f64::from_bits(bits);
            let neighbours =
                graph.around[node].iter().map(|&piece| graph.pieces[piece].other(node));
            open.extend(
                neighbours.map(|next| Reverse(((distances[node] + toll(next)).to_bits(), next))),
            );
        }
    }
    distances
}
