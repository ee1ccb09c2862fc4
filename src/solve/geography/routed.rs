//! A set of borders, and how each runs so far.

use kurbo::Point;

use super::ground::Ground;
use super::lattice::{Cell, place};
use crate::geometry::polyline;
use crate::model::Lattice;
use crate::solve::borders::{Borders, meetings};
use crate::solve::context::Context;

/// A shape that stays as it was drawn is followed to within this many em.
const SLIGHT: f64 = 0.1;
/// Borders may touch within this many em of where they meet.
const AT_JOINT: f64 = 2.0;

/// What one pass over the borders is asked.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) ground: &'a Ground,
    /// The cells in which routes may change.
    pub(super) open: &'a [bool],
    pub(super) cut_price: f32,
}

pub(super) struct Routed {
    pub(super) borders: Borders,
    /// Each border's corners. A ring's last is its first. `None` until it is routed.
    pub(super) routes: Vec<Option<Vec<Cell>>>,
    /// For each border, whether it stays as it was drawn.
    pub(super) stands: Vec<bool>,
    /// Whether no way was found through its gates.
    pub(super) is_lost: Vec<bool>,
    /// Whether it has run into itself, so that it had better be plain.
    pub(super) is_knotted: Vec<bool>,
}

impl Routed {
    /// A border as it lies on the map, with sharp corners.
    pub(super) fn points(&self, border: usize, lattice: &Lattice) -> Vec<Point> {
        match self.routes[border].as_ref().filter(|_| !self.stands[border]) {
            Some(corners) => corners.iter().copied().map(place).collect(),
            None => {
                let drawn = self.borders.borders[border]
                    .path
                    .points()
                    .iter()
                    .map(|&at| lattice.measure(at));
                polyline::simplified(&drawn.collect::<Vec<Point>>(), SLIGHT)
            }
        }
    }

    pub(super) fn half_width(&self, border: usize, lattice: &Lattice) -> f64 {
        0.5 * self.borders.borders[border].width.0 / lattice.em.0
    }

    /// Each place where two routes cross that should not, or one itself.
    pub(super) fn trespasses(&self, lattice: &Lattice) -> Vec<([usize; 2], Point)> {
        let courses: Vec<Vec<Point>> =
            (0..self.routes.len()).map(|border| self.points(border, lattice)).collect();
        let trespass = |([(a, _), (b, _)], at): ([(usize, f64); 2], Point)| {
            let is_at_end = |border: usize| {
                self.borders.borders[border].joints.is_some()
                    && [0, courses[border].len() - 1]
                        .iter()
                        .any(|&end| courses[border][end].distance(at) < AT_JOINT)
            };
            let is_allowed = self.borders.may_cross(a, b)
                || is_at_end(a) && is_at_end(b)
                || self.stands[a]
                || self.stands[b];
            (!is_allowed).then_some(([a, b], at))
        };
        meetings(&courses.iter().map(Vec::as_slice).collect::<Vec<_>>())
            .into_iter()
            .filter_map(trespass)
            .collect()
    }
}
