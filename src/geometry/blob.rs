//! A convex shape with rounded edges: the one form that all ink is reduced to.

use kurbo::{Affine, Line, Point, Rect};

use crate::geometry::polyline::{foot, hull};
use crate::geometry::{bounds, corners_of};

/// Everything within `radius` of a convex polygon, which may be a single step or point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Blob {
    /// Never empty.
    corners: Vec<Point>,
    radius: f64,
    /// Of the corners alone.
    core: Rect,
}

impl Blob {
    /// The convex hull of some points; the origin if there are none.
    pub(crate) fn around(points: impl IntoIterator<Item = Point>, radius: f64) -> Self {
        let mut points: Vec<Point> = points.into_iter().collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        points.dedup();
        if points.len() > 2 {
            points = hull(&points, 0.0);
        }
        if points.is_empty() {
            points.push(Point::ORIGIN);
        }
        Self::new(points, radius)
    }

    fn new(corners: Vec<Point>, radius: f64) -> Self {
        Self { core: bounds(corners.iter().copied()), corners, radius }
    }

    pub(crate) fn point(at: Point) -> Self {
        Self::new(vec![at], 0.0)
    }

    pub(crate) fn stroke(step: Line, width: f64) -> Self {
        Self::new(vec![step.p0, step.p1], width / 2.0)
    }

    pub(crate) fn rect(bounds: Rect) -> Self {
        Self::around(corners_of(bounds), 0.0)
    }

    /// The blob moved and turned. Its rounding stays as it is.
    pub(crate) fn moved(&self, by: Affine) -> Self {
        Self::new(self.corners.iter().map(|&corner| by * corner).collect(), self.radius)
    }

    /// The blob drawn in towards its middle, to this share of its size.
    pub(crate) fn shrunk(&self, share: f64) -> Self {
        let corners = self.corners.iter().map(|&corner| self.centre().lerp(corner, share));
        Self::new(corners.collect(), share * self.radius)
    }

    /// The point on the edge of its polygon that is nearest to `to`.
    pub(crate) fn nearest(&self, to: Point) -> Point {
        let feet = self.edges().map(|edge| foot(edge, to));
        feet.min_by(|a, b| a.distance(to).total_cmp(&b.distance(to))).unwrap_or(to)
    }

    pub(crate) fn corners(&self) -> &[Point] {
        &self.corners
    }

    pub(crate) fn radius(&self) -> f64 {
        self.radius
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.core.inflate(self.radius, self.radius)
    }

    pub(crate) fn centre(&self) -> Point {
        self.core.center()
    }

    /// Of the polygon, without the rounding.
    pub(crate) fn area(&self) -> f64 {
        area_within(&self.corners)
    }

    /// How thick it is where it is thinnest.
    pub(crate) fn breadth(&self) -> f64 {
        let across = |edge: Line| {
            let along = (edge.p1 - edge.p0).normalize();
            self.corners.iter().map(|&c| along.cross(c - edge.p0).abs()).fold(0.0, f64::max)
        };
        let edges = self.edges().filter(|edge| edge.p0 != edge.p1);
        edges.map(across).reduce(f64::min).unwrap_or(0.0) + 2.0 * self.radius
    }

    fn edges(&self) -> impl Iterator<Item = Line> + '_ {
        let count = self.corners.len();
        let edge = move |i: usize| Line::new(self.corners[i], self.corners[(i + 1) % count]);
        (0..if count == 2 { 1 } else { count }).map(edge)
    }

    fn encloses(&self, at: Point) -> bool {
        let sides = || self.edges().map(|edge| (edge.p1 - edge.p0).cross(at - edge.p0));
        self.corners.len() > 2 && (sides().all(|s| s >= 0.0) || sides().all(|s| s <= 0.0))
    }

    /// The space between the two. Where they overlap it is zero or less.
    pub(crate) fn gap(&self, other: &Self) -> f64 {
        let rounding = self.radius + other.radius;
        let meet = self.core.overlaps(other.core)
            && (self.encloses(other.corners[0])
                || other.encloses(self.corners[0])
                || self.edges().any(|a| other.edges().any(|b| cross(a, b))));
        if meet {
            return -rounding;
        }
        let nearest = |from: &Self, to: &Self| {
            let to_edge = |edge: Line| {
                let squares = from.corners.iter().map(|&c| foot(edge, c).distance_squared(c));
                squares.fold(f64::INFINITY, f64::min)
            };
            to.edges().map(to_edge).fold(f64::INFINITY, f64::min)
        };
        nearest(self, other).min(nearest(other, self)).sqrt() - rounding
    }

    /// Whether the gap is at most `reach`.
    pub(crate) fn is_within(&self, other: &Self, reach: f64) -> bool {
        let grown = reach + self.radius + other.radius;
        self.core.inflate(grown, grown).overlaps(other.core) && self.gap(other) <= reach
    }

    pub(crate) fn contains(&self, at: Point) -> bool {
        self.is_within(&Self::point(at), 0.0)
    }
}

/// The least gap between any of `some` and any of `others`.
pub(crate) fn gap_between(some: &[Blob], others: &[Blob]) -> f64 {
    let gaps = some.iter().flat_map(|one| others.iter().map(|other| one.gap(other)));
    gaps.fold(f64::INFINITY, f64::min)
}

pub(crate) fn bounds_of(blobs: &[Blob]) -> Rect {
    blobs.iter().map(Blob::bounds).reduce(|all, next| all.union(next)).unwrap_or_default()
}

/// The area inside a ring of points.
pub(crate) fn area_within(ring: &[Point]) -> f64 {
    let Some(&first) = ring.first() else { return 0.0 };
    ring.windows(2).map(|pair| (pair[0] - first).cross(pair[1] - first)).sum::<f64>().abs() / 2.0
}

fn cross(a: Line, b: Line) -> bool {
    let parts = |line: Line, other: Line| {
        let side = |at: Point| (line.p1 - line.p0).cross(at - line.p0);
        side(other.p0) * side(other.p1) < 0.0
    };
    parts(a, b) && parts(b, a)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_allow_for_rounding_crossing_and_enclosure() {
        let square = Blob::rect(Rect::new(0.0, 0.0, 10.0, 10.0));
        assert_eq!(square.gap(&Blob::stroke(Line::new((15.0, -5.0), (15.0, 20.0)), 4.0)), 3.0);
        assert_eq!(square.gap(&Blob::stroke(Line::new((5.0, -5.0), (5.0, 20.0)), 0.0)), 0.0);
        assert!(square.contains(Point::new(2.0, 3.0)) && !square.contains(Point::new(11.0, 3.0)));
    }

    #[test]
    fn a_hull_drops_inner_points_and_knows_its_breadth_at_any_angle() {
        let points = [(0., 0.), (8., 0.), (3., 1.), (8., 2.), (0., 2.)].map(Point::from);
        let bar = Blob::around(points, 0.5).moved(Affine::rotate(0.7));
        assert_eq!(bar.corners().len(), 4);
        assert!((bar.breadth() - 3.0).abs() < 1e-9 && (bar.area() - 16.0).abs() < 1e-9);
    }
}
