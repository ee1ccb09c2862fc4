//! One drawing of a reduced graph: where its joints are, and the course of each corridor.
//!
//! A joint costs the turns of the lines through it. Its corridors must leave in the sketch's order.

use kurbo::Point;

use super::corridors::{End, ReducedGraph, RingTurns, turn_cost, vee_cost, zigzag_cost};
use super::course::{Course, MOST_LEGS};
use crate::geometry::{Direction, Octagon};
use crate::solve::chart::SPACING;
use crate::solve::weights::distances::SYMBOL_REACH;
use crate::solve::weights::shape::{CLASH, HEMMED_IN, SPOILING};

#[derive(Clone, Debug)]
pub(super) struct Skeleton {
    pub(super) at: Vec<Point>,
    pub(super) courses: Vec<Course>,
    /// For each joint, the direction that each of its corridors leaves in, if it has one.
    pub(super) ports: Vec<[Option<Direction>; 8]>,
}

/// A corridor's legs as shapes, for testing against others.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Footprint {
    pub(super) whole: Octagon,
    legs: [Octagon; MOST_LEGS],
    count: usize,
    joints: [usize; 2],
}

impl Skeleton {
    pub(super) fn unrouted(reduced: &ReducedGraph, at: Vec<Point>) -> Self {
        Self {
            ports: vec![[None; 8]; at.len()],
            courses: vec![Course::default(); reduced.corridors.len()],
            at,
        }
    }

    pub(super) fn set_course(&mut self, reduced: &ReducedGraph, index: usize, course: Course) {
        let corridor = &reduced.corridors[index];
        self.courses[index] = course;
        for end in 0..2 {
            self.ports[corridor.joints[end]][corridor.slots[end]] = course.port(end);
        }
    }

    /// Whether a joint's corridors leave in distinct directions, in the sketch's order.
    pub(super) fn is_in_order(&self, reduced: &ReducedGraph, joint: usize) -> bool {
        self.gaps(reduced, joint).is_some()
    }

    /// The widest gap between a joint's ports, in eighths, if they are in order.
    fn gaps(&self, reduced: &ReducedGraph, joint: usize) -> Option<usize> {
        Direction::widest_gap(&self.ports[joint][..reduced.joints[joint].ends.len()])
    }

    /// The cost of the turns that lines make at a joint.
    pub(super) fn joint_cost(&self, reduced: &ReducedGraph, index: usize) -> f32 {
        let (joint, ports) = (&reduced.joints[index], &self.ports[index]);
        let turn = |&(a, b, weight): &(usize, usize, f32)| {
            let (from, to) = (ports[a]?.opposite(), ports[b]?);
            let bend = |slot: usize| {
                self.courses[joint.ends[slot].corridor].first_bend(joint.ends[slot].end)
            };
            let [(before, first), (after, last)] =
                [a, b].map(|slot| bend(slot).unwrap_or_default());
            let zigzags = match from.eighths_to(to) {
                0 => zigzag_cost([-first, last], before + after),
                turn => zigzag_cost([-first, turn], before) + zigzag_cost([turn, last], after),
            };
            let vee = if joint.junction.is_some() { 0.0 } else { vee_cost(from, to) };
            Some(weight * turn_cost(from, to) + weight.min(1.0) * (zigzags + vee))
        };
        let room = match self.gaps(reduced, index) {
            None => CLASH,
            Some(widest) if joint.has_name => HEMMED_IN.get(widest).copied().unwrap_or(0.0),
            Some(_) => 0.0,
        };
        let exits = joint.junction.as_ref().filter(|_| room < CLASH).map_or(0.0, |junction| {
            junction.best(&ports.map(Option::unwrap_or_default)[..joint.ends.len()]).0
        });
        let dent = |&(a, b, ring): &(usize, usize, RingTurns)| {
            Some(ring.cost(ports[a]?.opposite(), ports[b]?))
        };
        let dents: f32 = joint.ring_passages.iter().filter_map(dent).sum();
        let leaving: f32 = ports.iter().flatten().map(|port| joint.exit_costs[port.index()]).sum();
        let cramped = if joint.is_pinned { self.cramping(reduced, index) } else { 0.0 };
        room + dents
            + leaving
            + exits
            + cramped
            + joint.passages.iter().filter_map(turn).sum::<f32>()
    }

    /// The cost of the bends that a pinned station's symbol would cover.
    fn cramping(&self, reduced: &ReducedGraph, index: usize) -> f32 {
        let (ends, ports) = (&reduced.joints[index].ends, &self.ports[index]);
        let is_corner = ends.len() == 2 && ports[0].map(Direction::opposite) != ports[1];
        let bends =
            ends.iter().filter_map(|end| Some(self.courses[end.corridor].first_bend(end.end)?.0));
        bends
            .chain(is_corner.then_some(0.0))
            .map(|away| SPOILING * (1.0 - away / (SYMBOL_REACH / SPACING) as f32).max(0.0))
            .sum()
    }

    /// What each direction would cost for one corridor's end, given the others at its joint.
    pub(super) fn port_costs(
        &self,
        reduced: &ReducedGraph,
        End { corridor, end }: End,
    ) -> [f32; 8] {
        let corridor = &reduced.corridors[corridor];
        let (joint, slot) = (&reduced.joints[corridor.joints[end]], corridor.slots[end]);
        let (ports, count) = (&self.ports[corridor.joints[end]], joint.ends.len());
        let next = (1..count).find_map(|skip| Some((ports[(slot + skip) % count]?, skip)));
        let before =
            (1..count).find_map(|skip| Some((ports[(slot + count - skip) % count]?, skip)));
        let Some(((next, next_skip), (before, before_skip))) = next.zip(before) else {
            return [0.0; 8];
        };
        let mut costs: [f32; 8] = [CLASH; 8];
        // Ends in between that have no port yet must be left a direction each.
        let gap = before.turned(1).clockwise_to(next) + 1;
        for eighths in before_skip..=gap.saturating_sub(next_skip) {
            let way = before.turned(eighths as i32).index();
            costs[way] = joint.exit_costs[way];
        }
        for &(a, b, weight) in joint.passages.iter().filter(|&&(a, b, _)| a == slot || b == slot) {
            if let Some(other) = ports[a + b - slot] {
                for direction in Direction::all() {
                    costs[direction.index()] += weight * turn_cost(other.opposite(), direction);
                }
            }
        }
        costs
    }

    pub(super) fn footprint(&self, reduced: &ReducedGraph, index: usize) -> Footprint {
        let (joints, course) = (reduced.corridors[index].joints, &self.courses[index]);
        let mut at = self.at[joints[0]].to_vec2() + course.setback(0);
        let mut start = Octagon::point(at);
        let mut print =
            Footprint { whole: start, count: course.len(), joints, ..Footprint::default() };
        for (leg, (direction, steps)) in print.legs.iter_mut().zip(course.legs()) {
            at += steps * direction.step();
            let end = Octagon::point(at);
            *leg = start.union(end);
            print.whole = print.whole.union(end);
            start = end;
        }
        print
    }

    /// Puts the tips of the tails where their courses end.
    pub(super) fn settle_tips(&mut self, reduced: &ReducedGraph) {
        for (corridor, course) in
            reduced.corridors.iter().zip(&self.courses).filter(|(c, _)| c.is_tail)
        {
            self.at[corridor.joints[1]] = self.at[corridor.joints[0]] + course.offset();
        }
    }
}

impl Footprint {
    /// The least distance to another corridor, apart from the legs that meet at a shared joint.
    pub(super) fn gap_to(&self, other: &Self) -> f32 {
        let end_leg = |print: &Self, end: usize| end * print.count.saturating_sub(1);
        let mut meeting: u64 = 0;
        for (mine, theirs) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if self.joints[mine] == other.joints[theirs] {
                meeting |= 1 << (end_leg(self, mine) * MOST_LEGS + end_leg(other, theirs));
            }
        }
        let mut least = f32::MAX;
        for (i, a) in self.legs[..self.count].iter().enumerate() {
            for (j, b) in other.legs[..other.count].iter().enumerate() {
                if meeting >> (i * MOST_LEGS + j) & 1 == 0 {
                    least = least.min(a.gap_to(*b));
                }
            }
        }
        least
    }

    /// How far it reaches into a shape.
    pub(super) fn depth_in(&self, shape: Octagon) -> f32 {
        if self.whole.gap_to(shape) >= 0.0 {
            return 0.0;
        }
        self.legs[..self.count].iter().map(|leg| -leg.gap_to(shape)).fold(0.0, f32::max)
    }

    /// The least distance between its own legs that are not neighbours or next but one.
    pub(super) fn gap_to_itself(&self) -> f32 {
        let pairs = (3..self.count).flat_map(|j| (0..j - 2).map(move |i| (i, j)));
        pairs.map(|(i, j)| self.legs[i].gap_to(self.legs[j])).fold(f32::MAX, f32::min)
    }
}
