//! A drawing for other programs to show: as plain UTF-8, or resolved for a renderer.

use super::document::Document;
use super::edit::Edits;
use super::fonts::Fonts;
use super::glyphs::{anchor_from_the_left, is_right_to_left};
use super::source::Source;
use crate::diagnostic::Diagnostic;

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
        let anchored = self.anchored_from_the_left();
        let text = anchored.as_ref().unwrap_or(self).sound_text();
        usvg::Tree::from_str(text, &options, &resolvers).map_err(|error| {
            let hint = "Give the page a size in your editor, and save it again.";
            Diagnostic::new("export-failed", format!("it cannot be rendered: {error}"), hint)
        })
    }

    /// The renderer ignores `direction`, so right-to-left texts are anchored by their other end,
    /// and a mark gives their rows that order. `None` if there are none.
    fn anchored_from_the_left(&self) -> Option<Self> {
        let document = self.text().contains("rtl").then(|| Document::parse(self).ok())??;
        let mut edits = Edits::default();
        for text in document.root().descendants().filter(|element| element.is_text()) {
            let parts = || text.descendants().filter(|part| part.is_text() || part.is_span());
            if parts().any(|part| is_right_to_left(part.style())) {
                for part in parts() {
                    edits.set_property(part, "text-anchor", anchor_from_the_left(part.style()));
                }
                edits.lead_rows(text, RIGHT_TO_LEFT_EMBEDDING);
            }
        }
        (!edits.is_empty()).then(|| self.edited(edits))
    }
}
