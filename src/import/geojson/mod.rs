//! GeoJSON: a line graph that says which stations are neighbours, or plain points and lines.

mod feature;
mod graph;
mod plain;
mod scenery;

use crate::diagnostic::Diagnostic;
use crate::geometry::Hop;
use crate::geometry::polyline::simplified;
use crate::import::atlas::Atlas;
use crate::import::filter::Filter;

/// A bend is kept if it strays from the straight way by this share of the track's length. Lesser
/// ones would only be smoothed away.
const BEND: f64 = 0.15;

pub(super) fn read(bytes: &[u8], filter: &Filter) -> Result<Atlas, Diagnostic> {
    if filter.all_trips {
        return Err(Diagnostic::new(
            "import-filter",
            "--all-trips means nothing for GeoJSON",
            "It is for a GTFS feed.",
        ));
    }
    let (shapes, features): (Vec<_>, Vec<_>) =
        feature::read(bytes, filter.encoding()?)?.into_iter().partition(scenery::is_scenery);
    let mut atlas = match graph::is_graph(&features) {
        true => graph::read(&features, filter)?,
        false => plain::read(&features, filter)?,
    };
    if !filter.routes.is_empty() || !filter.modes.is_empty() {
        atlas.keep_served();
    }
    atlas.leave_out_strays();
    scenery::add(&shapes, &mut atlas);
    Ok(atlas)
}

/// Notes the bends of a link, unless another line has given that track its course already.
fn note_bends(atlas: &mut Atlas, link: &Hop) {
    let ends = [link.from, link.to].map(|station| atlas.stations[station].at);
    let course = simplified(&link.course, BEND * ends[0].distance(ends[1]));
    let via = course.get(1..course.len().saturating_sub(1)).unwrap_or_default();
    atlas.bends.entry((link.from, link.to)).or_insert_with(|| via.to_vec());
}
