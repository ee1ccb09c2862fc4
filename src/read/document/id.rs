//! Ids as names, which is what they are in Illustrator.

use super::label::split_label;
use crate::svg::{Element, Words};

/// The id that Illustrator shows as this name.
pub(crate) fn id_for(label: &str) -> String {
    let spelt = |(place, c): (usize, char)| match c {
        ' ' => "_".to_owned(),
        _ if c.is_alphabetic() || place > 0 && (c.is_ascii_digit() || "-.".contains(c)) => c.into(),
        _ => format!("_x{:X}_", u32::from(c)),
    };
    label.chars().enumerate().map(spelt).collect()
}

/// An id, and each id that it may be an editor's numbered copy of.
pub(crate) fn stems<'a>(element: Element<'a>) -> impl Iterator<Item = &'a str> {
    let id = element.id().unwrap_or_default();
    let is_digit = |c: char| c.is_ascii_digit();
    let bracketed = id.strip_suffix('_').filter(|rest| rest.ends_with(is_digit));
    let bracketed = bracketed.and_then(|rest| rest.trim_end_matches(is_digit).strip_suffix('_'));
    // Any other number may be a part of the name, unless there is an object without it.
    let unnumbered =
        (id.trim_end_matches(is_digit).len()..id.len()).map(|end| id[..end].trim_end_matches('-'));
    let unnumbered = unnumbered.filter(move |stem| element.document().by_id(stem).is_some());
    [id].into_iter().chain(bracketed).chain(unnumbered)
}

/// Whether an id says what a label does. A label of options alone leaves the name to the id.
pub(crate) fn spells(id: &str, label: &str) -> bool {
    let ((name, options), (own_name, own_options)) =
        (split_label(label), split_label(&unescaped(id)));
    id == id_for(label) || options == own_options && (name.is_empty() || name == own_name)
}

/// What Illustrator's Layers panel shows for an object. `None` if the editor made that up.
pub(crate) fn shown_name(element: Element) -> Option<String> {
    let id = element.id()?;
    let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).collect::<String>();
    // Newer versions write it out where the id cannot hold it.
    let spelt_out = element.attribute("data-name").filter(|name| {
        *name != unescaped(id) && letters(id).starts_with(&letters(name)) && !is_made_up(id)
    });
    spelt_out.map(str::to_owned).or_else(|| name_in_id(element))
}

/// The id with an editor's escapes and suffixes undone, unless the editor made it up.
pub(super) fn name_in_id(element: Element) -> Option<String> {
    let id = element.id().filter(|id| !id.starts_with("metroink-") || id.contains("_x5B_"))?;
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let mut stem = id;
    if let Some((before, number)) = id.strip_suffix('_').and_then(|id| id.rsplit_once('_'))
        && is_number(number)
    {
        stem = before;
    } else if let Some((before, number)) = id.rsplit_once('-')
        && is_number(number)
        // `tram-1` and `tram-2` are two names, not a name and its copy.
        && element.document().by_id(&format!("{before}-1")).is_none()
    {
        stem = before;
    }
    (!is_made_up(id) && !is_made_up(stem)).then(|| unescaped(stem))
}

fn is_made_up(id: &str) -> bool {
    static TAGS: Words = Words::new(
        "path circle ellipse rect line polyline polygon g use text tspan image \
        layer svg a switch symbol flowRoot",
    );
    static TOOLS: Words = Words::new(
        "Vector Ellipse Rectangle Group Union Layer Polygon Oval Path Shape \
        Artboard Ebene Calque Capa Livello XMLID SVGID",
    );
    let stem = id.trim_end_matches(|c: char| c.is_ascii_digit() || "-_ ".contains(c));
    let is_random = id.len() >= 32 && id.rsplit('-').take(4).all(is_hexadecimal);
    let is_numbered = id[stem.len()..].starts_with(|c: char| c.is_ascii_digit());
    let is_tag = TAGS.has(stem) && (is_numbered || stem != "line");
    let is_tool = TOOLS.has(stem);
    // Union and Oval are stations too.
    is_random || is_tag || is_tool && (stem != id || stem == "Vector")
}

fn is_hexadecimal(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn unescaped(id: &str) -> String {
    let (mut name, mut rest) = (String::new(), id);
    while let Some((before, after)) = rest.split_once('_') {
        let escape = after.strip_prefix('x').and_then(|code| code.split_once('_'));
        let escape =
            escape.filter(|(code, _)| (2..=6).contains(&code.len())).and_then(|(code, tail)| {
                Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, tail))
            });
        let (c, tail) = escape.unwrap_or((' ', after));
        name.push_str(before);
        name.push(c);
        rest = tail;
    }
    name + rest
}
