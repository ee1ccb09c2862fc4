//! What a plan remembers for the next solve: what was asked, and how each label stood.

use kurbo::{Point, Rect, Size};
use serde::{Deserialize, Serialize};

use super::brief::{CalloutWish, Rules, Side};
use super::geography::{AskedShape, Routes};
use super::ids::{ByCallout, ByStation, ByTrack, LineId, StationId, TrackId};
use super::relation::{Placement, Relation};
use super::units::{Em, Page};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Memory {
    pub(crate) asked: Asked,

    pub(crate) name_poses: ByStation<Option<Pose>>,
    pub(crate) callout_poses: ByCallout<Option<Pose>>,
    /// What steering has changed, the oldest first.
    #[serde(default)]
    pub(crate) reversals: Vec<Reversal>,
    /// The type size when the map was last fitted freely, times the root of its number of stations.
    pub(crate) legibility: f64,
    /// The octilinear map that a curvilinear one was drawn from.
    pub(crate) base: Option<Trace>,
    /// That curvilinear one, before splines were drawn through its points.
    #[serde(default)]
    pub(crate) curves: Option<Trace>,
    /// What the border and the rows left of the frame, if there were any.
    #[serde(default)]
    pub(crate) inside: Option<Rect>,
    /// How much was left in their leaders' way, which an edit need not mend.
    #[serde(default)]
    pub(crate) obstructions: usize,
    #[serde(default)]
    pub(crate) routes: Option<Routes>,
}

impl Memory {
    /// The rest is noted as the map is finished.
    pub(crate) fn new(asked: Asked, reversals: Vec<Reversal>, legibility: f64) -> Self {
        Self {
            asked,
            name_poses: ByStation::new(),
            callout_poses: ByCallout::new(),
            reversals,
            legibility,
            base: None,
            curves: None,
            inside: None,
            obstructions: 0,
            routes: None,
        }
    }
}

/// Where the network lies on the page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub(crate) type_size: Page,
    pub(crate) stations: ByStation<Point>,
    pub(crate) tracks: ByTrack<Vec<Point>>,
}

/// Where stations, tracks and labels lay, as far as that is known.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Arrangement {
    pub(crate) type_size: Page,
    pub(crate) stations: ByStation<Option<Page<Point>>>,
    pub(crate) courses: ByTrack<Option<Page<Vec<Point>>>>,
    pub(crate) name_poses: ByStation<Option<Pose>>,
    pub(crate) callout_poses: ByCallout<Option<Pose>>,
}

impl Arrangement {
    pub(crate) fn whole(
        trace: Trace,
        (name_poses, callout_poses): (ByStation<Option<Pose>>, ByCallout<Option<Pose>>),
    ) -> Self {
        Self {
            type_size: trace.type_size,
            stations: trace.stations.into_iter().map(|at| Some(Page(at))).collect(),
            courses: trace.tracks.into_iter().map(|course| Some(Page(course))).collect(),
            name_poses,
            callout_poses,
        }
    }
}

/// The way back from one act of steering.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reversal {
    pub(crate) wishes: Vec<(StationId, Steer)>,
    /// Only what the act changed, as it was.
    pub(crate) before: Arrangement,
}

/// A kind of wish that moves stations, or their names or lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Steer {
    Handle,
    Region,
    Focus,
    Name,
    Course,
    Straight,
    Even,
    Level,
    Upright,
    Order,
}

/// A brief, cut down to what shows whether it has changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Asked {
    pub(crate) rules: Rules,
    pub(crate) page: Rect,
    pub(crate) frame: Rect,
    pub(crate) stations: ByStation<AskedStation>,
    pub(crate) tracks: ByTrack<AskedTrack>,
    pub(crate) callouts: ByCallout<CalloutWish>,
    pub(crate) keep_out: Vec<AskedKeepOut>,
    pub(crate) route: Vec<StationId>,
    #[serde(default)]
    pub(crate) features: Vec<AskedShape>,
    #[serde(default)]
    pub(crate) captions: Vec<AskedShape>,
    #[serde(default)]
    pub(crate) escorted: Vec<TrackId>,
    #[serde(default)]
    pub(crate) relations: Vec<Relation>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct AskedStation {
    pub(crate) at: Point,
    /// The ink of each setting of its name.
    pub(crate) settings: Vec<Em<Size>>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) options: StationOptions,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) badges: Vec<(LineId, Em<Size>)>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) placement: Placement,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) pin: Option<Page<Point>>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) is_locked: bool,
    /// The logarithm of its magnification.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) zoom: f64,
    /// How far regions turn it, in degrees.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) twist: f64,
    /// Whether it lies under a lens.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) is_in_focus: bool,
    /// Whether it goes without its name for being out of focus.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) is_muted: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct StationOptions {
    pub(crate) side: Option<Side>,
    pub(crate) badge_side: Option<Side>,
    pub(crate) may_tilt: bool,
    pub(crate) priority: f64,
    pub(crate) emphasis: f64,
    pub(crate) symbol_radius: Em,
    /// How much wider than usual the lines on its tracks are in all, in line widths.
    pub(crate) extra_breadth: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct AskedTrack {
    pub(crate) ends: [StationId; 2],
    pub(crate) lines: Vec<LineId>,
    /// The length of its sketched course.
    pub(crate) length: Page,
    /// That course, from station to station.
    pub(crate) course: Noted<Vec<Point>>,
    /// Where the designer wants it to run on the map.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) wished: Option<Vec<Point>>,
}

/// The octagon round one piece, which is all that the solver sees of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct AskedKeepOut {
    pub(crate) bounds: Rect,
    /// Its box on a page that is turned by 45 degrees.
    pub(crate) turned_bounds: Noted<Rect>,
    pub(crate) repels_lines: bool,
}

/// Something that is `None` if the map was stored in a format that did not note it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Noted<T>(pub(crate) Option<T>);

impl Asked {
    /// Whether nothing in it is unknown for having come from an older format.
    pub(super) fn is_complete(&self) -> bool {
        self.tracks.iter().all(|track| track.course.0.is_some())
            && self.keep_out.iter().all(|piece| piece.turned_bounds.0.is_some())
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Default for StationOptions {
    fn default() -> Self {
        Self {
            side: None,
            badge_side: None,
            may_tilt: true,
            priority: 1.0,
            emphasis: 1.0,
            symbol_radius: Em(0.0),
            extra_breadth: 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum LabelForm {
    Level,
    Tilted,
    /// At the end of a leader.
    Led,
    /// Where the designer put it.
    Put,
}

/// What tells a candidate from the others, and finds it again in a later solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pose {
    pub(crate) side: Side,
    pub(crate) form: LabelForm,
    /// A name's setting, or a callout's leader style.
    pub(crate) style: u8,
    /// Where a name's badges are, or how long a callout's leader is.
    pub(crate) variant: u8,
}
