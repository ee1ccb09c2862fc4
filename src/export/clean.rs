//! Takes out of a drawing what only steers the map.

use std::collections::BTreeSet;

use kurbo::Rect;

use crate::map;
use crate::read::{Drawing, Role};
use crate::svg::{Colour, Digits, Edits, Element, Tag};

pub(super) fn edits(drawing: &Drawing, has_paper: bool) -> Edits {
    let root = drawing.document.root();
    let in_map = || drawing.map.into_iter().flat_map(Element::descendants);
    let is_called =
        |element: Element, id: &str| element.id().is_some_and(|own| own.starts_with(id));
    let is_redrawn = map::holds_network(drawing);
    let shows_sketch = drawing.layers(Role::Stations).any(Element::is_shown);
    let is_scaffolding = |role: Role, layer: Element| match role {
        // What was drawn over the map shows as it is.
        Role::Geography | Role::Links => is_redrawn && (shows_sketch || !layer.is_shown()),
        Role::Callouts | Role::KeepOut => false,
        // In a finished drawing these are the artwork.
        Role::Lines | Role::Stations | Role::Names | Role::Frame | Role::Legend | Role::Index => {
            is_redrawn
        }
        Role::Icons => {
            in_map().any(|e| e.has_class("metroink-icon") || e.has_class("metroink-emblem"))
        }
        Role::Handles
        | Role::Focus
        | Role::Regions
        | Role::Route
        | Role::Courses
        | Role::Settings => true,
    };
    let layers = drawing.layers.iter().filter(|layer| is_scaffolding(layer.role, layer.element));
    let private = in_map().filter(|&e| e.tag() == "metadata" || is_called(e, "metroink-notes"));
    let view = drawing.document.views();
    let unwanted: Vec<Element> =
        layers.map(|layer| layer.element).chain(private).chain(view).collect();

    let mut edits = Edits::default();
    let wanted =
        root.descendants().filter(|e| !e.ancestors().any(|outer| unwanted.contains(&outer)));
    let needed: BTreeSet<&str> = wanted.flat_map(references).collect();
    for element in unwanted.iter().copied() {
        // Artwork may be a clone of something in there, or share its gradient.
        match element.descendants().any(|inner| inner.id().is_some_and(|id| needed.contains(id))) {
            true => edits.replace(element, Tag::new("defs").verbatim(element.markup().to_owned())),
            false => edits.remove(element),
        }
    }
    let paper =
        drawing.document.page_colour().filter(|&colour| has_paper && colour != Colour::WHITE);
    if let Some(paper) = paper {
        let sheet = |page: Rect| {
            Tag::rect(page, Digits::FINE).with_style("fill", paper).with_style("stroke", "none")
        };
        edits
            .prepend(root, Tag::new("g").children(drawing.document.pages().into_iter().map(sheet)));
    }
    map::release(drawing, &mut edits);
    if let Some(map) = drawing.map.filter(|map| map.declared("display") == Some("none")) {
        edits.set_property(map, "display", "inline");
    }
    edits
}

/// The ids that an element points to.
fn references(element: Element<'_>) -> impl Iterator<Item = &str> {
    let urls = element.attributes().flat_map(|(_, value)| value.split("url(").skip(1));
    let ids = urls.filter_map(|url| url.split(')').next()).map(|id| id.trim_matches(['"', '\'']));
    ids.chain(element.href()).filter_map(|link| link.strip_prefix('#'))
}
