//! Leaves out what a line does only rarely: diversions, depot runs and trains for a match.

use std::collections::{BTreeMap, BTreeSet};

use super::timetable::Timetable;
use crate::diagnostic::{Diagnostic, quoted};
use crate::geometry::Groups;
use crate::import::atlas::{Atlas, ordered};
use crate::import::filter::listed;
use crate::import::fold::Pattern;

/// A step is rare with less than this share of the trains of its line's busiest.
const RARE: f64 = 0.04;

/// The patterns of each line, cut where they take a rare step.
pub(super) fn patterns(timetable: &Timetable, atlas: &mut Atlas) -> Vec<Vec<Pattern>> {
    let mut all = Vec::new();
    for (trips, line) in timetable.0.iter().zip(&atlas.lines) {
        let mut traffic: BTreeMap<(usize, usize), f64> = BTreeMap::new();
        for (pattern, trips) in trips {
            pattern.windows(2).for_each(|pair| {
                *traffic.entry(ordered(pair[0], pair[1])).or_default() += trips.runs
            });
        }
        let kept = usual_steps(&traffic, atlas.stations.len());
        let is_kept = |a: &usize, b: &usize| kept.contains(&ordered(*a, *b));
        let parts = trips
            .keys()
            .flat_map(|pattern| pattern.chunk_by(is_kept))
            .filter(|part| part.len() > 1);
        let usual: BTreeSet<Pattern> = parts.map(<[usize]>::to_vec).collect();

        let served: BTreeSet<usize> = usual.iter().flatten().copied().collect();
        let rare = || {
            trips.iter().filter(|(pattern, _)| {
                pattern.len() > 1 && pattern.iter().any(|stop| !served.contains(stop))
            })
        };
        if rare().next().is_some() {
            let stops =
                rare().flat_map(|(pattern, _)| pattern).filter(|stop| !served.contains(stop));
            let message = format!(
                "the line {} calls at {} only on rare trips, which were left out: {}",
                quoted(&line.name),
                listed(stops.map(|&stop| &*atlas.stations[stop].name)),
                listed(rare().map(|(_, trips)| &*trips.example))
            );
            atlas.warnings.push(Diagnostic::new(
                "rare-trips",
                message,
                "--all-trips draws them too.",
            ));
        }
        all.push(Vec::from_iter(usual));
    }
    all
}

/// The busy steps, and the rare ones on the way from one busy part of the line to another.
fn usual_steps(
    traffic: &BTreeMap<(usize, usize), f64>,
    stations: usize,
) -> BTreeSet<(usize, usize)> {
    let least = RARE * traffic.values().copied().fold(0.0, f64::max);
    let mut steps = Vec::from_iter(traffic);
    steps.sort_by(|a, b| b.1.total_cmp(a.1));
    let (mut kept, mut rare, mut joined) = (BTreeSet::new(), Vec::new(), Groups::new(stations));
    for (&(a, b), &trains) in steps {
        if trains >= least {
            kept.insert((a, b));
        } else if joined.first(a) != joined.first(b) {
            rare.push((a, b));
        }
        joined.join(a, b);
    }
    // The rare steps are a forest by now, whose dead ends are cut back.
    loop {
        let mut degrees: BTreeMap<usize, usize> = BTreeMap::new();
        kept.iter()
            .chain(&rare)
            .flat_map(|&(a, b)| [a, b])
            .for_each(|end| *degrees.entry(end).or_default() += 1);
        if rare.extract_if(.., |(a, b)| degrees[a] == 1 || degrees[b] == 1).count() == 0 {
            return kept.into_iter().chain(rare).collect();
        }
    }
}
