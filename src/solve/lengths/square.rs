//! Puts a chart's vertices where its legs' directions want them, with the least change of lengths.

use kurbo::{Point, Vec2};

use super::freedom::Freedom;
use crate::model::StationId;
use crate::solve::chart::Chart;
use crate::solve::squares::{Breakdown, Effort, EliminationOrder, Squares};

/// No leg should get shorter than this many em, and one under half of it has been crushed.
const SHORTEST: f64 = 0.3;
const SHORTEST_WEIGHT: f64 = 500.0;

const PLACE_WEIGHT: f64 = 0.3;
const LOCKED_WEIGHT: f64 = 1e6;
const EFFORT: Effort = Effort { steps: 25, tolerance: 1e-3 };

/// Returns a vertex of each leg that has no room. The `locked` stations stay where they are.
pub(crate) fn squared_up(chart: &mut Chart, locked: &[StationId]) -> Result<Vec<usize>, Breakdown> {
    let freedom = Freedom::new(chart, &[]);
    let mut problem = Squares::default();
    let length = |at: &[Point], ([from, to], way): ([usize; 2], Vec2)| way.dot(at[to] - at[from]);
    for leg in &chart.legs {
        freedom.add_between(&mut problem, leg.ends, leg.heading);
        problem.equal(length(&chart.at, (leg.ends, leg.heading)), 1.0);
    }
    for (ends, way) in chart.orders() {
        freedom.add_between(&mut problem, ends, way);
        problem.at_least(SHORTEST, SHORTEST_WEIGHT);
    }
    for (vertex, at) in chart.at.iter().enumerate() {
        let is_locked = locked.iter().any(|station| station.node() == vertex);
        for along in [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)] {
            freedom.add(&mut problem, vertex, along);
            problem.equal(
                along.dot(at.to_vec2()),
                if is_locked { LOCKED_WEIGHT } else { PLACE_WEIGHT },
            );
        }
    }
    let mut values = freedom.values(&chart.at, 1.0);
    problem.minimise(&mut values, &mut EliminationOrder::default(), EFFORT)?;
    chart.at = freedom.points(&values);
    let crushed = chart.orders().filter(|&order| length(&chart.at, order) < 0.5 * SHORTEST);
    Ok(crushed.map(|(ends, _)| ends[0]).collect())
}
