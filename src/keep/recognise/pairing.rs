//! Gives labels to symbols, one to one, so that the pairs are as close as they can all be.

use kurbo::Point;
use pathfinding::prelude::{Matrix, kuhn_munkres};

use super::captions::Caption;
use super::strands::Strand;
use super::symbols::FoundSymbol;
use crate::geometry::{Groups, Nearby, gap_between};

/// A label farther from a symbol than this, in its own em, is not beside it.
pub(super) const REACH: f64 = 2.6;
/// A pair's worth falls by the factor e with each such distance between them, in em. That it falls steeply
/// keeps one stray text from shifting a whole run of names along by a station.
const FALL: f64 = 1.2;
/// Names are set in this range of sizes, in units. Titles and small print are not.
const SIZES: (f64, f64) = (0.45, 2.2);
/// Exact matching takes cubic time. Past this many in one tangle, the closest pairs go first.
const MOST_EXACT: usize = 1200;

struct Pairing {
    label: usize,
    symbol: usize,
    worth: i64,
}

pub(super) fn may_be_a_name(label: &Caption, unit: f64) -> bool {
    label.is_given() || (SIZES.0..SIZES.1).contains(&(label.size() / unit))
}

/// From the label, or the plate that it is on, to the symbol, in the label's em.
pub(super) fn gap(label: &Caption, symbol: &FoundSymbol) -> f64 {
    let plate = gap_between(label.plate.as_slice(), &symbol.outline) + 0.3 * label.size();
    gap_between(&label.outline, &symbol.outline).min(plate).max(0.0) / label.size()
}

/// Fills in `names`, which holds each symbol's label, with the labels for which `is_free` holds.
pub(super) fn complete(
    names: &mut [Option<usize>],
    labels: &[Caption],
    is_free: impl Fn(usize) -> bool,
    symbols: &[FoundSymbol],
    strands: &[Strand],
) {
    let index = Nearby::new(symbols.iter().map(FoundSymbol::bounds));
    let sample: Vec<&FoundSymbol> = symbols.iter().step_by(symbols.len() / 200 + 1).collect();
    let is_odd = |symbol: &FoundSymbol| {
        sample.iter().filter(|other| other.looks_like(symbol)).nth(sample.len() / 60).is_none()
    };
    let odd: Vec<bool> = symbols.iter().map(is_odd).collect();
    let mut offers = Vec::new();
    for (number, label) in labels.iter().enumerate().filter(|&(number, _)| is_free(number)) {
        let extent =
            label.plate.as_ref().map_or(label.bounds(), |p| p.bounds().union(label.bounds()));
        for symbol in index.within(extent, REACH * label.size()) {
            if names[symbol].is_none()
                && let Some(distance) = distance(label, &symbols[symbol], odd[symbol], strands)
            {
                let worth = 1 + (1e6 * (-distance / FALL).exp()) as i64;
                offers.push(Pairing { label: number, symbol, worth });
            }
        }
    }
    let mut tangles = Groups::new(labels.len() + symbols.len());
    offers.iter().for_each(|offer| tangles.join(offer.label, labels.len() + offer.symbol));
    offers.sort_by_cached_key(|offer| tangles.first(offer.label));
    let firsts: Vec<usize> = (0..labels.len()).map(|label| tangles.first(label)).collect();
    for tangle in offers.chunk_by(|a, b| firsts[a.label] == firsts[b.label]) {
        best_pairs(tangle).into_iter().for_each(|(label, symbol)| names[symbol] = Some(label));
    }
}

/// The gap, and a little for each sign that the label was not set for this symbol.
/// `is_odd` says that few others look like the symbol.
fn distance(
    label: &Caption,
    symbol: &FoundSymbol,
    is_odd: bool,
    strands: &[Strand],
) -> Option<f64> {
    let gap = Some(gap(label, symbol)).filter(|&gap| gap <= REACH)?;
    let middles = || symbol.outline.iter().map(|blob| blob.centre());
    let from =
        |at: Point| middles().map(|middle| middle.distance(at)).fold(f64::INFINITY, f64::min);
    // A name starts or ends at its station, or is centred on it.
    let holds = label.texts.iter().flat_map(|text| {
        let body =
            text.rows.iter().map(|row| row.body).reduce(|a, b| a.union(b)).unwrap_or_default();
        let Point { x, y } = body.center();
        [(body.x0, y), (body.x1, y), (x, body.y0), (x, body.y1)]
            .map(|at| text.frame * Point::from(at))
    });
    let askew = (holds.map(from).fold(f64::INFINITY, f64::min) + 0.3 * label.size())
        .min(from(label.anchor()));
    let colour = label.texts[0].colour;
    let is_of_a_line = strands.iter().any(|strand| Some(strand.colour) == colour);
    let is_of_another = is_of_a_line
        && colour.is_some_and(|colour| colour.lightness() > 0.1)
        && !symbol.halts.iter().any(|halt| Some(strands[halt.strand].colour) == colour);
    let doubts = [
        (is_of_another, 0.6),
        // An odd shape under a name is more likely the gap that was cut for it.
        (is_odd && gap == 0.0, 2.0),
        (!symbol.is_central() && !symbol.is_given(), 0.8),
        // A dot on no line takes no name that a station on one has any use for.
        (symbol.halts.is_empty() && !symbol.is_given(), REACH),
    ];
    let doubt: f64 = doubts.iter().filter(|(applies, _)| *applies).map(|(_, em)| em).sum();
    Some(gap + 0.2 * askew / label.size() + doubt)
}

fn best_pairs(offers: &[Pairing]) -> Vec<(usize, usize)> {
    let distinct = |side: fn(&Pairing) -> usize| {
        let mut all: Vec<usize> = offers.iter().map(side).collect();
        all.sort_unstable();
        all.dedup();
        all
    };
    let (labels, symbols) = (distinct(|offer| offer.label), distinct(|offer| offer.symbol));
    let place = |all: &[usize], one: usize| all.partition_point(|&other| other < one);
    let cell = |offer: &Pairing| (place(&labels, offer.label), place(&symbols, offer.symbol));
    if labels.len().max(symbols.len()) > MOST_EXACT {
        let mut ranked: Vec<&Pairing> = offers.iter().collect();
        ranked.sort_by_key(|offer| -offer.worth);
        let mut taken = (vec![false; labels.len()], vec![false; symbols.len()]);
        ranked.retain(|offer| {
            let (row, column) = cell(offer);
            let is_free = !taken.0[row] && !taken.1[column];
            (taken.0[row], taken.1[column]) = (taken.0[row] | is_free, taken.1[column] | is_free);
            is_free
        });
        return ranked.iter().map(|offer| (offer.label, offer.symbol)).collect();
    }
    let mut worths = Matrix::new(labels.len(), symbols.len().max(labels.len()), 0);
    offers.iter().for_each(|offer| worths[cell(offer)] = offer.worth);
    let chosen = kuhn_munkres(&worths).1.into_iter().enumerate();
    chosen
        .filter(|&cell| worths[cell] > 0)
        .map(|(row, column)| (labels[row], symbols[column]))
        .collect()
}
