//! The type has the size that was asked for, and no card lies on anything. Where not everything fits,
//! the least important labels go, or the type shrinks.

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
        Ok(thinned.map_or_else(|| unstuck(fit), |thinned| vec![thinned]))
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

/// The least important first. Labels in focus go last, and of equals a callout goes before a name.
pub(crate) fn by_importance(context: &Context, mut requests: Vec<Request>) -> Vec<Request> {
    let importance = |request: &Request| {
        let (priority, is_name) = match request.subject {
            Subject::Name(_) => (context.brief.stations[request.station].priority, true),
            Subject::Callout(callout, _) => (context.brief.callouts[callout].priority, false),
        };
        (context.zoom[request.station] > 1.0, priority, is_name)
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
