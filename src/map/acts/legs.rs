//! The course that a line takes when one of its corners or legs is moved.
//!
//! Every leg keeps its direction. A moved leg shifts sideways, and a moved corner shifts its two legs. The
//! legs beyond them grow or shrink. A junction slides along its other line, and where it cannot, a leg steps
//! aside after it.

use kurbo::{Affine, Line, Point, Vec2};

use super::twin::{Link, Twin};
use crate::geometry::{Direction, polyline, unit};
use crate::map::carry::SLOP;
use crate::map::nodes::MovedStep;
use crate::model::{LineId, RelationKind, StationId};
use crate::read::Steering;
use crate::svg::Element;

/// A line is drawn within this many em of its tracks' middles, and its corners are rounded within this many of them.
const BESIDE: f64 = 1.5;
const ROUNDED: f64 = 3.0;
/// The room that a stop needs from a corner, in em.
const ROOM: f64 = 1.2;

/// Where a stretch of a line now runs, from one stop to another.
pub(super) struct Stretch {
    pub(super) ends: [usize; 2],
    pub(super) points: Vec<Point>,
}

pub(super) struct Shifted<'a> {
    pub(super) stretch: Stretch,
    /// The exact courses that it takes in.
    pub(super) replaces: Vec<Element<'a>>,
    /// The markers of its stops, each with how far it goes along.
    pub(super) handles: Vec<(Element<'a>, Vec2)>,
}

/// A line's way on the map, straight on through its forks.
struct Strand<'t> {
    twin: &'t Twin,
    corners: Vec<Point>,
    /// Each stop, with how far along it is.
    stops: Vec<(usize, f64)>,
}

/// A leg as an endless line.
#[derive(Clone, Copy)]
struct Rail {
    through: Point,
    way: Vec2,
    has_moved: bool,
}

/// `None` unless all that has moved is corners and legs, which leave the line its order. `moved` is how the
/// whole map has.
pub(super) fn shifted<'a>(
    twin: &Twin,
    line: LineId,
    steps: &[MovedStep],
    moved: Affine,
    steering: &Steering<'a>,
) -> Option<Vec<Shifted<'a>>> {
    // A line changes lanes in short steps at other angles.
    let is_leg = |step: &&MovedStep| {
        Direction::matching(step.was.p1 - step.was.p0, 0.05).is_some()
            && step.was.length() > SLOP * twin.em
    };
    let on_page = |step: &MovedStep| MovedStep {
        was: moved * step.was,
        shifts: step.shifts.map(|shift| (moved * shift.to_point()) - (moved * Point::ORIGIN)),
    };
    let (mut left, mut all): (Vec<MovedStep>, Vec<Shifted>) =
        (steps.iter().filter(is_leg).map(on_page).collect(), Vec::new());
    while let Some(first) = left.first() {
        let strand = Strand::through(twin, line, first.was.midpoint())?;
        let own: Vec<(usize, MovedStep)> =
            left.iter().filter_map(|&step| Some((strand.leg_of(step.was)?, step))).collect();
        strand.leg_of(first.was)?;
        left.retain(|step| strand.leg_of(step.was).is_none());
        all.extend(strand.shifted(&strand.course(&own)?, steering)?);
    }
    Some(all).filter(|all| !all.is_empty())
}

/// A link's course, from one of its ends.
fn leaving(link: &Link, stop: usize) -> Vec<Point> {
    let points = link.on_map.iter().copied();
    if link.ends[0] == stop { points.collect() } else { points.rev().collect() }
}

impl<'t> Strand<'t> {
    /// The one that passes nearest to a place. Round a ring it reaches equally far both ways.
    fn through(twin: &'t Twin, line: LineId, near: Point) -> Option<Self> {
        let mut free: Vec<&Link> = twin
            .links
            .iter()
            .filter(|link| link.lines.contains(&line) && link.on_map.len() > 1)
            .collect();
        let gap = |link: &Link| polyline::nearest(&link.on_map, near).distance(near);
        let first =
            free.remove((0..free.len()).min_by(|&a, &b| gap(free[a]).total_cmp(&gap(free[b])))?);
        let (mut stops, mut parts, mut stuck) =
            (first.ends.to_vec(), vec![first.on_map.clone()], 0);
        while stuck < 2 {
            let (stop, last) = (stops[stops.len() - 1], &parts[parts.len() - 1]);
            let (end, way) =
                (last[last.len() - 1], unit(last[last.len() - 1] - last[last.len() - 2]));
            let onward = free.iter().enumerate().filter(|(_, link)| link.ends.contains(&stop));
            let onward = onward.map(|(place, link)| {
                (place, link.ends[0] + link.ends[1] - stop, leaving(link, stop))
            });
            let straightness = |course: &[Point]| way.dot(unit(course[1] - course[0]));
            let next = onward
                .filter(|(_, to, course)| {
                    !stops.contains(to)
                        && course[0].distance(end) < SLOP * twin.em
                        && straightness(course) > -0.5
                })
                .max_by(|a, b| straightness(&a.2).total_cmp(&straightness(&b.2)));
            stuck = if next.is_some() { 0 } else { stuck + 1 };
            if let Some((place, to, course)) = next {
                free.remove(place);
                stops.push(to);
                parts.push(course);
            }
            stops.reverse();
            parts.reverse();
            parts.iter_mut().for_each(|part| part.reverse());
        }
        let ends = parts.iter().scan(0.0, |passed, part| {
            *passed += polyline::length(part);
            Some(*passed)
        });
        let stops = stops.into_iter().zip([0.0].into_iter().chain(ends)).collect();
        Some(Self { twin, corners: polyline::simplified(&parts.concat(), 0.01 * twin.em), stops })
    }

    fn leg(&self, leg: usize) -> Line {
        Line::new(self.corners[leg], self.corners[leg + 1])
    }

    fn way(&self, leg: usize) -> Vec2 {
        Direction::nearest(self.corners[leg + 1] - self.corners[leg]).unit()
    }

    /// The leg that a step of the drawn line runs along.
    fn leg_of(&self, step: Line) -> Option<usize> {
        let gap = |leg: usize| polyline::distance_to(self.leg(leg), step.midpoint());
        let runs_along = |&leg: &usize| {
            self.way(leg).cross(unit(step.p1 - step.p0)).abs() < 0.1
                && gap(leg) < BESIDE * self.twin.em
        };
        (0..self.corners.len() - 1).filter(runs_along).min_by(|&a, &b| gap(a).total_cmp(&gap(b)))
    }

    /// The ways in which a stop's other tracks leave it than those along a leg.
    fn side_ways(&self, stop: usize, leg: Line) -> Vec<Vec2> {
        let links = self
            .twin
            .links
            .iter()
            .filter(|link| link.ends.contains(&stop) && link.on_map.len() > 1);
        let is_own = |link: &&Link| {
            let course = leaving(link, stop);
            link.ends.iter().all(|end| self.stops.iter().any(|own| own.0 == *end))
                && polyline::distance_to(leg, course[0].midpoint(course[1])) < 0.02 * self.twin.em
        };
        links
            .filter(|link| !is_own(link))
            .map(|link| leaving(link, stop))
            .map(|course| unit(course[1] - course[0]))
            .collect()
    }

    /// For each leg, how far it shifts, and the corner that it does so for unless it was moved itself.
    fn shifts(&self, steps: &[(usize, MovedStep)]) -> Option<Vec<(Vec2, Option<usize>)>> {
        let (slop, legs) = (SLOP * self.twin.em, self.corners.len() - 1);
        let mut shifts: Vec<(Vec2, Option<usize>)> = vec![(Vec2::ZERO, None); legs];
        for &(leg, MovedStep { shifts: [a, b], .. }) in steps {
            let aside = self.way(leg).cross(a).abs();
            if a != Vec2::ZERO
                && b != Vec2::ZERO
                && self.way(leg).cross(a - b).abs() < 0.25 * slop
                && aside > 0.25 * a.hypot()
            {
                shifts[leg].0 = a;
            }
        }
        let is_moved: Vec<bool> = shifts.iter().map(|own| own.0 != Vec2::ZERO).collect();
        for &(leg, MovedStep { was, shifts: by }) in steps.iter().filter(|step| !is_moved[step.0]) {
            for (node, by) in [was.p0, was.p1].into_iter().zip(by).filter(|own| own.1 != Vec2::ZERO)
            {
                let gap = |corner: usize| self.corners[corner].distance(node);
                let corner = if gap(leg) < gap(leg + 1) { leg } else { leg + 1 };
                (gap(corner) < ROUNDED * self.twin.em && (1..legs).contains(&corner))
                    .then_some(())?;
                for leg in [corner - 1, corner]
                    .into_iter()
                    .filter(|_| !is_moved[corner - 1] && !is_moved[corner])
                {
                    let aside = self.way(leg).cross(by).abs();
                    if aside > slop.min(0.15 * by.hypot()) {
                        let agrees = shifts[leg].1.is_none()
                            || self.way(leg).cross(by - shifts[leg].0).abs() < slop;
                        shifts[leg] = agrees.then_some((by, Some(corner)))?;
                    }
                }
            }
        }
        Some(shifts)
    }

    /// The rails of a leg that shifts for a corner. Beyond a junction that cannot slide, it stays.
    fn stepped(&self, leg: usize, by: Vec2, corner: usize) -> Vec<Rail> {
        let (line, way, em) = (self.leg(leg), self.way(leg), self.twin.em);
        let shifted = Rail { through: line.p0 + by, way, has_moved: true };
        let places =
            self.stops.iter().filter_map(|&(stop, _)| Some((stop, self.twin.stops[stop].on_map?)));
        let is_stuck = |&(stop, at): &(usize, Point)| {
            let ways = self.side_ways(stop, line);
            let is_sideways =
                |own: &Vec2| own.cross(way).abs() > 0.1 && own.cross(ways[0]).abs() < 0.1;
            polyline::distance_to(line, at) < SLOP * em
                && at.distance(self.corners[corner]) > SLOP * em
                && !ways.iter().all(is_sideways)
        };
        let stuck = places.filter(is_stuck).map(|own| own.1);
        let Some(stuck) = stuck.min_by(|a, b| {
            a.distance(self.corners[corner]).total_cmp(&b.distance(self.corners[corner]))
        }) else {
            return vec![shifted];
        };
        let (onward, aside) = (unit(self.corners[corner] - stuck), by - way.dot(by) * way);
        let is_square = polyline::segments(&self.corners)
            .all(|own| !Direction::nearest(own.p1 - own.p0).is_diagonal());
        let step = unit(unit(aside) + if is_square { Vec2::ZERO } else { onward });
        let rails = [
            Rail { through: line.p0, way, has_moved: false },
            Rail {
                through: stuck + ROOM * em * onward,
                way: step * way.dot(onward).signum(),
                has_moved: true,
            },
            shifted,
        ];
        if corner > leg { rails.to_vec() } else { rails.into_iter().rev().collect() }
    }

    /// The whole strand after the move.
    fn course(&self, steps: &[(usize, MovedStep)]) -> Option<Vec<Point>> {
        let (shifts, em) = (self.shifts(steps)?, self.twin.em);
        let mut rails: Vec<Rail> = Vec::new();
        for (leg, &(by, corner)) in shifts.iter().enumerate() {
            let plain = Rail {
                through: self.corners[leg] + by,
                way: self.way(leg),
                has_moved: by != Vec2::ZERO,
            };
            rails.extend(corner.map_or(vec![plain], |corner| self.stepped(leg, by, corner)));
        }
        let ends = [
            self.corners[0] + shifts[0].0,
            self.corners[shifts.len()] + shifts[shifts.len() - 1].0,
        ];
        loop {
            let line = |rail: &Rail| Line::new(rail.through, rail.through + rail.way);
            let foot =
                |rail: &Rail, at: Point| rail.through + rail.way.dot(at - rail.through) * rail.way;
            let corners =
                rails.windows(2).map(|pair| line(&pair[0]).crossing_point(line(&pair[1])));
            let points = [Some(foot(&rails[0], ends[0]))]
                .into_iter()
                .chain(corners)
                .chain([Some(foot(rails.last()?, ends[1]))]);
            let points: Vec<Point> = points.collect::<Option<_>>()?;
            let length = |leg: usize| rails[leg].way.dot(points[leg + 1] - points[leg]);
            let Some(gone) = (0..rails.len()).find(|&leg| length(leg) < SLOP * em) else {
                return Some(points);
            };
            // A leg that is left no length goes, and so does a step whose two sides have come into line.
            let (before, after) = (*rails.get(gone.checked_sub(1)?)?, *rails.get(gone + 1)?);
            match before.way.dot(after.way) {
                ..-0.1 => return None,
                ..0.9 => drop(rails.remove(gone)),
                _ if length(gone) < -2.0 * SLOP * em => return None,
                _ => {
                    drop(rails.splice(
                        gone - 1..=gone + 1,
                        [if before.has_moved { after } else { before }],
                    ))
                }
            }
        }
    }

    /// The stretches in which a new `course` of the strand differs.
    fn shifted<'a>(&self, course: &[Point], steering: &Steering<'a>) -> Option<Vec<Shifted<'a>>> {
        let (em, last) = (self.twin.em, self.stops.len() - 1);
        let place = |stop: usize| polyline::point_at(&self.corners, self.stops[stop].1);
        let is_off =
            |points: &[Point], at: Point| polyline::nearest(points, at).distance(at) > 0.02 * em;
        let new_corners = course
            .iter()
            .filter(|&&at| self.corners.iter().all(|old| old.distance(at) > 0.02 * em));
        let new_corners: Vec<Point> = new_corners.copied().collect();
        let stays = |stop: usize| {
            !is_off(course, place(stop))
                && new_corners.iter().all(|at| at.distance(place(stop)) > ROOM * em)
        };
        let is_changed = |stop: usize| {
            let part = polyline::part(&self.corners, self.stops[stop].1, self.stops[stop + 1].1);
            !stays(stop)
                || !stays(stop + 1)
                || polyline::resampled(&part, 0.5 * em).into_iter().any(|at| is_off(course, at))
        };
        let mut changed: Vec<bool> = (0..last).map(is_changed).collect();
        let mut taken: Vec<(usize, Element<'a>)> = Vec::new();
        for stated in steering
            .relations
            .iter()
            .filter(|own| matches!(own.relation.kind, RelationKind::Course(_)))
        {
            let places = stated
                .relation
                .stations
                .iter()
                .map(|station| self.stops.iter().position(|own| own.0 == station.node()));
            let Some(places) = places.collect::<Option<Vec<usize>>>() else { continue };
            let tracks = *places.iter().min()?..*places.iter().max()?;
            if changed[tracks.clone()].contains(&true) {
                taken.push((tracks.start, stated.object));
                changed[tracks].fill(true);
            }
        }
        let tracks: Vec<usize> = (0..last).filter(|&track| changed[track]).collect();
        let shifted = |tracks: &[usize]| {
            let (first, end) = (tracks[0], tracks[tracks.len() - 1] + 1);
            let to = |stop: usize| match stop {
                0 => course[0],
                _ if stop == last => course[course.len() - 1],
                _ => {
                    let leg = polyline::segments(&self.corners)
                        .find(|&leg| polyline::distance_to(leg, place(stop)) < 0.02 * em);
                    let ways =
                        leg.map(|leg| self.side_ways(self.stops[stop].0, leg)).unwrap_or_default();
                    polyline::meeting(course, place(stop), &ways)
                        .unwrap_or_else(|| polyline::nearest(course, place(stop)))
                }
            };
            let station = |stop: usize| StationId::from(self.stops[stop].0);
            (first..=end).all(|stop| steering.course_of(station(stop)).is_none()).then_some(())?;
            let handle = |stop: usize| {
                let marker = steering.handles.iter().find(|own| own.station == station(stop))?;
                (to(stop).distance(place(stop)) > 0.01 * em)
                    .then(|| (marker.object, to(stop) - marker.point))
            };
            let [from, until] = [first, end].map(|stop| polyline::distance_along(course, to(stop)));
            Some(Shifted {
                stretch: Stretch {
                    ends: [first, end].map(|stop| self.stops[stop].0),
                    points: polyline::part(course, from, until),
                },
                replaces: taken
                    .iter()
                    .filter(|own| tracks.contains(&own.0))
                    .map(|own| own.1)
                    .collect(),
                handles: (first..=end).filter_map(handle).collect(),
            })
        };
        tracks.chunk_by(|a, b| a + 1 == *b).map(shifted).collect()
    }
}
