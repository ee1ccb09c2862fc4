//! Copies of objects that look the same wherever they are put: no ids, classes or clones.

use kurbo::Affine;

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

impl Element<'_> {
    /// Copies of what it draws, moved from where they are on the page by `placement`.
    pub(crate) fn copies(self, placement: Affine) -> Vec<Tag> {
        let copy = |leaf: &Shape| {
            let link = leaf.element.href().filter(|_| leaf.is_picture());
            (leaf.element.copy(&leaf.style))
                .with_some("xlink:href", link)
                .with_some("transform", Digits::FINE.transform(placement * leaf.transform))
        };
        self.leaves().iter().map(copy).collect()
    }

    /// A text in its own coordinates, with the paths that it follows, ready to be measured.
    pub(super) fn standalone_text(self, style: &Style) -> String {
        let rails = (self.descendants().filter(|part| part.tag() == "textPath"))
            .filter_map(|part| Some((part.original()?, part.original()?.own_path()?)))
            .map(|(rail, path)| {
                let data = Digits::FINE.path(&(rail.own_transform() * path));
                Tag::new("path").with("id", format!("rail{}", rail.index())).with("d", data)
            });
        let text = match self.tag() {
            "flowRoot" => self.unflowed(style),
            _ => self.copy(style),
        };
        // Only the glyphs are wanted, whatever their paint.
        let text = text.with("fill", "black").with("stroke", "none").with("visibility", "visible");
        Tag::new("g").child(Tag::new("defs").children(rails)).child(text).render("")
    }

    fn unflowed(self, style: &Style) -> Tag {
        let back = self.transform().inverse();
        let rows = self.text_rows().into_iter().map(|row| {
            let origin = back * row.origin;
            Tag::new("tspan").with("x", origin.x).with("y", origin.y).text(row.text)
        });
        styled(Tag::new("text"), style).children(rows)
    }

    fn copy(self, style: &Style) -> Tag {
        let tag =
            styled(self.with_geometry(), style).with_some("opacity", self.declared("opacity"));
        match self.is_text() {
            true => self.with_spans(tag.with_some("xml:space", self.attribute("xml:space"))),
            false => tag,
        }
    }

    fn with_geometry(self) -> Tag {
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
            if !matches!(child.tag(), "tspan" | "textPath" | "a") {
                return tag;
            }
            let properties = INHERITED.into_iter().chain(OWN).filter(|name| *name != "visibility");
            let span = properties
                .fold(child.with_geometry(), |span, name| {
                    span.with_some(name, child.declared(name))
                })
                .with_some("href", child.original().map(|rail| format!("#rail{}", rail.index())));
            tag.child(child.with_spans(span))
        })
    }
}

fn styled(tag: Tag, style: &Style) -> Tag {
    let is_text = |name: &str| name.starts_with("font") || name.starts_with("text");
    let has_text = tag.is_text();
    let size = has_text.then(|| style.font_size());
    (style.properties().filter(|(name, _)| *name != "visibility" && (has_text || !is_text(name))))
        .fold(tag, |tag, (name, value)| tag.with(name, value))
        .with_some("font-size", size)
}
