//! Middles and means.

use kurbo::Point;

/// The value below which `share` of them lie. `None` if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get((values.len().checked_sub(1)? as f64 * share).round() as usize).copied()
}

/// The middle value, or the higher of the middle two. `None` if there are none.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The mean of some values; zero if there are none.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / f64::max(count, 1.0)
}

/// The mean of some points, or the origin if there are none.
pub(crate) fn centre(points: impl IntoIterator<Item = Point>) -> Point {
    let add = |(sum, count): (Point, f64), at: Point| (sum + at.to_vec2(), count + 1.0);
    let (sum, count) = points.into_iter().fold((Point::ORIGIN, 0.0), add);
    (sum.to_vec2() / count.max(1.0)).to_point()
}
