//! What a caller asks of one run.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What one run is asked for, beyond what the file says.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Map-wide options as key and value. They win over the file's.
    pub set: Vec<(String, String)>,
    /// Forget the last layout.
    pub fresh: bool,
    /// The folder that linked pictures are relative to. Without it, links are not looked at.
    pub folder: Option<PathBuf>,
    /// The drawing's [history](crate::History::folder), which is read for stored state that the file has lost.
    pub history: Option<PathBuf>,
    /// Set it from another thread to abandon the solve; see [`Diagnostic::is_cancelled`](crate::Diagnostic::is_cancelled).
    pub cancel: Arc<AtomicBool>,
}
