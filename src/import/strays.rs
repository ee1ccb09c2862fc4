//! Finds the stops whose coordinates are wrong: one of them would shrink the whole town to a speck.

use std::collections::BTreeSet;

use kurbo::Point;

use super::atlas::{Atlas, AtlasStation, ordered};
use crate::geometry::{median, quantile};

/// The town ends beyond this share of the stops, where their distance from the middle leaps by this factor and these metres.
const TOWN: f64 = 0.6;
const LEAP: f64 = 8.0;
const LEAST_LEAP: f64 = 25_000.0;
/// A line darts out to a stop if that is this many times as far from both its neighbours as they are from each other,
/// and as stops usually are.
const DART: f64 = 5.0;
const DART_IN_STEPS: f64 = 12.0;
/// No town's line runs more metres than this without a stop.
const LONGEST_STEP: f64 = 300_000.0;

/// `runs` are sequences of stops that trains call at.
pub(super) fn find<'r>(
    stations: &[AtlasStation],
    runs: impl Iterator<Item = &'r [usize]> + Clone,
) -> BTreeSet<usize> {
    let at = |stop: usize| stations[stop].at;
    let served: BTreeSet<usize> = runs.clone().flatten().copied().collect();
    let middle_of =
        |axis: fn(Point) -> f64| median(served.iter().map(|&stop| axis(at(stop)))).unwrap_or(0.0);
    let middle = Point::new(middle_of(|at| at.x), middle_of(|at| at.y));
    let mut distances: Vec<f64> = served.iter().map(|&stop| at(stop).distance(middle)).collect();
    distances.sort_by(f64::total_cmp);
    let mut outer = distances
        .windows(2)
        .skip(((TOWN * distances.len() as f64) as usize).saturating_sub(1).max(1));
    let edge = outer
        .find(|pair| pair[1] > LEAP * pair[0] && pair[1] - pair[0] > LEAST_LEAP)
        .map_or(f64::MAX, |pair| pair[0]);
    let is_far = |stop: &usize| at(*stop).distance(middle) > edge;

    let mut strays = BTreeSet::new();
    for run in runs {
        let steps = run.windows(2).map(|pair| at(pair[0]).distance(at(pair[1])));
        let (step, longest) =
            (quantile(steps.clone(), 0.3).unwrap_or(0.0), steps.fold(0.0, f64::max));
        // A line that lies out there as a whole is another town's, and one with only long steps is a coach.
        if !run.iter().all(is_far) && longest > LONGEST_STEP.min(DART_IN_STEPS * step) {
            strays.extend(run.iter().copied().filter(is_far));
        }
        for three in run.windows(3).filter(|three| three[0] != three[2]) {
            let [before, stop, after] = [three[0], three[1], three[2]].map(at);
            let out = stop.distance(before).min(stop.distance(after));
            strays.extend(
                (out > DART * before.distance(after) && out > DART_IN_STEPS * step)
                    .then_some(three[1]),
            );
        }
    }
    strays
}

impl Atlas {
    pub(super) fn warn_of_strays<'n>(&mut self, names: impl IntoIterator<Item = &'n str>) {
        let what = "these stops lie far from all their neighbours, and were left out";
        self.warn(
            "stray-stop",
            what,
            names,
            "Their coordinates are probably wrong. Mend them, or draw the stops in.",
        );
    }

    /// Lets the lines run on past the stops that are far from the rest.
    pub(super) fn leave_out_strays(&mut self) {
        let links: Vec<[usize; 2]> = self.links().into_iter().map(<[usize; 2]>::from).collect();
        let strays = find(&self.stations, links.iter().map(|link| &link[..]));
        for line in &mut self.lines {
            for stray in &strays {
                if let Some(&[a, b]) = line.neighbours().get(stray).map(Vec::as_slice) {
                    line.links.retain(|link| link.0 != *stray && link.1 != *stray);
                    line.links.insert(ordered(a, b));
                }
            }
        }
        let names: Vec<String> =
            strays.iter().map(|&stray| self.stations[stray].name.clone()).collect();
        self.warn_of_strays(names.iter().map(String::as_str));
        self.keep(&Vec::from_iter(
            (0..self.stations.len()).map(|station| !strays.contains(&station)),
        ));
    }
}
