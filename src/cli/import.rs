//! `metroink import`.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use clap::ValueHint;

use super::failure::Failure;
use super::progress::{self, Meter};
use super::{job, terminal};
use crate::import::{self, Area, Filter, Imported, Mode};
use crate::solver::Solver;
use crate::watch::{FileError, disk};

#[derive(clap::Args)]
pub(super) struct ImportArgs {
    /// A GTFS feed (zip or folder), a GeoJSON file, or a finished SVG drawing
    #[arg(value_hint = ValueHint::AnyPath)]
    source: PathBuf,
    /// The sketch to write; one that is there already goes into the history
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Only these of rail, metro, tram, bus, ferry, cable, other [default: rail,metro,tram, or all if there are none]
    #[arg(long, value_delimiter = ',')]
    mode: Vec<Mode>,
    /// Only the lines with these names or ids, such as U1,U2
    #[arg(long, value_delimiter = ',')]
    route: Vec<String>,
    /// Only the stations in this box of longitudes and latitudes
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true)]
    area: Option<Area>,
    /// The encoding of a feed or GeoJSON file that is not Unicode, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Make one station of stops within this distance, whatever their names
    #[arg(long, value_name = "METRES", value_parser = metres)]
    join: Option<f64>,
    /// Draw a feed's rare trips too, such as diversions and depot runs
    #[arg(long)]
    all_trips: bool,
}

fn metres(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|metres| (0.0..=1e5).contains(metres))
        .ok_or("it takes a number of metres, such as 150")
}

pub(super) fn run(args: ImportArgs) -> Result<(), Failure> {
    let ImportArgs { source, output, mode: modes, route: routes, area, encoding, join, all_trips } =
        args;
    job::keep_apart(&source, "-o", Some(&output))?;
    let filter = Filter { modes, routes, area, encoding, join, all_trips };
    let doing = format!("Reading {}", source.display());
    let imported = progress::showing(&doing, |meter| read(&source, &filter, meter))?;
    job::write_drawing(&output, imported.svg.as_bytes())?;
    terminal::warnings(&source, &imported.warnings);
    if output.is_file() {
        let network = terminal::network(imported.stations, imported.lines);
        terminal::tell(&output, format!("a sketch of {network}"));
        terminal::say("  Run `metroink watch` or `metroink solve` on it to draw the map.");
    }
    Ok(())
}

/// Goes by what the source holds, since downloads come with all sorts of names.
fn read(source: &Path, filter: &Filter, meter: &Meter) -> Result<Imported, Failure> {
    /// Enough to get past a byte-order mark and blank lines.
    const GLIMPSE: u64 = 1024;
    let progress = |done, total| meter.set(done, total);
    let refused = |refusal| Failure::in_file(source, &refusal);
    if source.is_dir() {
        return import::gtfs_folder(source, filter, &progress).map_err(refused);
    }
    let unreadable = |error| FileError::reading(source, error);
    let file = File::open(source).map_err(unreadable)?;
    let mut start = Vec::new();
    (&file).take(GLIMPSE).read_to_end(&mut start).map_err(unreadable)?;
    match start.iter().find(|byte| byte.is_ascii_graphic() || **byte == 0x1f) {
        _ if start.starts_with(b"PK") => import::gtfs_zip(BufReader::new(file), filter, &progress),
        Some(b'{' | b'[') => import::geojson(&disk::read(source)?, filter),
        Some(b'<' | 0x1f) => import::drawing(&disk::read(source)?, &Solver::new(), filter),
        _ => {
            let message = format!("{}: this is not a GTFS feed, GeoJSON or SVG", source.display());
            return Err(Failure::refused(message).hint("for a feed, give its zip or its folder"));
        }
    }
    .map_err(refused)
}
