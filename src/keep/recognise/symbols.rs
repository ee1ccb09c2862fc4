//! Finds the marks that sit on a strand, and gathers those that meet into one symbol.

use kurbo::{Point, Rect};

use super::scene::{Given, Mark};
use super::strands::Strand;
use super::{bundles, gaps};
use crate::geometry::{Blob, Groups, Nearby, OnStroke, bounds_of, centre};

/// A mark touches a strand if it is this many widths from its centre line.
const TOUCH: f64 = 0.6;

/// One place where a strand passes under a symbol.
#[derive(Clone, Copy, Debug)]
pub(super) struct Halt {
    pub(super) strand: usize,
    pub(super) spot: OnStroke,
    /// Whether it passes through the middle, and does not just graze it.
    pub(super) is_central: bool,
}

/// What may be a station.
#[derive(Clone, Debug)]
pub(super) struct FoundSymbol<'a> {
    /// The largest first.
    pub(super) marks: Vec<Mark<'a>>,
    pub(super) outline: Vec<Blob>,
    pub(super) halts: Vec<Halt>,
    /// The middles of the marks that a strand passes through.
    seats: Vec<Point>,
}

impl FoundSymbol<'_> {
    pub(super) fn bounds(&self) -> Rect {
        bounds_of(&self.outline)
    }

    pub(super) fn centre(&self) -> Point {
        match self.seats.is_empty() {
            true => self.outline[0].centre(),
            false => centre(self.seats.iter().copied()),
        }
    }

    pub(super) fn is_given(&self) -> bool {
        self.marks.iter().any(|mark| mark.given == Given::Station)
    }

    pub(super) fn is_central(&self) -> bool {
        self.halts.iter().any(|halt| halt.is_central)
    }

    /// Whether it is a station although no line comes to it.
    pub(super) fn stands_alone(&self) -> bool {
        self.is_given() || self.halts.is_empty()
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.marks.extend(other.marks);
        self.outline.extend(other.outline);
        self.halts.extend(other.halts);
        self.seats.extend(other.seats);
    }

    /// Whether its main shape has the size and the paint of the other's, but for a line's colour.
    pub(super) fn looks_like(&self, other: &Self) -> bool {
        let (a, b) = (&self.marks[0], &other.marks[0]);
        is_as_large(a, b)
            && (a.fill == b.fill && a.outline.is_some() == b.outline.is_some()
                || a.fill.is_some() == b.fill.is_some() && a.outline == b.outline)
    }
}

/// The symbols, and the marks that are none.
pub(super) fn find<'a>(
    marks: Vec<Mark<'a>>,
    ticks: Vec<Mark<'a>>,
    strands: &[Strand],
) -> (Vec<FoundSymbol<'a>>, Vec<Mark<'a>>) {
    let steps = strands.iter().enumerate().flat_map(|(number, strand)| {
        strand.strokes.iter().flat_map(|stroke| stroke.blobs()).map(move |b| (number, b.bounds()))
    });
    let index = Nearby::numbered(steps);
    let (mut seated, mut rest) = (Vec::new(), Vec::new());
    let in_gaps = gaps::halts(&marks, strands, &index);
    let marked = marks.into_iter().zip(in_gaps).map(|(mark, in_gap)| (mark, false, in_gap));
    let ticks = ticks.into_iter().map(|tick| (tick, true, Vec::new()));
    for (mark, is_tick, in_gap) in marked.chain(ticks) {
        let is_given = mark.given == Given::Station;
        let near = index.within(mark.blob.bounds(), mark.blob.bounds().width());
        let halts: Vec<Halt> = (near.into_iter().filter(|_| is_given || mark.is_plain))
            .filter(|&number| in_gap.iter().all(|halt| halt.strand != number))
            .flat_map(|number| halts(&mark, is_tick, number, &strands[number]))
            .chain(in_gap.iter().copied())
            .collect();
        if is_given || !halts.is_empty() {
            let seats = Vec::from_iter(
                halts.iter().any(|halt| halt.is_central).then(|| mark.blob.centre()),
            );
            seated.push(FoundSymbol {
                outline: vec![mark.blob.clone()],
                marks: vec![mark],
                halts,
                seats,
            });
        } else {
            rest.push(mark);
        }
    }
    let mut symbols = gathered(seated);
    bundles::share_dots(&mut symbols, strands, &index);
    drop_grazes(&mut symbols, strands);
    (symbols, rest)
}

/// A line does not stop at what it grazes on its way into a station.
fn drop_grazes(symbols: &mut [FoundSymbol], strands: &[Strand]) {
    let place = |halt: &Halt| strands[halt.strand].pieces.at(halt.spot);
    let halts = symbols.iter().flat_map(|symbol| &symbol.halts);
    let central: Vec<Halt> = halts.filter(|halt| halt.is_central).copied().collect();
    let index = Nearby::points(central.iter().map(place));
    for symbol in symbols.iter_mut().filter(|symbol| symbol.is_central()) {
        let reach = 2.0 * symbol.marks[0].blob.breadth();
        symbol.halts.retain(|halt| {
            let stops_there = |other: &usize| central[*other].strand == halt.strand;
            halt.is_central || !index.around(place(halt), reach).iter().any(stops_there)
        });
    }
}

/// Takes from `rest` the marks that lie among the symbols, on no line, and are just like many of
/// them: stations that the designer has moved before their line.
pub(super) fn strays<'a>(
    symbols: &[FoundSymbol<'a>],
    rest: &mut Vec<Mark<'a>>,
    unit: f64,
) -> Vec<FoundSymbol<'a>> {
    /// How far from the nearest symbol one may be, in units. A key is farther off.
    const REACH: f64 = 12.0;
    let index = Nearby::new(symbols.iter().map(FoundSymbol::bounds));
    let sample: Vec<&Mark> =
        symbols.iter().step_by(symbols.len() / 100 + 1).map(|s| &s.marks[0]).collect();
    let is_stray = |mark: &mut Mark| {
        let is_twin = |model: &&&Mark| {
            is_as_large(model, mark) && (model.fill, model.outline) == (mark.fill, mark.outline)
        };
        mark.is_plain
            && index.visit(mark.blob.bounds(), REACH * unit).next().is_some()
            && index.visit(mark.blob.bounds(), 0.0).next().is_none()
            && 4 * sample.iter().filter(is_twin).count() >= sample.len()
    };
    let alone = |mark: Mark<'a>| FoundSymbol {
        outline: vec![mark.blob.clone()],
        marks: vec![mark],
        halts: Vec::new(),
        seats: Vec::new(),
    };
    gathered(rest.extract_if(.., is_stray).map(alone).collect())
}

pub(super) fn is_as_large(a: &Mark, b: &Mark) -> bool {
    let near = |a: f64, b: f64| (a - b).abs() <= 0.15 * a.max(b);
    near(a.blob.breadth(), b.blob.breadth()) && near(a.blob.area().sqrt(), b.blob.area().sqrt())
}

fn halts(mark: &Mark, is_tick: bool, number: usize, strand: &Strand) -> Vec<Halt> {
    let (middle, breadth) = (mark.blob.centre(), mark.blob.breadth());
    let radius = mark.blob.bounds().size().to_vec2().hypot() / 2.0;
    let is_own_colour = mark.fill.or(mark.outline) == Some(strand.colour);
    let is_unseen = is_own_colour
        && mark.outline.is_none_or(|outline| outline == strand.colour)
        && mark.blob.bounds().size().max_side() < 1.1 * strand.width;
    if mark.given != Given::Station
        && (is_unseen || breadth < 0.25 * strand.width || is_tick && !is_own_colour)
    {
        return Vec::new();
    }
    let halt = |(spot, distance): (OnStroke, f64)| {
        let edge = if strand.strokes[spot.piece].is_outline { strand.width / 2.0 } else { 0.0 };
        let gap = mark.blob.gap(&Blob::point(strand.pieces.at(spot))) - edge;
        // A tick, stroked or filled, has the line's colour and need only touch it.
        let is_stub = is_own_colour && (is_tick || mark.blob.corners().len() == 4);
        let is_long = radius > 0.85 * breadth;
        let is_central = is_stub
            || distance - edge
                <= (0.3 * breadth.max(strand.width)).max((breadth - strand.width) / 2.0)
            || is_long && gap <= 0.0;
        (gap <= TOUCH * strand.width).then_some(Halt { strand: number, spot, is_central })
    };
    let mut halts: Vec<Halt> = (strand.pieces.passes(middle, radius + strand.width).into_iter())
        .filter_map(halt)
        .collect();
    if halts.is_empty() && radius > 0.85 * breadth {
        // A line may cross a long capsule at a slant, far from the point nearest to its middle.
        let ends =
            mark.blob.corners().iter().map(|corner| corner.lerp(middle, breadth / radius / 2.0));
        let passes = ends.flat_map(|end| strand.pieces.passes(end, breadth / 2.0));
        halts.extend(passes.filter_map(halt).take(1));
    }
    halts
}

fn gathered(seated: Vec<FoundSymbol<'_>>) -> Vec<FoundSymbol<'_>> {
    /// Only a pile of identical marks has more neighbours, and any of them joins it.
    const MOST_NEIGHBOURS: usize = 64;
    let index = Nearby::new(seated.iter().map(FoundSymbol::bounds));
    let mut groups = Groups::new(seated.len());
    for (own, symbol) in seated.iter().enumerate() {
        for other in index.visit(symbol.bounds(), 0.0).take(MOST_NEIGHBOURS) {
            if symbol.outline[0].is_within(&seated[other].outline[0], 0.0) {
                groups.join(own, other);
            }
        }
    }
    let size = |symbol: &FoundSymbol| symbol.bounds().area();
    let join = |members: Vec<usize>| {
        let mut parts: Vec<FoundSymbol> = members.into_iter().map(|m| seated[m].clone()).collect();
        parts.sort_by(|a, b| size(b).total_cmp(&size(a)));
        // A line that grazes a mark which another passes through only runs by.
        let seats: Vec<Point> =
            parts.iter().flat_map(|part| part.seats.clone()).take(MOST_NEIGHBOURS).collect();
        for part in &mut parts {
            let is_seated = seats.iter().any(|&seat| part.outline[0].contains(seat));
            part.halts.retain(|halt| halt.is_central || !is_seated);
        }
        parts.into_iter().reduce(|mut whole, part| {
            whole.absorb(part);
            whole
        })
    };
    groups.into_lists().into_iter().filter_map(join).collect()
}

/// The bars that are symbols themselves: a round-ended stroke with no closed mark on it.
pub(super) fn capsules<'a>(bars: &[Mark<'a>], marks: &[Mark]) -> Vec<Mark<'a>> {
    let index = Nearby::new(marks.iter().map(|mark| mark.blob.bounds()));
    let is_alone = |bar: &&Mark| {
        let mut near = index.within(bar.blob.bounds(), 0.0).into_iter();
        bar.blob.radius() > 0.0 && !near.any(|mark| marks[mark].blob.is_within(&bar.blob, 0.0))
    };
    bars.iter().filter(is_alone).cloned().collect()
}
