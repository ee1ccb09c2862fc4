//! The type has the size that was asked for, and no card lies on anything. Where not everything fits,
//! the least important labels go, or the type shrinks. In an edit it may not, and names tilt or take
//! leaders.

use super::Constraint;
use crate::model::{Overflow, Shortfall};
use crate::solve::context::{Cancelled, Context};
use crate::solve::fit::{Fit, Goal, Proposal, Softening};
use crate::solve::label::{LabelKey, Request, Subject};
use crate::solve::score::{Miss, NOTICED, Rank};
use crate::solve::weights::labels::LAST_RESORT;
use crate::solve::weights::score::MISS;

/// Halvings of the number of labels to drop. Those that go needlessly are shown again where they have room.
const BISECTIONS: usize = 6;

pub(super) struct Size;

impl Constraint for Size {
    fn rank(&self) -> Rank {
        Rank::Size
    }

    fn miss(&self, fit: &Fit) -> Miss {
        let (rules, context) = (&fit.context.brief.rules, fit.context);
        // Unless the designer would rather drop labels, a card is parked only for want of any other way.
        let parked = context.requests(false).len().saturating_sub(fit.goal.requests.len());
        let price = if rules.overflow == Overflow::Drop { 0.0 } else { MISS * parked as f64 };
        Miss::new(rules.size.is_some() && is_shrunk(fit), price)
    }

    fn remedies(&self, fit: &Fit) -> Result<Vec<Proposal>, Cancelled> {
        let may_drop = fit.context.brief.rules.overflow == Overflow::Drop && is_shrunk(fit);
        let thinned = if may_drop { thinned(fit)? } else { None };
        let others = || unstuck(fit).into_iter().chain(pressed(fit)).collect();
        Ok(thinned.map_or_else(others, |thinned| vec![thinned]))
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        let factor = fit.context.least_scale() / fit.scale();
        match is_shrunk(fit) {
            true => vec![Shortfall::Shrunk { factor }],
            false => Vec::from_iter(fit.has_collapsed().then_some(Shortfall::TypeSmall { factor })),
        }
    }
}

fn is_shrunk(fit: &Fit) -> bool {
    fit.scale() > fit.context.tolerable_scale()
}

/// The least important first. Names that the designer put and labels in focus go last, and of
/// equals a callout goes before a name.
pub(crate) fn by_importance(context: &Context, mut requests: Vec<Request>) -> Vec<Request> {
    let importance = |request: &Request| {
        let (priority, is_name) = match request.subject {
            Subject::Name(_) => (context.brief.stations[request.station].priority, true),
            Subject::Callout(callout, _) => (context.brief.callouts[callout].priority, false),
        };
        (request.put.is_some(), context.zoom[request.station] > 1.0, priority, is_name)
    };
    requests.sort_by(|a, b| {
        importance(a).partial_cmp(&importance(b)).unwrap_or(std::cmp::Ordering::Equal)
    });
    requests
}

fn without(fit: &Fit, dropped: &[Request]) -> Goal {
    let dropped: Vec<LabelKey> = dropped.iter().map(Request::key).collect();
    Goal { requests: Request::without(&fit.goal.requests, &dropped), ..fit.goal.clone() }
}

/// For the callouts that overlap something: another side, or doing without half of them, since most
/// overlaps are between two cards.
fn unstuck(fit: &Fit) -> Vec<Proposal> {
    let is_callout = |request: &Request| matches!(request.subject, Subject::Callout(..));
    if !fit.goal.requests.iter().any(is_callout) {
        return Vec::new();
    }
    let (mut goal, mut stuck) = (fit.goal.clone(), Vec::new());
    for (overlaps, (request, chosen)) in fit.overlapping().into_iter().zip(fit.labels.chosen()) {
        if overlaps
            && is_callout(request)
            && let Some(own) = goal.requests.iter_mut().find(|own| own.key() == request.key())
        {
            own.last_pose = Some((chosen.pose, -LAST_RESORT));
            stuck.push(*request);
        }
    }
    if stuck.is_empty() {
        return Vec::new();
    }
    let stuck = by_importance(fit.context, stuck);
    let parked = without(fit, &stuck[..stuck.len().div_ceil(2)]);
    vec![Proposal::refit(goal, Softening::AGAIN), Proposal::refit(parked, Softening::BRISK)]
}

/// For the names that overlap something in type that may not shrink: every way to stand, or none.
fn pressed(fit: &Fit) -> Vec<Proposal> {
    let rules = &fit.context.brief.rules;
    if rules.size.and(fit.goal.targets.most_scale).is_none() {
        return Vec::new();
    }
    let chosen = fit.overlapping().into_iter().zip(fit.labels.chosen());
    let mut stuck: Vec<Request> =
        chosen.filter(|own| own.0).map(|(_, (&request, _))| request).collect();
    stuck.retain(|request| {
        matches!(request.subject, Subject::Name(Some(_))) && request.put.is_none()
    });
    if stuck.is_empty() {
        return Vec::new();
    }
    let mut goal = fit.goal.clone();
    for request in
        goal.requests.iter_mut().filter(|own| stuck.iter().any(|stuck| stuck.key() == own.key()))
    {
        (request.is_pressed, request.is_settled) = (true, false);
    }
    let stuck = by_importance(fit.context, stuck);
    let dropped =
        (rules.overflow == Overflow::Drop).then(|| without(fit, &stuck[..stuck.len().div_ceil(2)]));
    [goal].into_iter().chain(dropped).map(|goal| Proposal::refit(goal, Softening::BRISK)).collect()
}

/// Without the fewest labels, least important first, that bring the type up to size.
fn thinned(full: &Fit) -> Result<Option<Proposal>, Cancelled> {
    let context = full.context;
    // Without a fixed size, names fit by definition.
    let may_go = |request: &&Request| {
        context.brief.rules.size.is_some() || matches!(request.subject, Subject::Callout(..))
    };
    let mut order: Vec<Request> = full.goal.requests.iter().filter(may_go).copied().collect();
    // Equals are thinned all over the map, not from one end.
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    let order = by_importance(context, order);
    let proposal = |count: usize| Proposal::refit(without(full, &order[..count]), Softening::FRESH);
    let scale = |count: usize| proposal(count).fitted(context, Some(full)).map(|fit| fit.scale());
    let (mut too_few, mut enough, mut wanted) = (0, order.len(), context.tolerable_scale());
    // If even the bare network is too large, dropping aims at the type that it allows with the most
    // important label.
    if scale(enough)? > wanted {
        enough = enough.saturating_sub(1);
        wanted = NOTICED * scale(enough)?;
    }
    if full.scale() <= wanted {
        return Ok(None);
    }
    for _ in 0..BISECTIONS {
        match usize::midpoint(too_few, enough) {
            count if count == too_few => break,
            count if scale(count)? <= wanted => enough = count,
            count => too_few = count,
        }
    }
    Ok(Some(proposal(enough)))
}
