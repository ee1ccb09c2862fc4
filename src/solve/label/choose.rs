//! Chooses a candidate for every label on a map that stands still, with overlap at a price.
//!
//! It minimises the sum that the folder describes: each run exactly, by dynamic programming with
//! the other labels held, then pairs at one station, then single labels.

use fastrand::Rng;
use kurbo::{Point, Rect};

use super::neighbours::{LabelRun, Neighbours};
use super::{Label, Labels};
use crate::geometry::{Octagon, near_pairs};
use crate::solve::lengths::{Body, BodyKind, PlacedBody, WIDEST_CLEARANCE};

/// How many candidates on each side of a station a run is chosen from, and how much worse than
/// the best they may be. That is about what two changes of side cost.
const SHORTLIST_A_SIDE: usize = 2;
const LEEWAY: f32 = 180.0;
/// A label is chosen together with each of so many others of its station.
const MOST_PAIRS: usize = 2;
/// The price of an overlap starts this steeply. Pressed overlaps are shallow, yet worth ending.
const FIRST_TOUCH: f32 = 0.7;

/// What overlap costs, and how much chance is mixed in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Penalties {
    pub(crate) stiffness: f32,
    pub(crate) noise: f32,
    pub(crate) seed: u64,
    /// The weight of how neighbours stand to each other.
    pub(crate) consistency: f32,
}

pub(crate) struct Chooser<'a> {
    labels: &'a [Label],
    label_runs: &'a [LabelRun],
    picks: &'a mut Vec<usize>,
    at: &'a [Point],
    scale: f64,
    penalties: Penalties,
    random: Rng,
    fixed: Vec<PlacedBody<'a>>,
    /// For each label, the fixed bodies and the labels that any of its candidates may meet.
    near_fixed: Vec<Vec<usize>>,
    near_labels: Vec<Vec<usize>>,
    /// Each label's chosen parts, and the outline of them all.
    standing: Vec<(Octagon, Vec<PlacedBody<'a>>)>,
    /// What each candidate costs by itself and against the fixed bodies, once that is known.
    settled: Vec<Vec<Option<f32>>>,
}

/// A candidate on a shortlist.
struct Entry<'a> {
    cost: f32,
    pick: usize,
    parts: Vec<PlacedBody<'a>>,
    /// The entry of the label before it on the cheapest way along a run.
    came_from: usize,
}

fn outline(parts: &[PlacedBody]) -> Octagon {
    parts.iter().map(|part| part.outline).reduce(Octagon::union).unwrap_or(Octagon::disc(-1e9))
}

impl<'a> Chooser<'a> {
    pub(crate) fn new(
        labels: &'a mut Labels,
        fixed: &'a [Body],
        at: &'a [Point],
        scale: f64,
        penalties: Penalties,
    ) -> Self {
        let Labels { labels, picks, label_runs } = labels;
        let fixed: Vec<PlacedBody> = fixed.iter().map(|body| body.placed(at, scale)).collect();
        let envelope = |label: &Label| {
            let parts = label.candidates.iter().flat_map(|candidate| &candidate.parts);
            let reach = parts.fold(Octagon::default(), |all, part| {
                all.union(part.shape + part.scaled * scale as f32)
            });
            reach.bounds() + at[label.request.station.node()].to_vec2()
        };
        let boxes: Vec<Rect> = labels
            .iter()
            .map(envelope)
            .chain(fixed.iter().map(|body| body.outline.bounds()))
            .collect();
        let count = labels.len();
        let (mut near_fixed, mut near_labels) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        near_pairs(&boxes, 1.2, |a, b| match b.checked_sub(count) {
            Some(body) if a < count => near_fixed[a].push(body),
            Some(_) => {}
            None => {
                near_labels[a].push(b);
                near_labels[b].push(a);
            }
        });
        let mut chooser = Self {
            settled: labels.iter().map(|label| vec![None; label.candidates.len()]).collect(),
            standing: vec![(Octagon::default(), Vec::new()); count],
            random: Rng::with_seed(penalties.seed),

            labels,
            label_runs,
            picks,
            at,
            scale,
            penalties,
            fixed,
            near_fixed,
            near_labels,
        };
        (0..count).for_each(|label| chooser.take(label, chooser.picks[label]));
        chooser
    }

    /// Chooses again for every label.
    pub(crate) fn improve(&mut self) {
        let mut steps: Vec<Vec<(usize, &Neighbours, bool)>> = vec![Vec::new(); self.labels.len()];
        for run in self.label_runs {
            if run.labels.iter().any(|&label| self.labels[label].candidates.len() > 1) {
                self.choose_run(run);
            }
            for (pair, step) in run.labels.windows(2).zip(&run.steps) {
                steps[pair[0]].push((pair[1], step, true));
                steps[pair[1]].push((pair[0], step, false));
            }
        }
        let labels = self.labels;
        for label in (0..labels.len()).filter(|&label| labels[label].candidates.len() > 1) {
            let station = self.labels[label].request.station;
            let is_sibling = |&&other: &&usize| self.labels[other].request.station == station;
            let siblings: Vec<usize> =
                self.near_labels[label].iter().filter(is_sibling).copied().collect();
            for &sibling in siblings.iter().filter(|&&sibling| sibling > label).take(MOST_PAIRS) {
                self.choose_pair([label, sibling], &steps);
            }
            let best = self.shortlist(label, &[], &steps[label], 0.0);
            self.take(label, best[0].1);
        }
    }

    /// How far each label intrudes on anything, at the worst.
    pub(crate) fn intrusions(&self) -> Vec<f32> {
        let worst = |label: usize| {
            let fixed = self.near_fixed[label].iter().map(|&body| &self.fixed[body]);
            let others = fixed
                .chain(self.near_labels[label].iter().flat_map(|&other| &self.standing[other].1));
            others
                .flat_map(|other| {
                    self.standing[label].1.iter().map(move |part| part.intrusion(other))
                })
                .fold(0.0, f32::max)
        };
        (0..self.labels.len()).map(worst).collect()
    }

    fn parts(&self, label: usize, pick: usize) -> impl Iterator<Item = PlacedBody<'a>> + use<'a> {
        let (labels, at, scale) = (self.labels, self.at, self.scale);
        labels[label].candidates[pick].parts.iter().map(move |part| part.placed(at, scale))
    }

    fn take(&mut self, label: usize, pick: usize) {
        let parts = self.parts(label, pick);
        let standing = &mut self.standing[label];
        standing.1.clear();
        standing.1.extend(parts);
        standing.0 = outline(&standing.1);
        self.picks[label] = pick;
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
            * (FIRST_TOUCH * depth + if depth < 1.0 { 0.5 * depth * depth } else { depth - 0.5 })
    }

    fn clash(&self, these: &[PlacedBody], those: &[PlacedBody]) -> f32 {
        these.iter().flat_map(|a| those.iter().map(|b| self.price(a, b))).sum()
    }

    fn settled_cost(&mut self, label: usize, pick: usize) -> f32 {
        if let Some(known) = self.settled[label][pick] {
            return known;
        }
        let mut cost =
            self.labels[label].candidates[pick].cost + self.penalties.noise * self.random.f32();
        for part in self.parts(label, pick) {
            cost += self.near_fixed[label]
                .iter()
                .map(|&body| self.price(&part, &self.fixed[body]))
                .sum::<f32>();
        }
        *self.settled[label][pick].insert(cost)
    }

    /// The best candidates within `leeway` of the very best, against all labels but `ignored`.
    fn shortlist(
        &mut self,
        label: usize,
        ignored: &[usize],
        steps: &[(usize, &Neighbours, bool)],
        leeway: f32,
    ) -> Vec<(f32, usize)> {
        let (candidates, now) = (&self.labels[label].candidates, self.picks[label]);
        let mut list: Vec<(f32, usize)> = Vec::with_capacity(candidates.len());
        let mut bar = f32::INFINITY;
        for pick in [now].into_iter().chain((0..candidates.len()).filter(|&pick| pick != now)) {
            if candidates[pick].cost > bar {
                break;
            }
            let mut cost = self.settled_cost(label, pick);
            for &(other, step, is_before) in steps {
                let (own, other) =
                    (&candidates[pick], &self.labels[other].candidates[self.picks[other]]);
                cost += self.penalties.consistency
                    * if is_before { step.cost(own, other) } else { step.cost(other, own) };
            }
            if cost > bar {
                continue;
            }
            for part in self.parts(label, pick) {
                for other in &self.near_labels[label] {
                    let (whole, parts) = &self.standing[*other];
                    if part.outline.gap_to(*whole) < WIDEST_CLEARANCE && !ignored.contains(other) {
                        cost += parts.iter().map(|other| self.price(&part, other)).sum::<f32>();
                    }
                }
            }
            bar = bar.min(cost + leeway);
            list.push((cost, pick));
        }
        list.sort_by(|a, b| a.0.total_cmp(&b.0));
        list.truncate(list.partition_point(|entry| entry.0 <= bar).max(1));
        list
    }

    fn entries(&self, label: usize, list: Vec<(f32, usize)>) -> Vec<Entry<'a>> {
        let entry = |(cost, pick)| Entry {
            cost,
            pick,
            parts: self.parts(label, pick).collect(),
            came_from: 0,
        };
        list.into_iter().map(entry).collect()
    }

    /// The cheapest way through a run's shortlists, unless it turns out dearer than the present one.
    fn choose_run(&mut self, run: &LabelRun) {
        let mut layers: Vec<Vec<Entry>> = Vec::with_capacity(run.labels.len());
        for place in 0..run.labels.len() {
            let mut layer = self.layer(run, place);
            if let Some(before) = layers.last() {
                layer.iter_mut().for_each(|entry| self.link(run, place, entry, before));
            }
            layers.push(layer);
        }
        let last = &layers[layers.len() - 1];
        let mut index =
            (0..last.len()).min_by(|&a, &b| last[a].cost.total_cmp(&last[b].cost)).unwrap_or(0);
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
    fn layer(&mut self, run: &LabelRun, place: usize) -> Vec<Entry<'a>> {
        // Next-but-one neighbours would hold a level run to the alternation that it has.
        let (label, span) = (run.labels[place], if self.penalties.noise > 0.0 { 2 } else { 1 });
        let ignored =
            &run.labels[place.saturating_sub(span)..(place + span + 1).min(run.labels.len())];
        // A stretch is tilted as a whole or not at all, so each of its names must offer both.
        let may_tilt =
            self.labels[label].candidates.iter().any(|candidate| candidate.pose.tilt().is_some());
        let mut list =
            self.shortlist(label, ignored, &[], if may_tilt { f32::INFINITY } else { LEEWAY });
        let mut taken: [[usize; 2]; 8] = [[0; 2]; 8];
        list.retain(|&(_, pick)| {
            let pose = self.labels[label].candidates[pick].pose;
            let taken = &mut taken[pose.side as usize][usize::from(pose.tilt().is_some())];
            *taken += 1;
            *taken <= SHORTLIST_A_SIDE
        });
        if list.iter().all(|entry| entry.1 != self.picks[label]) {
            list.push((list[0].0 + LEEWAY, self.picks[label]));
        }
        self.entries(label, list)
    }

    /// Adds to an entry the least cost of the run up to it.
    fn link(&self, run: &LabelRun, place: usize, entry: &mut Entry, before: &[Entry]) {
        let candidates = |place: usize| &self.labels[run.labels[place]].candidates;
        let mut least = f32::INFINITY;
        for (index, earlier) in before.iter().enumerate() {
            let between = run.steps[place - 1]
                .cost(&candidates(place - 1)[earlier.pick], &candidates(place)[entry.pick]);
            let mut total = earlier.cost + self.penalties.consistency * between;
            if total < least {
                total += self.clash(&entry.parts, &earlier.parts);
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
            let (whole, parts) = &self.standing[label];
            let near = self.near_labels[label]
                .iter()
                .filter(|&&other| whole.gap_to(self.standing[other].0) < WIDEST_CLEARANCE);
            let share = |other: usize| if run.labels.contains(&other) { 0.5 } else { 1.0 };
            cost += near
                .map(|&other| share(other) * self.clash(parts, &self.standing[other].1))
                .sum::<f32>();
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
    fn choose_pair(&mut self, pair: [usize; 2], steps: &[Vec<(usize, &Neighbours, bool)>]) {
        let [first, second] = pair.map(|label| {
            let list = self.shortlist(label, &pair, &steps[label], f32::INFINITY);
            self.entries(label, list)
        });
        let mut best: (f32, [usize; 2]) = (f32::INFINITY, pair.map(|label| self.picks[label]));
        for a in &first {
            for b in &second {
                if a.cost + b.cost >= best.0 {
                    break;
                }
                let cost = a.cost + b.cost + self.clash(&a.parts, &b.parts);
                if cost < best.0 {
                    best = (cost, [a.pick, b.pick]);
                }
            }
        }
        pair.into_iter().zip(best.1).for_each(|(label, pick)| self.take(label, pick));
    }
}
