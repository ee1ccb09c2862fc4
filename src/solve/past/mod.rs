//! The last plan, matched to today's network: what has changed since, and the ways back.

mod change;
mod gap;
mod matching;
mod reversals;
mod start;

use kurbo::{Affine, Point, Rect};
use typed_index_collections::ti_vec;

use crate::model::{
    Arrangement, Asked, AskedStation, ByCallout, ByStation, CalloutId, Memory, Page, Place,
    PlacedCallout, Plan, Previous, Rival, Shortfall, StationId, Trace,
};
use crate::solve::context::Context;
use crate::solve::label::LabelKey;
pub(crate) use change::{Change, LEAST_ZOOM};
use gap::Gap;
use matching::Path;
pub(crate) use reversals::{Reversals, Wish};
pub(crate) use start::{Standing, Start};

/// What is this share of a usual track from where it was sketched has been moved on purpose.
const MOVED: f64 = 0.25;
/// What is no more than this share of an em, or of a usual track in the sketch, is an editor's rounding.
const ROUNDING: f64 = 0.02;

/// Which of the old callouts each of today's is, and whether it is unchanged.
type CalloutsWere = ByCallout<Option<(CalloutId, bool)>>;

pub(crate) struct Past<'a> {
    pub(crate) plan: &'a Plan,
    /// For each of today's stations, which it was.
    pub(crate) was: ByStation<Option<StationId>>,
    pub(crate) then: &'a Asked,
    pub(crate) now: &'a Asked,
    pub(crate) stretch: Affine,
    usual: f64,
    stays: bool,
    drawn: &'a ByStation<Option<Point>>,
    /// What the border and the rows leave of the frame today.
    inside: Option<Rect>,
}

fn rounding(type_size: Page) -> Page {
    ROUNDING * type_size
}

impl Memory {
    /// The scale that a free fit of today's network would probably reach.
    pub(crate) fn free_scale(&self, context: &Context) -> f64 {
        (context.sheet.unit.0 * (context.stations() as f64).sqrt() / self.legibility)
            .max(context.least_scale())
    }

    pub(crate) fn note_scale(&mut self, context: &Context, scale: f64) {
        self.legibility = f64::from(
            (context.sheet.unit.0 * (context.stations().max(1) as f64).sqrt() / scale) as f32,
        );
    }
}

impl<'a> Past<'a> {
    pub(crate) fn new(context: &'a Context, previous: &'a Previous) -> Self {
        let Previous { plan, station_was, stretch, stays, drawn, is_given_up: _ } = previous;
        let is_known = |&old: &StationId| plan.stations.get(old).is_some();
        Self {
            plan,
            was: station_was.iter().map(|was| was.filter(is_known)).collect(),
            then: &plan.memory.asked,
            now: &context.asked,
            stretch: *stretch,
            stays: *stays,
            drawn,
            inside: context.lining.inside,
            usual: context.brief.network.usual_length(),
        }
    }

    /// The last plan, for when nothing needs to move.
    pub(crate) fn repeated(&self, change: Change) -> Plan {
        let mut plan = self.plan.clone();
        if change == Change::Noted {
            plan.memory.asked = self.now.clone();
        }
        plan
    }

    /// What was asked of one of today's stations.
    fn asked_of(&self, station: StationId) -> Option<&'a AskedStation> {
        Some(&self.then.stations[self.was[station]?])
    }

    /// Which it was, unless it is new or has been moved in the sketch.
    pub(crate) fn unmoved(&self, station: StationId) -> Option<StationId> {
        let is_unmoved =
            self.asked_of(station)?.at.distance(self.now.stations[station].at) < MOVED * self.usual;
        self.was[station].filter(|_| is_unmoved)
    }

    fn with_poses(&self, trace: Trace) -> Arrangement {
        let memory = &self.plan.memory;
        Arrangement::whole(trace, (memory.name_poses.clone(), memory.callout_poses.clone()))
    }

    /// An arrangement of the last plan's stations, tracks and callouts, by today's.
    fn carried(
        &self,
        old: &Arrangement,
        paths: &[(Path, Path)],
        callouts: &CalloutsWere,
        new_place: impl Fn(StationId) -> Option<Page<Point>>,
    ) -> Arrangement {
        let place =
            |own: StationId| self.unmoved(own).map_or(new_place(own), |was| old.stations[was]);
        let pose = |was: &Option<(CalloutId, bool)>| old.callout_poses[was.filter(|was| was.1)?.0];
        let mut new = Arrangement {
            type_size: old.type_size,
            stations: self.was.keys().map(place).collect(),
            courses: ti_vec![None; self.now.tracks.len()],
            name_poses: self.was.iter().map(|&was| old.name_poses[was?]).collect(),
            callout_poses: callouts.iter().map(pose).collect(),
        };
        self.pass_on_courses(paths, old, &mut new);
        new
    }

    /// The labels that the last map left out.
    fn dropped(&self, callouts: &CalloutsWere) -> Vec<LabelKey> {
        let has_become = self.has_become();
        let dropped = |shortfall: &Shortfall| match *shortfall {
            Shortfall::NameDropped { station } => has_become[station].map(LabelKey::Name),
            Shortfall::CalloutParked { callout } => {
                callouts.position(|&was| was == Some((callout, true))).map(LabelKey::Callout)
            }
            _ => None,
        };
        self.plan.shortfalls.iter().filter_map(dropped).collect()
    }

    /// The last map as the designer saw it, by today's stations and tracks.
    pub(crate) fn as_seen(&self) -> Arrangement {
        let mut old = self.with_poses(self.plan.trace());
        old.transform(self.stretch);
        let drawn = |station: StationId| self.drawn[station].map(Page);
        let mut new = self.carried(&old, &self.matched_paths(), &ByCallout::new(), drawn);
        for (track, course) in self.now.tracks.iter().zip(&mut new.courses) {
            if course.is_none() && track.ends.iter().any(|&end| self.drawn[end].is_some()) {
                let ends = track.ends.iter().map(|&end| new.stations[end].map(|at| at.0));
                *course = ends.collect::<Option<Vec<Point>>>().map(Page);
            }
        }
        new
    }

    /// Whether the map lies on the page as it did.
    pub(crate) fn is_in_place(&self) -> bool {
        self.stretch == Affine::IDENTITY && self.then.page.gap(&self.now.page) <= self.rounding()
    }

    /// For each of the last plan's stations, which it is today.
    fn has_become(&self) -> ByStation<Option<StationId>> {
        let mut has_become = ti_vec![None; self.then.stations.len()];
        for (station, was) in self.was.iter_enumerated() {
            was.iter().for_each(|&old| has_become[old] = Some(station));
        }
        has_become
    }

    /// Whether something that took room has gone or become smaller.
    fn has_freed(&self) -> bool {
        let (then, now) = (self.then, self.now);
        let room = |asked: &AskedStation| {
            asked.options.emphasis * asked.settings.first().map_or(0.0, |size| size.0.width)
        };
        let is_freed = |(station, now): (StationId, &AskedStation)| {
            self.asked_of(station).is_some_and(|then| {
                room(now) < 0.9 * room(then) && !self.is_name_moved(station)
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
    fn missed_regions(&self) -> Vec<Shortfall> {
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

    /// How each of today's relations fared in the last map.
    fn standings(&self) -> Vec<Standing> {
        let were = self.relations_were();
        let has_one_gone = were.iter().flatten().count() < self.then.relations.len();
        let standing = |was: Option<usize>| {
            let rival = self.plan.shortfalls.iter().find_map(|shortfall| match *shortfall {
                Shortfall::RelationMissed { relation, rival } if Some(relation) == was => {
                    Some(rival)
                }
                _ => None,
            });
            match (was, rival) {
                (Some(_), None) => Standing::Met,
                (_, Some(None | Some(Rival::Relation(_)))) if !has_one_gone => Standing::Missed,
                _ => Standing::New,
            }
        };
        were.into_iter().map(standing).collect()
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
        Some(Page(self.stretch * self.plan.stations[self.was[station]?].at))
    }

    /// The same for each that is locked.
    pub(crate) fn locks(&self) -> ByStation<Option<Page<Point>>> {
        let stations = self.now.stations.iter_enumerated();
        stations.map(|(station, now)| self.seen(station).filter(|_| now.is_locked)).collect()
    }
}
