//! Attributes, children and comments in `Map` that are neither the program's nor an editor's own.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::svg::{Element, Words, is_inherited, is_property};

/// What says where a shape or a letter is, which object it is, or what it is called. These are
/// compared by what they come to.
static UNDERSTOOD: Words = Words::new(
    "cx cy d dy height points r rx ry transform width x x1 x2 y y1 y2 class id style \
    data-for data-from data-line data-name data-source data-station data-to xml:space",
);
/// Parts of the namespaces in which editors keep their own notes.
const EDITORS: [&str; 7] = [
    "inkscape",
    "sodipodi",
    "ns.adobe.com",
    "serif.com",
    "figma.com",
    "bohemiancoding",
    "vectornator",
];
/// A longer value, such as an embedded picture, is noted by its hash.
const LONGEST: usize = 80;

/// An attribute as it is written.
pub(super) struct Extra<'a> {
    pub(super) name: &'a str,
    pub(super) namespace: Option<&'a str>,
    pub(super) value: String,
}

pub(super) fn attributes(element: Element<'_>) -> impl Iterator<Item = Extra<'_>> {
    let is_extra = |&(name, namespace, _): &(&str, Option<&str>, &str)| {
        let is_editors =
            namespace.is_some_and(|uri| EDITORS.iter().any(|editor| uri.contains(editor)));
        !(is_editors
            || is_property(name)
            || name.starts_with("data-metroink")
            || UNDERSTOOD.has(name))
    };
    let extra = element.written_attributes().filter(is_extra);
    let classes = element.attribute("class").unwrap_or("").split_whitespace();
    let classes = classes.filter(|class| !is_generated(class)).collect::<Vec<_>>().join(" ");
    (extra.map(|(name, namespace, value)| Extra { name, namespace, value: value.to_owned() }))
        .chain((!classes.is_empty()).then_some(Extra {
            name: "class",
            namespace: None,
            value: classes,
        }))
}

/// The program's classes, and those that Illustrator and CorelDRAW make up to hold styles.
fn is_generated(class: &str) -> bool {
    let stem = class.trim_end_matches(|c: char| c.is_ascii_digit());
    class.starts_with("metroink-")
        || stem != class && matches!(stem, "st" | "cls-" | "fil" | "str" | "fnt")
}

/// All of them in an object, as words to compare. A clone of a symbol counts as the copy that some
/// editors turn it into.
pub(super) fn within<'a>(object: Element<'a>) -> Vec<String> {
    let symbol = |part: Element<'a>| part.original().filter(|original| original.tag() == "symbol");
    let symbols: BTreeMap<usize, Element> =
        object.descendants().filter_map(symbol).map(|symbol| (symbol.index(), symbol)).collect();
    let shown = symbols.into_values().flat_map(|symbol| symbol.descendants().skip(1));
    let mut found: Vec<String> = Vec::new();
    for part in object.descendants().chain(shown) {
        let is_plain = part.tag() == "tspan" || part.is_object() && part.tag() != "a";
        found.extend((!is_plain).then(|| format!("<{}>{}", part.local_name(), part.content())));
        let telling =
            attributes(part).filter(|own| !own.name.ends_with("href") || symbol(part).is_none());
        found.extend(telling.map(|Extra { name, value, .. }| format!("{name}={value}")));
        found.extend(part.comments().map(str::to_owned));
    }
    for long in found.iter_mut().filter(|words| words.len() > LONGEST) {
        // Pictures are megabytes of ASCII, which is far quicker to go through by the byte.
        let bare: String = match long.is_ascii() {
            true => long.split_ascii_whitespace().collect(),
            false => long.split_whitespace().collect(),
        };
        *long = format!("{:x}", FxBuildHasher.hash_one(bare));
    }
    found.sort();
    found
}

/// Whether a group does more to what is in it than move it and pass styles on.
pub(super) fn has_effects(group: Element) -> bool {
    group.tag() != "g"
        || attributes(group).next().is_some()
        || group.comments().next().is_some()
        || group.children().any(|child| child.tag() == "title")
        || group.telling_declarations().keys().any(|name| !is_inherited(name))
}
