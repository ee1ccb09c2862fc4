//! Has the map make room for the edges that cut its names or graze its symbols.
//!
//! It is the usual fit with the edges fixed on the page, every length wanted as it is, and every station
//! drawn to where it stands.

use kurbo::{Point, Rect};

use super::ground::Ground;
use crate::geometry::{Nearby, Octagon, bounds};
use crate::model::{Page, StationId};
use crate::solve::context::Cancelled;
use crate::solve::fit::{Fit, Goal, Stiffening, passages};
use crate::solve::label::Request;
use crate::solve::lengths::{Anchor, Body, BodyKind, Lengths, Span, Tie};

/// Stations and labels within this many em of the trouble may move.
const REACH: f64 = 5.0;
/// What holds a station on a new map and after an edit, and a label on its side.
const FORCES: [f64; 2] = [0.2, 6.0];
const INERTIA: f32 = 1.0;
/// The weight of a relative change in type size, for each station.
const TYPE_WEIGHT: f64 = 3000.0;
/// Room that would make the type so many times smaller is not made, on a new map and after an edit.
const DEAREST: [f64; 2] = [1.08, 1.02];
const STIFFENING: Stiffening = Stiffening { rounds: 3, softest: 300.0, noise: 0.0 };

/// `edges` and `trouble` are in the lattice's measure. If `trouble` is given, only what is near it moves. The stations that are `held` stay, and the names of those
/// that are `locked`. `None` if that does more harm than good.
pub(super) fn roomier<'a>(
    fit: &mut Fit<'a>,
    ground: &Ground,
    edges: &[Octagon],
    trouble: Option<&[Rect]>,
    held: &[StationId],
    locked: &[StationId],
) -> Result<Option<Fit<'a>>, Cancelled> {
    let overlaps = fit.score().breaches.overlaps;
    let (context, chart, scale, lattice) = (fit.context, fit.chart(), fit.scale(), ground.lattice);
    let (sheet, trouble) =
        (&context.sheet, trouble.map(|trouble| Nearby::new(trouble.iter().copied())));
    let is_near = |at: Point| {
        trouble.as_ref().is_none_or(|trouble| {
            trouble
                .visit(bounds([lattice.measure(sheet.to_page(at, scale).0)]), REACH)
                .next()
                .is_some()
        })
    };
    let mut is_free: Vec<bool> = chart.at.iter().map(|&at| is_near(at)).collect();

    let mut goal = Goal { pressure: 0.0, is_free: false, ..fit.goal.clone() };
    goal.requests.clear();
    goal.targets.shares.clear();
    for (&request, candidate) in fit.labels.chosen() {
        let is_settled = !is_free[request.station.node()] || locked.contains(&request.station);
        goal.requests.push(Request {
            last_pose: Some((candidate.pose, INERTIA)),
            is_settled,
            ..request
        });
    }
    held.iter().for_each(|station| is_free[station.node()] = false);
    for (span, length) in goal.targets.spans.iter_mut().zip(chart.track_lengths()) {
        *span = Span { wanted: length, least: span.least.min(length), ..*span };
    }
    goal.targets.evens.iter_mut().for_each(|even| even.weight *= even.ratio.max(1.0).powi(2));
    goal.match_evens_to_spans();
    goal.share_legs(chart, 0.3, |_| true);
    goal.ease_struts(chart);
    goal.passages.extend(
        passages(context, chart)
            .into_iter()
            .filter(|strut| strut.ends.iter().any(|&end| is_free[end])),
    );
    goal.targets.anchors = (0..context.stations())
        .map(|vertex| {
            Anchor::new(
                vertex,
                chart.at[vertex].to_vec2() / scale,
                FORCES[usize::from(trouble.is_some())],
                0.25,
            )
        })
        .collect();
    (goal.targets.least_scale, goal.targets.scale) =
        (scale, Some((scale, TYPE_WEIGHT * context.stations() as f64)));
    let (factor, origin) = (
        (lattice.em.0 / sheet.unit.0) as f32,
        Octagon::point(sheet.to_share(Page(lattice.origin))),
    );
    goal.fixtures.extend(edges.iter().map(|&edge| Body {
        scaled: edge * factor + origin,
        ..Body::new(BodyKind::Edge, Tie::Page, Octagon::default())
    }));

    let mut lengths = Lengths::new(chart.clone(), scale);
    lengths.hold((0..is_free.len()).filter(|&vertex| !is_free[vertex]));
    let mut roomier = Fit::new(context, lengths, goal);
    roomier.labels.follow(&fit.labels);
    let mut roomier = roomier.settled(STIFFENING)?.with_fixtures(fit.goal.fixtures.clone());

    let is_cheap = roomier.scale() < DEAREST[usize::from(trouble.is_some())] * scale;
    Ok((is_cheap && roomier.score().breaches.overlaps <= overlaps).then_some(roomier))
}
