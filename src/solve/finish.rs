//! Turns a fitted map into a plan in page units, and says which wishes it falls short of. It moves
//! nothing.

use super::edit::{Hold, Pin, wanted_place};
use super::fit::print::{Printer, poses, trace};
use super::fit::{Fit, stretch};
use super::label::Subject;
use super::label::lined::{LinedCard, park};
use super::lengths::{Body, PlacedBody};
use super::shape::faired;
use crate::geometry::polyline;
use crate::model::{
    ByCallout, ByStation, ByTrack, CalloutId, Em, LabelForm, LayoutStyle, Memory, Page,
    PlacedCallout, PlacedGeography, PlacedStation, Plan, Pose, Shortfall, StationId, StationWish,
    Trace, Track, TrackId, WishedCourse,
};
use kurbo::Point;
use typed_index_collections::ti_vec;

/// A track may be this much farther from its course than a station.
const ASTRAY: Em = Em(2.0);

/// The plan, with `memory` given each label's pose.
pub(super) fn plan(
    mut fit: Fit,
    lined: Vec<LinedCard>,
    geography: PlacedGeography,
    mut memory: Memory,
    pins: &[Pin],
) -> Plan {
    let overlapping = fit.overlapping();
    let (brief, printer) = (fit.context.brief, Printer::new(&fit));
    let mut stations: ByStation<PlacedStation> =
        brief.stations.keys().map(|station| printer.station(station)).collect();
    let mut callouts: ByCallout<Option<PlacedCallout>> = ti_vec![None; brief.callouts.len()];
    let mut shortfalls: Vec<Shortfall> = Vec::new();
    (memory.name_poses, memory.callout_poses) = poses(&fit);
    memory.inside = fit.context.lining.inside;

    for ((request, candidate), overlaps) in fit.labels.chosen().zip(overlapping) {
        let (station, pose) = (request.station, candidate.pose);
        match request.subject {
            Subject::Name(size) => {
                printer.letter(&mut stations[station], station, size, candidate, overlaps);
                let shown = stations[station].name.as_ref().map(|_| pose);
                shortfalls.extend(of_a_name(station, &brief.stations[station], shown, overlaps));
            }

            Subject::Callout(callout, card) => {
                callouts[callout] = printer.callout(callout, candidate);
                let is_moved = match card.offset {
                    Some(_) => pose.form != LabelForm::Put,
                    None => card.side.is_some_and(|side| side != pose.side),
                };
                shortfalls.extend(of_a_callout(callout, overlaps, is_moved));
            }
        }
    }
    for LinedCard { callout, mut placed, is_tangled, is_moved, .. } in lined {
        placed.bounds = placed.bounds.with_origin(printer.rounded(placed.bounds.origin()));
        placed.leader.iter_mut().for_each(|at| *at = printer.rounded(*at));
        shortfalls.extend(of_a_callout(callout, is_tangled, is_moved));
        callouts[callout] = Some(placed);
    }
    shortfalls.extend(of_the_pins(&fit, &stations, pins));
    let Trace { type_size, mut tracks, .. } = trace(&fit);
    shortfalls.extend(of_the_courses(&fit, &tracks, &shortfalls));
    shortfalls.extend(of_the_network(&fit));

    if brief.rules.style == LayoutStyle::Curvilinear {
        tracks = faired(brief.network, &tracks);
        tracks.iter_mut().flatten().for_each(|at| *at = printer.rounded(*at));
    }
    let pen = fit.context.pen(fit.scale()).map(|length| printer.length(length));
    let callouts = park(brief, callouts, &mut shortfalls);
    Plan { type_size, pen, stations, tracks, callouts, geography, shortfalls, memory }
}

fn of_a_name(
    station: StationId,
    wish: &StationWish,
    shown: Option<Pose>,
    overlaps: bool,
) -> Vec<Shortfall> {
    let Some(pose) = shown else {
        return Vec::from_iter(
            (!wish.settings.is_empty() && !wish.is_muted)
                .then_some(Shortfall::NameDropped { station }),
        );
    };
    let is_elsewhere = wish.side.is_some_and(|side| side != pose.side);
    those_that_hold([
        (overlaps, Shortfall::NameCovers { station }),
        (is_elsewhere, Shortfall::SideMissed { station }),
    ])
}

fn of_a_callout(callout: CalloutId, overlaps: bool, is_moved: bool) -> Vec<Shortfall> {
    those_that_hold([
        (overlaps, Shortfall::CalloutCovers { callout }),
        (is_moved, Shortfall::CalloutMoved { callout }),
    ])
}

fn those_that_hold(cases: impl IntoIterator<Item = (bool, Shortfall)>) -> Vec<Shortfall> {
    cases.into_iter().filter_map(|(holds, shortfall)| holds.then_some(shortfall)).collect()
}

fn of_the_pins(fit: &Fit, stations: &ByStation<PlacedStation>, pins: &[Pin]) -> Vec<Shortfall> {
    let em = fit.context.sheet.type_size(fit.scale());
    let miss = |station: StationId, to: Page<Point>, hold: Hold| {
        Some(to.distance(Page(stations[station].at)))
            .filter(|&miss| miss > hold.tolerance().on_page(em))
    };
    let handles = fit.context.brief.stations.iter_enumerated().filter_map(|(station, wish)| {
        let pin = wanted_place(fit, station, wish.pin?);
        miss(station, pin, Hold::Handle).map(|_| Shortfall::HandleMissed { station, wanted: pin.0 })
    });
    let locks = pins.iter().filter(|pin| pin.hold == Hold::Lock).filter_map(
        |&Pin { station, to, .. }| {
            Some(Shortfall::LockBroken { station, by: miss(station, to, Hold::Lock)? })
        },
    );
    handles.chain(locks).collect()
}

/// Where a course is missed between two stations that meet it.
fn of_the_courses(fit: &Fit, tracks: &ByTrack<Vec<Point>>, known: &[Shortfall]) -> Vec<Shortfall> {
    let (brief, em) = (fit.context.brief, fit.context.sheet.type_size(fit.scale()));
    let leeway = Em(fit.context.courses.leeway().0 + ASTRAY.0).on_page(em).0;
    let wished = || {
        brief
            .courses
            .iter_enumerated()
            .filter_map(|(track, course)| Some((track, course.as_ref()?)))
    };
    // Stations slide along a course, so any of its tracks may be the one that passes a place.
    let gap = |at: Point| {
        wished()
            .map(|(track, _)| polyline::nearest(&tracks[track], at).distance(at))
            .fold(f64::MAX, f64::min)
    };
    let is_known = |end: StationId| {
        known.iter().any(
            |known| matches!(*known, Shortfall::HandleMissed { station, .. } if station == end),
        )
    };
    let missed = |(track, course): (TrackId, &WishedCourse)| {
        let Track { from, to, .. } = brief.network.tracks[track];
        let points = if course.curved.is_empty() { &course.straight } else { &course.curved };
        let (gap, wanted) =
            points.iter().map(|&at| (gap(at), at)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (gap > leeway && !is_known(from) && !is_known(to))
            .then_some(Shortfall::HandleMissed { station: to, wanted })
    };
    wished().filter_map(missed).collect()
}

fn of_the_network(fit: &Fit) -> Vec<Shortfall> {
    let (context, chart, brief) = (fit.context, fit.chart(), fit.context.brief);
    let place = |body| Body::placed(body, &chart.at, fit.scale());
    let lines: Vec<PlacedBody> = fit.scene.bodies.iter().map(place).collect();
    let mut kept_out = context.sheet.kept_out().iter().map(place);
    let is_trespassed = kept_out.any(|kept| lines.iter().any(|line| line.intrusion(&kept) > 0.12));

    let is_free_form = matches!(brief.rules.style, LayoutStyle::Curvilinear | LayoutStyle::Stretch);
    let factor = context.least_scale() / fit.scale();
    those_that_hold([
        (stretch::has_strayed(fit), Shortfall::DirectionsChanged),
        (fit.scale() > context.tolerable_scale(), Shortfall::Shrunk { factor }),
        (
            fit.has_collapsed() && fit.scale() <= context.tolerable_scale(),
            Shortfall::TypeSmall { factor },
        ),
        (is_trespassed, Shortfall::LinesNotKeptOut),
        (!chart.is_level(&brief.route), Shortfall::RouteNotLevel),
        (!is_free_form && !chart.is_octilinear(), Shortfall::NotSchematic),
        (fit.lengths.has_broken_down, Shortfall::Unfinished),
    ])
}
