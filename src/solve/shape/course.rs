//! The octilinear polyline that a corridor follows. It never turns by more than a right angle.

use kurbo::{Point, Vec2};

use crate::geometry::Direction;

/// More straight stretches than this make a corridor too wiggly to want.
pub(super) const MOST_LEGS: usize = 8;
/// Differences below this, in station spacings, are rounding.
pub(super) const TOLERANCE: f64 = 2e-3;

/// Straight stretches, each a direction and a number of lattice steps. Empty while unrouted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Course {
    count: u8,
    directions: [Direction; MOST_LEGS],
    steps: [f32; MOST_LEGS],
    /// From each joint to where the legs begin, beyond a turnout that the last map had there.
    setbacks: [(f32, f32); 2],
}

/// How many steps along `direction` make up `offset`, if it is parallel.
pub(super) fn steps_along(direction: Direction, offset: Vec2) -> Option<f64> {
    let step = direction.step();
    (step.cross(offset).abs() < TOLERANCE).then(|| step.dot(offset) / step.hypot2())
}

/// How many steps along each of two directions make up `offset`, unless they are parallel.
pub(super) fn split_along(first: Direction, second: Direction, offset: Vec2) -> Option<(f64, f64)> {
    let area = first.step().cross(second.step());
    (area != 0.0).then(|| (offset.cross(second.step()) / area, first.step().cross(offset) / area))
}

impl Course {
    /// Joins and drops legs as needed. `None` if one runs backwards, or a turn is over 90 degrees.
    pub(super) fn new(legs: impl IntoIterator<Item = (Direction, f64)>) -> Option<Self> {
        let mut course = Self::default();
        for (direction, steps) in legs {
            let count = course.len();
            let turn = count.checked_sub(1).map(|last| course.directions[last].turn_to(direction));
            if steps.abs() < TOLERANCE {
                continue;
            } else if steps < 0.0 || turn > Some(2) {
                return None;
            } else if turn == Some(0) {
                course.steps[count - 1] += steps as f32;
            } else {
                *course.directions.get_mut(count)? = direction;
                course.steps[count] = steps as f32;
                course.count += 1;
            }
        }
        (course.count > 0).then_some(course)
    }

    /// The course through some points, if it is octilinear.
    pub(super) fn through(points: &[Point]) -> Option<Self> {
        let leg = |pair: &[Point]| {
            let offset = pair[1] - pair[0];
            let direction = Direction::nearest(offset);
            Some((direction, steps_along(direction, offset)?))
        };
        Self::new(points.windows(2).map(leg).collect::<Option<Vec<_>>>()?)
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { steps: self.steps.map(|steps| steps * factor as f32), ..self }
    }

    pub(super) fn set_back(self, setbacks: [Vec2; 2]) -> Self {
        Self { setbacks: setbacks.map(|by| (by.x as f32, by.y as f32)), ..self }
    }

    pub(super) fn setback(&self, end: usize) -> Vec2 {
        Vec2::new(self.setbacks[end].0.into(), self.setbacks[end].1.into())
    }

    pub(super) fn len(&self) -> usize {
        usize::from(self.count)
    }

    pub(super) fn directions(&self) -> &[Direction] {
        &self.directions[..self.len()]
    }

    pub(super) fn leg(&self, index: usize) -> (Direction, f64) {
        (self.directions[index], f64::from(self.steps[index]))
    }

    pub(super) fn legs(&self) -> impl Iterator<Item = (Direction, f64)> + Clone + '_ {
        (0..self.len()).map(|index| self.leg(index))
    }

    /// From its first joint to its last.
    pub(super) fn offset(&self) -> Vec2 {
        let legs: Vec2 = self.legs().map(|(direction, steps)| steps * direction.step()).sum();
        self.setback(0) + legs - self.setback(1)
    }

    /// The ends of its legs, given its first joint.
    pub(super) fn corners(&self, joint: Point) -> impl Iterator<Item = Point> {
        let start = joint + self.setback(0);
        let corners = self.legs().scan(start, |at, (direction, steps)| {
            *at += steps * direction.step();
            Some(*at)
        });
        [start].into_iter().chain(corners)
    }

    pub(super) fn length(&self) -> f64 {
        self.legs().map(|(direction, steps)| steps * direction.step_length()).sum()
    }

    /// The place so far along it, given its first joint.
    pub(super) fn point_at(&self, joint: Point, mut along: f64) -> Point {
        self.legs().fold(joint + self.setback(0), |at, (direction, steps)| {
            let taken = along.min(steps * direction.step_length());
            along -= taken;
            at + taken * direction.unit()
        })
    }

    /// The direction in which it leaves the joint at one of its ends.
    pub(super) fn port(&self, end: usize) -> Option<Direction> {
        let directions = self.directions();
        if end == 0 {
            directions.first().copied()
        } else {
            directions.last().map(|last| last.opposite())
        }
    }

    /// How far from the joint at one end it first bends, and by how many eighths clockwise as it leaves.
    pub(super) fn first_bend(&self, end: usize) -> Option<(f32, i32)> {
        let last = self.len().checked_sub(1).filter(|&last| last > 0)?;
        let [near, far] = if end == 0 { [0, 1] } else { [last, last - 1] };
        let way = self.directions[near];
        Some((self.steps[near] * way.step_length() as f32, way.eighths_to(self.directions[far])))
    }

    /// The same directions spanning `offset`: two legs, tried from `first` on, take up the change.
    pub(super) fn refitted(&self, offset: Vec2, first: usize) -> Option<Self> {
        let (count, change) = (self.len(), offset - self.offset());
        let changed = |changes: [(usize, f64); 2]| {
            let extra =
                |leg: usize| changes.iter().filter(|c| c.0 == leg).map(|c| c.1).sum::<f64>();
            Self::new(
                self.legs()
                    .enumerate()
                    .map(|(leg, (direction, steps))| (direction, steps + extra(leg))),
            )
            .map(|course| Self { setbacks: self.setbacks, ..course })
        };
        for a in (0..count).map(|index| (index + first) % count) {
            if let Some(steps) = steps_along(self.directions[a], change) {
                if let Some(course) = changed([(a, steps), (a, 0.0)]) {
                    return Some(course);
                }
                continue;
            }
            for b in (1..count).map(|index| (index + a) % count) {
                let split = split_along(self.directions[a], self.directions[b], change);
                if let Some(course) = split.and_then(|(on_a, on_b)| changed([(a, on_a), (b, on_b)]))
                {
                    return Some(course);
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refitting_keeps_directions_and_reaches_the_new_end() {
        let course =
            Course::new([(Direction::EAST, 2.0), (Direction::EAST.turned(1), 3.0)]).unwrap();
        let refitted = course.refitted(Vec2::new(7.5, 1.0), 0).unwrap();
        assert_eq!(refitted.directions(), course.directions());
        assert_eq!(refitted.offset(), Vec2::new(7.5, 1.0));
        assert_eq!(course.refitted(Vec2::new(7.5, -1.0), 0), None);
    }

    #[test]
    fn a_hairpin_is_no_course() {
        assert_eq!(Course::new([(Direction::EAST, 2.0), (Direction::EAST.turned(3), 1.0)]), None);
    }
}
