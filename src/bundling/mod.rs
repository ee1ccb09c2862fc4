//! How lines run side by side: the lanes of tracks that leave together, the joins at stations, and the
//! order of the lines on each track. The solver decides that order, and the drawing follows it.

mod joins;
mod order;
mod turnouts;

use kurbo::Point;

use crate::geometry::polyline::simplified;
use crate::model::{ByTrack, Network, Page, Plan, StationId, Trace, Track};
pub(crate) use joins::{DirectedTrack, Joins, LineStroke};
pub(crate) use order::{Orders, arrange, from_the_top};
use turnouts::{Mates, shift_into_lanes};

/// The tracks as their lines run on them.
pub(crate) struct Lanes {
    /// The tracks' centre lines without repeated points.
    pub(crate) courses: ByTrack<Vec<Point>>,
    pub(crate) joins: Joins,
}

impl Lanes {
    /// `network` has no walks. If the tracks `are_curved`, their points are not corners.
    pub(crate) fn of(network: &Network, plan: &Plan, are_curved: bool) -> Self {
        let radius = |station: StationId| plan.stations[station].symbol.radius;
        Self::new(network, &plan.trace(), plan.pen.line_pitch, radius, are_curved)
    }

    /// The same before there is a plan. `radius` is that of a station's symbol.
    pub(crate) fn new(
        network: &Network,
        trace: &Trace,
        Page(pitch): Page,
        radius: impl Fn(StationId) -> Page,
        are_curved: bool,
    ) -> Self {
        let em = trace.type_size.0;
        let tidy = |(track, course): (&Track, &Vec<Point>)| {
            let mut course = simplified(course, if are_curved { 0.02 * em } else { 1e-4 * em });
            if let (true, [first, .., last]) = (are_curved, &course[..]) {
                // Joining needs a straight piece under each symbol.
                let ends = [(*first, track.from), (*last, track.to)];
                let is_clear = |point: &Point| {
                    ends.iter().all(|&(end, station)| {
                        let gap = point.distance(end);
                        gap == 0.0 || gap > 1.5 * radius(station).0
                    })
                };
                course.retain(is_clear);
            }
            course.dedup_by(|a, b| a.distance(*b) < 1e-6 * em);
            course
        };
        let mut courses: ByTrack<_> = network.tracks.iter().zip(&trace.tracks).map(tidy).collect();
        let mates =
            if are_curved { Mates::new() } else { shift_into_lanes(network, &mut courses, pitch) };
        Self { joins: Joins::new(network, &courses, &trace.stations, mates, em), courses }
    }
}
