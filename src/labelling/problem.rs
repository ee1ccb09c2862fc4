//! What the search must know of some labels.

use crate::geometry::Octagon;

/// A label, and one of its candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    pub(crate) label: usize,
    pub(crate) candidate: usize,
}

/// Labels that each take one candidate, for the least sum of prices, conflicts and links.
pub(crate) trait Problem {
    fn labels(&self) -> usize;

    /// At least one.
    fn candidates(&self, label: usize) -> usize;

    /// What a candidate costs with nothing in its way. A label's candidates come in ascending order of it.
    fn base_price(&self, choice: Choice) -> f32;

    /// What it pays for the obstacles that it meets. It is asked once at most, and only if it could matter.
    fn obstacle_price(&self, _: Choice) -> f32 {
        0.0
    }

    /// Two candidates can be in conflict only if these overlap.
    fn outline(&self, choice: Choice) -> Octagon;

    /// What two candidates of different labels cost each other. It is the same both ways, and not negative.
    fn conflict(&self, a: Choice, b: Choice) -> f32;

    /// The other labels that any of a label's candidates may meet.
    fn neighbours(&self, label: usize) -> impl Iterator<Item = usize> {
        (0..self.labels()).filter(move |&other| other != label)
    }

    /// Whether a label may take a place that another is in, and send that one to look for a new one.
    fn may_eject(&self, _label: usize, _other: usize) -> bool {
        true
    }

    /// The label before this one in a chain, such as the names along a line. Chains neither fork nor close.
    fn previous(&self, _label: usize) -> Option<usize> {
        None
    }

    /// What two labels that follow each other in a chain pay for standing as they do. It is not negative.
    fn link(&self, _previous: Choice, _next: Choice) -> f32 {
        0.0
    }

    /// Candidates of one family are alike to the rest of their chain, which looks only at the cheapest.
    fn family(&self, choice: Choice) -> usize {
        choice.candidate
    }
}
