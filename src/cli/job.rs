//! What `watch`, `solve` and `check` have in common: their options, and where results go.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::ValueHint;

use super::failure::Failure;
use super::terminal;
use crate::editor::inkscape;
use crate::options::Options;
use crate::report::Report;
use crate::solver::Solver;
use crate::watch::{FileError, History, disk};

#[derive(clap::Args)]
pub(super) struct Settings {
    /// Set a map-wide option for this run, such as layout=orthogonal; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

impl Settings {
    pub(super) fn options(&self, file: &Path) -> Options {
        Options { set: self.set.clone(), ..options_for(file) }
    }
}

#[derive(clap::Args)]
pub(super) struct Common {
    #[command(flatten)]
    settings: Settings,
    /// Write the stations, tracks, warnings and timings to a JSON file
    #[arg(long, value_name = "R.json", value_hint = ValueHint::FilePath)]
    pub(super) report: Option<PathBuf>,
    /// Refuse a drawing that has warnings
    #[arg(long)]
    strict: bool,
}

impl Common {
    pub(super) fn options(&self, file: &Path) -> Options {
        self.settings.options(file)
    }

    /// Fails if warnings are not allowed and there are some.
    pub(super) fn judge(&self, file: &Path, report: &Report) -> Result<(), Failure> {
        if !self.strict || report.warnings.is_empty() {
            return Ok(());
        }
        let warnings = terminal::count(report.warnings.len(), "warning");
        Err(Failure::refused(format!(
            "{}: left as it was: {warnings} under --strict",
            file.display()
        )))
    }
}

/// The options that follow from where a drawing is.
pub(super) fn options_for(file: &Path) -> Options {
    Options {
        folder: Some(disk::folder_of(file).to_owned()),
        history: Some(History::beside(file).folder().to_owned()),
        ..Options::default()
    }
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = (text.split_once('=').filter(|(key, _)| !key.trim().is_empty()))
        .ok_or("write it as KEY=VALUE, such as layout=orthogonal")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

pub(super) fn same_file(a: &Path, b: &Path) -> bool {
    disk::resolve(a) == disk::resolve(b) || same_file::is_same_file(a, b).unwrap_or(false)
}

/// Stops a slip on the command line, such as `check --report *.svg`, from putting a report or a picture
/// in the place of any drawing.
pub(super) fn keep_off_drawings(flag: &str, path: Option<&Path>) -> Result<(), Failure> {
    match path.filter(|path| holds_a_drawing(path)) {
        Some(path) => {
            Err(Failure::usage(format!("{flag} would overwrite the drawing {}", path.display()))
                .hint(format!("give {flag} a file of its own")))
        }
        None => Ok(()),
    }
}

/// By its content, since a drawing may have any name: markup in any encoding, or gzip.
fn holds_a_drawing(path: &Path) -> bool {
    /// Enough to get past a byte-order mark and blank lines.
    const GLIMPSE: u64 = 4096;
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path).and_then(|file| file.take(GLIMPSE).read_to_end(&mut start)).is_ok();
    is_read
        && (start.starts_with(&[0x1f, 0x8b])
            || start.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<'))
}

/// Stops an output from being the very file that is read.
pub(super) fn keep_apart(drawing: &Path, flag: &str, other: Option<&Path>) -> Result<(), Failure> {
    match other.filter(|other| other.is_file() && same_file(drawing, other)) {
        Some(other) => Err(Failure::usage(format!("{flag} would overwrite {}", other.display()))
            .hint(format!("give {flag} a file of its own"))),
        None => Ok(()),
    }
}

pub(super) fn write_report(path: Option<&Path>, report: &Report) -> Result<(), Failure> {
    let Some(path) = path else { return Ok(()) };
    keep_off_drawings("--report", Some(path))?;
    let json = serde_json::to_string(report).map_err(|e| Failure::refused(e.to_string()))?;
    Ok(disk::write(path, (json + "\n").as_bytes())?)
}

/// Writes what is no drawing to `path`. If one is there, it goes into the history.
pub(super) fn write_picture(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    if holds_a_drawing(path) { write_drawing(path, bytes) } else { disk::write(path, bytes) }
}

/// Writes a drawing to `path`. One that is there already goes into the history.
pub(super) fn write_drawing(path: &Path, svg: &[u8]) -> Result<(), FileError> {
    if !path.is_file() {
        return disk::write(path, svg);
    }
    match disk::read(path)? {
        old if old == svg => Ok(()),
        old => History::beside(path).replace(&old, svg),
    }
}

/// A solved drawing as it must be in `out`, where its links have to lead to the same pictures.
pub(super) fn relocated<'s>(
    solver: &mut Solver,
    (file, svg): (&Path, &'s [u8]),
    out: Option<&Path>,
    options: &Options,
) -> Result<Cow<'s, [u8]>, Failure> {
    let (from, is_a_file) = (disk::folder_of(file), |out: &&Path| !out.starts_with("/dev"));
    let to = out.filter(is_a_file).map(disk::folder_of).filter(|to| !same_file(from, to));
    let Some(moved) = to.map(|to| inkscape::moved(svg, from, to)).filter(|moved| moved != svg)
    else {
        return Ok(svg.into());
    };
    let options = Options { fresh: false, folder: None, ..options.clone() };
    Ok(solver
        .solve(&moved, &options)
        .map_err(|refusal| Failure::in_file(file, &refusal))?
        .svg
        .into())
}

/// Puts a solved drawing in `out`, or else back in `file`, and says in a few words what it did.
pub(super) fn deliver(
    file: &Path,
    out: Option<&Path>,
    (old, new): (&[u8], &[u8]),
    report: &Report,
) -> Result<String, FileError> {
    match out.filter(|out| !(out.is_file() && same_file(file, out))) {
        Some(out) => write_drawing(out, new).map(|()| format!("solved into {}", out.display())),
        None => {
            History::beside(file).answer(old, new, report)?;
            Ok(if old == new { "up to date" } else { "solved" }.to_owned())
        }
    }
}
