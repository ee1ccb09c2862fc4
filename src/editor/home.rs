//! The program's lasting place, so that a menu goes on working when the download is thrown away.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::watch::{FileError, disk};

/// A folder of the user's own, which holds nothing but what `install` writes.
pub(crate) fn folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data = || match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => Some(env::home_dir()?.join("Library/Application Support")),
        _ => variable("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share"))),
    };
    std::path::absolute(variable("METROINK_HOME").or_else(|| Some(data()?.join("metroink")))?).ok()
}

pub(crate) fn program(home: &Path) -> PathBuf {
    home.join(format!("metroink{}", env::consts::EXE_SUFFIX))
}

/// Copies the bytes alone. A copy of the file would keep the mark of a download, and be stopped at each start.
pub(crate) fn copy_program(from: &Path, to: &Path) -> Result<(), FileError> {
    let failed = |error| FileError::writing(to, error);
    fs::create_dir_all(disk::folder_of(to)).map_err(failed)?;
    disk::write(to, &fs::read(from).map_err(|error| FileError::reading(from, error))?)?;
    #[cfg(unix)]
    fs::set_permissions(to, std::os::unix::fs::PermissionsExt::from_mode(0o755)).map_err(failed)?;
    Ok(())
}
