//! Measuring, cutting and crossing polylines.

use kurbo::{BezPath, Line, PathEl, Point, Vec2};

pub(crate) fn segments(points: &[Point]) -> impl Iterator<Item = Line> + Clone + '_ {
    points.windows(2).map(|pair| Line::new(pair[0], pair[1]))
}

pub(crate) fn path(points: &[Point]) -> BezPath {
    let step = |(place, &at): (usize, &Point)| {
        if place == 0 { PathEl::MoveTo(at) } else { PathEl::LineTo(at) }
    };
    points.iter().enumerate().map(step).collect()
}

pub(crate) fn length(points: &[Point]) -> f64 {
    segments(points).map(|segment| segment.p0.distance(segment.p1)).sum()
}

/// The point that lies `distance` along, or the nearer end.
pub(crate) fn point_at(points: &[Point], distance: f64) -> Point {
    let mut left = distance.max(0.0);
    for Line { p0, p1 } in segments(points) {
        let length = p0.distance(p1);
        if left < length {
            return p0.lerp(p1, left / length);
        }
        left -= length;
    }
    points.last().copied().unwrap_or_default()
}

/// A step's ends, and even places between them that are at most `longest` apart, or else a few hundred.
pub(crate) fn divided(Line { p0, p1 }: Line, longest: f64) -> Vec<Point> {
    let count = (p0.distance(p1) / longest).ceil().clamp(1.0, 400.0);
    (0..=count as u32).map(|place| p0.lerp(p1, f64::from(place) / count)).collect()
}

/// The same along a whole polyline.
pub(crate) fn resampled(points: &[Point], longest: f64) -> Vec<Point> {
    let onward = segments(points).flat_map(|step| divided(step, longest).into_iter().skip(1));
    points.first().copied().into_iter().chain(onward).collect()
}

/// How far along each inner point lies.
pub(crate) fn corner_distances(points: &[Point]) -> Vec<f64> {
    let running = segments(points).scan(0.0, |sum: &mut f64, segment| {
        *sum += segment.p0.distance(segment.p1);
        Some(*sum)
    });
    running.take(points.len().saturating_sub(2)).collect()
}

/// The inner points that lie strictly between two distances along.
pub(crate) fn corners_between(points: &[Point], from: f64, to: f64) -> Vec<Point> {
    const SAME_PLACE: f64 = 2e-3;
    let corners = corner_distances(points).into_iter().zip(points.iter().skip(1));
    corners
        .filter(|(at, _)| *at > from + SAME_PLACE && *at < to - SAME_PLACE)
        .map(|(_, p)| *p)
        .collect()
}

/// The part between two distances along.
pub(crate) fn part(points: &[Point], from: f64, to: f64) -> Vec<Point> {
    [&[point_at(points, from)], &corners_between(points, from, to)[..], &[point_at(points, to)]]
        .concat()
}

/// Where along `segment`, from 0 to 1, it is nearest to `point`.
pub(crate) fn nearest_share(segment: Line, point: Point) -> f64 {
    let along = segment.p1 - segment.p0;
    ((point - segment.p0).dot(along) / along.hypot2().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

pub(crate) fn distance_to(segment: Line, point: Point) -> f64 {
    segment.p0.lerp(segment.p1, nearest_share(segment, point)).distance_squared(point).sqrt()
}

/// The farthest that a corner of either polyline lies from the other.
pub(crate) fn departure(a: &[Point], b: &[Point]) -> f64 {
    let one_way = |from: &[Point], to: &[Point]| {
        let gap =
            |&at: &Point| segments(to).map(|step| distance_to(step, at)).fold(f64::MAX, f64::min);
        from.iter().map(gap).fold(0.0, f64::max)
    };
    if a == b { 0.0 } else { one_way(a, b).max(one_way(b, a)) }
}

/// Where along each of two segments they cross, letting each run on by the share `slack`.
pub(crate) fn crossing(a: Line, b: Line, slack: f64) -> Option<(f64, f64)> {
    /// The sine below which two segments are parallel. On one line, their shares would be one
    /// rounding error divided by another.
    const PARALLEL: f64 = 1e-9;
    let (along_a, along_b, between) = (a.p1 - a.p0, b.p1 - b.p0, b.p0 - a.p0);
    let area = along_a.cross(along_b);
    if area.abs() <= PARALLEL * along_a.dot(along_b).abs() {
        return None;
    }
    let shares = (between.cross(along_b) / area, between.cross(along_a) / area);
    let within = -slack..=1.0 + slack;
    (within.contains(&shares.0) && within.contains(&shares.1)).then_some(shares)
}

/// The area of a ring, positive if it runs clockwise on the page.
pub(crate) fn area(ring: &[Point]) -> f64 {
    let next = ring.iter().cycle().skip(1);
    0.5 * ring.iter().zip(next).map(|(a, b)| a.to_vec2().cross(b.to_vec2())).sum::<f64>()
}

/// The convex hull of two or more points, clockwise on the page, by Andrew's monotone chain. A
/// corner counts only if the cross product of its sides is over `slack`.
pub(crate) fn hull(points: &[Point], slack: f64) -> Vec<Point> {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half = |points: &mut dyn Iterator<Item = &Point>| {
        let mut chain: Vec<Point> = Vec::new();
        for &point in points {
            while matches!(chain[..], [.., a, b] if (b - a).cross(point - a) <= slack) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [half(&mut sorted.iter()), half(&mut sorted.iter().rev())].concat()
}

pub(crate) fn encloses(ring: &[Point], point: Point) -> bool {
    let passes_right = |(a, b): &(&Point, &Point)| {
        (a.y > point.y) != (b.y > point.y)
            && a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x) > point.x
    };
    ring.iter().zip(ring.iter().cycle().skip(1)).filter(passes_right).count() % 2 == 1
}

/// The point of a step that is nearest to `to`.
pub(crate) fn foot(step: Line, to: Point) -> Point {
    let way = step.p1 - step.p0;
    let share = (to - step.p0).dot(way) / way.hypot2();
    if share > 0.0 { step.p0 + way * share.min(1.0) } else { step.p0 }
}

/// The nearest point of a polyline, which must have one.
pub(crate) fn nearest(points: &[Point], to: Point) -> Point {
    let feet = segments(points).map(|step| foot(step, to));
    feet.min_by(|a, b| a.distance(to).total_cmp(&b.distance(to))).unwrap_or(points[0])
}

/// The nearest place at which a straight line through `from` meets a polyline, if all `ways` lie along
/// one such line.
pub(crate) fn meeting(points: &[Point], from: Point, ways: &[Vec2]) -> Option<Point> {
    let way =
        *ways.first().filter(|first| ways.iter().all(|way| way.cross(**first).abs() < 0.01))?;
    let reach = 2.0 * nearest(points, from).distance(from) * way;
    let through = Line::new(from - reach, from + reach);
    let met = segments(points)
        .filter_map(|step| Some(step.p0.lerp(step.p1, crossing(step, through, 1e-3)?.0)));
    met.min_by(|a, b| a.distance(from).total_cmp(&b.distance(from)))
}

/// How far along a polyline its nearest point to a place lies.
pub(crate) fn distance_along(points: &[Point], to: Point) -> f64 {
    let starts = [0.0].into_iter().chain(corner_distances(points));
    let gap = |(_, step): &(f64, Line)| distance_to(*step, to);
    let nearest = starts.zip(segments(points)).min_by(|a, b| gap(a).total_cmp(&gap(b)));
    nearest.map_or(0.0, |(start, step)| start + step.p0.distance(foot(step, to)))
}

/// The fewest of `points` that stay within `tolerance` of them all (Douglas and Peucker).
pub(crate) fn simplified(points: &[Point], tolerance: f64) -> Vec<Point> {
    let Some(last) = points.len().checked_sub(1) else { return Vec::new() };
    let mut kept = vec![points[0]];
    let mut spans = vec![(0, last)];
    while let Some((start, end)) = spans.pop() {
        let chord = Line::new(points[start], points[end]);
        let offsets = (start + 1..end).map(|i| (i, foot(chord, points[i]).distance(points[i])));
        match offsets.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((corner, off)) if off > tolerance => {
                spans.extend([(corner, end), (start, corner)])
            }
            _ => kept.push(points[end]),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_in_a_row_on_a_diagonal_do_not_cross() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let [x, y, length] = [0; 3].map(|_| 1000.0 * random.f64());
            let at = |steps: f64| Point::new(x + steps * length, y - steps * length);
            assert_eq!(crossing(Line::new(at(0.), at(1.)), Line::new(at(1.5), at(3.)), 0.0), None);
        }
    }

    #[test]
    fn simplifying_drops_wobbles_and_keeps_corners() {
        let wobbly = [(0., 0.), (5., 0.1), (10., 0.), (10., 10.)].map(Point::from);
        assert_eq!(simplified(&wobbly, 0.5), [wobbly[0], wobbly[2], wobbly[3]]);
    }
}
