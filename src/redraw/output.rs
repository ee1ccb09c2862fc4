//! The solved map, put into the designer's file.

use kurbo::Rect;

use crate::diagnostic::Diagnostic;
use crate::draw::Artwork;
use crate::map::{self, KnownStation, Packed, Record, Shelved, Stored};
use crate::model::{Plan, StationId};
use crate::read::{
    Binding, Callout, Drawing, Hidden, Icon, MAP_ID, Role, Steering, Warnings, Wishes,
};
use crate::report::StateCopy;
use crate::svg::{Document, Edits, Element, Source};

/// The file with its new `Map`, its callouts moved and its markers named.
pub(super) fn write<'a>(
    drawing: &Drawing,
    wishes: &mut Wishes<'a>,
    hidden: &Hidden<'a>,
    (plan, stored): (&Plan, Packed),
    shelved: Option<Shelved>,
    artwork: Artwork,
) -> Result<(Source, StateCopy), Diagnostic> {
    let mut edits = std::mem::take(&mut wishes.steering.edits);
    let mut record = Record { shelved, ..record(wishes, hidden, plan) };
    record.shapes = wishes.geography.known.clone();
    wishes.geography.hide_redrawn(plan, &mut edits);
    let Steering { callouts, waiting, .. } = &wishes.steering;
    let card = |own: &Callout<'a>| (own.object, own.bounds, Some(own.wish.station));
    let placed = callouts.iter().map(card).zip(plan.callouts.iter().map(|placed| placed.bounds));
    let waiting = waiting.iter().map(|&(object, bounds)| (object, bounds, None));
    let parked = parked(hidden.callouts.iter().map(card).chain(waiting), wishes.room.page);
    for ((object, was, station), bounds) in placed.chain(parked) {
        let shift = bounds.center() - was.center();
        if shift.hypot() > 1e-3 * plan.type_size.0 {
            edits.translate(object, shift);
        }
        let id = edits.attribute(object, "id").map(str::to_owned);
        let stations = Vec::from_iter(station.map(|station| (station, 1.0)));
        record.bindings.push(Binding { role: Role::Callouts, id, bounds, stations });
    }
    if !map::holds_network(drawing) {
        map::show_sketch(drawing, false, &mut edits);
    }
    let symbols = map::symbols(drawing.map, artwork.symbols);
    map::write(drawing, symbols.into_iter().chain(artwork.sublayers).collect(), &mut edits);
    let source = drawing.document.source().edited(edits);

    // Objects are noted as they read in the file, under the designer's own style sheets. Parsing
    // it also proves that what is about to be written is sound.
    let document = Document::parse(&source).map_err(map::unwritable)?;
    let map = document.by_id(MAP_ID).unwrap_or(document.root());
    let of_the_rest = || {
        let drawing = Drawing::read(&document, drawing.fonts, &[], &mut Warnings::default());
        let (marks, placed) = (map::marks(&drawing), map::placed(&drawing));
        (map::labels(&drawing), Some(map::noted(&drawing)), Some(marks), Some(placed))
    };
    let (rest, ()) = rayon::join(of_the_rest, || record.note_objects(map, artwork.parts));
    (record.labels, record.labelled, record.references, record.placed) = rest;
    record.is_illustrators = document.is_illustrators();
    let (mut edits, (stores, state)) = (Edits::default(), map::sealed(&[stored, record.pack()]));
    stores.into_iter().for_each(|store| edits.append(map, store));
    Ok((source.edited(edits), state))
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
    let icons: Vec<Icon> = wishes.lettering.icons.iter().map(|(icon, _)| icon.clone()).collect();
    Record {
        type_size: plan.type_size.0,
        stations: shown.chain(hidden).collect(),
        lines: wishes.sketch.line_names.bearers().to_vec().into(),
        icons: Icon::directory(&icons).bearers().to_vec(),
        dormant: wishes.sketch.dormant.stations(),
        bindings: wishes.steering.bindings.clone(),
        ..Record::default()
    }
}

/// A callout's object, where it is, and its station unless that is switched off.
type Card<'a> = (Element<'a>, Rect, Option<StationId>);

/// Places for the callouts of stations that are not shown, in a row above the page.
fn parked<'a>(
    cards: impl Iterator<Item = Card<'a>>,
    page: Rect,
) -> impl Iterator<Item = (Card<'a>, Rect)> {
    let gap = 0.02 * page.width();
    cards.scan(page.x0, move |left, card| {
        let bounds = card.1.with_origin((*left, page.y0 - gap - card.1.height()));
        *left = bounds.x1 + gap;
        Some((card, bounds))
    })
}
