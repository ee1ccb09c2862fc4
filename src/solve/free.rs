//! A map in which everything may move.
//!
//! The least score with no regard to where the stations were. On a new shape handles come last, as an
//! edit, so that a map with a handle differs from one without only near it.

use kurbo::Rect;

use super::context::{Cancelled, Context};
use super::edit::{Edit, Pin, Steered, note_focus, pinned_score};
use super::fit::{Fit, focus, fresh, overflow, stretch};
use super::score::{self, Score};
use crate::model::{Arrangement, Reversal};

/// A map whose type is this much smaller than the last one's is tried in other ways too.
const DISAPPOINTING: f64 = 1.1;
/// A frame has other proportions beyond this change in their logarithm.
const LEAST_RESHAPING: f64 = 0.15;

pub(super) struct Solved<'a> {
    pub(super) fit: Fit<'a>,
    pub(super) reversals: Vec<Reversal>,
    /// The scale that it would have without handles, if that is known.
    pub(super) free_scale: Option<f64>,
}

impl<'a> Solved<'a> {
    fn unsteered(fit: Fit<'a>) -> Self {
        Self { free_scale: Some(fit.scale()), fit, reversals: Vec::new() }
    }
}

/// A new shape.
pub(super) fn anew<'a>(context: &'a Context<'a>, pins: &[Pin]) -> Result<Solved<'a>, Cancelled> {
    steered(stretch::solve(context)?.map_or_else(|| fresh::solve(context), Ok)?, pins)
}

/// A focus on the last map. One that has none yet is magnified just as the designer saw it.
pub(super) fn refocused<'a>(
    context: &'a Context<'a>,
    edit: &Edit<'a, '_>,
    steered: &Steered,
) -> Result<Solved<'a>, Cancelled> {
    let mut solved =
        match (!steered.is_focused && !is_scaled(context)).then(|| edit.loosened()).flatten() {
            Some(plain) => Solved::unsteered(completed(plain)?),
            None => refitted(context, edit, &steered.pins, None)?,
        };
    solved.reversals = steered.reversals_from_focus(&solved.fit).unwrap_or(solved.reversals);
    Ok(solved)
}

/// The last shape drawn again but for its locks, unless that breaks one or bends the route.
pub(super) fn round_locks<'a>(
    edit: &Edit<'a, '_>,
    pins: &[Pin],
) -> Result<Option<Solved<'a>>, Cancelled> {
    let scored = |mut fit: Fit<'a>| (pinned_score(pins, &mut fit), fit);
    let Some(redrawn) = edit.refitted_in_place()?.map(completed).transpose()? else {
        return Ok(None);
    };
    // Lines that are straightened between locks can leave no room, which the last shape had.
    let has_collapsed = redrawn.has_collapsed();
    let kept =
        if has_collapsed { edit.refitted_as_it_is()?.map(completed).transpose()? } else { None };
    let is_met = |(Score { breaches, .. }, _): &(Score, Fit)| {
        breaches.overlaps + breaches.broken_locks == 0 && !breaches.is_route_bent
    };
    let tried = [redrawn].into_iter().chain(kept).map(scored).filter(is_met);
    Ok(score::best(tried).map(|(_, fit)| Solved::unsteered(fit)))
}

/// A plain fit with its focus, and less what has no room.
fn completed(plain: Fit) -> Result<Fit, Cancelled> {
    overflow::resolved(focus::magnified(plain)?)
}

fn is_scaled(context: &Context) -> bool {
    context.brief.regions.iter().any(|region| region.scale != 1.0)
}

/// The last shape with new lengths and labels. A frame that has changed from `last_frame` gets a
/// new shape if that is clearly better.
pub(super) fn refitted<'a>(
    context: &'a Context<'a>,
    edit: &Edit<'a, '_>,
    pins: &[Pin],
    last_frame: Option<Rect>,
) -> Result<Solved<'a>, Cancelled> {
    let scored = |mut solved: Solved<'a>| (pinned_score(pins, &mut solved.fit), solved);
    let mut tried = Vec::new();
    if !pins.is_empty()
        && let Some(plain) = edit.refitted_in_place()?
    {
        let is_small = plain.scale() > DISAPPOINTING * edit.scale();
        let (score, solved) = scored(Solved::unsteered(completed(plain)?));
        if score.breaches.are_slight() && !is_small && last_frame.is_none() {
            return Ok(solved);
        }
        tried.push((score, solved));
    }
    // No edit would take a map back to courses that it was drawn round.
    if !context.courses.are_rails
        && let Some(plain) =
            stretch::solve(context)?.map_or_else(|| edit.refitted(), |fit| Ok(Some(fit)))?
    {
        tried.push(scored(steered(plain, pins)?));
    }
    let reshaping = last_frame.map_or(0.0, |last| {
        (context.brief.frame.aspect_ratio_width() / last.aspect_ratio_width()).ln().abs()
    });
    let is_poor = |(score, solved): &(Score, Solved)| {
        !score.breaches.are_slight() || solved.fit.scale() > DISAPPOINTING * edit.scale()
    };
    if tried.is_empty()
        || context.courses.are_rails && tried.iter().all(is_poor)
        || reshaping > LEAST_RESHAPING
    {
        let (score, solved) = scored(anew(context, pins)?);
        tried.push((score.with_jump(context.stations()), solved));
    }
    score::best(tried).map(|(_, solved)| solved).ok_or(Cancelled)
}

/// A plain fit with its focus, and then its handles and locks.
fn steered<'a>(plain: Fit<'a>, pins: &[Pin]) -> Result<Solved<'a>, Cancelled> {
    let (context, mut reversals) = (plain.context, Vec::new());

    let unfocused =
        (!context.brief.lenses.is_empty() && !is_scaled(context)).then(|| Arrangement::of(&plain));
    let free = completed(plain)?;
    unfocused.into_iter().for_each(|unfocused| note_focus(&mut reversals, unfocused, &free));
    let free_scale = Some(free.scale());
    if pins.iter().all(|pin| pin.is_laid(&free)) {
        return Ok(Solved { fit: free, reversals, free_scale });
    }
    let mut steered = Steered::over(&free, pins);
    steered.reversals = reversals;
    let edit = Edit::new(context, &steered, free.scale()).showing(free.goal.requests.clone());
    let fit = edit.made()?.unwrap_or(free);
    Ok(Solved { reversals: steered.reversals_from(&fit), fit, free_scale })
}
