//! What the designer did to a drawn name: its words, style, size and side.

use kurbo::{Point, Vec2};

use super::look::{self, Look, REALIGNED, RowLook};
use super::record::KnownStation;
use super::restyle::Restyle;
use super::revision::StationChange;
use crate::model::Side;
use crate::read::{Break, NameText, SIDES};
use crate::svg::{Element, Fonts, SOFT_HYPHEN, TextRun};

/// A change in size or proportions by less than this share is rounding.
const LEAST_GROWTH: f64 = 0.02;

/// A drawn name, as it was and as it is.
pub(super) struct Retyping<'r, 'a> {
    pub(super) object: Element<'a>,
    pub(super) map: Element<'a>,
    pub(super) fonts: &'r Fonts,
    pub(super) known: &'r KnownStation,
    pub(super) old: &'r Look,
    pub(super) new: &'r Look,
    pub(super) rounding: f64,
    /// Whether it was turned or scaled along with its station and others, and not for its own sake.
    pub(super) is_swept_along: bool,
}

impl<'a> Retyping<'_, 'a> {
    /// Adds to `change` all that can be carried back, and says whether that is all there is. A move
    /// is added to `drags`.
    pub(super) fn note(&self, change: &mut StationChange<'a>, drags: &mut Vec<Vec2>) -> bool {
        let (old, new) = (self.old, self.new);
        let holds_no_more = new.figure.is_none() && new.extras == old.extras;
        let (Some(was), Some(is)) = (old.rows.first(), new.rows.first()) else {
            return holds_no_more;
        };

        let has_new_letters = new.letters() != old.letters();
        let is_retyped = has_new_letters || self.object.is_text() && !has_rows_of(new, old);
        if is_retyped && let Some(text) = self.text() {
            let rows: Vec<String> = text.rows.into_iter().map(|row| row.text).collect();
            change.name = Some(retyped(&rows, &self.known.breaks, has_new_letters));
        }
        let in_em = |look: &Look| {
            look.runs
                .iter()
                .cloned()
                .map(|run| run.in_em(look.rows[0].em.hypot()))
                .collect::<Vec<TextRun>>()
        };
        let restyle =
            Restyle { object: self.object, old: in_em(old), new: in_em(new), has_new_letters };
        change.restyle =
            Some(restyle).filter(|restyle| is_retyped || restyle.is_any(self.is_swept_along));

        let growth = is.em.hypot() / was.em.hypot();
        if !self.is_swept_along && (growth - 1.0).abs() > LEAST_GROWTH && growth.is_finite() {
            change.growth = Some(growth);
        }
        let slack =
            if is.anchor == was.anchor { self.rounding } else { REALIGNED * was.em.hypot() };
        if let Some(shift) =
            new.text_shift_from(old, self.fonts).filter(|shift| shift.hypot() > slack)
        {
            drags.push(shift);
            let goes_with_station =
                change.shift.is_some_and(|drag| (shift - drag).hypot() <= slack);
            if !goes_with_station && !self.is_swept_along {
                change.side = self.side(change.shift.unwrap_or_default());
            }
        }
        holds_no_more
            && (self.is_swept_along
                || !self.is_distorted(was, is) && (is_retyped || self.keeps_its_leading(growth)))
    }

    /// Whether it was turned, squeezed, slanted or mirrored.
    fn is_distorted(&self, was: &RowLook, is: &RowLook) -> bool {
        let is_askew = |text: Element| {
            let [a, b, c, d, ..] = (self.map.transform().inverse() * text.transform()).as_coeffs();
            (Vec2::new(a, b).turn_90() - Vec2::new(c, d)).hypot() > LEAST_GROWTH * a.hypot(b)
        };
        (was.em.normalize() - is.em.normalize()).hypot() > LEAST_GROWTH
            || look::texts(self.object).any(is_askew)
    }

    /// Whether its rows are as far apart as they were, or have grown with its letters.
    fn keeps_its_leading(&self, growth: f64) -> bool {
        let depth = |look: &Look| {
            let (first, last) = (&look.rows[0], &look.rows[look.rows.len() - 1]);
            first.em.normalize().cross(last.origin - first.origin)
        };
        [1.0, growth]
            .iter()
            .any(|factor| (depth(self.new) - factor * depth(self.old)).abs() <= 2.0 * self.rounding)
    }

    fn side(&self, dragged: Vec2) -> Option<Side> {
        side_of(self.text()?.bounds, self.map.transform() * (self.known.at? + dragged))
    }

    /// The name as one text, though an editor may have cut it up.
    fn text(&self) -> Option<NameText<'a>> {
        NameText::gather(look::texts(self.object), self.fonts).into_iter().reduce(
            |mut whole, part| {
                whole.add_below(part);
                whole
            },
        )
    }
}

fn has_rows_of(a: &Look, b: &Look) -> bool {
    a.rows.iter().map(|row| &row.text).eq(b.rows.iter().map(|row| &row.text))
}

/// The name that some rows spell. Breaks that the program made are undone, unless the designer
/// changed nothing but the breaks.
fn retyped(rows: &[String], breaks: &[Break], has_new_letters: bool) -> String {
    let mut name = String::new();
    for (index, row) in rows.iter().enumerate() {
        let joint =
            match breaks.get(index).filter(|_| has_new_letters && rows.len() == breaks.len()) {
                _ if index == 0 => "",
                Some(Break::AtSpace) => " ",
                Some(Break::InWord) => "",
                Some(Break::Hyphenated) => {
                    if name.ends_with('-') {
                        name.pop();
                        name.push(SOFT_HYPHEN);
                    }
                    ""
                }
                Some(Break::Typed) | None => "\n",
            };
        name.extend([joint, row]);
    }
    name
}

/// The side of a station on which a box lies.
fn side_of(bounds: kurbo::Rect, station: Point) -> Option<Side> {
    // The ends of a name count as off its station's axis a little before they are.
    let core = bounds.inset(-0.25 * bounds.size().min_side());
    let nearest =
        Point::new(station.x.max(core.x0).min(core.x1), station.y.max(core.y0).min(core.y1));
    let way = if nearest == station { bounds.center() - station } else { nearest - station };
    SIDES[((way.angle().to_degrees() / 45.0).round() as i64).rem_euclid(8) as usize].1
}
