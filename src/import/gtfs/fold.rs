//! Folds both directions, short turns and express runs into one line.
//!
//! Every two stations that follow each other on some trip are linked. A link is then dropped if it
//! only skips stations that other trips call at. What must survive is the link that closes a ring,
//! so the way round has to be not much longer than the link itself.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;
use pathfinding::prelude::dijkstra_reach;

use super::trips::Pattern;
use crate::import::atlas::ordered;

/// How much longer than a link the way round may be. The smallest even ring, of three, has 2.
const DETOUR: f64 = 1.5;
/// The same where one trip is known to take the way round instead, as a stopping train does.
const DETOUR_OF_A_TRIP: f64 = 2.5;
/// How many stations are looked at for a way round. It bounds the time on a tangled bus route.
const MAX_SEARCH: usize = 400;

pub(super) fn links(patterns: &[Pattern], places: &[Point]) -> BTreeSet<(usize, usize)> {
    let steps_of = |pattern: &Pattern| -> BTreeSet<(usize, usize)> {
        pattern.windows(2).map(|pair| ordered(pair[0], pair[1])).collect()
    };
    let steps: Vec<_> = patterns.iter().map(steps_of).collect();
    let mut links: BTreeSet<(usize, usize)> = steps.iter().flatten().copied().collect();
    let mut around: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for &(a, b) in &links {
        around.entry(a).or_default().insert(b);
        around.entry(b).or_default().insert(a);
    }
    let mut calling: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for (number, pattern) in patterns.iter().enumerate() {
        pattern.iter().for_each(|&station| _ = calling.entry(station).or_default().insert(number));
    }

    let metres = |a: usize, b: usize| 1 + places[a].distance(places[b]) as u64;
    let mut longest_first = Vec::from_iter(links.iter().copied());
    longest_first.sort_by_key(|&(a, b)| std::cmp::Reverse(metres(a, b)));
    for (a, b) in longest_first {
        let goes_round =
            calling[&a].intersection(&calling[&b]).any(|&p| !steps[p].contains(&(a, b)));
        let limit = metres(a, b) as f64 * if goes_round { DETOUR_OF_A_TRIP } else { DETOUR };
        let onward = |&at: &usize| {
            let others = around[&at].iter().filter(move |&&next| ordered(at, next) != (a, b));
            others.map(move |&next| (next, metres(at, next)))
        };
        let mut near = dijkstra_reach(&a, onward).take_while(|s| s.total_cost as f64 <= limit);
        let is_skip = near.by_ref().take(MAX_SEARCH).any(|step| step.node == b);
        drop(near);
        if is_skip {
            links.remove(&(a, b));
            around.entry(a).or_default().remove(&b);
            around.entry(b).or_default().remove(&a);
        }
    }
    links
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folded(patterns: &[&[usize]], kilometres: &[(f64, f64)]) -> Vec<(usize, usize)> {
        let places: Vec<Point> =
            kilometres.iter().map(|(x, y)| (x * 1e3, y * 1e3).into()).collect();
        Vec::from_iter(links(&Vec::from_iter(patterns.iter().map(|p| p.to_vec())), &places))
    }

    #[test]
    fn directions_short_turns_and_expresses_are_one_line() {
        let row = [(0., 0.), (1., 0.5), (2., 0.), (3., 0.)];
        let patterns: &[&[usize]] = &[&[0, 1, 2, 3], &[3, 2, 1, 0], &[1, 2], &[0, 3], &[3, 1]];
        assert_eq!(folded(patterns, &row), [(0, 1), (1, 2), (2, 3)]);
    }

    #[test]
    fn trains_that_skip_alternate_stations_give_one_chain_where_they_can() {
        let row = [(0., 0.), (1., 0.), (2., 0.), (3., 0.), (4., 0.)];
        let patterns: &[&[usize]] = &[&[0, 1, 2, 4], &[0, 2, 3, 4]];
        assert_eq!(folded(patterns, &row), [(0, 1), (1, 2), (2, 3), (3, 4)]);
    }

    #[test]
    fn a_ring_stays_closed_though_some_trips_stop_short() {
        let square = [(0., 0.), (1., 0.), (1., 1.), (0., 1.)];
        let patterns: &[&[usize]] = &[&[0, 1, 2, 3, 0], &[0, 1, 2, 3]];
        assert_eq!(folded(patterns, &square), [(0, 1), (0, 3), (1, 2), (2, 3)]);
    }
}
