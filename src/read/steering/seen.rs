//! The map as the designer last saw it, which is what their shapes and markers refer to.

use std::collections::HashMap;

use kurbo::{Affine, Point, Rect, Shape as _};
use serde::{Deserialize, Serialize};
use typed_index_collections::ti_vec;

use crate::diagnostic::quoted;
use crate::geometry::{distance_outside, median};
use crate::model::{ByStation, StationId};
use crate::read::document::{Role, folded};
use crate::read::sketch::Sketch;
use crate::svg::Shape;

/// The stations that a shape, marker or callout had when it was last read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Binding {
    pub(crate) role: Role,
    pub(crate) id: Option<String>,
    pub(crate) bounds: Rect,
    /// Each with how deep it lies in the shape.
    pub(crate) stations: Vec<(StationId, f64)>,
}

/// A shape or a text, as far as it takes to know it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KnownShape {
    id: Option<String>,
    bounds: Rect,
}

impl KnownShape {
    pub(crate) fn of(shape: &Shape) -> Self {
        Self { id: shape.object.id().map(str::to_owned), bounds: shape.path.bounding_box() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Seen {
    /// `None` for one that was not in view.
    pub(crate) places: ByStation<Option<Point>>,
    /// Whether the last map had the station.
    pub(crate) is_known: ByStation<bool>,
    /// The longer side of the page.
    pub(crate) extent: f64,
    /// How near counts as being on a station.
    pub(crate) reach: f64,
    /// How far an editor's rounding may move something.
    pub(crate) rounding: f64,
    /// With today's station ids.
    pub(crate) bindings: Vec<Binding>,
    /// How the whole map has been moved since, as when the page is resized.
    pub(crate) moved: Affine,
    /// All that lay in `Geography` and `Links`, if the map is shown with its sketch hidden.
    pub(crate) shapes: Option<Vec<KnownShape>>,
}

impl Seen {
    /// What the designer sees before there is a map.
    pub(crate) fn sketch(sketch: &Sketch, page: Rect) -> Self {
        let radii = sketch.stations.iter().map(|station| station.symbol.radius());
        let extent = page.size().max_side();
        Self {
            places: sketch.network.stations.iter().copied().map(Some).collect(),
            is_known: ti_vec![false; sketch.stations.len()],
            reach: (2.0 * median(radii).unwrap_or(0.0)).max(0.008 * extent),
            extent,
            rounding: 2e-4 * extent,
            bindings: Vec::new(),
            moved: Affine::IDENTITY,
            shapes: None,
        }
    }

    /// Whether a shape is new since the last map, and was drawn with the sketch hidden.
    pub(crate) fn is_drawn_over(&self, shape: &Shape) -> bool {
        let own = KnownShape::of(shape);
        let is_it = |known: &KnownShape| {
            own.id.is_some() && known.id == own.id || self.is_at(known.bounds, own.bounds)
        };
        self.shapes.as_ref().is_some_and(|shapes| !shapes.iter().any(is_it))
    }

    fn is_at(&self, old: Rect, bounds: Rect) -> bool {
        let gaps = [old.x0 - bounds.x0, old.y0 - bounds.y0, old.x1 - bounds.x1, old.y1 - bounds.y1];
        gaps.iter().all(|gap| gap.abs() <= self.rounding)
    }

    /// Whether an object with these bounds is where the binding was made.
    pub(crate) fn is_unmoved(&self, binding: &Binding, bounds: Rect) -> bool {
        self.is_at(binding.bounds, bounds)
            || self.is_at(self.moved.transform_rect_bbox(binding.bounds), bounds)
    }

    /// The binding of an object that has not changed.
    pub(crate) fn binding(&self, role: Role, bounds: Rect) -> Option<&Binding> {
        self.bindings
            .iter()
            .find(|binding| binding.role == role && self.is_unmoved(binding, bounds))
    }

    /// Whether it lay on no station when it was put there. One that has come since is chance.
    pub(crate) fn was_unbound(&self, role: Role, bounds: Rect) -> bool {
        self.binding(role, bounds).is_some_and(|binding| binding.stations.is_empty())
    }

    /// The station that something with these bounds was dropped on.
    pub(crate) fn station_under(&self, bounds: Rect) -> Option<StationId> {
        let is_near = |id: &StationId| {
            self.places[*id].is_some_and(|at| distance_outside(bounds, at) <= self.reach)
        };
        self.nearest(self.places.keys().filter(is_near), bounds.center())
    }

    pub(crate) fn nearest(
        &self,
        among: impl Iterator<Item = StationId>,
        to: Point,
    ) -> Option<StationId> {
        let gap = |id: &StationId| self.places[*id].map_or(f64::MAX, |at| at.distance(to));
        among.min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }
}

/// Finds stations by name or id.
#[derive(Debug)]
pub(crate) struct Directory<'s, 'a> {
    sketch: &'s Sketch<'a>,
    by_name: HashMap<String, Vec<StationId>>,
    by_key: HashMap<&'s str, StationId>,
}

impl<'s, 'a> Directory<'s, 'a> {
    pub(crate) fn new(sketch: &'s Sketch<'a>) -> Self {
        let (mut by_name, mut by_key) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
        for (number, station) in sketch.stations.iter_enumerated() {
            by_key.insert(station.key.as_str(), number);
            // A name in two languages answers to either.
            let rows = station.name.lines().filter(|row| *row != station.name);
            for name in rows.chain([station.name.as_str()]).filter(|name| !name.is_empty()) {
                by_name.entry(folded(name)).or_default().push(number);
            }
        }
        for (name, bearers) in &mut by_name {
            let is_whole = |id: &StationId| folded(&sketch.stations[*id].name) == *name;
            if bearers.iter().any(is_whole) {
                bearers.retain(is_whole);
            }
        }
        Self { sketch, by_name, by_key }
    }

    /// The stations that answer to a name.
    pub(crate) fn find(&self, name: &str) -> &[StationId] {
        let by_key = || self.by_key.get(name).map(std::slice::from_ref);
        self.by_name.get(&folded(name)).map(Vec::as_slice).or_else(by_key).unwrap_or_default()
    }

    /// What to call a marker so that it means this station and no other.
    pub(crate) fn address(&self, id: StationId) -> String {
        let station = &self.sketch.stations[id];
        let has_id = station.object.id() == Some(&station.key);
        match self.find(&station.name) {
            [_] => station.plain_name(),
            _ if has_id || station.name.is_empty() => station.key.clone(),
            _ => station.plain_name(),
        }
    }

    /// A hint for something at `place` that is called `name` and has no station.
    pub(crate) fn suggest(&self, name: &str, place: Point, seen: &Seen) -> String {
        let name: String = folded(name).chars().take(60).collect();
        let unlikeness = |number: StationId| match name.is_empty() {
            true => seen.places[number].map_or(f64::MAX, |at| at.distance(place)),
            false => {
                let other: String =
                    folded(&self.sketch.stations[number].name).chars().take(60).collect();
                1.0 - strsim::jaro_winkler(&name, &other)
            }
        };
        let named = self.sketch.stations.iter_enumerated().filter(|(_, s)| !s.name.is_empty());
        let mut ranked: Vec<_> =
            named.map(|(number, station)| (unlikeness(number), station)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let names: Vec<String> =
            ranked.iter().take(3).map(|(_, station)| quoted(&station.name)).collect();
        match names.is_empty() {
            true => "Put it on a station.".to_owned(),
            false => format!("The nearest are {}.", names.join(", ")),
        }
    }
}
