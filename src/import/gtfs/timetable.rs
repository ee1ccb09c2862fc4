//! The different sequences of stops on each route or line, and how often each is run.

use std::collections::BTreeMap;

use crate::import::fold::Pattern;

/// The trips that have one pattern.
#[derive(Clone, Debug)]
pub(super) struct Trips {
    /// How often they run in all.
    pub(super) runs: f64,
    /// The id of one of them.
    pub(super) example: Box<str>,
}

pub(super) struct Timetable(pub(super) Vec<BTreeMap<Pattern, Trips>>);

impl Timetable {
    pub(super) fn new(routes: usize) -> Self {
        Self(vec![BTreeMap::new(); routes])
    }

    pub(super) fn add(&mut self, route: usize, pattern: Pattern, trips: &Trips) {
        self.0[route]
            .entry(pattern)
            .and_modify(|known| known.runs += trips.runs)
            .or_insert_with(|| trips.clone());
    }

    pub(super) fn patterns(&self) -> Vec<Vec<Pattern>> {
        self.0.iter().map(|patterns| patterns.keys().cloned().collect()).collect()
    }

    /// Trains run on past the stops that get no number.
    pub(super) fn renumber(&mut self, new: impl Fn(usize) -> Option<usize>) {
        for route in 0..self.0.len() {
            for (pattern, trips) in std::mem::take(&mut self.0[route]) {
                let mut pattern: Pattern = pattern.into_iter().filter_map(&new).collect();
                pattern.dedup();
                self.add(route, pattern, &trips);
            }
        }
    }

    /// With the routes of each group taken together.
    pub(super) fn regrouped(&self, groups: &[Vec<usize>]) -> Self {
        let mut regrouped = Self::new(groups.len());
        for (line, group) in groups.iter().enumerate() {
            group
                .iter()
                .flat_map(|&route| &self.0[route])
                .for_each(|(pattern, trips)| regrouped.add(line, pattern.clone(), trips));
        }
        regrouped
    }
}
