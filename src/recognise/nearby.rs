//! Finding what lies near a place, and gathering things that belong together.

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

/// The numbers below some count, in groups that can be joined.
#[derive(Debug)]
pub(crate) struct Groups(Vec<usize>);

impl Groups {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The lowest number in the group of `member`.
    pub(crate) fn first(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// Every group's members, all in ascending order.
    pub(crate) fn into_lists(mut self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.0.len()];
        for member in 0..lists.len() {
            lists[self.first(member)].push(member);
        }
        lists.retain(|list| !list.is_empty());
        lists
    }
}

/// The value below which `share` of them lie. `None` if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get((values.len().checked_sub(1)? as f64 * share).round() as usize).copied()
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The mean of some points, or the origin if there are none.
pub(crate) fn centre(points: impl IntoIterator<Item = Point>) -> Point {
    let add = |(sum, count): (Point, f64), at: Point| (sum + at.to_vec2(), count + 1.0);
    let (sum, count) = points.into_iter().fold((Point::ORIGIN, 0.0), add);
    (sum.to_vec2() / count.max(1.0)).to_point()
}

/// The box round some points, or an empty one at the origin if there are none.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> Rect {
    let boxes = points.into_iter().map(|at| Rect::from_points(at, at));
    boxes.reduce(|all, next| all.union(next)).unwrap_or_default()
}
