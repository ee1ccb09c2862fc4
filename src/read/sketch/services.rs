//! How a line is painted, and which way it runs, on each of its tracks.

use std::collections::BTreeMap;

use kurbo::Vec2;

use crate::geometry::{Hop, MeasuredPolyline, OnStroke, Strokes};
use crate::read::document::{OptionSet, Traffic};
use crate::svg::{Colour, Shape};

/// The casing on each side of a line, in usual line widths.
const CASING: f64 = 0.22;

/// The paint of a line, or of a stretch of one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Livery {
    pub(crate) colour: Colour,
    /// Dashes and gaps in widths of the stroke. Empty if it is solid.
    pub(crate) dashes: Vec<f64>,
    /// What the legend says of it.
    pub(crate) note: Option<String>,
}

impl Livery {
    pub(crate) fn of(piece: &Shape, note: Option<String>) -> Self {
        Self { colour: piece.style.stroke().unwrap_or(Colour::BLACK), dashes: piece.dashes(), note }
    }

    /// Editors round dashes, and do not scale them with the stroke.
    pub(crate) fn looks_like(&self, other: &Self) -> bool {
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 0.1 + 0.2 * a.max(*b);
        self.colour == other.colour
            && self.dashes.len() == other.dashes.len()
            && self.dashes.iter().zip(&other.dashes).all(is_near)
    }
}

/// The cross-section of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    /// In usual line widths.
    pub(crate) thickness: f64,
    pub(crate) casing: Option<Colour>,
    pub(crate) is_hollow: bool,
}

impl Profile {
    pub(super) fn of(options: &OptionSet) -> Self {
        Self {
            thickness: options.thickness.unwrap_or(1.0),
            casing: options.casing.flatten(),
            is_hollow: options.hollow == Some(true),
        }
    }

    /// With its casing, in usual line widths.
    pub(crate) fn breadth(&self) -> f64 {
        self.thickness + self.casing.map_or(0.0, |_| 2.0 * CASING)
    }
}

/// One line on one track.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Service {
    /// Which of the line's.
    pub(crate) livery: usize,
    /// If it runs one way only, whether that is from the track's `from` to its `to`.
    pub(crate) forward: Option<bool>,
}

/// A piece that runs along a hop, and whether it was drawn from the hop's `from` to its `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cover {
    pub(super) piece: usize,
    is_forward: bool,
}

/// For each hop, the pieces that run along it from the bottom up. `owners` gives each stroke's piece.
pub(super) fn covers(
    strokes: &Strokes,
    owners: &[usize],
    halts: &[(usize, OnStroke)],
    hops: &[Hop],
    reach: f64,
) -> Vec<Vec<Cover>> {
    let mut halts = halts.to_vec();
    halts.sort_by(|(_, a), (_, b)| a.piece.cmp(&b.piece).then(a.along.total_cmp(&b.along)));
    let mut direct: BTreeMap<(usize, usize), Vec<Cover>> = BTreeMap::new();
    for stops in halts.chunk_by(|a, b| a.1.piece == b.1.piece) {
        let (stroke, points) = (stops[0].1.piece, strokes.courses[stops[0].1.piece].points());
        let is_ring = stops.len() > 2 && points[0].distance(points[points.len() - 1]) <= reach;
        let next = stops[1..].iter().chain(is_ring.then_some(&stops[0]));
        for (&(from, _), &(to, _)) in stops.iter().zip(next) {
            let cover = Cover { piece: owners[stroke], is_forward: from < to };
            direct.entry((from.min(to), from.max(to))).or_default().push(cover);
        }
    }
    let of_hop = |hop: &Hop| {
        let pieced = || Vec::from_iter(shortest_along(strokes, owners, hop, reach));
        direct.remove(&(hop.from, hop.to)).unwrap_or_else(pieced)
    };
    hops.iter().map(of_hop).collect()
}

/// Where strokes meet between two stations, the shortest is the one that was drawn for this stretch.
fn shortest_along(strokes: &Strokes, owners: &[usize], hop: &Hop, reach: f64) -> Option<Cover> {
    let course = MeasuredPolyline::new(hop.course.clone())?;
    let under = |share: f64| {
        let passes = strokes.passes(course.at(share * course.length()), reach);
        let nearest = passes.into_iter().rev().min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((nearest.0, course.heading(share * course.length())))
    };
    let length = |(spot, _): &(OnStroke, Vec2)| strokes.courses[spot.piece].length();
    let found = [0.5, 0.15, 0.85].into_iter().filter_map(under);
    let (spot, heading) = found.min_by(|a, b| length(a).total_cmp(&length(b)))?;
    let is_forward = strokes.courses[spot.piece].heading(spot.along).dot(heading) > 0.0;
    Some(Cover { piece: owners[spot.piece], is_forward })
}

/// The one way that trains take, unless the pieces say nothing or both.
pub(super) fn direction(covers: &[Cover], options: &[OptionSet]) -> Option<bool> {
    let said = covers.iter().rev().filter_map(|cover| Some((cover, options[cover.piece].oneway?)));
    let mut ways = said
        .take_while(|(_, traffic)| *traffic != Traffic::BothWays)
        .map(|(cover, traffic)| cover.is_forward == (traffic == Traffic::AsDrawn));
    let first = ways.next()?;
    ways.all(|way| way == first).then_some(first)
}
