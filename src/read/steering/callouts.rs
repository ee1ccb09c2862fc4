//! Pictures and cards, and the stations that they belong to.

use std::path::{Path, PathBuf};

use kurbo::{Rect, Size, Vec2};

use super::SteeringReader;
use super::seen::Binding;
use crate::diagnostic::{Diagnostic, quoted};
use crate::model::{CalloutWish, Place, StationId};
use crate::read::document::{Drawing, ObjectName, Role, Warnings, is_layer};
use crate::svg::{Element, Shape};

const MOST_CALLOUTS: usize = 1000;

#[derive(Clone, Debug)]
pub(crate) struct Callout<'a> {
    pub(crate) object: Element<'a>,
    /// Where it is now.
    pub(crate) bounds: Rect,
    pub(crate) wish: CalloutWish,
}

impl<'a> SteeringReader<'_, 'a> {
    pub(super) fn read_callouts(&mut self) {
        let mut cards = Vec::new();
        for layer in self.drawing.layers(Role::Callouts) {
            self.gather_cards(layer, &mut cards);
        }
        // What still lies where it was put cannot be the past of a card that was moved.
        let bindings = self.seen.bindings.iter().filter(|binding| binding.role == Role::Callouts);
        let is_vacated =
            |old: &&Binding| !cards.iter().any(|&(_, now)| self.seen.is_unmoved(old, now));
        let mut vacated: Vec<&Binding> = bindings.filter(is_vacated).collect();
        for (object, bounds) in cards {
            let callout = self.callout(object, bounds, &mut vacated);
            self.steering.callouts.extend(callout);
        }
    }

    fn gather_cards(&mut self, parent: Element<'a>, cards: &mut Vec<(Element<'a>, Rect)>) {
        for object in self.drawing.objects(parent) {
            let names_one = |object: Element| {
                let option =
                    self.drawing.own_options(object).and_then(|options| options.station.as_ref());
                option.is_some() || !self.directory.find(&ObjectName::of(object).name).is_empty()
            };
            let is_collection =
                || !names_one(object) && object.objects().filter(|&o| names_one(o)).count() > 1;
            if is_layer(object) || is_collection() {
                self.gather_cards(object, cards);
                continue;
            }
            match Shape::bounds_of(&object.ink(self.drawing.fonts))
                .filter(|bounds| bounds.area() > 0.0)
            {
                Some(bounds) => cards.push((object, bounds)),
                None => {
                    let hint = "Give it a width and a height, or delete it.";
                    self.warnings.add(object, "empty-callout", "a callout has no size", hint);
                }
            }
        }
    }

    fn callout(
        &mut self,
        object: Element<'a>,
        bounds: Rect,
        vacated: &mut Vec<&Binding>,
    ) -> Option<Callout<'a>> {
        let (label, options) = (ObjectName::of(object), self.drawing.options(object));
        let called = options.station.as_ref().unwrap_or(&label.name);
        if self.sketch.is_dormant(called) {
            self.steering.waiting.push((object, bounds));
            return None;
        }
        let (mut name, mut written) = (None, Vec::new());
        let station =
            self.station_named(object, bounds, options.station.as_deref(), &label).or_else(|| {
                let is_dropped =
                    options.station.is_none() && !self.seen.was_unbound(Role::Callouts, bounds);
                let station = self.seen.station_under(bounds).filter(|_| is_dropped)?;
                match label.name.is_empty() || label.is_id {
                    true => name = Some(self.directory.address(station)),
                    false => written.push(("station", self.directory.address(station))),
                }
                let title = self.sketch.stations[station].title();
                self.steering.decisions.push(format!("A callout now belongs to {title}."));
                Some(station)
            });
        let Some(station) = station else {
            let subject = if called.is_empty() {
                "a callout".into()
            } else {
                format!("the callout {}", quoted(called))
            };
            let message = format!("{subject} names no station and lies on none");
            let hint = self.seen.suggest(self.sketch, called, bounds.center());
            self.warnings.add(object, "unknown-station", message, hint);
            let (role, stations) = (Role::Callouts, Vec::new());
            self.steering.bindings.push(Binding { role, id: None, bounds, stations });
            return None;
        };

        let mut offset = options.offset();
        if let Some(at) = self.seen.places[station]
            && self.was_moved(object, bounds, station, vacated)
        {
            let (digits, shift) = (self.drawing.document.digits(), bounds.center() - at);
            offset = Some(Vec2::new(digits.round(shift.x), digits.round(shift.y)));
            written.extend([("dx", digits.number(shift.x)), ("dy", digits.number(shift.y))]);
            let title = self.sketch.stations[station].title();
            self.steering
                .decisions
                .push(format!("A callout of {title} keeps the place it was moved to."));
        }
        if name.is_some() || !written.is_empty() {
            ObjectName::amend(object, name.as_deref(), &written, &mut self.steering.edits);
        }
        // Single precision, so that moving the object does not change its size by a last bit.
        let size = Size::new(f64::from(bounds.width() as f32), f64::from(bounds.height() as f32));
        let (place, side) = (options.place.unwrap_or(Place::Near), options.side.flatten());
        let wish = CalloutWish {
            station,
            size,
            place,
            side,
            priority: options.priority.unwrap_or(1.0),
            offset,
        };
        Some(Callout { object, bounds, wish })
    }

    fn station_named(
        &self,
        object: Element,
        bounds: Rect,
        option: Option<&str>,
        label: &ObjectName,
    ) -> Option<StationId> {
        let inner = || {
            object
                .objects()
                .map(|part| ObjectName::of(part).name)
                .find(|n| !self.directory.find(n).is_empty())
        };
        let named = match option {
            Some(name) => self.directory.find(name),
            None if label.name.is_empty() => {
                inner().map_or(&[][..], |name| self.directory.find(&name))
            }
            None => self.directory.find(&label.name),
        };
        let before =
            self.seen.binding(Role::Callouts, bounds).and_then(|binding| binding.stations.first());
        (before.map(|&(station, _)| station).filter(|station| named.contains(station)))
            .or_else(|| self.seen.nearest(named.iter().copied(), bounds.center()))
    }

    /// Whether the designer took it from where it was put. Resizing it is not a move.
    fn was_moved(
        &self,
        object: Element,
        bounds: Rect,
        station: StationId,
        vacated: &mut Vec<&Binding>,
    ) -> bool {
        let is_its_past = |old: &&Binding| {
            let growth = (old.bounds.size() - bounds.size()).to_vec2().hypot();
            // Renaming it may have changed its id.
            let bearer = old.id.as_deref().and_then(|id| object.document().by_id(id));
            let is_same = bearer.is_none_or(|bearer| bearer == object);
            is_same
                && growth <= 2.0 * self.seen.rounding
                && old.stations.iter().any(|&(s, _)| s == station)
        };
        let is_still = self.seen.binding(Role::Callouts, bounds).is_some();
        !is_still && vacated.iter().position(is_its_past).map(|past| vacated.remove(past)).is_some()
    }
}

/// Refuses more callouts than can be placed in the time that anyone would wait.
pub(crate) fn check_count(callouts: &[Callout]) -> Result<(), Diagnostic> {
    let Some(extra) = callouts.get(MOST_CALLOUTS) else { return Ok(()) };
    let message =
        format!("there are {} callouts, and a map holds at most {MOST_CALLOUTS}", callouts.len());
    let hint = "Group the parts of each card, or switch some cards off with [off=true].";
    Err(Diagnostic::new("too-large", message, hint).at_line(extra.object.line()))
}

/// Warns of the callouts' linked pictures that are not there. Nothing is opened or fetched.
pub(crate) fn check_links(drawing: &Drawing, folder: &Path, warnings: &mut Warnings) {
    let pictures = drawing.layers(Role::Callouts).flat_map(Element::descendants);
    for picture in
        pictures.filter(|object| object.tag() == "image" && !drawing.is_left_out(*object))
    {
        let link = picture.href().unwrap_or("");
        if local_path(link).is_some() && linked_file(link, folder).is_none() {
            let message =
                format!("the linked picture {} is missing, and keeps its box", quoted(link));
            warnings.add(
                picture,
                "missing-picture",
                message,
                "Put the file back, or embed the picture.",
            );
        }
    }
}

/// The file on this machine that a link leads to, if it is there.
pub(crate) fn linked_file(link: &str, folder: &Path) -> Option<PathBuf> {
    let path = local_path(link)?;
    [folder.join(path), folder.join(percent_decoded(path))].into_iter().find(|file| file.is_file())
}

pub(crate) fn local_path(link: &str) -> Option<&str> {
    let path = link
        .strip_prefix("file://")
        .map_or(link, |rest| rest.strip_prefix("localhost").unwrap_or(rest));
    // One letter before a colon is a drive, and more are a scheme such as `data`.
    let path = path.strip_prefix('/').filter(|rest| rest.find(':') == Some(1)).unwrap_or(path);
    let is_local = path.find(':').is_none_or(|colon| colon == 1)
        && !path.starts_with("//")
        && !path.starts_with(r"\\");
    is_local.then_some(path)
}

pub(crate) fn percent_decoded(link: &str) -> String {
    let mut parts = link.split('%');
    let mut bytes = parts.next().unwrap_or("").as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|code| u8::from_str_radix(code, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
