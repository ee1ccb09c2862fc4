//! What the designer did to a drawn name: its words, style, size and place.

use kurbo::{Affine, Vec2};

use super::look::{self, Look, REALIGNED};
use super::record::KnownStation;
use super::restyle::Restyle;
use super::revision::StationChange;
use crate::geometry::turn;
use crate::model::{Align, Placement};
use crate::read::{Break, JUSTIFIED, NameText, OptionSet, SetName, word_for};
use crate::svg::{Digits, Document, Element, Fonts, SOFT_HYPHEN, TextRun};

/// A change in size or proportions by less than this share is rounding.
const LEAST_GROWTH: f64 = 0.02;

/// A name that is turned by fewer degrees than this is as it was, but for rounding.
const LEAST_TURN: f64 = 0.5;

/// How a name stands to its station.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stance {
    /// To its middle, in the root's units.
    offset: Vec2,
    /// Degrees clockwise.
    angle: f64,
    align: Align,
    rows: usize,
    pub(super) is_moved: bool,
    pub(super) is_turned: bool,
}

impl Stance {
    /// The options that keep it so, for a station with this `name` and these options.
    pub(super) fn options(
        &self,
        name: &str,
        had: &OptionSet,
        document: &Document,
    ) -> Vec<(String, String)> {
        let usual = Placement { offset: Some(self.offset), angle: Some(self.angle), align: None }
            .alignment();
        let digits = document.digits();
        // Each with whether it says anything, and whether an earlier one must be overruled.
        let all = [
            ("dx", digits.number(self.offset.x), true, true),
            ("dy", digits.number(self.offset.y), true, true),
            ("angle", Digits::FINE.number(self.angle), self.angle != 0.0, had.angle.is_some()),
            ("rows", self.rows.to_string(), self.rows > name.lines().count(), had.rows.is_some()),
            (
                "justify",
                word_for(JUSTIFIED, &Some(self.align)).to_owned(),
                self.align != usual && (self.rows > 1 || !document.is_illustrators()),
                had.justify.is_some(),
            ),
        ];
        all.into_iter().filter(|own| own.2 || own.3).map(|own| (own.0.to_owned(), own.1)).collect()
    }
}

/// A drawn name, as it was and as it is.
pub(super) struct Retyping<'r, 'a> {
    pub(super) object: Element<'a>,
    pub(super) map: Element<'a>,
    /// How all objects were moved as one within `Map`.
    pub(super) motion: Affine,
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
        // Another editor's measure of a row moves it only along itself.
        let (along, em) = (was.em.normalize(), was.em.hypot());
        let slack = if is.anchor == was.anchor { self.rounding } else { REALIGNED * em };
        let shows = |shift: &Vec2| {
            shift.dot(along).abs() > slack || shift.cross(along).abs() > self.rounding
        };
        let shift = new.text_shift_from(old, self.fonts).filter(shows);
        drags.extend(shift);
        let dragged = change.shift.unwrap_or_default();
        let is_moved = shift.is_some_and(|shift| shows(&(shift - dragged)));
        let is_turned = turn(was.em, is.em).abs().to_degrees() > LEAST_TURN;
        let is_changed =
            is_moved || is_turned || change.restyle.is_some() || change.growth.is_some();
        if is_changed && !self.is_swept_along {
            // A name that its station has left behind goes after it.
            let left = if is_moved || is_turned { dragged } else { shift.unwrap_or_default() };
            // Scaling a name by a corner moves it too, and asks for no place.
            let is_moved = is_moved && change.growth.is_none();
            change.stance = self.stance(left).map(|own| Stance { is_moved, is_turned, ..own });
        }
        holds_no_more
            && (self.is_swept_along
                || !self.is_distorted() && (is_retyped || self.keeps_its_leading(growth)))
    }

    /// Whether it was squeezed, slanted or mirrored.
    fn is_distorted(&self) -> bool {
        look::texts(self.object).any(|text| {
            let [a, b, c, d, ..] = (self.map.transform().inverse() * text.transform()).as_coeffs();
            (Vec2::new(a, b).turn_90() - Vec2::new(c, d)).hypot() > LEAST_GROWTH * a.hypot(b)
        })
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

    /// To its station, which has been `dragged` so far.
    fn stance(&self, dragged: Vec2) -> Option<Stance> {
        let aligns = [Align::Left, Align::Centre, Align::Right];
        let usual = aligns.into_iter().find(|own| own.share() == self.old.rows[0].anchor)?;
        let text = self.text()?;
        let (align, middle) = SetName::locate(&text, usual, self.fonts)?;
        let offset = middle - self.map.transform() * self.motion * (self.known.at? + dragged);
        let angle = (10.0 * self.new.rows[0].em.atan2().to_degrees()).round() / 10.0;
        let stance = Stance {
            offset,
            angle,
            align,
            rows: text.rows.len(),
            is_moved: false,
            is_turned: false,
        };
        Some(stance).filter(|_| offset.is_finite() && angle.is_finite() && !self.is_distorted())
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
