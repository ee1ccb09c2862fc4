//! The eight directions of an octilinear map.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, SQRT_2};

use kurbo::Vec2;

/// A multiple of 45 degrees, clockwise from east as the page's y runs down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Direction(u8);

const STEPS: [(i32, i32); 8] =
    [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

const fn scaled_steps(diagonal: f64) -> [Vec2; 8] {
    let mut vectors = [Vec2::ZERO; 8];
    let mut index = 0;
    while index < 8 {
        let scale = if index % 2 == 1 { diagonal } else { 1.0 };
        vectors[index] = Vec2::new(STEPS[index].0 as f64 * scale, STEPS[index].1 as f64 * scale);
        index += 1;
    }
    vectors
}

const STEP_VECTORS: [Vec2; 8] = scaled_steps(1.0);
const UNIT_VECTORS: [Vec2; 8] = scaled_steps(FRAC_1_SQRT_2);

impl Direction {
    pub(crate) const COUNT: usize = 8;
    pub(crate) const EAST: Self = Self(0);
    pub(crate) const SOUTH: Self = Self(2);
    pub(crate) const WEST: Self = Self(4);
    pub(crate) const NORTH: Self = Self(6);

    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        (0..8).map(Self)
    }

    /// The direction that many eighths of a circle from east.
    pub(crate) fn from_index(index: usize) -> Self {
        Self((index & 7) as u8)
    }

    pub(crate) fn nearest(vector: Vec2) -> Self {
        /// The tangent of half the angle between two directions.
        const HALFWAY: f64 = SQRT_2 - 1.0;
        let (x, y) = (vector.x.abs(), vector.y.abs());
        let in_quadrant = i32::from(y > HALFWAY * x) + i32::from(HALFWAY * y > x);
        let in_half = if vector.x < 0.0 { 4 - in_quadrant } else { in_quadrant };
        Self::EAST.turned(if vector.y < 0.0 { -in_half } else { in_half })
    }

    /// The direction that `vector` is within `tolerance` radians of, if any.
    pub(crate) fn matching(vector: Vec2, tolerance: f64) -> Option<Self> {
        let nearest = Self::nearest(vector);
        let along = nearest.unit();
        (along.cross(vector).abs() < tolerance * along.dot(vector)).then_some(nearest)
    }

    pub(crate) fn index(self) -> usize {
        usize::from(self.0 & 7)
    }

    /// The same number for a direction and its opposite: level, falling, upright, rising.
    pub(crate) fn axis(self) -> usize {
        usize::from(self.0 & 3)
    }

    pub(crate) fn is_diagonal(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn turned(self, eighths: i32) -> Self {
        Self(((i32::from(self.0) + eighths) & 7) as u8)
    }

    pub(crate) fn opposite(self) -> Self {
        self.turned(4)
    }

    /// Eighths of a circle to `other`, clockwise: 0 to 7.
    pub(crate) fn clockwise_to(self, other: Self) -> usize {
        usize::from(other.0.wrapping_sub(self.0) & 7)
    }

    /// Eighths of a circle to `other`, the short way: 0 to 4.
    pub(crate) fn turn_to(self, other: Self) -> usize {
        let clockwise = self.clockwise_to(other);
        clockwise.min(8 - clockwise)
    }

    /// The eighths of a circle to another, from -4 to 3, clockwise.
    pub(crate) fn eighths_to(self, other: Self) -> i32 {
        (self.clockwise_to(other) as i32 + 4) % 8 - 4
    }

    /// The widest gap between neighbours, in eighths, if all are known and different and go once
    /// round clockwise.
    #[inline]
    pub(crate) fn widest_gap<Known: Copy + Into<Option<Self>>>(ways: &[Known]) -> Option<usize> {
        let mut before: Self = (*ways.last()?).into()?;
        let (mut round, mut widest) = (0, 0);
        for &way in ways {
            let way: Self = way.into()?;
            let gap = before.turned(1).clockwise_to(way) + 1;
            (round, widest, before) = (round + gap, widest.max(gap), way);
        }
        (round == 8).then_some(widest)
    }

    pub(crate) fn angle(self) -> f64 {
        f64::from(self.0) * FRAC_PI_4
    }

    pub(crate) fn unit(self) -> Vec2 {
        UNIT_VECTORS[self.index()]
    }

    /// The way to the next point of a square lattice.
    pub(crate) fn step(self) -> Vec2 {
        STEP_VECTORS[self.index()]
    }

    pub(crate) fn lattice_step(self) -> (i32, i32) {
        STEPS[self.index()]
    }

    pub(crate) fn step_length(self) -> f64 {
        if self.is_diagonal() { SQRT_2 } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_direction_is_that_of_the_rounded_bearing() {
        for degrees in -180..180 {
            let way = 3.0 * Vec2::from_angle(f64::from(degrees).to_radians());
            assert_eq!(
                Direction::nearest(way),
                Direction::EAST.turned((f64::from(degrees) / 45.0).round() as i32)
            );
        }
        assert_eq!(Direction::nearest(Vec2::ZERO), Direction::EAST);
    }
}
