//! Magnifies the stations under lenses and scaled regions, at the cost of the rest of the map.
//!
//! As in "Focus+Context Metro Map Layout and Annotation", tracks in focus are lengthened and the
//! Urquhart graph's edges hold the focus open. Directions stay exact, since only lengths change.

use std::collections::BTreeSet;

use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::goal::Goal;
use super::{Fit, Stiffening};
use crate::geometry::median;
use crate::solve::context::Cancelled;
use crate::solve::lengths::{Span, Strut};

/// A track that is long already has room, so only this many em of it are magnified in full.
const ROOMY: f64 = 8.0;
/// How much of its magnified length a track keeps against the frame's pressure.
const KEPT: f64 = 0.97;
/// The same for the distance across a gap between two lines.
const KEPT_ACROSS: f64 = 0.85;
const FIRM: f64 = 6.0;
const STRUT_WEIGHT: f64 = 2.0;
/// A track over the rim grows by this power of the magnification at its inner end.
const RIM: f64 = 0.3;
/// If the context shrinks by more than this, the focus is magnified too much and is fitted again.
const SHRUNK: f64 = 0.93;

pub(crate) fn magnified(plain: Fit) -> Result<Fit, Cancelled> {
    if plain.context.zoom.iter().all(|&zoom| zoom == 1.0) {
        return Ok(plain);
    }
    let fit = plain.with_goal(goal(&plain, 1.0)).settled(Stiffening::FRESH)?;
    let first = shrinking(&plain, &fit);
    if first >= SHRUNK {
        return Ok(fit);
    }
    let fit = fit.with_goal(goal(&plain, first)).settled(Stiffening::AGAIN)?;
    let second = shrinking(&plain, &fit);
    if first >= SHRUNK * second {
        return Ok(fit);
    }
    // A smaller focus has given the context room back. By the secant, the two agree here.
    let slope = (second - first) / (1.0 - first);
    fit.with_goal(goal(&plain, (first + slope) / (1.0 + slope))).settled(Stiffening::AGAIN)
}

/// The share of its length in em that a usual track of the context has kept.
fn shrinking(plain: &Fit, fit: &Fit) -> f64 {
    let (context, zoom) = (plain.context, &plain.context.zoom);
    let lengths = fit.chart().track_lengths().into_iter().zip(plain.chart().track_lengths());
    let outside = lengths
        .zip(&context.brief.network.tracks)
        .filter(|(_, track)| zoom[track.from] == 1.0 && zoom[track.to] == 1.0);
    median(outside.map(|((now, was), _)| now / was)).unwrap_or(1.0)
}

fn grown(length: f64, zoom: f64) -> f64 {
    length + (zoom - 1.0) * length.min(ROOMY + 0.5 * (length - ROOMY))
}

/// Magnifies `plain` against a context whose tracks keep the share `shrinking` of their length in em.
fn goal(plain: &Fit, shrinking: f64) -> Goal {
    let (context, zoom) = (plain.context, &plain.context.zoom);
    let mut goal = Goal { requests: context.requests(true), ..plain.goal.clone() };
    // What a lock has settled stays so.
    goal.requests
        .iter_mut()
        .zip(&plain.goal.requests)
        .for_each(|(request, plain)| request.last_pose = plain.last_pose);
    let tracks = context.brief.network.tracks.iter().zip(plain.chart().track_lengths());
    for ((id, span), (track, length)) in goal.targets.spans.iter_mut_enumerated().zip(tracks) {
        let (a, b, length) = (zoom[track.from], zoom[track.to], shrinking * length);
        let firm = |length: f64| Span {
            wanted: length / plain.spread(),
            weight: FIRM,
            least: (KEPT * length).max(span.least),
        };
        *span = match (a.min(b), a.max(b)) {
            _ if context.brief.is_linked(id) => *span,
            (least, most) if least > 1.0 => firm(grown(length, most)),
            // A track over the rim is the first that the focus would squeeze.
            (1.0, most) if most > 1.0 => firm(grown(length, most.powf(RIM))),
            (least, most) if least * most < 1.0 => {
                let mean = (least * most).sqrt();
                Span {
                    wanted: mean * length / plain.spread(),
                    weight: 20.0,
                    least: mean * span.least,
                }
            }
            _ => *span,
        };
    }
    goal.match_evens_to_spans();
    let at = &plain.chart().at;
    for ends in urquhart_edges(plain) {
        let [a, b] = ends.map(|station| zoom.raw[station]);
        if a.min(b) > 1.0 {
            let least =
                KEPT_ACROSS * grown(shrinking * at[ends[0]].distance(at[ends[1]]), (a * b).sqrt());
            goal.targets.struts.push(Strut { ends, along: None, least, weight: STRUT_WEIGHT });
        }
    }
    goal
}

/// The Delaunay edges between stations, without the longest of each triangle.
fn urquhart_edges(fit: &Fit) -> BTreeSet<[usize; 2]> {
    let at = &fit.chart().at[..fit.context.stations()];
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
