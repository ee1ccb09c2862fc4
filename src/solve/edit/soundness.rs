//! A stored plan comes from a file, and anything may have happened to it there.

use kurbo::Point;

use crate::model::{ByTrack, Page, Plan};

/// Whether a plan from a file is whole, and costs somewhere near the page that it was made for.
pub(super) fn is_sound(plan: &Plan) -> bool {
    let (memory, asked) = (&plan.memory, &plan.memory.asked);
    let size = asked.frame.size().max_side();
    let area = asked.frame.union(asked.page).inflate(20.0 * size, 20.0 * size);
    let (stations, callouts) = (asked.stations.len(), asked.callouts.len());
    let is_whole = |Page(type_size): Page, count: usize, tracks: &ByTrack<Vec<Point>>| {
        (1e-5 * size..size).contains(&type_size)
            && (count, tracks.len()) == (stations, asked.tracks.len())
            && tracks
                .iter()
                .all(|track| track.len() > 1 && track.iter().all(|&at| area.contains(at)))
    };
    let named = asked
        .tracks
        .iter()
        .flat_map(|track| track.ends)
        .chain(asked.callouts.iter().map(|callout| callout.station));
    let mut named =
        named.chain(asked.route.iter().copied()).chain(memory.homes.iter().map(|home| home.0));
    let bases = memory
        .base
        .iter()
        .flat_map(|base| &base.stations)
        .chain(memory.homes.iter().map(|home| &home.1.0));
    is_whole(plan.type_size, plan.stations.len(), &plan.tracks)
        && memory
            .base
            .as_ref()
            .is_none_or(|base| is_whole(base.type_size, base.stations.len(), &base.tracks))
        && bases.chain(plan.stations.iter().map(|station| &station.at)).all(|&at| area.contains(at))
        && plan.stations.iter().zip(&asked.stations).all(|(placed, asked)| {
            !placed.symbol.spine.is_empty()
                && placed.name.as_ref().is_none_or(|name| name.setting < asked.settings.len())
        })
        && (memory.name_poses.len(), memory.callout_poses.len(), plan.callouts.len())
            == (stations, callouts, callouts)
        && named.all(|station| usize::from(station) < stations)
        && plan.shortfalls.iter().all(|shortfall| shortfall.is_within(stations, callouts))
        && memory.legibility > 0.0
}
