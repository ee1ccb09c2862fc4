//! Puts a chart's vertices where its legs' directions want them, with the least change of lengths.

use kurbo::{Point, Vec2};

use super::freedom::Freedom;
use crate::model::StationId;
use crate::solve::chart::Chart;
use crate::solve::squares::{Breakdown, Effort, EliminationOrder, Squares};
use crate::solve::weights::lengths::{HARD, LEG_SHAPE, SQUARING_DRIFT};

/// No leg should get shorter than this many em, and one well under it has been crushed.
pub(crate) const SHORTEST_LEG: f64 = 0.4;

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
        problem.at_least(SHORTEST_LEG, LEG_SHAPE);
    }
    for (vertex, at) in chart.at.iter().enumerate() {
        let is_locked = locked.iter().any(|station| station.node() == vertex);
        for along in [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)] {
            freedom.add(&mut problem, vertex, along);
            problem.equal(along.dot(at.to_vec2()), if is_locked { HARD } else { SQUARING_DRIFT });
        }
    }
    let mut values = freedom.values(&chart.at, 1.0);
    problem.minimise(&mut values, &mut EliminationOrder::default(), Effort::THOROUGH)?;
    chart.at = freedom.points(&values);
    let crushed = chart.orders().filter(|&order| length(&chart.at, order) < 0.4 * SHORTEST_LEG);
    Ok(crushed.map(|(ends, _)| ends[0]).collect())
}
