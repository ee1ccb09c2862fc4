//! A square lattice with steps in eight directions, and the cheapest route through it.
//!
//! The corridors of a new shape and the borders of the geography are both routed here. Each brings its own [`Costs`].

mod router;

use kurbo::Vec2;

use crate::geometry::Direction;
pub(crate) use router::{Costs, Router, State};

/// A lattice of more points would take too much memory.
pub(crate) const MAX_CELLS: f64 = 2e6;

/// A point of the lattice, across and down.
pub(crate) type Cell = [i32; 2];

/// The number of points across and down. The first is `[0, 0]`.
#[derive(Clone, Copy)]
pub(crate) struct Grid(pub(crate) [i32; 2]);

impl Grid {
    pub(crate) fn count(self) -> usize {
        self.0[0] as usize * self.0[1] as usize
    }

    #[inline]
    pub(crate) fn index(self, [x, y]: Cell) -> Option<usize> {
        let [across, down] = self.0;
        ((0..across).contains(&x) && (0..down).contains(&y)).then(|| (y * across + x) as usize)
    }
}

#[inline]
pub(crate) fn next([x, y]: Cell, way: Direction) -> Cell {
    let (across, down) = way.lattice_step();
    [x + across, y + down]
}

/// The direction from one cell towards another.
pub(crate) fn heading(from: Cell, to: Cell) -> Direction {
    Direction::nearest(Vec2::new(f64::from(to[0] - from[0]), f64::from(to[1] - from[1])))
}

/// Each step along some corners: the cell that it leaves, and its direction.
pub(crate) fn steps(corners: &[Cell]) -> impl Iterator<Item = (Cell, Direction)> {
    corners.windows(2).flat_map(|leg| {
        let way = heading(leg[0], leg[1]);
        let count = leg[0][0].abs_diff(leg[1][0]).max(leg[0][1].abs_diff(leg[1][1]));
        let cells = std::iter::successors(Some(leg[0]), move |&cell| Some(next(cell, way)));
        cells.take(count as usize).map(move |cell| (cell, way))
    })
}
