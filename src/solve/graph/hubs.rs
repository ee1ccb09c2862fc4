//! A node has eight directions, so a station with more tracks gets ports under its one symbol.
//!
//! They lie in a straight row, which is drawn as a bar. Each has a track on either side, and the
//! two at the ends have a second. The tracks keep their order.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use kurbo::{Line, Vec2};

use super::{NodeKind, Piece, PlaneGraph};
use crate::geometry::{Direction, polyline};
use crate::model::{StationId, TrackId};

/// The directions on one side of a straight line.
const TRACKS_A_SIDE: usize = 3;
/// Just under half a circle: a wider fan could not move off the hub without crossing itself.
const WIDEST_FAN: f64 = 2.9;
/// The share of the free room round a hub that its row of ports starts in.
const ROW_SHARE: f64 = 0.02;

/// `route` has the tracks of the journey that is to be level.
pub(crate) fn split(graph: &mut PlaneGraph, route: &[TrackId]) {
    for hub in 0..graph.at.len() {
        if let NodeKind::Station(station) = graph.kinds[hub]
            && graph.around[hub].len() > Direction::COUNT
        {
            let is_routed = |piece: &&usize| {
                graph.pieces[**piece].track.is_some_and(|track| route.contains(&track))
            };
            let routed: Vec<usize> = graph.around[hub].iter().filter(is_routed).copied().collect();
            add_bar(graph, station, &routed);
        }
    }
}

/// The pieces on each side of an axis through the hub, from the end that it points to.
fn sides(graph: &PlaneGraph, hub: usize, axis: f64) -> [Vec<usize>; 2] {
    let off = |piece: usize| (graph.bearing(hub, piece) - axis).rem_euclid(TAU);
    let mut pieces = graph.around[hub].clone();
    pieces.sort_by(|&a, &b| off(a).total_cmp(&off(b)));
    let mut left = pieces.split_off(pieces.partition_point(|&piece| off(piece) < PI));
    left.reverse();
    [pieces, left]
}

/// A bar lies level or upright, whichever is shorter. A route crosses it at the station.
fn bar_axis(graph: &PlaneGraph, hub: usize, routed: &[usize]) -> f64 {
    let length = |axis: f64| sides(graph, hub, axis).iter().map(Vec::len).max();
    match *routed {
        [from, to] => graph.bearing(hub, from) + 0.5 * sweep(graph, hub, from, to),
        [only] => graph.bearing(hub, only) + FRAC_PI_2,
        _ if length(FRAC_PI_2) <= length(0.0) => FRAC_PI_2,
        _ => 0.0,
    }
}

fn add_bar(graph: &mut PlaneGraph, station: StationId, routed: &[usize]) {
    let hub = station.node();
    let axis = bar_axis(graph, hub, routed);
    let sides = sides(graph, hub, axis);
    let middles = sides
        .each_ref()
        .map(|side| side.iter().position(|piece| routed.contains(piece)).unwrap_or(side.len() / 2));
    let step =
        ROW_SHARE * free_radius(graph, hub, &graph.around[hub]) / graph.around[hub].len() as f64;
    let mut bar: Vec<usize> = Vec::new();
    for (is_ahead, way) in [(true, Vec2::from_angle(axis)), (false, -Vec2::from_angle(axis))] {
        // The pieces of each side on this arm, from the middle outwards.
        let arms = [0, 1].map(|side| -> Vec<usize> {
            let (ahead, rest) = sides[side].split_at(middles[side]);
            if is_ahead {
                ahead.iter().rev().copied().collect()
            } else {
                rest.iter().skip(1).copied().collect()
            }
        });
        let most = arms[0].len().max(arms[1].len());
        let mut ports: Vec<usize> = vec![hub];
        for place in 1..most {
            let port =
                graph.add(graph.at[hub] + place as f64 * step * way, NodeKind::Port(station));
            bar.push(graph.pieces.len());
            graph.pieces.push(Piece { ends: [ports[place - 1], port], track: None });
            ports.push(port);
        }
        for arm in &arms {
            for (rank, &piece) in (1..).zip(arm) {
                let port = ports[(rank * most / arm.len()).min(most - 1)];
                graph.pieces[piece].ends =
                    graph.pieces[piece].ends.map(|end| if end == hub { port } else { end });
            }
        }
    }
    graph.bars.push(bar);
    graph.sort_around();
}

/// The angle from one of a hub's pieces clockwise to another.
fn sweep(graph: &PlaneGraph, hub: usize, from: usize, to: usize) -> f64 {
    (graph.bearing(hub, to) - graph.bearing(hub, from)).rem_euclid(TAU)
}

/// Moves a clockwise fan of pieces to a new port, and returns the link for the hub's own list.
fn add_port(
    graph: &mut PlaneGraph,
    hub: usize,
    station: StationId,
    fan: &[usize],
    step: f64,
) -> usize {
    let middle = graph.bearing(hub, fan[0]) + 0.5 * sweep(graph, hub, fan[0], fan[fan.len() - 1]);
    let port = graph.add(graph.at[hub] + step * Vec2::from_angle(middle), NodeKind::Port(station));
    for &piece in fan {
        graph.pieces[piece].ends =
            graph.pieces[piece].ends.map(|end| if end == hub { port } else { end });
    }
    let link = graph.pieces.len();
    graph.pieces.push(Piece { ends: [hub, port], track: None });
    graph.around.push([fan, &[link]].concat());
    link
}

/// What runs straight through a station.
#[derive(Clone, Copy)]
pub(crate) enum Passage {
    /// It may run along the link to a port.
    Route,
    /// It must pass the station itself.
    Course,
}

/// Lets a line run straight between two tracks of a station with over three others on one side.
pub(crate) fn open_passage(
    graph: &mut PlaneGraph,
    station: StationId,
    tracks: [TrackId; 2],
    passage: Passage,
) {
    let hub = station.node();
    for [from, to] in [tracks, [tracks[1], tracks[0]]] {
        let mut pieces = graph.around[hub].clone();
        let place = |pieces: &[usize], track| {
            pieces.iter().position(|&piece| graph.pieces[piece].track == Some(track))
        };
        let Some(first) = place(&pieces, from) else { return };
        pieces.rotate_left(first);
        let Some(last) = place(&pieces, to).filter(|&last| last > TRACKS_A_SIDE + 1) else {
            continue;
        };
        let count = last - TRACKS_A_SIDE;
        let firsts: Vec<usize> = match passage {
            Passage::Route => vec![0, last + 1 - count],
            Passage::Course => (1..=last - count).collect(),
        };
        let fans = firsts.into_iter().map(|first| first..first + count);
        let width = |fan: &Range<usize>| sweep(graph, hub, pieces[fan.start], pieces[fan.end - 1]);
        let narrower = fans.min_by(|a, b| width(a).total_cmp(&width(b)));
        let Some(fan) = narrower.filter(|fan| width(fan) < WIDEST_FAN) else { return };
        let step = 0.1 * free_radius(graph, hub, &pieces);
        let link = add_port(graph, hub, station, &pieces[fan.clone()], step);
        pieces.splice(fan, [link]);
        graph.around[hub] = pieces;
    }
}

/// How far from the hub the nearest other node or foreign piece is.
fn free_radius(graph: &PlaneGraph, hub: usize, own: &[usize]) -> f64 {
    let at = graph.at[hub];
    let distance = |(index, piece): (usize, &Piece)| {
        if own.contains(&index) {
            graph.at[piece.other(hub)].distance(at)
        } else {
            polyline::distance_to(Line::new(graph.at[piece.ends[0]], graph.at[piece.ends[1]]), at)
        }
    };
    graph.pieces.iter().enumerate().map(distance).fold(f64::INFINITY, f64::min)
}
