//! The last plan, matched to today's network.

use kurbo::{Affine, Point, Rect};
use typed_index_collections::ti_vec;

use super::change::Change;
use super::gap::Gap;
use super::pins::Hold;
use super::start::Start;
use crate::model::{
    Arrangement, Asked, AskedStation, ByCallout, ByStation, CalloutId, Page, Place, PlacedCallout,
    Plan, Reversal, Shortfall, StationId, Trace,
};
use crate::solve::context::Context;
use crate::solve::label::LabelKey;

/// What is this share of a usual track from where it was sketched has been moved on purpose.
pub(super) const MOVED: f64 = 0.25;

/// The last plan, which must be sound.
#[derive(Clone, Debug)]
pub(crate) struct Previous {
    pub(crate) plan: Plan,
    /// For each of today's stations, which station of `plan` it is. None is used twice.
    pub(crate) station_was: ByStation<Option<StationId>>,
    /// How the drawn map has been moved since.
    pub(crate) moved: Affine,
    /// Whether a fresh map is wanted, so that it only tells what shapes were drawn over.
    pub(crate) is_given_up: bool,
    /// Whether stations have just been drawn on the map, which then stays however many they are.
    pub(crate) has_drawn: bool,
    /// Where the designer drew each new station that is on no old track.
    pub(crate) drawn: ByStation<Option<Point>>,
}

pub(crate) struct Past<'a> {
    pub(crate) plan: &'a Plan,
    /// For each of today's stations, which it was.
    pub(crate) was: ByStation<Option<StationId>>,
    pub(super) then: &'a Asked,
    pub(crate) now: &'a Asked,
    pub(super) usual: f64,
    /// How everything has moved on the page: with its frame, or because the page was resized.
    pub(crate) motion: Affine,
    pub(super) has_drawn: bool,
    pub(super) drawn: &'a ByStation<Option<Point>>,
    /// Whether it was stored in an older format.
    pub(super) is_migrated: bool,
    /// What the border and the rows leave of the frame today.
    pub(super) inside: Option<Rect>,
}

impl<'a> Past<'a> {
    pub(crate) fn new(context: &Context, previous: &'a Previous, now: &'a Asked) -> Self {
        let Previous { plan, station_was, moved, has_drawn, drawn, is_given_up: _ } = previous;
        let is_known = |&old: &StationId| plan.stations.get(old).is_some();
        let was = station_was.iter().map(|was| was.filter(is_known)).collect();
        Self {
            plan,
            was,
            then: &plan.memory.asked,
            now,
            is_migrated: !plan.memory.asked.is_complete(),
            motion: motion(plan, now, *moved),
            has_drawn: *has_drawn,
            drawn,
            inside: context.lining.inside,
            usual: context.brief.network.usual_length(),
        }
    }

    /// The last plan, for when nothing needs to move. What an older format left out is noted now.
    pub(crate) fn repeated(&self, change: Change) -> Plan {
        let mut plan = self.plan.clone();
        if self.is_migrated || change == Change::Noted {
            plan.memory.asked = self.now.clone();
        }
        plan
    }

    /// How much larger the whole map has been made.
    pub(super) fn growth(&self) -> f64 {
        self.motion.determinant().sqrt()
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

    /// Where everything lay, what the edit touches, and the ways back from earlier steering.
    pub(crate) fn start(&self) -> (Start, Vec<Reversal>) {
        let (plan, memory) = (self.plan, &self.plan.memory);
        let stations = plan.stations.iter().map(|station| station.at).collect();
        let own = Trace { type_size: plan.type_size, stations, tracks: plan.tracks.clone() };
        let poses = (memory.name_poses.clone(), memory.callout_poses.clone());
        let last = Arrangement::whole(memory.base.clone().unwrap_or(own), poses);

        let (paths, callouts) = (self.matched_paths(), self.callouts_were());
        let carried = |old: &Arrangement| {
            let mut new = Arrangement {
                type_size: old.type_size,
                stations: self
                    .was
                    .keys()
                    .map(|station| old.stations[self.unmoved(station)?])
                    .collect(),
                courses: ti_vec![None; self.now.tracks.len()],
                name_poses: self.was.iter().map(|&was| old.name_poses[was?]).collect(),
                callout_poses: callouts
                    .iter()
                    .map(|&was| old.callout_poses[was.filter(|was| was.1)?.0])
                    .collect(),
            };
            self.pass_on_courses(&paths, old, &mut new);
            new.transform(self.motion);
            new
        };
        let mut start = Start::at(carried(&last));
        for (at, drawn) in start.last.stations.iter_mut().zip(self.drawn) {
            *at = at.or(drawn.map(Page));
        }
        for (_, new) in paths.iter().filter(|(old, new)| old.len() + new.len() > 2) {
            new.iter().for_each(|step| start.respaced[step.0] = true);
        }
        start.relabelled = self.was.keys().map(|station| self.is_relabelled(station)).collect();
        for (callout, _) in
            self.now.callouts.iter().zip(&callouts).filter(|(_, was)| was.is_none_or(|was| !was.1))
        {
            start.relabelled[callout.station] = true;
        }

        let has_become = self.has_become();
        let dropped = |shortfall: &Shortfall| match *shortfall {
            Shortfall::NameDropped { station } => has_become[station].map(LabelKey::Name),
            Shortfall::CalloutParked { callout } => {
                callouts.position(|&was| was == Some((callout, true))).map(LabelKey::Callout)
            }
            _ => None,
        };
        start.dropped = plan.shortfalls.iter().filter_map(dropped).collect();
        start.is_resketched = self.is_resketched();
        start.has_new_room = self.of_the_room() != Change::Nothing;
        let reversal = |Reversal { wishes, before }: &Reversal| Reversal {
            wishes: wishes
                .iter()
                .filter_map(|&(was, steer)| Some((has_become[was]?, steer)))
                .collect(),
            before: carried(before),
        };
        (start, memory.reversals.iter().map(reversal).collect())
    }

    /// The last map as the designer saw it, by today's stations and tracks.
    pub(crate) fn as_seen(&self) -> Arrangement {
        let plan = self.plan;
        let stations = plan.stations.iter().map(|station| station.at).collect();
        let own = Trace { type_size: plan.type_size, stations, tracks: plan.tracks.clone() };
        let old = Arrangement::whole(own, (ByStation::new(), ByCallout::new()));
        let mut new = Arrangement {
            type_size: old.type_size,
            stations: self.was.keys().map(|station| old.stations[self.unmoved(station)?]).collect(),
            courses: ti_vec![None; self.now.tracks.len()],
            name_poses: self.was.iter().map(|&was| plan.memory.name_poses[was?]).collect(),
            callout_poses: ByCallout::new(),
        };
        self.pass_on_courses(&self.matched_paths(), &old, &mut new);
        new.transform(self.motion);
        new
    }

    /// Whether the map lies on the page as it did.
    pub(crate) fn is_in_place(&self) -> bool {
        self.motion == Affine::IDENTITY && self.then.page == self.now.page
    }

    /// For each of the last plan's stations, which it is today.
    pub(super) fn has_become(&self) -> ByStation<Option<StationId>> {
        let mut has_become = ti_vec![None; self.then.stations.len()];
        for (station, was) in self.was.iter_enumerated() {
            was.iter().for_each(|&old| has_become[old] = Some(station));
        }
        has_become
    }

    /// Whether its handle is where it was, on a page that has not moved under it.
    pub(super) fn has_same_handle(&self, station: StationId) -> bool {
        let pins =
            self.asked_of(station).and_then(|then| then.pin).zip(self.now.stations[station].pin);
        pins.is_some_and(|(then, now)| (self.motion * then.0).distance(now.0) < self.rounding())
    }

    pub(super) fn has_missed(&self, station: StationId) -> bool {
        let pin = self.asked_of(station).and_then(|then| then.pin);
        let miss =
            self.was[station].zip(pin).map(|(was, pin)| self.plan.stations[was].at.distance(pin.0));
        miss.is_some_and(|miss| miss > Hold::Handle.tolerance().on_page(self.plan.type_size).0)
    }

    /// Whether something that took room has gone or become smaller.
    pub(super) fn has_freed(&self) -> bool {
        let (then, now) = (self.then, self.now);
        let room = |asked: &AskedStation| {
            asked.options.emphasis * asked.settings.first().map_or(0.0, |size| size.0.width)
        };
        let is_freed = |(station, now): (StationId, &AskedStation)| {
            self.asked_of(station).is_some_and(|then| {
                room(now) < 0.9 * room(then)
                    || then.is_locked && !now.is_locked
                    || then.options.side.is_some() && then.options.side != now.options.side
            })
        };
        now.stations.iter_enumerated().any(is_freed)
            || self.has_become().contains(&None)
            || self.callouts_were().iter().flatten().filter(|was| was.1).count()
                < then.callouts.len()
            || self.of_the_room() != Change::Nothing
    }

    /// The warnings of regions that fell short, as far as those still ask the same.
    pub(crate) fn missed_regions(&self) -> Vec<Shortfall> {
        let has_become = self.has_become();
        let standing = |shortfall: &Shortfall| {
            let mut shortfall = shortfall.clone();
            let (Shortfall::RegionNotTurned { station, .. }
            | Shortfall::RegionNotScaled { station, .. }) = &mut shortfall
            else {
                return None;
            };
            let asked = |asked: &AskedStation| (asked.twist, asked.zoom);
            *station = has_become[*station].filter(|&now| {
                asked(&self.now.stations[now]) == asked(&self.then.stations[*station])
            })?;
            Some(shortfall)
        };
        self.plan.shortfalls.iter().filter_map(standing).collect()
    }

    /// Where each of today's callouts stood, if that was at the border or in a row.
    pub(crate) fn lined_callouts(&self) -> ByCallout<Option<PlacedCallout>> {
        let placed = |was: Option<(CalloutId, bool)>| {
            let old = was.filter(|was| was.1)?.0;
            let is_lined =
                self.plan.callouts[old].is_lined || self.then.callouts[old].place == Place::Border;
            is_lined.then(|| self.plan.callouts[old].clone())
        };
        self.callouts_were().into_iter().map(placed).collect()
    }

    /// Where the designer last saw one of today's stations.
    pub(crate) fn seen(&self, station: StationId) -> Option<Page<Point>> {
        Some(Page(self.motion * self.plan.stations[self.was[station]?].at))
    }
}

/// What counts of the way that the drawn map has been `moved`.
fn motion(plan: &Plan, now: &Asked, moved: Affine) -> Affine {
    let (then, [wide, skew, shear, high, ..]) = (&plan.memory.asked, moved.as_coeffs());
    if then.page != now.page {
        return Affine::translate(moved.translation());
    }
    // Type of a fixed size cannot be scaled with the rest.
    let growth = if now.rules.size.is_some() { 1.0 } else { wide };
    let is_alike = [wide - growth, high - growth, skew, shear].iter().all(|gap| gap.abs() < 1e-3)
        && growth > 0.0;
    let slack = 0.02 * plan.type_size.0;
    let has_taken_frame = now.frame.gap(&moved.transform_rect_bbox(then.frame)) < slack
        && now.frame.gap(&then.frame) > slack;
    if is_alike && has_taken_frame {
        Affine::scale(growth).then_translate(moved.translation())
    } else {
        Affine::IDENTITY
    }
}
