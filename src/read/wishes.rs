//! All that was read, put as the solver's brief.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::document::{Drawing, OptionSet, SymbolKind, Warnings};
use super::geography::Geography;
use super::lettering::{Lettering, Names, SetName};
use super::links::{self, Link};
use super::sketch::Sketch;
use super::steering::{Room, Seen, Steering};
use crate::diagnostic::Diagnostic;
use crate::geometry::median;
use crate::model::{
    Brief, ByStation, Em, LayoutStyle, LineId, NOTABLE_PRIORITY, Network, Page, Placement, Rules,
    StationId, StationWish, Track,
};
use crate::report::ReportedLink;

/// How far a tick reaches from the middle of its line, in em.
const TICK_RADIUS: f64 = 0.5;
/// How much further it reaches for each other line on its track, and for how many. Beyond that,
/// the room that it takes would push the stops apart.
const TICK_PER_LANE: f64 = 0.15;
const MOST_LANES: usize = 3;
/// A station at which no line stops stands beside them, and takes this room in em.
const BESIDE_RADIUS: f64 = 0.55;
const BESIDE_PER_LANE: f64 = 0.18;
/// A station with up to this many tracks has room for a loop's badge too.
const ROOMY: usize = 6;
/// The radius in em of a designer's own symbol of the usual size.
const OWN_RADIUS: f64 = 0.45;

/// Everything that the designer asks for.
#[derive(Debug)]
pub(crate) struct Wishes<'a> {
    pub(crate) sketch: Sketch<'a>,
    pub(crate) links: Vec<Link<'a>>,
    pub(crate) geography: Geography<'a>,
    pub(crate) lettering: Lettering<'a>,
    pub(crate) steering: Steering<'a>,
    pub(crate) room: Room,
    pub(crate) rules: Rules,
}

fn rules(settings: &OptionSet, style: LayoutStyle) -> Rules {
    let usual = Rules::default();
    Rules {
        style,
        rotate: settings.rotate.unwrap_or(usual.rotate),
        aspect: settings.aspect.unwrap_or(usual.aspect),
        size: settings.size.flatten().map(Page),
        overflow: settings.overflow.unwrap_or(usual.overflow),
        line_width: settings.width.flatten().map(Page),
        corner_radius: settings.corners.flatten().map(Page),
        bends: settings.bends.unwrap_or(usual.bends),
        geography: settings.geography.unwrap_or(usual.geography),
        compact: settings.compact.unwrap_or(usual.compact),
        leaders: settings.leaders.unwrap_or(usual.leaders),
        variant: settings.variant.map_or(usual.variant, |number| number - 1),
    }
}

/// Only a sketch that keeps its directions has regions whose proportions mean anything, and it has no variants.
pub(crate) fn check_idle_options(
    settings: &OptionSet,
    is_stretched: impl Fn() -> bool,
    warnings: &mut Warnings,
) {
    let hint = "It limits how layout=stretch reshapes a schematic sketch, unless a route or a turn has changed that. Delete it, or set layout=stretch.";
    if settings.aspect.is_some() && !is_stretched() {
        warnings.push(Diagnostic::new("idle-option", "aspect does nothing in this layout", hint));
    }
    if settings.variant.is_some_and(|variant| variant > 1) && is_stretched() {
        let hint = "layout=stretch keeps the sketch's directions, so it has only one map. Choose another layout.";
        warnings.push(Diagnostic::new("idle-option", "variant does nothing in this layout", hint));
    }
}

impl<'a> Wishes<'a> {
    pub(crate) fn read(
        drawing: &Drawing<'a>,
        sketch: Sketch<'a>,
        names: Names,
        room: Room,
        seen: &Seen,
        style: LayoutStyle,
        warnings: &mut Warnings,
    ) -> Self {
        let mut steering = Steering::read(drawing, &sketch, seen, warnings);
        let links = links::read(drawing, &sketch, seen, &mut steering, warnings);
        let wishes = Self {
            geography: Geography::read(drawing, seen, &mut steering),
            lettering: Lettering::set(drawing, &sketch, names, &links, warnings),
            rules: rules(&drawing.settings, style),
            links,
            steering,
            room,
            sketch,
        };
        check_idle_options(
            &drawing.settings,
            || wishes.brief(&wishes.network()).keeps_sketch(),
            warnings,
        );
        wishes
    }

    /// The sketch's network, with a walk for each link that does not follow a track.
    pub(crate) fn network(&self) -> Network {
        let mut network = self.sketch.network.clone();
        let walks = self
            .links
            .iter()
            .filter(|link| self.sketch.network.tracks_along(&link.ends).is_empty());
        network.tracks.extend(walks.map(|link| Track::walk(link.ends)));
        network
    }

    /// `network` is that of [`Self::network`].
    pub(crate) fn brief<'n>(&self, network: &'n Network) -> Brief<'n> {
        let Self { steering, room, .. } = self;
        Brief {
            network,
            page: room.page,
            frame: room.frame,
            rules: self.rules.clone(),
            stations: self.station_wishes(),
            callouts: steering.callouts.iter().map(|callout| callout.wish.clone()).collect(),
            keep_out: room.keep_out.clone(),
            lenses: steering.lenses.clone(),
            regions: steering.regions.clone(),
            relations: steering.relations.iter().map(|own| own.relation.clone()).collect(),
            courses: steering.wished_courses(network),
            escorted: self
                .links
                .iter()
                .flat_map(|link| self.sketch.network.tracks_along(&link.ends))
                .collect(),
            features: self.geography.features.iter().map(|feature| feature.wish.clone()).collect(),
            captions: self.geography.captions.iter().map(|caption| caption.wish.clone()).collect(),
            route: steering.route.as_ref().map_or_else(Vec::new, |route| route.stations.clone()),
        }
    }

    pub(crate) fn reported_links(&self) -> Vec<ReportedLink> {
        self.links.iter().map(|link| link.reported(&self.sketch)).collect()
    }

    fn station_wishes(&self) -> ByStation<StationWish> {
        let Sketch { network, stations, lines, .. } = &self.sketch;
        let (termini, stopping) = (network.termini(), self.sketch.lines_by_station());
        let is_plain = self.sketch.plain_stops();
        let loops = loop_badges(network, &termini);
        let span = |station: StationId| stations[station].symbol.bounds().size().max_side();
        let usual_span = median(stations.keys().map(span)).unwrap_or(1.0).max(1e-12);
        // A name that is farther from its station than this is off the page anyway.
        let reach = self.room.page.size().to_vec2().hypot();
        let wish = |station: StationId| {
            let options = &stations[station].options;
            let is_interchange = stopping[station].len() > 1;
            let rank =
                if is_interchange || !termini[station].is_empty() { NOTABLE_PRIORITY } else { 1.0 };
            let is_unbadged = |line: &LineId| {
                let mut names = options.unbadged.iter().flatten();
                names.any(|name| self.sketch.line_names.called(name) == Some(*line))
            };
            let badged = termini[station]
                .iter()
                .chain(&loops[station])
                .filter(|line| lines[**line].has_badge && !is_unbadged(line));
            let symbol_radius = match options.symbol {
                _ if stopping[station].is_empty() && !stations[station].passed_by.is_empty() => {
                    BESIDE_RADIUS + BESIDE_PER_LANE * network.span(&stations[station].passed_by)
                }
                Some(SymbolKind::Tick) if is_plain[station] => {
                    let lanes = stopping[station].len() + stations[station].passed_by.len();
                    TICK_RADIUS + TICK_PER_LANE * lanes.saturating_sub(1).min(MOST_LANES) as f64
                }
                Some(SymbolKind::Own) => OWN_RADIUS * (span(station) / usual_span).clamp(0.7, 3.0),
                _ => 0.0,
            };
            StationWish {
                settings: self.lettering.settings(station),
                side: options.side.flatten(),
                placement: Placement {
                    offset: options
                        .offset()
                        .map(|offset| offset * (reach / offset.hypot()).min(1.0)),
                    angle: options.angle.flatten(),
                    align: options.justify.flatten(),
                },
                may_tilt: options.tilt != Some(false)
                    && options.angle.flatten().is_none()
                    && !self.lettering.names[station].iter().any(SetName::is_vertical),
                priority: options.priority.unwrap_or(rank),
                emphasis: options.emphasis.unwrap_or(1.0),
                badges: badged
                    .map(|&line| (line, Em(self.lettering.lines[line].badge_size())))
                    .collect(),
                badge_side: options.badge.flatten(),
                symbol_radius: Em(symbol_radius.max(self.lettering.signs[station].radius())),
                pin: self.steering.pin(station).map(Page),
                is_muted: self.steering.muted.get(station).copied().unwrap_or(false),
            }
        };
        stations.keys().map(wish).collect()
    }
}

/// The lines without an end that show their badge at each station. A loop's stands with the badges
/// of other lines if some end on it, and else at the topmost of its plainest stops.
fn loop_badges(network: &Network, termini: &ByStation<Vec<LineId>>) -> ByStation<Vec<LineId>> {
    let around = network.tracks_by_station();
    let mut stops: BTreeMap<LineId, Vec<StationId>> = BTreeMap::new();
    for track in &network.tracks {
        track
            .lines
            .iter()
            .for_each(|&line| stops.entry(line).or_default().extend([track.from, track.to]));
    }
    termini.iter().flatten().for_each(|line| drop(stops.remove(line)));
    let mut badges: ByStation<Vec<LineId>> = termini.iter().map(|_| Vec::new()).collect();
    for (line, stops) in stops {
        let rank = |station: StationId| {
            let is_roomy = around[station].len() <= ROOMY && !termini[station].is_empty();
            (!is_roomy, around[station].len(), badges[station].len(), network.stations[station].y)
        };
        let best = stops
            .into_iter()
            .min_by(|&a, &b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal));
        best.into_iter().for_each(|station| badges[station].push(line));
    }
    badges
}
