//! Finds in the sketch the course of a track that was drawn on the map.
//!
//! It is the shortest that passes no other station, crosses no track that it does not cross on the map,
//! and leaves each end between the same two tracks. Corners are tried round the stations and bends near by.

use std::f64::consts::TAU;

use kurbo::{Line, Point, Shape as _, Vec2};
use pathfinding::prelude::astar;

use super::twin::{Link, Stop, Twin, WRONG_SIDE};
use crate::geometry::{Nearby, polyline, unit};

/// What each fault costs, in usual tracks of length. To pass a station would make it a stop.
const PASSING: f64 = 1e4;
const CROSSING: f64 = 300.0;
const WRONG_GAP: f64 = 100.0;
const CORNER: f64 = 0.3;
/// A drawn stroke says little about where it leads within this many em of its stations.
const UNDER_SYMBOL: f64 = 1.2;
const MOST_CORNERS: usize = 260;

/// A track to be sketched.
pub(super) struct TrackSketcher<'t> {
    twin: &'t Twin,
    /// As it was drawn on the map.
    drawn: &'t [Point],
    width: f64,
    /// The legs of the links that it must not cross.
    legs: Vec<Line>,
    near_legs: Nearby,
    near_stops: Nearby,
}

impl<'t> TrackSketcher<'t> {
    pub(super) fn new(twin: &'t Twin, drawn: &'t [Point], width: f64) -> Self {
        let (length, trimmed) = (polyline::length(drawn), UNDER_SYMBOL * twin.em);
        let middle =
            polyline::part(drawn, trimmed.min(0.4 * length), (length - trimmed).max(0.6 * length));
        let is_crossed = |link: &Link| {
            polyline::segments(&link.on_map)
                .any(|leg| polyline::segments(&middle).any(|own| crosses(leg, own)))
        };
        let legs: Vec<Line> = twin
            .links
            .iter()
            .filter(|link| !is_crossed(link))
            .flat_map(|link| polyline::segments(&link.sketched))
            .collect();
        let reach =
            |stop: &Stop| kurbo::Circle::new(stop.sketched, stop.reach(width)).bounding_box();
        Self {
            twin,
            drawn,
            width,
            near_legs: Nearby::new(legs.iter().map(Line::bounding_box)),
            near_stops: Nearby::new(twin.stops.iter().map(reach)),
            legs,
        }
    }

    /// A place for the new dot that the track leads to from a stop, or from nowhere.
    pub(super) fn dot_from(&self, from: Option<usize>) -> Option<Stop> {
        let (twin, on_map) = (self.twin, self.drawn[self.drawn.len() - 1]);
        let wanted = twin.guess(on_map);
        let origin = from.map_or(wanted + (twin.spacing, 0.0), |from| twin.stops[from].sketched);
        // Its side of each edge is judged from its own stop, or else from the nearest.
        let nearest =
            || twin.on_map().min_by(|a, b| a.1.distance(on_map).total_cmp(&b.1.distance(on_map)));
        let known = from.or_else(|| Some(nearest()?.0)).map(|stop| twin.stops[stop]);
        let known = known.and_then(|stop| Some((stop.on_map?, stop.sketched)));
        let crossed = known.map(|(at, _)| twin.edges.on_map.crossed(&[&[at], self.drawn].concat()));
        let crossed_to = |to: Point| known.map(|(_, at)| twin.edges.sketched.crossed(&[at, to]));
        let place = |sketched: Point| {
            let radius = twin.radius.min(twin.room(sketched, &[]));
            let faults = from
                .map_or(0.0, |from| self.faults(Line::new(origin, sketched), [Some(from), None]));
            let cost = faults
                + WRONG_SIDE * f64::from(crossed_to(sketched) != crossed)
                + sketched.distance(wanted) / twin.spacing
                + 3.0 * (1.0 - radius / twin.radius);
            (radius > 0.05 * twin.radius)
                .then_some((cost, Stop { on_map: Some(on_map), sketched, radius }))
        };
        let way = wanted - origin;
        let round = |(turn, reach): (i32, f64)| {
            let bearing = Vec2::from_angle(way.atan2() + f64::from(turn) * TAU / 36.0);
            origin + reach * way.hypot().max(0.3 * twin.spacing) * bearing
        };
        let places =
            (-17..=18).flat_map(|turn| [1.0, 1.3, 0.75, 0.5, 0.3, 0.15].map(|reach| (turn, reach)));
        let across = |&shape: &usize| {
            let edge = twin.edges.sketched.nearest(shape, wanted)?;
            Some(edge + 3.0 * twin.radius * unit(edge - wanted))
        };
        let places = places.map(round).chain(crossed.iter().flatten().filter_map(across));
        Some(places.filter_map(place).min_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    pub(super) fn course(&self, ends: [usize; 2]) -> Vec<Point> {
        let twin = self.twin;
        let [from, to] = ends.map(|end| twin.stops[end].sketched);
        if self.faults(Line::new(from, to), ends.map(Some)) == 0.0 {
            return vec![from, to];
        }
        let bends = twin
            .links
            .iter()
            .flat_map(|link| &link.sketched[1..link.sketched.len() - 1])
            .map(|&at| (at, twin.radius));
        let centres = twin
            .stops
            .iter()
            .map(|stop| (stop.sketched, 1.3 * stop.reach(self.width)))
            .chain(bends);
        let round = |(centre, radius): (Point, f64)| {
            (0..6).map(move |sixth| {
                centre + radius * Vec2::from_angle(0.3 + f64::from(sixth) * TAU / 6.0)
            })
        };
        let mut corners: Vec<Point> = centres.flat_map(round).collect();
        let detour = |at: &Point| at.distance(from) + at.distance(to);
        corners.sort_by(|a, b| detour(a).total_cmp(&detour(b)));
        corners.truncate(MOST_CORNERS);
        let places = [&[from, to], &corners[..]].concat();
        let whole = |cost: f64| (1e3 * cost) as u64;
        let steps = |&place: &usize| {
            let step = |next: usize| {
                let (leg, ends) = (
                    Line::new(places[place], places[next]),
                    [(place == 0).then_some(ends[0]), (next == 1).then_some(ends[1])],
                );
                (
                    next,
                    whole(leg.p0.distance(leg.p1) / twin.spacing + CORNER + self.faults(leg, ends)),
                )
            };
            (1..places.len()).map(step).collect::<Vec<_>>()
        };
        let found = astar(
            &0,
            steps,
            |&place| whole(places[place].distance(to) / twin.spacing),
            |&place| place == 1,
        );
        found.map_or_else(
            || vec![from, to],
            |(path, _)| path.into_iter().map(|place| places[place]).collect(),
        )
    }

    /// For a leg that may start and end at the track's own stops.
    fn faults(&self, leg: Line, ends: [Option<usize>; 2]) -> f64 {
        let stops = self
            .near_stops
            .visit(leg.bounding_box(), 0.0)
            .filter(|&stop| !ends.contains(&Some(stop)));
        let passed = stops
            .map(|stop| &self.twin.stops[stop])
            .filter(|stop| polyline::distance_to(leg, stop.sketched) < stop.reach(self.width));
        let crossed = self
            .near_legs
            .visit(leg.bounding_box(), 0.0)
            .filter(|&other| crosses(leg, self.legs[other]));
        let backwards: Vec<Point> = self.drawn.iter().rev().copied().collect();
        let ways =
            [(ends[0], leg.p1 - leg.p0, self.drawn), (ends[1], leg.p0 - leg.p1, &backwards[..])];
        let astray = ways.into_iter().filter(|&(stop, way, drawn)| {
            stop.is_some_and(|stop| !self.is_in_same_gap(stop, way, drawn))
        });
        PASSING * passed.count() as f64
            + CROSSING * crossed.count() as f64
            + WRONG_GAP * astray.count() as f64
    }

    /// Whether a way out of a stop in the sketch follows the same track round it as the drawn one does.
    fn is_in_same_gap(&self, stop: usize, way: Vec2, drawn: &[Point]) -> bool {
        let leaving = |points: &[Point], is_backwards: bool, reach: f64| {
            let length = polyline::length(points);
            let along = |distance: f64| {
                polyline::point_at(points, if is_backwards { length - distance } else { distance })
            };
            (along(reach.min(0.6 * length)) - along(0.0)).atan2()
        };
        let reach = 2.0 * UNDER_SYMBOL * self.twin.em;
        let links = || {
            self.twin
                .links
                .iter()
                .enumerate()
                .filter(|(_, link)| link.ends.contains(&stop) && !link.on_map.is_empty())
        };
        let before = |bearing: f64, of: &dyn Fn(&Link) -> f64| {
            let behind = |link: &Link| (bearing - of(link)).rem_euclid(TAU);
            links().min_by(|a, b| behind(a.1).total_cmp(&behind(b.1))).map(|(number, _)| number)
        };
        before(leaving(drawn, false, reach), &|link| {
            leaving(&link.on_map, link.ends[1] == stop, reach)
        }) == before(way.atan2(), &|link| {
            leaving(&link.sketched, link.ends[1] == stop, self.twin.radius)
        })
    }
}

impl Stop {
    /// A stroke of this width that passes nearer may be taken to stop here.
    fn reach(&self, width: f64) -> f64 {
        1.15 * (self.radius + self.radius.max(0.5 * width))
    }
}

/// Legs that only meet at an end do not.
fn crosses(a: Line, b: Line) -> bool {
    polyline::crossing(a, b, 0.0).is_some_and(|(own, theirs)| {
        (1e-6..1.0 - 1e-6).contains(&own) && (0.0..=1.0).contains(&theirs)
    })
}
