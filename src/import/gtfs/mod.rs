//! GTFS feeds: routes become lines, stops become stations, and trips say which are neighbours.

mod calendar;
mod feed;
mod routes;
mod stops;
mod table;
mod timetable;
mod transfers;
mod trips;
mod usual;

use crate::diagnostic::Diagnostic;
use crate::import::atlas::Atlas;
use crate::import::filter::Filter;
use crate::import::joining::Joining;
use crate::import::{fold, strays};
use feed::Feed;
pub(crate) use feed::{Folder, Zip};
pub use table::Progress;
use table::Tables;
use transfers::Transfers;

pub(super) fn read(
    feed: &mut dyn Feed,
    filter: &Filter,
    progress: Progress,
) -> Result<Atlas, Diagnostic> {
    let (mut tables, mut atlas) =
        (Tables { feed, encoding: filter.encoding()?, progress }, Atlas::default());
    let routes = routes::read(&mut tables, filter, &mut atlas.warnings)?;
    let stops = stops::read(&mut tables)?;
    let mut timetable = trips::read(&mut tables, &routes, &stops, &mut atlas.warnings)?;
    let (parts, part_of) = stops.in_use(&timetable, &mut atlas)?;
    timetable.renumber(|stop| part_of.get(&stop).copied());
    let strays = strays::find(&parts, timetable.patterns().iter().flatten().map(Vec::as_slice));
    atlas.warn_of_strays(strays.iter().map(|&stray| &*parts[stray].name));
    timetable.renumber(|part| Some(part).filter(|part| !strays.contains(part)));

    let by_name = timetable.regrouped(&routes.namesakes()).patterns();
    let mut joining = Joining::new(&parts, &by_name, filter.join);
    let transfers = Transfers::read(&mut tables, &stops, &part_of, &parts)?;
    transfers.join(&by_name, &mut joining.groups);
    let station_of = joining.finish(&mut atlas);
    timetable.renumber(|part| Some(station_of[part]));

    let (lines, groups) = routes.lines(&timetable.patterns());
    (atlas.lines, timetable) = (lines, timetable.regrouped(&groups));
    let patterns = match filter.all_trips {
        true => timetable.patterns(),
        false => usual::patterns(&timetable, &mut atlas),
    };
    let places: Vec<_> = atlas.stations.iter().map(|station| station.at).collect();
    fold::fold(&mut atlas.lines, &patterns, &places);
    atlas.walks = transfers.walks(&station_of, &patterns, &places);
    atlas.keep_served();
    Ok(atlas)
}
