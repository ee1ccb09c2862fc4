//! Finds the shapes that are placed whole instead of being routed: those that part no stations, and
//! are too small or too plain for the lattice to add anything.

use kurbo::{Affine, Point, Rect, Vec2};

use crate::geometry::{Nearby, bounds, polyline};
use crate::model::LayoutStyle;
use crate::solve::borders::{Border, Borders, Walls};
use crate::solve::weights::distances::UNSEEN;

/// The lattice can draw nothing that is less than this many em across.
pub(super) const SMALLEST: f64 = 2.5;
/// A ring of up to this many em is plain if it comes within an em of all its hull.
const LARGEST_PLAIN: f64 = 8.0;
/// A hull's corners lie on a grid of this many steps across, so that it has no tiny sides.
const HULL_STEPS: f64 = 24.0;

/// Where a border of a small shape lies.
#[derive(Clone, Default)]
pub(super) struct Placed {
    pub(super) points: Vec<Point>,
    /// Whether it is drawn in the map's style, and not with its own outline.
    pub(super) is_hull: bool,
    /// The first border of its shape, which it has moved with.
    pub(super) outermost: usize,
}

/// Borders that move as one: a pond, or a park with all that lies in it.
#[derive(Clone)]
pub(super) struct SmallShape {
    /// The outermost is first.
    pub(super) borders: Vec<usize>,
    /// As it was drawn.
    pub(super) bounds: Rect,
    /// Whether it was drawn across a track.
    pub(super) is_on_track: bool,
    /// Whether the first border is a plain ring, which is drawn as its hull.
    is_plain: bool,
}

impl SmallShape {
    /// The largest first. `em` is on the page.
    pub(super) fn find(
        borders: &Borders,
        sketch: &Walls,
        em: f64,
        style: LayoutStyle,
        may_be_placed: impl Fn(usize) -> bool,
    ) -> Vec<Self> {
        let (all, walls) = (&borders.all, sketch.indexed());
        let stations: Vec<Point> = sketch.stations.iter().flatten().copied().collect();
        let near = Nearby::points(stations.iter().copied());
        let candidate = |members: Vec<usize>| {
            let own = || members.iter().map(|&border| &all[border]);
            let area = bounds(own().flat_map(|border| border.path.points()).copied());
            let is_ring = all[members[0]].is_ring();
            let is_held = |border: &Border| {
                let holds = |station: usize| !is_ring || encloses(border, stations[station]);
                border.ends().any(|joint| borders.joints[joint])
                    || !walls.gates(&border.path, is_ring).is_empty()
                    || near.visit(area, 0.0).any(holds)
            };
            let is_free = area.size().max_side() < LARGEST_PLAIN * em
                && members.iter().all(|&border| may_be_placed(border))
                && !own().any(is_held);
            let points = all[members[0]].path.points();
            is_free.then(|| Self {
                is_plain: is_ring && is_plain(points, style, em),
                is_on_track: own().any(|border| !walls.crossed(&border.path).is_empty()),
                bounds: area,
                borders: members.clone(),
            })
        };
        let groups = borders.joined(false).into_lists();
        let mut candidates: Vec<Self> = groups.into_iter().filter_map(candidate).collect();
        candidates.sort_by(|a, b| b.size().total_cmp(&a.size()));

        let (mut shapes, mut index) = (Vec::<Self>::new(), Nearby::default());
        for own in candidates {
            let middle = own.bounds.center();
            let is_host = |&host: &usize| {
                let outer = &all[shapes[host].borders[0]];
                outer.is_ring() && encloses(outer, middle)
            };
            match index.around(middle, 0.0).into_iter().find(is_host) {
                Some(host) => {
                    shapes[host].borders.extend(own.borders);
                    shapes[host].is_on_track |= own.is_on_track;
                }
                None if own.is_plain || own.size() < SMALLEST * em => {
                    index.insert(shapes.len(), own.bounds);
                    shapes.push(own);
                }
                None => {}
            }
        }
        shapes
    }

    pub(super) fn size(&self) -> f64 {
        self.bounds.size().max_side()
    }

    /// Each of its borders, where a motion takes it.
    pub(super) fn placed(
        &self,
        borders: &Borders,
        motion: Affine,
        style: LayoutStyle,
    ) -> Vec<Placed> {
        let course = |(place, &border): (usize, &usize)| {
            let drawn = borders[border].path.points().iter();
            let moved: Vec<Point> = drawn.map(|&at| motion * at).collect();
            let is_hull = place == 0 && self.is_plain && style != LayoutStyle::Curvilinear;
            let points = if is_hull { hull(&moved, style, UNSEEN) } else { moved };
            Placed { points, is_hull, outermost: self.borders[0] }
        };
        self.borders.iter().enumerate().map(course).collect()
    }
}

fn encloses(ring: &Border, at: Point) -> bool {
    polyline::encloses(ring.path.points(), at)
}

fn is_plain(ring: &[Point], style: LayoutStyle, tolerance: f64) -> bool {
    let ring = polyline::simplified(ring, 0.1 * tolerance);
    polyline::departure(&ring, &hull(&ring, style, 0.0)) < tolerance
}

/// The box round some points with its corners cut off, as a ring. An orthogonal map keeps the corners.
fn hull(points: &[Point], style: LayoutStyle, least_step: f64) -> Vec<Point> {
    let tight = bounds(points.iter().copied());
    let step = (tight.size().max_side() / HULL_STEPS).max(least_step);
    let steps = |length: f64| (length / step - 1e-6).ceil().max(1.0);
    let (across, down) = (steps(tight.width()), steps(tight.height()));
    let origin = tight.center() - (0.5 * across * step, 0.5 * down * step);
    let cut = |x: f64, y: f64| {
        let gaps = points.iter().map(|&at| (at - origin) / step - Vec2::new(x, y));
        let least = gaps.map(|gap| gap.x.abs() + gap.y.abs()).fold(across.min(down), f64::min);
        if style == LayoutStyle::Orthogonal { 0.0 } else { least.floor() }
    };
    let [a, b, c, d] = [cut(0.0, 0.0), cut(across, 0.0), cut(across, down), cut(0.0, down)];
    // Where the box is wider than the points, two cuts could pass each other.
    let b = b.min(across - a);
    let c = c.min(down - b);
    let d = d.min(across - c).min(down - a);
    let top_and_right = [(a, 0.0), (across - b, 0.0), (across, b), (across, down - c)];
    let bottom_and_left = [(across - c, down), (d, down), (0.0, down - d), (0.0, a), (a, 0.0)];
    let mut ring = [&top_and_right[..], &bottom_and_left].concat();
    ring.dedup();
    ring.into_iter().map(|(x, y)| origin + (x * step, y * step)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Direction;

    #[test]
    fn a_hull_is_octilinear_and_holds_its_points() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (count, height) = (random.usize(3..9), random.f64());
            let points: Vec<Point> =
                (0..count).map(|_| Point::new(random.f64(), height * random.f64())).collect();
            let ring = hull(&points, LayoutStyle::Octilinear, 0.0);
            assert_eq!(ring.first(), ring.last());
            for side in polyline::segments(&ring) {
                let way = side.p1 - side.p0;
                assert!(Direction::matching(way, 1e-6).is_some(), "{ring:?}");
                assert!(points.iter().all(|&at| way.cross(at - side.p0) > -1e-6), "{points:?}");
            }
        }
    }
}
