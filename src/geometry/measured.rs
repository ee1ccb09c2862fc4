//! A run of straight steps, measured along its length.

use kurbo::{Line, Point, Vec2};

/// A polyline with at least one step, and no step of zero length.
#[derive(Clone, Debug)]
pub(crate) struct MeasuredPolyline {
    points: Vec<Point>,
    /// The distance from the start to each point.
    along: Vec<f64>,
}

impl MeasuredPolyline {
    /// `None` if the points go nowhere, or are not finite.
    pub(crate) fn new(mut points: Vec<Point>) -> Option<Self> {
        points.dedup_by(|a, b| a.distance(*b) < 1e-9);
        let mut along = vec![0.0];
        for (index, pair) in points.windows(2).enumerate() {
            along.push(along[index] + pair[0].distance(pair[1]));
        }
        (points.len() > 1 && along[points.len() - 1].is_finite()).then_some(Self { points, along })
    }

    pub(crate) fn points(&self) -> &[Point] {
        &self.points
    }

    pub(crate) fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    pub(crate) fn steps(&self) -> impl Iterator<Item = Line> + '_ {
        self.points.windows(2).map(|pair| Line::new(pair[0], pair[1]))
    }

    pub(crate) fn step(&self, index: usize) -> Line {
        Line::new(self.points[index], self.points[index + 1])
    }

    /// How far along the course a point on the given step lies.
    pub(crate) fn along(&self, step: usize, at: Point) -> f64 {
        (self.along[step] + self.points[step].distance(at)).min(self.along[step + 1])
    }

    fn step_at(&self, along: f64) -> usize {
        self.along.partition_point(|&start| start <= along).clamp(1, self.points.len() - 1) - 1
    }

    pub(crate) fn at(&self, along: f64) -> Point {
        let step = self.step_at(along);
        self.points[step] + self.heading(along) * (along - self.along[step])
    }

    /// The unit direction of travel.
    pub(crate) fn heading(&self, along: f64) -> Vec2 {
        let step = self.step(self.step_at(along));
        (step.p1 - step.p0).normalize()
    }

    /// The part between two distances, in the order they are given.
    pub(crate) fn part(&self, from: f64, to: f64) -> Vec<Point> {
        let (low, high) = (from.min(to), from.max(to));
        let inner = &self.points[self.step_at(low) + 1..=self.step_at(high).max(self.step_at(low))];
        let mut points = [&[self.at(low)], inner, &[self.at(high)]].concat();
        if from > to {
            points.reverse();
        }
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(pairs: &[(f64, f64)]) -> Vec<Point> {
        pairs.iter().map(|&pair| pair.into()).collect()
    }

    #[test]
    fn a_part_keeps_its_corners_and_its_direction() {
        let course =
            MeasuredPolyline::new(points(&[(0., 0.), (10., 0.), (10., 0.), (10., 10.)])).unwrap();
        assert_eq!(course.part(15.0, 5.0), points(&[(10., 5.), (10., 0.), (5., 0.)]));
        assert_eq!(course.part(1.0, 2.0), points(&[(1., 0.), (2., 0.)]));
    }
}
