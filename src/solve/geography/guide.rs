//! Takes places from the drawing that borders were drawn over to the map.
//!
//! A border's gates are the walls that it crossed as it was drawn. All else is warped along with the stations
//! and the gates, by Shepard's interpolation.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_8, TAU};

use kurbo::{Affine, Point, Rect, Vec2};

use super::fences::{fence, on_edge};
use super::ground::Ground;
use super::lattice::MARGIN;
use super::tracing::Tracing;
use crate::geometry::{MeasuredPolyline, Similarity, bounds, polyline};
use crate::model::FeatureId;
use crate::solve::borders::{APART, Border, Gate, IndexedWalls, Walls, squared};
use crate::solve::graph::PlaneGraph;

/// The places round the page's edge that hold the warp there. Fewer would let it sag between them.
const POSTS: u32 = 32;

pub(super) struct Guide {
    /// That drawing and the map, both with fences.
    pub(super) from: Walls,
    pub(super) to: Walls,
    index: IndexedWalls,
    /// For each wall of the map, whether nothing is known of how it lay, so that it may be crossed at will.
    pub(super) is_free: Vec<bool>,
    /// Each border's gates, and where on the map it would like to pass them.
    pub(super) gates: Vec<Vec<(Gate, Point)>>,
    /// For each border, about how many em across its shape is on the map.
    pub(super) sizes: Vec<f64>,
    pub(super) pages: [Rect; 2],
    /// How far the map is turned, unless that is too little to change which edge of the page is which.
    turned: f64,
    pub(super) whole: Affine,
    /// Places, and how far they have gone beyond where `whole` takes them.
    shifts: Vec<(Point, Vec2)>,
}

impl Guide {
    pub(super) fn new(graph: &PlaneGraph, tracing: &Tracing, ground: &Ground) -> Self {
        let (borders, pages) = (&tracing.borders, [tracing.borders.page, ground.page]);
        let (mut from, mut to) = (tracing.from.clone(), ground.walls.clone());
        let stations = from.stations.iter().zip(&to.stations);
        let mut pairs: Vec<(Point, Point)> = stations.filter_map(|(&a, &b)| a.zip(b)).collect();
        let turn = Similarity::fitted(&pairs).map_or(0.0, |fitted| fitted.turn);
        let turned = if turn.abs() > FRAC_PI_8 { turn } else { 0.0 };
        let tips = borders.all.iter().flat_map(|own| own.ends().zip(own.tips()));
        let exits: Vec<Point> = tips.filter(|tip| borders.joints[tip.0]).map(|tip| tip.1).collect();
        fence([&mut from, &mut to], pages, turned, graph, &exits);

        let index = from.indexed();
        let gates = |(number, border): (usize, &Border)| match tracing.is_small(number) {
            true => Vec::new(),
            false => index.gates(&border.path, border.is_ring()),
        };
        let gates = placed(borders.all.iter().enumerate().map(gates).collect(), &from, &to);
        for (border, gates) in borders.all.iter().zip(&gates) {
            pairs.extend(gates.iter().map(|(gate, at)| (border.path.at(gate.along), *at)));
        }
        for angle in (0..POSTS).map(|post| TAU * f64::from(post) / f64::from(POSTS)) {
            let [before, after] = [angle, angle + turned].map(Vec2::from_angle);
            pairs.push((on_edge(pages[0], before), on_edge(pages[1], after)));
        }
        let whole = Similarity::fitted(&pairs).map_or(Affine::IDENTITY, Similarity::affine);
        let shifts = pairs.into_iter().map(|(from, to)| (from, to - whole * from)).collect();

        // A map enlarges the middle of a city, which the gates show.
        let mut extents: BTreeMap<FeatureId, [Vec<Point>; 2]> = BTreeMap::new();
        for (border, gates) in borders.all.iter().zip(&gates) {
            let [drawn, passed] = extents.entry(border.features[0]).or_default();
            drawn.extend(border.path.points().iter().map(|&at| whole * at));
            passed.extend(gates.iter().map(|gate| gate.1));
        }
        let size = |points: Vec<Point>| bounds(points).size().max_side();
        let sizes: BTreeMap<FeatureId, f64> =
            extents.into_iter().map(|(id, [a, b])| (id, size(a).max(size(b)))).collect();
        let sizes = borders.all.iter().map(|border| sizes[&border.features[0]]).collect();
        let mut is_free: Vec<bool> = vec![true; to.walls.len()];
        from.walls.iter().for_each(|wall| is_free[wall.ids.clone()].fill(false));
        Self { index: to.indexed(), from, to, is_free, gates, sizes, pages, turned, whole, shifts }
    }

    pub(super) fn warp(&self, at: Point) -> Point {
        let (mut shift, mut weights) = (Vec2::ZERO, 0.0);
        for &(place, own) in &self.shifts {
            let square = place.distance_squared(at) + 1e-30;
            let weight = 1.0 / (square * square.sqrt());
            (shift, weights) = (shift + weight * own, weights + weight);
        }
        let (warped, page) = (self.whole * at + shift / weights, self.pages[1].inset(-MARGIN));
        Point::new(warped.x.max(page.x0).min(page.x1), warped.y.max(page.y0).min(page.y1))
    }

    /// The same for a place on the page's edge.
    pub(super) fn warp_on_edge(&self, at: Point) -> Point {
        on_edge(self.pages[1], Vec2::from_angle(squared(self.pages[0], at).atan2() + self.turned))
    }

    /// The motion of a figure that keeps its shape, and goes where its middle does.
    pub(super) fn rigid(&self, middle: Point) -> Affine {
        self.whole.then_translate(self.warp(middle) - self.whole * middle)
    }

    /// Whether a border, as it lies on the map, crosses just the walls that its gates are in.
    pub(super) fn is_met(&self, tracing: &Tracing, border: usize) -> bool {
        let Some(course) = MeasuredPolyline::new(tracing.points(border)) else { return false };
        let mut left = self.index.gates(&course, tracing.borders[border].is_ring());
        left.retain(|gate| !self.is_free[gate.wall]);
        let is_passed = |(gate, _): &(Gate, Point)| {
            let walls = &self.from.walls[gate.wall].ids;
            let is_it = |own: &Gate| {
                walls.contains(&own.wall) && own.is_to_the_right == gate.is_to_the_right
            };
            left.iter().position(is_it).map(|place| left.remove(place)).is_some()
        };
        self.gates[border].iter().all(is_passed) && left.is_empty()
    }
}

/// Gives each gate a place on the map: in their order along each wall, and apart.
fn placed(gates: Vec<Vec<Gate>>, from: &Walls, to: &Walls) -> Vec<Vec<(Gate, Point)>> {
    let mut shares: Vec<Vec<f64>> = vec![Vec::new(); from.walls.len()];
    gates.iter().flatten().for_each(|gate| shares[gate.wall].push(gate.share));
    let place = |gate: Gate| {
        let course = to.points(from.walls[gate.wall].ids.clone());
        let (length, gaps) = (polyline::length(&course), shares[gate.wall].len() as f64 + 1.0);
        let before = shares[gate.wall].iter().filter(|&&share| share < gate.share).count() as f64;
        let apart = APART.min(length / gaps);
        let along = apart * (before + 1.0) + gate.share * (length - apart * gaps);
        (gate, polyline::point_at(&course, along))
    };
    gates.into_iter().map(|gates| gates.into_iter().map(place).collect()).collect()
}
