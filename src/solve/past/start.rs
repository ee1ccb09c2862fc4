//! What a search starts from: as much of a map as there is, by today's stations, tracks and callouts.

use kurbo::{Affine, Point, Vec2};
use typed_index_collections::ti_vec;

use super::reversals::{Reversals, Wish};
use super::{Change, Past};
use crate::geometry::Direction;
use crate::model::{
    Arrangement, AskedStation, ByStation, ByTrack, Em, Page, Shortfall, StationId, Steer, Trace,
};

use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::graph::SNAP;
use crate::solve::label::Request;
use crate::solve::pin::{Hold, Pin};
use crate::solve::weights::distances::UNSEEN;

/// What a map has been asked to do with one station.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Steering {
    pub(crate) pin: Option<Page<Point>>,
    pub(crate) twist: f64,
    pub(crate) zoom: f64,
}

impl From<&AskedStation> for Steering {
    fn from(&AskedStation { pin, twist, zoom, .. }: &AskedStation) -> Self {
        Self { pin, twist, zoom }
    }
}

/// How a map has fared with a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// It was not asked for, or what it gave way to may have gone.
    New,
    Met,
    Missed,
}

#[derive(Clone)]
pub(crate) struct Start {
    /// Constraints move it towards what they ask.
    pub(crate) last: Arrangement,
    pub(crate) change: Change,
    /// Where its stations were before anything was moved or put back.
    pub(crate) seen: ByStation<Option<Page<Point>>>,
    /// From there to where the curves that were drawn over it have each.
    pub(crate) curving: ByStation<Vec2>,
    /// Where the designer saw the locked ones.
    pub(crate) locks: ByStation<Option<Page<Point>>>,
    pub(crate) steering: ByStation<Option<Steering>>,
    pub(crate) reversals: Reversals,
    /// The labels that it shows.
    pub(crate) requests: Vec<Request>,
    /// The warnings about it that still hold.
    pub(crate) shortfalls: Vec<Shortfall>,
    /// The scale of the largest type that it has had.
    pub(crate) best_scale: f64,
    pub(crate) pins: Vec<Pin>,
    /// Pins for the shape search alone. The rows of a relation hold their stations.
    pub(crate) guides: Vec<Pin>,
    pub(crate) standings: Vec<Standing>,
    /// Tracks on an old course that has gained or lost stations.
    pub(crate) respaced: ByTrack<bool>,
    /// Tracks that keep their directions, and those that keep their lengths too.
    pub(crate) rigid: ByTrack<bool>,
    pub(crate) scaled: ByTrack<bool>,
    /// Stations whose labels have changed.
    pub(crate) relabelled: ByStation<bool>,
    /// Those of them whose names the designer has moved.
    pub(crate) moved_names: ByStation<bool>,
    /// Stations that a constraint has put just where they are wanted, with their tracks.
    pub(crate) placed: ByStation<bool>,
    /// Stations that a constraint has moved, so that the lines round them are drawn again.
    pub(crate) carried: ByStation<bool>,
    /// Stations that look to the sketch again: their handle is gone and they could not be put back, or
    /// a new shape is wanted round a lock.
    pub(crate) released: ByStation<bool>,
    pub(crate) is_resketched: bool,
    /// Whether its courses are curves, whose points are no corners.
    pub(crate) is_curved: bool,
    /// Whether it is magnified by a lens.
    pub(crate) is_focused: bool,
    /// Whether something has gone that may have cost type.
    pub(crate) has_freed: bool,
}

impl Start {
    fn at(context: &Context, last: Arrangement, change: Change) -> Self {
        let no_tracks: ByTrack<bool> = ti_vec![false; last.courses.len()];
        let no_stations: ByStation<bool> = ti_vec![false; last.stations.len()];
        Self {
            change,
            seen: last.stations.clone(),
            curving: ti_vec![Vec2::ZERO; last.stations.len()],
            locks: ti_vec![None; last.stations.len()],
            steering: ti_vec![None; last.stations.len()],
            reversals: Reversals::default(),
            requests: context.requests(true),
            shortfalls: Vec::new(),
            best_scale: context.sheet.scale_for(last.type_size),
            pins: Vec::new(),
            guides: Vec::new(),
            standings: vec![Standing::New; context.brief.relations.len()],
            respaced: no_tracks.clone(),
            rigid: no_tracks.clone(),
            scaled: no_tracks,
            relabelled: no_stations.clone(),
            moved_names: no_stations.clone(),
            placed: no_stations.clone(),
            carried: no_stations.clone(),
            released: no_stations,
            is_resketched: false,
            is_curved: false,
            is_focused: false,
            has_freed: false,
            last,
        }
    }

    /// No map at all.
    pub(crate) fn blank(context: &Context) -> Self {
        let nothing = Arrangement {
            type_size: context.sheet.type_size(context.ample_scale()),
            stations: ti_vec![None; context.stations()],
            courses: ti_vec![None; context.brief.network.tracks.len()],
            name_poses: ti_vec![None; context.stations()],
            callout_poses: ti_vec![None; context.brief.callouts.len()],
        };
        Self::at(context, nothing, Change::Fresh)
    }

    /// A new map, which has yet to meet its handles and `locks`. It has met the pins of `drawn_round`.
    pub(crate) fn on_new_map(
        fit: &Fit,
        drawn_round: &[Pin],
        locks: ByStation<Option<Page<Point>>>,
    ) -> Self {
        let context = fit.context;
        let mut start = Self::at(context, Arrangement::of(fit), Change::Local);
        for (station, asked) in context.asked.stations.iter_enumerated() {
            let pin = asked.pin.filter(|_| drawn_round.iter().any(|pin| pin.station == station));
            start.steering[station] = Some(Steering { pin, ..asked.into() });
            start.seen[station] = locks[station].or(start.seen[station]);
        }
        let is_focused = !context.brief.lenses.is_empty();
        Self { locks, is_focused, requests: fit.goal.requests.clone(), ..start }
    }

    /// The map of the last solve.
    pub(crate) fn on_last_map(context: &Context, past: &Past, change: Change) -> Self {
        let trace = past.plan.memory.base.clone().unwrap_or_else(|| past.plan.trace());
        Self::on_trace(context, past, change, &trace)
    }

    /// The curves of the last solve, if it drew any. The ways back and the type belong to the map under them.
    pub(crate) fn on_last_curves(context: &Context, past: &Past) -> Option<Self> {
        let start = Self::on_trace(context, past, Change::Local, past.plan.memory.curves.as_ref()?);
        Some(Self { is_curved: true, reversals: Reversals::default(), has_freed: false, ..start })
    }

    fn on_trace(context: &Context, past: &Past, change: Change, trace: &Trace) -> Self {
        let (memory, paths, callouts) =
            (&past.plan.memory, past.matched_paths(), past.callouts_were());
        let carried = |old: &Arrangement| past.carried(old, &paths, &callouts, |_| None);
        let mut last = carried(&past.with_poses(trace.clone()));
        for (at, drawn) in last.stations.iter_mut().zip(past.drawn) {
            *at = at.or(drawn.map(Page));
        }
        let stations = || past.was.keys();
        let curving = |station: StationId| {
            let was = past.unmoved(station)?;
            Some(past.plan.stations[was].at - trace.stations[was])
        };
        let mut start = Self {
            curving: stations().map(|station| curving(station).unwrap_or_default()).collect(),
            locks: past.locks(),
            steering: stations().map(|own| past.asked_of(own).map(Steering::from)).collect(),
            reversals: Reversals::carried(&memory.reversals, &past.has_become(), carried),
            requests: Request::without(&context.requests(true), &past.dropped(&callouts)),
            shortfalls: past.missed_regions(),
            best_scale: memory.free_scale(context),
            relabelled: stations().map(|station| past.is_relabelled(station)).collect(),
            moved_names: stations().map(|station| past.is_name_moved(station)).collect(),
            standings: past.standings(),
            is_resketched: past.is_resketched(),
            is_focused: past.then.stations.iter().any(|then| then.is_in_focus),
            has_freed: past.has_freed(),
            ..Self::at(context, last, change)
        };
        for (_, new) in paths.iter().filter(|(old, new)| old.len() + new.len() > 2) {
            new.iter().for_each(|step| start.respaced[step.0] = true);
        }
        for (callout, was) in past.now.callouts.iter().zip(&callouts) {
            start.relabelled[callout.station] |= was.is_none_or(|was| !was.1);
        }
        // A dot that was drawn on the map has been seen there, and by no solve.
        for (station, &at) in past.drawn.iter_enumerated() {
            start.pins.extend(
                at.filter(|_| past.now.stations[station].pin.is_none()).map(|at| Pin {
                    station,
                    to: Page(at),
                    hold: Hold::Faint,
                    is_old: false,
                }),
            );
        }
        start
    }

    /// Forgets the wishes that no longer stand, and with `restores` puts back what they changed.
    pub(crate) fn withdraw(&mut self, context: &Context, standing: &[Wish], restores: bool) {
        let type_size = self.last.type_size;
        self.reversals.withdraw(context, &mut self.last, standing, restores);
        let undone = &self.reversals.undone;
        if !undone.is_empty() {
            self.last.forget_detached_courses(context);
            // A map that is put back whole has its type back too.
            self.has_freed |= self.last.type_size == type_size;
        }
        for &(station, _) in undone.iter().filter(|wish| wish.1 == Steer::Name) {
            (self.relabelled[station], self.placed[station]) = (false, true);
        }
        if undone.iter().any(|wish| wish.1 == Steer::Focus) {
            self.is_focused = false;
            self.best_scale = context.sheet.scale_for(self.last.type_size);
        }
        for (station, now) in context.asked.stations.iter_enumerated() {
            let had_handle = self.steering[station].is_some_and(|then| then.pin.is_some());
            self.released[station] =
                had_handle && now.pin.is_none() && !undone.contains(&(station, Steer::Handle))
                    || self.change == Change::Fresh && !now.is_locked;
        }
        self.has_freed |= self.released.contains(&true);
    }

    /// Whether what was missed has a better chance now.
    pub(crate) fn may_have_made_way(&self) -> bool {
        !self.reversals.undone.is_empty() || self.change > Change::Refocus
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.change == Change::Fresh && self.locks.iter().all(Option::is_none)
    }

    /// Whether a pin's station is at it.
    pub(crate) fn has_met(&self, pin: &Pin) -> bool {
        self.last.stations[pin.station]
            .is_some_and(|at| at.distance(pin.to) < Em(UNSEEN).on_page(self.last.type_size))
    }

    /// Whether a station's pin is where it was for this map.
    pub(crate) fn had_pin(&self, station: StationId, to: Page<Point>) -> bool {
        let then = self.steering[station].and_then(|then| then.pin);
        then.is_some_and(|then| then.distance(to) < super::rounding(self.last.type_size))
    }

    /// Moves some stations and the tracks between them, which then keep their directions.
    pub(crate) fn carry(
        &mut self,
        context: &Context,
        members: &[StationId],
        motion: Affine,
        keeps_lengths: bool,
    ) {
        for &station in members {
            self.last.stations[station] = self.last.stations[station].map(|at| Page(motion * at.0));
            (self.carried[station], self.relabelled[station]) = (true, true);
        }
        for (id, track) in context.brief.network.tracks.iter_enumerated() {
            if members.contains(&track.from) && members.contains(&track.to) {
                let course = self.last.courses[id].iter_mut().flat_map(|course| &mut course.0);
                course.for_each(|at| *at = motion * *at);
                (self.rigid[id], self.scaled[id]) = (true, keeps_lengths);
            }
        }
        self.last.forget_detached_courses(context);
    }
}

impl Arrangement {
    /// Forgets each course that one of its stations has left.
    pub(crate) fn forget_detached_courses(&mut self, context: &Context) {
        let Context { brief, graph, .. } = context;
        let is_detached = |station: StationId, node: usize, end: Point| {
            let Some(Page(at)) = self.stations[station] else { return false };
            // Courses end all along a bar, and any other port lies straight out from its station.
            let is_at_port =
                graph.around[station.node()].iter().any(|&piece| graph.is_in_bar(piece))
                    || node != station.node() && Direction::matching(end - at, SNAP).is_some();
            Page(at.distance(end)) > Em(UNSEEN).on_page(self.type_size) && !is_at_port
        };
        let tracks = brief.network.tracks.iter().zip(&graph.tracks);
        for ((track, pieces), course) in tracks.zip(&mut self.courses) {
            let [first, last] = [pieces.start, pieces.end - 1].map(|piece| graph.pieces[piece]);
            course.take_if(|Page(points)| {
                is_detached(track.from, first.ends[0], points[0])
                    || is_detached(track.to, last.ends[1], points[points.len() - 1])
            });
        }
    }
}
