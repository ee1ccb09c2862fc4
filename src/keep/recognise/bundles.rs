//! Lines that run side by side and share one row of dots.

use std::collections::BTreeSet;

use super::strands::{Strand, is_as_wide};
use super::symbols::{FoundSymbol, Halt};
use crate::geometry::{Blob, Nearby};

/// Lines of a bundle are parallel to within about 15 degrees.
const PARALLEL: f64 = 0.96;
/// Neighbours in a bundle are at most this many widths apart, from centre to centre.
const PITCH: f64 = 1.7;

/// Makes a strand halt at the dots that it shares with the lines beside it. A line that has
/// stations of its own, and that the dots keep off, is an express and runs past.
pub(super) fn share_dots(symbols: &mut [FoundSymbol], strands: &[Strand], index: &Nearby) {
    let central = symbols.iter().flat_map(|symbol| &symbol.halts).filter(|halt| halt.is_central);
    let central: Vec<Halt> = central.copied().collect();
    let place = |halt: &Halt| strands[halt.strand].pieces.at(halt.spot);
    let stops = Nearby::points(central.iter().map(place));
    let served: BTreeSet<usize> = central.iter().map(|halt| halt.strand).collect();

    let mut offers: Vec<(usize, Halt)> = Vec::new();
    for (number, symbol) in symbols.iter().enumerate() {
        let reach = 2.0 * symbol.marks[0].blob.breadth();
        for (halt, is_under_it) in passings(symbol, strands, index) {
            let is_own = |stop: &usize| central[*stop].strand == halt.strand;
            let stops_there = stops.around(place(&halt), reach).iter().any(is_own);
            if !stops_there && (is_under_it || !served.contains(&halt.strand)) {
                offers.push((number, halt));
            }
        }
    }
    // One dot is no row.
    offers.sort_by_key(|(_, halt)| halt.strand);
    let rows = offers.chunk_by(|a, b| a.1.strand == b.1.strand).filter(|row| row.len() > 1);
    for &(symbol, halt) in rows.flatten() {
        symbols[symbol].halts.retain(|graze| graze.strand != halt.strand);
        symbols[symbol].halts.push(halt);
    }
}

/// The strands of the bundle that a symbol is on, each with whether the symbol lies on that one.
fn passings(symbol: &FoundSymbol, strands: &[Strand], index: &Nearby) -> Vec<(Halt, bool)> {
    let (dot, middle) = (&symbol.marks[0].blob, symbol.marks[0].blob.centre());
    let distance = |halt: &&Halt| strands[halt.strand].pieces.at(halt.spot).distance(middle);
    let nearest = symbol.halts.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let Some(nearest) = nearest else { return Vec::new() };
    let heading =
        |halt: &Halt| strands[halt.strand].pieces.courses[halt.spot.piece].heading(halt.spot.along);
    let (along, width) = (heading(nearest), strands[nearest.strand].width);
    // A tick in a line's colour belongs to that line alone.
    let colour = symbol.marks[0].fill.or(symbol.marks[0].outline);
    if symbol.halts.iter().any(|halt| Some(strands[halt.strand].colour) == colour) {
        return Vec::new();
    }
    let reach = dot.bounds().size().max_side() / 2.0 + PITCH * width;
    let abreast = |strand: usize| {
        let passes = strands[strand].pieces.passes(middle, reach).into_iter();
        let (spot, _) = passes.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let (halt, at) = (Halt { strand, spot, is_central: true }, strands[strand].pieces.at(spot));
        let is_member = heading(&halt).dot(along).abs() > PARALLEL
            && is_as_wide(strands[strand].width, width)
            && (at - middle).dot(along).abs() <= dot.breadth() / 2.0;
        is_member.then(|| (halt, along.cross(at - middle), dot.gap(&Blob::point(at))))
    };
    let mut members: Vec<_> = index.around(middle, reach).into_iter().filter_map(abreast).collect();
    members.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut bundles = members.chunk_by(|a, b| (0.5..=PITCH).contains(&((b.1 - a.1) / width)));
    let own = bundles.find(|bundle| bundle.iter().any(|member| member.0.strand == nearest.strand));
    let Some(bundle @ [first, .., last]) = own else { return Vec::new() };
    let is_centred = (first.1 + last.1).abs() / 2.0 < 0.25 * width;
    // A dot in the middle of a bundle need only touch a line. One that is off it must cover some.
    let farthest = width * if is_centred { 0.5 } else { 0.25 };
    bundle.iter().map(|&(halt, _, gap)| (halt, gap < farthest)).collect()
}
