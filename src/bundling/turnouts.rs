//! Shifts tracks that leave a station together into their lanes, as far as their first bends.

use std::collections::BTreeMap;

use kurbo::{Line, Point};

use super::joins::DirectedTrack;
use crate::model::{ByTrack, Exit, Network, bundled};

/// For each leg that leaves its station beside others, those others, and whether each is on its right.
pub(super) type Mates = BTreeMap<DirectedTrack, Vec<(DirectedTrack, bool)>>;

/// `courses` have only corners, and `pitch` is that of lines in a bundle.
pub(super) fn shift_into_lanes(
    network: &Network,
    courses: &mut ByTrack<Vec<Point>>,
    pitch: f64,
) -> Mates {
    let mut mates = Mates::new();
    let leg = |exit: &Exit| DirectedTrack { track: exit.track, forward: exit.end == 0 };
    for (station, tracks) in network.tracks_by_station().iter_enumerated() {
        let exits =
            tracks.iter().filter_map(|&track| Exit::new(network, station, track, &courses[track]));
        for bundle in bundled(network, exits).iter().filter(|bundle| bundle.len() > 1) {
            for (place, exit) in bundle.iter().enumerate() {
                let others = bundle.iter().enumerate().filter(|other| other.0 != place);
                mates.insert(
                    leg(exit),
                    others.map(|(other, mate)| (leg(mate), other > place)).collect(),
                );
                shift(&mut courses[exit.track], exit, pitch);
            }
        }
    }
    mates
}

fn shift(course: &mut [Point], exit: &Exit, pitch: f64) -> Option<()> {
    let last = course.len().checked_sub(1).filter(|&last| last > 1 && exit.lane != 0.0)?;
    let [start, bend, next] = if exit.end == 0 { [0, 1, 2] } else { [last, last - 1, last - 2] };
    let moved = course[start] + exit.lane * pitch * exit.way.turn_90();
    let corner =
        Line::new(moved, moved + exit.way).crossing_point(Line::new(course[bend], course[next]))?;
    let has_room = (corner - moved).dot(exit.way) > 0.0
        && (course[next] - corner).dot(course[next] - course[bend]) > 0.0;
    has_room.then(|| (course[start], course[bend]) = (moved, corner))
}
