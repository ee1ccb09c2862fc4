//! A text written out for the renderer, so that its glyphs fall where an editor shows them.
//!
//! The renderer knows nothing of `direction`, `white-space` or `text-transform`.

use std::sync::Arc;

use super::element::Element;
use super::markup::{Digits, Tag};
use super::paint;
use super::standalone::styled;
use super::style::Style;

/// What a span takes over from the text that it is in.
#[derive(Clone)]
struct SpanSetting {
    style: Arc<Style>,
    opacity: f64,
    /// Whether spans that cannot be seen are left out. A wholly hidden text still has its size.
    drops_unseen: bool,
}

impl Element<'_> {
    /// A text in its own coordinates, with the paths that it follows, ready to be measured.
    pub(super) fn standalone_text(self, style: &Arc<Style>) -> String {
        let rails = (self.descendants().filter(|part| part.tag() == "textPath"))
            .filter_map(|part| Some((part.original()?, part.original()?.own_path()?)))
            .map(|(rail, path)| {
                let data = Digits::FINE.path(&(rail.own_transform() * path));
                Tag::new("path").with("id", format!("rail{}", rail.index())).with("d", data)
            });
        let drops_unseen = !self.span_paints(style, 1.0).is_empty();
        let setting = SpanSetting { style: Arc::clone(style), opacity: 1.0, drops_unseen };
        let text = match self.tag() {
            "flowRoot" => inked(self.unflowed(style), style),
            _ => self.with_glyphs(styled(self.with_geometry(), style), &setting),
        };
        Tag::new("g").child(Tag::new("defs").children(rails)).child(text).render("")
    }

    /// Whether spaces at the ends of its rows, and runs of them, take up room.
    pub(super) fn keeps_spaces(self, style: &Style) -> bool {
        let declared = |outer: Self| outer.node.attribute((roxmltree::NS_XML_URI, "space"));
        matches!(style.get("white-space"), Some("pre" | "pre-wrap" | "break-spaces"))
            || self.ancestors().find_map(declared) == Some("preserve")
    }

    fn unflowed(self, style: &Style) -> Tag {
        let back = self.transform().inverse();
        let rows = self.text_rows().into_iter().map(|row| {
            let origin = back * row.origin;
            Tag::new("tspan").with("x", origin.x).with("y", origin.y).text(row.text)
        });
        styled(Tag::new("text"), style).children(rows)
    }

    fn with_glyphs(self, tag: Tag, setting: &SpanSetting) -> Tag {
        let style = &setting.style;
        let is_seen = !setting.drops_unseen || paint::seen(style, setting.opacity) != [None; 2];
        let tag = inked(tag, style)
            .with("visibility", if is_seen { "visible" } else { "hidden" })
            .with("xml:space", if self.keeps_spaces(style) { "preserve" } else { "default" })
            .with_some("alignment-baseline", self.attribute("alignment-baseline"));
        self.node.children().fold(tag, |tag, node| {
            let child = self.with_node(node);
            if node.is_text() {
                return self.with_rows(tag, node.text().unwrap_or(""), style);
            } else if !child.is_span() {
                return tag;
            }
            let opacity = setting.opacity * paint::opacity(child.declared("opacity"));
            let setting = SpanSetting { style: child.style_under(style), opacity, ..*setting };
            tag.child(child.with_glyphs(child.span(), &setting))
        })
    }

    /// Adds characters, in a new row after each line break that is kept.
    fn with_rows(self, mut tag: Tag, typed: &str, style: &Style) -> Tag {
        let keeps_breaks = style.get("white-space").is_some_and(|value| value.starts_with("pre"));
        let mut rows = typed.split(|c| keeps_breaks && c == '\n');
        tag = tag.text(self.as_shown(rows.next().unwrap_or(""), style));
        let start = self.ancestors().find(|outer| outer.is_text()).and_then(|t| t.length("x"));
        let mut feed = 0.0;
        for row in rows {
            feed += style.line_height();
            if !row.trim().is_empty() {
                let span = Tag::new("tspan").with("x", start.unwrap_or(0.0));
                let span = span.with("dy", std::mem::take(&mut feed));
                tag = tag.child(span.text(self.as_shown(row, style)));
            }
        }
        tag
    }

    fn as_shown(self, typed: &str, style: &Style) -> String {
        let words = match self.ancestors().find_map(|outer| outer.declared("text-transform")) {
            Some("uppercase") => typed.to_uppercase(),
            Some("lowercase") => typed.to_lowercase(),
            _ => typed.to_owned(),
        };
        if !self.keeps_spaces(style) {
            return words;
        }
        // Outer spaces fall on the proper side only inside a right-to-left embedding.
        match is_right_to_left(style) && words.trim() != words {
            true => format!("\u{202b}{words}\u{200f}\u{202c}"),
            false => words,
        }
    }
}

/// Only the glyphs are wanted, whatever their paint.
fn inked(tag: Tag, style: &Style) -> Tag {
    (tag.with("fill", "black").with("stroke", "none"))
        .with("text-anchor", anchor_from_the_left(style))
}

pub(super) fn is_right_to_left(style: &Style) -> bool {
    style.get("direction") == Some("rtl")
}

/// The `text-anchor` that puts a row in the same place if it is set from left to right.
pub(super) fn anchor_from_the_left(style: &Style) -> &'static str {
    match style.get("text-anchor") {
        Some("middle") => "middle",
        anchor if (anchor == Some("end")) != is_right_to_left(style) => "end",
        _ => "start",
    }
}
