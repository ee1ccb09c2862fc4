//! The program's own layer: what it remembers there, what the designer changed in it, and how it
//! is written again without losing any of that.

mod acts;
mod carry;
mod extras;
mod format_1;
mod layer;
mod lines;
mod look;
mod marks;
mod record;
mod refusal;
mod regroup;
mod rescue;
mod restyle;
mod retyping;
mod revision;
mod store;
mod survey;

use kurbo::Rect;

use crate::diagnostic::Diagnostic;
use crate::read::{self, Drawing, Sketch, Warnings};
use crate::svg::{Edits, Tag, is_inherited};
use carry::Carrier;
pub(crate) use layer::{holds_network, show_sketch, write};
pub(crate) use record::{KnownStation, Record};
pub(crate) use refusal::{check_labels, labels, lost_sketch};
pub(crate) use regroup::{is_early_export, put_together, release};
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

    let mut revision = Revision::of(drawing, map, record);
    record.motion = revision.motion;
    let mut carrier = Carrier::new(drawing, sketch, record, page);
    carrier.act(&mut revision, record, &mut salvage.warnings);
    carrier.carry(&revision, record);
    (salvage.edits, salvage.decisions) = (carrier.edits, carrier.decisions);
    revision.strays.objects.extend(carrier.strays);
    // What came to an object from its layer has now been carried back or rescued with that object.
    for layer in layer::layers(map) {
        for property in
            revision.properties.iter().filter(|name| is_inherited(name) && *name != "visibility")
        {
            salvage.edits.remove_property(layer, property);
        }
    }
    rescue::rescue(map, revision.strays, &mut salvage.edits, &mut salvage.warnings);

    salvage
}

/// Salvages a redrawn map, empties it, and shows the sketch that it stood in for.
pub(crate) fn retire(drawing: &Drawing) -> Result<Salvage, Diagnostic> {
    let sketch = Sketch::read(drawing, &mut Warnings::default())?;
    let mut lost = Warnings::default();
    let mut record = Record::recall(drawing, true, &mut lost).unwrap_or_default();
    check_labels(drawing, &sketch, &record)?;
    let mut salvage = salvage(drawing, &sketch, &mut record, read::page(drawing, &sketch));
    salvage.warnings.extend(lost);
    show_sketch(drawing, true, &mut salvage.edits);
    write(drawing, Vec::new(), &mut salvage.edits);
    Ok(salvage)
}

/// Puts keep mode's sublayers in `Map`, after rescuing whatever differs from the `last` that it put there.
pub(crate) fn install(
    drawing: &Drawing,
    sublayers: Vec<Tag>,
    last: Vec<Tag>,
    edits: &mut Edits,
    warnings: &mut Warnings,
) {
    if let Some(map) = drawing.map {
        let record = Record::of_drawn(drawing, map, last).unwrap_or_default();
        rescue::rescue(map, Revision::of(drawing, map, &record).strays, edits, warnings);
    }
    write(drawing, sublayers, edits);
}
