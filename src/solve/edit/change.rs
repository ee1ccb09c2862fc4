//! What has changed since the last solve, and how much of the last map that leaves of use.
//!
//! Each stored type has a table here that says what a change to each field does. A table that
//! leaves out a field does not compile.

use kurbo::{Affine, Rect};
use typed_index_collections::ti_vec;

use super::gap::Gap;
use super::past::Past;
use crate::model::{
    Asked, AskedKeepOut, AskedStation, AskedTrack, Basis, ByCallout, CalloutId, CalloutWish,
    KeepOut, LayoutStyle, LineId, Place, Rules, StationId, StationOptions,
};

/// What is no more than this is an editor's rounding: in em, and as a share of a usual track for
/// a sketched station and for a course.
const ROUNDING: f64 = 0.02;
const STATION_ROUNDING: f64 = 0.01;
const COURSE_ROUNDING: f64 = 0.05;
const EXACT: f64 = 0.0;
/// The clearances round a name take up this many em of change in its size.
const REMEASURED: f64 = 0.4;
/// The least change that counts in the logarithm of a magnification.
pub(super) const LEAST_ZOOM: f64 = 0.03;
/// With more than this share of the stations new or moved, it is another network.
const MOST_UNKNOWN: f64 = 0.3;
/// More callouts than this are not squeezed into the map as it is, nor more names on a small map.
const FEW_CALLOUTS: usize = 2;
const FEW_NAMES: f64 = 3.0;

/// How much of the last map must be solved again, from none of it to all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    Nothing,
    /// The map stays as it is, and the wish is remembered.
    Noted,
    /// Only what is near the edit moves.
    Local,
    /// The same, unless the map is left with a focus. Then it is fitted again.
    Refocus,
    /// The directions stay, and lengths and labels are fitted again.
    Refit,
    Fresh,
}

use Change::{Fresh, Local, Noted, Nothing, Refit, Refocus};

impl Change {
    fn when(self, holds: bool) -> Self {
        if holds { self } else { Nothing }
    }
}

/// The greatest change among the fields that differ by more than their slack. Those listed
/// after `..` are compared by the caller.
macro_rules! compare {
    ($then:expr, $now:expr, $type:ident { $($field:ident: $change:expr, beyond $slack:expr;)+ $(.. $($other:ident),+;)? }) => {{
        let $type { $($field,)+ $($($other: _,)+)? } = $now;
        Nothing$(.max($change.when($field.gap(&$then.$field) > $slack)))+
    }};
}

impl Past<'_> {
    pub(crate) fn change(&self) -> Change {
        let (
            then,
            Asked {
                rules,
                page: _,
                frame: _,
                stations,
                tracks: _,
                callouts,
                keep_out: _,
                route,
                features,
                captions,
                escorted: _,
            },
        ) = (self.then, self.now);
        let route: Option<Vec<StationId>> =
            route.iter().map(|&station| self.was[station]).collect();

        let whole = [
            self.of_the_room(),
            Refit.when(self.last_frame().is_some()),
            self.of_rules(rules),
            Fresh.when(route.as_ref() != Some(&then.route)),
            Local.when(self.is_resketched()),
            Local.when(self.motion != Affine::IDENTITY),
            Local.when(
                then.tracks
                    .iter()
                    .zip(&self.now.tracks)
                    .any(|(then, now)| then.wished.gap(&now.wished) > self.rounding()),
            ),
            // To an older release the layer was artwork, which stays as it is.
            Local.when(
                (features, captions) != (&then.features, &then.captions)
                    && !(self.is_migrated
                        && features
                            .iter()
                            .chain(captions)
                            .all(|shape| shape.basis == Basis::AsDrawn)),
            ),
            self.of_all_stations(),
            self.of_all_callouts(callouts),
        ];
        let change = (whole.into_iter())
            .chain(stations.keys().map(|station| self.of_station(station)))
            .fold(Nothing, Change::max);
        // Older releases lined cards up otherwise, and their maps stay until something is edited.
        let has_other_room = self.plan.memory.inside.gap(&self.inside) > self.rounding();
        change.max(Refit.when(change >= Local && has_other_room))
    }

    pub(super) fn of_the_room(&self) -> Change {
        let (then, now) = (self.then, self.now);
        // Older releases kept every piece of detailed artwork, so there is nothing to compare with.
        if self.is_migrated && then.keep_out.len() > KeepOut::MOST && !now.keep_out.is_empty() {
            return Local.when(now.page.gap(&then.page) > self.rounding());
        }
        let pieces =
            then.keep_out.iter().zip(&now.keep_out).map(|(then, now)| self.of_piece(then, now));
        let is_other =
            now.page.gap(&then.page) > self.rounding() || now.keep_out.len() != then.keep_out.len();
        pieces.fold(Local.when(is_other), Change::max)
    }

    /// The frame that the last map had, if that was another.
    pub(crate) fn last_frame(&self) -> Option<Rect> {
        // An editor that resizes the page may move every layer, and the frame with them.
        let then = self.motion.transform_rect_bbox(self.then.frame);
        Some(then).filter(|then| self.now.frame.gap(then) > self.rounding())
    }

    pub(super) fn rounding(&self) -> f64 {
        ROUNDING * self.plan.type_size.0
    }

    /// Whether the sketch has other stations or tracks, or has them elsewhere.
    pub(super) fn is_resketched(&self) -> bool {
        let (then, now) = (self.then, self.now);
        let is_moved = |(station, now): (StationId, &AskedStation)| {
            self.was[station] != Some(station)
                || then.stations[station].at.gap(&now.at) > STATION_ROUNDING * self.usual
        };
        (now.stations.len(), now.tracks.len()) != (then.stations.len(), then.tracks.len())
            || now.stations.iter_enumerated().any(is_moved)
            || then
                .tracks
                .iter()
                .zip(&now.tracks)
                .any(|(then, now)| self.of_track(then, now) != Nothing)
    }

    fn of_rules(&self, now: &Rules) -> Change {
        compare!(self.then.rules, now, Rules {
            style: Fresh, beyond EXACT;
            rotate: Fresh, beyond EXACT;
            bends: Fresh, beyond EXACT;
            geography: Fresh, beyond EXACT;
            compact: Fresh, beyond EXACT;
            variant: Fresh.when(now.style != LayoutStyle::Stretch).max(Noted), beyond EXACT;
            aspect: Fresh.when(now.style == LayoutStyle::Stretch), beyond EXACT;
            size: Refit, beyond EXACT;
            overflow: Refit, beyond EXACT;
            line_width: Refit, beyond EXACT;
            corner_radius: Refit, beyond EXACT;
            leaders: Refit, beyond EXACT;
        })
    }

    /// What many small changes add up to.
    fn of_all_stations(&self) -> Change {
        let (count, stations) = (self.was.len() as f64, || self.was.keys());
        let unknown = stations().filter(|&station| self.unmoved(station).is_none()).count() as f64;
        let is_renamed =
            |&station: &StationId| self.was[station].is_some() && self.is_relabelled(station);
        let renamed = stations().filter(is_renamed).count() as f64;
        let has_shrunk = self.then.stations.len() as f64 * (1.0 - MOST_UNKNOWN) > count;
        Fresh
            .when(unknown > MOST_UNKNOWN * count && !self.has_drawn || has_shrunk)
            .max(Refit.when(renamed > (MOST_UNKNOWN * count).max(FEW_NAMES)))
    }

    fn of_station(&self, station: StationId) -> Change {
        let Some(then) = self.asked_of(station) else { return Local };

        let now = &self.now.stations[station];
        // Which labels are dropped is decided for the whole map.
        let reranked = Refit.when(then.options.priority != now.options.priority);
        // Older releases did not note whether it was a lens that magnified.
        let is_focal = then.is_in_focus || now.is_in_focus || self.is_migrated;
        reranked.max(Local.when(self.is_relabelled(station))).max(
            compare!(then, now, AskedStation {
                pin: Local, beyond self.rounding();
                is_locked: if now.is_locked { Noted } else { Local }, beyond EXACT;
                zoom: if is_focal { Refocus } else { Local }, beyond LEAST_ZOOM;
                twist: Local, beyond EXACT;
                is_muted: Refocus, beyond EXACT;
                .. at, is_in_focus, settings, options, badges;
            }),
        )
    }

    /// Whether it is new, or its name, badges or symbol need other room than they did.
    pub(crate) fn is_relabelled(&self, station: StationId) -> bool {
        let (Some(then), now) = (self.asked_of(station), &self.now.stations[station]) else {
            return true;
        };
        let options = compare!(then.options, &now.options, StationOptions {
            side: Local, beyond EXACT;
            badge_side: Local, beyond EXACT;
            may_tilt: Local, beyond EXACT;
            priority: Local, beyond EXACT;
            emphasis: Local, beyond EXACT;
            symbol_radius: Local, beyond ROUNDING;
            extra_breadth: Local, beyond ROUNDING;
        });
        // Older releases gave a loop no badge. It gets one with the next edit.
        let ends_here = |line: LineId| {
            let mut tracks = self
                .now
                .tracks
                .iter()
                .filter(|track| track.ends.contains(&station) && track.lines.contains(&line));
            tracks.nth(1).is_none()
        };
        let is_escorted = |asked: &Asked, station: Option<StationId>| {
            let tracks = asked.escorted.iter().filter_map(|&track| asked.tracks.get(track));
            tracks.flat_map(|track| track.ends).any(|end| Some(end) == station)
        };
        let mut badges = now.badges.clone();
        badges.retain(|badge| !self.is_migrated || ends_here(badge.0));
        options != Nothing
            || is_escorted(self.now, Some(station)) != is_escorted(self.then, self.was[station])
            || then.badges.gap(&badges) > ROUNDING
            || self.is_reset(station, then)
    }

    /// Older releases measured less of a name's style, and broke it in fewer places. That alone must
    /// not move their maps, so there only the setting in use counts, and only if it is far off.
    fn is_reset(&self, station: StationId, then: &AskedStation) -> bool {
        let now = &self.now.stations[station];
        let in_use =
            self.was[station].and_then(|was| Some(self.plan.stations[was].name.as_ref()?.setting));
        match in_use.filter(|_| self.is_migrated) {
            Some(setting) => {
                then.settings.get(setting).copied().gap(&now.settings.get(setting).copied())
                    > REMEASURED
            }
            None => then.settings.gap(&now.settings) > ROUNDING,
        }
    }

    fn of_track(&self, then: &AskedTrack, now: &AskedTrack) -> Change {
        compare!(then, now, AskedTrack {
            ends: Local, beyond EXACT;
            lines: Local, beyond EXACT;
            length: Local, beyond COURSE_ROUNDING * self.usual;
            course: Local, beyond COURSE_ROUNDING * self.usual;
            .. wished;
        })
    }

    fn of_piece(&self, then: &AskedKeepOut, now: &AskedKeepOut) -> Change {
        compare!(then, now, AskedKeepOut {
            bounds: Local, beyond self.rounding();
            turned_bounds: Local, beyond self.rounding();
            repels_lines: Local, beyond EXACT;
        })
    }

    fn of_all_callouts(&self, now: &ByCallout<CalloutWish>) -> Change {
        let (then, were) = (&self.then.callouts, self.callouts_were());
        let gone = then.len() - were.iter().flatten().count();
        let changed = gone + were.iter().filter(|was| was.is_none_or(|was| !was.1)).count();
        let has_border =
            |all: &ByCallout<CalloutWish>| all.iter().any(|callout| callout.place == Place::Border);
        let is_reordered =
            were.iter_enumerated().any(|(id, was)| was.is_some_and(|was| was.0 != id));
        Local
            .when(changed > 0 || is_reordered)
            .max(Refit.when(changed > FEW_CALLOUTS || has_border(then) != has_border(now)))
    }

    /// Which of the old callouts each of today's is, and whether it is unchanged.
    pub(super) fn callouts_were(&self) -> ByCallout<Option<(CalloutId, bool)>> {
        let mut taken: ByCallout<bool> = ti_vec![false; self.then.callouts.len()];
        let matched = |now: &CalloutWish| {
            let is_free = |&old: &CalloutId| {
                !taken[old] && Some(self.then.callouts[old].station) == self.was[now.station]
            };
            let old = taken.keys().find(is_free)?;
            taken[old] = true;
            let change = compare!(self.then.callouts[old], now, CalloutWish {
                size: Local, beyond self.rounding();
                offset: Local, beyond self.rounding();
                place: Local, beyond EXACT;
                side: Local, beyond EXACT;
                priority: Local, beyond EXACT;
                .. station;
            });
            Some((old, change == Nothing))
        };
        self.now.callouts.iter().map(matched).collect()
    }
}
