//! A first valid drawing: joints snapped to a lattice, and corridors routed between them.
//!
//! Each corridor minimises its length, turns and drift by A*, and keeps the order round its joints.
//! Corridors may overlap at first, at a price that rises until they have negotiated their way
//! apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

use kurbo::Point;

use super::corridors::{Corridor, End, ReducedGraph, turn_cost};
use super::course::Course;
use super::rails::on_lattice;
use super::skeleton::{CLASH, Skeleton};
use crate::geometry::{Direction, bounds, mean, turn_between};
use crate::solve::graph::{NodeKind, PlaneGraph};

/// Lattice points to a station spacing, in the order they are tried.
const RESOLUTIONS: [f64; 6] = [2.0, 3.0, 4.0, 6.0, 9.0, 14.0];
/// The smoothed drawing is enlarged by this to leave the router room.
const ROOM: f64 = 1.4;
const ROUNDS: usize = 24;
/// From this round on, a clash also frees the corridors that share a joint with it.
const WIDER_FROM: usize = 5;
const LARGEST_LATTICE: f64 = 4e6;
/// Search states that all resolutions together may expand: about two seconds of work.
const WORK: usize = 12_000_000;

type Cell = (i32, i32);

/// `None` if no resolution gave a valid drawing within the work allowed.
pub(super) fn route(
    reduced: &ReducedGraph,
    graph: &PlaneGraph,
    smooth: &[Point],
) -> Option<Skeleton> {
    let mut work_left = WORK;
    let mut skeleton = RESOLUTIONS.into_iter().find_map(|resolution| {
        Router::new(reduced, graph, smooth, resolution)?.negotiate(&mut work_left)
    })?;
    // No search could bring rails back to their size.
    if reduced.corridors.iter().any(|corridor| corridor.rail.is_some()) {
        skeleton.at.iter_mut().for_each(|at| *at = (at.to_vec2() / ROOM).to_point());
        skeleton.courses.iter_mut().for_each(|course| *course = course.scaled(1.0 / ROOM));
    }
    Some(skeleton)
}

/// A lattice point, or the middle of the square to its lower right, where diagonals cross.
#[derive(Clone, Copy, Default)]
struct LatticePoint {
    users: u16,
    past_clashes: f32,
}

struct Router<'a> {
    reduced: &'a ReducedGraph,
    resolution: f64,
    corner: Cell,
    size: Cell,
    spots: Vec<[LatticePoint; 2]>,
    is_joint: Vec<bool>,
    cells: Vec<Cell>,
    /// The spots that each corridor uses.
    claims: Vec<Vec<(usize, usize)>>,
    skeleton: Skeleton,
}

impl<'a> Router<'a> {
    fn new(
        reduced: &'a ReducedGraph,
        graph: &PlaneGraph,
        smooth: &[Point],
        resolution: f64,
    ) -> Option<Self> {
        let wanted: Vec<Point> = reduced
            .joints
            .iter()
            .map(|j| (smooth[j.node].to_vec2() * ROOM * resolution).to_point())
            .collect();
        let margin = 6.0 * resolution;
        let area = bounds(wanted.iter().copied()).inflate(margin, margin).expand();
        let count = (area.area() < LARGEST_LATTICE).then_some(area.area() as usize)?;
        let mut router = Self {
            reduced,
            resolution,
            corner: (area.x0 as i32, area.y0 as i32),
            size: (area.width() as i32, area.height() as i32),
            spots: vec![Default::default(); count],
            is_joint: vec![false; count],
            cells: vec![(0, 0); wanted.len()],
            claims: vec![Vec::new(); reduced.corridors.len()],
            skeleton: Skeleton::unrouted(reduced, wanted.clone()),
        };
        (0..reduced.corridors.len()).try_for_each(|index| router.lay(index))?;
        let route: Vec<bool> = (0..wanted.len()).map(|joint| router.is_on_route(joint)).collect();
        let level = mean((0..wanted.len()).filter(|&j| route[j]).map(|j| wanted[j].y)).round();
        let mut busiest_first: Vec<usize> = (0..wanted.len()).collect();
        busiest_first
            .sort_by_key(|&joint| Reverse((route[joint], reduced.joints[joint].ends.len())));
        let is_port = |joint: usize| {
            reduced.joints[joint]
                .ends
                .iter()
                .any(|end| reduced.corridors[end.corridor].bar.is_some())
                && matches!(graph.kinds[reduced.joints[joint].node], NodeKind::Port(_))
        };
        for joint in busiest_first.into_iter().filter(|&joint| !is_port(joint)) {
            if reduced.joints[joint].slide.is_none() {
                let is_level = route[joint] && (wanted[joint].y - level).abs() < resolution;
                let place =
                    if is_level { Point::new(wanted[joint].x, level) } else { wanted[joint] };
                router.snap(joint, place, is_level.then_some(Direction::EAST))?;
            }
            router.snap_bar(joint, None, &wanted)?;
        }
        (0..wanted.len()).for_each(|joint| router.choose_ports(joint, graph, smooth));
        Some(router)
    }

    fn is_on_route(&self, joint: usize) -> bool {
        self.reduced.joints[joint]
            .ends
            .iter()
            .any(|end| self.reduced.corridors[end.corridor].is_on_route)
    }

    fn index(&self, (x, y): Cell) -> usize {
        ((y - self.corner.1) * self.size.0 + x - self.corner.0) as usize
    }

    /// Puts a corridor that has rails on the lattice, where nothing else may go.
    fn lay(&mut self, index: usize) -> Option<()> {
        let corridor = &self.reduced.corridors[index];
        let Some(points) = &corridor.rail else { return Some(()) };
        let enlarged = points.iter().map(|at| (at.to_vec2() * ROOM * self.resolution).to_point());
        let (start, steps) = on_lattice(&enlarged.collect::<Vec<Point>>())?;
        let mut cells: Vec<Cell> = vec![start];
        steps.iter().for_each(|&step| cells.push(moved(cells[cells.len() - 1], step)));
        let (corner, size) = (self.corner, self.size);
        let is_within = |&(x, y): &Cell| {
            (corner.0..corner.0 + size.0).contains(&x) && (corner.1..corner.1 + size.1).contains(&y)
        };
        cells.iter().all(is_within).then_some(())?;
        for (joint, cell) in corridor.joints.into_iter().zip([start, cells[steps.len()]]) {
            self.settle(joint, cell);
        }
        for cell in cells {
            let index = self.index(cell);
            self.is_joint[index] = true;
        }
        self.take(index, steps)
    }

    /// Lines up the ports that follow a joint in a hub's bar.
    fn snap_bar(&mut self, joint: usize, came_from: Option<usize>, wanted: &[Point]) -> Option<()> {
        for end in &self.reduced.joints[joint].ends {
            let corridor = &self.reduced.corridors[end.corridor];
            let next = corridor.joints[1 - end.end];
            if let Some(way) = corridor.bar.filter(|_| Some(next) != came_from) {
                let (x, y) = self.cells[joint];
                let along = way.unit().dot(wanted[next] - wanted[joint]);
                let place = Point::new(x.into(), y.into())
                    + along.abs().max(2.0).copysign(along) * way.unit();
                self.snap(next, place, Some(way))?;
                self.snap_bar(next, Some(joint), wanted)?;
            }
        }
        Some(())
    }

    /// Gives a joint the best free lattice point near `wanted`, and in line with it if there is an `axis`.
    fn snap(&mut self, joint: usize, wanted: Point, axis: Option<Direction>) -> Option<()> {
        let centre = (wanted.x.round() as i32, wanted.y.round() as i32);
        let (across, down) = axis.map_or((1, 1), Direction::lattice_step);
        let span = |step: i32| -3 * step.abs()..=3 * step.abs();
        let nearby =
            span(down).flat_map(|dy| span(across).map(move |dx| (centre.0 + dx, centre.1 + dy)));
        let cost = |cell: Cell| {
            let beside =
                Direction::all().filter(|d| self.is_joint[self.index(moved(cell, *d))]).count();
            wanted.distance(Point::new(cell.0.into(), cell.1.into())) + beside as f64
        };
        let free = nearby.filter(|&cell| !self.is_joint[self.index(cell)]);
        let (_, cell) = free.map(|cell| (cost(cell), cell)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.settle(joint, cell);
        Some(())
    }

    fn settle(&mut self, joint: usize, cell: Cell) {
        let index = self.index(cell);
        self.is_joint[index] = true;
        self.cells[joint] = cell;
        self.skeleton.at[joint] =
            Point::new(f64::from(cell.0) / self.resolution, f64::from(cell.1) / self.resolution);
    }

    /// Tries every assignment that keeps the order, for the one nearest the smoothed bearings.
    fn choose_ports(&mut self, index: usize, graph: &PlaneGraph, smooth: &[Point]) {
        let (reduced, joint) = (self.reduced, &self.reduced.joints[index]);
        let port_costs = |(&piece, end): (&usize, &End)| {
            let bearing =
                (smooth[graph.pieces[piece].other(joint.node)] - smooth[joint.node]).atan2();
            let laid = self.skeleton.courses[end.corridor].port(end.end);
            std::array::from_fn(|k| {
                let port = Direction::from_index(k);
                if let Some(laid) = laid {
                    return if laid == port { 0.0 } else { 8.0 * CLASH };
                }
                let along = if end.end == 0 { port } else { port.opposite() };
                let toll = reduced.corridors[end.corridor].toll(along, end.end == 0, end.end == 1);
                (turn_between(bearing, port.angle()) / FRAC_PI_4).powi(2) as f32 + toll
            })
        };
        let costs: Vec<[f32; 8]> =
            graph.around[joint.node].iter().zip(&joint.ends).map(port_costs).collect();
        let mut best = (f32::MAX, [None; 8]);
        for set in (0..=u8::MAX).filter(|set| set.count_ones() as usize == costs.len()) {
            let chosen = Direction::all().filter(|direction| set >> direction.index() & 1 == 1);
            for shift in 0..costs.len() {
                let mut cost = 0.0;
                for (slot, port) in chosen.clone().cycle().skip(shift).take(costs.len()).enumerate()
                {
                    self.skeleton.ports[index][slot] = Some(port);
                    cost += costs[slot][port.index()];
                }
                if cost < best.0 {
                    cost += 0.3 * self.skeleton.joint_cost(reduced, index);
                }
                if cost < best.0 {
                    best = (cost, self.skeleton.ports[index]);
                }
            }
        }
        self.skeleton.ports[index] = best.1;
    }

    fn negotiate(mut self, work_left: &mut usize) -> Option<Skeleton> {
        let corridors = &self.reduced.corridors;
        let mut waiting: Vec<usize> = (0..corridors.len()).collect();
        waiting.sort_by(|&a, &b| corridors[a].wanted_length.total_cmp(&corridors[b].wanted_length));
        let mut price: f32 = 2.0;
        for round in 0..ROUNDS {
            for &index in waiting.iter().filter(|&&index| corridors[index].rail.is_none()) {
                self.reroute(index, price, work_left)?;
            }
            let is_shared = |&(at, kind): &(usize, usize)| self.spots[at][kind].users > 1;
            waiting = (0..corridors.len())
                .filter(|&index| self.claims[index].iter().any(is_shared))
                .collect();
            if waiting.is_empty() {
                return Some(self.skeleton);
            }
            for &(at, kind) in waiting.iter().flat_map(|&index| &self.claims[index]) {
                let spot = &mut self.spots[at][kind];
                spot.past_clashes += if spot.users > 1 { 0.25 * price } else { 0.0 };
            }
            if round >= WIDER_FROM {
                let joints = waiting.iter().flat_map(|&index| corridors[index].joints);
                waiting = joints
                    .flat_map(|j| &self.reduced.joints[j].ends)
                    .map(|end| end.corridor)
                    .collect();
                waiting.sort_unstable();
                waiting.dedup();
            }
            price *= 1.3;
        }
        None
    }

    fn reroute(&mut self, index: usize, price: f32, work_left: &mut usize) -> Option<()> {
        self.claims[index].iter().for_each(|&(at, kind)| self.spots[at][kind].users -= 1);
        let steps = self.search(index, price, work_left).unwrap_or_default();
        self.take(index, steps).filter(|()| *work_left > 0)
    }

    /// Gives a corridor these steps and claims their spots. If they are none or turn too sharply, it
    /// keeps its last course. `None` if it has none.
    fn take(&mut self, index: usize, steps: Vec<Direction>) -> Option<()> {
        if let Some(course) = Course::new(steps.iter().map(|&step| (step, 1.0 / self.resolution))) {
            self.skeleton.set_course(self.reduced, index, course);
            let mut cell = self.cells[self.reduced.corridors[index].joints[0]];
            let mut claims: Vec<(usize, usize)> = Vec::new();
            for step in steps {
                claims.extend(self.crossing_spot(cell, step));
                cell = moved(cell, step);
                claims.push((self.index(cell), 0));
            }
            claims.pop();
            self.claims[index] = claims;
        }
        self.claims[index].iter().for_each(|&(at, kind)| self.spots[at][kind].users += 1);
        (self.skeleton.courses[index].len() > 0).then_some(())
    }

    fn crossing_spot(&self, from: Cell, step: Direction) -> Option<(usize, usize)> {
        let to = moved(from, step);
        step.is_diagonal().then(|| (self.index((from.0.min(to.0), from.1.min(to.1))), 1))
    }

    /// The part of the lattice in which a corridor is looked for.
    fn window(&self, corridor: &Corridor) -> Window {
        let [start, goal] = corridor.joints.map(|joint| self.cells[joint]);
        let margin = (self.resolution * (3.0 + 0.3 * f64::from(corridor.wanted_length))) as i32;
        let span = |a: i32, b: i32, corner: i32, size: i32| {
            (a.min(b) - margin).max(corner)..(a.max(b) + margin).min(corner + size)
        };
        Window {
            columns: span(start.0, goal.0, self.corner.0, self.size.0),
            rows: span(start.1, goal.1, self.corner.1, self.size.1),
        }
    }

    /// A* over lattice points and the direction of arrival, within a window round the two ends.
    fn search(&self, index: usize, price: f32, work_left: &mut usize) -> Option<Vec<Direction>> {
        let corridor = &self.reduced.corridors[index];
        let [start, goal] = corridor.joints.map(|joint| self.cells[joint]);
        let ports =
            [0, 1].map(|end| self.skeleton.port_costs(self.reduced, End { corridor: index, end }));
        let window = self.window(corridor);
        let step_costs = StepCosts::new(corridor, start, goal, self.resolution as f32);
        let toll = |(at, kind): (usize, usize)| {
            let spot = self.spots[at][kind];
            spot.past_clashes + price * f32::from(spot.users)
        };
        // Zeroed memory is free until touched, so a cost of 0 stands for "not reached".
        let mut costs: Vec<f32> = vec![0.0; window.states()];
        let mut came_by: Vec<u8> = vec![0; costs.len()];
        let mut frontier: BinaryHeap<Reverse<(u32, Cell, Option<Direction>)>> = BinaryHeap::new();
        frontier.push(Reverse((0, start, None)));
        while let Some(Reverse((bound, cell, arrived))) = frontier.pop() {
            let so_far = arrived.map_or(0.0, |arrived| costs[window.state(cell, arrived)]);
            if arrived.is_some_and(|arrived| {
                (so_far + step_costs.least_from(cell, arrived)).to_bits() != bound
            }) {
                continue;
            }
            *work_left = work_left.checked_sub(1)?;
            if cell == goal {
                return Some(window.way_back(&came_by, start, (cell, arrived?)));
            }
            let piece = step_costs.piece_at(cell);
            for step in
                Direction::all().filter(|&step| arrived.is_none_or(|from| from.turn_to(step) <= 2))
            {
                let next = moved(cell, step);
                let leaving = if arrived.is_none() { ports[0][step.index()] } else { 0.0 };
                let arriving = if next == goal { ports[1][step.opposite().index()] } else { 0.0 };
                if !window.contains(next)
                    || leaving.max(arriving) >= CLASH
                    || next != goal && self.is_joint[self.index(next)]
                {
                    continue;
                }
                let mut cost = so_far
                    + leaving
                    + arriving
                    + step_costs.step(piece, step)
                    + toll((self.index(next), 0));
                cost += self.crossing_spot(cell, step).map_or(0.0, toll);
                if arrived != Some(step) {
                    cost += arrived.map_or(0.0, |from| {
                        corridor.turn_weights[piece].clamp(0.5, 4.0) * turn_cost(from, step)
                    });
                    cost += corridor.toll(step, arrived.is_none(), next == goal);
                }
                let known = &mut costs[window.state(next, step)];
                if *known == 0.0 || cost < *known {
                    *known = cost;
                    came_by[window.state(next, step)] = arrived.unwrap_or(step).index() as u8;
                    frontier.push(Reverse((
                        (cost + step_costs.least_from(next, step)).to_bits(),
                        next,
                        Some(step),
                    )));
                }
            }
        }
        None
    }
}

/// Numbers the states of one search: a lattice point, and the direction of arrival.
struct Window {
    columns: Range<i32>,
    rows: Range<i32>,
}

impl Window {
    fn contains(&self, (x, y): Cell) -> bool {
        self.columns.contains(&x) && self.rows.contains(&y)
    }

    fn states(&self) -> usize {
        8 * self.columns.len() * self.rows.len()
    }

    fn state(&self, (x, y): Cell, arrived: Direction) -> usize {
        let (row, column) = ((y - self.rows.start) as usize, (x - self.columns.start) as usize);
        8 * (row * self.columns.len() + column) + arrived.index()
    }

    /// The steps from `start` to a state, given the direction that each state was reached from.
    fn way_back(&self, came_by: &[u8], start: Cell, end: (Cell, Direction)) -> Vec<Direction> {
        let back = std::iter::successors(Some(end), |&(cell, step)| {
            let before = moved(cell, step.opposite());
            (before != start)
                .then(|| (before, Direction::from_index(came_by[self.state(cell, step)].into())))
        });
        let mut steps: Vec<Direction> = back.map(|(_, step)| step).collect();
        steps.reverse();
        steps
    }
}

fn moved((x, y): Cell, direction: Direction) -> Cell {
    let (dx, dy) = direction.lattice_step();
    (x + dx, y + dy)
}

/// The price of a step for one corridor: its length, and its drift from the piece it stands for.
struct StepCosts {
    start: Cell,
    goal: Cell,
    by_piece: Vec<[f32; 8]>,
    cheapest: f32,
}

impl StepCosts {
    fn new(corridor: &Corridor, start: Cell, goal: Cell, resolution: f32) -> Self {
        let chord = f64::from(goal.0 - start.0).hypot(f64::from(goal.1 - start.1)) as f32;
        let pieces_a_step =
            corridor.turn_weights.len() as f32 / chord.max(corridor.wanted_length * resolution);
        let step_costs = |pair: &[[f32; 8]]| {
            std::array::from_fn(|k| 0.5 / resolution + pieces_a_step * (pair[1][k] - pair[0][k]))
        };
        let by_piece: Vec<[f32; 8]> = corridor.drift.windows(2).map(step_costs).collect();
        let cheapest = by_piece.iter().flatten().copied().fold(f32::MAX, f32::min);
        Self { start, goal, by_piece, cheapest }
    }

    fn piece_at(&self, (x, y): Cell) -> usize {
        let chord = ((self.goal.0 - self.start.0) as f32, (self.goal.1 - self.start.1) as f32);
        let along = (x - self.start.0) as f32 * chord.0 + (y - self.start.1) as f32 * chord.1;
        let share = along / (chord.0 * chord.0 + chord.1 * chord.1);
        ((share * self.by_piece.len() as f32) as usize).min(self.by_piece.len() - 1)
    }

    fn step(&self, piece: usize, direction: Direction) -> f32 {
        self.by_piece[piece][direction.index()] * direction.step_length() as f32
    }

    /// A lower bound on the rest of the way.
    fn least_from(&self, (x, y): Cell, heading: Direction) -> f32 {
        let ((dx, dy), (hx, hy)) = ((self.goal.0 - x, self.goal.1 - y), heading.lattice_step());
        let (long, short) = (dx.abs().max(dy.abs()) as f32, dx.abs().min(dy.abs()) as f32);
        let must_turn = dx * hy != dy * hx || dx * hx + dy * hy < 0;
        self.cheapest * (long + 0.414 * short) + if must_turn { 0.5 } else { 0.0 }
    }
}
