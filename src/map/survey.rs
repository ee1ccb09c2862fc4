//! Which objects in `Map` are the program's, and which the designer put there.

use std::collections::HashMap;

use kurbo::Affine;

use super::extras;
use super::look::Look;
use super::marks::{has_our_class, has_our_data, has_our_id, is_copy, is_store, sublayer};
use super::record::{KnownObject, Record};
use super::symbols::holds_symbols;
use crate::draw::Part;
use crate::model::StationId;
use crate::svg::{Element, Fonts};

#[derive(Debug, Default)]
pub(super) struct Survey<'r, 'a> {
    /// The program's objects, as they were drawn and as they are.
    pub(super) found: Vec<(&'r KnownObject, Element<'a>)>,
    /// The designer's objects.
    pub(super) strays: Vec<Element<'a>>,
    /// Groups that the designer made of the program's objects, or of nothing.
    pub(super) groups: Vec<Element<'a>>,
    /// The objects that are nowhere in the file.
    pub(super) deleted: Vec<&'r KnownObject>,
}

struct Surveyor<'r, 'a> {
    map: Element<'a>,
    record: &'r Record,
    fonts: &'r Fonts,
    rounding: f64,
    has_lost_ids: bool,
    /// By id. An object leaves when it is found.
    by_id: HashMap<&'r str, &'r KnownObject>,
    /// Those whose id is nowhere in `Map`: deleted, or renamed by an editor.
    missing: Vec<&'r KnownObject>,
    survey: Survey<'r, 'a>,
}

impl<'r, 'a> Survey<'r, 'a> {
    /// With an empty record, objects are told apart by their ids alone.
    pub(super) fn of(
        map: Element<'a>,
        record: &'r Record,
        fonts: &'r Fonts,
        rounding: f64,
    ) -> Self {
        let is_missing = |known: &&KnownObject| {
            map.document()
                .by_id(&known.id)
                .is_none_or(|object| object.ancestors().all(|up| up != map))
        };
        let mut surveyor = Surveyor {
            by_id: record.objects.iter().map(|known| (&*known.id, known)).collect(),
            missing: record.objects.iter().filter(is_missing).collect(),
            has_lost_ids: !map
                .descendants()
                .skip(1)
                .any(|object| has_our_id(object) && !is_store(object)),
            survey: Self::default(),
            map,
            record,
            fonts,
            rounding,
        };
        surveyor.look_in(map);
        let is_gone = |known: &&KnownObject| map.document().by_id(&known.id).is_none();
        surveyor.survey.deleted = surveyor.missing.into_iter().filter(is_gone).collect();
        surveyor.survey
    }
}

impl<'r, 'a> Surveyor<'r, 'a> {
    /// Whether any of the program's objects is inside.
    fn look_in(&mut self, parent: Element<'a>) -> bool {
        let mut holds_ours = false;
        // A layer keeps its notes, and any other group is rescued whole if it has some.
        let is_layer = parent == self.map || sublayer(parent).is_some();
        for child in parent.children().filter(|&child| !is_store(child) && !holds_symbols(child)) {
            if child.tag() == "title" || is_layer && child.tag() == "desc" {
                continue;
            }
            if let Some(known) = self.recognise(child) {
                self.survey.found.push((known, child));
                holds_ours = true;
            } else if self.record.objects.is_empty() && self.bears_our_mark(child) {
                holds_ours = true;
            } else if child.is_group() {
                holds_ours |= self.look_in_group(child);
            } else if !child.is_text() || !child.content().trim().is_empty() {
                self.survey.strays.push(child);
            }
        }
        holds_ours
    }

    fn look_in_group(&mut self, group: Element<'a>) -> bool {
        let strays = self.survey.strays.len();
        let holds_ours = self.look_in(group);
        if sublayer(group).is_some() {
            return true;
        }
        let holds_only_strays = !holds_ours && self.survey.strays.len() > strays;
        if holds_only_strays || extras::has_effects(group) {
            self.survey.strays.push(group);
        }
        self.survey.groups.extend((!holds_only_strays).then_some(group));
        holds_ours
    }

    /// With no record, an id tells. So does a class, once an optimiser has taken all ids.
    fn bears_our_mark(&self, object: Element) -> bool {
        match has_our_id(object) {
            true => sublayer(object).is_none() && !is_copy(object),
            false => self.has_lost_ids && (has_our_class(object) || has_our_data(object)),
        }
    }

    fn recognise(&mut self, object: Element<'a>) -> Option<&'r KnownObject> {
        let id = object.id().unwrap_or("");
        if let Some(known) = self.by_id.remove(id) {
            return Some(known);
        }
        if self.missing.is_empty() || !object.is_object() || sublayer(object).is_some() {
            return None;
        }
        let look = Look::of(object, self.map, Affine::IDENTITY);
        let looks_alike = |known: &&KnownObject| {
            let places = known.look.place().zip(look.place());
            (places.is_some_and(|(a, b)| a.distance(b) <= self.rounding)
                || self.record.may_be_realigned(object, &look, &known.look)
                    && look.is_about_at(&known.look, self.fonts))
                && known.compared(look.clone(), object).is_like(&known.look, self.rounding)
        };
        // What it says of itself counts only while nothing else is that object.
        let claims_to_be = |known: &&KnownObject| {
            let is = |class, station: StationId| {
                let key = self.record.stations.get(station).map(|station| &*station.bearer.key);
                object.has_class(class) && object.attribute("data-station") == key
            };
            id.starts_with(&known.id)
                || match known.part {
                    Part::Station(station) => is("metroink-station", station),
                    Part::Name(station) => is("metroink-name", station),
                    Part::Line(line, _) | Part::Trim(line, _) => {
                        let is_trim = ["metroink-casing", "metroink-core", "metroink-arrow"]
                            .iter()
                            .any(|class| object.has_class(class));
                        is_trim == matches!(known.part, Part::Trim(..))
                            && object.attribute("data-line").is_some_and(|name| {
                                self.record.lines.get(line).is_some_and(|own| own.name == name)
                            })
                    }
                    _ => false,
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
