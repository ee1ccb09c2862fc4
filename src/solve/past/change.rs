//! What has changed since the last solve, and how much of the last map that leaves of use.
//!
//! Each stored type has a table here that says what a change to each field does. A table that
//! leaves out a field does not compile.

use kurbo::Rect;
use typed_index_collections::ti_vec;

use super::gap::Gap;
use super::{CalloutsWere, Past, ROUNDING, rounding};
use crate::model::{
    Asked, AskedKeepOut, AskedStation, AskedTrack, ByCallout, CalloutId, CalloutWish, LayoutStyle,
    Place, Placement, Relation, Rules, StationId, StationOptions,
};
use crate::solve::weights::distances::CLEAR;

/// An editor's rounding can move a flattened curve by this share of a usual track.
const COURSE_ROUNDING: f64 = 0.05;
/// What the change of a page's units may leave of an option's length, in em.
const RESCALED: f64 = 1e-3;
const EXACT: f64 = 0.0;
/// The least change that counts in the logarithm of a magnification.
pub(crate) const LEAST_ZOOM: f64 = 0.03;
/// With more than this share of the stations new or moved, it is another network.
const MOST_UNKNOWN: f64 = 0.3;
/// This many changed names or callouts can be squeezed into any map as it is.
const FEW_LABELS: usize = 3;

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
                relations,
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
            Local.when(!self.is_in_place()),
            Local.when(
                then.tracks
                    .iter()
                    .zip(&self.now.tracks)
                    .any(|(then, now)| then.wished.gap(&now.wished) > self.rounding()),
            ),
            Local.when((features, captions) != (&then.features, &then.captions)),
            Local.when(!self.relations_were().into_iter().eq((0..relations.len()).map(Some))),
            Local.when(relations.len() != then.relations.len()),
            self.of_all_stations(),
            self.of_all_callouts(callouts),
        ];
        let change = (whole.into_iter())
            .chain(stations.keys().map(|station| self.of_station(station)))
            .fold(Nothing, Change::max);
        // The room for lined cards is an estimate, which alone is no reason to move a map.
        let has_other_room = self.plan.memory.inside.gap(&self.inside) > self.rounding();
        change.max(Refit.when(change >= Local && has_other_room))
    }

    pub(super) fn of_the_room(&self) -> Change {
        let (then, now) = (self.then, self.now);
        let pieces =
            then.keep_out.iter().zip(&now.keep_out).map(|(then, now)| self.of_piece(then, now));
        match now.keep_out.len() == then.keep_out.len() {
            true => pieces.fold(Nothing, Change::max),
            false => Local.when(!self.is_room_cut_up()),
        }
    }

    /// Whether what is kept out is the same in more pieces, as when an editor makes a text of each row.
    fn is_room_cut_up(&self) -> bool {
        // Another editor's measure of a text moves it by less than its clearance.
        let slack = CLEAR * self.plan.type_size.0;
        let holds = |whole: &AskedKeepOut, part: &AskedKeepOut| {
            let turned = whole.turned_bounds.0.zip(part.turned_bounds.0);
            whole.repels_lines == part.repels_lines
                && whole.bounds.inset(slack).contains_rect(part.bounds)
                && turned.is_none_or(|(whole, part)| whole.inset(slack).contains_rect(part))
        };
        let (then, now) = (&self.then.keep_out, &self.now.keep_out);
        let is_filled = |whole: &AskedKeepOut| {
            let parts = now.iter().filter(|part| holds(whole, part)).map(|part| part.bounds);
            parts.reduce(|a, b| a.union(b)).is_some_and(|all| all.gap(&whole.bounds) <= slack)
        };
        now.iter().all(|part| then.iter().any(|whole| holds(whole, part)))
            && then.iter().all(is_filled)
    }

    /// The frame that the last map had, if that was another.
    pub(crate) fn last_frame(&self) -> Option<Rect> {
        Some(self.then.frame).filter(|then| self.now.frame.gap(then) > self.rounding())
    }

    pub(super) fn rounding(&self) -> f64 {
        rounding(self.plan.type_size).0
    }

    /// Whether the sketch has other stations or tracks, or has them elsewhere.
    pub(super) fn is_resketched(&self) -> bool {
        let (then, now) = (self.then, self.now);
        let is_moved = |(station, now): (StationId, &AskedStation)| {
            self.was[station] != Some(station)
                || then.stations[station].at.gap(&now.at) > ROUNDING * self.usual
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
            size: Refit, beyond RESCALED * self.plan.type_size.0;
            overflow: Refit, beyond EXACT;
            line_width: Refit, beyond RESCALED * self.plan.type_size.0;
            corner_radius: Refit, beyond RESCALED * self.plan.type_size.0;
            leaders: Refit, beyond EXACT;
        })
    }

    /// What many small changes add up to.
    fn of_all_stations(&self) -> Change {
        let (count, stations) = (self.was.len() as f64, || self.was.keys());
        let unknown = stations().filter(|&station| self.unmoved(station).is_none()).count() as f64;
        let is_renamed = |&own: &StationId| {
            self.was[own].is_some() && self.is_relabelled(own) && !self.is_name_moved(own)
        };
        let renamed = stations().filter(is_renamed).count() as f64;
        let has_shrunk = self.then.stations.len() as f64 * (1.0 - MOST_UNKNOWN) > count;
        Fresh
            .when((unknown > MOST_UNKNOWN * count || has_shrunk) && !self.stays)
            .max(Refit.when(renamed > (MOST_UNKNOWN * count).max(FEW_LABELS as f64)))
    }

    fn of_station(&self, station: StationId) -> Change {
        let Some(then) = self.asked_of(station) else { return Local };

        let now = &self.now.stations[station];
        // Which labels are dropped is decided for the whole map.
        let reranked = Refit.when(then.options.priority != now.options.priority);
        let is_focal = then.is_in_focus || now.is_in_focus;
        reranked.max(Local.when(self.is_relabelled(station))).max(
            compare!(then, now, AskedStation {
                pin: Local, beyond self.rounding();
                is_locked: if now.is_locked { Noted } else { Local }, beyond EXACT;
                zoom: if is_focal { Refocus } else { Local }, beyond LEAST_ZOOM;
                twist: Local, beyond EXACT;
                is_muted: Refocus, beyond EXACT;
                .. at, is_in_focus, settings, options, badges, placement;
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
        let is_escorted = |asked: &Asked, station: Option<StationId>| {
            let tracks = asked.escorted.iter().filter_map(|&track| asked.tracks.get(track));
            tracks.flat_map(|track| track.ends).any(|end| Some(end) == station)
        };
        options != Nothing
            || self.is_name_moved(station)
            || is_escorted(self.now, Some(station)) != is_escorted(self.then, self.was[station])
            || then.badges.gap(&now.badges).max(then.settings.gap(&now.settings)) > ROUNDING
    }

    /// Whether the designer has put its name elsewhere, or has let go of it.
    pub(super) fn is_name_moved(&self, station: StationId) -> bool {
        let then = self.asked_of(station).map(|then| then.placement).unwrap_or_default();
        Nothing
            != compare!(then, &self.now.stations[station].placement, Placement {
                offset: Local, beyond RESCALED * self.plan.type_size.0;
                angle: Local, beyond EXACT;
                align: Local, beyond EXACT;
            })
    }

    /// Which of the last plan's relations each of today's is.
    pub(super) fn relations_were(&self) -> Vec<Option<usize>> {
        let mut free: Vec<(usize, &Relation)> = self.then.relations.iter().enumerate().collect();
        let matched = |now: &Relation| {
            let is_same = |(_, then): &(usize, &Relation)| {
                let stations = now.stations.iter().map(|&station| self.was[station]);
                stations.eq(then.stations.iter().copied().map(Some))
                    && then.kind.gap(&now.kind) <= self.rounding()
            };
            Some(free.remove(free.iter().position(is_same)?).0)
        };
        self.now.relations.iter().map(matched).collect()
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
            .max(Refit.when(changed >= FEW_LABELS || has_border(then) != has_border(now)))
    }

    pub(super) fn callouts_were(&self) -> CalloutsWere {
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
