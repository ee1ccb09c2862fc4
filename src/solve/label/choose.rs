//! Names, badges and near cards as a problem for the label search, on a chart that stands still.
//!
//! Overlap has a price and is not forbidden, since the lengths will make room. It is measured between the same
//! bodies that they push apart.

use kurbo::{Point, Rect};

use super::callouts::Distance;
use super::{Candidate, Label, Labels, Subject};
use crate::geometry::{Lists, Octagon, near_pairs_with};
use crate::labelling::{Choice, Problem, Search};
use crate::solve::lengths::{BETWEEN_LABELS, Body, BodyKind, FORGIVEN, Lengths, PlacedBody};

/// What overlap costs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Penalties {
    pub(crate) stiffness: f32,
    /// How steeply its price starts. Pressed overlaps are shallow, yet worth ending.
    pub(crate) first_touch: f32,
    /// Whether only what would count as an overlap is priced.
    pub(crate) is_last_resort: bool,
    /// The weight of how neighbours stand to each other.
    pub(crate) consistency: f32,
}

pub(crate) struct Chooser<'a> {
    labels: &'a Labels,
    at: &'a [Point],
    scale: f64,
    penalties: Penalties,
    fixed: &'a [Body],
    /// Each fixed body's outline, grown by the most room that a label wants from it.
    margins: Vec<Octagon>,
    /// For each label, the fixed bodies and the labels that any of its candidates may meet.
    near_fixed: Lists<u32>,
    near_labels: Lists<u32>,
}

impl<'a> Chooser<'a> {
    /// With `penalties` it is for choosing, and looks only round the labels that could stand another way.
    pub(crate) fn new(
        labels: &'a Labels,
        fixed: &'a [Body],
        lengths: &'a Lengths,
        penalties: Option<Penalties>,
    ) -> Self {
        let (all, at, scale) = (&labels.labels, &lengths.chart.at[..], lengths.scale);
        let margin =
            |body: &Body| body.placed(at, scale).outline + Octagon::disc(body.room_for_labels());
        let margins: Vec<Octagon> = fixed.iter().map(margin).collect();
        let envelope = |Label { request, reach, .. }: &Label| {
            reach[0]
                + reach[1] * scale as f32
                + Octagon::point(at[request.station.node()].to_vec2())
        };
        let envelopes: Vec<Octagon> = all.iter().map(envelope).collect();
        let boxes: Vec<Rect> = envelopes.iter().chain(&margins).map(|own| own.bounds()).collect();
        let matters = |index: usize| {
            all.get(index).is_some_and(|own| penalties.is_none() || own.has_choice())
        };
        let (mut near_fixed, mut near_labels) = (Vec::new(), Vec::new());
        near_pairs_with(&boxes, matters, f64::from(BETWEEN_LABELS), |a, b| {
            match b.checked_sub(all.len()) {
                Some(body)
                    if envelopes[a].gap_to(margins[body]) < 0.0
                        && !fixed[body].is_network_at(all[a].request.station) =>
                {
                    near_fixed.push((a, body as u32))
                }
                None if envelopes[a].gap_to(envelopes[b]) < BETWEEN_LABELS => {
                    near_labels.extend([(a, b as u32), (b, a as u32)])
                }
                _ => {}
            }
        });
        let [near_fixed, near_labels] =
            [near_fixed, near_labels].map(|near| Lists::new(all.len(), &near));
        let penalties = penalties.unwrap_or_default();
        Self { labels, at, scale, penalties, fixed, margins, near_fixed, near_labels }
    }

    /// Each label's candidate after one more sweep, with some chance mixed in.
    pub(crate) fn improved(&self, noise: f32, seed: u64) -> Vec<usize> {
        Search::new(self, self.labels.picks.clone()).with_noise(noise, seed).sweeps(1)
    }

    /// How far each label intrudes on anything, at the worst.
    pub(crate) fn intrusions(&self) -> Vec<f32> {
        let chosen = |label: usize| Choice { label, candidate: self.labels.picks[label] };
        let worst = |label: usize| {
            let of_part = |part: PlacedBody| {
                let labels = self.neighbours(label).flat_map(|other| self.parts(chosen(other)));
                let others = self.fixed_near(label, part.outline).chain(labels);
                others.map(|other| part.fault(&other)).fold(0.0, f32::max)
            };
            self.parts(chosen(label)).map(of_part).fold(0.0, f32::max)
        };
        (0..self.labels()).map(worst).collect()
    }

    #[inline]
    fn candidate(&self, choice: Choice) -> &Candidate {
        &self.labels.labels[choice.label].candidates[choice.candidate]
    }

    #[inline]
    fn parts(&self, choice: Choice) -> impl Iterator<Item = PlacedBody<'_>> {
        self.candidate(choice).parts.iter().map(|part| part.placed(self.at, self.scale))
    }

    #[inline]
    fn fixed_near(&self, label: usize, part: Octagon) -> impl Iterator<Item = PlacedBody<'_>> {
        let near = self.near_fixed[label].iter().map(|&body| body as usize);
        near.filter(move |&body| part.gap_to(self.margins[body]) < 0.0)
            .map(|body| self.fixed[body].placed(self.at, self.scale))
    }

    /// It grows with the square of the depth up to an em, and from there on evenly.
    #[inline]
    fn overlap_price(&self, a: &PlacedBody, b: &PlacedBody) -> f32 {
        let Penalties { stiffness, first_touch, is_last_resort, .. } = self.penalties;
        let depth = if is_last_resort { (a.fault(b) - FORGIVEN).max(0.0) } else { a.intrusion(b) };
        let firmness = if b.body.kind == BodyKind::Wall { BodyKind::WALL_FIRMNESS } else { 1.0 };
        let deepening = if depth < 1.0 { 0.5 * depth * depth } else { depth - 0.5 };
        firmness as f32 * stiffness * (first_touch * depth + deepening)
    }
}

impl Problem for Chooser<'_> {
    fn labels(&self) -> usize {
        self.labels.labels.len()
    }

    fn candidates(&self, label: usize) -> usize {
        self.labels.labels[label].candidates.len()
    }

    fn base_price(&self, choice: Choice) -> f32 {
        self.candidate(choice).cost
    }

    fn obstacle_price(&self, choice: Choice) -> f32 {
        let of_part = |part: PlacedBody| -> f32 {
            let fixed = self.fixed_near(choice.label, part.outline);
            fixed.map(|body| self.overlap_price(&part, &body)).sum()
        };
        self.parts(choice).map(of_part).sum()
    }

    #[inline]
    fn outline(&self, choice: Choice) -> Octagon {
        let station = self.labels.labels[choice.label].request.station;
        let reach =
            |all: Octagon, part: &Body| all.union(part.shape + part.scaled * self.scale as f32);
        self.candidate(choice).parts.iter().fold(Octagon::disc(-1e9), reach)
            + Octagon::point(self.at[station.node()].to_vec2())
            + Octagon::disc(0.5 * BETWEEN_LABELS)
    }

    fn conflict(&self, these: Choice, those: Choice) -> f32 {
        let of_part = |a| self.parts(those).map(|b| self.overlap_price(&a, &b)).sum::<f32>();
        self.parts(these).map(of_part).sum()
    }

    fn neighbours(&self, label: usize) -> impl Iterator<Item = usize> {
        self.near_labels[label].iter().map(|&other| other as usize)
    }

    /// Longer tracks part any two labels but those of one station, if tracks can be made longer.
    fn may_eject(&self, label: usize, other: usize) -> bool {
        self.penalties.is_last_resort
            || self.labels.labels[label].request.station
                == self.labels.labels[other].request.station
    }

    fn previous(&self, label: usize) -> Option<usize> {
        Some(self.labels.links[label].as_ref()?.previous)
    }

    fn link(&self, previous: Choice, next: Choice) -> f32 {
        let Some(link) = &self.labels.links[next.label] else { return 0.0 };
        self.penalties.consistency * link.price(self.candidate(previous), self.candidate(next))
    }

    /// A side, level or tilted. Breaking a name helps against the next one only along a level line.
    fn family(&self, choice: Choice) -> usize {
        let (label, pose) = (&self.labels.labels[choice.label], self.candidate(choice).pose);
        let differs = match label.request.subject {
            Subject::Name(_) => pose.style > 0 && !label.is_on_steep_line,
            Subject::Callout(..) => pose.variant != Distance::Usual as u8,
        };
        4 * pose.side as usize + 2 * usize::from(pose.tilt().is_some()) + usize::from(differs)
    }
}
