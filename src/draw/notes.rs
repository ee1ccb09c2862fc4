//! Problems, shown where they are.

use kurbo::{Line, Point, Shape as _};

use super::{Artist, Part};
use crate::svg::Tag;

/// A colour that few lines have.
pub(super) const COLOUR: &str = "#ff00a8";

/// A ring's radius in em, which fits between a plain station and its name.
const RING: f64 = 0.42;

/// Something to ring on the canvas.
#[derive(Clone, Debug)]
pub(crate) struct Note {
    pub(crate) at: Point,
    /// Where a dashed line to the ring starts.
    pub(crate) from: Option<Point>,
    pub(crate) message: String,
}

impl Artist<'_, '_> {
    pub(super) fn note(&mut self, note: &Note) -> Tag {
        let (digits, em) = (self.digits, self.plan.type_size.0);
        let ring = (Tag::new("circle").with("cx", digits.number(note.at.x)))
            .with("cy", digits.number(note.at.y))
            .with("r", digits.number(RING * em));
        let line = note.from.map(|from| {
            let path =
                Tag::new("path").with("d", digits.path(&Line::new(from, note.at).to_path(0.0)));
            path.with("stroke-dasharray", digits.number(0.3 * em))
        });
        (self.object("g", "problem", "note", Part::Other, &note.message))
            .with("class", "metroink-note")
            .child(ring)
            .children(line)
    }
}
