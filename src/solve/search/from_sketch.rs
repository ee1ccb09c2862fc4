//! New shapes, each roughly fitted: one packed tighter than the other.

use super::{Candidate, SHAPES_A_ROUND, Shapes};
use crate::solve::chart::{Chart, SPACING};
use crate::solve::context::Context;
use crate::solve::fit::{Goal, Proposal, framed, stretch};
use crate::solve::flaws::dents;
use crate::solve::junctions::charted;
use crate::solve::lengths::Lengths;
use crate::solve::problem::Problem;
use crate::solve::shape::{Rails, Schematiser};
use crate::solve::weights::score::SLIGHT_CRAMPING;

/// How much tighter the second shape of a round is packed, which buys type with bends.
const TIGHTER: f64 = 1.4;
/// A shape takes about this share of the width that its map has in ample type.
const UNSPREAD: f64 = 0.8;

pub(super) struct FromSketch<'a, 'p> {
    problem: &'p Problem<'a>,
    /// `None` if the sketch's own directions are kept.
    schematiser: Option<Schematiser<'a>>,
    /// After each round that leaves the best map cramped, shapes are packed tighter.
    cramped_rounds: usize,
}

/// The scale that a shape is drawn for, before its names have spread it.
fn shape_scale(context: &Context) -> f64 {
    UNSPREAD * context.ample_scale()
}

impl<'a, 'p> FromSketch<'a, 'p> {
    pub(super) fn new(problem: &'p Problem<'a>) -> Self {
        let context @ Context { brief, graph, junctions, aims, sheet, .. } = problem.context;
        let scale = shape_scale(context) / SPACING;
        let rails = Rails::new(graph, &problem.start.last.courses, |at| {
            sheet.to_em(at, scale) - scale * sheet.room.center().to_vec2()
        });
        let schematiser = stretch::sketched(context)
            .is_none()
            .then(|| Schematiser::new(brief, graph, junctions, aims, &rails));
        Self { problem, schematiser, cramped_rounds: 0 }
    }

    /// A shape on rails has its place on the page, and is held there.
    fn on_rails(&self, mut chart: Chart) -> (Lengths, Goal) {
        let context = self.problem.context;
        let shift = shape_scale(context) * context.sheet.room.center().to_vec2();
        chart.at.iter_mut().for_each(|at| *at += shift);
        let mut lengths = Lengths::new(chart, shape_scale(context));
        lengths.enlarge((context.least_scale() / lengths.scale).max(1.0));
        let mut goal = Goal::plain(context, &lengths.chart);
        goal.pin(self.problem.start.pins.iter().map(|pin| pin.on_course(context)));
        (lengths, goal)
    }
}

impl<'a> Shapes<'a> for FromSketch<'a, '_> {
    fn propose(&self, round: usize, index: usize) -> Option<Proposal> {
        let context @ Context { brief, graph, junctions, .. } = self.problem.context;
        let (lengths, mut goal) = match &self.schematiser {
            None => stretch::start(context).filter(|_| index == 0)?,
            Some(_) if index == SHAPES_A_ROUND => return None,
            Some(schematiser) => {
                let squeeze = 0.25 * (self.cramped_rounds * (1 + index)) as f64;
                let (tightness, seed) =
                    (TIGHTER.powf(index as f64 + squeeze), SHAPES_A_ROUND * round + index);
                let draft = schematiser.schematic(
                    context.sheet.room.size(),
                    tightness,
                    seed as u64,
                    context.cancelled,
                );
                let chart = charted(brief, graph, junctions, &draft, None);
                if schematiser.is_railed() {
                    self.on_rails(chart)
                } else {
                    let lengths = framed(context, chart);
                    let goal = Goal::plain(context, &lengths.chart);
                    (lengths, goal)
                }
            }
        };
        self.problem.add_rows(&lengths.chart, &mut goal);
        Some(Proposal { lengths: Some(lengths), goal, softening: None })
    }

    fn review(&mut self, round: usize, best: Option<&Candidate>) -> bool {
        let context = self.problem.context;
        let Some(Candidate { score, fit, .. }) = best else { return true };
        let is_cramped = score.cramping > SLIGHT_CRAMPING * context.stations() as f64;
        self.cramped_rounds += usize::from(is_cramped);
        // The first round has shown too little of how good a shape can be.
        self.schematiser.as_ref().is_none_or(|own| !own.is_routed())
            || round > 0 && !is_cramped && dents(context, fit.chart()) == 0
    }
}
