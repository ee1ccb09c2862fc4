//! A map from nothing: several shapes are drawn and fitted, and the best is kept.

use rayon::prelude::*;

use super::Cancelled;
use super::fit::{Fit, Pace, framed};
use super::goal::{Goal, track_lengths};
use super::job::Job;
use crate::geometry::mean;
use crate::layout::{Chart, Draft, Shaper};

/// What a shape's merits count: each eighth that a line turns, then logarithms for each station.
const TURN_WEIGHT: f64 = 1.5;
const TYPE_WEIGHT: f64 = 2.5;
/// Type counts for more below this legibility, which larger maps are not held to in full.
const FLOOR: f64 = 150.0;
const FLOOR_UP_TO: f64 = 190.0;
const BELOW_FLOOR_WEIGHT: f64 = 5.0;
const FILL_WEIGHT: f64 = 0.6;
const SPACING_WEIGHT: f64 = 1.5;
/// Past this relative variance of its tracks' lengths, a map soon looks ragged.
const RAGGED: f64 = 0.4;
const TIDINESS_WEIGHT: f64 = 0.25;

/// The search's own cost is partly about lengths, which the fit has since changed.
const SEARCH_WEIGHT: f64 = 0.6;
/// What a tilt or a leader costs more in the calmer temper.
const CALM: f32 = 60.0;
/// How much harder the frame presses in the other.
const PRESSING: f64 = 2.5;

/// How tightly each of the shapes that are tried is packed. A small map reaches ample type without
/// folding its tails, and a very large one takes long and varies little from shape to shape.
fn tightnesses(stations: usize) -> &'static [f64] {
    match stations {
        ..80 => &[0.5, 2.2, 0.8, 1.6, 1.1, 1.1],
        80..130 => &[0.9, 2.4, 1.3, 1.8],
        130..250 => &[1.3, 2.7, 1.7, 2.2],
        250..500 => &[2.0, 3.6, 2.5, 3.0],
        _ => &[1.4, 2.0],
    }
}

pub(super) fn solve<'a>(job: &'a Job<'a>) -> Result<Fit<'a>, Cancelled> {
    let shaper = Shaper::new(job.brief, &job.graph);
    let attempt = |(seed, &tightness): (usize, &f64)| {
        let (draft, cost) = shaper.schematic(job.sheet.room.size(), tightness, seed as u64)?;
        let fit = softened(job, &draft).ok()?;
        let turns =
            TURN_WEIGHT * job.brief.rules.bends.min(8.0) * fit.chart().turns(job.brief.network);
        Some((SEARCH_WEIGHT * cost + turns + demerit(&fit), fit))
    };
    let fits: Vec<(f64, Fit)> =
        tightnesses(job.stations()).par_iter().enumerate().filter_map(attempt).collect();
    job.go_on()?;
    let best = match fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, fit)) => fit,
        None => softened(job, &shaper.evened())?,
    };
    polished(&best)
}

/// Softens the map again in two tempers, and keeps the better: is level type worth its room?
pub(super) fn polished<'a>(fit: &Fit<'a>) -> Result<Fit<'a>, Cancelled> {
    let tempered = |plainness: f32, pressing: f64| {
        let mut goal = fit.goal.clone();
        goal.requests.iter_mut().for_each(|request| request.plainness = plainness);
        goal.pressure *= pressing;
        goal.wishes.evens.iter_mut().for_each(|even| even.weight *= pressing);
        fit.with_goal(goal).settled(Pace::AGAIN)
    };
    let (larger, calmer) = rayon::join(|| tempered(0.0, PRESSING), || tempered(CALM, 1.0));
    let (larger, calmer) = (larger?, calmer?);
    Ok(if demerit(&calmer) <= demerit(&larger) { calmer } else { larger })
}

fn softened<'a>(job: &'a Job<'a>, draft: &Draft) -> Result<Fit<'a>, Cancelled> {
    let lengths = framed(job, Chart::new(&job.graph, draft));
    let goal = Goal::plain(job, &lengths.chart);
    let mut fit = Fit::new(job, lengths, goal);
    fit.soften(Pace::TRIAL)?;
    Ok(fit)
}

fn demerit(fit: &Fit) -> f64 {
    let fill = fit.extent().area() / (fit.job.sheet.room.area() * fit.scale().powi(2));
    let lengths = track_lengths(fit.chart());
    let usual = mean(lengths.iter().copied()).max(1e-9);
    let variance = mean(lengths.iter().map(|length| (length / usual - 1.0).powi(2)));
    let legibility = 1000.0 * (fit.job.stations() as f64 / fit.extent().area()).sqrt();
    let floor = (FLOOR * (FLOOR_UP_TO / fit.job.stations() as f64).powf(0.25)).min(FLOOR);
    let each = BELOW_FLOOR_WEIGHT * (floor / legibility).ln().max(0.0)
        + TYPE_WEIGHT * fit.scale().ln()
        - FILL_WEIGHT * fill.clamp(0.01, 1.0).ln()
        + SPACING_WEIGHT * variance * (1.0 + (variance / RAGGED).powi(3));
    fit.job.stations() as f64 * each + TIDINESS_WEIGHT * fit.labels.untidiness()
}
