//! Markers, and the handles and the route that are made of them.

use kurbo::{Point, Rect};
use pathfinding::prelude::bfs;

use super::seen::Binding;
use super::{Route, SteeringReader};
use crate::diagnostic::quoted;
use crate::model::{Network, StationId};
use crate::read::document::{ObjectName, Others, Role};
use crate::read::sketch;
use crate::svg::{Element, Shape};

/// As a share of the page.
const SHORTEST_ARROW: f64 = 0.008;

/// An object that stands for a station.
#[derive(Clone, Debug)]
pub(crate) struct Marker<'a> {
    pub(crate) object: Element<'a>,
    pub(crate) station: StationId,
    /// Its centre, or an arrow's tip.
    pub(crate) point: Point,
}

impl<'a> SteeringReader<'_, 'a> {
    pub(super) fn read_handles(&mut self) {
        for layer in self.drawing.layers(Role::Handles) {
            for marker in self.markers(layer, Role::Handles) {
                let handles = &mut self.steering.handles;
                if let Some(lower) =
                    handles.iter().position(|other| other.station == marker.station)
                {
                    let station = self.sketch.stations[marker.station].title();
                    let message = format!("{station} has several handles, and the topmost counts");
                    self.warnings.add(
                        handles.remove(lower).object,
                        "two-handles",
                        message,
                        "Delete the others.",
                    );
                }
                handles.push(marker);
            }
        }
    }

    pub(super) fn read_route(&mut self) {
        for layer in self.drawing.layers(Role::Route) {
            let stops: Vec<StationId> =
                self.markers(layer, Role::Route).iter().map(|m| m.station).collect();
            if stops.is_empty() {
                continue;
            }
            let Some(stations) = journey(&self.sketch.network, &stops) else {
                let hint = "Put markers on two or more stations that lines connect.";
                self.warnings.add(layer, "no-route", "no journey passes the route's markers", hint);
                continue;
            };
            let holders =
                layer.descendants().filter_map(|object| self.drawing.own_options(object)?.others);
            let others = holders.last().or(self.drawing.settings.others).unwrap_or(Others::Dim);
            if self.steering.route.replace(Route { stations, others }).is_some() {
                let hint = "Switch the others off with [off=true].";
                self.warnings.add(
                    layer,
                    "two-routes",
                    "there are several routes, and the topmost counts",
                    hint,
                );
            }
        }
    }

    /// The markers in a layer. Those without a name are given their station's.
    fn markers(&mut self, layer: Element<'a>, role: Role) -> Vec<Marker<'a>> {
        let mut objects = Vec::new();
        sketch::units(self.drawing, layer, &mut objects);
        objects.into_iter().filter_map(|object| self.marker(object, role)).collect()
    }

    fn marker(&mut self, object: Element<'a>, role: Role) -> Option<Marker<'a>> {
        let (shapes, label) = (object.shapes(), ObjectName::of(object));
        let bounds = Shape::bounds_of(&shapes)?;
        let named = self.directory.find(&label.name);
        if self.sketch.is_dormant(&label.name) {
            return None;
        }
        let is_unnamed = named.is_empty() && (label.name.is_empty() || label.is_id);
        let under = |point: Point| self.seen.station_under(Rect::from_points(point, point));
        let arrow = arrow(&shapes, SHORTEST_ARROW * self.seen.extent);
        let point = arrow.map_or(bounds.center(), |(_, tip)| tip);

        let before = self.seen.binding(role, bounds).and_then(|binding| binding.stations.first());
        let station = match (is_unnamed, arrow) {
            (true, _) if self.seen.was_unbound(role, bounds) => None,
            (true, Some((tail, _))) => under(tail),
            (true, None) => self.seen.station_under(bounds),
            (false, _) => (before
                .map(|&(station, _)| station)
                .filter(|station| named.contains(station)))
            .or_else(|| {
                self.seen.nearest(named.iter().copied(), arrow.map_or(point, |(tail, _)| tail))
            }),
        };
        let Some(station) = station else {
            let (name, message) = match is_unnamed {
                true => {
                    ("", format!("a marker in {} has no name and lies on no station", role.word()))
                }
                false => {
                    (&*label.name, format!("the marker {} names no station", quoted(&label.name)))
                }
            };
            let hint = self.seen.suggest(self.sketch, name, point);
            self.warnings.add(object, "unknown-station", message, hint);
            self.steering.bindings.push(Binding { role, id: None, bounds, stations: Vec::new() });
            return None;
        };
        if is_unnamed {
            ObjectName::amend(
                object,
                Some(&self.directory.address(station)),
                &[],
                &mut self.steering.edits,
            );
            let title = self.sketch.stations[station].title();
            self.steering
                .decisions
                .push(format!("A marker in {} now belongs to {title}.", role.word()));
        }
        if self.directory.find(&self.directory.address(station)).len() > 1 || named.len() > 1 {
            self.steering.bindings.push(Binding {
                role,
                id: None,
                bounds,
                stations: vec![(station, 1.0)],
            });
        }
        Some(Marker { object, station, point })
    }
}

/// The tail and tip of a marker that is an open stroke, with or without a head.
fn arrow(shapes: &[Shape], least: f64) -> Option<(Point, Point)> {
    let strokes = shapes
        .iter()
        .flat_map(|shape| shape.polylines(least / 4.0).into_iter().map(move |p| (shape, p)));
    let spans = strokes
        .filter(|(_, stroke)| !stroke.closed)
        .map(|(shape, stroke)| (shape, stroke.points[0], stroke.points[stroke.points.len() - 1]));
    let mut spans: Vec<_> = spans.collect();
    spans.sort_by(|a, b| b.1.distance(b.2).total_cmp(&a.1.distance(a.2)));
    let &(shaft, start, end) = spans.first()?;
    // The two strokes of a cross are as long as each other.
    let is_cross = spans.get(1).is_some_and(|(_, a, b)| a.distance(*b) > 0.7 * start.distance(end));
    if is_cross || start.distance(end) < least {
        return None;
    }
    let has_head = |side| shaft.style.get(side).is_some_and(|marker| marker != "none");
    let head =
        shapes.iter().find(|shape| !std::ptr::eq(*shape, shaft)).map(|head| head.bounds().center());
    let is_backwards = match head {
        Some(head) => head.distance(start) < head.distance(end),
        None => has_head("marker-start") && !has_head("marker-end"),
    };
    Some(if is_backwards { (end, start) } else { (start, end) })
}

/// The way with the fewest stops through all of `stops`, which passes no station twice.
pub(super) fn journey(network: &Network, stops: &[StationId]) -> Option<Vec<StationId>> {
    let around = network.tracks_by_station();
    let way = |from: StationId, to: StationId, barred: &[StationId]| {
        let next = |&at: &StationId| {
            let neighbours = around[at].iter().map(move |track| network.tracks[*track].other(at));
            neighbours.filter(|next| !barred.contains(next))
        };
        bfs(&from, next, |&at| at == to)
    };
    let through = |order: &[StationId]| {
        let mut passed = vec![order[0]];
        for &stop in &order[1..] {
            if !passed.contains(&stop) {
                let leg = way(passed[passed.len() - 1], stop, &passed)?;
                passed.extend(&leg[1..]);
            }
        }
        Some(passed).filter(|passed| passed.len() > 1)
    };
    // Markers may have been drawn in any order, so also try them from one far end to the other.
    let outwards_from = |start: StationId| {
        let mut order = stops.to_vec();
        order.sort_by_cached_key(|&stop| way(start, stop, &[]).map(|way| way.len()));
        order
    };
    let sorted = outwards_from(*outwards_from(stops[0]).last()?);
    [through(stops), through(&sorted)].into_iter().flatten().min_by_key(Vec::len)
}
