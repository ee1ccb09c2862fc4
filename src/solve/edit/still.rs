//! The fits of an edit in which no station moves, and the room that the designer is content with.

use super::Edit;
use crate::geometry::polyline;
use crate::model::{Em, StationId};
use crate::solve::chart::{Chart, Leg};
use crate::solve::fit::{Proposal, Softening};
use crate::solve::label::{Labels, Request, Scene};
use crate::solve::lengths::Lengths;
use crate::solve::problem::Problem;
use crate::solve::weights::distances::{NEIGHBOURHOOD, SYMBOL_REACH};
use crate::solve::weights::edit::STIFF;
use crate::solve::weights::fit::TRACK;

/// What names may do to spare the stations.
#[derive(Clone, Copy, PartialEq)]
enum Names {
    Stay,
    ChangeSides,
    /// They shift, tilt or take leaders. That is worth it only round what the designer has placed exactly.
    DoAnything,
}

impl Edit<'_, '_> {
    /// The start itself, with no station moved and the type as it is, and with more and more freedom for the
    /// names near the edit. None if the start cannot do.
    pub(crate) fn stills(&self) -> impl Iterator<Item = Proposal> {
        let start = &self.problem.start;
        let has_room = |chart: &Chart| {
            start.respaced.iter_enumerated().filter(|own| *own.1).all(|(track, _)| {
                let is_clear = |leg: &Leg| chart.line(leg).length() > SYMBOL_REACH;
                polyline::length(&chart.points(track)) > TRACK.least
                    && chart.legs_of(track).iter().all(is_clear)
            })
        };
        let chart = (self.is_laid_out && !self.is_resketched())
            .then(|| self.last_shape())
            .flatten()
            .filter(has_room);
        let still = |chart: Chart, names: Names| {
            let mut goal = self.goal(&chart, Some(Em(NEIGHBOURHOOD)), self.scale, 1.0);
            goal.targets.most_scale = Some(self.scale);
            for request in goal.requests.iter_mut().filter(|own| !start.relabelled[own.station]) {
                request.is_settled |= names == Names::Stay;
                request.is_pressed = names == Names::DoAnything;
                request.last_pose.iter_mut().for_each(|last| last.1 = last.1.max(STIFF.inertia));
            }
            let mut lengths = Lengths::new(chart, self.scale);
            lengths.hold(0..lengths.chart.at.len());
            Proposal { lengths: Some(lengths), goal, softening: Some(Softening::BRISK) }
        };
        let is_exact = !start.carried.contains(&true)
            && (start.placed.contains(&true) || start.moved_names.contains(&true));
        let ways = [Names::Stay, Names::ChangeSides]
            .into_iter()
            .chain(is_exact.then_some(Names::DoAnything));
        ways.filter_map(move |names| Some(still(chart.clone()?, names)))
    }
}

/// The gaps round each name that was put, in the `last` map and with every other label as it stood.
pub(super) fn gaps_of_put_names(
    problem: &Problem,
    last: &Chart,
    scale: f64,
) -> Vec<(StationId, [f32; 2])> {
    let Problem { context, start, .. } = problem;
    if start.requests.iter().all(|request| request.put.is_none()) {
        return Vec::new();
    }
    let as_it_stood = |&request: &Request| {
        let last_pose = request.pose_in(&start.last).map(|pose| (pose, STIFF.inertia));
        Request { last_pose, is_settled: true, ..request }
    };
    let requests: Vec<Request> = start.requests.iter().map(as_it_stood).collect();
    let scene = Scene::new(context.brief, last, &context.runs, context.pen(scale));
    let labels = Labels::new(context.brief, &requests, last, &context.runs, &scene, scale);
    let fixed = [&scene.bodies[..], &context.sheet.bodies].concat();
    labels.gaps_of_put_names(&fixed, &last.at, scale, false)
}
