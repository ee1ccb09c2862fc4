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
mod wear;
mod whole;

use std::time::{Duration, Instant};

pub(crate) use brief::*;
use edit::Edit;
use job::Job;
use memory::Asked;
pub(crate) use memory::Memory;
use past::{Change, Past};
pub(crate) use placed::*;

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
    let local = match &edit {
        Some(edit) if change == Change::Local => {
            edit.made(memory.free_scale(job))?.map(|fit| (edit, fit))
        }
        _ => None,
    };

    // If there is none, or it has worn badly, fit the whole map freely.
    let (fit, held) = match local {
        Some((edit, fit)) => wear::renewed(fit, edit, &pins, &mut memory)?,
        None => {
            let free = whole::solve(job, edit.as_ref())?;
            memory.note_free_fit(&free, &pins, past.filter(|_| start.is_some()));
            (whole::with_pins(free, &pins)?, None)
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
