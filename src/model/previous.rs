//! The map that a solve starts from.

use kurbo::{Affine, Point};

use super::format_1;
use super::ids::{ByStation, StationId};
use super::memory::Asked;
use super::plan::Plan;

/// The last plan, which must be sound.
#[derive(Clone, Debug)]
pub(crate) struct Previous {
    pub(crate) plan: Plan,
    /// For each of today's stations, which station of `plan` it is. None is used twice.
    pub(crate) station_was: ByStation<Option<StationId>>,
    /// How the drawn map has been stretched since, which a plan cannot follow.
    pub(crate) stretch: Affine,
    /// Whether a fresh map is wanted, so that it only tells what shapes were drawn over.
    pub(crate) is_given_up: bool,
    /// Whether stations were drawn on the map or switched on or off. It then stays however many they are.
    pub(crate) stays: bool,
    /// Where the designer drew each new station.
    pub(crate) drawn: ByStation<Option<Point>>,
}

impl Previous {
    /// With what its format did not note taken from what is asked `now`.
    pub(crate) fn completed(mut self, now: &Asked) -> Self {
        if !self.plan.memory.asked.is_complete() {
            format_1::complete(&mut self.plan, &self.station_was, now);
        }
        let Asked { features, captions, .. } = &mut self.plan.memory.asked;
        let today = now.features.iter().chain(&now.captions);
        for (then, now) in features.iter_mut().chain(captions).zip(today) {
            then.fingerprint.complete(now.fingerprint);
        }
        self
    }
}
