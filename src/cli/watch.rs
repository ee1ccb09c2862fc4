//! `metroink watch`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueHint;

use super::export::Picture;
use super::failure::Failure;
use super::job::{self, Common};
use super::{new, progress, terminal};
use crate::diagnostic::Diagnostic;
use crate::editor::inkscape::reload::{self, Reload};
use crate::editor::preview::Preview;
use crate::options::Options;
use crate::solver::{Solved, Solver};
use crate::templates;
use crate::watch::{Cause, Event, Save, Saves, disk};

/// A broken file that stays the same for this long is not just being written slowly.
const REALLY_BROKEN: Duration = Duration::from_millis(600);
/// In the name of an output, this stands for the drawing's name without its extension.
const NAME: &str = "{name}";

#[derive(clap::Args)]
pub(super) struct WatchArgs {
    /// Drawings, or folders of them
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// First create a missing FILE from the starter template
    #[arg(long)]
    new: bool,
    /// Write results here, and leave FILE alone; with several drawings, put {name} in it
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Forget the last layout for the first solve
    #[arg(long)]
    fresh: bool,
    /// Look for saves five times a second, for network and cloud folders that announce none
    #[arg(long)]
    poll: bool,
    /// Serve a page on this machine that always shows the latest map
    #[arg(long)]
    preview: bool,
    /// The port of the preview [default: the first free one from 6387]
    #[arg(long, requires = "preview")]
    port: Option<u16>,
    /// Export a .png, .pdf or .svg after each save; may be repeated
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    export: Vec<PathBuf>,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    common: Common,
}

impl WatchArgs {
    /// Every file that is written for each drawing, by its flag.
    fn outputs(&self) -> impl Iterator<Item = (&'static str, &PathBuf)> {
        let single = [("-o", &self.output), ("--report", &self.common.report)];
        let single = single.into_iter().filter_map(|(flag, path)| Some((flag, path.as_ref()?)));
        single.chain(self.export.iter().map(|path| ("--export", path)))
    }

    fn validate(&self) -> Result<(), Failure> {
        let several = self.paths.len() > 1 || self.paths.iter().any(|path| path.is_dir());
        for (flag, pattern) in self.outputs() {
            if several && !pattern.to_string_lossy().contains(NAME) {
                return Err(Failure::usage(format!("{flag} names one file for several drawings"))
                    .hint(format!("put {NAME} in it, as in out/{NAME}.png")));
            }
            for path in &self.paths {
                job::keep_apart(path, flag, Some(&output_for(path, pattern)))?;
            }
        }
        self.picture.validate(&self.export)
    }
}

fn output_for(drawing: &Path, pattern: &Path) -> PathBuf {
    let name = drawing.file_stem().unwrap_or_default().to_string_lossy();
    pattern.to_str().map_or_else(|| pattern.to_owned(), |text| text.replace(NAME, &name).into())
}

pub(super) fn run(args: WatchArgs) -> Result<(), Failure> {
    args.validate()?;
    for path in args.paths.iter().filter(|path| !path.is_dir()) {
        if args.new && !path.exists() {
            new::create(path, &templates::STARTER)?;
        }
        disk::read(path)?;
    }
    let preview =
        (args.preview.then(|| Preview::start(args.port)).transpose()).map_err(|error| {
            Failure::refused(format!("cannot serve the preview: {error}"))
                .hint("choose another --port")
        })?;
    let saves = Saves::new(&args.paths, args.poll, args.output.is_none());
    ctrlc::set_handler(saves.stopper())
        .map_err(|error| Failure::refused(format!("cannot listen for Ctrl-C: {error}")))?;
    let names: Vec<String> = args.paths.iter().map(|path| path.display().to_string()).collect();
    terminal::say(format!("Watching {}. Press Ctrl-C to stop.", names.join(", ")));
    preview.iter().for_each(|page| terminal::say(format!("Preview: {}", page.address())));

    let mut daemon = Daemon { args, saves, preview, solver: Solver::new(), said: BTreeMap::new() };
    while let Some(event) = daemon.saves.next() {
        daemon.handle(event);
    }
    Ok(())
}

struct Daemon {
    args: WatchArgs,
    saves: Saves,
    solver: Solver,
    preview: Option<Preview>,
    said: BTreeMap<PathBuf, Said>,
}

/// What was last printed about a drawing, so that a calm save takes one line.
#[derive(Default)]
struct Said {
    /// Empty until the drawing has been solved.
    mode: String,
    warnings: Vec<Diagnostic>,
    write_failure: Option<Failure>,
    reload: Option<Reload>,
}

impl Daemon {
    fn handle(&mut self, event: Event) {
        match event {
            Event::Saved(save) => {
                if let Err(failure) = self.answer(&save) {
                    terminal::error(&failure);
                    self.preview
                        .iter()
                        .for_each(|page| page.complain(&save.path, failure.message.clone()));
                }
            }
            Event::Restored(save) => {
                self.show_restored(&save);
                terminal::tell(&save.path, "taken from the history; left alone until you save it");
            }
            Event::Gone(path) => {
                self.said.remove(&path);
                terminal::tell(&path, "it has gone; waiting for it to come back");
            }
            Event::Claimed(path) => {
                terminal::tell(&path, "another metroink is watching it; standing by to take over");
            }
            Event::Unreadable(error) => terminal::error(&error.into()),
        }
    }

    fn answer(&mut self, save: &Save) -> Result<(), Failure> {
        let (file, began) = (save.path.as_path(), Instant::now());
        for (flag, pattern) in self.args.outputs() {
            job::keep_apart(file, flag, Some(&output_for(file, pattern)))?;
            self.saves.ignore(&output_for(file, pattern));
        }
        let Some(solved) = self.solve(save)? else { return Ok(()) };
        let report = &solved.report;
        let output = |pattern: &Option<PathBuf>| pattern.as_ref().map(|p| output_for(file, p));
        if let Err(failure) = job::write_report(output(&self.args.common.report).as_deref(), report)
        {
            terminal::error(&failure);
        }
        self.args
            .common
            .judge(file, report)
            .inspect_err(|_| terminal::warnings(file, &report.warnings))?;

        let (out, options) = (output(&self.args.output), self.args.common.options(file));
        let svg = job::relocated(&mut self.solver, (file, &solved.svg), out.as_deref(), &options)?;
        let said = self.said.entry(file.to_owned()).or_default();
        let outcome = match job::deliver(file, out.as_deref(), (&save.bytes, &svg), report) {
            Ok(outcome) => outcome,
            Err(error) if matches!(error.cause(), Cause::Overtaken | Cause::Missing) => {
                self.saves.look_again(file);
                return Ok(());
            }
            Err(error) => {
                self.saves.retry_later(file);
                let failure = Failure::from(error);
                let is_news =
                    said.write_failure.replace(failure.clone()).as_ref() != Some(&failure);
                return if is_news { Err(failure) } else { Ok(()) };
            }
        };
        self.saves.answered(file, if out.is_some() { &save.bytes } else { &solved.svg }.clone());

        let summary = terminal::summary(report, &outcome, began.elapsed());
        terminal::tell(file, &summary);
        let new_mode = (said.mode != report.mode).then_some(&report.mode);
        new_mode.into_iter().chain(&report.decisions).for_each(|s| terminal::say(format!("  {s}")));
        let is_new =
            |new: &&Diagnostic| !said.warnings.iter().any(|old| old.message == new.message);
        terminal::warnings(file, &Vec::from_iter(report.warnings.iter().filter(is_new).cloned()));
        let is_first = said.mode.is_empty();
        (said.mode, said.warnings) = (report.mode.clone(), report.warnings.clone());
        said.write_failure = None;

        if let Some(page) = &self.preview {
            page.show(file, (&solved.svg, report), summary, options.clone(), self.solver.fonts());
        }
        if out.is_none() && solved.svg != save.bytes {
            let reload = reload::offer(file, &save.bytes);
            // At the start the drawing is usually not open anywhere yet.
            if !(is_first && reload == Reload::NotShown) {
                advise(reload, said.reload.replace(reload));
            }
        }
        self.args.export.iter().try_for_each(|pattern| {
            let left_out = self.args.picture.write(
                &self.solver,
                (file, &solved.svg),
                &output_for(file, pattern),
                &options,
            )?;
            left_out.iter().for_each(|warning| terminal::warning(file, warning));
            Ok(())
        })
    }

    fn show_restored(&mut self, save: &Save) {
        if let Some(page) = &self.preview
            && let Ok(report) =
                self.solver.check(&save.bytes, &self.args.common.options(&save.path))
        {
            let summary = "taken from the history".to_owned();
            page.show(
                &save.path,
                (&save.bytes, &report),
                summary,
                self.args.common.options(&save.path),
                self.solver.fonts(),
            );
        }
    }

    /// `None` if a later save has taken this one's place.
    fn solve(&mut self, save: &Save) -> Result<Option<Solved>, Failure> {
        let file = save.path.as_path();
        let is_first = self.said.get(file).is_none_or(|said| said.mode.is_empty());
        let fresh = self.args.fresh && is_first;
        let options = Options { fresh, ..self.args.common.options(file) };
        let (solver, doing) = (&mut self.solver, format!("Solving {}", file.display()));
        let work = || solver.solve(&save.bytes, &options);
        match progress::showing(&doing, |_| self.saves.during(save, &options.cancel, work)) {
            Ok(Ok(solved)) => Ok(Some(solved)),
            Ok(Err(refusal)) if refusal.is_cancelled() => {
                self.saves.look_again(file);
                Ok(None)
            }
            Ok(Err(refusal)) if self.saves.lasts(save, REALLY_BROKEN) => {
                Err(Failure::in_file(file, &refusal))
            }
            Ok(Err(_)) => Ok(None),
            Err(_) => {
                self.solver = Solver::new();
                Err(Failure::refused(format!("{}: metroink failed on this save", file.display()))
                    .hint("the file is as you saved it; please report this as a bug"))
            }
        }
    }
}

/// Says how to get the new map into Inkscape's window, where it has not come there by itself.
fn advise(reload: Reload, last: Option<Reload>) {
    match reload {
        Reload::NotShown => {
            terminal::say("  To see it in Inkscape, choose Extensions > Metroink > Solve.")
        }
        Reload::NotInstalled if last != Some(reload) => {
            terminal::say("  To see it in Inkscape, choose File > Revert.");
            terminal::say("  `metroink install inkscape` adds a menu that saves you the trouble.");
        }
        Reload::NotInkscape | Reload::NotInstalled | Reload::Shown => {}
    }
}
