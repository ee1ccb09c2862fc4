//! A drawing with its costs kept up to date, in which a move is tried and then kept or undone.
//!
//! Under one move in a hundred is kept, so each is judged in order of expense: by its own corridors, the
//! turns at their joints, the page, and only then its neighbours. Clashes have a price that a valid drawing never pays.

use fastrand::Rng;
use kurbo::Point;

use super::corridors::{End, ReducedGraph};
use super::course::Course;
use super::moves::Move;
use super::outlines::Outlines;
use super::patterns::PricedCourse;
use super::skeleton::{Footprint, Skeleton};
use super::surroundings::{Reach, Surroundings};
use crate::geometry::Direction;
use crate::solve::chart::SPACING;
use crate::solve::weights::distances::UNSEEN;
use crate::solve::weights::shape::{CLASH, CRAMPED};

/// How far apart corridors like to be, in station spacings. More leaves room for names, and spreads the map.
const ELBOW_ROOM: f32 = 1.33;

/// What is known of one corridor as it lies now.
#[derive(Clone, Copy, Default)]
struct CorridorCosts {
    /// Its course's own cost.
    cost: f32,
    /// What the surroundings charge for where it is.
    placement: f32,
    reach: Reach,
}

/// A corridor that a move touches, as it was.
struct Touched {
    index: usize,
    course: Course,
    costs: CorridorCosts,
    /// Its ends moved apart or together, so it needs a new course.
    is_redrawn: bool,
}

pub(super) struct ShapeSearch<'a> {
    reduced: &'a ReducedGraph,
    surroundings: &'a Surroundings,
    pub(super) random: Rng,
    pub(super) now: Skeleton,
    costs: Vec<CorridorCosts>,
    footprints: Vec<Footprint>,
    /// Each footprint's box, packed for scanning.
    boxes: Vec<[f32; 4]>,
    joint_costs: Vec<f32>,
    /// For each corridor, those that it is too near, and what that costs.
    crowds: Vec<Vec<(usize, f32)>>,
    reach: Reach,
    page_cost: f32,
    outlines: Outlines,
    // What the move in hand has changed.
    touched: Vec<Touched>,
    is_touched: Vec<bool>,
    old_places: Vec<(usize, Point)>,
    new_joint_costs: Vec<(usize, f32)>,
    new_crowds: Vec<(usize, usize, f32)>,
    has_placed: bool,
}

impl<'a> ShapeSearch<'a> {
    pub(super) fn new(
        reduced: &'a ReducedGraph,
        now: Skeleton,
        surroundings: &'a Surroundings,
        seed: u64,
    ) -> Self {
        let count = reduced.corridors.len();
        let mut search = Self {
            reduced,
            surroundings,
            random: Rng::with_seed(seed),
            joint_costs: (0..reduced.joints.len())
                .map(|joint| now.joint_cost(reduced, joint))
                .collect(),
            now,
            costs: vec![CorridorCosts::default(); count],
            footprints: vec![Footprint::default(); count],
            boxes: vec![[0.0; 4]; count],
            crowds: vec![Vec::new(); count],
            reach: [0.0; 4],
            page_cost: 0.0,
            outlines: Outlines::default(),
            touched: Vec::new(),
            is_touched: vec![false; count],
            old_places: Vec::new(),
            new_joint_costs: Vec::new(),
            new_crowds: Vec::new(),
            has_placed: false,
        };
        for index in 0..count {
            search.touch(index, false);
            search.costs[index].cost = search.course_cost(index, &search.now.courses[index]);
            search.place(index);
        }
        search.find_crowds(f32::INFINITY);
        search.keep();
        if search.trouble().is_empty() {
            search.outlines = Outlines::of(reduced, &search.now);
        }
        search
    }

    pub(super) fn cost(&self) -> f32 {
        let crowding: f32 = self.crowds.iter().flatten().map(|crowd| 0.5 * crowd.1).sum();
        let places =
            self.now.at.iter().enumerate().filter(|(joint, _)| !self.reduced.is_tip(*joint));
        let tethers: f32 = places.map(|(joint, &at)| self.surroundings.joint_cost(joint, at)).sum();
        let own: f32 = self.costs.iter().map(|costs| costs.cost + costs.placement).sum();
        own + crowding + tethers + self.joint_costs.iter().sum::<f32>() + self.page_cost
    }

    /// The joints at which the drawing is not valid.
    pub(super) fn trouble(&self) -> Vec<usize> {
        let clashing = self
            .reduced
            .corridors
            .iter()
            .zip(&self.crowds)
            .filter(|(_, c)| c.iter().any(|c| c.1 >= CLASH));
        let disordered = (0..self.reduced.joints.len())
            .filter(|&joint| !self.now.is_in_order(self.reduced, joint));
        let root = |joint: usize| {
            let corridor = &self.reduced.corridors[self.reduced.joints[joint].ends[0].corridor];
            if self.reduced.is_tip(joint) { corridor.joints[0] } else { joint }
        };
        clashing.flat_map(|(corridor, _)| corridor.joints).chain(disordered).map(root).collect()
    }

    fn course_cost(&self, index: usize, course: &Course) -> f32 {
        self.reduced.corridors[index].cost(course) + self.surroundings.inertia(index, course)
    }

    pub(super) fn attempt(&mut self, proposal: &Move, allowance: f32) {
        if self.change(proposal, allowance).is_some() { self.keep() } else { self.undo() }
    }

    fn touch(&mut self, index: usize, is_redrawn: bool) {
        if !std::mem::replace(&mut self.is_touched[index], true) {
            self.touched.push(Touched {
                index,
                course: self.now.courses[index],
                costs: self.costs[index],
                is_redrawn,
            });
        }
    }

    /// Makes the move, and gives up as soon as it must cost more than `allowance`.
    fn change(&mut self, proposal: &Move, allowance: f32) -> Option<()> {
        let mut left = allowance - self.shift_joints(proposal);
        left += self.old_crowding();
        let most_gain = self.most_to_gain_from_surroundings();
        left -= self.redraw(proposal, left + most_gain)?;
        for (joint, cost) in &mut self.new_joint_costs {
            *cost = self.now.joint_cost(self.reduced, *joint);
            left -= *cost - self.joint_costs[*joint];
        }
        let is_still = self.old_places.iter().all(|&(joint, at)| self.now.at[joint] == at);
        if left + most_gain < 0.0
            || is_still && self.touched.iter().all(|t| t.course == self.now.courses[t.index])
        {
            return None;
        }
        self.has_placed = true;
        let mut reach = self.reach;
        for place in 0..self.touched.len() {
            let Touched { index, costs: old, .. } = self.touched[place];
            self.place(index);
            left -= self.costs[index].placement - old.placement;
            reach = std::array::from_fn(|side| {
                reach[side] - old.reach[side] + self.costs[index].reach[side]
            });
        }
        if let Surroundings::Page(page) = self.surroundings {
            left -= page.cost(std::array::from_fn(|side| reach[side].max(1e-9 * self.reach[side])))
                - self.page_cost;
        }
        let is_affordable = left >= 0.0 && self.find_crowds(left);
        (is_affordable && self.outlines.hold(self.reduced, &self.now, &self.is_touched))
            .then_some(())
    }

    /// Moves the joints and lists the corridors that this touches. Returns what the tethers charge.
    fn shift_joints(&mut self, proposal: &Move) -> f32 {
        let mut charge = 0.0;
        for (rank, &joint) in proposal.moved.iter().enumerate() {
            let (from, shift) = (self.now.at[joint], proposal.shifts[joint]);
            self.old_places.push((joint, from));
            self.now.at[joint] += shift.unwrap_or_default();
            charge += self.surroundings.joint_cost(joint, self.now.at[joint])
                - self.surroundings.joint_cost(joint, from);
            for end in &self.reduced.joints[joint].ends {
                let corridor = &self.reduced.corridors[end.corridor];
                let is_strained =
                    !corridor.is_tail && proposal.shifts[corridor.joints[1 - end.end]] != shift;
                self.touch(end.corridor, is_strained || proposal.frees_ports && rank == 0);
            }
        }
        if let Some((index, _)) = proposal.tail {
            self.touch(index, true);
        }
        // Whichever corridor is redrawn first gets the pick of the ports.
        let first = self.random.usize(..self.touched.len());
        self.touched.swap(0, first);
        charge
    }

    fn old_crowding(&self) -> f32 {
        let once = |touched: &Touched| {
            let counted =
                |crowd: &&(usize, f32)| !self.is_touched[crowd.0] || crowd.0 <= touched.index;
            self.crowds[touched.index].iter().filter(counted).map(|crowd| crowd.1).sum::<f32>()
        };
        self.touched.iter().map(once).sum()
    }

    /// An optimistic guess at what the page or the tethers could give back for this move.
    fn most_to_gain_from_surroundings(&self) -> f32 {
        let Surroundings::Page(page) = self.surroundings else {
            return self.touched.iter().map(|touched| touched.costs.placement).sum();
        };
        let share = |side: usize| {
            self.touched.iter().map(|t| t.costs.reach[side]).sum::<f64>() / self.reach[side]
        };
        let shares: Reach = std::array::from_fn(share);
        if shares.iter().all(|&share| share < 0.02) {
            return 0.0;
        }
        let least = if self.old_places.is_empty() { 0.02 } else { 0.3 };
        self.page_cost
            - page.cost(std::array::from_fn(|side| {
                self.reach[side] * (1.0 - shares[side]).max(least)
            }))
    }

    /// Gives each strained corridor a new course. Returns what that costs, unless it is hopeless.
    fn redraw(&mut self, proposal: &Move, mut limit: f32) -> Option<f32> {
        let mut waiting = 0;
        for touched in self.touched.iter().filter(|touched| touched.is_redrawn) {
            waiting += 1;
            for joint in self.reduced.corridors[touched.index].joints {
                if self.new_joint_costs.iter().all(|known| known.0 != joint) {
                    self.new_joint_costs.push((joint, 0.0));
                    limit += self.joint_costs[joint];
                }
            }
            if proposal.frees_ports {
                self.now.set_course(self.reduced, touched.index, Course::default());
            }
        }
        let mut charge = 0.0;
        for place in 0..self.touched.len() {
            let Touched { index, course, costs, is_redrawn: true } = self.touched[place] else {
                continue;
            };
            let offer = match proposal.tail {
                Some((_, course)) => {
                    PricedCourse { cost: self.course_cost(index, &course), course }
                }
                None => {
                    let affordable = limit - charge + costs.cost + 0.7 * (waiting - 1) as f32;
                    self.best_offer(index, &course, proposal.frees_ports, affordable)?
                }
            };
            self.now.set_course(self.reduced, index, offer.course);
            self.costs[index].cost = offer.cost;
            charge += offer.cost - costs.cost;
            waiting -= 1;
            if charge - 0.7 * waiting as f32 > limit {
                return None;
            }
        }
        Some(charge)
    }

    /// The old directions refitted or one of the patterns, whichever suits the ports best.
    fn best_offer(
        &mut self,
        index: usize,
        old: &Course,
        shakes: bool,
        affordable: f32,
    ) -> Option<PricedCourse> {
        let corridor = &self.reduced.corridors[index];
        let offset = self.now.at[corridor.joints[1]] - self.now.at[corridor.joints[0]];
        let least_for_length = corridor.least_length_cost(offset);
        let mut patterns = corridor.patterns().towards(offset).peekable();
        if least_for_length + patterns.peek()?.least_cost > affordable {
            return None;
        }
        let refitted = if corridor.is_tail {
            Some(*old)
        } else {
            old.refitted(offset, self.random.usize(..8))
        };
        let refitted = refitted
            .filter(|c| c.len() > 0)
            .map(|course| PricedCourse { cost: self.course_cost(index, &course), course });
        if corridor.rail.is_some() {
            return refitted.filter(|offer| offer.course.len() == old.len());
        } else if !shakes
            && refitted.is_some_and(|offer| {
                offer.course.len() == 1 && offer.course.port(0) == old.port(0) && old.len() == 1
            })
        {
            return refitted;
        }
        let ports =
            [0, 1].map(|end| self.now.port_costs(self.reduced, End { corridor: index, end }));
        let is_clashing = self.crowds[index].iter().any(|crowd| crowd.1 >= CLASH);
        let noise = if is_clashing {
            12.0
        } else if shakes {
            2.0
        } else {
            0.0
        };
        let at_ports = |[from, to]: [Direction; 2]| ports[0][from.index()] + ports[1][to.index()];
        let mut shaken = || if noise > 0.0 { noise * self.random.f32() } else { 0.0 };
        let price = |offer: PricedCourse| {
            Some(offer.cost + at_ports([offer.course.port(0)?, offer.course.port(1)?]))
        };
        let mut best = refitted;
        let mut bar = refitted.and_then(price).map_or(f32::MAX, |price| price + shaken());
        for pattern in patterns {
            let bound = pattern.least_cost + least_for_length;
            if bound >= bar.min(affordable) {
                break;
            }
            let extra = at_ports(pattern.ports);
            let is_in_reach = bound + extra < bar.min(affordable);
            if is_in_reach && let Some(mut offer) = pattern.spanning(corridor, offset) {
                offer.cost += self.surroundings.inertia(index, &offer.course);
                let price = offer.cost + extra + shaken();
                if price < bar {
                    (bar, best) = (price, Some(offer));
                }
            }
        }
        best
    }

    fn trace(&mut self, index: usize) {
        self.footprints[index] = self.now.footprint(self.reduced, index);
        let [east, _, south, _, west, _, north, _] = self.footprints[index].whole.0;
        self.boxes[index] = [east, south, west, north];
    }

    fn place(&mut self, index: usize) {
        self.trace(index);
        let (corridor, footprint) = (&self.reduced.corridors[index], &self.footprints[index]);
        let (course, start) = (&self.now.courses[index], self.now.at[corridor.joints[0]]);
        self.costs[index].placement =
            self.surroundings.placement(index, corridor, course, start, footprint);
        if let Surroundings::Page(page) = self.surroundings {
            self.costs[index].reach = page.reach(footprint.whole);
        }
    }

    /// Lists what the touched corridors now crowd, and says whether that costs no more than `limit`.
    fn find_crowds(&mut self, mut limit: f32) -> bool {
        for &Touched { index, .. } in &self.touched {
            let [east, south, west, north] = self.boxes[index].map(|reach| -reach - ELBOW_ROOM);
            let print = &self.footprints[index];
            for (other, area) in self.boxes.iter().enumerate() {
                let is_near =
                    (area[0] > west) & (area[1] > north) & (area[2] > east) & (area[3] > south);
                if !is_near || self.is_touched[other] && other > index {
                    continue;
                }
                let gap = if other == index {
                    print.gap_to_itself()
                } else {
                    print.gap_to(&self.footprints[other])
                };
                if gap < ELBOW_ROOM {
                    let cost = if f64::from(gap) < UNSEEN / SPACING {
                        CLASH + (-gap).clamp(0.0, 3.0) * 4.0
                    } else {
                        CRAMPED * (1.0 - gap / ELBOW_ROOM)
                    };
                    self.new_crowds.push((index, other, cost));
                    limit -= cost;
                    if limit < 0.0 {
                        return false;
                    }
                }
            }
        }
        true
    }

    fn keep(&mut self) {
        for &(joint, cost) in &self.new_joint_costs {
            self.joint_costs[joint] = cost;
        }
        for touched in &self.touched {
            while let Some((other, _)) = self.crowds[touched.index].pop() {
                self.crowds[other].retain(|crowd| crowd.0 != touched.index);
            }
        }
        for &(a, b, cost) in &self.new_crowds {
            self.crowds[a].push((b, cost));
            if a != b {
                self.crowds[b].push((a, cost));
            }
        }
        if let Surroundings::Page(page) = self.surroundings {
            // Summed afresh, since terms of very different size do not subtract cleanly.
            self.reach = self.costs.iter().fold([0.0; 4], |sum, costs| {
                std::array::from_fn(|side| sum[side] + costs.reach[side])
            });
            self.page_cost = page.cost(self.reach);
        }
        self.finish();
    }

    fn undo(&mut self) {
        for &(joint, at) in &self.old_places {
            self.now.at[joint] = at;
        }
        for place in 0..self.touched.len() {
            let Touched { index, course, costs, is_redrawn } = self.touched[place];
            self.costs[index] = costs;
            if is_redrawn {
                self.now.set_course(self.reduced, index, course);
            }
            if self.has_placed {
                self.trace(index);
            }
        }
        self.finish();
    }

    fn finish(&mut self) {
        self.touched.drain(..).for_each(|touched| self.is_touched[touched.index] = false);
        self.old_places.clear();
        self.new_joint_costs.clear();
        self.new_crowds.clear();
        self.has_placed = false;
    }
}
