//! A map from nothing: several shapes are drawn and roughly fitted, and the one with the least
//! score is finished.

use kurbo::Size;
use rayon::prelude::*;

use super::goal::Goal;
use super::{Fit, Stiffening, framed};
use crate::geometry::{mean, turn_between};
use crate::model::Track;
use crate::solve::chart::{Chart, Draft};
use crate::solve::context::{Cancelled, Context};
use crate::solve::shape::Schematiser;

/// What a shape's merits count: each eighth that a line turns, then logarithms for each station.
const TURN_WEIGHT: f64 = 1.5;
const TYPE_WEIGHT: f64 = 2.5;
/// Type counts for more below this legibility, which larger maps are not held to in full.
const FLOOR: f64 = 149.0;
const FLOOR_UP_TO: f64 = 190.0;
const BELOW_FLOOR_WEIGHT: f64 = 10.0;
/// For the square of each degree of mean drift beyond that at which a city still looks itself.
const DRIFT_WEIGHT: f64 = 0.03;
const FAMILIAR_DRIFT: f64 = 19.0;
const FILL_WEIGHT: f64 = 0.6;
const SPACING_WEIGHT: f64 = 1.5;
/// Past this relative variance of its tracks' lengths, a map soon looks ragged.
const RAGGED: f64 = 0.31;
/// Past this share, names that change sides make the whole map restless.
const FEW_SIDE_CHANGES: f64 = 0.05;
const RESTLESS_WEIGHT: f64 = 5.0;
const TIDINESS_WEIGHT: f64 = 0.25;

/// The search's own cost is partly about lengths, which the fit has since changed.
const SEARCH_WEIGHT: f64 = 0.6;
/// What a tilt or a leader costs more in the calmer temper.
const CALM: f32 = 60.0;
/// How much neighbours' consistency count in the other.
const BRUSQUE: f32 = 0.7;
/// The further shapes that are tried when the best falls short of the floor, against the tightest.
const RETRIES: [f64; 2] = [0.8, 1.1];
/// Maps with this many stations take long enough as it is.
const RETRIED_BELOW: usize = 500;

/// How tightly each of the shapes that are tried is packed. A small map reaches ample type without
/// folding its tails, and a very large one takes long and varies little from shape to shape.
fn tightnesses(stations: usize) -> &'static [f64] {
    match stations {
        ..80 => &[0.6, 2.4, 1.0, 1.6],
        80..130 => &[1.1, 2.6, 1.5, 2.0],
        130..250 => &[1.5, 3.2, 2.0, 2.6],
        250..500 => &[2.0, 3.6, 2.5, 3.0],
        _ => &[1.4, 2.0],
    }
}

pub(crate) fn solve<'a>(context: &'a Context<'a>) -> Result<Fit<'a>, Cancelled> {
    let schematiser = Schematiser::new(context.brief, &context.graph);
    let attempt = |page: Size, tightness: f64, seed: usize| {
        let (draft, cost) =
            schematiser.schematic(page, tightness, seed as u64, context.cancelled)?;
        let fit = softened(context, &draft).ok()?;
        let turns = TURN_WEIGHT
            * context.brief.rules.bends.min(8.0)
            * fit.chart().turns(context.brief.network);
        Some((SEARCH_WEIGHT * cost + turns + strangeness(&fit) + demerit(&fit), fit))
    };
    let best_of = |fits: Vec<(f64, Fit<'a>)>| fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let (page, tries) = (context.sheet.room.size(), tightnesses(context.stations()));
    let best = best_of(
        tries
            .par_iter()
            .enumerate()
            .filter_map(|(seed, &tightness)| attempt(page, tightness, seed))
            .collect(),
    );
    let best = match best {
        Some(best) if shortfall(&best.1) > 0.0 && context.stations() < RETRIED_BELOW => {
            // Names made the map wider or taller than its shape, so aim the other way.
            let excess = best.1.natural_aspect() / page.aspect_ratio_width();
            let page = Size::new(page.width / excess.clamp(0.7, 1.4), page.height);
            let tightest = tries.iter().copied().fold(0.0, f64::max);
            let again = RETRIES
                .par_iter()
                .enumerate()
                .filter_map(|(seed, more)| attempt(page, more * tightest, tries.len() + seed));
            best_of([best].into_iter().chain(again.collect::<Vec<_>>()).collect())
        }
        best => best,
    };
    context.check_cancelled()?;
    let best = best.map_or_else(|| softened(context, &schematiser.evened()), |(_, fit)| Ok(fit))?;
    polished(&best)
}

/// Softens the map again in two tempers, and keeps the better: is level type worth its room?
pub(crate) fn polished<'a>(fit: &Fit<'a>) -> Result<Fit<'a>, Cancelled> {
    let tempered = |level_bias: f32, consistency: f32, stiffening: Stiffening| {
        let mut goal = Goal { consistency, ..fit.goal.clone() };
        goal.requests.iter_mut().for_each(|request| request.level_bias = level_bias);
        fit.with_goal(goal).settled(stiffening)
    };
    let (larger, calmer) = rayon::join(
        || tempered(0.0, BRUSQUE, Stiffening::ONWARD),
        || tempered(CALM, 1.0, Stiffening::AGAIN),
    );
    let (larger, calmer) = (larger?, calmer?);
    Ok(if demerit(&calmer) <= demerit(&larger) { calmer } else { larger })
}

fn softened<'a>(context: &'a Context<'a>, draft: &Draft) -> Result<Fit<'a>, Cancelled> {
    let lengths = framed(context, Chart::new(&context.graph, draft));
    let goal = Goal::plain(context, &lengths.chart);
    let mut fit = Fit::new(context, lengths, goal);
    fit.try_out()?;
    Ok(fit)
}

/// What it costs that tracks are, on average, so far off their sketched bearings.
fn strangeness(fit: &Fit) -> f64 {
    let (context, at) = (fit.context, &fit.chart().at);
    let drift = |track: &Track| {
        let [sketched, drawn] =
            [&context.graph.at, at].map(|at| (at[track.to.node()] - at[track.from.node()]).atan2());
        turn_between(sketched, drawn).abs().to_degrees()
    };
    let excess =
        (mean(context.brief.network.tracks.iter().map(drift)) - FAMILIAR_DRIFT).clamp(0.0, 6.0);
    DRIFT_WEIGHT
        * context.brief.rules.geography.min(4.0)
        * context.stations() as f64
        * excess
        * excess
}

/// By how much the type is smaller than it should be, as a logarithm.
fn shortfall(fit: &Fit) -> f64 {
    let stations = fit.context.stations() as f64;
    let floor = FLOOR * (FLOOR_UP_TO / stations).powf(0.3).min(1.0);
    let ample =
        1000.0 * (stations / fit.context.sheet.room.area()).sqrt() / fit.goal.targets.least_scale;
    let legibility = 1000.0 * (stations / fit.extent().area()).sqrt();
    (floor.min(0.95 * ample) / legibility).ln().max(0.0)
}

fn demerit(fit: &Fit) -> f64 {
    let fill = fit.extent().area() / (fit.context.sheet.room.area() * fit.scale().powi(2));
    let lengths = fit.chart().track_lengths();
    let usual = mean(lengths.iter().copied()).max(1e-9);
    let variance = mean(lengths.iter().map(|length| (length / usual - 1.0).powi(2)));
    let restlessness = (fit.labels.side_changes() - FEW_SIDE_CHANGES).max(0.0);
    let each = RESTLESS_WEIGHT * restlessness
        + BELOW_FLOOR_WEIGHT * shortfall(fit)
        + TYPE_WEIGHT * fit.scale().ln()
        - FILL_WEIGHT * fill.clamp(0.01, 1.0).ln()
        + SPACING_WEIGHT * variance * (1.0 + (variance / RAGGED).powi(3));
    fit.context.stations() as f64 * each + TIDINESS_WEIGHT * fit.labels.cost()
}
