//! Simulated annealing over the joints' places and the corridors' courses.
//!
//! It minimises the costs of `corridors`, `skeleton` and `surroundings` together, in a fixed number
//! of moves. Clashes may be passed through, but only a drawing without one is returned.

use std::sync::atomic::{AtomicBool, Ordering};

use super::corridors::ReducedGraph;
use super::moves::{Mix, Move, Mover};
use super::search::ShapeSearch;
use super::skeleton::Skeleton;
use super::surroundings::Surroundings;
use crate::model::Rules;

/// The temperature is lowered, and sums are made afresh, this many times.
const STAGES: usize = 100;

/// How long and how hot to search, and with what moves.
struct Schedule {
    moves_a_corridor: usize,
    least_moves: usize,
    temperatures: (f32, f32),
    mix: Mix,
}

/// A new map gains most by folding its tails. An edit may have to take a whole straight line along.
const FOR_A_PAGE: Schedule = Schedule {
    moves_a_corridor: 84,
    least_moves: 1800,
    temperatures: (2.75, 0.35),
    mix: Mix { tails: 0.25, snaps: 0.2, tethers: 0.0, groups: 0.6, largest_group: 8 },
};
const FOR_AN_EDIT: Schedule = Schedule {
    moves_a_corridor: 120,
    least_moves: 1500,
    temperatures: (1.5, 0.1),
    mix: Mix { tails: 0.1, snaps: 0.33, tethers: 0.1, groups: 0.6, largest_group: 20 },
};

/// The cheapest valid drawing that was met. `None` if none was.
pub(super) fn anneal(
    reduced: &ReducedGraph,
    start: Skeleton,
    surroundings: &Surroundings,
    rules: &Rules,
    seed: u64,
    cancelled: &AtomicBool,
) -> Option<Skeleton> {
    let schedule = if let Surroundings::Page(_) = surroundings { FOR_A_PAGE } else { FOR_AN_EDIT };
    let mover = Mover::new(reduced, surroundings, schedule.mix);
    let mut search = ShapeSearch::new(reduced, start, surroundings, seed);
    // Left to chance, the first move to a pin might drag half the map along.
    for swing in mover.swings(&search.now) {
        search.attempt(&swing, 0.0);
    }
    let mut proposal = Move::new(reduced);
    let mut best: Option<(Skeleton, f32)> = None;
    let moves = (schedule.moves_a_corridor * mover.reach).max(schedule.least_moves);
    // Dearer bends or drift raise the hills between shapes, so the search starts hotter.
    let heat = rules.bends.max(rules.geography).clamp(1.0, 8.0).powf(0.8) as f32;
    let (hot, cold) = (heat * schedule.temperatures.0, schedule.temperatures.1);
    for stage in 0..=STAGES {
        let trouble = search.trouble();
        let cost = search.cost();
        if trouble.is_empty() && best.as_ref().is_none_or(|best| cost < best.1) {
            best = Some((search.now.clone(), cost));
        }
        if stage == STAGES || cancelled.load(Ordering::Relaxed) {
            break;
        }
        // The last stages only go downhill.
        let temperature = if stage + 3 < STAGES {
            hot * (cold / hot).powf(stage as f32 / STAGES as f32)
        } else {
            0.0
        };
        for _ in 0..moves / STAGES {
            if mover.propose(&search.now, &trouble, &mut search.random, &mut proposal).is_some() {
                let allowance = -temperature * (search.random.f32() + 1e-7).ln();
                search.attempt(&proposal, allowance);
            }
        }
    }
    best.map(|(mut skeleton, _)| {
        skeleton.settle_tips(reduced);
        skeleton
    })
}
