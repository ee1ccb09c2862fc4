//! The fitted map as the geography meets it, in the lattice's measure.

use kurbo::{Line, Point, Rect};

use crate::geometry::{Direction, Octagon, polyline};
use crate::labelling::{Obstacle, ObstacleKind, Obstacles};
use crate::model::Lattice;
use crate::solve::borders::{APART, Walls};
use crate::solve::fit::Fit;

pub(super) struct Ground {
    pub(super) lattice: Lattice,
    pub(super) page: Rect,
    /// Without the leaders, which anything may cross.
    pub(super) obstacles: Obstacles,
    pub(super) walls: Walls,
}

impl Ground {
    pub(super) fn new(fit: &Fit, lattice: Lattice) -> Self {
        let (context, chart) = (fit.context, fit.chart());
        let measure = |at: &Point| lattice.measure(context.sheet.to_page(*at, fit.scale()).0);
        let at: Vec<Point> = chart.at.iter().map(measure).collect();
        let courses = chart.tracks.keys().map(|track| chart.vertices(track));
        let obstacles = fit.obstacles(lattice.origin, lattice.em);
        Self {
            lattice,
            page: lattice.measure_box(context.brief.page),
            obstacles: obstacles.filter(|own| own.kind != ObstacleKind::Leader).collect(),
            walls: Walls::new(context.brief.network, &at, &chart.kinds, courses),
        }
    }

    /// Those that come within `reach` of an outline, each with its gap.
    pub(super) fn symbols_and_labels(
        &self,
        outline: Octagon,
        reach: f32,
    ) -> impl Iterator<Item = (&Obstacle, f32)> {
        let near = self.obstacles.near(outline, reach);
        near.filter(|(own, _)| own.kind == ObstacleKind::Symbol || own.is_label())
    }
}

/// A stroke along some points, in pieces that octagons fit closely.
pub(super) fn stroked(points: &[Point], half_width: f64) -> Vec<Octagon> {
    let pieces = |leg @ Line { p0, p1 }| {
        let is_exact = Direction::matching(p1 - p0, 1e-3).is_some();
        let points = polyline::divided(leg, if is_exact { f64::MAX } else { APART });
        polyline::segments(&points).map(Octagon::line).collect::<Vec<Octagon>>()
    };
    let pieces = polyline::segments(points).flat_map(pieces);
    pieces.map(|piece| piece + Octagon::disc(half_width as f32)).collect()
}
