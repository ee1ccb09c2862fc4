//! The network as a graph: stations, the tracks between them, and the lines on each track.

use kurbo::Point;
use typed_index_collections::ti_vec;

use super::ids::{ByLine, ByStation, ByTrack, LineId, StationId, TrackId};
use crate::geometry::{self, Groups, median};

/// The stretch between two neighbouring stations. No two tracks join the same pair.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    pub(crate) from: StationId,
    /// Never the same as `from`.
    pub(crate) to: StationId,
    /// Ascending. Only a walk has none, and walks come after all other tracks.
    pub(crate) lines: Vec<LineId>,
    /// The sketched course between the two stations, without them. Empty if it is straight.
    pub(crate) via: Vec<Point>,
}

impl Track {
    /// A link on foot, which is laid out like a short track.
    pub(crate) fn walk(ends: [StationId; 2]) -> Self {
        Self {
            from: ends[0].min(ends[1]),
            to: ends[0].max(ends[1]),
            lines: Vec::new(),
            via: Vec::new(),
        }
    }

    pub(crate) fn is_walk(&self) -> bool {
        self.lines.is_empty()
    }

    /// The end that is not `station`.
    pub(crate) fn other(&self, station: StationId) -> StationId {
        if self.from == station { self.to } else { self.from }
    }
}

/// The network as sketched, in page units. Every coordinate is finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Network {
    pub(crate) stations: ByStation<Point>,
    pub(crate) tracks: ByTrack<Track>,
    /// How wide each line is drawn, in usual line widths.
    pub(crate) breadths: ByLine<f64>,
}

impl Network {
    /// The tracks that end at each station.
    pub(crate) fn tracks_by_station(&self) -> ByStation<Vec<TrackId>> {
        let mut around: ByStation<Vec<TrackId>> = ti_vec![Vec::new(); self.stations.len()];
        for (index, track) in self.tracks.iter_enumerated() {
            around[track.from].push(index);
            around[track.to].push(index);
        }
        around
    }

    pub(crate) fn without_walks(&self) -> Self {
        let mut ridden = self.clone();
        ridden.tracks.retain(|track| !track.is_walk());
        ridden
    }

    /// The lines that end at each station.
    pub(crate) fn termini(&self) -> ByStation<Vec<LineId>> {
        let ending = |tracks: Vec<TrackId>| {
            let mut lines: Vec<LineId> =
                tracks.iter().flat_map(|track| self.tracks[*track].lines.clone()).collect();
            lines.sort_unstable();
            lines
                .chunk_by(|a, b| a == b)
                .filter(|same| same.len() == 1)
                .map(|same| same[0])
                .collect()
        };
        self.tracks_by_station().into_iter().map(ending).collect()
    }

    /// The track between each two neighbours of a journey.
    pub(crate) fn tracks_along(&self, stations: &[StationId]) -> Vec<TrackId> {
        let around = self.tracks_by_station();
        let between = |pair: &[StationId]| {
            around[pair[0]]
                .iter()
                .copied()
                .find(|track| self.tracks[*track].other(pair[0]) == pair[1])
        };
        stations.windows(2).map_while(between).collect()
    }

    /// The sets of stations that some tracks hold together. Any other station is a set by itself.
    pub(crate) fn pieces(&self, joins: impl Fn(TrackId, &Track) -> bool) -> Vec<Vec<StationId>> {
        let mut groups = Groups::new(self.stations.len());
        for (_, track) in self.tracks.iter_enumerated().filter(|&(id, track)| joins(id, track)) {
            groups.join(track.from.node(), track.to.node());
        }
        let stations = |list: Vec<usize>| list.into_iter().map(StationId::from).collect();
        groups.into_lists().into_iter().map(stations).collect()
    }

    /// Each track from a member to another station, as those two.
    pub(crate) fn ties(&self, members: &[StationId]) -> Vec<[StationId; 2]> {
        let both_ways = self.tracks.iter().flat_map(|own| [[own.from, own.to], [own.to, own.from]]);
        both_ways.filter(|[from, to]| members.contains(from) && !members.contains(to)).collect()
    }

    /// The lines on a track. The link from a hub to a port is none, and has none.
    pub(crate) fn lines_on(&self, track: Option<TrackId>) -> &[LineId] {
        track.map_or(&[], |track| &self.tracks[track].lines)
    }

    /// The sketched course of a track, with its two stations.
    pub(crate) fn course(&self, track: &Track) -> Vec<Point> {
        [&[self.stations[track.from]], &track.via[..], &[self.stations[track.to]]].concat()
    }

    /// The length of a middling track, by which tolerances are set. Always positive.
    pub(crate) fn usual_length(&self) -> f64 {
        let lengths = self
            .tracks
            .iter()
            .filter(|t| !t.is_walk())
            .map(|t| self.stations[t.from].distance(self.stations[t.to]));
        let extent = geometry::bounds(self.stations.iter().copied()).size().max_side();
        let spread = extent / (self.stations.len() as f64).sqrt();
        median(lengths.filter(|&length| length > 1e-9 * extent)).unwrap_or(if spread > 0.0 {
            spread
        } else {
            1.0
        })
    }

    /// The network cut into runs at its junctions and ends. Every track is in exactly one, and
    /// each walk is a run of its own.
    pub(crate) fn runs(&self) -> Vec<Run> {
        let ridden = self.tracks.iter().take_while(|track| !track.is_walk());
        let ends: Vec<[usize; 2]> = ridden.map(|t| [t.from.node(), t.to.node()]).collect();
        let walks = self.tracks.iter_enumerated().skip(ends.len());
        let walks =
            walks.map(|(id, walk)| Run { stations: vec![walk.from, walk.to], tracks: vec![id] });
        let run = |Chain { nodes, edges }| Run {
            stations: nodes.into_iter().map(StationId::from).collect(),
            tracks: edges.into_iter().map(TrackId::from).collect(),
        };
        chains(self.stations.len(), &ends, |_| false).into_iter().map(run).chain(walks).collect()
    }
}

/// A stretch with only plain stations between its ends. A ring begins and ends at one station.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) stations: Vec<StationId>,
    pub(crate) tracks: Vec<TrackId>,
}

/// A path in any graph, with one node more than it has edges.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub(crate) nodes: Vec<usize>,
    pub(crate) edges: Vec<usize>,
}

impl Chain {
    /// The node and the edge at its first end, for 0, or at its last, for 1.
    pub(crate) fn end(&self, end: usize) -> (usize, usize) {
        (self.nodes[end * self.edges.len()], self.edges[end * (self.edges.len() - 1)])
    }
}

/// Cuts a graph into paths at each node that `is_cut` or has other than two edges.
pub(crate) fn chains(
    nodes: usize,
    edges: &[[usize; 2]],
    is_cut: impl Fn(usize) -> bool,
) -> Vec<Chain> {
    let mut around: Vec<Vec<usize>> = vec![Vec::new(); nodes];
    for (edge, ends) in edges.iter().enumerate() {
        ends.iter().for_each(|&node| around[node].push(edge));
    }
    let stops = |node: usize| around[node].len() != 2 || is_cut(node);
    let mut taken: Vec<bool> = vec![false; edges.len()];
    let mut found: Vec<Chain> = Vec::new();
    // What is left after the first pass are rings, which may start anywhere.
    for start in (0..nodes).filter(|&node| stops(node)).chain(0..nodes) {
        for &first in &around[start] {
            let mut chain = Chain { nodes: vec![start], edges: Vec::new() };
            let (mut node, mut edge) = (start, first);
            while !std::mem::replace(&mut taken[edge], true) {
                node = edges[edge][0] + edges[edge][1] - node;
                chain.nodes.push(node);
                chain.edges.push(edge);
                if !stops(node) {
                    edge = around[node][0] + around[node][1] - edge;
                }
            }
            if !chain.edges.is_empty() {
                found.push(chain);
            }
        }
    }
    found
}
