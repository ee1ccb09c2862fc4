//! Has the map make room for the edges that cut its names or graze its symbols.
//!
//! It is the usual fit with the edges fixed on the page, every length wanted as it is, and every station
//! drawn to where it stands.

use kurbo::{Point, Rect};

use super::atlas::Atlas;
use crate::geometry::{Nearby, Octagon, bounds};
use crate::model::{Page, StationId};
use crate::solve::context::Cancelled;
use crate::solve::fit::{Fit, Goal, Softening, passages};
use crate::solve::label::{Candidate, Request};
use crate::solve::lengths::{Anchor, Body, BodyKind, Lengths};
use crate::solve::pin::{Hold, UNDER_MARKER};
use crate::solve::problem::Problem;
use crate::solve::weights::distances::NEIGHBOURHOOD;
use crate::solve::weights::edit::{SUPPLE, TYPE_WEIGHT, YIELDING};

/// If `trouble` is given, only what is near it moves. Pinned stations stay, and those that are `held`.
pub(super) fn roomier<'a>(
    problem: &Problem,
    fit: &Fit<'a>,
    atlas: &Atlas,
    trouble: Option<&[Rect]>,
    held: &[StationId],
) -> Result<Fit<'a>, Cancelled> {
    let (context, chart, scale, lattice) = (fit.context, fit.chart(), fit.scale(), atlas.lattice);
    let (sheet, pins) = (&context.sheet, &problem.start.pins);
    let trouble = trouble.map(|trouble| Nearby::new(trouble.iter().copied()));
    let is_near = |&at: &Point| {
        let at = bounds([lattice.measure(sheet.to_page(at, scale).0)]);
        trouble.as_ref().is_none_or(|trouble| trouble.meets(at, NEIGHBOURHOOD))
    };
    let mut is_free: Vec<bool> = chart.at.iter().map(is_near).collect();
    let request = |(&request, chosen): (&Request, &Candidate)| {
        let is_locked =
            pins.iter().any(|pin| pin.station == request.station && pin.hold == Hold::Exact);
        let is_settled = is_locked || !is_free[request.station.node()];
        Request { last_pose: Some((chosen.pose, SUPPLE.inertia)), is_settled, ..request }
    };
    let requests = fit.labels.chosen().map(request).collect();
    let pinned = pins.iter().map(|pin| &pin.station);
    held.iter().chain(pinned).for_each(|station| is_free[station.node()] = false);

    let mut goal = Goal { requests, ..fit.goal.clone() };
    goal.keep_lengths(chart, chart.track_lengths(), |_| true);
    let passages = passages(context, chart).into_iter();
    goal.passages.extend(passages.filter(|strut| strut.ends.iter().any(|&end| is_free[end])));
    let force = if trouble.is_some() { YIELDING.force } else { SUPPLE.force };
    let anchor = |vertex: usize| {
        Anchor::new(vertex, chart.at[vertex].to_vec2() / scale, force, 0.5 * UNDER_MARKER.0)
    };
    goal.targets.anchors = (0..context.stations()).map(anchor).collect();
    goal.targets.least_scale = scale;
    goal.targets.scale = Some((scale, TYPE_WEIGHT * context.stations() as f64));
    let factor = (lattice.em.0 / sheet.unit.0) as f32;
    let origin = Octagon::point(sheet.to_share(Page(lattice.origin)));
    let edges = atlas.room().into_iter();
    goal.fixtures.extend(edges.map(|edge| Body::on_page(BodyKind::Edge, edge * factor + origin)));

    let mut lengths = Lengths::new(chart.clone(), scale);
    lengths.hold((0..is_free.len()).filter(|&vertex| !is_free[vertex]));
    let mut roomier = Fit::new(context, lengths, goal);
    roomier.labels.follow(&fit.labels);
    Ok(roomier.settled(Softening::BRISK)?.with_fixtures(fit.goal.fixtures.clone()))
}
