//! An object's name, and the options written in brackets after it.

use super::id::{id_for, name_in_id, spells, stems, unescaped};
use super::label::{join_label, split_label};
use crate::svg::{Edits, Element, Tag};

/// Where a name was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Holder {
    Attribute(&'static str),
    Title,
    Id,
}

/// In the order that they count.
const HOLDERS: [Holder; 5] = [
    Holder::Attribute(LABEL),
    Holder::Attribute("data-name"),
    Holder::Attribute("serif:id"),
    Holder::Title,
    Holder::Id,
];

/// Inkscape shows this, and Illustrator keeps it unread.
pub(crate) const LABEL: &str = "inkscape:label";
/// The start of an attribute that holds one option.
const OPTION_ATTRIBUTE: &str = "data-metroink-";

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
            let key = name.strip_prefix(OPTION_ATTRIBUTE)?;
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

    /// Gives an object another name, further options, or both. Each call builds on those before.
    pub(crate) fn amend(
        element: Element,
        name: Option<&str>,
        options: &[(&str, String)],
        edits: &mut Edits,
    ) {
        let found = HOLDERS.iter().find_map(|&at| Some((at, at.pending(element, edits)?)));
        let (holder, text) = found.unwrap_or((Holder::Id, String::new()));
        let (old_name, mut all) = split_label(&text);
        for (key, value) in options {
            all.retain(|(old, _)| old != key);
            match format!("{OPTION_ATTRIBUTE}{key}") {
                own if element.attribute(&own).is_some() => {
                    edits.set_attribute(element, &own, Some(value))
                }
                _ => all.push(((*key).to_owned(), value.clone())),
            }
        }
        // An id stays where it is, so that it goes on counting for less than a text.
        let kept = if holder == Holder::Id { "" } else { &old_name };
        let text = join_label(name.unwrap_or(kept), &all);
        let is_illustrators = element.document().is_illustrators();
        let was_spelt =
            element.attribute(LABEL).is_some_and(|label| Self::is_spelt(element, label));
        // Illustrator shows only the id, and keeps nothing else of a text.
        if is_illustrators || was_spelt || element.is_text() {
            let whole = name.map_or_else(|| Self::of(element).name, str::to_owned);
            let whole = if name.is_none() && !old_name.is_empty() { &old_name } else { &whole };
            Self::spell(element, &join_label(whole, &all), edits);
        }
        match (holder, title(element)) {
            _ if text.is_empty() => {}
            _ if is_illustrators => {
                edits.set_attribute(element, LABEL, Some(&text));
                edits.set_attribute(element, "data-name", None);
            }
            (Holder::Title, Some(title)) => edits.set_content(title, &text),
            (Holder::Attribute(name), _) => edits.set_attribute(element, name, Some(&text)),
            _ => edits.set_attribute(element, naming_attribute(element), Some(&text)),
        }
    }

    /// Whether an object's id says what this label does, so that both editors show the same.
    pub(crate) fn is_spelt(element: Element, label: &str) -> bool {
        element.id().is_some() && stems(element).any(|stem| spells(stem, label))
    }

    /// Gives an object the id that says so, unless something refers to the one that it has.
    pub(crate) fn spell(element: Element, label: &str, edits: &mut Edits) {
        let is_needed = |id: &str| {
            let mut rests = element.document().source().text().split('#').skip(1);
            let ends =
                |rest: &str| !rest.starts_with(|c: char| c.is_alphanumeric() || "-_".contains(c));
            id.starts_with("metroink-") || rests.any(|rest| rest.strip_prefix(id).is_some_and(ends))
        };
        let is_right = edits.attribute(element, "id") == element.id()
            && stems(element).any(|stem| stem == id_for(label));
        if !label.is_empty() && !is_right && !element.id().is_some_and(is_needed) {
            edits.set_id(element, &id_for(label));
        }
    }

    /// A new object with this name and options, as every editor shows them.
    pub(crate) fn given(tag: Tag, label: &str, near: Element) -> Tag {
        tag.with("id", id_for(label)).with(naming_attribute(near), label)
    }

    /// The same for a new layer.
    pub(crate) fn layer(label: &str) -> Tag {
        Tag::layer(&id_for(label), label)
    }
}

/// The attribute that holds an object's name in this file.
fn naming_attribute(near: Element) -> &'static str {
    let is_inkscapes = near.ancestors().any(is_layer) || near.children().any(is_layer);
    if is_inkscapes || near.document().is_illustrators() { LABEL } else { "data-name" }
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
            Self::Attribute(name) => {
                let text = element.attribute(name)?;
                // Illustrator writes out an id as it stands, with the number of a copy.
                let is_an_id = name != LABEL
                    && element.id().is_some_and(|id| id.ends_with('_') && unescaped(id) == text);
                is_an_id.then(|| name_in_id(element)).flatten().unwrap_or_else(|| text.to_owned())
            }
            Self::Title => title(element)?.content().replace('\n', " "),
            Self::Id => name_in_id(element)?,
        };
        Some(text).filter(|text| !text.trim().is_empty())
    }

    /// The same after the edits so far.
    fn pending(self, element: Element, edits: &Edits) -> Option<String> {
        let edited = match self {
            Self::Attribute(name) => edits.attribute(element, name),
            Self::Title => title(element).and_then(|title| edits.content(title)),
            Self::Id => None,
        };
        edited.filter(|text| !text.trim().is_empty()).map(str::to_owned).or(self.read(element))
    }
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
}
