//! What a long leader pays for all that it passes, in em of its own length.
//!
//! The map will make room for it, so a name that it only grazes costs little. What would make it point
//! at the wrong stop costs much: another symbol, or a line that it runs along.

use kurbo::{Line, Point, Rect, Vec2};

use crate::geometry::{Direction, Octagon, polyline, unit};
use crate::model::{ByStation, StationId};
use crate::solve::lengths::BodyKind;

/// A leader keeps this many em from names and symbols, and from a line that it runs beside or bends near.
const CLEAR: f64 = 0.25;
const CLEAR_OF_LINES: f64 = 0.7;
/// Within this many em, running beside a line still costs this much for each em.
const BESIDE: [f64; 2] = [1.4, 0.6];
/// For touching each of these, and for each em that it would have to give way.
const NAME: [f64; 2] = [15.0, 30.0];
const OWN_NAME: [f64; 2] = [2.0, 6.0];
const BADGE: [f64; 2] = [20.0, 30.0];
const SYMBOL: [f64; 2] = [20.0, 80.0];
const CARD: [f64; 2] = [40.0, 40.0];
const KEPT_OUT: f64 = 8.0;
/// A line is crossed at a clear angle if the sine of that is above this. A right angle costs the least.
const CLEAR_ANGLE: f64 = 0.55;
const CROSSING: f64 = 2.5;
/// For running along a line, and for each em of that.
const ALONG: [f64; 2] = [40.0, 8.0];
const BEND_AT_LINE: f64 = 10.0;
/// For a bend of 45 degrees. It grows with the square of the angle.
const BEND: f64 = 2.0;
/// The share that a route's leader pays for a name that is off the route, and for a symbol.
const ASIDE: [f64; 2] = [0.02, 0.2];
/// Bounds the index, whatever the size of the type.
const MOST_LANES: f64 = 2000.0;

/// Something drawn, in page units.
pub(crate) struct DrawnBody {
    pub(crate) kind: BodyKind,
    pub(crate) stations: [Option<StationId>; 2],
    pub(crate) outline: Octagon,
    /// The way that a track runs.
    pub(crate) heading: Vec2,
}

/// The map that the leaders cross.
pub(crate) struct Ink {
    pub(super) em: f64,
    pub(super) stations: ByStation<Point>,
    is_on_route: ByStation<bool>,
    bodies: Vec<DrawnBody>,
    /// For each axis, the bodies near each of the narrow lanes that run along it.
    lanes: [Lanes; 4],
}

struct Lanes {
    across: Vec2,
    first: f64,
    width: f64,
    bodies: Vec<Vec<usize>>,
}

impl Lanes {
    fn new(along: Direction, frame: Rect, em: f64, bodies: &[DrawnBody]) -> Self {
        let across = along.turned(2);
        let span = |shape: Octagon| [-shape[across.opposite()], shape[across]].map(f64::from);
        let [first, last] = span(Octagon::rect(frame));
        let width = em.max((last - first) / MOST_LANES);
        let count = ((last - first) / width) as usize + 1;
        let mut lanes =
            Self { across: across.unit(), first, width, bodies: vec![Vec::new(); count] };
        for (index, body) in bodies.iter().enumerate() {
            let [low, high] = span(body.outline);
            for lane in lanes.at(low - BESIDE[0] * em)..=lanes.at(high + BESIDE[0] * em) {
                lanes.bodies[lane].push(index);
            }
        }
        lanes
    }

    fn at(&self, offset: f64) -> usize {
        (((offset - self.first) / self.width) as usize).min(self.bodies.len() - 1)
    }
}

impl Ink {
    pub(crate) fn new(
        frame: Rect,
        em: f64,
        stations: ByStation<Point>,
        route: &[StationId],
        bodies: Vec<DrawnBody>,
    ) -> Self {
        let lanes =
            std::array::from_fn(|axis| Lanes::new(Direction::from_index(axis), frame, em, &bodies));
        let mut is_on_route: ByStation<bool> = stations.iter().map(|_| false).collect();
        route.iter().for_each(|&station| is_on_route[station] = true);
        Self { em, stations, is_on_route, bodies, lanes }
    }

    /// All that a card must keep off, with a margin.
    pub(super) fn taken(&self) -> impl Iterator<Item = Octagon> + Clone + '_ {
        let margin = |body: &DrawnBody| {
            if body.kind >= BodyKind::Reserved { 0.0 } else { 0.5 * self.em as f32 }
        };
        self.bodies.iter().map(move |body| body.outline + Octagon::disc(margin(body)))
    }

    /// The box round the network and its labels.
    pub(super) fn extent(&self) -> Rect {
        let drawn = self.bodies.iter().filter(|body| body.kind < BodyKind::Reserved);
        drawn.map(|body| body.outline).reduce(Octagon::union).unwrap_or_default().bounds()
    }

    /// The price of an octilinear leader from a station. That of a row may cross what is off the route.
    pub(super) fn price(&self, leader: &[Point], own: StationId, is_in_row: bool) -> f64 {
        let leg = |(index, leg): (usize, Line)| {
            let (way, shape) = (
                Direction::nearest(leg.p1 - leg.p0),
                Octagon::segment(leg.p0.to_vec2(), leg.p1.to_vec2()),
            );
            let lanes = &self.lanes[way.axis()];
            let near = lanes.bodies[lanes.at(lanes.across.dot(leg.p0.to_vec2()))].iter();
            let toll = |body: &DrawnBody| match f64::from(body.outline.gap_to(shape)) / self.em {
                gap if gap > BESIDE[0] => 0.0,
                gap if body.kind == BodyKind::Track => self.at_track(
                    body,
                    leg,
                    gap,
                    index == 0 && body.stations.contains(&Some(own)),
                    index > 0,
                ),
                gap => self.at_mark(body, gap, own, is_in_row),
            };
            let turn = index
                .checked_sub(1)
                .map_or(0, |before| Direction::nearest(leg.p0 - leader[before]).turn_to(way));
            leg.p0.distance(leg.p1) / self.em
                + BEND * turn.pow(2) as f64
                + near.map(|&body| toll(&self.bodies[body])).sum::<f64>()
        };
        polyline::segments(leader).enumerate().map(leg).sum()
    }

    fn at_mark(&self, body: &DrawnBody, gap: f64, own: StationId, is_in_row: bool) -> f64 {
        let is_own = body.stations[0] == Some(own);
        let [touch, push] = match body.kind {
            _ if gap > CLEAR => return 0.0,
            BodyKind::Symbol if is_own => return 0.0,
            BodyKind::Symbol => SYMBOL,
            BodyKind::Name | BodyKind::Badge if is_own && !is_in_row => OWN_NAME,
            BodyKind::Name => NAME,
            BodyKind::Badge => BADGE,
            BodyKind::Reserved | BodyKind::Wall => [KEPT_OUT, 0.0],
            _ => CARD,
        };
        let is_aside =
            is_in_row && body.stations[0].is_some_and(|station| !self.is_on_route[station]);
        (touch + push * (CLEAR - gap))
            * if is_aside { ASIDE[usize::from(body.kind == BodyKind::Symbol)] } else { 1.0 }
    }

    /// A leg `starts_on` its own station's tracks, and may start at a bend of the leader.
    fn at_track(
        &self,
        track: &DrawnBody,
        leg: Line,
        gap: f64,
        starts_on: bool,
        is_bent: bool,
    ) -> f64 {
        let way = unit(leg.p1 - leg.p0);
        let sine = way.cross(track.heading).abs();
        let reach =
            |from: Point, way: Vec2| (track.outline.reach(way) - way.dot(from.to_vec2())) / self.em;
        let beside = reach(leg.p0, way)
            .min(reach(leg.p1, -way))
            .min(track.outline.reach(way) / self.em + track.outline.reach(-way) / self.em);
        let to_bend = f64::from(track.outline.gap_to(Octagon::point(leg.p0.to_vec2()))) / self.em;
        let at_bend = BEND_AT_LINE * f64::from(is_bent && to_bend < CLEAR_OF_LINES);
        at_bend
            + match sine < CLEAR_ANGLE {
                true if gap > CLEAR_OF_LINES => BESIDE[1] * beside.max(0.0),
                // A track that leaves the other way still reaches a little ahead with its width.
                true if beside > CLEAR_OF_LINES || !starts_on => {
                    ALONG[0] + ALONG[1] * beside.max(0.0)
                }
                false if gap < 0.0 && !starts_on => CROSSING / sine,
                _ => 0.0,
            }
    }
}
