//! Redrawing: from a sketch to a finished map in the `Map` layer.

mod output;
mod shortfalls;
mod tangles;

use std::time::{Duration, Instant};

use kurbo::Affine;

use crate::diagnostic::Diagnostic;
use crate::draw;
use crate::map::{self, Record, Salvage, Stored};
use crate::model::{ByStation, LayoutStyle, Plan};
use crate::options::Options;
use crate::read::{self, Drawing, Index, Names, Room, Sketch, Warnings, Wishes};
use crate::report::Report;
use crate::solve::{self, Previous};
use crate::svg::{Document, Source};

/// One run over a drawing whose sketch has been read.
#[derive(Debug)]
pub(crate) struct Redraw<'o> {
    pub(crate) options: &'o Options,
    pub(crate) style: LayoutStyle,
    /// False for a check, which stops before solving.
    pub(crate) solves: bool,
    pub(crate) began: Instant,
    pub(crate) report: Report,
}

/// What `Map` remembers of the last run.
struct Last {
    record: Record,
    plan: Option<Plan>,
    /// Why there is no plan, if there should be.
    of_plan: Warnings,
}

impl Redraw<'_> {
    /// The new file, unless there is nothing to draw, and the report.
    pub(crate) fn run<'a>(
        mut self,
        drawing: &Drawing<'a>,
        sketch: Sketch<'a>,
        mut warnings: Warnings,
    ) -> Result<(Option<Source>, Report), Diagnostic> {
        // What the designer did in Map is written onto their own objects first.
        let mut losses = Warnings::default();
        let (is_drawn, mut of_plan) = (map::holds_network(drawing), Warnings::default());
        let salvaged = || {
            let mut record = Record::recall(drawing, is_drawn, &mut losses).unwrap_or_default();
            map::check_labels(drawing, &sketch, &record)?;
            let salvage = map::salvage(drawing, &sketch, &mut record, read::page(drawing, &sketch));
            Ok::<_, Diagnostic>((record, salvage))
        };
        let (salvaged, (names, plan)) = rayon::join(salvaged, || {
            rayon::join(
                || Names::set(drawing, &sketch),
                || Plan::recall(drawing, is_drawn, &mut of_plan),
            )
        });
        let (record, Salvage { edits, decisions, warnings: rescues }) = salvaged?;
        let last = Last { record, plan, of_plan };
        self.report.decisions = decisions;
        losses.extend(rescues);
        if edits.is_empty() {
            warnings.extend(losses);
            return self.finish(drawing, sketch, names, last, warnings);
        }

        // The amended drawing is then read like any other, so a decision has one meaning only.
        let (source, mut warnings) = (drawing.document.source().edited(edits), losses);
        let document = Document::parse(&source).map_err(output::unwritable)?;
        let drawing = Drawing::read(&document, drawing.fonts, &self.options.set, &mut warnings);
        let sketch = Sketch::read(&drawing, &mut warnings)?;
        let names = Names::set(&drawing, &sketch);
        self.finish(&drawing, sketch, names, last, warnings)
    }

    fn finish<'a>(
        self,
        drawing: &Drawing<'a>,
        sketch: Sketch<'a>,
        names: Names,
        Last { record, plan, of_plan }: Last,
        mut warnings: Warnings,
    ) -> Result<(Option<Source>, Report), Diagnostic> {
        let mut wishes = self.wishes(drawing, sketch, names, &record, &mut warnings);
        read::check_count(&wishes.steering.callouts.raw)?;
        let Self { options, mut report, .. } = self;
        report.layers = drawing.reported_layers();
        report.decisions.append(&mut wishes.steering.decisions);
        report.timings_ms.read = milliseconds(self.began.elapsed());
        if !options.fresh {
            warnings.extend(of_plan);
        }
        // What was drawn over the last map still refers to it.
        let last = plan.filter(|_| !options.fresh || wishes.geography.is_over_a_map());
        if !self.solves || wishes.sketch.stations.is_empty() {
            wishes.sketch.describe(
                &wishes.sketch.network.stations,
                &wishes.sketch.courses(),
                &mut report,
            );
            report.links = wishes.reported_links();
            report.type_size = Some(record.type_size).filter(|&size| size > 0.0);
            report.warnings = warnings.into_vec();
            return Ok((None, report));
        }

        let hidden = wishes.hide();
        tangles::check(&wishes.sketch, last.as_ref())?;

        let previous = last.map(|plan| Previous {
            plan,
            is_given_up: options.fresh,
            has_drawn: !record.drawn.is_empty(),
            station_was: record.identify(&wishes.sketch.stations),
            moved: drawing.map.map_or(Affine::IDENTITY, |map| map.transform() * record.motion),
            drawn: wishes
                .sketch
                .stations
                .iter()
                .map(|station| record.drawn.iter().find(|drawn| drawn.0 == station.key)?.1)
                .collect(),
        });
        let network = wishes.network();
        let solved = solve::make(&wishes.brief(&network), previous.as_ref(), &options.cancel);
        let (plan, timings) = solved.map_err(|_| Diagnostic::cancelled())?;

        let began = Instant::now();
        let index = Index::set(
            drawing,
            &wishes.sketch,
            &wishes.lettering,
            &wishes.room.indexes,
            plan.type_size.0,
        );
        let mut notes = shortfalls::explain(&wishes, &plan, &mut warnings);
        notes.extend(shortfalls::of_the_index(drawing, &wishes, index.as_ref(), &mut warnings));
        let (artwork, stored) = rayon::join(
            || draw::artwork(&wishes, &plan, index.as_ref(), &notes, drawing.document.digits()),
            || plan.to_tag(),
        );
        let source = output::write(drawing, &mut wishes, &hidden, (&plan, stored), artwork)?;
        let places: ByStation<_> = plan.stations.iter().map(|station| station.at).collect();
        wishes.sketch.describe(&places, &plan.tracks, &mut report);
        report.type_size = Some(plan.type_size.0);
        report.links = wishes.reported_links();
        report.geography = wishes.geography.reported(&plan);
        report.warnings = warnings.into_vec();
        report.timings_ms.layout = milliseconds(timings.layout);
        report.timings_ms.label = milliseconds(timings.label);
        report.timings_ms.write = milliseconds(began.elapsed());
        Ok((Some(source), report))
    }

    fn wishes<'a>(
        &self,
        drawing: &Drawing<'a>,
        sketch: Sketch<'a>,
        names: Names,
        record: &Record,
        warnings: &mut Warnings,
    ) -> Wishes<'a> {
        if let Some(folder) = &self.options.folder {
            read::check_links(drawing, folder, warnings);
        }
        let room = Room::read(drawing, &sketch, warnings);
        let seen = record.seen(drawing, &sketch, room.page);
        Wishes::read(drawing, sketch, names, room, &seen, self.style, warnings)
    }
}

fn milliseconds(time: Duration) -> f64 {
    (time.as_secs_f64() * 1e4).round() / 10.0
}
