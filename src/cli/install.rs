//! `metroink install`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{ValueEnum, ValueHint};

use super::failure::Failure;
use super::terminal;
use crate::editor::illustrator;
use crate::editor::inkscape;
use crate::profile::Profile;
use crate::watch::{FileError, disk};

#[derive(clap::Args)]
pub(super) struct InstallArgs {
    /// The editor
    editor: Editor,
    /// Take it out again
    #[arg(long)]
    remove: bool,
    /// Inkscape's profile or Illustrator's scripts folder, if it is not in the usual place
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    into: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Editor {
    /// Adds Extensions > Metroink, and lets `watch` update the open window
    Inkscape,
    /// Adds File > Scripts > Metroink
    Illustrator,
}

pub(super) fn run(args: InstallArgs) -> Result<(), Failure> {
    match args.editor {
        Editor::Inkscape => for_inkscape(args.into, args.remove),
        Editor::Illustrator => for_illustrator(args.into, args.remove),
    }
}

fn for_inkscape(into: Option<PathBuf>, remove: bool) -> Result<(), Failure> {
    let given = |folder: PathBuf| vec![Profile { folder, is_sandboxed: false }];
    let profiles = into.map_or_else(Profile::all, given);
    if profiles.is_empty() {
        return Err(Failure::refused("Inkscape's profile was not found")
            .hint("give --into the folder under Edit > Preferences > System > User config"));
    }
    let program = std::env::current_exe()
        .map_err(|error| Failure::refused(format!("cannot tell where this program is: {error}")))?;
    for profile in &profiles {
        if remove {
            let was_there = inkscape::is_installed(profile);
            inkscape::uninstall(profile)?;
            tell_removed(&profile.extension(), was_there);
        } else {
            inkscape::install(profile, &program)?;
            terminal::tell(&profile.extension(), "installed");
        }
    }
    if !remove {
        terminal::say("  Restart Inkscape, and look under Extensions > Metroink.");
    }
    Ok(())
}

fn for_illustrator(into: Option<PathBuf>, remove: bool) -> Result<(), Failure> {
    const ELSEWHERE: &str =
        "give --into any folder, and run the script there with File > Scripts > Other Script";
    let folders = into.map_or_else(illustrator::script_folders, |folder| vec![folder]);
    if folders.is_empty() {
        return Err(Failure::refused("Illustrator was not found").hint(ELSEWHERE));
    }
    for script in folders.iter().map(|folder| folder.join(illustrator::SCRIPT_NAME)) {
        if remove {
            let was_there = script.is_file();
            if was_there {
                fs::remove_file(&script).map_err(|error| FileError::writing(&script, error))?;
            }
            tell_removed(&script, was_there);
        } else {
            disk::write(&script, illustrator::SCRIPT.as_bytes())
                .map_err(|error| Failure::from(error).hint(ELSEWHERE))?;
            terminal::tell(&script, "installed");
        }
    }
    if !remove {
        terminal::say("  Restart Illustrator, run `metroink watch` on your map, and save it");
        terminal::say("  with File > Scripts > Metroink.");
    }
    Ok(())
}

fn tell_removed(path: &Path, was_there: bool) {
    terminal::tell(path, if was_there { "removed" } else { "it was not installed" });
}
