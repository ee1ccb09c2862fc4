//! Every leg has one of the style's directions, or under `stretch` the one that it was sketched with.

use super::Constraint;
use crate::model::{LayoutStyle, Shortfall};
use crate::solve::fit::{Fit, stretch};
use crate::solve::score::{Miss, Rank};

pub(super) struct Style;

impl Constraint for Style {
    fn rank(&self) -> Rank {
        Rank::Style
    }

    fn miss(&self, fit: &Fit) -> Miss {
        Miss::new(!fit.context.brief.keeps_sketch() && !fit.chart().is_octilinear(), 0.0)
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        match fit.context.brief.rules.style {
            LayoutStyle::Curvilinear => Vec::new(),
            LayoutStyle::Stretch => {
                let is_unasked = !fit.context.brief.overrules_directions();
                vec![
                    Shortfall::DirectionsChanged;
                    usize::from(is_unasked && stretch::has_strayed(fit))
                ]
            }
            _ => vec![Shortfall::NotSchematic; self.miss(fit).count],
        }
    }
}
