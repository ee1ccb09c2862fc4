//! The last plan, matched to today's network.

use typed_index_collections::ti_vec;

use super::start::Start;
use crate::model::{Asked, AskedStation, ByStation, Page, Plan, StationId, Trace};
use crate::solve::context::Context;

/// What is this share of a usual track from where it was sketched has been moved on purpose.
pub(super) const MOVED: f64 = 0.25;

/// The last plan, which must be sound.
#[derive(Clone, Debug)]
pub(crate) struct Previous {
    pub(crate) plan: Plan,
    /// For each of today's stations, which station of `plan` it is. None is used twice.
    pub(crate) station_was: ByStation<Option<StationId>>,
}

pub(crate) struct Past<'a> {
    pub(crate) plan: &'a Plan,
    /// For each of today's stations, which it was.
    pub(crate) was: ByStation<Option<StationId>>,
    pub(super) then: &'a Asked,
    pub(super) now: &'a Asked,
    pub(super) usual: f64,
    /// Whether it was stored in an older format.
    pub(super) is_migrated: bool,
}

impl<'a> Past<'a> {
    pub(crate) fn new(context: &Context, previous: &'a Previous, now: &'a Asked) -> Self {
        let Previous { plan, station_was } = previous;
        let is_known = |&old: &StationId| plan.stations.get(old).is_some();
        let was = station_was.iter().map(|was| was.filter(is_known)).collect();
        Self {
            plan,
            was,
            then: &plan.memory.asked,
            now,
            is_migrated: !plan.memory.asked.is_complete(),
            usual: context.brief.network.usual_length(),
        }
    }

    /// The last plan, for when nothing has changed. What an older format left out is noted now.
    pub(crate) fn repeated(&self) -> Plan {
        let mut plan = self.plan.clone();
        if self.is_migrated {
            plan.memory.asked = self.now.clone();
        }
        plan
    }

    /// What was asked of one of today's stations.
    pub(super) fn asked_of(&self, station: StationId) -> Option<&'a AskedStation> {
        Some(&self.then.stations[self.was[station]?])
    }

    /// Which it was, unless it is new or has been moved in the sketch.
    pub(super) fn unmoved(&self, station: StationId) -> Option<StationId> {
        let is_unmoved =
            self.asked_of(station)?.at.distance(self.now.stations[station].at) < MOVED * self.usual;
        self.was[station].filter(|_| is_unmoved)
    }

    /// Where everything lay, and what the edit touches.
    pub(crate) fn start(&self) -> Start {
        let (plan, memory) = (self.plan, &self.plan.memory);
        let stations = plan.stations.iter().map(|station| station.at).collect();
        let own = Trace { type_size: plan.type_size, stations, tracks: plan.tracks.clone() };
        let trace = memory.base.as_ref().unwrap_or(&own);

        let callouts = self.callouts_were();
        let mut start = Start {
            type_size: trace.type_size,
            stations: self
                .was
                .keys()
                .map(|station| Some(Page(trace.stations[self.unmoved(station)?])))
                .collect(),
            courses: ti_vec![None; self.now.tracks.len()],
            respaced: ti_vec![false; self.now.tracks.len()],
            relabelled: self.was.keys().map(|station| self.is_relabelled(station)).collect(),
            name_poses: self.was.iter().map(|&was| memory.name_poses[was?]).collect(),
            callout_poses: callouts
                .iter()
                .map(|&was| memory.callout_poses[was.filter(|was| was.1)?.0])
                .collect(),
        };
        for (callout, _) in
            self.now.callouts.iter().zip(&callouts).filter(|(_, was)| was.is_none_or(|was| !was.1))
        {
            start.relabelled[callout.station] = true;
        }
        self.pass_on_courses(trace, &mut start);
        start
    }
}
