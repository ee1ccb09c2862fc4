//! What lies on what in a fitted map.

use kurbo::Rect;

use super::{Fit, OVERLAP};
use crate::geometry::near_pairs_with;
use crate::model::StationId;
use crate::solve::label::Chooser;
use crate::solve::lengths::{Body, FORGIVEN, PlacedBody};
use crate::solve::sheet::Sheet;

impl Fit<'_> {
    /// For each label, whether it overlaps something.
    pub(crate) fn overlapping(&self) -> Vec<bool> {
        self.intrusions().into_iter().map(|depth| depth > OVERLAP).collect()
    }

    pub(super) fn intrusions(&self) -> Vec<f32> {
        Chooser::new(&self.labels, &self.fixed, &self.lengths, None).intrusions()
    }

    /// Whether the network lies in what the designer keeps free.
    pub(crate) fn trespasses(&self) -> bool {
        let place = |body| Body::placed(body, &self.chart().at, self.scale());
        let mut kept_out = self.context.sheet.kept_out().iter().map(place);
        kept_out
            .any(|kept| self.scene.bodies.iter().any(|own| place(own).intrusion(&kept) > OVERLAP))
    }

    /// How often the network touches itself or a wall. It can only where the map may not be enlarged, or a
    /// relation draws two lines together.
    pub(super) fn collisions(&self) -> usize {
        if self.goal.targets.most_scale.is_none() && self.context.brief.relations.is_empty() {
            return 0;
        }
        let bodies = self.scene.bodies.iter().chain(&self.context.sheet.bodies);
        let placed: Vec<PlacedBody> =
            bodies.map(|body| body.placed(&self.chart().at, self.scale())).collect();
        let boxes: Vec<Rect> = placed.iter().map(|own| own.outline.bounds()).collect();
        let mut count = 0;
        near_pairs_with(
            &boxes,
            |body| placed[body].body.kind.is_network(),
            FORGIVEN.into(),
            |a, b| {
                let gap = placed[a]
                    .separation(&placed[b])
                    .map_or(0.0, |own| own.spare + own.clearance as f32);
                count += usize::from(gap < FORGIVEN && placed[a].intrusion(&placed[b]) > OVERLAP);
            },
        );
        count
    }

    /// The stations whose names the designer has put on something.
    pub(crate) fn covering_put_names(&self) -> Vec<StationId> {
        let within_frame = &self.fixed[..self.fixed.len() - Sheet::WALLS];
        let all = self.labels.gaps_of_put_names(within_frame, &self.chart().at, self.scale(), true);
        all.into_iter()
            .filter(|(_, gaps)| gaps[0] < -FORGIVEN)
            .map(|(station, _)| station)
            .collect()
    }
}
