//! Lines run in the order that the designer asks for. Any map can have that, but may pay for it with lines
//! that cross where they part.

use super::Constraint;
use super::relation::{Laying, Rule, shared};
use super::section::Lie;
use crate::bundling::{Lanes, Orders, arrange, from_the_top};
use crate::model::{
    Brief, LayoutStyle, LineId, Page, Plan, Relation, RelationKind, Rival, StationId, TrackId,
};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::fit::print::trace;
use crate::solve::past::Start;
use crate::solve::score::{Miss, Rank};

pub(super) struct Order;

impl Rule for Order {
    fn error(&self, _: &Lie) -> f64 {
        0.0
    }

    fn lay(&mut self, _: &Laying, _: &mut Start) -> Option<Rival> {
        None
    }
}

/// Whether they want two lines of a track that they share the other way round.
pub(super) fn disagree(
    context: &Context,
    [own, other]: [&Relation; 2],
    lines: [&[LineId]; 2],
) -> bool {
    let network = context.brief.network;
    network.tracks_along(&shared(&own.stations, other)).into_iter().any(|track| {
        let is_everywhere = |line: &&LineId| {
            network.tracks[track].lines.contains(line) && lines.iter().all(|own| own.contains(line))
        };
        lines[0].iter().filter(is_everywhere).ne(lines[1].iter().filter(is_everywhere))
    })
}

/// What is asked of each track, from left to right as it runs, and from the topmost relation down.
fn asked(brief: &Brief, lanes: &Lanes, em: Page) -> Vec<(TrackId, Vec<LineId>)> {
    let mut asked: Vec<(TrackId, Vec<LineId>)> = Vec::new();
    for relation in brief.relations.iter().rev() {
        if let RelationKind::Order(lines) = &relation.kind {
            let tracks = brief.network.tracks_along(&relation.stations).into_iter();
            let ridden = tracks.filter(|&track| !brief.network.tracks[track].is_walk());
            asked.extend(
                ridden.map(|track| (track, from_the_top(lines, &lanes.courses[track], em))),
            );
        }
    }
    asked
}

/// The order of the lines on each of a plan's tracks.
pub(crate) fn line_orders(brief: &Brief, plan: &Plan) -> Orders {
    let network = brief.network.without_walks();
    let lanes = Lanes::of(&network, plan, brief.rules.style == LayoutStyle::Curvilinear);
    arrange(&network, &lanes.joins, &asked(brief, &lanes, plan.type_size))
}

/// Prices the crossings that the orders force on a map, so that of two shapes the one that suits them wins.
pub(super) struct Crossings;

impl Constraint for Crossings {
    fn rank(&self) -> Rank {
        Rank::Handle
    }

    fn miss(&self, fit: &Fit) -> Miss {
        let brief = fit.context.brief;
        if !brief.relations.iter().any(|own| matches!(own.kind, RelationKind::Order(_))) {
            return Miss::default();
        }
        let (network, trace) = (brief.network.without_walks(), trace(fit));
        let pitch = fit.context.pen(fit.scale()).line_pitch.on_page(trace.type_size);
        let radius = |station: StationId| Page(fit.scene.sites[station].radius * trace.type_size.0);
        let lanes = Lanes::new(&network, &trace, pitch, radius, false);
        let [forced, free] = [&asked(brief, &lanes, trace.type_size)[..], &[]]
            .map(|own| arrange(&network, &lanes.joins, own).swaps);
        Miss::new(false, forced.saturating_sub(free) as f64)
    }
}
