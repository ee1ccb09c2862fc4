//! The points that borders are routed through. They are fixed on the page, so that a border can stay
//! where it is while the map changes. Routing measures in the lattice's em, from its origin.

use std::f64::consts::SQRT_2;

use kurbo::{Point, Rect, Vec2};

use crate::geometry::{Direction, Octagon};
use crate::model::{Lattice, Page};
use crate::solve::lattice::{Cell, Grid, MAX_CELLS};

/// From one point to the next.
pub(super) const PITCH: f64 = 0.6;
/// What stays on the page keeps this many em from its edge, and what leaves it runs on as far.
pub(super) const MARGIN: f64 = 1.0;

pub(super) fn place([x, y]: Cell) -> Point {
    Point::new(PITCH * f64::from(x), PITCH * f64::from(y))
}

impl Lattice {
    pub(super) fn covering(area: Rect, type_size: Page) -> Self {
        let coarsest =
            (area.area() / MAX_CELLS).sqrt().max(10.0 * area.size().max_side() / MAX_CELLS);
        let em = type_size.0.max(coarsest / PITCH);
        let size =
            [area.width(), area.height()].map(|length| (length / (PITCH * em)).ceil() as i32 + 1);
        Self { origin: area.origin(), em: Page(em), size }
    }

    /// It comes from a file, where anything may have happened to it.
    pub(super) fn is_sound(&self) -> bool {
        self.size.iter().all(|&count| count > 1)
            && f64::from(self.size[0]) * f64::from(self.size[1]) < 2.0 * MAX_CELLS
    }

    pub(super) fn is_route(&self, corners: &[Cell]) -> bool {
        let is_leg =
            |leg: &[Cell]| Direction::matching(place(leg[1]) - place(leg[0]), 1e-9).is_some();
        corners.len() > 1
            && corners.iter().all(|&cell| self.index(cell).is_some())
            && corners.windows(2).all(is_leg)
    }

    pub(super) fn count(&self) -> usize {
        Grid(self.size).count()
    }

    #[inline]
    pub(super) fn index(&self, cell: Cell) -> Option<usize> {
        Grid(self.size).index(cell)
    }

    pub(super) fn is_on_rim(&self, [x, y]: Cell) -> bool {
        x == 0 || y == 0 || x + 1 == self.size[0] || y + 1 == self.size[1]
    }

    pub(super) fn bounds(&self) -> Rect {
        Rect::from_points(Point::ORIGIN, place(self.size.map(|count| count - 1)))
    }

    /// Every cell in a box, with its index.
    pub(super) fn cells(&self, area: Rect) -> impl Iterator<Item = (Cell, usize)> + use<> {
        let [across, down] = self.size;
        let span = |low: f64, high: f64, count: i32| {
            ((low / PITCH).ceil() as i32).max(0)..=((high / PITCH).floor() as i32).min(count - 1)
        };
        let columns = span(area.x0, area.x1, across);
        span(area.y0, area.y1, down)
            .flat_map(move |y| columns.clone().map(move |x| ([x, y], (y * across + x) as usize)))
    }

    /// Every cell within `reach` of an outline, as its index and its gap.
    pub(super) fn near(
        &self,
        outline: Octagon,
        reach: f32,
    ) -> impl Iterator<Item = (usize, f32)> + use<> {
        let (lattice, grown) = (*self, outline + Octagon::disc(reach));
        let [_, falling, _, rising, _, back, _, down] =
            grown.0.map(|reach| f64::from(reach) * SQRT_2);
        let area = grown.bounds();
        // Row by row, since most of a long diagonal's box is far from it.
        let row = move |row: i32| {
            let y = PITCH * f64::from(row);
            let (left, right) = ((y - rising).max(-back - y), (falling - y).min(y + down));
            lattice.cells(Rect::new(area.x0.max(left), y - 0.1, area.x1.min(right), y + 0.1))
        };
        let rows = ((area.y0 / PITCH).ceil() as i32).max(0)
            ..=((area.y1 / PITCH).floor() as i32).min(self.size[1] - 1);
        let gap = move |cell: Cell| outline.gap_to(Octagon::point(place(cell).to_vec2()));
        let gaps = rows.flat_map(row).map(move |(cell, index)| (index, gap(cell)));
        gaps.filter(move |near| near.1 < reach)
    }

    /// For each cell, whether it lies in one of some areas.
    pub(super) fn covered(&self, areas: &[Octagon]) -> Vec<bool> {
        let mut is_covered: Vec<bool> = vec![false; self.count()];
        let cells = areas.iter().flat_map(|&area| self.near(area, 0.0));
        cells.for_each(|(index, _)| is_covered[index] = true);
        is_covered
    }

    pub(super) fn measure(&self, on_page: Point) -> Point {
        ((on_page - self.origin) / self.em.0).to_point()
    }

    pub(super) fn measure_box(&self, on_page: Rect) -> Rect {
        (on_page - self.origin.to_vec2()).scale_from_origin(1.0 / self.em.0)
    }

    pub(super) fn on_page(&self, at: Point) -> Point {
        self.origin + self.em.0 * Vec2::new(at.x, at.y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cells_near_a_leg_are_all_those_within_reach() {
        let lattice = Lattice::covering(Rect::new(0.0, 0.0, 30.0, 20.0), Page(1.0));
        for way in Direction::all() {
            let from = Vec2::new(11.07, 8.03);
            let leg = Octagon::segment(from, from + 14.0 * way.unit());
            let is_near = |(cell, _): &(Cell, usize)| {
                leg.gap_to(Octagon::point(place(*cell).to_vec2())) < 1.3
            };
            let all = lattice.cells(lattice.bounds()).filter(is_near).map(|(_, index)| index);
            assert!(lattice.near(leg, 1.3).map(|near| near.0).eq(all), "{way:?}");
        }
    }
}
