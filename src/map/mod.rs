//! The program's own layer: what it remembers there, what the designer changed in it, and how it
//! is written again without losing any of that.

mod carry;
mod layer;
mod look;
mod record;
mod rescue;
mod revision;
mod store;
mod survey;

use kurbo::{Affine, Rect};

use crate::diagnostic::Diagnostic;
use crate::read::{self, Drawing, Sketch, Warnings};
use crate::svg::{Edits, Element, Tag};
use carry::Carrier;
pub(crate) use layer::{holds_network, show_sketch, write};
pub(crate) use record::{KnownStation, Record};
use revision::Revision;
pub(crate) use store::{Loss, Stored};

/// The designer's changes in `Map`, as edits to the rest of the drawing.
#[derive(Debug, Default)]
pub(crate) struct Salvage {
    pub(crate) edits: Edits,
    /// A sentence for each change that was carried back to the sketch.
    pub(crate) decisions: Vec<String>,
    pub(crate) warnings: Warnings,
}

/// Carries drags, names and styles back to the designer's objects, and rescues all else.
pub(crate) fn salvage(
    drawing: &Drawing,
    sketch: &Sketch,
    record: &mut Record,
    page: Rect,
) -> Salvage {
    let mut salvage = Salvage::default();
    let Some(map) = drawing.map else { return salvage };

    let revision = Revision::of(drawing, map, record);
    if !(revision.stations.is_empty() && revision.lines.is_empty() && revision.regions.is_empty()) {
        let mut carrier = Carrier::new(drawing, sketch, record, page);
        carrier.carry(&revision, record);
        (salvage.edits, salvage.decisions) = (carrier.edits, carrier.decisions);
    }
    rescue::rescue(map, &revision.strays, &mut salvage.edits, &mut salvage.warnings);

    let is_moved = (map.transform().as_coeffs().iter().zip(Affine::IDENTITY.as_coeffs()))
        .any(|(a, b)| (a - b).abs() > 1e-3);
    if is_moved
        && record.stations.first().map(|known| known.sketched)
            == sketch.network.stations.first().copied()
    {
        let hint = "To say where the map goes, draw a rectangle in a layer called Frame.";
        salvage.warnings.add(map, "map-moved", "Map was moved as a whole, and is put back", hint);
    }
    salvage
}

/// Salvages a redrawn map, empties it, and shows the sketch that it stood in for.
pub(crate) fn retire(drawing: &Drawing) -> Result<Salvage, Diagnostic> {
    let sketch = Sketch::read(drawing, &mut Warnings::default())?;
    let mut lost = Warnings::default();
    let mut record = Record::recall(drawing, true, &mut lost).unwrap_or_default();
    let mut salvage = salvage(drawing, &sketch, &mut record, read::page(drawing, &sketch));
    salvage.warnings.extend(lost);
    show_sketch(drawing, true, &mut salvage.edits);
    write(drawing, Vec::new(), &mut salvage.edits);
    Ok(salvage)
}

/// Puts keep mode's sublayers in `Map`, after rescuing what the designer drew or reshaped there.
pub(crate) fn install(
    drawing: &Drawing,
    sublayers: Vec<Tag>,
    reshaped: Vec<Element>,
    edits: &mut Edits,
    warnings: &mut Warnings,
) {
    if let Some(map) = drawing.map {
        let strays = [survey::Survey::of(map, &Record::default(), 0.0).strays, reshaped].concat();
        rescue::rescue(map, &strays, edits, warnings);
    }
    write(drawing, sublayers, edits);
}
