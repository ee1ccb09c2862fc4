//! `transfers.txt`: the stops that are one station after all, and the stations that a walk joins.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;

use super::stops::Stops;
use super::table::Tables;
use crate::diagnostic::Diagnostic;
use crate::geometry::{Groups, Nearby};
use crate::import::atlas::{AtlasStation, ordered};
use crate::import::fold::Pattern;

/// In metres: a transfer that is this short is within one station, and one over this is too far to draw.
const SAME_STATION: f64 = 60.0;
const LONGEST_WALK: f64 = 700.0;
/// Some feeds list every stop within reach. A walk adds nothing between lines that meet within these metres.
const NEIGHBOURHOOD: f64 = 700.0;

/// The two stops of each, and its length. The shortest is first.
pub(super) struct Transfers(Vec<((usize, usize), f64)>);

/// The lines at each station.
fn lines_at(
    patterns: &[Vec<Pattern>],
    stations: usize,
    mut station_of: impl FnMut(usize) -> usize,
) -> Vec<BTreeSet<usize>> {
    let mut served = vec![BTreeSet::new(); stations];
    for (line, patterns) in patterns.iter().enumerate() {
        patterns.iter().flatten().for_each(|&stop| _ = served[station_of(stop)].insert(line));
    }
    served
}

impl Transfers {
    pub(super) fn read(
        tables: &mut Tables,
        stops: &Stops,
        part_of: &BTreeMap<usize, usize>,
        parts: &[AtlasStation],
    ) -> Result<Self, Diagnostic> {
        let by_root: BTreeMap<usize, usize> =
            part_of.iter().map(|(&stop, &part)| (stops.root(stop), part)).collect();
        let mut pairs = BTreeSet::new();
        // Transfers in one's seat need no stops, so no column is sure to be there.
        tables.read_if_present(
            "transfers",
            ["from_stop_id", "to_stop_id", "transfer_type"],
            0,
            |row| {
                let [from, to, kind] = row.cells;
                let part = |id| by_root.get(&stops.root(stops.numbered(id)?)).copied();
                // The higher types forbid a transfer, or are about staying in one's seat.
                if matches!(kind, "" | "0" | "1" | "2") {
                    pairs.extend(part(from).zip(part(to)).map(|(a, b)| ordered(a, b)));
                }
                Ok(())
            },
        )?;
        let mut all: Vec<_> =
            pairs.into_iter().map(|(a, b)| ((a, b), parts[a].at.distance(parts[b].at))).collect();
        all.retain(|&((a, b), length)| a != b && length <= LONGEST_WALK);
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        Ok(Self(all))
    }

    /// Joins the ends of the shortest, but never two stops of one line.
    pub(super) fn join(&self, patterns: &[Vec<Pattern>], groups: &mut Groups) {
        let mut served = lines_at(patterns, groups.members(), |stop| groups.first(stop));
        for &((a, b), _) in self.0.iter().take_while(|transfer| transfer.1 <= SAME_STATION) {
            let (a, b) = (groups.first(a), groups.first(b));
            if served[a].is_disjoint(&served[b]) {
                groups.join(a, b);
                served[a.min(b)] = &served[a] | &served[b];
            }
        }
    }

    /// Those that are the best way from some line to another.
    pub(super) fn walks(
        &self,
        station_of: &[usize],
        patterns: &[Vec<Pattern>],
        places: &[Point],
    ) -> BTreeSet<(usize, usize)> {
        let (served, index) = (
            lines_at(patterns, places.len(), |station| station),
            Nearby::points(places.iter().copied()),
        );
        let (mut walks, mut reached) = (BTreeSet::new(), served.clone());
        for (a, b) in self.0.iter().map(|&((a, b), _)| ordered(station_of[a], station_of[b])) {
            let near = index.around(places[a].midpoint(places[b]), NEIGHBOURHOOD);
            let meet = |one: &usize, other: &usize| {
                near.iter().any(|&station| {
                    served[station].contains(one) && reached[station].contains(other)
                })
            };
            if served[a].iter().any(|one| served[b].iter().any(|other| !meet(one, other))) {
                walks.insert((a, b));
                reached[a].extend(&served[b]);
                reached[b].extend(&served[a]);
            }
        }
        walks
    }
}
