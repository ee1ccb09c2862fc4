//! Which objects in `Map` are the program's, and which the designer put there.

use std::collections::HashMap;

use super::look::Look;
use super::record::{KnownObject, Record};
use crate::draw::Part;
use crate::model::StationId;
use crate::svg::Element;

/// The start of every id that the program gives.
const OURS: &str = "metroink-";

#[derive(Debug, Default)]
pub(super) struct Survey<'r, 'a> {
    /// The program's objects, as they were drawn and as they are.
    pub(super) found: Vec<(&'r KnownObject, Element<'a>)>,
    /// The designer's objects.
    pub(super) strays: Vec<Element<'a>>,
    /// Groups that the designer made of the program's objects.
    pub(super) groups: Vec<Element<'a>>,
}

struct Surveyor<'r, 'a> {
    map: Element<'a>,
    record: &'r Record,
    rounding: f64,
    /// By id. An object leaves when it is found.
    by_id: HashMap<&'r str, &'r KnownObject>,
    /// Those whose id is nowhere in `Map`: deleted, or renamed by an editor.
    missing: Vec<&'r KnownObject>,
    survey: Survey<'r, 'a>,
}

impl<'r, 'a> Survey<'r, 'a> {
    /// With an empty record, objects are told apart by their ids alone.
    pub(super) fn of(map: Element<'a>, record: &'r Record, rounding: f64) -> Self {
        let is_missing = |known: &&KnownObject| {
            map.document()
                .by_id(&known.id)
                .is_none_or(|object| object.ancestors().all(|up| up != map))
        };
        let mut surveyor = Surveyor {
            by_id: record.objects.iter().map(|known| (&*known.id, known)).collect(),
            missing: record.objects.iter().filter(is_missing).collect(),
            survey: Self::default(),
            map,
            record,
            rounding,
        };
        surveyor.look_in(map);
        surveyor.survey
    }
}

impl<'r, 'a> Surveyor<'r, 'a> {
    /// Whether any of the program's objects is inside.
    fn look_in(&mut self, parent: Element<'a>) -> bool {
        let mut holds_ours = false;
        for child in parent.children() {
            let has_our_id = child.id().is_some_and(|id| id.starts_with(OURS));
            if child.local_name() == "metadata" && has_our_id || child.tag() == "title" {
                continue;
            }
            if let Some(known) = self.recognise(child) {
                self.survey.found.push((known, child));
                holds_ours = true;
            } else if self.record.objects.is_empty()
                && has_our_id
                && !is_sublayer(child)
                && !is_copy(child)
            {
                holds_ours = true;
            } else if child.is_group() {
                let strays = self.survey.strays.len();
                if self.look_in(child) || is_sublayer(child) {
                    self.survey.groups.extend((!is_sublayer(child)).then_some(child));
                    holds_ours = true;
                } else if self.survey.strays.len() > strays {
                    self.survey.strays.truncate(strays);
                    self.survey.strays.push(child);
                }
            } else if !child.is_text() || !child.content().trim().is_empty() {
                self.survey.strays.push(child);
            }
        }
        holds_ours
    }

    fn recognise(&mut self, object: Element<'a>) -> Option<&'r KnownObject> {
        let id = object.id().unwrap_or("");
        if let Some(known) = self.by_id.remove(id) {
            return Some(known);
        }
        if self.missing.is_empty() || !object.is_object() || is_sublayer(object) {
            return None;
        }
        let look = Look::of(object, self.map);
        let looks_alike = |known: &&KnownObject| {
            let places = known.look.place().zip(look.place());
            places.is_some_and(|(a, b)| a.distance(b) <= self.rounding)
                && look.is_like(&known.look, self.rounding)
        };
        // What it says of itself counts only while nothing else is that object.
        let claims_to_be = |known: &&KnownObject| {
            let is = |class, station: StationId| {
                let key = self.record.stations.get(station).map(|station| station.key());
                object.has_class(class) && object.attribute("data-station") == key
            };
            id.starts_with(&known.id)
                || match known.part {
                    Part::Station(station) => is("metroink-station", station),
                    Part::Name(station) => is("metroink-name", station),
                    Part::Line(line) => object.attribute("data-line").is_some_and(|name| {
                        self.record.lines.get(line).is_some_and(|own| own == name)
                    }),
                    Part::Other => false,
                }
        };
        let index = self
            .missing
            .iter()
            .position(looks_alike)
            .or_else(|| self.missing.iter().position(claims_to_be))?;
        Some(self.missing.remove(index))
    }
}

pub(super) fn is_sublayer(group: Element) -> bool {
    let word = group.id().and_then(|id| id.strip_prefix(OURS)).map(|rest| rest.split('_').next());
    group.is_group()
        && matches!(word, Some(Some("lines" | "stations" | "names" | "leaders" | "notes")))
}

/// Whether its id is that of another object with a number after it, as editors name duplicates.
fn is_copy(object: Element) -> bool {
    let id = object.id().unwrap_or("");
    let stem = id.trim_end_matches(|c: char| c.is_ascii_digit() || "-_".contains(c));
    let ends_in_kind =
        ["-station", "-name", "-line", "-badge", "-legend"].iter().any(|kind| stem.ends_with(kind));
    stem != id && ends_in_kind && object.document().by_id(stem).is_some()
}
