//! Puts the extension into a profile, and takes it out.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::menu::MenuCommand;
use crate::editor::home;
use crate::profile::Profile;
use crate::watch::{FileError, disk};

/// The name of the program's copy in a sandboxed profile.
const COPY: &str = "metroink";

fn description_file(folder: &Path, command: MenuCommand) -> PathBuf {
    folder.join(format!("metroink-{}.inx", command.word()))
}

/// Adds the menu, which will run `program`.
pub(crate) fn install(profile: &Profile, program: &Path) -> Result<(), FileError> {
    let folder = profile.extension();
    fs::create_dir_all(&folder).map_err(|error| FileError::writing(&folder, error))?;
    let (location, program) = match program.to_str().filter(|_| !profile.is_sandboxed) {
        Some(path) => ("absolute", path),
        None => {
            home::copy_program(program, &folder.join(COPY))?;
            ("inx", COPY)
        }
    };
    MenuCommand::ALL.into_iter().try_for_each(|command| {
        let description = command.description(location, program);
        disk::write(&description_file(&folder, command), description.as_bytes())
    })
}

pub(crate) fn is_installed(profile: &Profile) -> bool {
    description_file(&profile.extension(), MenuCommand::Reload).is_file()
}

/// Removes what [`install`] wrote, and leaves anything else in that folder.
pub(crate) fn uninstall(profile: &Profile) -> Result<(), FileError> {
    let folder = profile.extension();
    let descriptions = MenuCommand::ALL.map(|command| description_file(&folder, command));
    descriptions.iter().chain([&folder.join(COPY)]).try_for_each(|file| remove_file(file))?;
    let _ = fs::remove_dir(folder);
    Ok(())
}

fn remove_file(file: &Path) -> Result<(), FileError> {
    match fs::remove_file(file) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(FileError::writing(file, error)),
        _ => Ok(()),
    }
}
