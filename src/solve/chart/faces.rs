//! The regions that a chart's legs enclose, found by always taking the next leg round each vertex.

use kurbo::Point;

use super::Chart;
use crate::geometry::polyline;

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub(crate) ring: Vec<usize>,
    /// Each leg round it, with the vertex that it leaves. The face lies clockwise of that leg.
    pub(crate) sides: Vec<(usize, usize)>,
    pub(crate) area: f64,
}

/// Every bounded face.
pub(crate) fn faces(chart: &Chart) -> Vec<Face> {
    let clockwise = |(vertex, legs): (usize, &Vec<usize>)| {
        let mut legs = legs.clone();
        legs.sort_by(|&a, &b| {
            chart.leaving(vertex, a).atan2().total_cmp(&chart.leaving(vertex, b).atan2())
        });
        legs
    };
    let around: Vec<Vec<usize>> = chart.around.iter().enumerate().map(clockwise).collect();
    let mut walked: Vec<[bool; 2]> = vec![[false; 2]; chart.legs.len()];
    let mut found: Vec<Face> = Vec::new();
    for (first, start) in
        chart.legs.iter().enumerate().flat_map(|(index, leg)| leg.ends.map(|end| (index, end)))
    {
        let (mut leg, mut vertex) = (first, start);
        let mut sides: Vec<(usize, usize)> = Vec::new();
        while !std::mem::replace(
            &mut walked[leg][usize::from(chart.legs[leg].ends[0] != vertex)],
            true,
        ) {
            sides.push((leg, vertex));
            vertex = chart.far_end(vertex, leg);
            let fan = &around[vertex];
            let place = fan.iter().position(|&other| other == leg).unwrap_or(0);
            leg = fan[(place + fan.len() - 1) % fan.len()];
        }
        let ring: Vec<usize> = sides.iter().map(|side| side.1).collect();
        let area =
            polyline::area(&ring.iter().map(|&vertex| chart.at[vertex]).collect::<Vec<Point>>());
        if area > 1e-6 {
            found.push(Face { ring, sides, area });
        }
    }
    found
}
