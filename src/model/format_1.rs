//! What a plan of format 1 needs beyond its JSON. It noted less of what was asked, and measured names
//! otherwise. That alone must not move its map, so it is taken to have been asked what is asked today.

use super::brief::KeepOut;
use super::geography::Basis;
use super::ids::{ByStation, LineId, StationId};
use super::memory::{Asked, AskedStation};
use super::plan::Plan;

/// The clearances round a name take up this many em of change in its size.
const REMEASURED: f64 = 0.4;

pub(super) fn complete(plan: &mut Plan, was: &ByStation<Option<StationId>>, now: &Asked) {
    let then = &mut plan.memory.asked;
    for (then, now) in then.tracks.iter_mut().zip(&now.tracks) {
        if now.ends.map(|end| was[end]) == then.ends.map(Some) {
            then.course.clone_from(&now.course);
        }
    }
    // It kept every piece of detailed artwork, so there is nothing to compare with.
    if then.keep_out.len() > KeepOut::MOST && !now.keep_out.is_empty() {
        then.keep_out.clone_from(&now.keep_out);
    }
    for (then, now) in then.keep_out.iter_mut().zip(&now.keep_out) {
        then.turned_bounds.clone_from(&now.turned_bounds);
    }
    // To it, geography was artwork, which stays as it is.
    if now.features.iter().chain(&now.captions).all(|shape| shape.basis == Basis::AsDrawn) {
        (then.features, then.captions) = (now.features.clone(), now.captions.clone());
    }
    for (station, was) in was.iter_enumerated() {
        let Some((was, placed)) = was.and_then(|was| Some((was, plan.stations.get(was)?))) else {
            continue;
        };
        let ends_here = |line: LineId| {
            let own = now.tracks.iter().filter(|track| track.ends.contains(&station));
            own.filter(|track| track.lines.contains(&line)).count() < 2
        };
        let in_use = placed.name.as_ref().map(|name| name.setting);
        complete_station(&mut then.stations[was], &now.stations[station], in_use, ends_here);
    }
}

fn complete_station(
    then: &mut AskedStation,
    now: &AskedStation,
    in_use: Option<usize>,
    ends_here: impl Fn(LineId) -> bool,
) {
    // It did not note whether it was a lens that magnified.
    then.is_in_focus = then.zoom != 0.0 && (now.is_in_focus || now.zoom == 0.0);
    // It gave a loop no badge, which gets one with the next edit.
    let of_loops = now.badges.iter().filter(|badge| !ends_here(badge.0));
    then.badges.extend(of_loops);
    then.badges.sort_by_key(|badge| now.badges.iter().position(|own| own.0 == badge.0));
    // It broke names in fewer places, so only the setting in use counts, and only if it is far off.
    let sizes =
        in_use.and_then(|setting| then.settings.get(setting).zip(now.settings.get(setting)));
    if sizes.is_some_and(|(then, now)| (then.0 - now.0).to_vec2().hypot() <= REMEASURED) {
        then.settings.clone_from(&now.settings);
    }
}
