//! Turns a rough SVG sketch into a finished, fully named metro map.

mod bundling;
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod draw;
mod editor;
mod export;
mod geometry;
pub mod import;
mod keep;
mod labelling;
mod map;
mod mode;
mod model;
mod options;
mod profile;
mod read;
mod redraw;
mod report;
mod solve;
mod solver;
mod svg;
pub mod templates;
mod watch;

pub use diagnostic::Diagnostic;
pub use export::{Exported, Format, Raster, Resolution};
pub use options::Options;
pub use report::{
    Report, ReportedLayer, ReportedLine, ReportedLink, ReportedShape, ReportedStation,
    ReportedTrack, Timings,
};
pub use solver::{Solved, Solver};
pub use watch::{FileError, History, Position};
