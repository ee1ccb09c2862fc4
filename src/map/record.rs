//! What was last drawn, and for which stations.
//!
//! The record travels inside `Map`. So when an editor that never reloaded saves an older `Map`, it
//! brings back the record of that very map, and only the designer's own changes differ from it.

use std::collections::HashMap;

use kurbo::{Affine, Line, Point, Rect};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::layer::{as_left, as_left_all};
use super::look::Look;
use super::marks::{is_store, sublayer};
use super::store::{Loss, Stored};
use super::{format_1, format_2, nodes};
use crate::draw::Part;
use crate::geometry::growth;
use crate::model::{ByLine, ByStation, LineId, Plan, StationId};
use crate::read::{
    Bearer, Binding, Break, Drawing, KnownShape, MAP_ID, Role, Seen, Sketch, SketchedStation,
};
use crate::svg::{Document, Element, Tag};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) type_size: f64,
    /// By their ids at the time.
    pub(crate) stations: ByStation<KnownStation>,
    pub(crate) lines: ByLine<Bearer>,
    pub(crate) icons: Vec<Bearer>,
    /// The mark of each name that referred to one of those. `None` if that was not noted.
    pub(crate) references: Option<Vec<String>>,
    /// Where the objects lay that mean places on the map. The same.
    pub(crate) placed: Option<Vec<(Role, Rect)>>,
    /// The last map of the whole network, while a journey is shown alone.
    pub(crate) shelved: Option<Shelved>,
    /// How many stations were switched off.
    #[serde(default)]
    pub(crate) dormant: usize,
    pub(crate) bindings: Vec<Binding>,
    pub(crate) objects: Vec<KnownObject>,
    /// All that lay in `Geography` and `Links`.
    #[serde(default)]
    pub(crate) shapes: Vec<KnownShape>,
    /// The object names that were read from Inkscape's labels, which a Plain SVG does not keep.
    pub(crate) labels: Vec<String>,
    /// The objects that had labels. `None` if they were not noted.
    pub(crate) labelled: Option<Vec<Labelled>>,
    /// Whether the file had been through Illustrator.
    #[serde(default)]
    pub(crate) is_illustrators: bool,
    /// How all objects were moved as one since, within `Map`.
    #[serde(skip)]
    pub(crate) motion: Affine,
    /// How most of the sketch was moved as one since.
    #[serde(skip)]
    pub(crate) sketch_motion: Affine,
    /// Each station that has just been drawn: where it is in the sketch, and where on the map.
    #[serde(skip)]
    pub(crate) drawn: Vec<[Point; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shelved {
    pub(super) stations: Vec<Bearer>,
    pub(super) plan: Plan,
}

/// An object with a label, as it was when the map was written.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Labelled {
    pub(super) id: String,
    pub(super) label: String,
    /// Whether it is a `Settings` layer with nothing in it, which Illustrator may not save.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_bare: bool,
}

impl Stored for Record {
    const ID: &'static str = "metroink-record";
    const FORMAT: u32 = 3;
    const LOSS: Loss = Loss {
        code: "record-lost",
        subject: "the record of what was drawn in Map",
        effect: "what was dragged or retyped there is rescued and not carried back",
        hint: "Do it again on the new map. Markers in Handles and changes to the sketch need no record.",
    };

    fn migrate(json: Value, from: u32) -> Option<Value> {
        match from {
            1 => format_1::migrate(json),
            2 => format_2::migrate(json),
            _ => None,
        }
    }

    fn is_sound(&self) -> bool {
        self.shelved.as_ref().is_none_or(|shelved| shelved.plan.is_sound())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct KnownStation {
    #[serde(flatten)]
    pub(super) bearer: Bearer,
    /// Where it was drawn. `None` if it was hidden.
    pub(crate) at: Option<Point>,
    /// How each row of its name followed the one above.
    pub(super) breaks: Vec<Break>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) has_code: bool,
}

impl KnownStation {
    pub(crate) fn new(station: &SketchedStation, at: Option<Point>, breaks: Vec<Break>) -> Self {
        let has_code = station.options.code.as_ref().is_some_and(|codes| !codes.is_empty());
        Self { bearer: station.bearer(), at, breaks, has_code }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct KnownObject {
    pub(super) id: String,
    pub(super) part: Part,
    pub(super) look: Look,
    /// For a line of straight legs, its straight steps. They tell which of its nodes are moved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) steps: Vec<Line>,
}

impl Record {
    /// Notes how the objects look in the drawing that they have just been written to.
    pub(crate) fn note_objects(&mut self, map: Element, parts: Vec<(String, Part)>) {
        let by_id: HashMap<&str, _> =
            map.descendants().filter_map(|o| Some((o.id()?, o))).collect();
        let known = |(id, part): (String, Part)| {
            let object = *by_id.get(&*id)?;
            let look = Look::of(object, map, Affine::IDENTITY);
            let has_clones = object.descendants().any(|inner| inner.tag() == "use");
            let look = if has_clones { look.summarised() } else { look };
            let steps =
                matches!(part, Part::Line(..)).then(|| nodes::noted(object, map, self.type_size));
            Some(KnownObject { id, part, look, steps: steps.unwrap_or_default() })
        };
        self.objects = parts.into_par_iter().filter_map(known).collect();
    }

    /// The record that a `Map` with just these sublayers would have, where none is stored.
    pub(super) fn of_drawn(drawing: &Drawing, map: Element, sublayers: Vec<Tag>) -> Option<Self> {
        let alone = as_left(Tag::new("g").with("id", MAP_ID), Some(map))
            .children(as_left_all(drawing, sublayers));
        let source = drawing.document.alone(alone)?;
        let document = Document::parse(&source).ok()?;
        let map = document.by_id(MAP_ID)?;
        let drawn = map.descendants().filter(|&object| {
            object.is_object() && object != map && sublayer(object).is_none() && !is_store(object)
        });
        let parts =
            drawn.filter_map(|object| Some((object.id()?.to_owned(), Part::Other))).collect();
        // Only rounding is judged by it, and few maps have smaller type.
        let type_size = 0.01 * drawing.document.page().unwrap_or_default().size().max_side();
        let mut record = Self { type_size, ..Self::default() };
        record.note_objects(map, parts);
        Some(record)
    }

    /// Whether an editor may have aligned a text another way. Without a stored record, that is not known.
    pub(super) fn may_be_realigned(&self, object: Element, new: &Look, old: &Look) -> bool {
        new.rows.iter().zip(&old.rows).take(1).any(|(is, was)| is.anchor != was.anchor)
            || self.stations.is_empty() && object.document().is_illustrators()
    }

    pub(super) fn station_bearers(&self) -> Vec<Bearer> {
        self.stations.iter().map(|known| known.bearer.clone()).collect()
    }

    /// For each of today's stations, which of the record's it is.
    pub(super) fn identify(&self, sketch: &Sketch) -> ByStation<Option<StationId>> {
        sketch.station_names.identify(&self.station_bearers()).into()
    }

    /// The other way round: for each of the record's stations, which of today's it is.
    pub(super) fn successors(&self, sketch: &Sketch) -> ByStation<Option<StationId>> {
        sketch.station_names.successors(&self.station_bearers()).into()
    }

    pub(super) fn line_now(&self, was: LineId, sketch: &Sketch) -> Option<LineId> {
        *sketch.line_names.successors(&self.lines.raw).get(usize::from(was))?
    }

    /// The map as the designer had it before them.
    pub(crate) fn seen(&self, drawing: &Drawing, sketch: &Sketch, page: Rect) -> Seen {
        let mut seen = Seen::sketch(sketch, page);
        let Some(map) = drawing.map.filter(|_| !self.stations.is_empty()) else { return seen };
        let successors = self.successors(sketch);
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
            seen.reach = 0.8 * self.type_size * growth(seen.moved);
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

impl KnownObject {
    /// The look that `object` has now, as far as it can be compared with this one's.
    pub(super) fn compared(&self, look: Look, object: Element) -> Look {
        let may_be_a_copy = matches!(self.part, Part::Station(_)) && object.is_group();
        let look = if self.look.is_summarised() { look.summarised() } else { look };
        look.reduced_to(&self.look, may_be_a_copy, matches!(self.part, Part::Name(_)))
    }
}
