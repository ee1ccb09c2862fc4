//! GTFS feeds: routes become lines, stops become stations, and trips say which are neighbours.

mod feed;
mod fold;
mod routes;
mod stops;
mod table;
mod trips;

use crate::diagnostic::Diagnostic;
use crate::import::atlas::{Atlas, AtlasLine};
use crate::import::filter::Filter;
use feed::Feed;
pub(crate) use feed::{Folder, Zip};
pub use table::Progress;
use table::Tables;

pub(super) fn read(
    feed: &mut dyn Feed,
    filter: &Filter,
    progress: Progress,
) -> Result<Atlas, Diagnostic> {
    let mut tables = Tables { feed, encoding: filter.encoding()?, progress };
    let mut warnings = Vec::new();
    let routes = routes::read(&mut tables, filter, &mut warnings)?;
    let stops = stops::read(&mut tables)?;
    let mut patterns = trips::read(&mut tables, &routes, &stops, &mut warnings)?;
    let stations = stops.merge(&mut tables, &mut patterns, &mut warnings)?;

    let places: Vec<_> = stations.iter().map(|station| station.at).collect();
    let folded = |(line, patterns): (AtlasLine, &Vec<_>)| AtlasLine {
        links: fold::links(patterns, &places),
        ..line
    };
    let lines = routes.lines.into_iter().zip(&patterns).map(folded).collect();
    Ok(Atlas { stations, lines, warnings, ..Atlas::default() })
}
