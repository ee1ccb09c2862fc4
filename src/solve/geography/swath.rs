//! How far from its guide a search looks. Where a high toll cannot be avoided, it would otherwise
//! cover the page before it paid.

use super::queue::BucketQueue;

/// In em to each side: at first, and once so many states have shown no cheap way.
const WIDE: f32 = 40.0;
const NARROW: f32 = 10.0;
const PATIENCE: f32 = 80_000.0;

pub(super) struct Swath {
    reach: f32,
    widest: f32,
    /// The states still to look at before it narrows.
    patience: Option<usize>,
    /// The states that lay outside, each with its estimate.
    outlying: Vec<(f32, u32)>,
}

impl Swath {
    pub(super) fn new(effort: f32) -> Self {
        let patience = Some((PATIENCE * effort) as usize);
        Self { reach: WIDE, widest: WIDE * effort, patience, outlying: Vec::new() }
    }

    /// Puts a state aside if it is too many em `away`.
    #[inline]
    pub(super) fn defers(&mut self, away: f32, estimate: f32, state: u32) -> bool {
        if self.patience == Some(0) {
            self.reach = NARROW;
        }
        self.patience = self.patience.and_then(|patience| patience.checked_sub(1));
        if away > self.reach {
            self.outlying.push((estimate, state));
        }
        away > self.reach
    }

    /// For a search that has found no way: reaches twice as far, and reopens what was put aside. Says if it could.
    pub(super) fn widen(&mut self, open: &mut BucketQueue) -> bool {
        self.reach *= 2.0;
        if self.outlying.is_empty() || self.reach > self.widest {
            return false;
        }
        open.restart(self.outlying.iter().map(|entry| entry.0).fold(f32::MAX, f32::min));
        self.outlying.drain(..).for_each(|(estimate, state)| open.push(estimate, state));
        true
    }
}
