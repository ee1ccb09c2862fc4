//! Keeps a long series of edits from running the map down.
//!
//! Of the local result and a free one it takes the lesser score, with a price on moving everything.

use super::context::{Cancelled, SIZE_SLACK};
use super::edit::{Edit, Pin, pinned_score};
use super::fit::Fit;
use super::{free, score};
use crate::model::Memory;

/// When edits have left the type this much smaller than a free fit gave, a free fit is tried again.
/// One edit alone may cost more, since it should move nothing else.
const RUN_DOWN: f64 = 1.12;
const RUN_DOWN_AT_ONCE: f64 = 1.3;
/// A free fit whose type is still this much smaller than it was may need a new shape.
const ILL_SHAPED: f64 = 1.1;

/// The `local` result and its edit, unless a free fit is clearly better.
pub(super) fn renewed<'a, 'b, 'c>(
    mut local: Fit<'a>,
    edit: &'c Edit<'a, 'b>,
    pins: &[Pin],
    memory: &mut Memory,
) -> Result<(Fit<'a>, Option<&'c Edit<'a, 'b>>), Cancelled> {
    let (context, score) = (local.context, pinned_score(pins, &mut local));
    let best_scale = memory.free_scale(context);
    let allowed = if edit.scale() > RUN_DOWN * best_scale { RUN_DOWN } else { RUN_DOWN_AT_ONCE };
    // A size that no fit has reached is no reason to try again.
    let tolerable =
        (allowed * best_scale).min(context.tolerable_scale().max((1.0 + SIZE_SLACK) * best_scale));
    if local.scale() <= tolerable && score.breaches.overlaps == 0 {
        return Ok((local, Some(edit)));
    }
    let mut free = free::solve(context, Some(edit))?;
    if free.scale() > ILL_SHAPED * best_scale {
        let mut fresh = free::solve(context, None)?;
        free = score::better(
            (free.score(), free),
            (fresh.score().with_jump(context.stations()), fresh),
        );
    }
    let free_scale = free.scale();
    let mut pinned = free::with_pins(free, pins)?;
    let jumped = pinned_score(pins, &mut pinned).with_jump(context.stations());
    let (fit, held) = score::better((score, (local, Some(edit))), (jumped, (pinned, None)));
    // What a handle costs comes back when the handle goes, so it is not noted as lost.
    memory.note_scale(
        context,
        if held.is_none() || !pins.is_empty() { free_scale } else { fit.scale() },
    );
    Ok((fit, held))
}
