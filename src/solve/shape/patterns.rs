//! The ways to draw each corridor with up to two bends, in order of the least that they can cost.
//!
//! That bound lets a search for the cheapest course stop early, seldom after more than a few
//! patterns.

use kurbo::Vec2;

use super::corridors::Corridor;
use super::course::{Course, TOLERANCE, split_along, steps_along};
use crate::geometry::Direction;

/// The turns that a course may make, in eighths.
const TURNS: [i32; 4] = [1, -1, 2, -2];

/// A course and what it costs by itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct PricedCourse {
    pub(super) cost: f32,
    pub(super) course: Course,
}

/// One sequence of directions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pattern {
    /// The least that it costs, whatever its lengths.
    pub(super) least_cost: f32,
    /// The directions in which it leaves its two joints.
    pub(super) ports: [Direction; 2],
    /// For a tail, the very course; else only its directions matter.
    course: Course,
}

#[derive(Clone, Debug)]
pub(super) struct Patterns {
    /// The cheapest first.
    by_cost: Vec<Pattern>,
    /// The places there of those that can span an offset in each sector.
    by_sector: [Vec<u8>; 16],
}

/// Even sectors are the eight directions, and odd ones lie between them.
fn sector(offset: Vec2) -> usize {
    let (x, y) = (offset.x.abs(), offset.y.abs());
    let in_quadrant = if y < TOLERANCE {
        0
    } else if x < TOLERANCE {
        4
    } else if (x - y).abs() < TOLERANCE {
        2
    } else if x > y {
        1
    } else {
        3
    };
    let in_half = if offset.x < 0.0 { 8 - in_quadrant } else { in_quadrant };
    (if offset.y < 0.0 { 16 - in_half } else { in_half }) % 16
}

impl Patterns {
    pub(super) fn new(corridor: &Corridor) -> Self {
        let offers = if corridor.is_tail { tail_offers(corridor) } else { patterns(corridor) };
        let pattern = |PricedCourse { cost, course }| {
            Some(Pattern { least_cost: cost, ports: [course.port(0)?, course.port(1)?], course })
        };
        let mut by_cost: Vec<Pattern> = offers.into_iter().filter_map(pattern).collect();
        by_cost.sort_by_cached_key(|pattern| pattern.least_cost.max(0.0).to_bits());
        let mut by_sector: [Vec<u8>; 16] = Default::default();
        for (pattern, place) in by_cost.iter().zip(0..) {
            let sectors = if corridor.is_tail { 0..16 } else { pattern.sectors() };
            sectors.for_each(|sector| by_sector[(sector & 15) as usize].push(place));
        }
        Self { by_cost, by_sector }
    }

    /// Those that may span `offset`, the cheapest first.
    #[inline]
    pub(super) fn towards(&self, offset: Vec2) -> impl Iterator<Item = &Pattern> {
        self.by_sector[sector(offset)].iter().map(|&place| &self.by_cost[usize::from(place)])
    }
}

fn patterns(corridor: &Corridor) -> Vec<PricedCourse> {
    let mut found: Vec<PricedCourse> =
        Vec::with_capacity(8 * (1 + TURNS.len() * (1 + TURNS.len())));
    let mut add = |directions: &[Direction]| {
        let course = Course::new(directions.iter().map(|&direction| (direction, 1.0)));
        found.extend(
            course.map(|course| PricedCourse { cost: corridor.least_cost(directions), course }),
        );
    };
    for first in Direction::all() {
        add(&[first]);
        for middle in TURNS.map(|turn| first.turned(turn)) {
            add(&[first, middle]);
            TURNS.iter().for_each(|&turn| add(&[first, middle, middle.turned(turn)]));
        }
    }
    found
}

impl Pattern {
    /// The sectors that lie strictly between its outermost directions, or on its only one.
    fn sectors(&self) -> std::ops::Range<i32> {
        let directions = self.course.directions();
        let mut heading = directions[0].index() as i32;
        let (mut least, mut most) = (heading, heading);
        for pair in directions.windows(2) {
            heading += pair[0].eighths_to(pair[1]);
            (least, most) = (least.min(heading), most.max(heading));
        }
        if least == most { 2 * least..2 * most + 1 } else { 2 * least + 1..2 * most }
    }

    /// Its best course, if it can span `offset`. A tail's ends where it likes.
    #[inline]
    pub(super) fn spanning(&self, corridor: &Corridor, offset: Vec2) -> Option<PricedCourse> {
        if corridor.is_tail {
            return Some(PricedCourse { cost: self.least_cost, course: self.course });
        }
        let offer = |legs: &[(Direction, f64)]| {
            let course = Course::new(legs.iter().copied()).filter(|c| c.len() == legs.len())?;
            Some(PricedCourse { cost: corridor.cost(&course), course })
        };
        match *self.course.directions() {
            [only] => offer(&[(only, steps_along(only, offset)?)]),
            [first, last] => {
                let (a, b) =
                    split_along(first, last, offset).filter(|&(a, b)| a > 0.0 && b > 0.0)?;
                offer(&[(first, a), (last, b)])
            }
            [first, middle, last] => {
                let (whole, each) =
                    (split_along(middle, last, offset)?, split_along(middle, last, first.step())?);
                let (least, most) = first_leg_range(whole, each, corridor)?;
                let shares: &[f64] =
                    if corridor.turn_weights.len() < 3 { &[0.5] } else { &[0.25, 0.5, 0.75] };
                let offers =
                    shares.iter().map(|share| least + share * (most - least)).filter_map(|steps| {
                        offer(&[
                            (first, steps),
                            (middle, whole.0 - steps * each.0),
                            (last, whole.1 - steps * each.1),
                        ])
                    });
                offers.min_by(|a, b| a.cost.total_cmp(&b.cost))
            }
            _ => None,
        }
    }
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

/// For each first direction: straight on, and the best with each single bend.
fn tail_offers(corridor: &Corridor) -> Vec<PricedCourse> {
    let pieces = corridor.turn_weights.len();
    let offer = |legs: &[(Direction, usize)]| {
        tail_course(corridor, legs)
            .map(|course| PricedCourse { cost: corridor.cost(&course), course })
    };
    let mut offers: Vec<PricedCourse> = Vec::new();
    for first in Direction::all() {
        offers.extend(offer(&[(first, pieces)]));
        for second in TURNS.map(|turn| first.turned(turn)) {
            let bent = (1..pieces)
                .filter_map(|before| offer(&[(first, before), (second, pieces - before)]));
            offers.extend(bent.min_by(|a, b| a.cost.total_cmp(&b.cost)));
        }
    }
    offers
}
