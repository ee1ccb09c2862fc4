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
mod label;
mod layout;
mod map;
mod mode;
mod network;
mod plan;
mod read;
mod recognise;
mod redraw;
mod report;
mod solver;
mod svg;
pub mod templates;
mod watch;

pub use diagnostic::Diagnostic;
pub use export::{Format, Raster, Resolution};
pub use report::{Report, ReportedLayer, ReportedLine, ReportedStation, ReportedTrack, Timings};
pub use solver::{Options, Solved, Solver};
pub use watch::{FileError, History, Position};
