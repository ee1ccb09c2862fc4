//! The curvilinear style: an octilinear chart relaxed into smooth lines, and drawn as fair curves.
//!
//! The energy is that of "Interactive Metro Map Editing": even angles at junctions, little bending
//! along lines, and bearings near the sketch's. Starting from the octilinear map keeps it valid.

use kurbo::{Affine, CubicBez, Point, Shape as _, Vec2, flatten};

use super::smooth::PLACE_WEIGHT;
use crate::geometry::{Direction, unit};
use crate::model::{ByTrack, Network, Run, StationId, TrackId};
use crate::solve::chart::{Chart, Leg};
use crate::solve::graph::NodeKind;
use crate::solve::lengths::elliptic;
use crate::solve::squares::{Breakdown, Mesh, Squares, add_point, want_point, want_vector};
use crate::solve::weights::distances::SYMBOL_REACH;

/// The longest leg of a curve, in em.
const LONGEST_LEG: f64 = 1.6;
/// The square of the distance in em over which a corner is spread.
const STIFFNESS: f64 = 22.0;
/// How much of its way back to the sketch's bearing a track goes.
const GEOGRAPHY: f64 = 0.4;
/// Steps towards the curves. Only one that a crossing has cut short is followed by another.
const STEPS: usize = 5;

/// `bearing` is the one that is wanted of a track, unless it must stay as it is. Each of `rings` becomes an ellipse.
pub(crate) fn curved(
    chart: &Chart,
    network: &Network,
    rings: &[Run],
    bearing: impl Fn(TrackId) -> Option<f64>,
) -> Result<Chart, Breakdown> {
    let mut chart = chart.subdivided(LONGEST_LEG);
    let edges = chart.edges();
    let balances: Vec<_> = rings.iter().flat_map(|ring| elliptic(&chart, ring)).collect();
    let mut mesh = Mesh::new(chart.at.clone(), &edges, SYMBOL_REACH);
    for _ in 0..STEPS {
        let mut problem = Squares::default();
        for leg in &chart.legs {
            let length = chart.at[leg.ends[0]].distance(chart.at[leg.ends[1]]);
            let sketched = leg.track.and_then(&bearing).map(Vec2::from_angle);
            let heading = sketched
                .filter(|way| way.dot(leg.heading) > 0.5)
                .map_or(leg.heading, |way| leg.heading.lerp(way, GEOGRAPHY));
            let sideways = if sketched.is_some() { 1.0 } else { 1e4 };
            want_vector(
                &mut problem,
                leg.ends,
                length * unit(heading),
                [3.0 / length, sideways / length],
            );
        }
        for (vertex, &at) in chart.at.iter().enumerate() {
            want_point(&mut problem, vertex, at, PLACE_WEIGHT);
            want_angles(&mut problem, &chart, network, vertex);
        }
        for balance in &balances {
            balance
                .terms
                .iter()
                .for_each(|&(vertex, along)| add_point(&mut problem, vertex, along));
            problem.equal(0.0, balance.weight);
        }
        if mesh.step(problem)? == 1.0 {
            break;
        }
    }
    chart.at = mesh.at;
    for Leg { ends, heading, direction, track, .. } in &mut chart.legs {
        let way = chart.at[ends[1]] - chart.at[ends[0]];
        *direction = Direction::matching(way, 0.1)
            .filter(|_| track.is_some_and(|track| bearing(track).is_none()));
        *heading = direction.map_or(unit(way), Direction::unit);
    }
    Ok(chart)
}

/// Lines go straight through a vertex, and the legs at a junction keep the angles between them.
fn want_angles(problem: &mut Squares, chart: &Chart, network: &Network, vertex: usize) {
    let legs = &chart.around[vertex];
    for (place, &a) in legs.iter().enumerate() {
        for &b in &legs[place + 1..] {
            let (first, second) = (chart.leaving(vertex, a), chart.leaving(vertex, b));
            let lines = |leg: usize| network.lines_on(chart.legs[leg].track);
            let is_through =
                first.dot(second) < -0.5 && lines(a).iter().any(|line| lines(b).contains(line));
            let (angle, weight) = match (legs.len(), is_through, chart.kinds[vertex]) {
                (2, ..) => (std::f64::consts::PI, 1.0),
                (_, true, NodeKind::Station(_) | NodeKind::Crossing) => (std::f64::consts::PI, 0.7),
                _ => (
                    second.atan2() - first.atan2(),
                    if first.dot(second) > 0.5 { 2.0 } else { 0.15 },
                ),
            };
            let ends = [a, b].map(|leg| chart.far_end(vertex, leg));
            let lengths = ends.map(|end| chart.at[end].distance(chart.at[vertex]).max(0.2));
            for axis in [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)] {
                let factors = [
                    -(Affine::rotate(-angle) * axis.to_point()).to_vec2() / lengths[0],
                    axis / lengths[1],
                ];
                for (end, factor) in ends.into_iter().zip(factors) {
                    add_point(problem, end, factor);
                    add_point(problem, vertex, -factor);
                }
                problem.equal(0.0, weight * STIFFNESS * 2.0 / (lengths[0] + lengths[1]));
            }
        }
    }
}

/// Each track as a flattened spline through its points, which runs on smoothly into the next track. Those
/// that are `level`, or otherwise straight, stay so.
pub(crate) fn faired(
    network: &Network,
    tracks: &ByTrack<Vec<Point>>,
    level: &[TrackId],
    tolerance: f64,
) -> ByTrack<Vec<Point>> {
    let around = network.tracks_by_station();
    let leaving = |station: StationId, track: TrackId| {
        let points = &tracks[track];
        let last = points.len() - 1;
        unit(if network.tracks[track].from == station {
            points[1] - points[0]
        } else {
            points[last - 1] - points[last]
        })
    };
    let tangent = |station: StationId, track: TrackId| {
        let own = leaving(station, track);
        let shares_line = |&&other: &&TrackId| {
            network.tracks[other]
                .lines
                .iter()
                .any(|line| network.tracks[track].lines.contains(line))
        };
        let others = around[station].iter().filter(shares_line);
        let onward = (others.map(|other| (leaving(station, *other), level.contains(other))))
            .min_by(|a, b| a.0.dot(own).total_cmp(&b.0.dot(own)))
            .filter(|(way, _)| way.dot(own) < -0.88 && !level.contains(&track));
        onward.map_or(own, |(onward, is_level)| if is_level { -onward } else { unit(own - onward) })
    };
    let fair = |(track, points): (TrackId, &Vec<Point>)| {
        let mut tangents: Vec<Vec2> = vec![tangent(network.tracks[track].from, track)];
        tangents.extend(points.windows(3).map(|p| unit(unit(p[1] - p[0]) + unit(p[2] - p[1]))));
        tangents.push(-tangent(network.tracks[track].to, track));
        let inner = points.windows(2).zip(tangents.windows(2)).flat_map(|(ends, ways)| {
            let third = ends[0].distance(ends[1]) / 3.0;
            let curve = CubicBez::new(
                ends[0],
                ends[0] + third * ways[0],
                ends[1] - third * ways[1],
                ends[1],
            );
            let mut points: Vec<Point> = Vec::new();
            flatten(curve.path_elements(0.0), tolerance, |element| {
                points.extend(element.end_point())
            });
            points.into_iter().skip(1)
        });
        [points[0]].into_iter().chain(inner).collect()
    };
    tracks.iter_enumerated().map(fair).collect()
}
