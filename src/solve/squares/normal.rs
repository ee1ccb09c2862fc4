//! The normal equations of a problem, and their Cholesky factor, both in nalgebra-sparse's types.
//!
//! The pattern has room for every row, whether it is active or not. So from one Newton step to the next it
//! stays, with its symbolic factorisation, and only the rows that have changed state are added or taken away.

use nalgebra::DVectorViewMut;
use nalgebra_sparse::factorization::{CscCholesky, CscSymbolicCholesky};
use nalgebra_sparse::{CscMatrix, SparseEntryMut};

use super::{Breakdown, Equation, Squares};
use crate::geometry::Lists;

/// Holds still whatever no row speaks of, and keeps the matrix positive definite.
pub(super) const RIDGE: f64 = 1e-3;
/// Beside very large weights the ridge would be lost in rounding, so the diagonal is also raised by this
/// share of the row weights on it (Marquardt's damping).
const DAMPING: f64 = 1e-12;
/// The variables are ordered again once factorising has become this many times the work that it was.
const MAX_WORK_GROWTH: f64 = 1.7;

/// Each variable's place in the factorisation. It stays good while the rows change a little.
#[derive(Clone, Debug, Default)]
pub(crate) struct EliminationOrder {
    place: Vec<usize>,
    /// What a factorisation took when the order was new.
    work: f64,
}

pub(super) struct Normal<'a> {
    problem: &'a Squares,
    place: &'a [usize],
    is_active: Vec<bool>,
    /// With its rows and columns in the order of elimination.
    matrix: CscMatrix<f64>,
    factor: CscCholesky<f64>,
}

/// The matrix of the active rows, with a zero wherever another row would add to it.
fn assemble(
    problem: &Squares,
    place: &[usize],
    is_active: &[bool],
) -> Result<CscMatrix<f64>, Breakdown> {
    let size = place.len();
    let terms: Vec<(usize, f64)> =
        problem.terms.iter().map(|&(variable, factor)| (place[variable], factor)).collect();
    let mut uses: Vec<(usize, (u32, u32, f64))> = Vec::with_capacity(terms.len());
    for (row, &is_active) in problem.rows.iter().zip(is_active) {
        let weight = if is_active { row.weight } else { 0.0 };
        let used =
            |&(column, factor): &(usize, f64)| (column, (row.start, row.end, weight * factor));
        uses.extend(terms[row.terms()].iter().map(used));
    }
    let uses = Lists::new(size, &uses);

    let (mut offsets, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    let (mut sums, mut seen_in) = (vec![0.0; size], vec![usize::MAX; size]);
    for column in 0..size {
        let first = rows.len();
        seen_in[column] = column;
        rows.push(column);
        for &(start, end, weighted) in &uses[column] {
            for &(row, factor) in &terms[start as usize..end as usize] {
                sums[row] += weighted * factor;
                if std::mem::replace(&mut seen_in[row], column) != column {
                    rows.push(row);
                }
            }
        }
        sums[column] += RIDGE + DAMPING * sums[column];
        rows[first..].sort_unstable();
        values.extend(rows[first..].iter().map(|&row| std::mem::take(&mut sums[row])));
        offsets.push(rows.len());
    }
    CscMatrix::try_from_csc_data(size, size, offsets, rows, values).map_err(|_| Breakdown)
}

/// The factor's pattern, and about how many operations it takes to fill.
fn analyse(matrix: &CscMatrix<f64>) -> (CscSymbolicCholesky, f64) {
    let symbolic = CscSymbolicCholesky::factor(matrix.pattern().clone());
    let columns = symbolic.l_pattern().major_offsets().windows(2);
    let work = columns.map(|column| ((column[1] - column[0]) as f64).powi(2)).sum();
    (symbolic, work)
}

impl EliminationOrder {
    /// The matrix in this order, and its factor's pattern. The order is made afresh if it no longer serves.
    fn apply(
        &mut self,
        problem: &Squares,
        size: usize,
        is_active: &[bool],
    ) -> Result<(CscMatrix<f64>, CscSymbolicCholesky), Breakdown> {
        let is_new = self.place.len() != size;
        if is_new {
            self.place = (0..size).collect();
        }
        let matrix = assemble(problem, &self.place, is_active)?;
        if let Some((symbolic, work)) = (!is_new).then(|| analyse(&matrix))
            && work <= MAX_WORK_GROWTH * self.work
        {
            return Ok((matrix, symbolic));
        }
        let (columns, rows) = (matrix.col_offsets(), matrix.row_indices());
        let (_, better, _) =
            amd::order(size, columns, rows, &amd::Control::default()).map_err(|_| Breakdown)?;
        self.place.iter_mut().for_each(|place| *place = better[*place]);
        let matrix = assemble(problem, &self.place, is_active)?;
        let (symbolic, work) = analyse(&matrix);
        self.work = work;
        Ok((matrix, symbolic))
    }
}

impl<'a> Normal<'a> {
    /// For rows that exceed their targets by `excess`.
    pub(super) fn new(
        problem: &'a Squares,
        size: usize,
        ordering: &'a mut EliminationOrder,
        excess: &[f64],
    ) -> Result<Self, Breakdown> {
        let is_active: Vec<bool> =
            problem.rows.iter().zip(excess).map(|(row, &excess)| row.is_active(excess)).collect();
        let (matrix, symbolic) = ordering.apply(problem, size, &is_active)?;
        let factor =
            CscCholesky::factor_numerical(symbolic, matrix.values()).map_err(|_| Breakdown)?;
        Ok(Self { problem, place: &ordering.place, is_active, matrix, factor })
    }

    /// Brings in the rows that have become active and takes out the others. Says if there were any.
    pub(super) fn update(&mut self, excess: &[f64]) -> Result<bool, Breakdown> {
        let mut has_changed = false;
        for (index, (row, &excess)) in self.problem.rows.iter().zip(excess).enumerate() {
            let is_active = row.is_active(excess);
            if std::mem::replace(&mut self.is_active[index], is_active) != is_active {
                self.add(row, if is_active { row.weight } else { -row.weight });
                has_changed = true;
            }
        }
        if has_changed {
            self.factor.refactor(self.matrix.values()).map_err(|_| Breakdown)?;
        }
        Ok(has_changed)
    }

    fn add(&mut self, row: &Equation, weight: f64) {
        let terms = &self.problem.terms[row.terms()];
        for &(a, first) in terms {
            let mut column = self.matrix.col_mut(self.place[a]);
            for &(b, second) in terms {
                if let Some(SparseEntryMut::NonZero(entry)) = column.get_entry_mut(self.place[b]) {
                    *entry += weight * first * second * if a == b { 1.0 + DAMPING } else { 1.0 };
                }
            }
        }
    }

    pub(super) fn newton_step(&self, excess: &[f64]) -> Vec<f64> {
        let size = self.place.len();
        let mut step: Vec<f64> = vec![0.0; size];
        for (row, &excess) in self.problem.rows.iter().zip(excess) {
            if row.is_active(excess) {
                for &(variable, factor) in &self.problem.terms[row.terms()] {
                    step[self.place[variable]] -= row.weight * excess * factor;
                }
            }
        }
        if let Some((variable, force)) = self.problem.pressure {
            step[self.place[variable]] -= force;
        }
        self.factor.solve_mut(&mut DVectorViewMut::from_slice(&mut step, size));
        self.place.iter().map(|&place| step[place]).collect()
    }
}
