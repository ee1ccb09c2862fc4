//! A fit to try, and those that a fit suggests by itself.

use super::{FIRM, Fit, Goal, OVERLAP, Softening};
use crate::solve::context::{Cancelled, Context};
use crate::solve::label::{Candidate, Request};
use crate::solve::lengths::Lengths;
use crate::solve::weights::edit::TYPE_WEIGHT;
use crate::solve::weights::fit::{CALM, LOOSER};

pub(crate) struct Proposal {
    /// Where it starts, if not with the lengths and labels of the map that it is proposed for.
    pub(crate) lengths: Option<Lengths>,
    pub(crate) goal: Goal,
    /// Without one it is only roughed out, to see what it promises.
    pub(crate) softening: Option<Softening>,
}

impl Proposal {
    pub(crate) fn refit(goal: Goal, softening: Softening) -> Self {
        Self { lengths: None, goal, softening: Some(softening) }
    }

    pub(crate) fn fitted<'a>(
        self,
        context: &'a Context<'a>,
        parent: Option<&Fit<'a>>,
    ) -> Result<Fit<'a>, Cancelled> {
        let mut fit = match self.lengths {
            Some(lengths) => Fit::new(context, lengths, self.goal),
            None => parent.ok_or(Cancelled)?.with_goal(self.goal),
        };
        match self.softening {
            Some(softening) => fit.settled(softening),
            None => fit.try_out().map(|()| fit),
        }
    }
}

impl Fit<'_> {
    /// Two ways to finish a rough fit, which ask whether level type is worth its room.
    pub(crate) fn finishes(&self) -> Vec<Proposal> {
        let finish = |level_bias: f32, consistency: f32, softening: Softening| {
            let mut goal = Goal { consistency, ..self.goal.clone() };
            goal.requests.iter_mut().for_each(|request| request.level_bias = level_bias);
            Proposal::refit(goal, softening)
        };
        vec![finish(CALM, 1.0, Softening::AGAIN), finish(0.0, LOOSER, Softening::ONWARD)]
    }

    /// Its requests, each knowing what its label's pose costs the type.
    ///
    /// A label sees only its own overlap, which the lengths end by shrinking all the type. Pressed towards
    /// a smaller `scale`, each row that keeps a label clear gives way by its multiplier over its weight.
    /// That force, over the em that the label could gain elsewhere, is what it pays to stay.
    pub(crate) fn requests_with_burdens(&self, scale: f64) -> Result<Vec<Request>, Cancelled> {
        let mut pressed = self.clone();
        let targets = &mut pressed.goal.targets;
        targets.least_scale = targets.least_scale.min(scale);
        targets.scale = Some((scale, FIRM * TYPE_WEIGHT * self.context.stations() as f64));
        pressed.relax(FIRM, true)?;
        let burdened = |(depth, (&request, chosen)): (f32, (&Request, &Candidate))| {
            let inertia = request.last_pose.map_or(0.0, |(_, inertia)| inertia);
            let burden = FIRM as f32 * (depth - OVERLAP).max(0.0);
            let last_pose =
                if burden > inertia { Some((chosen.pose, -burden)) } else { request.last_pose };
            Request { last_pose, is_settled: false, ..request }
        };
        Ok(pressed.intrusions().into_iter().zip(self.labels.chosen()).map(burdened).collect())
    }
}
