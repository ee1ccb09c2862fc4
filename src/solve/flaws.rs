//! What a professional would mend on a map that is valid.

use std::f64::consts::FRAC_PI_8;

use kurbo::{Point, Vec2};

use super::chart::{Chart, Leg};
use super::context::Context;
use super::label::Labels;
use super::lengths::{Balance, mirrored};
use super::shape::{ASTRAY_BEYOND, TAIL_END};
use super::weights::score::{ASTRAY_A_STATION, DENT, MISLEADING};
use crate::geometry::{Direction, polyline, turn, turn_between};
use crate::model::{LayoutStyle, LineId, Run, StationId, TrackId};
use crate::solve::weights::distances::{SYMBOL_REACH, ZIGZAG};

/// What a map's flaws cost. Those that mislead count for more than those that are only untidy.
pub(crate) fn price(context: &Context, chart: &Chart, labels: &Labels) -> f64 {
    let bends: Vec<Vec<Bend>> = context.runs.iter().map(|run| bends(context, chart, run)).collect();
    let is_zigzag = |pair: &&[Bend]| {
        pair[0].turn * pair[1].turn < 0.0 && pair[0].at.distance(pair[1].at) < ZIGZAG
    };
    let around = context.brief.network.tracks_by_station();
    let hides_a_turn = |&(station, tracks): &(StationId, &Vec<TrackId>)| {
        hides_a_turn(context, chart, station, tracks)
    };
    let untidy = around.iter_enumerated().filter(hides_a_turn).count()
        + bends.iter().flat_map(|bends| bends.windows(2)).filter(is_zigzag).count()
        + bends.iter().flatten().filter(|bend| bend.is_vee()).count();
    let astray: usize = context.runs.iter().map(|run| ends_astray(context, chart, run)).sum();
    let is_off_style = |leg: &&Leg| {
        context.brief.rules.style == LayoutStyle::Orthogonal
            && leg.direction.is_some_and(Direction::is_diagonal)
    };
    let off_style = chart.legs.iter().filter(is_off_style).count();
    untidy as f64
        + MISLEADING * (astray + off_style + lone_tilts(context, labels)) as f64
        + ASTRAY_A_STATION * (context.stations() * astray) as f64
        + DENT * dents(context, chart) as f64
}

struct Bend {
    at: Point,
    arrival: Vec2,
    /// In radians, clockwise.
    turn: f64,
}

impl Bend {
    /// Whether it is a right angle between two diagonals.
    fn is_vee(&self) -> bool {
        Direction::nearest(self.arrival).is_diagonal() && self.turn.abs() > 3.0 * FRAC_PI_8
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
    points.windows(3).map(bend).filter(|bend| bend.turn.abs() > FRAC_PI_8).collect()
}

fn hides_a_turn(context: &Context, chart: &Chart, station: StationId, tracks: &[TrackId]) -> bool {
    let mut ways: Vec<(LineId, Vec2)> = Vec::new();
    for &track in tracks {
        let points = points_from(context, chart, track, station);
        let reach = SYMBOL_REACH.min(0.45 * polyline::length(&points));
        let way = polyline::point_at(&points, 1.01 * reach) - polyline::point_at(&points, reach);
        ways.extend(context.brief.network.tracks[track].lines.iter().map(|&line| (line, way)));
    }
    ways.sort_by_key(|way| way.0);
    ways.chunk_by(|a, b| a.0 == b.0).any(|line| {
        let runs_through =
            |a: &(LineId, Vec2)| line.iter().any(|b| turn(-a.1, b.1).abs() < FRAC_PI_8);
        line.len() > 1 && !line.iter().any(runs_through)
    })
}

/// The turns and sides that keep rings from being convex and mirrored.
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
        if context.brief.rules.style == LayoutStyle::Orthogonal { 5.0 } else { 3.0 } * FRAC_PI_8;
    let wrong = bends(context, chart, &twice)
        .into_iter()
        .filter(|bend| !(0.0..sharpest).contains(&bend.turn));
    // The lines across an octagon may not let its diagonals be equal.
    let is_unmet = |balance: &&Balance| {
        let terms =
            balance.terms.iter().map(|&(vertex, along)| along.dot(chart.at[vertex].to_vec2()));
        terms.sum::<f64>().abs() > SYMBOL_REACH
    };
    wrong.count() + mirrored(chart, ring).iter().filter(is_unmet).count()
}

fn ends_astray(context: &Context, chart: &Chart, run: &Run) -> usize {
    let (last, stops) = (run.tracks.len(), TAIL_END.min(run.tracks.len()));
    let is_astray = |&(inner, end, track): &(usize, usize, usize)| {
        let (inner, end) = (run.stations[inner], run.stations[end]);
        let drawn = (chart.station(end) - chart.station(inner)).atan2();
        // One with a handle points where the designer wants it.
        chart.around[end.node()].len() == 1
            && context.brief.stations[end].pin.is_none()
            && turn_between(context.bearing(run.tracks[track], inner, end), drawn).abs()
                > ASTRAY_BEYOND
    };
    [(stops, 0, 0), (last - stops, last, last - 1)].into_iter().filter(is_astray).count()
}

/// The tilted names with no neighbour that is tilted the same way.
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
