//! Magnifies the stations under lenses and scaled regions, at the cost of the rest of the map.
//!
//! As in "Focus+Context Metro Map Layout and Annotation", tracks in focus are lengthened and the
//! Urquhart graph's edges hold the focus open. Directions stay exact, since only lengths change.

use std::collections::BTreeSet;
use std::sync::Arc;

use kurbo::Point;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::Constraint;
use super::region::AS_ASKED;
use crate::geometry::median;
use crate::model::{Arrangement, Steer};
use crate::solve::chart::Chart;
use crate::solve::context::{Cancelled, Context};
use crate::solve::fit::{Fit, Goal, Proposal, Softening, Unmagnified};
use crate::solve::lengths::{Span, Strut};
use crate::solve::past::{Change, LEAST_ZOOM, Start, Wish};
use crate::solve::score::{Miss, Rank};
use crate::solve::weights::fit::{ACROSS_FOCUS, IN_FOCUS, SCALED_TRACK};
use crate::solve::weights::score::DISTORTION;

/// A track that is long already has room, so only this many em of it are magnified in full.
const ROOMY: f64 = 8.0;
/// A track over the rim grows by this power of the magnification at its inner end.
const RIM: f64 = 0.3;

pub(super) struct Focus {
    has_changed: bool,
    /// Whether the last map is magnified just as the designer saw it.
    is_as_seen: bool,
}

/// One for each station under a lens.
pub(crate) fn focus_wishes(context: &Context) -> Vec<Wish> {
    let in_focus = context.brief.lenses.iter().flat_map(|lens| &lens.stations);
    in_focus.map(|&(station, _)| (station, Steer::Focus)).collect()
}

/// Whether the start is the map without any magnification, and is now to get some.
pub(crate) fn can_magnify_as_seen(context: &Context, start: &Start) -> bool {
    let is_scaled = context.brief.regions.iter().any(|region| region.scale != 1.0);
    let has_lens = !context.brief.lenses.is_empty();
    start.change == Change::Refocus && !start.is_focused && !is_scaled && has_lens
}

/// Whether a map that is fitted as a whole has yet to be magnified.
fn is_plain(fit: &Fit) -> bool {
    let is_wanted = fit.context.zoom.iter().any(|&zoom| zoom != 1.0);
    is_wanted && fit.goal.is_free && fit.goal.unmagnified.is_none()
}

impl Focus {
    pub(super) fn new(start: &Start) -> Self {
        Self { has_changed: start.change == Change::Refocus, is_as_seen: false }
    }
}

impl Constraint for Focus {
    fn rank(&self) -> Rank {
        Rank::Focus
    }

    /// A focus that has changed is taken back whole, and made again.
    fn wishes(&self, context: &Context) -> Vec<Wish> {
        if self.has_changed { Vec::new() } else { focus_wishes(context) }
    }

    fn lay(&mut self, context: &Context, start: &mut Start) {
        self.is_as_seen = can_magnify_as_seen(context, start);
        if self.is_as_seen {
            start.reversals.new.extend(focus_wishes(context));
        }
    }

    fn add_rows(&self, context: &Context, chart: &Chart, goal: &mut Goal) {
        if self.is_as_seen && goal.is_free && goal.unmagnified.is_none() {
            let (chart, plain) = (chart.clone(), goal.clone());
            let plain = Unmagnified { chart, goal: plain, spread: 1.0, arrangement: None };
            *goal = magnified(context, &Arc::new(plain), 1.0);
        }
    }

    fn miss(&self, fit: &Fit) -> Miss {
        let excess = shrinking(fit).map_or(0.0, |[assumed, found]| (assumed / found).ln());
        Miss::new(is_plain(fit), DISTORTION * (excess / AS_ASKED.spread).powi(2))
    }

    /// The context shrinks to make room, which makes the focus look larger than was asked. A smaller
    /// focus gives it some room back, so the truth lies between what was assumed and what was found.
    fn remedies(&self, fit: &Fit) -> Result<Vec<Proposal>, Cancelled> {
        Ok(match fit.goal.unmagnified.as_ref().zip(shrinking(fit)) {
            Some(((plain, _), [assumed, found]))
                if (assumed / found).ln().abs() > 2.0 * LEAST_ZOOM =>
            {
                let refit = |guess: f64| {
                    Proposal::refit(magnified(fit.context, plain, guess), Softening::AGAIN)
                };
                vec![refit(found), refit(found.midpoint(assumed))]
            }
            None if is_plain(fit) => {
                let plain = Unmagnified {
                    chart: fit.chart().clone(),
                    goal: fit.goal.clone(),
                    spread: fit.spread(),
                    arrangement: Some(Arrangement::of(fit)),
                };
                vec![Proposal::refit(
                    magnified(fit.context, &Arc::new(plain), 1.0),
                    Softening::FRESH,
                )]
            }
            _ => Vec::new(),
        })
    }
}

/// The share of its length in em that a usual track of the context was assumed to keep, and has kept.
fn shrinking(fit: &Fit) -> Option<[f64; 2]> {
    let (zoom, (plain, assumed)) = (&fit.context.zoom, fit.goal.unmagnified.as_ref()?);
    let lengths = fit.chart().track_lengths().into_iter().zip(plain.chart.track_lengths());
    let outside = lengths
        .zip(&fit.context.brief.network.tracks)
        .filter(|(_, track)| zoom[track.from] == 1.0 && zoom[track.to] == 1.0);
    Some([*assumed, median(outside.map(|((now, was), _)| now / was))?])
}

fn grown(length: f64, zoom: f64) -> f64 {
    length + (zoom - 1.0) * length.min(ROOMY.midpoint(length))
}

/// Magnifies `plain` against a context whose tracks keep the share `shrinking` of their length in em.
fn magnified(context: &Context, plain: &Arc<Unmagnified>, shrinking: f64) -> Goal {
    let (zoom, unmagnified) = (&context.zoom, Some((plain.clone(), shrinking)));
    let mut goal = Goal { requests: context.requests(true), unmagnified, ..plain.goal.clone() };
    // What a lock has settled stays so.
    for (request, plain) in goal.requests.iter_mut().zip(&plain.goal.requests) {
        request.last_pose = plain.last_pose;
    }
    let tracks = context.brief.network.tracks.iter().zip(plain.chart.track_lengths());
    for ((id, span), (track, length)) in goal.targets.spans.iter_mut_enumerated().zip(tracks) {
        let (a, b, length) = (zoom[track.from], zoom[track.to], shrinking * length);
        let firm = |length: f64| Span {
            wanted: length / plain.spread,
            weight: IN_FOCUS.weight,
            least: (IN_FOCUS.kept * length).max(span.least),
        };
        *span = match (a.min(b), a.max(b)) {
            _ if context.brief.is_linked(id) => *span,
            (least, most) if least > 1.0 => firm(grown(length, most)),
            // A track over the rim is the first that the focus would squeeze.
            (1.0, most) if most > 1.0 => firm(grown(length, most.powf(RIM))),
            (least, most) if least * most < 1.0 => {
                let mean = (least * most).sqrt();
                let wanted = mean * length / plain.spread;
                Span { wanted, weight: SCALED_TRACK.weight, least: mean * span.least }
            }
            _ => *span,
        };
    }
    goal.match_evens_to_spans();
    let at = &plain.chart.at[..context.stations()];
    for ends in urquhart_edges(at) {
        let [a, b] = ends.map(|station| zoom.raw[station]);
        if a.min(b) > 1.0 {
            let wanted = grown(shrinking * at[ends[0]].distance(at[ends[1]]), (a * b).sqrt());
            let (least, weight) = (ACROSS_FOCUS.kept * wanted, ACROSS_FOCUS.weight);
            goal.targets.struts.push(Strut { ends, along: None, least, weight });
        }
    }
    goal
}

/// The Delaunay edges between stations, without the longest of each triangle.
fn urquhart_edges(at: &[Point]) -> BTreeSet<[usize; 2]> {
    let mut mesh: DelaunayTriangulation<Point2<f64>> = DelaunayTriangulation::new();
    let mut stations: Vec<usize> = Vec::new();
    for (station, at) in at.iter().enumerate() {
        if mesh
            .insert(spade::mitigate_underflow(Point2::new(at.x, at.y)))
            .is_ok_and(|vertex| vertex.index() == stations.len())
        {
            stations.push(station);
        }
    }
    let edge = |a: usize, b: usize| [stations[a.min(b)], stations[a.max(b)]];
    let mut edges: BTreeSet<[usize; 2]> = mesh
        .undirected_edges()
        .map(|e| e.vertices().map(|v| v.index()))
        .map(|[a, b]| edge(a, b))
        .collect();
    for [a, b, c] in mesh.inner_faces().map(|face| face.vertices().map(|vertex| vertex.index())) {
        let length = |edge: &[usize; 2]| at[edge[0]].distance(at[edge[1]]);
        let longest = [edge(a, b), edge(b, c), edge(a, c)]
            .into_iter()
            .max_by(|a, b| length(a).total_cmp(&length(b)));
        edges.remove(&longest.unwrap_or_default());
    }
    edges
}
