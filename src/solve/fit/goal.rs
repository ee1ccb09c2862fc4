//! What one fit tries for: even tracks (equation 7 of "Interactive Metro Map Editing"), bends
//! midway between stations, and pressure on the scale.

use kurbo::Vec2;

use crate::geometry::{bounds, mean};
use crate::model::{Brief, Page, Track, TrackId};
use crate::solve::chart::{Chart, Leg};
use crate::solve::context::Context;
use crate::solve::graph::NodeKind;
use crate::solve::label::Request;
use crate::solve::lengths::{Anchor, Body, Even, Lengths, Span, Strut, Targets, mirrored};

/// The length that a track between plain stations would like, and the least it takes, in em.
pub(crate) const TRACK: Span = Span { wanted: 2.4, weight: 1.0, least: 1.75 };
/// The same between stations that go without their names.
const BARE_TRACK: Span = Span { wanted: 1.6, weight: 1.0, least: 1.3 };
/// The same between two linked stations, which stays short however the map spreads.
const WALK: Span = Span { wanted: 2.0, weight: 100.0, least: 1.8 };
/// The weight of a difference between neighbouring tracks on a straight run, and round a bend.
const EVENNESS: f64 = 18.0;
const EVENNESS_AT_BEND: f64 = 1.0;
/// The force on the scale's logarithm, for each station.
const PRESSURE: f64 = 18.0;
/// How much harder it presses for a type size that the designer asked for.
const INSISTENCE: f64 = 3.0;
/// Such a size also counts for more than air between stops.
const LEAST_IF_INSISTED: f64 = 1.5;
/// The link from a hub to one of its ports.
const LINK: Span = Span { wanted: 1.3, weight: 60.0, least: 0.0 };
/// Keeps a stem short.
const STEM_WEIGHT: f64 = 1.0;
/// Keeps a bend near the middle between its stations, and a curve's legs in proportion.
const BEND_WEIGHT: f64 = 0.2;
const CURVE_WEIGHT: f64 = 6.0;
const LOOSE_FORCE: f64 = 0.5;
/// What a track that borders cross needs at each station and at each crossing, beside each border, and
/// for a border's width at most. And how firmly it gets that.
const AT_STATION: f64 = 0.85;
const AT_CROSSING: f64 = 0.2;
const BESIDE_BORDER: f64 = 1.0;
const WIDEST_BORDER: f64 = 6.0;
const PASSAGE_WEIGHT: f64 = 60.0;
/// The share of the frame's width that a route's tracks would take if each were as short as it may be.
const ROUTE_SPAN: f64 = 0.66;

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(crate) requests: Vec<Request>,
    /// Without the legs, which follow from the tracks.
    pub(crate) targets: Targets,
    /// Each leg's share of its track's length, and the weight of that.
    pub(crate) leg_shares: Vec<(f64, f64)>,
    /// Tracks that take at least a share of the frame, whatever the type.
    pub(crate) shares: Vec<(TrackId, f64)>,
    /// What needs room besides the network and its labels.
    pub(crate) fixtures: Vec<Body>,
    pub(crate) pressure: f64,
    /// The weight of how neighbouring labels stand to each other.
    pub(crate) consistency: f32,
    /// Whether the map may be centred, and spread to fill the frame.
    pub(crate) is_free: bool,
    /// Whether handles or locks tie it to the page, so that it is never centred.
    pub(crate) is_pinned: bool,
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
                let mut legs =
                    pair.iter().flat_map(|&track| &chart.legs[chart.tracks[track].clone()]);
                let first = chart.legs[chart.tracks[pair[0]].start].heading;
                let is_straight = legs.all(|leg| leg.heading.dot(first).abs() > 0.9);
                evens.push(Even {
                    tracks: [pair[0], pair[1]],
                    ratio: 1.0,
                    weight: if is_straight { EVENNESS } else { EVENNESS_AT_BEND },
                });
            }
        }
        let least =
            if context.brief.rules.size.is_some() { LEAST_IF_INSISTED } else { TRACK.least };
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
                struts: passages(context, chart, context.least_scale()),
                balances: context.rings.iter().flat_map(|ring| mirrored(chart, ring)).collect(),
                least_scale: context.least_scale(),
                ..Targets::default()
            },
            leg_shares: Vec::new(),
            shares: route_shares(context),
            fixtures: Vec::new(),
            pressure: PRESSURE
                * if context.brief.rules.size.is_some() { INSISTENCE } else { 1.0 }
                * context.stations() as f64
                * context.brief.rules.compact.clamp(0.02, 4.0),
            consistency: 1.0,
            is_free: true,
            is_pinned: false,
        };
        goal.share_legs(chart, BEND_WEIGHT, |track| {
            chart.tracks[track].clone().any(|leg| chart.legs[leg].direction.is_none())
        });
        goal
    }

    /// Shares each track's length evenly among its legs, or as now if it `keeps_shares`.
    pub(crate) fn share_legs(
        &mut self,
        chart: &Chart,
        weight: f64,
        keeps_shares: impl Fn(TrackId) -> bool,
    ) {
        let lengths = chart.track_lengths();
        let share = |leg: &Leg| match leg.track {
            Some(track) if keeps_shares(track) => {
                let length = chart.at[leg.ends[0]].distance(chart.at[leg.ends[1]]);
                (
                    length / lengths[track].max(1e-9),
                    if leg.direction.is_some() { weight } else { CURVE_WEIGHT },
                )
            }
            Some(_) if leg.is_stem => (0.0, STEM_WEIGHT),
            Some(track) => (1.0 / chart.tracks[track].len() as f64, weight),
            None => (0.0, 0.0),
        };
        self.leg_shares = chart.legs.iter().map(share).collect();
    }

    /// Asks no strut for more than it has in `chart`.
    pub(crate) fn ease_struts(&mut self, chart: &Chart) {
        for Strut { ends: [a, b], least, .. } in &mut self.targets.struts {
            *least = least.min(chart.at[*a].distance(chart.at[*b]));
        }
    }

    /// Wants neighbouring tracks in the proportion of their wanted lengths.
    pub(crate) fn match_evens_to_spans(&mut self) {
        for even in &mut self.targets.evens {
            let [a, b] = even.tracks.map(|track| self.targets.spans[track].wanted.max(0.1));
            even.ratio = a / b;
            even.weight /= even.ratio.max(1.0).powi(2);
        }
    }

    /// The targets with level and upright lengths multiplied by `spread`.
    pub(super) fn targets_for(
        &self,
        brief: &Brief,
        Lengths { chart, scale, .. }: &Lengths,
        least_legs: &[f64],
        spread: Vec2,
    ) -> Targets {
        let mut targets = self.targets.clone();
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
        for &(track, share) in &self.shares {
            let span = &mut targets.spans[track];
            (span.least, span.wanted) =
                (span.least.max(share * scale), span.wanted.max(share * scale));
        }
        let legs = chart.legs.iter().zip(&self.leg_shares).zip(least_legs).map(
            |((leg, &(share, weight)), &least)| match leg.track {
                Some(track) => Span { wanted: share * targets.spans[track].wanted, weight, least },
                None => Span { least, ..LINK },
            },
        );
        targets.legs = legs.collect();
        targets
    }
}

/// Holds the ends of each wall apart that rivers or edges of areas must pass between.
pub(crate) fn passages(context: &Context, chart: &Chart, scale: f64) -> Vec<Strut> {
    let em = context.sheet.type_size(scale);
    let walls = chart.tracks.iter().flat_map(|legs| {
        chart.legs[legs.clone()]
            .split_inclusive(|leg| chart.kinds[leg.ends[1]] == NodeKind::Crossing)
    });
    let passage = |(legs, widths): (&[Leg], &Vec<Page>)| {
        let ends = [legs[0].ends[0], legs[legs.len() - 1].ends[1]];
        let taken =
            ends.map(
                |end| {
                    if chart.kinds[end] == NodeKind::Crossing { AT_CROSSING } else { AT_STATION }
                },
            );
        let borders: f64 =
            widths.iter().map(|width| width.in_em(em).0.min(WIDEST_BORDER) + BESIDE_BORDER).sum();
        Strut { ends, least: taken[0] + taken[1] + borders, weight: PASSAGE_WEIGHT }
    };
    walls.zip(&context.crossings).filter(|(_, widths)| !widths.is_empty()).map(passage).collect()
}

/// A route spans the frame, however few stops it has.
fn route_shares(context: &Context) -> Vec<(TrackId, f64)> {
    let tracks = context.brief.network.tracks_along(&context.brief.route);
    let share = ROUTE_SPAN * context.sheet.room.width() / tracks.len() as f64;
    tracks.into_iter().map(|track| (track, share)).collect()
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
        Anchor { vertex, to: room.center().to_vec2() + spread, force: LOOSE_FORCE, slack: 1.0 }
    };
    (0..context.stations()).filter(|&vertex| chart.around[vertex].is_empty()).map(anchor).collect()
}
