//! Chooses a place for each piece, so that none is in another's way.
//!
//! The paper lets a genetic algorithm find the order in which a greedy pass places labels. Annealing
//! over the places themselves gets there sooner, and leaves alone what has no reason to move.

use std::sync::atomic::{AtomicBool, Ordering};

use kurbo::Rect;

use super::gain::MARGIN;
use super::movable::{Movable, MovableKind};
use super::recognise::blob::{Blob, bounds_of};
use super::spots::{self, SHORT_LEADER, STUCK, Spot};
use super::trouble::Trouble;
use super::zones::Zones;
use crate::geometry::Nearby;
use crate::model::Place;
use crate::solve::Cancelled;

/// The cost of moving a piece onto another: more than any way of staying.
const CLASH: f64 = 4.0 * STUCK;
/// The cost of a border callout's long leader running over a name.
const OVER_A_NAME: f64 = 6.0;
const SWEEPS: usize = 30;
/// The temperature of the first sweep and of the last.
const HEAT: (f64, f64) = (12.0, 0.3);
/// Tries at giving a piece a cheaper place by moving what is there.
const REPAIRS: usize = 4;

/// Whether the glyphs of two pieces, where they are now, touch.
pub(super) fn collide(a: &Movable, b: &Movable) -> bool {
    let touch = |some: &[Blob], others: &[Blob]| {
        some.iter().any(|a| others.iter().any(|b| a.is_within(b, 0.0)))
    };
    touch(&a.outline, &b.outline) && touch(&a.core, &b.core)
}

/// The cost of leaving two pieces where they are. A slight overlap is not worth a long leader.
fn overlap_cost(a: &Movable, b: &Movable) -> f64 {
    let is_buried = |own: &Movable, other: &Movable| {
        let is_hit = |glyph: &&Blob| other.outline.iter().any(|row| row.contains(glyph.centre()));
        own.kind != MovableKind::Name || 4 * own.core.iter().filter(is_hit).count() > own.core.len()
    };
    match collide(a, b) {
        true if is_buried(a, b) || is_buried(b, a) => STUCK,
        true => SHORT_LEADER,
        false => 0.0,
    }
}

/// For each piece, the first other one that it collides with.
pub(super) fn collisions(pieces: &[Movable]) -> Vec<Option<usize>> {
    let index = Nearby::new(pieces.iter().map(|piece| bounds_of(&piece.outline)));
    let first = |(own, piece): (usize, &Movable)| {
        let mut near = index.within(bounds_of(&piece.outline), 0.0).into_iter();
        near.find(|&other| other != own && collide(piece, &pieces[other]))
    };
    pieces.iter().enumerate().map(first).collect()
}

struct Placements<'b, 'a> {
    pieces: &'b [Movable<'a>],
    /// By piece. The first is where it is.
    spots: Vec<Vec<Spot>>,
    neighbours: Vec<Vec<usize>>,
    chosen: Vec<usize>,
}

/// The place of each piece. With `afresh`, where a name is now counts for nothing.
pub(super) fn places(
    pieces: &[Movable],
    troubles: &[Option<Trouble>],
    zones: &Zones,
    afresh: bool,
    cancel: &AtomicBool,
) -> Result<Vec<Spot>, Cancelled> {
    use rayon::prelude::*;
    let collisions = collisions(pieces);
    let options = |own: usize| {
        go_on(cancel)?;
        let is_reset = afresh && pieces[own].kind == MovableKind::Name;
        Ok(options(&pieces[own], troubles[own], collisions[own].is_some(), zones, is_reset))
    };
    let spots = (0..pieces.len()).into_par_iter().map(options).collect::<Result<_, _>>()?;
    let mut board = Placements::new(pieces, spots);
    let restless: Vec<usize> =
        (0..pieces.len()).filter(|&own| board.spots[own].len() > 1).collect();
    board.anneal(&restless, cancel)?;
    board.withdraw(&restless);
    let chosen = board.spots.into_iter().zip(board.chosen);
    Ok(chosen.map(|(mut all, one)| all.swap_remove(one)).collect())
}

fn go_on(cancel: &AtomicBool) -> Result<(), Cancelled> {
    if cancel.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
}

/// Where a piece is, and then where it could go if it has a reason to.
fn options(
    piece: &Movable,
    trouble: Option<Trouble>,
    collides: bool,
    zones: &Zones,
    is_reset: bool,
) -> Vec<Spot> {
    let mut present = Spot::present(piece, trouble);
    if is_reset {
        present.cost = present.cost.max(STUCK / 2.0);
    } else if trouble.is_none() && !collides {
        return vec![present];
    }
    let is_choosy =
        !is_reset && piece.kind == MovableKind::Name && trouble.is_none_or(Trouble::is_mild);
    [present].into_iter().chain(spots::free(piece, zones, is_choosy)).collect()
}

impl<'b, 'a> Placements<'b, 'a> {
    fn new(pieces: &'b [Movable<'a>], spots: Vec<Vec<Spot>>) -> Self {
        let range = |spots: &Vec<Spot>| {
            spots.iter().fold(spots[0].bounds, |all, spot| all.union(spot.bounds))
        };
        let ranges: Vec<Rect> = spots.iter().map(range).collect();
        let index = Nearby::new(ranges.iter().copied());
        let others = |own: usize| {
            index.within(ranges[own], pieces[own].em).into_iter().filter(|&o| o != own).collect()
        };
        let neighbours = (0..pieces.len()).map(others).collect();
        // Starting from each one's best, and not from the heap that they may be in, frees them all.
        let cheapest = |spots: &Vec<Spot>| {
            usize::from(spots.get(1).is_some_and(|best| best.cost < spots[0].cost))
        };
        Self { pieces, chosen: spots.iter().map(cheapest).collect(), spots, neighbours }
    }

    fn anneal(&mut self, restless: &[usize], cancel: &AtomicBool) -> Result<(), Cancelled> {
        let mut dice = fastrand::Rng::with_seed(1);
        for sweep in 0..SWEEPS {
            go_on(cancel)?;
            let heat = HEAT.0 * (HEAT.1 / HEAT.0).powf(sweep as f64 / (SWEEPS - 1) as f64);
            // The cheapest after Gumbel noise is a draw from the Boltzmann distribution.
            let mut noise = || heat * (-dice.f64().max(1e-12).ln()).ln();
            restless.iter().for_each(|&own| self.chosen[own] = self.best(own, &mut noise));
        }
        for _ in 0..REPAIRS {
            go_on(cancel)?;
            restless.iter().for_each(|&own| self.chosen[own] = self.best(own, &mut || 0.0));
            restless.iter().for_each(|&own| self.repair(own));
        }
        Ok(())
    }

    fn weight(&self, own: usize) -> f64 {
        self.pieces[own].priority.clamp(0.25, 3.0)
    }

    /// What it costs for `own` to be at `spot` while `other` is where it was last put.
    fn friction(&self, own: usize, spot: usize, other: usize) -> f64 {
        let (a, b) = (&self.spots[own][spot], &self.spots[other][self.chosen[other]]);
        let (one, another) = (&self.pieces[own], &self.pieces[other]);
        let margin = MARGIN * one.em.max(another.em);
        let berth = a.berth.max(b.berth);
        let widest = berth.max(4.0 * margin);
        if !a.bounds.inflate(widest, widest).overlaps(b.bounds) {
            return 0.0;
        } else if a.motion.is_none() && b.motion.is_none() {
            return overlap_cost(one, another);
        }
        let meet = |some: &[Blob], others: &[Blob], reach: f64| {
            some.iter().any(|a| others.iter().any(|b| a.is_within(b, reach)))
        };
        // Names side by side need a wider gap than names above each other, or they read as one.
        let (p, q) = (bounds_of(&a.outline), bounds_of(&b.outline));
        let is_abreast = p.y0.max(q.y0) < p.y1.min(q.y1);
        let leads_over = |piece: &Movable, spot: &Spot, under: &Movable, there: &Spot| {
            let may = piece.kind == MovableKind::Callout(Place::Border)
                && under.kind == MovableKind::Name;
            f64::from(meet(&spot.leader_steps, &there.outline, margin))
                * if may { OVER_A_NAME } else { CLASH }
        };
        if meet(&a.outline, &b.outline, if is_abreast { widest } else { berth })
            || one.station != another.station && meet(&a.leader_steps, &b.leader_steps, margin)
        {
            return CLASH;
        }
        leads_over(one, a, another, b) + leads_over(another, b, one, a)
    }

    /// The cost of a place, worked out only as far as `limit`.
    fn cost(&self, own: usize, spot: usize, limit: f64) -> f64 {
        let mut cost = self.weight(own) * self.spots[own][spot].cost;
        for &other in &self.neighbours[own] {
            if cost >= limit {
                break;
            }
            cost += self.friction(own, spot, other);
        }
        cost
    }

    fn best(&self, own: usize, noise: &mut impl FnMut() -> f64) -> usize {
        let mut best = (self.chosen[own], f64::INFINITY);
        for spot in 0..self.spots[own].len() {
            let noise = noise();
            let cost = noise + self.cost(own, spot, best.1 - noise);
            if cost < best.1 {
                best = (spot, cost);
            }
        }
        best.0
    }

    /// Takes a cheaper place that one or two others are in, if they can move for less than it saves.
    fn repair(&mut self, own: usize) {
        /// Smaller savings are not worth the search.
        const WORTHWHILE: f64 = 3.0;
        let present = self.cost(own, self.chosen[own], f64::INFINITY);
        for spot in 0..self.spots[own].len() {
            if self.weight(own) * self.spots[own][spot].cost > present - WORTHWHILE {
                continue;
            }
            let is_in_the_way = |&other: &usize| self.friction(own, spot, other) > 0.0;
            let in_the_way: Vec<usize> =
                self.neighbours[own].iter().copied().filter(is_in_the_way).take(3).collect();
            if in_the_way.len() > 2 {
                continue;
            }
            let before: Vec<(usize, usize)> =
                in_the_way.iter().chain([&own]).map(|&p| (p, self.chosen[p])).collect();
            let mut change = self.put(own, spot);
            for &other in &in_the_way {
                change += self.put(other, self.best(other, &mut || 0.0));
            }
            if change < -1e-9 {
                return;
            }
            before.into_iter().for_each(|(piece, spot)| self.chosen[piece] = spot);
        }
    }

    /// Returns the change in the whole cost.
    fn put(&mut self, own: usize, spot: usize) -> f64 {
        let old = std::mem::replace(&mut self.chosen[own], spot);
        self.cost(own, spot, f64::INFINITY) - self.cost(own, old, f64::INFINITY)
    }

    /// Nothing is ever moved onto something else: such a piece stays where the designer had it.
    fn withdraw(&mut self, restless: &[usize]) {
        let clashes = |board: &Self, own: usize| {
            let spot = board.chosen[own];
            spot > 0
                && board.neighbours[own]
                    .iter()
                    .any(|&other| board.friction(own, spot, other) >= CLASH)
        };
        // Each round sends one more back for good, or is the last.
        let mut is_done = false;
        while !std::mem::replace(&mut is_done, true) {
            for &own in restless {
                if clashes(self, own) {
                    (self.chosen[own], is_done) = (0, false);
                }
            }
        }
    }
}
