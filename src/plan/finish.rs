//! Turns a fitted map into a plan in page units, and says which wishes it falls short of.

use kurbo::{Point, Rect, Vec2};

use super::fit::Fit;
use super::memory::{Memory, Trace};
use super::pins::{Hold, Pin};
use super::{Pen, PlacedCallout, PlacedName, PlacedStation, Plan, Shortfall, Style, Symbol};
use crate::geometry::Direction;
use crate::label::border::{self, Lined};
use crate::label::{self, Candidate, Figure, Form, Pose, Subject};
use crate::layout::Placed;
use crate::network::{StationId, TrackId};

/// A handle counts as met within this many em.
pub(super) const MET: f64 = 0.5;

/// Maps em to the page, rounded to a ten-thousandth of the type size or finer.
struct Printer<'a> {
    fit: &'a Fit<'a>,
    em: f64,
    grain: f64,
}

impl<'a> Printer<'a> {
    fn new(fit: &'a Fit<'a>) -> Self {
        let em = fit.job.sheet.unit / fit.scale();
        Self { fit, em, grain: 10f64.powi(4 - em.log10().floor() as i32) }
    }

    fn round(&self, value: f64) -> f64 {
        (value * self.grain).round() / self.grain
    }

    fn length(&self, em: f64) -> f64 {
        self.round(em * self.em)
    }

    fn point(&self, at: Point) -> Point {
        self.rounded(self.fit.job.sheet.to_page(at, self.fit.scale()))
    }

    fn rounded(&self, on_page: Point) -> Point {
        Point::new(self.round(on_page.x), self.round(on_page.y))
    }

    fn beside(&self, station: StationId, offset: Vec2) -> Point {
        self.point(self.fit.chart().at[station.0] + offset)
    }

    fn station(&self, station: StationId) -> PlacedStation {
        let site = &self.fit.scene.sites[station.0];
        let spine = site.spine.iter().map(|&offset| self.beside(station, offset)).collect();
        let symbol = Symbol { spine, radius: self.length(site.radius) };
        PlacedStation {
            at: self.beside(station, Vec2::ZERO),
            symbol,
            name: None,
            badges: Vec::new(),
        }
    }

    fn letter(
        &self,
        placed: &mut PlacedStation,
        station: StationId,
        size: Option<f64>,
        candidate: &Candidate,
        halo: bool,
    ) {
        let Figure::Name { text, badges } = &candidate.figure else { return };
        placed.name = text.as_ref().zip(size).map(|(text, size)| PlacedName {
            setting: candidate.pose.style.into(),
            anchor: self.beside(station, text.anchor),
            align: text.align,
            tilt: text.tilt,
            size: self.length(size),
            leader: text
                .leader
                .iter()
                .flatten()
                .map(|&offset| self.beside(station, offset))
                .collect(),
            halo,
        });
        if let Some(corner) = *badges {
            let on_page = |at: Point| self.beside(station, corner + at.to_vec2());
            let boxes = label::arranged(&self.fit.job.brief.stations[station.0].badges).into_iter();
            placed.badges = boxes
                .map(|(line, at)| {
                    (
                        line,
                        Rect::from_points(on_page(at.origin()), on_page(Point::new(at.x1, at.y1))),
                    )
                })
                .collect();
        }
    }

    fn callout(&self, index: usize, candidate: &Candidate) -> Option<PlacedCallout> {
        let (wish, scale) = (&self.fit.job.brief.callouts[index], self.fit.scale());
        let (leader, corner): (Vec<Vec2>, Vec2) = match &candidate.figure {
            Figure::Name { .. } => return None,
            Figure::Callout { leader, card } => {
                (leader.clone(), *leader.last()? + scale * card.origin().to_vec2())
            }
            Figure::PutCallout { leader, card } => {
                (leader.iter().map(|&at| scale * at).collect(), scale * card.origin().to_vec2())
            }
        };
        Some(PlacedCallout {
            bounds: Rect::from_origin_size(self.beside(wish.station, corner), wish.size),
            leader: leader.into_iter().map(|offset| self.beside(wish.station, offset)).collect(),
        })
    }
}

pub(super) fn trace(fit: &Fit) -> Trace {
    let (printer, chart) = (Printer::new(fit), fit.chart());
    let track = |track: usize| {
        let points = chart.points(TrackId(track));
        let is_sharp = chart.tracks[track].clone().all(|leg| chart.legs[leg].direction.is_some());
        // A crossing is no corner.
        let points =
            if is_sharp { crate::geometry::polyline::simplified(&points, 1e-4) } else { points };
        points.into_iter().map(|at| printer.point(at)).collect()
    };
    Trace {
        type_size: printer.length(1.0),
        stations: chart.at[..fit.job.stations()].iter().map(|&at| printer.point(at)).collect(),
        tracks: (0..chart.tracks.len()).map(track).collect(),
    }
}

/// The pose of each station's name, and of each callout.
pub(super) fn poses(fit: &Fit) -> (Vec<Option<Pose>>, Vec<Option<Pose>>) {
    let (mut names, mut callouts) =
        (vec![None; fit.job.stations()], vec![None; fit.job.brief.callouts.len()]);
    for (request, candidate) in fit.labels.chosen() {
        match request.subject {
            Subject::Name(_) => names[request.station.0] = Some(candidate.pose),
            Subject::Callout(callout, _) => callouts[callout] = Some(candidate.pose),
        }
    }
    (names, callouts)
}

/// The plan, with `memory` given each label's pose.
pub(super) fn plan(mut fit: Fit, mut memory: Memory, pins: &[Pin]) -> Plan {
    let (lined, crossed) = super::border::lined(&mut fit);
    let overlapping = fit.overlapping();
    let (brief, printer) = (fit.job.brief, Printer::new(&fit));
    let mut stations: Vec<PlacedStation> =
        (0..brief.stations.len()).map(|s| printer.station(StationId(s))).collect();
    let mut callouts: Vec<Option<PlacedCallout>> = vec![None; brief.callouts.len()];
    let mut shortfalls: Vec<Shortfall> = Vec::new();
    (memory.name_poses, memory.callout_poses) = poses(&fit);
    for ((request, candidate), overlaps) in fit.labels.chosen().zip(overlapping) {
        let (station, pose) = (request.station, candidate.pose);
        match request.subject {
            Subject::Name(size) => {
                printer.letter(
                    &mut stations[station.0],
                    station,
                    size,
                    candidate,
                    overlaps || crossed.contains(&station),
                );
                let (wish, is_shown) =
                    (&brief.stations[station.0], stations[station.0].name.is_some());
                shortfalls.extend(
                    (!is_shown && !wish.settings.is_empty())
                        .then_some(Shortfall::NameDropped { station }),
                );
                shortfalls
                    .extend((is_shown && overlaps).then_some(Shortfall::NameCovers { station }));
                shortfalls.extend(
                    (is_shown && wish.side.is_some_and(|side| side != pose.side))
                        .then_some(Shortfall::SideMissed { station }),
                );
            }
            Subject::Callout(callout, card) => {
                callouts[callout] = printer.callout(callout, candidate);
                let is_moved = if card.offset.is_some() {
                    pose.form != Form::Put
                } else {
                    card.side.is_some_and(|side| side != pose.side)
                };
                shortfalls.extend(overlaps.then_some(Shortfall::CalloutCovers { callout }));
                shortfalls.extend(is_moved.then_some(Shortfall::CalloutMoved { callout }));
            }
        }
    }
    for Lined { callout, placed, is_tangled, is_moved } in lined {
        shortfalls.extend(is_tangled.then_some(Shortfall::CalloutCovers { callout }));
        shortfalls.extend(is_moved.then_some(Shortfall::CalloutMoved { callout }));
        callouts[callout] = Some(placed);
    }
    shortfalls.extend(of_the_network(&fit, &stations, pins));
    let Pen { line_width, line_pitch, corner_radius } = fit.job.pen(fit.scale());
    let Trace { type_size, tracks, .. } = trace(&fit);
    Plan {
        type_size,
        pen: Pen {
            line_width: printer.length(line_width),
            line_pitch: printer.length(line_pitch),
            corner_radius: printer.length(corner_radius),
        },
        stations,
        tracks: if brief.rules.style == Style::Curvilinear {
            crate::layout::faired(brief.network, &tracks)
                .iter()
                .map(|track| track.iter().map(|&at| printer.rounded(at)).collect())
                .collect()
        } else {
            tracks
        },
        callouts: border::park(brief, callouts, &mut shortfalls),
        shortfalls,
        memory,
    }
}

fn of_the_network(fit: &Fit, stations: &[PlacedStation], pins: &[Pin]) -> Vec<Shortfall> {
    let (job, chart) = (fit.job, fit.chart());
    let (brief, em) = (job.brief, job.sheet.unit / fit.scale());
    let mut shortfalls: Vec<Shortfall> = Vec::new();
    for (station, (wish, placed)) in brief.stations.iter().zip(stations).enumerate() {
        let missed = wish.pin.filter(|pin| pin.distance(placed.at) > MET * em);
        shortfalls.extend(
            missed.map(|wanted| Shortfall::HandleMissed { station: StationId(station), wanted }),
        );
    }
    for pin in pins.iter().filter(|pin| pin.hold == Hold::Lock) {
        let by = pin.to.distance(stations[pin.station.0].at);
        shortfalls
            .extend((by > MET * em).then_some(Shortfall::LockBroken { station: pin.station, by }));
    }
    shortfalls.extend(super::stretch::has_strayed(fit).then_some(Shortfall::DirectionsChanged));
    if fit.scale() > super::overflow::tolerable_scale(job) {
        shortfalls.push(Shortfall::Shrunk { factor: job.least_scale() / fit.scale() });
    }
    let place = |body| crate::layout::Body::placed(body, &chart.at, fit.scale());
    let lines: Vec<Placed> = fit.scene.bodies.iter().map(place).collect();
    let is_trespassed = job
        .sheet
        .kept_out()
        .iter()
        .map(place)
        .any(|kept| lines.iter().any(|line| line.intrusion(&kept) > 0.12));
    shortfalls.extend(is_trespassed.then_some(Shortfall::LinesNotKeptOut));
    let is_level = |pair: &[StationId]| {
        let way = chart.at[pair[1].0] - chart.at[pair[0].0];
        Direction::matching(way, 0.03).is_some_and(|direction| direction.axis() == 0)
    };
    shortfalls.extend((!brief.route.windows(2).all(is_level)).then_some(Shortfall::RouteNotLevel));
    let is_free_form = matches!(brief.rules.style, Style::Curvilinear | Style::Stretch);
    shortfalls.extend((!is_free_form && !chart.is_octilinear()).then_some(Shortfall::NotSchematic));
    shortfalls
}
