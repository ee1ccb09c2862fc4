//! The cheapest way for one border through the lattice.
//!
//! It minimises tolls, bends, the distance from the guide and the landmarks that are missed. Only the next
//! gate may be crossed, so every station is on its side by construction. It is an A* search from each mark
//! to the next, which carries on all that passes within a beam of the best.

use kurbo::{Line, Point, Rect};

use super::errand::{Errand, Footstep, Terminal};
use super::guide::{Mark, MarkKind};
use super::lattice::{self, Cell, PITCH, place};
use super::queue::BucketQueue;
use super::swath::Swath;
use super::terrain::Terrain;
use crate::geometry::{Direction, Octagon, polyline};
use crate::solve::borders::squared;

/// In bends: a turn by one and by two eighths, and what a right angle between diagonals adds.
const TURN: [f32; 3] = [0.0, 1.0, 1.4];
const VEE: f32 = 0.35;

/// In bends, for each step that the leg before a turn is short of so many.
const JOG: (f32, u8) = (0.12, 4);
/// For each em along, and each em away from the guide.
const ASTRAY: f32 = 0.03;
/// The same for the square of the em beyond so many.
const FAR: (f32, f32) = (0.02, 14.0);
/// For missing a landmark by as much as it stands out.
const MISSED: f32 = 30.0;
/// In bends, for each em of a wall that it takes from the borders which must cross beside it.
const CROWDING: f32 = 4.0;
/// For each em by which an end is from where it would be, on the page and at its edge.
const FREE_END: f32 = 3.0;
const RIM_END: f32 = 1.5;
/// In bends, for leaving by another edge of the page.
const OTHER_EDGE: f32 = 4.0;
/// The same for a joint, which had better be where the borders that meet there want it.
const LOOSE_JOINT: f32 = 1.0;

/// An end looks for its place within so many em, and pays this for one on the wrong side of its neighbours.
const END_WITHIN: f64 = 6.0;
const WRONG_SIDE: f32 = 400.0;
/// For each em off the last route, and each step near its own past, beyond so many steps back.
const DERAILED: f32 = 0.05;
const DOUBLED: (f32, usize) = (600.0, 12);
/// What is this many bends behind the best is given up.
const BEAM: f32 = 1.0;
const WIDEST_BEAM: f32 = 3.0;

/// The states that one search may look at for each mark. It grows with the root of the effort.
const WORK: usize = 40_000;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    step: Footstep,
    /// Steps since the last turn.
    run: u8,
    parent: u32,
    cost: f32,
}

/// What searches share, so that none has to clear the whole lattice.
pub(super) struct Router {
    /// For each cell and direction, the stage that last reached it and at what cost.
    reached: Vec<(u32, f32)>,
    stage: u32,
    /// For each cell, the directions in which the last route left it, and whether it touched it at all.
    rails: Vec<u16>,
    /// For each cell, the search that has been there before.
    trodden: Vec<u32>,
    searches: u32,
    open: BucketQueue,
}

const ON_RAILS: u16 = 1 << 8;

struct Goal {
    /// Where it would be passed, and where it may be.
    at: Point,
    reach: Octagon,
    /// The least way on from there.
    onward: f32,
    is_gate: bool,
}

struct Search<'a> {
    router: &'a mut Router,
    terrain: &'a Terrain,
    errand: Errand<'a>,
    /// The marks, and then the end.
    goals: Vec<Goal>,
    first_gate: usize,
    nodes: Vec<Node>,
    /// Those that have passed so many marks.
    entries: Vec<Vec<u32>>,
    /// The best estimate of any that has got past each goal, and which that is.
    best: Vec<(f32, u32)>,
}

impl Router {
    pub(super) fn new(cells: usize) -> Self {
        Self {
            reached: vec![(0, 0.0); 8 * cells],
            stage: 0,
            rails: vec![0; cells],
            trodden: vec![0; cells],
            searches: 0,
            open: BucketQueue::default(),
        }
    }

    pub(super) fn route(&mut self, terrain: &Terrain, errand: Errand) -> Option<Vec<Footstep>> {
        let steps = lattice::steps(errand.rails).flat_map(|(cell, way)| {
            [(cell, 1 << way.index()), (lattice::next(cell, way), ON_RAILS)]
        });
        let steps: Vec<(usize, u16)> =
            steps.filter_map(|(cell, bit)| Some((terrain.lattice.index(cell)?, bit))).collect();
        steps.iter().for_each(|&(index, bit)| self.rails[index] |= bit);
        self.searches += 1;
        let route = Search::new(self, terrain, errand).run();
        steps.iter().for_each(|&(index, _)| self.rails[index] = 0);
        route
    }
}

impl<'a> Search<'a> {
    fn new(router: &'a mut Router, terrain: &'a Terrain, errand: Errand<'a>) -> Self {
        let end = errand.terminals[1].place();
        let loose = if matches!(errand.terminals[1], Terminal::Rim(_)) {
            2.0 * END_WITHIN as f32
        } else {
            0.0
        };
        let marks = errand.marks.iter().map(|mark| Goal {
            at: mark.at,
            reach: mark.reach,
            onward: 0.0,
            is_gate: matches!(mark.kind, MarkKind::Gate { .. }),
        });
        let reach = Octagon::point(end.to_vec2()) + Octagon::disc(loose);
        let mut goals: Vec<Goal> = marks
            .chain([Goal {
                at: end,
                reach,
                onward: 0.0,
                is_gate: matches!(errand.terminals[1], Terminal::At(..)),
            }])
            .collect();
        for goal in (1..goals.len()).rev() {
            goals[goal - 1].onward =
                goals[goal].onward + goals[goal - 1].reach.gap_to(goals[goal].reach).max(0.0);
        }
        let (entries, best) =
            (vec![Vec::new(); goals.len() + 1], vec![(f32::INFINITY, NONE); goals.len()]);
        let first_gate = goals.iter().position(|goal| goal.is_gate).unwrap_or(0);
        Self { router, terrain, errand, goals, first_gate, nodes: Vec::new(), entries, best }
    }

    fn run(mut self) -> Option<Vec<Footstep>> {
        self.start();
        let mut work = (WORK as f32 * self.errand.effort.sqrt()) as usize * (self.goals.len() + 4);
        for goal in 0..self.goals.len() {
            self.advance(goal, &mut work)?;
            self.tread(self.best[goal].1);
        }
        let last = self.best.last()?.1;
        let nodes = std::iter::successors(self.nodes.get(last as usize), |node| {
            self.nodes.get(node.parent as usize)
        });
        let mut steps: Vec<Footstep> = nodes.map(|node| node.step).collect();
        steps.reverse();
        // A turn on the spot is no step.
        steps.dedup_by(|later, step| {
            if later.cell == step.cell {
                step.passed = later.passed;
            }
            later.cell == step.cell
        });
        (steps.len() > 1).then_some(steps)
    }

    fn ways(&self) -> impl Iterator<Item = Direction> + use<> {
        Direction::all().step_by(1 + usize::from(self.errand.is_orthogonal))
    }

    /// Whether a cell may be used off the last route.
    fn is_loose(&self, index: usize) -> bool {
        !self.errand.is_confined || self.errand.open[index]
    }

    fn start(&mut self) {
        let (terminal, lattice) = (self.errand.terminals[0], self.terrain.lattice);
        let within = match terminal {
            Terminal::At(..) => 0.1,
            Terminal::Near(_) => END_WITHIN * f64::from(self.errand.effort),
            Terminal::Rim(_) => 4.0 * END_WITHIN * f64::from(self.errand.effort),
        };
        for (cell, index) in
            lattice.cells(Rect::from_center_size(terminal.place(), (2.0 * within, 2.0 * within)))
        {
            let Some(cost) = self.end_cost(terminal, cell, index) else { continue };
            let is_proper =
                matches!(terminal, Terminal::At(..)) || (self.errand.is_proper)(place(cell));
            for way in self.ways() {
                let turn = if let Terminal::At(_, Some(before)) = terminal {
                    self.errand.bend * bends(before, way)
                } else {
                    0.0
                };
                let cost = cost + turn + if is_proper { 0.0 } else { WRONG_SIDE };
                self.entries[0].push(self.nodes.len() as u32);
                self.nodes.push(Node {
                    step: Footstep { cell, way, passed: 0 },
                    run: JOG.1,
                    parent: NONE,
                    cost,
                });
            }
        }
    }

    fn end_cost(&self, terminal: Terminal, cell: Cell, index: usize) -> Option<f32> {
        let (away, is_usable) = (
            place(cell).distance(terminal.place()) as f32,
            self.is_loose(index) || self.router.rails[index] != 0,
        );
        match terminal {
            Terminal::At(own, _) => (own == cell).then_some(0.0),
            Terminal::Near(_) => is_usable.then(|| FREE_END * away + self.terrain.standing(index)),
            Terminal::Rim(wanted) => {
                (is_usable && self.terrain.lattice.is_on_rim(cell)).then(|| {
                    let edge = |at: Point| {
                        let way = squared(self.terrain.lattice.bounds(), at);
                        if way.x.abs() > way.y.abs() {
                            (true, way.x > 0.0)
                        } else {
                            (false, way.y > 0.0)
                        }
                    };
                    RIM_END * away
                        + OTHER_EDGE
                            * self.errand.bend
                            * f32::from(edge(wanted) != edge(place(cell)))
                })
            }
        }
    }

    /// The least that is left to pay from a place and direction, with a goal still to pass.
    #[inline]
    fn rest(&self, goal: usize, at: Octagon, way: Direction) -> f32 {
        let Some(Goal { reach, onward, is_gate, .. }) = self.goals.get(goal) else { return 0.0 };
        let is_ahead =
            [way, way.turned(2), way.turned(-2)].into_iter().all(|side| reach[side] >= at[side]);
        reach.gap_to(at).max(0.0)
            + onward
            + if *is_gate && !is_ahead { self.errand.bend } else { 0.0 }
    }

    #[inline]
    fn estimate(&self, Node { step, cost, .. }: &Node) -> f32 {
        let (goal, at) = (step.passed as usize, Octagon::point(place(step.cell).to_vec2()));
        cost + self.rest(goal, at, step.way).max(self.rest(goal + 1, at, step.way))
    }

    /// What it costs to take a landmark as passed here.
    fn miss(&self, mark: &Mark, cell: Cell) -> Option<f32> {
        let away = mark.at.distance(place(cell));
        match mark.kind {
            MarkKind::Gate { .. } => None,
            MarkKind::Landmark(salient) => Some(MISSED * (away / salient - 0.5).max(0.0) as f32),
            // Else the beam would have it stop short of any bends that lie before it.
            MarkKind::Joint if away > END_WITHIN * f64::from(self.errand.effort) => None,
            MarkKind::Joint => Some(
                LOOSE_JOINT * away as f32
                    + self.terrain.standing(self.terrain.lattice.index(cell)?),
            ),
        }
    }

    /// How far behind the best a way past a goal may be, and still be carried on.
    fn beam(&self, goal: usize) -> f32 {
        let widening = match goal {
            // At the end, only the best counts.
            _ if goal == self.errand.marks.len() => 0.0,
            // Until then, the best may be on the wrong side of a track.
            _ if goal < self.first_gate => self.errand.effort,
            _ => self.errand.effort.min(WIDEST_BEAM),
        };
        BEAM * self.errand.bend * widening
    }

    /// Notes a node that has got past `goal`, unless it is far behind the best.
    fn pass(&mut self, goal: usize, node: Node) {
        let passed = node.step.passed as usize;
        let estimate = node.cost
            + self.rest(passed, Octagon::point(place(node.step.cell).to_vec2()), node.step.way);
        if estimate > self.best[goal].0 + self.beam(goal) {
            return;
        }
        let number = self.nodes.len() as u32;
        self.best[goal..passed]
            .iter_mut()
            .filter(|best| estimate < best.0)
            .for_each(|best| *best = (estimate, number));
        self.entries[passed].push(number);
        self.nodes.push(node);
    }

    /// Whether a node is the cheapest yet to reach its cell in its direction, at this stage.
    #[inline]
    fn reaches(&mut self, index: usize, node: &Node) -> bool {
        let known = &mut self.router.reached[8 * index + node.step.way.index()];
        let is_best = known.0 != self.router.stage || node.cost < known.1;
        if is_best {
            *known = (self.router.stage, node.cost);
        }
        is_best
    }

    /// Takes all that has passed the goals before this one past it too. `None` if the work runs out.
    fn advance(&mut self, goal: usize, work: &mut usize) -> Option<()> {
        let (lattice, errand) = (self.terrain.lattice, self.errand);
        let guide = Line::new(
            goal.checked_sub(1).map_or(errand.terminals[0].place(), |before| self.goals[before].at),
            self.goals[goal].at,
        );
        let beam = self.beam(goal);
        self.router.stage += 1;
        let mut open = std::mem::take(&mut self.router.open);
        let mut entries: Vec<(f32, u32)> = Vec::new();
        for number in std::mem::take(&mut self.entries[goal]) {
            let node = self.nodes[number as usize];
            if self.reaches(lattice.index(node.step.cell)?, &node) {
                entries.push((self.estimate(&node), number));
            }
        }
        open.restart(&entries);
        let mut crossed: Vec<(usize, bool)> = Vec::new();
        let mut swath = Swath::new(errand.effort);
        loop {
            let Some((estimate, number)) = open.pop() else {
                if self.best[goal].1 == NONE && swath.widen(&mut open) {
                    continue;
                }
                break;
            };
            let node = self.nodes[number as usize];
            let (Footstep { cell, way, .. }, here) = (node.step, lattice.index(node.step.cell)?);
            if estimate > self.best[goal].0 + beam {
                break;
            } else if self.router.reached[8 * here + way.index()].1 < node.cost {
                continue;
            }
            let away = polyline::distance_to(guide, place(cell)) as f32;
            if self.router.rails[here] == 0 && swath.defers(away, estimate, number) {
                continue;
            }
            *work = work.checked_sub(1)?;
            let passing = match (errand.marks.get(goal), errand.terminals[1]) {
                (Some(mark), _) => self.miss(mark, cell),
                _ if node.run == 0 => None,
                (None, _) if node.parent == NONE => None,
                (None, Terminal::At(end, Some(onward))) => {
                    (end == cell).then(|| self.errand.bend * bends(way, onward))
                }
                (None, terminal) => self.end_cost(terminal, cell, here),
            };
            if let Some(price) = passing {
                self.pass(
                    goal,
                    Node {
                        step: Footstep { passed: node.step.passed + 1, ..node.step },
                        cost: node.cost + price,
                        ..node
                    },
                );
            }
            let limit = self.best[goal].0 + beam;
            for &turn in if errand.is_orthogonal { &[2, -2][..] } else { &[1, -1, 2, -2] } {
                if let Some(turned) = self.turned(number, here, turn)
                    && self.reaches(here, &turned)
                {
                    self.offer(&mut open, turned, limit);
                }
            }
            let Some((there, mut next)) = self.stepped(number, here, away) else { continue };
            self.terrain.cross(here, Line::new(place(cell), place(next.step.cell)), &mut crossed);
            crossed.retain(|wall| !errand.is_free[wall.0]);
            if !crossed.is_empty() {
                self.take_gates(&mut next, &mut crossed)
                    .into_iter()
                    .for_each(|()| self.pass(goal, next));
            } else if self.reaches(there, &next) {
                self.offer(&mut open, next, limit);
            }
        }
        self.router.open = open;
        (self.best[goal].1 != NONE).then_some(())
    }

    #[inline]
    fn offer(&mut self, open: &mut BucketQueue, node: Node, limit: f32) {
        let estimate = self.estimate(&node);
        if estimate <= limit {
            open.push(estimate, self.nodes.len() as u32);
            self.nodes.push(node);
        }
    }

    /// A node that has turned on the spot by some eighths.
    #[inline]
    fn turned(&self, number: u32, here: usize, turn: i32) -> Option<Node> {
        let node = self.nodes[number as usize];
        let way = node.step.way.turned(turn);
        let is_as_before =
            self.router.rails[here] & 1 << way.index() != 0 && !self.errand.open[here];
        let cost = match is_as_before {
            _ if node.run == 0 || node.parent == NONE => return None,
            // Enough to be told from running on.
            true => 0.1,
            false if self.is_loose(here) => {
                self.errand.bend * (bends(node.step.way, way) + JOG.0 * f32::from(JOG.1 - node.run))
            }
            false => return None,
        };
        Some(Node {
            step: Footstep { way, ..node.step },
            run: 0,
            parent: number,
            cost: node.cost + cost,
        })
    }

    /// A node one step on, and the index of its cell. It is so many em `away` from the guide.
    #[inline]
    fn stepped(&self, number: u32, here: usize, away: f32) -> Option<(usize, Node)> {
        let (node, errand) = (&self.nodes[number as usize], &self.errand);
        let (way, cell) = (node.step.way, lattice::next(node.step.cell, node.step.way));
        let (there, length) =
            (self.terrain.lattice.index(cell)?, (PITCH * way.step_length()) as f32);
        let is_on_rails = self.router.rails[here] & 1 << way.index() != 0;
        let cost = if is_on_rails && !errand.open[there] {
            length
        } else if self.is_loose(there) {
            let derailed = if is_on_rails || errand.rails.is_empty() { 0.0 } else { DERAILED };
            let cuts = self.terrain.cuts_a_label(there) && !self.terrain.cuts_a_label(here);
            length
                * (self.terrain.toll(there, way)
                    + derailed
                    + ASTRAY * away
                    + FAR.0 * (away - FAR.1).max(0.0).powi(2))
                + errand.cut_price * f32::from(cuts)
                + DOUBLED.0 * f32::from(self.router.trodden[there] == self.router.searches)
        } else {
            return None;
        };
        let (step, run) = (Footstep { cell, ..node.step }, (node.run + 1).min(JOG.1));
        Some((there, Node { step, run, parent: number, cost: node.cost + cost }))
    }

    /// Moves a node past the gates in the walls that it has `crossed`, if those are the next.
    fn take_gates(&self, node: &mut Node, crossed: &mut Vec<(usize, bool)>) -> Option<()> {
        let first = node.step.passed;
        while !crossed.is_empty() {
            let mark = self.errand.marks.get(node.step.passed as usize)?;
            match &mark.kind {
                MarkKind::Gate { walls, is_to_the_right, kept_free } => {
                    let at = place(node.step.cell);
                    let lack =
                        |(end, room): &(Point, f64)| (room - end.distance(at)).max(0.0) as f32;
                    node.cost +=
                        CROWDING * self.errand.bend * kept_free.iter().map(lack).sum::<f32>();
                    let own = crossed
                        .iter()
                        .position(|own| walls.contains(&own.0) && own.1 == *is_to_the_right)?;
                    crossed.swap_remove(own);
                }
                MarkKind::Joint => return None,
                MarkKind::Landmark(_) if node.step.passed == first => return None,
                MarkKind::Landmark(_) => node.cost += self.miss(mark, node.step.cell)?,
            }
            node.step.passed += 1;
        }
        Some(())
    }

    /// Marks the best way so far as taken, so that the route does not run into itself later.
    fn tread(&mut self, best: u32) {
        let nodes = std::iter::successors(self.nodes.get(best as usize), |node| {
            self.nodes.get(node.parent as usize)
        });
        let (lattice, end, mut marked) =
            (self.terrain.lattice, self.errand.terminals[1].place(), Vec::new());
        for at in nodes.skip(DOUBLED.1).map(|node| node.step.cell) {
            if lattice
                .index(at)
                .is_some_and(|index| self.router.trodden[index] == self.router.searches)
            {
                break;
            }
            let around =
                lattice.cells(Rect::from_center_size(place(at), (2.2 * PITCH, 2.2 * PITCH)));
            marked.extend(
                around
                    .filter(|(cell, _)| place(*cell).distance(end) > 3.0 * PITCH)
                    .map(|(_, index)| index),
            );
        }
        marked.into_iter().for_each(|index| self.router.trodden[index] = self.router.searches);
    }
}

/// How many bends a turn counts as. Only where a route goes on from another is it ever over a right angle.
#[inline]
fn bends(from: Direction, to: Direction) -> f32 {
    let is_vee = from.is_diagonal() && from.turn_to(to) == 2;
    TURN.get(from.turn_to(to)).map_or(4.0, |bends| bends + VEE * f32::from(is_vee))
}
