//! A map from nothing: shapes are drawn and roughly fitted, two at a time, and the one with the least
//! score is finished.

use kurbo::Size;
use rayon::prelude::*;

use super::goal::{Goal, on_course};
use super::{Fit, Stiffening, framed};
use crate::geometry::mean;
use crate::solve::chart::{Draft, SPACING};
use crate::solve::context::{Cancelled, Context};
use crate::solve::flaws::dents;
use crate::solve::graph::NodeKind;
use crate::solve::junctions::charted;
use crate::solve::lengths::Lengths;
use crate::solve::score::{self, Score};
use crate::solve::shape::{Aim, Rails, Schematiser};

/// What a tilt or a leader costs more in the calmer of the two finishes.
const CALM: f32 = 60.0;
/// How much neighbours' consistency counts in the one that goes for larger type.
const LOOSER: f32 = 0.7;
/// How tightly the two shapes of each wave are packed, against the usual for a map's size.
const TIGHTNESSES: [f64; 2] = [1.0, 1.4];
/// A map with so many labels gets one wave: it takes long, and varies little from shape to shape.
const VERY_LARGE: usize = 500;
/// Any other gets two, and more while the best has a lopsided ring or is this cramped. In all, they hold
/// at most so many labels.
const CRAMPED: f64 = 0.9;
const WORK: usize = 800;
const MOST_WAVES: usize = 7;
/// Twisted bearings pack less readily, so a variant is also retried with this share of its twist.
const EASED: f64 = 0.4;
/// If finishing leaves the type this much smaller than the rough fit had it, up to this many shapes
/// are finished.
const BROKEN_PROMISE: f64 = 1.1;
const MOST_FINISHED: usize = 3;
/// A shape takes about this share of the width that its map has in ample type.
const UNSPREAD: f64 = 0.8;
/// A map with so many callouts near their stations gets no second try.
const CROWD: usize = 200;
/// Nor does one with so many crossings more than one for eight stations.
const TANGLED: usize = 60;

/// A small map reaches ample type without folding its tails, and a larger one must be packed tighter.
fn usual_tightness(stations: usize) -> f64 {
    if stations < VERY_LARGE { (stations as f64 / 36.0).powf(0.6).clamp(1.0, 3.3) } else { 1.6 }
}

pub(crate) fn solve<'a>(context: &'a Context<'a>) -> Result<Fit<'a>, Cancelled> {
    let (Context { brief, graph, junctions, .. }, rails) = (context, rails(context));
    let schematiser = Schematiser::new(brief, graph, junctions, &context.aims, &rails);
    let tries = |schematiser: &Schematiser, page: Size, wave: usize| -> Vec<(Score, (Fit, Size))> {
        let attempt = |(place, tightness): (usize, &f64)| {
            let (tightness, seed) =
                (tightness * usual_tightness(context.stations()), 2 * wave + place);
            let draft = schematiser.schematic(page, tightness, seed as u64, context.cancelled)?;
            let fit = rough(context, &draft, schematiser.is_railed()).ok()?;
            Some((fit.rough_score(), (fit, page)))
        };
        TIGHTNESSES.par_iter().enumerate().filter_map(attempt).collect()
    };
    // Each callout is as much work as a station.
    let (page, labels) = (context.sheet.room.size(), context.requests(false).len());
    let crossings = context.graph.kinds.iter().filter(|&&kind| kind == NodeKind::Crossing).count();
    let is_tangled = crossings > TANGLED + context.stations() / 8;
    let is_very_large = labels >= VERY_LARGE || is_tangled;
    // Then it is the callouts or the crossings that make the type small, and no other shape would help.
    let is_crowded = labels >= context.stations() + CROWD || is_tangled;
    let mut fits = tries(&schematiser, page, 0);
    for wave in 1..(WORK / labels.max(1)).clamp(2, MOST_WAVES) {
        let Some((score, (best, _))) = score::best(fits.iter().map(|(score, fit)| (*score, fit)))
        else {
            break;
        };
        let is_wanting = score.cramping() > CRAMPED * context.stations() as f64
            || dents(context, best.chart()) > 0;
        if (is_very_large || wave > 1 && !is_wanting) && !best.has_collapsed() || is_crowded {
            break;
        }
        let aimed = aimed_for(page, fits.iter().map(|(_, fit)| fit));
        fits.extend(tries(&schematiser, aimed, wave));
        if context.brief.rules.variant > 0 && is_wanting {
            let aims: Vec<Aim> = context.aims.iter().map(|aim| aim.eased(EASED)).collect();
            let eased = Schematiser::new(brief, graph, junctions, &aims, &rails);
            fits.extend(tries(&eased, aimed, wave));
        }
    }
    context.check_cancelled()?;
    if fits.is_empty() {
        return polished(&rough(context, &schematiser.evened(), false)?);
    }
    // What a rough fit hides may cost far more type than it promised. Then the next best is tried.
    let mut finished: Vec<(Score, Fit)> = Vec::new();
    for (_, (promising, _)) in
        score::ranked(fits).into_iter().take(if is_crowded { 1 } else { MOST_FINISHED })
    {
        let mut fit = polished(&promising)?;
        let is_as_promised =
            fit.scale() < BROKEN_PROMISE * promising.scale() && !fit.has_collapsed();
        finished.push((fit.score(), fit));
        if is_as_promised {
            break;
        }
    }
    score::best(finished).map(|(_, fit)| fit).ok_or(Cancelled)
}

/// Names make a map wider or taller than its shape. This is the page to draw a shape for, by how the fits
/// so far have come out on theirs, so that the map has the proportions of `page`.
fn aimed_for<'f>(page: Size, fits: impl Iterator<Item = &'f (Fit<'f>, Size)>) -> Size {
    let wanted = |(fit, aimed): &(Fit, Size)| {
        let excess = fit.natural_aspect() / page.aspect_ratio_width();
        (aimed.width / excess.clamp(0.7, 1.4)).ln()
    };
    Size::new(mean(fits.map(wanted)).exp(), page.height)
}

/// Finishes a rough fit in two ways, and keeps the better: is level type worth its room?
pub(crate) fn polished<'a>(fit: &Fit<'a>) -> Result<Fit<'a>, Cancelled> {
    let finished = |level_bias: f32, consistency: f32, stiffening: Stiffening| {
        let mut goal = Goal { consistency, ..fit.goal.clone() };
        goal.requests.iter_mut().for_each(|request| request.level_bias = level_bias);
        fit.with_goal(goal).settled(stiffening).map(|mut fit| (fit.score(), fit))
    };
    let (calmer, larger) = rayon::join(
        || finished(CALM, 1.0, Stiffening::AGAIN),
        || finished(0.0, LOOSER, Stiffening::ONWARD),
    );
    Ok(score::better(calmer?, larger?))
}

/// The scale that a shape is drawn for, before its names have spread it.
fn shape_scale(context: &Context) -> f64 {
    UNSPREAD * context.ample_scale()
}

/// Whether there is any shape round the courses.
pub(crate) fn takes_rails(context: &Context) -> bool {
    let Context { brief, graph, junctions, aims, .. } = context;
    Schematiser::new(brief, graph, junctions, aims, &rails(context)).is_railed()
}

fn rails(context: &Context) -> Rails {
    if !context.courses.are_rails {
        return Rails::default();
    }
    let (sheet, scale) = (&context.sheet, shape_scale(context) / SPACING);
    Rails::new(context.brief, &context.graph, |at| {
        sheet.to_em(at, scale) - scale * sheet.room.center().to_vec2()
    })
}

fn rough<'a>(
    context: &'a Context<'a>,
    draft: &Draft,
    is_railed: bool,
) -> Result<Fit<'a>, Cancelled> {
    let mut chart = charted(context.brief, &context.graph, &context.junctions, draft, None);
    let lengths = if is_railed {
        let shift = shape_scale(context) * context.sheet.room.center().to_vec2();
        chart.at.iter_mut().for_each(|at| *at += shift);
        let mut lengths = Lengths::new(chart, shape_scale(context));
        lengths.enlarge((context.least_scale() / lengths.scale).max(1.0));
        lengths
    } else {
        framed(context, chart)
    };
    let mut goal = Goal::plain(context, &lengths.chart);
    if is_railed {
        goal.pin(context.brief.stations.keys().filter_map(|station| on_course(context, station)));
    }
    let mut fit = Fit::new(context, lengths, goal);
    fit.try_out()?;
    Ok(fit)
}
