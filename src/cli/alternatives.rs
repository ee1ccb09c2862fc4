//! `metroink alternatives`.

use std::path::PathBuf;

use clap::ValueHint;

use super::export::{Picture, deliver};
use super::failure::Failure;
use super::{job, progress, terminal};
use crate::solver::Solver;
use crate::watch::disk;

#[derive(clap::Args)]
pub(super) struct AlternativesArgs {
    /// The drawing, which is left as it is
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The .png, .pdf or .svg sheet to write
    #[arg(short, long, value_name = "SHEET", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    settings: job::Settings,
}

pub(super) fn run(args: &AlternativesArgs) -> Result<(), Failure> {
    let (file, output) = (args.file.as_path(), args.output.as_path());
    args.picture.validate(std::slice::from_ref(&args.output))?;
    job::keep_apart(file, "-o", Some(output))?;
    let (saved, options, format) =
        (disk::read(file)?, args.settings.options(file), args.picture.format(output)?);
    let sheet =
        progress::showing(&format!("Drawing alternatives of {}", file.display()), |meter| {
            Solver::new()
                .alternatives(&saved, format, &options, |done, total| meter.set(done, total))
        });
    let sheet = sheet.map_err(|refusal| Failure::in_file(file, &refusal))?;
    deliver(output, format, &sheet.bytes)?;
    sheet.warnings.iter().for_each(|warning| terminal::warning(file, warning));
    terminal::tell(output, "six maps; to take one, name a layer Settings [variant=N]");
    Ok(())
}
