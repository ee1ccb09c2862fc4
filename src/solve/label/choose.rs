//! Chooses a candidate for every label on a map that stands still, with overlap at a price.
//!
//! It minimises the sum that the folder describes: each run exactly, by dynamic programming with
//! the other labels held, then pairs at one station, then single labels.

use fastrand::Rng;
use kurbo::{Point, Rect};

use super::neighbours::{LabelRun, Neighbours};
use super::{Label, Labels, Subject};
use crate::geometry::{Lists, Octagon, near_pairs_with};
use crate::solve::lengths::{BETWEEN_LABELS, Body, BodyKind, PlacedBody};

/// How many candidates on each side of a station a run is chosen from, and how much worse than
/// the best they may be. That is about what two changes of side cost.
const SHORTLIST_A_SIDE: usize = 2;
const LEEWAY: f32 = 180.0;
/// A label is chosen together with each of so many others of its station.
const MOST_PAIRS: usize = 2;

/// What overlap costs, and how much chance is mixed in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Penalties {
    pub(crate) stiffness: f32,
    /// How steeply its price starts. Pressed overlaps are shallow, yet worth ending.
    pub(crate) first_touch: f32,
    pub(crate) noise: f32,
    pub(crate) seed: u64,
    /// The weight of how neighbours stand to each other.
    pub(crate) consistency: f32,
}

/// The labels whose surroundings are looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Concern {
    All,
    /// Those that could stand another way.
    Choices,
}

pub(crate) struct Chooser<'a> {
    labels: &'a [Label],
    label_runs: &'a [LabelRun],
    picks: &'a mut Vec<usize>,
    at: &'a [Point],
    scale: f64,
    penalties: Penalties,
    random: Rng,
    fixed: &'a [Body],
    /// Each fixed body's outline, grown by the most room that a label wants from it.
    auras: Vec<Octagon>,
    /// For each label, the fixed bodies and the labels that any of its candidates may meet.
    near_fixed: Lists<u32>,
    near_labels: Lists<u32>,
    /// The outline of each label's chosen parts.
    standing: Vec<Octagon>,
    /// Where each label's candidates start in `settled`.
    starts: Vec<usize>,
    /// What each candidate costs by itself and against the fixed bodies, once that is known.
    settled: Vec<Option<f32>>,
}

/// A candidate on a shortlist.
#[derive(Clone, Copy)]
struct Entry {
    cost: f32,
    pick: usize,
    outline: Octagon,
    /// The entry of the label before it on the cheapest way along a run.
    came_from: usize,
}

/// A label, and one of its candidates.
type Pick = (usize, usize);
/// The next label on a run, the track to it, and whether that comes after it.
type Step = (usize, Neighbours, bool);

impl<'a> Chooser<'a> {
    pub(crate) fn new(
        labels: &'a mut Labels,
        fixed: &'a [Body],
        at: &'a [Point],
        scale: f64,
        penalties: Penalties,
        concern: Concern,
    ) -> Self {
        let Labels { labels, picks, label_runs } = labels;
        let aura =
            |body: &Body| body.placed(at, scale).outline + Octagon::disc(body.room_for_labels());
        let auras: Vec<Octagon> = fixed.iter().map(aura).collect();
        let envelope = |Label { request, reach, .. }: &Label| {
            reach[0]
                + reach[1] * scale as f32
                + Octagon::point(at[request.station.node()].to_vec2())
        };
        let envelopes: Vec<Octagon> = labels.iter().map(envelope).collect();
        let boxes: Vec<Rect> =
            envelopes.iter().chain(&auras).map(|outline| outline.bounds()).collect();
        let matters = |index: usize| {
            labels.get(index).is_some_and(|label| concern == Concern::All || label.has_choice())
        };
        let (count, mut near_fixed, mut near_labels) = (labels.len(), Vec::new(), Vec::new());
        near_pairs_with(&boxes, matters, f64::from(BETWEEN_LABELS), |a, b| {
            match b.checked_sub(count) {
                Some(body)
                    if envelopes[a].gap_to(auras[body]) < 0.0
                        && !fixed[body].is_network_at(labels[a].request.station) =>
                {
                    near_fixed.push((a, body as u32))
                }
                None if envelopes[a].gap_to(envelopes[b]) < BETWEEN_LABELS => {
                    near_labels.extend([(a, b as u32), (b, a as u32)])
                }
                _ => {}
            }
        });
        let mut total = 0;
        let start = |label: &Label| {
            total += label.candidates.len();
            total - label.candidates.len()
        };
        let mut chooser = Self {
            starts: labels.iter().map(start).collect(),
            settled: vec![None; total],
            standing: envelopes,
            random: Rng::with_seed(penalties.seed),
            near_fixed: Lists::new(count, &near_fixed),
            near_labels: Lists::new(count, &near_labels),
            labels,
            label_runs,
            picks,
            at,
            scale,
            penalties,
            fixed,
            auras,
        };
        (0..count).for_each(|label| chooser.take(label, chooser.picks[label]));
        chooser
    }

    /// Chooses again for every label, and says if any has moved.
    pub(crate) fn improve(&mut self) -> bool {
        let before = self.picks.clone();
        let mut steps: Vec<(usize, Step)> = Vec::new();
        for run in self
            .label_runs
            .iter()
            .filter(|run| run.labels.iter().any(|&label| self.labels[label].has_choice()))
        {
            self.choose_run(run);
            for (pair, &step) in run.labels.windows(2).zip(&run.steps) {
                steps.extend([(pair[0], (pair[1], step, true)), (pair[1], (pair[0], step, false))]);
            }
        }
        let (labels, steps) = (self.labels, Lists::new(self.labels.len(), &steps));
        for label in (0..labels.len()).filter(|&label| labels[label].has_choice()) {
            let is_later_sibling = |&other: &usize| {
                other > label && labels[other].request.station == labels[label].request.station
            };
            let siblings: Vec<usize> = self.neighbours(label).filter(is_later_sibling).collect();
            for &sibling in siblings.iter().take(MOST_PAIRS) {
                self.choose_pair([label, sibling], &steps);
            }
            let best = self.shortlist(label, &[], &steps[label], 0.0, false);
            self.take(label, best[0].pick);
        }
        *self.picks != before
    }

    /// How far each label intrudes on anything, at the worst.
    pub(crate) fn intrusions(&self) -> Vec<f32> {
        let worst = |label: usize| {
            let own = self.standing[label];
            let fixed = self.near_fixed[label]
                .iter()
                .filter(|&&body| own.gap_to(self.auras[body as usize]) < 0.0);
            let fixed = fixed.map(|&body| self.fixed[body as usize].placed(self.at, self.scale));
            let near = self
                .neighbours(label)
                .filter(|&other| own.gap_to(self.standing[other]) < BETWEEN_LABELS);
            let others = fixed.chain(near.flat_map(|other| self.parts((other, self.picks[other]))));
            others
                .flat_map(|other| {
                    self.parts((label, self.picks[label])).map(move |part| part.intrusion(&other))
                })
                .fold(0.0, f32::max)
        };
        (0..self.labels.len()).map(worst).collect()
    }

    fn neighbours(&self, label: usize) -> impl Iterator<Item = usize> {
        self.near_labels[label].iter().map(|&other| other as usize)
    }

    #[inline]
    fn parts(&self, (label, pick): Pick) -> impl Iterator<Item = PlacedBody<'a>> + use<'a> {
        let (labels, at, scale) = (self.labels, self.at, self.scale);
        labels[label].candidates[pick].parts.iter().map(move |part| part.placed(at, scale))
    }

    #[inline]
    fn outline(&self, pick: Pick) -> Octagon {
        let Label { request, candidates, .. } = &self.labels[pick.0];
        let reach =
            |all: Octagon, part: &Body| all.union(part.shape + part.scaled * self.scale as f32);
        candidates[pick.1].parts.iter().fold(Octagon::disc(-1e9), reach)
            + Octagon::point(self.at[request.station.node()].to_vec2())
    }

    fn take(&mut self, label: usize, pick: usize) {
        (self.standing[label], self.picks[label]) = (self.outline((label, pick)), pick);
    }

    #[inline]
    fn price(&self, a: &PlacedBody, b: &PlacedBody) -> f32 {
        let depth = a.intrusion(b);
        if depth == 0.0 {
            return 0.0;
        }
        let firmness =
            if b.body.kind == BodyKind::Wall { BodyKind::WALL_FIRMNESS as f32 } else { 1.0 };
        firmness
            * self.penalties.stiffness
            * (self.penalties.first_touch * depth
                + if depth < 1.0 { 0.5 * depth * depth } else { depth - 0.5 })
    }

    /// What two candidates with these outlines cost each other.
    #[inline]
    fn clash(&self, picks: [Pick; 2], outlines: [Octagon; 2]) -> f32 {
        if outlines[0].gap_to(outlines[1]) < BETWEEN_LABELS { self.overlap(picks) } else { 0.0 }
    }

    fn overlap(&self, [these, those]: [Pick; 2]) -> f32 {
        let mut cost = 0.0;
        for a in self.parts(these) {
            self.parts(those).for_each(|b| cost += self.price(&a, &b));
        }
        cost
    }

    fn settled_cost(&mut self, label: usize, pick: usize) -> f32 {
        let slot = self.starts[label] + pick;
        if let Some(known) = self.settled[slot] {
            return known;
        }
        let mut cost =
            self.labels[label].candidates[pick].cost + self.penalties.noise * self.random.f32();
        for part in self.parts((label, pick)) {
            for &body in &self.near_fixed[label] {
                if part.outline.gap_to(self.auras[body as usize]) < 0.0 {
                    cost +=
                        self.price(&part, &self.fixed[body as usize].placed(self.at, self.scale));
                }
            }
        }
        *self.settled[slot].insert(cost)
    }

    /// The best candidates within `leeway` of the very best, against all labels but `ignored`. If it
    /// `keeps_one` on each side, it passes over those that cannot beat the best there.
    fn shortlist(
        &mut self,
        label: usize,
        ignored: &[usize],
        steps: &[Step],
        leeway: f32,
        keeps_one: bool,
    ) -> Vec<Entry> {
        let (candidates, now) = (&self.labels[label].candidates, self.picks[label]);
        let mut list: Vec<Entry> =
            Vec::with_capacity(if leeway > 0.0 { candidates.len() } else { 2 });
        // For each side, level and tilted, the cost of a candidate that makes others there needless.
        let (mut bar, mut bars) = (f32::INFINITY, [[f32::INFINITY; 2]; 8]);
        for pick in [now].into_iter().chain((0..candidates.len()).filter(|&pick| pick != now)) {
            if candidates[pick].cost > bar {
                break;
            }
            let pose = candidates[pick].pose;
            let own_bar = &mut bars[pose.side as usize][usize::from(pose.tilt().is_some())];
            if candidates[pick].cost > *own_bar {
                continue;
            }
            let mut cost = 0.0;
            for &(other, step, is_before) in steps {
                let (own, other) =
                    (&candidates[pick], &self.labels[other].candidates[self.picks[other]]);
                cost += self.penalties.consistency
                    * if is_before { step.cost(own, other) } else { step.cost(other, own) };
            }
            if cost + candidates[pick].cost > bar {
                continue;
            }
            cost += self.settled_cost(label, pick);
            let outline = self.outline((label, pick));
            for other in self.neighbours(label) {
                if cost > bar {
                    break;
                } else if outline.gap_to(self.standing[other]) < BETWEEN_LABELS
                    && !ignored.contains(&other)
                {
                    cost += self.overlap([(label, pick), (other, self.picks[other])]);
                }
            }
            if cost <= bar || list.is_empty() {
                bar = bar.min(cost + leeway);
                if keeps_one {
                    *own_bar = own_bar.min(cost);
                }
                list.push(Entry { cost, pick, outline, came_from: 0 });
            }
        }
        list.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        list.truncate(list.partition_point(|entry| entry.cost <= bar).max(1));
        list
    }

    /// The cheapest way through a run's shortlists, unless it turns out dearer than the present one.
    fn choose_run(&mut self, run: &LabelRun) {
        let mut layers: Vec<Vec<Entry>> = Vec::with_capacity(run.labels.len());
        for place in 0..run.labels.len() {
            let mut layer = self.layer(run, place);
            if let Some(before) = layers.last() {
                layer.iter_mut().for_each(|entry| self.link(run, place, entry, before));
                layer.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            }
            layers.push(layer);
        }
        let mut index = 0;
        let before: Vec<usize> = run.labels.iter().map(|&label| self.picks[label]).collect();
        // The programme sees only neighbours, so late in the search its answer is checked.
        let cost_before = (self.penalties.noise == 0.0).then(|| self.run_cost(run));
        for (&label, layer) in run.labels.iter().zip(&layers).rev() {
            self.take(label, layer[index].pick);
            index = layer[index].came_from;
        }
        if cost_before.is_some_and(|cost| cost < self.run_cost(run)) {
            run.labels.iter().zip(before).for_each(|(&label, pick)| self.take(label, pick));
        }
    }

    /// The candidates that one label of a run is chosen from. Its present one is among them.
    fn layer(&mut self, run: &LabelRun, place: usize) -> Vec<Entry> {
        // Next-but-one neighbours would hold a level run to the alternation that it has.
        let (label, span) = (run.labels[place], if self.penalties.noise > 0.0 { 2 } else { 1 });
        let ignored =
            &run.labels[place.saturating_sub(span)..(place + span + 1).min(run.labels.len())];
        // A stretch is tilted as a whole or not at all, so each of its names must offer both.
        let may_tilt =
            self.labels[label].candidates.iter().any(|candidate| candidate.pose.tilt().is_some());
        // Off a level line, more rows are no help against the next name.
        let steps = &run.steps[place.saturating_sub(1)..(place + 1).min(run.steps.len())];
        let keeps_one = matches!(self.labels[label].request.subject, Subject::Name(_))
            && steps.iter().all(|step| step.is_steep());
        let mut list = self.shortlist(
            label,
            ignored,
            &[],
            if may_tilt { f32::INFINITY } else { LEEWAY },
            keeps_one,
        );
        let mut taken: [[usize; 2]; 8] = [[0; 2]; 8];
        list.retain(|&Entry { pick, .. }| {
            let pose = self.labels[label].candidates[pick].pose;
            let taken = &mut taken[pose.side as usize][usize::from(pose.tilt().is_some())];
            *taken += 1;
            *taken <= SHORTLIST_A_SIDE
        });
        let (pick, outline) = (self.picks[label], self.standing[label]);
        if list.iter().all(|entry| entry.pick != pick) {
            let cost = list[0].cost + LEEWAY;
            list.insert(
                list.partition_point(|entry| entry.cost < cost),
                Entry { cost, pick, outline, came_from: 0 },
            );
        }
        list
    }

    /// Adds to an entry the least cost of the run up to it. Those `before` come cheapest first.
    fn link(&self, run: &LabelRun, place: usize, entry: &mut Entry, before: &[Entry]) {
        let candidates = |place: usize| &self.labels[run.labels[place]].candidates;
        let mut least = f32::INFINITY;
        for (index, earlier) in before.iter().enumerate() {
            if earlier.cost >= least {
                break;
            }
            let between = run.steps[place - 1]
                .cost(&candidates(place - 1)[earlier.pick], &candidates(place)[entry.pick]);
            let mut total = earlier.cost + self.penalties.consistency * between;
            if total < least {
                let picks =
                    [(run.labels[place], entry.pick), (run.labels[place - 1], earlier.pick)];
                total += self.clash(picks, [entry.outline, earlier.outline]);
            }
            if total < least {
                (least, entry.came_from) = (total, index);
            }
        }
        entry.cost += least;
    }

    fn run_cost(&mut self, run: &LabelRun) -> f32 {
        let mut cost: f32 =
            run.labels.iter().map(|&label| self.settled_cost(label, self.picks[label])).sum();
        for &label in &run.labels {
            for other in self.neighbours(label) {
                let pair = [label, other];
                let clash = self.clash(
                    pair.map(|own| (own, self.picks[own])),
                    pair.map(|own| self.standing[own]),
                );
                cost +=
                    if clash > 0.0 && run.labels.contains(&other) { 0.5 * clash } else { clash };
            }
        }
        let chosen = |label: usize| &self.labels[label].candidates[self.picks[label]];
        cost + self.penalties.consistency
            * run
                .labels
                .windows(2)
                .zip(&run.steps)
                .map(|(pair, step)| step.cost(chosen(pair[0]), chosen(pair[1])))
                .sum::<f32>()
    }

    /// No stretching parts two labels of one station, so they are chosen together.
    fn choose_pair(&mut self, pair: [usize; 2], steps: &Lists<Step>) {
        let [first, second] =
            pair.map(|label| self.shortlist(label, &pair, &steps[label], f32::INFINITY, false));
        let mut best: (f32, [usize; 2]) = (f32::INFINITY, pair.map(|label| self.picks[label]));
        for a in &first {
            for b in &second {
                if a.cost + b.cost >= best.0 {
                    break;
                }
                let cost = a.cost
                    + b.cost
                    + self.clash([(pair[0], a.pick), (pair[1], b.pick)], [a.outline, b.outline]);
                if cost < best.0 {
                    best = (cost, [a.pick, b.pick]);
                }
            }
        }
        pair.into_iter().zip(best.1).for_each(|(label, pick)| self.take(label, pick));
    }
}
