//! The whole job, from a file's bytes to a file's bytes.

use std::time::Instant;

use crate::diagnostic::Diagnostic;
use crate::keep;
use crate::map::{self, Recalled};
use crate::mode::{self, Preparation, WayOfWorking};
use crate::options::Options;
use crate::read::{Drawing, LAYOUTS, Layout, Warnings, word_for};
use crate::redraw::Redraw;
use crate::report::Report;
use crate::svg::{Document, Fonts, Source};

/// The new text, unless there is nothing to write, and the report.
type Outcome = Result<(Option<Source>, Report), Diagnostic>;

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
        let (began, source) = (Instant::now(), Source::decode(svg)?);
        let run = |drawing: &Drawing, warnings| run_on(drawing, options, solves, began, warnings);
        let (solved, report) = self.prepared(&source, options, &mode::PREPARATIONS, &run)?;
        let changed = solved.filter(|solved| solved.text() != source.text());
        Ok((changed.map(|changed| readable(changed.encode())).transpose()?, report))
    }

    /// Runs on the drawing as these steps leave it. It is read again after each that changes it.
    fn prepared(
        &self,
        source: &Source,
        options: &Options,
        steps: &[Preparation],
        run: &dyn Fn(&Drawing, Warnings) -> Outcome,
    ) -> Outcome {
        let (document, mut warnings) = (Document::parse(source)?, Warnings::default());
        let drawing = Drawing::read(&document, &self.fonts, &options.set, &mut warnings);
        for (number, step) in steps.iter().enumerate() {
            let mut of_step = Warnings::default();
            let edits = step(&drawing, options, &mut of_step);
            if !edits.is_empty() {
                let (solved, mut report) =
                    self.prepared(&source.edited(edits), options, &steps[number + 1..], run)?;
                report.warnings.splice(..0, of_step.into_vec());
                return Ok((solved, report));
            }
        }
        run(&drawing, warnings)
    }
}

/// The bytes, if the next run will be able to open them.
fn readable(bytes: Vec<u8>) -> Result<Vec<u8>, Diagnostic> {
    Document::parse(&Source::decode(&bytes).map_err(map::unwritable)?).map_err(map::unwritable)?;
    Ok(bytes)
}

fn run_on(
    drawing: &Drawing,
    options: &Options,
    solves: bool,
    began: Instant,
    mut warnings: Warnings,
) -> Outcome {
    match WayOfWorking::choose(drawing, &mut warnings)? {
        (WayOfWorking::Redraw(style, sketch), why) => {
            let report = Report::new(word_for(LAYOUTS, &Layout::Redraw(style)), why);
            Redraw { options, style, solves, began, report }.run(drawing, *sketch, warnings)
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
    let (source, Recalled { decisions, losses: mut warnings, .. }) = map::retire(drawing)?;
    report.decisions = decisions;
    let document = Document::parse(&source)?;
    let drawing = Drawing::read(&document, drawing.fonts, &options.set, &mut warnings);
    Ok(source.edited(keep::solve(&drawing, options, began, report, warnings)?))
}
