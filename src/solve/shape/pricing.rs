//! Cuts the network into corridors, and prices their turns and directions from the brief.
//!
//! A turn costs by the number of lines that take it, and a direction by its angle from the sketch.

use std::f64::consts::{FRAC_PI_4, PI};
use std::sync::OnceLock;

use kurbo::{Point, Vec2};

use super::aims::Aim;
use super::corridors::{Corridor, RingTurns, TAIL_END};

use crate::geometry::{Direction, mean, turn_between};
use crate::model::{Brief, Chain, LayoutStyle, LineId, chains};
use crate::solve::chart::SPACING;
use crate::solve::graph::{NodeKind, PlaneGraph};
use crate::solve::junctions::Junctions;
use crate::solve::weights::shape::{
    ASTRAY, AT_JUNCTION, AWKWARD_EXIT, BRANCH, DRIFT, FORBIDDEN, SPOILING, STRAIGHT_ON, TAUT,
};

/// A corridor whose chord is under this share of its length is halved, to keep its detour.
const DETOUR: f64 = 0.6;
/// A part of a ring that turns by more radians than this is halved, since a course has two bends.
const WIDEST_ARC: f64 = 1.3;

/// What a reduced graph is built from.
#[derive(Clone, Copy)]
pub(super) struct Pricing<'a> {
    pub(super) brief: &'a Brief<'a>,
    pub(super) graph: &'a PlaneGraph,
    pub(super) junctions: &'a Junctions,
    pub(super) aims: &'a [Aim],
    /// Rough node positions, which show where a corridor makes a detour.
    pub(super) at: &'a [Point],
    /// Nodes that must be joints, and that are never the free end of a tail.
    pub(super) held: &'a [bool],
}

impl Pricing<'_> {
    /// The corridors' chains, with loops and detours halved and tails running outwards.
    pub(super) fn chains(&self) -> Vec<Chain> {
        let graph = self.graph;
        let changes = |node: usize| {
            let [a, b] = [0, 1].map(|side| graph.around[node][side]);
            self.aims[a].is_on_route != self.aims[b].is_on_route
                || self.aims[a].is_walk != self.aims[b].is_walk
                || graph.pieces[a].track.is_none()
                || graph.pieces[b].track.is_none()
        };
        let mut open =
            chains(graph.at.len(), &graph.edges(), |node| self.held[node] || changes(node));
        let mut done: Vec<Chain> = Vec::new();
        while let Some(mut chain) = open.pop() {
            let count = chain.edges.len();
            let (first, last) = (chain.nodes[0], chain.nodes[count]);
            let length: f64 = chain
                .nodes
                .windows(2)
                .map(|pair| self.at[pair[0]].distance(self.at[pair[1]]))
                .sum();
            let turning = chain
                .edges
                .iter()
                .zip(&chain.nodes)
                .map(|(&piece, &from)| self.bearing(piece, from));
            let is_wide_arc = self.aims[chain.edges[0]].sense != 0
                && turning
                    .clone()
                    .zip(turning.skip(1))
                    .map(|(a, b)| turn_between(a, b))
                    .sum::<f64>()
                    .abs()
                    > WIDEST_ARC;
            if count > 1
                && (first == last
                    || is_wide_arc
                    || count > 3 && self.at[first].distance(self.at[last]) < DETOUR * length)
            {
                let half = count / 2;
                open.push(Chain {
                    nodes: chain.nodes[..=half].to_vec(),
                    edges: chain.edges[..half].to_vec(),
                });
                open.push(Chain {
                    nodes: chain.nodes[half..].to_vec(),
                    edges: chain.edges[half..].to_vec(),
                });
                continue;
            }
            if self.is_free_end(first) && !self.is_free_end(last) {
                chain.nodes.reverse();
                chain.edges.reverse();
            }
            done.push(chain);
        }
        done
    }

    /// The bearing that is wanted of a piece as it leaves one of its ends.
    fn bearing(&self, piece: usize, from: usize) -> f64 {
        self.aims[piece].bearing() + PI * self.graph.pieces[piece].end_at(from) as f64
    }

    /// The ring that a piece is on, as it leaves one of its ends.
    fn ring_from(&self, piece: usize, from: usize) -> Option<RingTurns> {
        let sense = self.aims[piece].sense
            * if self.graph.pieces[piece].end_at(from) == 0 { 1 } else { -1 };
        let eighths = if self.brief.rules.style == LayoutStyle::Orthogonal { 2 } else { 1 };
        (sense != 0).then_some(RingTurns(sense * eighths))
    }

    /// Tracks leave a hub's bar squarely or fan out from its ends, and leave those free for its name.
    pub(super) fn exit_costs(&self, node: usize) -> [f32; 8] {
        let links: Vec<usize> = self.graph.around[node]
            .iter()
            .copied()
            .filter(|&piece| self.graph.is_in_bar(piece))
            .collect();
        let along = |&link: &usize| Direction::nearest(Vec2::from_angle(self.bearing(link, node)));
        let cost = |way: Direction, along: Direction| match (links.len(), along.turn_to(way)) {
            (1, 1) => SPOILING,
            (1, 4) | (2.., 1 | 3) => AWKWARD_EXIT,
            _ => 0.0,
        };
        std::array::from_fn(|way| {
            links.first().map_or(0.0, |link| cost(Direction::from_index(way), along(link)))
        })
    }

    /// For each ring through a node, the places of its two pieces there, and how it turns between them.
    pub(super) fn ring_passages(&self, node: usize) -> Vec<(usize, usize, RingTurns)> {
        let pieces = self.graph.around[node].iter().enumerate();
        let leaving: Vec<(usize, RingTurns)> = pieces
            .filter_map(|(slot, &piece)| Some((slot, self.ring_from(piece, node)?)))
            .collect();
        let lines = |slot: usize| {
            self.brief.network.lines_on(self.graph.pieces[self.graph.around[node][slot]].track)
        };
        let passage = |&(to, turns): &(usize, RingTurns)| {
            let is_same_ring = |from: &&(usize, RingTurns)| {
                from.1.0 < 0 && lines(from.0).iter().any(|line| lines(to).contains(line))
            };
            Some((leaving.iter().find(is_same_ring)?.0, to, turns))
        };
        leaving.iter().filter(|way| way.1.0 > 0).filter_map(passage).collect()
    }

    fn is_free_end(&self, node: usize) -> bool {
        self.graph.around[node].len() == 1 && !self.held[node]
    }

    pub(super) fn corridor(&self, chain: Chain, joints: [usize; 2]) -> Corridor {
        let (graph, rules) = (self.graph, &self.brief.rules);
        let mut drift: Vec<[f32; 8]> = vec![[0.0; 8]];
        let mut tolls: [f32; 8] = [0.0; 8];
        for (index, (&piece, &from)) in chain.edges.iter().zip(&chain.nodes).enumerate() {
            let (aim, reversed) = (&self.aims[piece], graph.pieces[piece].ends[0] != from);
            let bearing = self.bearing(piece, from);
            let share = graph.pieces[piece].track.map_or(1, |track| graph.tracks[track].len());

            let weight = aim.weight() * rules.drift_weight() / share as f64;
            drift.push(std::array::from_fn(|k| {
                let off = turn_between(bearing, Direction::from_index(k).angle()).abs() / FRAC_PI_4;
                drift[index][k] + (weight * DRIFT * (off + off * off)) as f32
            }));
            if let Some(way) = aim.forced.map(|way| if reversed { way.opposite() } else { way }) {
                tolls =
                    std::array::from_fn(|k| if k == way.index() { 0.0 } else { 2.0 * FORBIDDEN });
            }
        }
        let is_forced = tolls.iter().any(|&toll| toll > 0.0);
        let is_orthogonal = rules.style == LayoutStyle::Orthogonal && !is_forced;
        if is_orthogonal {
            tolls = std::array::from_fn(|k| if k % 2 == 1 { FORBIDDEN } else { 0.0 });
        }
        let ends = [chain.nodes[0], chain.nodes[chain.edges.len()]];
        let end_toll = |node: usize| {
            if is_orthogonal && graph.around[node].len() > 4 { AWKWARD_EXIT } else { f32::MAX }
        };
        let is_passage =
            graph.pieces[chain.edges[0]].track.is_none() && !graph.is_in_bar(chain.edges[0]);
        let diagonal = std::f32::consts::SQRT_2;
        Corridor {
            patterns: OnceLock::new(),
            joints,
            slots: [0; 2],

            is_tail: self.is_free_end(ends[1]),
            is_on_route: self.aims[chain.edges[0]].is_on_route,
            bar: self.aims[chain.edges[0]].forced.filter(|_| graph.is_in_bar(chain.edges[0])),
            ring: self.ring_from(chain.edges[0], ends[0]),
            rail: None,
            astray_price: ASTRAY,
            least_length: 0.0,
            crush_price: 0.0,
            tautness: if self.aims[chain.edges[0]].is_walk || is_passage { TAUT } else { 1.0 },
            wanted_length: chain.edges.iter().map(|&piece| self.aims[piece].length as f32).sum(),
            worth: [self.level_worth(&chain), diagonal, 1.0, diagonal],
            turn_weights: chain.edges.iter().map(|&piece| self.turn_weight(piece)).collect(),
            drift,
            tolls,
            end_tolls: ends.map(end_toll),
            bearings: [0, chain.edges.len().saturating_sub(TAIL_END)]
                .map(|first| self.chord(&chain, first).atan2()),
            chain,
        }
    }

    /// The way that a chain is wanted to go from one of its pieces on.
    fn chord(&self, chain: &Chain, first: usize) -> Vec2 {
        let step = |(&piece, pair): (&usize, &[usize])| {
            let sketched = self.graph.at[pair[1]] - self.graph.at[pair[0]];
            sketched.hypot() * Vec2::from_angle(sketched.atan2() + self.aims[piece].twist)
        };
        chain.edges.iter().zip(chain.nodes.windows(2)).skip(first).map(step).sum()
    }

    /// Names alternate along a level run, so each needs half its width and a gap.
    fn level_worth(&self, chain: &Chain) -> f32 {
        let width = |&node: &usize| {
            let settings = &self.brief.stations.raw.get(node)?.settings;
            let setting = settings.get(1).or(settings.first())?;
            Some(
                (setting.rows.iter().map(|row| row.width).fold(0.0, f64::max) + setting.signs)
                    .min(12.0),
            )
        };
        let needed = 0.5 * mean(chain.nodes.iter().filter_map(width)) + 0.9;
        (1.0 / (1.0 + 1.1 * (needed / SPACING - 1.0).max(0.0))) as f32
    }

    fn bend_weight(&self) -> f32 {
        self.brief.rules.bend_weight() as f32
    }

    fn turn_weight(&self, piece: usize) -> f32 {
        match self.graph.pieces[piece].track {
            Some(_) if self.aims[piece].is_walk => STRAIGHT_ON,
            Some(track) => self.brief.network.tracks[track].lines.len() as f32 * self.bend_weight(),
            None => FORBIDDEN,
        }
    }

    pub(super) fn passages(&self, node: usize) -> Vec<(usize, usize, f32)> {
        let (graph, pieces) = (self.graph, &self.graph.around[node]);
        match (graph.kinds[node], pieces.len()) {
            (NodeKind::Crossing, 4) => {
                return (0..2)
                    .map(|slot| (slot, slot + 2, self.turn_weight(pieces[slot]) + STRAIGHT_ON))
                    .collect();
            }
            (_, 2) if self.aims[pieces[0]].is_walk != self.aims[pieces[1]].is_walk => {
                return vec![(0, 1, BRANCH)];
            }
            (_, 2) => {
                return vec![(0, 1, self.turn_weight(pieces[0]).min(self.turn_weight(pieces[1])))];
            }
            _ => {}
        }
        if matches!(graph.kinds[node], NodeKind::Port(_))
            && !pieces.iter().any(|&piece| graph.is_in_bar(piece))
        {
            // Its link to the hub comes last, and its tracks should lead on outwards from there.
            let link = pieces.len() - 1;
            return (0..link).map(|slot| (slot, link, STRAIGHT_ON)).collect();
        }
        let mut spanning: Vec<(LineId, usize)> = Vec::new();
        for (slot, &piece) in pieces.iter().enumerate() {
            let lines = self.brief.network.lines_on(graph.pieces[piece].track);
            spanning.extend(lines.iter().map(|&line| (line, slot)));
        }
        spanning.sort_unstable();
        let spread = |&(a, b): &(usize, usize)| {
            turn_between(graph.bearing(node, pieces[a]), graph.bearing(node, pieces[b])).abs()
        };
        let mut weights: [[f32; 8]; 8] = [[0.0; 8]; 8];
        for line in spanning.chunk_by(|a, b| a.0 == b.0) {
            let slots = line.iter().map(|&(_, slot)| slot);
            let mut pairs: Vec<(usize, usize)> = slots
                .clone()
                .flat_map(|a| slots.clone().filter(move |&b| a < b).map(move |b| (a, b)))
                .collect();
            pairs.sort_by(|a, b| spread(b).total_cmp(&spread(a)));
            let mut joined: [bool; 8] = [false; 8];
            for (rank, (a, b)) in pairs.into_iter().enumerate() {
                if !(joined[a] && joined[b]) {
                    weights[a][b] +=
                        self.bend_weight() * if rank == 0 { AT_JUNCTION } else { BRANCH };
                    (joined[a], joined[b]) = (true, true);
                }
            }
        }
        let all = (0..8).flat_map(|a| (0..8).map(move |b| (a, b, weights[a][b])));
        all.filter(|passage| passage.2 > 0.0).collect()
    }
}
