//! The stretch style: a schematic sketch keeps every direction and bend, and only lengths change.
//!
//! The limit on each closed region's proportions is that of "Mental Map Preservation for
//! Progressively Labeling Railway Networks". Names are fitted all at once, not from the centre out.

use kurbo::{Rect, Vec2};

use super::{Fit, Goal, framed, relaxed_bare};
use crate::geometry::{bounds, median};
use crate::model::{LayoutStyle, Run};
use crate::solve::chart::{Chart, Draft, SPACING};
use crate::solve::context::Context;
use crate::solve::graph::Turnout;
use crate::solve::lengths::{Anchor, Lengths, Proportion};
use crate::solve::weights::fit::TRACK;

/// The springs give a little, so they aim inside the limit by this share of it.
const MARGIN: f64 = 0.12;

/// Two legs run the same way if the cosine between them is more than this.
const ALIKE: f64 = 0.99;

/// The sketch in em, if its directions can be kept.
pub(crate) fn sketched(context: &Context) -> Option<Chart> {
    let (brief, graph) = (context.brief, &context.graph);
    if !brief.keeps_sketch() {
        return None;
    }
    let factor = SPACING / brief.network.usual_length();
    let centre = bounds(graph.at.iter().copied()).center();
    let mut draft = Draft::straight(
        graph,
        graph.at.iter().map(|&at| (factor * (at - centre)).to_point()).collect(),
    );
    for (own, sketched) in draft.turnouts.iter_mut().zip(&graph.turnouts) {
        *own = sketched.map(|turnout| {
            turnout.map(|turnout| Turnout { stem: factor * turnout.stem, ..turnout })
        });
    }
    draft.clear_loose_stations(graph);
    Some(Chart::new(graph, &draft, &draft.turnouts)).filter(Chart::is_plane)
}

/// The sketch in the frame, with its tracks wanted in the proportions that they have. `None` if the style
/// is another, or the sketch's directions cannot be kept.
pub(crate) fn start(context: &Context) -> Option<(Lengths, Goal)> {
    let lengths = framed(context, sketched(context)?);
    let goal = goal(context, &lengths.chart);
    Some((lengths, goal))
}

fn goal(context: &Context, chart: &Chart) -> Goal {
    let mut goal = Goal::plain(context, chart);
    let drawn = chart.track_lengths();
    let usual = median(drawn.iter().copied()).unwrap_or(SPACING);
    for (span, length) in goal.targets.spans.iter_mut().zip(drawn) {
        span.wanted = (TRACK.wanted * length / usual).max(span.least);
    }
    goal.match_evens_to_spans();
    goal.share_legs(chart, |_| true);
    goal.targets.proportions = proportions(context, chart);
    goal
}

/// The sketch's lines, drawn as near to `anchors` at this scale as their directions allow.
pub(crate) fn anchored(context: &Context, anchors: Vec<Anchor>, scale: f64) -> Option<Chart> {
    let mut lengths = framed(context, sketched(context)?);
    lengths
        .chart
        .at
        .iter_mut()
        .for_each(|at| *at = (scale / lengths.scale * at.to_vec2()).to_point());
    lengths.scale = scale;
    let mut goal = goal(context, &lengths.chart);
    (goal.targets.anchors, goal.targets.scale) = (anchors, Some((scale, 1e12)));
    goal.targets.least_scale = scale;
    goal.targets.proportions.clear();
    Some(relaxed_bare(context, lengths, &goal))
}

fn has_same_legs(a: &Chart, b: &Chart) -> bool {
    a.legs.len() == b.legs.len()
        && a.legs
            .iter()
            .zip(&b.legs)
            .all(|(a, b)| a.ends == b.ends && a.heading.dot(b.heading) > ALIKE)
}

/// The limits for each closed region of a chart that still has the sketch's directions.
pub(crate) fn proportions(context: &Context, chart: &Chart) -> Vec<Proportion> {
    let Some(sketch) = sketched(context).filter(|sketch| has_same_legs(sketch, chart)) else {
        return Vec::new();
    };
    let limit = 1.0 + (1.0 - MARGIN) * context.brief.rules.aspect.clamp(0.0, 100.0);
    let proportion = |ring: Vec<usize>| {
        let extent: Rect = bounds(ring.iter().map(|&vertex| sketch.at[vertex]));
        let ratio = extent.aspect_ratio_width();
        Proportion { ring, least: ratio / limit, most: ratio * limit }
    };
    sketch.faces().into_iter().map(|face| proportion(face.ring)).collect()
}

/// Whether the style is `stretch`, and the map has other directions than the sketch.
pub(crate) fn has_strayed(fit: &Fit) -> bool {
    let is_turned_freely = fit.context.brief.rules.rotate % 45.0 != 0.0;
    // A stop may pass a corner, so whole runs are compared.
    let ways = |chart: &Chart, run: &Run| {
        let mut ways: Vec<Vec2> = Vec::new();
        for (&track, &from) in run.tracks.iter().zip(&run.stations) {
            let legs = chart.legs_of(track).iter().map(|leg| leg.heading);
            match fit.context.brief.network.tracks[track].from == from {
                true => ways.extend(legs),
                false => ways.extend(legs.rev().map(|way| -way)),
            }
        }
        ways.dedup_by(|a, b| a.dot(*b) > ALIKE);
        ways
    };
    let has_kept = |sketch: &Chart| {
        fit.context.runs.iter().all(|run| {
            let (was, is) = (ways(sketch, run), ways(fit.chart(), run));
            was.len() == is.len() && was.iter().zip(is).all(|(a, b)| a.dot(b) > ALIKE)
        })
    };
    fit.context.brief.rules.style == LayoutStyle::Stretch
        && !is_turned_freely
        && sketched(fit.context).is_none_or(|sketch| !has_kept(&sketch))
}
