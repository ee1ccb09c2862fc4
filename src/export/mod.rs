//! The finished map for print and for the web, and the pictures that show what was understood.

mod alternatives;
mod clean;
mod excerpt;
mod omissions;
mod pdf;
mod pictures;
mod png;
mod raster;
mod scope;
mod seen;
mod sheets;
mod styles;
mod understood;

pub use png::{Raster, Resolution};

use crate::diagnostic::Diagnostic;
use crate::map;
use crate::options::Options;
use crate::read::{Drawing, Warnings};
use crate::solver::Solver;
use crate::svg::{Document, Edits, Fonts, Source, Tag};
use clean::Writer;
use excerpt::Excerpt;
pub(crate) use pictures::Picture;
use pictures::Pictures;
use scope::Scope;
use seen::Seen;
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
    /// One for each object that was left out or simplified, and each picture from outside the drawing's folder.
    pub warnings: Vec<Diagnostic>,
}

/// What a clean drawing is made for.
#[derive(Clone, Copy)]
struct Purpose<'p> {
    format: Format,
    /// Whether the colour of its pages is painted.
    has_paper: bool,
    /// Starts each id that is made up.
    prefix: &'p str,
}

impl Purpose<'_> {
    const SVG: Self = Self { format: Format::Svg, has_paper: false, prefix: "d" };
}

/// A new drawing of what is seen in `svg`, and its pages.
fn cleaned(
    svg: &[u8],
    fonts: &Fonts,
    pictures: Pictures,
    Purpose { format, has_paper, prefix }: Purpose,
    warnings: &mut Warnings,
) -> Result<(Tag, Sheets), Diagnostic> {
    let source = Source::decode(svg)?;
    let source = source.edited(pictures.sizes(&Document::parse(&source)?));
    let document = Document::parse(&source)?;
    let drawing = Drawing::read(&document, fonts, &[], &mut Warnings::default());
    let (scope, sheets) =
        (Scope::of(&drawing, warnings), Sheets::of(&drawing, format == Format::Pdf));
    sheets.warn_of_others(warnings);
    styles::warn_of_unread(&document, warnings);
    let seen = Seen::on(&sheets.visible(&document), &document, &scope, fonts);
    let excerpt = &Excerpt::of(document.root(), &scope, &seen);

    let released = &mut Edits::default();
    map::release(&drawing, released);
    let is_rendered = format != Format::Svg;
    let writer = Writer { excerpt, fonts, released, prefix, is_rendered, pictures, warnings };
    let paper = if has_paper { sheets.paper(&document) } else { Vec::new() };
    let root = writer.drawing(document.root(), paper);
    Ok((sheets.framed(root, &document, is_rendered), sheets))
}

impl Solver {
    /// What is seen of the drawing as it stands, without its sketch, markers and notes. Solve it first.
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
        let has_paper = !matches!(format, Format::Png(Raster { transparent: true, .. }));
        let (pictures, mut warnings) =
            (Pictures::new(options.folder.as_deref(), 0), Warnings::default());
        let purpose = Purpose { format, has_paper, ..Purpose::SVG };
        let (root, sheets) = cleaned(svg, self.fonts(), pictures, purpose, &mut warnings)?;
        let bytes = self.written(&Source::of(&root), &sheets, format)?;
        Ok(Exported { bytes, warnings: warnings.into_vec() })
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
                png::write(&tree, sheets.in_pixels(&tree)[0], raster)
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
            &Sheets::of(&drawing, false),
            Format::Png(Raster::new(Resolution::Width(width))),
        )
    }
}
