//! What the solver is asked for.

use kurbo::{Point, Rect, Size, Vec2};
use serde::{Deserialize, Serialize};

use super::geography::{CaptionWish, FeatureWish};
use super::ids::{ByCallout, ByFeature, ByStation, ByTrack, LineId, StationId, TrackId};
use super::network::Network;
use super::relation::{Placement, Relation, RelationKind};
use super::units::{Em, Page};
use crate::geometry::{Direction, Octagon};

/// Everything that decides a map. Every number is finite.
#[derive(Clone, Debug)]
pub(crate) struct Brief<'a> {
    pub(crate) network: &'a Network,
    pub(crate) page: Rect,
    /// Where the map goes. It has a positive width and height.
    pub(crate) frame: Rect,
    pub(crate) rules: Rules,
    pub(crate) stations: ByStation<StationWish>,
    pub(crate) callouts: ByCallout<CalloutWish>,
    pub(crate) keep_out: Vec<KeepOut>,
    pub(crate) lenses: Vec<Lens>,
    pub(crate) regions: Vec<Region>,
    /// From the bottom up.
    pub(crate) relations: Vec<Relation>,
    pub(crate) courses: ByTrack<Option<WishedCourse>>,
    /// The tracks that a link runs beside, since it joins the same two stations.
    pub(crate) escorted: Vec<TrackId>,
    /// From the bottom up.
    pub(crate) features: ByFeature<FeatureWish>,
    pub(crate) captions: Vec<CaptionWish>,
    /// Every station of the journey to lay out level, in order, none twice. Empty if there is none.
    pub(crate) route: Vec<StationId>,
}

impl Brief<'_> {
    /// Whether a link joins the two ends of a track, so that it should be short.
    pub(crate) fn is_linked(&self, track: TrackId) -> bool {
        self.network.tracks[track].is_walk() || self.escorted.contains(&track)
    }

    /// For each station, whether a course is wished for one of its tracks.
    pub(crate) fn on_courses(&self) -> ByStation<bool> {
        let has_course = |&track: &TrackId| self.courses[track].is_some();
        self.network.tracks_by_station().iter().map(|own| own.iter().any(has_course)).collect()
    }

    /// Whether the designer has said where along its tracks a station is.
    pub(crate) fn is_placed(&self, station: StationId) -> bool {
        let places = |own: &Relation| {
            matches!(own.kind, RelationKind::Even | RelationKind::Course(_))
                && own.stations.contains(&station)
        };
        self.stations[station].pin.is_some() || self.relations.iter().any(places)
    }

    /// Whether a relation decides the directions of some tracks, whatever the sketch has.
    pub(crate) fn overrules_directions(&self) -> bool {
        self.relations
            .iter()
            .any(|own| matches!(own.kind, RelationKind::Straight | RelationKind::Course(_)))
    }

    /// The tracks that are to be straight: those of the route, and those that a relation names.
    pub(crate) fn straight_tracks(&self) -> Vec<TrackId> {
        let straight = self.relations.iter().filter(|own| own.kind == RelationKind::Straight);
        let stretches = straight.map(|own| &own.stations).chain([&self.route]);
        stretches.flat_map(|stations| self.network.tracks_along(stations)).collect()
    }

    /// Whether the map is the sketch with other lengths, which any turn but a whole eighth rules out.
    pub(crate) fn keeps_sketch(&self) -> bool {
        self.rules.style == LayoutStyle::Stretch
            && self.route.is_empty()
            && self.rules.rotate % 45.0 == 0.0
            && self.regions.iter().all(|region| region.rotate % 360.0 == 0.0)
    }
}

/// The map-wide options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rules {
    pub(crate) style: LayoutStyle,
    /// Degrees clockwise.
    pub(crate) rotate: f64,
    /// How far a closed region's width-to-height ratio may change under [`LayoutStyle::Stretch`].
    pub(crate) aspect: f64,
    /// The type size; `None` is the largest that fits.
    pub(crate) size: Option<Page>,
    pub(crate) overflow: Overflow,
    /// The width of a line; `None` follows the type.
    pub(crate) line_width: Option<Page>,
    /// The radius of a corner; `None` follows the type.
    pub(crate) corner_radius: Option<Page>,
    /// Weights, each zero or more.
    pub(crate) bends: f64,
    pub(crate) geography: f64,
    pub(crate) compact: f64,
    pub(crate) leaders: f64,
    /// Which of the maps of about equal quality, from 0 for the usual one.
    #[serde(default)]
    pub(crate) variant: u32,
}

impl Rules {
    /// `bends`, within what a search can work with.
    pub(crate) fn bend_weight(&self) -> f64 {
        self.bends.clamp(0.02, 8.0)
    }

    /// The same for `geography`.
    pub(crate) fn drift_weight(&self) -> f64 {
        self.geography.clamp(0.02, 20.0)
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            style: LayoutStyle::Octilinear,
            rotate: 0.0,
            aspect: 0.5,
            size: None,
            overflow: Overflow::Shrink,
            line_width: None,
            corner_radius: None,
            bends: 1.0,
            geography: 1.0,
            compact: 1.0,
            leaders: 1.0,
            variant: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum LayoutStyle {
    Octilinear,
    Orthogonal,
    Curvilinear,
    Stretch,
}

impl LayoutStyle {
    /// The angle between the directions that it has, in radians.
    pub(crate) fn step(self) -> f64 {
        f64::to_radians(if self == Self::Orthogonal { 90.0 } else { 45.0 })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Overflow {
    Shrink,
    Drop,
}

/// Which part of each row lies at the anchor, as seen on the page whatever the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
}

impl Align {
    /// The share of a row's width that lies left of the anchor.
    pub(crate) fn share(self) -> f64 {
        match self {
            Self::Left => 0.0,
            Self::Centre => 0.5,
            Self::Right => 1.0,
        }
    }
}

/// A side of a station, clockwise from east as the page's y runs down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Side {
    East,
    SouthEast,
    South,
    SouthWest,
    West,
    NorthWest,
    North,
    NorthEast,
}

impl Side {
    pub(crate) fn direction(self) -> Direction {
        Direction::from_index(self as usize)
    }
}

impl From<Direction> for Side {
    fn from(direction: Direction) -> Self {
        use Side::*;
        [East, SouthEast, South, SouthWest, West, NorthWest, North, NorthEast][direction.index()]
    }
}

/// The priority of an interchange or a terminus, where any other station has 1.
pub(crate) const NOTABLE_PRIORITY: f64 = 1.5;

/// What the designer wants of one station.
#[derive(Clone, Debug)]
pub(crate) struct StationWish {
    /// The ways to set its name: as typed first, then with more rows. Empty if it has no name.
    pub(crate) settings: Vec<Setting>,
    pub(crate) side: Option<Side>,
    pub(crate) placement: Placement,
    pub(crate) may_tilt: bool,
    /// Higher is dropped later.
    pub(crate) priority: f64,
    /// How much larger than the map's type its name is set.
    pub(crate) emphasis: f64,
    /// The lines that end here and the size of each one's badge.
    pub(crate) badges: Vec<(LineId, Em<Size>)>,
    pub(crate) badge_side: Option<Side>,
    /// The least radius of its symbol, for a symbol that needs more room than a dot.
    pub(crate) symbol_radius: Em,
    /// Where a handle or a course wants it.
    pub(crate) pin: Option<Page<Point>>,
    /// Whether its name is left out, and its room given to the focus.
    pub(crate) is_muted: bool,
}

impl Default for StationWish {
    fn default() -> Self {
        Self {
            settings: Vec::new(),
            side: None,
            placement: Placement::default(),
            may_tilt: true,
            priority: 1.0,
            emphasis: 1.0,
            badges: Vec::new(),
            badge_side: None,
            symbol_radius: Em(0.0),
            pin: None,
            is_muted: false,
        }
    }
}

/// A name broken into rows and measured, in em of its own font size.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Setting {
    /// Never empty.
    pub(crate) rows: Vec<Row>,
    /// Whether breaking it has left one or two letters alone on a row.
    pub(crate) has_stub: bool,
    /// The width of the icons that go with it. Zero if there are none.
    pub(crate) signs: f64,
}

/// Half the height of a capital letter, in em.
pub(crate) const HALF_CAPITAL: f64 = 0.355;

impl Setting {
    /// The middle of its rows, from the name's anchor.
    pub(crate) fn middle(&self, align: Align) -> Vec2 {
        let width = self.rows.iter().map(|row| row.width).fold(0.0, f64::max);
        let depth = self.rows.last().map_or(0.0, |row| row.baseline);
        Vec2::new((0.5 - align.share()) * width, 0.5 * depth - HALF_CAPITAL)
    }

    /// Where its icons stand, from the name's anchor: on the last row, at the end away from the station.
    pub(crate) fn signs_box(&self, align: Align) -> Option<Rect> {
        /// Their distance from the letters, and their top above the baseline, which centres them on capitals.
        const GAP: f64 = 0.25;
        const TOP: f64 = 0.86;
        let row = self.rows.last().filter(|_| self.signs > 0.0)?;
        let gap = if row.width > 0.0 { GAP } else { 0.0 };
        let left = match align {
            Align::Right => -row.width - gap - self.signs,
            _ => (1.0 - align.share()) * row.width + gap,
        };
        Some(Rect::from_origin_size((left, row.baseline - TOP), (self.signs, 1.0)))
    }
}

/// One measured row of a name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Row {
    /// The advance width, by which rows are aligned.
    pub(crate) width: f64,
    /// How far its baseline lies below the first row's.
    pub(crate) baseline: f64,
    /// Points on its glyphs' outlines, measured from the left end of its baseline with y down:
    /// for each glyph, the farthest in each of the eight directions.
    pub(crate) ink: Vec<Point>,
}

/// Where the designer wants a track to run.
#[derive(Clone, Debug)]
pub(crate) struct WishedCourse {
    /// In the style's directions, from one station's pin to the other's.
    pub(crate) straight: Vec<Point>,
    /// The same part of the stroke itself, for the curvilinear style. Empty otherwise.
    pub(crate) curved: Vec<Point>,
}

/// A picture or card that belongs to a station.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CalloutWish {
    pub(crate) station: StationId,
    pub(crate) size: Size,
    pub(crate) place: Place,
    pub(crate) side: Option<Side>,
    pub(crate) priority: f64,
    /// From the station to the callout's centre, if the designer placed it.
    pub(crate) offset: Option<Vec2>,
}

impl CalloutWish {
    /// Whether it belongs in the rows above and below this route.
    pub(crate) fn is_in_row(&self, route: &[StationId]) -> bool {
        self.place == Place::Near && self.offset.is_none() && route.contains(&self.station)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Place {
    Near,
    Border,
}

/// A convex piece of something that no name or callout may cover.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct KeepOut {
    /// Points whose convex hull is the piece. Never empty.
    pub(crate) hull: Vec<Point>,
    /// Whether tracks and stations keep off it too.
    pub(crate) repels_lines: bool,
}

impl KeepOut {
    /// More pieces than this are read as boxes that cover them.
    pub(crate) const MOST: usize = 400;

    pub(crate) fn outline(&self) -> Octagon {
        Octagon::hull(self.hull.iter().map(|at| at.to_vec2()))
    }
}

/// A focus: stations to magnify.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lens {
    /// Each station under it, and how deep it lies: 1 at the centre, 0 on the rim.
    pub(crate) stations: Vec<(StationId, f64)>,
    /// The magnification at the centre. Positive.
    pub(crate) scale: f64,
}

/// Stations that are turned, scaled or locked together.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Region {
    pub(crate) stations: Vec<StationId>,
    /// Degrees clockwise.
    pub(crate) rotate: f64,
    /// Positive.
    pub(crate) scale: f64,
    pub(crate) lock: bool,
}

impl Region {
    pub(crate) fn is_warped(&self) -> bool {
        self.rotate % 360.0 != 0.0 || self.scale != 1.0
    }
}
