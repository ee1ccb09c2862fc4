//! Finds the turnouts in finished courses, where tracks leave a station together and then part.

use std::f64::consts::FRAC_PI_4;

use kurbo::{Line, Point, Vec2};

use super::SNAP;
use crate::geometry::{Direction, polyline};
use crate::model::{ByTrack, Exit, Network, TrackId, bundled};

/// A first leg longer than this many usual tracks is a stem only if nothing else parts the tracks.
const USUAL_STEM: f64 = 1.2;

/// How a track gets from its station to where it turns off, and its own course begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Turnout {
    pub(crate) exit: Direction,
    pub(crate) stem: f64,
}

/// For each piece of a graph, the turnout at its first end and at its last.
pub(crate) type Turnouts = Vec<[Option<Turnout>; 2]>;

impl Turnout {
    /// From the station to the end of the stem.
    pub(crate) fn setback(self) -> Vec2 {
        self.stem * self.exit.unit()
    }
}

/// Cuts each stem off its course, and returns the turnout at each track's two ends. An empty course
/// is not known. `usual` is the length of a middling track.
pub(crate) fn cut_stems(
    network: &Network,
    courses: &mut ByTrack<Vec<Point>>,
    usual: f64,
) -> ByTrack<[Option<Turnout>; 2]> {
    let mut turnouts: ByTrack<[Option<Turnout>; 2]> = courses.iter().map(|_| [None; 2]).collect();
    for (station, tracks) in
        network.tracks_by_station().iter_enumerated().filter(|(_, tracks)| tracks.len() <= 8)
    {
        let exits =
            tracks.iter().filter_map(|&track| Exit::new(network, station, track, &courses[track]));
        let is_crossed = |exit: &Exit| {
            let course = &courses[exit.track];
            let start = course[exit.end * (course.len() - 1)];
            let stem = Line::new(start, start + exit.length * exit.way);
            let foreign = courses.keys().filter(|track: &TrackId| !tracks.contains(track));
            foreign
                .flat_map(|track| polyline::segments(&courses[track]))
                .any(|leg| polyline::crossing(stem, leg, 0.0).is_some())
        };
        for exit in stems(&bundled(network, exits), usual, is_crossed) {
            turnouts[exit.track][exit.end] =
                Some(Turnout { exit: Direction::nearest(exit.way), stem: exit.length });
            let course = &mut courses[exit.track];
            course.remove(exit.end * (course.len() - 1));
        }
    }
    turnouts
}

/// The exits that must be taken for stems, so that each of a station's courses has its own direction.
fn stems(bundles: &[Vec<Exit>], usual: f64, is_crossed: impl Fn(&Exit) -> bool) -> Vec<Exit> {
    let may_be_stem = |exit: &&Exit| {
        exit.turn != 0.0 && Direction::matching(exit.way, SNAP).is_some() && !is_crossed(exit)
    };
    let open: Vec<Exit> = bundles
        .iter()
        .filter(|bundle| bundle.len() > 1)
        .flatten()
        .filter(may_be_stem)
        .copied()
        .collect();
    let choice = |set: u32| -> Vec<Exit> {
        (0..open.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| open[bit]).collect()
    };
    let parts_all = |stems: &Vec<Exit>| {
        let port = |exit: &Exit| {
            let turn =
                if stems.iter().any(|stem| stem.track == exit.track) { exit.turn } else { 0.0 };
            Direction::nearest(exit.way).turned((turn / FRAC_PI_4).round() as i32)
        };
        // Of two that turn the same way, the second runs on, and so must stay beyond the first.
        let turn_alike = |(place, stem): (usize, &Exit)| {
            stems[..place].iter().any(|other| other.is_beside(stem) && other.turn * stem.turn > 0.0)
        };
        !stems.iter().enumerate().any(turn_alike)
            && Direction::widest_gap(
                &bundles.iter().flatten().map(port).collect::<Vec<Direction>>(),
            )
            .is_some()
    };
    let oddness =
        |stems: &Vec<Exit>| stems.iter().map(|stem| stem.length / usual - USUAL_STEM).sum::<f64>();
    let choices = (0..1 << open.len()).map(choice).filter(parts_all);
    choices.min_by(|a, b| oddness(a).total_cmp(&oddness(b))).unwrap_or_default()
}
