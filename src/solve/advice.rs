//! Tells the designer what an edit has cost or left undone. It changes nothing in the map.

use super::context::{Cancelled, Context};
use super::edit::{Figure, Hold, Past, Pin, Warp, pinned_score};
use super::fit::Fit;
use super::{free, score};
use crate::model::{Cause, Memory, Page, Region, Shortfall};

/// An edit that leaves less than this share of the type is named.
const COSTLY: f64 = 0.9;
/// A fresh map is tried when the type is this much smaller than a free fit gave, after an edit that
/// has made it smaller by this much.
const RUN_DOWN: f64 = 1.12;
const WORSENED: f64 = 1.02;

pub(super) fn type_lost(past: &Past, type_size: Page, cause: Cause) -> Option<Shortfall> {
    let (then, now) = (&past.plan.memory.asked, past.now);
    // A frame that is smaller both ways takes the type with it, and a size that is asked for has its own warning.
    let shrinking =
        (now.frame.width() / then.frame.width()).max(now.frame.height() / then.frame.height());
    let factor = type_size.0 / past.plan.type_size.0;
    let is_costly = factor < COSTLY * shrinking.min(1.0)
        && now.rules.size.is_none()
        && then.rules.size.is_none();
    is_costly.then_some(Shortfall::TypeLost { factor, cause })
}

/// On a new shape, the turns of regions are measured from the sketch.
pub(super) fn sketched_figures(context: &Context) -> Vec<Figure> {
    let regions = context.brief.regions.iter().filter(|_| context.brief.route.is_empty());
    let figure = |region: &Region| Figure {
        stations: region
            .stations
            .iter()
            .map(|&station| (station, context.graph.at[station.node()]))
            .collect(),
        warp: Warp { turn: region.rotate, spread: 0.0 },
    };
    regions.map(figure).collect()
}

pub(super) fn missed_regions(fit: &Fit, figures: &[Figure]) -> Vec<Shortfall> {
    figures.iter().filter_map(|figure| figure.shortfall(fit)).collect()
}

/// Whether a map that edits have run down from `last_scale` would be clearly better if it were fresh.
pub(super) fn fresh_is_better(
    local: &mut Fit,
    pins: &[Pin],
    last_scale: f64,
    memory: &mut Memory,
) -> Result<Option<Shortfall>, Cancelled> {
    let context = local.context;
    // `--fresh` forgets where locked stations are, so it is no help to a map that has some.
    if pins.iter().any(|pin| pin.hold == Hold::Lock)
        || local.scale() < RUN_DOWN * memory.free_scale(context)
        || local.scale() < WORSENED * last_scale
    {
        return Ok(None);
    }
    let mut fresh = free::anew(context, pins)?;
    fresh
        .free_scale
        .into_iter()
        .for_each(|scale| memory.note_scale(context, scale.min(local.scale())));
    let factor = local.scale() / fresh.fit.scale();
    let jumped = pinned_score(pins, &mut fresh.fit).with_jump(context.stations());
    let advice = (factor * COSTLY > 1.0).then_some(Shortfall::FreshIsBetter { factor });
    Ok(score::better((pinned_score(pins, local), None), (jumped, advice)))
}
