//! Takes the sharpness out of a routed border, as far as symbols and labels let it.

use kurbo::{Line, Point, Vec2};

use super::ground::Ground;
use crate::geometry::{Nearby, Octagon, polyline, turn, unit};

/// What a rounded or curved border keeps from things, in em.
const CLEAR: f32 = 0.15;
/// A corner is tried with these shares of its radius.
const SHARES: [f64; 4] = [1.0, 0.65, 0.4, 0.2];
/// A curve has a point at about every so many em, and is smoothed in rounds of sweeps, in each of
/// which a point moves no farther than so many em.
const SPACING: f64 = 0.8;
const ROUNDS: usize = 5;
const SWEEPS: usize = 60;
const STRIDE: f64 = 0.5;

/// A radius for each point. A ring does not repeat its first.
pub(super) fn radii(
    ground: &Ground,
    points: &[Point],
    is_ring: bool,
    half_width: f64,
    radius: f64,
) -> Vec<f64> {
    let count = points.len();
    let at_corner = |place: usize| {
        let (before, at, after) =
            (points[(place + count - 1) % count], points[place], points[(place + 1) % count]);
        let (angle, inwards) =
            (turn(at - before, after - at).abs(), unit(unit(before - at) + unit(after - at)));
        let touched = |at: Point| {
            ground.obstacles(Octagon::point(at.to_vec2()), half_width as f32 + CLEAR).count()
        };
        let is_clear = |radius: &f64| {
            let centre = at + inwards * *radius / (0.5 * angle).cos();
            [-0.25, 0.0, 0.25].into_iter().all(|share| {
                touched(centre + *radius * Vec2::from_angle((-inwards).atan2() + share * angle))
                    == 0
            })
        };
        let is_end = !is_ring && (place == 0 || place + 1 == count);
        match is_end {
            true => 0.0,
            false if touched(at) > 0 => SHARES[2] * radius,
            false => SHARES.iter().map(|share| share * radius).find(is_clear).unwrap_or(0.0),
        }
    };
    (0..count).map(at_corner).collect()
}

/// A fair curve near a polyline: the least bending that keeps clear of things and of `others`.
pub(super) fn faired(
    ground: &Ground,
    corners: &[Point],
    is_ring: bool,
    half_width: f64,
    others: &[Octagon],
) -> Vec<Point> {
    let pieces = |Line { p0, p1 }| {
        let count = (p0.distance(p1) / SPACING).round().max(1.0);
        (0..count as u32).map(move |piece| p0.lerp(p1, f64::from(piece) / count))
    };
    let mut points: Vec<Point> = polyline::segments(corners)
        .flat_map(pieces)
        .chain(corners.last().filter(|_| !is_ring).copied())
        .collect();
    let (count, index) = (points.len(), Nearby::new(others.iter().map(|other| other.bounds())));
    let (area, length) = (polyline::area(&points), polyline::length(corners));
    let free = if is_ring { 0..count } else { 2..count.saturating_sub(2) };
    for _ in (0..ROUNDS).filter(|_| count > 4) {
        let start = points.clone();
        // Each thing near a point gives it a direction, and how far it may go that way.
        let limits = |&at: &Point| {
            let (own, reach) =
                (Octagon::point(at.to_vec2()), (half_width + STRIDE) as f32 + 2.0 * CLEAR);
            let things = ground.obstacles(own, reach).map(|(thing, _)| thing.outline);
            let all = things
                .chain(index.around(at, f64::from(reach)).into_iter().map(|other| others[other]));
            let limit = |outline: Octagon| {
                let gaps = own.gaps_to(outline);
                (gaps.largest() > 0.0).then(|| {
                    (
                        gaps.best_direction().unit(),
                        (f64::from(gaps.largest() - 2.0 * CLEAR) - half_width).max(0.0),
                    )
                })
            };
            all.filter_map(limit).collect::<Vec<(Vec2, f64)>>()
        };
        let limits: Vec<Vec<(Vec2, f64)>> = start.iter().map(limits).collect();
        let mut swell = 0.0;
        for place in (0..SWEEPS).flat_map(|_| free.clone()) {
            // Smoothing shrinks a ring, and a pond to nothing, so what it loses is given back all round.
            if is_ring && place == 0 {
                swell = (area - polyline::area(&points)) / length;
            }
            let at = |offset: usize| points[(place + count + offset - 2) % count].to_vec2();
            let fair = (4.0 * (at(1) + at(3)) - at(0) - at(4)) / 6.0;
            let mut shift = fair + swell * unit(at(1) - at(3)).turn_90() - start[place].to_vec2();
            shift *= (STRIDE / shift.hypot()).min(1.0);
            limits[place]
                .iter()
                .for_each(|&(way, most)| shift -= (way.dot(shift) - most).max(0.0) * way);
            if limits[place].iter().all(|&(way, most)| way.dot(shift) < most + 0.02) {
                points[place] = start[place] + shift;
            }
        }
    }
    points
}
