//! Takes the sharpness out of a routed border, as far as symbols and labels let it.

use kurbo::{Point, Vec2};

use super::ground::Ground;
use super::lattice::PITCH;
use super::placing::SIZES;
use crate::geometry::{Nearby, Octagon, polyline, turn, unit};
use crate::solve::weights::distances::CLEAR;

/// A curve is smoothed in this many rounds, in each of which a point moves by a step of the lattice at most.
pub(super) const ROUNDS: usize = 4;
/// The sweeps along it in one round. More spread a corner farther.
const SWEEPS: usize = 75;

/// The largest share of `radius` that keeps the corner at the middle of three points clear.
pub(super) fn radius(
    ground: &Ground,
    [before, at, after]: [Point; 3],
    half_width: f64,
    radius: f64,
) -> f64 {
    let angle = turn(at - before, after - at).abs();
    let inwards = unit(unit(before - at) + unit(after - at));
    let is_clear = |at: Point| {
        let reach = (half_width + 0.5 * CLEAR) as f32;
        ground.symbols_and_labels(Octagon::point(at.to_vec2()), reach).next().is_none()
    };
    let fits = |radius: &f64| {
        let centre = at + inwards * *radius / (0.5 * angle).cos();
        let on_arc =
            |share: f64| centre + *radius * Vec2::from_angle((-inwards).atan2() + share * angle);
        [-0.25, 0.0, 0.25].map(on_arc).into_iter().all(is_clear)
    };
    let radii = SIZES.map(|share| share * radius);
    if is_clear(at) { radii.into_iter().find(fits).unwrap_or(0.0) } else { radii[3] }
}

/// A fair curve near a polyline: the least bending that keeps clear of things and of `others`.
pub(super) fn faired(
    ground: &Ground,
    corners: &[Point],
    is_ring: bool,
    half_width: f64,
    others: &[Octagon],
) -> Vec<Point> {
    let mut points = polyline::resampled(corners, 1.5 * PITCH);
    points.truncate(points.len() - usize::from(is_ring));
    let (count, index) = (points.len(), Nearby::new(others.iter().map(|other| other.bounds())));
    let (area, length) = (polyline::area(&points), polyline::length(corners));
    let free = if is_ring { 0..count } else { 2..count.saturating_sub(2) };
    let clear = half_width + CLEAR;
    for _ in (0..ROUNDS).filter(|_| count > 4) {
        let start = points.clone();
        // Each thing near a point gives it a direction, and how far it may go that way.
        let limits = |&at: &Point| {
            let own = Octagon::point(at.to_vec2());
            let things =
                ground.symbols_and_labels(own, (clear + PITCH) as f32).map(|own| own.0.outline);
            let borders = index.around(at, clear + PITCH).into_iter().map(|other| others[other]);
            let gaps = things.chain(borders).map(|other| own.gaps_to(other));
            let limit = |gaps: Octagon| {
                (gaps.best_direction().unit(), (f64::from(gaps.largest()) - clear).max(0.0))
            };
            gaps.filter(|gaps| gaps.largest() > 0.0).map(limit).collect()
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
            shift *= (PITCH / shift.hypot()).min(1.0);
            for &(way, most) in &limits[place] {
                shift -= (way.dot(shift) - most).max(0.0) * way;
            }
            if limits[place].iter().all(|&(way, most)| way.dot(shift) < most + 0.02) {
                points[place] = start[place] + shift;
            }
        }
    }
    points.extend(is_ring.then_some(points[0]));
    points
}
