//! Writes the `Map` layer into the drawing.

use super::survey::is_sublayer;
use crate::read::{Drawing, MAP_ID, ObjectName};
use crate::svg::{Digits, Edits, Element, INITIAL, Tag};

/// Replaces `Map`, or adds it above the sketch.
pub(crate) fn write(drawing: &Drawing, content: Vec<Tag>, edits: &mut Edits) {
    let root = drawing.document.root();
    let parent = drawing.map.and_then(Element::parent).unwrap_or(root);
    let name = drawing
        .map
        .map(|map| ObjectName::of(map).name)
        .filter(|name| !name.is_empty() && !name.starts_with("metroink"));
    let name = name.as_deref().unwrap_or("Map");
    let resets = INITIAL.into_iter().filter(|(property, _)| parent.style().get(property).is_some());
    let map = resets
        .fold(Tag::layer(MAP_ID, name).with("data-name", name), |map, (name, value)| {
            map.with(name, value)
        });
    let undone = Some(parent.transform().inverse()).filter(|undone| undone.is_finite());
    let content = content.into_iter().map(|tag| {
        let is_it = |old: &Element| {
            is_sublayer(*old) && old.id().and_then(|id| id.split('_').next()) == tag.attribute("id")
        };
        let old = drawing.map.and_then(|map| map.children().find(is_it));
        switched_like(tag, old)
    });
    let map = switched_like(map, drawing.map)
        .with_some("transform", undone.and_then(|undone| Digits::FINE.transform(undone)))
        .children(content);

    let topmost = drawing.layers.iter().rev().find(|layer| layer.role.is_sketch());
    let below =
        topmost.and_then(|layer| layer.element.ancestors().find(|up| up.parent() == Some(root)));
    match (drawing.map, below) {
        (Some(old), _) => edits.replace(old, map),
        (None, Some(below)) => edits.insert_after(below, map),
        (None, None) => edits.append(root, map),
    }
}

/// A layer stays as hidden, locked, faded or filtered as the designer left it.
fn switched_like(layer: Tag, old: Option<Element>) -> Tag {
    let Some(old) = old else { return layer };
    let switches = [
        ("display", "inline"),
        ("visibility", "visible"),
        ("opacity", "1"),
        ("filter", "none"),
        ("clip-path", "none"),
        ("mask", "none"),
    ];
    let set = |(name, usual)| {
        Some(format!("{name}:{}", old.declared(name).filter(|&value| value != usual)?))
    };
    let style: Vec<String> = switches.into_iter().filter_map(set).collect();
    (layer.with_some("style", (!style.is_empty()).then(|| style.join(";"))))
        .with_some("sodipodi:insensitive", old.attribute("sodipodi:insensitive"))
}

/// Hides or shows the layers of the sketch.
pub(crate) fn show_sketch(drawing: &Drawing, is_shown: bool, edits: &mut Edits) {
    for layer in drawing.layers.iter().filter(|layer| layer.role.is_sketch()) {
        if (layer.element.declared("display") != Some("none")) != is_shown {
            edits.set_property(layer.element, "display", if is_shown { "inline" } else { "none" });
        }
    }
}

/// Whether `Map` holds a redrawn network, and not just keep mode's leaders.
pub(crate) fn holds_network(drawing: &Drawing) -> bool {
    let is_drawn = |object: Element| {
        let id = object.id().filter(|id| id.starts_with("metroink-")).unwrap_or("");
        ["line", "station"].iter().any(|kind| {
            id.split(['-', '_']).skip(2).any(|word| word == *kind) && !id.contains("-leader")
        }) || object.has_class("metroink-station")
    };
    drawing.map.is_some_and(|map| map.descendants().any(is_drawn))
}
