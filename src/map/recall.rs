//! What `Map` remembers of the last run, brought up to today's drawing.

use std::fs;
use std::path::Path;

use kurbo::{Affine, Point};

use super::carry::Carrier;
use super::illustrator;
use super::layer::{self, holds_network};
use super::record::{Record, Shelved};
use super::refusal::{check_labels, reread};
use super::renames::Register;
use super::rescue;
use super::revision::Revision;
use super::store::Stored;
use crate::diagnostic::Diagnostic;
use crate::geometry::Similarity;
use crate::model::{Basis, ByStation, Plan, Previous, StationId};
use crate::read::{self, Drawing, Seen, Sketch, Warnings, Wishes};
use crate::report::ANSWER;
use crate::svg::{Document, Edits, Source, is_inherited};

/// A line's new name renames its emblem, and that renames an icon. The last round finds nothing.
const MOST_ROUNDS_OF_RENAMING: usize = 3;

#[derive(Debug)]
pub(crate) struct Recalled {
    pub(crate) record: Record,
    plan: Option<Plan>,
    /// The map that was there before `Map` was deleted.
    deleted: Option<Shelved>,
    /// How `Map` has been stretched since, which a plan cannot follow.
    stretch: Affine,
    register: Register,
    /// A sentence for each change that was carried back to the sketch.
    pub(crate) decisions: Vec<String>,
    /// What was lost or rescued, and why there is no plan if there should be.
    pub(crate) losses: Warnings,
    pub(crate) of_plan: Warnings,
}

impl Recalled {
    pub(crate) fn read(drawing: &Drawing, sketch: &Sketch) -> Result<Self, Diagnostic> {
        let (mut losses, mut of_plan) = (Warnings::default(), Warnings::default());
        let is_drawn = holds_network(drawing);
        let (record, plan) = rayon::join(
            || Record::recall(drawing, is_drawn, &mut losses),
            || Plan::recall(drawing, is_drawn, &mut of_plan),
        );
        let mut record = record.unwrap_or_default();
        check_labels(drawing, sketch, &record)?;
        follow_sketch(
            &mut record,
            sketch,
            Seen::sketch(sketch, read::page(drawing, sketch)).rounding,
        );
        let (register, decisions) = (Register::of(&record), Vec::new());
        Ok(Self {
            record,
            plan,
            deleted: None,
            stretch: Affine::IDENTITY,
            register,
            decisions,
            losses,
            of_plan,
        })
    }

    /// Where `Map` was deleted, what was drawn over it still refers to it. So it is taken from the history.
    pub(crate) fn find_deleted_map(&mut self, drawing: &Drawing, history: &Path) {
        let found = || {
            let source = Source::decode(&fs::read(history.join(ANSWER)).ok()?).ok()?;
            let (document, warnings) = (Document::parse(&source).ok()?, &mut Warnings::default());
            let last = Drawing::read(&document, drawing.fonts, &[], warnings);
            let stations = Record::recall(&last, false, warnings)?.station_bearers();
            Some(Shelved { stations, plan: Plan::recall(&last, false, warnings)? })
        };
        self.deleted = drawing.map.is_none().then(found).flatten();
    }

    /// Whether `Map` holds a network of which no record is left.
    pub(crate) fn is_lost(&self, drawing: &Drawing) -> bool {
        self.record.objects.is_empty() && holds_network(drawing)
    }

    /// The file with all that the designer did in `Map` written onto their own objects or rescued, and
    /// with each reference following what it means. `None` if there was nothing to write.
    pub(crate) fn carry_back(
        &mut self,
        drawing: &Drawing,
        sketch: &Sketch,
    ) -> Result<Option<Source>, Diagnostic> {
        let mut renames = self.register.follow(drawing, sketch, &self.record, &mut self.decisions);
        if drawing.document.is_illustrators() {
            illustrator::show_names(drawing, &mut renames);
        }
        if renames.is_empty() {
            return self.salvaged(drawing, sketch);
        }
        let source = self.settled(drawing.document.source().edited(renames), drawing)?;
        let salvaged = reread(&source, drawing, |drawing, sketch| self.salvaged(drawing, sketch))?;
        Ok(salvaged.or(Some(source)))
    }

    fn salvaged(
        &mut self,
        drawing: &Drawing,
        sketch: &Sketch,
    ) -> Result<Option<Source>, Diagnostic> {
        // Without a record, what differs is only known once the new map is drawn.
        let Some(map) = drawing.map.filter(|_| !self.is_lost(drawing)) else { return Ok(None) };
        let (record, warnings) = (&mut self.record, &mut self.losses);
        let mut revision = Revision::of(drawing, map, record);
        record.motion = revision.motion;
        let mut carrier = Carrier::new(drawing, sketch, record, read::page(drawing, sketch));
        let sweep = carrier.sweep(record);
        carrier.act(&mut revision, record, self.plan.as_ref(), warnings);
        if let Some(plan) = &mut self.plan {
            self.stretch = carrier.reframe(sweep, plan, record, warnings);
        }
        carrier.carry(&revision, record, self.plan.as_ref());
        let Carrier { mut edits, decisions, strays, .. } = carrier;
        self.decisions.extend(decisions);
        revision.strays.objects.extend(strays);
        // What came to an object from its layer has now been carried back or rescued with that object.
        for layer in layer::layers(map) {
            let passed_on = |name: &&String| is_inherited(name) && *name != "visibility";
            let properties = revision.properties.iter().filter(passed_on);
            properties.for_each(|property| edits.remove_property(layer, property));
        }
        let has_renamed = revision.has_renamed() || edits.changes_ids();
        rescue::rescue(map, revision.strays, &mut edits, warnings);
        if edits.is_empty() {
            return Ok(None);
        }
        let source = drawing.document.source().edited(edits);
        if has_renamed { self.settled(source, drawing).map(Some) } else { Ok(Some(source)) }
    }

    /// An edited file, with its references following the names that the edits have changed.
    fn settled(&mut self, mut source: Source, like: &Drawing) -> Result<Source, Diagnostic> {
        for _ in 0..MOST_ROUNDS_OF_RENAMING {
            let edits: Edits = reread(&source, like, |drawing, sketch| {
                Ok(self.register.follow(drawing, sketch, &self.record, &mut self.decisions))
            })?;
            if edits.is_empty() {
                break;
            }
            source = source.edited(edits);
        }
        Ok(source)
    }

    /// The map that the solver starts from, and the one to keep while `is_hiding` all but a journey.
    pub(crate) fn into_previous(
        self,
        wishes: &Wishes,
        is_hiding: bool,
        is_given_up: bool,
    ) -> (Option<Previous>, Option<Shelved>) {
        let Self { mut record, plan, deleted, stretch, .. } = self;
        let is_given_up = is_given_up || deleted.is_some();
        let shown = wishes.sketch.stations.iter().map(|station| station.bearer()).collect();
        let shown = read::Directory::<StationId>::new(read::Kind::Station, shown);
        let last = plan.map(|plan| Shelved { stations: record.station_bearers(), plan });
        let was_hidden = |was: StationId| record.stations[was].at.is_none();
        let has_returned =
            shown.identify(&record.station_bearers()).into_iter().flatten().any(was_hidden);
        let shelved = match record.shelved.take() {
            None if is_hiding && !record.stations.keys().any(was_hidden) => last.clone(),
            shelved => shelved,
        };
        // Shapes that were drawn over the journey alone refer to that.
        let has_shapes = |map: &Shelved| {
            map.plan.memory.asked.features.iter().any(|shape| shape.basis != Basis::Sketch)
        };
        let serves =
            |whole: &&Shelved| has_returned && (has_shapes(whole) || !last.iter().any(has_shapes));
        let start = shelved.as_ref().filter(serves).cloned().or(last).or(deleted);
        let drawn = |sketched: &Point| {
            let is_it =
                |dot: &&[Point; 2]| dot[0].distance(*sketched) < 1e-4 * wishes.room.page.width();
            record.drawn.iter().find(is_it).map(|dot| dot[1])
        };
        // What was drawn over the last map still refers to it.
        let start = start.filter(|_| !is_given_up || wishes.geography.is_over_a_map());
        let previous = start.map(|Shelved { stations, plan }| Previous {
            plan,
            is_given_up,
            stays: !record.drawn.is_empty() || record.dormant != wishes.sketch.dormant.stations(),
            station_was: ByStation::from(shown.identify(&stations)),
            stretch,
            drawn: wishes.sketch.network.stations.iter().map(drawn).collect(),
        });
        (previous, shelved.filter(|_| is_hiding))
    }
}

/// Notes how most of the sketch has moved, as when the page gets other units, and moves what the record
/// knows it by.
fn follow_sketch(record: &mut Record, sketch: &Sketch, rounding: f64) {
    let places = record.identify(sketch).into_iter().zip(&sketch.network.stations);
    let pairs: Vec<(Point, Point)> =
        places.filter_map(|(was, &at)| Some((record.stations[was?].bearer.sketched, at))).collect();
    let moves =
        |motion: &Affine| pairs.iter().any(|&(was, _)| (*motion * was).distance(was) > rounding);
    let Some(motion) = Similarity::shared(&pairs, rounding).filter(moves) else { return };
    record.sketch_motion = motion;
    let stations = record.stations.iter_mut().map(|known| &mut known.bearer);
    let shelved = record.shelved.iter_mut().flat_map(|shelved| &mut shelved.stations);
    for bearer in stations.chain(shelved).chain(&mut record.lines).chain(&mut record.icons) {
        bearer.sketched = motion * bearer.sketched;
    }
}
