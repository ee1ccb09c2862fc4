//! Fits an atlas to a page, with room enough that the sketch reads back as the same network.
//!
//! In a sketch, a line stops at any dot it passes closely, and dots that touch are one station. So
//! each dot is drawn as large as its surroundings allow, and nudged where they allow too little.

use kurbo::{Affine, Line, Point, Rect, Size, Vec2};

use super::atlas::Atlas;
use crate::geometry::polyline::foot;
use crate::geometry::{Nearby, bounds, quantile};

/// The width of a sketched line, and the least and greatest radius of a dot, in pixels.
pub(super) const STROKE: f64 = 1.5;
const RADIUS: (f64, f64) = (1.0, 4.0);
/// A line is read as stopping within two radii; the rest is a margin for rounding.
const CLEAR_RADII: f64 = 2.6;
const MARGIN: f64 = 60.0;
/// The page's longer side, at least and at most. Between them, it grows until the closest
/// neighbours are [`SPACING`] apart.
const SIDE: (f64, f64) = (1200.0, 4000.0);
const SPACING: f64 = 14.0;
/// The shorter side's least share of the longer, so that names have room beside a straight line.
const NARROWEST: f64 = 0.6;
const MAX_ROUNDS: usize = 60;

/// Scales the atlas onto a page of its own shape, and returns that page.
pub(super) fn fit(atlas: &mut Atlas) -> Size {
    let bends = atlas.bends.values().flatten().copied();
    let extent = bounds(atlas.stations.iter().map(|station| station.at).chain(bends));
    let longer = extent.size().max_side().max(1e-9);
    let gaps =
        atlas.links().into_iter().map(|(a, b)| atlas.stations[a].at.distance(atlas.stations[b].at));
    let close = quantile(gaps, 0.1).unwrap_or(longer).max(1e-9);
    let side = (SPACING * longer / close).clamp(SIDE.0, SIDE.1).round();
    let scale = (side - 2.0 * MARGIN) / longer;
    let padded = |length: f64| (length * scale + 2.0 * MARGIN).max(NARROWEST * side).round();
    let page = Size::new(padded(extent.width()), padded(extent.height()));
    let onto_page = Affine::translate(page.to_vec2() / 2.0)
        * Affine::scale(scale)
        * Affine::translate(-extent.center().to_vec2());
    let stations = atlas.stations.iter_mut().map(|station| &mut station.at);
    let shapes = atlas.shapes.iter_mut().flat_map(|shape| &mut shape.parts).flatten();
    stations
        .chain(atlas.bends.values_mut().flatten())
        .chain(shapes)
        .for_each(|at| *at = onto_page * *at);
    page
}

/// Nudges stations clear of each other and of tracks that are not theirs. Returns their radii.
pub(super) fn make(atlas: &mut Atlas) -> Vec<f64> {
    let needed = CLEAR_RADII * RADIUS.0;
    for round in 0..MAX_ROUNDS {
        let mut crowded = false;
        for (index, away) in clearances(atlas, needed).into_iter().enumerate() {
            let Some(away) = away else { continue };
            // Stations that coincide need different ways out, and one caught between two tracks
            // needs a push along them: the golden angle gives each its own.
            let own = Vec2::from_angle(2.399_963 * (index + round) as f64);
            let outwards = if away.length() > 1e-6 { away.normalize() } else { own };
            let impatience = round as f64 / MAX_ROUNDS as f64;
            atlas.stations[index].at +=
                outwards * (1.2 * needed - away.length()) + own * needed * impatience;
            crowded = true;
        }
        if !crowded {
            break;
        }
    }
    let radius = |away: Option<Vec2>| away.map_or(RADIUS.1, |away| away.length() / CLEAR_RADII);
    let all = clearances(atlas, CLEAR_RADII * RADIUS.1).into_iter();
    all.map(|away| radius(away).max(0.1 * RADIUS.0)).collect()
}

/// For each station, the way from the nearest foreign thing to it, if that is under `reach`.
fn clearances(atlas: &Atlas, reach: f64) -> Vec<Option<Vec2>> {
    let dots = atlas.stations.iter().enumerate().map(|(i, s)| ((i, i), Line::new(s.at, s.at)));
    let mut things: Vec<((usize, usize), Line)> = dots.collect();
    for (a, b) in atlas.links() {
        things.extend(
            atlas.course(a, b).windows(2).map(|step| ((a, b), Line::new(step[0], step[1]))),
        );
    }
    let index = Nearby::new(things.iter().map(|(_, step)| Rect::from_points(step.p0, step.p1)));
    let clearance = |station: usize, at: Point| {
        let near = index.around(at, reach).into_iter().map(|thing| things[thing]);
        let foreign = near.filter(|&((a, b), _)| a != station && b != station);
        let ways = foreign.map(|(_, step)| at - foot(step, at)).filter(|way| way.length() < reach);
        ways.min_by(|a, b| a.length().total_cmp(&b.length()))
    };
    atlas.stations.iter().enumerate().map(|(station, s)| clearance(station, s.at)).collect()
}
