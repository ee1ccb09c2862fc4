//! The normal equations of a problem, and their factors L·D·Lᵀ.
//!
//! There is room for every row, whether it is active or not. So from one Newton step to the next
//! the pattern stays, and only the rows that have come into play or left it are added or taken away.

use nalgebra_sparse::factorization::CscSymbolicCholesky;
use nalgebra_sparse::pattern::SparsityPattern;

use super::ordering::least_degree_first;
use super::{Breakdown, Equation, Squares};

/// Holds still whatever no row speaks of, and keeps the matrix positive definite.
pub(super) const RIDGE: f64 = 1e-3;
/// Beside very large weights the ridge is lost in rounding. The diagonal is then raised by each of
/// these shares in turn, which shortens the step and still leads downhill (Marquardt's damping).
const DAMPINGS: [f64; 4] = [0.0, 1e-12, 1e-8, 1e-4];
/// The variables are ordered again once factorising has become this many times the work that it was.
const STALE: f64 = 1.7;
const NONE: u32 = u32::MAX;

/// Each variable's place in the factorisation. It stays good while the rows change a little.
#[derive(Clone, Debug, Default)]
pub(crate) struct EliminationOrder {
    place: Vec<usize>,
    /// What a factorisation took when the order was new.
    work: f64,
}

/// The problem's terms by their variables' places.
struct Placed {
    /// In the problem's rows, each of which is sorted.
    terms: Vec<(u32, f64)>,
    /// For each place in turn, the rows that its variable is in, and its term there.
    uses: Vec<(u32, u32)>,
    starts: Vec<usize>,
}

pub(super) struct Normal<'a> {
    problem: &'a Squares,
    place: &'a [usize],
    terms: Vec<(u32, f64)>,
    is_active: Vec<bool>,
    /// The lower triangle by columns, with room for the factor's fill. Each starts with its diagonal.
    pattern: SparsityPattern,
    matrix: Vec<f64>,
    /// L times D, and so with D on its diagonal.
    factor: Vec<f64>,
}

impl Placed {
    fn new(problem: &Squares, place: &[usize]) -> Self {
        let mut terms: Vec<(u32, f64)> = problem
            .terms
            .iter()
            .map(|&(variable, factor)| (place[variable] as u32, factor))
            .collect();
        let mut starts: Vec<usize> = vec![0; place.len() + 1];
        problem
            .rows
            .iter()
            .flat_map(|row| &terms[row.terms()])
            .for_each(|term| starts[term.0 as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut uses: Vec<(u32, u32)> = vec![(0, 0); total];
        for (index, row) in problem.rows.iter().enumerate().rev() {
            terms[row.terms()].sort_unstable_by_key(|term| term.0);
            for term in row.terms() {
                let start = &mut starts[terms[term].0 as usize];
                *start -= 1;
                uses[*start] = (index as u32, term as u32);
            }
        }
        Self { terms, uses, starts }
    }

    fn uses(&self, column: usize) -> &[(u32, u32)] {
        &self.uses[self.starts[column]..self.starts[column + 1]]
    }

    /// The upper triangle of the matrix.
    fn upper(&self, problem: &Squares) -> Result<SparsityPattern, Breakdown> {
        let size = self.starts.len() - 1;
        let (mut starts, mut entries): (Vec<usize>, Vec<usize>) = (vec![0], Vec::new());
        let mut seen_in: Vec<usize> = vec![usize::MAX; size];
        for column in 0..size {
            let start = entries.len();
            for &(row, own) in self.uses(column) {
                for term in &self.terms[problem.rows[row as usize].terms().start..own as usize] {
                    if std::mem::replace(&mut seen_in[term.0 as usize], column) != column {
                        entries.push(term.0 as usize);
                    }
                }
            }
            entries[start..].sort_unstable();
            entries.push(column);
            starts.push(entries.len());
        }
        SparsityPattern::try_from_offsets_and_indices(size, size, starts, entries)
            .map_err(|_| Breakdown)
    }
}

impl EliminationOrder {
    /// The terms in this order and the factor's pattern. The order is made afresh if it no longer serves.
    fn applied(
        &mut self,
        problem: &Squares,
        size: usize,
    ) -> Result<(Placed, SparsityPattern), Breakdown> {
        let filled = |upper: SparsityPattern| {
            let lower = CscSymbolicCholesky::factor(upper).l_pattern().clone();
            ((0..size).map(|column| (lower.lane(column).len() as f64).powi(2)).sum::<f64>(), lower)
        };
        let is_new = self.place.len() != size;
        if is_new {
            self.place = (0..size).collect();
        }
        let placed = Placed::new(problem, &self.place);
        let upper = placed.upper(problem)?;
        if !is_new {
            let (work, lower) = filled(upper.clone());
            if work <= STALE * self.work {
                return Ok((placed, lower));
            }
        }
        let mut neighbours: Vec<Vec<usize>> =
            (0..size).map(|own| upper.lane(own).to_vec()).collect();
        upper.entries().filter(|(a, b)| a != b).for_each(|(a, b)| neighbours[b].push(a));
        let better = least_degree_first(neighbours);
        self.place.iter_mut().for_each(|place| *place = better[*place]);
        let placed = Placed::new(problem, &self.place);
        let (work, lower) = filled(placed.upper(problem)?);
        self.work = work;
        Ok((placed, lower))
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
        let (placed, pattern) = ordering.applied(problem, size)?;
        let is_active: Vec<bool> =
            problem.rows.iter().zip(excess).map(|(row, &excess)| row.is_active(excess)).collect();
        let (mut matrix, mut scattered) = (Vec::with_capacity(pattern.nnz()), vec![0.0; size]);
        for column in 0..size {
            scattered[column] = RIDGE;
            for &(row, own) in placed.uses(column).iter().filter(|used| is_active[used.0 as usize])
            {
                let row = &problem.rows[row as usize];
                let terms = &placed.terms[own as usize..row.terms().end];
                let weighted = row.weight * terms[0].1;
                terms.iter().for_each(|term| scattered[term.0 as usize] += weighted * term.1);
            }
            matrix.extend(
                pattern.lane(column).iter().map(|&row| std::mem::take(&mut scattered[row])),
            );
        }
        let (place, factor) = (&ordering.place, vec![0.0; matrix.len()]);
        Ok(Self { problem, place, terms: placed.terms, is_active, pattern, matrix, factor })
    }

    /// Brings in the rows that have become active and takes out the others. Says if there were any.
    pub(super) fn update(&mut self, excess: &[f64]) -> bool {
        let mut has_changed = false;
        for (index, (row, &excess)) in self.problem.rows.iter().zip(excess).enumerate() {
            let is_active = row.is_active(excess);
            if std::mem::replace(&mut self.is_active[index], is_active) != is_active {
                self.add(row, if is_active { row.weight } else { -row.weight });
                has_changed = true;
            }
        }
        has_changed
    }

    fn add(&mut self, row: &Equation, weight: f64) {
        let (terms, starts) = (&self.terms[row.terms()], self.pattern.major_offsets());
        for (first, &(column, own)) in terms.iter().enumerate() {
            let lane = self.pattern.lane(column as usize);
            for &(other, factor) in &terms[first..] {
                let entry = lane.partition_point(|&row| row < other as usize);
                self.matrix[starts[column as usize] + entry] += weight * own * factor;
            }
        }
    }

    pub(super) fn newton_step(&mut self, excess: &[f64]) -> Result<Vec<f64>, Breakdown> {
        let mut step: Vec<f64> = vec![0.0; self.place.len()];
        for (row, &excess) in self.problem.rows.iter().zip(excess) {
            if row.is_active(excess) {
                let pull = row.weight * excess;
                self.terms[row.terms()]
                    .iter()
                    .for_each(|term| step[term.0 as usize] -= pull * term.1);
            }
        }
        if let Some((variable, force)) = self.problem.pressure {
            step[self.place[variable]] -= force;
        }
        DAMPINGS.into_iter().find_map(|damping| self.factorise(damping)).ok_or(Breakdown)?;
        self.substitute(&mut step);
        Ok(self.place.iter().map(|&place| step[place]).collect())
    }

    /// Left-looking. The crate's own reads each earlier column from its top every time, which takes
    /// over twice as long. `None` if the matrix is not positive definite.
    fn factorise(&mut self, damping: f64) -> Option<()> {
        let (starts, rows) = (self.pattern.major_offsets(), self.pattern.minor_indices());
        let size = self.place.len();
        let mut scattered: Vec<f64> = vec![0.0; size];
        // Each finished column waits in the list of the next row that it has an entry in.
        let mut first: Vec<u32> = vec![NONE; size];
        let mut waiting: Vec<Waiting> = vec![Waiting::default(); size];
        for column in 0..size {
            let own = starts[column]..starts[column + 1];
            for (&row, &value) in rows[own.clone()].iter().zip(&self.matrix[own.clone()]) {
                scattered[row] = value;
            }
            scattered[column] *= 1.0 + damping;
            let mut earlier = first[column];
            while let Some(wait) = waiting.get_mut(earlier as usize) {
                let rest = wait.entry..starts[earlier as usize + 1];
                let (rows, values) = (&rows[rest.clone()], &self.factor[rest]);
                let share = values[0] * wait.inverse;
                rows.iter().zip(values).for_each(|(&row, value)| scattered[row] -= share * value);
                let next = wait.next;
                if let Some(&row) = rows.get(1) {
                    (wait.entry, wait.next) =
                        (wait.entry + 1, std::mem::replace(&mut first[row], earlier));
                }
                earlier = next;
            }
            let diagonal = Some(scattered[column]).filter(|&diagonal| diagonal > 0.0)?;
            for (&row, value) in rows[own.clone()].iter().zip(&mut self.factor[own.clone()]) {
                *value = scattered[row];
            }
            if let Some(&row) = rows[own.clone()].get(1) {
                let next = std::mem::replace(&mut first[row], column as u32);
                waiting[column] = Waiting { entry: own.start + 1, next, inverse: 1.0 / diagonal };
            }
        }
        Some(())
    }

    fn substitute(&self, values: &mut [f64]) {
        let (starts, rows) = (self.pattern.major_offsets(), self.pattern.minor_indices());
        let below = |column: usize| {
            let rest = starts[column] + 1..starts[column + 1];
            rows[rest.clone()].iter().zip(&self.factor[rest])
        };
        for column in 0..values.len() {
            let share = values[column] / self.factor[starts[column]];
            below(column).for_each(|(&row, factor)| values[row] -= share * factor);
        }
        for column in (0..values.len()).rev() {
            let known: f64 = below(column).map(|(&row, factor)| factor * values[row]).sum();
            values[column] = (values[column] - known) / self.factor[starts[column]];
        }
    }
}

/// A finished column of the factor.
#[derive(Clone, Copy, Default)]
struct Waiting {
    /// Its first entry that no later column has used yet.
    entry: usize,
    /// The next column in its list.
    next: u32,
    /// One over its diagonal.
    inverse: f64,
}
