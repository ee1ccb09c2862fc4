//! Redrawing: from a sketch to a finished map in the `Map` layer.

mod output;
mod relations;
mod shortfalls;
mod tangles;

use std::time::{Duration, Instant};

use crate::bundling::{Lanes, from_the_top};
use crate::diagnostic::Diagnostic;
use crate::draw;
use crate::map::{self, Recalled, Record, Stored};
use crate::model::{ByStation, LayoutStyle};
use crate::options::Options;
use crate::read::{self, Drawing, Index, Names, Room, Sketch, Warnings, Wishes};
use crate::report::Report;
use crate::solve;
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

impl Redraw<'_> {
    /// The new file, unless there is nothing to draw, and the report.
    pub(crate) fn run<'a>(
        mut self,
        drawing: &Drawing<'a>,
        sketch: Sketch<'a>,
        mut warnings: Warnings,
    ) -> Result<(Option<Source>, Report), Diagnostic> {
        read::check_shapes(drawing, read::page(drawing, &sketch))?;
        // What the designer did in Map is written onto their own objects first.
        let carried = || {
            let mut last = Recalled::read(drawing, &sketch)?;
            Ok::<_, Diagnostic>((last.carry_back(drawing, &sketch)?, last))
        };
        let (carried, names) = rayon::join(carried, || Names::set(drawing, &sketch));
        let (amended, mut last) = carried?;
        self.report.decisions = std::mem::take(&mut last.decisions);
        let losses = std::mem::take(&mut last.losses);
        let Some(source) = amended else {
            warnings.extend(losses);
            return self.finish(drawing, sketch, names, last, warnings);
        };

        // The amended drawing is then read like any other, so a decision has one meaning only.
        let mut warnings = losses;
        let document = Document::parse(&source).map_err(map::unwritable)?;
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
        mut last: Recalled,
        mut warnings: Warnings,
    ) -> Result<(Option<Source>, Report), Diagnostic> {
        let mut wishes = self.wishes(drawing, sketch, names, &last.record, &mut warnings);
        read::check_count(&wishes.steering.callouts.raw)?;
        let Self { options, mut report, .. } = self;
        report.layers = drawing.reported_layers();
        report.decisions.append(&mut wishes.steering.decisions);
        report.timings_ms.read = milliseconds(self.began.elapsed());
        if !options.fresh {
            warnings.extend(std::mem::take(&mut last.of_plan));
        }
        if !self.solves || wishes.sketch.stations.is_empty() {
            wishes.sketch.describe(
                &wishes.sketch.network.stations,
                &wishes.sketch.courses(),
                &mut report,
            );
            report.links = wishes.reported_links();
            report.type_size = Some(last.record.type_size).filter(|&size| size > 0.0);
            report.warnings = warnings.into_vec();
            return Ok((None, report));
        }

        if let Some(history) = options.history.as_ref().filter(|_| wishes.geography.is_over_a_map())
        {
            last.find_deleted_map(drawing, history);
        }
        let (hidden, is_lost) = (wishes.hide(), last.is_lost(drawing));
        let (previous, shelved) =
            last.into_previous(&wishes, !hidden.stations.is_empty(), options.fresh);
        tangles::check(&wishes.sketch, previous.as_ref().map(|previous| &previous.plan))?;

        let network = wishes.network();
        let solved = solve::make(&wishes.brief(&network), previous, &options.cancel);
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
        let (mut artwork, stored) = rayon::join(
            || draw::artwork(&wishes, &plan, index.as_ref(), &notes, drawing.document),
            || plan.pack(),
        );
        if is_lost {
            let content = map::symbols(None, artwork.symbols.clone())
                .into_iter()
                .chain(artwork.sublayers.clone());
            let gone = map::rescue_unlike(
                drawing,
                content.collect(),
                &mut wishes.steering.edits,
                &mut warnings,
            );
            artwork
                .symbols
                .retain(|symbol| gone.iter().all(|id| symbol.attribute("id") != Some(id)));
        }
        let (source, state) =
            output::write(drawing, &mut wishes, &hidden, (&plan, stored), shelved, artwork)?;
        report.state = Some(state);
        let places: ByStation<_> = plan.stations.iter().map(|station| station.at).collect();
        wishes.sketch.describe(&places, &plan.tracks, &mut report);
        let are_curved = wishes.rules.style == LayoutStyle::Curvilinear;
        let Lanes { courses, .. } = Lanes::of(&wishes.sketch.network, &plan, are_curved);
        for ((track, lines), course) in report.tracks.iter_mut().zip(&plan.orders).zip(&courses) {
            let lines =
                from_the_top(lines, course, plan.type_size).into_iter().filter(|_| lines.len() > 1);
            track.order = lines.map(|line| wishes.sketch.lines[line].name.clone()).collect();
        }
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
