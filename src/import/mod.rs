//! Makes an editable sketch from a timetable feed, geographic data or a finished drawing.
//!
//! Each reader builds an atlas of stations and lines. The filter is applied to that, and what is
//! left is written as a sketch with named layers.

mod atlas;
mod drawing;
mod filter;
mod fold;
mod geojson;
mod globe;
mod gtfs;
mod joining;
mod livery;
mod room;
mod sketch;
mod strays;

use std::io::{Read, Seek};
use std::path::Path;

use atlas::Atlas;
pub use atlas::Imported;
pub use filter::{Area, Filter, Mode};
pub use gtfs::Progress;

use crate::diagnostic::Diagnostic;
use crate::solver::Solver;

/// Imports a zipped GTFS feed, without unpacking it.
///
/// # Errors
/// If the feed is broken or too large to be a map, or the filter leaves nothing.
pub fn gtfs_zip(
    zip: impl Read + Seek,
    filter: &Filter,
    progress: Progress,
) -> Result<Imported, Diagnostic> {
    sketched(gtfs::read(&mut gtfs::Zip::open(zip)?, filter, progress)?, filter)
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
    sketched(gtfs::read(&mut gtfs::Folder(folder), filter, progress)?, filter)
}

/// Imports GeoJSON: a line graph as LOOM writes it, or plain points and lines.
///
/// # Errors
/// If the file is broken, has no stations or is too large to be a map, or the filter leaves nothing.
pub fn geojson(bytes: &[u8], filter: &Filter) -> Result<Imported, Diagnostic> {
    sketched(geojson::read(bytes, filter)?, filter)
}

/// Imports the network that is recognised in a finished drawing, measuring its text with the fonts
/// of `solver`.
///
/// # Errors
/// If the file is broken, no network is found in it, or the filter leaves nothing.
pub fn drawing(svg: &[u8], solver: &Solver, filter: &Filter) -> Result<Imported, Diagnostic> {
    sketched(drawing::read(svg, solver.fonts(), filter)?, filter)
}

fn sketched(mut atlas: Atlas, filter: &Filter) -> Result<Imported, Diagnostic> {
    atlas.trim(filter)?;
    livery::name(&mut atlas);
    livery::paint(&mut atlas.lines);
    let page = room::fit(&mut atlas);
    let radii = room::make(&mut atlas);
    let svg = sketch::write(&atlas, page, &radii);
    Ok(Imported {
        svg,
        stations: atlas.stations.len(),
        lines: atlas.lines.len(),
        warnings: atlas.warnings,
    })
}
