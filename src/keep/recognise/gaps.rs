//! Dots that stand in gaps of their line, which stops short of them on either side.

use super::painting::look_alike;
use super::scene::Mark;
use super::strands::Strand;
use super::symbols::{Halt, is_as_large};
use crate::geometry::{Nearby, OnStroke};
use crate::svg::Colour;

/// The gap beside a dot is at most this many times as long as the line is wide.
const WIDEST_GAP: f64 = 1.5;
/// A dot is between these many line widths across. Badges are larger.
const BREADTHS: (f64, f64) = (0.6, 3.0);
/// The dots that are looked at to learn what the others look like. More would only take longer.
const MOST_MODELS: usize = 32;

/// For each mark, the ends of line that point at it across a gap. A dot with just one is a terminus
/// if it is like the dots that have two.
pub(super) fn halts(marks: &[Mark], strands: &[Strand], index: &Nearby) -> Vec<Vec<Halt>> {
    let facing = |mark: &Mark| {
        let reach = mark.blob.bounds().size().max_side() * WIDEST_GAP / BREADTHS.0;
        let near = mark.is_plain.then(|| index.within(mark.blob.bounds(), reach));
        near.into_iter().flatten().flat_map(|n| facing(mark, n, &strands[n])).collect()
    };
    let mut halts: Vec<Vec<Halt>> = marks.iter().map(facing).collect();
    let is_between = |halts: &[Halt]| halts.windows(2).any(|two| two[0].strand == two[1].strand);
    let models = marks.iter().zip(&halts).filter(|(_, halts)| is_between(halts));
    let models: Vec<&Mark> = models.map(|(mark, _)| mark).collect();
    for (mark, halts) in marks.iter().zip(&mut halts).filter(|(_, halts)| !halts.is_empty()) {
        let mut sample = models.iter().step_by(models.len() / MOST_MODELS + 1);
        if !is_between(halts) && !sample.any(|model| is_as_large(model, mark)) {
            halts.clear();
        }
    }
    halts
}

fn facing(mark: &Mark, number: usize, strand: &Strand) -> Vec<Halt> {
    let (middle, breadth) = (mark.blob.centre(), mark.blob.breadth());
    // A disc or a square. The letter of a line, set in a gap of it, is longer than it is broad.
    let is_compact = mark.blob.area() <= 1.05 * (breadth - 2.0 * mark.blob.radius()).powi(2)
        && mark.blob.bounds().size().max_side() < 1.5 * breadth;
    let is_inked = mark.outline.or(mark.fill).is_some_and(|ink| !look_alike(ink, Colour::WHITE))
        || mark.fill == Some(strand.colour);
    let is_a_dot =
        is_compact && is_inked && (BREADTHS.0..BREADTHS.1).contains(&(breadth / strand.width));
    if !is_a_dot {
        return Vec::new();
    }
    let passes = strand.pieces.passes(middle, breadth / 2.0 + (WIDEST_GAP + 0.5) * strand.width);
    let gap = |&(spot, distance): &(OnStroke, f64)| {
        (distance - breadth / 2.0 - strand.strokes[spot.piece].overhang) / strand.width
    };
    if passes.iter().any(|pass| gap(pass) < 0.03) {
        return Vec::new();
    }
    let points_at_it = |pass: &&(OnStroke, f64)| {
        let at = strand.pieces.at(pass.0);
        let mut ends = strand.strokes[pass.0.piece].ends().into_iter();
        gap(pass) <= WIDEST_GAP
            && ends.any(|(end, outwards)| {
                end.distance(at) < 0.1 * strand.width && outwards.dot(middle - end) > 0.9 * pass.1
            })
    };
    let halt = |&(spot, _): &(OnStroke, f64)| Halt { strand: number, spot, is_central: true };
    passes.iter().filter(points_at_it).map(halt).collect()
}
