//! A plan, and the brief that it answers. The same brief is never solved twice, which is why
//! solving a solved file changes nothing.

use std::fmt::Write;
use std::hash::Hasher;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::map::Stored;
use crate::model::{self, Brief, ByStation, Page, Plan, Previous, StationId};
use crate::solve::{self, StageTimes};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Solution {
    fingerprint: u64,
    pub(super) plan: Plan,
}

impl Stored for Solution {
    const ID: &'static str = "metroink-plan";
    const FORMAT: u32 = 1;
}

impl Solution {
    /// `station_was` says which of the last solution's stations each of today's is.
    pub(super) fn of(
        mut brief: Brief,
        last: Option<Self>,
        mut station_was: ByStation<Option<StationId>>,
    ) -> Result<(Self, StageTimes), Diagnostic> {
        let fingerprint = fingerprint(&mut brief);
        let last = match last {
            Some(last) if last.fingerprint == fingerprint && last.fits(&brief) => {
                return Ok((last, StageTimes::default()));
            }
            last => last,
        };
        let previous = last.as_ref().map(|Self { plan, .. }| {
            station_was
                .iter_mut()
                .for_each(|was| *was = was.filter(|&was| plan.stations.get(was).is_some()));
            Previous { plan, station_was }
        });
        let (plan, timings) =
            solve::make(&Brief { previous, ..brief }).map_err(|_| Diagnostic::cancelled())?;
        Ok((Self { fingerprint, plan }, timings))
    }

    /// Whether it can be drawn for this brief. It came from the file, so it may be anything.
    fn fits(&self, brief: &Brief) -> bool {
        let plan = &self.plan;
        let has_its_badges = |(placed, wish): (&model::PlacedStation, &model::StationWish)| {
            placed
                .badges
                .iter()
                .all(|(line, _)| wish.badges.iter().any(|(wanted, _)| wanted == line))
        };
        plan.stations.len() == brief.stations.len()
            && plan.tracks.len() == brief.network.tracks.len()
            && plan.callouts.len() == brief.callouts.len()
            && plan.stations.iter().zip(&brief.stations).all(has_its_badges)
            && plan.type_size > Page(0.0)
            && plan.pen.line_width > Page(0.0)
    }
}

/// A hash of all that a brief holds, by way of its `Debug` form so that no field can be forgotten.
fn fingerprint(brief: &mut Brief) -> u64 {
    let mut digest = Digest(rustc_hash::FxHasher::default());
    // Printing the glyphs' outlines would take longer than all the rest of a run.
    let settings: Vec<_> =
        brief.stations.iter_mut().map(|wish| std::mem::take(&mut wish.settings)).collect();
    let _ = write!(digest, "{brief:?}");
    for (wish, settings) in brief.stations.iter_mut().zip(settings) {
        digest.0.write_u64(settings.len() as u64);
        for row in settings.iter().flat_map(|setting| &setting.rows) {
            let ink = row.ink.iter().flat_map(|point| [point.x, point.y]);
            [row.width, row.baseline]
                .into_iter()
                .chain(ink)
                .for_each(|number| digest.0.write_u64(number.to_bits()));
        }
        wish.settings = settings;
    }
    digest.0.finish()
}

struct Digest(rustc_hash::FxHasher);

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.write(text.as_bytes());
        Ok(())
    }
}
