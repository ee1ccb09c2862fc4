//! Keeps room beside a name for the start of the leader to a route's row.
//!
//! The leader is part of each candidate, so a run of names and leaders is chosen as one: level names with
//! upright leaders opposite them, or tilted names and slanted leaders in a herringbone.

use kurbo::Vec2;

use super::candidate::Candidate;
use super::site::Site;
use crate::geometry::{Direction, Octagon};
use crate::solve::lengths::{Body, BodyKind};
use crate::solve::weights::distances::PAST_NAMES;
use crate::solve::weights::labels::{LAST_RESORT, NOT_ALTERNATING, UNTIDY};

/// Gives each candidate its best way out to the `row`.
pub(super) fn attach(site: &Site, row: Direction, candidates: &mut [Candidate]) {
    let free: Vec<Direction> =
        Direction::all().filter(|&way| way.axis() != 0 && site.is_free(way)).collect();
    // A plain stop keeps its turn, or one row would take all the cards.
    let may_change = site.tracks > 2;
    for candidate in candidates {
        let lean = candidate.pose.lean(true).map(|(x, _)| x);
        // Tilted names reach farther from their line.
        let length = PAST_NAMES * if lean.is_some() { 2.0 } else { 1.0 };
        let stub = |way: Direction| {
            let shape = Octagon::segment(Vec2::ZERO, length * way.unit());
            let is_other = way.turn_to(row) > 1;
            let fits = lean.is_none_or(|lean| lean == way.lattice_step().0)
                && (may_change || !is_other)
                && candidate.parts.iter().all(|part| part.shape.gap_to(shape) > 0.2);
            let cost = UNTIDY * f32::from(lean.is_none() && way.is_diagonal())
                + NOT_ALTERNATING * f32::from(is_other);
            fits.then_some((cost, Body { reads: way, ..site.body(BodyKind::LongLeader, shape) }))
        };
        let best = free.iter().copied().filter_map(stub).min_by(|a, b| a.0.total_cmp(&b.0));
        candidate.cost += best.map_or(LAST_RESORT, |best| best.0);
        candidate.parts.extend(best.map(|best| best.1));
    }
}

impl Candidate {
    /// The side of the route on which it has kept room for a leader.
    pub(crate) fn row(&self) -> Option<Direction> {
        let stub = self.parts.iter().find(|part| part.kind == BodyKind::LongLeader)?;
        Some(if stub.reads.unit().y < 0.0 { Direction::NORTH } else { Direction::SOUTH })
    }
}
