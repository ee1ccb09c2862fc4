//! The few courses worth trying for a corridor, worked out once for each offset between its ends.

use kurbo::Vec2;
use rustc_hash::FxHashMap;

use super::course::{Course, TOLERANCE, split_along, steps_along};
use super::model::{Corridor, Model, turn_cost};
use crate::geometry::Direction;

/// The turns that a course may make, in eighths.
const TURNS: [i32; 4] = [1, -1, 2, -2];
/// Courses that cost this much more than the cheapest are never chosen.
const HOPELESS: f32 = 30.0;
/// The cache starts afresh at this many offsets, which bounds its memory.
const MOST_CACHED: usize = 20_000;

/// A course and what it costs by itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub(super) cost: f32,
    pub(super) course: Course,
}

#[derive(Default)]
pub(super) struct Menus {
    between: FxHashMap<(usize, i32, i32), Vec<Offer>>,
    tails: FxHashMap<usize, Vec<Offer>>,
}

impl Menus {
    /// Cheapest first. A tail's courses end where they like; any other's span `offset`.
    pub(super) fn offers(&mut self, model: &Model, index: usize, offset: Vec2) -> &[Offer] {
        let corridor = &model.corridors[index];
        if corridor.is_tail {
            return self.tails.entry(index).or_insert_with(|| sorted(tail_offers(corridor)));
        }
        if self.between.len() > MOST_CACHED {
            self.between.clear();
        }
        let key = |value: f64| (4.0 * value / TOLERANCE).round() as i32;
        self.between
            .entry((index, key(offset.x), key(offset.y)))
            .or_insert_with(|| sorted(spanning(corridor, offset)))
    }
}

fn sorted(mut offers: Vec<Offer>) -> Vec<Offer> {
    offers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let limit = offers.first().map_or(0.0, |best| best.cost + HOPELESS * (1.0 + 0.1 * best.cost));
    offers.retain(|offer| offer.cost <= limit);
    offers
}

/// The best course of up to two bends for each pair of first and last directions.
fn spanning(corridor: &Corridor, offset: Vec2) -> Vec<Offer> {
    let mut offers: Vec<Offer> = Vec::with_capacity(24);
    let mut offer = |legs: &[(Direction, f64)]| {
        let Some(course) = Course::new(legs.iter().copied()).filter(|c| c.len() == legs.len())
        else {
            return;
        };
        let new = Offer { cost: corridor.cost(&course), course };
        let ports = |offer: &Offer| (offer.course.port(0), offer.course.port(1));
        match offers.iter_mut().find(|old| ports(old) == ports(&new)) {
            Some(old) if new.cost < old.cost => *old = new,
            Some(_) => {}
            None => offers.push(new),
        }
    };
    let shares: &[f64] = if corridor.turn_weights.len() < 3 { &[0.5] } else { &[0.25, 0.5, 0.75] };
    for first in Direction::all() {
        if let Some(steps) = steps_along(first, offset) {
            offer(&[(first, steps)]);
        }
        for middle in TURNS.map(|turn| first.turned(turn)) {
            if let Some((a, b)) =
                split_along(first, middle, offset).filter(|&(a, b)| a > 0.0 && b > 0.0)
            {
                offer(&[(first, a), (middle, b)]);
            }
            for last in TURNS.map(|turn| middle.turned(turn)) {
                let (Some(whole), Some(each)) =
                    (split_along(middle, last, offset), split_along(middle, last, first.step()))
                else {
                    continue;
                };
                let Some((least, most)) = first_leg_range(whole, each, corridor) else { continue };
                for steps in shares.iter().map(|share| least + share * (most - least)) {
                    offer(&[
                        (first, steps),
                        (middle, whole.0 - steps * each.0),
                        (last, whole.1 - steps * each.1),
                    ]);
                }
            }
        }
    }
    offers
}

/// The lengths of a first leg that leave both others positive, when each step takes `each` off them.
fn first_leg_range(whole: (f64, f64), each: (f64, f64), corridor: &Corridor) -> Option<(f64, f64)> {
    let (mut least, mut most) = (0.0, f64::INFINITY);
    for (whole, each) in [(whole.0, each.0), (whole.1, each.1)] {
        if each > 0.0 {
            most = most.min(whole / each);
        } else if each < 0.0 {
            least = f64::max(least, whole / each);
        } else if whole <= 0.0 {
            return None;
        }
    }
    let most =
        if most.is_finite() { most } else { least + 1.0 + f64::from(corridor.wanted_length) / 3.0 };
    (most > least + 0.1).then_some((least, most))
}

/// A tail's course from the direction and number of pieces of each leg, at its wanted length.
pub(super) fn tail_course(corridor: &Corridor, legs: &[(Direction, usize)]) -> Option<Course> {
    let each = corridor.wanted_length / corridor.turn_weights.len() as f32;
    Course::new(legs.iter().map(|&(direction, pieces)| {
        (direction, f64::from(pieces as f32 * each / corridor.worth[direction.axis()]))
    }))
}

/// For each first direction: straight on, the best with each single bend, and the best of all.
fn tail_offers(corridor: &Corridor) -> Vec<Offer> {
    let pieces = corridor.turn_weights.len();
    let offer = |legs: &[(Direction, usize)]| {
        tail_course(corridor, legs).map(|course| Offer { cost: corridor.cost(&course), course })
    };
    // By dynamic programming: the cost from each piece on, and the direction to take after it.
    let mut onward: Vec<[(f32, Direction); 8]> = vec![Default::default(); pieces + 1];
    for piece in (0..pieces).rev() {
        for direction in Direction::all() {
            let mut best = (onward[piece + 1][direction.index()].0, direction);
            for next in TURNS.map(|turn| direction.turned(turn)) {
                let turn = corridor.turn_weights[piece] * turn_cost(direction, next)
                    + corridor.tolls[next.index()];
                let cost = onward[piece + 1][next.index()].0 + turn + 0.5;
                best = if cost < best.0 { (cost, next) } else { best };
            }
            let drift = corridor.drift[piece + 1][direction.index()]
                - corridor.drift[piece][direction.index()];
            onward[piece][direction.index()] = (best.0 + drift, best.1);
        }
    }
    let mut offers: Vec<Offer> = Vec::new();
    for first in Direction::all() {
        offers.extend(offer(&[(first, pieces)]));
        for second in TURNS.map(|turn| first.turned(turn)) {
            let bent = (1..pieces)
                .filter_map(|before| offer(&[(first, before), (second, pieces - before)]));
            offers.extend(bent.min_by(|a, b| a.cost.total_cmp(&b.cost)));
        }
        let best = (0..pieces).scan(first, |now, piece| {
            Some((std::mem::replace(now, onward[piece][now.index()].1), 1))
        });
        offers.extend(offer(&best.collect::<Vec<_>>()).filter(|offer| offer.course.len() > 2));
    }
    offers
}
