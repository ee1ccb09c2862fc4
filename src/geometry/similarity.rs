//! The turn, scale and shift that best take one figure to another.

use kurbo::{Affine, Point, Vec2};

use super::{centre, median};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Similarity {
    /// In radians, clockwise.
    pub(crate) turn: f64,
    pub(crate) scale: f64,
    /// The middle of the first figure, and of the second.
    pub(crate) centres: [Point; 2],
}

impl Similarity {
    /// By least squares, from the first of each pair to the second. `None` if either is one point.
    pub(crate) fn fitted(pairs: &[(Point, Point)]) -> Option<Self> {
        let centres =
            [centre(pairs.iter().map(|pair| pair.0)), centre(pairs.iter().map(|pair| pair.1))];
        let arms = pairs.iter().map(|&(from, to)| (from - centres[0], to - centres[1]));
        let sum: Vec2 =
            arms.clone().map(|(from, to)| Vec2::new(from.dot(to), from.cross(to))).sum();
        let scale = sum.hypot() / arms.map(|(from, _)| from.hypot2()).sum::<f64>();
        (scale.is_finite() && scale > 1e-6).then(|| Self { turn: sum.atan2(), scale, centres })
    }

    /// The scale and shift that most of the pairs follow to within `slack`, whatever the others do.
    pub(crate) fn shared(pairs: &[(Point, Point)], slack: f64) -> Option<Affine> {
        let opposite = pairs.iter().cycle().skip(pairs.len().div_ceil(2));
        let ratios = pairs.iter().zip(opposite).map(|(a, b)| a.1.distance(b.1) / a.0.distance(b.0));
        let scale = median(ratios.filter(|ratio| ratio.is_normal()))?;
        let shifts = || pairs.iter().map(|(from, to)| to.to_vec2() - scale * from.to_vec2());
        let shift = Vec2::new(median(shifts().map(|s| s.x))?, median(shifts().map(|s| s.y))?);
        let rough = Affine::scale(scale).then_translate(shift);
        let follows = |(from, to): &(Point, Point)| (rough * *from).distance(*to) <= slack;
        let following: Vec<(Point, Point)> = pairs.iter().copied().filter(follows).collect();
        let fitted = Self::fitted(&following).filter(|_| 2 * following.len() > pairs.len())?;
        Some(Self { turn: 0.0, ..fitted }.affine())
    }

    pub(crate) fn affine(self) -> Affine {
        let [from, to] = self.centres.map(Point::to_vec2);
        Affine::translate(-from).then_scale(self.scale).then_rotate(self.turn).then_translate(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_that_was_turned_scaled_and_shifted_gives_that_motion_back() {
        let motion = Affine::rotate(0.7).then_scale(1.5).then_translate(Vec2::new(4.0, -9.0));
        let pairs =
            [(0.0, 0.0), (3.0, 1.0), (-2.0, 5.0)].map(Point::from).map(|at| (at, motion * at));
        let fitted = Similarity::fitted(&pairs).unwrap();
        assert!((fitted.turn - 0.7).abs() < 1e-9);
        assert!(pairs.iter().all(|&(from, to)| (fitted.affine() * from).distance(to) < 1e-9));
        assert!(Similarity::fitted(&pairs[..1]).is_none());
    }
}
