//! The finished map for print and for the web, and the pictures that show what was understood.

mod alternatives;
mod clean;
mod links;
mod pdf;
mod png;
mod understood;

pub use png::{Raster, Resolution};

use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::read::{Drawing, Warnings};
use crate::solver::Solver;
use crate::svg::{Document, Source};
pub(crate) use links::Linked;

/// A kind of file to export.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Format {
    /// UTF-8, with live text, and with linked pictures embedded.
    Svg,
    /// One page of the drawing's size, with its fonts embedded.
    Pdf,
    /// Pixels.
    Png(Raster),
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
        self.written(&self.cleaned(svg, options)?, format)
    }

    fn cleaned(&self, svg: &[u8], options: &Options) -> Result<Source, Diagnostic> {
        let source = Source::decode(svg)?;
        let document = Document::parse(&source)?;
        let drawing =
            Drawing::read(&document, self.fonts(), &options.set, &mut Warnings::default());
        let mut edits = clean::edits(&drawing);
        links::embed(&document, options.folder.as_deref(), &mut edits);
        Ok(source.edited(edits))
    }

    fn written(&self, clean: &Source, format: Format) -> Result<Vec<u8>, Diagnostic> {
        match format {
            Format::Svg => {
                Ok(format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", clean.sound_text())
                    .into_bytes())
            }
            Format::Pdf => pdf::write(&clean.resolved(self.fonts())?),
            Format::Png(raster) => png::write(&clean.resolved(self.fonts())?, raster),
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
        png::write(
            &source.edited(edits).resolved(self.fonts())?,
            Raster::new(Resolution::Width(width)),
        )
    }
}
