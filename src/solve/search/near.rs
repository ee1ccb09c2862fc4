//! Shapes that differ from the last one near an edit. Each round frees more of the map.
//!
//! The shape search only guesses at the room for names, and so at what moving a station costs. Each
//! round therefore tries a supple shape and a stiff one, and what the best map regrets most sets the
//! prices for the next.

use super::{Candidate, SHAPES_A_ROUND, Shapes};
use crate::model::{Em, LayoutStyle};
use crate::solve::chart::Chart;
use crate::solve::context::Cancelled;
use crate::solve::edit::{Edit, Reshaping, USUAL_STATIONS};
use crate::solve::fit::{Fit, Proposal, Softening};
use crate::solve::lengths::Lengths;
use crate::solve::score::{NOTICED, Rank, Score};
use crate::solve::weights::distances::NEIGHBOURHOOD;
use crate::solve::weights::edit::DEAR_ROOM;
use crate::solve::weights::score::SLIGHT_REGRET;

/// A round of these shapes is this share of the work of new ones.
const COST: f64 = 0.3;
/// What is still regretted after many rounds is mostly the edit's own price. So each round lets this share more pass.
const RESIGNATION: f64 = 0.15;

pub(super) struct Near<'a, 'p> {
    edit: Edit<'a, 'p>,
    /// Whether directions may change.
    reshapes: bool,
    has_lost_type: bool,
    /// From 0 to 1, how stiff the shapes are on the whole.
    stiffness: f64,
    /// The last round that was reviewed.
    round: usize,
}

impl<'a, 'p> Near<'a, 'p> {
    /// Under `stretch`, directions change only for what cannot be met with them.
    pub(super) fn new(edit: Edit<'a, 'p>) -> Self {
        let (brief, start) = (edit.problem.context.brief, &edit.problem.start);
        let is_stretched = brief.rules.style == LayoutStyle::Stretch
            && (edit.is_resketched() || edit.is_all_known() && !start.carried.contains(&true));
        let reshapes = edit.has_work_for_shapes() && !is_stretched;
        Self { edit, reshapes, has_lost_type: false, stiffness: 0.5, round: 0 }
    }

    fn proposal(&self, shape: Chart, reach: Option<Em>, scale: f64, type_weight: f64) -> Proposal {
        let goal = self.edit.goal(&shape, reach, scale, type_weight);
        let mut lengths = Lengths::new(shape, self.edit.scale);
        self.edit.fix(&mut lengths, reach);
        Proposal { lengths: Some(lengths), goal, softening: Some(Softening::BRISK) }
    }

    /// The larger the map, the less one bend is noticed.
    fn is_enough(&self, best: &Candidate) -> bool {
        let lenience = (self.edit.problem.context.size() / USUAL_STATIONS).sqrt()
            * (1.0 + RESIGNATION * self.round as f64);
        best.score.is_sound() && best.score.regret.total() < lenience * SLIGHT_REGRET
    }
}

impl<'a> Shapes<'a> for Near<'a, '_> {
    fn cost(&self) -> f64 {
        COST
    }

    fn stills(&self) -> impl Iterator<Item = Proposal> {
        self.edit.stills()
    }

    fn propose(&self, round: usize, index: usize) -> Option<Proposal> {
        let (edit, seed) = (&self.edit, (SHAPES_A_ROUND * round + index) as u64);
        let shape = if index == SHAPES_A_ROUND {
            // With no direction changed, whole lines slide to a handle.
            (round == 0).then(|| edit.last_shape())??
        } else if self.reshapes {
            let mut random = fastrand::Rng::with_seed(seed);
            let spread = 0.5 * if round == 0 { 1.0 } else { random.f64() };
            let widest = Reshaping::SUPPLE.reach + round as f64;
            edit.reshaped(Reshaping {
                reach: widest.powf(if round == 0 {
                    1.0 / (1 + index) as f64
                } else {
                    random.f64()
                }),
                stiffness: self.stiffness + if index == 0 { -spread } else { spread },
                room_weight: if self.has_lost_type && index == round % 2 { DEAR_ROOM } else { 1.0 },
                seed,
            })?
        } else if round == 0 {
            let reach = Em(NEIGHBOURHOOD * index as f64);
            return Some(self.proposal(edit.last_shape()?, Some(reach), edit.scale, 1.0));
        } else {
            return None;
        };
        // Stations farther than this from what has changed do not move at all.
        let reach = Em(NEIGHBOURHOOD * 2f64.powi(1 + round as i32));
        // Type that has been freed is worth having only if little moves for it.
        let scale = if index == 1 { edit.scale } else { edit.wanted_scale };
        let reach = Some(reach).filter(|_| index < SHAPES_A_ROUND || !self.reshapes);
        Some(self.proposal(shape, reach, scale, 1.0))
    }

    fn review(&mut self, round: usize, best: Option<&Candidate<'a>>) -> bool {
        self.round = round;
        let has_placed = self.edit.problem.start.placed.contains(&true);
        self.reshapes |= best.is_none_or(|best| best.score.breaches(Rank::Handle) > 0);
        let Some(best) = best else { return false };
        let regret = best.score.regret;
        self.has_lost_type = best.fit.scale() > NOTICED * self.edit.wanted_scale;
        self.reshapes |= has_placed && (self.has_lost_type || !best.score.is_sound());
        let lean =
            regret.movement / (regret.movement + regret.bends.max(0.0) + regret.misses + 1.0);
        self.stiffness = lean.midpoint(0.5);
        self.is_enough(best) || !self.reshapes
    }

    /// With the whole map free: one fit that moves more stations for the type, one that moves fewer, and
    /// one in which each label knows what it costs the type.
    fn improve(&self, best: &Candidate<'a>) -> Result<Vec<Proposal>, Cancelled> {
        let edit = &self.edit;
        let refit =
            |scale: f64, weight: f64| self.proposal(best.shape.clone(), None, scale, weight);
        // Lost type adds up over many edits, so it is bought back even for a map that has been let pass.
        if self.is_enough(best) {
            let has_lost = self.round > 0 && best.score.regret.type_size > 0.0;
            return Ok(has_lost.then(|| refit(edit.wanted_scale, DEAR_ROOM)).into_iter().collect());
        }
        let mut proposals =
            vec![refit(edit.wanted_scale, DEAR_ROOM), refit(edit.scale, 1.0 / DEAR_ROOM)];
        if best.score.regret.type_size > 0.0 {
            let mut priced = refit(edit.wanted_scale, 1.0);
            priced.goal.requests = best.fit.requests_with_burdens(edit.wanted_scale)?;
            proposals.push(priced);
            // What the designer has placed cannot make way, so names may have to, at any price.
            if edit.problem.start.placed.contains(&true) {
                let mut capped = refit(edit.scale, 1.0);
                capped.goal.targets.most_scale = Some(edit.scale);
                proposals.push(capped);
            }
        }
        Ok(proposals)
    }

    fn judge(&self, fit: &Fit, score: Score) -> Score {
        self.edit.judge(fit, score)
    }
}
