//! Turns a fitted map into a plan in page units, and says which wishes it falls short of.

use super::edit::{Hold, MET, Pin};
use super::fit::print::{Printer, poses, trace};
use super::fit::{Fit, border, overflow, stretch};
use super::label::Subject;
use super::label::border::{BorderCard, park};
use super::lengths::{Body, PlacedBody};
use super::shape::faired;
use crate::geometry::Direction;
use crate::model::{
    ByCallout, ByStation, LabelForm, LayoutStyle, Memory, Page, PlacedCallout, PlacedStation, Plan,
    Shortfall, StationId, Trace,
};
use typed_index_collections::ti_vec;

/// The plan, with `memory` given each label's pose.
pub(super) fn plan(mut fit: Fit, mut memory: Memory, pins: &[Pin]) -> Plan {
    let (lined, crossed) = border::lined(&mut fit);
    let overlapping = fit.overlapping();
    let (brief, printer) = (fit.context.brief, Printer::new(&fit));
    let mut stations: ByStation<PlacedStation> =
        brief.stations.keys().map(|s| printer.station(s)).collect();
    let mut callouts: ByCallout<Option<PlacedCallout>> = ti_vec![None; brief.callouts.len()];
    let mut shortfalls: Vec<Shortfall> = Vec::new();
    (memory.name_poses, memory.callout_poses) = poses(&fit);
    for ((request, candidate), overlaps) in fit.labels.chosen().zip(overlapping) {
        let (station, pose) = (request.station, candidate.pose);
        match request.subject {
            Subject::Name(size) => {
                printer.letter(
                    &mut stations[station],
                    station,
                    size,
                    candidate,
                    overlaps || crossed.contains(&station),
                );
                let (wish, is_shown) = (&brief.stations[station], stations[station].name.is_some());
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
                    pose.form != LabelForm::Put
                } else {
                    card.side.is_some_and(|side| side != pose.side)
                };
                shortfalls.extend(overlaps.then_some(Shortfall::CalloutCovers { callout }));
                shortfalls.extend(is_moved.then_some(Shortfall::CalloutMoved { callout }));
            }
        }
    }
    for BorderCard { callout, placed, is_tangled, is_moved } in lined {
        shortfalls.extend(is_tangled.then_some(Shortfall::CalloutCovers { callout }));
        shortfalls.extend(is_moved.then_some(Shortfall::CalloutMoved { callout }));
        callouts[callout] = Some(placed);
    }
    shortfalls.extend(of_the_network(&fit, &stations, pins));

    let Trace { type_size, tracks, .. } = trace(&fit);
    Plan {
        type_size,
        pen: fit.context.pen(fit.scale()).map(|length| printer.length(length)),
        stations,
        tracks: if brief.rules.style == LayoutStyle::Curvilinear {
            faired(brief.network, &tracks)
                .iter()
                .map(|track| track.iter().map(|&at| printer.rounded(at)).collect())
                .collect()
        } else {
            tracks
        },
        callouts: park(brief, callouts, &mut shortfalls),
        shortfalls,
        memory,
    }
}

fn of_the_network(fit: &Fit, stations: &ByStation<PlacedStation>, pins: &[Pin]) -> Vec<Shortfall> {
    let (context, chart) = (fit.context, fit.chart());
    let (brief, em) = (context.brief, context.sheet.type_size(fit.scale()));
    let mut shortfalls: Vec<Shortfall> = Vec::new();
    for ((station, wish), placed) in brief.stations.iter_enumerated().zip(stations) {
        let missed = wish.pin.filter(|pin| pin.distance(Page(placed.at)) > MET.on_page(em));
        shortfalls.extend(missed.map(|Page(wanted)| Shortfall::HandleMissed { station, wanted }));
    }
    for pin in pins.iter().filter(|pin| pin.hold == Hold::Lock) {
        let by = pin.to.distance(Page(stations[pin.station].at));
        shortfalls.extend(
            (by > MET.on_page(em)).then_some(Shortfall::LockBroken { station: pin.station, by }),
        );
    }
    shortfalls.extend(stretch::has_strayed(fit).then_some(Shortfall::DirectionsChanged));
    if fit.scale() > overflow::tolerable_scale(context) {
        shortfalls.push(Shortfall::Shrunk { factor: context.least_scale() / fit.scale() });
    }
    let place = |body| Body::placed(body, &chart.at, fit.scale());
    let lines: Vec<PlacedBody> = fit.scene.bodies.iter().map(place).collect();
    let is_trespassed = context
        .sheet
        .kept_out()
        .iter()
        .map(place)
        .any(|kept| lines.iter().any(|line| line.intrusion(&kept) > 0.12));
    shortfalls.extend(is_trespassed.then_some(Shortfall::LinesNotKeptOut));
    let is_level = |pair: &[StationId]| {
        let way = chart.station(pair[1]) - chart.station(pair[0]);
        Direction::matching(way, 0.03).is_some_and(|direction| direction.axis() == 0)
    };
    shortfalls.extend((!brief.route.windows(2).all(is_level)).then_some(Shortfall::RouteNotLevel));
    let is_free_form = matches!(brief.rules.style, LayoutStyle::Curvilinear | LayoutStyle::Stretch);
    shortfalls.extend((!is_free_form && !chart.is_octilinear()).then_some(Shortfall::NotSchematic));
    shortfalls
}
