//! Evens out the sketch: every piece near its wanted length and bearing, and nothing newly crossed.
//!
//! This is the smooth deformation of "Focus+Context Metro Map Layout and Annotation" (its equation 6), with
//! one-sided rows in place of checks after each step.

use kurbo::{Point, Vec2};

use super::aims::Aim;
use super::rails::Rails;
use crate::geometry::{bounds, centre, median};
use crate::solve::graph::PlaneGraph;
use crate::solve::squares::{Mesh, Squares, want_point, want_vector};

/// The least distance between a node and another piece, in station spacings.
const GAP: f64 = 0.4;
/// How much more a piece minds its bearing than its length.
const SIDEWAYS_WEIGHT: f64 = 3.0;
/// The weight of a route's bearing and of a node's place on its rail, against the pieces round them.
const LAID_WEIGHT: f64 = 50.0;
/// Keeps separate parts and lone stations roughly where they were sketched.
pub(super) const PLACE_WEIGHT: f64 = 0.002;
/// The most that a piece is asked to turn in one step, in radians.
const TWIST_A_STEP: f64 = 0.2;
/// Full steps to take after the twisting is done.
const FULL_STEPS: usize = 3;
const MOST_STEPS: usize = 60;

/// Node positions in station spacings, round the origin.
pub(super) fn smooth(graph: &PlaneGraph, aims: &[Aim]) -> Vec<Point> {
    let edges = graph.edges();
    let sketched = normalised(graph, &edges);
    let mut mesh = Mesh::new(sketched.clone(), &edges, GAP);
    let widest = aims.iter().map(|aim| aim.twist.abs()).fold(TWIST_A_STEP, f64::max);
    let (mut twisted, mut full_steps): (f64, usize) = (0.0, 0);
    for _ in 0..MOST_STEPS {
        twisted = (twisted + TWIST_A_STEP / widest).min(1.0);
        let mut problem = Squares::default();
        for (&ends, aim) in edges.iter().zip(aims) {
            let wanted = aim.length * Vec2::from_angle(aim.sketched + twisted * aim.twist);
            let weights = match aim.forced {
                Some(_) => [SIDEWAYS_WEIGHT, LAID_WEIGHT * (1 + full_steps).pow(2) as f64],
                None => [1.0, SIDEWAYS_WEIGHT],
            };
            want_vector(&mut problem, ends, wanted, weights);
        }
        for (node, &at) in sketched.iter().enumerate() {
            want_point(&mut problem, node, at, PLACE_WEIGHT);
        }
        // Smoothing only helps the router, which can start from any drawing without crossings.
        let Ok(share) = mesh.step(problem) else { break };
        full_steps += usize::from(share == 1.0 && twisted == 1.0);
        if full_steps == FULL_STEPS || share == 0.0 {
            break;
        }
    }
    mesh.at
}

/// The same with the nodes on `rails` in their places, if they can get there.
pub(super) fn railed(
    graph: &PlaneGraph,
    aims: &[Aim],
    rails: &Rails,
    smooth: &[Point],
) -> Option<Vec<Point>> {
    let (mut at, mut edges) = (smooth.to_vec(), graph.edges());
    let mut places: Vec<(usize, Point)> =
        rails.ends(graph).map(|(node, leg)| (node, leg.p0)).collect();
    // The corners are nodes too, so that nothing is left on the wrong side of one.
    for (piece, points) in &rails.pieces {
        let ([from, to], count) = (edges[*piece], points.len() - 1);
        let mut edge = *piece;
        for (corner, &place) in points.iter().enumerate().take(count).skip(1) {
            places.push((at.len(), place));
            edges[edge][1] = at.len();
            edge = edges.len();
            edges.push([at.len(), to]);
            at.push(at[from].lerp(at[to], corner as f64 / count as f64));
        }
    }
    let shift =
        centre(places.iter().map(|place| place.1)) - centre(places.iter().map(|place| at[place.0]));
    at.iter_mut().for_each(|at| *at += shift);
    let mut mesh = Mesh::new(at.clone(), &edges, GAP);
    let miss = |mesh: &Mesh| {
        places.iter().map(|&(node, to)| mesh.at[node].distance(to)).fold(0.0, f64::max)
    };
    for _ in 0..MOST_STEPS {
        let mut problem = Squares::default();
        for (piece, aim) in graph.pieces.iter().zip(aims) {
            want_vector(&mut problem, piece.ends, aim.vector(), [1.0 / SIDEWAYS_WEIGHT; 2]);
        }
        for (node, &at) in at.iter().enumerate() {
            want_point(&mut problem, node, at, PLACE_WEIGHT / SIDEWAYS_WEIGHT);
        }
        // A little at a time, so that what lies in the way is seen in time.
        let share = (GAP / miss(&mesh)).min(1.0);
        for &(node, to) in &places {
            want_point(&mut problem, node, mesh.at[node].lerp(to, share), LAID_WEIGHT);
        }
        let is_stuck = !mesh.step(problem).is_ok_and(|share| share > 0.01);
        if is_stuck || share == 1.0 && miss(&mesh) < 0.5 * GAP {
            break;
        }
    }
    // From within a spacing, the router may still get a node there.
    (miss(&mesh) < 1.0).then(|| mesh.at[..graph.at.len()].to_vec())
}

/// The sketch, centred, with a middling piece one spacing long.
fn normalised(graph: &PlaneGraph, edges: &[[usize; 2]]) -> Vec<Point> {
    let area = bounds(graph.at.iter().copied());
    let spread = area.size().max_side() / (graph.at.len() as f64).sqrt();
    let usual =
        median(edges.iter().map(|&[a, b]| graph.at[a].distance(graph.at[b]))).unwrap_or(spread);
    let spacing = usual.max(0.01 * spread).max(f64::MIN_POSITIVE);
    graph.at.iter().map(|&at| ((at - area.center()) / spacing).to_point()).collect()
}
