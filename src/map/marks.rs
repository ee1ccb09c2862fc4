//! How the program's own elements are told, with or without their ids.

use crate::read::ObjectName;
use crate::svg::{Element, Tag};

/// The start of every id and class that the program gives.
pub(super) const OURS: &str = "metroink-";
const SUBLAYERS: [&str; 7] =
    ["geography", "index", "leaders", "lines", "stations", "names", "notes"];

pub(super) fn has_our_id(element: Element) -> bool {
    element.id().is_some_and(|id| id.starts_with(OURS))
}

pub(super) fn has_our_class(element: Element) -> bool {
    element
        .attribute("class")
        .is_some_and(|all| all.split_whitespace().any(|class| class.starts_with(OURS)))
}

/// Whether it is a drawn object of this kind, by its class or else by its id.
pub(super) fn is_a(kind: &str, object: Element) -> bool {
    let ends_so = |id: &str| id.starts_with(OURS) && id.rsplit('-').next() == Some(kind);
    object.has_class(&format!("{OURS}{kind}")) || object.id().is_some_and(ends_so)
}

pub(super) fn has_our_data(element: Element) -> bool {
    element.attribute("data-station").or(element.attribute("data-line")).is_some()
}

/// Whether it bears a token, or holds something that is stored: a format number, and then gzip's first
/// bytes in Base64.
pub(super) fn is_store(element: Element) -> bool {
    let is_packed = || {
        let content = element.content();
        let mut words = content.split_ascii_whitespace();
        words.next().is_some_and(|format| format.parse::<u32>().is_ok())
            && words.next().is_some_and(|packed| packed.starts_with("H4sI"))
    };
    // Formats 1 and 2 stored in `metadata`.
    matches!(element.local_name(), "store" | "metadata") && (has_our_id(element) || is_packed())
        || token(element).is_some()
        || element.id().is_none() && element.attribute("d") == placeholder().attribute("d")
}

/// The word in an element's id by which a copy of what is stored is found.
pub(super) fn token<'a>(element: Element<'a>) -> Option<&'a str> {
    let (token, _) = element.id()?.strip_prefix(OURS)?.split_once("-state")?;
    (token.len() == 16 && token.bytes().all(|digit| digit.is_ascii_hexdigit())).then_some(token)
}

/// Something that never shows, for Illustrator to keep.
pub(crate) fn placeholder() -> Tag {
    Tag::new("path").with("d", "M 0,0 H 1").with("fill", "none").with("display", "none")
}

/// Which sublayer of `Map` it is, by its id or else by its name.
pub(super) fn sublayer(group: Element) -> Option<&'static str> {
    if !group.is_group() {
        return None;
    }
    let word = match group.id().and_then(|id| id.strip_prefix(OURS)) {
        Some(rest) => rest.split('_').next()?.to_owned(),
        None => ObjectName::of(group).name.strip_prefix("Drawn ")?.to_owned(),
    };
    SUBLAYERS.into_iter().find(|known| *known == word)
}

/// Whether its id is one of the program's with a number after it, as editors name duplicates.
pub(super) fn is_copy(object: Element) -> bool {
    let id = object.id().filter(|id| id.starts_with(OURS)).unwrap_or("");
    let stem = id.trim_end_matches(|c: char| c.is_ascii_digit() || "-_".contains(c));
    // Illustrator's suffix may be on the only one.
    stem != id && (!id.ends_with('_') || object.document().by_id(stem).is_some())
}

/// Whether it is a drawn line or station.
pub(super) fn is_of_network(object: Element) -> bool {
    let id = object.id().filter(|id| id.starts_with(OURS) && !id.contains("-leader")).unwrap_or("");
    id.split(['-', '_']).skip(2).any(|word| matches!(word, "line" | "station"))
        || object.has_class("metroink-station")
        || object.attribute("data-line").is_some()
}
