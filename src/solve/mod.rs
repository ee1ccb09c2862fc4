//! The solver: a [`Brief`] goes in and a [`Plan`] comes out. Nothing here knows SVG.
//!
//! It looks for the map with the least `score` that crosses nothing new and overlaps nothing. From
//! the bottom up: `graph` makes the network plane, `shape` gives its tracks directions, `lengths`
//! and `label` each solve their half with the other held, `fit` alternates those two, and `edit`
//! starts from the last map.

mod advice;
mod borders;
mod chart;
mod context;
mod courses;
mod curve;
mod edit;
mod finish;
mod fit;
mod flaws;
mod free;
mod geography;
mod graph;
mod junctions;
mod label;
mod lengths;
mod score;
mod shape;
mod sheet;
mod squares;

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::model::{
    Arrangement, Asked, Brief, LayoutStyle, Memory, Page, Plan, Shortfall, StationId,
};
pub(crate) use context::Cancelled;
use context::Context;
pub(crate) use edit::Previous;
use edit::{Change, Edit, Hold, Manner, Past, Pin, Steered, note_mending};
use fit::lining::{self, Lined};
use fit::{fresh, overflow, print};
use free::Solved;
use geography::Last;

/// Taking a wish back has gone wrong if it leaves less than this share of the type.
const TORN: f64 = 0.95;
/// A handle that is missed and leaves less than this share of the type is tried without. It is given
/// up if it leaves less than the second share of what that gives.
const CRUSHED: f64 = 0.5;
const WORTH_GIVING_UP: f64 = 0.7;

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
    let mut context = Context::new(brief, cancelled);
    let (mut plan, is_new) = attempt(&context, previous)?;
    let last_type = previous.map(|previous| previous.plan.type_size);
    let futile = if is_new { futile_handles(&plan, last_type) } else { Vec::new() };
    if !futile.is_empty() {
        context.give_up(&futile);
        let (spared, _) = attempt(&context, previous)?;
        if plan.type_size < WORTH_GIVING_UP * spared.type_size {
            plan = spared;
        }
    }
    let label = (context.time_on_labels() / rayon::current_num_threads().min(2) as u32)
        .min(began.elapsed());
    Ok((plan, StageTimes { layout: began.elapsed() - label, label }))
}

/// The plan, and whether it is a new one.
fn attempt(context: &Context, previous: Option<&Previous>) -> Result<(Plan, bool), Cancelled> {
    let asked = Asked::new(context);
    let past = previous.map(|previous| Past::new(context, previous, &asked));
    let is_given_up = previous.is_some_and(|previous| previous.is_given_up);
    let plan = match past.as_ref().filter(|_| !is_given_up).map(|past| (past, past.change())) {
        Some((past, change @ (Change::Nothing | Change::Noted))) => {
            return Ok((past.repeated(change), false));
        }
        Some((past, change)) => edited(context, past, change)?,
        None => {
            let pins = edit::pins(context, &asked, None, |_| None);
            anew(context, Memory::new(&asked, None), &pins, None, past.as_ref())?
        }
    };
    Ok((plan, true))
}

/// The handles that are missed although the map was crushed to meet them.
fn futile_handles(plan: &Plan, last_type: Option<Page>) -> Vec<StationId> {
    let is_crushed = last_type.is_some_and(|last| plan.type_size < CRUSHED * last)
        || plan.shortfalls.iter().any(|shortfall| matches!(shortfall, Shortfall::TypeSmall { .. }));
    let missed = plan.shortfalls.iter().filter_map(|shortfall| match *shortfall {
        Shortfall::HandleMissed { station, .. } => Some(station),
        _ => None,
    });
    missed.filter(|_| is_crushed).collect()
}

/// A map from the last one, of which `change` says how much can stay.
fn edited(context: &Context, past: &Past, change: Change) -> Result<Plan, Cancelled> {
    let pins = edit::pins(context, past.now, Some(past), |station| past.seen(station));
    let steered = Steered::after(context, past, change, Manner::Bold);
    let mut plan = kept(context, past, change, &steered, &pins)?;
    let is_torn =
        |plan: &Plan| steered.has_taken_back && plan.type_size < TORN * past.plan.type_size;
    if change == Change::Local
        && plan.as_ref().is_none_or(is_torn)
        && (steered.has_taken_back || !steered.figures.is_empty())
    {
        let wary = kept(
            context,
            past,
            change,
            &Steered::after(context, past, change, Manner::Wary),
            &pins,
        )?;
        plan = plan.into_iter().chain(wary).max_by(|a, b| a.type_size.0.total_cmp(&b.type_size.0));
    }
    let excuse = (change != Change::Fresh).then_some(Shortfall::LaidOutAnew);
    let mut plan = plan.map_or_else(
        || anew(context, Memory::new(past.now, Some(past)), &pins, excuse, Some(past)),
        Ok,
    )?;
    plan.shortfalls.extend(advice::type_lost(past, plan.type_size, steered.cause(past, change)));
    Ok(plan)
}

/// `None` if the last shape is of no use.
fn kept(
    context: &Context,
    past: &Past,
    change: Change,
    steered: &Steered,
    pins: &[Pin],
) -> Result<Option<Plan>, Cancelled> {
    let mut memory = Memory::new(past.now, Some(past));
    let edit = Edit::new(context, steered, memory.free_scale(context));
    let has_focus = steered.is_focused || !context.brief.lenses.is_empty();
    let has_locks = pins.iter().any(|pin| pin.hold == Hold::Lock);
    let is_swept =
        steered.is_swept && !has_locks && change != Change::Fresh && fresh::takes_rails(context);
    let is_local =
        !is_swept && (change == Change::Local || change == Change::Refocus && !has_focus);
    let solved = match change {
        _ if is_swept => {
            let solved = free::anew(context, pins)?;
            Some(Solved { reversals: steered.reversals_from(&solved.fit), ..solved })
        }
        _ if is_local => edit.made()?.map(overflow::resolved).transpose()?.map(|fit| Solved {
            reversals: steered.reversals_from(&fit),
            free_scale: (change == Change::Refocus).then(|| fit.scale()),
            fit,
        }),
        Change::Refocus => Some(free::refocused(context, &edit, steered)?),
        Change::Refit => Some(free::refitted(context, &edit, &steered.pins, past.last_frame())?),
        // A new shape would have to be dragged back under the locks, so it is made round them.
        _ if has_locks && !context.brief.keeps_sketch() => free::round_locks(&edit, &steered.pins)?,
        _ => None,
    };
    let Some(mut solved) = solved else { return Ok(None) };
    let mut advice = advice::missed_regions(&solved.fit, &steered.figures);
    advice.extend(past.missed_regions());
    if is_local {
        advice.extend(advice::fresh_is_better(&mut solved.fit, pins, edit.scale(), &mut memory)?);
    }
    drawn(solved, memory, pins, advice, Some(past), is_local.then_some(&edit)).map(Some)
}

fn anew(
    context: &Context,
    memory: Memory,
    pins: &[Pin],
    excuse: Option<Shortfall>,
    past: Option<&Past>,
) -> Result<Plan, Cancelled> {
    let solved = free::anew(context, pins)?;
    let mut advice = advice::missed_regions(&solved.fit, &advice::sketched_figures(context));
    advice.extend(excuse);
    drawn(solved, memory, pins, advice, past, None)
}

/// The plan in the map's style. After a `local` edit, curves, leaders and geography are held too.
fn drawn(
    Solved { fit, reversals, free_scale }: Solved,
    mut memory: Memory,
    pins: &[Pin],
    advice: Vec<Shortfall>,
    past: Option<&Past>,
    local: Option<&Edit>,
) -> Result<Plan, Cancelled> {
    memory.reversals = reversals;
    let (context, held) = (fit.context, local.zip(past));
    // Curves are drawn from the octilinear map, which is remembered for the next edit.
    let fit = match context.brief.rules.style {
        LayoutStyle::Curvilinear => {
            memory.base = Some(print::trace(&fit));
            curve::curved(&fit, pins, held)?
        }
        _ => fit,
    };
    let makes_room = context.lining.inside.is_some() || !context.brief.features.is_empty();
    let (unlined, scale) = (makes_room.then(|| Arrangement::of(&fit)), fit.scale());
    let nowhere = || context.brief.callouts.iter().map(|_| None).collect();
    let (before, tolerated) = held.map_or_else(
        || (nowhere(), 0),
        |(_, past)| (past.lined_callouts(), past.plan.memory.obstructions),
    );
    let Lined { fit, cards: lined, obstructions } = lining::lined(fit, before, tolerated)?;
    memory.obstructions = obstructions;
    let with_cards =
        lined.iter().map(|card| context.brief.callouts[card.callout].station).collect();
    let last = past.map(|past| Last { past, is_local: local.is_some() });
    let (fit, geography, missed) = geography::laid(fit, pins, with_cards, last, &mut memory)?;
    let has_made_room = !lined.is_empty() || !geography.features.is_empty();
    if let Some(unlined) = unlined.filter(|_| has_made_room && memory.base.is_none()) {
        note_mending(&mut memory.reversals, unlined, &fit);
    }
    if let Some(free_scale) = free_scale {
        // The remembered map under curves has not made room for leaders or geography.
        let shrinking = if memory.base.is_none() { fit.scale() / scale } else { 1.0 };
        memory.note_scale(context, free_scale * shrinking);
    }
    let mut plan = finish::plan(fit, lined, geography, memory, pins);
    plan.shortfalls.extend(missed.into_iter().chain(advice));
    Ok(plan)
}
