//! How far from its guide a search looks. Where a high toll cannot be avoided, it would otherwise
//! cover the page before it paid.

use super::queue::BucketQueue;

/// In em to each side, at first.
const REACH: f32 = 40.0;

pub(super) struct Swath {
    reach: f32,
    widest: f32,
    /// The states that lay outside, each with its estimate.
    outlying: Vec<(f32, u32)>,
}

impl Swath {
    pub(super) fn new(effort: f32) -> Self {
        Self { reach: REACH, widest: REACH * effort, outlying: Vec::new() }
    }

    /// Puts a state aside if it is too many em `away`.
    #[inline]
    pub(super) fn defers(&mut self, away: f32, estimate: f32, state: u32) -> bool {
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
        open.restart(&std::mem::take(&mut self.outlying));
        true
    }
}
