//! A stop that the designer moves along its line may pass under a bridge. The sketch is then read as if the
//! stop lay on that side of the crossing too, which changes nothing else of what lies where.

use kurbo::{Line, Point};
use typed_index_collections::ti_vec;

use super::{NodeKind, PlaneGraph};
use crate::geometry::{crossings, polyline};
use crate::model::{ByTrack, Network, Page, Run, TrackId};

/// Legs that meet within this share of an end of either only touch.
const TOUCHING: f64 = 1e-3;

type Courses = ByTrack<Option<Page<Vec<Point>>>>;

impl PlaneGraph {
    /// Its `network` with the stops of each run parted by its crossings as they are on a map. `None` if they
    /// are so already.
    pub(crate) fn threaded(
        &self,
        network: &Network,
        runs: &[Run],
        map: &Courses,
    ) -> Option<Network> {
        self.kinds.contains(&NodeKind::Crossing).then_some(())?;
        let (on_map, mut threaded) = (crossing_counts(network, map), None);
        for run in runs {
            let sketched = |&track: &TrackId| {
                self.pieces[self.tracks[track].clone()]
                    .iter()
                    .filter(|own| self.kinds[own.ends[0]] == NodeKind::Crossing)
                    .count()
            };
            let was: Vec<usize> = run.tracks.iter().map(sketched).collect();
            let is: Vec<usize> = run.tracks.iter().map(|&track| on_map[track]).collect();
            if was != is && was.iter().sum::<usize>() == is.iter().sum::<usize>() {
                self.thread(run, &is, threaded.get_or_insert_with(|| network.clone()));
            }
        }
        threaded
    }

    /// Moves the run's stops along it, so that its tracks have so many crossings each.
    fn thread(&self, run: &Run, counts: &[usize], network: &mut Network) {
        let pieces = self.pieces_along(&run.stations, &run.tracks);
        let first = self.pieces[pieces[0].0].ends[usize::from(!pieces[0].1)];
        let onward = pieces
            .iter()
            .map(|&(piece, is_forward)| self.pieces[piece].ends[usize::from(is_forward)]);
        let nodes: Vec<usize> = [first].into_iter().chain(onward).collect();
        let points: Vec<Point> = nodes.iter().map(|&node| self.at[node]).collect();
        let (length, inner) = (polyline::length(&points), polyline::corner_distances(&points));
        let alongs = |is_crossing: bool| -> Vec<f64> {
            let is_wanted = |kind: NodeKind| {
                kind != NodeKind::Waypoint && is_crossing == (kind == NodeKind::Crossing)
            };
            let own = inner
                .iter()
                .zip(&nodes[1..])
                .filter(|own| is_wanted(self.kinds[*own.1]))
                .map(|own| *own.0);
            [0.0].into_iter().chain(own).chain([length]).collect()
        };
        let (bridges, mut stops) = (alongs(true), alongs(false));
        let passed: Vec<usize> =
            (1..counts.len()).map(|stop| counts[..stop].iter().sum()).collect();
        let mut next = 1;
        for same in passed.chunk_by(|a, b| a == b) {
            let (room, own) =
                (bridges[same[0]]..bridges[same[0] + 1], &mut stops[next..next + same.len()]);
            if !own.iter().all(|along| room.contains(along)) {
                let each = (room.end - room.start) / (same.len() + 1) as f64;
                own.iter_mut()
                    .zip(1..)
                    .for_each(|(along, place)| *along = room.start + each * f64::from(place));
            }
            next += same.len();
        }
        let corners: Vec<(f64, Point)> = (inner.iter().zip(&nodes[1..]))
            .filter(|own| self.kinds[*own.1] != NodeKind::Crossing)
            .map(|(&along, &node)| (along, self.at[node]))
            .collect();
        for (place, (&track, ends)) in run.tracks.iter().zip(stops.windows(2)).enumerate() {
            let between = corners.iter().filter(|own| ends[0] < own.0 && own.0 < ends[1]);
            let track = &mut network.tracks[track];
            track.via = between.map(|own| own.1).collect();
            if track.from != run.stations[place] {
                track.via.reverse();
            }
            if place > 0 {
                network.stations[run.stations[place]] = polyline::point_at(&points, ends[0]);
            }
        }
    }
}

/// Tracks that share a station touch where they part, which is no crossing.
fn crossing_counts(network: &Network, map: &Courses) -> ByTrack<usize> {
    let courses =
        map.iter_enumerated().filter_map(|(track, course)| Some((track, &course.as_ref()?.0)));
    let (tracks, legs): (Vec<TrackId>, Vec<Line>) = courses
        .flat_map(|(track, course)| polyline::segments(course).map(move |leg| (track, leg)))
        .unzip();
    let mut counts: ByTrack<usize> = ti_vec![0; map.len()];
    // One at a point of a slanted track is found on the legs before and after it.
    let mut found: Vec<([TrackId; 2], Point)> = Vec::new();
    for (pair, shares) in crossings(&legs, |_| true) {
        let [a, b] =
            pair.map(|leg| [network.tracks[tracks[leg]].from, network.tracks[tracks[leg]].to]);
        let is_inner =
            [shares.0, shares.1].iter().all(|share| (TOUCHING..1.0 - TOUCHING).contains(share));
        let (leg, own) = (legs[pair[0]], pair.map(|leg| tracks[leg]));
        let at = leg.p0.lerp(leg.p1, shares.0);
        let is_new = found
            .iter()
            .all(|other| other.0 != own || other.1.distance(at) > TOUCHING * leg.length());
        if is_new && (is_inner || !a.iter().any(|end| b.contains(end))) {
            found.push((own, at));
            own.into_iter().for_each(|track| counts[track] += 1);
        }
    }
    counts
}
