//! Copies of objects that look the same wherever they are put: no ids, classes or clones.

use kurbo::{Affine, BezPath};

use super::element::Element;
use super::markup::{Digits, Tag};
use super::property::{INHERITED, OWN};
use super::shape::Shape;
use super::style::Style;

/// The attributes that carry geometry.
const GEOMETRY: [&str; 21] = [
    "d",
    "points",
    "x",
    "y",
    "x1",
    "y1",
    "x2",
    "y2",
    "cx",
    "cy",
    "r",
    "rx",
    "ry",
    "width",
    "height",
    "dx",
    "dy",
    "rotate",
    "textLength",
    "startOffset",
    "preserveAspectRatio",
];

impl Shape<'_> {
    /// A copy of it, moved from where it is on the page by `placement`.
    pub(super) fn copy(&self, placement: Affine) -> Tag {
        let link = self.element.href().filter(|_| self.is_picture());
        (self.element.copy(&self.style))
            .with_some("xlink:href", link)
            .with_some("transform", Digits::FINE.transform(placement * self.transform))
    }

    /// Gives its paint to another path on the page. That is written in the shape's own coordinates, in
    /// which its dashes, gradients and patterns are measured.
    pub(crate) fn painting(&self, tag: Tag, path: &BezPath, digits: Digits) -> Tag {
        let undone = Some(self.transform.inverse()).filter(|undone| undone.is_finite());
        let transform = undone.and_then(|_| Digits::FINE.transform(self.transform));
        let digits = if transform.is_some() { Digits::FINE } else { digits };
        let effects = ["filter", "mix-blend-mode"]
            .into_iter()
            .filter_map(|name| Some((name, self.element.declared(name)?)));
        effects
            .fold(styled(tag, &self.style), |tag, (name, value)| tag.with_property(name, value))
            .with_some("opacity", (self.opacity < 1.0).then(|| Digits::FINE.number(self.opacity)))
            .with_some("transform", transform)
            .with("d", digits.path(&(undone.unwrap_or_default() * path)))
    }
}

impl Element<'_> {
    fn copy(self, style: &Style) -> Tag {
        let tag =
            styled(self.with_geometry(), style).with_some("opacity", self.declared("opacity"));
        match self.is_text() {
            true => self.with_spans(
                tag.with_some("xml:space", self.keeps_spaces(style).then_some("preserve")),
            ),
            false => tag,
        }
    }

    pub(super) fn with_geometry(self) -> Tag {
        (GEOMETRY.iter()).fold(Tag::new(self.tag().to_owned()), |tag, name| {
            tag.with_some(name, self.attribute(name))
        })
    }

    fn with_spans(self, tag: Tag) -> Tag {
        self.node.children().fold(tag, |tag, node| {
            let child = self.with_node(node);
            if node.is_text() {
                return tag.text(node.text().unwrap_or(""));
            }
            match child.is_span() {
                true => tag.child(child.with_spans(child.span())),
                false => tag,
            }
        })
    }

    pub(super) fn is_span(self) -> bool {
        matches!(self.tag(), "tspan" | "textPath" | "a")
    }

    /// A span with what is set on it, but without its content.
    pub(super) fn span(self) -> Tag {
        let properties = INHERITED.into_iter().chain(OWN).filter(|name| *name != "visibility");
        properties
            .fold(self.with_geometry(), |span, name| span.with_some(name, self.declared(name)))
            .with_some("href", self.original().map(|rail| format!("#rail{}", rail.index())))
    }
}

pub(super) fn styled(tag: Tag, style: &Style) -> Tag {
    let is_text = |name: &str| name.starts_with("font") || name.starts_with("text");
    let has_text = tag.is_text();
    let size = has_text.then(|| style.font_size());
    (style.properties().filter(|(name, _)| *name != "visibility" && (has_text || !is_text(name))))
        .fold(tag, |tag, (name, value)| tag.with(name, value))
        .with_some("font-size", size)
}
