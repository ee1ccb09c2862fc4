//! The artwork that the map repeats, which is kept once in `Map` for its clones to show.

use std::collections::BTreeMap;

use super::marks::has_our_id;
use crate::svg::{Edits, Element, Tag};

const ID: &str = "metroink-symbols";

pub(super) fn holds_symbols(element: Element) -> bool {
    element.tag() == "defs" && has_our_id(element)
}

/// The definitions for a new `Map`, without those that the file has elsewhere.
pub(crate) fn symbols(old: Option<Element>, mut needed: Vec<Tag>) -> Option<Tag> {
    needed.retain(|symbol| {
        let is_elsewhere = |map: Element| {
            let known = symbol.attribute("id").and_then(|id| map.document().by_id(id));
            known.is_some_and(|known| known.ancestors().all(|up| up != map))
        };
        !old.is_some_and(is_elsewhere)
    });
    (!needed.is_empty()).then(|| Tag::new("defs").with("id", ID).children(needed))
}

/// Moves out of `Map` each symbol that the designer's own objects show, or those that are being `rescued`.
/// It then outlives the icon that it was made from, and `Map` too. Returns their ids.
pub(super) fn hand_over(map: Element, rescued: &[Element], edits: &mut Edits) -> Vec<String> {
    if !map.descendants().any(holds_symbols) {
        return Vec::new();
    }
    let (root, is_in_map) =
        (map.document().root(), |part: Element| part.ancestors().any(|up| up == map));
    let clones = root.descendants().filter(|&part| part.tag() == "use" && !is_in_map(part));
    let shown: BTreeMap<usize, Element> = (clones
        .chain(rescued.iter().flat_map(|object| object.descendants())))
    .filter_map(Element::original)
    .filter(|&symbol| symbol.parent().is_some_and(holds_symbols) && is_in_map(symbol))
    .map(|symbol| (symbol.index(), symbol))
    .collect();
    for &symbol in shown.values() {
        let defs = (symbol.local_prefixes()).fold(Tag::new("defs"), |defs, (prefix, uri)| {
            defs.with(format!("xmlns:{prefix}"), uri)
        });
        edits.append(root, defs.verbatim(symbol.markup().to_owned()));
        edits.remove(symbol);
    }
    shown.values().filter_map(|symbol| symbol.id()).map(str::to_owned).collect()
}
