//! `metroink export`.

use std::path::{Path, PathBuf};

use clap::ValueHint;

use super::failure::Failure;
use super::{job, progress, terminal};
use crate::diagnostic::Diagnostic;
use crate::export::{Format, Raster, Resolution};
use crate::options::Options;
use crate::solver::Solver;
use crate::watch::disk;

/// Sharp on a screen, and good enough for an office printer.
const USUAL_DPI: f64 = 192.0;

#[derive(clap::Args)]
pub(super) struct ExportArgs {
    /// The drawing; a sketch is solved on the way, and left as it is
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The .png, .pdf or .svg file to write
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    settings: job::Settings,
}

/// How a PNG is made.
#[derive(clap::Args)]
pub(super) struct Picture {
    /// The width of an exported PNG in pixels
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(1..), conflicts_with = "dpi")]
    width: Option<u32>,
    /// The dots an inch of an exported PNG [default: 192]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    dpi: Option<u16>,
    /// Leave the bare page of an exported PNG clear instead of white
    #[arg(long)]
    transparent: bool,
}

impl Picture {
    /// The format that the name of `output` asks for.
    pub(super) fn format(&self, output: &Path) -> Result<Format, Failure> {
        let dpi = Resolution::Dpi(self.dpi.map_or(USUAL_DPI, f64::from));
        let raster = Raster::new(self.width.map_or(dpi, Resolution::Width));
        match output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Format::Png(Raster { transparent: self.transparent, ..raster })),
            Some("pdf") => Ok(Format::Pdf),
            Some("svg") => Ok(Format::Svg),
            _ => Err(Failure::usage(format!(
                "{}: its name does not say what to export",
                output.display()
            ))
            .hint("end it in .png, .pdf or .svg")),
        }
    }

    /// Fails on a name of no known format, and on PNG options where there is no PNG.
    pub(super) fn validate(&self, outputs: &[PathBuf]) -> Result<(), Failure> {
        let formats =
            outputs.iter().map(|output| self.format(output)).collect::<Result<Vec<_>, _>>()?;
        let is_asked = self.width.is_some() || self.dpi.is_some() || self.transparent;
        match is_asked && !formats.iter().any(|format| matches!(format, Format::Png(_))) {
            true => Err(Failure::usage("--width, --dpi and --transparent are for exporting a PNG")),
            false => Ok(()),
        }
    }

    /// Exports `svg`, which is `file` solved, and returns what was left out. An SVG that is in the way goes into the history.
    pub(super) fn write(
        &self,
        solver: &Solver,
        (file, svg): (&Path, &[u8]),
        output: &Path,
        options: &Options,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let format = self.format(output)?;
        let exported = solver
            .export_with_warnings(svg, format, options)
            .map_err(|refusal| Failure::in_file(file, &refusal))?;
        deliver(output, format, &exported.bytes)?;
        Ok(exported.warnings)
    }
}

pub(super) fn deliver(output: &Path, format: Format, bytes: &[u8]) -> Result<(), Failure> {
    Ok(if format == Format::Svg {
        job::write_drawing(output, bytes)
    } else {
        job::write_picture(output, bytes)
    }?)
}

pub(super) fn run(args: &ExportArgs) -> Result<(), Failure> {
    let (file, output) = (args.file.as_path(), args.output.as_path());
    args.picture.validate(std::slice::from_ref(&args.output))?;
    job::keep_apart(file, "-o", Some(output))?;
    let (saved, options, mut solver) =
        (disk::read(file)?, args.settings.options(file), Solver::new());
    let (of_solving, of_exporting) =
        progress::showing(&format!("Exporting {}", file.display()), |_| {
            let solved = solver
                .solve(&saved, &options)
                .map_err(|refusal| Failure::in_file(file, &refusal))?;
            // A finished drawing is exported as the designer sees it, unless they ask for a change.
            let as_it_is = solved.report.layout == "keep" && options.set.is_empty();
            let left_out = args.picture.write(
                &solver,
                (file, if as_it_is { &saved } else { &solved.svg }),
                output,
                &options,
            )?;
            Ok::<_, Failure>((solved.report.warnings, left_out))
        })?;
    terminal::warnings(file, &of_solving);
    of_exporting.iter().for_each(|warning| terminal::warning(file, warning));
    terminal::tell(output, "exported");
    Ok(())
}
