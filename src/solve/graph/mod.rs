//! The network as a plane graph: a node at every crossing, and a known order round every node.
//!
//! Every later stage keeps this embedding, which is why no crossing is ever added.

mod courses;
mod hubs;
mod threading;
mod turnouts;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kurbo::{Line, Point, Vec2};

use crate::geometry::crossings;
use crate::model::{ByTrack, Network, StationId, TrackId};
pub(crate) use hubs::{Passage, open_passage};
pub(crate) use turnouts::{Turnout, Turnouts, cut_stems};

/// Nodes are shaken by this share of a usual track, so that no three are exactly in line.
const SHAKE: f64 = 1e-5;

/// A leg within this many radians of one of the eight directions was meant to have it.
pub(crate) const SNAP: f64 = 0.06;

/// How far along the leg that follows a turnout its waypoint is, as a share.
const PAST_TURNOUT: f64 = 0.1;

/// What a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Station(StationId),
    /// Where some tracks of a hub of over eight end, under its symbol.
    Port(StationId),
    Crossing,
    /// A point that one track passes.
    Waypoint,
}

impl NodeKind {
    /// The station whose symbol covers the node.
    pub(crate) fn station(self) -> Option<StationId> {
        match self {
            Self::Station(station) | Self::Port(station) => Some(station),
            Self::Crossing | Self::Waypoint => None,
        }
    }
}

/// A straight part of a track, running the way the track does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) ends: [usize; 2],
    /// `None` for the link from a hub to one of its ports.
    pub(crate) track: Option<TrackId>,
}

impl Piece {
    /// Which of its two ends is at `node`.
    pub(crate) fn end_at(&self, node: usize) -> usize {
        usize::from(self.ends[0] != node)
    }

    pub(crate) fn other(&self, node: usize) -> usize {
        self.ends[0] + self.ends[1] - node
    }
}

/// The first nodes are the stations, in their order.
#[derive(Clone, Debug)]
pub(crate) struct PlaneGraph {
    pub(crate) at: Vec<Point>,
    pub(crate) kinds: Vec<NodeKind>,
    /// The pieces of each track follow each other, in the order of the tracks. Links come last.
    pub(crate) pieces: Vec<Piece>,
    /// The pieces at each node, clockwise. Never more than eight.
    pub(crate) around: Vec<Vec<usize>>,
    /// Each track's pieces.
    pub(crate) tracks: ByTrack<std::ops::Range<usize>>,
    /// For each hub of over eight tracks, the links that join its ports in a straight row.
    pub(crate) bars: Vec<Vec<usize>>,
    /// Those that a schematic sketch has, in its units.
    pub(crate) turnouts: Turnouts,
}

impl PlaneGraph {
    /// The graph of a rough sketch, in which only what a track goes round matters.
    pub(crate) fn of_rough(network: &Network, route: &[TrackId]) -> Self {
        Self::new(network, &courses::essential(network), route)
    }

    /// The graph of a schematic sketch, with a waypoint at every bend.
    pub(crate) fn of_schematic(network: &Network, route: &[TrackId]) -> Self {
        let mut courses = courses::as_drawn(network);
        let found = cut_stems(network, &mut courses, network.usual_length());
        for ((course, track), turnouts) in courses.iter_mut().zip(&network.tracks).zip(&found) {
            // A waypoint just past each turnout stands for it, so that no two pieces coincide.
            for (turnout, station) in turnouts.iter().zip([track.from, track.to]) {
                if turnout.is_some() {
                    course[0] = course[0].lerp(course[1], PAST_TURNOUT);
                    course.insert(0, network.stations[station]);
                }
                course.reverse();
            }
        }
        let mut graph = Self::new(network, &courses, route);
        for (pieces, turnouts) in graph.tracks.iter().zip(found) {
            [graph.turnouts[pieces.start][0], graph.turnouts[pieces.end - 1][1]] = turnouts;
        }
        graph
    }

    fn new(network: &Network, courses: &ByTrack<Vec<Point>>, route: &[TrackId]) -> Self {
        let mut graph = Self {
            at: network.stations.raw.clone(),
            kinds: network.stations.keys().map(NodeKind::Station).collect(),
            pieces: Vec::new(),
            around: Vec::new(),
            tracks: ByTrack::new(),
            bars: Vec::new(),
            turnouts: Vec::new(),
        };
        for ((id, track), course) in network.tracks.iter_enumerated().zip(courses) {
            let mut nodes: Vec<usize> = vec![track.from.node()];
            nodes.extend(
                course[1..course.len() - 1].iter().map(|&at| graph.add(at, NodeKind::Waypoint)),
            );
            nodes.push(track.to.node());
            graph.join(&nodes, Some(id));
        }
        let (mut random, shake) = (fastrand::Rng::with_seed(1), SHAKE * network.usual_length());
        for at in &mut graph.at {
            *at += shake * Vec2::new(random.f64() - 0.5, random.f64() - 0.5);
        }
        graph.cut_at_crossings();
        graph.sort_around();
        hubs::split(&mut graph, route);
        graph.turnouts = vec![[None; 2]; graph.pieces.len()];
        let mut start = 0;
        for same in graph.pieces.chunk_by(|a, b| a.track == b.track).take(network.tracks.len()) {
            graph.tracks.push(start..start + same.len());
            start += same.len();
        }
        graph
    }

    pub(super) fn add(&mut self, at: Point, role: NodeKind) -> usize {
        self.at.push(at);
        self.kinds.push(role);
        self.at.len() - 1
    }

    fn join(&mut self, nodes: &[usize], track: Option<TrackId>) {
        self.pieces.extend(nodes.windows(2).map(|pair| Piece { ends: [pair[0], pair[1]], track }));
    }

    fn cut_at_crossings(&mut self) {
        let whole: Vec<Piece> = std::mem::take(&mut self.pieces);
        let lines: Vec<Line> =
            whole.iter().map(|p| Line::new(self.at[p.ends[0]], self.at[p.ends[1]])).collect();
        let mut cuts: Vec<Vec<(f64, usize)>> = vec![Vec::new(); whole.len()];
        for ([a, b], (on_a, on_b)) in crossings(&lines, |_| true) {
            if !whole[a].ends.iter().any(|end| whole[b].ends.contains(end)) {
                let node = self.add(lines[a].p0.lerp(lines[a].p1, on_a), NodeKind::Crossing);
                cuts[a].push((on_a, node));
                cuts[b].push((on_b, node));
            }
        }
        for (piece, mut cuts) in whole.into_iter().zip(cuts) {
            cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
            let inner = cuts.into_iter().map(|(_, node)| node);
            let nodes: Vec<usize> =
                [piece.ends[0]].into_iter().chain(inner).chain([piece.ends[1]]).collect();
            self.join(&nodes, piece.track);
        }
    }

    fn sort_around(&mut self) {
        let mut around: Vec<Vec<usize>> = vec![Vec::new(); self.at.len()];
        for (index, piece) in self.pieces.iter().enumerate() {
            piece.ends.iter().for_each(|&node| around[node].push(index));
        }
        for (node, pieces) in around.iter_mut().enumerate() {
            pieces.sort_by(|&a, &b| self.bearing(node, a).total_cmp(&self.bearing(node, b)));
        }
        self.around = around;
    }

    /// The pieces of some tracks, each taken from one of `stations`, and whether each runs that way.
    pub(crate) fn pieces_along(
        &self,
        stations: &[StationId],
        tracks: &[TrackId],
    ) -> Vec<(usize, bool)> {
        let along = |(&from, &track): (&StationId, &TrackId)| {
            let pieces = self.tracks[track].clone();
            let is_forward = self.kinds[self.pieces[pieces.start].ends[0]].station() == Some(from);
            let (first, last) = (pieces.start, pieces.end - 1);
            pieces.map(move |piece| {
                (if is_forward { piece } else { first + last - piece }, is_forward)
            })
        };
        stations.iter().zip(tracks).flat_map(along).collect()
    }

    /// How far each node is from the nearest of some, each with a head start, along tracks of these lengths.
    pub(crate) fn distances(
        &self,
        from: impl Iterator<Item = (usize, f64)>,
        lengths: &ByTrack<f64>,
    ) -> Vec<f64> {
        let length = |piece: usize| {
            self.pieces[piece]
                .track
                .map_or(0.0, |track| lengths[track] / self.tracks[track].len() as f64)
        };
        // The bits of positive numbers sort as the numbers do.
        let mut open: BinaryHeap<Reverse<(u64, usize)>> =
            from.map(|(node, distance)| Reverse((distance.to_bits(), node))).collect();
        let mut distances: Vec<f64> = vec![f64::INFINITY; self.at.len()];
        while let Some(Reverse((bits, node))) = open.pop() {
            if distances[node].is_infinite() {
                distances[node] = f64::from_bits(bits);
                let step = |&piece: &usize| {
                    Reverse((
                        (distances[node] + length(piece)).to_bits(),
                        self.pieces[piece].other(node),
                    ))
                };
                open.extend(self.around[node].iter().map(step));
            }
        }
        distances
    }

    pub(crate) fn is_in_bar(&self, piece: usize) -> bool {
        self.pieces[piece].track.is_none() && self.bars.iter().any(|bar| bar.contains(&piece))
    }

    /// The sketched bearing of a piece, leaving `node`.
    pub(crate) fn bearing(&self, node: usize, piece: usize) -> f64 {
        (self.at[self.pieces[piece].other(node)] - self.at[node]).atan2()
    }

    pub(crate) fn edges(&self) -> Vec<[usize; 2]> {
        self.pieces.iter().map(|piece| piece.ends).collect()
    }
}
