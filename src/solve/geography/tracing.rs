//! The borders that were drawn over one drawing of the network, and how each runs on the map so far.

use kurbo::{Affine, Point};

use super::ground::stroked;
use super::lattice::place;
use super::small::{Placed, SmallShape};
use crate::geometry::{Octagon, polyline};
use crate::model::{Basis, Brief, Fingerprint, Lattice, Routes};
use crate::solve::borders::{APART, Border, Borders, Divides, Walls, meetings};
use crate::solve::lattice::Cell;
use crate::solve::lengths::FORGIVEN;

#[derive(Clone)]
pub(super) enum Course {
    /// It was drawn over the map, and every station is still on its side.
    AsDrawn,
    Routed(Route),
    /// It belongs to a small shape, which has no place until the routes are final.
    Placed(Placed),
}

#[derive(Clone, Default)]
pub(super) struct Route {
    /// Empty until it is routed. A ring's last is its first.
    pub(super) corners: Vec<Cell>,
    /// How many borders went before it.
    pub(super) turn: usize,
    /// The last round in which it was let go first, for having found no room.
    pub(super) precedence: usize,
    /// Whether it has run into itself, so that it had better be plain.
    pub(super) is_knotted: bool,
}

#[derive(Clone)]
pub(super) struct Tracing {
    pub(super) lattice: Lattice,
    /// Whether that drawing is the sketch, and not the last map.
    pub(super) is_sketched: bool,
    pub(super) from: Walls,
    pub(super) borders: Borders,
    pub(super) divides: Divides,
    pub(super) courses: Vec<Course>,
    pub(super) small: Vec<SmallShape>,
    /// What takes each small shape from its drawing to the lattice, by its first border.
    pub(super) motions: Vec<(Fingerprint, Affine)>,
}

impl Tracing {
    pub(super) fn new(
        brief: &Brief,
        is_sketched: bool,
        borders: Borders,
        from: Walls,
        lattice: Lattice,
        last: Option<&Routes>,
    ) -> Self {
        let course = |border: &Border| {
            let corners = last.and_then(|last| last.of(border.fingerprint));
            let corners = corners.filter(|own| lattice.is_route(own)).unwrap_or_default().to_vec();
            match border.features.iter().all(|&own| brief.features[own].basis == Basis::AsDrawn) {
                true => Course::AsDrawn,
                false => Course::Routed(Route { corners, ..Route::default() }),
            }
        };
        let mut tracing = Self {
            lattice,
            is_sketched,
            divides: Divides::new(&from, &borders),
            courses: borders.all.iter().map(course).collect(),
            small: Vec::new(),
            motions: last.map_or_else(Vec::new, |last| last.motions.clone()),
            from,
            borders,
        };
        // What was drawn over the map or has been routed goes on from there.
        let may_be_placed = |border: usize| is_sketched && tracing.corners(border).is_empty();
        let (em, style) = (lattice.em.0, brief.rules.style);
        tracing.small = SmallShape::find(&tracing.borders, &tracing.from, em, style, may_be_placed);
        for &border in tracing.small.iter().flat_map(|shape| &shape.borders) {
            tracing.courses[border] = Course::Placed(Placed::default());
        }
        tracing
    }

    /// Empty unless it has been routed.
    pub(super) fn corners(&self, border: usize) -> &[Cell] {
        if let Course::Routed(route) = &self.courses[border] { &route.corners } else { &[] }
    }

    pub(super) fn is_as_drawn(&self, border: usize) -> bool {
        matches!(self.courses[border], Course::AsDrawn)
    }

    pub(super) fn is_small(&self, border: usize) -> bool {
        matches!(self.courses[border], Course::Placed(_))
    }

    /// A border as it lies on the map, with sharp corners.
    pub(super) fn points(&self, border: usize) -> Vec<Point> {
        match &self.courses[border] {
            Course::Placed(placed) => placed.points.clone(),
            Course::Routed(Route { corners, .. }) if !corners.is_empty() => {
                corners.iter().copied().map(place).collect()
            }
            _ => {
                let drawn = self.borders[border].path.points().iter();
                let drawn: Vec<Point> = drawn.map(|&at| self.lattice.measure(at)).collect();
                polyline::simplified(&drawn, FORGIVEN.into())
            }
        }
    }

    pub(super) fn half_width(&self, border: usize) -> f64 {
        0.5 * self.borders[border].width.0 / self.lattice.em.0
    }

    pub(super) fn edges(&self, border: usize) -> Vec<Octagon> {
        stroked(&self.points(border), self.half_width(border))
    }

    /// Each place where two routes cross that should not, or one itself.
    pub(super) fn trespasses(&self) -> Vec<([usize; 2], Point)> {
        let courses: Vec<Vec<Point>> = (0..self.courses.len()).map(|b| self.points(b)).collect();
        let outermost = |border: usize| match &self.courses[border] {
            Course::Placed(placed) => placed.outermost,
            _ => border,
        };
        let trespass = |([(a, _), (b, _)], at): ([(usize, f64); 2], Point)| {
            let is_at_joint = |own: usize| {
                let tips = [courses[own][0], courses[own][courses[own].len() - 1]];
                !self.borders[own].is_ring()
                    && tips.iter().any(|tip| tip.distance(at) < 1.5 * APART)
            };
            let [outer_a, outer_b] = [a, b].map(outermost);
            let is_allowed = self.borders.may_cross(a, b)
                || a != b && (outer_a == outer_b || self.borders.may_cross(outer_a, outer_b))
                || is_at_joint(a) && is_at_joint(b)
                || self.is_as_drawn(a)
                || self.is_as_drawn(b);
            (!is_allowed).then_some(([a, b], at))
        };
        let courses: Vec<&[Point]> = courses.iter().map(Vec::as_slice).collect();
        meetings(&courses).into_iter().filter_map(trespass).collect()
    }

    pub(super) fn put_losers_first(&mut self, round: usize) {
        for ([a, b], _) in self.trespasses() {
            let turn = |border: &usize| match &self.courses[*border] {
                Course::Routed(route) => route.turn,
                _ => 0,
            };
            let later = std::cmp::max_by_key(a, b, turn);
            if let Course::Routed(route) = &mut self.courses[later] {
                (route.precedence, route.is_knotted) = (round, route.is_knotted || a == b);
            }
        }
    }
}
