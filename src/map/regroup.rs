//! Puts `Map` together again after it was ungrouped or lost its ids, and lets go of one for good.

use super::layer::layers;
use super::marks::{
    OURS, has_our_class, has_our_data, has_our_id, is_copy, is_of_network, is_store, sublayer,
};
use super::rescue::surroundings;
use crate::read::{Drawing, MAP_ID, ObjectName, RESCUED_ID, Role, Warnings};
use crate::svg::{Edits, Element, Tag};

/// The start of the ids of layers that were the program's, and are plain artwork now.
const RELEASED: &str = "exported-";

/// Makes the drawn map ordinary artwork. Its objects keep their classes.
pub(crate) fn release(drawing: &Drawing, edits: &mut Edits) {
    let Some(map) = drawing.map else { return };
    // Keep mode would give its own leaders the same ids.
    let leaders = map.descendants().filter(|object| object.has_class("metroink-leader"));
    for element in layers(map).chain(leaders) {
        let Some(rest) = element.id().and_then(|id| id.strip_prefix(OURS)) else { continue };
        let mut ids = (1..).map(|count| format!("{}{rest}", RELEASED.repeat(count)));
        edits.set_attribute(
            element,
            "id",
            ids.find(|id| drawing.document.by_id(id).is_none()).as_deref(),
        );
    }
}

/// Whether `Map` is as the first release exported it: with its layers' ids and names, but no stores or notes.
pub(crate) fn is_early_export(drawing: &Drawing) -> bool {
    drawing.map.is_some_and(|map| {
        map.attribute("inkscape:label").is_some()
            && !map.descendants().any(|part| is_store(part) || sublayer(part) == Some("notes"))
    })
}

/// The edits that bring all the program's parts back into one `Map`. Mostly there are none.
pub(crate) fn put_together(drawing: &Drawing, warnings: &mut Warnings) -> Edits {
    let (root, mut edits, mut parts) = (drawing.document.root(), Edits::default(), Vec::new());
    gather(drawing, root, &mut parts);
    if parts.is_empty() || drawing.map.is_none() && !is_a_map(drawing, &parts) {
        return edits;
    }
    let moved = |home: Element, edits: &mut Edits| {
        parts.iter().skip(usize::from(drawing.map.is_none())).for_each(|&part| edits.remove(part));
        let each =
            parts.iter().map(|&part| surroundings(part, home).verbatim(part.markup().to_owned()));
        each.collect::<Vec<Tag>>()
    };
    match (drawing.map, &parts[..]) {
        (Some(map), _) => moved(map, &mut edits).into_iter().for_each(|tag| edits.append(map, tag)),
        (None, &[whole]) if whole.is_group() && sublayer(whole).is_none() => {
            edits.set_attribute(whole, "id", Some(MAP_ID))
        }
        (None, _) => {
            let content = moved(parts[0].parent().unwrap_or(root), &mut edits);
            edits.replace(parts[0], Tag::layer(MAP_ID, "Map").children(content));
        }
    }
    let message = "Map had been taken apart or had lost its ids, and is put together again";
    warnings.add(
        parts[0],
        "map-regrouped",
        message,
        "For a map that is yours to take apart, export it as SVG.",
    );
    edits
}

/// Lists the outermost elements that are wholly the program's, and says whether `parent` holds no other.
fn gather<'a>(drawing: &Drawing<'a>, parent: Element<'a>, parts: &mut Vec<Element<'a>>) -> bool {
    let mut is_all_ours = true;
    for child in parent.children() {
        let is_the_designers =
            child.id().is_some_and(|id| id == RESCUED_ID || id.starts_with(RELEASED))
                || is_copy(child)
                || drawing.layers.iter().any(|layer| layer.element == child);
        let before = parts.len();
        if is_the_designers || Some(child) == drawing.map {
            is_all_ours = false;
        } else if is_ours(drawing, child) {
            parts.push(child);
        } else if child.is_group() {
            let is_whole = gather(drawing, child, parts);
            if parts.len() > before
                && drawing.map.is_none()
                && (is_whole || ObjectName::of(child).name == "Map")
            {
                parts.splice(before.., [child]);
            } else {
                is_all_ours &= is_whole && drawing.map.is_none();
            }
        } else {
            is_all_ours &= !child.is_object();
        }
    }
    is_all_ours
}

/// While there is a `Map`, a drawn object outside it is one that the designer took for themselves.
fn is_ours(drawing: &Drawing, element: Element) -> bool {
    if drawing.map.is_some() {
        return has_our_id(element) && (is_store(element) || sublayer(element).is_some());
    }
    // Other programs write such data too, but do not hide a sketch.
    let hides_sketch = || drawing.layers(Role::Stations).any(|layer| !layer.is_shown());
    is_store(element)
        || has_our_id(element)
        || has_our_class(element)
        || (has_our_data(element) || sublayer(element).is_some()) && hides_sketch()
}

/// Whether these parts are what a run drew for this drawing, and not a finished map or a few copies.
fn is_a_map(drawing: &Drawing, parts: &[Element]) -> bool {
    /// A line and its two ends.
    const SMALLEST: usize = 3;
    let inside = || parts.iter().flat_map(|part| part.descendants());

    match inside()
        .filter(|&object| {
            is_of_network(object) || has_our_data(object) && object.attribute("data-for").is_none()
        })
        .count()
    {
        0 => inside().any(|part| is_store(part) || part.has_class("metroink-leader")),
        drawn => drawing.has_sketch() && drawn >= SMALLEST,
    }
}
