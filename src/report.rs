//! What a run found and did, in the form that `--report` writes.

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;

/// The number of the report's format.
const FORMAT: u32 = 1;

/// The network as solved, or as read by a check. Lengths are in the root's user units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The number of this format.
    pub format: u32,
    /// The value of the `layout` option that was used, such as `octilinear` or `keep`.
    pub layout: String,
    /// Why the drawing is redrawn or kept, and how to ask for the other way.
    pub mode: String,
    /// The font size of an ordinary name. A check has none unless the file was solved before.
    pub type_size: Option<f64>,
    /// Every station. Crossings are not stations.
    pub stations: Vec<ReportedStation>,
    /// Every stretch between two neighbouring stations.
    pub tracks: Vec<ReportedTrack>,
    /// Every line.
    pub lines: Vec<ReportedLine>,
    /// Every walk between two stations. None of them is a track.
    #[serde(default)]
    pub links: Vec<ReportedLink>,
    /// Every river, coast and area as it lies on the map. A check has none.
    #[serde(default)]
    pub geography: Vec<ReportedShape>,
    /// The layers that have a role.
    pub layers: Vec<ReportedLayer>,
    /// The designer's edits in `Map` that were carried back to the sketch, a sentence each.
    pub decisions: Vec<String>,
    /// What is wrong, or could not be met.
    pub warnings: Vec<Diagnostic>,
    /// How long each stage took.
    pub timings_ms: Timings,
    #[serde(skip)]
    pub(crate) state: Option<StateCopy>,
}

/// The file of a history that holds the drawing as it was last solved.
pub(crate) const ANSWER: &str = "answer";

/// What `Map` stores, for the history to keep beside the drawing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StateCopy {
    pub(crate) token: String,
    pub(crate) text: String,
}

impl StateCopy {
    pub(crate) const PREFIX: &str = "stored-";

    pub(crate) fn file_name(token: &str) -> String {
        format!("{}{token}", Self::PREFIX)
    }
}

impl Report {
    pub(crate) fn new(layout: &str, mode: impl Into<String>) -> Self {
        Self {
            format: FORMAT,
            layout: layout.to_owned(),
            mode: mode.into(),
            type_size: None,
            stations: Vec::new(),
            tracks: Vec::new(),
            lines: Vec::new(),
            links: Vec::new(),
            geography: Vec::new(),
            layers: Vec::new(),
            decisions: Vec::new(),
            warnings: Vec::new(),
            timings_ms: Timings::default(),
            state: None,
        }
    }
}

/// A station and where it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedStation {
    /// The id of its object in the sketch, made up if it has none.
    pub id: String,
    /// Its name on one line. Empty if it has none.
    pub name: String,
    /// Its centre, from the left.
    pub x: f64,
    /// Its centre, from the top.
    pub y: f64,
    /// The names of the lines that pass it without stopping.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub passed_by: Vec<String>,
}

/// The stretch between two neighbouring stations.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedTrack {
    /// The id of the station where `points` starts.
    pub from: String,
    /// The id of the station where `points` ends.
    pub to: String,
    /// The names of the lines on it.
    pub lines: Vec<String>,
    /// The same as they are drawn side by side: from the top, or from the left where its middle is upright.
    /// Empty for a single line, and unless the map was redrawn.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<String>,
    /// Its centre line with sharp corners, or a flattened curve.
    pub points: Vec<[f64; 2]>,
}

/// A line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedLine {
    /// Its name, made up if it has none.
    pub name: String,
    /// Its colour as `#rrggbb`.
    pub colour: String,
}

/// A walk between two stations that are not one interchange.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedLink {
    /// The id of one station.
    pub from: String,
    /// The id of the other.
    pub to: String,
}

/// A shape of the layer `Geography`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedShape {
    /// The id of the designer's shape, made up if it has none.
    pub id: String,
    /// Its longest outline with sharp corners, or as a flattened curve. A closed one does not repeat its
    /// first point.
    pub points: Vec<[f64; 2]>,
    /// Its other outlines, such as holes and branches.
    pub others: Vec<Vec<[f64; 2]>>,
}

/// A layer that has a role.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReportedLayer {
    /// Its name as the designer typed it.
    pub name: String,
    /// Its role, such as `Lines`.
    pub role: String,
    /// How many objects it holds.
    pub objects: usize,
}

/// Milliseconds spent in each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timings {
    /// Decoding, reading the sketch and measuring names.
    pub read: f64,
    /// Finding the shape.
    pub layout: f64,
    /// Placing names and callouts.
    pub label: f64,
    /// Drawing and splicing.
    pub write: f64,
}
