//! `metroink check`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::ValueHint;

use super::failure::Failure;
use super::job::{self, Common};
use super::progress;
use super::terminal::{self, count, say};
use crate::report::Report;
use crate::solver::Solver;
use crate::watch::disk;

#[derive(clap::Args)]
pub(super) struct CheckArgs {
    /// The drawing
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Draw what was understood on top of the drawing, into this PNG
    #[arg(long, value_name = "P.png", value_hint = ValueHint::FilePath)]
    picture: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &CheckArgs) -> Result<(), Failure> {
    let file = args.file.as_path();
    job::keep_apart(file, "--report", args.common.report.as_deref())?;
    job::keep_apart(file, "--picture", args.picture.as_deref())?;
    job::keep_off_drawings("--picture", args.picture.as_deref())?;
    let (svg, options) = (disk::read(file)?, args.common.options(file));
    let mut solver = Solver::new();
    let doing = format!("Reading {}", file.display());
    let report = progress::showing(&doing, |_| solver.check(&svg, &options))
        .map_err(|refusal| Failure::in_file(file, &refusal))?;
    job::write_report(args.common.report.as_deref(), &report)?;
    if let Some(path) = &args.picture {
        let doing = format!("Drawing {}", path.display());
        let picture = progress::showing(&doing, |_| solver.picture(&svg, &options));
        disk::write(path, &picture.map_err(|refusal| Failure::in_file(file, &refusal))?)?;
    }
    if args.common.report.as_ref().is_none_or(|path| path.is_file()) {
        terminal::tell(file, terminal::network(report.stations.len(), report.lines.len()));
        describe(&report);
    }
    report.warnings.iter().for_each(|warning| terminal::warning(file, warning));
    args.common.judge(file, &report)
}

fn describe(report: &Report) {
    say(format!("  {}", report.mode));
    let named = report.stations.iter().filter(|station| !station.name.is_empty()).count();
    say(format!("  {} named, {}.", count(named, "station"), count(report.tracks.len(), "track")));
    if !report.layers.is_empty() {
        say("Layers:");
    }
    for layer in &report.layers {
        say(format!("  {}: {}, {}", layer.name, layer.role, count(layer.objects, "object")));
    }
    if !report.lines.is_empty() {
        say("Lines:");
    }
    for line in &report.lines {
        let tracks = report.tracks.iter().filter(|track| track.lines.contains(&line.name));
        let ends: Vec<&String> = tracks.flat_map(|track| [&track.from, &track.to]).collect();
        let stops: BTreeSet<&String> = ends.iter().copied().collect();
        let termini: Vec<&str> = (report.stations.iter())
            .filter(|station| ends.iter().filter(|&&id| *id == station.id).count() == 1)
            .map(|station| if station.name.is_empty() { "(no name)" } else { &station.name })
            .collect();
        let course = match termini[..] {
            [] if stops.is_empty() => String::new(),
            [] => ", a ring".to_owned(),
            [from, to] => format!(", from {from} to {to}"),
            [_] | [_, _, _] | [_, _, _, _] => format!(", ending at {}", termini.join("; ")),
            _ => format!(", with {} ends", termini.len()),
        };
        say(format!(
            "  {} ({}): {}{course}",
            line.name,
            line.colour,
            count(stops.len(), "station")
        ));
    }
    report.decisions.iter().for_each(|decision| say(format!("  {decision}")));
    if report.warnings.is_empty() {
        say("Nothing is wrong.");
    }
}
