//! Strokes and closed shapes that say where a line runs. Each becomes a place for every station of its
//! stretch, and a course for every track.

use std::collections::BTreeMap;

use kurbo::{Line, Point};

use super::schematic::schematic;
use super::seen::Binding;
use super::stretches::Stops;
use super::{StatedRelation, Steering, SteeringReader};
use crate::diagnostic::quoted;
use crate::geometry::{Direction, MeasuredPolyline, polyline};
use crate::model::{
    ByTrack, LayoutStyle, LineId, Network, Relation, RelationKind, StationId, WishedCourse,
};
use crate::read::document::{Layout, ObjectName, Role, is_closed};
use crate::svg::{Element, Shape};

/// A station stands at least this many em from a corner.
const FROM_CORNER: f64 = 1.3;
/// A leg of an exact course that is within this many radians of a direction is taken as it was drawn.
const AS_DRAWN: f64 = 0.03;

/// The steps by which a track's part of a curve is known. More follow it closer, and are all stored.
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
                Ok(course) => self.steering.courses.extend(course),
                Err(_) if names_of(&shape).any(|name| self.sketch.dormant.has_line(&name)) => {}
                Err((message, hint)) => self.warnings.add(shape.object, "no-course", message, hint),
            }
        }
    }

    /// `None` for an exact one, which is a relation.
    fn course(&mut self, shape: &Shape<'a>) -> Result<Option<Course<'a>>, Problem> {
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
        let is_in_style = |leg: Line| {
            leg.length() == 0.0
                || Direction::matching(leg.p1 - leg.p0, AS_DRAWN)
                    .is_some_and(|way| way.index() % step as usize == 0)
        };
        let is_asked = self.drawing.options(shape.object).exact == Some(true);
        let is_exact = is_asked && !is_ring && !is_curved;
        if is_asked && !is_exact {
            let (message, hint) = problem(
                "cannot be exact on a ring or under layout=curvilinear, and is followed as any other",
                "Delete exact=true from its name.",
            );
            self.warnings.add(shape.object, "course-not-exact", message, hint);
        }
        let is_as_drawn = is_exact && polyline::segments(&points).all(is_in_style);
        let mut corners = if is_as_drawn { points.clone() } else { schematic(&points, step, em) };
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
            false => {
                // Stations that have come near its ends since it was drawn are chance.
                let may_bind = !self.seen.was_unbound(Role::Courses, bounds)
                    || self.drawing.options(shape.object).from.is_some();
                let found = self
                    .stretch(&stops, shape, &points, ends)
                    .filter(|stations| may_bind && stations.len() > 1);
                let unbound =
                    Binding { role: Role::Courses, id: None, bounds, stations: Vec::new() };
                self.steering.bindings.extend(found.is_none().then_some(unbound));
                found.ok_or_else(too_short)?
            }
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
        if is_exact {
            let stations = stations.into_iter().map(|stop| stop.0).collect();
            let relation =
                Relation { stations, kind: RelationKind::Course(path.points().to_vec()) };
            self.steering.relations.push(StatedRelation { object: shape.object, relation });
            return Ok(None);
        }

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
        Ok(Some(Course {
            object: shape.object,
            line,
            stations: stations.into_iter().map(placed).collect(),
            path,
            curve: is_curved.then_some(points),
        }))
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
        let named = names_of(shape).find_map(|name| self.sketch.line_names.called(&name));
        let ObjectName { name, is_id, .. } = ObjectName::of(shape.object);
        let coloured = || {
            lines
                .position(|line| Some(line.colour()) == shape.style.stroke())
                .filter(|_| name.is_empty() || is_id)
        };
        named.or_else(coloured).ok_or_else(|| {
            let nearest = self.sketch.line_names.nearest_names(&name);
            let subject = if name.is_empty() {
                "a course".to_owned()
            } else {
                format!("the course {}", quoted(&name))
            };
            (
                format!("{subject} names no line"),
                format!("Name it after its line, such as {nearest}."),
            )
        })
    }
}

/// Those of a stroke and of its groups.
fn names_of(shape: &Shape) -> impl Iterator<Item = String> {
    shape.object.ancestors().map(|holder| ObjectName::of(holder).name)
}
