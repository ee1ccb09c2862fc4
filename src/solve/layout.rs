//! Poses the problems that lead to a map, from the sketch or from the last map, and lets the score
//! choose between their answers.

use kurbo::Point;

use super::constraints::{are_rails, missed_on_new_map};
use super::context::{Cancelled, Context};
use super::fit::Fit;
use super::past::{Change, Past, Start};
use super::problem::{Problem, Scope};
use super::score::{CLEARLY, NOTICED, Rank};
use super::search;
use crate::model::{ByStation, Page, Reversal, Shortfall};

/// A map of straight lines, and what it answers.
pub(super) struct Layout<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) fit: Fit<'a>,
    pub(super) reversals: Vec<Reversal>,
    /// The scale that it would have without handles, if that is known.
    pub(super) free_scale: Option<f64>,
    /// Whether it is the last map but for what is near the edit.
    pub(super) is_local: bool,
}

impl<'a> Layout<'a> {
    fn new(problem: Problem<'a>, fit: Fit<'a>) -> Self {
        let is_local = problem.scope == Scope::Near;
        let is_free = !is_local || problem.start.change == Change::Refocus;
        let free_scale = is_free.then(|| fit.scale());
        Self { reversals: problem.reversals(&fit), problem, fit, free_scale, is_local }
    }

    fn advised(mut self, advice: Option<Shortfall>) -> Self {
        self.problem.start.shortfalls.extend(advice);
        self
    }
}

/// A wish that costs the map its type, and is missed even so, may be worth doing without. So may a relation
/// that is missed, and any new wish that leaves no room in type of a fixed size.
fn solve<'a>(context: &'a Context<'a>, start: &Start) -> Result<Option<Layout<'a>>, Cancelled> {
    let whole = Problem::new(context, start.clone());
    let best = search::best_map(&whole)?;
    let is_crushed = best.as_ref().is_none_or(|fit| match start.is_blank() {
        true => fit.has_collapsed(),
        false => NOTICED * fit.type_size() < start.last.type_size || whole.misses_new_relation(fit),
    });
    let has_room = |fit: &&Fit| {
        context.brief.rules.size.and(fit.goal.targets.most_scale).is_none()
            || fit.score().breaches(Rank::Overlap) == 0
    };
    let roomy = best.as_ref().filter(has_room);
    if let Some(lesser) =
        (is_crushed || roomy.is_none()).then(|| whole.lesser(start.clone(), roomy)).flatten()
        && let Some(other) = search::best_map(&lesser)?
    {
        let score = search::score(&whole, &other);
        if best.as_ref().is_none_or(|best| score.compare(&search::score(&whole, best)).is_lt()) {
            return Ok(Some(Layout::new(lesser.answering(whole), other)));
        }
    }
    Ok(best.map(|fit| Layout::new(whole, fit)))
}

/// A new shape, and then an edit of it that meets the handles, relations and `locks`.
pub(super) fn from_sketch<'a>(
    context: &'a Context<'a>,
    locks: ByStation<Option<Page<Point>>>,
) -> Result<Layout<'a>, Cancelled> {
    let free = solve(context, &Start::blank(context))?.ok_or(Cancelled)?;
    let drawn_round = if free.fit.goal.is_pinned { &free.problem.start.pins[..] } else { &[] };
    let mut start = Start::on_new_map(&free.fit, drawn_round, locks);
    (start.reversals.acts, start.shortfalls) = (free.reversals, missed_on_new_map(&free.fit));
    let is_steered = !context.brief.relations.is_empty()
        || context.asked.stations.iter_enumerated().any(|(station, asked)| {
            start.locks[station].is_some()
                || asked.pin.is_some_and(|to| !start.had_pin(station, to))
        });
    let steered = if is_steered { solve(context, &start)? } else { None };
    let layout = steered.unwrap_or_else(|| Layout::new(Problem::new(context, start), free.fit));
    Ok(Layout { free_scale: free.free_scale, is_local: false, ..layout })
}

/// The last map with the edit made. A new shape is its rival where one may well be better, and is taken
/// if the edit has asked for that much.
pub(super) fn from_last_map<'a>(
    context: &'a Context<'a>,
    past: &Past,
    change: Change,
) -> Result<Layout<'a>, Cancelled> {
    let has_locks = past.locks().iter().any(Option::is_some);
    // A new shape would have to be dragged back under the locks, so the last is drawn again round them.
    let is_of_use = change != Change::Fresh || has_locks && !context.brief.keeps_sketch();
    let start = is_of_use.then(|| Start::on_last_map(context, past, change));
    let Some(edited) = start.map(|start| solve(context, &start)).transpose()?.flatten() else {
        let excuse = (change != Change::Fresh).then_some(Shortfall::LaidOutAnew);
        return Ok(from_sketch(context, past.locks())?.advised(excuse));
    };
    let (score, start) = (edited.problem.score(&edited.fit), &edited.problem.start);
    let is_broken = !score.is_sound() || score.breaches(Rank::Route) > 0;
    let reshaping = past.last_frame().map(|last| {
        (context.brief.frame.aspect_ratio_width() / last.aspect_ratio_width()).ln().abs()
    });
    let is_swept = are_rails(context)
        && start.pins.iter().any(|pin| !pin.is_old && start.carried[pin.station]);
    let may_jump = is_swept
        || is_broken && change == Change::Fresh
        || reshaping.is_some_and(|reshaping| is_broken || reshaping > (NOTICED * CLEARLY).ln());
    // `--fresh` forgets where locked stations are, so it is no help to a map that has some.
    let is_run_down = edited.is_local
        && !has_locks
        && edited.fit.scale() > CLEARLY * past.plan.memory.free_scale(context)
        && NOTICED * edited.fit.type_size() < start.last.type_size;
    if !may_jump && !is_run_down {
        return Ok(edited);
    }
    let fresh = from_sketch(context, past.locks())?;
    let rival = edited.problem.score(&fresh.fit).with_jump(context.stations());
    let factor = edited.fit.scale() / fresh.fit.scale();
    match (rival.compare(&score).is_lt(), may_jump) {
        (true, true) if edited.is_local => {
            Ok(Layout { reversals: edited.problem.reversals(&fresh.fit), ..fresh })
        }
        (true, true) => Ok(fresh),
        (is_better, _) => {
            let free_scale = fresh.free_scale.map(|scale| scale.min(edited.fit.scale()));
            let is_advised = is_better && factor > CLEARLY;
            let advice = is_advised.then_some(Shortfall::FreshIsBetter { factor });
            Ok(Layout { free_scale, ..edited }.advised(advice))
        }
    }
}
