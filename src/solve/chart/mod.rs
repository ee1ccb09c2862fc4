//! A drawing of the network in em, as straight legs between vertices. The shape makes it, and the
//! fit moves it.

mod draft;
mod plane;

use std::collections::BTreeMap;
use std::ops::Range;

use kurbo::{Line, Point, Vec2};

use crate::geometry::{Direction, polyline, unit};
use crate::model::{ByTrack, Em, LineId, Network, StationId, TrackId};

use crate::solve::graph::{NodeKind, PlaneGraph, Turnout, Turnouts};
pub(crate) use draft::{Draft, SPACING};

/// Places nearer than this are one, for all that arithmetic and storing can leave between them.
pub(crate) const IN_PLACE: Em = Em(0.004);
/// Two edges leave a vertex together if the cosine between them is more than this.
pub(crate) const TOGETHER: f64 = 0.999;

/// A straight stretch of a track, running the way the track does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub(crate) ends: [usize; 2],
    /// The direction that it keeps exactly. Without one it only tends to keep its heading.
    pub(crate) direction: Option<Direction>,
    pub(crate) heading: Vec2,
    /// `None` for the link from a hub to one of its ports.
    pub(crate) track: Option<TrackId>,
    /// Whether it runs on top of another track, from their station to where they part.
    pub(crate) is_stem: bool,
}

/// The first vertices are the stations, in their order. A waypoint is a bend.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub(crate) at: Vec<Point>,
    pub(crate) kinds: Vec<NodeKind>,
    pub(crate) legs: Vec<Leg>,
    /// Each track's legs.
    pub(crate) tracks: ByTrack<Range<usize>>,
    /// The legs at each vertex.
    pub(crate) around: Vec<Vec<usize>>,
    /// Where each vertex counts as being, in what meets what: the end of a stem at its station, and any
    /// other at itself.
    pub(crate) roots: Vec<usize>,
}

impl Chart {
    /// The draft's directions, with `turnouts` in place of its own. If those differ, the vertices
    /// are only near where the directions want them.
    pub(crate) fn new(graph: &PlaneGraph, draft: &Draft, turnouts: &Turnouts) -> Self {
        let mut chart = Self::default();
        let nodes = graph.kinds.iter().zip(&draft.at);
        let vertex_of: Vec<Option<usize>> = nodes
            .map(|(&role, &at)| (role != NodeKind::Waypoint).then(|| chart.add(at, role)))
            .collect();
        let mut start: Option<(usize, Option<Turnout>)> = None;
        let mut points: Vec<Point> = Vec::new();
        for (index, piece) in graph.pieces.iter().enumerate() {
            start = vertex_of[piece.ends[0]].map(|vertex| (vertex, turnouts[index][0])).or(start);
            points.pop();
            points.extend(draft.course_from(graph, index, piece.ends[0]));
            if let Some((start, end)) = start.zip(vertex_of[piece.ends[1]]) {
                let course = polyline::simplified(&std::mem::take(&mut points), IN_PLACE.0);
                chart.join_turnouts(
                    [start, (end, turnouts[index][1])],
                    &course,
                    piece.track,
                    draft.snap,
                );
            }
        }
        for vertex in 0..chart.at.len() {
            chart.free_lone_stems(vertex);
        }
        chart.with_tracks(graph.tracks.len())
    }

    fn join_turnouts(
        &mut self,
        ends: [(usize, Option<Turnout>); 2],
        course: &[Point],
        track: Option<TrackId>,
        snap: f64,
    ) {
        let [from, to] = ends.map(|(vertex, turnout)| {
            let Some(turnout) = turnout else { return vertex };
            let bend = self.add(self.at[vertex] + turnout.setback(), NodeKind::Waypoint);
            self.roots[bend] = vertex;
            bend
        });
        let stem = |ends: [usize; 2], way: Direction| Leg {
            ends,
            direction: Some(way),
            heading: way.unit(),
            track,
            is_stem: true,
        };
        if let (station, Some(turnout)) = ends[0] {
            self.push(stem([station, from], turnout.exit));
        }
        self.join([from, to], course, track, Some(snap));
        if let (station, Some(turnout)) = ends[1] {
            self.push(stem([to, station], turnout.exit.opposite()));
        }
    }

    /// A stem with no other track beside it is a leg like any other.
    fn free_lone_stems(&mut self, vertex: usize) {
        for leg in self.around[vertex].clone() {
            let way = self.leaving(vertex, leg);
            let together = self.around[vertex]
                .iter()
                .filter(|&&other| self.leaving(vertex, other).dot(way) > TOGETHER);
            if self.legs[leg].is_stem && self.roots[vertex] == vertex && together.count() == 1 {
                let bend = self.far_end(vertex, leg);
                (self.legs[leg].is_stem, self.roots[bend]) = (false, bend);
            }
        }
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
            let points = polyline::divided(self.line(leg), leg.track.map_or(f64::MAX, |_| longest));
            chart.join(leg.ends, &points, leg.track, None);
        }
        chart.with_tracks(self.tracks.len())
    }

    fn add(&mut self, at: Point, role: NodeKind) -> usize {
        self.roots.push(self.at.len());
        self.at.push(at);
        self.kinds.push(role);
        self.around.push(Vec::new());
        self.at.len() - 1
    }

    fn push(&mut self, leg: Leg) {
        leg.ends.iter().for_each(|&vertex| self.around[vertex].push(self.legs.len()));
        self.legs.push(leg);
    }

    /// Legs that are octilinear but for `snap` become exactly so. A curve has none.
    fn join(
        &mut self,
        [from, to]: [usize; 2],
        points: &[Point],
        track: Option<TrackId>,
        snap: Option<f64>,
    ) {
        let mut vertices: Vec<usize> = vec![from];
        vertices
            .extend(points[1..points.len() - 1].iter().map(|&at| self.add(at, NodeKind::Waypoint)));
        vertices.push(to);
        for (pair, step) in vertices.windows(2).zip(polyline::segments(points)) {
            let way = step.p1 - step.p0;
            let direction = snap.and_then(|snap| Direction::matching(way, snap));
            let heading = direction.map_or(unit(way), Direction::unit);
            self.push(Leg { ends: [pair[0], pair[1]], direction, heading, track, is_stem: false });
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

    /// The other leg at a bend.
    pub(crate) fn next_leg(&self, bend: usize, leg: usize) -> usize {
        self.around[bend][0] + self.around[bend][1] - leg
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

    /// Each leg by which a track leaves a station, with the vertex under the symbol that it starts at.
    pub(crate) fn exits(&self, station: StationId) -> Vec<(usize, usize)> {
        let legs = |vertex: usize| self.around[vertex].iter().map(move |&leg| (vertex, leg));
        let all = self.covered_by(station).into_iter().flat_map(legs);
        all.filter(|&(_, leg)| self.legs[leg].track.is_some()).collect()
    }

    pub(crate) fn legs_of(&self, track: TrackId) -> &[Leg] {
        &self.legs[self.tracks[track].clone()]
    }

    pub(crate) fn line(&self, leg: &Leg) -> Line {
        Line::new(self.at[leg.ends[0]], self.at[leg.ends[1]])
    }

    /// Every vertex of a track, in order.
    pub(crate) fn vertices(&self, track: TrackId) -> impl Iterator<Item = usize> {
        let legs = self.legs_of(track);
        [legs[0].ends[0]].into_iter().chain(legs.iter().map(|leg| leg.ends[1]))
    }

    pub(crate) fn points(&self, track: TrackId) -> Vec<Point> {
        self.vertices(track).map(|vertex| self.at[vertex]).collect()
    }

    pub(crate) fn track_lengths(&self) -> ByTrack<f64> {
        self.tracks.keys().map(|track| polyline::length(&self.points(track))).collect()
    }

    /// How far the lines turn in all, in eighths of a circle. A branching line goes its straightest way.
    pub(crate) fn turns(&self, network: &Network) -> f64 {
        let mut total = 0.0;
        for (vertex, legs) in self.around.iter().enumerate() {
            let ways: Vec<(usize, usize)> = match self.kinds[vertex] {
                NodeKind::Station(station) => self.exits(station),
                NodeKind::Port(_) => continue,
                NodeKind::Crossing | NodeKind::Waypoint => {
                    legs.iter().map(|&leg| (vertex, leg)).collect()
                }
            };
            let mut straightest: BTreeMap<LineId, usize> = BTreeMap::new();
            let lines = |leg: usize| network.lines_on(self.legs[leg].track);
            let pairs =
                (0..ways.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
            for ((from, a), (to, b)) in pairs.map(|(first, second)| (ways[first], ways[second])) {
                let turn = Direction::nearest(-self.leaving(from, a))
                    .turn_to(Direction::nearest(self.leaving(to, b)));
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
}
