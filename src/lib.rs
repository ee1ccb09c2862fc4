//! Turns a rough SVG sketch into a finished, fully named metro map.

#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod draw;
mod editor;
mod export;
mod geometry;
pub mod import;
mod keep;
mod map;
mod mode;
mod model;
mod options;
mod read;
mod redraw;
mod report;
mod solve;
mod solver;
mod svg;
pub mod templates;
mod watch;

pub use diagnostic::Diagnostic;
pub use export::{Format, Raster, Resolution};
pub use options::Options;
pub use report::{Report, ReportedLayer, ReportedLine, ReportedStation, ReportedTrack, Timings};
pub use solver::{Solved, Solver};
pub use watch::{FileError, History, Position};

pub(crate) fn knob<T: std::str::FromStr + Copy>(name: &str, default: T) -> T {
    static ALL: std::sync::OnceLock<Vec<(String, String)>> = std::sync::OnceLock::new();
    let all = ALL.get_or_init(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v))).collect()
    });
    all.iter().find(|own| own.0 == name).and_then(|own| own.1.parse().ok()).unwrap_or(default)
}
