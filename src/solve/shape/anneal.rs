//! Simulated annealing over the joints' places and the corridors' courses.
//!
//! It minimises the costs of `corridors`, `skeleton` and `surroundings` together, in a fixed number
//! of moves. Clashes may be passed through, but only a drawing without one is returned.

use std::sync::atomic::{AtomicBool, Ordering};

use super::corridors::ReducedGraph;
use super::moves::{Move, Mover};
use super::search::ShapeSearch;
use super::skeleton::Skeleton;
use super::surroundings::Surroundings;
use crate::model::Rules;

/// The temperature is lowered, and sums are made afresh, this many times.
const STAGES: usize = 100;

/// How long and how hot to search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    pub(super) moves_a_corridor: usize,
    pub(super) moves: (usize, usize),
    pub(super) temperatures: (f32, f32),
    pub(super) seed: u64,
}

impl Schedule {
    /// Dearer bends or drift raise the hills between shapes, so the search starts hotter.
    pub(super) fn weighed(self, rules: &Rules, seed: u64) -> Self {
        let heat = rules.bends.max(rules.geography).clamp(1.0, 8.0).powf(0.8) as f32;
        Self { temperatures: (heat * self.temperatures.0, self.temperatures.1), seed, ..self }
    }
}

/// The cheapest valid drawing that was met. `None` if none was.
pub(super) fn anneal(
    reduced: &ReducedGraph,
    start: Skeleton,
    surroundings: &Surroundings,
    schedule: Schedule,
    cancelled: &AtomicBool,
) -> Option<Skeleton> {
    let mover = Mover::new(reduced, surroundings);
    let mut search = ShapeSearch::new(reduced, start, surroundings, schedule.seed);
    // Left to chance, the first move to a pin might drag half the map along.
    for swing in mover.swings(&search.now) {
        search.attempt(&swing, 0.0);
    }
    let mut proposal = Move::new(reduced);
    let mut best: Option<(Skeleton, f32)> = None;
    let moves = (schedule.moves_a_corridor * mover.reach).clamp(schedule.moves.0, schedule.moves.1);
    let (hot, cold) = schedule.temperatures;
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
