//! Stations in a row and the tracks between them, which constraints lay anew as one polyline.

use kurbo::{Line, Point, Vec2};

use crate::geometry::{Direction, polyline, unit};
use crate::model::{Em, Page, StationId, Track, TrackId};
use crate::solve::chart::{Chart, IN_PLACE};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::past::Start;
use crate::solve::weights::distances::{CLEAR, SNUG, UNSEEN};

pub(super) struct Section {
    pub(super) stations: Vec<StationId>,
    /// Each with whether it runs the section's way. Stations that are only aligned have none.
    pub(super) tracks: Vec<(TrackId, bool)>,
}

/// Where a section lies on the page.
pub(super) struct Lie {
    pub(super) at: Vec<Point>,
    /// Its tracks, all running its way.
    pub(super) parts: Vec<Vec<Point>>,
}

impl Lie {
    pub(super) fn path(&self) -> Vec<Point> {
        let mut path = self.parts.concat();
        path.dedup();
        path
    }

    /// How far along its path each station is.
    pub(super) fn alongs(&self) -> Vec<f64> {
        let ends = self.parts.iter().scan(0.0, |passed, part| {
            *passed += polyline::length(part);
            Some(*passed)
        });
        [0.0].into_iter().chain(ends).collect()
    }

    /// With the stations at some distances along a path.
    pub(super) fn on(path: &[Point], alongs: &[f64]) -> Self {
        let part = |pair: &[f64]| {
            polyline::simplified(
                &polyline::part(path, pair[0], pair[1]),
                1e-5 * (pair[1] - pair[0]),
            )
        };
        Self {
            at: alongs.iter().map(|&along| polyline::point_at(path, along)).collect(),
            parts: alongs.windows(2).map(part).collect(),
        }
    }

    /// Whether its tracks meet, which under the bar of a large interchange they do not.
    pub(super) fn is_whole(&self, em: Page) -> bool {
        let meets = |(part, at): (&Vec<Point>, &Point)| part[0].distance(*at) < UNSEEN * em.0;
        self.parts.iter().zip(&self.at).skip(1).all(meets)
    }
}

fn oriented(mut points: Vec<Point>, is_forward: bool) -> Vec<Point> {
    if !is_forward {
        points.reverse();
    }
    points
}

impl Section {
    pub(super) fn new(context: &Context, stations: &[StationId]) -> Self {
        let network = context.brief.network;
        let tracks = network.tracks_along(stations).into_iter().zip(stations);
        let tracks = tracks.map(|(track, &from)| (track, network.tracks[track].from == from));
        Self { stations: stations.to_vec(), tracks: tracks.collect() }
    }

    /// `None` if some of it is new to the map.
    pub(super) fn in_start(&self, start: &Start) -> Option<Lie> {
        let part = |&(track, is_forward): &(TrackId, bool)| {
            Some(oriented(start.last.courses[track].clone()?.0, is_forward))
        };
        let place = |&station: &StationId| Some(start.last.stations[station]?.0);
        Some(Lie {
            at: self.stations.iter().map(place).collect::<Option<_>>()?,
            parts: self.tracks.iter().map(part).collect::<Option<_>>()?,
        })
    }

    pub(super) fn in_fit(&self, fit: &Fit) -> Lie {
        let on_page = |at: Point| fit.context.sheet.to_page(at, fit.scale()).0;
        let part = |&(track, is_forward): &(TrackId, bool)| {
            oriented(fit.chart().points(track).into_iter().map(on_page).collect(), is_forward)
        };
        Lie {
            at: self.stations.iter().map(|&station| fit.on_page(station).0).collect(),
            parts: self.tracks.iter().map(part).collect(),
        }
    }

    /// The tracks at one of its stations that are not its own.
    pub(super) fn side_tracks(&self, context: &Context, station: StationId) -> Vec<TrackId> {
        let is_side = |&(id, track): &(TrackId, &Track)| {
            [track.from, track.to].contains(&station) && self.tracks.iter().all(|own| own.0 != id)
        };
        context.brief.network.tracks.iter_enumerated().filter(is_side).map(|side| side.0).collect()
    }

    /// Whether it would cross as many tracks as it does, which every map must keep to.
    pub(super) fn crosses_alike(&self, context: &Context, start: &Start, lie: &Lie) -> bool {
        let is_apart =
            |other: &Track| ![other.from, other.to].iter().any(|end| self.stations.contains(end));
        let others = context
            .brief
            .network
            .tracks
            .iter()
            .zip(&start.last.courses)
            .filter(|own| is_apart(own.0));
        let legs: Vec<Line> =
            others.flat_map(|own| own.1).flat_map(|own| polyline::segments(&own.0)).collect();
        let crossings = |lie: &Lie| -> usize {
            let mut found: Vec<Point> = Vec::new();
            for own in polyline::segments(&lie.path()) {
                let shares = legs.iter().filter_map(|&other| polyline::crossing(own, other, 1e-6));
                found.extend(shares.map(|shares| own.p0.lerp(own.p1, shares.0)));
            }
            // One at a point of a slanted track is found on the legs before and after it.
            let is_new = |&place: &usize| {
                found[..place]
                    .iter()
                    .all(|at| at.distance(found[place]) > UNSEEN * start.last.type_size.0)
            };
            (0..found.len()).filter(is_new).count()
        };
        self.in_start(start).is_none_or(|old| crossings(&old) == crossings(lie))
    }

    /// Puts it there in the start. Side tracks go along as far as they can by growing or shrinking.
    pub(super) fn lay(&self, context: &Context, start: &mut Start, lie: &Lie) {
        let Page(slack) = IN_PLACE.on_page(start.last.type_size);
        let must_mend = !self.crosses_alike(context, start, lie);
        let mut was: Vec<Option<Point>> = vec![None; self.stations.len()];
        for (place, (&(track, is_forward), new)) in self.tracks.iter().zip(&lie.parts).enumerate() {
            let old = start.last.courses[track].take().map(|old| oriented(old.0, is_forward));
            let is_changed = old.as_ref().is_none_or(|old| polyline::departure(old, new) > slack);
            for (place, is_start) in [(place, true), (place + 1, false)] {
                let [old, new] =
                    [old.as_deref(), Some(new)].map(|own| Some(leaving(own?, is_start)));
                let station = self.stations[place];
                was[place] = old.map(|old| old.0);
                start.placed[station] |= is_changed;
                start.carried[station] |= is_changed && must_mend;
                start.relabelled[station] |= old.map(|old| old.1) != new.map(|new| new.1);
            }
            start.last.courses[track] = Some(Page(oriented(new.clone(), is_forward)));
        }
        // A track that ends at a port has not moved its station by staying there.
        for ((&station, &to), was) in self.stations.iter().zip(&lie.at).zip(was) {
            if was.is_none_or(|was| was.distance(to) > slack) {
                start.last.stations[station] = Some(Page(to));
                for side in self.side_tracks(context, station) {
                    let is_first = context.brief.network.tracks[side].from == station;
                    let course = start.last.courses[side].take();
                    start.last.courses[side] =
                        course.and_then(|own| ended_at(own.0, is_first, to, slack));
                    start.carried[station] |= start.last.courses[side].is_none();
                }
            }
        }
    }

    /// What the length of one of its tracks is the sum of, times `factor`.
    pub(super) fn length_terms(
        chart: &Chart,
        track: TrackId,
        factor: f64,
    ) -> impl Iterator<Item = (usize, Vec2)> {
        let legs = chart.legs_of(track).iter();
        legs.flat_map(move |leg| {
            [(leg.ends[1], factor * leg.heading), (leg.ends[0], -factor * leg.heading)]
        })
    }
}

/// The ways in which a station's tracks leave it in the start, `but` for some.
pub(super) fn ways_out(
    context: &Context,
    start: &Start,
    station: StationId,
    but: &[(TrackId, bool)],
) -> Vec<Vec2> {
    let way = |(id, track): (TrackId, &Track)| {
        let counts = [track.from, track.to].contains(&station) && but.iter().all(|own| own.0 != id);
        let Page(course) = start.last.courses[id].as_ref().filter(|_| counts)?;
        Some(leaving(course, track.from == station).1.unit())
    };
    context.brief.network.tracks.iter_enumerated().filter_map(way).collect()
}

/// Where a course starts or ends, and the way that it leaves there.
fn leaving(course: &[Point], is_start: bool) -> (Point, Direction) {
    let last = course.len() - 1;
    let [end, next] =
        if is_start { [course[0], course[1]] } else { [course[last], course[last - 1]] };
    (end, Direction::nearest(next - end))
}

/// The course with its first or last leg run on or cut back to a place, if that lies in line with it.
fn ended_at(course: Vec<Point>, is_first: bool, to: Point, slack: f64) -> Option<Page<Vec<Point>>> {
    let mut course = oriented(course, is_first);
    let (way, rest) = (unit(course[1] - course[0]), course[1] - to);
    course[0] = to;
    (way.cross(rest).abs() < slack && way.dot(rest) > slack)
        .then(|| Page(oriented(course, is_first)))
}

/// A plain stop or a terminus, ready to move along its own tracks with nothing else moved.
pub(super) struct Slide {
    section: Section,
    lie: Lie,
}

impl Slide {
    /// `None` unless `to` lies on its tracks or straight beyond its end, and leaves them `least` long.
    pub(super) fn new(
        context: &Context,
        start: &Start,
        station: StationId,
        to: Point,
        least: Em,
    ) -> Option<Self> {
        let (tracks, em) = (context.brief.network.tracks.iter(), start.last.type_size);
        let own = tracks.filter(|track| [track.from, track.to].contains(&station));
        let mut stations: Vec<StationId> = own.map(|track| track.other(station)).collect();
        (1..=2).contains(&stations.len()).then(|| stations.insert(1, station))?;
        let section = Section::new(context, &stations);
        let mut path = section.in_start(start).filter(|lie| lie.is_whole(em))?.path();
        if let ([_, _], [.., before, end]) = (&stations[..], &mut path[..]) {
            *end += end.distance(to) * unit(*end - *before);
        }
        let alongs = [0.0, polyline::distance_along(&path, to), polyline::length(&path)];
        let alongs = &alongs[..stations.len()];
        let mut lie = Lie::on(&path, alongs);
        // A curve bulges a little from between its points.
        if start.is_curved && lie.at[1].distance(to) < CLEAR * em.0 {
            let was = std::mem::replace(&mut lie.at[1], to);
            for part in &mut lie.parts {
                part.retain(|at| *at == was || at.distance(was) > SNUG * em.0);
                part.iter_mut().filter(|at| **at == was).for_each(|at| *at = to);
            }
        }
        let fits = lie.at[1].distance(to) < 0.5 * UNSEEN * em.0
            && alongs.windows(2).all(|pair| pair[1] - pair[0] >= least.on_page(em).0)
            && section.crosses_alike(context, start, &lie);
        fits.then_some(Self { section, lie })
    }

    pub(super) fn make(&self, context: &Context, start: &mut Start) {
        self.section.lay(context, start, &self.lie);
    }
}
