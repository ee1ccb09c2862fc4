//! The callouts of a finished drawing, and the stations that they belong to.

use kurbo::Rect;

use super::movable::Movable;
use super::recognise::{Found, FoundStation};
use super::spots::{leader, way_to};
use crate::diagnostic::quoted;
use crate::geometry::{Blob, gap_between};
use crate::read::{self, Drawing, Role, Warnings};
use crate::svg::{Edits, Element, Shape};

/// Every callout that has a station. One that was dropped on its station is given its name.
pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    found: &Found,
    edits: &mut Edits,
    warnings: &mut Warnings,
) -> Vec<Movable<'a>> {
    let mut waiting: Vec<Element> = drawing.layers(Role::Callouts).collect();
    let mut pieces = Vec::new();
    while let Some(layer) = waiting.pop() {
        for object in drawing.objects(layer) {
            if object.attribute("inkscape:groupmode") == Some("layer") {
                waiting.push(object);
                continue;
            }
            let Some(bounds) =
                Shape::bounds_of(&object.ink(drawing.fonts)).filter(|b| b.area() > 0.0)
            else {
                warnings.add(
                    object,
                    "empty-callout",
                    "a callout has no size",
                    "Give it a width and a height, or delete it.",
                );
                continue;
            };
            let (label, options) = (read::ObjectName::of(object), drawing.options(object));
            let called = options.station.as_ref().unwrap_or(&label.name);
            let named = nearest(found, bounds, |station| is_called(station, called));
            let dropped = || {
                nearest(found, bounds, |s| gap(s, bounds) <= 0.0)
                    .filter(|_| options.station.is_none())
            };
            let Some(station) = named.or_else(dropped) else {
                let subject = if called.is_empty() {
                    "a callout".into()
                } else {
                    format!("the callout {}", quoted(called))
                };
                let message = format!("{subject} names no station and lies on none");
                warnings.add(
                    object,
                    "unknown-station",
                    message,
                    "Name it after its station, or drop it on one.",
                );
                continue;
            };
            let host = &found.stations[station];
            if named.is_none() {
                let address =
                    Some(host.words()).filter(|words| !words.is_empty()).unwrap_or(host.id.clone());
                read::ObjectName::amend(object, None, &[("station", address)], edits);
            }
            let mut piece = Movable::callout(object, bounds, station, &options, found.unit);
            piece.leader = Some(leader(&host.outline, &way_to(host.at, bounds)));
            pieces.push(piece);
        }
    }
    pieces
}

/// A name in two languages answers to either.
fn is_called(station: &FoundStation, name: &str) -> bool {
    let rows = station.name.iter().flat_map(|(label, _)| label.rows());
    let mut names = rows.chain([station.words(), station.id.clone()]);
    !name.is_empty() && names.any(|own| read::folded(&own) == read::folded(name))
}

fn gap(station: &FoundStation, bounds: Rect) -> f64 {
    gap_between(&station.outline, &[Blob::rect(bounds)])
}

fn nearest(found: &Found, bounds: Rect, counts: impl Fn(&FoundStation) -> bool) -> Option<usize> {
    let distance = |station: &FoundStation| station.at.distance(bounds.center());
    let all = found.stations.iter().enumerate().filter(|(_, station)| counts(station));
    all.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1))).map(|(number, _)| number)
}
