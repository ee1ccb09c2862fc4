//! Finds the lines that are sketched as rings, and so are drawn convex and mirrored.

use std::collections::BTreeMap;

use kurbo::Point;

use crate::geometry::{Direction, polyline};
use crate::model::{Brief, LayoutStyle, LineId, Run, StationId, TrackId, chains};
use crate::solve::graph::{NodeKind, PlaneGraph};

/// The least share of a line's tracks that its ring has.
const LEAST_SHARE: f64 = 0.6;
/// The least share of its convex hull that a ring's sketch fills.
const CONVEX: f64 = 0.8;

/// Each clockwise. Of two that share a track, the longer is taken.
pub(crate) fn rings(brief: &Brief, graph: &PlaneGraph) -> Vec<Run> {
    let mut by_line: BTreeMap<LineId, Vec<TrackId>> = BTreeMap::new();
    for (id, track) in brief.network.tracks.iter_enumerated() {
        track.lines.iter().for_each(|&line| by_line.entry(line).or_default().push(id));
    }
    let mut found: Vec<Run> =
        by_line.values().filter_map(|tracks| ring(brief, graph, tracks)).collect();
    found.sort_by_key(|ring| std::cmp::Reverse(ring.tracks.len()));
    let mut taken: Vec<Run> = Vec::new();
    for ring in found {
        if !taken.iter().any(|other| other.tracks.iter().any(|track| ring.tracks.contains(track))) {
            taken.push(ring);
        }
    }
    taken
}

fn ring(brief: &Brief, graph: &PlaneGraph, tracks: &[TrackId]) -> Option<Run> {
    // An octagon has a station on each side. A route unrolls the whole map, and a schematic sketch keeps its own shape.
    if tracks.len() < Direction::COUNT
        || !brief.route.is_empty()
        || brief.rules.style == LayoutStyle::Stretch
    {
        return None;
    }
    let ends = |track: &TrackId| {
        [brief.network.tracks[*track].from.node(), brief.network.tracks[*track].to.node()]
    };
    let whole = tracks.len();
    let mut tracks = tracks.to_vec();
    // A line may lead to its ring, as long as the ring is most of it.
    loop {
        let mut degrees: BTreeMap<usize, usize> = BTreeMap::new();
        tracks.iter().flat_map(ends).for_each(|node| *degrees.entry(node).or_default() += 1);
        let before = tracks.len();
        tracks.retain(|track| ends(track).iter().all(|node| degrees[node] > 1));
        if tracks.len() < Direction::COUNT.max((LEAST_SHARE * whole as f64) as usize) {
            return None;
        } else if tracks.len() == before {
            break;
        }
    }
    let mut chains =
        chains(brief.stations.len(), &tracks.iter().map(ends).collect::<Vec<_>>(), |_| false);
    let chain = chains
        .pop()
        .filter(|chain| chains.is_empty() && chain.nodes.first() == chain.nodes.last())?;
    let mut ring = Run {
        stations: chain.nodes.into_iter().map(StationId::from).collect(),
        tracks: chain.edges.into_iter().map(|edge| tracks[edge]).collect(),
    };
    let is_turned = |station: &StationId| {
        brief
            .regions
            .iter()
            .any(|region| region.rotate % 360.0 != 0.0 && region.stations.contains(station))
    };
    let pieces = graph.pieces_along(&ring.stations, &ring.tracks);
    let nodes =
        pieces.iter().map(|&(piece, is_forward)| graph.pieces[piece].ends[usize::from(is_forward)]);
    let is_on_hub = pieces
        .iter()
        .flat_map(|piece| graph.pieces[piece.0].ends)
        .any(|node| matches!(graph.kinds[node], NodeKind::Port(_)));
    let outline: Vec<Point> = nodes.map(|node| graph.at[node]).collect();
    let area = polyline::area(&outline);
    if area < 0.0 {
        ring.stations.reverse();
        ring.tracks.reverse();
    }
    (area.abs() > CONVEX * polyline::area(&polyline::hull(&outline, 0.0))
        && !is_on_hub
        && !ring.stations.iter().any(is_turned))
    .then_some(ring)
}
