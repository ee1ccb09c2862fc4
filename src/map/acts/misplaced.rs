//! Objects in the sketch's layers that were drawn to fit the map.

use std::collections::BTreeSet;

use super::growth::{STOPS_WITHIN, flattened};
use super::twin::Twin;
use crate::diagnostic::quoted;
use crate::map::carry::Carrier;
use crate::model::LineId;
use crate::read::Warnings;
use crate::svg::Shape;

impl Carrier<'_, '_> {
    /// Whether a station of the sketch is on no line, or a line on no station.
    pub(super) fn has_loose_parts(&self) -> bool {
        let network = &self.sketch.network;
        let lines: BTreeSet<&LineId> =
            network.tracks.iter().flat_map(|track| &track.lines).collect();
        lines.len() < self.sketch.lines.len()
            || network.tracks_by_station().iter().any(Vec::is_empty)
    }

    /// Warns of what is in the sketch's layers, but was drawn to fit the map.
    pub(super) fn point_out_misplaced(&self, twin: &Twin, warnings: &mut Warnings) {
        let (sketch, hint) = (
            self.sketch,
            "Objects in Lines and Stations refer to the sketch, even while it is hidden. Move it to the layer Map.",
        );
        for (station, tracks) in sketch.stations.iter().zip(sketch.network.tracks_by_station()) {
            if tracks.is_empty() && !twin.links_under(station.symbol.centre()).is_empty() {
                station.warn(
                    warnings,
                    "drawn-over-map",
                    format!(
                        "{} lies on a track of the map, but on none of the sketch",
                        station.title()
                    ),
                    hint,
                );
            }
        }
        for (id, line) in sketch.lines.iter_enumerated() {
            let is_loose = sketch.network.tracks.iter().all(|track| !track.lines.contains(&id));
            let passes_two = |piece: &Shape| {
                let strokes = flattened(piece, twin.em);
                twin.on_map()
                    .filter(|&(_, at)| !strokes.passes(at, STOPS_WITHIN * twin.em).is_empty())
                    .count()
                    > 1
            };
            if let Some(piece) =
                line.pieces.iter().filter(|_| is_loose).find(|piece| passes_two(piece))
            {
                warnings.add(
                    piece.object,
                    "drawn-over-map",
                    format!(
                        "the line {} joins stations of the map, but none of the sketch",
                        quoted(&line.name)
                    ),
                    hint,
                );
            }
        }
    }
}
