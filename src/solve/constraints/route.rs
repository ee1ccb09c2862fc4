//! A journey runs straight and level across the frame. Its directions are among the aims that every
//! shape is drawn with.

use super::Constraint;
use crate::model::Shortfall;
use crate::solve::chart::Chart;
use crate::solve::context::Context;
use crate::solve::fit::{Fit, Goal};
use crate::solve::score::{Miss, Rank};

/// The share of the frame's width that its tracks would take if each were as short as it may be.
const ROUTE_SPAN: f64 = 0.66;

pub(super) struct Route;

impl Constraint for Route {
    fn rank(&self) -> Rank {
        Rank::Route
    }

    /// It spans the frame however few stops it has, unless the map is tied to the page.
    fn add_rows(&self, context: &Context, _: &Chart, goal: &mut Goal) {
        if goal.is_free && !goal.is_pinned {
            let tracks = context.brief.network.tracks_along(&context.brief.route);
            let share = ROUTE_SPAN * context.sheet.room.width() / tracks.len() as f64;
            goal.targets.shares = tracks.into_iter().map(|track| (track, share)).collect();
        }
    }

    fn miss(&self, fit: &Fit) -> Miss {
        Miss::new(!fit.chart().is_level(&fit.context.brief.route), 0.0)
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        vec![Shortfall::RouteNotLevel; self.miss(fit).count]
    }
}
