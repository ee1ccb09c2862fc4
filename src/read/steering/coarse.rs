//! Very detailed artwork in `Keep out`, as a few pieces that cover it.
//!
//! The solver keeps every label off every piece, so its work would grow with the detail.

use std::ops::Range;

use kurbo::{Point, Rect};

use super::room::{clipped, corners};
use crate::geometry::{Groups, bounds, near_pairs, polyline};
use crate::model::KeepOut;

/// The cells along the page's longer side. One is about half as high as a name.
const CELLS: f64 = 128.0;
const FILLED: f64 = 0.7;

/// The pieces themselves, unless there are too many.
pub(super) fn bounded(pieces: Vec<KeepOut>, page: Rect) -> Vec<KeepOut> {
    let covered = |repels_lines: bool, cell: f64| {
        let mut grid = Grid::new(page, cell);
        pieces
            .iter()
            .filter(|piece| piece.repels_lines == repels_lines)
            .for_each(|piece| grid.mark(&piece.hull));
        joined(&grid.boxes(), cell).into_iter().map(move |hull| KeepOut { hull, repels_lines })
    };
    let cells =
        std::iter::successors(Some(page.size().max_side() / CELLS), |cell| Some(2.0 * cell));
    let coarser = cells.map(|cell| covered(true, cell).chain(covered(false, cell)).collect());
    let is_few = |pieces: &Vec<KeepOut>| pieces.len() <= KeepOut::MOST;
    if is_few(&pieces) { pieces } else { coarser.take(8).find(is_few).unwrap_or_default() }
}

/// Boxes that nearly fill their hull become that hull, since a label could not find its way out from among them.
fn joined(boxes: &[Rect], cell: f64) -> Vec<Vec<Point>> {
    let mut groups = Groups::new(boxes.len());
    near_pairs(boxes, 1.5 * cell, |a, b| groups.join(a, b));
    let pieces = |members: Vec<usize>| {
        let each: Vec<Vec<Point>> = members.iter().map(|&member| corners(boxes[member])).collect();
        let hull = polyline::hull(&each.concat(), 0.0);
        let area: f64 = members.iter().map(|&member| boxes[member].area()).sum();
        if area > FILLED * polyline::area(&hull) { vec![hull] } else { each }
    };
    groups.into_lists().into_iter().flat_map(pieces).collect()
}

struct Grid {
    origin: Point,
    cell: f64,
    rows: Vec<Vec<bool>>,
}

impl Grid {
    fn new(page: Rect, cell: f64) -> Self {
        let count = |length: f64| (length / cell) as usize + 1;
        Self {
            origin: page.origin(),
            cell,
            rows: vec![vec![false; count(page.width())]; count(page.height())],
        }
    }

    fn mark(&mut self, points: &[Point]) {
        let (origin, cell) = (self.origin, self.cell);
        let cells = |low: f64, high: f64, count: usize| {
            ((low / cell) as usize).min(count)..((high / cell + 1.0) as usize).min(count)
        };
        let whole = bounds(points.iter().copied()) - origin.to_vec2();
        let mut ring = polyline::hull(points, 0.0);
        ring.extend(ring.first().copied());
        for row in cells(whole.y0, whole.y1, self.rows.len()) {
            let top = origin.y + cell * row as f64;
            let parts = polyline::segments(&ring).filter_map(|edge| clipped(edge, top, top + cell));
            let span =
                parts.map(|part| Rect::from_points(part.p0, part.p1)).reduce(|a, b| a.union(b));
            let (span, row) =
                (span.map_or(whole, |span| span - origin.to_vec2()), &mut self.rows[row]);
            let columns = cells(span.x0, span.x1, row.len());
            row[columns].fill(true);
        }
    }

    /// Each run of marked cells, joined with the same runs below it.
    fn boxes(&self) -> Vec<Rect> {
        let mut found: Vec<[Range<usize>; 2]> = Vec::new();
        for (y, row) in self.rows.iter().enumerate() {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let columns = x..x + run.len();
                x = columns.end;
                match found.iter_mut().rev().find(|above| above[0] == columns && above[1].end == y)
                {
                    _ if !run[0] => {}
                    Some(above) => above[1].end += 1,
                    None => found.push([columns, y..y + 1]),
                }
            }
        }
        let corner =
            |x: usize, y: usize| self.origin + (self.cell * x as f64, self.cell * y as f64);
        found
            .into_iter()
            .map(|[x, y]| Rect::from_points(corner(x.start, y.start), corner(x.end, y.end)))
            .collect()
    }
}
