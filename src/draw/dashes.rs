//! A stroke's pattern of dashes or dots, and how much of it a sample must show.

use crate::svg::{Digits, Tag};

/// A first dash that is shorter than this many widths is a dot, which only round caps show.
const DOT: f64 = 0.2;
/// Round caps take a width from each gap, so none is squeezed below this many.
const BETWEEN_DOTS: f64 = 1.5;

/// Dashes and gaps in turn, in widths of the stroke. Empty if that is solid.
pub(super) struct Dashes {
    lengths: Vec<f64>,
    is_round: bool,
}

impl Dashes {
    pub(super) fn new(lengths: &[f64]) -> Self {
        Self {
            lengths: lengths.to_vec(),
            is_round: lengths.first().is_some_and(|&dash| dash < DOT),
        }
    }

    /// How far its ink reaches beyond each end of a stroke.
    pub(super) fn cap(&self) -> f64 {
        if self.is_round { 0.5 } else { 0.0 }
    }

    /// The least length that tells it from a solid stroke and from other patterns: all of it, and
    /// its first dash again. Plain dots take three.
    pub(super) fn telling_length(&self) -> f64 {
        // A list of odd length is gone through twice, with dashes and gaps swapped.
        let period = self.lengths.iter().sum::<f64>() * (1 + self.lengths.len() % 2) as f64;
        let periods = if self.is_round && self.lengths.len() <= 2 { 2.0 } else { 1.0 };
        self.lengths.first().map_or(0.0, |first| periods * period + first.max(DOT))
    }

    /// Itself if a stroke of this length tells it, and else squeezed until one does.
    pub(super) fn within(self, length: f64) -> Self {
        let excess = self.telling_length() - length;
        if excess <= 0.0 {
            return self;
        }
        let least = if self.is_round { BETWEEN_DOTS } else { 0.0 };
        let fixed =
            Self { lengths: self.lengths.iter().map(|own| own.min(least)).collect(), ..self };
        let share = (1.0 - excess / (self.telling_length() - fixed.telling_length())).max(0.0);
        let squeezed = |(own, fixed): (&f64, &f64)| fixed + share * (own - fixed);
        Self { lengths: self.lengths.iter().zip(&fixed.lengths).map(squeezed).collect(), ..self }
    }

    pub(super) fn apply(&self, tag: Tag, width: f64, digits: Digits) -> Tag {
        let lengths: Vec<String> =
            self.lengths.iter().map(|own| digits.number(own * width)).collect();
        tag.with_some("stroke-dasharray", (!lengths.is_empty()).then(|| lengths.join(" ")))
            .with_some("stroke-linecap", self.is_round.then_some("round"))
    }
}
