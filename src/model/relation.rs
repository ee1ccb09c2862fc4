//! How the designer wants some stations to stand to each other, and a name to its station.

use kurbo::{Point, Vec2};
use serde::{Deserialize, Serialize};

use super::brief::Align;
use super::ids::{LineId, StationId};
use super::memory::Steer;
use crate::geometry::Direction;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Relation {
    /// Two or more. Unless they are only aligned, a track joins each to the next.
    pub(crate) stations: Vec<StationId>,
    pub(crate) kind: RelationKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum RelationKind {
    /// Their tracks run on this polyline, whose corners are exact.
    Course(Vec<Point>),
    Straight,
    Even,
    Level,
    Upright,
    /// These lines from the top, or from the left where a track is upright.
    Order(Vec<LineId>),
}

impl RelationKind {
    pub(crate) fn steer(&self) -> Steer {
        match self {
            Self::Course(_) => Steer::Course,
            Self::Straight => Steer::Straight,
            Self::Even => Steer::Even,
            Self::Level => Steer::Level,
            Self::Upright => Steer::Upright,
            Self::Order(_) => Steer::Order,
        }
    }

    /// Whether it is about the tracks between its stations.
    pub(crate) fn is_on_tracks(&self) -> bool {
        !matches!(self, Self::Level | Self::Upright)
    }
}

/// What a relation gives way to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Rival {
    Lock(StationId),
    /// A handle, or a course that is not exact.
    Handle(StationId),
    /// By its place among the brief's.
    Relation(usize),
}

/// What the designer has settled about where and how a name is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Placement {
    /// From its station to its middle.
    pub(crate) offset: Option<Vec2>,
    /// Degrees clockwise.
    pub(crate) angle: Option<f64>,
    pub(crate) align: Option<Align>,
}

impl Placement {
    /// Unless it says otherwise, rows align towards the station.
    pub(crate) fn alignment(&self) -> Align {
        let bearing =
            self.offset.unwrap_or_default().atan2() - self.angle.unwrap_or(0.0).to_radians();
        self.align.unwrap_or(match Direction::nearest(Vec2::from_angle(bearing)).lattice_step().0 {
            1 => Align::Left,
            0 => Align::Centre,
            _ => Align::Right,
        })
    }
}
