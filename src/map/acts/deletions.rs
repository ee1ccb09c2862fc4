//! Stations and lines that were deleted in `Map` are switched off in the sketch. Nothing is guessed.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, quoted};
use crate::draw::Part;
use crate::map::carry::Carrier;
use crate::map::record::Record;
use crate::model::{LineId, StationId};
use crate::read::{ObjectName, Steering, Warnings};
use crate::svg::Element;

/// With more than one station in so many gone, it was a slip or a clearing of the layer.
const AT_MOST_ONE_IN: usize = 5;

impl<'a> Carrier<'_, 'a> {
    /// `deleted` has an entry for each drawn object that is gone.
    pub(super) fn delete(&mut self, deleted: &[Part], record: &Record, warnings: &mut Warnings) {
        let is_all_gone = |part: Part| {
            let drawn = record.objects.iter().filter(|known| known.part == part).count();
            drawn == deleted.iter().filter(|&&gone| gone == part).count()
        };
        let (mut stations, mut lines) = (BTreeSet::<StationId>::new(), BTreeSet::<LineId>::new());
        for &part in deleted {
            match part {
                Part::Station(station) if is_all_gone(Part::Name(station)) => {
                    stations.extend([station])
                }
                Part::Line(line) if is_all_gone(part) => lines.extend([line]),
                _ => {}
            }
        }
        if AT_MOST_ONE_IN * stations.len() > record.stations.len()
            || !lines.is_empty() && lines.len() == record.lines.len()
        {
            let hint = "Delete up to a fifth of the stations in one save and not every line, or add [off=true] to their names in the sketch.";
            return warnings.push(Diagnostic::new(
                "not-deleted",
                "so much of Map was deleted that it is drawn again",
                hint,
            ));
        }
        if stations.is_empty() && lines.is_empty() {
            return;
        }
        let (sketch, successors) = (self.sketch, record.successors(&self.sketch.stations));
        let handles =
            Steering::read(self.drawing, sketch, &self.seen, &mut Warnings::default()).handles;
        for id in stations.into_iter().filter_map(|was| *successors.get(was)?) {
            let station = &sketch.stations[id];
            let texts = station.text.iter().flat_map(|text| &text.elements);
            let markers =
                handles.iter().filter(|handle| handle.station == id).map(|handle| &handle.object);
            self.switch_off(station.symbol.objects.iter().chain(texts).chain(markers).copied());
            self.decisions.push(format!(
                "{} was deleted, so it has [off=true] in the sketch.",
                station.title()
            ));
        }
        for line in lines.into_iter().filter_map(|was| record.line_now(was, &sketch.lines)) {
            self.switch_off(line.pieces.iter().map(|piece| piece.object));
            self.decisions.push(format!(
                "The line {} was deleted, so it has [off=true] in the sketch.",
                quoted(&line.name)
            ));
        }
    }

    fn switch_off(&mut self, objects: impl Iterator<Item = Element<'a>>) {
        for object in objects {
            ObjectName::amend(object, None, &[("off", "true".to_owned())], &mut self.edits);
        }
    }
}
