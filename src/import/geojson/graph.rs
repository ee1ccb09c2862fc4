//! Line graphs as LOOM writes them: points are nodes, and each edge names its two nodes and its
//! lines. A node that is no station is a junction, which the lines run through.

use std::collections::BTreeMap;

use super::feature::{Feature, FeatureProperties, GeometryKind};
use super::note_bends;
use crate::diagnostic::{Diagnostic, quoted};
use crate::geometry::{MeasuredPolyline, OnStroke, Strokes};
use crate::import::atlas::{Atlas, AtlasLine, AtlasStation, colour};
use crate::import::filter::{Filter, LineFacts};
use crate::import::joining::Joining;

/// Edges meet exactly at their nodes; this only allows for rounding, in metres.
const SAME_NODE: f64 = 1e-6;

struct Node {
    at: kurbo::Point,
    station: Option<usize>,
}

/// A line while its edges are being collected.
#[derive(Default)]
struct GraphLine {
    id: String,
    line: AtlasLine,
    courses: Vec<MeasuredPolyline>,
    halts: Vec<(usize, OnStroke)>,
}

pub(super) fn is_graph(features: &[Feature]) -> bool {
    features
        .iter()
        .any(|f| f.properties.text(&["from"]).is_some() && !f.properties.list("lines").is_empty())
}

pub(super) fn read(features: &[Feature], filter: &Filter) -> Result<Atlas, Diagnostic> {
    let mut atlas = Atlas::default();
    let mut nodes = nodes(features, &mut atlas.stations);
    if let Some(within) = filter.join {
        let stops = std::mem::take(&mut atlas.stations);
        let station_of = Joining::new(&stops, &[], Some(within)).finish(&mut atlas);
        nodes
            .values_mut()
            .for_each(|node| node.station = node.station.map(|stop| station_of[stop]));
    }
    let (mut drafts, mut known) = (Vec::<GraphLine>::new(), BTreeMap::new());
    for edge in features.iter().filter(|feature| feature.kind == GeometryKind::Line) {
        let node = |end: &str| {
            let id = edge.properties.text(&[end]).unwrap_or_default();
            let missing = || {
                edge.broken(&format!("its \"{end}\" is {}, and no point has that id", quoted(&id)))
            };
            nodes.get(&id).ok_or_else(missing)
        };
        let (from, to) = (node("from")?, node("to")?);
        let mut points = edge.parts.concat();
        if points[0].distance(to.at) < points[0].distance(from.at) {
            points.reverse();
        }
        // Two stations at one spot are still neighbours, so their edge is given a length.
        let step_aside = (from.at == to.at).then(|| from.at + (1.0, 0.0));
        let course = [from.at].into_iter().chain(points).chain(step_aside).chain([to.at]);
        let Some(course) = MeasuredPolyline::new(course.collect()) else { continue };

        for entry in edge.properties.list("lines") {
            let line = FeatureProperties::of(entry);
            let id =
                line.text(&["id", "label", "name"]).or_else(|| entry.as_str().map(str::to_owned));
            let id =
                id.ok_or_else(|| edge.broken("one of its lines has neither an id nor a label"))?;
            let number = *known.entry(id.clone()).or_insert(drafts.len());
            if number == drafts.len() {
                let name = line.text(&["label", "name"]).unwrap_or_else(|| id.clone());
                let colour = line.text(&["color", "colour"]).and_then(|text| colour(&text));
                drafts.push(GraphLine {
                    id,
                    line: AtlasLine { name, colour, ..AtlasLine::default() },
                    ..GraphLine::default()
                });
            }
            let GraphLine { courses, halts, .. } = &mut drafts[number];
            for (end, along) in [(from, 0.0), (to, course.length())] {
                halts.extend(
                    end.station.map(|station| (station, OnStroke { piece: courses.len(), along })),
                );
            }
            courses.push(course.clone());
        }
    }

    let offers = drafts
        .iter()
        .map(|draft| LineFacts { names: vec![&draft.line.name, &draft.id], mode: None });
    let wanted = filter.choose(&offers.collect::<Vec<_>>(), &mut atlas.warnings)?;
    for (GraphLine { mut line, courses, halts, .. }, _) in
        drafts.into_iter().zip(wanted).filter(|d| d.1)
    {
        for link in Strokes::new(courses).links(&halts, SAME_NODE) {
            note_bends(&mut atlas, &link);
            line.links.insert((link.from, link.to));
        }
        atlas.lines.push(line);
    }
    Ok(atlas)
}

/// Every node by its id. Nodes with one `station_id` are one station.
fn nodes(features: &[Feature], stations: &mut Vec<AtlasStation>) -> BTreeMap<String, Node> {
    let (mut nodes, mut known) = (BTreeMap::new(), BTreeMap::new());
    for point in features.iter().filter(|feature| feature.kind == GeometryKind::Point) {
        let Some(id) = point.properties.text(&["id"]) else { continue };
        let name = point.properties.text(&["station_label", "name", "label"]);
        let station_id = point.properties.text(&["station_id"]);
        let station = station_id.or_else(|| name.as_ref().map(|_| id.clone())).map(|id| {
            *known.entry(id.clone()).or_insert_with(|| {
                let name = name.unwrap_or_default();
                stations.push(AtlasStation {
                    id,
                    name,
                    at: point.at(),
                    source: point.source,
                    is_step_free: point.is_step_free(),
                });
                stations.len() - 1
            })
        });
        nodes.insert(id, Node { at: point.at(), station });
    }
    nodes
}
