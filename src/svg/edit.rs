//! Changes to a document, spliced into its text by byte range.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use kurbo::{Affine, Vec2};

use super::element::Element;
use super::markup::{Digits, Tag, escape};
use super::namespace::{PREFIXES, SVG};
use super::property::INITIAL;
use crate::geometry::growth;

/// Changes waiting to be made. One that falls inside something replaced is dropped.
#[derive(Debug, Default)]
pub(crate) struct Edits {
    splices: Vec<(Range<usize>, String)>,
    /// By element and name, so that a later change builds on an earlier one.
    attributes: BTreeMap<(usize, String), AttributeEdit>,
    /// New text, by element: what it replaces, and what goes before it, the text, and what goes after.
    contents: BTreeMap<usize, (Range<usize>, &'static str, String, String)>,
    /// The ids that have been given out.
    ids: BTreeSet<String>,
    /// New last children, by parent: what they replace, their markup, and what must follow them.
    appended: BTreeMap<usize, (Range<usize>, String, String)>,
}

#[derive(Debug)]
struct AttributeEdit {
    /// The old attribute with the space before it, or where a new one goes.
    range: Range<usize>,
    /// Everything before the value, such as ` fill="`.
    opening: String,
    value: Option<String>,
}

impl Edits {
    pub(crate) fn is_empty(&self) -> bool {
        self.splices.is_empty()
            && self.attributes.is_empty()
            && self.contents.is_empty()
            && self.appended.is_empty()
    }

    /// An attribute's value with the changes so far.
    pub(crate) fn attribute<'a>(&'a self, element: Element<'a>, name: &str) -> Option<&'a str> {
        match self.attributes.get(&(element.index(), name.to_owned())) {
            Some(edit) => edit.value.as_deref(),
            None => element.attribute(name),
        }
    }

    /// Sets an attribute, or removes it if there is no value.
    pub(crate) fn set_attribute(&mut self, element: Element, name: &str, value: Option<&str>) {
        if self.attribute(element, name) == value {
            return;
        }
        let text = element.document.source.text();
        let (range, opening) = match element.attribute_node(name) {
            Some(old) => {
                let start = text[..old.range().start].trim_end().len();
                (start..old.range().end, text[start..old.range_value().start].to_owned())
            }
            None => {
                let end = element.attributes_end();
                let missing = PREFIXES.iter().find(|(prefix, uri)| {
                    name.split(':').next() == Some(prefix) && !element.binds(prefix, uri)
                });
                let declaration = missing.map(|(prefix, uri)| format!(" xmlns:{prefix}=\"{uri}\""));
                (end..end, format!("{} {name}=\"", declaration.unwrap_or_default()))
            }
        };
        let edit = AttributeEdit { range, opening, value: value.map(str::to_owned) };
        self.attributes.insert((element.index(), name.to_owned()), edit);
    }

    /// Gives an element this id or, if that is taken, the same with a number as Illustrator would add it.
    pub(crate) fn set_id(&mut self, element: Element, wanted: &str) {
        let id =
            self.free_id(wanted, |id| element.document.by_id(id).is_some_and(|own| own != element));
        self.set_attribute(element, "id", Some(&id));
    }

    fn free_id(&mut self, wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
        let mut ids =
            [wanted.to_owned()].into_iter().chain((1..).map(|n| format!("{wanted}_{n}_")));
        ids.find(|id| !is_taken(id) && self.ids.insert(id.clone())).unwrap_or_default()
    }

    pub(crate) fn changes_ids(&self) -> bool {
        self.attributes.keys().any(|(_, name)| name == "id")
    }

    /// Like [`Self::append`], for objects whose ids may be taken.
    pub(crate) fn add(&mut self, parent: Element, mut tag: Tag) {
        tag.claim_ids(&mut |wanted| self.free_id(wanted, |id| parent.document.by_id(id).is_some()));
        self.append(parent, tag);
    }

    /// Sets the link in the attribute that [`Element::href`] reads.
    pub(crate) fn set_href(&mut self, element: Element, link: &str) {
        let name = if element.attribute("xlink:href").is_some() { "xlink:href" } else { "href" };
        self.set_attribute(element, name, Some(link));
    }

    /// Sets a style property where it takes effect: in its attribute, unless a style overrides that.
    pub(crate) fn set_property(&mut self, element: Element, property: &str, value: &str) {
        let style = self.attribute(element, "style").unwrap_or("").to_owned();
        let is_it = |part: &str| part.split(':').next().is_some_and(|name| name.trim() == property);
        let written = element.attribute(property).map(str::trim);
        if written.is_some()
            && written == element.declared(property)
            && !style.split(';').any(is_it)
        {
            return self.set_attribute(element, property, Some(value));
        }
        let declaration = format!("{property}:{}", value.replace(';', ""));
        let mut parts: Vec<&str> =
            style.split(';').filter(|part| !part.trim().is_empty()).collect();
        match parts.iter().rposition(|part| is_it(part)) {
            Some(index) => parts[index] = &declaration,
            None => parts.push(&declaration),
        }
        self.set_attribute(element, "style", Some(&parts.join(";")));
    }

    /// Takes a property out of its attribute and out of `style`.
    pub(crate) fn remove_property(&mut self, element: Element, property: &str) {
        self.set_attribute(element, property, None);
        let Some(style) = self.attribute(element, "style").map(str::to_owned) else { return };
        let is_other =
            |part: &&str| part.split(':').next().is_some_and(|name| name.trim() != property);
        self.set_attribute(
            element,
            "style",
            Some(&style.split(';').filter(is_other).collect::<Vec<_>>().join(";")),
        );
    }

    /// Replaces everything inside a text with these spans.
    pub(crate) fn set_spans(&mut self, text: Element, spans: Vec<Tag>) {
        let (range, before, after) = text.inside();
        let spans: String = spans.into_iter().map(|span| text.fit(span).render("")).collect();
        self.splices.push((range, format!("{before}{spans}{after}")));
    }

    /// Moves an object by `shift`, which is in the root's user units. Call it once for each object.
    pub(crate) fn translate(&mut self, element: Element, shift: Vec2) {
        self.transform(element, Affine::translate(shift));
    }

    /// The same for any motion.
    pub(crate) fn transform(&mut self, element: Element, motion: Affine) {
        let parent = element.parent_transform();
        let local = parent.inverse() * motion * parent;
        let moved = local * element.written_transform();
        if moved.is_finite() {
            self.set_attribute(element, "transform", Digits::FINE.transform(moved).as_deref());
        }
    }

    /// Replaces everything between an element's tags with plain text.
    pub(crate) fn set_content(&mut self, element: Element, text: &str) {
        let (range, before, after) = element.inside();
        self.contents.insert(element.index(), (range, before, text.to_owned(), after));
    }

    /// What [`Self::set_content`] has given an element.
    pub(crate) fn content(&self, element: Element) -> Option<&str> {
        self.contents.get(&element.index()).map(|(_, _, text, _)| &**text)
    }

    /// Replaces the first run of a text's letters that `change` has other words for. False if there is none.
    pub(crate) fn reword(
        &mut self,
        text: Element,
        change: impl Fn(&str) -> Option<String>,
    ) -> bool {
        let mut runs = text.node.descendants().filter(|node| node.is_text());
        let reworded = runs.find_map(|node| {
            Some((text.characters(node), escape(&change(node.text()?)?, None).into_owned()))
        });
        reworded.map(|splice| self.splices.push(splice)).is_some()
    }

    /// Puts a mark before the first letter of each row, unless its letters are placed one by one.
    pub(super) fn lead_rows(&mut self, text: Element, mark: char) {
        let is_list = |value: &str| value.trim().contains([' ', ',']);
        let places = |part: Element| {
            ["x", "y", "dx", "dy", "rotate"]
                .iter()
                .any(|name| part.attribute(name).is_some_and(is_list))
        };
        if text.descendants().any(places) {
            return;
        }
        let source = text.document().source().text();
        let firsts = text.row_nodes().into_iter().filter_map(|nodes| {
            nodes.into_iter().find(|node| node.text().is_some_and(|own| !own.trim().is_empty()))
        });
        let starts = firsts
            .map(|node| text.characters(node))
            .map(|range| range.end - source[range].trim_ascii_start().len());
        for start in starts.collect::<BTreeSet<usize>>() {
            self.splices.push((start..start, mark.into()));
        }
    }

    /// Retypes a text row by row, keeping its spans. Further rows are added below the last.
    pub(crate) fn set_rows(&mut self, text: Element, rows: &[String]) {
        let old = text.row_nodes();
        let mut typed: BTreeMap<usize, (Range<usize>, Vec<&str>)> = BTreeMap::new();
        for (index, nodes) in old.iter().enumerate() {
            for (place, node) in nodes.iter().enumerate() {
                let range = text.characters(*node);
                let words = rows.get(index).filter(|_| place == 0).map(String::as_str);
                typed.entry(range.start).or_insert((range, Vec::new())).1.extend(words);
            }
        }
        let retyped = |(range, rows): (_, Vec<&str>)| {
            (range, rows.iter().map(|row| escape(row, None)).collect::<Vec<_>>().join("\n"))
        };
        self.splices.extend(typed.into_values().map(retyped));

        let Some(last) = text.text_rows().pop() else { return };
        let origin = text.transform().inverse() * last.origin;
        let step = 1.25 * last.size() / growth(text.transform());
        for (below, row) in (1..).zip(rows.iter().skip(old.len())) {
            let y = Digits::FINE.number(origin.y + f64::from(below) * step);
            let span = Tag::new("tspan").with("x", Digits::FINE.number(origin.x)).with("y", y);
            let end = text.inside().0.end;
            self.splices.push((end..end, text.fit(span.text(row)).render("")));
        }
    }

    pub(crate) fn replace(&mut self, element: Element, tag: Tag) {
        let markup = element.parent().unwrap_or(element).fit(tag).render(element.indent());
        self.splices.push((element.range(), markup));
    }

    /// Removes an element with the white space before it.
    pub(crate) fn remove(&mut self, element: Element) {
        let Range { start, end } = element.range();
        let start = element.document.source.text()[..start].trim_ascii_end().len();
        self.splices.push((start..end, String::new()));
    }

    /// Adds a sibling straight after `element`, on a line of its own.
    pub(crate) fn insert_after(&mut self, element: Element, tag: Tag) {
        let (end, indent) = (element.range().end, element.indent());
        let markup = element.parent().unwrap_or(element).fit(tag).render(indent);
        self.splices.push((end..end, format!("\n{indent}{markup}")));
    }

    /// Adds a last child, on a line of its own.
    pub(crate) fn append(&mut self, parent: Element, tag: Tag) {
        let indent = format!("{}  ", parent.indent());
        let markup = parent.fit(tag).render(&indent);
        let (_, children, _) = self.appended.entry(parent.index()).or_insert_with(|| {
            let (inside, before, after) = parent.inside();
            if after.is_empty() {
                let end = parent.document.source.text()[..inside.end].trim_ascii_end().len();
                return (end..end, String::new(), String::new());
            }
            (inside, before.to_owned(), format!("\n{}{after}", parent.indent()))
        });
        children.extend(["\n", &indent, &markup]);
    }

    /// An element's markup with these changes, which must all lie inside it.
    pub(crate) fn markup_of(self, element: Element) -> String {
        self.apply_within(element.document.source.text(), element.range(), |added, out| {
            out.push_str(added)
        })
    }

    /// The text with every change made. `adapt` writes what is added.
    pub(super) fn apply(self, text: &str, adapt: impl Fn(&str, &mut String)) -> String {
        self.apply_within(text, 0..text.len(), adapt)
    }

    fn apply_within(
        self,
        text: &str,
        within: Range<usize>,
        adapt: impl Fn(&str, &mut String),
    ) -> String {
        let attributes =
            self.attributes.into_values().map(|AttributeEdit { range, opening, value }| {
                let quote = if opening.ends_with('\'') { '\'' } else { '"' };
                let written =
                    value.map(|value| format!("{opening}{}{quote}", escape(&value, Some(quote))));
                (range, written.unwrap_or_default())
            });
        let appended =
            self.appended.into_values().map(|(range, children, after)| (range, children + &after));
        let contents = self.contents.into_values().map(|(range, before, text, after)| {
            (range, format!("{before}{}{after}", escape(&text, None)))
        });
        let mut splices: Vec<_> =
            attributes.chain(contents).chain(self.splices).chain(appended).collect();
        splices.sort_by_key(|(range, _)| (range.start, !range.is_empty()));

        let mut out = String::with_capacity(within.len());
        let mut done = within.start;
        for (range, added) in splices {
            if range.start >= done && range.end <= within.end {
                out.push_str(&text[done..range.start]);
                adapt(&added, &mut out);
                done = range.end;
            }
        }
        out + &text[done..within.end]
    }
}

/// Where the parts of an element lie in the text.
impl<'a> Element<'a> {
    fn qualified_name(self) -> &'a str {
        let is_end = |c: char| c.is_ascii_whitespace() || matches!(c, '/' | '>');
        self.markup()[1..].split(is_end).next().unwrap_or("")
    }

    /// The offset of the `>` that ends its start tag.
    fn start_tag_end(self) -> usize {
        let mut quote = None;
        let ends = |byte: u8| {
            match quote {
                Some(open) if open == byte => quote = None,
                None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
                _ => {}
            }
            quote.is_none() && byte == b'>'
        };
        self.range().start + self.markup().bytes().position(ends).unwrap_or(0)
    }

    fn attributes_end(self) -> usize {
        let start_tag = &self.document.source.text()[..self.start_tag_end()];
        start_tag.trim_end_matches('/').trim_ascii_end().len()
    }

    /// What new content replaces, and what goes before and after it if the tag closes itself.
    fn inside(self) -> (Range<usize>, &'static str, String) {
        let (opened, Range { start, end }) = (self.start_tag_end() + 1, self.range());
        match self.markup().rfind("</").filter(|_| opened < end) {
            Some(closing) => (opened..start + closing, "", String::new()),
            None => (end - 2..end, ">", format!("</{}>", self.qualified_name())),
        }
    }

    /// All that lies between a text node's neighbours, references and CDATA sections included.
    fn characters(self, node: roxmltree::Node<'a, 'a>) -> Range<usize> {
        let inside = node.parent().map_or(self, |parent| self.with_node(parent)).inside().0;
        let start = node.prev_sibling().map_or(inside.start, |before| before.range().end);
        let end = node.next_sibling().map_or(inside.end, |after| after.range().start);
        start..end.max(start)
    }

    fn indent(self) -> &'a str {
        let before = &self.document.source.text()[..self.range().start];
        let line = before.trim_end_matches([' ', '\t']);
        if line.ends_with('\n') { &before[line.len()..] } else { "" }
    }

    fn binds(self, prefix: &str, uri: &str) -> bool {
        self.node.lookup_namespace_uri(Some(prefix)) == Some(uri)
    }

    /// Makes a new child of this element mean here what it says.
    pub(super) fn fit(self, mut tag: Tag) -> Tag {
        if self.node.default_namespace() != self.node.tag_name().namespace() {
            tag = tag.with("xmlns", SVG);
        }
        for (prefix, uri) in PREFIXES {
            if !self.binds(prefix, uri) && tag.uses_prefix(prefix) {
                tag = tag.with(format!("xmlns:{prefix}"), uri);
            }
        }
        let broad = &self.document.broad;
        if !broad.is_empty() {
            let at_risk =
                INITIAL.iter().filter(|(name, _)| broad.iter().any(|(set, _)| set == name));
            tag.insist(&at_risk.map(|&(name, value)| (name, value.to_owned())).collect::<Vec<_>>());
        }
        tag
    }

    /// The prefixes that are bound here and not at the root, with their namespaces.
    pub(crate) fn local_prefixes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let prefixes = self.node.namespaces().filter_map(|ns| Some((ns.name()?, ns.uri())));
        prefixes.filter(move |(prefix, uri)| !self.document.root().binds(prefix, uri))
    }
}
