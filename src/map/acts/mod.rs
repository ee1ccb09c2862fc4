//! What the designer drew, deleted or moved in `Map`, written onto the sketch and the steering layers.
//!
//! `strays` tells dots, strokes and names apart. `twin` holds the network both as drawn and as sketched,
//! `growth` adds to it, and `routing` finds the matching places in the sketch. What cannot be understood
//! stays a stray.

mod additions;
mod deletions;
mod edges;
mod framing;
mod growth;
mod legs;
mod misplaced;
mod reshaping;
mod routing;
mod strays;
mod twin;

use super::carry::Carrier;
use super::record::Record;
use super::revision::Revision;
use crate::model::Plan;
use crate::read::Warnings;
use edges::Edges;
pub(crate) use framing::placed;
use twin::Twin;

impl<'a> Carrier<'_, 'a> {
    /// Takes what it understands out of the revision's strays. Moved badges become options to carry.
    pub(super) fn act(
        &mut self,
        revision: &mut Revision<'a>,
        record: &mut Record,
        plan: Option<&Plan>,
        warnings: &mut Warnings,
    ) {
        let is_quiet = revision.strays.objects.is_empty()
            && revision.reshaped.is_empty()
            && revision.badges.is_empty()
            && revision.deleted.is_empty()
            && !self.has_loose_parts();
        let plan = plan.filter(|_| !is_quiet && !record.stations.is_empty());
        let twin = plan.map(|plan| Twin::new(self.sketch, record, plan, self.seen.moved));
        self.delete(&revision.deleted, record, twin.as_ref(), warnings);
        let Some((plan, mut twin)) = plan.zip(twin) else {
            revision.strays.objects.extend(revision.reshaped.iter().map(|reshaped| reshaped.1));
            revision.strays.objects.extend(revision.badges.iter().map(|badge| badge.object));
            return;
        };
        self.point_out_misplaced(&twin, warnings);
        self.keep_badges(revision, plan);
        self.make_courses(revision, record, &twin);
        if !revision.strays.objects.is_empty() {
            twin.edges = Edges::new(self.drawing, &self.seen, plan).into();
            record.drawn = self.add_drawn(&mut revision.strays, &twin);
        }
    }
}
