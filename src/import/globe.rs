//! From longitude and latitude to a flat page.

use kurbo::Point;
use nalgebra::Vector3;

use crate::geometry::median;

const EARTH_RADIUS_METRES: f64 = 6_371_000.0;

/// A stereographic projection about a network's own middle. It keeps every angle, so bearings are
/// true, and it has no seam at the 180th meridian.
#[derive(Clone, Copy, Debug)]
pub(super) struct Projection {
    middle: Vector3<f64>,
    east: Vector3<f64>,
    north: Vector3<f64>,
}

fn on_sphere(degrees: Point) -> Vector3<f64> {
    let (longitude, latitude) = (degrees.x.to_radians(), degrees.y.to_radians());
    Vector3::new(latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin())
}

/// Whether a point can be a longitude and a latitude.
pub(super) fn is_degrees(at: Point) -> bool {
    at.x.abs() <= 360.0 && at.y.abs() <= 90.0
}

/// The longitude and latitude of a point of the web maps' Mercator projection.
pub(super) fn from_web_mercator(at: Point) -> Point {
    const EQUATORIAL_RADIUS_METRES: f64 = 6_378_137.0;
    let radians = at.to_vec2() / EQUATORIAL_RADIUS_METRES;
    Point::new(radians.x.to_degrees(), radians.y.sinh().atan().to_degrees())
}

impl Projection {
    pub(super) fn about(degrees: impl IntoIterator<Item = Point>) -> Self {
        const TINY: f64 = 1e-9;
        // A stop on another continent must not pull it away.
        let all: Vec<Vector3<f64>> = degrees.into_iter().map(on_sphere).collect();
        let middle =
            Vector3::from_fn(|axis, _| median(all.iter().map(|at| at[axis])).unwrap_or(0.0));
        let middle = middle.try_normalize(TINY).unwrap_or_else(Vector3::x);
        let east = Vector3::z().cross(&middle).try_normalize(TINY).unwrap_or_else(Vector3::y);
        Self { middle, east, north: middle.cross(&east) }
    }

    /// Metres from the middle, with y down.
    pub(super) fn metres(&self, degrees: Point) -> Point {
        /// Keeps the far side of the earth at a finite distance.
        const LEAST_DIVISOR: f64 = 0.01;
        let at = on_sphere(degrees);
        let scale = 2.0 * EARTH_RADIUS_METRES / (1.0 + at.dot(&self.middle)).max(LEAST_DIVISOR);
        Point::new(scale * at.dot(&self.east), -scale * at.dot(&self.north))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn far_north_a_degree_of_longitude_is_short_and_the_date_line_is_no_seam() {
        let (west, east) = (Point::new(179.99, 60.0), Point::new(-179.99, 60.0));
        let projection = Projection::about([west, east]);
        let step = projection.metres(east) - projection.metres(west);
        assert!((step.x - 1112.0).abs() < 2.0 && step.y.abs() < 1.0, "{step:?}");
        assert!(projection.metres(Point::new(180.0, 60.01)).y < -1100.0);
    }
}
