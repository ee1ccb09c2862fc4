//! Matches the last map's tracks to today's, through stations that have come or gone.

use std::collections::{BTreeMap, VecDeque};
use typed_index_collections::ti_vec;

use kurbo::Point;

use super::gap::Gap;
use super::{MOVED, Past};
use crate::geometry::polyline;
use crate::model::{Arrangement, Asked, AskedTrack, ByStation, ByTrack, Page, StationId, TrackId};

/// The most stations that one track can gain or lose and still keep its course.
const MOST_HOPS: usize = 6;

impl Past<'_> {
    /// Gives each old course to the tracks that now join the same two stations.
    pub(super) fn pass_on_courses(
        &self,
        pairs: &[(Path, Path)],
        old: &Arrangement,
        new: &mut Arrangement,
    ) {
        let oriented = |points: &[Point], is_forward: bool| -> Vec<Point> {
            if is_forward { points.to_vec() } else { points.iter().rev().copied().collect() }
        };
        for (was, is) in pairs {
            let parts = was.iter().map(|&(track, is_forward)| {
                Some(oriented(&old.courses[track].as_ref()?.0, is_forward))
            });
            let Some(parts) = parts.collect::<Option<Vec<Vec<Point>>>>() else { continue };
            let mut course = parts.concat();
            course.dedup();
            let each = polyline::length(&course) / is.len() as f64;
            let mut start = 0.0;
            for (place, &(track, is_forward)) in is.iter().enumerate() {
                let stop = &mut new.stations[self.now.tracks[track].ends[usize::from(is_forward)]];
                // A new stop parts the course where it is known to be, and else evenly.
                let known = stop.filter(|_| place + 1 < is.len());
                let end = known.map_or(each * (place + 1) as f64, |at| {
                    polyline::distance_along(&course, at.0)
                });
                let part = match is.len() {
                    1 if course.len() > 1 => course.clone(),
                    _ => polyline::part(&course, start, end.max(start)),
                };
                start = end.max(start);
                if place + 1 < is.len() {
                    stop.get_or_insert(Page(part[part.len() - 1]));
                }
                new.courses[track] = Some(Page(oriented(&part, is_forward)));
            }
        }
    }

    /// Each stretch of the old network whose course still serves, and the tracks that take it over.
    pub(super) fn matched_paths(&self) -> Vec<(Path, Path)> {
        let has_become = self.has_become();
        let (old_links, new_links) = (Links::new(self.then), Links::new(self.now));
        let mut is_passed_on: ByTrack<bool> = ti_vec![false; self.then.tracks.len()];
        let mut pairs: Vec<(Path, Path)> = Vec::new();
        for (station, old) in
            self.was.keys().filter_map(|station| Some((station, self.unmoved(station)?)))
        {
            let mut new_paths = new_links.paths_from(station, |other| self.was[other].is_none());
            for (old_end, old_path) in
                old_links.paths_from(old, |other| has_become[other].is_none())
            {
                let end =
                    has_become[old_end].filter(|&end| end > station && self.unmoved(end).is_some());
                pairs.extend(end.and_then(|end| Some((old_path, new_paths.remove(&end)?))));
            }
        }
        pairs.sort_by_key(|(old, new)| old.len() + new.len());
        let mut has_course: ByTrack<bool> = ti_vec![false; self.now.tracks.len()];
        pairs.retain(|(old, new)| {
            let length = |asked: &Asked, path: &Path| {
                path.iter().map(|step| asked.tracks[step.0].length.0).sum::<f64>()
            };
            let (before, after) = (length(self.then, old), length(self.now, new));
            let is_respaced = old.len() + new.len() > 2;
            let is_taken = old.iter().any(|step| is_passed_on[step.0])
                || new.iter().any(|step| has_course[step.0]);
            let is_rerouted = match is_respaced {
                true => (before - after).abs() > 0.5 * before,
                false => {
                    let (then, now) = (&self.then.tracks[old[0].0], &self.now.tracks[new[0].0]);
                    then.course.gap(&now.course).max((before - after).abs())
                        > 2.0 * MOVED * self.usual
                }
            };
            if is_taken || is_rerouted {
                return false;
            }
            old.iter().for_each(|step| is_passed_on[step.0] = true);
            new.iter().for_each(|step| has_course[step.0] = true);
            true
        });
        pairs
    }
}

/// Tracks in order, each with whether it runs the path's way.
pub(super) type Path = Vec<(TrackId, bool)>;

/// For each station, its neighbours and the step to each.
struct Links(ByStation<Vec<(StationId, (TrackId, bool))>>);

impl Links {
    fn new(asked: &Asked) -> Self {
        let mut links = ti_vec![Vec::new(); asked.stations.len()];
        for (track, &AskedTrack { ends: [from, to], .. }) in asked.tracks.iter_enumerated() {
            links[from].push((to, (track, true)));
            links[to].push((from, (track, false)));
        }
        Self(links)
    }

    /// The shortest path to each station that can be reached through `passable` ones only.
    fn paths_from(
        &self,
        start: StationId,
        passable: impl Fn(StationId) -> bool,
    ) -> BTreeMap<StationId, Path> {
        let mut paths: BTreeMap<StationId, Path> = BTreeMap::new();
        let mut open: VecDeque<(StationId, Path)> = VecDeque::from([(start, Vec::new())]);
        while let Some((station, path)) = open.pop_front() {
            for &(next, step) in self.0[station].iter().filter(|link| link.0 != start) {
                if let std::collections::btree_map::Entry::Vacant(entry) = paths.entry(next) {
                    let longer = entry.insert([&path[..], &[step]].concat());
                    open.extend(
                        (passable(next) && longer.len() < MOST_HOPS)
                            .then(|| (next, longer.clone())),
                    );
                }
            }
        }
        paths
    }
}
