//! Files in which the sketch behind a drawn map has gone, or has lost its names. Solving one would
//! take from the map what can't be put back, so it is refused with the likeliest cause.

use std::collections::HashSet;

use super::layer::holds_network;
use super::look::typed_label;
use super::record::Record;
use crate::diagnostic::{Diagnostic, quoted};
use crate::read::{Drawing, ObjectName, Role, Sketch, Warnings, folded};
use crate::svg::{Document, Element, Source};

const UNDO: &str = "`metroink undo` brings back the last version with the sketch.";
const PLAIN_SVG: &str = "Saving as Plain SVG, or through an optimiser, drops the names of layers and objects: save as Inkscape SVG.";

fn steering_objects<'a>(drawing: &Drawing<'a>) -> impl Iterator<Item = Element<'a>> {
    drawing
        .layers
        .iter()
        .flat_map(|layer| layer.element.descendants())
        .filter(|element| element.is_object())
}

/// The object names in the layers with a role that only Inkscape's label gives.
pub(crate) fn labels(drawing: &Drawing) -> Vec<String> {
    let matters =
        |object: &Element| object.attribute("inkscape:label").is_some() && !object.is_text();
    let is_idle = |object: &Element| {
        object.is_group()
            && object.objects().next().is_none()
            && ObjectName::of(*object).options.is_empty()
    };
    steering_objects(drawing)
        .filter(matters)
        .filter(|object| !is_idle(object))
        .map(typed_label)
        .collect()
}

fn has_labels(drawing: &Drawing) -> bool {
    drawing
        .document
        .root()
        .descendants()
        .any(|element| element.attribute("inkscape:label").is_some())
}

/// Fails if every label is gone from the file, and with them names or options that the map was made of.
pub(crate) fn check_labels(
    drawing: &Drawing,
    sketch: &Sketch,
    record: &Record,
) -> Result<(), Diagnostic> {
    if !holds_network(drawing) || has_labels(drawing) {
        return Ok(());
    }
    let own = |object: Element| [typed_label(object), ObjectName::of(object).name];
    let names = sketch
        .stations
        .iter()
        .map(|station| station.name.clone())
        .chain(sketch.lines.iter().map(|line| line.name.clone()));
    let today: HashSet<String> =
        steering_objects(drawing).flat_map(own).chain(names).map(|name| folded(&name)).collect();
    let recorded = record
        .labels
        .iter()
        .find(|label| !label.is_empty() && !today.contains(&folded(label)))
        .cloned();
    // Without a record, the drawn names still show what there was.
    let drawn = || {
        let texts = drawing.map?.descendants().filter(|text| {
            text.has_class("metroink-name") || text.id().is_some_and(|id| id.ends_with("-name"))
        });
        let drawn: Vec<String> = texts.map(Element::content).collect();
        let lost: Vec<&String> =
            drawn.iter().filter(|name| !today.contains(&folded(name))).collect();
        lost.first()
            .filter(|_| record.objects.is_empty() && 2 * lost.len() > drawn.len())
            .map(|&name| name.clone())
    };
    let Some(lost) = recorded.or_else(drawn) else { return Ok(()) };
    let message = format!(
        "its sketch has lost its object names, such as {}, so it was left as it is",
        quoted(&lost)
    );
    let hint = format!(
        "{PLAIN_SVG} `metroink undo` brings back the last version with the names. To go on without them, delete the layer Map."
    );
    Err(Diagnostic::new("lost-names", message, hint))
}

/// Reads a file that the program has edited, with the fonts of a drawing that is `like` it.
pub(super) fn reread<T>(
    source: &Source,
    like: &Drawing,
    then: impl FnOnce(&Drawing, &Sketch) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let document = Document::parse(source).map_err(unwritable)?;
    let drawing = Drawing::read(&document, like.fonts, &[], &mut Warnings::default());
    then(&drawing, &Sketch::read(&drawing, &mut Warnings::default())?)
}

pub(crate) fn unwritable(cause: Diagnostic) -> Diagnostic {
    if cause.code == "too-large" {
        let message = format!("it is left as it was, since with its map {}", cause.message);
        return Diagnostic::new("too-large", message, cause.hint);
    }
    let message = format!("the map cannot be added to it: {}", cause.message);
    Diagnostic::new("unwritable", message, "Save the drawing again from your editor, as plain SVG.")
}

/// The refusal of a drawn map that has no sketch.
pub(crate) fn lost_sketch(drawing: &Drawing) -> Diagnostic {
    let hint = format!("{} {UNDO}", cause(drawing));
    Diagnostic::new(
        "lost-sketch",
        "it has a drawn map but no sketch, so it was left as it is",
        hint,
    )
}

fn cause(drawing: &Drawing) -> String {
    let missing: Vec<Role> = [Role::Lines, Role::Stations]
        .into_iter()
        .filter(|&role| drawing.layers(role).next().is_none())
        .collect();
    let is_outside = |group: &Element| {
        group.ancestors().all(|up| {
            Some(up) != drawing.map && drawing.layers.iter().all(|layer| layer.element != up)
        })
    };
    let groups =
        drawing.document.root().descendants().filter(|group| group.is_group()).filter(is_outside);
    let groups: Vec<(Element, String)> =
        groups.map(|group| (group, ObjectName::of(group).name)).collect();
    let hidden: Vec<&String> = groups
        .iter()
        .filter(|(group, _)| group.declared("display") == Some("none"))
        .map(|own| &own.1)
        .collect();
    let Some(word) = missing.first().map(|role| role.word()) else {
        return "The layer Stations is empty, or all in it is switched off.".into();
    };
    if let Some((_, name)) = groups
        .iter()
        .find(|(_, name)| Role::named(name).is_some_and(|role| missing.contains(&role)))
    {
        return format!(
            "The layer {} is switched off, is not at the top, or holds something else than its name says.",
            quoted(name)
        );
    }
    let named: Vec<String> =
        hidden.iter().filter(|name| !name.is_empty()).take(3).map(|name| quoted(name)).collect();
    match (hidden.is_empty(), has_labels(drawing)) {
        (false, false) if named.is_empty() => PLAIN_SVG.into(),
        (false, _) if !named.is_empty() => format!("No layer is called {word}. If that is {} now, give it its name back, or call it \"{word}: any words\".", named.join(" or ")),
        (true, false) if missing.len() > 1 => {
            "Its hidden layers were dropped by an export. In Illustrator, use Save a Copy and not Export As. To use the map as it is, set layout=keep.".into()
        }
        _ => format!("The layer {word} was deleted or renamed. To use the map as it is, set layout=keep."),
    }
}
