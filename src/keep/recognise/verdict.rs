//! Decides which strands are lines and which symbols are stations. Each vouches for the other:
//! a river carries no stations of its own, and a badge or a legend's sample leads nowhere.

use std::collections::{BTreeMap, BTreeSet};

use super::naming::{Bond, Naming};
use super::scene::Mark;
use super::strands::{Strand, is_neutral};
use super::symbols::FoundSymbol;
use crate::geometry::{Hop, Nearby, gap_between, median};

/// A line is at most this many times as wide as the usual one. Rivers are wider.
const WIDEST: f64 = 2.6;
/// A line runs at most this many times as far for each of its stations as the usual one.
const EMPTIEST: f64 = 15.0;

/// Whether enough symbols have a name for a missing one to count against a symbol.
pub(super) fn is_lettered(naming: &Naming) -> bool {
    let named = naming.names.iter().flatten().count();
    named > 0 && 4 * named >= naming.names.len()
}

/// Where hardly any symbol has a name, the few texts that lie near one are likely something else.
pub(super) fn doubted(mut naming: Naming) -> Naming {
    if !is_lettered(&naming) {
        let guessed = naming.names.iter_mut().flatten();
        guessed
            .filter(|name| !naming.labels[name.0].is_given())
            .for_each(|name| name.1 = Bond::Unsure);
    }
    naming
}

/// What the symbols on a strand say for it.
#[derive(Clone, Default)]
struct Votes {
    stations: usize,
    /// Stations that no other strand passes through.
    own: usize,
    /// Stations at which one of its pieces ends.
    ends: usize,
}

fn votes(strands: &[Strand], symbols: &[FoundSymbol], naming: &Naming) -> Vec<Votes> {
    let lettered = is_lettered(naming);
    let mut votes = vec![Votes::default(); strands.len()];
    for (symbol, name) in symbols.iter().zip(&naming.names) {
        let halts = || {
            symbol
                .halts
                .iter()
                .filter(|halt| halt.is_central || name.is_some() && !symbol.is_central())
        };
        let through: BTreeSet<usize> = halts().map(|halt| halt.strand).collect();
        for &strand in through.iter().filter(|_| name.is_some() || !lettered || symbol.is_given()) {
            let is_end = halts().filter(|halt| halt.strand == strand).any(|halt| {
                let length = strands[strand].pieces.courses[halt.spot.piece].length();
                halt.spot.along.min(length - halt.spot.along) <= symbol.bounds().size().max_side()
            });
            votes[strand].stations += 1;
            votes[strand].own += usize::from(through.len() == 1);
            votes[strand].ends += usize::from(is_end);
        }
    }
    votes
}

/// For each strand, whether it is a line.
pub(super) fn lines(strands: &[Strand], symbols: &[FoundSymbol], naming: &Naming) -> Vec<bool> {
    let votes = votes(strands, symbols, naming);
    let usual = |measure: &dyn Fn(&Strand, &Votes) -> f64| {
        let each = strands.iter().zip(&votes);
        median(each.flat_map(|(s, v)| std::iter::repeat_n(measure(s, v), v.stations)))
            .unwrap_or(0.0)
    };
    let spacing = |strand: &Strand, votes: &Votes| strand.length() / votes.stations as f64;
    let (width, usual_spacing) = (usual(&|strand, _| strand.width), usual(&spacing));
    let is_line = |(strand, votes): (&Strand, &Votes)| {
        let is_vouched = votes.own >= 2 && 4 * votes.own >= votes.stations
            || votes.stations >= 2 && votes.ends + votes.own >= 2 && votes.ends >= 1
            || votes.stations >= 4 && spacing(strand, votes) < 3.0 * usual_spacing;
        // The bars of interchanges are short, black or white, and not as wide as the lines.
        let is_of_bars = is_neutral(strand.colour)
            && strand.length() < 12.0 * width * strand.strokes.len() as f64
            && (strand.width / width).ln().abs() > 0.25;
        strand.is_given()
            || is_vouched
                && !is_of_bars
                && strand.width <= WIDEST * width
                && spacing(strand, votes) <= EMPTIEST * usual_spacing
    };
    strands.iter().zip(&votes).map(is_line).collect()
}

/// A symbol with its name's place among the labels.
pub(super) type Named<'a> = (FoundSymbol<'a>, Option<(usize, Bond)>);

/// Joins each bare symbol to the interchange that it is a part of, and drops those that look like
/// no station. Returns the stations, and the marks of what was dropped.
pub(super) fn stations<'a>(
    symbols: Vec<FoundSymbol<'a>>,
    naming: &Naming,
    bars: &[Mark],
    unit: f64,
) -> (Vec<Named<'a>>, Vec<Mark<'a>>) {
    let (host, is_station) =
        (hosts(&symbols, naming, bars, unit), look_like_stations(&symbols, naming));
    let mut stations: BTreeMap<usize, Named> = BTreeMap::new();
    let (mut guests, mut dropped) = (Vec::new(), Vec::new());
    for (own, symbol) in symbols.into_iter().enumerate() {
        match host[own].unwrap_or(own) {
            // A badge that hangs on a station is no part of it.
            host if !is_station[host] || host != own && !symbol.is_central() => {
                dropped.extend(symbol.marks)
            }
            host if host == own => drop(stations.insert(own, (symbol, naming.names[own]))),
            host => guests.push((host, symbol)),
        }
    }
    for (host, guest) in guests {
        stations.entry(host).and_modify(|(symbol, _)| symbol.absorb(guest));
    }
    (stations.into_values().collect(), dropped)
}

/// For each symbol, the one that stands for its interchange.
fn hosts(symbols: &[FoundSymbol], naming: &Naming, bars: &[Mark], unit: f64) -> Vec<Option<usize>> {
    /// Interchanges with more symbols in a row than this are not drawn.
    const MOST_ROUNDS: usize = 6;
    let index = Nearby::new(symbols.iter().map(FoundSymbol::bounds));
    let bar_index = Nearby::new(bars.iter().map(|bar| bar.blob.bounds()));
    let are_joined = |a: &FoundSymbol, b: &FoundSymbol| {
        let shares_a_line = a.halts.iter().any(|a| b.halts.iter().any(|b| a.strand == b.strand));
        let reach = a.marks[0].blob.breadth().min(unit) * if shares_a_line { 0.3 } else { 1.0 };
        let mut near =
            bar_index.within(a.bounds(), 0.0).into_iter().map(|bar| [bars[bar].blob.clone()]);
        gap_between(&a.outline, &b.outline) <= reach
            || near.any(|bar| [a, b].iter().all(|s| gap_between(&bar, &s.outline) <= 0.0))
    };
    let mut host: Vec<Option<usize>> =
        (0..symbols.len()).map(|s| naming.names[s].map(|_| s)).collect();
    for round in 0..MOST_ROUNDS {
        for own in 0..symbols.len() {
            if host[own].is_some() {
                continue;
            }
            let symbol = &symbols[own];
            let near = index.within(symbol.bounds(), 3.0 * unit).into_iter().take(32);
            let mut joined =
                near.filter(|&other| host[other].is_some() && are_joined(symbol, &symbols[other]));
            // In the last round, what is still bare gathers round the first of its kind.
            host[own] = joined
                .next()
                .and_then(|other| host[other])
                .or((round + 1 == MOST_ROUNDS).then_some(own));
        }
    }
    host
}

/// For each symbol, whether it has a name or is like many that have.
fn look_like_stations(symbols: &[FoundSymbol], naming: &Naming) -> Vec<bool> {
    let lettered = is_lettered(naming);
    let models = symbols.iter().zip(&naming.names).filter(|(_, name)| name.is_some() || !lettered);
    let models: Vec<&FoundSymbol> = models.map(|(symbol, _)| symbol).collect();
    let sample = || models.iter().step_by(models.len() / 300 + 1);
    (symbols.iter().zip(&naming.names))
        .map(|(symbol, name)| {
            let alike = || sample().filter(|model| model.looks_like(symbol)).count();
            name.is_some()
                || symbol.stands_alone() && (lettered || symbol.is_given())
                || symbol.is_central() && 25 * alike() >= sample().count()
        })
        .collect()
}

/// The neighbouring stations of the strand with this number.
pub(super) fn links(number: usize, strand: &Strand, stations: &[Named]) -> Vec<Hop> {
    let mut halts = Vec::new();
    for (station, (symbol, _)) in stations.iter().enumerate() {
        let own = symbol.halts.iter().filter(|halt| halt.strand == number);
        halts.extend(own.map(|halt| (station, halt.spot)));
    }
    strand.pieces.links(&halts, 1.2 * strand.width)
}
