//! Chooses a place for each name and callout, so that none is in another's way.
//!
//! The paper lets a genetic algorithm find the order in which a greedy pass places labels. A local search
//! over the places themselves gets there sooner, and leaves alone what has no reason to move.

use std::sync::atomic::{AtomicBool, Ordering};

use kurbo::Rect;
use rayon::prelude::*;

use super::gain::MARGIN;
use super::movable::{Movable, MovableKind};
use super::spots::{self, SHORT_LEADER, STUCK, Spot};
use super::trouble::Trouble;
use super::zones::Zones;
use crate::geometry::{Blob, Nearby, Octagon, bounds_of};
use crate::labelling::{Choice, Problem, Search};
use crate::model::Place;
use crate::solve::Cancelled;

/// The cost of moving a label onto another: more than any way of staying.
const CLASH: f64 = 4.0 * STUCK;
/// The cost of a border callout's long leader running over a name.
const OVER_A_NAME: f64 = 6.0;

fn meet(some: &[Blob], others: &[Blob], reach: f64) -> bool {
    some.iter().any(|a| others.iter().any(|b| a.is_within(b, reach)))
}

/// Whether the glyphs of two labels, where they are now, touch.
fn collide(a: &Movable, b: &Movable) -> bool {
    meet(&a.outline, &b.outline, 0.0) && meet(&a.core, &b.core, 0.0)
}

/// The cost of leaving two labels where they are. A slight overlap is not worth a long leader.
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

/// For each label, the others that it collides with.
pub(super) fn collisions(labels: &[Movable]) -> Vec<Vec<usize>> {
    let index = Nearby::new(labels.iter().map(|label| bounds_of(&label.outline)));
    let others = |(own, label): (usize, &Movable)| {
        let near = index.within(bounds_of(&label.outline), 0.0).into_iter();
        near.filter(|&other| other != own && collide(label, &labels[other])).collect()
    };
    labels.iter().enumerate().map(others).collect()
}

/// The place of each label. With `afresh`, where a name is now counts for nothing.
pub(super) fn places(
    labels: &[Movable],
    troubles: &[Option<Trouble>],
    zones: &Zones,
    afresh: bool,
    cancel: &AtomicBool,
) -> Result<Vec<Spot>, Cancelled> {
    let collisions = collisions(labels);
    let candidates = |own: usize| {
        if cancel.load(Ordering::Relaxed) {
            return Err(Cancelled);
        }
        let is_reset = afresh && labels[own].kind == MovableKind::Name;
        Ok(candidates(&labels[own], troubles[own], !collisions[own].is_empty(), zones, is_reset))
    };
    let spots = (0..labels.len()).into_par_iter().map(candidates).collect::<Result<_, _>>()?;
    let problem = Placements::new(labels, spots);
    // Starting from each one's best, and not from the heap that they may be in, frees them all.
    let mut picks = Search::new(&problem, vec![0; labels.len()]).solve();
    problem.withdraw_clashes(&mut picks);
    Ok(problem.spots.into_iter().zip(picks).map(|(mut all, one)| all.swap_remove(one)).collect())
}

/// Where a label is, and where it could go if it has a reason to, the cheapest first.
fn candidates(
    label: &Movable,
    trouble: Option<Trouble>,
    collides: bool,
    zones: &Zones,
    is_reset: bool,
) -> Vec<Spot> {
    let mut present = Spot::present(label, trouble);
    if is_reset {
        present.cost = present.cost.max(STUCK / 2.0);
    } else if label.is_held || trouble.is_none() && !collides {
        return vec![present];
    }
    let is_choosy =
        !is_reset && label.kind == MovableKind::Name && trouble.is_none_or(Trouble::is_mild);
    let mut spots = spots::free(label, zones, is_choosy);
    spots.insert(spots.partition_point(|spot| spot.cost < present.cost), present);
    spots
}

struct Placements<'b, 'a> {
    labels: &'b [Movable<'a>],
    spots: Vec<Vec<Spot>>,
    neighbours: Vec<Vec<usize>>,
}

impl<'b, 'a> Placements<'b, 'a> {
    fn new(labels: &'b [Movable<'a>], spots: Vec<Vec<Spot>>) -> Self {
        let range = |spots: &Vec<Spot>| {
            spots.iter().fold(spots[0].bounds, |all, spot| all.union(spot.bounds))
        };
        let ranges: Vec<Rect> = spots.iter().map(range).collect();
        let index = Nearby::new(ranges.iter().copied());
        let others = |own: usize| {
            index.within(ranges[own], labels[own].em).into_iter().filter(|&o| o != own).collect()
        };
        Self { labels, spots, neighbours: (0..labels.len()).map(others).collect() }
    }

    fn spot(&self, choice: Choice) -> &Spot {
        &self.spots[choice.label][choice.candidate]
    }

    fn friction(&self, one: Choice, another: Choice) -> f64 {
        let (a, b) = (self.spot(one), self.spot(another));
        let (one, another) = (&self.labels[one.label], &self.labels[another.label]);
        if a.motion.is_none() && b.motion.is_none() {
            return overlap_cost(one, another);
        }
        let (margin, berth) = (MARGIN * one.em.max(another.em), a.berth.max(b.berth));
        // Names side by side need a wider gap than names above each other, or they read as one.
        let (p, q) = (bounds_of(&a.outline), bounds_of(&b.outline));
        let is_abreast = p.y0.max(q.y0) < p.y1.min(q.y1);
        let leads_over = |label: &Movable, spot: &Spot, under: &Movable, there: &Spot| {
            let may = label.kind == MovableKind::Callout(Place::Border)
                && under.kind == MovableKind::Name;
            f64::from(meet(&spot.leader_steps, &there.outline, margin))
                * if may { OVER_A_NAME } else { CLASH }
        };
        if meet(&a.outline, &b.outline, if is_abreast { berth.max(4.0 * margin) } else { berth })
            || one.station != another.station && meet(&a.leader_steps, &b.leader_steps, margin)
        {
            return CLASH;
        }
        leads_over(one, a, another, b) + leads_over(another, b, one, a)
    }

    /// Nothing is ever moved onto something else: such a label stays where the designer had it.
    fn withdraw_clashes(&self, picks: &mut [usize]) {
        // Each round sends one more back for good, or is the last.
        let mut is_done = false;
        while !std::mem::replace(&mut is_done, true) {
            for own in 0..picks.len() {
                let choice = |label: usize| Choice { label, candidate: picks[label] };
                let clashes = |&other: &usize| self.friction(choice(own), choice(other)) >= CLASH;
                if self.spot(choice(own)).motion.is_some()
                    && self.neighbours[own].iter().any(clashes)
                    && let Some(home) = self.spots[own].iter().position(|s| s.motion.is_none())
                {
                    (picks[own], is_done) = (home, false);
                }
            }
        }
    }
}

impl Problem for Placements<'_, '_> {
    fn labels(&self) -> usize {
        self.labels.len()
    }

    fn candidates(&self, label: usize) -> usize {
        self.spots[label].len()
    }

    fn base_price(&self, choice: Choice) -> f32 {
        (self.labels[choice.label].priority.clamp(0.25, 3.0) * self.spot(choice).cost) as f32
    }

    fn outline(&self, choice: Choice) -> Octagon {
        let spot = self.spot(choice);
        let room = spot.berth.max(4.0 * MARGIN * self.labels[choice.label].em);
        Octagon::rect(spot.bounds.inflate(room, room))
    }

    fn conflict(&self, a: Choice, b: Choice) -> f32 {
        self.friction(a, b) as f32
    }

    fn neighbours(&self, label: usize) -> impl Iterator<Item = usize> {
        self.neighbours[label].iter().copied()
    }
}
