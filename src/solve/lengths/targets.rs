//! What the fit of lengths tries for, besides keeping things apart. Lengths are in em.

use std::collections::BTreeMap;

use kurbo::{Point, Vec2};

use crate::geometry::unit;
use crate::model::{ByTrack, TrackId};

/// The length of a track or a leg.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) wanted: f64,
    pub(crate) weight: f64,
    pub(crate) least: f64,
}

/// Two neighbouring tracks, of which the first should be `ratio` times as long as the second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Even {
    pub(crate) tracks: [TrackId; 2],
    pub(crate) ratio: f64,
    pub(crate) weight: f64,
}

/// Draws a vertex to a place on the page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub(crate) vertex: usize,
    /// As a share of the scale.
    pub(crate) to: Vec2,
    pub(crate) force: f64,
    /// Within this distance the force fades.
    pub(crate) slack: f64,
    /// The only way in which it pulls, if the vertex may slide.
    pub(crate) across: Option<Vec2>,
}

impl Anchor {
    pub(crate) fn new(vertex: usize, to: Vec2, force: f64, slack: f64) -> Self {
        Self { vertex, to, force, slack, across: None }
    }
}

/// Holds two vertices apart that no track joins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strut {
    pub(crate) ends: [usize; 2],
    /// The way that it is measured, if not straight from one to the other.
    pub(crate) along: Option<Vec2>,
    pub(crate) least: f64,
    pub(crate) weight: f64,
}

impl Strut {
    pub(super) fn way(&self, at: &[Point]) -> Vec2 {
        self.along.unwrap_or_else(|| unit(at[self.ends[1]] - at[self.ends[0]]))
    }

    pub(crate) fn length(&self, at: &[Point]) -> f64 {
        self.way(at).dot(at[self.ends[1]] - at[self.ends[0]])
    }
}

/// A sum that should be zero: of each vertex's place along some vector.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    pub(crate) terms: Vec<(usize, Vec2)>,
    pub(crate) weight: f64,
}

/// Bounds on a closed region's width over its height.
#[derive(Clone, Debug)]
pub(crate) struct Proportion {
    pub(crate) ring: Vec<usize>,
    pub(crate) least: f64,
    pub(crate) most: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Targets {
    pub(crate) spans: ByTrack<Span>,
    /// Tracks that take at least a share of the frame, whatever the type.
    pub(crate) shares: BTreeMap<TrackId, f64>,
    /// One for each leg.
    pub(crate) legs: Vec<Span>,
    pub(crate) evens: Vec<Even>,
    pub(crate) anchors: Vec<Anchor>,
    pub(crate) struts: Vec<Strut>,
    pub(crate) balances: Vec<Balance>,
    /// Sums like a balance's that the designer wants to be zero. They hold as firmly as handles.
    pub(crate) relations: Vec<Vec<(usize, Vec2)>>,
    pub(crate) proportions: Vec<Proportion>,
    /// Type larger than at this scale is not wanted.
    pub(crate) least_scale: f64,
    /// Nor may it be smaller than at this one, whatever overlaps.
    pub(crate) most_scale: Option<f64>,
    /// A scale to stay near, and the weight of a relative change.
    pub(crate) scale: Option<(f64, f64)>,
}
