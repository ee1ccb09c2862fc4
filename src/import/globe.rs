//! From longitude and latitude to a flat page.

use kurbo::Point;

use crate::geometry::median;

const EARTH_RADIUS_METRES: f64 = 6_371_000.0;

/// A stereographic projection about a network's own middle. It keeps every angle, so bearings are
/// true, and it has no seam at the 180th meridian.
#[derive(Clone, Copy, Debug)]
pub(super) struct Projection {
    /// The middle's, in radians.
    longitude: f64,
    latitude: f64,
}

/// From the earth's centre towards a longitude and a latitude in radians.
fn on_sphere(longitude: f64, latitude: f64) -> [f64; 3] {
    [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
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
        let towards = |at: Point| on_sphere(at.x.to_radians(), at.y.to_radians());
        let all: Vec<[f64; 3]> = degrees.into_iter().map(towards).collect();
        // A stop on another continent must not pull it away.
        let [x, y, z] = [0, 1, 2].map(|axis| median(all.iter().map(|at| at[axis])).unwrap_or(0.0));
        Self { longitude: y.atan2(x), latitude: z.atan2(x.hypot(y)) }
    }

    /// Metres from the middle, with y down.
    pub(super) fn metres(&self, degrees: Point) -> Point {
        /// Keeps the far side of the earth at a finite distance.
        const LEAST_DIVISOR: f64 = 0.01;
        let [out, east, up] =
            on_sphere(degrees.x.to_radians() - self.longitude, degrees.y.to_radians());
        let (sine, cosine) = self.latitude.sin_cos();
        let (near, north) = (cosine * out + sine * up, cosine * up - sine * out);
        let scale = 2.0 * EARTH_RADIUS_METRES / (1.0 + near).max(LEAST_DIVISOR);
        Point::new(scale * east, -scale * north)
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
