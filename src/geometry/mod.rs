//! Plane geometry: the eight directions, octagons, polylines, spatial search and statistics.

mod blob;
mod direction;
mod faces;
mod groups;
mod lists;
mod measured;
mod nearby;
mod octagon;
mod pairs;
pub(crate) mod polyline;
mod similarity;
mod statistics;
mod trace;

pub(crate) use blob::{Blob, area_within, bounds_of, gap_between};
pub(crate) use direction::Direction;
pub(crate) use faces::{Face, faces};
pub(crate) use groups::Groups;
use kurbo::{Affine, Point, Rect, Vec2};
pub(crate) use lists::Lists;
pub(crate) use measured::MeasuredPolyline;
pub(crate) use nearby::Nearby;
pub(crate) use octagon::Octagon;
pub(crate) use pairs::{crossings, near_pairs, near_pairs_with};
pub(crate) use similarity::Similarity;
pub(crate) use statistics::{centre, mean, median, quantile};
pub(crate) use trace::{Hop, OnStroke, Strokes};

/// In radians. Its multiples never come near each other.
pub(crate) const GOLDEN_ANGLE: f64 = 2.399_963;

/// The smallest rectangle round some points; the origin if there are none.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> Rect {
    let boxes = points.into_iter().map(|point| Rect::from_points(point, point));
    boxes.reduce(|all, one| all.union(one)).unwrap_or_default()
}

/// Clockwise from the top left.
pub(crate) fn corners_of(Rect { x0, y0, x1, y1 }: Rect) -> [Point; 4] {
    [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from)
}

/// How much a motion enlarges lengths.
pub(crate) fn growth(motion: Affine) -> f64 {
    motion.determinant().abs().sqrt()
}

/// A unit vector along `vector`, or east if it has no length.
pub(crate) fn unit(vector: Vec2) -> Vec2 {
    let length = vector.hypot2().sqrt();
    if length > 0.0 { vector / length } else { Vec2::new(1.0, 0.0) }
}

/// The signed turn from one bearing to another, within half a circle.
pub(crate) fn turn_between(from: f64, to: f64) -> f64 {
    use std::f64::consts::{PI, TAU};
    (to - from + PI).rem_euclid(TAU) - PI
}

/// How far a point lies outside a box.
pub(crate) fn distance_outside(bounds: Rect, point: Point) -> f64 {
    let across = (bounds.x0 - point.x).max(point.x - bounds.x1).max(0.0);
    across.hypot((bounds.y0 - point.y).max(point.y - bounds.y1).max(0.0))
}

/// The angle from one direction to another, positive to the right.
pub(crate) fn turn(from: Vec2, to: Vec2) -> f64 {
    from.cross(to).atan2(from.dot(to))
}
