//! Sparse least squares in which a row may be one-sided, solved by Newton's method.
//!
//! The energy is the sum of `weight × shortfall² / 2` over the rows, plus one linear term.

mod mesh;
mod ordering;

use nalgebra::DVector;
use nalgebra_sparse::factorization::{CscCholesky, CscSymbolicCholesky};
use nalgebra_sparse::pattern::SparsityPattern;

pub(crate) use mesh::{Mesh, add_point, solve, want_point, want_vector};
use ordering::least_degree_first;

/// Holds still whatever no row speaks of, and keeps the matrix positive definite.
const RIDGE: f64 = 1e-3;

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

    /// Moves `values` towards the least energy. If the numbers break down, they stay as they are.
    pub(crate) fn minimise(
        &self,
        values: &mut [f64],
        ordering: &mut EliminationOrder,
        effort: Effort,
    ) {
        let Some(mut normal) = Normal::new(self, values.len(), ordering) else { return };
        let sums = self.sums(values).into_iter();
        let mut excess: Vec<f64> =
            sums.zip(&self.rows).map(|(sum, row)| sum - row.target).collect();
        for _ in 0..effort.steps {
            let Some(step) = normal.newton_step(&excess) else { return };
            let rates = self.sums(&step);
            let slope = self.pressure.map_or(0.0, |(variable, force)| force * step[variable]);
            let share = self.best_share(&excess, &rates, slope);
            let longest = step.iter().fold(0.0, |longest: f64, change| longest.max(change.abs()));
            if !(share * step.iter().sum::<f64>()).is_finite() {
                return;
            }
            values.iter_mut().zip(&step).for_each(|(value, change)| *value += share * change);
            excess.iter_mut().zip(&rates).for_each(|(excess, rate)| *excess += share * rate);
            if longest * share.max(0.2) < effort.tolerance {
                return;
            }
        }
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
    fn new(problem: &'a Squares, size: usize, ordering: &'a mut EliminationOrder) -> Option<Self> {
        if ordering.0.len() != size {
            let unordered: Vec<usize> = (0..size).collect();
            let pattern = Normal::placed(problem, &unordered)?.pattern;
            ordering.0 = least_degree_first((0..size).map(|v| pattern.lane(v).to_vec()).collect());
        }
        Self::placed(problem, &ordering.0)
    }

    fn placed(problem: &'a Squares, place: &'a [usize]) -> Option<Self> {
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
        let pattern =
            SparsityPattern::try_from_offsets_and_indices(size, size, starts, entries).ok()?;
        Some(Self { problem, place, uses, pattern, factor: None })
    }

    fn newton_step(&mut self, excess: &[f64]) -> Option<Vec<f64>> {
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
        if let Some(factor) = &mut self.factor {
            factor.refactor(&entries).ok()?;
        } else {
            let symbolic = CscSymbolicCholesky::factor(self.pattern.clone());
            self.factor = CscCholesky::factor_numerical(symbolic, &entries).ok();
        }
        self.factor.as_ref()?.solve_mut(&mut downhill);
        Some(self.place.iter().map(|&place| downhill[place]).collect())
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
            problem.minimise(
                &mut values,
                &mut EliminationOrder::default(),
                Effort { steps: 9, tolerance: 1e-9 },
            );
            assert!((values[0] - expected).abs() < 1e-4, "{values:?}");
            assert_eq!(values[1], 4.0);
        }
    }
}
