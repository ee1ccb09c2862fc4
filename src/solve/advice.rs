//! Tells the designer what an edit has cost. It changes nothing in the map.

use super::past::{Change, Past, Start};
use super::score::CLEARLY;
use crate::model::{Cause, Page, Shortfall, StationId, Steer};

pub(super) fn type_lost(past: &Past, start: &Start, type_size: Page) -> Option<Shortfall> {
    let Past { then, now, plan, .. } = past;
    // A frame that is smaller both ways takes the type with it, and a size that is asked for has its own warning.
    let shrinking =
        (now.frame.width() / then.frame.width()).max(now.frame.height() / then.frame.height());
    let factor = type_size.0 / plan.type_size.0;
    let is_costly =
        CLEARLY * factor < shrinking.min(1.0) && now.rules.size.or(then.rules.size).is_none();
    is_costly.then(|| Shortfall::TypeLost { factor, cause: cause(past, start) })
}

fn cause(past: &Past, start: &Start) -> Cause {
    let in_focus = past.now.stations.iter_enumerated().filter(|(_, now)| now.is_in_focus);
    let deepest = in_focus.max_by(|a, b| a.1.zoom.total_cmp(&b.1.zoom));
    let focus = deepest.map(|(station, _)| (station, Steer::Focus));
    let steering = focus.filter(|_| start.change == Change::Refocus);
    let is_changed = |&own: &StationId| start.relabelled[own] || past.unmoved(own).is_none();
    let changed = start.relabelled.keys().find(is_changed);
    match (steering.or(start.reversals.new.first().copied()), changed) {
        _ if past.last_frame().is_some() => Cause::Frame,
        (Some((station, steer)), _) => Cause::Steering(station, steer),
        (_, Some(station)) if start.change == Change::Local => Cause::Station(station),
        _ => Cause::Other,
    }
}
