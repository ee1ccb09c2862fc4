//! What one search is for: where it starts, its constraints, and how much of the map may move.

use super::chart::Chart;
use super::constraints::{self, Constraint};
use super::context::{Cancelled, Context};
use super::fit::{Fit, Goal, Proposal};
use super::past::{Change, Reversals, Start, Wish};
use super::score::Score;
use crate::model::{Reversal, Shortfall, Steer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// A neighbourhood of the edit is drawn again, with the rest held.
    Near,
    /// The map is magnified just as the designer saw it.
    Magnified,
    /// The directions stay as far as they can, and every length and label is free.
    Lengths,
    Everything,
}

pub(crate) struct Problem<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) scope: Scope,
    /// With the constraints laid.
    pub(crate) start: Start,
    constraints: Vec<Box<dyn Constraint>>,
    /// For each, whether it asks something new.
    are_new: Vec<bool>,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(context: &'a Context<'a>, start: Start) -> Self {
        Self::posed(context, start, None)
    }

    /// With `waived`, those constraints are left out and nothing is put back for a wish that has gone.
    fn posed(context: &'a Context<'a>, mut start: Start, waived: Option<&[bool]>) -> Self {
        let mut constraints = constraints::of(context, &start);
        let standing: Vec<Wish> = constraints.iter().flat_map(|own| own.wishes(context)).collect();
        start.withdraw(context, &standing, waived.is_none());
        let mut waived = waived.unwrap_or_default().iter();
        constraints.retain(|_| waived.next() != Some(&true));
        let lay = |constraint: &mut Box<dyn Constraint>| {
            let wishes = start.reversals.new.len();
            constraint.lay(context, &mut start);
            start.reversals.new.len() > wishes
        };
        let are_new = constraints.iter_mut().map(lay).collect();
        let has_focus = start.is_focused || !context.brief.lenses.is_empty();
        let scope = match start.change {
            _ if start.is_blank() => Scope::Everything,
            _ if constraints::can_magnify_as_seen(context, &start) => Scope::Magnified,
            Change::Refocus if has_focus => Scope::Lengths,
            Change::Refit | Change::Fresh => Scope::Lengths,
            _ => Scope::Near,
        };
        Self { context, scope, start, constraints, are_new }
    }

    /// Whether a map misses a relation that is newly asked.
    pub(crate) fn misses_new_relation(&self, fit: &Fit) -> bool {
        let mut new = self.constraints.iter().zip(&self.are_new).filter(|own| *own.1);
        new.any(|(own, _)| own.is_all_or_nothing() && own.miss(fit).count > 0)
    }

    /// The same from the same `start`, without what the `best` map misses anyway. If there is no map,
    /// without all that is new. `None` if that would change nothing.
    pub(crate) fn lesser(&self, start: Start, best: Option<&Fit>) -> Option<Self> {
        let is_missed = |own: &dyn Constraint, best: &Fit| {
            !own.wishes(self.context).is_empty() && own.miss(best).count > 0
        };
        let waived: Vec<bool> = match best {
            Some(best) => self.constraints.iter().map(|own| is_missed(&**own, best)).collect(),
            None => self.are_new.clone(),
        };
        // A focus that has changed is always taken back, or it could never be again.
        let has_restored = self.start.reversals.undone.iter().any(|wish| wish.1 != Steer::Focus);
        (waived.contains(&true) || has_restored)
            .then(|| Self::posed(self.context, start, Some(&waived)))
    }

    /// Takes over the constraints of the problem that it is the lesser of, to answer for them.
    pub(crate) fn answering(mut self, whole: Self) -> Self {
        // What was given up has changed nothing, so there is nothing to put back for it.
        self.start.reversals.new = whole.start.reversals.new;
        Self { constraints: whole.constraints, are_new: whole.are_new, ..self }
    }

    pub(crate) fn add_rows(&self, chart: &Chart, goal: &mut Goal) {
        self.constraints.iter().for_each(|own| own.add_rows(self.context, chart, goal));
    }

    /// Adds what a map misses to its `score`.
    pub(crate) fn judge(&self, fit: &Fit, score: Score) -> Score {
        self.constraints.iter().fold(score, |score, own| score.with_miss(own.rank(), own.miss(fit)))
    }

    pub(crate) fn score(&self, fit: &Fit) -> Score {
        let score = fit.score();
        self.judge(fit, score)
    }

    /// Those of the first constraint that has any.
    pub(crate) fn remedies(&self, fit: &Fit) -> Result<Vec<Proposal>, Cancelled> {
        for constraint in &self.constraints {
            let remedies = constraint.remedies(fit)?;
            if !remedies.is_empty() {
                return Ok(remedies);
            }
        }
        Ok(Vec::new())
    }

    pub(crate) fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        let own = self.constraints.iter().flat_map(|constraint| constraint.shortfalls(fit));
        own.chain(self.start.shortfalls.iter().cloned()).collect()
    }

    /// The ways back from the steering that stands. Once every length has been free, the only way back
    /// is from the focus.
    pub(crate) fn reversals(&self, fit: &Fit) -> Vec<Reversal> {
        if matches!(self.scope, Scope::Near | Scope::Magnified) {
            return self.start.reversals.to(fit);
        }
        let is_scaled = self.context.brief.regions.iter().any(|region| region.scale != 1.0);
        let plain = fit.goal.unmagnified.as_ref().filter(|_| !is_scaled);
        let plain = plain.and_then(|(plain, _)| plain.arrangement.clone());
        Reversals::of_one_act(constraints::focus_wishes(self.context), plain).to(fit)
    }
}
