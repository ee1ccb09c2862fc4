//! What it costs a border to take each step of the lattice, where an em of open ground costs 1.

use kurbo::{Line, Shape as _};

use super::ground::{Ground, Matter};
use super::guide::MARGIN;
use super::lattice::{self, Cell, place};
use crate::geometry::{Direction, Octagon, polyline};
use crate::model::Lattice;
use crate::solve::borders::{Walls, crosses};

/// Nothing that is farther than this many em from a border's edge costs it anything.
const FELT: f32 = 1.0;
/// Distances are kept in these parts of an em.
const GRAIN: f32 = 16.0;
const WIDEST: f32 = 8.0;
/// For each em within so many of a symbol, and for each em near one.
const TOUCHING: (f32, f32) = (300.0, 0.3);
const NEAR_SYMBOL: f32 = 6.0;
/// For each em through a label or within so many of it. Within the third, a part of that is due.
const CUTTING: f32 = 2.0;
const CUT_WITHIN: f32 = 0.12;
const NEAR_LABEL: f32 = 0.45;
/// For each em right beside a track or another border that runs the same way, and at a slant across one.
const ALONGSIDE: f32 = 4.0;
const ASLANT: f32 = 1.0;
/// For each em on a border that it must not cross, and so near to it that a step could slip through.
const TRESPASS: (f32, f32) = (900.0, 0.72 * lattice::PITCH as f32);
/// For each em along, and each em deep in the room that other borders need round a station.
const RESERVED: f32 = 12.0;

/// Those three go up with the price of a bend beyond this, so that no bend is spared by them.
const USUAL_BEND: f32 = 25.0;
const KEPT_OUT: f32 = 2.0;
/// For an end or a joint from which no step could be taken without crossing a track.
const BY_A_WALL: f32 = 40.0;
const OFF_PAGE: f32 = 6.0;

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

/// The same for the other borders. Their gaps are measured from the edge of the one being routed.
#[derive(Clone, Copy, Default)]
struct Company {
    alongside: [u8; 4],
    is_barred: bool,
    /// How deep it lies in the room that is kept for those still to come, in grains.
    reserved: u8,
}

pub(super) struct Terrain {
    pub(super) lattice: Lattice,
    nearness: Vec<Nearness>,
    /// The farthest that counts.
    reach: f32,
    /// For each cell the last of its pieces of wall, from 1; and each with its wall and the one before.
    last_piece: Vec<u32>,
    pieces: Vec<(Line, u32, u32)>,
    company: Vec<Company>,
    accompanied: Vec<usize>,
    half_width: f32,
    /// How many times the usual it costs to touch a symbol or to trespass.
    strictness: f32,
}

/// Another border, as far as it is in the way.
pub(super) struct Neighbour {
    pub(super) corners: Vec<Cell>,
    pub(super) half_width: f64,
    pub(super) may_cross: bool,
}

fn grains(reach: f32, gap: f32) -> u8 {
    ((reach - gap) * GRAIN) as u8
}

fn raise(nearness: &mut u8, to: u8) {
    *nearness = to.max(*nearness);
}

impl Terrain {
    /// For borders of up to this half width.
    pub(super) fn new(ground: &Ground, walls: &Walls, half_width: f64) -> Self {
        let (lattice, reach) = (ground.lattice, (half_width as f32).min(WIDEST) + FELT);
        let mut nearness = vec![Nearness::default(); lattice.count()];
        for thing in &ground.things {
            for (index, gap) in lattice
                .near(thing.outline, if thing.matter == Matter::KeptOut { 0.3 } else { reach })
            {
                let own = &mut nearness[index];
                match thing.matter {
                    Matter::Symbol => raise(&mut own.symbol, grains(reach, gap)),
                    Matter::Label => raise(&mut own.label, grains(reach, gap)),
                    Matter::Track(way) => raise(&mut own.tracks[way.axis()], grains(reach, gap)),
                    Matter::KeptOut => own.is_kept_out = true,
                }
            }
        }
        let page = ground.page.inset(-0.5 * MARGIN);
        for (cell, index) in lattice.cells(lattice.bounds()) {
            nearness[index].is_off_page = !page.contains(place(cell));
        }
        let (mut last_piece, mut pieces) = (vec![0; lattice.count()], Vec::new());
        let longest_step = 1.01 * lattice::PITCH * std::f64::consts::SQRT_2;
        for (wall, piece) in
            walls.walls.iter().zip(0..).flat_map(|(wall, id)| {
                polyline::segments(&wall.points).map(move |piece| (id, piece))
            })
        {
            for (cell, index) in lattice.cells(piece.bounding_box().inset(longest_step)) {
                if polyline::distance_to(piece, place(cell)) < longest_step {
                    pieces.push((piece, wall, last_piece[index]));
                    last_piece[index] = pieces.len() as u32;
                }
            }
        }
        Self {
            lattice,
            nearness,
            reach,
            last_piece,
            pieces,
            company: vec![Company::default(); lattice.count()],
            accompanied: Vec::new(),
            half_width: 0.0,
            strictness: 1.0,
        }
    }

    /// Makes ready for a border of this half width and price of a bend, which meets its neighbours at `joints`. They count
    /// only in the cells that are `settled`.
    pub(super) fn prepare(
        &mut self,
        half_width: f64,
        bend: f32,
        neighbours: &[(Neighbour, &dyn Fn(usize) -> bool)],
        joints: &[Cell],
    ) {
        self.half_width = (half_width as f32).min(WIDEST);
        self.strictness = (bend / USUAL_BEND).max(1.0);
        self.accompanied.drain(..).for_each(|index| self.company[index] = Company::default());
        for (Neighbour { corners, half_width, may_cross }, is_settled) in neighbours {
            let both = self.half_width + (*half_width as f32).min(WIDEST);
            for leg in corners.windows(2) {
                let (outline, axis) = (
                    Octagon::segment(place(leg[0]).to_vec2(), place(leg[1]).to_vec2()),
                    Direction::nearest(place(leg[1]) - place(leg[0])).axis(),
                );
                for (index, gap) in
                    self.lattice.near(outline, both + FELT).filter(|near| is_settled(near.0))
                {
                    let own = &mut self.company[index];
                    raise(&mut own.alongside[axis], grains(FELT, (gap - both).max(0.0)));
                    own.is_barred |= !may_cross && gap < TRESPASS.1;
                    self.accompanied.push(index);
                }
            }
        }
        // Borders that meet cannot keep apart there, but they do not run on top of each other.
        for &joint in joints {
            let taken: Vec<Cell> = neighbours
                .iter()
                .flat_map(|(own, _)| {
                    lattice::steps(&own.corners)
                        .flat_map(|(cell, way)| [cell, lattice::next(cell, way)])
                })
                .filter(|cell| place(*cell).distance(place(joint)) < 2.0)
                .collect();
            for (cell, index) in self.lattice.cells(kurbo::Rect::from_center_size(
                place(joint),
                (2.2 * lattice::PITCH, 2.2 * lattice::PITCH),
            )) {
                self.company[index].is_barred = cell != joint && taken.contains(&cell);
                self.accompanied.push(index);
            }
        }
    }

    /// Keeps so many em free round an outline, until the next border is prepared for.
    pub(super) fn reserve(&mut self, outline: Octagon, room: f64) {
        let reach = room as f32 + TOUCHING.1 + self.half_width;
        for (index, gap) in self.lattice.near(outline, reach) {
            raise(&mut self.company[index].reserved, grains(reach, gap));
            self.accompanied.push(index);
        }
    }

    #[inline]
    fn gap(&self, nearness: u8) -> f32 {
        self.reach - f32::from(nearness) / GRAIN - self.half_width
    }

    #[inline]
    pub(super) fn cuts_a_label(&self, index: usize) -> bool {
        self.gap(self.nearness[index].label) < CUT_WITHIN
    }

    /// For each em of a step into a cell.
    #[inline]
    pub(super) fn toll(&self, index: usize, way: Direction) -> f32 {
        let (own, company) = (&self.nearness[index], &self.company[index]);
        let closeness = |gap: f32| (1.0 - gap / FELT).clamp(0.0, 1.0);
        let (symbol, label) = (self.gap(own.symbol), self.gap(own.label));
        let beside = |axis: usize| {
            closeness(self.gap(own.tracks[axis & 3]))
                .max(f32::from(company.alongside[axis & 3]) / (GRAIN * FELT))
        };
        let axis = way.axis();
        1.0 + if symbol < TOUCHING.1 {
            self.strictness * TOUCHING.0 * (1.0 + TOUCHING.1 - symbol)
        } else {
            NEAR_SYMBOL * closeness(symbol).powi(2)
        } + if label < CUT_WITHIN { CUTTING } else { 0.4 * CUTTING * f32::from(label < NEAR_LABEL) }
            + ALONGSIDE * beside(axis)
            + ASLANT * beside(axis + 1).max(beside(axis + 3))
            + self.strictness * TRESPASS.0 * f32::from(company.is_barred)
            + self.strictness * RESERVED / GRAIN * f32::from(company.reserved)
            + KEPT_OUT * f32::from(own.is_kept_out)
            + OFF_PAGE * f32::from(own.is_off_page)
    }

    /// What it costs to end or to meet other borders in a cell.
    pub(super) fn standing(&self, index: usize) -> f32 {
        let by_a_wall = if self.last_piece[index] == 0 { 0.0 } else { BY_A_WALL };
        by_a_wall + 2.0 * Direction::all().take(4).map(|way| self.toll(index, way)).sum::<f32>()
    }

    /// Lists the walls that a step crosses, each with whether it does so to the right.
    #[inline]
    pub(super) fn cross(&self, index: usize, step: Line, crossed: &mut Vec<(usize, bool)>) {
        crossed.clear();
        let mut entry = self.last_piece[index];
        while let Some(&(piece, wall, before)) =
            entry.checked_sub(1).map(|place| &self.pieces[place as usize])
        {
            crossed.extend(
                crosses(step, piece).map(|is_to_the_right| (wall as usize, is_to_the_right)),
            );
            entry = before;
        }
    }
}
