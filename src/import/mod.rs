//! Makes an editable sketch from a timetable feed, geographic data or a finished drawing.
//!
//! Each reader builds an atlas of stations and lines. The filter is applied to that, and what is
//! left is written as a sketch with named layers.

mod atlas;
mod drawing;
mod filter;
mod geojson;
mod globe;
mod gtfs;
mod room;
mod sketch;

use std::io::{Read, Seek};
use std::path::Path;

pub use filter::{Area, Filter, Mode};

use crate::{Diagnostic, Solver};

/// A sketch, and what happened on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The drawing, with `Lines`, `Stations` and `Settings` layers.
    pub svg: String,
    /// How many stations it has.
    pub stations: usize,
    /// How many lines it has.
    pub lines: usize,
    /// What was left out or guessed.
    pub warnings: Vec<Diagnostic>,
}

/// Is told how many bytes of a large table have been read, and how many it has.
pub type Progress<'a> = &'a dyn Fn(u64, u64);

/// Imports a zipped GTFS feed, without unpacking it.
///
/// # Errors
/// If the feed is broken or too large to be a map, or the filter leaves nothing.
pub fn gtfs_zip(
    zip: impl Read + Seek,
    filter: &Filter,
    progress: Progress,
) -> Result<Imported, Diagnostic> {
    gtfs::read(&mut gtfs::Zip::open(zip)?, filter, progress)?.into_sketch(filter)
}

/// Imports a GTFS feed from a folder of tables.
///
/// # Errors
/// As [`gtfs_zip`].
pub fn gtfs_folder(
    folder: &Path,
    filter: &Filter,
    progress: Progress,
) -> Result<Imported, Diagnostic> {
    gtfs::read(&mut gtfs::Folder(folder), filter, progress)?.into_sketch(filter)
}

/// Imports GeoJSON: a line graph as LOOM writes it, or plain points and lines.
///
/// # Errors
/// If the file is broken, has no stations or is too large to be a map, or the filter leaves nothing.
pub fn geojson(bytes: &[u8], filter: &Filter) -> Result<Imported, Diagnostic> {
    geojson::read(bytes, filter)?.into_sketch(filter)
}

/// Imports the network that is recognised in a finished drawing, measuring its text with the fonts
/// of `solver`.
///
/// # Errors
/// If the file is broken, no network is found in it, or the filter leaves nothing.
pub fn drawing(svg: &[u8], solver: &Solver, filter: &Filter) -> Result<Imported, Diagnostic> {
    drawing::read(svg, solver.fonts(), filter)?.into_sketch(filter)
}
