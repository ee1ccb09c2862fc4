//! The stations that must be somewhere: by a handle, by a lock, or back where a handle took them from.

use kurbo::Point;

use super::past::Past;
use crate::model::{Asked, AskedStation, ByStation, Em, Page, StationId};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::lengths::Anchor;
use crate::solve::score::Score;

/// The force of a plain handle, where stretching a track by one em takes 1.
const HANDLE_FORCE: f64 = 1200.0;
const SLACK: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    Lock,
    Handle,
    /// Its handle is gone.
    Homeward,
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
            Hold::Lock => 3.0,
            // Going back must move all that the handle moved.
            Hold::Handle | Hold::Homeward => 1.0,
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

/// One pin at most for each station. A lock wins over a handle.
pub(crate) fn held_stations(asked: &Asked, past: Option<&Past>) -> Vec<Pin> {
    let pin = |(station, now): (StationId, &AskedStation)| {
        let then = past
            .and_then(|past| Some((past.plan, past.was[station]?, past.asked_of(station)?.pin)));
        match (then, now.pin) {
            (Some((plan, was, _)), _) if now.is_locked => Some(Pin {
                station,
                to: Page(plan.stations[was].at),
                hold: Hold::Lock,
                is_old: true,
            }),
            (_, Some(to)) => {
                let is_old = then.is_some_and(|(plan, _, pin)| {
                    pin.is_some_and(|pin| pin.distance(to) < 0.02 * plan.type_size)
                });
                Some(Pin { station, to, hold: Hold::Handle, is_old })
            }
            (Some((plan, was, Some(_))), None) => {
                let home = plan.memory.homes.iter().find(|home| home.0 == was)?;
                Some(Pin { station, to: home.1, hold: Hold::Homeward, is_old: false })
            }
            _ => None,
        }
    };
    asked.stations.iter_enumerated().filter_map(pin).collect()
}

/// Where each station with a handle was without one: as remembered, or else where it is in `before`.
pub(crate) fn homes(
    pins: &[Pin],
    past: Option<&Past>,
    before: &ByStation<Option<Page<Point>>>,
) -> Vec<(StationId, Page<Point>)> {
    let remembered = |station: StationId| {
        let past = past?;
        past.plan
            .memory
            .homes
            .iter()
            .find(|home| Some(home.0) == past.was[station])
            .map(|home| home.1)
    };
    let handles = pins.iter().filter(|pin| pin.hold == Hold::Handle);
    handles
        .filter_map(|pin| Some((pin.station, remembered(pin.station).or(before[pin.station])?)))
        .collect()
}

/// A handle counts as met within this distance.
pub(crate) const MET: Em = Em(0.5);

/// How far each handle and lock is missed, as far as the frame lets it be met.
fn misses<'p>(pins: &'p [Pin], fit: &'p Fit) -> impl Iterator<Item = (Hold, Em)> + 'p {
    let held = pins.iter().filter(|pin| pin.hold != Hold::Homeward);
    held.map(|pin| (pin.hold, fit.distance(pin.station, fit.context.sheet.nearest_in_room(pin.to))))
}

/// How far they are missed in all, in em, beyond what is well within being met.
pub(super) fn miss(pins: &[Pin], fit: &Fit) -> f64 {
    misses(pins, fit).map(|(_, miss)| (miss.0 - 0.6 * MET.0).max(0.0)).sum()
}

/// The score of a map that should meet these pins.
pub(crate) fn pinned_score(pins: &[Pin], fit: &mut Fit) -> Score {
    let mut score = fit.score().with_miss(miss(pins, fit));
    let unmet =
        |kind: Hold| misses(pins, fit).filter(|&(hold, miss)| hold == kind && miss > MET).count();
    (score.breaches.broken_locks, score.breaches.missed_handles) =
        (unmet(Hold::Lock), unmet(Hold::Handle));
    score
}
