//! A figure cut down to what shows whether it has changed.

use kurbo::{Affine, Point, Rect, Vec2};
use serde::{Deserialize, Serialize};

use crate::geometry::{growth, polyline};

/// Shares of the page: what the hash rounds to, of which no round coordinate is a half, and how far
/// an editor's rounding moves a figure's measures.
const GRAIN: f64 = 1.013e-5;
const ROUNDING: f64 = 2e-5;

/// Equal for two figures that differ only by the arithmetic of an editor.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    /// Of its points, until it is moved.
    hash: Option<u64>,
    /// These follow it when it is moved. Format 2 did not note them.
    measures: Option<Measures>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Measures {
    start: Point,
    /// The centre of mass of its outline.
    centre: Point,
    length: f64,
    extent: Vec2,
    slack: f64,
}

impl Fingerprint {
    pub(crate) fn of(points: &[Point], page: Rect) -> Self {
        Self::new(points, None, Vec2::ZERO, page)
    }

    pub(super) fn of_shape(points: &[Point], width: f64, is_filled: bool, page: Rect) -> Self {
        let paint = |filling: f64| Vec2::new(width, f64::from(is_filled) * filling);
        Self::new(points, Some(paint(page.width())), paint(polyline::length(points)), page)
    }

    pub(super) fn of_box(centre: Point, diagonal: Vec2, page: Rect) -> Self {
        /// The share of its size by which another editor's measure of a text may move it.
        const REALIGNED: f64 = 0.01;
        let mut own = Self::new(&[centre], Some(diagonal), diagonal, page);
        own.measures
            .iter_mut()
            .for_each(|own| own.slack = own.slack.max(REALIGNED * diagonal.hypot()));
        own
    }

    /// Takes the measures that it lacks from one that is equal to it.
    pub(super) fn complete(&mut self, other: Self) {
        self.measures = self.measures.or(other.measures.filter(|_| *self == other));
    }

    /// Two further lengths may belong to the figure: `hashed`, and as its `extent`.
    fn new(points: &[Point], hashed: Option<Vec2>, extent: Vec2, page: Rect) -> Self {
        let side = page.size().max_side();
        let all = points.iter().map(|at| at.to_vec2()).chain(hashed);
        // Fowler, Noll and Vo's hash is the same on every system.
        let hash = all.flat_map(|at| [at.x, at.y]).fold(0xcbf2_9ce4_8422_2325, |hash, number| {
            (hash ^ (number / (GRAIN * side)).round() as i64 as u64).wrapping_mul(0x100_0000_01b3)
        });
        let (start, length) =
            (points.first().copied().unwrap_or_default(), polyline::length(points));
        let moment: Vec2 = polyline::segments(points)
            .map(|step| (step.midpoint() - start) * step.p0.distance(step.p1))
            .sum();
        let centre = start + moment / length.max(f64::MIN_POSITIVE);
        let measures = Measures { start, centre, length, extent, slack: ROUNDING * side };
        Self { hash: Some(hash), measures: Some(measures) }
    }

    pub(super) fn transform(&mut self, motion: Affine) {
        let scale = growth(motion);
        self.hash = None;
        if let Some(Measures { start, centre, length, extent, slack }) = &mut self.measures {
            (*start, *centre) = (motion * *start, motion * *centre);
            (*length, *extent, *slack) = (scale * *length, scale * *extent, scale * *slack);
        }
    }
}

impl PartialEq for Fingerprint {
    fn eq(&self, other: &Self) -> bool {
        let are_near = |(a, b): (Measures, Measures)| {
            let gaps = || [a.start - b.start, a.centre - b.centre, a.extent - b.extent];
            (a.length - b.length).abs() <= a.slack
                && gaps().iter().all(|gap| gap.hypot() <= a.slack)
        };
        self.hash.is_some() && self.hash == other.hash
            || self.measures.zip(other.measures).is_some_and(are_near)
    }
}
