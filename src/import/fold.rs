//! Folds both directions, short turns, skip-stop trains and expresses onto one course.
//!
//! Every two stations that follow each other on some trip are linked. A link then gives way to the stations
//! that it only skips: those of its own line, those of a line that it runs along, and those that lie on it.
//! What must survive is the link that closes a ring, so the way round has to be not much longer than the link.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;
use pathfinding::prelude::{dijkstra_reach, strongly_connected_components};

use super::atlas::{AtlasLine, ordered};
use crate::geometry::{Nearby, polyline};

/// The stops of a trip, in order.
pub(super) type Pattern = Vec<usize>;

/// How much longer than a link the way round may be. The smallest even ring, of three, has 2.
const DETOUR: f64 = 1.5;
/// The same where one trip is known to take the way round instead, as a stopping train does, and where one takes both.
const DETOUR_OF_A_TRIP: f64 = 2.5;
const DETOUR_OF_A_RING: f64 = 1.15;
/// The same along another line, which may well have a tunnel of its own, unless that has this share of the stops.
const DETOUR_OF_A_STRANGER: f64 = 1.15;
const KINDRED: f64 = 0.75;
/// The same for a station to lie on a link.
const DETOUR_OF_A_STOP: f64 = 1.1;
/// How many stations are looked at for a way round. It bounds the time on a tangled bus route.
const MAX_SEARCH: usize = 400;

type Around = BTreeMap<usize, Vec<usize>>;

/// Gives each line the links of its patterns.
pub(super) fn fold(lines: &mut [AtlasLine], patterns: &[Vec<Pattern>], places: &[Point]) {
    for (line, patterns) in lines.iter_mut().zip(patterns) {
        patterns
            .iter()
            .flat_map(|pattern| pattern.windows(2))
            .for_each(|pair| line.run(pair[0], pair[1]));
        fold_own(line, patterns, places);
    }
    fold_expresses(lines, places);
    fold_skip_stops(lines, patterns, places);
    lines.iter_mut().for_each(keep_loops_one_way);
}

fn longest_first(line: &AtlasLine, places: &[Point]) -> Vec<(usize, usize)> {
    let mut links = Vec::from_iter(line.links.iter().copied());
    links.sort_by(|a, b| {
        places[b.0].distance(places[b.1]).total_cmp(&places[a.0].distance(places[a.1]))
    });
    links
}

fn takes(pattern: &Pattern, link: (usize, usize)) -> bool {
    pattern.windows(2).any(|pair| ordered(pair[0], pair[1]) == link)
}

/// The shortest way from one end of a link to the other, but for the link itself, if that is within the `detour`.
fn way_round(
    around: &Around,
    (a, b): (usize, usize),
    detour: f64,
    places: &[Point],
) -> Option<Vec<usize>> {
    let metres = |a: usize, b: usize| 1 + places[a].distance(places[b]) as u64;
    let onward = |&at: &usize| {
        let others =
            around.get(&at).into_iter().flatten().filter(move |&&next| ordered(at, next) != (a, b));
        others.map(move |&next| (next, metres(at, next)))
    };
    let near = dijkstra_reach(&a, onward)
        .take_while(|step| step.total_cost as f64 <= detour * metres(a, b) as f64);
    let mut parents = BTreeMap::new();
    near.take(MAX_SEARCH)
        .inspect(|step| _ = parents.insert(step.node, step.parent))
        .find(|step| step.node == b)?;
    Some(std::iter::successors(Some(b), |at| parents[at]).collect())
}

fn fold_own(line: &mut AtlasLine, patterns: &[Pattern], places: &[Point]) {
    let mut calling: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for (number, pattern) in patterns.iter().enumerate() {
        pattern.iter().for_each(|&station| _ = calling.entry(station).or_default().insert(number));
    }
    let mut around = line.neighbours();
    for (a, b) in longest_first(line, places) {
        let Some(way) = way_round(&around, (a, b), DETOUR_OF_A_TRIP, places) else { continue };
        let takes_it = |pattern: usize| takes(&patterns[pattern], (a, b));
        let at_both = || calling[&a].intersection(&calling[&b]).copied();
        let detour = match () {
            _ if at_both().any(|own| {
                takes_it(own) && way.iter().all(|stop| calling[stop].contains(&own))
            }) =>
            {
                DETOUR_OF_A_RING
            }
            _ if at_both().any(|own| !takes_it(own)) => DETOUR_OF_A_TRIP,
            _ => DETOUR,
        };
        if polyline::length(&Vec::from_iter(way.iter().map(|&stop| places[stop])))
            <= detour * places[a].distance(places[b])
        {
            line.reroute(&way);
            for (from, to) in [(a, b), (b, a)] {
                around.entry(from).or_default().retain(|&next| next != to);
            }
        }
    }
}

/// A line that leaps over the stations of another of its mode takes that one's course, and passes them.
pub(super) fn fold_expresses(lines: &mut [AtlasLine], places: &[Point]) {
    let around: Vec<Around> = lines.iter().map(AtlasLine::neighbours).collect();
    let mut lines_at: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (line, around) in around.iter().enumerate() {
        around.keys().for_each(|&station| lines_at.entry(station).or_default().push(line));
    }
    let modes: Vec<_> = lines.iter().map(|line| line.mode).collect();
    for (own, line) in lines.iter_mut().enumerate() {
        let (mut waiting, mut tried) = (longest_first(line, places), BTreeSet::new());
        while let Some((a, b)) = waiting.pop() {
            let along = |&other: &usize| {
                let is_beside = other != own
                    && modes[other] == modes[own]
                    && around[other].get(&b).is_some_and(|next| !next.contains(&a));
                let shared = is_beside.then(|| {
                    around[own].keys().filter(|stop| around[other].contains_key(stop)).count()
                })?;
                let detour = if shared as f64 >= KINDRED * around[own].len() as f64 {
                    DETOUR
                } else {
                    DETOUR_OF_A_STRANGER
                };
                let way = way_round(&around[other], (a, b), detour, places)?;
                way[1..way.len() - 1]
                    .iter()
                    .all(|stop| !around[own].contains_key(stop))
                    .then_some(way)
            };
            let ways = lines_at[&a].iter().filter_map(along);
            if let Some(way) = ways.max_by_key(Vec::len).filter(|_| tried.insert((a, b))) {
                line.reroute(&way);
                line.passes.extend(&way[1..way.len() - 1]);
                // The line that it follows may be an express too.
                waiting.extend(way.windows(2).map(|pair| ordered(pair[0], pair[1])));
            }
        }
    }
}

/// Trains that call at alternate stations share no way round. A station is on another train's link if it lies in
/// line with it, and the two trains meet both before and after.
fn fold_skip_stops(lines: &mut [AtlasLine], patterns: &[Vec<Pattern>], places: &[Point]) {
    let mut calls: BTreeMap<usize, Vec<(usize, &Pattern, usize)>> = BTreeMap::new();
    for (line, patterns) in patterns.iter().enumerate() {
        for pattern in patterns {
            pattern.iter().enumerate().for_each(|(place, &stop)| {
                calls.entry(stop).or_default().push((line, pattern, place))
            });
        }
    }
    let (index, modes): (_, Vec<_>) =
        (Nearby::points(places.iter().copied()), lines.iter().map(|line| line.mode).collect());
    for (own, line) in lines.iter_mut().enumerate() {
        for (a, b) in longest_first(line, places) {
            let link = kurbo::Line::new(places[a], places[b]);
            let Some(&(_, train, _)) =
                calls[&a].iter().find(|call| call.0 == own && takes(call.1, (a, b)))
            else {
                continue;
            };
            let is_on_it = |stop: &usize| {
                let meets = |&(other, pattern, place): &(usize, &Pattern, usize)| {
                    let met = |stop: &usize| train.iter().position(|own| own == stop);
                    let (before, after) = (
                        pattern[..place].iter().rev().find_map(met),
                        pattern[place + 1..].iter().find_map(met),
                    );
                    let spans = |(from, to): (usize, usize)| {
                        [a, b].iter().all(|end| train[from.min(to)..=from.max(to)].contains(end))
                    };
                    modes[other] == modes[own] && before.zip(after).is_some_and(spans)
                };
                places[*stop].distance(link.p0) + places[*stop].distance(link.p1)
                    < DETOUR_OF_A_STOP * link.length()
                    && !train.contains(stop)
                    && calls.get(stop).is_some_and(|calls| calls.iter().take(MAX_SEARCH).any(meets))
            };
            let mut between: Vec<usize> =
                index.around(link.midpoint(), link.length()).into_iter().filter(is_on_it).collect();
            between.sort_by(|&one, &other| {
                places[one].distance(link.p0).total_cmp(&places[other].distance(link.p0))
            });
            if !between.is_empty() {
                line.passes.extend(
                    between.iter().filter(|stop| calls[stop].iter().all(|call| call.0 != own)),
                );
                line.reroute(&[&[a], &between[..], &[b]].concat());
            }
        }
    }
}

/// A train comes back somehow. Where the feed shows no way back, it has only left out the return trips.
fn keep_loops_one_way(line: &mut AtlasLine) {
    let around = line.neighbours();
    let onward = |at: &usize| {
        Vec::from_iter(
            around[at].iter().copied().filter(|&next| !line.one_way.contains(&(next, *at))),
        )
    };
    let parts = strongly_connected_components(&Vec::from_iter(around.keys().copied()), onward);
    let part_of: BTreeMap<usize, usize> = parts
        .iter()
        .zip(0..)
        .flat_map(|(part, number)| part.iter().map(move |&stop| (stop, number)))
        .collect();
    line.one_way.retain(|(from, to)| part_of[from] == part_of[to]);
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROW: [(f64, f64); 6] = [(0., 0.), (1., 0.1), (2., 0.), (3., 0.1), (4., 0.), (5., 0.)];

    fn folded(lines: &[&[&[usize]]], kilometres: &[(f64, f64)]) -> Vec<AtlasLine> {
        let places: Vec<Point> =
            kilometres.iter().map(|(x, y)| (x * 1e3, y * 1e3).into()).collect();
        let patterns: Vec<Vec<Pattern>> = lines
            .iter()
            .map(|line| line.iter().map(|pattern| pattern.to_vec()).collect())
            .collect();
        let mut lines = vec![AtlasLine::default(); lines.len()];
        fold(&mut lines, &patterns, &places);
        lines
    }

    fn is_chain(line: &AtlasLine, last: usize) -> bool {
        line.links.iter().copied().eq((0..last).map(|stop| (stop, stop + 1)))
            && line.one_way.is_empty()
    }

    #[test]
    fn directions_short_turns_and_expresses_are_one_line() {
        let row = [(0., 0.), (1., 0.5), (2., 0.), (3., 0.)];
        assert!(is_chain(
            &folded(&[&[&[0, 1, 2, 3], &[3, 2, 1, 0], &[1, 2], &[0, 3], &[3, 1]]], &row)[0],
            3
        ));
    }

    #[test]
    fn trains_that_call_at_alternate_stations_give_one_chain() {
        assert!(is_chain(&folded(&[&[&[0, 1, 2, 4], &[0, 2, 3, 4]]], &ROW)[0], 4));
        assert!(is_chain(&folded(&[&[&[0, 1, 3, 5], &[0, 2, 4, 5]]], &ROW)[0], 5));
        let lines = folded(&[&[&[0, 1, 3, 5]], &[&[5, 4, 2, 0]]], &ROW);
        assert!(lines.iter().all(|line| is_chain(line, 5)));
        assert!(lines[0].passes.iter().eq(&[2, 4]) && lines[1].passes.iter().eq(&[1, 3]));
    }

    #[test]
    fn an_express_that_is_a_line_of_its_own_passes_the_stops_of_the_slow_one() {
        let lines = folded(&[&[&[0, 5]], &[&[0, 3, 5]], &[&[0, 1, 2, 3, 4, 5]]], &ROW);
        assert!(lines.iter().all(|line| is_chain(line, 5)));
        assert!(
            lines[0].passes.iter().eq(&[1, 2, 3, 4])
                && lines[1].passes.iter().eq(&[1, 2, 4])
                && lines[2].passes.is_empty()
        );
    }

    #[test]
    fn a_branch_that_leaves_at_a_slight_angle_stays_a_branch() {
        let fork = [(0., 0.), (1., 0.), (4., 0.), (2., 0.2), (3., 1.5)];
        assert!(folded(&[&[&[0, 1, 2], &[0, 1, 3, 4]]], &fork)[0].links.contains(&(1, 2)));
    }

    #[test]
    fn a_flat_ring_stays_closed_and_one_way_though_some_trips_stop_short() {
        let ring = [(0., 0.), (0.3, 0.6), (1.7, 0.6), (2., 0.)];
        let line = &folded(&[&[&[0, 1, 2, 3, 0], &[0, 1, 2, 3]]], &ring)[0];
        assert!(line.one_way.iter().eq(&[(0, 1), (1, 2), (2, 3), (3, 0)]));
    }
}
