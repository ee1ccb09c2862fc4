//! What the solver answers: where everything goes, in page units.

use kurbo::{Point, Rect};
use serde::{Deserialize, Serialize};

use super::brief::Align;
use super::geography::{PlacedGeography, ShapeFault};
use super::ids::{ByCallout, ByStation, ByTrack, CalloutId, FeatureId, LineId, StationId};
use super::memory::{Memory, Steer, Trace};
use super::relation::Rival;
use super::units::Page;

/// A solved map. It is stored in the file, and handed back for the next solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// The em of a name without emphasis.
    pub(crate) type_size: Page,
    pub(crate) pen: Pen<Page>,

    pub(crate) stations: ByStation<PlacedStation>,
    /// Each track's centre line from `from` to `to`, with sharp corners or as a flattened curve.
    /// At a large interchange it may start anywhere on the symbol's spine.
    pub(crate) tracks: ByTrack<Vec<Point>>,
    /// The lines of each track but the walks, from left to right as it runs. Earlier formats have none.
    #[serde(default)]
    pub(crate) orders: ByTrack<Vec<LineId>>,
    pub(crate) callouts: ByCallout<PlacedCallout>,
    #[serde(default)]
    pub(crate) geography: PlacedGeography,
    pub(crate) shortfalls: Vec<Shortfall>,
    /// The solver's own notes for the next solve.
    pub(crate) memory: Memory,
}

impl Plan {
    pub(crate) fn trace(&self) -> Trace {
        let stations = self.stations.iter().map(|station| station.at).collect();
        Trace { type_size: self.type_size, stations, tracks: self.tracks.clone() }
    }
}

/// The measures that the room for lines was made with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pen<Length> {
    pub(crate) line_width: Length,
    /// From one line's middle to the next in a bundle, which is centred on its track.
    pub(crate) line_pitch: Length,
    /// The radius of a bundle's innermost line at a corner.
    pub(crate) corner_radius: Length,
}

impl<Length> Pen<Length> {
    pub(crate) fn map<Other>(self, convert: impl Fn(Length) -> Other) -> Pen<Other> {
        Pen {
            line_width: convert(self.line_width),
            line_pitch: convert(self.line_pitch),
            corner_radius: convert(self.corner_radius),
        }
    }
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
    pub(crate) radius: Page,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedName {
    /// Which of the station's settings is used.
    pub(crate) setting: usize,
    /// The point of the first row's baseline that `align` refers to.
    pub(crate) anchor: Point,
    pub(crate) align: Align,
    /// Degrees clockwise about `anchor`.
    pub(crate) tilt: f64,
    /// The font size.
    pub(crate) size: Page,
    /// From the station to the name. Empty if it needs none.
    pub(crate) leader: Vec<Point>,
    /// Whether something passes under it.
    pub(crate) halo: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedCallout {
    pub(crate) bounds: Rect,
    /// From the station's centre to the callout's edge. Empty if it is parked beside the page.
    pub(crate) leader: Vec<Point>,
    /// Whether it stands at the border or in a row, far from its station.
    #[serde(default)]
    pub(crate) is_lined: bool,
}

/// A wish that was not met.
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
        by: Page,
    },
    /// One of the brief's relations does not hold.
    RelationMissed {
        relation: usize,
        rival: Option<Rival>,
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
        callout: CalloutId,
    },
    /// A callout or its leader could not be kept off something.
    CalloutCovers {
        callout: CalloutId,
    },
    /// A callout is not on the side or at the place asked for.
    CalloutMoved {
        callout: CalloutId,
    },
    /// Lines cross something that they were asked to avoid.
    LinesNotKeptOut,
    RouteNotLevel,
    /// No way was found to give every track one of the style's directions.
    NotSchematic,
    /// Under `stretch`, a stronger wish changed some directions.
    DirectionsChanged,
    /// The arithmetic of lengths or curves broke down, and the last sound step stands.
    Unfinished,
    /// The type is this share of what the frame should hold for its number of stations.
    TypeSmall {
        factor: f64,
    },
    /// An edit has left the type this share of what it was.
    TypeLost {
        factor: f64,
        cause: Cause,
    },
    /// The region that this station is in has turned by other degrees than were asked.
    RegionNotTurned {
        station: StationId,
        asked: f64,
        turned: f64,
    },
    /// The same for its size.
    RegionNotScaled {
        station: StationId,
        asked: f64,
        scaled: f64,
    },
    /// The type of a fresh map would be larger by this factor.
    FreshIsBetter {
        factor: f64,
    },
    /// The last shape could not take an edit.
    LaidOutAnew,
    /// A shape of the geography is not as it should be at this place.
    ShapeMissed {
        feature: FeatureId,
        at: Point,
        fault: ShapeFault,
    },
    /// A caption of the geography found no place clear of the names.
    CaptionCovers {
        caption: usize,
    },
}

/// The edit that something is due to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Cause {
    Steering(StationId, Steer),
    /// A change to the station, or to its labels or tracks.
    Station(StationId),
    Frame,
    /// Any other, such as an option.
    Other,
}

impl Shortfall {
    /// Whether what it speaks of exists in a map with these numbers of stations and callouts.
    pub(crate) fn is_within(&self, stations: usize, callouts: usize) -> bool {
        use Shortfall::*;
        match *self {
            HandleMissed { station, .. }
            | LockBroken { station, .. }
            | RelationMissed {
                rival: Some(Rival::Lock(station) | Rival::Handle(station)), ..
            }
            | RegionNotTurned { station, .. }
            | RegionNotScaled { station, .. }
            | TypeLost { cause: Cause::Steering(station, _) | Cause::Station(station), .. } => {
                usize::from(station) < stations
            }
            NameDropped { station } | NameCovers { station } | SideMissed { station } => {
                usize::from(station) < stations
            }
            CalloutParked { callout } | CalloutCovers { callout } | CalloutMoved { callout } => {
                usize::from(callout) < callouts
            }
            ShapeMissed {
                fault: ShapeFault::WrongSide(Some(station)) | ShapeFault::Touches(station),
                ..
            } => usize::from(station) < stations,
            ShapeMissed { .. }
            | RelationMissed { .. }
            | CaptionCovers { .. }
            | Shrunk { .. }
            | LinesNotKeptOut
            | RouteNotLevel
            | NotSchematic
            | DirectionsChanged
            | TypeSmall { .. }
            | TypeLost { .. }
            | FreshIsBetter { .. }
            | LaidOutAnew
            | Unfinished => true,
        }
    }
}
