//! Turns a fitted map into a plan in page units, and says what its labels fall short of. It moves
//! nothing.

use typed_index_collections::ti_vec;

use super::fit::Fit;
use super::fit::print::{Printer, poses, trace};
use super::label::Subject;
use super::label::lined::{LinedCard, park};
use super::shape::faired;
use crate::model::{
    ByCallout, ByStation, ByTrack, CalloutId, LabelForm, LayoutStyle, Memory, PlacedCallout,
    PlacedGeography, PlacedStation, Plan, Pose, Shortfall, StationId, StationWish, Trace,
};
use crate::solve::weights::distances::UNSEEN;

/// The plan, with `memory` given each label's pose.
pub(super) fn plan(
    fit: Fit,
    lined: Vec<LinedCard>,
    geography: PlacedGeography,
    mut memory: Memory,
) -> Plan {
    let (overlapping, covering) = (fit.overlapping(), fit.covering_put_names());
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
                let overlaps = overlaps || covering.contains(&station);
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
    let Trace { type_size, mut tracks, .. } = trace(&fit);
    shortfalls.extend(fit.trespasses().then_some(Shortfall::LinesNotKeptOut));
    shortfalls.extend(fit.lengths.has_broken_down.then_some(Shortfall::Unfinished));

    if brief.rules.style == LayoutStyle::Curvilinear {
        memory.curves = Some(trace(&fit));
        tracks =
            faired(brief.network, &tracks, &brief.straight_tracks(), 0.05 * UNSEEN * type_size.0);
        tracks.iter_mut().flatten().for_each(|at| *at = printer.rounded(*at));
        tracks.iter_mut().for_each(Vec::dedup);
    }
    let pen = fit.context.pen(fit.scale()).map(|length| printer.length(length));
    let callouts = park(brief, callouts, &mut shortfalls);
    let orders = ByTrack::new();
    Plan { type_size, pen, stations, tracks, orders, callouts, geography, shortfalls, memory }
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
    let is_elsewhere =
        pose.form != LabelForm::Put && wish.side.is_some_and(|side| side != pose.side);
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
