//! The stations that must be somewhere: by a handle, by a lock, or back where a handle took them from.

use kurbo::Point;

use crate::model::{Em, Page, StationId};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::lengths::Anchor;
use crate::solve::score::Score;

/// The force of a plain handle, where stretching a track by one em takes 1.
const HANDLE_FORCE: f64 = 5000.0;
const SLACK: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    Lock,
    Handle,
    /// Its handle is gone, and only its own old place is known.
    Homeward,
    /// It has just been drawn there, by hand, and may move a little to spare a bend.
    Drawn,
}

impl Hold {
    /// Whether it is a fault to miss it.
    pub(super) fn is_a_wish(self) -> bool {
        matches!(self, Self::Lock | Self::Handle)
    }

    /// It counts as met within this distance.
    pub(crate) fn tolerance(self) -> Em {
        match self {
            Self::Lock => Em(0.05),
            Self::Handle | Self::Homeward | Self::Drawn => Em(0.5),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub(crate) station: StationId,
    pub(crate) to: Page<Point>,
    pub(crate) hold: Hold,
    /// Whether it was held there last time too.
    pub(crate) is_old: bool,
}

impl Pin {
    /// As a multiple of a handle's.
    pub(super) fn strength(&self) -> f64 {
        match self.hold {
            Hold::Lock => 100.0,
            // Going back must move all that the handle moved.
            Hold::Handle | Hold::Homeward => 1.0,
            Hold::Drawn => 0.02,
        }
    }

    pub(crate) fn anchor(&self, context: &Context) -> Anchor {
        let to = context.sheet.to_share(context.sheet.nearest_in_room(self.to));
        Anchor {
            vertex: self.station.node(),
            to,
            force: HANDLE_FORCE * self.strength(),
            slack: SLACK,
        }
    }
}

/// How far each handle and lock is missed, as far as the frame lets it be met.
fn misses<'p>(pins: &'p [Pin], fit: &'p Fit) -> impl Iterator<Item = (Hold, Em)> + 'p {
    let held = pins.iter().filter(|pin| pin.hold.is_a_wish());
    held.map(|pin| (pin.hold, fit.distance(pin.station, fit.context.sheet.nearest_in_room(pin.to))))
}

/// How far they are missed in all, in em, beyond what is well within being met.
fn miss(pins: &[Pin], fit: &Fit) -> f64 {
    misses(pins, fit).map(|(hold, miss)| (miss.0 - 0.6 * hold.tolerance().0).max(0.0)).sum()
}

/// The score of a map that should meet these pins.
pub(crate) fn pinned_score(pins: &[Pin], fit: &mut Fit) -> Score {
    let mut score = fit.score().with_miss(miss(pins, fit));
    let unmet = |kind: Hold| {
        misses(pins, fit).filter(|&(hold, miss)| hold == kind && miss > hold.tolerance()).count()
    };
    (score.breaches.broken_locks, score.breaches.missed_handles) =
        (unmet(Hold::Lock), unmet(Hold::Handle));
    score
}
