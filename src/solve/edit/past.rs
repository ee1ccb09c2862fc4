//! The last plan, checked and matched to today's network, and what has changed since.

use kurbo::{Point, Rect, Size};
use typed_index_collections::ti_vec;

use super::soundness::is_sound;
use super::start::Start;
use crate::model::{
    Asked, AskedStation, ByCallout, ByStation, CalloutId, CalloutWish, Em, LayoutStyle, Overflow,
    Page, Place, Plan, Shortfall, StationId, Trace,
};
use crate::solve::context::Context;

/// A sketched place has changed if it is this share of a usual track away, and has been moved
/// on purpose if it is the second.
const ROUNDING: f64 = 0.01;
pub(crate) const MOVED: f64 = 0.25;
/// With more than this share of the stations new or moved, it is another network.
const MOST_UNKNOWN: f64 = 0.3;
/// More callouts than this are not squeezed into the map as it is.
const FEW_CALLOUTS: usize = 2;

/// How much of the last map is still of use, from all of it to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Nothing,
    /// Only what is near the edit moves.
    Local,
    /// The directions stay, and lengths and labels are fitted again.
    Refit,
    Fresh,
}

pub(crate) struct Past<'a> {
    pub(crate) plan: &'a Plan,
    /// For each of today's stations, which it was.
    pub(crate) was: &'a ByStation<Option<StationId>>,
    pub(super) then: &'a Asked,
    pub(super) now: &'a Asked,
    pub(super) usual: f64,
}

impl<'a> Past<'a> {
    pub(crate) fn new(context: &Context<'a>, now: &'a Asked) -> Option<Self> {
        let previous =
            context.brief.previous.as_ref().filter(|previous| is_sound(previous.plan))?;
        let (plan, was) = (previous.plan, &previous.station_was);
        let is_matched = was.len() == now.stations.len()
            && was.iter().flatten().all(|&old| plan.stations.get(old).is_some());
        is_matched.then(|| Self {
            plan,
            was,
            then: &plan.memory.asked,
            now,
            usual: context.brief.network.usual_length(),
        })
    }

    /// What was asked of one of today's stations.
    pub(super) fn asked_of(&self, station: StationId) -> Option<&'a AskedStation> {
        Some(&self.then.stations[self.was[station]?])
    }

    fn pairs(&self) -> impl Iterator<Item = (&'a AskedStation, &'a AskedStation)> + '_ {
        self.now
            .stations
            .iter_enumerated()
            .filter_map(|(station, now)| Some((self.asked_of(station)?, now)))
    }

    /// Which it was, unless it is new or has been moved in the sketch.
    pub(super) fn unmoved(&self, station: StationId) -> Option<StationId> {
        let is_unmoved =
            self.asked_of(station)?.at.distance(self.now.stations[station].at) < MOVED * self.usual;
        self.was[station].filter(|_| is_unmoved)
    }

    fn is_same_place(&self, a: Point, b: Point) -> bool {
        a.distance(b) < 0.02 * self.plan.type_size.0
    }

    fn is_same_rect(&self, a: Rect, b: Rect) -> bool {
        self.is_same_place(a.origin(), b.origin())
            && self.is_same_place(Point::new(a.x1, a.y1), Point::new(b.x1, b.y1))
    }

    fn is_same_pin(&self, a: Option<Point>, b: Option<Point>) -> bool {
        a.zip(b).map_or(a == b, |(a, b)| self.is_same_place(a, b))
    }

    /// Which of the old callouts each of today's is, and whether it is unchanged.
    fn callouts_were(&self) -> ByCallout<Option<(CalloutId, bool)>> {
        let mut taken: ByCallout<bool> = ti_vec![false; self.then.callouts.len()];
        let matched = |now: &CalloutWish| {
            let is_free = |&old: &CalloutId| {
                !taken[old] && Some(self.then.callouts[old].station) == self.was[now.station]
            };
            let old = taken.keys().find(is_free)?;
            taken[old] = true;
            let (then, point) = (&self.then.callouts[old], |size: Size| size.to_vec2().to_point());
            let is_same = (then.place, then.side, then.priority)
                == (now.place, now.side, now.priority)
                && self.is_same_place(point(then.size), point(now.size))
                && self.is_same_pin(
                    then.offset.map(|o| o.to_point()),
                    now.offset.map(|o| o.to_point()),
                );
            Some((old, is_same))
        };
        self.now.callouts.iter().map(matched).collect()
    }

    pub(crate) fn change(&self) -> Change {
        let (then, now, count) = (self.then, self.now, self.now.stations.len());
        let steering = |asked: &Asked| {
            (
                asked.rules.style,
                [asked.rules.rotate, asked.rules.bends, asked.rules.geography, asked.rules.compact],
            )
        };
        let unknown = self.was.keys().filter(|&station| self.unmoved(station).is_none()).count();
        let route: Option<Vec<StationId>> =
            now.route.iter().map(|&station| self.was[station]).collect();
        let is_redrawn = !self.is_same_network();
        if steering(then) != steering(now)
            || unknown as f64 > MOST_UNKNOWN * count as f64
            || (then.stations.len() as f64) * (1.0 - MOST_UNKNOWN) > count as f64
            || route.as_ref() != Some(&then.route)
            || (then.frame.aspect_ratio_width() / now.frame.aspect_ratio_width()).ln().abs() > 0.15
            || self.pairs().any(|(then, now)| then.twist != now.twist)
            || now.rules.style == LayoutStyle::Stretch
                && (is_redrawn || then.rules.aspect != now.rules.aspect)
        {
            return Change::Fresh;
        }
        let callouts = self.callouts_were();
        let changed = callouts.iter().filter(|was| was.is_none_or(|was| !was.1)).count()
            + then.callouts.len()
            - callouts.iter().flatten().count();
        let relabelled = self.pairs().filter(|(then, now)| !is_same_label(then, now)).count();
        let lines_border = |asked: &Asked| {
            asked.callouts.iter().filter(|callout| callout.place == Place::Border).count()
        };
        let is_same_keep_out = then.keep_out.len() == now.keep_out.len()
            && then
                .keep_out
                .iter()
                .zip(&now.keep_out)
                .all(|(a, b)| a.1 == b.1 && self.is_same_rect(a.0, b.0));
        let is_same_station = |(then, now): (&AskedStation, &AskedStation)| {
            self.is_same_pin(then.pin.map(|p| p.0), now.pin.map(|p| p.0))
                && then.is_locked == now.is_locked
        };
        let is_in_order =
            callouts.iter_enumerated().all(|(index, was)| was.is_some_and(|was| was.0 == index));
        let is_unchanged = !is_redrawn
            && changed + relabelled == 0
            && is_in_order
            && is_same_keep_out
            && self.pairs().all(is_same_station);
        let has_dropped =
            self.plan.shortfalls.iter().any(|s| {
                matches!(s, Shortfall::NameDropped { .. } | Shortfall::CalloutParked { .. })
            });
        if then.rules != now.rules
            || !self.is_same_rect(then.frame, now.frame)
            || changed > FEW_CALLOUTS
            || lines_border(then) != lines_border(now)
            || relabelled as f64 > (MOST_UNKNOWN * count as f64).max(3.0)
            || self.pairs().any(|(then, now)| (then.zoom - now.zoom).abs() > 0.03)
            || !is_unchanged && has_dropped && now.rules.overflow == Overflow::Drop
        {
            return Change::Refit;
        }
        if is_unchanged { Change::Nothing } else { Change::Local }
    }

    fn is_same_network(&self) -> bool {
        let (then, now) = (self.then, self.now);
        let mut tracks = then.tracks.iter().zip(&now.tracks);
        (then.stations.len(), then.tracks.len()) == (now.stations.len(), now.tracks.len())
            && self.was.iter_enumerated().all(|(station, &was)| was == Some(station))
            && self.pairs().all(|(then, now)| then.at.distance(now.at) < ROUNDING * self.usual)
            && tracks.all(|(a, b)| {
                (a.ends, &a.lines) == (b.ends, &b.lines)
                    && (a.length.0 - b.length.0).abs() < 5.0 * ROUNDING * self.usual
            })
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
            relabelled: self
                .was
                .keys()
                .map(|s| {
                    self.asked_of(s).is_none_or(|then| !is_same_label(then, &self.now.stations[s]))
                })
                .collect(),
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

fn is_same_label(then: &AskedStation, now: &AskedStation) -> bool {
    let is_like = |Em(a): &Em<Size>, Em(b): &Em<Size>| (a.to_vec2() - b.to_vec2()).hypot() < 0.02;
    (then.settings.len(), then.badges.len()) == (now.settings.len(), now.badges.len())
        && then.settings.iter().zip(&now.settings).all(|(a, b)| is_like(a, b))
        && then.badges.iter().zip(&now.badges).all(|(a, b)| a.0 == b.0 && is_like(&a.1, &b.1))
        && then.options.is_like(&now.options)
}
