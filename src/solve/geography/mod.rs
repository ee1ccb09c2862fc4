//! Draws rivers, coasts and areas through a fitted map, with every station on its side.
//!
//! Borders are routed among the labels as they stand. Where they are in the way, two proposals are scored:
//! the same map with the borders routed again at a higher price, and a map that has made room for them.
//! After an edit only what lies near it takes part. Small shapes are placed whole once the rest is done.

mod atlas;
mod captions;
mod costs;
mod fences;
mod ground;
mod guide;
mod lattice;
mod marks;
mod outlines;
mod placing;
mod room;
mod rounding;
mod routing;
mod sides;
mod small;
mod terrain;
mod tracing;

use kurbo::Rect;

use super::context::Cancelled;
use super::fit::Fit;
use super::problem::Problem;
use super::score::{Miss, Rank, Score};
use super::search;
use super::weights::geography::{FIRST_CUT, LAST_CUT};
use super::weights::score::CUT_NAME;
use crate::model::{Memory, PlacedGeography, Shortfall, StationId};
pub(super) use atlas::Last;
use atlas::{Atlas, Trouble, widened};
use ground::Ground;

/// A round of making room and routing again is this share of the work of a round of new shapes.
const ROUND_COST: f64 = 0.5;
/// A round that leaves more than this share of the trouble is the last, unless a fault is left.
const SLOW_PROGRESS: f64 = 0.85;

/// A map with its borders routed.
#[derive(Clone)]
struct Candidate<'a> {
    score: Score,
    fit: Fit<'a>,
    atlas: Atlas,
    trouble: Trouble,
}

/// The map with room made, its geography, and what that falls short of. Stations that are `held` stay.
pub(super) fn laid<'a>(
    problem: &Problem<'a>,
    fit: Fit<'a>,
    held: &[StationId],
    last: Option<Last>,
    memory: &mut Memory,
) -> Result<(Fit<'a>, PlacedGeography, Vec<Shortfall>), Cancelled> {
    let (context, scale) = (fit.context, fit.scale());
    if context.brief.features.is_empty() && context.brief.captions.is_empty() {
        return Ok((fit, PlacedGeography::default(), Vec::new()));
    }
    let is_local = last.is_some_and(|last| last.is_local);
    let scored = |fit: Fit<'a>, atlas: Atlas, ground: &Ground, near: &[Rect]| {
        let trouble = atlas.trouble(ground, near);
        let miss = Miss { count: trouble.faults, price: CUT_NAME * trouble.boxes.len() as f64 };
        let score = if is_local { search::score(problem, &fit) } else { problem.score(&fit) };
        let score = score.with_miss(Rank::Border, miss);
        let score = score.with_shrinkage(fit.scale() / scale, context.stations());
        Candidate { score, fit, atlas, trouble }
    };
    let mut atlas = Atlas::new(&fit, last);
    let ground = Ground::new(&fit, atlas.lattice);
    let disturbed = atlas.disturbed(&fit, &ground, last);
    atlas.route(context, &ground, &disturbed, FIRST_CUT)?;
    let mut near = [disturbed, atlas.new_ground(last)].concat();
    let mut best = scored(fit, atlas, &ground, &near);

    let mut latest = best.clone();
    for round in 1..=context.rounds(ROUND_COST) {
        let Candidate { fit, atlas, trouble, .. } = &latest;
        if trouble.boxes.is_empty() {
            break;
        }
        near.extend(widened(&widened(&trouble.boxes)));
        let rerouted = |fit: Fit<'a>, mut atlas: Atlas| {
            let ground = Ground::new(&fit, atlas.lattice);
            let left = widened(&atlas.trouble(&ground, &near).boxes);
            atlas.route(context, &ground, &left, LAST_CUT)?;
            Ok(scored(fit, atlas, &ground, &near))
        };
        let local = is_local.then_some(&trouble.boxes[..]);
        let (same, roomier) = rayon::join(
            || rerouted(fit.clone(), atlas.with_losers_first(round)),
            || rerouted(room::roomier(problem, fit, atlas, local, held)?, atlas.clone()),
        );
        let (same, roomier, before) = (same?, roomier?, trouble.boxes.len());
        for candidate in [&same, &roomier] {
            if candidate.score.compare(&best.score).is_lt() {
                best = candidate.clone();
            }
        }
        // What room has cost may pay only once the rest of the trouble is gone.
        latest = if same.trouble.boxes.len() < roomier.trouble.boxes.len().min(before) {
            same
        } else {
            roomier
        };
        if best.trouble.faults == 0
            && latest.trouble.boxes.len() as f64 > SLOW_PROGRESS * before as f64
        {
            break;
        }
    }
    let (placed, shortfalls) = best.atlas.finished(&best.fit, &near, last, memory);
    Ok((best.fit, placed, shortfalls))
}
