//! Paths with rounded corners.

use kurbo::{Arc, BezPath, Point, Vec2};

use crate::geometry::{polyline, turn};

/// A point of a polyline, and the radius that it would like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub(super) at: Point,
    pub(super) radius: f64,
}

/// Adds the polyline to `path`. Corners that are too close for their radii share the room.
pub(super) fn add_rounded(path: &mut BezPath, corners: &[Corner]) {
    let mut corners = corners.to_vec();
    corners.dedup_by(|a, b| a.at.distance(b.at) < 1e-9);
    let steps: Vec<Vec2> = corners.windows(2).map(|pair| pair[1].at - pair[0].at).collect();
    let Some(last) = steps.len().checked_sub(1) else { return };

    // How far each corner's arc reaches along its two sides.
    let mut reaches = vec![0.0; corners.len()];
    for (index, sides) in steps.windows(2).enumerate() {
        let wanted = corners[index + 1].radius * (turn(sides[0], sides[1]).abs() / 2.0).tan();
        reaches[index + 1] = wanted.min(sides[0].hypot()).min(sides[1].hypot());
    }
    let share = |step: usize| (steps[step].hypot() / (reaches[step] + reaches[step + 1])).min(1.0);

    path.move_to(corners[0].at);
    for (index, sides) in steps.windows(2).enumerate() {
        let (at, angle) = (corners[index + 1].at, turn(sides[0], sides[1]).abs());
        let reach = reaches[index + 1] * share(index).min(share(index + 1));
        if angle < 1e-4 {
            continue;
        }
        let (before, after) = (sides[0].normalize() * reach, sides[1].normalize() * reach);
        if path.current_position().is_none_or(|pen| pen.distance(at - before) > 1e-6) {
            path.line_to(at - before);
        }
        if reach > 0.0 {
            let slack = 1.0 - 4.0 / 3.0 * (angle / 4.0).tan() / (angle / 2.0).tan();
            path.curve_to(at - before * slack, at + after * slack, at + after);
        }
    }
    path.line_to(corners[last + 1].at);
}

/// The outline of all that lies within `radius` of the convex hull of two or more points.
pub(super) fn capsule(spine: &[Point], radius: f64) -> BezPath {
    let hull = polyline::hull(spine, 1e-9);
    let mut outline = BezPath::new();
    for (index, &at) in hull.iter().enumerate() {
        let (before, after) =
            (hull[(index + hull.len() - 1) % hull.len()], hull[(index + 1) % hull.len()]);
        let outwards = -(at - before).normalize().turn_90();
        match index {
            0 => outline.move_to(at + outwards * radius),
            _ => outline.line_to(at + outwards * radius),
        }
        let sweep = turn(at - before, after - at).abs();
        outline.extend(
            Arc::new(at, (radius, radius), outwards.angle(), sweep, 0.0).append_iter(1e-3 * radius),
        );
    }
    outline.close_path();
    outline
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use kurbo::Shape;

    use super::*;

    #[test]
    fn a_corner_becomes_a_circular_arc() {
        let mut path = BezPath::new();
        let corners =
            [(0., 0.), (10., 0.), (10., 10.)].map(|at| Corner { at: at.into(), radius: 4.0 });
        add_rounded(&mut path, &corners);
        assert!((path.perimeter(1e-6) - (12.0 + 2.0 * PI)).abs() < 0.01);
    }

    #[test]
    fn a_capsule_is_a_box_with_two_round_ends() {
        let spine = [(3., 4.), (0., 0.), (6., 8.)].map(Point::from);
        assert!((capsule(&spine, 2.0).area().abs() - (40.0 + 4.0 * PI)).abs() < 0.02);
    }
}
