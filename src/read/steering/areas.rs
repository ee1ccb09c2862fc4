//! Focus shapes and regions, and the groups of stations that act as they do.

use std::collections::BTreeMap;

use kurbo::{BezPath, ParamCurveNearest, Point, Shape as _};

use super::SteeringReader;
use super::seen::Binding;
use crate::geometry;
use crate::model::{Lens, Region, StationId};
use crate::read::document::{ObjectName, OptionSet, Role, is_closed, is_layer};
use crate::read::sketch;
use crate::svg::{Element, Shape};

const DEFAULT_MAGNIFICATION: f64 = 2.0;
/// A shape drawn round some stations reaches this much farther than the outermost.
const RIM: f64 = 1.15;
/// A station's symbol reaches this share of what counts as being on it. An outline that touches it
/// takes it in.
const SYMBOL: f64 = 0.5;
/// The share of the page that a marker in a list of stations spans at most.
const LARGEST_MARKER: f64 = 0.035;

/// Stations, each with how deep it lies in a shape: 1 at the centre and 0 on the rim.
type Members = Vec<(StationId, f64)>;

impl<'a> SteeringReader<'_, 'a> {
    pub(super) fn read_areas(&mut self) {
        for role in [Role::Focus, Role::Regions] {
            for layer in self.drawing.layers(role) {
                self.read_areas_in(layer, role);
            }
        }
    }

    fn read_areas_in(&mut self, parent: Element<'a>, role: Role) {
        for object in self.drawing.objects(parent).filter(|object| !object.is_text()) {
            let members = match self.listed(object) {
                Some(stations) => self.round(&stations),
                None if object.is_group() => {
                    self.read_areas_in(object, role);
                    continue;
                }
                None => self.under(object, role),
            };
            let options = self.drawing.local_options(object);
            if role == Role::Regions && !options.makes_a_region() {
                let hint = "Add an option to its name, such as [rotate=90], [lock=true] or [straight=true].";
                self.warnings.add(
                    object,
                    "idle-region",
                    "a shape in Regions asks for nothing",
                    hint,
                );
            }
            self.steer(object, members, &options, role == Role::Focus);
        }
    }

    pub(super) fn read_groups_of_stations(&mut self) {
        let mut groups: BTreeMap<usize, (Element, Vec<StationId>)> = BTreeMap::new();
        let mut verdicts = BTreeMap::new();
        for (number, station) in self.sketch.stations.iter_enumerated() {
            for group in station.symbol.objects.iter().flat_map(|object| object.ancestors()) {
                let is_inside = || {
                    group.ancestors().any(|up| self.drawing.layers(Role::Stations).any(|l| l == up))
                };
                let is_region = || sketch::is_region(self.drawing, group) && is_inside();
                if *verdicts.entry(group.index()).or_insert_with(is_region) {
                    groups.entry(group.index()).or_insert((group, Vec::new())).1.push(number);
                }
            }
        }
        for (group, mut stations) in groups.into_values() {
            stations.dedup();
            let options = self.drawing.own_options(group).cloned().unwrap_or_default();
            self.steer(group, self.round(&stations), &options, sketch::is_focus(group));
        }
    }

    fn steer(
        &mut self,
        object: Element<'a>,
        members: Members,
        options: &OptionSet,
        is_focus: bool,
    ) {
        if members.is_empty() {
            return;
        }
        let region = Region {
            stations: members.iter().map(|&(station, _)| station).collect(),
            rotate: options.rotate.unwrap_or(0.0),
            scale: options.scale.filter(|_| !is_focus).unwrap_or(1.0),
            lock: options.lock.unwrap_or(false),
        };
        self.relate(object, &region.stations, options);
        if region.rotate != 0.0 || region.scale != 1.0 || region.lock {
            self.steering.regions.push(region);
        }
        if is_focus {
            let scale = options.scale.unwrap_or(DEFAULT_MAGNIFICATION);
            self.steering.lenses.push(Lens { stations: members, scale });
        }
    }

    /// The stations of a group that holds only small markers named after stations.
    fn listed(&self, group: Element<'a>) -> Option<Vec<StationId>> {
        let station = |marker: Element| {
            let bounds = Shape::bounds_of(&marker.shapes())?;
            let named = self.directory.find(&ObjectName::of(marker).name).iter().copied();
            let is_small = bounds.size().max_side() <= LARGEST_MARKER * self.seen.extent;
            self.seen.nearest(named, bounds.center()).filter(|_| is_small)
        };
        let waits = |marker: &Element| self.sketch.is_dormant(&ObjectName::of(*marker).name);
        let (waiting, markers): (Vec<_>, Vec<_>) = self.drawing.objects(group).partition(waits);
        let mut stations: Vec<_> = markers.into_iter().map(station).collect::<Option<_>>()?;
        stations.sort_unstable();
        stations.dedup();
        (stations.len() + waiting.len() > 0 && !is_layer(group)).then_some(stations)
    }

    /// These stations as a shape round just them would have them.
    fn round(&self, stations: &[StationId]) -> Members {
        let at = |station: &StationId| self.sketch.network.stations[*station];
        let centre = geometry::centre(stations.iter().map(at));
        let farthest =
            stations.iter().map(|station| at(station).distance(centre)).fold(1e-9, f64::max);
        stations.iter().map(|s| (*s, 1.0 - at(s).distance(centre) / (RIM * farthest))).collect()
    }

    /// The stations that lay under a shape when it was drawn or last changed.
    fn under(&mut self, object: Element<'a>, role: Role) -> Members {
        let shapes: Vec<Shape> = object.shapes().into_iter().filter(is_closed).collect();
        let Some(bounds) = shapes.iter().map(|s| s.path.bounding_box()).reduce(|a, b| a.union(b))
        else {
            let message = format!("a shape in {} is not closed, so it covers nothing", role.word());
            self.warnings.add(object, "open-shape", message, "Join its ends, or draw an ellipse.");
            return Vec::new();
        };
        let outline = outline(&shapes, bounds.size().max_side() / 200.0);
        let members = match self.seen.binding(role, bounds) {
            Some(binding) => self.with_newcomers(binding.stations.clone()),
            None => {
                let to_rim = |at: Point| {
                    outline
                        .segments()
                        .map(|step| step.nearest(at, 1e-6).distance_sq)
                        .fold(f64::MAX, f64::min)
                        .sqrt()
                };
                let touch = SYMBOL * self.seen.reach
                    + shapes.iter().map(|shape| 0.5 * shape.stroke_width()).fold(0.0, f64::max);
                let depth = |at: Point| match outline.contains(at) {
                    true => {
                        Some(to_rim(at) / (to_rim(at) + at.distance(bounds.center())).max(1e-12))
                    }
                    false => (to_rim(at) <= touch).then_some(0.0),
                };
                let places =
                    self.seen.places.iter_enumerated().filter_map(|(n, at)| Some((n, (*at)?)));
                let near = places.filter(|&(_, at)| bounds.inflate(touch, touch).contains(at));
                self.with_newcomers(
                    near.filter_map(|(station, at)| Some((station, depth(at)?))).collect(),
                )
            }
        };
        if members.is_empty() {
            let message = format!("a shape in {} covers no station", role.word());
            let hint = self.seen.suggest(self.sketch, "", bounds.center());
            self.warnings.add(object, "empty-shape", message, hint);
        }
        self.steering.bindings.push(Binding { role, id: None, bounds, stations: members.clone() });
        members
    }

    /// Adds the new stations whose neighbours are all members.
    fn with_newcomers(&self, mut members: Members) -> Members {
        let network = &self.sketch.network;
        let depths: BTreeMap<StationId, f64> = members.iter().copied().collect();
        for (station, tracks) in network.tracks_by_station().iter_enumerated() {
            let neighbours =
                tracks.iter().map(|track| depths.get(&network.tracks[*track].other(station)));
            let is_new = !self.seen.is_known[station] && self.seen.is_known.contains(&true);
            if let Some(sum) = neighbours.sum::<Option<f64>>()
                && is_new
                && tracks.len() > 1
                && !depths.contains_key(&station)
            {
                members.push((station, sum / tracks.len() as f64));
            }
        }
        members.sort_by_key(|&(station, _)| station);
        members
    }
}

/// The shapes as closed polygons.
pub(super) fn outline(shapes: &[Shape], tolerance: f64) -> BezPath {
    let mut outline = BezPath::new();
    for polyline in shapes.iter().flat_map(|shape| shape.polylines(tolerance)) {
        outline.move_to(polyline.points[0]);
        polyline.points[1..].iter().for_each(|&point| outline.line_to(point));
        outline.close_path();
    }
    outline
}
