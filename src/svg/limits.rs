//! Bounds on a file, far above real use, that keep every later stage quick and its stack shallow.

use std::collections::HashMap;

use roxmltree::{Node, NodeId};

use super::line_at;
use super::namespace::XLINK;
use crate::diagnostic::Diagnostic;

pub(super) const MOST_BYTES: usize = 128 << 20;
/// Elements, text and comments.
pub(super) const MOST_NODES: u32 = 1_000_000;
/// Groups within groups, counting through clones.
pub(super) const DEEPEST: usize = 200;
const MOST_ENTITY_BYTES: usize = 16 << 20;
/// Elements drawn once every clone is expanded, with long path data counted as several.
const MOST_CLONED: u64 = 2_000_000;
/// The bytes of path data that count as one element.
const BYTES_PER_ELEMENT: usize = 100;
/// Style rules times elements.
const MOST_RULE_TESTS: usize = 200_000_000;

pub(super) fn exceeded(message: impl Into<String>) -> Diagnostic {
    let hint = "Simplify the drawing, or move the heavy artwork to a linked file.";
    Diagnostic::new("too-large", message, hint)
}

pub(super) fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    match bytes > MOST_BYTES {
        true => Err(exceeded(format!("it is larger than {} MB", MOST_BYTES >> 20))),
        false => Ok(()),
    }
}

pub(super) fn check_rules(rules: usize, nodes: usize) -> Result<(), Diagnostic> {
    match rules.saturating_mul(nodes) > MOST_RULE_TESTS {
        true => Err(exceeded(format!("its {rules} style rules are too many for its size"))),
        false => Ok(()),
    }
}

/// Adds up what the entities would expand to, without expanding them.
pub(super) fn check_entities(text: &str) -> Result<(), Diagnostic> {
    let values: HashMap<&str, &str> = (text.split("<!ENTITY").skip(1))
        .filter_map(|declaration| {
            let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
            let rest = rest.trim_start();
            let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
            Some((name, rest[1..].split(quote).next()?))
        })
        .collect::<Vec<_>>()
        .into_iter()
        .rev() // The first declaration of a name is the one that counts.
        .collect();
    if values.is_empty() {
        return Ok(());
    }
    let mut sizes = HashMap::new();
    let mut total = 0usize;
    for (at, name) in references(text) {
        total = total.saturating_add(entity_size(name, &values, &mut sizes, 0));
        if total > MOST_ENTITY_BYTES {
            let message = format!("its entities expand to over {} MB", MOST_ENTITY_BYTES >> 20);
            return Err(exceeded(message).at_line(line_at(text.as_bytes(), at)));
        }
    }
    Ok(())
}

fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let ends = text.match_indices('&').map(|(at, _)| at).skip(1).chain([text.len()]);
    (text.match_indices('&').zip(ends))
        .filter_map(|((at, _), end)| Some((at, text[at + 1..end].split_once(';')?.0)))
}

fn entity_size<'a>(
    name: &'a str,
    values: &HashMap<&'a str, &'a str>,
    sizes: &mut HashMap<&'a str, usize>,
    depth: usize,
) -> usize {
    let Some(value) = values.get(name) else { return 0 };
    if let Some(&size) = sizes.get(name) {
        return size;
    }
    // Until it is known, an entity is endless, which it is if it refers to itself.
    sizes.insert(name, usize::MAX);
    if depth > DEEPEST {
        return usize::MAX;
    }
    let size = references(value).fold(value.len(), |size, (_, inner)| {
        size.saturating_add(entity_size(inner, values, sizes, depth + 1))
    });
    sizes.insert(name, size);
    size
}

/// How much an element draws, and how deep it goes, with its clones expanded.
#[derive(Clone, Copy)]
struct Extent {
    elements: u64,
    depth: usize,
}

/// Refuses deep nesting, and clones that multiply or contain themselves.
pub(super) fn check_tree(
    xml: &roxmltree::Document,
    ids: &HashMap<String, NodeId>,
) -> Result<(), Diagnostic> {
    let mut known = vec![None; xml.descendants().count()];
    extent(xml.root_element(), ids, &mut known, 0).map(drop)
}

fn extent(
    node: Node,
    ids: &HashMap<String, NodeId>,
    known: &mut [Option<Extent>],
    depth: usize,
) -> Result<Extent, Diagnostic> {
    let refuse = |message: String| {
        let line = line_at(node.document().input_text().as_bytes(), node.range().start);
        Err(exceeded(message).at_line(line))
    };
    let cached = known[node.id().get_usize()];
    if depth + cached.map_or(0, |extent| extent.depth) > DEEPEST {
        return refuse(format!(
            "its groups and clones are nested over {DEEPEST} deep, or a clone contains itself"
        ));
    }
    if let Some(extent) = cached {
        return Ok(extent);
    }
    let original = (node.tag_name().name() == "use")
        .then(|| node.attribute((XLINK, "href")).or_else(|| node.attribute("href")))
        .and_then(|href| ids.get(href?.trim().strip_prefix('#')?))
        .and_then(|&id| node.document().get_node(id));
    let data = node.attribute("d").or_else(|| node.attribute("points")).map_or(0, str::len);
    let mut whole = Extent { elements: 1 + (data / BYTES_PER_ELEMENT) as u64, depth: 0 };
    for part in node.children().filter(Node::is_element).chain(original) {
        let part = extent(part, ids, known, depth + 1)?;
        whole.elements += part.elements;
        whole.depth = whole.depth.max(part.depth + 1);
        if whole.elements > MOST_CLONED {
            return refuse(format!("its clones expand to over {MOST_CLONED} objects"));
        }
    }
    known[node.id().get_usize()] = Some(whole);
    Ok(whole)
}
