//! What a professional would mend on a map that is valid. It is counted here, and priced by the score.

use kurbo::{Line, Point, Rect, Vec2};

use super::chart::Chart;
use super::context::Context;
use super::label::Labels;
use super::lengths::{Balance, mirrored};
use crate::geometry::{Direction, near_pairs, polyline, turn, turn_between};
use crate::model::{LayoutStyle, LineId, Run, StationId, TrackId};

/// A turn within this many em of a station lies under its symbol.
const UNDER_SYMBOL: f64 = 0.8;
/// Half the least turn that an octilinear line can make, in radians.
const TURNING: f64 = std::f64::consts::FRAC_PI_8;
/// Opposite bends nearer than this many em read as one wobble.
const ZIGZAG: f64 = 4.0;
/// A tail is known by the bearing of its last few stops, and is astray beyond this many radians.
const TAIL_STOPS: usize = 4;
const ASTRAY: f64 = std::f64::consts::FRAC_PI_3;
/// Parallel tracks need this many em between them, if they run together for longer than that.
const CLEAR_APART: f64 = 1.2;
/// Diagonals of a ring that differ by more than this many em are seen to.
const LOPSIDED: f64 = 0.8;
const MISLEADING: f64 = 8.0;
/// A tail astray costs this much more for each station, since the type that it buys is counted so too.
const ASTRAY_A_STATION: f64 = 0.15;
/// One is enough to lose a ring its symmetry.
pub(crate) const DENT: f64 = 30.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flaws {
    /// Stations under whose symbol a line turns.
    hidden_turns: usize,
    zigzags: usize,
    /// Right angles between two diagonals.
    vees: usize,
    /// Tails that point away from their sketched bearing.
    astray: usize,
    /// Pairs of tracks that are neither a bundle nor clear of each other.
    crowded: usize,
    /// Tilted names with no neighbour that is tilted the same way.
    lone_tilts: usize,
    /// Turns and sides that keep a ring from being convex and mirrored.
    dents: usize,
}

impl Flaws {
    pub(crate) fn of(context: &Context, chart: &Chart, labels: &Labels) -> Self {
        let bends: Vec<Vec<Bend>> =
            context.runs.iter().map(|run| bends(context, chart, run)).collect();
        let is_zigzag = |pair: &&[Bend]| {
            pair[0].turn * pair[1].turn < 0.0 && pair[0].at.distance(pair[1].at) < ZIGZAG
        };
        let around = context.brief.network.tracks_by_station();
        let hides_a_turn = |&(station, tracks): &(StationId, &Vec<TrackId>)| {
            hides_a_turn(context, chart, station, tracks)
        };
        Self {
            hidden_turns: around.iter_enumerated().filter(hides_a_turn).count(),
            zigzags: bends.iter().flat_map(|bends| bends.windows(2)).filter(is_zigzag).count(),
            vees: bends.iter().flatten().filter(|bend| bend.is_vee()).count(),
            astray: context.runs.iter().map(|run| ends_astray(context, chart, run)).sum(),
            crowded: crowded(chart),
            lone_tilts: lone_tilts(context, labels),
            dents: dents(context, chart),
        }
    }

    /// Those that mislead count for more than those that are only untidy.
    pub(crate) fn weighed(self, stations: f64) -> f64 {
        let Self { hidden_turns, zigzags, vees, astray, crowded, lone_tilts, dents } = self;
        (hidden_turns + zigzags + vees + crowded) as f64
            + MISLEADING * (astray + lone_tilts) as f64
            + ASTRAY_A_STATION * stations * astray as f64
            + DENT * dents as f64
    }
}

struct Bend {
    at: Point,
    arrival: Vec2,
    /// In radians, clockwise.
    turn: f64,
}

impl Bend {
    fn is_vee(&self) -> bool {
        Direction::nearest(self.arrival).is_diagonal() && self.turn.abs() > 3.0 * TURNING
    }
}

/// A track's points, starting at one of its stations.
fn points_from(context: &Context, chart: &Chart, track: TrackId, station: StationId) -> Vec<Point> {
    let mut points = chart.points(track);
    if context.brief.network.tracks[track].from != station {
        points.reverse();
    }
    points
}

fn bends(context: &Context, chart: &Chart, run: &Run) -> Vec<Bend> {
    let steps = run.tracks.iter().zip(&run.stations);
    let mut points: Vec<Point> =
        steps.flat_map(|(&track, &from)| points_from(context, chart, track, from)).collect();
    points.dedup();
    let bend =
        |p: &[Point]| Bend { at: p[1], arrival: p[1] - p[0], turn: turn(p[1] - p[0], p[2] - p[1]) };
    points.windows(3).map(bend).filter(|bend| bend.turn.abs() > TURNING).collect()
}

fn hides_a_turn(context: &Context, chart: &Chart, station: StationId, tracks: &[TrackId]) -> bool {
    let mut ways: Vec<(LineId, Vec2)> = Vec::new();
    for &track in tracks {
        let points = points_from(context, chart, track, station);
        let reach = UNDER_SYMBOL.min(0.45 * polyline::length(&points));
        let way = polyline::point_at(&points, 1.01 * reach) - polyline::point_at(&points, reach);
        ways.extend(context.brief.network.tracks[track].lines.iter().map(|&line| (line, way)));
    }
    ways.sort_by_key(|way| way.0);
    ways.chunk_by(|a, b| a.0 == b.0).any(|line| {
        let runs_through =
            |a: &(LineId, Vec2)| line.iter().any(|b| turn(-a.1, b.1).abs() < TURNING);
        line.len() > 1 && !line.iter().any(runs_through)
    })
}

pub(crate) fn dents(context: &Context, chart: &Chart) -> usize {
    context.rings.iter().map(|ring| dents_in(context, chart, ring)).sum()
}

fn dents_in(context: &Context, chart: &Chart, ring: &Run) -> usize {
    // Its first track comes again, for the turn where it closes.
    let twice = Run {
        stations: [&ring.stations[..], &ring.stations[1..2]].concat(),
        tracks: [&ring.tracks[..], &ring.tracks[..1]].concat(),
    };
    let sharpest =
        if context.brief.rules.style == LayoutStyle::Orthogonal { 5.0 } else { 3.0 } * TURNING;
    let wrong = bends(context, chart, &twice)
        .into_iter()
        .filter(|bend| !(0.0..sharpest).contains(&bend.turn));
    // The lines across an octagon may not let its diagonals be equal.
    let is_unmet = |balance: &&Balance| {
        balance
            .terms
            .iter()
            .map(|&(vertex, along)| along.dot(chart.at[vertex].to_vec2()))
            .sum::<f64>()
            .abs()
            > LOPSIDED
    };
    wrong.count() + mirrored(chart, ring).iter().filter(is_unmet).count()
}

fn ends_astray(context: &Context, chart: &Chart, run: &Run) -> usize {
    let (last, stops) = (run.tracks.len(), TAIL_STOPS.min(run.tracks.len()));
    let is_astray = |&(inner, end, track): &(usize, usize, usize)| {
        let (inner, end) = (run.stations[inner], run.stations[end]);
        let drawn = (chart.station(end) - chart.station(inner)).atan2();
        chart.around[end.node()].len() == 1
            && turn_between(context.bearing(run.tracks[track], inner, end), drawn).abs() > ASTRAY
    };
    [(stops, 0, 0), (last - stops, last, last - 1)].into_iter().filter(is_astray).count()
}

fn crowded(chart: &Chart) -> usize {
    let line = |leg: usize| {
        Line::new(chart.at[chart.legs[leg].ends[0]], chart.at[chart.legs[leg].ends[1]])
    };
    let boxes: Vec<Rect> =
        (0..chart.legs.len()).map(line).map(|l| Rect::from_points(l.p0, l.p1)).collect();
    let mut count = 0;
    near_pairs(&boxes, CLEAR_APART, |a, b| {
        let along = chart.legs[a].heading;
        let span = |Line { p0, p1 }| {
            let [from, to] = [p0, p1].map(|at| along.dot(at.to_vec2()));
            (from.min(to), from.max(to))
        };
        let (first, second) = (span(line(a)), span(line(b)));
        let is_beside = along.cross(chart.legs[b].heading).abs() < 0.02
            && along.cross(line(b).p0 - line(a).p0).abs() < CLEAR_APART;
        let has_stem = chart.legs[a].is_stem || chart.legs[b].is_stem;
        count += usize::from(
            !has_stem && is_beside && first.1.min(second.1) - first.0.max(second.0) > CLEAR_APART,
        );
    });
    count
}

fn lone_tilts(context: &Context, labels: &Labels) -> usize {
    let tilted = labels.tilted();
    let mut lone = tilted.clone();
    for track in &context.brief.network.tracks {
        if tilted.get(&track.from) == tilted.get(&track.to) {
            lone.remove(&track.from);
            lone.remove(&track.to);
        }
    }
    lone.len()
}
