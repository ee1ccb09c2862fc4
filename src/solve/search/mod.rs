//! The one search: propose, fit, score, under one budget of work.
//!
//! The first thing tried is that nothing moves. Otherwise shapes are proposed in rounds, until the best
//! map is good enough or the budget is spent. Then that map is improved for as long as it gets better: by
//! other fits of its shape, and by what its broken constraints suggest.

mod from_sketch;
mod near;
mod refit;

use rayon::prelude::*;

use super::chart::Chart;
use super::context::Cancelled;
use super::edit::Edit;
use super::fit::{Fit, Proposal};
use super::problem::{Problem, Scope};
use super::score::Score;
use super::weights::score::{PRESSED_NAMES, SLIGHT_REGRET};

/// Each round proposes this many shapes, which are drawn side by side.
const SHAPES_A_ROUND: usize = 2;
/// After this many rounds that bring no better map, more seldom would. A small map can afford half its budget.
const PATIENCE: usize = 3;
/// Enough remedies in a row to magnify a map, drop labels and park crowded callouts.
const MOST_REMEDIES: usize = 8;

/// A map that has been tried.
struct Candidate<'a> {
    score: Score,
    fit: Fit<'a>,
    /// What the fit started from.
    shape: Chart,
    /// Whether it may still overlap, so that its score is only a promise.
    is_rough: bool,
}

/// Where the shapes of one scope come from.
trait Shapes<'a>: Sync {
    /// What one of its rounds costs, as a share of a round of new shapes.
    fn cost(&self) -> f64 {
        1.0
    }

    /// The fits in which nothing moves, from the least change up.
    fn stills(&self) -> impl Iterator<Item = Proposal> {
        std::iter::empty()
    }

    /// One of a round's proposals. One more than usual is asked for.
    fn propose(&self, round: usize, index: usize) -> Option<Proposal>;

    /// Learns from the best map so far, and says whether it is good enough.
    fn review(&mut self, round: usize, best: Option<&Candidate<'a>>) -> bool;

    /// Other fits of the best map's shape.
    fn improve(&self, best: &Candidate<'a>) -> Result<Vec<Proposal>, Cancelled> {
        Ok(if best.is_rough { best.fit.finishes() } else { Vec::new() })
    }

    /// Adds what it has cost to get there from the start.
    fn judge(&self, _: &Fit, score: Score) -> Score {
        score
    }
}

/// The map with the least score that was found. `None` if the last shape cannot take the edit.
pub(super) fn best_map<'a>(problem: &Problem<'a>) -> Result<Option<Fit<'a>>, Cancelled> {
    match problem.scope {
        Scope::Everything => Search::run(problem, from_sketch::FromSketch::new(problem)),
        Scope::Lengths | Scope::Magnified => Search::run(problem, refit::Refit(Edit::new(problem))),
        Scope::Near => Search::run(problem, near::Near::new(Edit::new(problem))),
    }
}

/// The start itself, if that will do with nothing moved.
pub(super) fn still<'a>(problem: &Problem<'a>) -> Result<Option<Fit<'a>>, Cancelled> {
    let mut search =
        Search { problem, shapes: near::Near::new(Edit::new(problem)), tried: Vec::new() };
    Ok(search.stands_still()?.then(|| search.tried.remove(0).fit))
}

/// The score that the search gives a map.
pub(super) fn score(problem: &Problem, fit: &Fit) -> Score {
    let score = problem.score(fit);
    if problem.scope == Scope::Near { Edit::new(problem).judge(fit, score) } else { score }
}

struct Search<'a, 'p, Source> {
    problem: &'p Problem<'a>,
    shapes: Source,
    /// From the least score up.
    tried: Vec<Candidate<'a>>,
}

impl<'a, 'p, Source: Shapes<'a>> Search<'a, 'p, Source> {
    fn run(problem: &'p Problem<'a>, shapes: Source) -> Result<Option<Fit<'a>>, Cancelled> {
        let budget = problem.context.rounds(shapes.cost());
        let mut search = Self { problem, shapes, tried: Vec::new() };
        if !search.stands_still()? {
            search.explore(budget)?;
            search.improve(budget, |shapes, best| shapes.improve(best))?;
        }
        search.tried.retain(|candidate| !candidate.is_rough);
        search.improve(MOST_REMEDIES, |_, best| problem.remedies(&best.fit))?;
        Ok(search.tried.into_iter().next().map(|best| best.fit))
    }

    /// Says whether a map in which nothing moves will do. It does not if type could be won back, or if
    /// many names have to tilt or take leaders.
    fn stands_still(&mut self) -> Result<bool, Cancelled> {
        let mut tried: Vec<Candidate> = Vec::new();
        for still in self.shapes.stills() {
            tried.extend(self.fitted(rayon::iter::once(still), None)?);
            let (first, last) = (tried[0].score, tried[tried.len() - 1].score);
            if last.is_sound()
                && last.regret.type_size < SLIGHT_REGRET
                && last.looks < first.looks + PRESSED_NAMES
            {
                self.tried.extend(tried.pop());
                return Ok(true);
            }
        }
        self.add(tried);
        Ok(false)
    }

    fn explore(&mut self, rounds: usize) -> Result<(), Cancelled> {
        let mut last_gain = 0;
        for round in 0..rounds {
            let proposals = (0..=SHAPES_A_ROUND).into_par_iter();
            let new =
                self.fitted(proposals.filter_map(|own| self.shapes.propose(round, own)), None)?;
            if self.add(new) || self.tried.first().is_none_or(|best| !best.score.is_sound()) {
                last_gain = round;
            }
            if self.shapes.review(round, self.tried.first())
                || round == last_gain + PATIENCE.max(rounds / 2)
            {
                break;
            }
        }
        Ok(())
    }

    /// Tries what is suggested for the best map, until it stays the best. A rough one gives way to its finishes.
    fn improve(
        &mut self,
        rounds: usize,
        suggest: impl Fn(&Source, &Candidate<'a>) -> Result<Vec<Proposal>, Cancelled>,
    ) -> Result<(), Cancelled> {
        for _ in 0..rounds {
            let Some(best) = self.tried.first() else { break };
            let new = self.fitted(suggest(&self.shapes, best)?.into_par_iter(), Some(best))?;
            let was_rough = best.is_rough;
            self.tried.drain(..usize::from(was_rough));
            if !self.add(new) && !was_rough {
                break;
            }
        }
        Ok(())
    }

    fn fitted(
        &self,
        proposals: impl ParallelIterator<Item = Proposal>,
        parent: Option<&Candidate<'a>>,
    ) -> Result<Vec<Candidate<'a>>, Cancelled> {
        let candidate = |proposal: Proposal| {
            let own = proposal.lengths.as_ref().map(|lengths| &lengths.chart);
            let shape = own.or(parent.map(|parent| &parent.shape)).cloned().unwrap_or_default();
            let is_rough = proposal.softening.is_none();
            let fit = proposal.fitted(self.problem.context, parent.map(|parent| &parent.fit))?;
            let score = if is_rough { fit.rough_score() } else { fit.score() };
            let score = self.shapes.judge(&fit, self.problem.judge(&fit, score));
            Ok(Candidate { score, fit, shape, is_rough })
        };
        let candidates = proposals.map(candidate).collect();
        self.problem.context.check_cancelled().and(candidates)
    }

    /// Says whether there is a new best.
    fn add(&mut self, new: Vec<Candidate<'a>>) -> bool {
        let best = self.tried.first().map(|best| best.score);
        self.tried.extend(new);
        self.tried.sort_by(|a, b| a.score.compare(&b.score));
        self.tried
            .first()
            .is_some_and(|now| best.is_none_or(|best| now.score.compare(&best).is_lt()))
    }
}
