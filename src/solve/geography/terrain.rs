//! What it costs a border to take each step of the lattice, where an em of open ground costs 1.

use std::f64::consts::SQRT_2;

use kurbo::{Line, Shape as _};

use super::ground::Ground;
use super::lattice::{MARGIN, PITCH, place};
use super::tracing::Tracing;
use crate::geometry::{Direction, Lists, Octagon, polyline};
use crate::labelling::ObstacleKind;
use crate::model::Lattice;
use crate::solve::borders::{WIDEST_BORDER, Walls, crosses};
use crate::solve::lattice::{Cell, heading, next, steps};
use crate::solve::lengths::FORGIVEN;
use crate::solve::weights::distances::CLEAR;
use crate::solve::weights::geography::{FAULT, IRREGULAR, RESERVED, UNTIDY};

/// Nothing that is farther than this many em from a border's edge costs it anything.
const FELT: f32 = 1.0;
/// Distances are kept in these parts of an em. Finer ones would not fit a byte.
const GRAIN: f32 = 16.0;

/// How near things are to one cell, in grains short of the farthest that counts. Zero is far.
#[derive(Clone, Copy, Default)]
struct Nearness {
    symbol: u8,
    label: u8,
    /// By the axis that they run along.
    tracks: [u8; 4],
    is_kept_out: bool,
    is_off_page: bool,
}

/// What concerns only the border that is being routed.
#[derive(Clone, Copy, Default)]
struct Company {
    /// How near the others are to its edge.
    alongside: [u8; 4],
    is_barred: bool,
    /// How deep it lies in the room that is kept for those still to come, in grains.
    reserved: u8,
    /// A bit for each direction in which its last route left the cell.
    route: u8,
}

pub(super) struct Terrain {
    pub(super) lattice: Lattice,
    nearness: Vec<Nearness>,
    /// The farthest that counts.
    reach: f32,
    /// For each cell, the pieces of wall that a step from it could cross, each with its wall.
    pieces: Lists<(Line, usize)>,
    company: Vec<Company>,
    /// The cells whose company has been set.
    accompanied: Vec<usize>,
    half_width: f32,
}

fn raise(nearness: &mut u8, reach: f32, gap: f32) {
    *nearness = (((reach - gap) * GRAIN) as u8).max(*nearness);
}

fn felt(half_width: f64) -> f32 {
    half_width.min(WIDEST_BORDER) as f32
}

fn leg(ends: &[Cell]) -> Octagon {
    Octagon::segment(place(ends[0]).to_vec2(), place(ends[1]).to_vec2())
}

impl Terrain {
    pub(super) fn new(ground: &Ground, walls: &Walls, tracing: &Tracing) -> Self {
        let half_widths = (0..tracing.courses.len()).map(|border| tracing.half_width(border));
        let (lattice, reach) = (ground.lattice, felt(half_widths.fold(0.0, f64::max)) + FELT);
        let mut nearness = vec![Nearness::default(); lattice.count()];
        for thing in ground.obstacles.iter() {
            let axis = Direction::nearest(thing.heading).axis();
            for (index, gap) in lattice.near(thing.outline, reach) {
                let own = &mut nearness[index];
                match thing.kind {
                    ObstacleKind::Symbol => raise(&mut own.symbol, reach, gap),
                    ObstacleKind::Line => raise(&mut own.tracks[axis], reach, gap),
                    ObstacleKind::KeptOut => own.is_kept_out |= gap < CLEAR as f32,
                    _ => raise(&mut own.label, reach, gap),
                }
            }
        }
        let page = ground.page.inset(-0.5 * MARGIN);
        for (cell, index) in lattice.cells(lattice.bounds()) {
            nearness[index].is_off_page = !page.contains(place(cell));
        }
        let (longest_step, mut pieces) = (1.01 * PITCH * SQRT_2, Vec::new());
        for (id, wall) in walls.walls.iter().enumerate() {
            for piece in polyline::segments(&wall.points) {
                let cells = lattice.cells(piece.bounding_box().inset(longest_step));
                let near =
                    cells.filter(|own| polyline::distance_to(piece, place(own.0)) < longest_step);
                pieces.extend(near.map(|(_, index)| (index, (piece, id))));
            }
        }
        Self {
            lattice,
            nearness,
            reach,
            pieces: Lists::new(lattice.count(), &pieces),
            company: vec![Company::default(); lattice.count()],
            accompanied: Vec::new(),
            half_width: 0.0,
        }
    }

    fn company(&mut self, index: usize) -> &mut Company {
        self.accompanied.push(index);
        &mut self.company[index]
    }

    /// Forgets the last border, for one of this half width that had these corners.
    pub(super) fn begin(&mut self, half_width: f64, corners: &[Cell]) {
        self.accompanied.drain(..).for_each(|index| self.company[index] = Company::default());
        self.half_width = felt(half_width);
        for (cell, way) in steps(corners) {
            if let Some(index) = self.lattice.index(cell) {
                self.company(index).route |= 1 << way.index();
            }
        }
    }

    /// Another border, in the cells where it `is_settled`.
    pub(super) fn add_neighbour(
        &mut self,
        corners: &[Cell],
        half_width: f64,
        is_settled: impl Fn(usize) -> bool,
    ) {
        let both = self.half_width + felt(half_width);
        for ends in corners.windows(2) {
            let axis = heading(ends[0], ends[1]).axis();
            let near = self.lattice.near(leg(ends), both + FELT);
            for (index, gap) in near.filter(|near| is_settled(near.0)) {
                raise(&mut self.company(index).alongside[axis], FELT, (gap - both).max(0.0));
            }
        }
    }

    /// Bars a course, and the cells by which a step could slip through it where it is diagonal. Borders cannot
    /// keep apart at their `joints`, but they do not run on top of each other there.
    pub(super) fn bar(
        &mut self,
        corners: &[Cell],
        joints: &[Cell],
        is_settled: impl Fn(usize) -> bool,
    ) {
        for (from, way) in steps(corners) {
            let to = next(from, way);
            let is_at_joint = joints.contains(&from) || joints.contains(&to);
            let beside = [[from[0], to[1]], [to[0], from[1]]].into_iter().filter(|_| !is_at_joint);
            for cell in beside.chain([from, to]).filter(|cell| !joints.contains(cell)) {
                if let Some(index) = self.lattice.index(cell).filter(|&index| is_settled(index)) {
                    self.company(index).is_barred = true;
                }
            }
        }
    }

    /// Keeps some `room` free round an outline.
    pub(super) fn reserve(&mut self, outline: Octagon, room: f32) {
        let reach = room + CLEAR as f32 + self.half_width;
        for (index, gap) in self.lattice.near(outline, reach) {
            raise(&mut self.company(index).reserved, reach, gap);
        }
    }

    #[inline]
    fn gap(&self, nearness: u8) -> f32 {
        self.reach - f32::from(nearness) / GRAIN - self.half_width
    }

    #[inline]
    pub(super) fn is_on_route(&self, index: usize, way: Direction) -> bool {
        self.company[index].route & 1 << way.index() != 0
    }

    #[inline]
    pub(super) fn cuts_a_label(&self, index: usize) -> bool {
        self.gap(self.nearness[index].label) < FORGIVEN
    }

    /// For each em of a step into a cell.
    #[inline]
    pub(super) fn toll(&self, index: usize, way: Direction) -> f32 {
        let (own, company, axis) = (&self.nearness[index], &self.company[index], way.axis());
        let closeness = |nearness: u8| (1.0 - self.gap(nearness) / FELT).clamp(0.0, 1.0);
        let beside = |axis: usize| {
            let borders = f32::from(company.alongside[axis & 3]) / (GRAIN * FELT);
            closeness(own.tracks[axis & 3]).max(borders)
        };
        let aslant = beside(axis + 1).max(beside(axis + 3));
        let touch = CLEAR as f32 - self.gap(own.symbol);
        1.0 + IRREGULAR * (closeness(own.label).powi(2) + f32::from(own.is_kept_out) + 0.5 * aslant)
            + UNTIDY * (closeness(own.symbol).powi(2) + beside(axis) + f32::from(own.is_off_page))
            + RESERVED / GRAIN * f32::from(company.reserved)
            + FAULT * (f32::from(touch > 0.0) * (1.0 + touch) + 2.0 * f32::from(company.is_barred))
    }

    /// What it costs to end or to meet other borders in a cell. Beside a wall, few steps lead on.
    pub(super) fn standing(&self, index: usize) -> f32 {
        let tolls: f32 = Direction::all().map(|way| self.toll(index, way)).sum();
        tolls + 8.0 * UNTIDY * f32::from(!self.pieces[index].is_empty())
    }

    /// The walls that a step from a cell crosses, each with whether it does so to the right.
    #[inline]
    pub(super) fn crossed(&self, index: usize, step: Line) -> impl Iterator<Item = (usize, bool)> {
        let pieces = self.pieces[index].iter();
        pieces.filter_map(move |&(piece, wall)| Some((wall, crosses(step, piece)?)))
    }
}
