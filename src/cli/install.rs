//! `metroink install`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::{ValueEnum, ValueHint};

use super::failure::Failure;
use super::terminal;
use crate::editor::illustrator::{self, Launcher};
use crate::editor::{home, inkscape};
use crate::profile::Profile;
use crate::watch::{Cause, FileError, disk};

#[derive(clap::Args)]
pub(super) struct InstallArgs {
    /// The editor [default: each that is found, with a lasting copy of this program]
    editor: Option<Editor>,
    /// Take it out again
    #[arg(long)]
    remove: bool,
    /// Inkscape's profile or Illustrator's scripts folder, if it is not in the usual place
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath, requires = "editor")]
    into: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Editor {
    /// Adds Extensions > Metroink, and lets `watch` update the open window
    Inkscape,
    /// Adds File > Scripts > Metroink
    Illustrator,
}

pub(super) fn run(InstallArgs { editor, remove, into }: InstallArgs) -> Result<(), Failure> {
    let program = std::env::current_exe()
        .map_err(|error| Failure::refused(format!("cannot tell where this program is: {error}")))?;
    match editor {
        None => for_all(&program, remove),
        Some(Editor::Inkscape) => {
            let given = |folder: PathBuf| vec![Profile { folder, is_sandboxed: false }];
            let profiles = into.map_or_else(Profile::all, given);
            if profiles.is_empty() {
                return Err(Failure::refused("Inkscape's profile was not found").hint(
                    "give --into the folder under Edit > Preferences > System > User config",
                ));
            }
            for_inkscape(&profiles, &program, remove)
        }
        Some(Editor::Illustrator) => {
            let folders = into.map_or_else(illustrator::script_folders, |folder| vec![folder]);
            if folders.is_empty() {
                return Err(Failure::refused("Illustrator was not found").hint(
                    "give --into any folder, and run the script there with File > Scripts > Other Script",
                ));
            }
            for_illustrator(&folders, &program, remove)
        }
    }
}

fn lasting_place() -> Result<PathBuf, Failure> {
    home::folder().ok_or_else(|| {
        Failure::refused("your home folder was not found")
            .hint("set METROINK_HOME to a folder of your own")
    })
}

fn for_all(program: &Path, remove: bool) -> Result<(), Failure> {
    let (profiles, folders) = (Profile::in_use(), illustrator::script_folders());
    let copy = home::program(&lasting_place()?);
    if !remove {
        if profiles.is_empty() && folders.is_empty() {
            return Err(Failure::refused("neither Inkscape nor Illustrator was found").hint(
                "start your editor once and try again, or name it and give --into its folder",
            ));
        }
        home::copy_program(program, &copy)?;
        terminal::tell(&copy, "installed");
    }
    if !profiles.is_empty() {
        for_inkscape(&profiles, &copy, remove)?;
    }
    if !folders.is_empty() || remove {
        for_illustrator(&folders, program, remove)?;
    }
    if remove { remove_file(&copy) } else { Ok(()) }
}

fn for_inkscape(profiles: &[Profile], program: &Path, remove: bool) -> Result<(), Failure> {
    for profile in profiles {
        if remove {
            let was_there = inkscape::is_installed(profile);
            inkscape::uninstall(profile)?;
            tell_removed(&profile.extension(), was_there);
        } else {
            inkscape::install(profile, program)?;
            terminal::tell(&profile.extension(), "installed");
        }
    }
    if !remove {
        terminal::say("  Restart Inkscape, and look under Extensions > Metroink.");
    }
    Ok(())
}

fn for_illustrator(folders: &[PathBuf], program: &Path, remove: bool) -> Result<(), Failure> {
    let launcher = Launcher::in_home(&lasting_place()?);
    let mut scripts = folders.iter().map(|folder| folder.join(illustrator::SCRIPT_NAME));
    if remove {
        launcher.uninstall()?;
        return scripts.try_for_each(|script| remove_file(&script));
    }
    launcher.install(program)?;
    for script in scripts {
        add_to_menu(&launcher.script(), &script).map_err(|error| {
            let own = launcher.script();
            Failure::from(error)
                .hint(format!("run {} with File > Scripts > Other Script", own.display()))
        })?;
        terminal::tell(&script, "installed");
    }
    terminal::say("  Restart Illustrator, open your map, and choose File > Scripts > Metroink.");
    Ok(())
}

/// Illustrator's own folders belong to an administrator, who is asked if someone is there to answer.
fn add_to_menu(script: &Path, in_menu: &Path) -> Result<(), FileError> {
    let text = disk::read(script)?;
    let written = disk::write(in_menu, &text);
    let is_denied =
        |error: &FileError| matches!(error.cause(), Cause::ReadOnly | Cause::ReadOnlyFolder);
    if !(written.as_ref().is_err_and(is_denied) && io::stdin().is_terminal()) {
        return written;
    }
    terminal::say("Illustrator's menu can only be changed with an administrator's permission.");
    illustrator::copy_as_administrator(script, disk::folder_of(in_menu))
        .map_err(|error| FileError::writing(in_menu, error))?;
    if disk::read(in_menu).is_ok_and(|copied| copied == text) { Ok(()) } else { written }
}

fn remove_file(file: &Path) -> Result<(), Failure> {
    let was_there = file.is_file();
    if was_there {
        fs::remove_file(file).map_err(|error| {
            Failure::from(FileError::writing(file, error)).hint("delete it yourself")
        })?;
    }
    tell_removed(file, was_there);
    Ok(())
}

fn tell_removed(path: &Path, was_there: bool) {
    terminal::tell(path, if was_there { "removed" } else { "it was not installed" });
}
