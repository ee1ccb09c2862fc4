//! What it costs for two neighbouring labels on a run to stand as they do.
//!
//! Names keep to one side of an upright or diagonal run, and alternate along a level one. Cards
//! always alternate, as in section 5.6 of "Spatially Efficient Design of Annotated Metro Maps".

use kurbo::Vec2;

use super::candidate::{Candidate, Content};
use super::{Label, Subject};
use crate::geometry::Direction;
use crate::model::{ByStation, LabelForm, Network, Run, StationId, TrackId};
use crate::solve::chart::Chart;

/// For names that change sides of an upright or diagonal line, and of any line at a bend.
const SIDE_CHANGE: f32 = 100.0;
const SIDE_CHANGE_AT_BEND: f32 = 0.5;
/// For neighbours on one side of a level line, and for neighbouring cards on one side of a straight one.
const NOT_ALTERNATING: f32 = 0.5;
const CARDS_NOT_ALTERNATING: f32 = 50.0;
/// For names on one side of a line that are not set alike.
const RAGGED: f32 = 0.7;
/// For neighbouring cards whose distances from a straight line differ by more than so many em.
const CARDS_RAGGED: f32 = 2.0;
const SAME_DISTANCE: f64 = 0.03;
/// For neighbours on a straight line that are not tilted alike. No gain in room is worth it.
const MIXED_TILTS: f32 = 2000.0;

/// Labels of one kind at neighbouring plain stations, in order.
#[derive(Clone, Debug)]
pub(super) struct LabelRun {
    pub(super) labels: Vec<usize>,
    /// One fewer than the labels.
    pub(super) steps: Vec<Neighbours>,
}

/// The track from one label's station to the next one's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbours {
    /// The way it runs as it leaves, and as it arrives.
    headings: [Vec2; 2],
    is_straight: bool,
    is_level: bool,
    /// Whether the last map had one of the two tilted unlike the other, which an edit leaves be.
    was_mixed: bool,
    /// Whether leaders go to rows on both sides, so that names may tilt to both sides too.
    has_rows: bool,
    /// Whether both stations have a card near them. Those alternate, and so the names may too.
    has_cards: bool,
}

impl Neighbours {
    fn new(chart: &Chart, track: TrackId, from: StationId) -> Self {
        let legs = &chart.legs[chart.tracks[track].clone()];
        let (first, last) = (legs[0].heading, legs[legs.len() - 1].heading);
        let is_forward = chart.kinds[legs[0].ends[0]].station() == Some(from);
        Self {
            headings: if is_forward { [first, last] } else { [-last, -first] },
            is_straight: legs.iter().all(|leg| leg.heading.dot(first) > 0.85),
            is_level: [first, last]
                .into_iter()
                .any(|heading| Direction::nearest(heading).axis() == 0),
            was_mixed: false,
            has_rows: false,
            has_cards: false,
        }
    }

    pub(super) fn is_steep(&self) -> bool {
        self.is_straight && !self.is_level
    }

    fn is_same_side(&self, a: &Candidate, b: &Candidate) -> bool {
        (self.headings[0].cross(a.centre) > 0.0) == (self.headings[1].cross(b.centre) > 0.0)
    }

    pub(super) fn cost(&self, a: &Candidate, b: &Candidate) -> f32 {
        let is_same_side = self.is_same_side(a, b);
        let tilt = |candidate: &Candidate| match &candidate.content {
            Content::Name { text, .. } => text.as_ref().map(|text| text.tilt),
            _ => None,
        };
        let sides = match (tilt(a).zip(tilt(b)), self.is_straight, self.is_level) {
            (None, ..) if a.pose.form == LabelForm::Level => 0.0,
            (Some(_), true, true) if a.pose.form == LabelForm::Tilted => 0.0,
            (None, true, _) if matches!(a.content, Content::Callout { .. }) => {
                let [from_a, from_b] = [a, b].map(|card| self.headings[0].cross(card.centre).abs());
                f32::from(is_same_side) * CARDS_NOT_ALTERNATING
                    + f32::from((from_a - from_b).abs() > SAME_DISTANCE) * CARDS_RAGGED
            }
            (None, ..) | (_, true, true) => f32::from(is_same_side) * NOT_ALTERNATING,
            (_, true, false) if self.has_cards => 0.0,
            (_, true, false) if !is_same_side => SIDE_CHANGE,
            (_, true, false) => f32::from(a.pose.side != b.pose.side) * RAGGED,
            (_, false, true) => 0.0,
            (_, false, false) => f32::from(!is_same_side) * SIDE_CHANGE_AT_BEND,
        };

        let is_mixed = self.is_straight
            && !self.was_mixed
            && a.pose.lean(self.has_rows) != b.pose.lean(self.has_rows);
        sides + f32::from(is_mixed) * MIXED_TILTS
    }
}

/// Whether each station is one of two or more plain ones in a row on a straight, level line.
pub(super) fn level_stretches(network: &Network, chart: &Chart) -> ByStation<bool> {
    let mut found: ByStation<bool> = network.stations.iter().map(|_| false).collect();
    for (id, track) in network.tracks.iter_enumerated() {
        let step = Neighbours::new(chart, id, track.from);
        let are_plain = [track.from, track.to]
            .iter()
            .all(|end| chart.around[end.node()].len() <= 2 && chart.covered_by(*end).len() == 1);
        if step.is_straight && step.is_level && are_plain {
            (found[track.from], found[track.to]) = (true, true);
        }
    }
    found
}

/// The names along each run, and then the first callouts of its stations.
pub(super) fn label_runs(labels: &[Label], chart: &Chart, runs: &[Run]) -> Vec<LabelRun> {
    let mut found: Vec<LabelRun> = Vec::new();

    let mut has_card: Vec<bool> = vec![false; chart.at.len()];
    for Label { request, .. } in labels {
        has_card[request.station.node()] |= matches!(request.subject, Subject::Callout(..));
    }
    for of_callouts in [false, true] {
        let mut label_of: Vec<Option<usize>> = vec![None; chart.at.len()];
        for (index, Label { request, .. }) in labels.iter().enumerate().rev() {
            if matches!(request.subject, Subject::Callout(..)) == of_callouts
                && chart.around[request.station.node()].len() <= 2
            {
                label_of[request.station.node()] = Some(index);
            }
        }
        for run in runs {
            let mut open: Option<LabelRun> = None;
            for (place, station) in run.stations.iter().enumerate() {
                match (label_of[station.node()].take(), &mut open) {
                    (Some(label), Some(label_run)) => {
                        let last_tilt =
                            |label: usize| Some(labels[label].request.last_pose?.0.tilt());
                        let last_tilts = label_run
                            .labels
                            .last()
                            .and_then(|&before| last_tilt(before))
                            .zip(last_tilt(label));
                        label_run.labels.push(label);
                        label_run.steps.push(Neighbours {
                            was_mixed: last_tilts.is_some_and(|(before, own)| before != own),
                            has_rows: label_run
                                .labels
                                .iter()
                                .rev()
                                .take(2)
                                .any(|&label| labels[label].request.row.is_some()),
                            has_cards: run.stations[place - 1..=place]
                                .iter()
                                .all(|station| has_card[station.node()]),
                            ..Neighbours::new(chart, run.tracks[place - 1], run.stations[place - 1])
                        });
                    }
                    (Some(label), None) => {
                        open = Some(LabelRun { labels: vec![label], steps: Vec::new() })
                    }
                    (None, _) => found.extend(open.take()),
                }
            }
            found.extend(open);
        }
    }
    found.retain(|label_run| !label_run.steps.is_empty());
    found
}
