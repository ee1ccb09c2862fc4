//! The program's own layer: what it remembers there, what the designer changed in it, and how it
//! is written again without losing any of that.

mod acts;
mod carry;
mod extras;
mod format_1;
mod format_2;
mod illustrator;
mod layer;
mod lines;
mod look;
mod marks;
mod nodes;
mod recall;
mod record;
mod refusal;
mod regroup;
mod renames;
mod rescue;
mod restyle;
mod retyping;
mod revision;
mod stacking;
mod store;
mod survey;
mod symbols;

use crate::diagnostic::Diagnostic;
use crate::read::{Drawing, Sketch, Warnings};
use crate::svg::{Edits, Element, Source, Tag};
pub(crate) use acts::placed;
pub(crate) use illustrator::{adopt_names, noted};
pub(crate) use layer::{holds_network, show_sketch, write};
pub(crate) use marks::placeholder;
pub(crate) use recall::Recalled;
pub(crate) use record::{KnownStation, Record, Shelved};
pub(crate) use refusal::{labels, lost_sketch, unwritable};
pub(crate) use regroup::{is_early_export, put_together, release};
pub(crate) use renames::marks;
use revision::Revision;
pub(crate) use store::{Loss, Packed, Stored, restore, sealed};
pub(crate) use symbols::symbols;

/// The file with a redrawn map salvaged and emptied, and the sketch that it stood in for shown.
pub(crate) fn retire(drawing: &Drawing) -> Result<(Source, Recalled), Diagnostic> {
    let sketch = Sketch::read(drawing, &mut Warnings::default())?;
    let mut recalled = Recalled::read(drawing, &sketch)?;
    let amended = recalled.carry_back(drawing, &sketch)?;
    let mut emptied = |drawing: &Drawing, _: &Sketch| {
        let mut edits = Edits::default();
        if recalled.is_lost(drawing) {
            rescue_unlike(drawing, Vec::new(), &mut edits, &mut recalled.losses);
        }
        show_sketch(drawing, true, &mut edits);
        write(drawing, Vec::new(), &mut edits);
        Ok(drawing.document.source().edited(edits))
    };
    let source = match amended {
        Some(source) => refusal::reread(&source, drawing, emptied)?,
        None => emptied(drawing, &sketch)?,
    };
    Ok((source, recalled))
}

/// Puts keep mode's sublayers in `Map`, after rescuing whatever differs from the `last` that it put there.
pub(crate) fn install(
    drawing: &Drawing,
    sublayers: Vec<Tag>,
    last: Vec<Tag>,
    edits: &mut Edits,
    warnings: &mut Warnings,
) {
    rescue_unlike(drawing, last, edits, warnings);
    write(drawing, sublayers, edits);
}

/// Rescues whatever in `Map` is not as these sublayers have it. That is all that can be done without a record.
/// Returns the ids of the symbols that leave `Map` with it.
pub(crate) fn rescue_unlike(
    drawing: &Drawing,
    sublayers: Vec<Tag>,
    edits: &mut Edits,
    warnings: &mut Warnings,
) -> Vec<String> {
    /// If more than one in this number of objects is unlike, it was another map altogether.
    const AT_MOST_ONE_IN: usize = 5;
    let Some(map) = drawing.map else { return Vec::new() };
    let record = Record::of_drawn(drawing, map, sublayers).unwrap_or_default();
    let Revision { mut strays, badges, .. } = Revision::of(drawing, map, &record);
    strays.objects.extend(badges.iter().map(|badge| badge.object));
    strays.keep_outermost();
    let is_drawn = |object: &Element| marks::has_our_id(*object) || marks::has_our_class(*object);
    let unlike = strays.objects.iter().filter(|object| is_drawn(object)).count();
    if holds_network(drawing) && AT_MOST_ONE_IN * unlike > record.objects.len() {
        strays.former = strays.objects.extract_if(.., |object| is_drawn(object)).collect();
    }
    rescue::rescue(map, strays, edits, warnings)
}
