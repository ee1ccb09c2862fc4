//! Reading and writing so that a crash, a full disk or a save at the wrong moment loses nothing.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use super::error::{Cause, FileError};

/// Far above any real drawing: it only keeps a wrong file from filling the memory.
const MAX_MEGABYTES: u64 = 256;
/// The depth at which operating systems take a chain of links for a loop.
const MAX_LINKS: usize = 40;
/// How the name of a file that is still being written begins.
pub(super) const UNFINISHED: &str = ".metroink-unfinished-";

/// The whole of an ordinary file.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    read_up_to(path, MAX_MEGABYTES << 20)
}

/// The same however large it is. That may be the very reason to take a drawing back.
pub(super) fn read_version(path: &Path) -> Result<Vec<u8>, FileError> {
    read_up_to(path, u64::MAX)
}

fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let failed = |error| FileError::reading(path, error);
    let metadata = fs::metadata(path).map_err(failed)?;
    if metadata.is_dir() {
        return Err(FileError::new(path, Cause::Folder));
    } else if !metadata.is_file() {
        return Err(FileError::new(path, Cause::Special));
    } else if metadata.len() > limit {
        return Err(FileError::new(path, Cause::TooLarge { megabytes: limit >> 20 }));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(metadata.len() as usize + 1).map_err(|error| failed(error.into()))?;
    File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).map_err(failed)?;
    Ok(bytes)
}

/// Where a path really leads, even if nothing is there yet.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    match (fs::canonicalize(folder_of(&path)), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => std::path::absolute(&path).unwrap_or(path),
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a file that must not exist yet.
pub(crate) fn create(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    if path.symlink_metadata().is_ok() {
        return Err(FileError::new(path, Cause::Exists));
    }
    stage(folder_of(path), bytes, None)
        .and_then(|staged| Ok(staged.persist_noclobber(path)?))
        .map_err(|error| FileError::writing(path, error))
}

/// Writes a file whole or not at all, through links, and only if that changes it.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let failed = |error| FileError::writing(path, error);
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        // A device such as /dev/stdout must be written to, never replaced.
        if !old.is_file() {
            return fs::write(path, bytes).map_err(failed);
        }
        if old.len() == bytes.len() as u64 && holds(path, bytes) {
            return Ok(());
        }
        writable(path)?;
    }
    let target = resolve(path);
    let staged = stage(folder_of(&target), bytes, old.as_ref()).map_err(failed)?;
    rename(staged, &target).map_err(failed)
}

/// The file's metadata, if the system lets this user change it. A rename alone would ignore its permissions.
pub(super) fn writable(path: &Path) -> Result<Metadata, FileError> {
    let metadata = fs::metadata(path).map_err(|error| FileError::reading(path, error))?;
    #[cfg(unix)]
    let denied = rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_err();
    #[cfg(not(unix))]
    let denied = metadata.permissions().readonly();
    if denied {
        return Err(FileError::new(path, Cause::ReadOnly));
    }
    Ok(metadata)
}

/// Puts `bytes` safely on the disk under a temporary name, with the permissions of `like`.
pub(super) fn stage(folder: &Path, bytes: &[u8], like: Option<&Metadata>) -> io::Result<TempPath> {
    // Opened by hand so that a new file gets the usual permissions, and errors keep their kind.
    let mut staged =
        Builder::new().prefix(UNFINISHED).make_in(folder, |path| File::create_new(path))?;
    let file = staged.as_file_mut();
    if let Some(like) = like {
        // Some network and removable disks have neither owners nor permissions.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&*file, Some(like.uid()), Some(like.gid()))
                .or_else(|_| fchown(&*file, None, Some(like.gid())));
        }
        let _ = file.set_permissions(like.permissions());
    }
    file.write_all(bytes)?;
    file.sync_data()?;
    Ok(staged.into_temp_path())
}

/// Moves `staged` over `target` if that still holds `expected`, and says whether it did.
pub(super) fn replace_if(target: &Path, expected: &[u8], staged: TempPath) -> io::Result<bool> {
    if !holds(target, expected) {
        return Ok(false);
    }
    // A save can still land between that look and the rename. Swapping the two files shows what
    // was really replaced, and gives it back even to an editor that is still writing to it.
    if swap(&staged, target).is_err() {
        return rename_while(staged, target, || holds(target, expected));
    }
    if holds(&staged, expected) {
        return Ok(true);
    }
    if let Err(error) = swap(&staged, target) {
        let _ = staged.keep();
        return Err(error);
    }
    Ok(false)
}

pub(super) fn holds(path: &Path, expected: &[u8]) -> bool {
    read_up_to(path, expected.len() as u64 + 1).is_ok_and(|bytes| bytes == expected)
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn swap(a: &Path, b: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn swap(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn rename(staged: TempPath, target: &Path) -> io::Result<()> {
    rename_while(staged, target, || true).map(drop)
}

/// Windows refuses a rename while another program has the file open. That may be an editor in the
/// middle of a save, so each further try asks whether the rename is still wanted.
fn rename_while(
    mut staged: TempPath,
    target: &Path,
    is_wanted: impl Fn() -> bool,
) -> io::Result<bool> {
    const PAUSE: std::time::Duration = std::time::Duration::from_millis(20);
    let mut retries = if cfg!(windows) { 10 } else { 0 };
    // Not `persist`, which on Windows also fails while the target is merely being read.
    while let Err(error) = fs::rename(&staged, target) {
        if retries == 0 {
            // The folder has just taken the staged file, so it is not that which denies it.
            let is_held = cfg!(windows) && error.kind() == io::ErrorKind::PermissionDenied;
            return Err(if is_held { io::ErrorKind::ResourceBusy.into() } else { error });
        }
        retries -= 1;
        std::thread::sleep(PAUSE);
        if !is_wanted() {
            return Ok(false);
        }
    }
    staged.disable_cleanup(true);
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_save_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map.svg");
        fs::write(&path, "newer save").unwrap();
        let staged = stage(folder.path(), b"answer", None).unwrap();
        assert!(!replace_if(&path, b"older save", staged).unwrap());
        assert_eq!(fs::read(&path).unwrap(), b"newer save");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn create_never_overwrites() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map.svg");
        create(&path, b"first").unwrap();
        assert!(matches!(create(&path, b"second").unwrap_err().cause(), Cause::Exists));
        assert_eq!(fs::read(&path).unwrap(), b"first");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_named() {
        let error = FileError::writing(Path::new("map.svg"), rustix::io::Errno::NOSPC.into());
        assert_eq!(error.to_string(), "map.svg: there is no room left on the disk");
    }
}
