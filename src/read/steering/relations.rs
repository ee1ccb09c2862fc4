//! What a region says of how its stations stand to each other: aligned, straight, even, or with their
//! lines in some order.

use super::SteeringReader;
use super::markers::journey;
use crate::diagnostic::quoted;
use crate::model::{LineId, Relation, RelationKind, StationId, Track, chains};
use crate::read::document::{Axis, OptionSet};
use crate::svg::Element;

#[derive(Clone, Debug)]
pub(crate) struct StatedRelation<'a> {
    /// The shape, group or stroke that says so.
    pub(crate) object: Element<'a>,
    pub(crate) relation: Relation,
}

impl<'a> SteeringReader<'_, 'a> {
    /// `members` are ascending.
    pub(super) fn relate(
        &mut self,
        object: Element<'a>,
        members: &[StationId],
        options: &OptionSet,
    ) {
        if let Some(axis) = options.align {
            let kind =
                if axis == Axis::Level { RelationKind::Level } else { RelationKind::Upright };
            let all = Vec::from_iter((members.len() > 1).then(|| members.to_vec()));
            self.state(object, kind, all, "align needs two or more stations");
        }
        if options.straight == Some(true) {
            let mut stretches = self.stretches(members, |_| true);
            stretches.retain(|stretch| stretch.first() != stretch.last());
            let need = "straight needs two or more stations that follow each other, and no ring";
            self.state(object, RelationKind::Straight, stretches, need);
        }
        if options.even == Some(true) {
            let mut stretches = self.stretches(members, |_| true);
            stretches.retain(|stretch| stretch.len() > 2);
            let need = "even needs three or more stations that follow each other";
            self.state(object, RelationKind::Even, stretches, need);
        }
        if let Some(names) = options.order.as_ref().filter(|names| !names.is_empty()) {
            let lines = self.lines_called(object, names);
            let is_shared =
                |track: &Track| track.lines.iter().filter(|line| lines.contains(line)).count() > 1;
            let stretches = self.stretches(members, is_shared);
            if lines.len() > 1 || lines.len() == names.len() {
                let need = "order needs a track between its stations that two of its lines share";
                self.state(object, RelationKind::Order(lines), stretches, need);
            }
        }
    }

    fn state(
        &mut self,
        object: Element<'a>,
        kind: RelationKind,
        all: Vec<Vec<StationId>>,
        need: &str,
    ) {
        if all.is_empty() {
            self.warnings.add(object, "idle-region", need, "Take in more stations, or delete it.");
        }
        let stated = |stations| StatedRelation {
            object,
            relation: Relation { stations, kind: kind.clone() },
        };
        self.steering.relations.extend(all.into_iter().map(stated));
    }

    fn lines_called(&mut self, object: Element<'a>, names: &[String]) -> Vec<LineId> {
        let mut lines: Vec<LineId> = Vec::new();
        for name in names {
            match self.sketch.line_names.called(name) {
                Some(line) if lines.contains(&line) => {
                    let message = format!("order has {} twice", quoted(name));
                    self.warnings.add(object, "bad-option", message, "Name each line once.");
                }
                Some(line) => lines.push(line),
                None if self.sketch.dormant.has_line(name) => {}
                None => {
                    let nearest = self.sketch.line_names.nearest_names(name);
                    let message = format!("order has {}, which is no line", quoted(name));
                    let hint = format!("The nearest names are {nearest}. Put ; between them.");
                    self.warnings.add(object, "unknown-line", message, hint);
                }
            }
        }
        lines
    }

    /// The members in rows of neighbours, along the tracks that `count`. Stops that were left out between
    /// members of one line are taken in.
    fn stretches(
        &self,
        members: &[StationId],
        counts: impl Fn(&Track) -> bool,
    ) -> Vec<Vec<StationId>> {
        let network = &self.sketch.network;
        let joins = |track: &Track, stations: &[StationId]| {
            stations.contains(&track.from) && stations.contains(&track.to)
        };
        let pieces = network.pieces(|_, track| joins(track, members));
        let is_apart = pieces.iter().filter(|piece| members.contains(&piece[0])).count() > 1;
        let is_one_line = |way: &Vec<StationId>| {
            let tracks = network.tracks_along(way);
            let runs_through = |line: &LineId| {
                tracks.iter().all(|&track| network.tracks[track].lines.contains(line))
            };
            network.tracks[tracks[0]].lines.iter().any(runs_through)
        };
        let whole = is_apart.then(|| journey(network, members)).flatten().filter(is_one_line);
        let stations = whole.as_deref().unwrap_or(members);
        let tracks = network.tracks.iter().filter(|track| joins(track, stations) && counts(track));
        let ends: Vec<[usize; 2]> =
            tracks.map(|track| [track.from.node(), track.to.node()]).collect();
        let rows = chains(network.stations.len(), &ends, |_| false).into_iter();
        rows.map(|chain| chain.nodes.into_iter().map(StationId::from).collect()).collect()
    }
}
