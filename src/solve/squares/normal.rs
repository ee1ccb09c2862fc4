//! The normal equations of a problem, and their factors L·D·Lᵀ.
//!
//! There is room for every row, whether it is active or not. So from one Newton step to the next
//! the pattern stays, and only the rows that have come into play or left it are added or taken away.

use super::ordering::least_degree_first;
use super::{Breakdown, Equation, Squares};
use crate::geometry::Lists;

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
    /// For each place, the rows that its variable is in, and its term there.
    uses: Lists<(u32, u32)>,
}

pub(super) struct Normal<'a> {
    problem: &'a Squares,
    place: &'a [usize],
    terms: Vec<(u32, f64)>,
    is_active: Vec<bool>,
    /// The lower triangle by columns, with room for the factor's fill. Each starts with its diagonal.
    pattern: Lists<u32>,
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
        let mut uses: Vec<(usize, (u32, u32))> = Vec::with_capacity(terms.len());
        for (index, row) in problem.rows.iter().enumerate() {
            terms[row.terms()].sort_unstable_by_key(|term| term.0);
            let used = |term: usize| (terms[term].0 as usize, (index as u32, term as u32));
            uses.extend(row.terms().map(used));
        }
        Self { terms, uses: Lists::new(place.len(), &uses) }
    }

    /// For each place, those that share a row with it.
    fn neighbours(&self, problem: &Squares) -> Vec<Vec<usize>> {
        let mut seen_by: Vec<usize> = vec![usize::MAX; self.uses.count()];
        let neighbours = |own: usize| {
            let rows = self.uses[own].iter().map(|used| &problem.rows[used.0 as usize]);
            let others = rows.flat_map(|row| &self.terms[row.terms()]).map(|term| term.0 as usize);
            others.filter(|&other| std::mem::replace(&mut seen_by[other], own) != own).collect()
        };
        (0..self.uses.count()).map(neighbours).collect()
    }

    /// The factor's pattern. Each row of it is found by climbing the elimination tree, and the terms of one
    /// equation all lie on the way up from its first.
    fn pattern(&self, problem: &Squares) -> Lists<u32> {
        let size = self.uses.count();
        let (mut parents, mut seen_by): (Vec<u32>, Vec<u32>) = (vec![NONE; size], vec![NONE; size]);
        let mut entries: Vec<(usize, u32)> = Vec::with_capacity(8 * size);
        for own in 0..size as u32 {
            seen_by[own as usize] = own;
            entries.push((own as usize, own));
            for used in &self.uses[own as usize] {
                let mut column = self.terms[problem.rows[used.0 as usize].terms().start].0 as usize;
                while std::mem::replace(&mut seen_by[column], own) != own {
                    entries.push((column, own));
                    parents[column] = parents[column].min(own);
                    column = parents[column] as usize;
                }
            }
        }
        Lists::new(size, &entries)
    }
}

impl EliminationOrder {
    /// The terms in this order and the factor's pattern. The order is made afresh if it no longer serves.
    fn applied(&mut self, problem: &Squares, size: usize) -> (Placed, Lists<u32>) {
        let work = |pattern: &Lists<u32>| -> f64 {
            (0..size).map(|column| (pattern[column].len() as f64).powi(2)).sum()
        };
        let is_new = self.place.len() != size;
        if is_new {
            self.place = (0..size).collect();
        }
        let placed = Placed::new(problem, &self.place);
        let pattern = (!is_new).then(|| placed.pattern(problem));
        if let Some(pattern) = pattern.filter(|pattern| work(pattern) <= STALE * self.work) {
            return (placed, pattern);
        }
        let better = least_degree_first(placed.neighbours(problem));
        self.place.iter_mut().for_each(|place| *place = better[*place]);
        let placed = Placed::new(problem, &self.place);
        let pattern = placed.pattern(problem);
        self.work = work(&pattern);
        (placed, pattern)
    }
}

impl<'a> Normal<'a> {
    /// For rows that exceed their targets by `excess`.
    pub(super) fn new(
        problem: &'a Squares,
        size: usize,
        ordering: &'a mut EliminationOrder,
        excess: &[f64],
    ) -> Self {
        let (placed, pattern) = ordering.applied(problem, size);
        let is_active: Vec<bool> =
            problem.rows.iter().zip(excess).map(|(row, &excess)| row.is_active(excess)).collect();
        let (mut matrix, mut scattered) =
            (Vec::with_capacity(pattern.items().len()), vec![0.0; size]);
        for column in 0..size {
            scattered[column] = RIDGE;
            for &(row, own) in placed.uses[column].iter().filter(|used| is_active[used.0 as usize])
            {
                let row = &problem.rows[row as usize];
                let terms = &placed.terms[own as usize..row.terms().end];
                let weighted = row.weight * terms[0].1;
                terms.iter().for_each(|term| scattered[term.0 as usize] += weighted * term.1);
            }
            matrix.extend(
                pattern[column].iter().map(|&row| std::mem::take(&mut scattered[row as usize])),
            );
        }
        let (place, factor) = (&ordering.place, vec![0.0; matrix.len()]);
        Self { problem, place, terms: placed.terms, is_active, pattern, matrix, factor }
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
        let terms = &self.terms[row.terms()];
        for (first, &(column, own)) in terms.iter().enumerate() {
            let (rows, start) =
                (&self.pattern[column as usize], self.pattern.span(column as usize).start);
            for &(other, factor) in &terms[first..] {
                let entry = rows.partition_point(|&row| row < other);
                self.matrix[start + entry] += weight * own * factor;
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

    /// Left-looking. `None` if the matrix is not positive definite.
    fn factorise(&mut self, damping: f64) -> Option<()> {
        let (rows, size) = (self.pattern.items(), self.place.len());
        let mut scattered: Vec<f64> = vec![0.0; size];
        // Each finished column waits in the list of the next row that it has an entry in.
        let mut first: Vec<u32> = vec![NONE; size];
        let mut waiting: Vec<Waiting> = vec![Waiting::default(); size];
        for column in 0..size {
            let own = self.pattern.span(column);
            for (&row, &value) in rows[own.clone()].iter().zip(&self.matrix[own.clone()]) {
                scattered[row as usize] = value;
            }
            scattered[column] *= 1.0 + damping;
            let mut earlier = first[column];
            while let Some(wait) = waiting.get_mut(earlier as usize) {
                let rest = wait.entry..self.pattern.span(earlier as usize).end;
                let (rows, values) = (&rows[rest.clone()], &self.factor[rest]);
                let share = values[0] * wait.inverse;
                rows.iter()
                    .zip(values)
                    .for_each(|(&row, value)| scattered[row as usize] -= share * value);
                let next = wait.next;
                if let Some(&row) = rows.get(1) {
                    (wait.entry, wait.next) =
                        (wait.entry + 1, std::mem::replace(&mut first[row as usize], earlier));
                }
                earlier = next;
            }
            let diagonal = Some(scattered[column]).filter(|&diagonal| diagonal > 0.0)?;
            for (&row, value) in rows[own.clone()].iter().zip(&mut self.factor[own.clone()]) {
                *value = scattered[row as usize];
            }
            if let Some(&row) = rows[own.clone()].get(1) {
                let next = std::mem::replace(&mut first[row as usize], column as u32);
                waiting[column] = Waiting { entry: own.start + 1, next, inverse: 1.0 / diagonal };
            }
        }
        Some(())
    }

    fn substitute(&self, values: &mut [f64]) {
        let diagonal = |column: usize| self.factor[self.pattern.span(column).start];
        let below = |column: usize| {
            let rows = self.pattern[column][1..].iter().map(|&row| row as usize);
            rows.zip(&self.factor[self.pattern.span(column)][1..])
        };
        for column in 0..values.len() {
            let share = values[column] / diagonal(column);
            below(column).for_each(|(row, factor)| values[row] -= share * factor);
        }
        for column in (0..values.len()).rev() {
            let known: f64 = below(column).map(|(row, factor)| factor * values[row]).sum();
            values[column] = (values[column] - known) / diagonal(column);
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
