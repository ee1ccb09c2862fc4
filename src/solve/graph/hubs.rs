//! A node has eight directions, so a station with more tracks gets ports under its one symbol.
//!
//! Neighbouring tracks are gathered in fans of under half a circle, which keeps their order.

use std::f64::consts::TAU;
use std::ops::Range;

use kurbo::{Line, Vec2};

use super::{NodeKind, Piece, PlaneGraph};
use crate::geometry::polyline;
use crate::model::{StationId, TrackId};

const DIRECTIONS: usize = 8;
/// A port's tracks leave in the five directions that do not point back at the hub.
const TRACKS_A_PORT: usize = 5;
/// The directions on one side of a straight line.
const TRACKS_A_SIDE: usize = 3;
/// Just under half a circle: a wider fan could not move off the hub without crossing itself.
const WIDEST_FAN: f64 = 2.9;

pub(crate) fn split(graph: &mut PlaneGraph) {
    for node in 0..graph.at.len() {
        let NodeKind::Station(station) = graph.kinds[node] else { continue };
        // Each pass gathers at least one fan, so the count falls.
        for _ in 0..graph.around[node].len() {
            if graph.around[node].len() > DIRECTIONS {
                gather_fans(graph, node, NodeKind::Port(station));
            }
        }
    }
}

fn gather_fans(graph: &mut PlaneGraph, hub: usize, role: NodeKind) {
    let mut pieces: Vec<usize> = std::mem::take(&mut graph.around[hub]);
    let count = pieces.len();
    let gap_before =
        |index: usize| sweep(graph, hub, pieces[(index + count - 1) % count], pieces[index]);
    let widest = (0..count).max_by(|&a, &b| gap_before(a).total_cmp(&gap_before(b))).unwrap_or(0);
    pieces.rotate_left(widest);
    let step = 0.1 * free_radius(graph, hub, &pieces);
    let fans = count.div_ceil(TRACKS_A_PORT + 1);
    for fan in 0..fans {
        let share = &pieces[fan * count / fans..(fan + 1) * count / fans];
        let fits = |&&piece: &&usize| sweep(graph, hub, share[0], piece) < WIDEST_FAN;
        let (gathered, left) =
            share.split_at(share.iter().take(TRACKS_A_PORT).take_while(fits).count());
        let stays = if gathered.len() > 1 {
            vec![add_port(graph, hub, role, gathered, step)]
        } else {
            gathered.to_vec()
        };
        graph.around[hub].extend(stays);
        graph.around[hub].extend(left);
    }
}

/// The angle from one of a hub's pieces clockwise to another.
fn sweep(graph: &PlaneGraph, hub: usize, from: usize, to: usize) -> f64 {
    (graph.bearing(hub, to) - graph.bearing(hub, from)).rem_euclid(TAU)
}

/// Moves a clockwise fan of pieces to a new port, and returns the link for the hub's own list.
fn add_port(graph: &mut PlaneGraph, hub: usize, role: NodeKind, fan: &[usize], step: f64) -> usize {
    let middle = graph.bearing(hub, fan[0]) + 0.5 * sweep(graph, hub, fan[0], fan[fan.len() - 1]);
    let port = graph.add(graph.at[hub] + step * Vec2::from_angle(middle), role);
    for &piece in fan {
        graph.pieces[piece].ends =
            graph.pieces[piece].ends.map(|end| if end == hub { port } else { end });
    }
    let link = graph.pieces.len();
    graph.pieces.push(Piece { ends: [hub, port], track: None });
    graph.around.push([fan, &[link]].concat());
    link
}

/// Lets a line run straight between two tracks of a station with over three others on one side.
pub(crate) fn open_passage(graph: &mut PlaneGraph, station: StationId, tracks: [TrackId; 2]) {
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
        let fans = [0..count, last + 1 - count..last + 1];
        let width = |fan: &Range<usize>| sweep(graph, hub, pieces[fan.start], pieces[fan.end - 1]);
        let narrower = fans.into_iter().min_by(|a, b| width(a).total_cmp(&width(b)));
        let Some(fan) = narrower.filter(|fan| width(fan) < WIDEST_FAN) else { return };
        let step = 0.1 * free_radius(graph, hub, &pieces);
        let link = add_port(graph, hub, NodeKind::Port(station), &pieces[fan.clone()], step);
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
