//! The order of lines side by side on each track, chosen so that few of them swap.
//!
//! Two lines keep their sides for as long as they run together. Where they part, the one that
//! turns right wants to be on the right. Each shared stretch follows its ends' wishes, the clearest
//! first, so a swap that cannot be avoided falls at a fork, where one line turns off anyway. An order
//! that the designer asks for comes before all, and holds for as long as those lines run together.

use std::collections::BTreeSet;
use typed_index_collections::ti_vec;

use kurbo::{Line, Point};

use super::joins::{DirectedTrack, Joins};
use crate::geometry::polyline;
use crate::model::{ByTrack, LineId, Network, Page, Track, TrackId};

/// The lines that one word of bits can order. Further ones stay in the sketch's order.
const MOST_ORDERED: usize = 32;
/// The wish of a line that would otherwise lie on top of another, against 1 for a fork.
const SHARED: f64 = 20.0;

/// A track is upright if the two em in its middle lean by less than this.
const UPRIGHT: f64 = 0.14;

/// The tracks on which two lines run together, all taken in the same direction.
struct Stretch {
    lines: [LineId; 2],
    legs: Vec<DirectedTrack>,
    /// Positive if the first line wants to be on the right.
    wish: f64,
    /// At how many forks the first line turns off to the left, and to the right.
    forks: [usize; 2],
}

pub(crate) struct Orders {
    /// Each track's lines from left to right, looking from its `from` to its `to`.
    pub(crate) lines: ByTrack<Vec<LineId>>,
    /// How often two lines cross where they part.
    pub(crate) swaps: usize,
}

/// A track's lines from the top, or from the left where its middle is upright, if they are given from left
/// to right as its `course` runs. And the other way round.
pub(crate) fn from_the_top(lines: &[LineId], course: &[Point], Page(em): Page) -> Vec<LineId> {
    let middle = 0.5 * polyline::length(course);
    let part = polyline::part(course, (middle - em).max(0.0), middle + em);
    let is_upright = |step: Line| (step.p1.x - step.p0.x).abs() <= UPRIGHT * step.length();
    let way = part[part.len() - 1] - part[0];
    let is_reversed =
        if polyline::segments(&part).all(is_upright) { way.y > 0.0 } else { way.x < 0.0 };
    if is_reversed { lines.iter().rev().copied().collect() } else { lines.to_vec() }
}

/// What is settled about one track: for each line, the set of lines to its left.
#[derive(Clone)]
struct Settled([u32; MOST_ORDERED]);

impl Settled {
    fn is_right_of(&self, right: usize, left: usize) -> bool {
        self.0[right] >> left & 1 == 1
    }

    fn put_right_of(&mut self, right: usize, left: usize) {
        let lefts = self.0[left] | 1 << left;
        for line in 0..MOST_ORDERED {
            if line == right || self.is_right_of(line, right) {
                self.0[line] |= lefts;
            }
        }
    }
}

/// `asked` has some lines of some tracks from left to right. Of two that disagree, the first counts.
pub(crate) fn arrange(
    network: &Network,
    joins: &Joins,
    asked: &[(TrackId, Vec<LineId>)],
) -> Orders {
    let mut settled: ByTrack<Settled> = ti_vec![Settled([0; MOST_ORDERED]); network.tracks.len()];
    for (track, lines) in asked {
        let places: Vec<usize> =
            lines.iter().filter_map(|&line| place(network, *track, line)).collect();
        for pair in places.windows(2).filter(|pair| pair[0] != pair[1]) {
            if !settled[*track].is_right_of(pair[0], pair[1]) {
                settled[*track].put_right_of(pair[1], pair[0]);
            }
        }
    }
    let is_asked = |stretch: &Stretch| {
        asked.iter().any(|(track, lines)| {
            stretch.lines.iter().all(|line| lines.contains(line))
                && stretch.legs.iter().any(|leg| leg.track == *track)
        })
    };
    let (mut stretches, mut swaps) = (stretches(network, joins), 0);
    stretches.sort_by(|a, b| b.wish.abs().total_cmp(&a.wish.abs()));
    stretches.sort_by_cached_key(|stretch| !is_asked(stretch));
    for Stretch { lines, legs, wish, forks } in stretches {
        let sides = |leg: &DirectedTrack, first_on_right: bool| {
            let [a, b] = lines.map(|line| place(network, leg.track, line).unwrap_or(0));
            if first_on_right == leg.forward { (a, b) } else { (b, a) }
        };
        let clashes = |first_on_right: bool| {
            let clashes = |leg: &&DirectedTrack| {
                let (right, left) = sides(leg, first_on_right);
                settled[leg.track].is_right_of(left, right)
            };
            legs.iter().filter(clashes).count()
        };
        let wanted = wish > 0.0;
        let choice = if clashes(wanted) <= clashes(!wanted) { wanted } else { !wanted };
        swaps += forks[usize::from(!choice)];
        for leg in &legs {
            let (right, left) = sides(leg, choice);
            if !settled[leg.track].is_right_of(left, right) {
                settled[leg.track].put_right_of(right, left);
            }
        }
    }
    let in_order = |(track, settled): (&Track, Settled)| {
        let mut places: Vec<usize> = (0..track.lines.len()).collect();
        places.sort_by_key(|&place| {
            settled.0.get(place).map_or(u32::MAX, |lefts| lefts.count_ones())
        });
        places.into_iter().map(|place| track.lines[place]).collect()
    };
    Orders { lines: network.tracks.iter().zip(settled).map(in_order).collect(), swaps }
}

fn place(network: &Network, track: TrackId, line: LineId) -> Option<usize> {
    network.tracks[track].lines.binary_search(&line).ok().filter(|&place| place < MOST_ORDERED)
}

fn stretches(network: &Network, joins: &Joins) -> Vec<Stretch> {
    let (mut seen, mut all) = (BTreeSet::new(), Vec::new());
    for (number, track) in network.tracks.iter_enumerated() {
        let lines = &track.lines[..track.lines.len().min(MOST_ORDERED)];
        for (index, &second) in lines.iter().enumerate() {
            for &first in &lines[..index] {
                if seen.insert(([first, second], number)) {
                    let seed = DirectedTrack { track: number, forward: true };
                    all.push(follow(network, joins, [first, second], seed, &mut seen));
                }
            }
        }
    }
    all
}

fn follow(
    network: &Network,
    joins: &Joins,
    lines: [LineId; 2],
    seed: DirectedTrack,
    seen: &mut BTreeSet<([LineId; 2], TrackId)>,
) -> Stretch {
    let mut stretch = Stretch { lines, legs: vec![seed], wish: 0.0, forks: [0; 2] };
    let mut done = 0;
    while let Some(&leg) = stretch.legs.get(done) {
        done += 1;
        for (arrival, is_ahead) in [(leg, true), (leg.reversed(), false)] {
            // A line that is on both tracks of a turnout runs between them.
            for &(mate, is_on_right) in joins.mates(arrival.reversed()) {
                let [first, second] = lines.map(|line| place(network, mate.track, line).is_some());
                if first != second {
                    stretch.wish +=
                        if (first != is_on_right) == is_ahead { SHARED } else { -SHARED };
                }
            }
            let [Some(a), Some(b)] = lines.map(|line| joins.onward(line, arrival)) else {
                continue;
            };
            if a == b && lines.iter().all(|&line| place(network, a.track, line).is_some()) {
                if seen.insert((lines, a.track)) {
                    stretch.legs.push(if is_ahead { a } else { a.reversed() });
                }
                continue;
            }
            let heading = -joins.way(arrival.reversed());
            let [turn_a, turn_b] = [a, b]
                .map(|next| heading.cross(joins.way(next)).atan2(heading.dot(joins.way(next))));
            // Of two ends that disagree, the swap goes to the sharper fork, where it reads best.
            let weight = 1.0 - 0.05 * (turn_a - turn_b).abs();
            let is_on_right = (turn_a > turn_b) == is_ahead;
            stretch.wish += if is_on_right { weight } else { -weight };
            stretch.forks[usize::from(is_on_right)] += 1;
        }
    }
    stretch
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{StationId, Track};

    /// Two lines share the level tracks from station 0 to 2, the second drawn backwards.
    fn shared_orders(outer: &[(f64, f64, usize, usize)]) -> [Vec<usize>; 2] {
        let track = |from, to, lines: &[usize]| Track {
            from: StationId::from(from),
            to: StationId::from(to),
            lines: lines.iter().map(|&line| LineId::from(line)).collect(),
            via: Vec::new(),
        };
        let mut network = Network {
            stations: [0.0, 10.0, 20.0].map(|x| Point::new(x, 0.0)).to_vec().into(),
            tracks: ti_vec![track(0, 1, &[0, 1]), track(2, 1, &[0, 1])],
            ..Network::default()
        };
        for &(x, y, station, line) in outer {
            network.tracks.push(track(station, network.stations.len(), &[line]));
            network.stations.push(Point::new(x, y));
        }
        let course = |t: &Track| vec![network.stations[t.from], network.stations[t.to]];
        let courses: ByTrack<_> = network.tracks.iter().map(course).collect();
        let orders = arrange(
            &network,
            &Joins::new(&network, &courses, &network.stations, Default::default(), 1.0),
            &[],
        );
        [0, 1].map(|track| orders.lines.raw[track].iter().map(|&line| line.into()).collect())
    }

    #[test]
    fn the_line_that_turns_right_runs_on_the_right() {
        assert_eq!(shared_orders(&[(30., 10., 2, 0), (30., -10., 2, 1)]), [[1, 0], [0, 1]]);
        assert_eq!(shared_orders(&[(30., -10., 2, 0), (30., 10., 2, 1)]), [[0, 1], [1, 0]]);
    }

    #[test]
    fn lines_that_must_swap_do_not_swap_on_the_way() {
        let forks = [(30., 10., 2, 0), (30., -10., 2, 1), (-10., -10., 0, 0), (-10., 10., 0, 1)];
        let [first, mut second] = shared_orders(&forks);
        second.reverse();
        assert_eq!(first, second);
    }
}
