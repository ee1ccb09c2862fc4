//! An object's name, and the options written in brackets after it.

use crate::diagnostic::quoted;
use crate::svg::{Edits, Element, SOFT_HYPHEN, Words};

/// Where a name was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Holder {
    Attribute(&'static str),
    Title,
    Id,
}

/// In the order that they count.
const HOLDERS: [Holder; 5] = [
    Holder::Attribute("inkscape:label"),
    Holder::Attribute("data-name"),
    Holder::Attribute("serif:id"),
    Holder::Title,
    Holder::Id,
];

/// What the designer called an object.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ObjectName {
    /// Trimmed, with a line feed at each typed break. Empty if it has none.
    pub(crate) name: String,
    /// Whether the name is only its id, which a text beside it overrules.
    pub(crate) is_id: bool,
    /// Keys in lower case with their values, the strongest last.
    pub(crate) options: Vec<(String, String)>,
}

impl ObjectName {
    pub(crate) fn of(element: Element) -> Self {
        let attributes = element.attributes().filter_map(|(name, value)| {
            let key = name.strip_prefix("data-metroink-")?;
            Some((key.to_lowercase(), value.trim().to_owned()))
        });
        let mut label = Self { options: attributes.collect(), ..Self::default() };
        let mut written = HOLDERS.iter().filter_map(|&at| Some((at, at.read(element)?)));
        if let Some((holder, text)) = written.next() {
            let (name, options) = split_label(&text);
            label.options.extend(options);
            let behind = written.map(|(holder, text)| (holder, split_label(&text).0));
            let mut names = std::iter::once((holder, name)).chain(behind);
            if let Some((holder, name)) = names.find(|(_, name)| !name.is_empty()) {
                (label.name, label.is_id) = (name, holder == Holder::Id);
            }
        }
        label
    }

    /// Gives an object another name, further options, or both. Call it once for each object.
    pub(crate) fn amend(
        element: Element,
        name: Option<&str>,
        options: &[(&str, String)],
        edits: &mut Edits,
    ) {
        let found = HOLDERS.iter().find_map(|&at| Some((at, at.read(element)?)));
        let (holder, text) = found.unwrap_or((Holder::Id, String::new()));
        let (old_name, mut all) = split_label(&text);
        all.retain(|(key, _)| options.iter().all(|(new, _)| new != key));
        all.extend(options.iter().map(|(key, value)| ((*key).to_owned(), value.clone())));
        // An id stays where it is, so that it goes on counting for less than a text.
        let kept = if holder == Holder::Id { "" } else { &old_name };
        let text = join_label(name.unwrap_or(kept), &all);
        match (holder, title(element)) {
            (Holder::Title, Some(title)) => edits.set_content(title, &text),
            (Holder::Attribute(name), _) => edits.set_attribute(element, name, Some(&text)),
            _ => edits.set_attribute(element, naming_attribute(element), Some(&text)),
        }
    }
}

/// The attribute that the file's editor shows as an object's name.
pub(crate) fn naming_attribute(near: Element) -> &'static str {
    let is_inkscapes = near.ancestors().any(is_layer) || near.children().any(is_layer);
    if is_inkscapes { "inkscape:label" } else { "data-name" }
}

pub(crate) fn is_layer(element: Element) -> bool {
    element.attribute("inkscape:groupmode") == Some("layer")
}

fn title(element: Element) -> Option<Element> {
    element.children().take(3).find(|child| child.tag() == "title")
}

impl Holder {
    fn read(self, element: Element) -> Option<String> {
        let text = match self {
            Self::Attribute(name) => element.attribute(name)?.to_owned(),
            Self::Title => title(element)?.content().replace('\n', " "),
            Self::Id => name_in_id(element)?,
        };
        Some(text).filter(|text| !text.trim().is_empty())
    }
}

/// A name in the form in which names are compared.
pub(crate) fn folded(name: &str) -> String {
    name.chars()
        .filter(|c| !c.is_whitespace() && *c != SOFT_HYPHEN)
        .flat_map(char::to_lowercase)
        .collect()
}

/// The three of the `known` names that are most like a misspelt one, in quotes.
pub(crate) fn nearest_names<'n>(typed: &str, known: impl Iterator<Item = &'n str>) -> String {
    let start = |name: &str| folded(name).chars().take(60).collect::<String>();
    let (typed, mut known) = (start(typed), known.collect::<Vec<_>>());
    known.sort_by_cached_key(|name| strsim::damerau_levenshtein(&typed, &start(name)));
    known.into_iter().take(3).map(quoted).collect::<Vec<_>>().join(", ")
}

/// The two parts of a name such as `1: Harbour line`.
pub(crate) fn split_code(name: &str) -> Option<(&str, &str)> {
    name.split_once(": ").filter(|(code, _)| !code.is_empty())
}

/// A name with its options, as [`split_label`] reads it.
pub(crate) fn join_label(name: &str, options: &[(String, String)]) -> String {
    let pair = |(key, value): &(String, String)| match value.contains([' ', '=', '[', ']']) {
        true => format!("{key}=\"{}\"", value.replace('"', "'")),
        false => format!("{key}={value}"),
    };
    let name = name.replace('\n', "\\n");
    match options.iter().map(pair).collect::<Vec<_>>().join(" ") {
        pairs if pairs.is_empty() => name,
        pairs => format!("{name} [{pairs}]").trim_start().to_owned(),
    }
}

/// Takes the options out of a name. Brackets without `=` are part of the name.
pub(crate) fn split_label(text: &str) -> (String, Vec<(String, String)>) {
    let (mut name, mut options, mut rest) = (String::new(), Vec::new(), text);
    while let Some((before, after)) = rest.split_once('[') {
        let mut in_quotes = false;
        let closes = |c| {
            in_quotes ^= c == '"';
            c == ']' && !in_quotes
        };
        let Some(end) = after.find(closes).or_else(|| after.find(']')) else { break };
        name.push_str(before);
        match after[..end].contains('=') {
            true => options.extend(pairs(&after[..end])),
            false => name.extend(["[", &after[..=end]]),
        }
        rest = &after[end + 1..];
    }
    let name = (name + rest).replace("\\n", "\n");
    let rows = name.lines().map(|row| row.split_ascii_whitespace().collect::<Vec<_>>().join(" "));
    (rows.filter(|row| !row.trim().is_empty()).collect::<Vec<_>>().join("\n"), options)
}

/// A value runs up to the next key, so `font=Noto Sans size=9` needs no quotes.
fn pairs(text: &str) -> Vec<(String, String)> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | ';');
    let (mut pairs, mut rest) = (Vec::new(), text);
    while let Some((key, after)) = rest.split_once('=') {
        let after = after.trim_start();
        let in_quotes = [('"', '"'), ('“', '”')]
            .iter()
            .find_map(|&(open, close)| after.strip_prefix(open)?.split_once(close));
        let (value, next) = in_quotes.unwrap_or_else(|| match after.find('=') {
            Some(sign) => after.split_at(after[..sign].trim_end().rfind(is_gap).unwrap_or(0)),
            None => (after, ""),
        });
        pairs.push((key.trim_matches(is_gap).to_lowercase(), value.trim_matches(is_gap).into()));
        rest = next;
    }
    pairs
}

/// The id with an editor's escapes and suffixes undone, unless the editor made it up.
fn name_in_id(element: Element) -> Option<String> {
    let id = element.id().filter(|id| !id.starts_with("metroink-"))?;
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

fn unescaped(id: &str) -> String {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::svg::{Document, Source};

    fn name_of(attributes: &str) -> String {
        let svg = format!("<svg><g id='tram-1'/><g {attributes}/></svg>");
        let source = Source::decode(svg.as_bytes()).unwrap();
        let document = Document::parse(&source).unwrap();
        ObjectName::of(document.root().children().next_back().unwrap()).name
    }

    #[test]
    fn ids_lose_their_escapes_and_suffixes() {
        assert_eq!(name_of("id='Old_Town_1_'"), "Old Town");
        assert_eq!(name_of("id='Focus__x5B_scale_x3D_3_x5D_'"), "Focus");
        assert_eq!(name_of("id='_x35_th_Avenue-2'"), "5th Avenue");
        assert_eq!(name_of("id='tram-2'"), "tram-2");
        assert_eq!(name_of("id='Oval'"), "Oval");
    }

    #[test]
    fn ids_that_editors_make_up_are_no_names() {
        for id in ["path1234", "path12-3-7", "XMLID_12_", "Ellipse 4", "Layer_1", "Vector"] {
            assert_eq!(name_of(&format!("id='{id}'")), "", "{id}");
        }
    }

    #[test]
    fn options_are_read_however_they_are_spaced() {
        let (name, options) = split_label("Halt [north] [Scale = 1,5, font=Noto Sans; side=ne]");
        assert_eq!(name, "Halt [north]");
        let options: Vec<_> = options.iter().map(|(k, v)| (k.as_str(), v.as_str())).collect();
        assert_eq!(options, [("scale", "1,5"), ("font", "Noto Sans"), ("side", "ne")]);
    }

    #[test]
    fn what_is_joined_splits_again() {
        let options = vec![("station".to_owned(), "Halt [north]".to_owned())];
        assert_eq!(
            split_label(&join_label("Two\nrows", &options)),
            ("Two\nrows".to_owned(), options)
        );
    }
}
