//! Magnifies the stations under lenses and scaled regions, at the cost of the rest of the map.
//!
//! As in "Focus+Context Metro Map Layout and Annotation", tracks in focus are lengthened and the
//! Urquhart graph's edges hold the focus open. Directions stay exact, since only lengths change.

use std::collections::BTreeSet;

use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::goal::{Goal, TRACK};
use super::{Fit, Stiffening};
use crate::solve::context::Cancelled;
use crate::solve::lengths::Strut;

/// A track that is long already has room, so only this many em of it are magnified in full.
const ROOMY: f64 = 5.0;
/// How much of its magnified length a track keeps against the frame's pressure.
const KEPT: f64 = 0.92;
const STRUT_WEIGHT: f64 = 2.0;

pub(crate) fn magnified(plain: Fit) -> Result<Fit, Cancelled> {
    let (context, zoom) = (plain.context, &plain.context.zoom);
    if zoom.iter().all(|&zoom| zoom == 1.0) {
        return Ok(plain);
    }
    let mut goal = Goal { requests: context.requests(true), ..plain.goal.clone() };
    let grown = |length: f64, zoom: f64| {
        if zoom > 1.0 {
            length + (zoom - 1.0) * length.min(ROOMY + 0.5 * (length - ROOMY))
        } else {
            length * zoom
        }
    };
    for ((span, track), length) in goal
        .targets
        .spans
        .iter_mut()
        .zip(&context.brief.network.tracks)
        .zip(plain.chart().track_lengths())
    {
        let length = length / plain.spread();
        let (a, b) = (zoom[track.from], zoom[track.to]);
        match (a * b).sqrt() {
            mean if mean > 1.0 && a.min(b) > 1.0 => {
                span.wanted = grown(length.max(TRACK.wanted), mean);
                span.weight = 3.0;
                span.least = KEPT * span.wanted;
            }
            mean if mean < 1.0 => {
                (span.wanted, span.least, span.weight) =
                    (grown(length, mean), span.least * mean, 20.0)
            }
            mean => span.wanted *= mean,
        }
    }
    goal.match_evens_to_spans();
    let at = &plain.chart().at;
    for ends in urquhart_edges(&plain)
        .into_iter()
        .filter(|ends| ends.iter().all(|&station| zoom.raw[station] > 1.0))
    {
        let least = KEPT
            * grown(
                at[ends[0]].distance(at[ends[1]]) / plain.spread(),
                (zoom.raw[ends[0]] * zoom.raw[ends[1]]).sqrt(),
            );
        goal.targets.struts.push(Strut { ends, least, weight: STRUT_WEIGHT });
    }
    plain.with_goal(goal).settled(Stiffening::FRESH)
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
