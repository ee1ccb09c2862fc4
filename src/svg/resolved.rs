//! A drawing for other programs to show: as plain UTF-8, or resolved for a renderer.

use super::document::Document;
use super::edit::Edits;
use super::element::Element;
use super::fonts::Fonts;
use super::glyphs::{anchor_from_the_left, is_right_to_left};
use super::photograph;
use super::source::Source;
use crate::diagnostic::Diagnostic;
use crate::geometry::growth;

const RIGHT_TO_LEFT_EMBEDDING: char = '\u{202b}';

impl Source {
    /// The text as sound XML, without the declaration of the encoding that it came in.
    pub(crate) fn sound_text(&self) -> &str {
        let text = self.parsable().trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
        let declared = text.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>"));
        declared.map_or(text, |(_, rest)| rest.trim_start())
    }

    /// Every shape and glyph that shows. Only embedded pictures are read: no link is followed.
    pub(crate) fn resolved(&self, fonts: &Fonts) -> Result<usvg::Tree, Diagnostic> {
        // With no language, a `switch` shows the same text that is read and measured.
        let options = usvg::Options {
            font_family: "Arial".to_owned(),
            languages: Vec::new(),
            ..Default::default()
        };
        let mut resolvers = usvg::Resolvers { font: fonts, ..Default::default() };
        resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
        let usual = usvg::ImageHrefResolver::default_data_resolver();
        resolvers.image_href.resolve_data = Box::new(move |kind, bytes, options, resolvers| {
            photograph::corrected(&bytes).or_else(|| usual(kind, bytes, options, resolvers))
        });
        let plain = self.in_plain_terms();
        let text = plain.as_ref().unwrap_or(self).sound_text();
        usvg::Tree::from_str(text, &options, &resolvers).map_err(|error| {
            let hint = "Give the page a size in your editor, and save it again.";
            Diagnostic::new("export-failed", format!("it cannot be rendered: {error}"), hint)
        })
    }

    /// With what the renderer would misread said in another way. `None` if there is no such thing.
    fn in_plain_terms(&self) -> Option<Self> {
        let (document, mut edits) = (Document::parse(self).ok()?, Edits::default());
        for element in document.mended.iter().filter_map(|&node| {
            Some(Element { node: document.xml.get_node(node)?, document: &document })
        }) {
            let known = element.declarations().filter(|(name, _)| !name.starts_with('-'));
            let style: Vec<String> = known.map(|(name, value)| format!("{name}:{value}")).collect();
            edits.set_attribute(element, "style", Some(&style.join(";")));
        }
        for element in document.root().descendants() {
            if element.is_text() {
                anchor(element, &mut edits);
            }
            if element.declared("vector-effect") == Some("non-scaling-stroke") {
                unscale(element, &mut edits);
            }
        }
        (!edits.is_empty()).then(|| self.edited(edits))
    }
}

/// The renderer ignores `direction`, so right-to-left texts are anchored by their other end,
/// and a mark gives their rows that order.
fn anchor(text: Element, edits: &mut Edits) {
    let parts = || text.descendants().filter(|part| part.is_text() || part.is_span());
    if parts().any(|part| is_right_to_left(part.style())) {
        for part in parts() {
            edits.set_property(part, "text-anchor", anchor_from_the_left(part.style()));
        }
        edits.lead_rows(text, RIGHT_TO_LEFT_EMBEDDING);
    }
}

/// A stroke that does not scale is measured in pixels. A hairline is the thinnest that prints.
fn unscale(shape: Element, edits: &mut Edits) {
    const HAIRLINE: f64 = 0.5;
    let pixel = 1.0 / (growth(shape.transform()) * shape.document.pixels_per_unit);
    let is_hairline = shape.declared("-inkscape-stroke") == Some("hairline");
    let (width, dashes) =
        (if is_hairline { HAIRLINE } else { shape.style().stroke_width() }, shape.style().dashes());
    if pixel.is_finite() {
        edits.set_property(shape, "stroke-width", &(width * pixel).to_string());
        if !dashes.is_empty() {
            edits.set_property(
                shape,
                "stroke-dasharray",
                &Vec::from_iter(dashes.iter().map(|dash| (dash * pixel).to_string())).join(","),
            );
        }
    }
}
