//! The features of a GeoJSON file, on a plane, with their properties to hand.

use encoding_rs::Encoding;
use kurbo::Point;
use serde_json::{Map, Value};

use crate::diagnostic::Diagnostic;
use crate::geometry::centre;
use crate::import::filter::ENCODINGS;
use crate::import::globe::{Projection, is_degrees};

/// No projection of the earth has coordinates beyond this.
const MAX_COORDINATE: f64 = 1e9;

pub(super) struct Feature {
    /// Its place in the file, counted from 1.
    pub(super) number: usize,
    pub(super) properties: FeatureProperties,
    pub(super) kind: GeometryKind,
    /// In metres with y down: one point, or the pieces of a line.
    pub(super) parts: Vec<Vec<Point>>,
    /// Its first point as the file gives it.
    pub(super) source: Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GeometryKind {
    Point,
    /// A polygon, reduced to its middle.
    Area,
    Line,
}

/// FeatureProperties by their names in lower case, since every exporter spells them its own way.
#[derive(Clone, Debug, Default)]
pub(super) struct FeatureProperties(Map<String, Value>);

impl FeatureProperties {
    pub(super) fn of(value: &Value) -> Self {
        let all = value.as_object().into_iter().flatten();
        // Overpass puts OpenStreetMap's tags in an object of their own.
        let tags = value.get("tags").and_then(Value::as_object).into_iter().flatten();
        Self(
            all.chain(tags)
                .map(|(key, value)| (key.trim().to_lowercase(), value.clone()))
                .collect(),
        )
    }

    /// The first of these properties that is a text or a number.
    pub(super) fn text(&self, keys: &[&str]) -> Option<String> {
        keys.iter().find_map(|&key| match self.0.get(key)? {
            Value::String(text) if !text.trim().is_empty() => Some(text.trim().to_owned()),
            // An id of 7 and one of 7.0 are the same.
            Value::Number(number) if number.is_f64() => number.as_f64().map(|n| n.to_string()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        })
    }

    pub(super) fn list(&self, key: &str) -> &[Value] {
        self.0.get(key).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }
}

impl Feature {
    pub(super) fn at(&self) -> Point {
        self.parts[0][0]
    }

    pub(super) fn broken(&self, cause: &str) -> Diagnostic {
        broken(format!("feature {}: {cause}", self.number))
    }
}

fn broken(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new("broken-geojson", message, "Mend it there, or export the file again.")
}

/// Every feature that has a place. None of their parts is empty.
pub(super) fn read(bytes: &[u8], encoding: &'static Encoding) -> Result<Vec<Feature>, Diagnostic> {
    let mut features = Vec::new();
    let documents = parse(bytes, encoding)?;
    let listed =
        documents.iter().flat_map(|document| match document.get("features").unwrap_or(document) {
            Value::Array(features) => features.as_slice(),
            single => std::slice::from_ref(single),
        });
    for (index, feature) in listed.enumerate() {
        let number = index + 1;
        let mut shapes = Vec::new();
        gather(&feature["geometry"], &mut shapes).ok_or_else(|| {
            broken(format!("feature {number}: its coordinates are not pairs of numbers"))
        })?;
        let mut properties = FeatureProperties::of(&feature["properties"]);
        properties.0.entry("id").or_insert_with(|| feature["id"].clone());
        for (kind, mut parts) in shapes {
            parts.retain(|part| !part.is_empty());
            if let Some(source) = parts.first().map(|part| part[0]) {
                features.push(Feature {
                    number,
                    properties: properties.clone(),
                    kind,
                    parts,
                    source,
                });
            }
        }
    }
    if features.is_empty() {
        let hint =
            "metroink reads a FeatureCollection with stations as points and lines as LineStrings.";
        return Err(Diagnostic::new("broken-geojson", "it has no GeoJSON features", hint));
    }
    flatten(&mut features);
    Ok(features)
}

/// One JSON document, or one a line.
fn parse(bytes: &[u8], encoding: &'static Encoding) -> Result<Vec<Value>, Diagnostic> {
    let encoding = match bytes {
        [1..=0x7f, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=0x7f, ..] => encoding_rs::UTF_16BE,
        _ => encoding,
    };
    let (text, used, is_garbled) = encoding.decode(bytes);
    if is_garbled {
        let line = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        let message = format!("the text is not {}", used.name());
        return Err(Diagnostic::new("broken-geojson", message, ENCODINGS).at_line(line as u32));
    }
    let text = text.replace(['\u{1e}', '\u{1a}'], " ");
    let documents = serde_json::Deserializer::from_str(&text).into_iter();
    documents
        .collect::<Result<_, _>>()
        .map_err(|error| broken(format!("this is not JSON: {error}")))
}

/// Adds a geometry's shapes. `None` if its coordinates are malformed.
fn gather(geometry: &Value, shapes: &mut Vec<(GeometryKind, Vec<Vec<Point>>)>) -> Option<()> {
    let coordinates = &geometry["coordinates"];
    let lines = |value: &Value| value.as_array()?.iter().map(points).collect::<Option<Vec<_>>>();
    let middle =
        |points: Vec<Point>| vec![Vec::from_iter((!points.is_empty()).then(|| centre(points)))];
    match geometry["type"].as_str().unwrap_or_default().to_ascii_lowercase().as_str() {
        "point" if coordinates.as_array().is_some_and(Vec::is_empty) => {}
        "point" => shapes.push((GeometryKind::Point, vec![vec![point(coordinates)?]])),
        "multipoint" => shapes.push((GeometryKind::Point, middle(points(coordinates)?))),
        "linestring" => shapes.push((GeometryKind::Line, vec![points(coordinates)?])),
        "multilinestring" => shapes.push((GeometryKind::Line, lines(coordinates)?)),
        "polygon" => shapes.push((GeometryKind::Area, middle(lines(coordinates)?.concat()))),
        "multipolygon" => {
            shapes.push((GeometryKind::Area, middle(lines(&coordinates[0])?.concat())))
        }
        "geometrycollection" => {
            geometry["geometries"].as_array()?.iter().try_for_each(|part| gather(part, shapes))?;
        }
        _ => {}
    }
    Some(())
}

fn points(value: &Value) -> Option<Vec<Point>> {
    value.as_array()?.iter().map(point).collect()
}

fn point(value: &Value) -> Option<Point> {
    let number = |value: &Value| {
        let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
        number.filter(|number| number.abs() <= MAX_COORDINATE)
    };
    Some(Point::new(number(&value[0])?, number(&value[1])?))
}

/// Projects degrees. Anything else was exported in a projection already, and only needs y down.
fn flatten(features: &mut [Feature]) {
    let in_degrees =
        features.iter().flat_map(|f| f.parts.iter().flatten()).all(|&at| is_degrees(at));
    let projection = Projection::about(features.iter().map(|feature| feature.source));
    for at in features.iter_mut().flat_map(|feature| feature.parts.iter_mut().flatten()) {
        *at = if in_degrees { projection.metres(*at) } else { Point::new(at.x, -at.y) };
    }
}
