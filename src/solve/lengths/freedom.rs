//! The ways a chart can move while every octilinear leg keeps its direction exactly.
//!
//! Each straight line has one offset and each plain vertex one place along its line. Where three
//! lines meet, one offset follows from the others and is eliminated. A vertex that is held on the page
//! follows from the scale alone, which is the last variable.

use std::collections::BTreeMap;

use kurbo::{Point, Vec2};

use crate::geometry::Direction;
use crate::solve::chart::Chart;
use crate::solve::squares::Squares;

/// A sum of multiples of unknowns.
type LinearForm = BTreeMap<usize, f64>;

#[derive(Clone, Debug)]
pub(super) struct Freedom {
    /// For each vertex, how far it moves with each variable that it depends on.
    terms: Vec<Vec<(usize, Vec2)>>,
    /// Each variable is the place of some vertex along some vector.
    gauges: Vec<(usize, Vec2)>,
    is_held: Vec<bool>,
}

impl Freedom {
    /// `held` lists vertices, each with its place as a share of the scale.
    pub(super) fn new(chart: &Chart, held: &[(usize, Vec2)]) -> Self {
        let mut gauges: Vec<(usize, Vec2)> = Vec::new();
        let mut unknowns: Vec<Vec<usize>> = lines_through(chart, &mut gauges);
        for (vertex, own) in unknowns.iter_mut().enumerate() {
            while own.len() < 2 {
                let across =
                    own.first().map_or(Vec2::new(1.0, 0.0), |&line| gauges[line].1.turn_90());
                own.push(gauges.len());
                gauges.push((vertex, across));
            }
        }
        // The vertex is where its first two unknowns put it.
        let basis = |own: &[usize]| {
            let (a, b) = (gauges[own[0]].1, gauges[own[1]].1);
            [(own[0], -b.turn_90() / a.cross(b)), (own[1], a.turn_90() / a.cross(b))]
        };
        let mut solved = Eliminated::new(gauges.len() + 1);
        for own in &unknowns {
            for &extra in &own[2..] {
                let [a, b] =
                    basis(own).map(|(unknown, moves)| (unknown, moves.dot(gauges[extra].1)));
                solved.require_zero(&[a, b, (extra, -1.0)]);
            }
        }
        for &(vertex, share) in held {
            for &unknown in &unknowns[vertex][..2] {
                solved
                    .require_zero(&[(unknown, -1.0), (gauges.len(), share.dot(gauges[unknown].1))]);
            }
        }
        let free: Vec<usize> =
            (0..gauges.len()).filter(|&unknown| solved.forms[unknown].is_none()).collect();
        let terms = |own: &Vec<usize>| {
            let mut terms: BTreeMap<usize, Vec2> = BTreeMap::new();
            for (unknown, moves) in basis(own) {
                for (unknown, factor) in solved.expand([(unknown, 1.0)]) {
                    *terms.entry(free.partition_point(|&other| other < unknown)).or_default() +=
                        factor * moves;
                }
            }
            terms.into_iter().filter(|term| term.1.hypot2() > 1e-18).collect()
        };
        let terms: Vec<Vec<(usize, Vec2)>> = unknowns.iter().map(terms).collect();
        Self {
            is_held: terms.iter().map(|own| own.iter().all(|term| term.0 == free.len())).collect(),
            terms,
            gauges: free.iter().map(|&u| gauges[u]).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.gauges.len()
    }

    /// Whether the vertex moves only as the whole page does.
    pub(super) fn is_held(&self, vertex: usize) -> bool {
        self.is_held[vertex]
    }

    pub(super) fn values(&self, at: &[Point], scale: f64) -> Vec<f64> {
        let gauged = self.gauges.iter().map(|&(vertex, along)| along.dot(at[vertex].to_vec2()));
        gauged.chain([scale]).collect()
    }

    pub(super) fn points(&self, values: &[f64]) -> Vec<Point> {
        let sum = |terms: &Vec<(usize, Vec2)>| {
            terms.iter().map(|&(v, moves)| values[v] * moves).sum::<Vec2>().to_point()
        };
        self.terms.iter().map(sum).collect()
    }

    /// Adds `along · (to - from)` to the open row.
    pub(super) fn add_between(&self, problem: &mut Squares, [from, to]: [usize; 2], along: Vec2) {
        self.add(problem, to, along);
        self.add(problem, from, -along);
    }

    /// Adds `along · vertex` to the open row.
    pub(super) fn add(&self, problem: &mut Squares, vertex: usize, along: Vec2) {
        for &(variable, moves) in &self.terms[vertex] {
            problem.add(variable, along.dot(moves));
        }
    }
}

/// The straight lines through each vertex, as places in `gauges`.
fn lines_through(chart: &Chart, gauges: &mut Vec<(usize, Vec2)>) -> Vec<Vec<usize>> {
    let mut lines: Vec<[Option<usize>; 4]> = vec![[None; 4]; chart.at.len()];
    for leg in &chart.legs {
        let Some(axis) =
            leg.direction.map(Direction::axis).filter(|&axis| lines[leg.ends[0]][axis].is_none())
        else {
            continue;
        };
        let mut open: Vec<usize> = vec![leg.ends[0]];
        while let Some(vertex) = open.pop() {
            if lines[vertex][axis].replace(gauges.len()).is_none() {
                let along = chart.around[vertex]
                    .iter()
                    .filter(|&&l| chart.legs[l].direction.map(Direction::axis) == Some(axis));
                open.extend(along.map(|&leg| chart.far_end(vertex, leg)));
            }
        }
        gauges.push((leg.ends[0], Direction::from_index(axis).unit().turn_90()));
    }
    lines.into_iter().map(|lines| lines.into_iter().flatten().collect()).collect()
}

/// Gaussian elimination that keeps every solved unknown in terms of the free ones. The last stays free.
struct Eliminated {
    forms: Vec<Option<LinearForm>>,
    /// For each free unknown, the solved ones that may depend on it.
    users: Vec<Vec<usize>>,
}

impl Eliminated {
    fn new(count: usize) -> Self {
        Self { forms: vec![None; count], users: vec![Vec::new(); count] }
    }

    fn expand(&self, terms: impl IntoIterator<Item = (usize, f64)>) -> LinearForm {
        let mut sum = LinearForm::new();
        for (unknown, factor) in terms {
            match &self.forms[unknown] {
                Some(form) => form
                    .iter()
                    .for_each(|(&free, each)| *sum.entry(free).or_default() += factor * each),
                None => *sum.entry(unknown).or_default() += factor,
            }
        }
        sum.retain(|_, factor| factor.abs() > 1e-9);
        sum
    }

    fn require_zero(&mut self, terms: &[(usize, f64)]) {
        let mut form = self.expand(terms.iter().copied());
        let solvable = form.range(..self.forms.len() - 1);
        let largest = solvable.clone().fold(0.0, |largest: f64, term| largest.max(term.1.abs()));
        let steady = solvable.filter(|(_, factor)| factor.abs() > 0.4 * largest);
        let Some((&pivot, &factor)) = steady.min_by_key(|&(&unknown, _)| self.users[unknown].len())
        else {
            return;
        };
        form.remove(&pivot);
        form.values_mut().for_each(|each| *each /= -factor);
        let mut users = std::mem::take(&mut self.users[pivot]);
        users.push(pivot);
        users.sort_unstable();
        users.dedup();
        form.keys().for_each(|&free| self.users[free].extend(&users));
        self.forms[pivot] = Some(form);
        for user in users {
            self.forms[user] = self.forms[user].take().map(|form| self.expand(form));
        }
    }
}
