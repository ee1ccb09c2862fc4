//! The network contracted to joints and corridors, and what each way of drawing a corridor costs.
//!
//! That is its turns, its drift, its departure from the wanted length, and its legs that are too
//! short.

use std::sync::{Arc, OnceLock};

use kurbo::{Point, Vec2};

use super::course::{Course, MOST_LEGS};
use super::patterns::Patterns;
use super::pricing::Pricing;
use crate::geometry::{Direction, turn_between};
use crate::model::Chain;
use crate::solve::chart::SPACING;
use crate::solve::graph::NodeKind;
use crate::solve::junctions::Junction;
use crate::solve::weights::distances::ZIGZAG;
use crate::solve::weights::shape::{CORNER, CRAMPED, SPOILING, TOO_LONG, TOO_SHORT, TURN, UNTIDY};

/// The share of its toll that a leg in a forbidden direction pays again for each station spacing of its length.
const TOLL_A_SPACING: f32 = 0.5;

/// A tail is known by its whole chord, and by that of its last few pieces.
pub(crate) const TAIL_END: usize = 4;
/// It is astray if such a chord is this many radians off the sketch's. The search steers clear from two thirds of that.
pub(crate) const ASTRAY_BEYOND: f64 = std::f64::consts::FRAC_PI_3;

/// The eighths clockwise by which a ring turns at each of its corners, so that it is convex and has
/// every side of an octagon, or of a rectangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct RingTurns(pub(super) i32);

impl RingTurns {
    pub(super) fn cost(self, from: Direction, to: Direction) -> f32 {
        let turn = from.eighths_to(to);
        if turn * self.0 < 0 || turn.abs() > self.0.abs() { SPOILING } else { 0.0 }
    }
}

/// Which end of which corridor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct End {
    pub(super) corridor: usize,
    pub(super) end: usize,
}

/// A node that the search moves.
#[derive(Clone, Debug)]
pub(super) struct Joint {
    pub(super) node: usize,
    /// Clockwise.
    pub(super) ends: Vec<End>,
    /// Pairs of places in `ends` that lines pass between, and how many do.
    pub(super) passages: Vec<(usize, usize, f32)>,
    /// The same for rings, and how each should turn.
    pub(super) ring_passages: Vec<(usize, usize, RingTurns)>,
    /// What it costs a corridor to leave in each direction.
    pub(super) exit_costs: [f32; 8],
    pub(super) has_name: bool,
    /// Whether it cannot slide away from a bend when the lengths are fitted.
    pub(super) is_pinned: bool,
    /// On rails, the only way that it can move. Zero at their end.
    pub(super) slide: Option<Vec2>,
    pub(super) junction: Option<Arc<Junction>>,
}

/// A chain of pieces between two joints.
#[derive(Clone, Debug)]
pub(super) struct Corridor {
    pub(super) joints: [usize; 2],
    /// The joints' places for it in their `ends`.
    pub(super) slots: [usize; 2],
    pub(super) chain: Chain,
    /// Its far end is free, and lies wherever its course ends.
    pub(super) is_tail: bool,
    pub(super) is_on_route: bool,
    /// The way it must run, if it is a link in a hub's bar.
    pub(super) bar: Option<Direction>,
    pub(super) ring: Option<RingTurns>,
    /// The points of the rails that it is laid on, whose directions it keeps.
    pub(super) rail: Option<Vec<Point>>,
    pub(super) wanted_length: f32,
    /// How much it minds being longer than that.
    pub(super) tautness: f32,
    /// In an edit, the length below which its names would cost the map its type size.
    pub(super) least_length: f32,
    /// For each station spacing below that.
    pub(super) crush_price: f32,
    /// What a step in each axis counts towards that length: level ones less, under wide names.
    pub(super) worth: [f32; 4],
    /// The weight of a turn on each piece.
    pub(super) turn_weights: Vec<f32>,
    /// The drift of the pieces so far, were they all to run in each direction.
    pub(super) drift: Vec<[f32; 8]>,
    /// A flat cost for a leg in each direction.
    pub(super) tolls: [f32; 8],
    /// For a diagonal leg at either end, in place of the toll.
    pub(super) end_tolls: [f32; 2],
    /// The bearings wanted of its whole chord, and of that of its last pieces.
    pub(super) bearings: [f64; 2],
    /// What it pays for each radian beyond what is let pass, squared.
    pub(super) astray_price: f64,

    /// Made when first needed, since an edit leaves most corridors alone.
    pub(super) patterns: OnceLock<Patterns>,
}

#[derive(Clone, Debug)]
pub(super) struct ReducedGraph {
    pub(super) joints: Vec<Joint>,
    pub(super) corridors: Vec<Corridor>,
}

pub(super) fn turn_cost(from: Direction, to: Direction) -> f32 {
    TURN[from.turn_to(to)]
}

/// What it costs to turn from one direction to another, however many lines do.
pub(super) fn vee_cost(from: Direction, to: Direction) -> f32 {
    if from.is_diagonal() && from.turn_to(to) == 2 { UNTIDY } else { 0.0 }
}

/// For two bends some station spacings apart, each of which turns by some eighths clockwise.
pub(super) fn zigzag_cost(turns: [i32; 2], apart: f32) -> f32 {
    // The fit may yet shorten what is between them, so the price only fades over the next half a spacing.
    let beyond = apart - (ZIGZAG / SPACING) as f32;
    if turns[0] * turns[1] < 0 { UNTIDY * (1.0 - 2.0 * beyond).clamp(0.0, 1.0) } else { 0.0 }
}

impl ReducedGraph {
    pub(super) fn new(pricing: Pricing) -> Self {
        let graph = pricing.graph;
        let mut joint_of: Vec<Option<usize>> = vec![None; graph.at.len()];
        let mut nodes: Vec<usize> = Vec::new();
        let mut corridors: Vec<Corridor> = Vec::new();
        let mut corridor_of: Vec<usize> = vec![0; graph.pieces.len()];
        for chain in pricing.chains() {
            let joints = [chain.nodes[0], chain.nodes[chain.edges.len()]].map(|node| {
                *joint_of[node].get_or_insert_with(|| {
                    nodes.push(node);
                    nodes.len() - 1
                })
            });
            chain.edges.iter().for_each(|&piece| corridor_of[piece] = corridors.len());
            corridors.push(pricing.corridor(chain, joints));
        }
        let joint = |&node: &usize| {
            let end = |&piece: &usize| {
                let corridor = corridor_of[piece];
                End { corridor, end: usize::from(corridors[corridor].chain.nodes[0] != node) }
            };
            let has_name = matches!(graph.kinds[node], NodeKind::Station(_));
            Joint {
                node,
                ends: graph.around[node].iter().map(end).collect(),
                passages: pricing.passages(node),
                ring_passages: pricing.ring_passages(node),
                exit_costs: pricing.exit_costs(node),
                has_name,
                is_pinned: false,
                slide: None,
                junction: pricing.junctions[node].clone(),
            }
        };
        let joints: Vec<Joint> = nodes.iter().map(joint).collect();
        for (slot, end) in joints.iter().flat_map(|joint| joint.ends.iter().enumerate()) {
            corridors[end.corridor].slots[end.end] = slot;
        }
        Self { joints, corridors }
    }

    /// Whether a joint only marks where a tail ends.
    pub(super) fn is_tip(&self, joint: usize) -> bool {
        matches!(self.joints[joint].ends[..], [End { corridor, end: 1 }] if self.corridors[corridor].is_tail)
    }
}

impl Corridor {
    pub(super) fn patterns(&self) -> &Patterns {
        self.patterns.get_or_init(|| Patterns::new(self))
    }

    /// What it costs to draw the corridor so, apart from turns at its joints and other corridors.
    pub(super) fn cost(&self, course: &Course) -> f32 {
        let worth =
            |(direction, steps): (Direction, f64)| steps as f32 * self.worth[direction.axis()];
        let length: f32 = course.legs().map(worth).sum();
        let (pieces, last) = (self.turn_weights.len(), course.len().saturating_sub(1));
        let (mut cost, mut passed) = (self.length_cost(length), 0.0);
        let mut before: Option<Direction> = None;
        for (index, leg) in course.legs().enumerate() {
            let (direction, span) = (leg.0, worth(leg));
            let reached = passed + span / length * pieces as f32;
            cost += self.drift_until(reached, direction) - self.drift_until(passed, direction);
            cost += self.toll(direction, index == 0, index == last) * (1.0 + TOLL_A_SPACING * span);
            if let Some(before) = before {
                let weight = self.turn_weights[(passed as usize).min(pieces - 1)];
                cost +=
                    weight * turn_cost(before, direction) + CORNER + vee_cost(before, direction);
                cost += self.ring.map_or(0.0, |ring| ring.cost(before, direction));
                if let Some(&next) = course.directions().get(index + 1) {
                    cost += zigzag_cost(
                        [before.eighths_to(direction), direction.eighths_to(next)],
                        span,
                    );
                }
            }
            cost += match (index > 0, index < last) {
                (false, false) => 0.0,
                (true, true) => CRAMPED * (1.0 - span).max(0.0),
                (true, false) if self.is_tail => CRAMPED * (1.0 - 0.5 * span).max(0.0),
                _ => CRAMPED * (0.45 - span).max(0.0),
            };
            (before, passed) = (Some(direction), reached);
        }
        cost + if self.is_tail { self.astray_cost(course, length) } else { 0.0 }
    }

    fn astray_cost(&self, course: &Course, length: f32) -> f32 {
        let pieces = self.turn_weights.len();
        let (mut skipped, mut end) =
            (length * pieces.saturating_sub(TAIL_END) as f32 / pieces as f32, Vec2::ZERO);
        for (direction, steps) in course.legs() {
            let worth = self.worth[direction.axis()];
            end += (steps - f64::from(skipped / worth)).max(0.0) * direction.step();
            skipped = (skipped - steps as f32 * worth).max(0.0);
        }
        let cost = |(chord, bearing): (Vec2, f64)| {
            (turn_between(bearing, chord.atan2()).abs() - ASTRAY_BEYOND / 1.5).max(0.0).powi(2)
        };
        (self.astray_price
            * [course.offset(), end].into_iter().zip(self.bearings).map(cost).sum::<f64>())
            as f32
    }

    /// A lower bound on the cost of any course with these directions, apart from its length.
    pub(super) fn least_cost(&self, directions: &[Direction]) -> f32 {
        let lightest = self.turn_weights.iter().copied().fold(f32::MAX, f32::min);
        let turns =
            directions.windows(2).map(|pair| lightest * turn_cost(pair[0], pair[1]) + CORNER);
        let last = directions.len() - 1;
        let tolls = directions
            .iter()
            .enumerate()
            .map(|(index, &way)| self.toll(way, index == 0, index == last));
        // The least drift so far, for each leg that the next piece may be on.
        let mut drift: [f32; MOST_LEGS] = [0.0; MOST_LEGS];
        let drift = &mut drift[..directions.len()];
        for pair in self.drift.windows(2) {
            let mut least = f32::MAX;
            for (drift, way) in drift.iter_mut().zip(directions) {
                least = least.min(*drift);
                *drift = least + pair[1][way.index()] - pair[0][way.index()];
            }
        }
        turns.chain(tolls).sum::<f32>() + drift.iter().copied().fold(f32::MAX, f32::min)
    }

    #[inline]
    fn shortest(&self, offset: Vec2) -> f32 {
        let (x, y) = (offset.x.abs() as f32, offset.y.abs() as f32);
        let both = if x < y { x } else { y };
        both * self.worth[1].min(self.worth[0] + 1.0) + (x - both) * self.worth[0] + (y - both)
    }

    /// A lower bound on the cost of the length of any course that spans `offset`.
    pub(super) fn least_length_cost(&self, offset: Vec2) -> f32 {
        let length = self.shortest(offset);
        if self.is_tail || length < self.wanted_length { 0.0 } else { self.length_cost(length) }
    }

    pub(super) fn toll(&self, direction: Direction, is_first: bool, is_last: bool) -> f32 {
        let mut toll = self.tolls[direction.index()];
        for (is_at_end, end_toll) in [is_first, is_last].into_iter().zip(self.end_tolls) {
            if is_at_end && direction.is_diagonal() {
                toll = toll.min(end_toll);
            }
        }
        toll
    }

    fn length_cost(&self, length: f32) -> f32 {
        let ratio = length / self.wanted_length;
        let (short, long) = (1.0 / ratio - 1.0, ratio - 1.0);
        let each = if ratio < 1.0 {
            TOO_SHORT * short * short
        } else {
            self.tautness * TOO_LONG * long * long / (1.0 + 0.35 * long)
        };
        each * self.wanted_length + self.crush_price * (self.least_length - length).max(0.0)
    }

    fn drift_until(&self, pieces: f32, direction: Direction) -> f32 {
        let whole = (pieces as usize).min(self.turn_weights.len() - 1);
        let (low, high) =
            (self.drift[whole][direction.index()], self.drift[whole + 1][direction.index()]);
        low + (high - low) * (pieces - whole as f32)
    }
}
