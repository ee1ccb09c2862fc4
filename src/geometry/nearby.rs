//! Finding what lies near a place.

use kurbo::{Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// Boxes, each standing for a number.
#[derive(Debug, Default)]
pub(crate) struct Nearby(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

fn corners(bounds: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners([bounds.x0, bounds.y0], [bounds.x1, bounds.y1])
}

impl Nearby {
    /// Each box stands for its place in the list.
    pub(crate) fn new(boxes: impl IntoIterator<Item = Rect>) -> Self {
        Self::numbered(boxes.into_iter().enumerate())
    }

    pub(crate) fn points(points: impl IntoIterator<Item = Point>) -> Self {
        Self::new(points.into_iter().map(|at| Rect::from_points(at, at)))
    }

    /// Several boxes may stand for one number.
    pub(crate) fn numbered(boxes: impl IntoIterator<Item = (usize, Rect)>) -> Self {
        let finite = boxes.into_iter().filter(|(_, bounds)| bounds.is_finite());
        let entry = |(number, bounds)| GeomWithData::new(corners(bounds).into(), number);
        Self(RTree::bulk_load(finite.map(entry).collect()))
    }

    /// The numbers whose boxes come within `reach` of `bounds`, ascending.
    pub(crate) fn within(&self, bounds: Rect, reach: f64) -> Vec<usize> {
        let mut numbers: Vec<usize> = self.visit(bounds, reach).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// The same in no order, once for each box, and found only as they are asked for.
    pub(crate) fn visit(&self, bounds: Rect, reach: f64) -> impl Iterator<Item = usize> {
        let found = self.0.locate_in_envelope_intersecting(corners(bounds.inflate(reach, reach)));
        found.map(|entry| entry.data)
    }

    pub(crate) fn around(&self, at: Point, reach: f64) -> Vec<usize> {
        self.within(Rect::from_points(at, at), reach)
    }
}
