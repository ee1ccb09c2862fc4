//! A* over cells and directions, past a sequence of goals.
//!
//! One stage leads from each goal to the next. It carries on all that passes the goal within a beam of the best,
//! and also whatever passes it without a further step, so that the beam can never leave only dead ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cell, Grid, next};
use crate::geometry::Direction;

/// Where a route has got to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub(crate) cell: Cell,
    pub(crate) way: Direction,
    /// The number of goals behind it.
    pub(crate) passed: u32,
    /// Its steps in all, and since the last turn. Both saturate.
    pub(crate) steps: u16,
    pub(crate) run: u8,
}

impl State {
    pub(crate) fn start(cell: Cell, way: Direction) -> Self {
        Self { cell, way, passed: 0, steps: 0, run: u8::MAX }
    }

    fn has_just_stepped(&self) -> bool {
        self.steps > 0 && self.run > 0
    }
}

/// What one route pays. A move whose price is `None` is barred.
pub(crate) trait Costs {
    /// The end is the last.
    fn goals(&self) -> usize;

    /// For turning on the spot, by one or two eighths.
    fn turn(&self, at: &State, way: Direction) -> Option<f32>;

    /// For a step straight on. It may add to the goals that are passed.
    fn step(&self, from: &State, to: &mut State) -> Option<f32>;

    /// For taking the next goal as passed here.
    fn pass(&self, at: &State) -> Option<f32>;

    /// About the least that is left to pay, with `goal` still to pass.
    fn rest(&self, goal: usize, at: &State) -> f32;

    /// How far behind the best a way past a goal may be, and still be carried on.
    fn beam(&self) -> f32 {
        0.0
    }

    /// Is shown the best way past each goal, from there backwards.
    fn note_best(&mut self, _way_back: impl Iterator<Item = State>) {}
}

#[derive(Clone, Copy)]
struct Node {
    state: State,
    parent: u32,
    cost: f32,
    /// Whether it has not moved since it started, or since a step took it past a goal.
    is_at_rest: bool,
}

/// What searches on one lattice share, so that none has to clear all of it.
pub(crate) struct Router {
    grid: Grid,
    /// For each cell and direction, the stage that last reached it and at what cost.
    reached: Vec<(u32, f32)>,
    stage: u32,
    /// Each node to expand, under the bits of its estimate, which sort as that does.
    open: BinaryHeap<Reverse<u64>>,
    nodes: Vec<Node>,
    /// For each goal, the nodes that have passed all those before it.
    entries: Vec<Vec<u32>>,
    /// For each goal, the least estimate of a node that has passed it, and that node.
    best: Vec<(f32, u32)>,
    /// The states that this and later searches may still expand.
    pub(crate) states_left: usize,
}

impl Router {
    pub(crate) fn new(grid: Grid, states_left: usize) -> Self {
        Self {
            grid,
            reached: vec![(0, 0.0); 8 * grid.count()],
            stage: 0,
            open: BinaryHeap::new(),
            nodes: Vec::new(),
            entries: Vec::new(),
            best: Vec::new(),
            states_left,
        }
    }

    /// One state for each cell of the route. `None` if there is none, or the work runs out.
    pub(crate) fn route(
        &mut self,
        costs: &mut impl Costs,
        starts: impl Iterator<Item = (State, f32)>,
    ) -> Option<Vec<State>> {
        self.nodes.clear();
        let start = |(state, cost)| Node { state, parent: u32::MAX, cost, is_at_rest: true };
        self.nodes.extend(starts.map(start));
        self.entries = vec![Vec::new(); costs.goals() + 1];
        self.entries[0].extend(0..self.nodes.len() as u32);
        self.best = vec![(f32::INFINITY, u32::MAX); costs.goals()];
        for goal in 0..costs.goals() {
            self.advance(costs, goal)?;
            costs.note_best(self.way_back(goal));
        }
        let mut route: Vec<State> = self.way_back(costs.goals() - 1).collect();
        route.retain(|state| state.run > 0);
        route.reverse();
        Some(route)
    }

    fn way_back(&self, goal: usize) -> impl Iterator<Item = State> {
        let last = self.nodes.get(self.best[goal].1 as usize);
        std::iter::successors(last, |node| self.nodes.get(node.parent as usize))
            .map(|node| node.state)
    }

    /// Takes all that has passed the goals before this one past it too.
    fn advance(&mut self, costs: &impl Costs, goal: usize) -> Option<()> {
        let beam = if goal + 1 < costs.goals() { costs.beam() } else { 0.0 };
        self.stage += 1;
        self.open.clear();
        for number in std::mem::take(&mut self.entries[goal]) {
            let node = self.nodes[number as usize];
            if self.is_cheapest_yet(&node) {
                self.push(estimate(costs, &node), number);
            }
            if node.is_at_rest {
                self.pass_here(costs, node, beam);
            }
        }
        while let Some(Reverse(entry)) = self.open.pop() {
            let (estimate, number) = (f32::from_bits((entry >> 32) as u32), entry as u32);
            let Node { state, cost, is_at_rest, .. } = self.nodes[number as usize];
            if estimate > self.best[goal].0 + beam {
                break;
            } else if self.reached[self.slot(&state)?].1 < cost {
                continue;
            }
            self.states_left = self.states_left.checked_sub(1)?;
            if !is_at_rest {
                self.pass_here(costs, self.nodes[number as usize], beam);
            }
            let child = |state: State, price: f32| Node {
                state,
                parent: number,
                cost: cost + price,
                is_at_rest: state.passed as usize > goal,
            };
            if state.has_just_stepped() {
                for way in [1, -1, 2, -2].map(|eighths| state.way.turned(eighths)) {
                    if let Some(price) = costs.turn(&state, way) {
                        self.offer(costs, child(State { way, run: 0, ..state }, price), beam);
                    }
                }
            }
            let (steps, run) = (state.steps.saturating_add(1), state.run.saturating_add(1));
            let mut onward = State { cell: next(state.cell, state.way), steps, run, ..state };
            match costs.step(&state, &mut onward).map(|price| child(onward, price)) {
                Some(node) if node.is_at_rest => self.carry_on(costs, goal, node, beam),
                Some(node) => self.offer(costs, node, beam),
                None => {}
            }
        }
        self.best[goal].0.is_finite().then_some(())
    }

    #[inline]
    fn push(&mut self, estimate: f32, node: u32) {
        self.open.push(Reverse(u64::from(estimate.max(0.0).to_bits()) << 32 | u64::from(node)));
    }

    #[inline]
    fn slot(&self, state: &State) -> Option<usize> {
        Some(8 * self.grid.index(state.cell)? + state.way.index())
    }

    /// Notes a node, if none has reached its cell in its direction more cheaply at this stage.
    #[inline]
    fn is_cheapest_yet(&mut self, node: &Node) -> bool {
        let Some(slot) = self.slot(&node.state) else { return false };
        let (stage, cost) = self.reached[slot];
        let is_cheapest = stage != self.stage || node.cost < cost;
        if is_cheapest {
            self.reached[slot] = (self.stage, node.cost);
        }
        is_cheapest
    }

    #[inline]
    fn offer(&mut self, costs: &impl Costs, node: Node, beam: f32) {
        if self.is_cheapest_yet(&node) {
            let estimate = estimate(costs, &node);
            if estimate <= self.best[node.state.passed as usize].0 + beam {
                self.push(estimate, self.nodes.len() as u32);
                self.nodes.push(node);
            }
        }
    }

    #[inline]
    fn pass_here(&mut self, costs: &impl Costs, mut node: Node, beam: f32) {
        let goal = node.state.passed as usize;
        let may_pass = goal + 1 < costs.goals() || node.state.has_just_stepped();
        if let Some(price) = may_pass.then(|| costs.pass(&node.state)).flatten() {
            node.state.passed += 1;
            node.cost += price;
            self.carry_on(costs, goal, node, beam);
        }
    }

    /// Keeps a node that has got past `goal` for a later stage, unless the beam drops it.
    fn carry_on(&mut self, costs: &impl Costs, goal: usize, node: Node, beam: f32) {
        let (passed, number) = (node.state.passed as usize, self.nodes.len() as u32);
        let estimate = node.cost + costs.rest(passed, &node.state);
        if node.is_at_rest || estimate <= self.best[goal].0 + beam {
            for best in self.best[goal..passed].iter_mut().filter(|best| estimate < best.0) {
                *best = (estimate, number);
            }
            self.entries[passed].push(number);
            self.nodes.push(node);
        }
    }
}

/// It looks two goals ahead, so that the way past the first suits the second.
#[inline]
fn estimate(costs: &impl Costs, Node { state, cost, .. }: &Node) -> f32 {
    let goal = state.passed as usize;
    cost + costs.rest(goal, state).max(costs.rest(goal + 1, state))
}
