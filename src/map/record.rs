//! What was last drawn, and for which stations.
//!
//! The record travels inside `Map`. So when an editor that never reloaded saves an older `Map`, it
//! brings back the record of that very map, and only the designer's own changes differ from it.

use std::collections::HashMap;
use std::hash::Hash;

use kurbo::{Affine, Point, Rect};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use typed_index_collections::ti_vec;

use super::format_1;
use super::layer::{as_left, as_left_all};
use super::look::Look;
use super::store::{Loss, Stored};
use crate::draw::Part;
use crate::model::{ByLine, ByStation, LineId, StationId};
use crate::read::{
    Binding, Break, Drawing, KnownShape, MAP_ID, Role, Seen, Sketch, SketchedLine, SketchedStation,
};
use crate::svg::{Document, Element, Tag};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) type_size: f64,
    /// By their ids at the time.
    pub(crate) stations: ByStation<KnownStation>,
    /// The lines' names, by their ids at the time.
    pub(crate) lines: ByLine<String>,
    pub(crate) bindings: Vec<Binding>,
    pub(crate) objects: Vec<KnownObject>,
    /// All that lay in `Geography` and `Links`.
    #[serde(default)]
    pub(crate) shapes: Vec<KnownShape>,
    /// The object names that were read from Inkscape's labels, which a Plain SVG does not keep.
    pub(crate) labels: Vec<String>,
    /// How all objects were moved as one since, within `Map`.
    #[serde(skip)]
    pub(crate) motion: Affine,
    /// The id of each station that has just been drawn, and where, unless that was on a track.
    #[serde(skip)]
    pub(crate) drawn: Vec<(String, Option<Point>)>,
}

impl Stored for Record {
    const ID: &'static str = "metroink-record";
    const FORMAT: u32 = 2;
    const LOSS: Loss = Loss {
        code: "record-lost",
        subject: "the record of what was drawn in Map",
        effect: "anything dragged or retyped there was not seen",
        hint: "`metroink undo` brings that version back. Markers in Handles and changes to the sketch need no record.",
    };

    fn migrate(json: Value, from: u32) -> Option<Value> {
        format_1::migrate(json).filter(|_| from == 1)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct KnownStation {
    key: String,
    pub(super) name: String,
    pub(super) sketched: Point,
    /// Where it was drawn. `None` if it was hidden.
    pub(crate) at: Option<Point>,
    /// How each row of its name followed the one above.
    pub(super) breaks: Vec<Break>,
}

impl KnownStation {
    pub(crate) fn new(station: &SketchedStation, at: Option<Point>, breaks: Vec<Break>) -> Self {
        let (key, name) = (station.key.clone(), station.name.clone());
        Self { key, name, sketched: station.symbol.centre(), at, breaks }
    }

    pub(super) fn key(&self) -> &str {
        &self.key
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct KnownObject {
    pub(super) id: String,
    pub(super) part: Part,
    pub(super) look: Look,
}

impl Record {
    /// Notes how the objects look in the drawing that they have just been written to.
    pub(crate) fn note_objects(&mut self, map: Element, parts: Vec<(String, Part)>) {
        let by_id: HashMap<&str, _> =
            map.descendants().filter_map(|o| Some((o.id()?, o))).collect();
        let known = |(id, part): (String, Part)| {
            Some(KnownObject { look: Look::of(*by_id.get(&*id)?, map, Affine::IDENTITY), id, part })
        };
        self.objects = parts.into_par_iter().filter_map(known).collect();
    }

    /// The record that a `Map` with just these sublayers would have, for keep mode, which stores none.
    pub(super) fn of_drawn(drawing: &Drawing, map: Element, sublayers: Vec<Tag>) -> Option<Self> {
        let alone = as_left(Tag::new("g").with("id", MAP_ID), Some(map))
            .children(as_left_all(drawing, sublayers));
        let source = drawing.document.alone(alone)?;
        let document = Document::parse(&source).ok()?;
        let map = document.by_id(MAP_ID)?;
        let drawn = map.descendants().filter(|object| object.is_object() && !object.is_group());
        let parts =
            drawn.filter_map(|object| Some((object.id()?.to_owned(), Part::Other))).collect();
        // Only rounding is judged by it, and few maps have smaller type.
        let type_size = 0.01 * drawing.document.page().unwrap_or_default().size().max_side();
        let mut record = Self { type_size, ..Self::default() };
        record.note_objects(map, parts);
        Some(record)
    }

    /// For each of today's stations, which of the record's it is.
    ///
    /// Editors change ids and copy names, so two of id, name and place must agree, or else one
    /// that no other station has.
    pub(crate) fn identify(
        &self,
        stations: &ByStation<SketchedStation>,
    ) -> ByStation<Option<StationId>> {
        let today: ByStation<KnownStation> =
            stations.iter().map(|s| KnownStation::new(s, None, Vec::new())).collect();
        let mut matching =
            Matching { old: &self.stations, new: &today, was: ti_vec![None; today.len()] };
        let place = |station: &KnownStation| {
            [station.sketched.x, station.sketched.y].map(|v| (v * 10.0).round() as i64)
        };
        matching.by(|s| Some((&s.name, place(s))));
        matching.by(|s| Some((&s.key, &s.name)));
        matching.by(|s| Some((&s.key, place(s))));
        matching.by(|s| Some(&s.name).filter(|name| !name.is_empty()));
        matching.by(|s| Some(place(s)));
        matching.was
    }

    /// The other way round: for each of the record's stations, which of today's it is.
    pub(super) fn successors(
        &self,
        stations: &ByStation<SketchedStation>,
    ) -> ByStation<Option<StationId>> {
        let mut successors = ti_vec![None; self.stations.len()];
        for (now, was) in self.identify(stations).into_iter_enumerated() {
            if let Some(was) = was {
                successors[was] = Some(now);
            }
        }
        successors
    }

    /// Today's line of the same name, or else the newly named one in its place.
    pub(super) fn line_now<'l, 'a>(
        &self,
        was: LineId,
        lines: &'l ByLine<SketchedLine<'a>>,
    ) -> Option<&'l SketchedLine<'a>> {
        let name = self.lines.get(was)?;
        let is_renamed = |line: &&SketchedLine| {
            lines.len() == self.lines.len() && !self.lines.contains(&line.name)
        };
        lines.iter().find(|line| line.name == *name).or(lines.get(was).filter(is_renamed))
    }

    /// The map as the designer had it before them.
    pub(crate) fn seen(&self, drawing: &Drawing, sketch: &Sketch, page: Rect) -> Seen {
        let mut seen = Seen::sketch(sketch, page);
        let Some(map) = drawing.map.filter(|_| !self.stations.is_empty()) else { return seen };
        let successors = self.successors(&sketch.stations);
        let successor = |was: StationId| *successors.get(was)?;
        let renumbered = |binding: &Binding| {
            let stations =
                binding.stations.iter().filter_map(|&(was, depth)| Some((successor(was)?, depth)));
            Binding { stations: stations.collect(), ..binding.clone() }
        };
        seen.bindings = self.bindings.iter().map(renumbered).collect();
        seen.moved = map.transform() * self.motion;
        successors.iter().flatten().for_each(|now| seen.is_known[*now] = true);

        let shows_sketch = drawing.layers(Role::Stations).any(|layer| layer.is_shown());
        seen.shapes = (!shows_sketch).then(|| self.shapes.clone());
        if map.is_shown() || !shows_sketch {
            seen.reach = 0.8 * self.type_size;
            // A station that is new since then can only have been seen in the sketch.
            seen.places.iter_mut().filter(|_| !shows_sketch).for_each(|place| *place = None);
            for (known, now) in self.stations.iter().zip(&successors) {
                if let Some(now) = now {
                    seen.places[*now] = known.at.map(|at| seen.moved * at);
                }
            }
        }
        seen
    }
}

struct Matching<'k> {
    old: &'k ByStation<KnownStation>,
    new: &'k ByStation<KnownStation>,
    was: ByStation<Option<StationId>>,
}

impl<'k> Matching<'k> {
    /// Pairs the unpaired stations that are alone in having some trait.
    fn by<T: Hash + Eq>(&mut self, trait_of: impl Fn(&'k KnownStation) -> Option<T>) {
        let mut is_free: ByStation<bool> = ti_vec![true; self.old.len()];
        self.was.iter().flatten().for_each(|was| is_free[*was] = false);
        let mut bearers: HashMap<T, [Vec<StationId>; 2]> = HashMap::new();
        let old = self.old.iter_enumerated().filter(|&(n, _)| is_free[n]).map(|entry| (0, entry));
        let new = self
            .new
            .iter_enumerated()
            .filter(|&(n, _)| self.was[n].is_none())
            .map(|entry| (1, entry));
        for (side, (number, station)) in old.chain(new) {
            if let Some(mark) = trait_of(station) {
                bearers.entry(mark).or_default()[side].push(number);
            }
        }
        for [old, new] in bearers.into_values() {
            if let ([old], [new]) = (&old[..], &new[..]) {
                self.was[*new] = Some(*old);
            }
        }
    }
}

impl KnownObject {
    /// The look that `object` has now, as far as it can be compared with this one's.
    pub(super) fn compared(&self, look: Look, object: Element) -> Look {
        let may_be_a_copy = matches!(self.part, Part::Station(_)) && object.is_group();
        look.reduced_to(&self.look, may_be_a_copy, matches!(self.part, Part::Name(_)))
    }
}
