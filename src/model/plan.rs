//! What the solver answers: where everything goes, in page units.

use kurbo::{Point, Rect};
use serde::{Deserialize, Serialize};

use super::memory::Memory;
use super::network::{LineId, StationId};

/// A solved map. It is stored in the file, and handed back for the next solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// The em of a name without emphasis.
    pub(crate) type_size: f64,
    pub(crate) pen: Pen,
    /// By [`StationId`].
    pub(crate) stations: Vec<PlacedStation>,
    /// Each track's centre line from `from` to `to`, with sharp corners or as a flattened curve.
    /// At a large interchange it may start anywhere on the symbol's spine.
    pub(crate) tracks: Vec<Vec<Point>>,
    /// In the order of the brief's callouts.
    pub(crate) callouts: Vec<PlacedCallout>,
    pub(crate) shortfalls: Vec<Shortfall>,
    /// The solver's own notes for the next solve.
    pub(crate) memory: Memory,
}

/// The measures that the room for lines was made with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pen {
    pub(crate) line_width: f64,
    /// From one line's middle to the next in a bundle, which is centred on its track.
    pub(crate) line_pitch: f64,
    /// The radius of a bundle's innermost line at a corner.
    pub(crate) corner_radius: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedStation {
    pub(crate) at: Point,
    pub(crate) symbol: PlacedSymbol,
    /// `None` if it has no name, or the name was dropped.
    pub(crate) name: Option<PlacedName>,
    pub(crate) badges: Vec<(LineId, Rect)>,
}

/// The room for a station's symbol, outline included: all within `radius` of the spine's hull.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedSymbol {
    /// One point for a ring, two for a capsule, more for a hub of over eight tracks.
    pub(crate) spine: Vec<Point>,
    pub(crate) radius: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedName {
    /// Which of the station's settings is used.
    pub(crate) setting: usize,
    /// The point of the first row's baseline that `align` refers to.
    pub(crate) anchor: Point,
    pub(crate) align: Align,
    /// Degrees clockwise about `anchor`: 0, 45 or -45.
    pub(crate) tilt: f64,
    /// The font size.
    pub(crate) size: f64,
    /// From the station to the name. Empty if it needs none.
    pub(crate) leader: Vec<Point>,
    /// Whether something passes under it.
    pub(crate) halo: bool,
}

/// Which part of each row lies at the anchor, as seen on the page whatever the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedCallout {
    pub(crate) bounds: Rect,
    /// From the station's centre to the callout's edge. Empty if it is parked beside the page.
    pub(crate) leader: Vec<Point>,
}

/// A wish that was not met. Callouts are counted in the brief's order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Shortfall {
    /// A pinned station ended over half an em from its handle.
    HandleMissed {
        station: StationId,
        wanted: Point,
    },
    /// A locked station had to move.
    LockBroken {
        station: StationId,
        by: f64,
    },
    /// The type is this share of the size asked for, or of what it would be without callouts.
    Shrunk {
        factor: f64,
    },
    NameDropped {
        station: StationId,
    },
    /// A name could not be kept off something.
    NameCovers {
        station: StationId,
    },
    /// A name is not on the side asked for.
    SideMissed {
        station: StationId,
    },
    CalloutParked {
        callout: usize,
    },
    /// A callout or its leader could not be kept off something.
    CalloutCovers {
        callout: usize,
    },
    /// A callout is not on the side or at the place asked for.
    CalloutMoved {
        callout: usize,
    },
    /// Lines cross something that they were asked to avoid.
    LinesNotKeptOut,
    RouteNotLevel,
    /// No way was found to give every track one of the style's directions.
    NotSchematic,
    /// Under `stretch`, a stronger wish changed some directions.
    DirectionsChanged,
}

impl Shortfall {
    /// Whether what it speaks of exists in a map with so many stations and callouts.
    pub(crate) fn is_within(&self, stations: usize, callouts: usize) -> bool {
        use Shortfall::*;
        match *self {
            HandleMissed { station, .. } | LockBroken { station, .. } => station.0 < stations,
            NameDropped { station } | NameCovers { station } | SideMissed { station } => {
                station.0 < stations
            }
            CalloutParked { callout } | CalloutCovers { callout } | CalloutMoved { callout } => {
                callout < callouts
            }
            Shrunk { .. } | LinesNotKeptOut | RouteNotLevel | NotSchematic | DirectionsChanged => {
                true
            }
        }
    }
}
