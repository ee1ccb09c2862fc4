//! Icons and codes: after a name, and in a symbol.

use kurbo::{Affine, Point, Rect};

use super::{Artist, Part};
use crate::model::{HALF_CAPITAL, PlacedName, StationId};
use crate::read::{CODE_OUTLINE, CODE_SIZE, Icon, MeasuredText, Sign};
use crate::svg::{Colour, Digits, FontSpec, Tag};

/// The widest icon, in em, that stays upright beside a tilted name, and the share of its size at which it then fits.
const SQUARISH: f64 = 1.2;
const UPRIGHT: f64 = 0.78;

/// A group for copies of the designer's objects, which must inherit nothing from its layer.
pub(super) fn unstyled(group: Tag) -> Tag {
    group.with("fill", Colour::BLACK).with("stroke", "none").with("stroke-width", 1)
}

impl Artist<'_, '_> {
    /// An icon in a box, which `turn` then moves.
    pub(super) fn pictured(&self, group: Tag, icon: &Icon, into: Rect, turn: Affine) -> Tag {
        let placement = turn * icon.placement(into);
        unstyled(group).children(self.copier.borrow_mut().object(icon.object, placement))
    }

    /// All that follows a station's name.
    pub(super) fn signs(&mut self, id: StationId, name: &PlacedName) -> Vec<Tag> {
        let (lettering, station) = (&self.wishes.lettering, &self.wishes.sketch.stations[id]);
        let signs = &lettering.signs[id].after_name;
        let room = || lettering.settings(id).get(name.setting)?.signs_box(name.align);
        let Some(room) = signs.first().and_then(|_| room()) else { return Vec::new() };
        let turn = Affine::rotate_about(name.tilt.to_radians(), name.anchor);
        let mut tags = Vec::new();
        for (number, (sign, left, size)) in signs.iter().enumerate() {
            let bounds = Rect::from_origin_size((room.x0 + left, room.y0), *size)
                .scale_from_origin(name.size.0)
                + name.anchor.to_vec2();
            let (kind, part, words) = match sign {
                Sign::Icon(icon) => ("icon", Part::Icon(id, *icon), &lettering.icons[*icon].1.0),
                Sign::Code(code) => ("plate", Part::Plate(id, number), &code.0),
            };
            let label = format!("{words} at {}", station.plain_name());
            let group = (self.object("g", &station.key, kind, part, &label))
                .with("class", format!("metroink-{kind}"))
                .with("data-station", &station.key);
            let tag = match sign {
                // An arrow or a figure must not lie on its side.
                Sign::Icon(icon) if name.tilt != 0.0 && size.width <= SQUARISH => {
                    let upright =
                        Rect::from_center_size(turn * bounds.center(), bounds.size() * UPRIGHT);
                    self.pictured(group, &lettering.icons[*icon].0, upright, Affine::IDENTITY)
                }
                Sign::Icon(icon) => self.pictured(group, &lettering.icons[*icon].0, bounds, turn),
                Sign::Code(code) => (group.with_some("transform", Digits::FINE.transform(turn)))
                    .child(self.plate(bounds))
                    .child(self.code(code, bounds.center(), name.size.0)),
            };
            tags.push(self.dimmed(tag, !self.is_bright(id)));
        }
        tags
    }

    fn plate(&self, bounds: Rect) -> Tag {
        let outline = 0.7 * CODE_OUTLINE * bounds.height();
        (self.rounded_box(bounds.inset(-outline), 0.5 * bounds.height() - outline))
            .with("fill", self.wishes.room.paper)
            .with("stroke", self.ink)
            .with("stroke-width", self.digits.number(outline))
    }

    /// The letters in a station's symbol.
    pub(super) fn codes(&self, id: StationId, centre: Point) -> Vec<Tag> {
        let (signs, em) = (&self.wishes.lettering.signs[id], self.plan.type_size.0);
        let row = |(row, code)| {
            self.code(code, centre + (0.0, signs.drop_of(row) * em), em)
                .with("fill", self.tint(self.ink, id))
        };
        signs.codes.iter().enumerate().map(row).collect()
    }

    fn code(&self, code: &MeasuredText, centre: Point, em: f64) -> Tag {
        (self.words(code, centre, CODE_SIZE * em).with("class", "metroink-code"))
            .with("text-anchor", "middle")
            .with("stroke", "none")
    }

    /// One row of text that starts at a point level with the middle of its capitals.
    pub(super) fn words(&self, (words, measured): &MeasuredText, at: Point, size: f64) -> Tag {
        measured.font.apply(self.row_at(at, size), &FontSpec::default(), size).text(words)
    }

    /// The same without its font and its letters.
    pub(super) fn row_at(&self, at: Point, size: f64) -> Tag {
        (Tag::new("text").with("x", self.digits.number(at.x)))
            .with("y", self.digits.number(at.y + HALF_CAPITAL * size))
            .with("font-size", self.digits.number(size))
    }

    pub(super) fn rounded_box(&self, bounds: Rect, radius: f64) -> Tag {
        Tag::rect(bounds, self.digits).with("rx", self.digits.number(radius))
    }
}
