//! Turns a fitted octilinear map into a curvilinear one, and fits its labels again.
//!
//! The fit minimises what it does for a straight map, with each leg held near its heading in place
//! of an exact direction. "Interactive Metro Map Editing" goes the other way, from curves to
//! directions.

use super::context::Cancelled;
use super::edit::{Edit, Past, Pin};
use super::fit::{Fit, Goal, Stiffening};
use super::lengths::{Lengths, elliptic};
use super::shape;

/// The weight of a relative change in type size after an edit, for each station.
const TYPE_WEIGHT: f64 = 3000.0;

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
    let Ok(chart) = curves else {
        let mut fit = straight.clone();
        fit.lengths.has_broken_down = true;
        return Ok(fit);
    };
    let mut goal =
        Goal { pressure: Goal::plain(context, &chart).pressure, ..straight.goal.clone() };
    goal.share_legs(&chart, 0.0, |_| true);
    goal.targets.anchors = pins.iter().map(|pin| pin.anchor(context)).collect();
    goal.targets.scale = None;
    goal.shares.retain(|_| pins.is_empty());
    goal.targets.balances = context.rings.iter().flat_map(|ring| elliptic(&chart, ring)).collect();
    goal.requests
        .iter_mut()
        .for_each(|request| (request.last_pose, request.is_settled) = (None, false));
    let mut lengths = Lengths::new(chart, straight.scale());
    if let Some((edit, past)) = held {
        edit.hold_curves(&mut goal, straight, past);
        goal.targets.anchors.extend(pins.iter().map(|pin| pin.anchor(context)));
        // The curves gain or lose the share of their type that the straight map has.
        let base =
            past.plan.memory.base.as_ref().map_or(past.plan.type_size, |base| base.type_size);
        lengths.enlarge(base.0 / past.plan.type_size.0);
        (goal.pressure, goal.targets.scale) =
            (0.0, Some((lengths.scale, TYPE_WEIGHT * context.stations() as f64)));
    }
    Fit::new(context, lengths, goal).settled(Stiffening::FRESH)
}
