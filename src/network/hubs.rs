//! A node has eight directions, so a station with more tracks gets ports under its one symbol.

use std::f64::consts::TAU;

use kurbo::{Line, Vec2};

use super::planar::{Piece, Planar, Role};
use crate::geometry::polyline;

const DIRECTIONS: usize = 8;
/// A port's tracks leave in the five directions that do not point back at the hub.
const TRACKS_A_PORT: usize = 5;
/// Just under half a circle: a wider fan could not move off the hub without crossing itself.
const WIDEST_FAN: f64 = 2.9;

pub(super) fn split(graph: &mut Planar) {
    for node in 0..graph.at.len() {
        let Role::Station(station) = graph.roles[node] else { continue };
        // Each pass gathers at least one fan, so the count falls.
        for _ in 0..graph.around[node].len() {
            if graph.around[node].len() > DIRECTIONS {
                gather_fans(graph, node, Role::Port(station));
            }
        }
    }
}

fn gather_fans(graph: &mut Planar, hub: usize, role: Role) {
    let mut pieces: Vec<usize> = std::mem::take(&mut graph.around[hub]);
    let count = pieces.len();
    let sweep = |graph: &Planar, from: usize, to: usize| {
        (graph.bearing(hub, to) - graph.bearing(hub, from)).rem_euclid(TAU)
    };
    let gap_before =
        |index: usize| sweep(graph, pieces[(index + count - 1) % count], pieces[index]);
    let widest = (0..count).max_by(|&a, &b| gap_before(a).total_cmp(&gap_before(b))).unwrap_or(0);
    pieces.rotate_left(widest);
    let step = 0.1 * free_radius(graph, hub, &pieces);
    let fans = count.div_ceil(TRACKS_A_PORT + 1);
    for fan in 0..fans {
        let share = &pieces[fan * count / fans..(fan + 1) * count / fans];
        let fits = |&&piece: &&usize| sweep(graph, share[0], piece) < WIDEST_FAN;
        let (gathered, left) =
            share.split_at(share.iter().take(TRACKS_A_PORT).take_while(fits).count());
        if let [first, .., last] = *gathered {
            let middle = graph.bearing(hub, first) + 0.5 * sweep(graph, first, last);
            let port = graph.add(graph.at[hub] + step * Vec2::from_angle(middle), role);
            for &piece in gathered {
                graph.pieces[piece].ends =
                    graph.pieces[piece].ends.map(|end| if end == hub { port } else { end });
            }
            let link = graph.pieces.len();
            graph.pieces.push(Piece { ends: [hub, port], track: None });
            graph.around.push([gathered, &[link]].concat());
            graph.around[hub].push(link);
        } else {
            graph.around[hub].extend(gathered);
        }
        graph.around[hub].extend(left);
    }
}

/// How far from the hub the nearest other node or foreign piece is.
fn free_radius(graph: &Planar, hub: usize, own: &[usize]) -> f64 {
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
