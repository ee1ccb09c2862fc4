//! Local search for a [`Problem`].
//!
//! A sweep solves each chain by dynamic programming with all other labels held. Then each label takes its
//! cheapest candidate, or ejects one or two others from a cheaper one if they lose less than it gains.

use std::cell::Cell;

use fastrand::Rng;

use super::problem::{Choice, Problem};
use crate::geometry::Octagon;

/// A search ends after this many sweeps, or this many comparisons of two candidates.
const MAX_SWEEPS: usize = 8;
const MAX_WORK: usize = 50_000_000;
/// More would free a label from a tighter spot, at a cost that multiplies.
const MAX_EJECTED: usize = 2;
/// How many ejections a label tries in a sweep, and how many of the same labels, whose outcomes are much alike.
const MAX_EJECTIONS: usize = 40;
const MAX_REPEATS: usize = 4;
/// A smaller gain may be rounding.
const LEAST_GAIN: f32 = 0.01;

pub(crate) struct Search<'a, P> {
    problem: &'a P,
    /// For each label, the candidate that it has, and its outline.
    picks: Vec<usize>,
    outlines: Vec<Octagon>,
    /// The label after each in its chain.
    next: Vec<Option<usize>>,
    /// What each candidate costs alone among the obstacles, as far as that has been asked.
    prices: Vec<Vec<Option<f32>>>,
    noise: f32,
    random: Rng,
    work: Cell<usize>,
}

/// A candidate in the dynamic programme.
#[derive(Clone, Copy)]
struct Node {
    choice: Choice,
    family: usize,
    outline: Octagon,
    /// Of the cheapest way along the chain up to it.
    cost: f32,
    /// The node before it on that way.
    parent: usize,
}

/// Changes that may yet be taken back.
#[derive(Default)]
struct Trial {
    replaced: Vec<Choice>,
    gain: f32,
}

impl<'a, P: Problem> Search<'a, P> {
    /// Starts with each label at one of its candidates.
    pub(crate) fn new(problem: &'a P, picks: Vec<usize>) -> Self {
        let mut next: Vec<Option<usize>> = vec![None; picks.len()];
        for label in 0..picks.len() {
            if let Some(previous) = problem.previous(label) {
                next[previous] = Some(label);
            }
        }
        let outline = |(label, &candidate)| problem.outline(Choice { label, candidate });
        Self {
            problem,
            outlines: picks.iter().enumerate().map(outline).collect(),
            next,
            prices: vec![Vec::new(); picks.len()],
            picks,
            noise: 0.0,
            random: Rng::with_seed(0),
            work: Cell::new(0),
        }
    }

    /// Adds up to `noise` to each price and takes bolder steps, so that a later search starts elsewhere.
    pub(crate) fn with_noise(self, noise: f32, seed: u64) -> Self {
        Self { noise, random: Rng::with_seed(seed), ..self }
    }

    /// Each label's candidate, once no sweep finds better.
    pub(crate) fn solve(self) -> Vec<usize> {
        self.sweeps(MAX_SWEEPS)
    }

    /// Each label's candidate after at most this many sweeps.
    pub(crate) fn sweeps(mut self, count: usize) -> Vec<usize> {
        let has_choice = |label: &usize| self.problem.candidates(*label) > 1;
        let free: Vec<usize> = (0..self.picks.len()).filter(has_choice).collect();
        let chains: Vec<Vec<usize>> = (0..self.picks.len())
            .filter(|&label| self.problem.previous(label).is_none() && self.next[label].is_some())
            .map(|first| std::iter::successors(Some(first), |&label| self.next[label]).collect())
            .filter(|chain: &Vec<usize>| chain.iter().any(has_choice))
            .collect();
        for _ in 0..count {
            let before = self.picks.clone();
            chains.iter().for_each(|chain| self.solve_chain(chain));
            for &label in &free {
                if self.work.get() < MAX_WORK {
                    let cheapest = self.cheapest(label, &[]);
                    self.take(cheapest);
                }
            }
            free.iter().for_each(|&label| self.eject_for(label));
            if self.picks == before {
                break;
            }
        }
        self.picks
    }

    fn present(&self, label: usize) -> Choice {
        Choice { label, candidate: self.picks[label] }
    }

    /// The present one comes first, so that it wins a tie, and then the rest by their base price.
    fn choices(&self, label: usize) -> impl Iterator<Item = Choice> + use<P> {
        let present = self.picks[label];
        let others = (0..self.problem.candidates(label)).filter(move |&other| other != present);
        [present].into_iter().chain(others).map(move |candidate| Choice { label, candidate })
    }

    fn take(&mut self, choice: Choice) {
        if std::mem::replace(&mut self.picks[choice.label], choice.candidate) != choice.candidate {
            self.outlines[choice.label] = self.problem.outline(choice);
        }
    }

    fn own_price(&mut self, choice: Choice) -> f32 {
        let known = &mut self.prices[choice.label];
        if known.len() <= choice.candidate {
            known.resize(2 * choice.candidate + 32, None);
        }
        *known[choice.candidate].get_or_insert_with(|| {
            self.problem.base_price(choice)
                + self.problem.obstacle_price(choice)
                + self.noise * self.random.f32()
        })
    }

    fn links(&self, choice: Choice) -> f32 {
        let before = self.problem.previous(choice.label).map(|label| self.present(label));
        let after = self.next[choice.label].map(|label| self.present(label));
        before.map_or(0.0, |before| self.problem.link(before, choice))
            + after.map_or(0.0, |after| self.problem.link(choice, after))
    }

    /// The labels that are in a candidate's way, but for the `ignored`, and what each costs it.
    fn conflicts(&self, choice: Choice, ignored: &[usize]) -> impl Iterator<Item = (usize, f32)> {
        let (outline, neighbours) =
            (self.problem.outline(choice), self.problem.neighbours(choice.label));
        self.work.set(self.work.get() + neighbours.size_hint().1.unwrap_or(1));
        neighbours
            .filter(move |other| {
                outline.gap_to(self.outlines[*other]) < 0.0 && !ignored.contains(other)
            })
            .map(move |other| (other, self.problem.conflict(choice, self.present(other))))
            .filter(|&(_, price)| price > 0.0)
    }

    /// What a candidate costs among all labels but the `ignored`, without its links, if that is below `bar`.
    fn cost_below(&mut self, choice: Choice, ignored: &[usize], bar: f32) -> Option<f32> {
        let below = |cost: f32| (cost < bar).then_some(cost);
        below(self.problem.base_price(choice))?;
        let own = below(self.own_price(choice))?;
        self.conflicts(choice, ignored).try_fold(own, |cost, (_, price)| below(cost + price))
    }

    /// Its share of the whole sum.
    fn cost(&mut self, choice: Choice) -> f32 {
        self.links(choice) + self.cost_below(choice, &[], f32::INFINITY).unwrap_or(f32::INFINITY)
    }

    fn cheapest(&mut self, label: usize, ignored: &[usize]) -> Choice {
        let (mut best, mut least) = (self.present(label), f32::INFINITY);
        for choice in self.choices(label) {
            if self.problem.base_price(choice) >= least {
                break;
            }
            let links = self.links(choice);
            if let Some(cost) = self.cost_below(choice, ignored, least - links) {
                (best, least) = (choice, cost + links);
            }
        }
        best
    }

    fn try_choice(&mut self, trial: &mut Trial, choice: Choice) {
        let present = self.present(choice.label);
        if choice != present {
            trial.gain += self.cost(present) - self.cost(choice);
            trial.replaced.push(present);
            self.take(choice);
        }
    }

    /// Takes a trial back unless it has gained. Says if it stands.
    fn conclude(&mut self, trial: Trial) -> bool {
        let has_gained = trial.gain > LEAST_GAIN;
        if !has_gained {
            trial.replaced.into_iter().for_each(|choice| self.take(choice));
        }
        has_gained
    }

    fn solve_chain(&mut self, chain: &[usize]) {
        let is_bold = self.noise > 0.0;
        // The labels next but one would hold an alternating chain to the pattern that it has.
        let span = if is_bold { 2 } else { 1 };
        let mut layers: Vec<Vec<Node>> = Vec::with_capacity(chain.len());
        for (place, &label) in chain.iter().enumerate() {
            let ignored = &chain[place.saturating_sub(span)..chain.len().min(place + span + 1)];
            let mut layer = self.cheapest_of_each_family(label, ignored);
            if let Some(before) = layers.last() {
                layer.iter_mut().for_each(|node| self.connect(node, before));
            }
            layer.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            layers.push(layer);
        }
        // The programme does not see what two labels farther apart cost each other, so its answer is a trial.
        let (mut trial, mut index) = (Trial::default(), 0);
        for layer in layers.iter().rev() {
            let Some(node) = layer.get(index) else { break };
            if is_bold {
                self.take(node.choice)
            } else {
                self.try_choice(&mut trial, node.choice)
            }
            index = node.parent;
        }
        self.conclude(trial);
    }

    fn cheapest_of_each_family(&mut self, label: usize, ignored: &[usize]) -> Vec<Node> {
        let mut nodes: Vec<Node> = Vec::with_capacity(self.problem.candidates(label));
        for choice in self.choices(label) {
            let family = self.problem.family(choice);
            let rival = nodes.iter().position(|node| node.family == family);
            let bar = rival.map_or(f32::INFINITY, |rival| nodes[rival].cost);
            if let Some(cost) = self.cost_below(choice, ignored, bar) {
                let outline = self.problem.outline(choice);
                let node = Node { choice, family, outline, cost, parent: 0 };
                match rival {
                    Some(rival) => nodes[rival] = node,
                    None => nodes.push(node),
                }
            }
        }
        nodes
    }

    /// Adds to a node the least cost of the chain up to it. Those `before` come cheapest first.
    fn connect(&self, node: &mut Node, before: &[Node]) {
        let mut least = f32::INFINITY;
        for (index, parent) in before.iter().enumerate() {
            if parent.cost >= least {
                break;
            }
            let mut cost = parent.cost + self.problem.link(parent.choice, node.choice);
            if cost < least && node.outline.gap_to(parent.outline) < 0.0 {
                cost += self.problem.conflict(node.choice, parent.choice);
            }
            if cost < least {
                (least, node.parent) = (cost, index);
            }
        }
        node.cost += least;
    }

    /// Gives a label the first candidate that is worth sending others away for.
    fn eject_for(&mut self, label: usize) {
        let problem = self.problem;
        let may_eject =
            |&other: &usize| problem.may_eject(label, other) && problem.candidates(other) > 1;
        if self.work.get() > MAX_WORK || !problem.neighbours(label).any(|other| may_eject(&other)) {
            return;
        }
        let bar = self.cost(self.present(label)) - LEAST_GAIN;
        let mut tried: Vec<Vec<usize>> = Vec::new();
        for choice in self.choices(label).skip(1) {
            if problem.base_price(choice) >= bar || tried.len() == MAX_EJECTIONS {
                break;
            }
            if self.links(choice) + self.own_price(choice) >= bar {
                continue;
            }
            let in_the_way = self.conflicts(choice, &[]).map(|(other, _)| other);
            let ejected: Vec<usize> = in_the_way.filter(may_eject).take(MAX_EJECTED + 1).collect();
            let repeats = tried.iter().filter(|&others| *others == ejected).count();
            if !(1..=MAX_EJECTED).contains(&ejected.len()) || repeats == MAX_REPEATS {
                continue;
            }
            let mut trial = Trial::default();
            self.try_choice(&mut trial, choice);
            for (place, &other) in ejected.iter().enumerate() {
                let refuge = self.cheapest(other, &ejected[place + 1..]);
                self.try_choice(&mut trial, refuge);
            }
            if self.conclude(trial) {
                break;
            }
            tried.push(ejected);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each candidate is a numbered seat and its price. No two labels may share a seat.
    struct Seats {
        labels: Vec<Vec<(i32, f32)>>,
        /// Whether they form a chain, in which odd and even seats should alternate.
        is_chain: bool,
    }

    impl Seats {
        fn seat(&self, choice: Choice) -> i32 {
            self.labels[choice.label][choice.candidate].0
        }
    }

    impl Problem for Seats {
        fn labels(&self) -> usize {
            self.labels.len()
        }

        fn candidates(&self, label: usize) -> usize {
            self.labels[label].len()
        }

        fn base_price(&self, choice: Choice) -> f32 {
            self.labels[choice.label][choice.candidate].1
        }

        fn outline(&self, _: Choice) -> Octagon {
            Octagon::disc(1.0)
        }

        fn conflict(&self, a: Choice, b: Choice) -> f32 {
            100.0 * f32::from(self.seat(a) == self.seat(b))
        }

        fn previous(&self, label: usize) -> Option<usize> {
            label.checked_sub(1).filter(|_| self.is_chain)
        }

        fn link(&self, a: Choice, b: Choice) -> f32 {
            10.0 * f32::from(self.seat(a) % 2 == self.seat(b) % 2)
        }
    }

    #[test]
    fn a_label_ejects_another_only_if_that_loses_less_than_it_gains() {
        for (loss, picks) in [(2.0, [0, 1]), (6.0, [1, 0])] {
            let labels = vec![vec![(0, 0.0), (1, 5.0)], vec![(0, 0.0), (2, loss)]];
            assert_eq!(Search::new(&Seats { labels, is_chain: false }, vec![1, 0]).solve(), picks);
        }
    }

    #[test]
    fn a_whole_chain_changes_its_pattern_at_once() {
        let seats =
            |label: i32| vec![(2 * label + label % 2, 0.0), (2 * label + 1 - label % 2, 1.0)];
        let chain = Seats { labels: (0..6).map(seats).collect(), is_chain: true };
        assert_eq!(Search::new(&chain, vec![1; 6]).sweeps(1), [0; 6]);
    }

    #[test]
    fn a_label_with_one_candidate_is_given_way_to() {
        let labels = vec![vec![(0, 0.0), (1, 50.0)], vec![(0, 0.0)]];
        assert_eq!(Search::new(&Seats { labels, is_chain: false }, vec![0, 0]).solve(), [1, 0]);
    }
}
