//! The index, and the lettered grid that it refers to.

use kurbo::{BezPath, Line, Point, Rect, Shape as _, Size};

use super::{Artist, Part};
use crate::read::{Index, IndexEntry};
use crate::svg::Tag;

/// Stations in a square, and the range of squares in a grid. More squares point closer, and crowd the edges.
const STATIONS_IN_A_SQUARE: f64 = 5.0;
const SQUARES: [f64; 2] = [9.0, 64.0];
/// The grid's lines and letters, in em and as shares of the names' colour.
const RULE: f64 = 0.05;
const LETTERS: f64 = 0.8;
const FAINT: f64 = 0.16;
const GREY: f64 = 0.62;

/// It depends on no solved measure, so that a station that stays keeps its square.
struct Grid {
    bounds: Rect,
    columns: u8,
    rows: u8,
}

impl Grid {
    fn new(bounds: Rect, stations: usize) -> Self {
        let side = (bounds.area()
            / (stations as f64 / STATIONS_IN_A_SQUARE).clamp(SQUARES[0], SQUARES[1]))
        .sqrt();
        let [columns, rows] = [bounds.width(), bounds.height()]
            .map(|length| (length / side).round().clamp(1.0, 26.0) as u8);
        Self { bounds, columns, rows }
    }

    fn square(&self) -> Size {
        Size::new(
            self.bounds.width() / f64::from(self.columns),
            self.bounds.height() / f64::from(self.rows),
        )
    }

    /// The place that is some squares across and down from its top left corner.
    fn place(&self, across: f64, down: f64) -> Point {
        self.bounds.origin() + (across * self.square().width, down * self.square().height)
    }

    /// Such as `C4`.
    fn reference(&self, at: Point) -> String {
        let (from_corner, square) = (at - self.bounds.origin(), self.square());
        let column = ((from_corner.x / square.width) as u8).min(self.columns - 1);
        format!(
            "{}{}",
            letter(column),
            1 + ((from_corner.y / square.height) as u8).min(self.rows - 1)
        )
    }
}

fn letter(column: u8) -> char {
    char::from(b'A' + column)
}

impl Artist<'_, '_> {
    pub(super) fn index(&mut self, index: &Index) -> [Tag; 2] {
        let grid = Grid::new(self.wishes.room.frame, self.plan.stations.len());
        let rows: Vec<Tag> = index
            .rows
            .iter()
            .flat_map(|(entry, row)| self.index_row(index, entry, *row, &grid))
            .collect();
        let list = self.object("g", "list", "index", Part::Index, "Index of stations");
        [self.grid(&grid), list.with("class", "metroink-index").children(rows)]
    }

    fn index_row(&self, index: &Index, entry: &IndexEntry, row: Rect, grid: &Grid) -> Vec<Tag> {
        let (size, grey) = (index.size, self.faded(self.ink, GREY));
        // The left end of something so wide that starts so far along the row.
        let left = |start: f64, width: f64| {
            Point::new(
                if index.is_right_to_left {
                    row.x1 - (start + width) * size
                } else {
                    row.x0 + start * size
                },
                row.center().y,
            )
        };
        let words = entry.words.iter().enumerate().map(|(place, (words, start))| {
            (self.words(words, left(*start, words.1.width), size))
                .with_some("font-weight", entry.station.is_none().then_some(700))
                .with_some("fill", (place > 0).then_some(grey))
        });
        let square = entry.station.map(|id| {
            (self.figures(&grid.reference(self.plan.stations[id].at), left(0.0, 0.0), size))
                .with_some("text-anchor", index.is_right_to_left.then_some("end"))
        });
        let lines = entry.lines.iter().flat_map(|&(line, start, extent)| {
            let bounds = Rect::from_center_size(
                left(start, extent.width) + (0.5 * extent.width * size, 0.0),
                extent * size,
            );
            match index.has_badges {
                true => self.badge(line, bounds),
                false => vec![
                    self.rounded_box(bounds, 0.1 * size)
                        .with("fill", self.wishes.sketch.lines[line].colour()),
                ],
            }
        });
        square.into_iter().chain(words).chain(lines).collect()
    }

    fn figures(&self, figures: &str, at: Point, size: f64) -> Tag {
        self.row_at(at, size).with("fill", self.faded(self.ink, GREY)).text(figures)
    }

    /// Its letters and numbers stand outside it, on each side where the page has room, and else inside the top and left.
    fn grid(&mut self, grid: &Grid) -> Tag {
        let (page, bounds, em) = (self.wishes.room.page, grid.bounds, self.plan.type_size.0);
        let (columns, rows) = (f64::from(grid.columns), f64::from(grid.rows));
        let upright = (0..=grid.columns)
            .map(f64::from)
            .map(|x| Line::new(grid.place(x, 0.0), grid.place(x, rows)));
        let level = (0..=grid.rows)
            .map(f64::from)
            .map(|y| Line::new(grid.place(0.0, y), grid.place(columns, y)));
        let boxes = self.wishes.room.legends.iter().chain(&self.wishes.room.indexes);
        let rules = boxes.fold(upright.chain(level).collect(), |rules: Vec<Line>, &area| {
            rules.into_iter().flat_map(|rule| outside(rule, area)).collect()
        });
        let path: BezPath = rules.iter().flat_map(|rule| rule.path_elements(0.0)).collect();
        let rules = (Tag::new("path").with("d", self.digits.path(&path)).with("fill", "none"))
            .with("stroke", self.ink)
            .with("stroke-opacity", FAINT)
            .with("stroke-width", self.digits.number(RULE * em));

        let size = (LETTERS * em).min(0.016 * page.size().min_side());
        let sides = |[low, high]: [f64; 2], [first, last]: [f64; 2]| {
            let before =
                if low - first >= 1.5 * size { low - 0.8 * size } else { low + 0.8 * size };
            [before].into_iter().chain((last - high >= 1.5 * size).then_some(high + 0.8 * size))
        };
        let letters = sides([bounds.y0, bounds.y1], [page.y0, page.y1]).flat_map(|y| {
            (0..grid.columns).map(move |column| {
                (
                    letter(column).to_string(),
                    Point::new(grid.place(f64::from(column) + 0.5, 0.0).x, y),
                )
            })
        });
        let numbers = sides([bounds.x0, bounds.x1], [page.x0, page.x1]).flat_map(|x| {
            (0..grid.rows).map(move |row| {
                ((row + 1).to_string(), Point::new(x, grid.place(0.0, f64::from(row) + 0.5).y))
            })
        });
        let labels: Vec<Tag> =
            letters.chain(numbers).map(|(label, at)| self.figures(&label, at, size)).collect();
        (self.object("g", "squares", "grid", Part::Other, "Grid").with("class", "metroink-grid"))
            .with("text-anchor", "middle")
            .child(rules)
            .children(labels)
    }
}

/// The parts of a rule, which runs right or down, that do not pass through an area.
fn outside(rule: Line, area: Rect) -> Vec<Line> {
    let Line { p0, p1 } = rule;
    if p0.x >= area.x1 || p1.x <= area.x0 || p0.y >= area.y1 || p1.y <= area.y0 {
        return vec![rule];
    }
    let enters = Point::new(p0.x.max(area.x0), p0.y.max(area.y0));
    let leaves = Point::new(p1.x.min(area.x1), p1.y.min(area.y1));
    [Line::new(p0, enters), Line::new(leaves, p1)]
        .into_iter()
        .filter(|part| part.p0 != part.p1)
        .collect()
}
