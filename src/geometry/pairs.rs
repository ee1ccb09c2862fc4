//! Finding every two boxes that lie near each other, by a grid whose cells are about their size.

use kurbo::{Line, Rect};

/// A box, and its place among those given.
type Numbered = (Rect, usize);

/// A cell is this many times as wide as the usual box.
const CELL: f64 = 1.5;
/// Marks a box in the first column that it reaches, and in the first row. Two boxes may share
/// several cells, and count in the one where one or the other has each mark.
const FIRST_COLUMN: u8 = 1;
const FIRST_ROW: u8 = 2;

/// Each two of some lines that cross, of which at least one `matters`, with the share along each.
pub(crate) fn crossings(
    lines: &[Line],
    matters: impl Fn(usize) -> bool,
) -> Vec<([usize; 2], (f64, f64))> {
    let boxes: Vec<Rect> = lines.iter().map(|line| Rect::from_points(line.p0, line.p1)).collect();
    let mut found = Vec::new();
    near_pairs_with(&boxes, matters, 0.0, |a, b| {
        found.extend(
            super::polyline::crossing(lines[a], lines[b], 0.0).map(|shares| ([a, b], shares)),
        );
    });
    found
}

/// Visits each pair of boxes that come within `margin`, lower index first, in a fixed order.
pub(crate) fn near_pairs(boxes: &[Rect], margin: f64, visit: impl FnMut(usize, usize)) {
    near_pairs_with(boxes, |_| true, margin, visit);
}

/// The same for the pairs in which at least one box `matters`. The others cost little.
pub(crate) fn near_pairs_with(
    boxes: &[Rect],
    matters: impl Fn(usize) -> bool,
    margin: f64,
    mut visit: impl FnMut(usize, usize),
) {
    let grown = |index: usize| (boxes[index].inflate(0.5 * margin, 0.5 * margin), index);
    let (chosen, mut others): (Vec<Numbered>, Vec<Numbered>) =
        (0..boxes.len()).map(grown).partition(|own| matters(own.1));
    let Some(all) = chosen.iter().map(|own| own.0).reduce(|all, one| all.union(one)) else {
        return;
    };
    others.retain(|other| other.0.overlaps(all));
    let grid = Grid::new(&chosen, chosen.len() + others.len());

    // A counting sort by cell, in which those that matter come first.
    let mut ends: Vec<u32> = vec![0; grid.columns * grid.rows];
    chosen.iter().for_each(|own| grid.cells(own.0, |cell, _| ends[cell] += 1));
    let counts = ends.clone();
    for other in &others {
        grid.cells(other.0, |cell, _| ends[cell] += u32::from(counts[cell] > 0));
    }
    let mut total = 0;
    ends.iter_mut().for_each(|end| total += std::mem::replace(end, total));
    let mut entries: Vec<(Rect, u32, u8)> = vec![Default::default(); total as usize];
    for &(bounds, index) in chosen.iter().chain(&others) {
        grid.cells(bounds, |cell, marks| {
            if counts[cell] > 0 {
                entries[ends[cell] as usize] = (bounds, index as u32, marks);
                ends[cell] += 1;
            }
        });
    }

    let (mut start, mut found): (usize, Vec<u32>) = (0, Vec::new());
    for (&end, &count) in ends.iter().zip(&counts) {
        let cell = &entries[std::mem::replace(&mut start, end as usize)..end as usize];
        found.resize(found.len().max(cell.len()), 0);
        for (place, &(a, i, own)) in cell[..count as usize].iter().enumerate() {
            // Without a branch, which would be guessed wrongly half the time.
            let mut hits = 0;
            for &(b, j, marks) in &cell[place + 1..] {
                let is_near = (a.x0 <= b.x1) & (b.x0 <= a.x1) & (a.y0 <= b.y1) & (b.y0 <= a.y1);
                found[hits] = j;
                hits += usize::from(is_near & (own | marks == FIRST_COLUMN | FIRST_ROW));
            }
            found[..hits].iter().for_each(|&j| visit(i.min(j) as usize, i.max(j) as usize));
        }
    }
}

/// What lies beyond it counts as in its outermost cells.
struct Grid {
    area: Rect,
    cells_a_unit: f64,
    columns: usize,
    rows: usize,
}

impl Grid {
    /// For `count` boxes in all. It ends where the last of these begin, so a huge one does not stretch it.
    fn new(boxes: &[Numbered], count: usize) -> Self {
        let inside_out = Rect::new(f64::MAX, f64::MAX, f64::MIN, f64::MIN);
        let area = boxes.iter().fold(inside_out, |all, (one, _)| {
            Rect::new(
                all.x0.min(one.x1),
                all.y0.min(one.y1),
                all.x1.max(one.x0),
                all.y1.max(one.y0),
            )
        });
        let (width, height) = (area.width().max(0.0), area.height().max(0.0));
        let longest = |(one, _): &Numbered| one.width().min(width).max(one.height().min(height));
        let squares: f64 = boxes.iter().map(|one| longest(one).powi(2)).sum();
        let sides: f64 = boxes.iter().map(longest).sum();
        // Each bounds the work: the cells that the boxes reach, and the cells in all.
        let side = (CELL * sides / boxes.len() as f64)
            .max((squares / count as f64).sqrt() / CELL)
            .max((width * height / count as f64).sqrt())
            .max((width + height) / count as f64);
        let cells_a_unit = if side.is_normal() { 1.0 / side } else { 0.0 };
        let cells = |length: f64| ((length * cells_a_unit) as usize).min(count) + 1;
        Self { area, cells_a_unit, columns: cells(width), rows: cells(height) }
    }

    #[inline]
    fn cells(&self, bounds: Rect, mut visit: impl FnMut(usize, u8)) {
        let place =
            |along: f64, count: usize| ((along * self.cells_a_unit) as u32 as usize).min(count - 1);
        let [left, right] = [bounds.x0, bounds.x1].map(|x| place(x - self.area.x0, self.columns));
        let [top, bottom] = [bounds.y0, bounds.y1].map(|y| place(y - self.area.y0, self.rows));
        for row in top..bottom + 1 {
            for column in left..right + 1 {
                let marks =
                    FIRST_COLUMN * u8::from(column == left) + FIRST_ROW * u8::from(row == top);
                visit(row * self.columns + column, marks);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_near_pair_that_matters_is_visited_once() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (count, every) = (random.usize(..60), random.usize(1..5));
            let mut any = |_| {
                let size = [0.0, 1.0, 4.0, 500.0][random.usize(..4)];
                let [x, y, width, height] =
                    [40.0, 40.0, size, size].map(|most| (most * random.f64()).round());
                Rect::from_center_size((x, y), (width, height))
            };
            let boxes: Vec<Rect> = (0..count).map(&mut any).collect();
            let mut found = Vec::new();
            near_pairs_with(&boxes, |index| index % every == 0, 1.0, |a, b| found.push((a, b)));
            found.sort_unstable();
            let all = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
            let near = all.filter(|&(a, b)| {
                (a % every == 0 || b % every == 0) && boxes[a].inset(1.0).overlaps(boxes[b])
            });
            assert_eq!(found, near.collect::<Vec<_>>(), "seed {seed}");
        }
    }
}
