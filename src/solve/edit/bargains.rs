//! What is tried when no shape of an edit keeps both the type and the stations round it.

use super::Edit;
use super::tries::{TYPE_WEIGHT, Tried};
use crate::model::Side;
use crate::solve::context::Cancelled;
use crate::solve::fit::Fit;
use crate::solve::label::LabelKey;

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
        let mut fits = Vec::new();
        for (_, (shape, fit)) in &tried {
            fits.extend(
                OTHER_WEIGHTS.map(|weight| (self.goal(shape, None, weight), shape.clone())),
            );
            if self.has_lost_type(fit) {
                let mut goal = self.goal(shape, None, TYPE_WEIGHT);
                self.pins
                    .iter()
                    .for_each(|pin| pin.loosen(self.context, &mut goal.targets.anchors));
                fits.push((goal, shape.clone()));
            }
        }
        self.unwedged(self.joined(tried, fits, None)?)
    }

    /// A label sees only its own overlap, which a fit ends by shrinking all the type. So those that
    /// cost the type are made to try another side.
    fn unwedged(&self, mut tried: Vec<Tried<'a>>) -> Result<Vec<Tried<'a>>, Cancelled> {
        let mut seen: Vec<(LabelKey, Side)> = Vec::new();
        for _ in 0..UNWEDGINGS {
            let best = tried.first().map(|(_, map)| map);
            let Some((shape, best)) = best.filter(|(_, fit)| self.has_lost_type(fit)) else {
                break;
            };
            let mut wedged = best.wedged(self.wanted_scale);
            wedged.retain(|label| !seen.contains(label));
            wedged.truncate(WEDGES);
            seen.extend(&wedged);
            let shunning = |(key, side): (LabelKey, Side)| {
                let mut goal = best.goal.clone();
                for request in &mut goal.requests {
                    request.is_settled = false;
                    if request.key() == key {
                        request.shunned = Some(side);
                    }
                }
                (goal, shape.clone())
            };
            let fits = wedged.into_iter().map(shunning).collect();
            tried = self.joined(tried, fits, None)?;
        }
        Ok(tried)
    }

    fn has_lost_type(&self, fit: &Fit) -> bool {
        fit.scale() > NOTICED * self.wanted_scale
    }
}
