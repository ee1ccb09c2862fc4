//! What makes a ring regular: equal diagonals in an octagon, and one ellipse for a curve.

use kurbo::{Point, Vec2};

use super::targets::Balance;
use crate::geometry::{Direction, bounds, unit};
use crate::model::Run;
use crate::solve::chart::Chart;
use crate::solve::weights::lengths::RING;

/// Each leg's ends, in the order and the direction of a ring.
fn steps(chart: &Chart, ring: &Run) -> Vec<[usize; 2]> {
    let mut steps: Vec<[usize; 2]> = Vec::new();
    for (&from, &track) in ring.stations.iter().zip(&ring.tracks) {
        let legs = chart.legs_of(track).iter().map(|leg| leg.ends);
        match chart.legs[chart.tracks[track].start].ends[0] == from.node() {
            true => steps.extend(legs),
            false => steps.extend(legs.rev().map(|[a, b]| [b, a])),
        }
    }
    steps
}

/// The balances for a ring that is drawn with straight legs. There are none unless it is an octagon.
pub(crate) fn mirrored(chart: &Chart, ring: &Run) -> Vec<Balance> {
    let way = |&[from, to]: &[usize; 2]| Direction::nearest(chart.at[to] - chart.at[from]);
    let steps = steps(chart, ring);
    let turns =
        steps.iter().zip(steps.iter().cycle().skip(1)).map(|(a, b)| way(a).eighths_to(way(b)));
    if turns.into_iter().any(|turn| !(0..=1).contains(&turn)) {
        return Vec::new();
    }
    let side = |direction: Direction, sign: f64| {
        let along = sign * direction.unit();
        steps
            .iter()
            .filter(move |step| way(step) == direction)
            .flat_map(move |&[from, to]| [(to, along), (from, -along)])
    };
    let balance = |direction: Direction| Balance {
        terms: side(direction, 1.0).chain(side(direction.turned(2), -1.0)).collect(),
        weight: RING,
    };
    Direction::all().filter(|direction| direction.is_diagonal()).map(balance).collect()
}

/// Holds each vertex of a curved ring on the level ellipse through its four outermost ones.
pub(crate) fn elliptic(chart: &Chart, ring: &Run) -> Vec<Balance> {
    let vertices: Vec<usize> = steps(chart, ring).into_iter().map(|step| step[0]).collect();
    let extent = bounds(vertices.iter().map(|&vertex| chart.at[vertex]));
    let shrunk = |at: Point| {
        Vec2::new(
            (at.x - extent.center().x) / extent.width(),
            (at.y - extent.center().y) / extent.height(),
        )
    };
    // Where it would be on the unit circle.
    let round = |vertex: usize| unit(shrunk(chart.at[vertex]));
    let axes = [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)].map(|axis| {
        let order = |a: &&usize, b: &&usize| axis.dot(round(**a) - round(**b)).total_cmp(&0.0);
        (
            axis,
            [vertices.iter().min_by(order), vertices.iter().max_by(order)]
                .map(|end| end.copied().unwrap_or(0)),
        )
    });
    let balance = |&vertex: &usize| {
        let normal =
            unit(Vec2::new(round(vertex).x / extent.width(), round(vertex).y / extent.height()));
        let mut terms: Vec<(usize, Vec2)> = vec![(vertex, normal)];
        for (axis, [low, high]) in axes {
            let share =
                axis.dot(round(vertex) - round(low)) / axis.dot(round(high) - round(low)).max(1e-6);
            let along = axis.dot(normal) * axis;
            terms.extend([(low, (share - 1.0) * along), (high, -share * along)]);
        }
        Balance { terms, weight: RING }
    };
    vertices.iter().filter(|_| extent.area() > 1e-6).map(balance).collect()
}
