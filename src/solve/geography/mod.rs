//! Draws rivers, coasts and areas through a fitted map, with every station on its side.
//!
//! Borders are routed among the labels as they stand. The map then makes room where a border cuts a name,
//! and what is still cut is routed again at a higher price. After an edit, only what lies near it is.

mod atlas;
mod captions;
mod errand;
mod fences;
mod ground;
mod guide;
mod job;
mod lattice;
mod outlines;
mod queue;
mod room;
mod rounding;
mod routed;
mod search;
mod swath;
mod terrain;
mod tracing;

use kurbo::Rect;

use super::context::Cancelled;
use super::edit::{Hold, Pin};
use super::fit::Fit;
use crate::model::{Memory, PlacedGeography, Shortfall, StationId};
use atlas::Atlas;
pub(super) use atlas::Last;
use ground::Ground;

/// What it costs a border to run into a label, before the map has made room and after.
const FIRST_CUT: f32 = 12.0;
const LAST_CUT: f32 = 60.0;
/// Room is made, and the borders routed again, so many times at most.
const ROUNDS: usize = 5;
/// Another round is not worth it for less trouble than this, for each station.
const SLIGHT: f64 = 0.045;
/// Borders are routed again within this many em of what has moved, or of what they cut.
const AROUND: f64 = 5.0;

/// The map with room made, its geography, and what that falls short of. Stations that are `held` stay.
pub(super) fn laid<'a>(
    mut fit: Fit<'a>,
    pins: &[Pin],
    mut held: Vec<StationId>,
    last: Option<Last>,
    memory: &mut Memory,
) -> Result<(Fit<'a>, PlacedGeography, Vec<Shortfall>), Cancelled> {
    let brief = fit.context.brief;
    if brief.features.is_empty() && brief.captions.is_empty() {
        return Ok((fit, PlacedGeography::default(), Vec::new()));
    }

    let mut atlas = Atlas::new(&fit, last);
    let mut ground = Ground::new(&fit, atlas.lattice);
    let widened =
        |boxes: &[Rect]| boxes.iter().map(|area| area.inset(AROUND)).collect::<Vec<Rect>>();
    let disturbed = widened(&atlas.disturbed(&fit, &ground));
    atlas.route(fit.context, &ground, &disturbed, FIRST_CUT)?;

    held.extend(pins.iter().map(|pin| pin.station));
    let locked: Vec<StationId> =
        pins.iter().filter(|pin| pin.hold == Hold::Lock).map(|pin| pin.station).collect();
    let (mut near, mut before) = (disturbed, usize::MAX);
    for round in 0..ROUNDS {
        let trouble = atlas.trouble(&ground, &near);
        let is_slight =
            round > 0 && (trouble.len() as f64) < SLIGHT * fit.context.stations() as f64;
        let is_stuck = trouble.len() >= std::mem::replace(&mut before, trouble.len());
        if trouble.is_empty() || (is_slight || is_stuck) && atlas.is_sound(&ground) {
            break;
        }
        let local = last.is_some_and(|last| last.is_local).then_some(&trouble[..]);
        let edges = [atlas.edges(), atlas.narrows()].concat();
        if let Some(roomier) = room::roomier(&mut fit, &ground, &edges, local, &held, &locked)? {
            (ground, fit) = (Ground::new(&roomier, atlas.lattice), roomier);
        }
        near.extend(widened(&widened(&trouble)));
        let left = widened(&atlas.trouble(&ground, &near));
        atlas.route(fit.context, &ground, &left, LAST_CUT)?;
    }
    let (placed, shortfalls) = atlas.finished(&fit, &ground, memory);
    Ok((fit, placed, shortfalls))
}
