//! The finished map for print and for the web, and the pictures that show what was understood.

mod alternatives;
mod clean;
mod links;
mod omissions;
mod pdf;
mod png;
mod sheets;
mod understood;

pub use png::{Raster, Resolution};

use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::read::{Drawing, Warnings};
use crate::solver::Solver;
use crate::svg::{Document, Source};
pub(crate) use links::Linked;
use sheets::Sheets;

/// A kind of file to export.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Format {
    /// UTF-8, with live text, and with linked pictures embedded.
    Svg,
    /// Every page at its size, with the fonts embedded.
    Pdf,
    /// Pixels.
    Png(Raster),
}

/// A file, and what is not in it as the editor shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// Its content.
    pub bytes: Vec<u8>,
    /// One for each object that was left out or simplified.
    pub warnings: Vec<Diagnostic>,
}

impl Solver {
    /// The drawing as it stands, without its sketch, markers and notes. Solve it first.
    ///
    /// # Errors
    /// If the drawing is broken, or the picture would be too large.
    pub fn export(
        &self,
        svg: &[u8],
        format: Format,
        options: &Options,
    ) -> Result<Vec<u8>, Diagnostic> {
        Ok(self.export_with_warnings(svg, format, options)?.bytes)
    }

    /// The same as [`Solver::export`], with what it had to leave out.
    ///
    /// # Errors
    /// As that.
    pub fn export_with_warnings(
        &self,
        svg: &[u8],
        format: Format,
        options: &Options,
    ) -> Result<Exported, Diagnostic> {
        let (clean, sheets) = self.cleaned(
            svg,
            options,
            !matches!(format, Format::Png(Raster { transparent: true, .. })),
        )?;
        let (document, mut warnings) = (Document::parse(&clean)?, Warnings::default());
        let edits = omissions::make_up_for(
            &document,
            self.fonts(),
            options.folder.as_deref(),
            format != Format::Svg,
            &mut warnings,
        );
        if sheets.pages.len() > 1 && format != Format::Pdf {
            let shown = if format == Format::Svg { 0 } else { sheets.of_the_map };
            let message = format!(
                "only page {} of {} shows in this kind of file",
                shown + 1,
                sheets.pages.len()
            );
            warnings.push(Diagnostic::new("not-exported", message, "A PDF has them all."));
        }
        Ok(Exported {
            bytes: self.written(&clean.edited(edits), &sheets, format)?,
            warnings: warnings.into_vec(),
        })
    }

    /// If it `has_paper`, the colour of its pages is painted.
    fn cleaned(
        &self,
        svg: &[u8],
        options: &Options,
        has_paper: bool,
    ) -> Result<(Source, Sheets), Diagnostic> {
        let source = Source::decode(svg)?;
        let document = Document::parse(&source)?;
        let drawing =
            Drawing::read(&document, self.fonts(), &options.set, &mut Warnings::default());
        let mut edits = clean::edits(&drawing, has_paper);
        links::embed(&document, options.folder.as_deref(), &mut edits);
        Ok((source.edited(edits), Sheets::of(&drawing)))
    }

    fn written(
        &self,
        clean: &Source,
        sheets: &Sheets,
        format: Format,
    ) -> Result<Vec<u8>, Diagnostic> {
        match format {
            Format::Svg => {
                Ok(format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", clean.sound_text())
                    .into_bytes())
            }
            Format::Pdf => {
                let tree = clean.resolved(self.fonts())?;
                pdf::write(&tree, &sheets.in_pixels(&tree))
            }
            Format::Png(raster) => {
                let tree = clean.resolved(self.fonts())?;
                png::write(&tree, sheets.in_pixels(&tree)[sheets.of_the_map], raster)
            }
        }
    }

    /// A PNG of the drawing, faded, with the lines, stations and names that are read in it on top.
    ///
    /// # Errors
    /// As [`Solver::check`] and [`Solver::export`].
    pub fn picture(&mut self, svg: &[u8], options: &Options) -> Result<Vec<u8>, Diagnostic> {
        let report = self.check(svg, options)?;
        let source = Source::decode(svg)?;
        let document = Document::parse(&source)?;
        let drawing =
            Drawing::read(&document, self.fonts(), &options.set, &mut Warnings::default());
        let (edits, width) = understood::edits(&drawing, &report);
        self.written(
            &source.edited(edits),
            &Sheets::of(&drawing),
            Format::Png(Raster::new(Resolution::Width(width))),
        )
    }
}
