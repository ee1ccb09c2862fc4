//! The last shape as the start of a fit in which every length and label is free again.

use super::{Candidate, Shapes};
use crate::model::{Relation, RelationKind};
use crate::solve::context::Cancelled;
use crate::solve::edit::{Edit, Reshaping};
use crate::solve::fit::{Goal, Proposal, Softening, framed, slackened, stretch};
use crate::solve::lengths::Lengths;
use crate::solve::problem::Scope;
use crate::solve::score::Rank;

pub(super) struct Refit<'a, 'p>(pub(super) Edit<'a, 'p>);

impl<'a> Shapes<'a> for Refit<'a, '_> {
    /// Nothing is drawn again unless it must be. If that leaves no room, as between locks it may, the
    /// second round takes the last shape as it is.
    fn propose(&self, round: usize, index: usize) -> Option<Proposal> {
        let Self(edit) = Some(self).filter(|_| index == 0)?;
        let (problem, context) = (edit.problem, edit.problem.context);
        let is_kept = round > 0 || !edit.has_work_for_shapes();
        let chart = if is_kept { edit.last_shape() } else { edit.reshaped(Reshaping::SUPPLE) };
        let (pins, is_as_seen) = (&problem.start.pins, problem.scope == Scope::Magnified);
        let is_course = |own: &Relation| matches!(own.kind, RelationKind::Course(_));
        let is_on_the_page = !pins.is_empty() || context.brief.relations.iter().any(is_course);
        let plain = |lengths: Lengths| (Goal::plain(context, &lengths.chart), lengths);
        let (mut goal, mut lengths) = if is_as_seen || is_on_the_page {
            plain(Lengths::new(chart?, edit.scale))
        } else if let Some((lengths, goal)) =
            stretch::start(context).filter(|_| !context.brief.overrules_directions())
        {
            (goal, lengths)
        } else {
            plain(framed(context, slackened(context, chart?, edit.scale)))
        };
        if !pins.is_empty() {
            edit.fix(&mut lengths, None);
            goal.pin(pins.iter().flat_map(|pin| pin.anchors(context)));
        }
        problem.add_rows(&lengths.chart, &mut goal);
        let softening = is_as_seen.then_some(Softening::FRESH);
        Some(Proposal { lengths: Some(lengths), goal, softening })
    }

    /// A type size that is smaller than the last map's can always be had, by leaving all where it is.
    fn improve(&self, best: &Candidate<'a>) -> Result<Vec<Proposal>, Cancelled> {
        if best.is_rough {
            return Ok(best.fit.finishes());
        }
        let (Self(edit), scale) = (self, best.fit.context.least_scale());
        let is_of_use = best.score.breaches(Rank::Size) > 0 && edit.scale <= scale;
        let smaller = |mut still: Proposal| {
            still.lengths.iter_mut().for_each(|lengths| lengths.enlarge(scale / edit.scale));
            let targets = &mut still.goal.targets;
            (targets.least_scale, targets.most_scale, targets.scale) = (scale, Some(scale), None);
            still
        };
        Ok(edit.stills().take(is_of_use.into()).map(smaller).collect())
    }

    fn review(&mut self, round: usize, best: Option<&Candidate>) -> bool {
        let has_room = best.is_some_and(|best| !best.fit.has_collapsed());
        has_room || round > 0 || !self.0.has_work_for_shapes()
    }
}
