//! The network twice over: as the designer saw it on the map, and as it is sketched.

use std::collections::BTreeMap;
use std::rc::Rc;

use kurbo::{Affine, Point, Vec2};

use super::edges::Edges;
use crate::geometry::{Similarity, bounds, growth, median, polyline};
use crate::map::record::Record;
use crate::model::{LineId, Plan, StationId};
use crate::read::Sketch;

/// What it costs a new stop to be across an edge from where it was drawn. That outweighs any distance
/// and any lack of room.
pub(super) const WRONG_SIDE: f64 = 50.0;

/// Stops have today's station ids, and new ones follow. All is in the root's user units.
#[derive(Clone)]
pub(super) struct Twin {
    pub(super) stops: Vec<Stop>,
    pub(super) links: Vec<Link>,
    pub(super) strokes: Vec<SketchedStroke>,
    pub(super) edges: Rc<Edges>,
    pub(super) em: f64,
    /// The usual radius of a sketched station, and length of a sketched track.
    pub(super) radius: f64,
    pub(super) spacing: f64,
    /// How a step on the map is turned and scaled in the sketch, on the whole.
    warp: Affine,
}

#[derive(Clone, Copy)]
pub(super) struct Stop {
    /// `None` if the map does not show it.
    pub(super) on_map: Option<Point>,
    pub(super) sketched: Point,
    pub(super) radius: f64,
}

#[derive(Clone)]
pub(super) struct Link {
    pub(super) ends: [usize; 2],
    pub(super) lines: Vec<LineId>,
    /// Empty if the map does not show it.
    pub(super) on_map: Vec<Point>,
    pub(super) sketched: Vec<Point>,
}

impl Link {
    /// Its course in the sketch, from one of its ends.
    pub(super) fn sketched_from(&self, start: usize) -> Vec<Point> {
        let points = self.sketched.iter().copied();
        if self.ends[0] == start { points.collect() } else { points.rev().collect() }
    }
}

#[derive(Clone)]
pub(super) struct SketchedStroke {
    pub(super) line: LineId,
    pub(super) points: Vec<Point>,
    pub(super) width: f64,
}

impl Twin {
    /// `moved` is how the whole map has been moved since it was drawn.
    pub(super) fn new(sketch: &Sketch, record: &Record, plan: &Plan, moved: Affine) -> Self {
        let (was, network) = (record.identify(sketch), &sketch.network);
        let stop = |station: StationId| Stop {
            on_map: was[station].and_then(|was| Some(moved * record.stations[was].at?)),
            sketched: network.stations[station],
            radius: 0.5 * sketch.stations[station].symbol.bounds().size().max_side(),
        };
        let stops: Vec<Stop> = network.stations.keys().map(stop).collect();
        let drawn: BTreeMap<[StationId; 2], &Vec<Point>> =
            plan.memory.asked.tracks.iter().map(|track| track.ends).zip(&plan.tracks).collect();
        let on_map = |[from, to]: [StationId; 2]| {
            let forward = drawn.get(&[was[from]?, was[to]?]).map(|points| points.to_vec());
            let points = forward.or_else(|| {
                Some(drawn.get(&[was[to]?, was[from]?])?.iter().rev().copied().collect())
            })?;
            Some(points.into_iter().map(|at| moved * at).collect())
        };
        let links = network.tracks.iter().map(|track| Link {
            ends: [track.from.node(), track.to.node()],
            lines: track.lines.clone(),
            on_map: on_map([track.from, track.to]).unwrap_or_default(),
            sketched: network.course(track),
        });
        let radius = median(sketch.stations.iter().map(|station| station.symbol.radius()))
            .unwrap_or(1.0)
            .max(1e-9);
        let mut strokes: Vec<SketchedStroke> = Vec::new();
        for (line, piece) in sketch
            .lines
            .iter_enumerated()
            .flat_map(|(id, line)| line.pieces.iter().map(move |piece| (id, piece)))
        {
            let polylines = piece.polylines(0.1 * radius).into_iter();
            strokes.extend(polylines.map(|polyline| SketchedStroke {
                line,
                points: polyline.points,
                width: piece.stroke_width(),
            }));
        }
        let pairs: Vec<(Point, Point)> =
            stops.iter().filter_map(|stop| Some((stop.on_map?, stop.sketched))).collect();
        Self {
            warp: Similarity::fitted(&pairs).map_or(Affine::IDENTITY, |fitted| {
                Affine::rotate(fitted.turn).then_scale(fitted.scale)
            }),
            stops,
            links: links.collect(),
            strokes,
            edges: Rc::default(),
            em: record.type_size * growth(moved),
            radius,
            spacing: network.usual_length(),
        }
    }

    pub(super) fn on_map(&self) -> impl Iterator<Item = (usize, Point)> + Clone + '_ {
        self.stops.iter().enumerate().filter_map(|(number, stop)| Some((number, stop.on_map?)))
    }

    /// The links that a dot at this place on the map lies on, each with the share of the way along it.
    pub(super) fn links_under(&self, at: Point) -> Vec<(usize, f64)> {
        /// In em, for a single line and for each further one on the track.
        const ON_TRACK: [f64; 2] = [0.55, 0.18];
        let under = |(number, link): (usize, &Link)| {
            let reach = self.em * (ON_TRACK[0] + ON_TRACK[1] * (link.lines.len() - 1) as f64);
            let (course, length) = (&link.on_map, || polyline::length(&link.on_map).max(1e-12));
            let is_on =
                polyline::segments(course).any(|leg| polyline::distance_to(leg, at) <= reach);
            is_on.then(|| (number, polyline::distance_along(course, at) / length()))
        };
        self.links.iter().enumerate().filter_map(under).collect()
    }

    /// About where a place on the map is in the sketch, judging by the stations round it.
    pub(super) fn guess(&self, at: Point) -> Point {
        let (mut sum, mut weights) = (Vec2::ZERO, 0.0);
        for (stop, on_map) in self.on_map() {
            let weight = ((on_map.distance(at) / self.em).powi(4) + 1e-3).recip();
            sum += weight
                * (self.stops[stop].sketched.to_vec2()
                    + (self.warp * (at - on_map).to_point()).to_vec2());
            weights += weight;
        }
        if weights > 0.0 { (sum / weights).to_point() } else { at }
    }

    /// The largest dot at a place in the sketch that meets no station, and no line but its `own`.
    pub(super) fn room(&self, at: Point, own: &[LineId]) -> f64 {
        /// What is kept of that, for the rounding of numbers and curves.
        const SAFE: f64 = 0.75;
        let to_stops = self.stops.iter().map(|stop| stop.sketched.distance(at) - stop.radius);
        let to_strokes =
            self.strokes.iter().filter(|stroke| !own.contains(&stroke.line)).map(|stroke| {
                let gap = polyline::nearest(&stroke.points, at).distance(at);
                (0.5 * gap).min(gap - 0.5 * stroke.width)
            });
        SAFE * to_stops.chain(to_strokes).fold(f64::INFINITY, f64::min)
    }

    /// Puts a stop on a link, about so far along it. `None` if the sketch has no room for one.
    pub(super) fn split(&mut self, number: usize, share: f64, on_map: Point) -> Option<usize> {
        let link = self.links[number].clone();
        let length = polyline::length(&link.sketched);
        let stop_at = |share: f64| {
            // The lines of a track may be sketched side by side.
            let on_track = polyline::point_at(&link.sketched, share * length);
            let foot = |line: &LineId| {
                let feet = self
                    .strokes
                    .iter()
                    .filter(|stroke| stroke.line == *line)
                    .map(|stroke| polyline::nearest(&stroke.points, on_track));
                feet.min_by(|a, b| a.distance(on_track).total_cmp(&b.distance(on_track)))
                    .unwrap_or(on_track)
            };
            let feet: Vec<Point> = link.lines.iter().map(foot).collect();
            let sketched = bounds(feet.iter().copied()).center();
            let least = 0.6
                * feet.iter().map(|foot| foot.distance(sketched)).fold(0.1 * self.radius, f64::max);
            let radius = self.radius.max(least).min(self.room(sketched, &link.lines));
            (radius >= least).then_some((share, Stop { on_map: Some(on_map), sketched, radius }))
        };
        // Between each two edges that the sketched track crosses, and its ends, one place is tried too.
        let crossings = self.edges.sketched.crossings(&link.sketched);
        let mut edges: Vec<f64> = crossings.iter().map(|crossing| crossing.1 / length).collect();
        edges.extend([0.0, 1.0]);
        edges.sort_by(f64::total_cmp);
        let between = edges.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let shares = (1..20).map(|step| f64::from(step) / 20.0).chain(between);
        let shares = [share.clamp(0.15, 0.85)].into_iter().chain(shares);
        let way = polyline::part(&link.on_map, 0.0, share * polyline::length(&link.on_map));
        let crossed = self.edges.on_map.crossed(&way);
        let fault = |(other, stop): &(f64, Stop)| {
            let way = [polyline::part(&link.sketched, 0.0, other * length), vec![stop.sketched]];
            let is_astray = self.edges.sketched.crossed(&way.concat()) != crossed;
            let is_on_edge =
                crossings.iter().any(|own| (own.1 - other * length).abs() < stop.radius);
            WRONG_SIDE * f64::from(is_astray)
                + f64::from(is_on_edge)
                + (other - share).abs()
                + (1.0 - stop.radius / self.radius).max(0.0)
        };
        let (sketched_share, stop) =
            shares.filter_map(stop_at).min_by(|a, b| fault(a).total_cmp(&fault(b)))?;
        let halves = |points: &[Point], share: f64| {
            let length = polyline::length(points);
            [
                polyline::part(points, 0.0, share * length),
                polyline::part(points, share * length, length),
            ]
        };
        let ([map_first, map_second], [first, second]) =
            (halves(&link.on_map, share), halves(&link.sketched, sketched_share));
        let new = self.stops.len();
        self.stops.push(stop);
        self.links[number] = Link {
            ends: [link.ends[0], new],
            lines: link.lines.clone(),
            on_map: map_first,
            sketched: first,
        };
        self.links.push(Link {
            ends: [new, link.ends[1]],
            lines: link.lines,
            on_map: map_second,
            sketched: second,
        });
        Some(new)
    }

    pub(super) fn link_between(&self, a: usize, b: usize) -> Option<usize> {
        self.links.iter().position(|link| link.ends == [a, b] || link.ends == [b, a])
    }
}
