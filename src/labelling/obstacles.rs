//! All that is drawn on a map that stands still, as convex pieces that can be found by nearness.

use std::borrow::Borrow;

use kurbo::{Rect, Vec2};

use crate::geometry::{Blob, Nearby, Octagon};
use crate::model::StationId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ObstacleKind {
    Symbol,
    /// A straight piece of a line, or of a bundle.
    Line,
    /// A name, or any other text.
    Text,
    /// A badge, a pictogram or another small shape.
    Mark,
    Card,
    Leader,
    /// A river, a border, a shore, or artwork that was not understood.
    Scenery,
    /// What is in `Keep out`, and the pictures of a finished drawing.
    KeptOut,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Obstacle<Shape = Octagon> {
    pub(crate) kind: ObstacleKind,
    pub(crate) outline: Shape,
    /// The stations at its two ends, or twice the one that it belongs to.
    pub(crate) stations: [Option<StationId>; 2],
    /// The way that a line runs, where that is known.
    pub(crate) heading: Vec2,
}

impl<Shape> Obstacle<Shape> {
    /// One that belongs to no station.
    pub(crate) fn new(kind: ObstacleKind, outline: Shape) -> Self {
        Self { kind, outline, stations: [None; 2], heading: Vec2::ZERO }
    }

    pub(crate) fn is_label(&self) -> bool {
        matches!(self.kind, ObstacleKind::Text | ObstacleKind::Mark | ObstacleKind::Card)
    }

    /// The station whose symbol it is.
    pub(crate) fn symbol_of(&self) -> Option<StationId> {
        self.stations[0].filter(|_| self.kind == ObstacleKind::Symbol)
    }
}

/// An octagon is exact for what the solver draws, and quick. A blob takes any artwork.
pub(crate) trait Convex {
    type Length: Copy;

    fn bounds(&self) -> Rect;

    /// Whether something in a box could come within `reach`.
    fn may_reach(&self, bounds: Rect, reach: Self::Length) -> bool;

    /// The gap to another, if that is within `reach`.
    fn gap_within(&self, other: &Self, reach: Self::Length) -> Option<Self::Length>;
}

impl Convex for Octagon {
    type Length = f32;

    fn bounds(&self) -> Rect {
        Self::bounds(*self)
    }

    // Its diagonals are tested too, since the box round a long diagonal leader holds half the map.
    #[inline]
    fn may_reach(&self, bounds: Rect, reach: f32) -> bool {
        self.gap_to(Self::rect(bounds)) <= reach.max(0.0)
    }

    #[inline]
    fn gap_within(&self, other: &Self, reach: f32) -> Option<f32> {
        Some(self.gap_to(*other)).filter(|&gap| gap < reach)
    }
}

impl Convex for Blob {
    type Length = f64;

    fn bounds(&self) -> Rect {
        self.bounds()
    }

    #[inline]
    fn may_reach(&self, bounds: Rect, reach: f64) -> bool {
        self.bounds().inflate(reach, reach).overlaps(bounds)
    }

    fn gap_within(&self, other: &Self, reach: f64) -> Option<f64> {
        Some(other.gap(self)).filter(|&gap| gap <= reach)
    }
}

#[derive(Debug)]
pub(crate) struct Obstacles<Shape = Octagon> {
    all: Vec<Obstacle<Shape>>,
    index: Nearby,
}

impl<Shape: Convex> FromIterator<Obstacle<Shape>> for Obstacles<Shape> {
    fn from_iter<I: IntoIterator<Item = Obstacle<Shape>>>(all: I) -> Self {
        let all: Vec<Obstacle<Shape>> = all.into_iter().collect();
        Self { index: Nearby::new(all.iter().map(|obstacle| obstacle.outline.bounds())), all }
    }
}

impl<Shape: Convex> Obstacles<Shape> {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Obstacle<Shape>> + Clone {
        self.all.iter()
    }

    /// Those that come within `reach` of a shape, each with its gap.
    pub(crate) fn near(
        &self,
        shape: impl Borrow<Shape> + Copy,
        reach: Shape::Length,
    ) -> impl Iterator<Item = (&Obstacle<Shape>, Shape::Length)> {
        self.numbers_near(shape, reach).map(|(number, gap)| (&self.all[number], gap))
    }

    /// The same by their places in the list.
    pub(crate) fn numbers_near(
        &self,
        shape: impl Borrow<Shape> + Copy,
        reach: Shape::Length,
    ) -> impl Iterator<Item = (usize, Shape::Length)> {
        let found = self.index.select(move |bounds| shape.borrow().may_reach(bounds, reach));
        found.filter_map(move |number| {
            Some((number, shape.borrow().gap_within(&self.all[number].outline, reach)?))
        })
    }
}
