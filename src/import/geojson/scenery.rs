//! Waterways and polygons, as the map's geography.

use kurbo::Point;
use svgtypes::Color;

use super::feature::{Feature, GeometryKind};
use crate::geometry::bounds;
use crate::geometry::polyline::simplified;
use crate::import::atlas::{Atlas, AtlasShape, colour};

const WATER: [u8; 3] = [0xbf, 0xdf, 0xf2];
const GREEN: [u8; 3] = [0xd9, 0xec, 0xcb];
const GREYS: [[u8; 3]; 2] = [[0xf2, 0xf2, 0xf0], [0xe6, 0xe6, 0xe3]];
/// As shares of the network's size: the smallest shape that a map could show, and the finest detail.
const SMALLEST: f64 = 0.02;
const GRAIN: f64 = 0.001;
/// More shapes than this would hide the map.
const MOST: usize = 60;

fn tag(feature: &Feature, keys: &[&str]) -> String {
    feature.properties.text(keys).unwrap_or_default()
}

fn is_water(feature: &Feature) -> bool {
    !tag(feature, &["waterway", "water"]).is_empty()
        || ["water", "bay", "coastline"].contains(&&*tag(feature, &["natural"]))
}

/// Whether it is neither a station nor a line.
pub(super) fn is_scenery(feature: &Feature) -> bool {
    let is_a_route = || {
        !tag(feature, &["route"]).is_empty()
            || feature.relations().any(|relation| relation.text(&["route"]).is_some())
    };
    match feature.kind {
        GeometryKind::Point => false,
        GeometryKind::Line => is_water(feature) && !is_a_route(),
        GeometryKind::Area => tag(feature, &["railway", "public_transport"]).is_empty(),
    }
}

/// Adds the largest of the shapes that lie about the network.
pub(super) fn add(features: &[Feature], atlas: &mut Atlas) {
    let network = bounds(atlas.stations.iter().map(|station| station.at));
    let (size, mut shapes) = (network.size().max_side(), Vec::<(AtlasShape, bool)>::new());
    for (number, feature) in features.iter().enumerate() {
        let is_green = !tag(feature, &["leisure", "landuse", "natural"]).is_empty();
        let [red, green, blue] = if is_water(feature) {
            WATER
        } else if is_green {
            GREEN
        } else {
            GREYS[number % 2]
        };
        let (name, is_area) =
            (tag(feature, &["name", "title", "label", "zone"]), feature.kind == GeometryKind::Area);
        let stated =
            colour(&tag(feature, &[if is_area { "fill" } else { "stroke" }, "colour", "color"]));
        let (colour, parts) =
            (stated.unwrap_or(Color::new_rgb(red, green, blue)), feature.parts.clone());
        match (!is_area)
            .then(|| shapes.iter_mut().find(|(river, _)| !river.is_area && river.name == name))
            .flatten()
        {
            Some((river, _)) => river.parts.extend(parts),
            None => shapes.push((AtlasShape { name, colour, is_area, parts }, is_water(feature))),
        }
    }
    let extent = |points: &[Point]| bounds(points.iter().copied());
    for (shape, _) in &mut shapes {
        let parts = std::mem::take(&mut shape.parts);
        let parts = if shape.is_area { parts } else { end_to_end(parts) };
        let shown = parts.iter().filter(|part| {
            extent(part).size().max_side() > SMALLEST * size
                && extent(part).overlaps(network.inset(0.1 * size))
        });
        shape.parts = shown.map(|part| simplified(part, GRAIN * size)).collect();
    }
    shapes.sort_by_cached_key(|(shape, _)| {
        std::cmp::Reverse(extent(&shape.parts.concat()).size().max_side().to_bits())
    });
    let left_out = shapes
        .split_off(shapes.iter().take(MOST).filter(|(shape, _)| !shape.parts.is_empty()).count());
    let names = left_out
        .iter()
        .map(|(shape, _)| if shape.name.is_empty() { "unnamed" } else { &*shape.name });
    let what = "these shapes are too small, too many or off the map, and were left out";
    atlas.warn("shapes-left-out", what, names, "Draw those that matter in Geography.");
    shapes.sort_by_key(|(shape, is_water)| (*is_water, !shape.is_area));
    atlas.shapes = shapes.into_iter().map(|(shape, _)| shape).collect();
}

/// A river comes as many short ways, each drawn downstream.
fn end_to_end(mut parts: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
    let mut joined = Vec::new();
    while let Some(mut reach) = parts.pop() {
        while let Some(next) = parts
            .iter()
            .position(|part| part.first() == reach.last() || part.last() == reach.first())
        {
            let part = parts.swap_remove(next);
            reach = if part.first() == reach.last() {
                [&reach, &part[1..]].concat()
            } else {
                [&part, &reach[1..]].concat()
            };
        }
        joined.push(reach);
    }
    joined
}
