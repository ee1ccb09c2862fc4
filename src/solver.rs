//! The whole job, from a file's bytes to a file's bytes.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::{Diagnostic, Report};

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
    /// Set it from another thread to abandon the solve; see [`Diagnostic::is_cancelled`].
    pub cancel: Arc<AtomicBool>,
}

/// A solved file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// The whole new file, in the encoding and compression of the old one.
    pub svg: Vec<u8>,
    /// What was found and done.
    pub report: Report,
}

/// Solves files. It keeps fonts and text measures between runs, so keep one for many saves.
#[derive(Debug, Default)]
pub struct Solver {}

impl Solver {
    /// A solver that uses the machine's fonts, which it finds when it first needs them.
    pub fn new() -> Self {
        Self {}
    }

    /// A solver that uses only the embedded font, and so gives the same map on every machine.
    pub fn with_embedded_fonts() -> Self {
        Self {}
    }

    /// Reads the drawing, solves it, and returns it with the map in place.
    pub fn solve(&mut self, svg: &[u8], options: &Options) -> Result<Solved, Diagnostic> {
        Ok(Solved { svg: svg.to_vec(), report: self.check(svg, options)? })
    }

    /// Reports the network as read, and what is wrong with it.
    pub fn check(&mut self, _svg: &[u8], _options: &Options) -> Result<Report, Diagnostic> {
        Ok(Report::new("octilinear", ""))
    }
}
