//! `calendar.txt`, `calendar_dates.txt` and `frequencies.txt`: how often a trip runs.
//!
//! They only weigh trips against each other, so a row that makes no sense is passed over.

use std::collections::HashMap;

use super::table::Tables;
use crate::diagnostic::Diagnostic;

#[derive(Default)]
pub(super) struct Calendar {
    /// About how many days each `service_id` runs.
    days: HashMap<Box<str>, f64>,
    /// How often a day each `trip_id` runs that is given by its headway.
    departures: HashMap<Box<str>, f64>,
}

/// Roughly, from `20270131`.
fn day(date: &str) -> Option<f64> {
    let date: u32 = date.parse().ok()?;
    Some(
        365.25 * f64::from(date / 10_000)
            + 30.44 * f64::from(date / 100 % 100)
            + f64::from(date % 100),
    )
}

fn seconds(time: &str) -> Option<f64> {
    time.split(':')
        .try_fold(0.0, |sum, part| Some(60.0 * sum + f64::from(part.parse::<u32>().ok()?)))
}

impl Calendar {
    pub(super) fn read(tables: &mut Tables) -> Result<Self, Diagnostic> {
        let Self { mut days, mut departures } = Self::default();
        let columns = [
            "service_id",
            "start_date",
            "end_date",
            "monday",
            "tuesday",
            "wednesday",
            "thursday",
            "friday",
            "saturday",
            "sunday",
        ];
        tables.read_if_present("calendar", columns, 0, |row| {
            let [service, start, end, week @ ..] = row.cells;
            let share = week.iter().filter(|runs| runs.starts_with('1')).count() as f64 / 7.0;
            days.extend(
                day(start)
                    .zip(day(end))
                    .map(|(start, end)| (service.into(), share * (end - start + 1.0))),
            );
            Ok(())
        })?;
        tables.read_if_present("calendar_dates", ["service_id", "exception_type"], 0, |row| {
            let [service, kind] = row.cells;
            *days.entry(service.into()).or_default() +=
                if kind.starts_with('2') { -1.0 } else { 1.0 };
            Ok(())
        })?;
        tables.read_if_present(
            "frequencies",
            ["trip_id", "start_time", "end_time", "headway_secs"],
            0,
            |row| {
                let [trip, start, end, headway] = row.cells;
                if let [Some(start), Some(end), Some(headway)] = [start, end, headway].map(seconds)
                {
                    *departures.entry(trip.into()).or_default() +=
                        ((end - start) / headway.max(1.0)).max(1.0);
                }
                Ok(())
            },
        )?;
        Ok(Self { days, departures })
    }

    /// At least once.
    pub(super) fn runs(&self, trip: &str, service: &str) -> f64 {
        self.days.get(service).map_or(1.0, |days| days.max(1.0))
            * self.departures.get(trip).unwrap_or(&1.0)
    }
}
