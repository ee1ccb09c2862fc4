//! What one search through the lattice is asked, and what it answers.

use kurbo::Point;

use super::guide::Mark;
use super::lattice::{Cell, place};
use crate::geometry::Direction;

/// Where a route starts or ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum Terminal {
    /// With the direction of travel that would make no corner there.
    At(Cell, Option<Direction>),
    Near(Point),
    Rim(Point),
}

/// What to look for.
#[derive(Clone, Copy)]
pub(super) struct Errand<'a> {
    pub(super) terminals: [Terminal; 2],
    pub(super) marks: &'a [Mark],
    /// The walls that may be crossed at will.
    pub(super) is_free: &'a [bool],
    /// The corners of its last route, which it takes at no cost outside the cells that are `open`.
    pub(super) rails: &'a [Cell],
    pub(super) open: &'a [bool],
    /// Whether it must.
    pub(super) is_confined: bool,
    /// Widens the beam, and the room in which the ends are looked for.
    pub(super) effort: f32,
    /// For a turn by an eighth.
    pub(super) bend: f32,
    /// For running into a label.
    pub(super) cut_price: f32,
    pub(super) is_orthogonal: bool,

    /// Whether a free start is on the proper side of its neighbours.
    pub(super) is_proper: &'a dyn Fn(Point) -> bool,
}

/// One step of a route: where it has got to, going which way, and past how many marks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footstep {
    pub(super) cell: Cell,
    pub(super) way: Direction,
    pub(super) passed: u32,
}

impl Terminal {
    pub(super) fn place(self) -> Point {
        match self {
            Self::At(cell, _) => place(cell),
            Self::Near(at) | Self::Rim(at) => at,
        }
    }
}
