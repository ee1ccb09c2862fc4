//! The random changes that annealing tries. Each keeps every leg octilinear, and none is judged
//! here.

use std::iter::repeat_n;

use fastrand::Rng;
use kurbo::Vec2;

use super::corridors::{End, ReducedGraph};
use super::course::{Course, TOLERANCE, steps_along};
use super::patterns::tail_course;
use super::skeleton::Skeleton;
use super::surroundings::{Surroundings, Tether};
use crate::geometry::Direction;

/// The length of a joint's step, in station spacings.
const STEP: f64 = 0.5;
/// Steps of 0 leave the joint where it is and choose its corridors afresh.
const STEP_COUNTS: [f64; 12] = [0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 3.0, 3.0];

/// The shares of moves that redraw a tail, that straighten a corridor, that go towards a pin (and as many
/// back to where a joint was), and that drag neighbours along. With the most joints that one drags.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mix {
    pub(super) tails: f32,
    pub(super) snaps: f32,
    pub(super) tethers: f32,
    pub(super) groups: f32,
    pub(super) largest_group: usize,
}

/// One proposed change. Its lists are reused from move to move.
pub(super) struct Move {
    /// The joints that move.
    pub(super) moved: Vec<usize>,
    /// By joint; `None` for those that stay.
    pub(super) shifts: Vec<Option<Vec2>>,
    /// Whether the first joint's corridors give up their ports.
    pub(super) frees_ports: bool,
    /// A new course for one tail, in place of any shifts.
    pub(super) tail: Option<(usize, Course)>,
}

pub(super) struct Mover<'a> {
    reduced: &'a ReducedGraph,
    mix: Mix,
    /// The joints that a move may start from, each as often as it should.
    joints: Vec<usize>,
    tails: Vec<usize>,
    between: Vec<usize>,
    /// How many corridors the moves are spread over.
    pub(super) reach: usize,
    /// The loose joints that are pinned, and those that were somewhere before an edit.
    pins: Vec<(usize, Tether)>,
    homes: Vec<(usize, Tether)>,
}

impl Move {
    pub(super) fn new(reduced: &ReducedGraph) -> Self {
        Self {
            moved: Vec::new(),
            shifts: vec![None; reduced.joints.len()],
            frees_ports: false,
            tail: None,
        }
    }

    fn shift(&mut self, joint: usize, by: Vec2) {
        self.shifts[joint] = Some(by);
        self.moved.push(joint);
    }
}

fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> Option<T> {
    random.choice(items).copied()
}

/// Takes one of some joints the whole way to its tether, or a part of it.
fn towards(
    tethers: &[(usize, Tether)],
    now: &Skeleton,
    random: &mut Rng,
) -> Option<(usize, Vec2, Option<usize>)> {
    let (joint, tether) = pick(random, tethers)?;
    let way = tether.to - now.at[joint];
    let along = Direction::from_index(random.usize(..4)).unit();
    let shift = match random.u8(..4) {
        0 => way.dot(along) * along,
        1 => 0.5 * way,
        _ => way,
    };
    (shift.hypot() > TOLERANCE).then_some((joint, shift, None))
}

impl<'a> Mover<'a> {
    pub(super) fn new(reduced: &'a ReducedGraph, surroundings: &Surroundings, mix: Mix) -> Self {
        let tethers =
            if let Surroundings::Edit(tethers) = surroundings { Some(tethers) } else { None };
        let share = |joint: usize| tethers.map_or(1, |tethers| tethers.shares_of_moves[joint]);
        let is_loose = |joint: usize| share(joint) > 0;
        let corridor_share = |index: usize| {
            reduced.corridors[index].joints.map(share).into_iter().max().unwrap_or(0)
        };
        let corridors = 0..reduced.corridors.len();
        let loose = corridors.clone().flat_map(|index| repeat_n(index, corridor_share(index)));
        let (tails, between) = loose.partition(|&index| reduced.corridors[index].is_tail);
        let all_tethers =
            tethers.iter().flat_map(|tethers| tethers.joints.iter().copied().enumerate());
        let (pins, homes) = all_tethers
            .filter(|&(joint, _)| is_loose(joint) && !reduced.is_tip(joint))
            .partition(|(_, tether)| tether.is_pin);
        Self {
            reduced,
            mix,
            joints: (0..reduced.joints.len())
                .filter(|&joint| !reduced.is_tip(joint))
                .flat_map(|joint| repeat_n(joint, share(joint)))
                .collect(),
            reach: corridors.filter(|&index| corridor_share(index) > 0).count(),
            tails,
            between,
            pins,
            homes,
        }
    }

    /// Each pinned end of a line, and the whole way to its pin.
    pub(super) fn swings(&self, now: &Skeleton) -> Vec<Move> {
        let ends = self.pins.iter().filter(|pin| self.reduced.joints[pin.0].ends.len() == 1);
        let swing = |&(joint, tether): &(usize, Tether)| {
            let mut swing = Move::new(self.reduced);
            swing.shift(joint, tether.to - now.at[joint]);
            swing.frees_ports = true;
            swing
        };
        ends.filter(|pin| pin.1.to.distance(now.at[pin.0]) > TOLERANCE).map(swing).collect()
    }

    /// Fills `proposal`, unless the dice gave nothing to try. `trouble` lists joints at a clash.
    pub(super) fn propose(
        &self,
        now: &Skeleton,
        trouble: &[usize],
        random: &mut Rng,
        proposal: &mut Move,
    ) -> Option<()> {
        proposal.moved.drain(..).for_each(|joint| proposal.shifts[joint] = None);
        (proposal.frees_ports, proposal.tail) = (false, None);
        let dice = random.f32();
        let (joint, shift, fixed) = if dice < self.mix.tails {
            proposal.tail = Some(self.redrawn_tail(now, random)?);
            return Some(());
        } else if dice < self.mix.tails + self.mix.snaps {
            self.snap(now, random)?
        } else if dice > 1.0 - self.mix.tethers && !self.pins.is_empty() {
            towards(&self.pins, now, random)?
        } else if dice > 1.0 - 2.0 * self.mix.tethers && !self.homes.is_empty() {
            towards(&self.homes, now, random)?
        } else {
            let joint = pick(
                random,
                if !trouble.is_empty() && dice < 0.7 { trouble } else { &self.joints },
            )?;
            (joint, self.step(now, joint, random)?, None)
        };
        let shift = self.possible(joint, shift);
        proposal.shift(joint, shift);
        proposal.frees_ports = shift == Vec2::ZERO || !self.pins.is_empty() && random.f32() < 0.3;
        if shift != Vec2::ZERO {
            self.drag_group(now, fixed, random, proposal);
        }
        Some(())
    }

    /// As much of a shift as a joint can make.
    fn possible(&self, joint: usize, shift: Vec2) -> Vec2 {
        self.reduced.joints[joint].slide.map_or(shift, |way| way.dot(shift) * way)
    }

    fn step(&self, now: &Skeleton, joint: usize, random: &mut Rng) -> Option<Vec2> {
        let direction = if random.bool() {
            Direction::from_index(random.usize(..8))
        } else {
            now.ports[joint][random.usize(..self.reduced.joints[joint].ends.len())]?
                .turned(4 * random.i32(0..2))
        };
        Some(STEP * pick(random, &STEP_COUNTS)? * direction.step())
    }

    /// Moves one end of a corridor so that a leg vanishes or takes its neighbour's direction.
    fn snap(&self, now: &Skeleton, random: &mut Rng) -> Option<(usize, Vec2, Option<usize>)> {
        let index = pick(random, &self.between)?;
        let course = Some(&now.courses[index]).filter(|course| course.len() > 0)?;
        let leg = random.usize(..course.len());
        let (direction, steps) = course.leg(leg);
        let towards = match (leg > 0, leg + 1 < course.len()) {
            (false, false) => direction.turned(if random.bool() { 1 } else { -1 }),
            (true, later) if !later || random.bool() => course.leg(leg - 1).0,
            _ => course.leg(leg + 1).0,
        };
        let new_steps = match random.u8(..3) {
            0 if course.len() > 1 => 0.0,
            1 => steps,
            _ => (steps * direction.step_length() / towards.step_length() / STEP).round() * STEP,
        };
        let change = new_steps * towards.step() - steps * direction.step();
        let [from, to] = self.reduced.corridors[index].joints;
        Some(if random.bool() { (to, change, Some(from)) } else { (from, -change, Some(to)) })
    }

    fn redrawn_tail(&self, now: &Skeleton, random: &mut Rng) -> Option<(usize, Course)> {
        let index = pick(random, &self.tails)?;
        let corridor = &self.reduced.corridors[index];
        let mut direction =
            now.courses[index].port(0)?.turned(pick(random, &[0, 0, 0, 0, 1, -1, 2, -2])?);
        let mut left = corridor.turn_weights.len();
        let mut legs: [(Direction, usize); 3] = Default::default();
        let count = pick(random, &[1, 2, 2, 2, 3])?;
        for (index, leg) in legs.iter_mut().enumerate().take(count) {
            let pieces =
                if index + 1 == count || left < 4 { left } else { random.usize(1..left - 1) };
            *leg = (direction, pieces);
            left -= pieces;
            direction = direction.turned(pick(random, &[1, -1, 1, -1, 2, -2])?);
        }
        Some((index, tail_course(corridor, &legs)?))
    }

    /// Takes along, breadth first, the neighbours whose corridors could not keep their directions.
    fn drag_group(
        &self,
        now: &Skeleton,
        fixed: Option<usize>,
        random: &mut Rng,
        proposal: &mut Move,
    ) {
        let limit = if random.f32() < self.mix.groups {
            random.usize(2..self.mix.largest_group)
        } else {
            0
        };
        let mut next = 0;
        while let Some(&joint) = proposal.moved.get(next) {
            next += 1;
            let shift = proposal.shifts[joint].unwrap_or_default();
            for &end in &self.reduced.joints[joint].ends {
                let corridor = &self.reduced.corridors[end.corridor];
                let other = corridor.joints[1 - end.end];
                let is_free =
                    !corridor.is_tail && proposal.shifts[other].is_none() && Some(other) != fixed;
                let may_follow = proposal.moved.len() < limit || corridor.bar.is_some();
                if is_free && may_follow && !self.absorbs(now, end, shift) {
                    proposal.shift(other, self.possible(other, shift));
                }
            }
        }
    }

    /// Whether a corridor keeps its directions and a decent length when one end is shifted.
    fn absorbs(&self, now: &Skeleton, End { corridor, end }: End, shift: Vec2) -> bool {
        let course = &now.courses[corridor];
        let change = if end == 0 { -shift } else { shift };
        if course.len() != 1 {
            return course.refitted(course.offset() + change, 0).is_some();
        }
        let (direction, steps) = course.leg(0);
        let wanted = f64::from(self.reduced.corridors[corridor].wanted_length);
        steps_along(direction, change).is_some_and(|more| {
            more >= 0.0 || (steps + more) * direction.step_length() > 0.85 * wanted
        })
    }
}
