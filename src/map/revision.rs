//! What the designer changed in `Map` since it was drawn. Any difference that is not understood as
//! something to carry back makes its object a stray.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Affine, Line, Point, Rect, Vec2};
use rayon::prelude::*;

use super::lines::LineChange;
use super::look::{Look, Silhouette, texts, typed_label};
use super::marks::is_a;
use super::nodes::{self, MovedStep};
use super::record::{KnownObject, Record};
use super::rescue::Strays;
use super::restyle::Restyle;
use super::retyping::{Retyping, Stance};
use super::stacking::restacked;
use super::survey::Survey;
use crate::draw::{Part, Trim};
use crate::geometry::{Similarity, growth};
use crate::model::{LineId, StationId};
use crate::read::{Drawing, ObjectName, REGION_KEYS, is_focus, split_label};
use crate::svg::{Colour, Element};

/// Stations and lines have their ids of the record.
#[derive(Debug, Default)]
pub(super) struct Revision<'a> {
    pub(super) stations: BTreeMap<StationId, StationChange<'a>>,
    pub(super) lines: BTreeMap<LineId, Vec<LineChange<'a>>>,
    /// Groups that ask to be magnified, or have the options of a region.
    pub(super) regions: Vec<(Element<'a>, Vec<StationId>)>,
    pub(super) strays: Strays<'a>,
    pub(super) deleted: Vec<KnownObject>,
    /// Lines whose nodes were moved.
    pub(super) reshaped: Vec<(LineId, Element<'a>, Vec<MovedStep>)>,
    /// The lines from the bottom up, if some were raised or lowered.
    pub(super) stacking: Option<Vec<LineId>>,
    pub(super) badges: Vec<MovedBadge<'a>>,
    /// Shapes of the geography: each by its place among the known ones, as it is drawn, and the properties
    /// of its paint that have changed.
    pub(super) repainted: Vec<(usize, Element<'a>, Vec<String>)>,
    /// How all stations and lines were moved or scaled as one selection. All else is measured without it.
    pub(super) motion: Affine,
    /// The properties that changed on any object, perhaps by way of its layer.
    pub(super) properties: BTreeSet<String>,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct StationChange<'a> {
    pub(super) shift: Option<Vec2>,
    pub(super) name: Option<String>,
    /// There whenever its name was changed in any way that shows.
    pub(super) stance: Option<Stance>,
    /// How much larger its name was made.
    pub(super) growth: Option<f64>,
    /// There whenever its name was retyped or restyled.
    pub(super) restyle: Option<Restyle<'a>>,
    /// Options typed after the name of one of its drawn objects.
    pub(super) options: Vec<(String, String)>,
}

#[derive(Debug)]
pub(super) struct MovedBadge<'a> {
    pub(super) object: Element<'a>,
    pub(super) from: Point,
    pub(super) to: Point,
}

/// One of the program's objects, as it was and as it is.
struct Compared<'r, 'a> {
    part: Part,
    object: Element<'a>,
    old: &'r Look,
    steps: &'r [Line],
    new: Look,
}

struct Reviser<'r, 'a> {
    drawing: &'r Drawing<'a>,
    map: Element<'a>,
    record: &'r Record,
    rounding: f64,
    /// The stations that were turned or scaled as one selection. That is not meant for their symbols.
    swept: BTreeSet<StationId>,
    /// Every shift of a station or a name. What moved by the same was only caught up in the drag.
    drags: Vec<Vec2>,
    revision: Revision<'a>,
}

impl<'a> Revision<'a> {
    pub(super) fn of(drawing: &Drawing<'a>, map: Element<'a>, record: &Record) -> Self {
        let page = drawing.document.page().map_or(0.0, |page| page.size().max_side());
        let rounding = (0.025 * record.type_size).max(1e-4 * page / growth(record.sketch_motion));
        let Survey { found, strays, groups, deleted } =
            Survey::of(map, record, drawing.fonts, rounding);
        let compared = |motion: Affine| -> Vec<Compared> {
            let each = found.par_iter().map(|&(known, object)| Compared {
                part: known.part,
                object,
                old: &known.look,
                steps: &known.steps,
                new: known.compared(Look::of(object, map, motion), object),
            });
            each.collect()
        };
        let objects = compared(Affine::IDENTITY);
        let motion =
            common_motion(&objects, map.transform().inverse() * record.sketch_motion, rounding);
        let mut objects = motion.map_or(objects, compared);
        let into_map = (map.transform() * motion.unwrap_or_default()).inverse();
        let deleted = deleted.into_iter().filter(|known| !is_recast(known, &strays, into_map));
        let deleted = deleted.cloned().collect();
        objects.sort_by_key(|compared| match compared.part {
            Part::Station(_) => 0,
            Part::Name(_) => 1,
            Part::Line(..) => 2,
            _ => 3,
        });

        let revision = Self {
            strays: Strays { objects: strays, ..Strays::default() },
            deleted,
            motion: motion.unwrap_or_default(),
            stacking: restacked(record, &found),
            ..Self::default()
        };
        let swept = swept(&objects, rounding);
        let mut reviser =
            Reviser { drawing, map, record, rounding, swept, drags: Vec::new(), revision };
        groups.into_iter().for_each(|group| reviser.group(group, &objects));
        for compared in &objects {
            if !reviser.understands(compared) {
                reviser.revision.strays.objects.push(compared.object);
            }
        }
        reviser.revision.stations.retain(|_, change| *change != StationChange::default());
        reviser.revision
    }

    pub(super) fn has_renamed(&self) -> bool {
        self.stations.values().any(|change| change.name.is_some())
            || self.lines.values().flatten().any(|change| change.name.is_some())
    }
}

impl Compared<'_, '_> {
    fn shift(&self, rounding: f64) -> Option<Vec2> {
        let shift = self.new.place()? - self.old.place()?;
        Some(shift).filter(|shift| shift.is_finite() && shift.hypot() > rounding)
    }

    fn new_label(&self) -> Option<&str> {
        Some(&*self.new.label).filter(|label| !label.is_empty() && *label != self.old.label)
    }
}

/// Whether an object that is gone is still there in another form: cut up, ungrouped or turned into outlines.
fn is_recast(known: &KnownObject, strays: &[Element], into_map: Affine) -> bool {
    let (look, shapes) = (&known.look, || strays.iter().flat_map(|stray| stray.shapes()));
    match (known.part, &look.figure) {
        (Part::Station(_) | Part::Name(_), _) => false,
        (Part::Line(..), _) => {
            let colour =
                look.paints.first().and_then(|paint| Colour::parse(paint.words("stroke")?));
            colour.is_some()
                && shapes()
                    .any(|shape| [shape.style.stroke(), shape.style.fill()].contains(&colour))
        }
        (_, Some(figure)) => {
            let size = figure.size.to_size();
            let around = Rect::from_center_size(figure.centre, size).inset(0.2 * size.max_side());
            let boxes = shapes().map(|shape| into_map.transform_rect_bbox(shape.bounds()));
            let inside = boxes.filter(|&bounds| around.contains_rect(bounds));
            let whole = inside.reduce(|a, b| a.union(b));
            whole.is_some_and(|whole| whole.size().max_side() > 0.8 * size.max_side())
        }
        (_, None) => {
            let words = look.rows.first().map_or("", |row| row.text.trim());
            strays.iter().flat_map(|&stray| texts(stray)).any(|text| text.content().contains(words))
        }
    }
}

/// The move or scaling that every station and line has made, if there is one. Most of them will do
/// if it is the one that the sketch has made, which leaves the others as dragged.
fn common_motion(objects: &[Compared], of_sketch: Affine, rounding: f64) -> Option<Affine> {
    let network = objects
        .iter()
        .filter(|compared| matches!(compared.part, Part::Station(_) | Part::Line(..)));
    let pairs: Vec<(Point, Point)> =
        network.filter_map(|compared| compared.old.place().zip(compared.new.place())).collect();
    let following = |motion: Affine| {
        let slack = 2.0 * rounding * growth(motion);
        pairs.iter().filter(|&&(was, is)| (motion * was).distance(is) < slack).count()
    };
    if 2 * following(of_sketch) > pairs.len() && following(of_sketch) > following(Affine::IDENTITY)
    {
        return Some(of_sketch);
    }
    let motion = Similarity { turn: 0.0, ..Similarity::fitted(&pairs)? }.affine();
    let has_moved = pairs.iter().any(|(was, is)| was.distance(*is) > 4.0 * rounding);
    (following(motion) == pairs.len() && has_moved).then_some(motion)
}

/// The moved stations whose symbols changed just as the way to another moved station did.
fn swept(objects: &[Compared], rounding: f64) -> BTreeSet<StationId> {
    /// A selection is told by a few of its stations.
    const WITNESSES: usize = 8;
    let moved: Vec<(StationId, [&Silhouette; 2])> = (objects.iter())
        .filter_map(|compared| match compared.part {
            Part::Station(station) if compared.shift(rounding).is_some() => {
                Some((station, [compared.old.figure.as_ref()?, compared.new.figure.as_ref()?]))
            }
            _ => None,
        })
        .collect();
    let is_swept = |(_, [old, new]): &&(StationId, [&Silhouette; 2])| {
        moved.iter().take(WITNESSES).any(|(_, [other_was, other_is])| {
            let (was, is) = (other_was.centre - old.centre, other_is.centre - new.centre);
            let stretched =
                Vec2::new(was.x * new.size.x / old.size.x, was.y * new.size.y / old.size.y);
            let error = (is - stretched)
                .hypot()
                .min((is.hypot() - was.hypot() * new.length / old.length).abs());
            (is - was).hypot() > 2.0 * rounding && error < 0.02 * is.hypot()
        })
    };
    moved.iter().filter(is_swept).map(|own| own.0).collect()
}

impl<'a> Reviser<'_, 'a> {
    fn group(&mut self, group: Element<'a>, objects: &[Compared<'_, 'a>]) {
        let steers =
            ObjectName::of(group).options.iter().any(|(key, _)| REGION_KEYS.contains(&&**key));
        let inside =
            objects.iter().filter(|compared| compared.object.ancestors().any(|up| up == group));
        let stations = inside.filter_map(|compared| match compared.part {
            Part::Station(station) => Some(station),
            _ => None,
        });
        let stations: Vec<StationId> = stations.collect();
        if (steers || is_focus(group)) && !stations.is_empty() {
            self.revision.regions.push((group, stations));
        } else if !typed_label(group).is_empty() {
            self.revision.strays.named_groups.push(group);
        }
    }

    /// Notes what changed about an object. False if some of it cannot be carried back.
    fn understands(&mut self, compared: &Compared<'_, 'a>) -> bool {
        let Compared { old, new, .. } = compared;
        let restyled = new.restyled_from(old, self.rounding);
        self.revision.properties.extend(restyled.iter().cloned());
        match compared.part {
            Part::Station(station) => self.station(station, compared, &restyled),
            Part::Name(station) => self.name(station, compared),
            Part::Line(line, _) => self.line(line, compared, &restyled),
            Part::Trim(line, trim) => self.trim(line, trim, compared, &restyled),
            _ if restyled.is_empty() && self.has_turned_with_a_name(compared) => true,
            Part::Feature(shape) => self.feature(shape, compared, &restyled),
            _ => {
                // A halo is only ever moved with its name.
                let is_realigned = self.record.may_be_realigned(compared.object, new, old)
                    && new.is_about_at(old, self.drawing.fonts)
                    || is_a("halo", compared.object)
                        && old.rows.first().map(|row| row.anchor)
                            != new.rows.first().map(|row| row.anchor);
                let is_same = new.is_like(old, self.rounding) && compared.new_label().is_none();
                let is_in_place = self.is_dragged_along(compared) || is_realigned;
                let object = compared.object;
                let is_badge = is_a("badge", object);
                let moved =
                    old.place().zip(new.place()).filter(|_| is_same && is_badge && !is_in_place);
                self.revision.badges.extend(moved.map(|(from, to)| MovedBadge {
                    object,
                    from,
                    to,
                }));
                is_same && is_in_place || moved.is_some()
            }
        }
    }

    /// Whether it is a halo or a sign that may have been selected with a name that was turned.
    fn has_turned_with_a_name(&self, compared: &Compared) -> bool {
        let is_turned =
            |change: &StationChange| change.stance.as_ref().is_some_and(|own| own.is_turned);
        let is_of_one = match compared.part {
            Part::Icon(own, _) | Part::Plate(own, _) => {
                self.revision.stations.get(&own).is_some_and(is_turned)
            }
            _ => is_a("halo", compared.object) && self.revision.stations.values().any(is_turned),
        };
        is_of_one && compared.new.has_content_of(compared.old) && compared.new_label().is_none()
    }

    fn feature(&mut self, shape: usize, compared: &Compared<'_, 'a>, restyled: &[String]) -> bool {
        let Compared { object, old, new, .. } = compared;
        let is_paint = |name: &String| {
            ["fill", "stroke", "opacity"].iter().any(|paint| name.starts_with(paint))
        };
        let is_understood = restyled.iter().all(is_paint)
            && new.has_content_of(old)
            && new.has_figure_of(old, self.rounding)
            && compared.new_label().is_none()
            && compared.shift(self.rounding).is_none();
        if is_understood && !restyled.is_empty() {
            self.revision.repainted.push((shape, *object, restyled.to_vec()));
        }
        is_understood
    }

    fn is_dragged_along(&self, compared: &Compared) -> bool {
        let is_a_drag =
            |shift: Vec2| self.drags.iter().any(|&drag| (drag - shift).hypot() <= self.rounding);
        compared.shift(self.rounding).is_none_or(is_a_drag)
    }

    fn change(&mut self, station: StationId, compared: &Compared) -> &mut StationChange<'a> {
        let change = self.revision.stations.entry(station).or_default();
        if let Some((name, options)) = compared.new_label().map(split_label) {
            change.options.extend(options);
            if !name.is_empty() && name != split_label(&compared.old.label).0 {
                change.name = Some(name);
            }
        }
        change
    }

    fn station(&mut self, station: StationId, compared: &Compared, restyled: &[String]) -> bool {
        let (Compared { old, new, .. }, is_swept) = (compared, self.swept.contains(&station));
        // Resizing by a corner moves the middle too, but is no drag.
        let was_resized = !is_swept
            && !new.has_figure_of(old, self.rounding)
            && new.figure.as_ref().zip(old.place()).is_some_and(|(now, was)| {
                Rect::from_center_size(now.centre, now.size.to_size()).contains(was)
            });
        let shift = compared.shift(self.rounding).filter(|_| !was_resized);
        self.drags.extend(shift);
        self.change(station, compared).shift = shift;
        let is_a_length =
            |name: &String| matches!(&**name, "stroke-width" | "stroke-dasharray" | "font-size");
        let has_code = self.record.stations.get(station).is_some_and(|known| known.has_code);
        let is_code = |text: &Element| has_code || text.has_class("metroink-code");
        let is_recoded = new.letters() != old.letters()
            && texts(compared.object).all(|text| is_code(&text))
            && texts(compared.object).next().is_some();
        if is_recoded
            && restyled.is_empty()
            && new.extras == old.extras
            && new.has_figure_of(old, self.rounding)
        {
            let codes: Vec<&str> = new.rows.iter().map(|row| row.text.trim()).collect();
            self.revision
                .stations
                .entry(station)
                .or_default()
                .options
                .push(("code".to_owned(), codes.join(";")));
            return true;
        }
        new.is_like(old, self.rounding)
            || is_swept && new.has_content_of(old) && restyled.iter().all(is_a_length)
    }

    fn name(&mut self, station: StationId, compared: &Compared<'_, 'a>) -> bool {
        let Some(known) = self.record.stations.get(station) else { return false };
        let Compared { object, old, new, .. } = compared;
        let (map, fonts, rounding) = (self.map, self.drawing.fonts, self.rounding);
        let is_swept_along = self.swept.contains(&station) && compared.shift(rounding).is_some();
        let mut drags: Vec<Vec2> = Vec::new();
        let (object, motion) = (*object, self.revision.motion);
        let retyping =
            Retyping { object, map, motion, fonts, known, old, new, rounding, is_swept_along };
        let is_understood = retyping.note(self.change(station, compared), &mut drags);
        self.drags.extend(drags);
        is_understood
    }

    fn line(&mut self, line: LineId, compared: &Compared<'_, 'a>, restyled: &[String]) -> bool {
        let Compared { object, old, new, .. } = compared;
        let Some((change, is_carried)) =
            LineChange::of(*object, compared.new_label(), [old, new], restyled)
        else {
            return false;
        };
        let is_understood = self.note(line, change) && is_carried && new.has_content_of(old);
        let into_map = (self.map.transform() * self.revision.motion).inverse();
        let moved = nodes::moved(
            compared.steps,
            *object,
            into_map,
            [self.record.type_size, 2.0 * self.rounding],
        );
        let is_caught_up =
            compared.shift(self.rounding).is_some() && self.is_dragged_along(compared);
        if is_understood
            && !((moved.is_empty() || is_caught_up) && new.has_figure_of(old, self.rounding))
        {
            self.revision.reshaped.push((line, *object, moved));
            return true;
        }
        is_understood && self.is_dragged_along(compared)
    }

    /// What is selected together with a line, or in its place, says the same as the line would.
    fn trim(
        &mut self,
        line: LineId,
        trim: Trim,
        compared: &Compared<'_, 'a>,
        restyled: &[String],
    ) -> bool {
        let Compared { object, old, new, .. } = compared;
        let Some((mut change, is_carried)) =
            LineChange::of(*object, compared.new_label(), [old, new], restyled)
        else {
            return false;
        };
        let casing = change.colour.take().filter(|_| trim == Trim::Casing);
        let is_carried =
            restyled.is_empty() || is_carried && casing.is_some() && change.dashes.is_none();
        change.options.extend(casing.map(|colour| ("casing".to_owned(), colour.to_string())));
        let is_understood = self.note(line, LineChange { livery: None, dashes: None, ..change })
            && is_carried
            && new.has_content_of(old);
        let is_reshaped = self.revision.reshaped.iter().any(|reshaped| reshaped.0 == line);
        if is_understood
            && !is_reshaped
            && !new.has_figure_of(old, self.rounding)
            && trim != Trim::Arrow
        {
            self.revision.reshaped.push((line, *object, Vec::new()));
            return true;
        }
        is_understood
            && (is_reshaped
                || new.has_figure_of(old, self.rounding) && self.is_dragged_along(compared))
    }

    /// False if another stroke of the line was changed otherwise: only one can have the last word.
    fn note(&mut self, line: LineId, change: LineChange<'a>) -> bool {
        if change.is_empty() {
            return true;
        }
        let changes = self.revision.lines.entry(line).or_default();
        let agrees = changes.iter().all(|other| other.agrees_with(&change));
        changes.extend(agrees.then_some(change));
        agrees
    }
}
