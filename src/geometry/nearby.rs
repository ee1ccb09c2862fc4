//! Finding what lies near a place.

use kurbo::{Point, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject, SelectionFunction};

/// Boxes, each standing for a number.
#[derive(Debug, Default)]
pub(crate) struct Nearby(RTree<Entry>);

type Entry = GeomWithData<Rectangle<[f64; 2]>, usize>;

/// Selects the boxes that pass a test.
struct Passing<Test>(Test);

impl<Test: Fn(Rect) -> bool> SelectionFunction<Entry> for Passing<Test> {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 2]>) -> bool {
        let ([x0, y0], [x1, y1]) = (envelope.lower(), envelope.upper());
        self.0(Rect { x0, y0, x1, y1 })
    }

    fn should_unpack_leaf(&self, leaf: &Entry) -> bool {
        self.should_unpack_parent(&leaf.envelope())
    }
}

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

    pub(crate) fn insert(&mut self, number: usize, bounds: Rect) {
        if bounds.is_finite() {
            self.0.insert(GeomWithData::new(corners(bounds).into(), number));
        }
    }

    /// The number with the least `gap` from a place, and the lowest of equals. No gap may be less than that
    /// to the box.
    pub(crate) fn nearest(&self, at: Point, gap: impl Fn(usize) -> Option<f64>) -> Option<usize> {
        let mut best: Option<(f64, usize)> = None;
        for (entry, square) in self.0.nearest_neighbor_iter_with_distance_2([at.x, at.y]) {
            if best.is_some_and(|(least, _)| square.sqrt() > least) {
                break;
            }
            let own = gap(entry.data).map(|gap| (gap, entry.data));
            best = own.filter(|&own| best.is_none_or(|best| own < best)).or(best);
        }
        best.map(|(_, number)| number)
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

    /// Whether any box comes within `reach` of `bounds`.
    pub(crate) fn meets(&self, bounds: Rect, reach: f64) -> bool {
        self.visit(bounds, reach).next().is_some()
    }

    /// The numbers whose boxes pass a test, which any box round such a box must pass too.
    pub(crate) fn select(&self, test: impl Fn(Rect) -> bool) -> impl Iterator<Item = usize> {
        self.0.locate_with_selection_function(Passing(test)).map(|entry| entry.data)
    }

    pub(crate) fn around(&self, at: Point, reach: f64) -> Vec<usize> {
        self.within(Rect::from_points(at, at), reach)
    }
}
