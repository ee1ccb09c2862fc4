//! What the designer changed in `Map` since it was drawn.

use std::collections::BTreeMap;

use kurbo::{Point, Vec2};

use super::look::{self, Look, RowLook};
use super::record::{KnownObject, Record};
use super::survey::Survey;
use crate::draw::Part;
use crate::model::{LineId, Side, StationId};
use crate::read::{Break, Drawing, NameText, ObjectName, SIDES, is_focus, split_label};
use crate::svg::{Colour, Element, FontSpec};

/// Stations and lines have their ids of the record.
#[derive(Debug, Default)]
pub(super) struct Revision<'a> {
    pub(super) stations: BTreeMap<StationId, StationChange>,
    pub(super) lines: BTreeMap<LineId, LineChange>,
    /// Groups that ask to be magnified, turned, scaled or locked.
    pub(super) regions: Vec<(Element<'a>, Vec<StationId>)>,
    /// What cannot be carried back to the sketch.
    pub(super) strays: Vec<Element<'a>>,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct StationChange {
    pub(super) shift: Option<Vec2>,
    pub(super) name: Option<String>,
    pub(super) side: Option<Side>,
    /// How much larger its name was made.
    pub(super) growth: Option<f64>,
    pub(super) restyled: Vec<Restyled>,
    /// Options typed after the name of one of its drawn objects.
    pub(super) options: Vec<(String, String)>,
}

/// One typed row of a name, before and after.
#[derive(Debug, PartialEq)]
pub(super) struct Restyled {
    pub(super) row: usize,
    pub(super) fonts: [FontSpec; 2],
    pub(super) colour: Option<Colour>,
}

#[derive(Debug, Default)]
pub(super) struct LineChange {
    /// Its new object name, with any options.
    pub(super) label: Option<String>,
    pub(super) colour: Option<Colour>,
    pub(super) dashes: Option<Vec<f64>>,
}

struct Reviser<'r, 'a> {
    drawing: &'r Drawing<'a>,
    map: Element<'a>,
    record: &'r Record,
    rounding: f64,
    /// Every shift of a station or a name. What moved by the same was only caught up in the drag.
    drags: Vec<Vec2>,
    revision: Revision<'a>,
}

impl<'a> Revision<'a> {
    pub(super) fn of(drawing: &Drawing<'a>, map: Element<'a>, record: &Record) -> Self {
        let rounding = (0.025 * record.type_size)
            .max(1e-4 * drawing.document.page().map_or(0.0, |p| p.size().max_side()));
        let Survey { mut found, strays, groups } = Survey::of(map, record, rounding);
        let revision = Self { strays, ..Self::default() };
        let mut reviser = Reviser { drawing, map, record, rounding, drags: Vec::new(), revision };
        for group in groups {
            reviser.group(group, &found);
        }
        found.sort_by_key(|(known, _)| match known.part {
            Part::Station(_) => 0,
            Part::Name(_) => 1,
            Part::Line(_) | Part::Other => 2,
        });
        for (known, object) in found {
            if !reviser.understands(known, object) {
                reviser.revision.strays.push(object);
            }
        }
        reviser.revision.stations.retain(|_, change| *change != StationChange::default());
        reviser.revision.strays.sort_by_key(|stray| stray.index());
        reviser.revision
    }
}

impl<'a> Reviser<'_, 'a> {
    fn group(&mut self, group: Element<'a>, found: &[(&KnownObject, Element<'a>)]) {
        let steers = ObjectName::of(group)
            .options
            .iter()
            .any(|(key, _)| matches!(&**key, "rotate" | "scale" | "lock"));
        if steers || is_focus(group) {
            let inside =
                found.iter().filter(|(_, object)| object.ancestors().any(|up| up == group));
            let stations = inside.filter_map(|(known, _)| match known.part {
                Part::Station(station) => Some(station),
                _ => None,
            });
            self.revision.regions.push((group, stations.collect()));
        }
    }

    /// Notes what changed about an object. False if some of it cannot be carried back.
    fn understands(&mut self, known: &KnownObject, object: Element<'a>) -> bool {
        let (old, new) = (&known.look, Look::of(object, self.map));
        let shift = old.place().zip(new.place()).map(|(old, new)| new - old);
        let shift = shift.filter(|shift| shift.is_finite() && shift.hypot() > self.rounding);
        let is_dragged_along = shift.is_none_or(|shift| {
            self.drags.iter().any(|&drag| (drag - shift).hypot() <= self.rounding)
        });
        match known.part {
            Part::Station(station) => {
                self.relabel(station, old, &new);
                self.drags.extend(shift);
                self.change(station).shift = shift;
                // Turning or scaling a selection moves its stations, and is not meant for their symbols.
                let is_repainted =
                    |(a, b): (&look::Paint, &look::Paint)| (a.fill, a.stroke) != (b.fill, b.stroke);
                let is_just_moved = new.effects == old.effects
                    && !new.paints.iter().zip(&old.paints).any(is_repainted);
                new.is_like(old, self.rounding) || shift.is_some() && is_just_moved
            }
            Part::Name(station) => {
                self.relabel(station, old, &new);
                self.name(station, old, &new, object)
            }
            Part::Line(line) => {
                let ([was], [is]) = (&old.paints[..], &new.paints[..]) else { return false };
                let colour = is.stroke.filter(|_| is.stroke != was.stroke);
                let dashes = (!is.has_dashes_of(was)).then(|| is.dashes.clone());
                let label = Some(new.label.clone())
                    .filter(|label| !label.is_empty() && *label != old.label);
                if colour.is_some() || dashes.is_some() || label.is_some() {
                    self.revision.lines.insert(line, LineChange { label, colour, dashes });
                }
                let is_as_wide = (is.width - was.width).abs() <= self.rounding;
                new.has_figure_of(old, self.rounding)
                    && is_dragged_along
                    && is_as_wide
                    && is.fill == was.fill
                    && new.effects == old.effects
            }
            Part::Other => {
                // Illustrator aligns all text to the left, which moves its origin.
                let is_realigned = new.figure.is_none()
                    && old
                        .rows
                        .first()
                        .zip(new.rows.first())
                        .is_some_and(|(a, b)| a.anchor != b.anchor);
                new.is_like(old, self.rounding) && (is_dragged_along || is_realigned)
            }
        }
    }

    fn change(&mut self, station: StationId) -> &mut StationChange {
        self.revision.stations.entry(station).or_default()
    }

    fn relabel(&mut self, station: StationId, old: &Look, new: &Look) {
        if new.label != old.label && !new.label.is_empty() {
            let ((was, _), (name, options)) = (split_label(&old.label), split_label(&new.label));
            self.change(station).options.extend(options);
            if name != was && !name.is_empty() {
                self.change(station).name = Some(name);
            }
        }
    }

    fn name(&mut self, station: StationId, old: &Look, new: &Look, object: Element<'a>) -> bool {
        let (Some(was), Some(is)) = (old.rows.first(), new.rows.first()) else {
            return new.figure.is_none();
        };
        let Some(known) = self.record.stations.get(station) else { return false };
        let is_one_text = object.is_text();
        if new.letters() != old.letters() || is_one_text && !has_rows_of(new, old) {
            let rows = self
                .text(object)
                .map_or_else(Vec::new, |text| text.rows.into_iter().map(|row| row.text).collect());
            self.change(station).name =
                Some(retyped(&rows, &known.breaks, new.letters() != old.letters()));
        }

        let mut typed_row = 0;
        for (index, (was, is)) in old.rows.iter().zip(&new.rows).enumerate().take(if is_one_text {
            usize::MAX
        } else {
            1
        }) {
            typed_row += usize::from(index > 0 && known.breaks.get(index) == Some(&Break::Typed));
            let (font, colour) =
                (is.restyled_from(was), is.colour.filter(|_| is.colour != was.colour));
            if (font != was.font || colour.is_some()) && !new.has_styled_words() {
                self.change(station).restyled.push(Restyled {
                    row: typed_row,
                    fonts: [was.font.clone(), font],
                    colour,
                });
            }
        }

        let dragged = self.change(station).shift;
        let growth = is.em.hypot() / was.em.hypot();
        let is_turned =
            was.em.normalize().cross(is.em.normalize()).abs() > 0.02 || was.em.dot(is.em) < 0.0;
        if dragged.is_none() && (growth - 1.0).abs() > 0.02 && growth.is_finite() {
            self.change(station).growth = Some(growth);
        }
        let shift = self.left_end(is, was) - self.left_end(was, is);
        let is_carried = dragged.is_some_and(|drag| {
            (shift - drag).hypot() <= self.rounding || is_turned || (growth - 1.0).abs() > 0.02
        });
        let slack =
            if is.anchor == was.anchor { self.rounding } else { 0.3 * self.record.type_size };
        if shift.hypot() > slack {
            self.drags.push(shift);
            let at = known.at.map(|at| self.map.transform() * (at + dragged.unwrap_or_default()));
            if let (false, Some(at), Some(text)) = (is_carried, at, self.text(object)) {
                self.change(station).side = side_of(text.bounds, at);
            }
        }
        new.figure.is_none() && new.effects == old.effects && (!is_turned || dragged.is_some())
    }

    /// A row's origin, or its left end if `other` is aligned another way.
    fn left_end(&self, row: &RowLook, other: &RowLook) -> Point {
        if row.anchor == other.anchor {
            return row.origin;
        }
        let measured = self.drawing.fonts.measure(&[(row.font.clone(), row.text.clone())]);
        row.origin - row.em * row.anchor * measured[0].width
    }

    /// A drawn name as one text, though an editor may have cut it up.
    fn text(&self, object: Element<'a>) -> Option<NameText<'a>> {
        NameText::gather(look::texts(object), self.drawing.fonts).into_iter().reduce(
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
