//! Which lines stop where, and the options that a station has for being an interchange, a terminus or a stop.

use std::collections::BTreeSet;

use super::Sketch;
use crate::diagnostic::quoted;
use crate::model::{ByStation, LineId, StationId};
use crate::read::document::{Drawing, StationClass, Warnings, folded};

impl Sketch<'_> {
    /// Gives each station all that it inherits. Its own `skip` counts for its class, and that of its class does not.
    pub(super) fn inherit(&mut self, drawing: &Drawing, warnings: &mut Warnings) {
        let termini = self.network.termini();
        self.skip(&termini);
        let (stopping, is_plain) = (self.lines_by_station(), self.plain_stops());
        for (id, station) in self.stations.iter_mut_enumerated() {
            let is_interchange = !is_plain[id] && stopping[id].len() > 1;
            let is_in = |class| match class {
                StationClass::Interchanges => is_interchange,
                StationClass::Termini => !termini[id].is_empty(),
                StationClass::Stops => !is_interchange && termini[id].is_empty(),
            };
            station.options =
                std::mem::take(&mut station.options).or(&drawing.class_options(is_in));
        }
        self.skip(&termini);
        self.check_skips(drawing, &termini, warnings);
    }

    /// A line stops where it ends, whatever is said.
    fn skip(&mut self, termini: &ByStation<Vec<LineId>>) {
        let around = self.network.tracks_by_station();
        for (id, station) in self.stations.iter_mut_enumerated() {
            let named = station
                .options
                .skip
                .iter()
                .flatten()
                .filter_map(|name| self.line_names.called(name));
            let passes = |line: &LineId| {
                around[id].iter().any(|&track| self.network.tracks[track].lines.contains(line))
                    && !termini[id].contains(line)
            };
            station.passed_by = named.filter(passes).collect::<BTreeSet<_>>().into_iter().collect();
        }
    }

    /// A group or a class may well hold stations that the line does not pass, so only a station's own word is doubted.
    fn check_skips(
        &self,
        drawing: &Drawing,
        termini: &ByStation<Vec<LineId>>,
        warnings: &mut Warnings,
    ) {
        let mut unknown = BTreeSet::new();
        for (id, station) in self.stations.iter_enumerated() {
            for name in station.options.skip.iter().flatten() {
                let (title, typed) = (station.title(), quoted(name));
                match self.line_names.called(name) {
                    None if !self.dormant.has_line(name) && unknown.insert(folded(name)) => {
                        let nearest = self.line_names.nearest_names(name);
                        let hint =
                            format!("The nearest names are {nearest}. Put ; between several.");
                        station.warn(
                            warnings,
                            "unknown-line",
                            format!("{title} is skipped by {typed}, which is no line"),
                            &hint,
                        );
                    }
                    Some(line)
                        if !station.passed_by.contains(&line) && self.says_skip(id, drawing) =>
                    {
                        let message = format!(
                            "{title} cannot be skipped by {typed}, which does not run through it"
                        );
                        let hint = if termini[id].contains(&line) {
                            "A line stops where it ends. Take it out of skip."
                        } else {
                            "Take it out of skip, or draw the line through the station in the sketch."
                        };
                        station.warn(warnings, "idle-option", message, hint);
                    }
                    _ => {}
                }
            }
        }
    }

    fn says_skip(&self, id: StationId, drawing: &Drawing) -> bool {
        drawing.own_options(self.stations[id].object).is_some_and(|own| own.skip.is_some())
    }
}
