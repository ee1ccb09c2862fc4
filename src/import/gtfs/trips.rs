//! `trips.txt` and `stop_times.txt`, boiled down to the different sequences of stops on each route.

use std::collections::HashMap;

use super::calendar::Calendar;
use super::routes::Routes;
use super::stops::Stops;
use super::table::Tables;
use super::timetable::{Timetable, Trips};
use crate::diagnostic::{Diagnostic, quoted};
use crate::import::atlas::too_large;

/// At twelve bytes a call and about a hundred a trip, these keep the memory under 1 GB.
const MAX_CALLS: usize = 1 << 25;
const MAX_TRIPS: usize = 5_000_000;

/// One row of `stop_times.txt`. Rows may come in any order, so all are kept, but small.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct StopTime {
    trip: u32,
    sequence: u32,
    stop: u32,
}

/// By the routes that are wanted.
pub(super) fn read(
    tables: &mut Tables,
    routes: &Routes,
    stops: &Stops,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Timetable, Diagnostic> {
    let mut trips: HashMap<Box<str>, Option<u32>> = HashMap::new();
    let (calendar, mut wanted) = (Calendar::read(tables)?, Vec::<(usize, Trips)>::new());
    tables.read("trips", ["route_id", "trip_id", "service_id"], 2, |row| {
        let [route, trip, service] = row.cells;
        let unknown =
            || row.place.broken(format!("route_id {} is not in routes.txt", quoted(route)));
        let route = *routes.numbers.get(route).ok_or_else(unknown)?;
        if trips.len() == MAX_TRIPS {
            return Err(too_large(format!("over {MAX_TRIPS} trips")));
        }
        trips.entry(trip.into()).or_insert_with(|| {
            wanted
                .push((route?, Trips { runs: calendar.runs(trip, service), example: trip.into() }));
            Some(wanted.len() as u32 - 1)
        });
        Ok(())
    })?;

    let mut calls: Vec<StopTime> = Vec::new();
    let mut orphans = (0, None);
    let columns = ["trip_id", "stop_id", "stop_sequence", "pickup_type", "drop_off_type"];
    tables.read("stop_times", columns, 3, |row| {
        let [trip, stop, sequence, pickup, drop_off] = row.cells;
        let Some(&known) = trips.get(trip) else {
            let cause =
                || row.place.broken(format!("trip_id {} is not in trips.txt", quoted(trip)));
            orphans = (orphans.0 + 1, orphans.1.take().or_else(|| Some(cause())));
            return Ok(());
        };
        // A call without a stop is at an on-demand zone, and one where nobody gets on or off is a timing point.
        let is_closed = pickup.starts_with('1') && drop_off.starts_with('1');
        let Some(trip) = known.filter(|_| !stop.is_empty() && !is_closed) else { return Ok(()) };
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
    let mut timetable = Timetable::new(routes.wanted.len());
    for trip in calls.chunk_by(|a, b| a.trip == b.trip) {
        let (route, trips) = &wanted[trip[0].trip as usize];
        timetable.add(*route, trip.iter().map(|call| call.stop as usize).collect(), trips);
    }
    Ok(timetable)
}
