//! `metroink solve`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueHint;

use super::failure::Failure;
use super::job::{self, Common};
use super::{progress, terminal};
use crate::options::Options;
use crate::report::Report;
use crate::solver::Solver;
use crate::watch::{Cause, disk};

/// How often to start over on a file that is saved again while it is being solved.
const MAX_ATTEMPTS: usize = 5;

#[derive(clap::Args)]
pub(super) struct SolveArgs {
    /// The drawing
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Write the result here, and leave FILE alone
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Forget the last layout
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &SolveArgs) -> Result<(), Failure> {
    let (file, report_path) = (args.file.as_path(), args.common.report.as_deref());
    job::keep_apart(file, "--report", report_path)?;
    let options = Options { fresh: args.fresh, ..args.common.options(file) };
    let began = Instant::now();
    let (report, outcome) = settle(file, args.output.as_deref(), &options, |report| {
        job::write_report(report_path, report)?;
        terminal::warnings(file, &report.warnings);
        args.common.judge(file, report)
    })?;
    // A result sent to a device such as /dev/stdout must not get chatter mixed into it.
    if args.output.iter().chain(&args.common.report).all(|path| path.is_file()) {
        terminal::tell(file, terminal::summary(&report, &outcome, began.elapsed()));
        let remarks = [&report.mode].into_iter().chain(&report.decisions);
        remarks.for_each(|remark| terminal::say(format!("  {remark}")));
    }
    Ok(())
}

/// Solves `file`, and writes the result if `judge` passes its report. Says in a few words what it did.
pub(super) fn settle(
    file: &Path,
    out: Option<&Path>,
    options: &Options,
    mut judge: impl FnMut(&Report) -> Result<(), Failure>,
) -> Result<(Report, String), Failure> {
    let mut solver = Solver::new();
    for _ in 0..MAX_ATTEMPTS {
        let saved = disk::read(file)?;
        let doing = format!("Solving {}", file.display());
        let solved = progress::showing(&doing, |_| solver.solve(&saved, options))
            .map_err(|refusal| Failure::in_file(file, &refusal))?;
        judge(&solved.report)?;
        let svg = job::relocated(&mut solver, (file, &solved.svg), out, options)?;
        match job::deliver(file, out, (&saved, &svg), &solved.report) {
            Err(error) if matches!(error.cause(), Cause::Overtaken) => {}
            outcome => return Ok((solved.report, outcome?)),
        }
    }
    Err(Failure::refused(format!("{}: it keeps changing, so it was left alone", file.display()))
        .hint("`metroink watch` answers every save"))
}
