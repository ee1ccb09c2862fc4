//! Finds the symbols in an interchange that is drawn as one outline: dots joined by thin necks.

use kurbo::{Line, Point};

use crate::geometry::polyline::foot;
use crate::geometry::{Blob, bounds};

/// The outline is probed at this many points along its longer side.
const PROBES: f64 = 48.0;
/// A symbol is at least this share of the thickest place, and this many times as thick as the usual one.
const LEAST_SHARE: f64 = 0.3;
const OVER_THE_NECKS: f64 = 1.5;
/// An outline with more corners than this is a picture of something.
const MOST_CORNERS: usize = 400;

/// The largest discs that fit inside `ring` without overlapping, grown by `edge`.
pub(super) fn find(ring: &[Point], edge: f64) -> Vec<Blob> {
    if ring.len() > MOST_CORNERS {
        return Vec::new();
    }
    let sides = || ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| Line::new(a, b));
    let depth = |at: Point| {
        let is_passed = |Line { p0, p1 }: &Line| {
            (p0.y < at.y) != (p1.y < at.y) && p0.lerp(*p1, (at.y - p0.y) / (p1.y - p0.y)).x < at.x
        };
        let nearest =
            || sides().map(|side| foot(side, at).distance(at)).fold(f64::INFINITY, f64::min);
        (sides().filter(is_passed).count() % 2 == 1).then(|| (at, nearest()))
    };
    let extent = bounds(ring.iter().copied());
    let step = extent.size().max_side() / PROBES;
    let along = move |from: f64, to: f64| {
        (0..PROBES as usize)
            .map(move |i| from + step * (i as f64 + 0.5))
            .take_while(move |&at| at < to)
    };
    let probes = along(extent.x0, extent.x1)
        .flat_map(|x| along(extent.y0, extent.y1).map(move |y| Point::new(x, y)));
    let mut inside: Vec<(Point, f64)> = probes.filter_map(depth).collect();
    inside.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut discs: Vec<(Point, f64)> = Vec::new();
    for &(at, radius) in &inside {
        if discs.iter().all(|&(other, reach)| other.distance(at) >= reach + 0.8 * radius) {
            discs.push((at, radius));
        }
    }
    let Some(&(_, largest)) = discs.first() else { return Vec::new() };
    // Most discs lie in the necks, unless those are so short that there are hardly any.
    let neck = if discs.len() > 6 { discs[discs.len() / 2].1 } else { 0.0 };
    discs.retain(|&(_, radius)| radius >= (LEAST_SHARE * largest).max(OVER_THE_NECKS * neck));
    discs.into_iter().map(|(at, radius)| Blob::around([at], radius + edge)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dumbbell_has_two() {
        let half = [(0., 5.), (10., 5.), (10., 1.), (40., 1.), (40., 5.), (50., 5.)];
        let ring = half.iter().copied().chain(half.iter().rev().map(|&(x, y)| (x, -y)));
        let mut found: Vec<f64> = find(&Vec::from_iter(ring.map(Point::from)), 0.0)
            .iter()
            .map(|b| b.centre().x.round())
            .collect();
        found.sort_by(f64::total_cmp);
        assert_eq!(found, [5.0, 45.0]);
    }
}
