//! The edges of rivers and areas, on the map and in the sketch, so that a new stop is on the same side in both.

use kurbo::{Point, Shape as _};

use crate::geometry::{Nearby, bounds, polyline};
use crate::model::{Basis, Outline, Plan};
use crate::read::{Drawing, Geography, Seen, Steering};

/// The outlines of one drawing of the geography.
#[derive(Debug, Default)]
pub(super) struct Outlines {
    /// Each with the number of its shape.
    outlines: Vec<(usize, Vec<Point>)>,
    index: Nearby,
}

#[derive(Debug, Default)]
pub(super) struct Edges {
    pub(super) on_map: Outlines,
    pub(super) sketched: Outlines,
}

impl Edges {
    /// Of the shapes in the sketch that are as they were when the map was drawn.
    pub(super) fn new(drawing: &Drawing, seen: &Seen, plan: &Plan) -> Self {
        let (asked, mut on_map, mut sketched) = (&plan.memory.asked, Vec::new(), Vec::new());
        let geography = Geography::read(drawing, seen, &mut Steering::default());
        let wishes = geography.features.iter().map(|feature| &feature.wish);
        for (number, wish) in wishes.filter(|wish| wish.basis == Basis::Sketch).enumerate() {
            let own = wish.asked(asked.page);
            let mut drawn = asked.features.iter().zip(&plan.geography.features);
            let Some((_, Some(placed))) = drawn.find(|(then, _)| **then == own) else { continue };
            let moved =
                |outline: &Outline| outline.polyline().iter().map(|&at| seen.moved * at).collect();
            on_map.extend(placed.iter().map(|placed| (number, moved(&placed.outline))));
            sketched.extend(wish.outlines.iter().map(|outline| (number, outline.polyline())));
        }
        Self { on_map: Outlines::new(on_map), sketched: Outlines::new(sketched) }
    }
}

impl Outlines {
    fn new(outlines: Vec<(usize, Vec<Point>)>) -> Self {
        let index = Nearby::new(outlines.iter().map(|(_, points)| bounds(points.iter().copied())));
        Self { outlines, index }
    }

    /// Each place where a way crosses an edge: the shape, and how far along the way.
    pub(super) fn crossings(&self, way: &[Point]) -> Vec<(usize, f64)> {
        let (mut found, mut start) = (Vec::new(), 0.0);
        for step in polyline::segments(way) {
            let length = step.p0.distance(step.p1);
            for (shape, points) in
                self.index.within(step.bounding_box(), 0.0).iter().map(|&n| &self.outlines[n])
            {
                let met = polyline::segments(points)
                    .filter_map(|edge| polyline::crossing(step, edge, 0.0));
                // A corner belongs to just one of its two steps.
                let met = met.filter(|&(own, theirs)| own < 1.0 && theirs < 1.0);
                found.extend(met.map(|(share, _)| (*shape, start + share * length)));
            }
            start += length;
        }
        found
    }

    /// The shapes on whose other side a way ends, ascending.
    pub(super) fn crossed(&self, way: &[Point]) -> Vec<usize> {
        let mut shapes: Vec<usize> =
            self.crossings(way).iter().map(|crossing| crossing.0).collect();
        shapes.sort_unstable();
        shapes.chunk_by(|a, b| a == b).filter(|own| own.len() % 2 == 1).map(|own| own[0]).collect()
    }

    /// The point of a shape's edge that is nearest to a place.
    pub(super) fn nearest(&self, shape: usize, to: Point) -> Option<Point> {
        let own = self.outlines.iter().filter(|outline| outline.0 == shape);
        own.map(|(_, points)| polyline::nearest(points, to))
            .min_by(|a, b| a.distance(to).total_cmp(&b.distance(to)))
    }
}
