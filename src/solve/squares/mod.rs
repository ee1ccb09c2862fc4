//! Sparse least squares in which a row may be one-sided, solved by Newton's method.
//!
//! The energy is the sum of `weight × shortfall² / 2` over the rows, plus one linear term.

mod mesh;
mod ordering;

use std::borrow::Cow;

use nalgebra::DVector;
use nalgebra_sparse::factorization::{CscCholesky, CscSymbolicCholesky};
use nalgebra_sparse::pattern::SparsityPattern;

pub(crate) use mesh::{Mesh, add_point, solve, want_point, want_vector};
use ordering::least_degree_first;

/// Holds still whatever no row speaks of, and keeps the matrix positive definite.
const RIDGE: f64 = 1e-3;
/// Beside very large weights the ridge is lost in rounding. The diagonal is then raised by each of
/// these shares in turn, which shortens the step and still leads downhill (Marquardt's damping).
const DAMPINGS: [f64; 4] = [0.0, 1e-12, 1e-8, 1e-4];

/// No step could be found, even with damping. The values are those of the last sound step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Breakdown;

#[derive(Clone, Copy, Debug)]
struct Equation {
    start: usize,
    end: usize,
    target: f64,
    weight: f64,
    one_sided: bool,
}

/// A problem under construction: add terms, then close them into a row.
#[derive(Debug, Default)]
pub(crate) struct Squares {
    terms: Vec<(usize, f64)>,
    rows: Vec<Equation>,
    open_from: usize,
    /// A constant force that lowers one variable.
    pressure: Option<(usize, f64)>,
}

/// Each variable's place in the factorisation. It stays good while the rows change a little.
#[derive(Clone, Debug, Default)]
pub(crate) struct EliminationOrder(Vec<usize>);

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
}

impl Squares {
    pub(crate) fn add(&mut self, variable: usize, factor: f64) {
        match self.terms[self.open_from..].iter_mut().find(|term| term.0 == variable) {
            Some(term) => term.1 += factor,
            None => self.terms.push((variable, factor)),
        }
    }

    /// Closes a row that wants its terms to sum to `target`.
    pub(crate) fn equal(&mut self, target: f64, weight: f64) {
        self.close(target, weight, false);
    }

    /// Closes a row that wants its terms to sum to `target` or more.
    pub(crate) fn at_least(&mut self, target: f64, weight: f64) {
        self.close(target, weight, true);
    }

    fn close(&mut self, target: f64, weight: f64, one_sided: bool) {
        let (start, mut end) = (self.open_from, self.open_from);
        for index in start..self.terms.len() {
            if self.terms[index].1.abs() > 1e-9 && weight > 0.0 {
                self.terms[end] = self.terms[index];
                end += 1;
            }
        }
        self.terms.truncate(end);
        self.open_from = end;
        if end > start {
            self.rows.push(Equation { start, end, target, weight, one_sided });
        }
    }

    pub(crate) fn press(&mut self, variable: usize, force: f64) {
        self.pressure = Some((variable, force));
    }

    fn terms_of(&self, row: &Equation) -> &[(usize, f64)] {
        &self.terms[row.start..row.end]
    }

    fn sums(&self, values: &[f64]) -> Vec<f64> {
        let sum = |row: &Equation| {
            self.terms_of(row).iter().map(|&(v, factor)| factor * values[v]).sum::<f64>()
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
        let mut normal = Normal::new(self, values.len(), ordering)?;
        let sums = self.sums(values).into_iter();
        let mut excess: Vec<f64> =
            sums.zip(&self.rows).map(|(sum, row)| sum - row.target).collect();
        for _ in 0..effort.steps {
            let step = normal.newton_step(&excess)?;
            let rates = self.sums(&step);
            let slope = self.pressure.map_or(0.0, |(variable, force)| force * step[variable]);
            let share = self.best_share(&excess, &rates, slope);
            let longest = step.iter().fold(0.0, |longest: f64, change| longest.max(change.abs()));
            if !(share * step.iter().sum::<f64>()).is_finite() {
                return Err(Breakdown);
            }
            values.iter_mut().zip(&step).for_each(|(value, change)| *value += share * change);
            excess.iter_mut().zip(&rates).for_each(|(excess, rate)| *excess += share * rate);
            if longest * share.max(0.2) < effort.tolerance {
                break;
            }
        }
        Ok(())
    }

    /// How much of a step to take. The energy's slope along it is piecewise linear and rising.
    fn best_share(&self, excess: &[f64], rates: &[f64], constant_slope: f64) -> f64 {
        let (mut low, mut high, mut share): (f64, f64, f64) = (0.0, 1.0, 1.0);
        for _ in 0..16 {
            let (mut slope, mut curvature) = (constant_slope, 1e-12);
            for ((row, excess), rate) in self.rows.iter().zip(excess).zip(rates) {
                let there = excess + share * rate;
                let weight = if !row.one_sided || there < 0.0 { row.weight } else { 0.0 };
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

/// The normal equations, with room for every row whether it is active or not.
struct Normal<'a> {
    problem: &'a Squares,
    place: &'a [usize],
    /// For each place, the rows that its variable is in, with its factor there.
    uses: Vec<Vec<(usize, f64)>>,
    pattern: SparsityPattern,
    factor: Option<CscCholesky<f64>>,
}

impl<'a> Normal<'a> {
    fn new(
        problem: &'a Squares,
        size: usize,
        ordering: &'a mut EliminationOrder,
    ) -> Result<Self, Breakdown> {
        if ordering.0.len() != size {
            let unordered: Vec<usize> = (0..size).collect();
            let pattern = Normal::placed(problem, &unordered)?.pattern;
            ordering.0 = least_degree_first((0..size).map(|v| pattern.lane(v).to_vec()).collect());
        }
        Self::placed(problem, &ordering.0)
    }

    fn placed(problem: &'a Squares, place: &'a [usize]) -> Result<Self, Breakdown> {
        let size = place.len();
        let mut counts: Vec<usize> = vec![0; size];
        problem.terms.iter().for_each(|term| counts[place[term.0]] += 1);
        let mut uses: Vec<Vec<(usize, f64)>> = counts.into_iter().map(Vec::with_capacity).collect();
        for (index, row) in problem.rows.iter().enumerate() {
            for &(variable, factor) in problem.terms_of(row) {
                uses[place[variable]].push((index, factor));
            }
        }
        let (mut starts, mut entries): (Vec<usize>, Vec<usize>) = (vec![0], Vec::new());
        let mut seen_in: Vec<usize> = vec![usize::MAX; size];
        for (column, rows) in uses.iter().enumerate() {
            let start = entries.len();
            let terms = rows.iter().flat_map(|&(row, _)| problem.terms_of(&problem.rows[row]));
            for entry in terms.map(|term| place[term.0]).chain([column]) {
                if std::mem::replace(&mut seen_in[entry], column) != column {
                    entries.push(entry);
                }
            }
            entries[start..].sort_unstable();
            starts.push(entries.len());
        }
        let pattern = SparsityPattern::try_from_offsets_and_indices(size, size, starts, entries)
            .map_err(|_| Breakdown)?;
        Ok(Self { problem, place, uses, pattern, factor: None })
    }

    fn newton_step(&mut self, excess: &[f64]) -> Result<Vec<f64>, Breakdown> {
        let (problem, size) = (self.problem, self.place.len());
        let mut entries: Vec<f64> = Vec::with_capacity(self.pattern.nnz());
        let mut downhill: DVector<f64> = DVector::zeros(size);
        let mut scattered: Vec<f64> = vec![0.0; size];
        for (column, rows) in self.uses.iter().enumerate() {
            scattered[column] = RIDGE;
            for &(index, factor) in rows {
                let row = &problem.rows[index];
                if !row.one_sided || excess[index] < 0.0 {
                    let weighted = row.weight * factor;
                    downhill[column] -= weighted * excess[index];
                    for &(other, factor) in problem.terms_of(row) {
                        scattered[self.place[other]] += weighted * factor;
                    }
                }
            }
            entries.extend(
                self.pattern.lane(column).iter().map(|&e| std::mem::take(&mut scattered[e])),
            );
        }
        if let Some((variable, force)) = problem.pressure {
            downhill[self.place[variable]] -= force;
        }
        self.factorised(&entries)?.solve_mut(&mut downhill);
        Ok(self.place.iter().map(|&place| downhill[place]).collect())
    }

    fn factorised(&mut self, entries: &[f64]) -> Result<&CscCholesky<f64>, Breakdown> {
        for damping in DAMPINGS {
            let mut entries = Cow::Borrowed(entries);
            if damping > 0.0 {
                let diagonal = self.pattern.entries().map(|(column, row)| column == row);
                for (entry, _) in entries.to_mut().iter_mut().zip(diagonal).filter(|entry| entry.1)
                {
                    *entry *= 1.0 + damping;
                }
            }
            let factor = match self.factor.take() {
                Some(mut factor) => factor.refactor(&entries).map(|()| factor),
                None => CscCholesky::factor_numerical(
                    CscSymbolicCholesky::factor(self.pattern.clone()),
                    &entries,
                ),
            };
            if let Ok(factor) = factor {
                return Ok(self.factor.insert(factor));
            }
        }
        Err(Breakdown)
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
