//! What one fit tries for: even tracks (equation 7 of "Interactive Metro Map Editing"), bends
//! midway between stations, and pressure on the scale.

use std::sync::Arc;

use kurbo::Vec2;

use super::passages::passages;
use crate::geometry::{bounds, mean};
use crate::model::{Arrangement, Brief, ByTrack, Track, TrackId};
use crate::solve::chart::{Chart, Leg};
use crate::solve::context::Context;
use crate::solve::label::Request;
use crate::solve::lengths::{Anchor, Body, Even, Span, Strut, Targets, mirrored};
use crate::solve::weights::fit::{
    BARE_TRACK, BEND_SHARE, CURVE_SHARE, EVENNESS, INSISTENCE, LINK, PRESSURE, TRACK, WALK,
};

/// A map before it was magnified.
#[derive(Debug)]
pub(crate) struct Unmagnified {
    pub(crate) chart: Chart,
    pub(crate) goal: Goal,
    pub(crate) spread: f64,
    pub(crate) arrangement: Option<Arrangement>,
}

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(crate) requests: Vec<Request>,
    /// Without the legs, which follow from the tracks.
    pub(crate) targets: Targets,
    /// The room for geography.
    pub(crate) passages: Vec<Strut>,
    /// Each leg's share of its track's length, and the weight of that.
    pub(crate) leg_shares: Vec<(f64, f64)>,
    /// Legs beside a station that the designer has placed, which need be no longer than they are.
    pub(crate) short_legs: Vec<(usize, f64)>,
    /// What needs room besides the network and its labels.
    pub(crate) fixtures: Vec<Body>,
    pub(crate) pressure: f64,
    /// The weight of how neighbouring labels stand to each other.
    pub(crate) consistency: f32,
    /// Whether the map may be centred, and spread to fill the frame.
    pub(crate) is_free: bool,
    /// Whether handles or locks tie it to the page, so that it is never centred.
    pub(crate) is_pinned: bool,
    /// What it magnifies, and the share of its lengths that the context is expected to keep.
    pub(crate) unmagnified: Option<(Arc<Unmagnified>, f64)>,
}

impl Goal {
    /// Evenly spaced stations, and the largest type.
    pub(crate) fn plain(context: &Context, chart: &Chart) -> Self {
        let mut evens: Vec<Even> = Vec::new();
        for run in &context.runs {
            for pair in run
                .tracks
                .windows(2)
                .filter(|pair| !pair.iter().any(|&track| context.brief.is_linked(track)))
            {
                let mut legs = pair.iter().flat_map(|&track| chart.legs_of(track));
                let first = chart.legs[chart.tracks[pair[0]].start].heading;
                let is_straight = legs.all(|leg| leg.heading.dot(first).abs() > 0.9);
                evens.push(Even {
                    tracks: [pair[0], pair[1]],
                    ratio: 1.0,
                    weight: if is_straight { EVENNESS } else { TRACK.weight },
                });
            }
        }
        let least = if context.brief.rules.size.is_some() { BARE_TRACK.least } else { TRACK.least };
        let span = |(id, track): (TrackId, &Track)| match [track.from, track.to]
            .map(|end| context.brief.stations[end].is_muted)
        {
            _ if context.brief.is_linked(id) => WALK,
            [true, true] => BARE_TRACK,
            _ => Span { least, ..TRACK },
        };
        let mut goal = Self {
            requests: context.requests(false),
            targets: Targets {
                spans: context.brief.network.tracks.iter_enumerated().map(span).collect(),
                evens,
                anchors: loose_stations(context, chart),
                balances: context.rings.iter().flat_map(|ring| mirrored(chart, ring)).collect(),
                least_scale: context.least_scale(),
                ..Targets::default()
            },
            passages: passages(context, chart),
            leg_shares: Vec::new(),
            short_legs: Vec::new(),
            fixtures: Vec::new(),
            pressure: PRESSURE
                * if context.brief.rules.size.is_some() { INSISTENCE } else { 1.0 }
                * context.stations() as f64
                * context.brief.rules.compact.clamp(0.02, 4.0),
            consistency: 1.0,
            is_free: true,
            is_pinned: false,
            unmagnified: None,
        };
        goal.share_legs(chart, |track| {
            chart.tracks[track].clone().any(|leg| chart.legs[leg].direction.is_none())
        });
        goal
    }

    /// Shares each track's length evenly among its legs, or as now if it `keeps_shares`.
    pub(crate) fn share_legs(&mut self, chart: &Chart, keeps_shares: impl Fn(TrackId) -> bool) {
        let lengths = chart.track_lengths();
        let share = |leg: &Leg| match leg.track {
            Some(track) if keeps_shares(track) => {
                let length = chart.at[leg.ends[0]].distance(chart.at[leg.ends[1]]);
                (
                    length / lengths[track].max(1e-9),
                    if leg.direction.is_some() { BEND_SHARE } else { CURVE_SHARE },
                )
            }
            Some(_) if leg.is_stem => (0.0, TRACK.weight),
            Some(track) => (1.0 / chart.tracks[track].len() as f64, BEND_SHARE),
            None => (0.0, 0.0),
        };
        self.leg_shares = chart.legs.iter().map(share).collect();
    }

    /// The same with every label free to step aside.
    pub(crate) fn unsettled(&self) -> Self {
        let mut goal = self.clone();
        goal.requests.iter_mut().for_each(|request| request.is_settled = false);
        goal
    }

    /// Ties the map to the page.
    pub(crate) fn pin(&mut self, anchors: impl Iterator<Item = Anchor>) {
        self.targets.anchors.extend(anchors);
        self.targets.balances.clear();
        self.is_pinned = true;
    }

    /// Holds a map as it is in `chart`, with these lengths: nothing presses on it, and it is asked for no more room.
    pub(crate) fn keep_lengths(
        &mut self,
        chart: &Chart,
        lengths: ByTrack<f64>,
        keeps_shares: impl Fn(TrackId) -> bool,
    ) {
        (self.pressure, self.is_free) = (0.0, false);
        self.targets.shares.clear();
        for (span, wanted) in self.targets.spans.iter_mut().zip(lengths) {
            *span = Span { wanted, least: span.least.min(wanted), ..*span };
        }
        for strut in self.targets.struts.iter_mut().chain(&mut self.passages) {
            strut.least = strut.least.min(strut.length(&chart.at));
        }
        self.match_evens_to_spans();
        self.share_legs(chart, keeps_shares);
    }

    /// Wants neighbouring tracks in the proportion of their wanted lengths.
    pub(crate) fn match_evens_to_spans(&mut self) {
        for even in &mut self.targets.evens {
            let [a, b] = even.tracks.map(|track| self.targets.spans[track].wanted.max(0.1));
            even.weight *= (even.ratio.max(1.0) / (a / b).max(1.0)).powi(2);
            even.ratio = a / b;
        }
    }

    /// The targets with level and upright lengths multiplied by `spread`.
    pub(super) fn targets_for(
        &self,
        brief: &Brief,
        chart: &Chart,
        least_legs: &[f64],
        spread: Vec2,
    ) -> Targets {
        let mut targets = self.targets.clone();
        targets.struts.extend(&self.passages);
        let spans = targets.spans.iter_mut_enumerated().zip(&chart.tracks);
        for ((_, span), legs) in spans.filter(|((track, _), _)| !brief.is_linked(*track)) {
            let spread_of = |leg: usize| {
                Vec2::new(
                    chart.legs[leg].heading.x * spread.x,
                    chart.legs[leg].heading.y * spread.y,
                )
                .hypot()
            };
            span.wanted *= mean(legs.clone().map(spread_of));
        }
        let legs = chart.legs.iter().zip(&self.leg_shares).zip(least_legs).map(
            |((leg, &(share, weight)), &least)| match leg.track {
                Some(track) => Span { wanted: share * targets.spans[track].wanted, weight, least },
                None => Span { least, ..LINK },
            },
        );
        targets.legs = legs.collect();
        for &(leg, length) in &self.short_legs {
            targets.legs[leg].least = targets.legs[leg].least.min(length);
        }
        targets
    }
}

/// No track takes a station on no line along when the map spreads, so each is drawn to its place.
fn loose_stations(context: &Context, chart: &Chart) -> Vec<Anchor> {
    let (extent, room) = (bounds(chart.at.iter().copied()).inflate(1.0, 1.0), context.sheet.room);
    let anchor = |vertex: usize| {
        let offset = chart.at[vertex] - extent.center();
        let spread = Vec2::new(
            offset.x * room.width() / extent.width(),
            offset.y * room.height() / extent.height(),
        );
        Anchor::new(vertex, room.center().to_vec2() + spread, TRACK.weight, 1.0)
    };
    (0..context.stations()).filter(|&vertex| chart.around[vertex].is_empty()).map(anchor).collect()
}
