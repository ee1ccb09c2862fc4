//! `trips.txt` and `stop_times.txt`, boiled down to the different sequences of stops on each line.

use std::collections::{BTreeSet, HashMap};

use super::routes::Routes;
use super::stops::Stops;
use super::table::Tables;
use crate::diagnostic::{Diagnostic, quoted};
use crate::import::atlas::too_large;

/// At twelve bytes a call and about sixty a trip, these keep the memory under 1 GB.
const MAX_CALLS: usize = 1 << 25;
const MAX_TRIPS: usize = 5_000_000;

/// The stops of a trip, in order.
pub(super) type Pattern = Vec<usize>;

/// One row of `stop_times.txt`. Rows may come in any order, so all are kept, but small.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct StopTime {
    trip: u32,
    sequence: u32,
    stop: u32,
}

/// The patterns of each line.
pub(super) fn read(
    tables: &mut Tables,
    routes: &Routes,
    stops: &Stops,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Vec<Pattern>>, Diagnostic> {
    let mut trips: HashMap<Box<str>, Option<u32>> = HashMap::new();
    let mut line_of_trip: Vec<usize> = Vec::new();
    tables.read("trips", ["route_id", "trip_id"], 2, |row| {
        let [route, trip] = row.cells;
        let unknown =
            || row.place.broken(format!("route_id {} is not in routes.txt", quoted(route)));
        let line = *routes.line_of.get(route).ok_or_else(unknown)?;
        if trips.len() == MAX_TRIPS {
            return Err(too_large(format!("over {MAX_TRIPS} trips")));
        }
        trips.entry(trip.into()).or_insert_with(|| {
            line_of_trip.push(line?);
            Some(line_of_trip.len() as u32 - 1)
        });
        Ok(())
    })?;

    let mut calls: Vec<StopTime> = Vec::new();
    let mut orphans = (0, None);
    tables.read("stop_times", ["trip_id", "stop_id", "stop_sequence"], 3, |row| {
        let [trip, stop, sequence] = row.cells;
        let Some(&known) = trips.get(trip) else {
            let cause =
                || row.place.broken(format!("trip_id {} is not in trips.txt", quoted(trip)));
            orphans = (orphans.0 + 1, orphans.1.take().or_else(|| Some(cause())));
            return Ok(());
        };
        // A call without a stop is at an on-demand zone, which is no station.
        let Some(trip) = known.filter(|_| !stop.is_empty()) else { return Ok(()) };
        let unknown = || row.place.broken(format!("stop_id {} is not in stops.txt", quoted(stop)));
        let stop = stops.numbered(stop).ok_or_else(unknown)? as u32;
        if calls.len() == MAX_CALLS {
            return Err(too_large(format!("over {MAX_CALLS} timetable rows")));
        }
        calls.push(StopTime { trip, sequence: row.place.whole("stop_sequence", sequence)?, stop });
        Ok(())
    })?;
    match orphans {
        (_, Some(first)) if calls.is_empty() => return Err(first),
        (count, Some(first)) => {
            let message = format!("{}; rows like it were skipped: {count}", first.message);
            warnings.push(Diagnostic { message, ..first });
        }
        _ => {}
    }

    calls.sort_unstable();
    let mut patterns = vec![BTreeSet::<Pattern>::new(); routes.lines.len()];
    for trip in calls.chunk_by(|a, b| a.trip == b.trip) {
        let line = line_of_trip[trip[0].trip as usize];
        patterns[line].insert(trip.iter().map(|call| call.stop as usize).collect());
    }
    Ok(patterns.into_iter().map(Vec::from_iter).collect())
}
