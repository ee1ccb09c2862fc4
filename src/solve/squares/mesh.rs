//! Moves a straight-line drawing towards a least-squares optimum without changing its topology.
//!
//! Each node keeps a gap from every other edge, as in equation 1 of "Interactive Metro Map
//! Editing". The gap is a one-sided row, and a step that would still cross something is halved.

use std::collections::BTreeSet;

use kurbo::{Line, Point, Rect, Shape as _, Vec2};

use super::{Breakdown, Effort, EliminationOrder, Embedding, Squares};
use crate::geometry::{near_pairs, polyline, unit};
use crate::solve::weights::lengths::TOO_SHORT;

/// How often a step is solved again with the pairs that it would have brought together. Fewer leave more steps to be cut short.
pub(crate) const MAX_LOOKS_AHEAD: usize = 3;
/// A step that is not sound after this many halvings is too short to be worth taking.
const MAX_HALVINGS: usize = 10;

/// The largest of a whole step, its half, its quarter and so on that `is_sound`, as that share and the points there.
pub(crate) fn sound_step(
    from: &[Point],
    to: &[Point],
    is_sound: impl Fn(f64, &[Point]) -> bool,
) -> Option<(f64, Vec<Point>)> {
    let shares = std::iter::successors(Some(1.0), |share| Some(0.5 * share)).take(MAX_HALVINGS);
    let there = |share| from.iter().zip(to).map(|(from, to)| from.lerp(*to, share)).collect();
    shares
        .map(|share| (share, there(share)))
        .find(|(share, there): &(_, Vec<_>)| is_sound(*share, there))
}

/// Adds `along · point` to the open row, where a point's variables are its x and y.
pub(crate) fn add_point(problem: &mut Squares, point: usize, along: Vec2) {
    problem.add(2 * point, along.x);
    problem.add(2 * point + 1, along.y);
}

/// Adds rows that want the vector between two points to be `wanted`.
pub(crate) fn want_vector(
    problem: &mut Squares,
    [from, to]: [usize; 2],
    wanted: Vec2,
    weights: [f64; 2],
) {
    let along = unit(wanted);
    for (axis, weight) in [along, along.turn_90()].into_iter().zip(weights) {
        add_point(problem, to, axis);
        add_point(problem, from, -axis);
        problem.equal(axis.dot(wanted), weight);
    }
}

/// Adds rows that want a point at `wanted`.
pub(crate) fn want_point(problem: &mut Squares, point: usize, wanted: Point, weight: f64) {
    for (variable, target) in [(2 * point, wanted.x), (2 * point + 1, wanted.y)] {
        problem.add(variable, 1.0);
        problem.equal(target, weight);
    }
}

/// The points that minimise `problem`, searched from `start`.
pub(crate) fn solve(
    problem: &Squares,
    start: &[Point],
    ordering: &mut EliminationOrder,
    effort: Effort,
) -> Result<Vec<Point>, Breakdown> {
    let mut values: Vec<f64> = start.iter().flat_map(|point| [point.x, point.y]).collect();
    problem.minimise(&mut values, ordering, effort)?;
    Ok(values.chunks_exact(2).map(|pair| Point::new(pair[0], pair[1])).collect())
}

/// A drawing with no crossings.
pub(crate) struct Mesh {
    pub(crate) at: Vec<Point>,
    embedding: Embedding,
    /// The distance that nodes keep from other pieces.
    gap: f64,
    ordering: EliminationOrder,
}

impl Mesh {
    pub(crate) fn new(at: Vec<Point>, edges: &[[usize; 2]], gap: f64) -> Self {
        let embedding = Embedding::new(&at, edges.to_vec());
        Self { at, embedding, gap, ordering: EliminationOrder::default() }
    }

    /// Takes one step towards the optimum of `problem`, and says what share of the way it got.
    pub(crate) fn step(&mut self, mut problem: Squares) -> Result<f64, Breakdown> {
        let mut held: BTreeSet<(usize, usize)> = BTreeSet::new();
        let mut goal: Vec<Point> = self.at.clone();
        for look in 0..=MAX_LOOKS_AHEAD {
            let before = held.len();
            for (node, edge) in self.close_pairs(&goal) {
                if held.insert((node, edge)) {
                    self.hold_apart(&mut problem, node, self.embedding.edges[edge]);
                }
            }
            if look > 0 && held.len() == before {
                break;
            }
            goal = solve(&problem, &goal, &mut self.ordering, Effort::ROUGH)?;
        }
        let is_plane = |_, there: &[Point]| self.embedding.tangles(there, |_| true).is_empty();
        let Some((share, there)) = sound_step(&self.at, &goal, is_plane) else { return Ok(0.0) };
        self.at = there;
        Ok(share)
    }

    fn hold_apart(&self, problem: &mut Squares, node: usize, [a, b]: [usize; 2]) {
        let share = polyline::nearest_share(Line::new(self.at[a], self.at[b]), self.at[node]);
        let away = unit(self.at[node] - self.at[a].lerp(self.at[b], share));
        add_point(problem, node, away);
        add_point(problem, a, -(1.0 - share) * away);
        add_point(problem, b, -share * away);
        problem.at_least(self.gap, TOO_SHORT);
    }

    /// Each node and edge that would be too close or crossed at `at`.
    fn close_pairs(&self, at: &[Point]) -> Vec<(usize, usize)> {
        let lines = self.embedding.lines(at);
        let boxes: Vec<Rect> = lines.iter().map(Line::bounding_box).collect();
        let mut pairs: Vec<(usize, usize)> = Vec::new();
        near_pairs(&boxes, self.gap, |a, b| {
            let crossed =
                !self.embedding.meet(a, b) && polyline::crossing(lines[a], lines[b], 0.0).is_some();
            for (edge, other) in [(a, b), (b, a)] {
                let foreign = self.embedding.edges[other]
                    .into_iter()
                    .filter(|node| !self.embedding.edges[edge].contains(node));
                let close = |&node: &usize| {
                    crossed || polyline::distance_to(lines[edge], at[node]) < self.gap
                };
                pairs.extend(foreign.filter(close).map(|node| (node, edge)));
            }
        });
        pairs
    }
}
