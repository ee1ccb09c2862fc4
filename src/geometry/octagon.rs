//! Convex shapes known by how far they reach in each of the eight directions.
//!
//! Octilinear segments, boxes and boxes tilted by 45 degrees are all exactly such shapes, and
//! eight `f32` values make the overlap test a few vector instructions.

use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::{Add, Index, Mul, Sub};

use kurbo::{Point, Rect, Vec2};

use super::direction::Direction;

/// One value for each direction: a shape's reach, or the gap between two shapes along it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Octagon(pub(crate) [f32; 8]);

// Unlike `f32::max`, this compiles to one instruction.
#[inline]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl Octagon {
    /// What a circle round the origin reaches.
    pub(crate) const fn disc(radius: f32) -> Self {
        Self([radius; 8])
    }

    #[inline]
    pub(crate) fn point(at: Vec2) -> Self {
        let (x, y) = (at.x as f32, at.y as f32);
        let (falling, rising) = ((x + y) * FRAC_1_SQRT_2, (y - x) * FRAC_1_SQRT_2);
        Self([x, falling, y, rising, -x, -falling, -y, -rising])
    }

    #[inline]
    pub(crate) fn segment(from: Vec2, to: Vec2) -> Self {
        Self::point(from).union(Self::point(to))
    }

    pub(crate) fn line(line: kurbo::Line) -> Self {
        Self::segment(line.p0.to_vec2(), line.p1.to_vec2())
    }

    pub(crate) fn hull(points: impl IntoIterator<Item = Vec2>) -> Self {
        points.into_iter().map(Self::point).reduce(Self::union).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn rect(Rect { x0, y0, x1, y1 }: Rect) -> Self {
        let falling = Self::segment(Vec2::new(x0, y0), Vec2::new(x1, y1));
        falling.union(Self::segment(Vec2::new(x1, y0), Vec2::new(x0, y1)))
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self(from_fn(|k| larger(self.0[k], other.0[k])))
    }

    /// The shape turned half a circle about the origin.
    #[inline]
    pub(crate) fn flipped(self) -> Self {
        Self(from_fn(|k| self.0[(k + 4) & 7]))
    }

    /// How far `other` lies beyond this shape in each direction.
    #[inline]
    pub(crate) fn gaps_to(self, other: Self) -> Self {
        let far = other.flipped();
        Self(from_fn(|k| -far.0[k] - self.0[k]))
    }

    /// The distance to `other` along the best direction; negative if they overlap.
    #[inline]
    pub(crate) fn gap_to(self, other: Self) -> f32 {
        self.gaps_to(other).largest()
    }

    #[inline]
    pub(crate) fn largest(self) -> f32 {
        let half: [f32; 4] = from_fn(|k| larger(self.0[k], self.0[k + 4]));
        larger(larger(half[0], half[2]), larger(half[1], half[3]))
    }

    /// The direction with the largest value; the first of equals.
    pub(crate) fn best_direction(self) -> Direction {
        Direction::from_index(
            (1..8).fold(0, |best, k| if self.0[k] > self.0[best] { k } else { best }),
        )
    }

    /// The reach along any unit vector, from the two directions on either side of it.
    pub(crate) fn reach(self, along: Vec2) -> f64 {
        let (x, y) = (along.x.abs(), along.y.abs());
        let straight = match (x > y, along.x > 0.0, along.y > 0.0) {
            (true, true, _) => 0,
            (true, false, _) => 4,
            (false, _, true) => 2,
            (false, _, false) => 6,
        };
        let diagonal = [[5, 3], [7, 1]][usize::from(along.x > 0.0)][usize::from(along.y > 0.0)];
        (x - y).abs() * f64::from(self.0[straight])
            + x.min(y) * std::f64::consts::SQRT_2 * f64::from(self.0[diagonal])
    }

    pub(crate) fn bounds(self) -> Rect {
        let [east, _, south, _, west, _, north, _] = self.0.map(f64::from);
        Rect::new(-west, -north, east, south)
    }

    pub(crate) fn centre(self) -> Point {
        self.bounds().center()
    }
}

impl Index<Direction> for Octagon {
    type Output = f32;

    fn index(&self, direction: Direction) -> &f32 {
        &self.0[direction.index()]
    }
}

/// The Minkowski sum.
impl Add for Octagon {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl Sub for Octagon {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl Mul<f32> for Octagon {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f32) -> Self {
        Self(self.0.map(|reach| reach * factor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_between_parallel_diagonals_is_their_distance() {
        let a = Octagon::segment(Vec2::new(0.0, 0.0), Vec2::new(4.0, 4.0));
        let b = Octagon::segment(Vec2::new(2.0, 0.0), Vec2::new(6.0, 4.0));
        assert!((a.gap_to(b) - 2f32.sqrt()).abs() < 1e-5);
        let across = Octagon::segment(Vec2::new(0.0, 2.0), Vec2::new(4.0, 2.0));
        assert!(a.gap_to(across) < 0.0);
    }

    #[test]
    fn a_box_reaches_its_corner_along_any_bearing() {
        let shape = Octagon::rect(Rect::new(-1.0, -2.0, 3.0, 0.5));
        for step in 0..36 {
            let along = Vec2::from_angle(f64::from(step * 10).to_radians());
            let corner = (3.0 * along.x).max(-along.x) + (0.5 * along.y).max(-2.0 * along.y);
            assert!((shape.reach(along) - corner).abs() < 1e-5, "at {step}");
        }
    }
}
