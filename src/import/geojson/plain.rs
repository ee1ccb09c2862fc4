//! Plain points and lines, as QGIS or Overpass export them. A line stops at the points it passes.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;

use super::feature::{Feature, FeatureProperties, GeometryKind};
use super::note_bends;
use crate::diagnostic::Diagnostic;
use crate::geometry::{MeasuredPolyline, Strokes};
use crate::import::atlas::{Atlas, AtlasLine, AtlasStation, colour};
use crate::import::filter::{Filter, LineFacts, Mode, listed};
use crate::import::fold::fold_expresses;
use crate::import::joining::Joining;
use crate::import::livery::is_raw_id;

const STATION_NAMES: &[&str] =
    &["name", "station_label", "stop_name", "station_name", "station", "title", "label", "name:en"];
const LINE_NAMES: &[&str] = &[
    "ref",
    "route_short_name",
    "line",
    "line_name",
    "name",
    "route_name",
    "label",
    "title",
    "route_id",
];
const COLOURS: &[&str] = &["colour", "color", "route_color", "stroke"];
/// In metres: how far a station's point may lie from its line, and how far from any other line
/// that stops there too, beyond twice that first distance.
const REACH: f64 = 200.0;
const SLACK: f64 = 60.0;
/// In metres: the gap that is closed between two pieces of one line.
const GAP: f64 = 15.0;

/// A point that belongs to a station.
struct Platform {
    station: usize,
    at: Point,
    /// The names of the lines that it says call there.
    routes: Vec<String>,
}

/// A line while its pieces are being collected.
#[derive(Default)]
struct PlainLine {
    line: AtlasLine,
    long_name: String,
    courses: Vec<MeasuredPolyline>,
}

pub(super) fn read(features: &[Feature], filter: &Filter) -> Result<Atlas, Diagnostic> {
    let mut atlas = Atlas::default();
    let platforms = stations(features, filter, &mut atlas);
    if platforms.is_empty() {
        let hint = "Export the stations too, as points with a \"name\".";
        return Err(Diagnostic::new("import-empty", "it has no stations", hint));
    }
    let drafts = drafts(features);
    let routes: BTreeSet<&String> =
        platforms.iter().flat_map(|platform| &platform.routes).collect();
    let mut listed_at = vec![BTreeSet::new(); atlas.stations.len()];
    platforms.iter().for_each(|platform| listed_at[platform.station].extend(&platform.routes));
    let offers = drafts
        .iter()
        .map(|d| LineFacts { names: vec![&d.line.name, &d.long_name], mode: d.line.mode });
    let wanted = filter.choose(&offers.collect::<Vec<_>>(), &mut atlas.warnings)?;

    let all = Strokes::new(drafts.iter().flat_map(|draft| draft.courses.clone()).collect());
    let reach = |&Platform { at, .. }: &Platform| {
        let nearest = all.passes(at, REACH).into_iter().map(|pass| pass.1).fold(REACH, f64::min);
        (2.0 * nearest + SLACK).min(REACH)
    };
    let reaches: Vec<f64> = platforms.iter().map(reach).collect();
    let some_left_out = wanted.contains(&false);
    for (PlainLine { mut line, courses, .. }, _) in drafts.into_iter().zip(wanted).filter(|d| d.1) {
        let (pieces, mut halts) = (Strokes::new(courses), Vec::new());
        for (&Platform { station, at, .. }, &reach) in platforms.iter().zip(&reaches) {
            // Where both say which routes call, a line may pass under a station or through it.
            if routes.contains(&line.name)
                && !listed_at[station].is_empty()
                && !listed_at[station].contains(&line.name)
            {
                continue;
            }
            // A piece that merely ends within reach is not where the line passes the station.
            let passes = pieces.passes(at, reach);
            let nearest = passes.iter().map(|pass| pass.1).fold(reach, f64::min);
            let beside = passes.into_iter().filter(|pass| pass.1 <= nearest + GAP);
            halts.extend(beside.map(|(spot, _)| (station, spot)));
        }
        for link in pieces.links(&halts, GAP) {
            note_bends(&mut atlas, &link);
            line.links.insert((link.from, link.to));
        }
        atlas.lines.push(line);
    }

    if !routes.is_empty() {
        let places: Vec<Point> = atlas.stations.iter().map(|station| station.at).collect();
        fold_expresses(&mut atlas.lines, &places);
    }

    let linked: Vec<usize> = atlas.links().into_iter().flat_map(<[usize; 2]>::from).collect();
    let mut loose: BTreeMap<usize, &str> =
        atlas.stations.iter().map(|s| &*s.name).enumerate().collect();
    linked.iter().for_each(|station| _ = loose.remove(station));
    if !loose.is_empty() && !some_left_out {
        let message = format!(
            "these points lie on no line, and were left out: {}",
            listed(loose.into_values())
        );
        atlas.warnings.push(Diagnostic::new(
            "loose-station",
            message,
            "Draw them in if they are stations.",
        ));
    }
    atlas.keep_served();
    Ok(atlas)
}

/// Adds the stations, and returns their points.
fn stations(features: &[Feature], filter: &Filter, atlas: &mut Atlas) -> Vec<Platform> {
    let is_station = |feature: &&Feature| {
        let tag = feature.properties.text(&["railway", "public_transport"]).unwrap_or_default();
        match feature.kind {
            GeometryKind::Point => {
                !["subway_entrance", "switch", "signal", "level_crossing"].contains(&&*tag)
            }
            GeometryKind::Area => ["station", "halt", "platform"].contains(&&*tag),
            GeometryKind::Line => false,
        }
    };
    let named = |feature: &'_ Feature| feature.properties.text(STATION_NAMES).unwrap_or_default();
    let mut points: Vec<(&Feature, String)> =
        features.iter().filter(is_station).map(|f| (f, named(f))).collect();
    // Among named points, those without a name are the nodes of tracks and roads.
    let unnamed = points.iter().filter(|(_, name)| name.is_empty()).count();
    if (1..points.len()).contains(&unnamed) {
        points.retain(|(_, name)| !name.is_empty());
        let message = format!("points without a name were left out: {unnamed}");
        atlas.warnings.push(Diagnostic::new(
            "unnamed-station",
            message,
            "Name those that are stations.",
        ));
    }
    let stop = |(point, name): &(&Feature, String)| AtlasStation {
        id: String::new(),
        name: name.clone(),
        at: point.at(),
        source: point.source,
        is_step_free: point.is_step_free(),
    };
    let stops: Vec<AtlasStation> = points.iter().map(stop).collect();
    let station_of = Joining::new(&stops, &[], filter.join).finish(atlas);
    let platform = |((point, _), station): (&(&Feature, String), usize)| {
        let routes = point
            .relations()
            .filter(|route| route.text(&["route"]).is_some())
            .map(|route| line_name(&route));
        Platform { station, at: point.at(), routes: routes.collect() }
    };
    points.iter().zip(station_of).map(platform).collect()
}

/// The best that is not a mere id, if there is one.
fn line_name(route: &FeatureProperties) -> String {
    let names = || LINE_NAMES.iter().filter_map(|&key| route.text(&[key]));
    names().find(|name| !is_raw_id(name)).or_else(|| names().next()).unwrap_or_default()
}

/// Pieces with one name are one line, and so are unnamed pieces with one colour.
fn drafts(features: &[Feature]) -> Vec<PlainLine> {
    let (mut drafts, mut known) = (Vec::<PlainLine>::new(), BTreeMap::new());
    for feature in features.iter().filter(|feature| feature.kind == GeometryKind::Line) {
        if feature.properties.text(&["railway", "public_transport"]).as_deref() == Some("platform")
        {
            continue;
        }
        let mut routes: Vec<FeatureProperties> = feature.relations().collect();
        if routes.is_empty() {
            routes.push(feature.properties.clone());
        }
        for route in routes {
            let name = line_name(&route);
            let paint = route.text(COLOURS).unwrap_or_default();
            let mode = match route.text(&["route_type"]).and_then(|code| code.parse().ok()) {
                Some(code) => Some(Mode::of_route_type(code)),
                None => {
                    route.text(&["route", "mode", "railway"]).and_then(|word| word.parse().ok())
                }
            };
            let key =
                (name.clone(), mode, if name.is_empty() { paint.clone() } else { String::new() });
            let number = *known.entry(key).or_insert(drafts.len());
            if number == drafts.len() {
                let long_name = route.text(&["name"]).unwrap_or_default();
                drafts.push(PlainLine {
                    line: AtlasLine { name, mode, ..AtlasLine::default() },
                    long_name,
                    courses: Vec::new(),
                });
            }
            let draft = &mut drafts[number];
            draft.line.colour = draft.line.colour.or_else(|| colour(&paint));
            draft.courses.extend(feature.parts.iter().cloned().filter_map(MeasuredPolyline::new));
        }
    }
    drafts
}
