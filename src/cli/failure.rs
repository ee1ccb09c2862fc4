//! Why a command did not do its job.

use std::path::Path;
use std::process::ExitCode;

use crate::diagnostic::Diagnostic;
use crate::watch::FileError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Failure {
    pub(super) message: String,
    /// Empty if there is none.
    pub(super) hint: String,
    is_usage: bool,
}

impl Failure {
    /// The input was refused, and nothing was written.
    pub(super) fn refused(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: String::new(), is_usage: false }
    }

    /// The command line asks for something that makes no sense.
    pub(super) fn usage(message: impl Into<String>) -> Self {
        Self { is_usage: true, ..Self::refused(message) }
    }

    /// What the library found wrong with `file`.
    pub(super) fn in_file(file: &Path, diagnostic: &Diagnostic) -> Self {
        Self::refused(format!("{}: {diagnostic}", file.display())).hint(&diagnostic.hint)
    }

    pub(super) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    pub(super) fn exit_code(&self) -> ExitCode {
        ExitCode::from(if self.is_usage { 2 } else { 1 })
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::refused(error.to_string()).hint(error.hint().unwrap_or_default())
    }
}
