//! What happens when not everything fits: the least important labels go, or the type shrinks.
//!
//! It drops the fewest labels, in order of priority, that bring the type up to size and leave no
//! card overlapping.

use super::goal::Goal;
use super::{Fit, Stiffening};
use crate::model::Overflow;
use crate::solve::context::{Cancelled, Context};
use crate::solve::label::{LabelKey, Request, Subject};

const BISECTIONS: usize = 6;
/// How often callouts that still overlap something are parked and the map fitted again.
const PARKINGS: usize = 4;

pub(crate) fn resolved(fit: Fit) -> Result<Fit, Cancelled> {
    let context = fit.context;
    let is_dropping = context.brief.rules.overflow == Overflow::Drop;

    let mut fit =
        if is_dropping && fit.scale() > context.tolerable_scale() { thinned(fit)? } else { fit };
    for _ in 0..PARKINGS {
        let overlapping = fit.overlapping();
        let is_callout = |request: &Request| matches!(request.subject, Subject::Callout(..));
        let chosen = fit
            .labels
            .chosen()
            .zip(overlapping)
            .filter(|((request, _), overlaps)| *overlaps && is_callout(request));
        let mut stuck: Vec<Request> = chosen.map(|((&request, _), _)| request).collect();
        if stuck.is_empty() {
            break;
        }
        // Most overlaps are between two cards, of which one can stay.
        stuck.sort_by(|a, b| importance(context, a).total_cmp(&importance(context, b)));
        stuck.truncate(stuck.len().div_ceil(2));
        fit = without(&fit, &stuck).settled(Stiffening::BRISK)?;
    }
    let mut by_importance = context.requests(true);
    by_importance.sort_by(|a, b| importance(context, b).total_cmp(&importance(context, a)));
    fit.admit(&by_importance);
    Ok(fit)
}

/// Labels in focus go last, and of equals a callout goes before a name.
fn importance(context: &Context, request: &Request) -> f64 {
    let priority = match request.subject {
        Subject::Name(_) => context.brief.stations[request.station].priority + 1e-6,
        Subject::Callout(callout, _) => context.brief.callouts[callout].priority,
    };
    priority.clamp(-1e5, 1e5) + if context.zoom[request.station] > 1.0 { 1e6 } else { 0.0 }
}

/// The requests, less those that are `dropped`. A station keeps its badges.
pub(crate) fn shown(requests: &[Request], dropped: &[LabelKey]) -> Vec<Request> {
    let kept = |&request: &Request| match (dropped.contains(&request.key()), request.subject) {
        (false, _) => Some(request),
        (true, Subject::Name(_)) => Some(Request { subject: Subject::Name(None), ..request }),
        (true, Subject::Callout(..)) => None,
    };
    requests.iter().filter_map(kept).collect()
}

fn without<'a>(fit: &Fit<'a>, dropped: &[Request]) -> Fit<'a> {
    let dropped: Vec<LabelKey> = dropped.iter().map(Request::key).collect();
    fit.with_goal(Goal { requests: shown(&fit.goal.requests, &dropped), ..fit.goal.clone() })
}

/// Drops the fewest labels, least important first, that bring the type up to size.
fn thinned(full: Fit) -> Result<Fit, Cancelled> {
    let context = full.context;
    // Without a fixed size, names fit by definition.
    let may_go = |request: &&Request| {
        context.brief.rules.size.is_some() || matches!(request.subject, Subject::Callout(..))
    };
    let mut order: Vec<Request> = full.goal.requests.iter().filter(may_go).copied().collect();
    // Equals are thinned all over the map, not from one end.
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    order.sort_by(|a, b| importance(context, a).total_cmp(&importance(context, b)));
    let (mut too_few, mut enough): (usize, usize) = (0, order.len());
    let mut best = without(&full, &order).settled(Stiffening::FRESH)?;
    // If even the bare network is too large, dropping aims at the type that it allows with the most
    // important label.
    if best.scale() > context.tolerable_scale() && enough > 0 {
        enough -= 1;
        best = without(&full, &order[..enough]).settled(Stiffening::FRESH)?;
    }
    let wanted = context
        .tolerable_scale()
        .max(best.scale() * if best.scale() > context.tolerable_scale() { 1.05 } else { 1.0 });
    for _ in 0..BISECTIONS {
        let count = too_few.midpoint(enough);
        if count == too_few {
            break;
        }
        match without(&full, &order[..count]).settled(Stiffening::FRESH)? {
            fit if fit.scale() <= wanted => (enough, best) = (count, fit),
            _ => too_few = count,
        }
    }
    Ok(if full.scale() <= wanted { full } else { best })
}
