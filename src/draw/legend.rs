//! A key of the lines, as large as its rectangle allows up to the size of the names.

use kurbo::{Line, Point, Rect, Shape as _};

use super::stations::HALF_CAPITAL;
use super::{Artist, Part};
use crate::model::LineId;
use crate::svg::{FontSpec, Tag};

/// The measures of an entry, in em.
const ROW: f64 = 1.6;
const SWATCH: f64 = 2.2;
const GAP: f64 = 0.6;
const PADDING: f64 = 0.7;

impl Artist<'_, '_> {
    pub(super) fn legends(&mut self) -> Vec<Tag> {
        let sketch = &self.wishes.sketch;
        let is_drawn =
            |line: &LineId| sketch.network.tracks.iter().any(|track| track.lines.contains(line));
        let lines: Vec<LineId> = sketch.lines.keys().filter(is_drawn).collect();
        let boxes = self.wishes.room.legends.iter().filter(|_| !lines.is_empty());
        boxes.map(|&bounds| self.legend(bounds, &lines)).collect()
    }

    fn legend(&mut self, bounds: Rect, lines: &[LineId]) -> Tag {
        let (names, sketched) = (&self.wishes.lettering.lines, &self.wishes.sketch.lines);
        let widest = lines.iter().map(|line| names[*line].entry.1.width).fold(0.0, f64::max);
        // A badge that only repeats the name adds nothing.
        let has_badge = |line: &LineId| sketched[*line].has_badge && names[*line].has_code;
        let badges =
            lines.iter().filter(|line| has_badge(line)).map(|line| names[*line].badge_size().width);
        let swatch_length = SWATCH + badges.fold(0.0, f64::max);
        let entry = swatch_length + GAP + widest;
        let size_with = |columns: usize| {
            let across = columns as f64 * (entry + 2.0 * PADDING);
            let down = lines.len().div_ceil(columns) as f64 * ROW + PADDING;
            (bounds.width() / across).min(bounds.height() / down).min(self.plan.type_size.0)
        };
        let columns = (1..=lines.len())
            .rev()
            .max_by(|&a, &b| size_with(a).total_cmp(&size_with(b)))
            .unwrap_or(1);
        let (em, rows) = (size_with(columns), lines.len().div_ceil(columns));
        let pitch = ((bounds.height() - PADDING * em) / rows as f64).min(1.25 * ROW * em);
        let top = bounds.center().y - pitch * (rows - 1) as f64 / 2.0;

        let mut legend = self
            .object("g", "key", "legend", Part::Other, "Key of lines")
            .with("class", "metroink-legend");
        for (index, &line) in lines.iter().enumerate() {
            let left =
                bounds.x0 + (index / rows) as f64 * bounds.width() / columns as f64 + PADDING * em;
            let start = Point::new(left, top + (index % rows) as f64 * pitch);
            let swatch = (Tag::new("path").with("fill", "none"))
                .with(
                    "d",
                    self.digits
                        .path(&Line::new(start, start + (swatch_length * em, 0.0)).to_path(0.0)),
                )
                .with("stroke-width", self.digits.number(self.pen.line_width.min(0.8 * em)));
            let text = (Tag::new("text")
                .with("x", self.digits.number(left + (swatch_length + GAP) * em)))
            .with("y", self.digits.number(start.y + HALF_CAPITAL * em))
            .with("font-size", self.digits.number(em));
            let name = &names[line];
            let text = name.entry.1.font.apply(text, &FontSpec::default(), em).text(&name.entry.0);
            legend = legend.children([self.stroked(swatch, line), text]);
            if has_badge(&line) {
                let centre = start + (swatch_length * em / 2.0, 0.0);
                legend = legend.children(
                    self.badge(line, Rect::from_center_size(centre, name.badge_size() * em)),
                );
            }
        }
        legend
    }
}
