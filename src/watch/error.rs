//! What can go wrong with a file, in the words a designer needs.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// A file could not be read or written. Whatever was there before is unharmed.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("there is no such file")]
    Missing,
    #[error("there is no such folder")]
    NoFolder,
    #[error("this is a folder, not a file")]
    Folder,
    #[error("this is a device or a pipe, not a file")]
    Special,
    #[error("a file of this name exists already")]
    Exists,
    #[error("permission to read it was denied")]
    Unreadable,
    #[error("the file is read-only")]
    ReadOnly,
    #[error("the folder is read-only")]
    ReadOnlyFolder,
    #[error("another program has it open, and lets no other use it")]
    Held,
    #[error("there is no room left on the disk")]
    DiskFull,
    #[error("the file is larger than the limit of {megabytes} MB")]
    TooLarge { megabytes: u64 },
    #[error("it was saved again meanwhile, and that save was kept")]
    Overtaken,
    #[error("this history has format {0}, which only a newer metroink can use")]
    NewerHistory(u64),
    #[error("{0}")]
    Other(io::Error),
}

impl FileError {
    pub(crate) fn new(path: &Path, cause: Cause) -> Self {
        Self { path: path.to_owned(), cause }
    }

    pub(crate) fn reading(path: &Path, error: io::Error) -> Self {
        let cause = match error.kind() {
            _ if is_held(&error) => Cause::Held,
            ErrorKind::NotFound | ErrorKind::NotADirectory => Cause::Missing,
            ErrorKind::IsADirectory => Cause::Folder,
            ErrorKind::PermissionDenied => Cause::Unreadable,
            _ => Cause::Other(error),
        };
        Self::new(path, cause)
    }

    pub(crate) fn writing(path: &Path, error: io::Error) -> Self {
        let cause = match error.kind() {
            _ if is_held(&error) => Cause::Held,
            ErrorKind::NotFound | ErrorKind::NotADirectory => Cause::NoFolder,
            ErrorKind::IsADirectory => Cause::Folder,
            ErrorKind::AlreadyExists => Cause::Exists,
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => Cause::ReadOnlyFolder,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                Cause::DiskFull
            }
            _ => Cause::Other(error),
        };
        Self::new(path, cause)
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.cause
    }

    /// What to do about it, where that is not obvious.
    pub(crate) fn hint(&self) -> Option<&'static str> {
        Some(match self.cause {
            Cause::Missing => "check the name; `metroink new FILE` starts a new map",
            Cause::Exists => "choose another name, or delete that file first",
            Cause::ReadOnly | Cause::ReadOnlyFolder => {
                "allow writing to it, or send the result elsewhere with -o OUT"
            }
            Cause::Held => "nothing was changed; close it there and try again",
            Cause::DiskFull => "nothing was changed; free some space and try again",
            Cause::TooLarge { .. } => {
                "link large pictures instead of embedding them, or go back with `metroink undo`"
            }
            Cause::NewerHistory(_) => "update metroink, or move that folder away",
            _ => return None,
        })
    }
}

/// Windows lets a program keep others from a file, or from a part of it.
fn is_held(error: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    error.kind() == ErrorKind::ResourceBusy
        || cfg!(windows) && matches!(error.raw_os_error(), Some(SHARING_VIOLATION | LOCK_VIOLATION))
}
