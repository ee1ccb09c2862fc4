//! Writes the `Map` layer into the drawing.

use super::extras::{self, Extra};
use super::marks::{OURS, is_of_network, sublayer};
use crate::read::{Drawing, MAP_ID, ObjectName, Sketch};
use crate::svg::{Digits, Edits, Element, INITIAL, Tag};

/// What the program sets on its layers. A change to one of these shows on the objects inside.
const SET_ON_LAYERS: [&str; 5] =
    ["fill", "stroke", "stroke-width", "stroke-linejoin", "font-family"];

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
    let content = as_left_all(drawing, content);
    let map = as_left(map, drawing.map)
        .with_some("transform", undone.and_then(|undone| Digits::FINE.transform(undone)))
        .children(content);

    let topmost = drawing.layers.iter().rev().find(|layer| layer.role.is_network());
    let below =
        topmost.and_then(|layer| layer.element.ancestors().find(|up| up.parent() == Some(root)));
    match (drawing.map, below) {
        (Some(old), _) => edits.replace(old, map),
        (None, Some(below)) => edits.insert_after(below, map),
        (None, None) => edits.append(root, map),
    }
}

/// Hides or shows the layers of the sketch, and the texts that it borrows.
pub(crate) fn show_sketch(drawing: &Drawing, is_shown: bool, edits: &mut Edits) {
    for layer in drawing.sketch_layers().chain(Sketch::borrowed_texts(drawing)) {
        if (layer.declared("display") != Some("none")) != is_shown {
            edits.set_property(layer, "display", if is_shown { "inline" } else { "none" });
        }
    }
}

/// Whether `Map` holds a redrawn network, and not just keep mode's leaders.
pub(crate) fn holds_network(drawing: &Drawing) -> bool {
    drawing.map.is_some_and(|map| map.descendants().any(is_of_network))
}

/// `Map` and its sublayers.
pub(super) fn layers(map: Element) -> impl Iterator<Item = Element> {
    map.descendants().filter(move |&group| group == map || sublayer(group).is_some())
}

/// Each new sublayer with what the designer gave the one that it replaces.
pub(super) fn as_left_all(drawing: &Drawing, sublayers: Vec<Tag>) -> Vec<Tag> {
    let renewed = |tag: Tag| {
        let word = tag.attribute("id").and_then(|id| id.strip_prefix(OURS));
        let old = drawing
            .map
            .into_iter()
            .flat_map(layers)
            .find(|&old| word.is_some() && sublayer(old) == word);
        let label = old.and_then(|old| old.attribute("inkscape:label"));
        as_left(tag.with_some("inkscape:label", label), old)
    };
    sublayers.into_iter().map(renewed).collect()
}

/// A layer stays as the designer left it: hidden, locked, faded, blended, titled or anything else.
pub(super) fn as_left(mut layer: Tag, old: Option<Element>) -> Tag {
    let Some(old) = old else { return layer };
    for (name, value) in old.telling_declarations() {
        if !SET_ON_LAYERS.contains(&name) {
            layer = layer.with_style(name, value);
        }
    }
    for Extra { name, namespace, value } in extras::attributes(old) {
        if let Some(((prefix, _), uri)) =
            name.split_once(':').zip(namespace).filter(|((prefix, _), _)| *prefix != "xml")
        {
            layer = layer.with(format!("xmlns:{prefix}"), uri);
        }
        layer = layer.with(name.to_owned(), value);
    }
    let notes =
        old.children().filter(|child| matches!(child.tag(), "title" | "desc")).map(Element::markup);
    let layer = layer.led_by(notes.chain(old.comments()));
    ["sodipodi:insensitive", "inkscape:highlight-color"]
        .into_iter()
        .fold(layer, |layer, name| layer.with_some(name, old.attribute(name)))
}
