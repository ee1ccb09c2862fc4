//! A drawing for other programs to show: as plain UTF-8, or resolved for a renderer.

use super::fonts::Fonts;
use super::source::Source;
use crate::diagnostic::Diagnostic;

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
        usvg::Tree::from_str(self.sound_text(), &options, &resolvers).map_err(|error| {
            let hint = "Give the page a size in your editor, and save it again.";
            Diagnostic::new("export-failed", format!("it cannot be rendered: {error}"), hint)
        })
    }
}
