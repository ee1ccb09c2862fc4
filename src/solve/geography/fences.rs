//! Walls that are not drawn. They join the parts of a network to each other and to the page's edge, so
//! that what a border crosses also tells which way it goes round each part.

use std::f64::consts::TAU;

use kurbo::{Line, Point, Rect, Vec2};

use crate::geometry::{Groups, MeasuredPolyline, polyline, turn, turn_between, unit};
use crate::model::StationId;
use crate::solve::borders::{IndexedWalls, Wall, Walls};
use crate::solve::graph::PlaneGraph;

/// So many of the shortest fences are tried for each part.
const TRIED: usize = 200;
/// A fence would have this many em free on each side.
const ROOM: f64 = 3.0;
/// A fence at the page's edge is tried at so many places, from so many stations each.
const POSTS: u32 = 24;
const STATIONS_A_POST: usize = 4;
/// It keeps this share of the page from where a border leaves.
const FROM_ENDS: f64 = 0.15;
/// How much longer a fence counts for each square radian that it is turned on the map.
const TWISTED: f64 = 8.0;

/// The place on a page's edge that lies this way from its middle, were it square.
pub(super) fn on_edge(page: Rect, way: Vec2) -> Point {
    let way = way / way.x.abs().max(way.y.abs()).max(f64::MIN_POSITIVE);
    page.center() + 0.5 * Vec2::new(way.x * page.width(), way.y * page.height())
}

/// Two drawings of one network, each on its page.
pub(super) struct Fencer<'a> {
    pub(super) drawings: [&'a mut Walls; 2],
    pub(super) pages: [Rect; 2],
    /// How far the second is turned against the first, in radians.
    pub(super) turned: f64,
}

/// A fence in both drawings.
type Fence = ([Option<StationId>; 2], [Line; 2]);

impl Fencer<'_> {
    /// Adds the fences that cross nothing in either drawing. `exits` are where borders leave the first page.
    pub(super) fn fence(mut self, graph: &PlaneGraph, exits: &[Point]) {
        let (indices, walls) = (
            self.drawings.each_ref().map(|drawing| drawing.indexed()),
            self.drawings[1].walls.len(),
        );
        let mut groups = Groups::new(graph.at.len());
        graph.pieces.iter().for_each(|piece| groups.join(piece.ends[0], piece.ends[1]));
        let is_a_post = |node: usize| {
            graph.kinds[node].station().filter(|&station| {
                station.node() == node
                    && graph.around[node].len() <= 2
                    && self.places(station).is_some()
            })
        };
        let mut parts: Vec<Vec<StationId>> = groups
            .into_lists()
            .into_iter()
            .map(|nodes| nodes.into_iter().filter_map(is_a_post).collect())
            .collect();
        parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
        let mut parts = parts.into_iter();
        let mut joined: Vec<StationId> = parts.next().unwrap_or_default();
        for part in parts {
            let pairs = part.iter().flat_map(|&a| joined.iter().map(move |&b| [a, b]));
            let fences = pairs.filter_map(|[a, b]| {
                let (from, to) = (self.places(a)?, self.places(b)?);
                Some(([Some(a), Some(b)], [0, 1].map(|side| Line::new(from[side], to[side]))))
            });
            self.add_shortest(fences.collect(), &indices, walls);
            joined.extend(part);
        }
        let mut fences: Vec<Fence> = Vec::new();
        for angle in (0..POSTS).map(|post| TAU * (f64::from(post) + 0.3) / f64::from(POSTS)) {
            let posts = [
                on_edge(self.pages[0], Vec2::from_angle(angle)),
                on_edge(self.pages[1], Vec2::from_angle(angle + self.turned)),
            ];
            if exits
                .iter()
                .all(|exit| exit.distance(posts[0]) > FROM_ENDS * self.pages[0].size().min_side())
            {
                let fence = |&station: &StationId| {
                    let from = self.places(station)?;
                    Some((
                        [Some(station), None],
                        [0, 1].map(|side| Line::new(from[side], posts[side])),
                    ))
                };
                fences.extend(shortest(
                    joined.iter().filter_map(fence).collect(),
                    STATIONS_A_POST,
                    self.turned,
                ));
            }
        }
        self.add_shortest(fences, &indices, walls);
    }

    fn places(&self, station: StationId) -> Option<[Point; 2]> {
        Some([self.drawings[0].stations[station]?, self.drawings[1].stations[station]?])
    }

    /// Walls from the id `first` on are fences, which `indices` do not have.
    fn add_shortest(&mut self, fences: Vec<Fence>, indices: &[IndexedWalls; 2], first: usize) {
        let is_clear = |side: usize, Line { p0, p1 }: Line| {
            let inner = Line::new(p0.lerp(p1, 1e-3), p1.lerp(p0, 1e-3));
            let others =
                self.drawings[side].walls.iter().rev().take_while(|wall| wall.ids.start >= first);
            others
                .flat_map(|wall| polyline::segments(&wall.points))
                .all(|other| polyline::crossing(inner, other, 0.0).is_none())
                && MeasuredPolyline::new(vec![inner.p0, inner.p1])
                    .is_some_and(|inner| indices[side].crossed(&inner).is_empty())
        };
        let fits = |(ends, lines): &Fence| {
            let leaves_alike = |end: usize| {
                let sense = |side: usize| {
                    self.sense(
                        side,
                        ends[end]?,
                        (lines[side].p1 - lines[side].p0) * if end == 0 { 1.0 } else { -1.0 },
                    )
                };
                ends[end].is_none() || sense(0).is_some() && sense(0) == sense(1)
            };
            (0..2).all(|side| is_clear(side, lines[side])) && (0..2).all(leaves_alike)
        };
        // Borders need room to pass between a fence and the tracks beside it.
        let is_roomy = |(_, [_, Line { p0, p1 }]): &Fence| {
            let (middle, aside) = (p0.midpoint(*p1), ROOM * unit(*p1 - *p0).turn_90());
            let bow = |aside: Vec2| {
                [*p0, p0.lerp(middle, 0.4) + aside, p1.lerp(middle, 0.4) + aside, *p1]
            };
            [aside, -aside]
                .into_iter()
                .all(|aside| polyline::segments(&bow(aside)).all(|leg| is_clear(1, leg)))
        };
        let fences = shortest(fences, TRIED, self.turned);
        let mut fitting = fences.iter().filter(|fence| fits(fence));
        let Some(&(ends, lines)) =
            fitting.clone().find(|fence| is_roomy(fence)).or_else(|| fitting.next())
        else {
            return;
        };
        let id = self.drawings[1].walls.len();
        for ((drawing, Line { p0, p1 }), page) in
            self.drawings.iter_mut().zip(lines).zip(self.pages)
        {
            let beyond = ends[1].is_none().then(|| p1 + 0.2 * (p1 - page.center()));
            drawing.walls.push(Wall {
                ids: id..id + 1,
                points: [p0, p1].into_iter().chain(beyond).collect(),
                ends,
            });
        }
    }

    /// On which side of a station's walls a fence would leave it. `None` if it has too many to tell.
    fn sense(&self, side: usize, station: StationId, way: Vec2) -> Option<bool> {
        let leaving = |wall: &Wall| match (
            wall.ends.iter().position(|&end| end == Some(station))?,
            &wall.points[..],
        ) {
            (0, [start, next, ..]) | (1, [.., next, start]) => {
                Some(turn(way, *next - *start).rem_euclid(TAU))
            }
            _ => None,
        };
        match self.drawings[side].walls.iter().filter_map(leaving).collect::<Vec<f64>>()[..] {
            [] | [_] => Some(true),
            [first, second] => Some(first < second),
            _ => None,
        }
    }
}

fn shortest(mut fences: Vec<Fence>, count: usize, turned: f64) -> Vec<Fence> {
    // One that the map has twisted would take borders the long way round.
    let length = |(_, [before, after]): &Fence| {
        let twist = turn_between(turned, turn(before.p1 - before.p0, after.p1 - after.p0));
        before.p0.distance(before.p1) * (1.0 + TWISTED * twist * twist)
    };
    if fences.len() > count {
        fences.select_nth_unstable_by(count, |a, b| length(a).total_cmp(&length(b)));
        fences.truncate(count);
    }
    fences.sort_by(|a, b| length(a).total_cmp(&length(b)));
    fences
}
