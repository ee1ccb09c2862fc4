//! Lines that were raised or lowered in `Map`, and the `stack` that keeps them there.

use std::collections::BTreeMap;

use super::carry::Carrier;
use super::record::{KnownObject, Record};
use crate::diagnostic::quoted;
use crate::draw::Part;
use crate::model::LineId;
use crate::read::ObjectName;
use crate::svg::Element;

/// The record's lines from the bottom up, if they are no longer as they were drawn. `found` is in the
/// file's order. Of a line's strokes, the one that has gone farthest speaks for it.
pub(super) fn restacked(record: &Record, found: &[(&KnownObject, Element)]) -> Option<Vec<LineId>> {
    // A route is drawn once more above all lines.
    [false, true].into_iter().find_map(|of_route| {
        let line = |known: &KnownObject| match known.part {
            Part::Line(line, _) if known.id.ends_with("-route") == of_route => Some(line),
            _ => None,
        };
        let now: Vec<(&str, LineId)> =
            found.iter().filter_map(|own| Some((&*own.0.id, line(own.0)?))).collect();
        let place_now = |known: &KnownObject| {
            Some((now.iter().position(|own| own.0 == known.id)?, line(known)?))
        };
        let strokes =
            record.objects.iter().filter(|known| line(known).is_some()).filter_map(place_now);
        let mut places: BTreeMap<LineId, [usize; 2]> = BTreeMap::new();
        for (was, (is, line)) in strokes.enumerate() {
            let farthest = places.entry(line).or_insert([was, is]);
            if was.abs_diff(is) > farthest[0].abs_diff(farthest[1]) {
                *farthest = [was, is];
            }
        }
        let [was, is] = [0, 1].map(|time| {
            let mut lines: Vec<LineId> = places.keys().copied().collect();
            lines.sort_by_key(|line| places[line][time]);
            lines
        });
        (was != is).then_some(is)
    })
}

/// The new levels that put some lines in this order, by only raising them or only lowering them.
fn levels<'l>(lines: impl Iterator<Item = &'l (i32, LineId)>, step: i32) -> Vec<(i32, LineId)> {
    let mut changed: Vec<(i32, LineId)> = Vec::new();
    let mut last: Option<(i32, LineId)> = None;
    for &(stack, line) in lines {
        // Lines of one level lie as they do in the sketch.
        let least = last.map_or(stack, |(level, before)| {
            level + step * i32::from((line < before) == (step > 0))
        });
        let level = if step > 0 { stack.max(least) } else { stack.min(least) };
        changed.extend((level != stack).then_some((level, line)));
        last = Some((level, line));
    }
    changed
}

impl Carrier<'_, '_> {
    /// `order` has the record's lines from the bottom up.
    pub(super) fn restack(&mut self, order: &[LineId], record: &Record) {
        let now = order.iter().filter_map(|&was| record.line_now(was, self.sketch));
        let lines: Vec<(i32, LineId)> =
            now.map(|line| (self.sketch.lines[line].stack, line)).collect();
        let (raised, lowered) = (levels(lines.iter(), 1), levels(lines.iter().rev(), -1));
        for (level, line) in if raised.len() <= lowered.len() { raised } else { lowered } {
            let line = &self.sketch.lines[line];
            for pieces in line.pieces.chunk_by(|a, b| a.object == b.object) {
                ObjectName::amend(
                    pieces[0].object,
                    None,
                    &[("stack", level.to_string())],
                    &mut self.edits,
                );
            }
            let way = if level > line.stack { "raised" } else { "lowered" };
            self.decisions
                .push(format!("The line {} is {way}, by stack={level}.", quoted(&line.name)));
        }
    }
}
