//! The solved map, put into the designer's file.

use kurbo::Rect;

use crate::diagnostic::Diagnostic;
use crate::draw::Artwork;
use crate::map::{self, KnownStation, Record, Stored};
use crate::model::Plan;
use crate::read::{Binding, Callout, Drawing, Hidden, MAP_ID, Role, Warnings, Wishes};
use crate::svg::{Document, Edits, Source, Tag};

/// The file with its new `Map`, its callouts moved and its markers named.
pub(super) fn write(
    drawing: &Drawing,
    wishes: &mut Wishes,
    hidden: &Hidden,
    (plan, stored): (&Plan, Tag),
    artwork: Artwork,
) -> Result<Source, Diagnostic> {
    let mut edits = std::mem::take(&mut wishes.steering.edits);
    let mut record = record(wishes, hidden, plan);
    record.shapes = wishes.geography.known.clone();
    wishes.geography.hide_redrawn(plan, &mut edits);
    let placed =
        wishes.steering.callouts.iter().zip(plan.callouts.iter().map(|placed| placed.bounds));
    for (callout, bounds) in placed.chain(parked(&hidden.callouts, wishes.room.page)) {
        let shift = bounds.center() - callout.bounds.center();
        if shift.hypot() > 1e-3 * plan.type_size.0 {
            edits.translate(callout.object, shift);
        }
        let (id, stations) =
            (callout.object.id().map(str::to_owned), vec![(callout.wish.station, 1.0)]);
        record.bindings.push(Binding { role: Role::Callouts, id, bounds, stations });
    }
    if !map::holds_network(drawing) {
        map::show_sketch(drawing, false, &mut edits);
    }
    map::write(drawing, artwork.sublayers, &mut edits);
    let source = drawing.document.source().edited(edits);

    // Objects are noted as they read in the file, under the designer's own style sheets. Parsing
    // it also proves that what is about to be written is sound.
    let document = Document::parse(&source).map_err(unwritable)?;
    let mut edits = Edits::default();
    if let Some(map) = document.by_id(MAP_ID) {
        let reread = || Drawing::read(&document, drawing.fonts, &[], &mut Warnings::default());
        let (labels, ()) =
            rayon::join(|| map::labels(&reread()), || record.note_objects(map, artwork.parts));
        record.labels = labels;
        edits.append(map, stored);
        edits.append(map, record.to_tag());
    }
    Ok(source.edited(edits))
}

pub(super) fn unwritable(cause: Diagnostic) -> Diagnostic {
    let message = format!("the map cannot be added to it: {}", cause.message);
    Diagnostic::new("unwritable", message, "Save the drawing again from your editor, as plain SVG.")
}

fn record(wishes: &Wishes, hidden: &Hidden, plan: &Plan) -> Record {
    let shown = wishes.sketch.stations.iter().zip(&plan.stations).zip(&wishes.lettering.names);
    let shown = shown.map(|((station, placed), settings)| {
        let rows = placed.name.as_ref().and_then(|name| settings.get(name.setting));
        KnownStation::new(
            station,
            Some(placed.at),
            rows.into_iter().flat_map(|set| &set.rows).map(|row| row.after).collect(),
        )
    });
    let hidden = hidden.stations.iter().map(|station| KnownStation::new(station, None, Vec::new()));
    Record {
        type_size: plan.type_size.0,
        stations: shown.chain(hidden).collect(),
        lines: wishes.sketch.lines.iter().map(|line| line.name.clone()).collect(),
        bindings: wishes.steering.bindings.clone(),
        ..Record::default()
    }
}

/// Places for the callouts of hidden stations, in a row above the page.
fn parked<'c, 'a>(
    callouts: &'c [Callout<'a>],
    page: Rect,
) -> impl Iterator<Item = (&'c Callout<'a>, Rect)> {
    let gap = 0.02 * page.width();
    callouts.iter().scan(page.x0, move |left, callout| {
        let bounds = Rect::from_origin_size(
            (*left, page.y0 - gap - callout.wish.size.height),
            callout.wish.size,
        );
        *left = bounds.x1 + gap;
        Some((callout, bounds))
    })
}
