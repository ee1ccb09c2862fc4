//! Applies what the designer has newly asked, or withdrawn, to the start of an edit.

use kurbo::Point;
use typed_index_collections::ti_vec;

use super::change::{Change, LEAST_ZOOM};
use super::groups::{Figure, Warp, keep_slid, lay_courses, square_handles, warp_regions};
use super::past::Past;
use super::pins::{Hold, Pin};
use super::reversals::{self, Wish};
use super::start::Start;
use crate::model::{Arrangement, Asked, ByStation, Cause, Page, Reversal, StationId, Steer};
use crate::solve::context::Context;
use crate::solve::fit::Fit;

/// A course takes a junction along that is over this many em from its place there.
const SWEPT: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    Bold,
    /// For when that fails: no region is moved, and nothing is put back.
    Wary,
}

/// An edit, ready to be made.
pub(crate) struct Steered {
    pub(crate) start: Start,
    pub(crate) pins: Vec<Pin>,
    pub(crate) figures: Vec<Figure>,
    /// The ways back from the steering that still stands.
    pub(crate) reversals: Vec<Reversal>,
    /// Whether the start is magnified by a lens.
    pub(crate) is_focused: bool,
    /// Whether a new course takes more junctions along than an edit could.
    pub(crate) is_swept: bool,
    /// Whether something has gone that may have cost type.
    pub(super) has_freed: bool,
    /// Whether the start is the map from before a focus.
    pub(super) has_lost_focus: bool,
    /// Whether a wish has gone, and whether the start was put back for it.
    has_withdrawn: bool,
    pub(crate) has_taken_back: bool,
    /// What is newly asked, and the map without it.
    wishes: Vec<Wish>,
    unsteered: Arrangement,
}

impl Steered {
    /// A new map that has no regard to handles and locks yet.
    pub(crate) fn over(free: &Fit, pins: &[Pin]) -> Self {
        let (context, unsteered) = (free.context, Arrangement::of(free));
        let mut start = Start::at(unsteered.clone());
        let held = pins.iter().filter(|pin| pin.hold.is_a_wish());
        let mut pins: Vec<Pin> = held.map(|&pin| Pin { is_old: false, ..pin }).collect();
        // A map that was drawn round its courses is as near to them as it gets.
        for pin in pins.iter_mut().filter(|pin| pin.is_laid(free)) {
            (pin.to, pin.is_old) = (start.last.stations[pin.station].unwrap_or(pin.to), true);
        }
        lay_courses(context, &mut start, &pins);
        square_handles(context, &mut start, &mut pins);
        Self {
            start,
            is_swept: false,
            wishes: new_handles(&pins).collect(),
            pins,
            figures: Vec::new(),
            reversals: Vec::new(),
            is_focused: !context.brief.lenses.is_empty(),
            has_freed: false,
            has_lost_focus: false,
            has_taken_back: false,
            has_withdrawn: false,
            unsteered,
        }
    }

    pub(crate) fn after(context: &Context, past: &Past, change: Change, manner: Manner) -> Self {
        let (brief, now) = (context.brief, past.now);
        let (mut start, mut reversals) = past.start();
        let (seen, seen_type) = (start.last.stations.clone(), start.last.type_size);
        let is_gone = |(station, steer): Wish| match steer {
            Steer::Handle => {
                now.stations[station].pin.is_none() && !now.stations[station].is_locked
            }
            Steer::Region => !brief
                .regions
                .iter()
                .any(|region| region.is_warped() && region.stations.contains(&station)),
            Steer::Focus => change == Change::Refocus,
        };
        let has_withdrawn = reversals.iter().flat_map(|act| &act.wishes).any(|&wish| is_gone(wish));
        let undone = reversals::take_back(
            context,
            now,
            &mut start.last,
            &mut reversals,
            is_gone,
            manner == Manner::Bold,
        );
        let unsteered = start.last.clone();
        if !undone.is_empty() {
            start.last.forget_torn_courses(context);
        }
        for (station, asked) in now.stations.iter_enumerated() {
            let had_handle = past.asked_of(station).is_some_and(|then| then.pin.is_some());
            start.released[station] =
                had_handle && asked.pin.is_none() && !undone.contains(&(station, Steer::Handle))
                    || change == Change::Fresh && !asked.is_locked;
        }
        for (rigid, track) in start.rigid.iter_mut().zip(&now.tracks) {
            *rigid = track.ends.iter().all(|&end| now.stations[end].is_locked);
        }

        let warps = warps(past, change, &undone);
        let mut warped = start.clone();
        let figures = warp_regions(context, &mut warped, &warps);
        if manner == Manner::Bold {
            start = warped;
        }
        // A map that is put back whole has its type back too.
        let is_patched = !undone.is_empty() && start.last.type_size == seen_type;
        let is_unwarped = warps
            .keys()
            .any(|station| warps[station] != Warp::default() && is_gone((station, Steer::Region)));
        let has_freed =
            is_patched || is_unwarped || start.released.contains(&true) || past.has_freed();
        // A handle that was missed is tried again only once something may have made way for it.
        let mut pins = pins(context, now, Some(past), |station| seen[station]);
        keep_slid(context, &start, &mut pins);
        let is_asked = |pin: &Pin| now.stations[pin.station].pin == Some(pin.to);
        for pin in pins.iter_mut().filter(|pin| pin.hold == Hold::Handle && pin.is_old) {
            let Some(at) =
                seen[pin.station].filter(|_| is_asked(pin) && past.has_missed(pin.station))
            else {
                continue;
            };
            match undone.is_empty() && change <= Change::Refocus {
                true => pin.to = at,
                false => pin.is_old = false,
            }
        }
        let is_far = |pin: &&Pin| {
            !past.has_same_handle(pin.station)
                && seen[pin.station].is_none_or(|at| at.distance(pin.to).0 > SWEPT * seen_type.0)
        };
        let is_swept =
            context.courses.are_too_many_to_move(pins.iter().filter(is_far).map(|pin| pin.station));
        let was_pinned = |wish: &Wish| past.has_same_handle(wish.0);
        let mut wishes: Vec<Wish> = new_handles(&pins).filter(|wish| !was_pinned(wish)).collect();
        lay_courses(context, &mut start, &pins);
        square_handles(context, &mut start, &mut pins);
        let drawn = past
            .drawn
            .iter_enumerated()
            .filter(|&(station, _)| now.stations[station].pin.is_none());
        pins.extend(drawn.filter_map(|(station, &at)| {
            Some(Pin { station, to: Page(at?), hold: Hold::Drawn, is_old: false })
        }));
        pins.extend(undone.iter().filter_map(|&wish| homeward(context, &start, wish)));

        // There is a way back from a region only if it leads to the map without it.
        let is_reversible = |&wish: &Wish| {
            let then = past.asked_of(wish.0);
            then.is_some_and(|then| then.twist == 0.0 && then.zoom == 0.0)
                || reversals.iter().any(|reversal| reversal.wishes.contains(&wish))
        };
        let warped = warps.keys().filter(|&station| warps[station] != Warp::default());
        wishes.extend(
            warped
                .map(|station| (station, Steer::Region))
                .filter(|wish| !is_gone(*wish))
                .filter(is_reversible),
        );
        let was_focused = past
            .then
            .stations
            .iter()
            .any(|then| then.is_in_focus || past.is_migrated && then.zoom != 0.0);
        let has_lost_focus = undone.iter().any(|wish| wish.1 == Steer::Focus);
        let is_focused = was_focused && !has_lost_focus;
        Self {
            start,
            pins,
            figures,
            reversals,
            is_focused,
            is_swept,
            has_freed,
            has_lost_focus,
            has_taken_back: !undone.is_empty(),
            has_withdrawn,
            wishes,
            unsteered,
        }
    }

    /// The ways back, with that from `fit` added.
    pub(crate) fn reversals_from(&self, fit: &Fit) -> Vec<Reversal> {
        let mut reversals = self.reversals.clone();
        match self.wishes.is_empty() && self.has_withdrawn {
            true => reversals::note_mending(&mut reversals, self.unsteered.clone(), fit),
            false => {
                reversals::note(&mut reversals, self.wishes.clone(), self.unsteered.clone(), fit)
            }
        }
        reversals
    }

    /// The same for a fit that has brought a focus to a start without one.
    pub(crate) fn reversals_from_focus(&self, fit: &Fit) -> Option<Vec<Reversal>> {
        let mut reversals = self.reversals.clone();
        if self.is_focused || !self.wishes.is_empty() {
            return None;
        }
        reversals::note_focus(&mut reversals, self.unsteered.clone(), fit);
        Some(reversals)
    }

    /// What to name, should the edit cost much.
    pub(crate) fn cause(&self, past: &Past, change: Change) -> Cause {
        let start = &self.start;
        let in_focus = past.now.stations.iter_enumerated().filter(|(_, now)| now.is_in_focus);
        let deepest = in_focus
            .max_by(|a, b| a.1.zoom.total_cmp(&b.1.zoom))
            .filter(|_| change == Change::Refocus);
        let mut changed = start
            .relabelled
            .keys()
            .filter(|&station| start.relabelled[station] || past.unmoved(station).is_none());
        let steering = (deepest.map(|(station, _)| (station, Steer::Focus)))
            .or(self.wishes.first().copied())
            .map(|(station, steer)| Cause::Steering(station, steer));
        match (past.last_frame().is_some(), steering) {
            (true, _) => Cause::Frame,
            (_, Some(cause)) => cause,
            _ => changed
                .next()
                .filter(|_| change == Change::Local)
                .map_or(Cause::Other, Cause::Station),
        }
    }
}

/// One pin at most for each station. A lock wins over a handle, and holds it where it was `seen`.
pub(crate) fn pins(
    context: &Context,
    asked: &Asked,
    past: Option<&Past>,
    seen: impl Fn(StationId) -> Option<Page<Point>>,
) -> Vec<Pin> {
    let pin = |station: StationId| {
        let now = &asked.stations[station];
        match seen(station).filter(|_| now.is_locked) {
            Some(to) => Some(Pin { station, to, hold: Hold::Lock, is_old: true }),
            None if context.is_futile[station] => None,
            None => {
                let is_old = past.is_some_and(|past| past.has_same_handle(station));
                Some(Pin { station, to: now.pin?, hold: Hold::Handle, is_old })
            }
        }
    };
    asked.stations.keys().filter_map(pin).collect()
}

fn new_handles(pins: &[Pin]) -> impl Iterator<Item = Wish> + '_ {
    let new = pins.iter().filter(|pin| pin.hold == Hold::Handle && !pin.is_old);
    new.map(|pin| (pin.station, Steer::Handle))
}

/// Holds a station that was put back, while the tracks to it are drawn again.
fn homeward(context: &Context, start: &Start, (station, steer): Wish) -> Option<Pin> {
    let mut tracks = context.brief.network.tracks.iter().zip(&start.last.courses);
    let is_torn =
        tracks.any(|(track, course)| course.is_none() && [track.from, track.to].contains(&station));
    let to = start.last.stations[station].filter(|_| steer == Steer::Handle && is_torn)?;
    Some(Pin { station, to, hold: Hold::Homeward, is_old: false })
}

fn warps(past: &Past, change: Change, undone: &[Wish]) -> ByStation<Warp> {
    let mut warps: ByStation<Warp> = ti_vec![Warp::default(); past.now.stations.len()];
    for (station, now) in past.now.stations.iter_enumerated() {
        let then = past
            .asked_of(station)
            .filter(|_| !now.is_locked && !undone.contains(&(station, Steer::Region)));
        let Some(then) = then else { continue };
        let spread = now.zoom - then.zoom;
        // Any greater change magnifies from nothing.
        let is_spread = change == Change::Local && spread.abs() > LEAST_ZOOM;
        warps[station] =
            Warp { turn: now.twist - then.twist, spread: if is_spread { spread } else { 0.0 } };
    }
    warps
}
