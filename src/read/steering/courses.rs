//! Strokes and closed shapes that say where a line runs. Each becomes a place for every station of its
//! stretch, and a course for every track.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use kurbo::{Point, Vec2};
use pathfinding::prelude::dijkstra;

use super::schematic::schematic;
use super::seen::Binding;
use super::{Steering, SteeringReader};
use crate::diagnostic::quoted;
use crate::geometry::{MeasuredPolyline, Strokes, polyline};
use crate::model::{ByTrack, LayoutStyle, LineId, Network, StationId, WishedCourse};
use crate::read::document::{Layout, ObjectName, Role, folded, is_closed};
use crate::svg::{Element, Shape};

/// A station stands at least this many em from a corner.
const FROM_CORNER: f64 = 1.3;
/// A junction stays near where it was, but within this many spacings of its even place, and leaves the
/// stops beside it this share of their spacing.
const SLACK: f64 = 3.0;
const TIGHTEST: f64 = 0.6;
/// A track's part of a curve is known by so many steps.
const SAMPLES: u32 = 12;

#[derive(Clone, Debug)]
pub(crate) struct Course<'a> {
    pub(crate) object: Element<'a>,
    pub(crate) line: LineId,
    /// Each with how far along it stands. A ring's first comes again at the end.
    stations: Vec<(StationId, f64)>,
    /// A ring's goes round three times, so that its stations can start anywhere.
    path: MeasuredPolyline,
    /// The stroke itself, under the curvilinear style.
    curve: Option<Vec<Point>>,
}

/// A line's stations, each with its neighbours on that line.
type Stops = BTreeMap<StationId, Vec<StationId>>;
/// A warning's message and hint.
type Problem = (String, String);

impl Course<'_> {
    pub(super) fn place(&self, station: StationId) -> Option<Point> {
        Some(self.path.at(self.stations.iter().find(|stop| stop.0 == station)?.1))
    }
}

impl<'a> Steering<'a> {
    /// The topmost course that places a station.
    pub(crate) fn course_of(&self, station: StationId) -> Option<&Course<'a>> {
        let has_handle = self.handles.iter().any(|handle| handle.station == station);
        self.courses.iter().rev().find(|course| !has_handle && course.place(station).is_some())
    }

    /// For each track whose stations one course places, its part of that course.
    pub(crate) fn wished_courses(&self, network: &Network) -> ByTrack<Option<WishedCourse>> {
        let mut parts: BTreeMap<[StationId; 2], WishedCourse> = BTreeMap::new();
        for course in &self.courses {
            let is_own = |stop: &(StationId, f64)| {
                self.course_of(stop.0).is_some_and(|own| std::ptr::eq(own, course))
            };
            for pair in course.stations.windows(2).filter(|pair| pair.iter().all(is_own)) {
                let [from, to] =
                    if pair[0].0 < pair[1].0 { [pair[0], pair[1]] } else { [pair[1], pair[0]] };
                let curved = course.curve.iter().flat_map(|curve| {
                    let along = (0..=SAMPLES).map(|step| {
                        course
                            .path
                            .at(from.1 + (to.1 - from.1) * f64::from(step) / f64::from(SAMPLES))
                    });
                    along.map(|at| polyline::nearest(curve, at))
                });
                parts.insert(
                    [from.0, to.0],
                    WishedCourse {
                        straight: course.path.part(from.1, to.1),
                        curved: curved.collect(),
                    },
                );
            }
        }
        network.tracks.iter().map(|track| parts.remove(&[track.from, track.to])).collect()
    }
}

impl<'a> SteeringReader<'_, 'a> {
    pub(super) fn read_courses(&mut self) {
        for shape in self.drawing.layers(Role::Courses).flat_map(Element::shapes) {
            if self.drawing.is_left_out(shape.object) {
                continue;
            }
            match self.course(&shape) {
                Ok(course) => self.steering.courses.push(course),
                Err((message, hint)) => self.warnings.add(shape.object, "no-course", message, hint),
            }
        }
    }

    fn course(&mut self, shape: &Shape<'a>) -> Result<Course<'a>, Problem> {
        let line = self.line_named(shape)?;
        let (name, em) = (quoted(&self.sketch.lines[line].name), self.usual_em());
        let problem =
            |fault: &str, hint: &str| (format!("the course of {name} {fault}"), hint.to_owned());
        let polylines = shape.polylines(0.02 * em).into_iter().map(|polyline| polyline.points);
        let mut points = polylines
            .max_by(|a, b| polyline::length(a).total_cmp(&polyline::length(b)))
            .unwrap_or_default();
        let mut stops = Stops::new();
        for track in self.sketch.network.tracks.iter().filter(|track| track.lines.contains(&line)) {
            stops.entry(track.from).or_default().push(track.to);
            stops.entry(track.to).or_default().push(track.from);
        }
        let too_short = || {
            problem(
                "does not lead from one of its stations to another",
                "Start and end it near two stations of that line.",
            )
        };
        if polyline::length(&points) < em {
            return Err(too_short());
        }
        let is_ring = is_closed(shape) && self.drawing.options(shape.object).from.is_none();
        points.extend((is_ring && points[0] != points[points.len() - 1]).then_some(points[0]));
        let style = self.drawing.settings.layout;
        let is_curved = style == Some(Layout::Redraw(LayoutStyle::Curvilinear));
        let step = if style == Some(Layout::Redraw(LayoutStyle::Orthogonal)) { 2 } else { 1 };
        let mut corners = schematic(&points, step, em);
        if is_ring && polyline::area(&corners) < 0.0 {
            corners.reverse();
        }
        let path = MeasuredPolyline::new(corners.clone()).ok_or_else(too_short)?;

        // It keeps its stations, which it has moved since, for as long as it and the line stay the same.
        let bounds = Shape::bounds_of(std::slice::from_ref(shape)).unwrap_or_default();
        let before = self
            .seen
            .binding(Role::Courses, bounds)
            .map(|binding| binding.stations.clone())
            .unwrap_or_default();
        let ends = before
            .first()
            .zip(before.last())
            .map(|(first, last)| [first.0, last.0])
            .filter(|ends| ends.iter().all(|end| stops.contains_key(end)));
        let stations = match is_ring {
            true => self.ring(stops, ends.map(|ends| ends[0])).ok_or_else(|| {
                problem(
                    "is closed, but the line is no single ring",
                    "Draw an open stroke for each stretch.",
                )
            })?,
            false => self
                .stretch(&stops, shape, &points, ends)
                .filter(|stations| stations.len() > 1)
                .ok_or_else(too_short)?,
        };
        let is_same = before.iter().map(|stop| stop.0).eq(stations.iter().copied());
        let shares = if is_same {
            before.iter().map(|stop| stop.1).collect()
        } else {
            self.spread(&stations, &path, is_ring)
        };
        let stations: Vec<(StationId, f64)> = stations.into_iter().zip(shares).collect();
        self.steering.bindings.push(Binding {
            role: Role::Courses,
            id: None,
            bounds,
            stations: stations.clone(),
        });

        let length = path.length();
        let path = MeasuredPolyline::new(corners.repeat(if is_ring { 3 } else { 1 }))
            .ok_or_else(too_short)?;
        let bends = polyline::corner_distances(path.points());
        let clear = (FROM_CORNER * em).min(0.4 * length / stations.len() as f64);
        let placed = |(station, share): (StationId, f64)| {
            let along = (share + f64::from(is_ring)) * length;
            let corner = bends.iter().find(|&&bend| {
                (bend - along).abs() < clear && bend > clear && bend < path.length() - clear
            });
            (station, corner.map_or(along, |bend| bend + clear.copysign(along - bend)))
        };
        Ok(Course {
            object: shape.object,
            line,
            stations: stations.into_iter().map(placed).collect(),
            path,
            curve: is_curved.then_some(points),
        })
    }

    /// About the type size of such a map. The real one would not do, since a course that changed with it
    /// could change it again.
    fn usual_em(&self) -> f64 {
        0.14 * self.seen.extent
            / (self.sketch.stations.len().max(32).next_power_of_two() as f64).sqrt()
    }

    /// The line that a shape or its group is named after, or else the one of its colour.
    fn line_named(&self, shape: &Shape) -> Result<LineId, Problem> {
        let lines = &self.sketch.lines;
        let names = shape.object.ancestors().map(|holder| folded(&ObjectName::of(holder).name));
        let named = names
            .filter(|name| !name.is_empty())
            .find_map(|name| lines.position(|line| folded(&line.name) == name));
        let ObjectName { name, is_id, .. } = ObjectName::of(shape.object);
        let coloured = || {
            lines
                .position(|line| Some(line.colour) == shape.style.stroke())
                .filter(|_| name.is_empty() || is_id)
        };
        named.or_else(coloured).ok_or_else(|| {
            let typed: String = folded(&name).chars().take(60).collect();
            let mut known: Vec<&String> = lines.iter().map(|line| &line.name).collect();
            known.sort_by_cached_key(|known| {
                strsim::levenshtein(&typed, &folded(known).chars().take(60).collect::<String>())
            });
            let nearest: Vec<String> = known.into_iter().take(3).map(|name| quoted(name)).collect();
            let subject = if name.is_empty() {
                "a course".to_owned()
            } else {
                format!("the course {}", quoted(&name))
            };
            (
                format!("{subject} names no line"),
                format!("Name it after its line, such as {}.", nearest.join(", ")),
            )
        })
    }

    /// The line's stations between the stroke's ends, by the way that lies nearest to it.
    fn stretch(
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
        // A stroke that ends in the open, beside a tail, takes the whole tail with it.
        for (at, named) in [(points[points.len() - 1], &options.to), (points[0], &options.from)] {
            let is_on_station = self.seen.places[stations[stations.len() - 1]]
                .is_some_and(|place| place.distance(at) < self.seen.reach);
            if before.is_none() && named.is_none() && !is_on_station {
                stations.extend(tail_beyond(stops, &stations));
            }
            stations.reverse();
        }
        Some(stations)
    }

    /// The line without its tails, clockwise from `start`, if that is one ring.
    fn ring(&self, mut stops: Stops, start: Option<StationId>) -> Option<Vec<StationId>> {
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
    fn spread(&self, stations: &[StationId], path: &MeasuredPolyline, is_ring: bool) -> Vec<f64> {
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
