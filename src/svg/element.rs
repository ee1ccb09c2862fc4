//! One element of a document.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use kurbo::{Affine, Rect, Size};
use svgtypes::{Align, AspectRatio, Length};

use super::document::{Computed, Document, view_box};
use super::line_at;
use super::namespace::{PREFIXES, SVG};
use super::style::{self, Style};

/// A handle on an element. Handles are equal if they are on the same element.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(super) node: roxmltree::Node<'a, 'a>,
    pub(super) document: &'a Document<'a>,
}

/// One of the things directly inside an element.
pub(crate) enum Content<'a> {
    Element(Element<'a>),
    Words(&'a str),
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}> at byte {}", self.tag(), self.range().start)
    }
}

impl<'a> Element<'a> {
    pub(crate) fn document(self) -> &'a Document<'a> {
        self.document
    }

    /// Its place in document order, which also serves as a key.
    pub(crate) fn index(self) -> usize {
        self.node.id().get_usize()
    }

    /// Its name without a prefix, or nothing if it is not an SVG element.
    pub(crate) fn tag(self) -> &'a str {
        let name = self.node.tag_name();
        if name.namespace().is_none_or(|namespace| namespace == SVG) { name.name() } else { "" }
    }

    /// Its name without a prefix, whatever its namespace.
    pub(crate) fn local_name(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// An attribute. `inkscape:`, `sodipodi:` and `xlink:` stand for those namespaces, whatever
    /// prefix the file gives them.
    pub(crate) fn attribute(self, name: &str) -> Option<&'a str> {
        self.attribute_node(name).map(|attribute| attribute.value())
    }

    pub(super) fn attribute_node(self, name: &str) -> Option<roxmltree::Attribute<'a, 'a>> {
        let (namespace, name) = match name.split_once(':') {
            None => (None, name),
            Some((prefix, name)) => {
                let known =
                    PREFIXES.iter().find(|(known, _)| *known == prefix).map(|&(_, uri)| uri);
                (Some(known.or_else(|| self.node.lookup_namespace_uri(Some(prefix)))?), name)
            }
        };
        self.node.attributes().find(|a| a.name() == name && a.namespace() == namespace)
    }

    /// The names and values of the attributes that have no namespace.
    pub(crate) fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.node.attributes().filter(|a| a.namespace().is_none()).map(|a| (a.name(), a.value()))
    }

    /// Every attribute, by the name that it is written with, and its namespace and value.
    pub(crate) fn written_attributes(
        self,
    ) -> impl Iterator<Item = (&'a str, Option<&'a str>, &'a str)> {
        let text = self.document.source.text();
        self.node
            .attributes()
            .map(move |a| (text.get(a.range_qname()).unwrap_or(a.name()), a.namespace(), a.value()))
    }

    /// The markup of the comments directly inside it.
    pub(crate) fn comments(self) -> impl Iterator<Item = &'a str> {
        let text = self.document.source.text();
        self.node
            .children()
            .filter(|node| node.is_comment())
            .filter_map(move |node| text.get(node.range()))
    }

    pub(crate) fn id(self) -> Option<&'a str> {
        self.attribute("id").filter(|id| !id.is_empty())
    }

    pub(crate) fn has_class(self, class: &str) -> bool {
        self.attribute("class").is_some_and(|all| all.split_whitespace().any(|one| one == class))
    }

    pub(crate) fn href(self) -> Option<&'a str> {
        self.attribute("xlink:href").or_else(|| self.attribute("href")).map(str::trim)
    }

    /// The element in this file that its `href` points to.
    pub(crate) fn original(self) -> Option<Self> {
        self.document.by_id(self.href()?.strip_prefix('#')?)
    }

    pub(super) fn with_node(self, node: roxmltree::Node<'a, 'a>) -> Self {
        Self { node, document: self.document }
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.node.parent_element().map(|node| self.with_node(node))
    }

    /// Itself, then its parent, and so on up to the root.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |element| element.parent())
    }

    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.node.children().filter(|node| node.is_element()).map(move |node| self.with_node(node))
    }

    /// Its children, and the characters between them.
    pub(crate) fn contents(self) -> impl Iterator<Item = Content<'a>> {
        self.node.children().filter_map(move |node| match node.is_element() {
            true => Some(Content::Element(self.with_node(node))),
            false => node.text().filter(|_| node.is_text()).map(Content::Words),
        })
    }

    /// Itself and everything inside it, in document order.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        self.node.descendants().filter(|node| node.is_element()).map(move |n| self.with_node(n))
    }

    /// The children that are drawn. Of a `switch`, that is the one chosen when no language is.
    pub(crate) fn objects(self) -> impl Iterator<Item = Self> {
        let is_switch = self.tag() == "switch";
        let applies = |child: &Self| {
            // HTML is for browsers, and what follows it is for editors.
            child.tag() != "foreignObject"
                && child.attribute("requiredExtensions").is_none()
                && child.attribute("systemLanguage").is_none()
        };
        let objects = move || self.children().filter(|child| child.is_object());
        let chosen = is_switch.then(|| objects().find(applies).or_else(|| objects().next()));
        objects().filter(move |child| chosen.is_none_or(|chosen| chosen == Some(*child)))
    }

    /// Whether it only holds other objects.
    pub(crate) fn is_group(self) -> bool {
        matches!(self.tag(), "g" | "a" | "switch" | "svg")
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self.tag(), "text" | "flowRoot")
    }

    /// Whether it is something that is drawn, unlike a definition or a title.
    pub(crate) fn is_object(self) -> bool {
        self.is_group()
            || self.is_text()
            || matches!(
                self.tag(),
                "path"
                    | "rect"
                    | "circle"
                    | "ellipse"
                    | "line"
                    | "polyline"
                    | "polygon"
                    | "use"
                    | "image"
                    | "foreignObject"
            )
    }

    /// All the characters inside it, as they stand.
    pub(crate) fn content(self) -> String {
        self.node.descendants().filter(|n| n.is_text()).filter_map(|n| n.text()).collect()
    }

    pub(super) fn range(self) -> Range<usize> {
        self.node.range()
    }

    /// Its text in the file, from `<` to `>`.
    pub(crate) fn markup(self) -> &'a str {
        &self.document.source.text()[self.range()]
    }

    /// The line of the file on which it starts.
    pub(crate) fn line(self) -> u32 {
        line_at(self.document.source.text().as_bytes(), self.range().start)
    }

    fn computed(self) -> &'a Computed {
        &self.document.computed[self.index()]
    }

    /// From its own coordinates to the root's user units.
    pub(crate) fn transform(self) -> Affine {
        self.computed().transform
    }

    /// From its parent's coordinates to the root's user units.
    pub(crate) fn parent_transform(self) -> Affine {
        self.parent().map_or(Affine::IDENTITY, Self::transform)
    }

    pub(crate) fn style(self) -> &'a Style {
        &self.computed().style
    }

    /// Whether neither it nor an ancestor is hidden.
    pub(crate) fn is_shown(self) -> bool {
        self.computed().displayed && self.style().is_visible()
    }

    /// A property that is set on this very element, by an attribute, a rule or its `style`.
    pub(crate) fn declared(self, property: &str) -> Option<&'a str> {
        let declared = &self.document.declared[self.index()];
        declared.iter().rev().find(|(name, _)| *name == property).map(|(_, value)| &**value)
    }

    /// Every property that is set on this very element, the strongest last.
    pub(crate) fn declarations(self) -> impl DoubleEndedIterator<Item = (&'a str, &'a str)> {
        self.document.declared[self.index()].iter().map(|(name, value)| (&**name, &**value))
    }

    /// A length attribute in its own coordinates. Percentages are of the page.
    pub(crate) fn length(self, name: &str) -> Option<f64> {
        let page = self.document.page().unwrap_or_default().size();
        let whole = match name {
            "x" | "cx" | "x1" | "x2" | "rx" | "width" => page.width,
            "y" | "cy" | "y1" | "y2" | "ry" | "height" => page.height,
            _ => page.to_vec2().hypot() / std::f64::consts::SQRT_2,
        };
        let length = Length::from_str(self.attribute(name)?.trim()).ok()?;
        // Nested `svg` elements ask before styles are known.
        let em = self.document.computed.get(self.index()).map_or(16.0, |c| c.style.font_size());
        Some(style::resolve(length, em, whole)).filter(|length| length.is_finite())
    }

    /// Its `transform` attribute.
    pub(super) fn written_transform(self) -> Affine {
        let parsed =
            self.attribute("transform").and_then(|t| svgtypes::Transform::from_str(t).ok());
        parsed.map_or(Affine::IDENTITY, |t| Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]))
    }

    /// From its own coordinates to its parent's.
    pub(crate) fn own_transform(self) -> Affine {
        let written = self.written_transform();
        match self.parent() {
            None => Affine::IDENTITY,
            Some(_) if self.tag() == "svg" => written * self.offset() * self.viewport(self),
            Some(_) => written,
        }
    }

    /// The shift by its `x` and `y`.
    pub(super) fn offset(self) -> Affine {
        Affine::translate((self.length("x").unwrap_or(0.0), self.length("y").unwrap_or(0.0)))
    }

    /// Fits its view box into the width and height of `sized`, or else its own.
    pub(super) fn viewport(self, sized: Self) -> Affine {
        let Some(view) = view_box(self.node) else { return Affine::IDENTITY };
        let side = |name| sized.length(name).or_else(|| self.length(name));
        let page = self.document.page().unwrap_or(view).size();
        let size =
            Size::new(side("width").unwrap_or(page.width), side("height").unwrap_or(page.height));
        let (across, down) = (size.width / view.width(), size.height / view.height());
        let aspect: AspectRatio = self
            .attribute("preserveAspectRatio")
            .and_then(|text| text.parse().ok())
            .unwrap_or_default();
        let scale = match aspect {
            AspectRatio { align: Align::None, .. } => Affine::scale_non_uniform(across, down),
            AspectRatio { slice: true, .. } => Affine::scale(across.max(down)),
            _ => Affine::scale(across.min(down)),
        };
        // The place in each that is laid on the other's.
        let anchor = |rect: Rect| {
            use Align::*;
            let x = match aspect.align {
                XMinYMin | XMinYMid | XMinYMax => rect.x0,
                XMaxYMin | XMaxYMid | XMaxYMax => rect.x1,
                _ => rect.center().x,
            };
            let y = match aspect.align {
                XMinYMin | XMidYMin | XMaxYMin => rect.y0,
                XMinYMax | XMidYMax | XMaxYMax => rect.y1,
                _ => rect.center().y,
            };
            Affine::translate((x, y))
        };
        anchor(size.to_rect()) * scale * anchor(view).inverse()
    }
}
