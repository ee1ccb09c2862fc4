//! Turns a fitted octilinear map into a curvilinear one, and fits its labels again.
//!
//! The fit minimises what it does for a straight map, with each leg held near its heading in place
//! of an exact direction. "Interactive Metro Map Editing" goes the other way, from curves to
//! directions.

use kurbo::Point;

use super::chart::Chart;
use super::constraints::LOOSELY;
use super::context::Cancelled;
use super::edit::Edit;
use super::fit::{Fit, Goal, Softening};
use super::lengths::{Anchor, Lengths, elliptic};
use super::past::{Change, Past, Reversals, Start};
use super::pin::{Pin, UNDER_MARKER};
use super::problem::Problem;
use super::weights::edit::{PIN_FORCE, TYPE_WEIGHT};
use super::{search, shape};
use crate::geometry::{polyline, unit};
use crate::model::{Page, Steer, TrackId};
use crate::solve::weights::distances::UNSEEN;

/// After a local edit, the curves are `held` where they were last time.
pub(super) fn curved<'a>(
    problem: &Problem<'a>,
    straight: &Fit<'a>,
    held: Option<&Past>,
) -> Result<Fit<'a>, Cancelled> {
    if let Some(still) = held.map(|past| as_they_were(problem, past)).transpose()?.flatten() {
        return Ok(still);
    }
    let Problem { start, .. } = problem;
    let (context, network) = (straight.context, straight.context.brief.network);
    let kept_straight = context.brief.straight_tracks();
    let bearing = |track: TrackId| {
        let ends = &network.tracks[track];
        (!kept_straight.contains(&track)).then(|| context.bearing(track, ends.from, ends.to))
    };
    let curves = shape::curved(straight.chart(), network, &context.rings, bearing);
    let Ok(mut chart) = curves else {
        let mut fit = straight.clone();
        fit.lengths.has_broken_down = true;
        return Ok(fit);
    };
    let on_courses = lay_on_courses(straight, &mut chart);
    let is_loose = |pin: &&Pin| on_courses.iter().all(|anchor| anchor.vertex != pin.station.node());
    let has_course = context.brief.on_courses();
    // A pin that the straight map has missed is held where that has left it.
    let anchor = |&pin: &Pin| {
        let is_missed = straight.distance(pin.station, pin.to) > UNDER_MARKER;
        let Page(to) = if is_missed { straight.on_page(pin.station) } else { pin.to };
        let is_handle =
            context.brief.stations[pin.station].pin.is_some() && !has_course[pin.station];
        let to = Page(if is_handle { to + start.curving[pin.station] } else { to });
        Pin { to: start.locks[pin.station].unwrap_or(to), ..pin }.anchor(context)
    };
    let anchors: Vec<Anchor> =
        start.pins.iter().filter(is_loose).map(anchor).chain(on_courses.iter().copied()).collect();
    let mut goal =
        Goal { pressure: Goal::plain(context, &chart).pressure, ..straight.goal.unsettled() };
    goal.share_legs(&chart, |_| true);
    goal.targets.anchors.clone_from(&anchors);
    (goal.targets.scale, goal.targets.most_scale) = (None, None);
    goal.targets.relations.clear();
    goal.short_legs.clear();
    goal.targets.least_scale = goal.targets.least_scale.min(context.least_scale());
    goal.targets.shares.retain(|_, _| start.pins.is_empty());
    goal.targets.balances = context.rings.iter().flat_map(|ring| elliptic(&chart, ring)).collect();
    goal.requests.iter_mut().for_each(|request| request.last_pose = None);
    let mut lengths = Lengths::new(chart, straight.scale());
    if let Some(past) = held {
        Edit::new(problem).hold_curves(&mut goal, straight, past);
        goal.targets.anchors.extend(anchors);
        // The curves gain or lose the share of their type that the straight map has.
        let base =
            past.plan.memory.base.as_ref().map_or(past.plan.type_size, |base| base.type_size);
        lengths.enlarge(base.0 / past.plan.type_size.0);
        (goal.pressure, goal.targets.scale) =
            (0.0, Some((lengths.scale, TYPE_WEIGHT * context.stations() as f64)));
        goal.targets.most_scale = context.brief.rules.size.map(|_| lengths.scale);
    }
    problem.add_rows(&lengths.chart, &mut goal);
    Fit::new(context, lengths, goal).settled(Softening::FRESH)
}

/// The last curves themselves, if the edit asks for no other shape and nothing has to move for it.
fn as_they_were<'a>(problem: &Problem<'a>, past: &Past) -> Result<Option<Fit<'a>>, Cancelled> {
    let Reversals { new, undone, .. } = &problem.start.reversals;
    let keeps_shape = problem.start.change == Change::Local
        && undone.iter().all(|wish| matches!(wish.1, Steer::Name | Steer::Order))
        && new
            .iter()
            .all(|wish| matches!(wish.1, Steer::Name | Steer::Order | Steer::Handle | Steer::Even));
    let start = Start::on_last_curves(problem.context, past).filter(|_| keeps_shape);
    start.map_or(Ok(None), |start| search::still(&Problem::new(problem.context, start)))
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
        let (curve, legs) = (in_em(&course.curved), chart.legs_of(track));
        if curve.is_empty()
            || polyline::departure(&straight.chart().points(track), &in_em(&course.straight))
                > LOOSELY.0
        {
            continue;
        }
        let points = chart.points(track);
        let passed = [0.0]
            .into_iter()
            .chain(polyline::corner_distances(&points))
            .chain([polyline::length(&points)]);
        let stretch = polyline::length(&curve) / polyline::length(&points).max(1e-9);
        // Short legs would crowd each other, so the vertices are spread evenly unless one is a crossing.
        let step = (straight.context.graph.tracks[track].len() == 1)
            .then(|| polyline::length(&curve) / legs.len() as f64);
        for ((vertex, along), place) in chart.vertices(track).zip(passed).zip(0..) {
            laid.at[vertex] = polyline::point_at(
                &curve,
                step.map_or(stretch * along, |step| step * f64::from(place)),
            );
            anchors.push(Anchor::new(vertex, laid.at[vertex].to_vec2() / scale, PIN_FORCE, UNSEEN));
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
