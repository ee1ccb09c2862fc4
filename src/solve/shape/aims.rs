//! What each piece of track would like: its bearing and its length.
//!
//! A route turns its own pieces level. The others then minimise the squared differences between the
//! turns of neighbours, so that the network unrolls with it.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use typed_index_collections::ti_vec;

use kurbo::Vec2;

use crate::geometry::{Direction, GOLDEN_ANGLE, bounds, mean, turn_between};
use crate::model::{Brief, ByStation, Run};
use crate::solve::graph::{NodeKind, PlaneGraph};
use crate::solve::squares::{Effort, EliminationOrder, Squares};

/// The wish of a piece that a crossing or waypoint cuts short, in station spacings.
const CUT_LENGTH: f64 = 0.8;
/// The extra room for a junction at a piece's end, and again for each track above four there.
const JUNCTION_ROOM: f64 = 0.22;
/// The length of a walk, and of the link from a hub to a port.
const LINK_LENGTH: f64 = 0.65;
/// How much more drift counts for a track that the designer turned, and how much less for a walk.
const TURNED: f64 = 6.0;
/// The most that a ring is wanted to be wider than high, or higher than wide.
const MOST_OBLONG: f64 = 1.8;
/// How far a variant twists the bearings, in radians: under half the step between two directions.
const VARIATION: f64 = 0.3;
/// The least length of a route, in station spacings for each root of the number of stations.
const ROUTE_WIDTH: f64 = 1.6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Aim {
    /// The bearing in the sketch, after the whole map's rotation.
    pub(super) sketched: f64,
    /// How far a region, a ring or the route turns it from there.
    pub(crate) twist: f64,
    /// Whether it lies wholly in a turned region, or on a ring.
    is_turned: bool,
    pub(super) is_walk: bool,
    /// In station spacings.
    pub(super) length: f64,
    /// The way it must run, if it is on the route or in a hub's bar.
    pub(super) forced: Option<Direction>,
    /// 1 if it runs clockwise round a ring, -1 if against that, and 0 if it is on none.
    pub(super) sense: i32,
    pub(super) is_on_route: bool,
    /// Whether it is on the route, or is to be straight for another reason.
    pub(super) is_straight: bool,
}

impl Aim {
    pub(super) fn bearing(&self) -> f64 {
        self.sketched + self.twist
    }

    /// How much its drift counts.
    pub(crate) fn weight(&self) -> f64 {
        match self {
            Self { is_walk: true, .. } => 1.0 / TURNED,
            Self { is_turned: true, .. } => TURNED,
            _ => 1.0,
        }
    }

    /// Takes the bearing that the piece had in the last map, unless its place in a figure decides.
    pub(super) fn follow(&mut self, chord: Vec2) {
        if self.forced.is_none() && self.sense == 0 {
            (self.twist, self.is_turned) = (turn_between(self.sketched, chord.atan2()), false);
        }
    }

    pub(super) fn vector(&self) -> Vec2 {
        self.length * Vec2::from_angle(self.bearing())
    }
}

/// One aim for each piece of `graph`, which is already turned by the map's rotation.
pub(crate) fn aims(brief: &Brief, graph: &PlaneGraph, rings: &[Run]) -> Vec<Aim> {
    let straight = brief.straight_tracks();
    let aim = |index: usize| {
        let piece = &graph.pieces[index];
        let is_whole = piece.ends.iter().all(|&node| graph.kinds[node].station().is_some());
        let crowd: usize =
            piece.ends.iter().map(|&node| graph.around[node].len().saturating_sub(4)).sum();
        let is_junction =
            |&&node: &&usize| graph.around[node].len() > 2 && graph.kinds[node].station().is_some();
        let junctions = piece.ends.iter().filter(is_junction).count();
        let is_walk = piece.track.is_some_and(|track| brief.network.tracks[track].is_walk());
        let length = match piece.track {
            None => LINK_LENGTH,
            Some(track) if brief.is_linked(track) => {
                LINK_LENGTH * if is_whole { 1.0 } else { CUT_LENGTH }
            }
            Some(_) => {
                let room = JUNCTION_ROOM * (crowd + junctions) as f64;
                room + if is_whole { 1.0 } else { CUT_LENGTH }
            }
        };
        Aim {
            sketched: graph.bearing(piece.ends[0], index),
            twist: 0.0,
            is_turned: false,
            is_walk,
            length,
            forced: None,
            sense: 0,
            is_on_route: false,
            is_straight: piece.track.is_some_and(|track| straight.contains(&track)),
        }
    };
    let mut aims: Vec<Aim> = (0..graph.pieces.len()).map(aim).collect();
    straighten_route(brief, graph, &mut aims);
    vary(brief.rules.variant, graph, &mut aims);
    rings.iter().for_each(|ring| round_off(graph, ring, &mut aims));
    for region in brief.regions.iter().filter(|region| region.rotate != 0.0) {
        let mut inside: ByStation<bool> = ti_vec![false; brief.stations.len()];
        region.stations.iter().for_each(|&station| inside[station] = true);
        for (track, pieces) in brief.network.tracks.iter().zip(&graph.tracks) {
            let share = 0.5 * f64::from(u8::from(inside[track.from]) + u8::from(inside[track.to]));
            for aim in aims[pieces.clone()].iter_mut().filter(|aim| !aim.is_on_route) {
                aim.is_turned |= share == 1.0;
                aim.twist += share * turn_between(0.0, region.rotate.to_radians());
            }
        }
    }
    graph.bars.iter().for_each(|bar| straighten_bar(bar, &mut aims));
    aims
}

/// Twists the bearings, so that other directions come out nearest. The second variant is twisted one way
/// all over and the third the other way. The rest are twisted in waves, each of which runs another way.
fn vary(variant: u32, graph: &PlaneGraph, aims: &mut [Aim]) {
    let (whole, angle) = (bounds(graph.at.iter().copied()), GOLDEN_ANGLE * f64::from(variant));
    for (aim, piece) in
        aims.iter_mut().zip(&graph.pieces).filter(|(aim, _)| variant > 0 && !aim.is_on_route)
    {
        let across = (graph.at[piece.ends[0]].midpoint(graph.at[piece.ends[1]]) - whole.center())
            / whole.size().max_side().max(1e-9);
        aim.twist += VARIATION
            * match variant {
                1 => 1.0,
                2 => -1.0,
                _ => (3.0 * (TAU * across.dot(Vec2::from_angle(angle))).sin()).clamp(-1.2, 1.2),
            };
    }
}

/// A bar lies level or upright.
fn straighten_bar(links: &[usize], aims: &mut [Aim]) {
    let Some(&first) = links.first() else { return };
    let (sketched, way) = (
        aims[first].sketched,
        Direction::EAST.turned(2 * (aims[first].bearing() / FRAC_PI_2).round() as i32),
    );
    for &link in links {
        let aim = &mut aims[link];
        let way = if turn_between(sketched, aim.sketched).abs() < FRAC_PI_2 {
            way
        } else {
            way.opposite()
        };
        aim.twist += turn_between(aim.bearing(), way.angle());
        aim.forced = Some(way);
    }
}

/// Turns a ring's pieces to the tangents of an ellipse of its proportions.
fn round_off(graph: &PlaneGraph, ring: &Run, aims: &mut [Aim]) {
    let pieces = graph.pieces_along(&ring.stations, &ring.tracks);
    let size = bounds(ring.stations.iter().map(|station| graph.at[station.node()])).size();
    let oblong = (size.width / size.height).clamp(1.0 / MOST_OBLONG, MOST_OBLONG);
    let bearing = |&(piece, is_forward): &(usize, bool)| {
        aims[piece].sketched + if is_forward { 0.0 } else { PI }
    };
    let whole: f64 = pieces.iter().map(|piece| aims[piece.0].length).sum();
    let mut passed = 0.0;
    let angles: Vec<f64> = pieces
        .iter()
        .map(|piece| {
            passed += aims[piece.0].length;
            TAU * (passed - 0.5 * aims[piece.0].length) / whole
        })
        .collect();
    let bearings: Vec<f64> = pieces.iter().map(bearing).collect();
    let start = bearings
        .iter()
        .zip(&angles)
        .map(|(bearing, angle)| Vec2::from_angle(bearing - angle))
        .sum::<Vec2>()
        .atan2();

    for ((&(piece, is_forward), angle), bearing) in pieces.iter().zip(angles).zip(bearings) {
        let round = Vec2::from_angle(start + angle);
        aims[piece].twist = turn_between(bearing, round.y.atan2(oblong * round.x));
        (aims[piece].sense, aims[piece].is_turned) = (if is_forward { 1 } else { -1 }, true);
    }
}

/// The route's pieces in order, each with whether it runs the route's way.
fn route_pieces(brief: &Brief, graph: &PlaneGraph) -> Vec<(usize, bool)> {
    let mut pieces: Vec<(usize, bool)> = Vec::new();
    for (&from, track) in brief.route.iter().zip(brief.network.tracks_along(&brief.route)) {
        let own = graph.pieces_along(&[from], &[track]);
        let forward = own[0].1;
        let start = graph.pieces[own[0].0].ends[usize::from(!forward)];
        let end = graph.pieces[own[own.len() - 1].0].ends[usize::from(forward)];
        // At a split hub the journey also runs along the links to its two ports.
        let link = |node: usize| {
            let is_link = |&&piece: &&usize| {
                graph.pieces[piece].track.is_none() && graph.pieces[piece].ends[1] == node
            };
            graph.around[node]
                .iter()
                .find(is_link)
                .filter(|_| matches!(graph.kinds[node], NodeKind::Port(_)))
                .copied()
        };
        pieces.extend(link(start).map(|piece| (piece, true)));
        pieces.extend(own);
        pieces.extend(link(end).map(|piece| (piece, false)));
    }
    pieces
}

/// Turns the route's pieces level, and the rest of the network smoothly with them.
fn straighten_route(brief: &Brief, graph: &PlaneGraph, aims: &mut [Aim]) {
    let route = route_pieces(brief, graph);
    let Some((first, last)) =
        brief.route.first().zip(brief.route.last()).filter(|_| !route.is_empty())
    else {
        return;
    };
    let way = if graph.at[last.node()].x >= graph.at[first.node()].x {
        Direction::EAST
    } else {
        Direction::WEST
    };
    // Bearings are unwound along the journey, so that a route that curls uncurls.
    let mut unwound: Vec<f64> = Vec::new();
    for &(piece, forward) in &route {
        let bearing = aims[piece].sketched + if forward { 0.0 } else { PI };
        let before = unwound.last().copied().unwrap_or(bearing);
        unwound.push(before + turn_between(before, bearing));
    }
    let middle = mean(unwound.iter().copied());
    let level = middle + turn_between(middle, way.angle());
    let mut problem = Squares::default();
    for (&(piece, _), bearing) in route.iter().zip(&unwound) {
        problem.add(piece, 1.0);
        problem.equal(level - bearing, 1e3);
    }
    for pieces in &graph.around {
        for (&a, &b) in pieces.iter().zip(pieces.iter().cycle().skip(1)) {
            problem.add(a, 1.0);
            problem.add(b, -1.0);
            problem.equal(0.0, 1.0);
        }
    }
    let mut twists: Vec<f64> = vec![level - middle; aims.len()];
    if problem.minimise(&mut twists, &mut EliminationOrder::default(), Effort::LINEAR).is_err() {
        // The rest then turns as one. A route that this leaves bent is warned of like any other.
        twists.fill(level - middle);
    }
    aims.iter_mut().zip(twists).for_each(|(aim, twist)| aim.twist = twist);
    // The rest of the network is drawn round a route that is about as long as the map is wide.
    let width =
        ROUTE_WIDTH * (brief.stations.len() as f64 * brief.frame.aspect_ratio_width()).sqrt();
    let longer = (width / route.iter().map(|&(piece, _)| aims[piece].length).sum::<f64>()).max(1.0);
    for ((piece, forward), bearing) in route.into_iter().zip(unwound) {
        aims[piece].length *= longer;
        aims[piece].twist = level - bearing;
        aims[piece].forced = Some(if forward { way } else { way.opposite() });
        aims[piece].is_on_route = true;
    }
}
