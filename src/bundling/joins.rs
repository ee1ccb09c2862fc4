//! How each line passes from one track to the next at a station.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Point, Vec2};

use super::turnouts::Mates;
use crate::model::{ByStation, ByTrack, LineId, Network, StationId, TrackId};

/// Tracks that start in one lane are told apart by this many radians.
const PARTING: f64 = 0.002;

/// A track as it is left from one of its stations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DirectedTrack {
    pub(crate) track: TrackId,
    /// Whether it runs from the track's `from` to its `to`.
    pub(crate) forward: bool,
}

impl DirectedTrack {
    pub(crate) fn reversed(self) -> Self {
        Self { forward: !self.forward, ..self }
    }

    pub(crate) fn start(self, network: &Network) -> StationId {
        let track = &network.tracks[self.track];
        if self.forward { track.from } else { track.to }
    }
}

/// A part of a line that can be drawn in one stroke.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LineStroke {
    /// Never empty.
    pub(crate) legs: Vec<DirectedTrack>,
    pub(crate) is_ring: bool,
    /// The trunk that a branch comes out of, and the one it runs into.
    pub(crate) trunks: [Option<DirectedTrack>; 2],
}

#[derive(Debug)]
pub(crate) struct Joins {
    /// For a line that arrives on a leg, the leg on which it leaves.
    onward: BTreeMap<(LineId, DirectedTrack), DirectedTrack>,
    /// For each track, the ways in which it leaves its `to` and its `from`.
    ways: ByTrack<[Vec2; 2]>,
    mates: Mates,
}

impl Joins {
    /// `courses` are the tracks' centre lines, and `places` the stations' centres.
    pub(super) fn new(
        network: &Network,
        courses: &ByTrack<Vec<Point>>,
        places: &ByStation<Point>,
        mates: Mates,
        em: f64,
    ) -> Self {
        // Parallel tracks out of a wide interchange differ by where they start.
        let way = |station: StationId, start: Point, next: Point| {
            (start + (next - start).normalize() * 10.0 * em - places[station]).normalize()
        };
        let ways = network.tracks.iter().zip(courses).map(|(track, course)| match course[..] {
            [first, second, ..] => {
                let last = course.len() - 1;
                [way(track.to, course[last], course[last - 1]), way(track.from, first, second)]
            }
            _ => [Vec2::ZERO; 2],
        });
        let mut joins = Self { onward: BTreeMap::new(), ways: ways.collect(), mates };
        for (leg, mates) in &joins.mates {
            let rightness: f64 =
                mates.iter().map(|&(_, is_on_right)| if is_on_right { -1.0 } else { 1.0 }).sum();
            let way = &mut joins.ways[leg.track][usize::from(leg.forward)];
            *way += PARTING * rightness * way.turn_90();
        }

        let mut leaving: BTreeMap<(LineId, StationId), Vec<DirectedTrack>> = BTreeMap::new();
        for (number, track) in
            network.tracks.iter_enumerated().filter(|(n, _)| courses[*n].len() > 1)
        {
            for leg in [true, false].map(|forward| DirectedTrack { track: number, forward }) {
                for &line in &track.lines {
                    leaving.entry((line, leg.start(network))).or_default().push(leg);
                }
            }
        }
        for ((line, _), legs) in leaving {
            joins.pair(line, &legs);
        }
        joins
    }

    /// Joins the straightest pairs, and leads an odd branch into the leg it is straightest with.
    fn pair(&mut self, line: LineId, legs: &[DirectedTrack]) {
        let mut pairs: Vec<(f64, DirectedTrack, DirectedTrack)> = Vec::new();
        for (index, &a) in legs.iter().enumerate() {
            pairs.extend(legs[..index].iter().map(|&b| (self.way(a).dot(self.way(b)), a, b)));
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, &(sharpness, a, b)) in pairs.iter().enumerate() {
            let is_free = |leg: DirectedTrack| !self.onward.contains_key(&(line, leg.reversed()));
            if is_free(a) && is_free(b) && (index == 0 || sharpness < -0.5) {
                self.onward.extend([((line, a.reversed()), b), ((line, b.reversed()), a)]);
            }
        }
        for (from, to) in pairs.iter().flat_map(|&(_, a, b)| [(a, b), (b, a)]) {
            self.onward.entry((line, from.reversed())).or_insert(to);
        }
    }

    /// The legs that leave a station beside this one, and whether each is on its right.
    pub(crate) fn mates(&self, leg: DirectedTrack) -> &[(DirectedTrack, bool)] {
        self.mates.get(&leg).map_or(&[], Vec::as_slice)
    }

    /// The unit direction in which a leg leaves its station.
    pub(crate) fn way(&self, leg: DirectedTrack) -> Vec2 {
        self.ways[leg.track][usize::from(leg.forward)]
    }

    pub(crate) fn onward(&self, line: LineId, leg: DirectedTrack) -> Option<DirectedTrack> {
        self.onward.get(&(line, leg)).copied()
    }

    /// The line over the given tracks, in as few strokes as its branches allow.
    pub(crate) fn strands(&self, line: LineId, tracks: &BTreeSet<TrackId>) -> Vec<LineStroke> {
        let onward = |leg| self.onward(line, leg).filter(|next| tracks.contains(&next.track));
        let through = |leg: DirectedTrack| {
            onward(leg).filter(|next| onward(next.reversed()) == Some(leg.reversed()))
        };
        let (mut left, mut strands) = (tracks.clone(), Vec::new());
        while let Some(track) = left.pop_first() {
            let seed = DirectedTrack { track, forward: true };
            let mut follow = |from: DirectedTrack| {
                let next =
                    |&leg: &DirectedTrack| through(leg).filter(|next| left.remove(&next.track));
                std::iter::successors(Some(from), next).collect::<Vec<DirectedTrack>>()
            };
            let (ahead, behind) = (follow(seed), follow(seed.reversed()));
            let legs: Vec<DirectedTrack> =
                behind[1..].iter().rev().map(|leg| leg.reversed()).chain(ahead).collect();
            let (first, last) = (legs[0], legs[legs.len() - 1]);
            let trunks = [onward(first.reversed()).map(DirectedTrack::reversed), onward(last)];
            strands.push(LineStroke { is_ring: through(last) == Some(first), trunks, legs });
        }
        strands
    }
}
