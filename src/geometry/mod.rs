//! Plane geometry for the solver: the eight directions, octagons, polylines and near pairs.

mod direction;
mod octagon;
pub(crate) mod polyline;

pub(crate) use direction::Direction;
use kurbo::{Point, Rect, Vec2};
pub(crate) use octagon::Octagon;

/// The smallest rectangle round some points; the origin if there are none.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> Rect {
    let boxes = points.into_iter().map(|point| Rect::from_points(point, point));
    boxes.reduce(|all, one| all.union(one)).unwrap_or_default()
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

/// The middle of some values; `None` if there are none.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// The mean of some values; zero if there are none.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / f64::max(count, 1.0)
}

/// Visits each pair of boxes that come within `margin`, lower index first, in a fixed order.
pub(crate) fn near_pairs(boxes: &[Rect], margin: f64, mut visit: impl FnMut(usize, usize)) {
    let mut swept: Vec<(Rect, usize)> = boxes.iter().copied().zip(0..).collect();
    swept.sort_unstable_by(|a, b| a.0.y0.total_cmp(&b.0.y0).then(a.1.cmp(&b.1)));
    for (place, &(a, i)) in swept.iter().enumerate() {
        let reach = a.inflate(margin, margin);
        for &(b, j) in swept[place + 1..].iter().take_while(|(b, _)| b.y0 <= reach.y1) {
            if (b.x0 <= reach.x1) & (reach.x0 <= b.x1) {
                visit(i.min(j), i.max(j));
            }
        }
    }
}
