//! Keeps a long series of edits from running the map down.
//!
//! Of the local result and a free one it takes the lesser score, which counts every station that
//! moves.

use super::context::Cancelled;
use super::edit::{Edit, Pin};
use super::fit::{Fit, overflow};
use super::free;
use crate::model::Memory;

/// When edits have left the type this much smaller than a free fit gave, a free fit is tried again.
/// One edit alone may cost more, since it should move nothing else.
const WORN: f64 = 1.12;
const WORN_AT_ONCE: f64 = 1.3;
/// Moving everything is worth it for type this much larger, or for any gain on a size asked for.
const WORTH_MOVING: f64 = 1.1;
const ANY_GAIN: f64 = 1.004;

/// The `local` result and its edit, unless a free fit is clearly better.
pub(super) fn renewed<'a, 'b, 'c>(
    mut local: Fit<'a>,
    edit: &'c Edit<'a, 'b>,
    pins: &[Pin],
    memory: &mut Memory,
) -> Result<(Fit<'a>, Option<&'c Edit<'a, 'b>>), Cancelled> {
    let (context, overlaps) = (local.context, local.overlaps());
    let best_scale = memory.free_scale(context);
    let allowed = if edit.scale() > WORN * best_scale { WORN } else { WORN_AT_ONCE };
    let tolerable =
        (allowed * best_scale).min(overflow::tolerable_scale(context).max(ANY_GAIN * best_scale));
    if local.scale() <= tolerable && overlaps == 0 {
        return Ok((local, Some(edit)));
    }
    let mut free = free::solve(context, Some(edit))?;
    if free.scale() > WORTH_MOVING * best_scale {
        let fresh = free::solve(context, None)?;
        free = if WORTH_MOVING * fresh.scale() < free.scale() { fresh } else { free };
    }
    let free_scale = free.scale();
    let mut pinned = free::with_pins(free, pins)?;
    let gain = if context.brief.rules.size.is_some() { ANY_GAIN } else { WORTH_MOVING };
    let is_better = pinned.overlaps() < overlaps || gain * pinned.scale() < local.scale();
    // What a handle costs is not wear: it comes back when the handle goes.
    memory.note_scale(
        context,
        if is_better || !pins.is_empty() { free_scale } else { local.scale() },
    );
    Ok(if is_better { (pinned, None) } else { (local, Some(edit)) })
}
