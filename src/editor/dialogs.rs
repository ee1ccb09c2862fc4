//! The menu commands that write options: onto the `Settings` layer, or onto the selected stations or lines.

use super::selection::nothing_selected;
use crate::diagnostic::Diagnostic;
use crate::read::{self, Drawing, ObjectName, OptionSet, Role};
use crate::svg::{Edits, Element};

type Fields = [(String, String)];

/// Counts on to the next variant, and from the last of a sheet of alternatives back to the first.
pub(crate) fn next_variant(drawing: &Drawing) -> Result<Edits, Diagnostic> {
    const ON_A_SHEET: u32 = 6;
    let next = drawing.settings.variant.unwrap_or(1) % ON_A_SHEET + 1;
    set_for_map(drawing, &[("variant".to_owned(), next.to_string())])
}

/// Writes map-wide options into the name of the `Settings` layer.
pub(crate) fn set_for_map(drawing: &Drawing, fields: &Fields) -> Result<Edits, Diagnostic> {
    let layer = drawing.settings_layer();
    let mut edits = set_on(drawing, layer.as_slice(), Role::Settings, fields)?;
    if layer.is_none() && !fields.is_empty() {
        edits
            .add(drawing.document.root(), ObjectName::layer(&read::join_label("Settings", fields)));
    }
    Ok(edits)
}

/// Writes options into the names of the selected stations or lines, drawn or sketched, as if they were typed there.
pub(crate) fn set_for_selection(
    drawing: &Drawing,
    selected: &[String],
    role: Role,
    fields: &Fields,
) -> Result<Edits, Diagnostic> {
    let chosen: Vec<Element> =
        selected.iter().filter_map(|id| drawing.document.by_id(id)).collect();
    let around = || chosen.iter().flat_map(|object| object.descendants().chain(object.ancestors()));
    let keys: Vec<&str> = around().filter_map(|object| object.attribute("data-station")).collect();
    let is_meant = |drawn: &Element| match role {
        Role::Lines => drawn.attribute("data-line").is_some() && around().any(|own| own == *drawn),
        _ => {
            drawn.has_class("metroink-station")
                && drawn.attribute("data-station").is_some_and(|key| keys.contains(&key))
        }
    };
    let drawn = drawing.map.into_iter().flat_map(Element::descendants).filter(is_meant);
    let is_its = |own: Role| own == role || (role, own) == (Role::Stations, Role::Names);
    let is_sketched = |object: &Element| {
        drawing.layers.iter().any(|layer| {
            is_its(layer.role) && object.ancestors().any(|outer| outer == layer.element)
        })
    };
    let objects: Vec<Element> = drawn.chain(chosen.iter().copied().filter(is_sketched)).collect();
    match objects.is_empty() {
        true if role == Role::Lines => {
            Err(nothing_selected("line", "Select lines in the map, and try again."))
        }
        true => Err(nothing_selected("station", "Select stations in the map, and try again.")),
        false => set_on(drawing, &objects, role, fields),
    }
}

fn set_on(
    drawing: &Drawing,
    objects: &[Element],
    role: Role,
    fields: &Fields,
) -> Result<Edits, Diagnostic> {
    let mut problems = Vec::new();
    OptionSet::read(fields, role, drawing.document, |problem| problems.push(problem));
    if let Some(mut wrong) = problems.into_iter().next() {
        wrong.message = format!("the dialog {}", wrong.message.replace(", which is ignored", ""));
        return Err(wrong);
    }
    let options: Vec<(&str, String)> =
        fields.iter().map(|(key, value)| (&**key, value.clone())).collect();
    let mut edits = Edits::default();
    for &object in objects.iter().filter(|_| !options.is_empty()) {
        ObjectName::amend(object, None, &options, &mut edits);
    }
    Ok(edits)
}
