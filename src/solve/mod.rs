//! The solver: a [`Brief`] goes in and a [`Plan`] comes out. Nothing here knows SVG.
//!
//! It looks for the map with the least `score` that crosses nothing new and overlaps nothing. From
//! the bottom up: `graph` makes the network plane, `shape` gives its tracks directions, `lengths`
//! and `label` each solve their half with the other held, `fit` alternates those two, and `edit`
//! starts from the last map.

mod chart;
mod context;
mod curve;
mod edit;
mod finish;
mod fit;
mod flaws;
mod free;
mod graph;
mod junctions;
mod label;
mod lengths;
mod renew;
mod score;
mod shape;
mod sheet;
mod squares;

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::model::{Asked, Brief, LayoutStyle, Memory, Plan};
pub(crate) use context::Cancelled;
use context::Context;
pub(crate) use edit::Previous;
use edit::{Change, Edit, Past, held_stations};
use fit::print;

/// How long the solver's two halves took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StageTimes {
    pub(crate) layout: Duration,
    pub(crate) label: Duration,
}

/// Solves the map. An unchanged brief gets its previous plan back exactly, which is why solving a
/// solved file changes nothing.
pub(crate) fn make(
    brief: &Brief,
    previous: Option<&Previous>,
    cancelled: &AtomicBool,
) -> Result<(Plan, StageTimes), Cancelled> {
    let began = Instant::now();
    let context = Context::new(brief, cancelled);
    let asked = Asked::new(&context);
    let past = previous.map(|previous| Past::new(&context, previous, &asked));
    let plan = match past.as_ref().map(|past| (past, past.change())) {
        Some((past, Change::Nothing)) => past.repeated(),
        Some((past, change)) => solve(&context, &asked, Some(past), change)?,
        None => solve(&context, &asked, None, Change::Fresh)?,
    };
    let label = (context.time_on_labels() / rayon::current_num_threads().min(2) as u32)
        .min(began.elapsed());
    Ok((plan, StageTimes { layout: began.elapsed() - label, label }))
}

fn solve(
    context: &Context,
    asked: &Asked,
    past: Option<&Past>,
    change: Change,
) -> Result<Plan, Cancelled> {
    let pins = held_stations(asked, past);
    let start = past.filter(|_| change != Change::Fresh).map(Past::start);
    let edit = start.as_ref().map(|start| Edit::new(context, start, &pins));
    let mut memory = Memory::new(asked, past, &pins, start.as_ref());

    // Keep the last map, and change only what is near the edit.
    let local = match &edit {
        Some(edit) if change == Change::Local => {
            edit.made(memory.free_scale(context))?.map(|fit| (edit, fit))
        }
        _ => None,
    };

    // If there is none, or it has cost too much type, fit the whole map freely.
    let (fit, held) = match local {
        Some((edit, fit)) => renew::renewed(fit, edit, &pins, &mut memory)?,
        None => {
            let free = free::solve(context, edit.as_ref())?;
            memory.note_free_fit(&free, &pins, past.filter(|_| start.is_some()));
            (free::with_pins(free, &pins)?, None)
        }
    };

    // Curves are drawn from the octilinear map, which is remembered for the next edit.
    let fit = match context.brief.rules.style {
        LayoutStyle::Curvilinear => {
            memory.base = Some(print::trace(&fit));
            curve::curved(&fit, &pins, held.zip(past))?
        }
        _ => fit,
    };
    Ok(finish::plan(fit, memory, &pins))
}
