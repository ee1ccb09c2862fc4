//! The features of a GeoJSON file, on a plane, with their properties to hand.

use encoding_rs::Encoding;
use kurbo::Point;
use serde_json::{Map, Value};

use crate::diagnostic::Diagnostic;
use crate::geometry::centre;
use crate::import::filter::ENCODINGS;
use crate::import::globe::{Projection, from_web_mercator, is_degrees};

/// No projection of the earth has coordinates beyond this.
const MAX_COORDINATE: f64 = 1e9;

pub(super) struct Feature {
    /// Its place in the file, counted from 1.
    pub(super) number: usize,
    pub(super) properties: FeatureProperties,
    pub(super) kind: GeometryKind,
    /// In metres with y down: one point, the pieces of a line, or the rings of an area.
    pub(super) parts: Vec<Vec<Point>>,
    /// Its first point as the file gives it.
    pub(super) source: Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GeometryKind {
    Point,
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
    /// Its middle.
    pub(super) fn at(&self) -> Point {
        centre(self.parts[0].iter().copied())
    }

    /// Whether it is a station that says so.
    pub(super) fn is_step_free(&self) -> bool {
        matches!(
            self.properties.text(&["wheelchair", "wheelchair_boarding"]).as_deref(),
            Some("yes" | "designated" | "1")
        )
    }

    /// Overpass lists on each way and node the routes that it is a part of.
    pub(super) fn relations(&self) -> impl Iterator<Item = FeatureProperties> {
        self.properties
            .list("@relations")
            .iter()
            .map(|relation| FeatureProperties::of(&relation["reltags"]))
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
    flatten(&mut features, documents[0]["crs"]["properties"]["name"].as_str().unwrap_or_default());
    Ok(features)
}

/// One JSON document, or one a line.
fn parse(bytes: &[u8], encoding: &'static Encoding) -> Result<Vec<Value>, Diagnostic> {
    let (text, used, is_garbled) = encoding.decode(bytes);
    if is_garbled || text.trim_end_matches('\0').contains('\0') {
        let line = text.lines().position(|line| line.contains(['\u{fffd}', '\0'])).unwrap_or(0) + 1;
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
        // RFC 7946 lets empty coordinates stand for no geometry.
        _ if coordinates.as_array().is_some_and(Vec::is_empty) => {}
        "point" => shapes.push((GeometryKind::Point, vec![vec![point(coordinates)?]])),
        "multipoint" => shapes.push((GeometryKind::Point, middle(points(coordinates)?))),
        "linestring" => shapes.push((GeometryKind::Line, vec![points(coordinates)?])),
        "multilinestring" => shapes.push((GeometryKind::Line, lines(coordinates)?)),
        "polygon" => shapes.push((GeometryKind::Area, lines(coordinates)?)),
        "multipolygon" => {
            let polygons: Option<Vec<_>> = coordinates.as_array()?.iter().map(lines).collect();
            shapes.push((GeometryKind::Area, polygons?.concat()))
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

/// Projects degrees. Anything else was exported in the projection that `crs` names, and only needs metres and y down.
fn flatten(features: &mut [Feature], crs: &str) {
    const FOOT: f64 = 0.3048;
    /// The EPSG and Esri codes of the usual grids in feet, most of them state planes of the United States.
    #[rustfmt::skip]
    const IN_FEET: [(u32, u32); 18] = [
        (2222, 2289), (2867, 2930), (2965, 2968), (2992, 2992), (2994, 2994), (3417, 3438),
        (3441, 3446), (3451, 3459), (3560, 3570), (3734, 3760), (6420, 6420), (6424, 6424),
        (6455, 6455), (6539, 6539), (6565, 6565), (26729, 26799), (32001, 32058), (102_629, 102_761),
    ];
    let code: u32 = crs.rsplit([':', '/']).next().and_then(|code| code.parse().ok()).unwrap_or(0);
    let unit = if IN_FEET.iter().any(|&(first, last)| (first..=last).contains(&code)) {
        FOOT
    } else {
        1.0
    };
    let is_mercator = [3857, 900_913, 102_100].contains(&code);
    let degrees = |at: Point| if is_mercator { from_web_mercator(at) } else { at };
    let in_degrees =
        features.iter().flat_map(|f| f.parts.iter().flatten()).all(|&at| is_degrees(degrees(at)));
    let projection = Projection::about(features.iter().map(|feature| degrees(feature.source)));
    for at in features.iter_mut().flat_map(|feature| feature.parts.iter_mut().flatten()) {
        *at = if in_degrees {
            projection.metres(degrees(*at))
        } else {
            Point::new(unit * at.x, -unit * at.y)
        };
    }
}
