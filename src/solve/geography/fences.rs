//! Walls that are not drawn. They join the parts of a network to each other and to the page's edge, so
//! that what a border crosses also tells which way it goes round each part.

use std::f64::consts::{FRAC_PI_6, TAU};

use kurbo::{Line, Point, Rect, Vec2};

use crate::geometry::{Groups, MeasuredPolyline, polyline, turn, turn_between};
use crate::model::StationId;
use crate::solve::borders::{Wall, Walls, squared};
use crate::solve::graph::PlaneGraph;

/// Only this many of the shortest fences are tried for each part, which bounds the work.
const MAX_TRIED: usize = 200;
/// One at the page's edge keeps this share of the page from where a border leaves.
const FROM_EXITS: f64 = 0.15;
/// How much longer one counts for each square radian that the map has turned it, since it would take borders
/// the long way round.
const TWISTED: f64 = 8.0;

/// The stations at its ends, and how it lies in each drawing.
type Fence = ([Option<StationId>; 2], [Line; 2]);

/// The place on a page's edge that lies this way from its middle, were it square.
pub(super) fn on_edge(page: Rect, way: Vec2) -> Point {
    let way = way / way.x.abs().max(way.y.abs()).max(f64::MIN_POSITIVE);
    page.center() + 0.5 * Vec2::new(way.x * page.width(), way.y * page.height())
}

/// Adds the fences that cross nothing in either of two drawings, of which the second is `turned` by some
/// radians. `exits` are where borders leave the first page.
pub(super) fn fence(
    mut drawings: [&mut Walls; 2],
    pages: [Rect; 2],
    turned: f64,
    graph: &PlaneGraph,
    exits: &[Point],
) {
    let mut groups = Groups::new(graph.at.len());
    graph.pieces.iter().for_each(|piece| groups.join(piece.ends[0], piece.ends[1]));
    let post = |node: usize| {
        let station = graph.kinds[node].station().filter(|station| station.node() == node)?;
        let places = [drawings[0].stations[station]?, drawings[1].stations[station]?];
        (graph.around[node].len() <= 2).then_some((station, places))
    };
    let posts = |nodes: Vec<usize>| nodes.into_iter().filter_map(post).collect();
    let mut parts: Vec<Vec<(StationId, [Point; 2])>> =
        groups.into_lists().into_iter().map(posts).collect();
    parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
    let lines =
        |from: [Point; 2], to: [Point; 2]| [0, 1].map(|side| Line::new(from[side], to[side]));
    let outwards = |&(station, from): &(StationId, [Point; 2])| {
        let bearing = squared(pages[1], from[1]).atan2();
        let ways = [bearing - turned, bearing].map(Vec2::from_angle);
        let posts = [0, 1].map(|side| on_edge(pages[side], ways[side]));
        let is_apart =
            |exit: &Point| exit.distance(posts[0]) > FROM_EXITS * pages[0].size().min_side();
        // It runs on beyond all that is drawn.
        let beyond = [0, 1].map(|side| posts[side] + 0.2 * (posts[side] - pages[side].center()));
        exits.iter().all(is_apart).then(|| ([Some(station), None], lines(from, beyond)))
    };
    let to_parts = (1..parts.len()).map(|part| -> Vec<Fence> {
        let joined = || parts[..part].iter().flatten();
        let pairs = parts[part].iter().flat_map(|a| joined().map(move |b| (a, b)));
        pairs.map(|(a, b)| ([Some(a.0), Some(b.0)], lines(a.1, b.1))).collect()
    });
    let indices = drawings.each_ref().map(|drawing| drawing.indexed());
    let mut taken: Vec<Fence> = Vec::new();
    for mut fences in to_parts.chain([parts.iter().flatten().filter_map(outwards).collect()]) {
        fences.sort_by_cached_key(|(_, [before, after])| {
            let twist = turn_between(turned, turn(before.p1 - before.p0, after.p1 - after.p0));
            (before.p0.distance(before.p1) * (1.0 + TWISTED * twist * twist)).to_bits()
        });
        let is_clear = |side: usize, Line { p0, p1 }: Line| {
            let inner = Line::new(p0.lerp(p1, 1e-3), p1.lerp(p0, 1e-3));
            let course = MeasuredPolyline::new(vec![inner.p0, inner.p1]);
            taken.iter().all(|other| polyline::crossing(inner, other.1[side], 0.0).is_none())
                && course.is_some_and(|course| indices[side].crossed(&course).is_empty())
        };
        let fits = |(ends, lines): &Fence| {
            let leaves_alike = |(end, sign): (&Option<StationId>, f64)| {
                let way = |side: usize| sign * (lines[side].p1 - lines[side].p0);
                end.is_none_or(|end| {
                    let [before, after] = [0, 1].map(|side| turns(drawings[side], end, way(side)));
                    // Borders need room to pass between the fence and the tracks beside it.
                    before.is_sorted() == after.is_sorted()
                        && after.iter().all(|turn| (FRAC_PI_6..TAU - FRAC_PI_6).contains(turn))
                })
            };
            (0..2).all(|side| is_clear(side, lines[side]))
                && ends.iter().zip([1.0, -1.0]).all(leaves_alike)
        };
        taken.extend(fences.into_iter().take(MAX_TRIED).find(fits));
    }
    for (ends, lines) in taken {
        let id = drawings[1].walls.len();
        for (drawing, Line { p0, p1 }) in drawings.iter_mut().zip(lines) {
            drawing.walls.push(Wall { ids: id..id + 1, points: vec![p0, p1], ends });
        }
    }
}

/// The angle clockwise from `way` to each wall that leaves a station.
fn turns(drawing: &Walls, station: StationId, way: Vec2) -> Vec<f64> {
    let leaving = |wall: &Wall| match (
        wall.ends.iter().position(|&end| end == Some(station))?,
        &wall.points[..],
    ) {
        (0, [start, next, ..]) | (1, [.., next, start]) => Some(*next - *start),
        _ => None,
    };
    drawing.walls.iter().filter_map(leaving).map(|own| turn(way, own).rem_euclid(TAU)).collect()
}
