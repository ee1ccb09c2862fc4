//! The solver: a [`Brief`] goes in and a [`Plan`] comes out. Nothing here knows SVG.
//!
//! This folder decides what to ask of `layout` and `label`, and in what order.

mod border;
mod brief;
mod curve;
mod edit;
mod finish;
mod fit;
mod focus;
mod fresh;
mod goal;
mod job;
mod memory;
mod overflow;
mod past;
mod pins;
mod placed;
mod sheet;
mod start;
mod stretch;

use std::time::{Duration, Instant};

pub(crate) use brief::*;
use edit::Edit;
use fit::Fit;
use job::Job;
use memory::Asked;
pub(crate) use memory::Memory;
use past::{Change, Past};
use pins::{Hold, Pin};
pub(crate) use placed::*;
use start::Start;

/// When edits have left the type this much smaller than a free fit gave, a free fit is tried again.
/// One edit alone may cost more, since it should move nothing else.
const WORN: f64 = 1.07;
const WORN_AT_ONCE: f64 = 1.3;
/// Moving everything is worth it for type this much larger.
const WORTH_MOVING: f64 = 1.08;

/// The solve was abandoned because [`Brief::cancelled`] was set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cancelled;

/// How long the solver's two halves took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timings {
    pub(crate) layout: Duration,
    pub(crate) label: Duration,
}

/// Solves the map. An unchanged brief gets its previous plan back exactly.
pub(crate) fn make(brief: &Brief) -> Result<(Plan, Timings), Cancelled> {
    let began = Instant::now();
    let job = Job::new(brief);
    let asked = Asked::new(&job);
    let past = Past::new(&job, &asked);
    let plan = match past.as_ref().map(|past| (past, past.change())) {
        Some((past, Change::Nothing)) => past.plan.clone(),
        Some((past, change)) => solve(&job, &asked, Some(past), change)?,
        None => solve(&job, &asked, None, Change::Fresh)?,
    };
    let label =
        (job.time_on_labels() / rayon::current_num_threads().min(2) as u32).min(began.elapsed());
    Ok((plan, Timings { layout: began.elapsed() - label, label }))
}

fn solve(job: &Job, asked: &Asked, past: Option<&Past>, change: Change) -> Result<Plan, Cancelled> {
    let pins = pins::pins(asked, past);
    let start = past.filter(|_| change != Change::Fresh).map(Past::start);
    let edit = start.as_ref().map(|start| Edit::new(job, start, &pins));
    let mut memory = Memory::new(asked, past, &pins, start.as_ref());
    // Keep the last map, and change only what is near the edit.
    let best_scale = memory.free_scale(job);
    let local = match &edit {
        Some(edit) if change == Change::Local => edit.made(best_scale)?,
        _ => None,
    };
    // If there is none, or it has worn badly, fit the whole map freely.
    let is_worn = edit.as_ref().is_some_and(|edit| edit.scale() > WORN * best_scale);
    let tolerable = (if is_worn { WORN } else { WORN_AT_ONCE } * best_scale)
        .min(overflow::tolerable_scale(job).max(1.005 * best_scale));
    let (fit, held) = match local {
        Some(local) if local.scale() <= tolerable => (local, edit.as_ref()),
        local => {
            let mut free = free_fit(job, edit.as_ref())?;
            if local.is_some() && free.scale() > WORTH_MOVING * best_scale {
                let fresh = free_fit(job, None)?;
                free = if WORTH_MOVING * fresh.scale() < free.scale() { fresh } else { free };
            }
            memory.note_free_fit(&free, &pins, past.filter(|_| start.is_some()));
            let pinned = with_pins(free, &pins)?;
            let gain = if job.brief.rules.size.is_some() { 1.002 } else { WORTH_MOVING };
            match local.filter(|local| local.scale() < gain * pinned.scale()) {
                Some(local) => {
                    memory.note_scale(job, local.scale());
                    (local, edit.as_ref())
                }
                None => (pinned, None),
            }
        }
    };
    // Curves are drawn from the octilinear map, which is remembered for the next edit.
    let fit = match job.brief.rules.style {
        Style::Curvilinear => {
            memory.base = Some(finish::trace(&fit));
            curve::curved(&fit, &pins, held.zip(past))?
        }
        _ => fit,
    };
    Ok(finish::plan(fit, memory, &pins))
}

/// The best map that takes no notice of handles: in the last shape if there is one.
fn free_fit<'a>(job: &'a Job<'a>, last: Option<&Edit<'a, '_>>) -> Result<Fit<'a>, Cancelled> {
    let kept = match (stretch::solve(job)?, last) {
        (None, Some(last)) => last.refitted()?,
        (stretched, _) => stretched,
    };
    let plain = kept.map_or_else(|| fresh::solve(job), Ok)?;
    overflow::resolved(focus::magnified(plain)?)
}

/// Handles and locks are applied to a new map as an edit of it.
fn with_pins<'a>(free: Fit<'a>, pins: &[Pin]) -> Result<Fit<'a>, Cancelled> {
    let pins: Vec<Pin> = pins
        .iter()
        .filter(|pin| pin.hold != Hold::Homeward)
        .map(|&pin| Pin { is_old: false, ..pin })
        .collect();
    if pins.is_empty() {
        return Ok(free);
    }
    let start = Start::of(&free);
    let edit = Edit::new(free.job, &start, &pins).showing(free.goal.requests.clone());
    Ok(edit.made(free.scale())?.unwrap_or(free))
}
