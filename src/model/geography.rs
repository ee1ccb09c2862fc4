//! Rivers, coasts and areas, and the texts on them: as they are asked for, placed and remembered.

use kurbo::{Affine, Point, Rect, Size};
use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use super::ids::{ByFeature, FeatureId, StationId};
use super::units::Page;

/// One shape of the geography.
#[derive(Clone, Debug)]
pub(crate) struct FeatureWish {
    /// Never empty.
    pub(crate) outlines: Vec<Outline>,
    /// Of its stroke. Zero if it has none.
    pub(crate) width: Page,
    /// Its fill, or else its stroke. A river joins the water of its own colour.
    pub(crate) colour: [u8; 3],
    pub(crate) is_filled: bool,
    pub(crate) basis: Basis,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// Two or more. A closed one does not repeat its first.
    pub(crate) points: Vec<Point>,
    pub(crate) is_closed: bool,
}

impl Outline {
    /// Its points, with the first again if it is closed.
    pub(crate) fn polyline(&self) -> Vec<Point> {
        self.points.iter().chain(self.points.first().filter(|_| self.is_closed)).copied().collect()
    }
}

/// What a shape's place refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Basis {
    Sketch,
    /// The last map, on which it shows as it was drawn.
    AsDrawn,
    /// The last map, on which it has been redrawn.
    Redrawn,
}

/// A text or a picture that goes with the geography.
#[derive(Clone, Debug)]
pub(crate) struct CaptionWish {
    pub(crate) centre: Point,
    /// Of its box when it is level.
    pub(crate) size: Size,
    /// In radians, clockwise.
    pub(crate) turn: f64,
    /// The shape that it lay on.
    pub(crate) host: Option<FeatureId>,
    pub(crate) basis: Basis,
}

/// A shape or a caption, cut down to what shows whether it has changed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct AskedShape {
    pub(crate) fingerprint: Fingerprint,
    pub(crate) basis: Basis,
}

impl FeatureWish {
    pub(crate) fn asked(&self, page: Rect) -> AskedShape {
        // Its colour only decides what it joins, and a new one must move nothing.
        let Self { outlines, width, colour: _, is_filled, basis } = self;
        let points: Vec<Point> = outlines.iter().flat_map(Outline::polyline).collect();
        AskedShape {
            fingerprint: Fingerprint::of_shape(&points, width.0, *is_filled, page),
            basis: *basis,
        }
    }
}

impl CaptionWish {
    pub(crate) fn asked(&self, page: Rect) -> AskedShape {
        let Self { centre, size, turn, host: _, basis } = self;
        let corner = (Affine::rotate(*turn) * size.to_vec2().to_point()).to_vec2();
        AskedShape { fingerprint: Fingerprint::of_box(*centre, corner, page), basis: *basis }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedGeography {
    /// `None` for a shape that stays as it was drawn.
    pub(crate) features: ByFeature<Option<Vec<PlacedOutline>>>,
    /// The same for each caption.
    pub(crate) captions: Vec<Option<PlacedCaption>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedOutline {
    /// With sharp corners, or as a flattened curve.
    pub(crate) outline: Outline,
    /// The radius of the corner at each point.
    pub(crate) radii: Vec<Page>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedCaption {
    pub(crate) centre: Point,
    /// In radians, clockwise.
    pub(crate) turn: f64,
}

/// The points that shapes are routed through.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lattice {
    pub(crate) origin: Point,
    /// About the type size when it was made.
    pub(crate) em: Page,
    /// Its points across and down.
    pub(crate) size: [i32; 2],
}

/// How each border ran, by the fingerprint of its source.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Routes {
    pub(crate) lattice: Lattice,
    /// Corners on the lattice.
    pub(crate) borders: Vec<(Fingerprint, Vec<[i32; 2]>)>,
    /// What took each small shape from the sketch to the lattice's measure.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) motions: Vec<(Fingerprint, Affine)>,
}

impl Routes {
    pub(crate) fn of(&self, border: Fingerprint) -> Option<&[[i32; 2]]> {
        Some(&self.borders.iter().find(|route| route.0 == border)?.1)
    }
}

/// How a shape falls short.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum ShapeFault {
    CrossesItself,
    /// No way was found that keeps the stations on their sides, or this one is on the wrong side.
    WrongSide(Option<StationId>),
    Touches(StationId),
    /// It crosses a shape that it did not cross as it was drawn.
    Crosses(FeatureId),
}
