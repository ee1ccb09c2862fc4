//! A first valid drawing: joints snapped to a lattice, and corridors routed between them.
//!
//! Each corridor minimises its length, turns and drift by A*, and keeps the order round its joints.
//! Corridors may overlap at first, at a price that rises until they have negotiated their way
//! apart.

use std::cmp::Reverse;
use std::f64::consts::FRAC_PI_4;

use kurbo::{Point, Vec2};

use super::corridors::{Corridor, End, ReducedGraph, turn_cost};
use super::course::Course;
use super::rails::on_lattice;
use super::skeleton::Skeleton;
use crate::geometry::{Direction, bounds, mean, turn_between};
use crate::solve::graph::{NodeKind, PlaneGraph};
use crate::solve::lattice::{Cell, Costs, Grid, MAX_CELLS, Router, State, next};
use crate::solve::weights::shape::CLASH;

/// Lattice points to a station spacing, in the order they are tried.
const RESOLUTIONS: [f64; 6] = [2.0, 3.0, 4.0, 6.0, 9.0, 14.0];
/// The smoothed drawing is enlarged by this to leave the router room.
const ROOM: f64 = 1.4;
/// Rounds of negotiation before a finer lattice is tried.
const MAX_ROUNDS: usize = 24;
/// The states that all resolutions together may expand: about two seconds of work.
const MAX_EXPANDED_STATES: usize = 12_000_000;

/// `None` if no resolution gave a valid drawing within the work allowed.
pub(super) fn route(
    reduced: &ReducedGraph,
    graph: &PlaneGraph,
    smooth: &[Point],
) -> Option<Skeleton> {
    let mut states_left = MAX_EXPANDED_STATES;
    let mut skeleton = RESOLUTIONS.into_iter().find_map(|resolution| {
        let negotiation = Negotiation::new(reduced, graph, smooth, resolution)?;
        let mut router = Router::new(negotiation.grid, states_left);
        let skeleton = negotiation.run(&mut router);
        states_left = router.states_left;
        skeleton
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

struct Negotiation<'a> {
    reduced: &'a ReducedGraph,
    resolution: f64,
    /// Where the lattice's first point is, in its steps from the drawing's origin.
    origin: Vec2,
    grid: Grid,
    spots: Vec<[LatticePoint; 2]>,
    is_joint: Vec<bool>,
    cells: Vec<Cell>,
    /// The spots that each corridor uses.
    claims: Vec<Vec<(usize, usize)>>,
    skeleton: Skeleton,
}

impl<'a> Negotiation<'a> {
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
        let count = (area.area() < MAX_CELLS).then_some(area.area() as usize)?;
        let origin = area.origin().to_vec2();
        let mut this = Self {
            reduced,
            resolution,
            origin,
            grid: Grid([area.width() as i32, area.height() as i32]),
            spots: vec![Default::default(); count],
            is_joint: vec![false; count],
            cells: vec![[0, 0]; wanted.len()],
            claims: vec![Vec::new(); reduced.corridors.len()],
            skeleton: Skeleton::unrouted(reduced, wanted.clone()),
        };
        let wanted: Vec<Point> = wanted.into_iter().map(|at| at - origin).collect();
        (0..reduced.corridors.len()).try_for_each(|index| this.lay(index))?;
        let route: Vec<bool> = (0..wanted.len()).map(|joint| this.is_on_route(joint)).collect();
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
                this.snap(joint, place, is_level.then_some(Direction::EAST))?;
            }
            this.snap_bar(joint, None, &wanted)?;
        }
        (0..wanted.len()).for_each(|joint| this.choose_ports(joint, graph, smooth));
        Some(this)
    }

    fn is_on_route(&self, joint: usize) -> bool {
        self.reduced.joints[joint]
            .ends
            .iter()
            .any(|end| self.reduced.corridors[end.corridor].is_on_route)
    }

    /// Puts a corridor that has rails on the lattice, where nothing else may go.
    fn lay(&mut self, index: usize) -> Option<()> {
        let corridor = &self.reduced.corridors[index];
        let Some(points) = &corridor.rail else { return Some(()) };
        let enlarged = points.iter().map(|at| (at.to_vec2() * ROOM * self.resolution).to_point());
        let ((x, y), steps) = on_lattice(&enlarged.collect::<Vec<Point>>())?;
        let mut cells: Vec<Cell> = vec![[x - self.origin.x as i32, y - self.origin.y as i32]];
        steps.iter().for_each(|&step| cells.push(next(cells[cells.len() - 1], step)));
        for &cell in &cells {
            self.is_joint[self.grid.index(cell)?] = true;
        }
        for (joint, cell) in corridor.joints.into_iter().zip([cells[0], cells[steps.len()]]) {
            self.settle(joint, cell)?;
        }
        self.take(index, steps)
    }

    /// Lines up the ports that follow a joint in a hub's bar.
    fn snap_bar(&mut self, joint: usize, came_from: Option<usize>, wanted: &[Point]) -> Option<()> {
        for end in &self.reduced.joints[joint].ends {
            let corridor = &self.reduced.corridors[end.corridor];
            let next = corridor.joints[1 - end.end];
            if let Some(way) = corridor.bar.filter(|_| Some(next) != came_from) {
                let along = way.unit().dot(wanted[next] - wanted[joint]);
                let place =
                    point(self.cells[joint]) + along.abs().max(2.0).copysign(along) * way.unit();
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
            span(down).flat_map(|dy| span(across).map(move |dx| [centre.0 + dx, centre.1 + dy]));
        let is_taken = |cell: Cell| self.grid.index(cell).is_none_or(|index| self.is_joint[index]);
        let cost = |cell: Cell| {
            let beside = Direction::all().filter(|&way| is_taken(next(cell, way))).count();
            wanted.distance(point(cell)) + beside as f64
        };
        let free = nearby.filter(|&cell| !is_taken(cell));
        let (_, cell) = free.map(|cell| (cost(cell), cell)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.settle(joint, cell)
    }

    fn settle(&mut self, joint: usize, cell: Cell) -> Option<()> {
        self.is_joint[self.grid.index(cell)?] = true;
        self.cells[joint] = cell;
        self.skeleton.at[joint] =
            ((point(cell).to_vec2() + self.origin) / self.resolution).to_point();
        Some(())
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

    fn run(mut self, router: &mut Router) -> Option<Skeleton> {
        let corridors = &self.reduced.corridors;
        let mut waiting: Vec<usize> = (0..corridors.len()).collect();
        waiting.sort_by(|&a, &b| corridors[a].wanted_length.total_cmp(&corridors[b].wanted_length));
        let mut price: f32 = 2.0;
        for _ in 0..MAX_ROUNDS {
            for &index in waiting.iter().filter(|&&index| corridors[index].rail.is_none()) {
                self.reroute(index, price, router)?;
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
            price *= 1.3;
        }
        None
    }

    fn reroute(&mut self, index: usize, price: f32, router: &mut Router) -> Option<()> {
        self.claims[index].iter().for_each(|&(at, kind)| self.spots[at][kind].users -= 1);
        let mut costs = CorridorCosts::new(self, index, price);
        let starts: Vec<(State, f32)> =
            Direction::all().filter_map(|way| costs.start(way)).collect();
        let route = router.route(&mut costs, starts.into_iter()).unwrap_or_default();
        let steps = route.iter().skip(1).map(|state| state.way).collect();
        self.take(index, steps).filter(|()| router.states_left > 0)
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
                cell = next(cell, step);
                claims.push((self.grid.index(cell)?, 0));
            }
            claims.pop();
            self.claims[index] = claims;
        }
        self.claims[index].iter().for_each(|&(at, kind)| self.spots[at][kind].users += 1);
        (self.skeleton.courses[index].len() > 0).then_some(())
    }

    fn crossing_spot(&self, from: Cell, step: Direction) -> Option<(usize, usize)> {
        let to = step.is_diagonal().then(|| next(from, step))?;
        Some((self.grid.index([from[0].min(to[0]), from[1].min(to[1])])?, 1))
    }
}

fn point([x, y]: Cell) -> Point {
    Point::new(x.into(), y.into())
}

/// What one corridor pays: for its length, its drift from the piece that a step stands for, its turns and its clashes.
struct CorridorCosts<'a> {
    negotiation: &'a Negotiation<'a>,
    corridor: &'a Corridor,
    ends: [Cell; 2],
    /// For leaving each end in each direction.
    ports: [[f32; 8]; 2],
    /// For each other corridor that uses a spot.
    clash_price: f32,
    /// How many cells beyond the box round its ends it may go.
    margin: i32,
    by_piece: Vec<[f32; 8]>,
    cheapest: f32,
}

impl<'a> CorridorCosts<'a> {
    fn new(negotiation: &'a Negotiation, index: usize, clash_price: f32) -> Self {
        let Negotiation { reduced, skeleton, cells, .. } = negotiation;
        let (corridor, resolution) = (&reduced.corridors[index], negotiation.resolution as f32);
        let ends = corridor.joints.map(|joint| cells[joint]);
        let chord = point(ends[0]).distance(point(ends[1])) as f32;
        let pieces_a_step =
            corridor.turn_weights.len() as f32 / chord.max(corridor.wanted_length * resolution);
        let step_costs = |pair: &[[f32; 8]]| {
            std::array::from_fn(|k| 0.5 / resolution + pieces_a_step * (pair[1][k] - pair[0][k]))
        };
        let by_piece: Vec<[f32; 8]> = corridor.drift.windows(2).map(step_costs).collect();
        Self {
            negotiation,
            corridor,
            ends,
            ports: [0, 1].map(|end| skeleton.port_costs(reduced, End { corridor: index, end })),
            clash_price,
            margin: (resolution * (3.0 + 0.3 * corridor.wanted_length)) as i32,
            cheapest: by_piece.iter().flatten().copied().fold(f32::MAX, f32::min),
            by_piece,
        }
    }

    fn start(&self, way: Direction) -> Option<(State, f32)> {
        let port = Some(self.ports[0][way.index()]).filter(|&price| price < CLASH)?;
        let toll = self.corridor.toll(way, true, next(self.ends[0], way) == self.ends[1]);
        Some((State::start(self.ends[0], way), port + toll))
    }

    fn piece_at(&self, [x, y]: Cell) -> usize {
        let [[x0, y0], [x1, y1]] = self.ends;
        let along = (x - x0) as f32 * (x1 - x0) as f32 + (y - y0) as f32 * (y1 - y0) as f32;
        let share = along / (((x1 - x0) as f32).powi(2) + ((y1 - y0) as f32).powi(2));
        ((share * self.by_piece.len() as f32) as usize).min(self.by_piece.len() - 1)
    }
}

impl Costs for CorridorCosts<'_> {
    fn goals(&self) -> usize {
        1
    }

    fn turn(&self, at: &State, way: Direction) -> Option<f32> {
        let weight = self.corridor.turn_weights[self.piece_at(at.cell)].clamp(0.5, 4.0);
        let toll = self.corridor.toll(way, false, next(at.cell, way) == self.ends[1]);
        (at.cell != self.ends[1]).then(|| weight * turn_cost(at.way, way) + toll)
    }

    fn step(&self, from: &State, &mut State { cell, way, .. }: &mut State) -> Option<f32> {
        let (all, [start, goal]) = (self.negotiation, self.ends);
        let is_within = |axis: usize| {
            let (low, high) = (start[axis].min(goal[axis]), start[axis].max(goal[axis]));
            (low - self.margin..high + self.margin).contains(&cell[axis])
        };
        let index = all.grid.index(cell).filter(|_| from.cell != goal && (0..2).all(is_within))?;
        let clashes = |(at, kind): (usize, usize)| {
            let spot = all.spots[at][kind];
            spot.past_clashes + self.clash_price * f32::from(spot.users)
        };
        (cell == goal || !all.is_joint[index]).then(|| {
            self.by_piece[self.piece_at(from.cell)][way.index()] * way.step_length() as f32
                + clashes((index, 0))
                + all.crossing_spot(from.cell, way).map_or(0.0, clashes)
        })
    }

    fn pass(&self, at: &State) -> Option<f32> {
        let port = self.ports[1][at.way.opposite().index()];
        (at.cell == self.ends[1] && port < CLASH).then_some(port)
    }

    fn rest(&self, goal: usize, &State { cell: [x, y], way, .. }: &State) -> f32 {
        let ((dx, dy), (hx, hy)) = ((self.ends[1][0] - x, self.ends[1][1] - y), way.lattice_step());
        let (long, short) = (dx.abs().max(dy.abs()) as f32, dx.abs().min(dy.abs()) as f32);
        let must_turn = dx * hy != dy * hx || dx * hx + dy * hy < 0;
        let least = self.cheapest * (long + 0.414 * short) + if must_turn { 0.5 } else { 0.0 };
        if goal == 0 { least } else { 0.0 }
    }
}
