//! The regions that a chart's legs enclose, found by always taking the next leg round each vertex.

use kurbo::Point;

use super::Chart;
use crate::geometry::polyline;

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub(crate) ring: Vec<usize>,
    /// Each leg round it, with which of its two ends it leaves. The face lies clockwise of that leg.
    pub(crate) sides: Vec<(usize, usize)>,
    pub(crate) area: f64,
}

/// Every bounded face.
pub(crate) fn faces(chart: &Chart) -> Vec<Face> {
    let root = |(leg, end): (usize, usize)| chart.roots[chart.legs[leg].ends[end]];
    let bearing = |&(leg, end): &(usize, usize)| {
        (chart.at[root((leg, 1 - end))] - chart.at[root((leg, end))]).atan2()
    };
    let all: Vec<(usize, usize)> = (0..chart.legs.len())
        .filter(|&leg| chart.edge(leg).is_some())
        .flat_map(|leg| [(leg, 0), (leg, 1)])
        .collect();
    let mut around: Vec<Vec<(usize, usize)>> = vec![Vec::new(); chart.at.len()];
    all.iter().for_each(|&side| around[root(side)].push(side));
    around.iter_mut().for_each(|fan| fan.sort_by(|a, b| bearing(a).total_cmp(&bearing(b))));
    let mut walked: Vec<[bool; 2]> = vec![[false; 2]; chart.legs.len()];
    let mut found: Vec<Face> = Vec::new();
    for (mut leg, mut end) in all {
        let mut sides: Vec<(usize, usize)> = Vec::new();
        while !std::mem::replace(&mut walked[leg][end], true) {
            sides.push((leg, end));
            let fan = &around[root((leg, 1 - end))];
            let place = fan.iter().position(|other| other.0 == leg).unwrap_or(0);
            (leg, end) = fan[(place + fan.len() - 1) % fan.len()];
        }
        let ring: Vec<usize> = sides.iter().copied().map(root).collect();
        let area =
            polyline::area(&ring.iter().map(|&vertex| chart.at[vertex]).collect::<Vec<Point>>());
        if area > 1e-6 {
            found.push(Face { ring, sides, area });
        }
    }
    found
}
