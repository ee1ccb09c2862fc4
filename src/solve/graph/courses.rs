//! What of a track's sketched course matters to the layout.
//!
//! It keeps the fewest waypoints, greedily, with which each track still passes everything on the
//! same side.

use kurbo::{Line, Point};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::SNAP;
use crate::geometry::{Direction, bounds, polyline};
use crate::model::{ByTrack, Network, TrackId};

/// Wobbles smaller than this share of a usual track are the hand's, not the designer's.
const WOBBLE: f64 = 0.015;

/// A station or waypoint, and the track that it is a waypoint of.
type Landmark = GeomWithData<[f64; 2], Option<TrackId>>;

/// Each track's course with only the waypoints that take it round something.
///
/// Cutting a corner whose triangle holds no other point can add no crossing.
pub(super) fn essential(network: &Network) -> ByTrack<Vec<Point>> {
    let wobble = WOBBLE * network.usual_length();
    let mut courses: ByTrack<Vec<Point>> = network
        .tracks
        .iter()
        .map(|track| polyline::simplified(&network.course(track), wobble))
        .collect();
    let stations = network.stations.iter().map(|at| Landmark::new([at.x, at.y], None));
    let waypoints = courses.iter_enumerated().flat_map(|(track, course)| {
        course[1..course.len() - 1].iter().map(move |at| Landmark::new([at.x, at.y], Some(track)))
    });
    let mut landmarks: RTree<Landmark> = RTree::bulk_load(stations.chain(waypoints).collect());
    // Removing a waypoint can free another.
    let mut before = usize::MAX;
    while landmarks.size() < std::mem::replace(&mut before, landmarks.size()) {
        for (track, course) in courses.iter_mut_enumerated() {
            for index in (1..course.len() - 1).rev() {
                let corner = [course[index - 1], course[index], course[index + 1]];
                if !is_held(corner, &landmarks, wobble) {
                    let at = course.remove(index);
                    landmarks.remove(&Landmark::new([at.x, at.y], Some(track)));
                }
            }
        }
    }
    courses
}

fn is_held(corner: [Point; 3], landmarks: &RTree<Landmark>, wobble: f64) -> bool {
    let [before, tip, after] = corner;
    let area = bounds(corner).inflate(wobble, wobble);
    let envelope = AABB::from_corners([area.x0, area.y0], [area.x1, area.y1]);
    landmarks.locate_in_envelope(envelope).any(|landmark| {
        let at = Point::new(landmark.geom()[0], landmark.geom()[1]);
        let touches =
            |from: Point, to: Point| polyline::distance_to(Line::new(from, to), at) < wobble;
        let is_end = at.distance(before) < wobble || at.distance(after) < wobble;
        // Tracks drawn on top of each other must not hold each other's corners.
        let is_shared = landmark.data.is_some() && (touches(before, tip) || touches(tip, after));
        !is_end && !is_shared && (polyline::encloses(&corner, at) || touches(before, after))
    })
}

/// Each track's course as drawn, with rounded corners made sharp again.
pub(super) fn as_drawn(network: &Network) -> ByTrack<Vec<Point>> {
    let wobble = WOBBLE * network.usual_length();
    let course = |track| {
        let drawn = polyline::simplified(&network.course(track), 0.1 * wobble);
        sharpened(&drawn, 4.0 * wobble).unwrap_or_else(|| polyline::simplified(&drawn, wobble))
    };
    network.tracks.iter().map(course).collect()
}

/// The course through the meeting points of its octilinear strokes, if they make up most of it.
fn sharpened(drawn: &[Point], shortest: f64) -> Option<Vec<Point>> {
    let heading = |s: &Line| Direction::matching(s.p1 - s.p0, SNAP);
    if polyline::segments(drawn).all(|segment| heading(&segment).is_some()) {
        return Some(drawn.to_vec());
    }
    let mut strokes: Vec<Line> = polyline::segments(drawn)
        .filter(|segment| heading(segment).is_some() && segment.p0.distance(segment.p1) > shortest)
        .collect();
    let covered: f64 = strokes.iter().map(|stroke| stroke.p0.distance(stroke.p1)).sum();
    if covered < 0.5 * polyline::length(drawn) {
        return None;
    }
    strokes.dedup_by_key(|stroke| heading(stroke));
    let corners = strokes.windows(2).map(|pair| pair[0].crossing_point(pair[1]));
    let ends = (drawn.first().copied(), drawn.last().copied());
    let course: Vec<Point> =
        [ends.0].into_iter().chain(corners).chain([ends.1]).collect::<Option<_>>()?;
    let is_exact = polyline::segments(&course).all(|segment| heading(&segment).is_some());
    is_exact.then_some(course)
}
