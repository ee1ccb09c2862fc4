//! A line follows a course. Its ends are held like handles, and its other stations may slide along it.

use kurbo::Point;

use super::Constraint;
use super::handle::miss_price;
use crate::geometry::{polyline, unit};
use crate::model::{
    Em, LayoutStyle, Page, Shortfall, StationId, Steer, Track, TrackId, WishedCourse,
};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::past::{Start, Wish};
use crate::solve::pin::{Hold, Pin, UNDER_MARKER};
use crate::solve::score::{Miss, Rank};

/// An edit can take this many junctions to a course. More would tear all that crosses it.
const MOST_JUNCTIONS_MOVED: usize = 5;
/// A line may be this far off a course through more, since the straight lines that cross it bind its
/// sides to each other. Between two stations, any line may.
pub(crate) const LOOSELY: Em = Em(3.0);

/// The tracks of courses that hang together, and their stations.
pub(super) struct Course {
    tracks: Vec<TrackId>,
    pins: Vec<Pin>,
    /// How far a station that may slide can be from the course, and still count as on it.
    leeway: Em,
}

/// Whether the courses are rails, which a new shape is drawn round. A route and a kept sketch leave no
/// freedom for that.
pub(crate) fn are_rails(context: &Context) -> bool {
    let Context { brief, graph, .. } = context;
    let is_on_course = |&piece: &usize| {
        graph.pieces[piece].track.is_some_and(|track| brief.courses[track].is_some())
    };
    let around = graph.around[..context.stations()].iter();
    let junctions = around.filter(|pieces| pieces.len() > 2 && pieces.iter().any(is_on_course));
    brief.route.is_empty() && !brief.keeps_sketch() && junctions.count() > MOST_JUNCTIONS_MOVED
}

/// A station slides if the course runs through it. On a curve, a junction stays.
fn hold(context: &Context, station: StationId) -> Hold {
    let (Context { brief, graph, .. }, node) = (context, station.node());
    let mut ways = graph.around[node].iter().filter_map(|&piece| {
        let course = brief.courses[graph.pieces[piece].track?].as_ref()?;
        match (graph.pieces[piece].end_at(node), &course.straight[..]) {
            (0, [from, to, ..]) | (1, [.., to, from]) => Some(unit(*to - *from)),
            _ => None,
        }
    });
    let stays = graph.around[node].len() > 2 && brief.rules.style == LayoutStyle::Curvilinear;
    ways.nth(1).filter(|_| !stays).map_or(Hold::Firm, Hold::Sliding)
}

impl Course {
    pub(super) fn all(context: &Context, start: &Start) -> Vec<Self> {
        let (brief, network) = (context.brief, context.brief.network);
        let wished = || brief.courses.keys().filter(|&track| brief.courses[track].is_some());
        let leeway = if are_rails(context) { LOOSELY } else { UNDER_MARKER };
        let pin = |&station: &StationId| {
            Some(Pin { hold: hold(context, station), ..Pin::marked(context, start, station)? })
        };
        let course = |stations: Vec<StationId>| Self {
            tracks: wished().filter(|&own| stations.contains(&network.tracks[own].from)).collect(),
            pins: stations.iter().filter_map(pin).collect(),
            leeway,
        };
        let pieces = network.pieces(|track, _| brief.courses[track].is_some());
        pieces.into_iter().filter(|stations| stations.len() > 1).map(course).collect()
    }

    fn wished<'a>(
        &self,
        context: &Context<'a>,
    ) -> impl Iterator<Item = (TrackId, &'a WishedCourse)> {
        let courses = &context.brief.courses;
        self.tracks.iter().filter_map(move |&track| Some((track, courses[track].as_ref()?)))
    }

    /// The place of a station's marker, or the nearest on the course if it may slide or has gone to the curve.
    /// With how far it may be from there.
    fn wanted_place(&self, fit: &Fit, pin: &Pin) -> (Page<Point>, Em) {
        let (context, Page(at)) = (fit.context, fit.on_page(pin.station));
        let feet = self.wished(context).flat_map(|(_, WishedCourse { straight, curved })| {
            let slides = pin.hold != Hold::Firm || !curved.is_empty();
            let legs = polyline::segments(straight).chain(polyline::segments(curved));
            legs.filter(move |_| slides).map(|leg| polyline::foot(leg, at))
        });
        match feet.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at))) {
            Some(foot) => (Page(foot), self.leeway),
            None => (context.brief.stations[pin.station].pin.unwrap_or(pin.to), UNDER_MARKER),
        }
    }
}

impl Constraint for Course {
    fn rank(&self) -> Rank {
        Rank::Handle
    }

    fn wishes(&self, _: &Context) -> Vec<Wish> {
        self.pins.iter().map(|pin| (pin.station, Steer::Handle)).collect()
    }

    fn lay(&mut self, context: &Context, start: &mut Start) {
        let (brief, em) = (context.brief, start.last.type_size);
        for pin in &mut self.pins {
            match (pin.hold, start.last.stations[pin.station]) {
                // One that has slid along the course is held where it is.
                (Hold::Sliding(way), Some(at))
                    if pin.is_old
                        && Page(way.cross(at.0 - pin.to.0).abs()) < self.leeway.on_page(em) =>
                {
                    pin.to = at;
                }
                _ => pin.renew(start),
            }
        }
        for (track, WishedCourse { straight, .. }) in self.wished(context) {
            let Track { from, to, .. } = brief.network.tracks[track];
            let ends = [from, to].map(|end| self.pins.iter().find(|pin| pin.station == end));
            let [Some(from), Some(to)] = ends else { continue };
            // One that could not be met is tried again only with its pins.
            let is_settled = |pin: &Pin| brief.stations[pin.station].pin != Some(pin.to);
            let is_there = |last: &Page<Vec<Point>>| polyline::departure(&last.0, straight) < em.0;
            start.rigid[track] = true;
            if from.is_old
                && to.is_old
                && (is_settled(from)
                    || is_settled(to)
                    || start.last.courses[track].as_ref().is_some_and(is_there))
            {
                continue;
            }
            for pin in [from, to] {
                start.last.stations[pin.station] = Some(pin.to);
                (start.carried[pin.station], start.relabelled[pin.station]) = (true, true);
            }
            start.last.courses[track] = Some(Page(straight.clone()));
        }
        start.last.forget_detached_courses(context);
        start.pins.extend(&self.pins);
    }

    /// One more station on a course that is missed anyway is not worth any amount of type, so it
    /// counts once, at its farthest.
    fn miss(&self, fit: &Fit) -> Miss {
        let miss = |pin: &Pin| {
            let (wanted, leeway) = self.wanted_place(fit, pin);
            let [held, wanted] = [pin.to, wanted].map(|to| fit.distance_in_room(pin.station, to));
            Miss::new(held > UNDER_MARKER && wanted > leeway, miss_price(held.0.min(wanted.0)))
        };
        let worse =
            |a: Miss, b: Miss| Miss { count: a.count.max(b.count), price: a.price.max(b.price) };
        self.pins.iter().map(miss).fold(Miss::default(), worse)
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        let (context, scale) = (fit.context, fit.scale());
        let missed = |pin: &Pin| {
            let (wanted, leeway) = self.wanted_place(fit, pin);
            (fit.distance(pin.station, wanted) > leeway).then_some((pin.station, wanted.0))
        };
        let at_stations: Vec<(StationId, Point)> = self.pins.iter().filter_map(missed).collect();
        // Stations slide along a course, so any of its tracks may be the one that passes a place.
        let drawn: Vec<Vec<Point>> =
            self.tracks.iter().map(|&own| fit.chart().points(own)).collect();
        let gap = |at: Point| {
            let at = context.sheet.to_em(Page(at), scale);
            drawn.iter().map(|own| polyline::nearest(own, at).distance(at)).fold(f64::MAX, f64::min)
        };
        let between = self.wished(context).filter_map(|(track, course)| {
            let Track { from, to, .. } = context.brief.network.tracks[track];
            let points = if course.curved.is_empty() { &course.straight } else { &course.curved };
            let gaps = points.iter().map(|&at| (gap(at), at));
            let (gap, wanted) = gaps.max_by(|a, b| a.0.total_cmp(&b.0))?;
            let is_told = at_stations.iter().any(|told| [from, to].contains(&told.0));
            (gap > self.leeway.0 + LOOSELY.0 && !is_told).then_some((to, wanted))
        });
        let all = at_stations.iter().copied().chain(between);
        all.map(|(station, wanted)| Shortfall::HandleMissed { station, wanted }).collect()
    }
}
