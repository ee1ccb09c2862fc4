//! A freehand stroke or closed shape, with only the directions that a style has.
//!
//! An open stroke takes the path through some of its points that has the least sum of its bends and its
//! squared distance from the stroke. A convex shape takes the polygon round it.

use kurbo::{Affine, Point, Vec2};

use crate::geometry::{Direction, Octagon, bounds, polyline};

/// The points along the stroke that are tried besides its corners. More fit a curve better, and take longer.
const SAMPLES: usize = 32;
/// A leg shorter than this many em is a slip of the hand.
const SHORTEST: f64 = 1.2;
/// A bend of 45 degrees costs as much as being one em off the stroke for this many em.
const BEND: f64 = 6.0;
/// A shape that fills this much of its hull is convex.
const CONVEX: f64 = 0.9;

/// The cheapest path to one sample that ends in each direction, and its cost.
type Arrivals = [Option<(f64, Vec<Point>)>; 8];

/// `step` is the angle between the style's directions, in eighths of a circle.
pub(super) fn schematic(points: &[Point], step: i32, em: f64) -> Vec<Point> {
    let is_closed = points[0] == points[points.len() - 1];
    if is_closed
        && polyline::area(points).abs() > CONVEX * polyline::area(&polyline::hull(points, 0.0))
    {
        return polygon(points, step, em);
    }
    let corners = (0..)
        .map(|doubling| polyline::simplified(points, 0.3 * em * 2f64.powi(doubling)))
        .find(|corners| corners.len() <= SAMPLES)
        .unwrap_or_default();
    let spacing = (polyline::length(&corners) / SAMPLES as f64).max(SHORTEST * em);
    let along = |leg: kurbo::Line| {
        let count = (leg.p0.distance(leg.p1) / spacing).ceil().max(1.0);
        (1..=count as u32).map(move |part| leg.p0.lerp(leg.p1, f64::from(part) / count))
    };
    let samples: Vec<Point> =
        [corners[0]].into_iter().chain(polyline::segments(&corners).flat_map(along)).collect();
    let mut best: Vec<Arrivals> = vec![Default::default(); samples.len()];
    best[0] = std::array::from_fn(|_| Some((0.0, vec![samples[0]])));
    for (from, to) in (1..samples.len()).flat_map(|to| (0..to).map(move |from| (from, to))) {
        for (heading, (cost, path)) in Direction::all()
            .zip(best[from].clone())
            .filter_map(|(heading, best)| Some((heading, best?)))
        {
            let is_exact = is_closed && to + 1 == samples.len();
            for legs in doglegs(
                samples[to] - path[path.len() - 1],
                step,
                if is_exact { 1e-6 } else { SHORTEST } * em,
            ) {
                let (mut longer, mut heading, mut cost) = (path.clone(), heading, cost);
                for leg in legs {
                    cost += BEND * heading.turn_to(Direction::nearest(leg)).pow(2) as f64;
                    heading = Direction::nearest(leg);
                    longer.push(longer[longer.len() - 1] + leg);
                }
                let off = |&at: &Point| {
                    polyline::segments(&longer[path.len() - 1..])
                        .map(|leg| polyline::distance_to(leg, at))
                        .fold(at.distance(path[path.len() - 1]), f64::min)
                        / em
                };
                cost += samples[from + 1..=to].iter().map(|at| off(at).powi(2)).sum::<f64>()
                    * spacing
                    / em;
                let known = &mut best[to][heading.index()];
                if known.as_ref().is_none_or(|known| cost < known.0) {
                    *known = Some((cost, longer));
                }
            }
        }
    }
    let paths = best.pop().into_iter().flatten().flatten();
    paths
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(corners, |(_, path)| polyline::simplified(&path, 1e-3 * em))
}

/// The two ways to go so far in two neighbouring directions. A leg under the `least` length is left out.
fn doglegs(way: Vec2, step: i32, least: f64) -> [Vec<Vec2>; 2] {
    let eighths = way.atan2() / std::f64::consts::FRAC_PI_4;
    let first = Direction::EAST.turned(step * (eighths / f64::from(step)).floor() as i32);
    let (a, b) = (first.unit(), first.turned(step).unit());
    let legs = [way.cross(b) / a.cross(b) * a, a.cross(way) / a.cross(b) * b];
    match legs.map(|leg| leg.hypot() >= least) {
        [true, true] => [legs.to_vec(), vec![legs[1], legs[0]]],
        _ => [a, b]
            .map(|only| Vec::from_iter((way.dot(only) >= least).then(|| way.dot(only) * only))),
    }
}

/// The polygon round a convex ring, drawn in to the same area. Its last point is its first.
fn polygon(ring: &[Point], step: i32, em: f64) -> Vec<Point> {
    let middle = bounds(ring.iter().copied()).center();
    let reach = Octagon::hull(ring.iter().map(|&at| at - middle));
    let corner = |side: Direction| {
        let (a, b) = (side.unit(), side.turned(step).unit());
        middle
            + (f64::from(reach[side.turned(step)]) * a.turn_90()
                - f64::from(reach[side]) * b.turn_90())
                / a.cross(b)
    };
    let mut corners: Vec<Point> = Direction::all().step_by(step as usize).map(corner).collect();
    corners.dedup_by(|a, b| a.distance(*b) < 1e-3 * em);
    let shrinking =
        Affine::scale_about((polyline::area(ring) / polyline::area(&corners)).abs().sqrt(), middle);
    corners.iter().chain(corners.first()).map(|&at| shrinking * at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shaky_corner_gets_one_bend_and_a_circle_eight_equal_sides() {
        let shaky =
            [(0.0, 0.0), (5.0, 0.3), (10.0, -0.2), (14.0, 4.3), (20.0, 9.8)].map(Point::from);
        let path = schematic(&shaky, 1, 1.0);
        assert_eq!(path.len(), 3, "{path:?}");
        assert!(
            polyline::segments(&path)
                .all(|leg| Direction::matching(leg.p1 - leg.p0, 1e-6).is_some())
        );
        let circle: Vec<Point> = (0..=64)
            .map(|step| {
                (20.0 * Vec2::from_angle(f64::from(step % 64) * std::f64::consts::TAU / 64.0))
                    .to_point()
            })
            .collect();
        let sides: Vec<f64> = polyline::segments(&schematic(&circle, 1, 1.0))
            .map(|side| side.p0.distance(side.p1))
            .collect();
        assert!(sides.len() == 8 && sides.iter().all(|side| (side - sides[0]).abs() < 1e-3));
    }
}
