//! `metroink solve`.

use std::path::PathBuf;
use std::time::Instant;

use clap::ValueHint;

use super::failure::Failure;
use super::job::{self, Common};
use super::{progress, terminal};
use crate::options::Options;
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
    let (mut solver, began) = (Solver::new(), Instant::now());
    for _ in 0..MAX_ATTEMPTS {
        let saved = disk::read(file)?;
        let doing = format!("Solving {}", file.display());
        let solved = progress::showing(&doing, |_| solver.solve(&saved, &options))
            .map_err(|refusal| Failure::in_file(file, &refusal))?;
        let report = &solved.report;
        job::write_report(report_path, report)?;
        terminal::warnings(file, &report.warnings);
        args.common.judge(file, report)?;
        let outcome = match job::deliver(file, args.output.as_deref(), (&saved, &solved.svg)) {
            Err(error) if matches!(error.cause(), Cause::Overtaken) => continue,
            outcome => outcome?,
        };
        // A result sent to a device such as /dev/stdout must not get chatter mixed into it.
        if args.output.iter().chain(&args.common.report).all(|path| path.is_file()) {
            terminal::tell(file, terminal::summary(report, &outcome, began.elapsed()));
            let remarks = [&report.mode].into_iter().chain(&report.decisions);
            remarks.for_each(|remark| terminal::say(format!("  {remark}")));
        }
        return Ok(());
    }
    Err(Failure::refused(format!("{}: it keeps changing, so it was left alone", file.display()))
        .hint("`metroink watch` answers every save"))
}
