//! Turns a fitted octilinear map into a curvilinear one, and fits its labels again.
//!
//! The fit minimises what it does for a straight map, with each leg held near its heading in place
//! of an exact direction. "Interactive Metro Map Editing" goes the other way, from curves to
//! directions.

use kurbo::Point;

use super::chart::Chart;
use super::context::Cancelled;
use super::edit::{Edit, Past, Pin};
use super::fit::{Fit, Goal, Stiffening};
use super::lengths::{Anchor, Lengths, elliptic};
use super::shape;
use crate::geometry::{polyline, unit};
use crate::model::Page;

/// The weight of a relative change in type size after an edit, for each station.
const TYPE_WEIGHT: f64 = 3000.0;

/// What holds each vertex of a track on its course.
const ON_COURSE: f64 = 4000.0;
/// A track that is farther than this many em from its course has been kept from it.
const KEPT_FROM_COURSE: f64 = 3.0;

/// After a local edit, the curves are held where they were last time.
pub(super) fn curved<'a>(
    straight: &Fit<'a>,
    pins: &[Pin],
    held: Option<(&Edit, &Past)>,
) -> Result<Fit<'a>, Cancelled> {
    let (context, network) = (straight.context, straight.context.brief.network);
    let route = network.tracks_along(&context.brief.route);
    let curves =
        shape::curved(straight.chart(), &context.graph, network, &context.rings, |track| {
            route.contains(&track)
        });
    let Ok(mut chart) = curves else {
        let mut fit = straight.clone();
        fit.lengths.has_broken_down = true;
        return Ok(fit);
    };
    let on_courses = lay_on_courses(straight, &mut chart);
    let is_loose = |pin: &&Pin| on_courses.iter().all(|anchor| anchor.vertex != pin.station.node());
    let anchors: Vec<Anchor> = pins
        .iter()
        .filter(is_loose)
        .map(|pin| pin.as_left_by(straight).anchor(context))
        .chain(on_courses.iter().copied())
        .collect();
    let mut goal =
        Goal { pressure: Goal::plain(context, &chart).pressure, ..straight.goal.unsettled() };
    goal.share_legs(&chart, 0.0, |_| true);
    goal.targets.anchors.clone_from(&anchors);
    goal.targets.scale = None;
    goal.targets.least_scale = goal.targets.least_scale.min(context.least_scale());
    goal.targets.shares.retain(|_, _| pins.is_empty());
    goal.targets.balances = context.rings.iter().flat_map(|ring| elliptic(&chart, ring)).collect();
    goal.requests.iter_mut().for_each(|request| request.last_pose = None);
    let mut lengths = Lengths::new(chart, straight.scale());
    if let Some((edit, past)) = held {
        edit.hold_curves(&mut goal, straight, past);
        goal.targets.anchors.extend(anchors);
        // The curves gain or lose the share of their type that the straight map has.
        let base =
            past.plan.memory.base.as_ref().map_or(past.plan.type_size, |base| base.type_size);
        lengths.enlarge(base.0 / past.plan.type_size.0);
        (goal.pressure, goal.targets.scale) =
            (0.0, Some((lengths.scale, TYPE_WEIGHT * context.stations() as f64)));
    }
    Fit::new(context, lengths, goal).settled(Stiffening::FRESH)
}

/// Moves the tracks that have a course onto the designer's own curve, unless that makes a crossing, and
/// returns what holds them there.
fn lay_on_courses(straight: &Fit, chart: &mut Chart) -> Vec<Anchor> {
    let (sheet, courses, scale) =
        (&straight.context.sheet, &straight.context.brief.courses, straight.scale());
    if courses.iter().all(Option::is_none) {
        return Vec::new();
    }
    let (mut laid, mut anchors) = (chart.clone(), Vec::new());
    for (track, course) in
        courses.iter_enumerated().filter_map(|(track, course)| Some((track, course.as_ref()?)))
    {
        let in_em = |points: &[Point]| -> Vec<Point> {
            points.iter().map(|&at| sheet.to_em(Page(at), scale)).collect()
        };
        let (curve, legs) = (in_em(&course.curved), &chart.legs[chart.tracks[track].clone()]);
        if curve.is_empty()
            || polyline::departure(&straight.chart().points(track), &in_em(&course.straight))
                > KEPT_FROM_COURSE
        {
            continue;
        }
        let vertices = [legs[0].ends[0]].into_iter().chain(legs.iter().map(|leg| leg.ends[1]));
        let points = chart.points(track);
        let passed = [0.0]
            .into_iter()
            .chain(polyline::corner_distances(&points))
            .chain([polyline::length(&points)]);
        let stretch = polyline::length(&curve) / polyline::length(&points).max(1e-9);
        // Short legs would crowd each other, so the vertices are spread evenly unless one is a crossing.
        let step = (straight.context.graph.tracks[track].len() == 1)
            .then(|| polyline::length(&curve) / legs.len() as f64);
        for ((vertex, along), place) in vertices.zip(passed).zip(0..) {
            laid.at[vertex] = polyline::point_at(
                &curve,
                step.map_or(stretch * along, |step| step * f64::from(place)),
            );
            anchors.push(Anchor::new(vertex, laid.at[vertex].to_vec2() / scale, ON_COURSE, 0.05));
        }
    }
    for leg in laid.legs.iter_mut().filter(|leg| leg.direction.is_none()) {
        leg.heading = unit(laid.at[leg.ends[1]] - laid.at[leg.ends[0]]);
    }
    if !anchors.is_empty() && laid.is_plane() {
        *chart = laid;
    }
    anchors
}
