//! The program as an Inkscape extension: it gets the open document in a temporary file, and prints
//! the new one. Inkscape takes whatever is printed even on failure, so then nothing is.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::{job, terminal};
use crate::diagnostic::Diagnostic;
use crate::editor::dialogs;
use crate::editor::inkscape::{COMMAND_PARAMETER, Folders, MenuCommand, UNCHANGED, reload};
use crate::editor::selection::{self, Selection};
use crate::options::Options;
use crate::read::{Drawing, Role, Warnings};
use crate::solver::Solver;
use crate::svg::{Document, Edits, Source};
use crate::watch::disk;

/// What Inkscape asks for.
pub(super) struct Call {
    command: MenuCommand,
    selected: Vec<String>,
    /// The fields of the options dialog that were filled in.
    fields: Vec<(String, String)>,
    document: PathBuf,
}

impl Call {
    /// `None` unless these are the arguments that Inkscape starts an extension with.
    pub(super) fn from_arguments(arguments: &[OsString]) -> Option<Self> {
        let (document, flags) = arguments.split_last()?;
        let (mut command, mut selected, mut fields) = (None, Vec::new(), Vec::new());
        for flag in flags {
            match flag.to_str()?.strip_prefix("--")?.split_once('=')? {
                (COMMAND_PARAMETER, word) => command = MenuCommand::named(word),
                ("id", id) => selected.push(id.to_owned()),
                ("selected-nodes", _) => {}
                (_, value) if value.trim().is_empty() || value == UNCHANGED => {}
                (key, value) => fields.push((key.to_owned(), value.trim().to_owned())),
            }
        }
        Some(Self { command: command?, selected, fields, document: document.into() })
    }

    pub(super) fn run(&self) -> Result<(), Failure> {
        let copy = disk::read(&self.document)?;
        let path =
            std::env::var_os("DOCUMENT_PATH").filter(|path| !path.is_empty()).map(PathBuf::from);
        let folders = path
            .as_deref()
            .and_then(Path::parent)
            .zip(self.document.parent())
            .map(|(drawing, copy)| Folders { drawing, copy });
        let saved = path.as_deref().and_then(|path| disk::read(path).ok()).unwrap_or_default();
        let live = folders
            .as_ref()
            .map_or_else(|| copy.clone(), |folders| folders.received(&copy, &saved));
        let answer = match self.command {
            MenuCommand::Reload => {
                path.as_deref().and_then(|path| reload::accept(path, &live)).unwrap_or_default()
            }
            _ => (self.answer(&live, path.as_deref())).map_err(|refusal| {
                Failure::refused(format!("{}. Nothing was changed.", refusal.message))
                    .hint(refusal.hint)
            })?,
        };
        let answer = folders.map(|folders| folders.handed_back(&answer, &copy)).unwrap_or(answer);
        terminal::raw(&answer)
            .map_err(|error| Failure::refused(format!("cannot answer Inkscape: {error}")))
    }

    fn answer(&self, live: &[u8], path: Option<&Path>) -> Result<Vec<u8>, Diagnostic> {
        let options = Options {
            fresh: self.command == MenuCommand::Fresh,
            ..path.map(job::options_for).unwrap_or_default()
        };
        let mut solver = Solver::new();
        let changed = match self.command {
            MenuCommand::Sketch => return edit(live, &solver, selection::toggle_sketch),
            MenuCommand::Options => {
                edit(live, &solver, |drawing| dialogs::set_for_map(drawing, &self.fields))?
            }
            MenuCommand::StationOptions => {
                self.with_options(live, Role::Stations, &mut solver, &options)?
            }
            MenuCommand::LineOptions => {
                self.with_options(live, Role::Lines, &mut solver, &options)?
            }
            MenuCommand::Pin => {
                self.on_selection(live, &mut solver, &options, |selection| selection.pin())?
            }
            MenuCommand::Unpin => {
                self.on_selection(live, &mut solver, &options, |selection| selection.unpin())?
            }
            MenuCommand::Focus => {
                self.on_selection(live, &mut solver, &options, |selection| selection.focus())?
            }
            MenuCommand::Callout => {
                self.on_selection(live, &mut solver, &options, |selection| selection.callout())?
            }
            MenuCommand::Straighten => {
                self.on_selection(live, &mut solver, &options, |selection| selection.straighten())?
            }
            MenuCommand::SpaceEvenly => {
                self.on_selection(live, &mut solver, &options, |selection| {
                    selection.space_evenly()
                })?
            }
            MenuCommand::Align => {
                self.on_selection(live, &mut solver, &options, |selection| selection.align())?
            }
            MenuCommand::SwapLines => {
                self.on_selection(live, &mut solver, &options, |selection| selection.swap_lines())?
            }
            // Solving first would take a stroke in Map for a new line.
            MenuCommand::Course => {
                let report = solver.check(live, &options)?;
                edit(live, &solver, |drawing| {
                    Selection::new(drawing, &report, &self.selected, &[]).course()
                })?
            }
            MenuCommand::Variant => edit(live, &solver, dialogs::next_variant)?,
            MenuCommand::Solve | MenuCommand::Fresh | MenuCommand::Reload => live.to_vec(),
        };
        Ok(solver.solve(&changed, &options)?.svg)
    }

    /// Inkscape shows no warnings, so a misspelt line or icon is refused.
    fn with_options(
        &self,
        live: &[u8],
        role: Role,
        solver: &mut Solver,
        options: &Options,
    ) -> Result<Vec<u8>, Diagnostic> {
        let changed = edit(live, solver, |drawing| {
            dialogs::set_for_selection(drawing, &self.selected, role, &self.fields)
        })?;
        let known = solver.check(live, options)?.warnings;
        let is_misspelt = |warning: &Diagnostic| {
            matches!(&*warning.code, "unknown-line" | "unknown-icon")
                && known.iter().all(|old| old.message != warning.message)
        };
        let misspelt = solver.check(&changed, options)?.warnings.into_iter().find(is_misspelt);
        misspelt.map_or(Ok(changed), Err)
    }

    /// Solves first, so that the command sees the stations where the designer has dragged them.
    fn on_selection(
        &self,
        live: &[u8],
        solver: &mut Solver,
        options: &Options,
        command: impl FnOnce(&Selection) -> Result<Edits, Diagnostic>,
    ) -> Result<Vec<u8>, Diagnostic> {
        let mut stations = Vec::new();
        edit(live, solver, |drawing| {
            stations = selection::station_ids(drawing, &self.selected);
            Ok(Edits::default())
        })?;
        let solved = solver.solve(live, options)?;
        edit(&solved.svg, solver, |drawing| {
            command(&Selection::new(drawing, &solved.report, &self.selected, &stations))
        })
    }
}

fn edit(
    svg: &[u8],
    solver: &Solver,
    change: impl FnOnce(&Drawing) -> Result<Edits, Diagnostic>,
) -> Result<Vec<u8>, Diagnostic> {
    let source = Source::decode(svg)?;
    let document = Document::parse(&source)?;
    let edits = change(&Drawing::read(&document, solver.fonts(), &[], &mut Warnings::default()))?;
    Ok(source.edited(edits).encode())
}
