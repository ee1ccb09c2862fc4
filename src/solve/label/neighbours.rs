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
use crate::solve::weights::distances::UNSEEN;
use crate::solve::weights::labels::{BROKEN_RULE, IRREGULAR, NOT_ALTERNATING, SIDE_CHANGE, UNTIDY};

/// How the track runs from one label's station to the next one's.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    /// As it leaves, and as it arrives.
    headings: [Vec2; 2],
    is_straight: bool,
    is_level: bool,
}

/// Ties a label to that of its kind at the plain station before it on their run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) previous: usize,
    stretch: Stretch,
    /// Whether the last map had one of the two tilted unlike the other, which an edit leaves be.
    was_mixed: bool,
    /// Whether leaders go to rows on both sides, so that names may tilt to both sides too.
    has_rows: bool,
    /// Whether both stations have a card near them. Those alternate, and so the names may too.
    has_cards: bool,
}

impl Stretch {
    fn new(chart: &Chart, track: TrackId, from: StationId) -> Self {
        let legs = chart.legs_of(track);
        let (first, last) = (legs[0].heading, legs[legs.len() - 1].heading);
        let is_forward = chart.kinds[legs[0].ends[0]].station() == Some(from);
        Self {
            headings: if is_forward { [first, last] } else { [-last, -first] },
            is_straight: legs.iter().all(|leg| leg.heading.dot(first) > 0.85),
            is_level: [first, last].into_iter().any(|way| Direction::nearest(way).axis() == 0),
        }
    }
}

impl Link {
    pub(super) fn price(&self, a: &Candidate, b: &Candidate) -> f32 {
        let Stretch { headings, is_straight, is_level } = self.stretch;
        let (from_a, from_b) = (headings[0].cross(a.centre), headings[1].cross(b.centre));
        let is_same_side = (from_a > 0.0) == (from_b > 0.0);
        let sides = match (&a.content, &b.content) {
            (Content::Name { text: Some(_), .. }, Content::Name { text: Some(_), .. }) => {
                match (is_straight, is_level) {
                    (true, true) => IRREGULAR * f32::from(is_same_side && a.pose.tilt().is_none()),
                    (true, false) if self.has_cards => 0.0,
                    (true, false) if !is_same_side => SIDE_CHANGE,
                    (true, false) => IRREGULAR * f32::from(a.pose.side != b.pose.side),
                    (false, _) => IRREGULAR * f32::from(!is_level && !is_same_side),
                }
            }
            (Content::Name { .. }, _) => 0.0,
            _ if is_straight && a.pose.form == LabelForm::Led => {
                let is_ragged = (from_a.abs() - from_b.abs()).abs() > UNSEEN;
                NOT_ALTERNATING * f32::from(is_same_side) + UNTIDY * f32::from(is_ragged)
            }
            _ => IRREGULAR * f32::from(is_same_side),
        };
        let is_mixed = is_straight && a.pose.lean(self.has_rows) != b.pose.lean(self.has_rows);
        sides + BROKEN_RULE * f32::from(is_mixed && !self.was_mixed)
    }
}

/// Whether each station is one of two or more plain ones in a row on a straight, level line.
pub(super) fn level_stretches(network: &Network, chart: &Chart) -> ByStation<bool> {
    let mut found: ByStation<bool> = network.stations.iter().map(|_| false).collect();
    let is_plain =
        |end: StationId| chart.around[end.node()].len() <= 2 && chart.covered_by(end).len() == 1;
    for (id, track) in network.tracks.iter_enumerated() {
        let Stretch { is_straight, is_level, .. } = Stretch::new(chart, id, track.from);
        if is_straight && is_level && is_plain(track.from) && is_plain(track.to) {
            (found[track.from], found[track.to]) = (true, true);
        }
    }
    found
}

/// Each label's link. They chain the names along each run, and the first callouts of its stations.
pub(super) fn links(labels: &[Label], chart: &Chart, runs: &[Run]) -> Vec<Option<Link>> {
    let (mut names, mut cards) = (vec![None; chart.at.len()], vec![None; chart.at.len()]);
    for (index, Label { request, .. }) in labels.iter().enumerate() {
        let of_kind =
            if matches!(request.subject, Subject::Name(_)) { &mut names } else { &mut cards };
        if chart.around[request.station.node()].len() <= 2 && request.put.is_none() {
            of_kind[request.station.node()].get_or_insert(index);
        }
    }
    let mut links: Vec<Option<Link>> = vec![None; labels.len()];
    for mut unchained in [names, cards.clone()] {
        for run in runs {
            // Each is taken once, so that a ring's chain has two ends.
            let along: Vec<_> = run.stations.iter().map(|at| unchained[at.node()].take()).collect();
            for (pair, &track) in along.windows(2).zip(&run.tracks) {
                let &[Some(previous), Some(label)] = pair else { continue };
                let [a, b] = [previous, label].map(|own| &labels[own].request);
                let last_poses = a.last_pose.zip(b.last_pose);
                links[label] = Some(Link {
                    previous,
                    stretch: Stretch::new(chart, track, a.station),
                    was_mixed: last_poses.is_some_and(|(a, b)| a.0.tilt() != b.0.tilt()),
                    has_rows: a.row.or(b.row).is_some(),
                    has_cards: cards[a.station.node()].and(cards[b.station.node()]).is_some(),
                });
            }
        }
    }
    links
}
