//! The solver: a [`Brief`] goes in and a [`Plan`] comes out. Nothing here knows SVG.
//!
//! A `problem` has a start, its `constraints` and a scope. The `search` proposes shapes for it, has
//! `fit` choose lengths and labels for each, and keeps the one with the least `score`. The kernels
//! under that are `graph`, `shape`, `lengths` and `label`.

mod advice;
mod asked;
mod borders;
mod chart;
mod constraints;
mod context;
mod curve;
mod edit;
mod finish;
mod fit;
mod flaws;
mod geography;
mod graph;
mod junctions;
mod label;
mod lattice;
mod layout;
mod lengths;
mod past;
mod pin;
mod problem;
mod score;
mod search;
mod shape;
mod sheet;
mod squares;
mod weights;

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use typed_index_collections::ti_vec;

use crate::model::{Arrangement, Brief, LayoutStyle, Memory, Plan, Previous, StationId};
pub(crate) use context::Cancelled;
use context::Context;
use fit::lining::{self, Lined};
use fit::print;
use geography::Last;
use layout::Layout;
use past::{Change, Past, Reversals, Start};
use problem::Problem;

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
    previous: Option<Previous>,
    cancelled: &AtomicBool,
) -> Result<(Plan, StageTimes), Cancelled> {
    let began = Instant::now();
    let context = Context::new(brief, cancelled);
    let previous = previous.map(|previous| previous.completed(&context.asked));
    let past = previous.as_ref().map(|previous| Past::new(&context, previous));
    let is_given_up = previous.as_ref().is_some_and(|previous| previous.is_given_up);
    let mut threaded: Option<Context> = None;
    let mut plan = match past.as_ref().filter(|_| !is_given_up).map(|past| (past, past.change())) {
        Some((past, change @ (Change::Nothing | Change::Noted))) => past.repeated(change),
        Some((past, change)) => {
            let laid =
                Problem::new(&context, Start::on_last_map(&context, past, change)).start.last;
            threaded = context.threaded(&laid).filter(|_| change != Change::Fresh);
            let layout =
                layout::from_last_map(threaded.as_ref().unwrap_or(&context), past, change)?;
            let start = Start { change, ..layout.problem.start.clone() };
            let mut plan = finished(layout, Some(past))?;
            plan.shortfalls.extend(advice::type_lost(past, &start, plan.type_size));
            plan
        }
        None => {
            let layout = layout::from_sketch(&context, ti_vec![None; context.stations()])?;
            finished(layout, past.as_ref())?
        }
    };
    if plan.orders.is_empty() {
        plan.orders = constraints::line_orders(brief, &plan).lines;
    }
    let label = (threaded.as_ref().unwrap_or(&context).time_on_labels()
        / rayon::current_num_threads().min(2) as u32)
        .min(began.elapsed());
    Ok((plan, StageTimes { layout: began.elapsed() - label, label }))
}

/// The plan in the map's style. After a local edit, curves, leaders and geography are held too.
fn finished(layout: Layout, past: Option<&Past>) -> Result<Plan, Cancelled> {
    let Layout { problem, mut fit, reversals, free_scale, is_local } = layout;
    let (context, held) = (problem.context, past.filter(|_| is_local));
    let legibility = past.map_or(1.0, |past| past.plan.memory.legibility);
    let mut memory = Memory::new(context.asked.clone(), reversals, legibility);

    // Unless its size is fixed, the type may give way to what is still to be laid.
    fit.goal.targets.most_scale.take_if(|_| context.brief.rules.size.is_none());

    // What was dropped is shown again where it has room.
    let mut wanted = constraints::by_importance(context, context.requests(true));
    wanted.reverse();
    fit.admit(&wanted);

    // Curves are drawn from the octilinear map, which is remembered for the next edit.
    if context.brief.rules.style == LayoutStyle::Curvilinear {
        memory.base = Some(print::trace(&fit));
        fit = curve::curved(&problem, &fit, held)?;
    }

    // The map makes room for long leaders, and then for geography.
    let makes_room = context.lining.inside.is_some() || !context.brief.features.is_empty();
    let (unlined, scale) = (makes_room.then(|| Arrangement::of(&fit)), fit.scale());
    let nowhere = || context.brief.callouts.iter().map(|_| None).collect();
    let (before, tolerated) = held.map_or_else(
        || (nowhere(), 0),
        |past| (past.lined_callouts(), past.plan.memory.obstructions),
    );
    let Lined { fit, cards: lined, obstructions } = lining::lined(fit, before, tolerated)?;
    memory.obstructions = obstructions;
    let with_cards: Vec<StationId> =
        lined.iter().map(|card| context.brief.callouts[card.callout].station).collect();
    let last = past.map(|past| Last { past, is_local });
    let (fit, geography, missed) = geography::laid(&problem, fit, &with_cards, last, &mut memory)?;
    let has_made_room = !lined.is_empty() || !geography.features.is_empty();
    if let Some(unlined) = unlined.filter(|_| has_made_room && memory.base.is_none()) {
        Reversals::note_mending(&mut memory.reversals, unlined, &fit);
    }
    if let Some(free_scale) = free_scale {
        // The remembered map under curves has not made room for leaders or geography.
        let shrinking = if memory.base.is_none() { fit.scale() / scale } else { 1.0 };
        memory.note_scale(context, free_scale * shrinking);
    }
    let unmet = problem.shortfalls(&fit);
    let mut plan = finish::plan(fit, lined, geography, memory);
    plan.shortfalls.extend(unmet.into_iter().chain(missed));
    Ok(plan)
}
