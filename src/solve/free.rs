//! A map in which everything may move, and then its handles.
//!
//! The least score with no regard to the last map. Handles come last, as an edit, so that a map
//! with a handle differs from one without only near it.

use super::context::{Cancelled, Context};
use super::edit::{Edit, Hold, Pin, Start};
use super::fit::{Fit, focus, fresh, overflow, stretch};

/// The best map that takes no notice of handles: in the last shape if there is one.
pub(super) fn solve<'a>(
    context: &'a Context<'a>,
    last: Option<&Edit<'a, '_>>,
) -> Result<Fit<'a>, Cancelled> {
    let kept = match (stretch::solve(context)?, last) {
        (None, Some(last)) => last.refitted()?,
        (stretched, _) => stretched,
    };
    let plain = kept.map_or_else(|| fresh::solve(context), Ok)?;
    overflow::resolved(focus::magnified(plain)?)
}

/// Handles and locks are applied to a new map as an edit of it.
pub(super) fn with_pins<'a>(free: Fit<'a>, pins: &[Pin]) -> Result<Fit<'a>, Cancelled> {
    let pins: Vec<Pin> = pins
        .iter()
        .filter(|pin| pin.hold != Hold::Homeward)
        .map(|&pin| Pin { is_old: false, ..pin })
        .collect();
    if pins.is_empty() {
        return Ok(free);
    }
    let start = Start::of(&free);
    let edit = Edit::new(free.context, &start, &pins).showing(free.goal.requests.clone());
    Ok(edit.made(free.scale())?.unwrap_or(free))
}
