//! The whole job, from a file's bytes to a file's bytes.

use std::time::Instant;

use crate::diagnostic::Diagnostic;
use crate::keep;
use crate::map::{self, Salvage};
use crate::mode::{self, WayOfWorking};
use crate::options::Options;
use crate::read::{Drawing, LAYOUTS, Layout, Warnings, word_for};
use crate::redraw::Redraw;
use crate::report::Report;
use crate::svg::{Document, Fonts, Source};

/// A solved file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// The whole new file, in the encoding and compression of the old one.
    pub svg: Vec<u8>,
    /// What was found and done.
    pub report: Report,
}

/// Solves files. It keeps fonts and text measures between runs, so keep one for many saves.
#[derive(Debug)]
pub struct Solver {
    fonts: Fonts,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// A solver that uses the machine's fonts, which it finds when it first needs them.
    pub fn new() -> Self {
        Self { fonts: Fonts::of_this_machine() }
    }

    /// A solver that uses only the embedded font, and so gives the same map on every machine.
    pub fn with_embedded_fonts() -> Self {
        Self { fonts: Fonts::embedded() }
    }

    /// Reads the drawing, solves it, and returns it with the map in place.
    pub fn solve(&mut self, svg: &[u8], options: &Options) -> Result<Solved, Diagnostic> {
        let (changed, report) = self.fonts.serving(|| self.run(svg, options, true))?;
        Ok(Solved { svg: changed.unwrap_or_else(|| svg.to_vec()), report })
    }

    /// Reports the network as read, and what is wrong with it.
    pub fn check(&mut self, svg: &[u8], options: &Options) -> Result<Report, Diagnostic> {
        Ok(self.fonts.serving(|| self.run(svg, options, false))?.1)
    }

    pub(crate) fn fonts(&self) -> &Fonts {
        &self.fonts
    }

    /// The new bytes, if the text has changed, and the report.
    fn run(
        &self,
        svg: &[u8],
        options: &Options,
        solves: bool,
    ) -> Result<(Option<Vec<u8>>, Report), Diagnostic> {
        let (began, mut warnings, mut of_repairs) =
            (Instant::now(), Warnings::default(), Warnings::default());
        let source = Source::decode(svg)?;
        let document = Document::parse(&source)?;
        let drawing = Drawing::read(&document, &self.fonts, &options.set, &mut warnings);
        let repairs = mode::preparations(&drawing, &mut of_repairs);
        let (solved, report) = if repairs.is_empty() {
            run_on(&drawing, options, solves, began, warnings)?
        } else {
            let source = source.edited(repairs);
            let document = Document::parse(&source)?;
            let mut warnings = Warnings::default();
            let drawing = Drawing::read(&document, &self.fonts, &options.set, &mut warnings);
            let (solved, mut report) = run_on(&drawing, options, solves, began, warnings)?;
            report.warnings.splice(..0, of_repairs.into_vec());
            (solved, report)
        };
        let changed = solved.filter(|solved| solved.text() != source.text());
        Ok((changed.map(|changed| changed.encode()), report))
    }
}

fn run_on(
    drawing: &Drawing,
    options: &Options,
    solves: bool,
    began: Instant,
    mut warnings: Warnings,
) -> Result<(Option<Source>, Report), Diagnostic> {
    match WayOfWorking::choose(drawing, &mut warnings)? {
        (WayOfWorking::Redraw(style, sketch), why) => {
            let report = Report::new(word_for(LAYOUTS, &Layout::Redraw(style)), why);
            Redraw { options, style, solves, began, report }.run(drawing, sketch, warnings)
        }
        (WayOfWorking::Keep, why) => {
            let mut report = Report::new("keep", why);
            let kept = kept(drawing, options, began, &mut report, warnings)?;
            Ok((solves.then_some(kept), report))
        }
    }
}

/// The drawing with its names and callouts placed, and its artwork as it was.
fn kept(
    drawing: &Drawing,
    options: &Options,
    began: Instant,
    report: &mut Report,
    warnings: Warnings,
) -> Result<Source, Diagnostic> {
    let source = drawing.document.source();
    if !map::holds_network(drawing) {
        return Ok(source.edited(keep::solve(drawing, options, began, report, warnings)?));
    }
    // A redrawn map is about to go, and what the designer did in it must not go with it.
    let Salvage { edits, decisions, mut warnings } = map::retire(drawing)?;
    report.decisions = decisions;
    let source = source.edited(edits);
    let document = Document::parse(&source)?;
    let drawing = Drawing::read(&document, drawing.fonts, &options.set, &mut warnings);
    Ok(source.edited(keep::solve(&drawing, options, began, report, warnings)?))
}
