//! Turns a rough SVG sketch into a finished, fully named metro map.
#![allow(dead_code)]

mod diagnostic;
mod network;
mod plan;
mod report;
mod solver;
pub mod templates;

pub use diagnostic::Diagnostic;
pub use report::{Report, ReportedLayer, ReportedLine, ReportedStation, ReportedTrack, Timings};
pub use solver::{Options, Solved, Solver};
