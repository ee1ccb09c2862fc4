//! The one table of weights: what each stage trades against what.

pub(crate) mod distances;
pub(crate) mod edit;
pub(crate) mod fit;
pub(crate) mod geography;
pub(crate) mod labels;
pub(crate) mod lengths;
pub(crate) mod score;
pub(crate) mod shape;

/// A price that rises beyond a threshold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rising {
    pub(crate) at_first: f64,
    pub(crate) beyond: f64,
    pub(crate) steeply: f64,
}

impl Rising {
    pub(crate) fn of(self, amount: f64) -> f64 {
        self.at_first * amount + self.steeply * (amount - self.beyond).max(0.0)
    }
}

/// How a length is held: the weight of its error, and the share of it that is kept under pressure.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Firmness {
    pub(crate) weight: f64,
    pub(crate) kept: f64,
}
