//! Locked stations stay exactly where the designer saw them, with their tracks and labels.

use kurbo::Point;

use super::Constraint;
use crate::model::{Arrangement, ByStation, Em, LayoutStyle, Page, Shortfall, StationId, Steer};
use crate::solve::chart::{Chart, IN_PLACE};
use crate::solve::context::Context;
use crate::solve::fit::{Fit, Goal};
use crate::solve::past::{Start, Wish};
use crate::solve::pin::{Hold, Pin};
use crate::solve::score::{Miss, Rank};
use crate::solve::weights::distances::UNSEEN;
use crate::solve::weights::edit::{EXACT_PIN, LOCKED_LABEL};
use crate::solve::weights::score::MISS;

pub(super) struct Locks {
    seen: ByStation<Option<Page<Point>>>,
    pins: Vec<Pin>,
    /// How the labels stood, and the stations whose labels must go on standing so.
    labels: Option<(Arrangement, Vec<StationId>)>,
}

impl Locks {
    pub(super) fn new(start: &Start) -> Self {
        let pin = |station: StationId| {
            let to = start.locks[station].and(start.seen[station])?;
            Some(Pin { station, to, hold: Hold::Exact, is_old: true })
        };
        let pins = start.locks.keys().filter_map(pin).collect();
        Self { seen: start.locks.clone(), pins, labels: None }
    }
}

impl Constraint for Locks {
    fn rank(&self) -> Rank {
        Rank::Lock
    }

    /// A lock keeps a station where a handle has brought it.
    fn wishes(&self, context: &Context) -> Vec<Wish> {
        let locked = context.asked.stations.iter_enumerated().filter(|(_, now)| now.is_locked);
        locked.map(|(station, _)| (station, Steer::Handle)).collect()
    }

    fn lay(&mut self, context: &Context, start: &mut Start) {
        for (rigid, track) in start.rigid.iter_mut().zip(&context.brief.network.tracks) {
            *rigid |= self.seen[track.from].and(self.seen[track.to]).is_some();
        }
        let stations = self.pins.iter().map(|pin| pin.station);
        let settled: Vec<StationId> = stations.filter(|&own| !start.relabelled[own]).collect();
        self.labels = (!settled.is_empty()).then(|| (start.last.clone(), settled));
        start.pins.extend(&self.pins);
    }

    fn add_rows(&self, context: &Context, chart: &Chart, goal: &mut Goal) {
        // The straight map under curves is not shown, and may have no room where their labels stand.
        let is_shown =
            context.brief.rules.style != LayoutStyle::Curvilinear || !chart.is_octilinear();
        let Some((last, settled)) = self.labels.as_ref().filter(|_| is_shown) else { return };
        for request in goal.requests.iter_mut().filter(|own| settled.contains(&own.station)) {
            request.last_pose = request.pose_in(last).map(|pose| (pose, LOCKED_LABEL));
        }
    }

    /// What a lock gives way adds up over many edits, so even a little is dear.
    fn miss(&self, fit: &Fit) -> Miss {
        let miss = |pin: &Pin| {
            let away = fit.distance_in_room(pin.station, pin.to);
            Miss::new(away > Em(UNSEEN), MISS * EXACT_PIN * (away.0 - IN_PLACE.0).max(0.0))
        };
        self.pins.iter().map(miss).sum()
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        let broken = |(station, &seen): (StationId, &Option<Page<Point>>)| {
            let by = Some(fit.distance(station, seen?)).filter(|&by| by > Em(UNSEEN))?;
            Some(Shortfall::LockBroken { station, by: by.on_page(fit.type_size()) })
        };
        let overruled = self.pins.iter().filter_map(|pin| pin.missed_marker(fit));
        self.seen.iter_enumerated().filter_map(broken).chain(overruled).collect()
    }
}
