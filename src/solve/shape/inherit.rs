//! Lays today's graph over what is known of the last map, and guesses the rest from the sketch.
//!
//! New nodes minimise the squared error of their pieces against the sketched bearings, with known
//! nodes held.

use kurbo::Point;

use super::aims::Aim;
use crate::geometry::{polyline, unit};
use crate::model::{ByStation, ByTrack, Network, TrackId};
use crate::solve::chart::{Draft, SPACING};
use crate::solve::graph::{NodeKind, Piece, PlaneGraph, SNAP, cut_stems};
use crate::solve::squares::{Effort, EliminationOrder, Squares, solve, want_point, want_vector};

/// A draft in which only some nodes and pieces are as they were.
pub(crate) struct Inherited {
    pub(crate) draft: Draft,
    pub(crate) known_nodes: Vec<bool>,
    pub(crate) known_pieces: Vec<bool>,
}

/// `stations` and `courses` are in em, for each of today's stations and tracks.
pub(super) fn inherit(
    network: &Network,
    graph: &PlaneGraph,
    aims: &[Aim],
    stations: &ByStation<Option<Point>>,
    courses: &ByTrack<Option<Vec<Point>>>,
) -> Inherited {
    let mut cut: ByTrack<Vec<Point>> =
        courses.iter().cloned().map(Option::unwrap_or_default).collect();
    let found = cut_stems(network, &mut cut, SPACING);
    let courses: ByTrack<Option<Vec<Point>>> =
        cut.into_iter().map(|course| (!course.is_empty()).then_some(course)).collect();
    let (courses, mut turnouts) = (&courses, vec![[None; 2]; graph.pieces.len()]);
    let mut at: Vec<Option<Point>> = stations.raw.clone();
    at.resize(graph.at.len(), None);
    let mut bends: Vec<Option<Vec<Point>>> = vec![None; graph.pieces.len()];
    for (track, course) in courses.iter_enumerated() {
        let Some((course, distances)) =
            course.as_ref().and_then(|c| Some((c, distances(graph, track, courses, &at)?)))
        else {
            continue;
        };
        let pieces = &graph.tracks[track];
        [turnouts[pieces.start][0], turnouts[pieces.end - 1][1]] = found[track];
        for (piece, pair) in graph.tracks[track].clone().zip(distances.windows(2)) {
            for (node, &distance) in graph.pieces[piece].ends.into_iter().zip(pair) {
                at[node].get_or_insert(polyline::point_at(course, distance));
            }
            bends[piece] = Some(polyline::corners_between(course, pair[0], pair[1]));
        }
    }
    for (piece, bends) in
        graph.pieces.iter().zip(&mut bends).filter(|(piece, _)| piece.track.is_none())
    {
        let [hub, port] = piece.ends.map(|node| at[node]);
        *bends = hub.zip(port).filter(|(hub, port)| hub.distance(*port) > 0.1).map(|_| Vec::new());
        at[piece.ends[1]] = port.filter(|_| bends.is_some());
    }
    // A hub whose ports were shared out otherwise is drawn again.
    for bar in &graph.bars {
        let nodes: Vec<usize> = bar.iter().flat_map(|&link| graph.pieces[link].ends).collect();
        let pieces = nodes
            .iter()
            .flat_map(|&node| graph.around[node].iter().map(move |&piece| (node, piece)));
        let is_elsewhere = |(node, piece): (usize, usize)| {
            let course = courses[graph.pieces[piece].track?].as_ref()?;
            Some(
                at[node]?.distance(course[graph.pieces[piece].end_at(node) * (course.len() - 1)])
                    > 0.05,
            )
        };
        if pieces.clone().any(|end| is_elsewhere(end) == Some(true)) {
            pieces.for_each(|(_, piece)| bends[piece] = None);
            bar.iter().for_each(|&link| at[graph.pieces[link].ends[1]] = None);
        }
    }
    let known_nodes: Vec<bool> = at.iter().map(Option::is_some).collect();
    let is_known = |(piece, bends): (&Piece, &Option<Vec<Point>>)| {
        bends.is_some() && piece.ends.iter().all(|&n| known_nodes[n])
    };
    let known_pieces: Vec<bool> = graph.pieces.iter().zip(&bends).map(is_known).collect();
    let draft = Draft {
        at: completed(graph, aims, &at),
        bends: bends.into_iter().map(Option::unwrap_or_default).collect(),
        turnouts,
        snap: SNAP,
    };
    Inherited { draft, known_nodes, known_pieces }
}

/// How far along its old course each node of a track lies; `None` if its crossings are not there.
fn distances(
    graph: &PlaneGraph,
    track: TrackId,
    courses: &ByTrack<Option<Vec<Point>>>,
    at: &[Option<Point>],
) -> Option<Vec<f64>> {
    let (course, pieces) = (courses[track].as_ref()?, graph.tracks[track].clone());
    let mut known: Vec<(usize, f64)> = vec![(0, 0.0)];
    for (place, piece) in pieces.clone().enumerate().skip(1) {
        let node = graph.pieces[piece].ends[0];
        let mut others = graph.around[node]
            .iter()
            .filter_map(|&piece| graph.pieces[piece].track)
            .filter(|&other| other != track);
        let other = others.next().filter(|_| graph.kinds[node] == NodeKind::Crossing);
        // An earlier track that did not give the crossing a place has lost its course.
        if let Some(theirs) = other
            .filter(|&other| other > track || at[node].is_some())
            .and_then(|other| courses[other].as_ref())
        {
            let passed = known.last().map_or(0.0, |last| last.1);
            let is_there = |&along: &f64| {
                at[node].is_none_or(|at| at.distance(polyline::point_at(course, along)) < 0.01)
            };
            let found = crossings(course, theirs)
                .into_iter()
                .filter(|&along| along > passed + 0.01)
                .find(is_there);
            if found.is_none() && at[node].is_some() {
                return None;
            }
            known.extend(found.map(|along| (place, along)));
        }
    }
    known.push((pieces.len(), polyline::length(course)));
    let between = |pair: &[(usize, f64)]| {
        let ((first, from), (last, to)) = (pair[0], pair[1]);
        (first + 1..=last)
            .map(move |place| from + (to - from) * (place - first) as f64 / (last - first) as f64)
    };
    Some([0.0].into_iter().chain(known.windows(2).flat_map(between)).collect())
}

/// How far along `course` each place is where it crosses `other`, away from its ends.
fn crossings(course: &[Point], other: &[Point]) -> Vec<f64> {
    let (mut found, mut passed): (Vec<f64>, f64) = (Vec::new(), 0.0);
    for own in polyline::segments(course) {
        let length = own.p0.distance(own.p1);
        let shares =
            polyline::segments(other).filter_map(|theirs| polyline::crossing(own, theirs, 1e-3));
        found.extend(shares.map(|shares| passed + shares.0 * length));
        passed += length;
    }
    found.retain(|&along| along > 0.05 && along < passed - 0.05);
    found.sort_by(f64::total_cmp);
    found
}

/// Places each unknown node so that its pieces keep their sketched bearings.
fn completed(graph: &PlaneGraph, aims: &[Aim], at: &[Option<Point>]) -> Vec<Point> {
    if let Some(all) = at.iter().copied().collect() {
        return all;
    }
    let mut problem = Squares::default();
    for (piece, aim) in graph.pieces.iter().zip(aims) {
        want_vector(&mut problem, piece.ends, SPACING * aim.vector(), [1.0, 1.0]);
    }
    let known: Vec<usize> = (0..at.len()).filter(|&node| at[node].is_some()).collect();
    let mut guesses: Vec<Point> = Vec::new();
    for (node, &place) in at.iter().enumerate() {
        // A part that is joined to nothing known settles beside its nearest neighbour in the sketch.
        let nearness = |other: &&usize| graph.at[**other].distance_squared(graph.at[node]);
        let beside = || {
            let &nearest = known.iter().min_by(|a, b| nearness(a).total_cmp(&nearness(b)))?;
            Some(at[nearest]? + 2.0 * SPACING * unit(graph.at[node] - graph.at[nearest]))
        };
        guesses.push(place.or_else(beside).unwrap_or_default());
        want_point(&mut problem, node, guesses[node], if place.is_some() { 1e4 } else { 0.02 });
    }
    // The guesses will do as well: the search that follows returns only a valid drawing.
    let solved = solve(&problem, &guesses, &mut EliminationOrder::default(), Effort::LINEAR)
        .unwrap_or(guesses);
    at.iter().zip(solved).map(|(known, solved)| known.unwrap_or(solved)).collect()
}
