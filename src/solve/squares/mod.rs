//! Sparse least squares in which a row may be one-sided, solved by Newton's method.
//!
//! The energy is the sum of `weight × shortfall² / 2` over the rows, plus one linear term.

mod embedding;
mod mesh;
mod normal;

use std::ops::Range;

pub(crate) use embedding::Embedding;
pub(crate) use mesh::{
    MAX_LOOKS_AHEAD, Mesh, add_point, solve, sound_step, want_point, want_vector,
};
pub(crate) use normal::EliminationOrder;
use normal::{Normal, RIDGE};

/// No step could be found. The values are those of the last sound step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Breakdown;

#[derive(Clone, Copy, Debug)]
struct Equation {
    start: u32,
    end: u32,
    target: f64,
    weight: f64,
    /// It acts while it exceeds its target by less than this: by nothing if it is one-sided.
    acts_below: f64,
}

impl Equation {
    fn terms(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn is_active(&self, excess: f64) -> bool {
        excess < self.acts_below
    }
}

/// A problem under construction: add terms, then close them into a row.
#[derive(Debug, Default)]
pub(crate) struct Squares {
    terms: Vec<(usize, f64)>,
    rows: Vec<Equation>,
    open_from: usize,
    /// Where the terms of the row before the open one start.
    last_from: usize,
    /// A constant force that lowers one variable.
    pressure: Option<(usize, f64)>,
}

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    pub(crate) steps: usize,
    /// A step that moves no variable by this much is the last.
    pub(crate) tolerance: f64,
}

impl Effort {
    /// Enough for a problem with no one-sided rows.
    pub(crate) const LINEAR: Self = Self { steps: 2, tolerance: 1e-3 };
    /// Enough for a step that more will follow.
    pub(crate) const ROUGH: Self = Self { steps: 4, tolerance: 0.03 };
    /// Enough for the one-sided rows to settle.
    pub(crate) const THOROUGH: Self = Self { steps: 25, tolerance: 4e-3 };
}

impl Squares {
    pub(crate) fn add(&mut self, variable: usize, factor: f64) {
        match self.terms[self.open_from..].iter_mut().find(|term| term.0 == variable) {
            Some(term) => term.1 += factor,
            None => self.terms.push((variable, factor)),
        }
    }

    /// Opens a row with the terms of the last, times `factor`.
    pub(crate) fn again(&mut self, factor: f64) {
        self.terms.extend_from_within(self.last_from..self.open_from);
        self.terms[self.open_from..].iter_mut().for_each(|term| term.1 *= factor);
    }

    /// Closes a row that wants its terms to sum to `target`.
    pub(crate) fn equal(&mut self, target: f64, weight: f64) {
        self.close(target, weight, f64::INFINITY);
    }

    /// Closes a row that wants its terms to sum to `target` or more.
    pub(crate) fn at_least(&mut self, target: f64, weight: f64) {
        self.close(target, weight, 0.0);
    }

    fn close(&mut self, target: f64, weight: f64, acts_below: f64) {
        let (start, mut end) = (self.open_from, self.open_from);
        for index in start..self.terms.len() {
            if self.terms[index].1.abs() > 1e-9 {
                self.terms[end] = self.terms[index];
                end += 1;
            }
        }
        self.terms.truncate(end);
        (self.last_from, self.open_from) = (start, end);
        if end > start && weight > 0.0 {
            self.rows.push(Equation {
                start: start as u32,
                end: end as u32,
                target,
                weight,
                acts_below,
            });
        }
    }

    pub(crate) fn press(&mut self, variable: usize, force: f64) {
        self.pressure = Some((variable, force));
    }

    fn sums(&self, values: &[f64]) -> Vec<f64> {
        let sum = |row: &Equation| {
            self.terms[row.terms()].iter().map(|&(v, factor)| factor * values[v]).sum::<f64>()
        };
        self.rows.iter().map(sum).collect()
    }

    /// Moves `values` towards the least energy.
    pub(crate) fn minimise(
        &self,
        values: &mut [f64],
        ordering: &mut EliminationOrder,
        effort: Effort,
    ) -> Result<(), Breakdown> {
        let sums = self.sums(values).into_iter();
        let mut excess: Vec<f64> =
            sums.zip(&self.rows).map(|(sum, row)| sum - row.target).collect();
        if !excess.iter().sum::<f64>().is_finite() {
            return Err(Breakdown);
        }
        let mut normal = Normal::new(self, values.len(), ordering, &excess)?;
        for steps_left in (0..effort.steps).rev() {
            let step = normal.newton_step(&excess);
            let rates = self.sums(&step);
            let slope = self.pressure.map_or(0.0, |(variable, force)| force * step[variable]);
            let share = self.best_share(&excess, &rates, slope);
            let longest = step.iter().fold(0.0, |longest: f64, change| longest.max(change.abs()));
            if !(share * step.iter().sum::<f64>()).is_finite() {
                return Err(Breakdown);
            }
            values.iter_mut().zip(&step).for_each(|(value, change)| *value += share * change);
            excess.iter_mut().zip(&rates).for_each(|(excess, rate)| *excess += share * rate);
            if steps_left == 0 || longest * share.max(0.2) < effort.tolerance {
                break;
            }
            // With the same rows active, a whole step has led to the least energy, but for the ridge.
            if !normal.update(&excess)? && share == 1.0 && longest * RIDGE < effort.tolerance {
                break;
            }
        }
        Ok(())
    }

    /// How much of a step to take. The energy's slope along it is piecewise linear and rising.
    fn best_share(&self, excess: &[f64], rates: &[f64], constant_slope: f64) -> f64 {
        // Most rows are active all the way or not at all, and need adding up only once.
        let (mut steady_slope, mut steady_curvature) = (constant_slope, 1e-12);
        let mut switching: Vec<[f64; 3]> = Vec::new();
        for ((row, &excess), &rate) in self.rows.iter().zip(excess).zip(rates) {
            let (at_first, at_last) = (row.is_active(excess), row.is_active(excess + rate));
            let weighted = row.weight * rate * f64::from(u8::from(at_first & at_last));
            steady_slope += weighted * excess;
            steady_curvature += weighted * rate;
            if at_first != at_last {
                switching.push([excess, rate, row.weight]);
            }
        }
        let (mut low, mut high, mut share): (f64, f64, f64) = (0.0, 1.0, 1.0);
        for _ in 0..16 {
            let (mut slope, mut curvature) =
                (steady_slope + share * steady_curvature, steady_curvature);
            for &[excess, rate, weight] in &switching {
                let there = excess + share * rate;
                let weight = if there < 0.0 { weight } else { 0.0 };
                slope += weight * there * rate;
                curvature += weight * rate * rate;
            }
            *(if slope > 0.0 { &mut high } else { &mut low }) = share;
            let next = share - slope / curvature;
            if (next - share).abs() < 1e-3 * share || low >= high {
                break;
            }
            share = if low < next && next < high { next } else { 0.5 * (low + high) };
        }
        share
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_one_sided_row_acts_only_when_it_falls_short() {
        for (least, expected) in [(0.0, 1.0), (3.0, 2.5)] {
            let mut problem = Squares::default();
            problem.add(0, 1.0);
            problem.equal(1.0, 1.0);
            problem.add(0, 1.0);
            problem.at_least(least, 3.0);
            let mut values = [-7.0, 4.0];
            problem
                .minimise(
                    &mut values,
                    &mut EliminationOrder::default(),
                    Effort { steps: 9, tolerance: 1e-9 },
                )
                .unwrap();
            assert!((values[0] - expected).abs() < 1e-4, "{values:?}");
            assert_eq!(values[1], 4.0);
        }
    }

    #[test]
    fn random_problems_end_where_no_force_is_left() {
        // One order serves them all, and so goes stale.
        let (size, mut ordering) = (40, EliminationOrder::default());
        for seed in 0..50 {
            let (mut random, mut problem) = (fastrand::Rng::with_seed(seed), Squares::default());
            for variable in 0..size {
                problem.add(variable, 1.0);
                problem.equal(random.f64(), 1.0);
            }
            for _ in 0..random.usize(..120) {
                (0..3).for_each(|_| problem.add(random.usize(..size), random.f64() - 0.5));
                problem.at_least(random.f64() - 0.5, 100.0 * random.f64());
            }
            let mut values = vec![0.0; size];
            problem
                .minimise(&mut values, &mut ordering, Effort { steps: 60, tolerance: 1e-9 })
                .unwrap();
            let mut forces = vec![0.0; size];
            for (row, sum) in problem.rows.iter().zip(problem.sums(&values)) {
                let pull = if row.is_active(sum - row.target) {
                    row.weight * (sum - row.target)
                } else {
                    0.0
                };
                problem.terms[row.terms()].iter().for_each(|term| forces[term.0] += pull * term.1);
            }
            assert!(forces.iter().all(|force| force.abs() < 1e-5), "seed {seed}: {forces:?}");
        }
    }

    fn apart(distance: f64, weight: f64) -> (Result<(), Breakdown>, [f64; 2]) {
        let (mut problem, mut values) = (Squares::default(), [0.0; 2]);
        problem.add(0, 1.0);
        problem.add(1, -1.0);
        problem.equal(distance, weight);
        (problem.minimise(&mut values, &mut EliminationOrder::default(), Effort::LINEAR), values)
    }

    #[test]
    fn a_matrix_that_rounding_makes_singular_is_damped_and_solved() {
        let (result, [a, b]) = apart(3.0, 2f64.powi(60));
        assert!(result.is_ok() && (a - b - 3.0).abs() < 1e-6, "{a} {b}");
    }

    #[test]
    fn numbers_that_break_down_are_an_error_and_change_nothing() {
        assert_eq!(apart(f64::NAN, 1.0), (Err(Breakdown), [0.0; 2]));
    }
}
