//! Which stations of a line a course takes, and how far along it each one stands.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use kurbo::{Point, Vec2};
use pathfinding::prelude::dijkstra;

use super::SteeringReader;
use crate::geometry::{MeasuredPolyline, Strokes, polyline};
use crate::model::StationId;
use crate::svg::Shape;

/// A junction stays near where it was, but within this many spacings of its even place, and leaves the
/// stops beside it this share of their spacing.
const SLACK: f64 = 3.0;
const TIGHTEST: f64 = 0.6;

/// A line's stations, each with its neighbours on that line.
pub(super) type Stops = BTreeMap<StationId, Vec<StationId>>;

impl SteeringReader<'_, '_> {
    /// The line's stations between the stroke's ends, by the way that lies nearest to it.
    pub(super) fn stretch(
        &self,
        stops: &Stops,
        shape: &Shape,
        points: &[Point],
        before: Option<[StationId; 2]>,
    ) -> Option<Vec<StationId>> {
        let options = self.drawing.options(shape.object);
        let end = |end: usize| {
            let at = points[end * (points.len() - 1)];
            let named =
                [&options.from, &options.to][end].iter().flat_map(|name| self.directory.find(name));
            let named =
                self.seen.nearest(named.copied().filter(|station| stops.contains_key(station)), at);
            named
                .or(before.map(|ends| ends[end]))
                .or_else(|| self.seen.nearest(stops.keys().copied(), at))
        };
        let (from, to) = (end(0)?, end(1)?);
        let off = |station: StationId| {
            let gaps = self.seen.places[station].into_iter().flat_map(|at| {
                polyline::segments(points).map(move |leg| polyline::distance_to(leg, at))
            });
            1 + (gaps.fold(self.seen.extent, f64::min) / self.seen.rounding) as u64
        };
        let mut stations = dijkstra(
            &from,
            |station| stops[station].iter().map(|&next| (next, off(next))),
            |&station| station == to,
        )?
        .0;
        // A stroke that ends in the open, beside a tail, takes the whole tail with it, unless
        // that meets other lines and would drag them along.
        let around = self.sketch.network.tracks_by_station();
        for (at, named) in [(points[points.len() - 1], &options.to), (points[0], &options.from)] {
            let is_on_station = self.seen.places[stations[stations.len() - 1]]
                .is_some_and(|place| place.distance(at) < self.seen.reach);
            if before.is_none() && named.is_none() && !is_on_station {
                let tail = tail_beyond(stops, &stations);
                if tail.iter().all(|&stop| around[stop].len() <= 2) {
                    stations.extend(tail);
                }
            }
            stations.reverse();
        }
        Some(stations)
    }

    /// The line without its tails, clockwise from `start`, if that is one ring.
    pub(super) fn ring(
        &self,
        mut stops: Stops,
        start: Option<StationId>,
    ) -> Option<Vec<StationId>> {
        while let Some(end) = stops.iter().find(|(_, next)| next.len() < 2).map(|(&end, _)| end) {
            for next in stops.remove(&end)? {
                stops.get_mut(&next)?.retain(|&other| other != end);
            }
        }
        let start =
            start.filter(|start| stops.contains_key(start)).or(stops.keys().next().copied())?;
        let mut ring: Vec<StationId> = vec![start, stops[&start][0]];
        while let [.., before, last] = ring[..]
            && last != start
        {
            let &[a, b] = &stops[&last][..] else { return None };
            ring.push(if a == before { b } else { a });
        }
        let sketched: Vec<Point> =
            ring.iter().map(|&station| self.sketch.network.stations[station]).collect();
        if polyline::area(&sketched) < 0.0 {
            ring.reverse();
        }
        (ring.len() == stops.len() + 1).then_some(ring)
    }

    /// How far along the path each station stands, as a share: evenly between junctions, which move little.
    pub(super) fn spread(
        &self,
        stations: &[StationId],
        path: &MeasuredPolyline,
        is_ring: bool,
    ) -> Vec<f64> {
        let (strokes, last) = (Strokes::new(vec![path.clone()]), stations.len() - 1);
        let step = 1.0 / last as f64;
        let seen = |place: usize| {
            let at = self.seen.places[stations[place]]?;
            Some(
                strokes
                    .passes(polyline::nearest(path.points(), at), self.seen.rounding)
                    .first()?
                    .0
                    .along
                    / path.length(),
            )
        };
        let turns = (0..last)
            .filter_map(|place| Some(Vec2::from_angle(TAU * (seen(place)? - step * place as f64))));
        let start = if is_ring { turns.sum::<Vec2>().atan2() / TAU } else { 0.0 };
        let around = self.sketch.network.tracks_by_station();
        let mut fixed: Vec<(usize, f64)> = vec![(0, start)];
        for place in (1..last).filter(|&place| around[stations[place]].len() > 2) {
            let (even, (before, share)) = (start + step * place as f64, fixed[fixed.len() - 1]);
            let off = seen(place).map_or(0.0, |seen| {
                seen - even - if is_ring { (seen - even).round() } else { 0.0 }
            });
            let least = share + TIGHTEST * step * (place - before) as f64;
            let most = start + 1.0 - TIGHTEST * step * (last - place) as f64;
            fixed.push((
                place,
                (even + off.clamp(-SLACK * step, SLACK * step)).max(least).min(most),
            ));
        }
        fixed.push((last, start + 1.0));
        let between = |pair: &[(usize, f64)]| {
            let ((first, from), (last, to)) = (pair[0], pair[1]);
            (first + 1..=last).map(move |place| {
                from + (to - from) * (place - first) as f64 / (last - first) as f64
            })
        };
        [start].into_iter().chain(fixed.windows(2).flat_map(between)).collect()
    }
}

/// The stops after the last of these, if they lead to the line's end without a fork.
fn tail_beyond(stops: &Stops, stations: &[StationId]) -> Vec<StationId> {
    let mut walk = stations.to_vec();
    while let [.., before, last] = walk[..]
        && walk.len() <= stops.len()
    {
        match stops[&last][..] {
            [_] => return walk.split_off(stations.len()),
            [a, b] => walk.push(if a == before { b } else { a }),
            _ => break,
        }
    }
    Vec::new()
}
