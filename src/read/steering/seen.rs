//! The map as the designer last saw it, which is what their shapes and markers refer to.

use kurbo::{Affine, Point, Rect, Shape as _};
use serde::{Deserialize, Serialize};
use typed_index_collections::ti_vec;

use crate::diagnostic::quoted;
use crate::geometry::{distance_outside, median};
use crate::model::{ByStation, StationId};
use crate::read::document::Role;
use crate::read::sketch::Sketch;
use crate::svg::Shape;

/// The stations that a shape, marker or callout had when it was last read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Binding {
    pub(crate) role: Role,
    pub(crate) id: Option<String>,
    #[serde(serialize_with = "without_noise")]
    pub(crate) bounds: Rect,
    /// Each with how deep it lies in the shape.
    pub(crate) stations: Vec<(StationId, f64)>,
}

/// The last digits depend on the transforms that led to a box, and must not change what is stored.
fn without_noise<S: serde::Serializer>(bounds: &Rect, serializer: S) -> Result<S::Ok, S::Error> {
    let [x0, y0, x1, y1] =
        [bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(|v| f64::from(v as f32));
    Rect { x0, y0, x1, y1 }.serialize(serializer)
}

/// A shape or a text, as far as it takes to know it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KnownShape {
    id: Option<String>,
    pub(crate) bounds: Rect,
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

    /// Whether a shape is new since the last map, and was drawn in a layer that shows with it.
    pub(crate) fn is_drawn_over(&self, shape: &Shape) -> bool {
        let own = KnownShape::of(shape);
        shape.object.parent().is_some_and(|layer| layer.is_shown())
            && (self.shapes.as_ref())
                .is_some_and(|shapes| !shapes.iter().any(|known| self.is_same_shape(known, &own)))
    }

    pub(crate) fn is_same_shape(&self, known: &KnownShape, own: &KnownShape) -> bool {
        own.id.is_some() && known.id == own.id || self.is_at(known.bounds, own.bounds)
    }

    pub(crate) fn is_at(&self, old: Rect, bounds: Rect) -> bool {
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

    /// A hint for something at `place` that is called `name` and has no station.
    pub(crate) fn suggest(&self, sketch: &Sketch, name: &str, place: Point) -> String {
        let nearby = || {
            let mut named: Vec<(StationId, &str)> =
                sketch.stations.iter_enumerated().map(|(id, own)| (id, &*own.name)).collect();
            named.retain(|(_, name)| !name.is_empty());
            let gap = |id: StationId| self.places[id].map_or(f64::MAX, |at| at.distance(place));
            named.sort_by(|a, b| gap(a.0).total_cmp(&gap(b.0)));
            named.iter().take(3).map(|(_, name)| quoted(name)).collect::<Vec<_>>().join(", ")
        };
        match if name.is_empty() { nearby() } else { sketch.station_names.nearest_names(name) } {
            none if none.is_empty() => "Put it on a station.".to_owned(),
            names => format!("The nearest are {names}."),
        }
    }
}
