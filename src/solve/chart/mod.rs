//! A drawing of the network in em, as straight legs between vertices. The shape makes it, and the
//! fit moves it.

mod draft;
mod faces;

use std::collections::BTreeMap;
use std::ops::Range;

use kurbo::{Point, Vec2};

use crate::geometry::{Direction, polyline, unit};
use crate::model::{ByTrack, LineId, Network, StationId, TrackId};
use crate::solve::graph::{NodeKind, PlaneGraph};
use crate::solve::squares::Mesh;
pub(crate) use draft::{Draft, SPACING};
pub(crate) use faces::faces;

/// Points nearer than this, in em, are one.
const SAME_PLACE: f64 = 1e-2;
/// A leg within this many radians of an octilinear direction takes it exactly.
const SNAP: f64 = 0.07;

/// A straight stretch of a track, running the way the track does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub(crate) ends: [usize; 2],
    /// The direction that it keeps exactly. Without one it only tends to keep its heading.
    pub(crate) direction: Option<Direction>,
    pub(crate) heading: Vec2,
    /// `None` for the link from a hub to one of its ports.
    pub(crate) track: Option<TrackId>,
}

/// The first vertices are the stations, in their order. A waypoint is a bend.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    pub(crate) at: Vec<Point>,
    pub(crate) kinds: Vec<NodeKind>,
    pub(crate) legs: Vec<Leg>,
    /// Each track's legs.
    pub(crate) tracks: ByTrack<Range<usize>>,
    /// The legs at each vertex.
    pub(crate) around: Vec<Vec<usize>>,
}

impl Chart {
    /// Legs that are nearly octilinear become exactly so.
    pub(crate) fn new(graph: &PlaneGraph, draft: &Draft) -> Self {
        let mut chart = Self {
            at: Vec::new(),
            kinds: Vec::new(),
            legs: Vec::new(),
            tracks: ByTrack::new(),
            around: Vec::new(),
        };
        let nodes = graph.kinds.iter().zip(&draft.at);
        let vertex_of: Vec<Option<usize>> = nodes
            .map(|(&role, &at)| (role != NodeKind::Waypoint).then(|| chart.add(at, role)))
            .collect();
        let mut from: Option<usize> = None;
        let mut passed: Vec<Point> = Vec::new();
        for (piece, bends) in graph.pieces.iter().zip(&draft.bends) {
            from = vertex_of[piece.ends[0]].or(from);
            passed.extend(bends);
            match from.zip(vertex_of[piece.ends[1]]) {
                Some((from, to)) => {
                    chart.join([from, to], &std::mem::take(&mut passed), piece.track, false)
                }
                None => passed.push(draft.at[piece.ends[1]]),
            }
        }
        chart.with_tracks(graph.tracks.len())
    }

    fn with_tracks(mut self, count: usize) -> Self {
        for same in self.legs.chunk_by(|a, b| a.track == b.track).take(count) {
            let start = self.tracks.last().map_or(0, |legs| legs.end);
            self.tracks.push(start..start + same.len());
        }
        self
    }

    /// The same drawing in legs of at most `longest` em, which are free to turn.
    pub(super) fn subdivided(&self, longest: f64) -> Self {
        let around = vec![Vec::new(); self.at.len()];
        let mut chart = Self { legs: Vec::new(), tracks: ByTrack::new(), around, ..self.clone() };
        for leg in &self.legs {
            let [from, to] = leg.ends.map(|end| self.at[end]);
            let count = if leg.track.is_some() {
                (from.distance(to) / longest).ceil().clamp(1.0, 20.0)
            } else {
                1.0
            };
            let passed: Vec<Point> =
                (1..count as usize).map(|step| from.lerp(to, step as f64 / count)).collect();
            chart.join(leg.ends, &passed, leg.track, true);
        }
        chart.with_tracks(self.tracks.len())
    }

    /// Whether no leg is empty, none crosses another, and no two leave a vertex together.
    pub(crate) fn is_plane(&self) -> bool {
        let fans_out = |(vertex, legs): (usize, &Vec<usize>)| {
            let mut pairs = legs
                .iter()
                .flat_map(|a| legs.iter().filter(move |&b| a < b).map(move |b| (*a, *b)));
            pairs.all(|(a, b)| self.leaving(vertex, a).dot(self.leaving(vertex, b)) < 0.99)
        };
        self.legs.iter().all(|leg| self.at[leg.ends[0]].distance(self.at[leg.ends[1]]) > 1e-3)
            && self.around.iter().enumerate().all(fans_out)
            && Mesh::new(self.at.clone(), &self.edges(), 0.0).keeps_topology(&self.at)
    }

    fn add(&mut self, at: Point, role: NodeKind) -> usize {
        self.at.push(at);
        self.kinds.push(role);
        self.around.push(Vec::new());
        self.at.len() - 1
    }

    fn join(
        &mut self,
        [from, to]: [usize; 2],
        passed: &[Point],
        track: Option<TrackId>,
        is_curved: bool,
    ) {
        let points: Vec<Point> = [&[self.at[from]], passed, &[self.at[to]]].concat();
        let points = if is_curved { points } else { polyline::simplified(&points, SAME_PLACE) };
        let mut vertices: Vec<usize> = vec![from];
        vertices
            .extend(points[1..points.len() - 1].iter().map(|&at| self.add(at, NodeKind::Waypoint)));
        vertices.push(to);
        for pair in vertices.windows(2) {
            let way = self.at[pair[1]] - self.at[pair[0]];
            let direction = Direction::matching(way, SNAP).filter(|_| !is_curved);
            pair.iter().for_each(|&vertex| self.around[vertex].push(self.legs.len()));
            let heading = direction.map_or(unit(way), Direction::unit);
            self.legs.push(Leg { ends: [pair[0], pair[1]], direction, heading, track });
        }
    }

    /// The unit vector along which a leg leaves one of its ends.
    pub(crate) fn leaving(&self, vertex: usize, leg: usize) -> Vec2 {
        let Leg { ends, direction, heading, .. } = self.legs[leg];
        let along =
            if direction.is_some() { heading } else { unit(self.at[ends[1]] - self.at[ends[0]]) };
        if ends[0] == vertex { along } else { -along }
    }

    pub(crate) fn far_end(&self, vertex: usize, leg: usize) -> usize {
        self.legs[leg].ends[0] + self.legs[leg].ends[1] - vertex
    }

    pub(crate) fn station(&self, station: StationId) -> Point {
        self.at[station.node()]
    }

    /// The vertices under a station's symbol: its own, and those of its ports.
    pub(crate) fn covered_by(&self, station: StationId) -> Vec<usize> {
        let mut covered: Vec<usize> = vec![station.node()];
        let mut next = 0;
        while let Some(&vertex) = covered.get(next) {
            let legs = self.around[vertex].iter().map(|&leg| &self.legs[leg]);
            covered.extend(
                legs.filter(|leg| leg.track.is_none() && leg.ends[0] == vertex)
                    .map(|leg| leg.ends[1]),
            );
            next += 1;
        }
        covered
    }

    /// Every vertex of a track, in order.
    pub(crate) fn points(&self, track: TrackId) -> Vec<Point> {
        let legs = &self.legs[self.tracks[track].clone()];
        [legs[0].ends[0]]
            .into_iter()
            .chain(legs.iter().map(|leg| leg.ends[1]))
            .map(|v| self.at[v])
            .collect()
    }

    pub(crate) fn track_lengths(&self) -> ByTrack<f64> {
        self.tracks.keys().map(|track| polyline::length(&self.points(track))).collect()
    }

    /// How far the lines turn in all, in eighths of a circle. A branching line goes its straightest way.
    pub(crate) fn turns(&self, network: &Network) -> f64 {
        let mut total = 0.0;
        for (vertex, legs) in self.around.iter().enumerate() {
            let mut straightest: BTreeMap<LineId, usize> = BTreeMap::new();
            let lines = |leg: usize| {
                self.legs[leg].track.map_or(&[][..], |track| &network.tracks[track].lines)
            };
            for (&a, &b) in
                legs.iter().flat_map(|a| legs.iter().filter(move |&b| a < b).map(move |b| (a, b)))
            {
                let turn = Direction::nearest(-self.leaving(vertex, a))
                    .turn_to(Direction::nearest(self.leaving(vertex, b)));
                for &line in lines(a).iter().filter(|line| lines(b).contains(line)) {
                    straightest
                        .entry(line)
                        .and_modify(|least| *least = turn.min(*least))
                        .or_insert(turn);
                }
            }
            total += straightest.values().sum::<usize>() as f64;
        }
        total
    }

    /// Whether each of these stations is level with the next.
    pub(crate) fn is_level(&self, stations: &[StationId]) -> bool {
        stations.windows(2).all(|pair| {
            let way = self.station(pair[1]) - self.station(pair[0]);
            Direction::matching(way, 0.03).is_some_and(|direction| direction.axis() == 0)
        })
    }

    pub(crate) fn is_octilinear(&self) -> bool {
        self.legs.iter().all(|leg| leg.direction.is_some())
    }

    pub(super) fn edges(&self) -> Vec<[usize; 2]> {
        self.legs.iter().map(|leg| leg.ends).collect()
    }
}
