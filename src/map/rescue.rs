//! Moves what the designer drew or reshaped in `Map` to a layer where it is safe.

use crate::diagnostic::quoted;
use crate::read::{ObjectName, RESCUED_ID, Warnings};
use crate::svg::{Digits, Edits, Element, Tag};

/// Adds the objects to `Rescued`. They leave `Map` when that is next written.
pub(super) fn rescue(map: Element, strays: &[Element], edits: &mut Edits, warnings: &mut Warnings) {
    if strays.is_empty() {
        return;
    }
    let root = map.document().root();
    let is_outside = |layer: &Element| layer.is_group() && layer.ancestors().all(|up| up != map);
    let layer = map.document().by_id(RESCUED_ID).filter(is_outside);
    let moved = strays.iter().map(|&stray| transplanted(stray, map, layer.unwrap_or(root)));
    match layer {
        Some(layer) => moved.for_each(|tag| edits.append(layer, tag)),
        None => edits.append(
            root,
            Tag::layer(RESCUED_ID, "Rescued").with("data-name", "Rescued").children(moved),
        ),
    }
    for &stray in strays.iter().filter(|stray| stray.is_object()) {
        let name = ObjectName::of(stray).name;
        let subject = if name.is_empty() { format!("a <{}>", stray.tag()) } else { quoted(&name) };
        let message =
            format!("{subject} was drawn or reshaped inside Map, so it goes to the layer Rescued");
        let hint = if stray.has_class("metroink-legend") {
            "To move or resize the key, change the rectangle in Legend, and delete this copy."
        } else if stray.has_class("metroink-badge") {
            "A badge goes with its station's name. For badges of your own, set badges=off."
        } else if stray.has_class("metroink-line") {
            "To reshape a line, drag its stations. For thicker lines, set width on Settings."
        } else {
            "Map is drawn anew on every save. Keep artwork in a layer of your own."
        };
        warnings.add(stray, "rescued", message, hint);
    }
}

/// The object as it was written, in a group that stands in for its old surroundings.
fn transplanted(object: Element, map: Element, home: Element) -> Tag {
    let mut disowned = Edits::default();
    for part in object.descendants() {
        if part.id().is_some_and(|id| id.starts_with("metroink-")) {
            disowned.set_attribute(part, "id", None);
        }
        if let Some(classes) =
            part.attribute("class").filter(|classes| classes.contains("metroink-"))
        {
            let own: Vec<&str> = classes
                .split_whitespace()
                .filter(|class| !class.starts_with("metroink-"))
                .collect();
            disowned.set_attribute(
                part,
                "class",
                Some(own.join(" ")).filter(|own| !own.is_empty()).as_deref(),
            );
            ["data-station", "data-line", "data-for"]
                .iter()
                .for_each(|name| disowned.set_attribute(part, name, None));
        }
    }
    let parent = object.parent().unwrap_or(map);
    let properties =
        parent.style().properties().filter(|(name, value)| home.style().get(name) != Some(value));
    let group = properties.fold(Tag::new("g"), |group, (name, value)| group.with(name, value));
    let size = Some(parent.style().font_size()).filter(|&size| size != home.style().font_size());
    let placement = Some(home.transform().inverse() * parent.transform())
        .filter(|placement| placement.is_finite());
    (parent
        .local_prefixes()
        .fold(group, |group, (prefix, uri)| group.with(format!("xmlns:{prefix}"), uri)))
    .with_some("font-size", size)
    .with_some("transform", placement.and_then(|placement| Digits::FINE.transform(placement)))
    .verbatim(disowned.markup_of(object))
}
