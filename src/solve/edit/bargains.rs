//! What is tried when no shape of an edit keeps both the type and the stations round it.

use super::Edit;
use super::pins::Grip;
use super::tries::{TYPE_WEIGHT, Tried};
use crate::model::Side;
use crate::solve::chart::Chart;
use crate::solve::context::Cancelled;
use crate::solve::fit::{Fit, Goal};
use crate::solve::label::LabelKey;
use crate::solve::score;

/// Weights of the type that move more stations for it, and fewer.
const OTHER_WEIGHTS: [f64; 2] = [20_000.0, 600.0];
/// Handles and labels give way for type that is smaller by more than this factor.
const NOTICED: f64 = 1.01;
/// So many times, so many labels are made to try another side.
const UNWEDGINGS: usize = 2;
const WEDGES: usize = 2;

impl<'a> Edit<'a, '_> {
    /// The best maps among those `tried`, and other fits of their shapes.
    pub(super) fn bargained(&self, tried: Vec<Tried<'a>>) -> Result<Vec<Tried<'a>>, Cancelled> {
        let reweighed = |(_, (shape, _)): &Tried| {
            OTHER_WEIGHTS.map(|weight| (self.goal(shape, None, weight, Grip::Firm), shape.clone()))
        };
        let fits = tried.iter().flat_map(reweighed).collect();
        self.unwedged(self.with_loose_handles(self.joined(tried, fits, None)?)?)
    }

    fn with_loose_handles(&self, tried: Vec<Tried<'a>>) -> Result<Vec<Tried<'a>>, Cancelled> {
        if !self.pins.iter().any(|pin| pin.is_plain_handle(self.context)) {
            return Ok(tried);
        }
        let loosened = |(shape, _): &(Chart, Fit)| {
            (self.goal(shape, None, TYPE_WEIGHT, Grip::Loose), shape.clone())
        };
        let cramped =
            tried.iter().map(|(_, map)| map).filter(|(_, fit)| self.has_lost(NOTICED, fit));
        let fits = cramped.map(loosened).collect();
        self.conceded(tried, fits)
    }

    /// A label sees only its own overlap, which a fit ends by shrinking all the type. So those that
    /// cost the type are made to try another side.
    fn unwedged(&self, mut tried: Vec<Tried<'a>>) -> Result<Vec<Tried<'a>>, Cancelled> {
        let mut seen: Vec<(LabelKey, Side)> = Vec::new();
        for _ in 0..UNWEDGINGS {
            let best = tried.first().map(|(_, map)| map);
            let Some((shape, best)) = best.filter(|(_, fit)| self.has_lost(NOTICED, fit)) else {
                break;
            };
            let mut wedged = best.wedged(self.wanted_scale);
            wedged.retain(|label| !seen.contains(label));
            wedged.truncate(WEDGES);
            seen.extend(&wedged);
            let shunning = |(key, side): (LabelKey, Side)| {
                let mut goal = best.goal.unsettled();
                let own = goal.requests.iter_mut().filter(|request| request.key() == key);
                own.for_each(|request| request.shunned = Some(side));
                (goal, shape.clone())
            };
            let fits = wedged.into_iter().map(shunning).collect();
            tried = self.conceded(tried, fits)?;
        }
        Ok(tried)
    }

    /// Ranks those of the `fits` among the maps `tried` that win type by what they give up.
    fn conceded(
        &self,
        mut tried: Vec<Tried<'a>>,
        fits: Vec<(Goal, Chart)>,
    ) -> Result<Vec<Tried<'a>>, Cancelled> {
        let scale = tried.first().map_or(0.0, |(_, (_, best))| best.scale());
        let maps = self.joined(Vec::new(), fits, None)?.into_iter();
        tried.extend(maps.filter(|(_, (_, fit))| NOTICED * fit.scale() < scale));
        Ok(score::ranked(tried))
    }
}
