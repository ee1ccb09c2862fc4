//! A map from nothing: several shapes are drawn and fitted, and the best is kept.

use rayon::prelude::*;

use super::Cancelled;
use super::fit::{Fit, Pace, framed};
use super::goal::{Goal, track_lengths};
use super::job::Job;
use crate::geometry::mean;
use crate::layout::{Chart, Draft, Shaper};

/// What a shape's merits count against one bend of one line: the logarithms are for each station.
const TYPE_WEIGHT: f64 = 2.5;
const FILL_WEIGHT: f64 = 0.6;
const SPACING_WEIGHT: f64 = 1.0;
const TIDINESS_WEIGHT: f64 = 0.25;

/// How many shapes are drawn. Large maps vary less from shape to shape, and take longer.
fn tries(stations: usize) -> u64 {
    if stations <= 500 { 4 } else { 2 }
}

pub(super) fn solve<'a>(job: &'a Job<'a>) -> Result<Fit<'a>, Cancelled> {
    let shaper = Shaper::new(job.brief, &job.graph);
    let attempt = |seed: u64| {
        let (draft, cost) = shaper.schematic(job.sheet.room.size(), seed)?;
        let fit = softened(job, &draft).ok()?;
        Some((cost + demerit(&fit), fit))
    };
    let fits: Vec<(f64, Fit)> =
        (0..tries(job.stations())).into_par_iter().filter_map(attempt).collect();
    job.go_on()?;
    let mut best = match fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, fit)) => fit,
        None => softened(job, &shaper.evened())?,
    };
    best.harden()?;
    Ok(best)
}

fn softened<'a>(job: &'a Job<'a>, draft: &Draft) -> Result<Fit<'a>, Cancelled> {
    let lengths = framed(job, Chart::new(&job.graph, draft));
    let goal = Goal::plain(job, &lengths.chart);
    let mut fit = Fit::new(job, lengths, goal);
    fit.soften(Pace::FRESH)?;
    Ok(fit)
}

fn demerit(fit: &Fit) -> f64 {
    let fill = fit.extent().area() / (fit.job.sheet.room.area() * fit.scale().powi(2));
    let lengths = track_lengths(fit.chart());
    let usual = mean(lengths.iter().copied()).max(1e-9);
    let variance = mean(lengths.iter().map(|length| (length / usual - 1.0).powi(2)));
    let each = TYPE_WEIGHT * fit.scale().ln() - FILL_WEIGHT * fill.clamp(0.01, 1.0).ln()
        + SPACING_WEIGHT * variance;
    fit.job.stations() as f64 * each + TIDINESS_WEIGHT * fit.labels.untidiness()
}
