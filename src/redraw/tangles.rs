//! Refuses a sketch that crosses itself so often that it would take hours, and give no map that could be read.

use kurbo::{Line, Point, Shape as _};

use crate::diagnostic::Diagnostic;
use crate::geometry::{Nearby, polyline};
use crate::model::{ByTrack, Plan};
use crate::read::Sketch;

/// The crossings that any sketch may have, and the stations that allow one more. Real networks have one for ten or more.
const CROSSINGS: usize = 200;
const STATIONS_FOR_EACH: usize = 4;

/// The two tracks of each crossing. They are found as they are asked for.
fn crossings<'c>(
    courses: impl Iterator<Item = &'c Vec<Point>>,
) -> impl Iterator<Item = [usize; 2]> {
    let steps = courses
        .enumerate()
        .flat_map(|(track, course)| polyline::segments(course).map(move |step| (track, step)));
    let steps: Vec<(usize, Line)> = steps.collect();
    let index = Nearby::new(steps.iter().map(|(_, step)| step.bounding_box()));
    (0..steps.len()).flat_map(move |own| {
        let ((track, step), near) = (steps[own], index.visit(steps[own].1.bounding_box(), 0.0));
        let crossed = near.filter(|&other| {
            other < own && polyline::crossing(step, steps[other].1, -1e-6).is_some()
        });
        crossed.map(|other| [track, steps[other].0]).collect::<Vec<_>>()
    })
}

/// A map that was solved with as many goes on opening.
pub(super) fn check(sketch: &Sketch, last: Option<&Plan>) -> Result<(), Diagnostic> {
    let (courses, most) = (sketch.courses(), CROSSINGS + sketch.stations.len() / STATIONS_FOR_EACH);
    let found: Vec<[usize; 2]> = crossings(courses.iter()).take(10 * most).collect();
    let before = |plan: &Plan| crossings(plan.tracks.iter()).take(10 * most).count();
    if found.len() <= most || last.is_some_and(|plan| found.len() <= most + before(plan)) {
        return Ok(());
    }
    let mut counts: ByTrack<usize> = courses.iter().map(|_| 0).collect();
    found.iter().flatten().for_each(|&track| counts.raw[track] += 1);
    let Some((worst, _)) =
        sketch.network.tracks.iter().zip(&counts).max_by_key(|(_, count)| **count)
    else {
        return Ok(());
    };
    let [from, to] = [worst.from, worst.to].map(|end| &sketch.stations[end]);
    let message = format!(
        "its lines cross each other over {most} times between stations, most often from {} to {}",
        from.title(),
        to.title()
    );
    let hint = "Look for stations that lie far from their neighbours, or split the network into several maps.";
    Err(Diagnostic::new("too-tangled", message, hint).about(&from.key).at_line(from.object.line()))
}
