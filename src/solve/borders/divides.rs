//! What lies between the stations and the borders, so that room can be left for what is not routed yet.

use std::collections::BTreeSet;

use kurbo::{Line, Point, Shape as _};

use super::{Border, Borders, Walls, crosses};
use crate::geometry::{Nearby, polyline};
use crate::model::{ByStation, Page};

/// One bit for each outline that parts the page in two: which side of it something is on.
pub(crate) type Sides = u64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Divides {
    /// For each wall, the widths of the borders that cross it. Empty if there is no border.
    pub(crate) crossings: Vec<Vec<Page>>,
    pub(crate) sides: ByStation<Sides>,
    /// For each border, the outlines that it is part of, and its side of the others.
    borders: Vec<(Sides, Sides)>,
    /// The width of each bit's outline.
    widths: Vec<Page>,
}

impl Divides {
    pub(crate) fn new(drawing: &Walls, borders: &Borders) -> Self {
        if borders.all.is_empty() {
            return Self::default();
        }
        let (walls, mut crossings) = (drawing.indexed(), vec![Vec::new(); drawing.walls.len()]);
        let mut has_gates: Vec<bool> = Vec::new();
        for border in &borders.all {
            let gates = walls.gates(&border.path, border.is_ring());
            gates.iter().for_each(|gate| crossings[gate.wall].push(border.width));
            has_gates.push(!gates.is_empty());
        }
        let (mut bits, mut widths): (Vec<Sides>, Vec<Page>) =
            (vec![0; borders.all.len()], Vec::new());
        for circuit in &borders.circuits {
            let ends = circuit.borders().flat_map(|border| borders[border].ends());
            let parts = circuit.is_closed || ends.filter(|&end| borders.joints[end]).count() == 2;
            let gated = circuit.borders().find(|&border| has_gates[border]);
            if let Some(gated) = gated.filter(|_| parts && widths.len() < Sides::BITS as usize) {
                circuit.borders().for_each(|border| bits[border] ^= 1 << widths.len());
                widths.push(borders[gated].width);
            }
        }
        // Just beside each, since a place on it has no side.
        let aside = 1e-7 * borders.page.size().to_vec2();
        let middles = borders.all.iter().map(|own| own.path.at(0.5 * own.path.length()) + aside);
        let stations = drawing.stations.iter().map(|at| at.unwrap_or_default());
        let mut sides = sides(stations.chain(middles), &borders.all, &bits);
        let borders = bits.into_iter().zip(sides.split_off(drawing.stations.len())).collect();
        Self { crossings, sides: sides.into(), borders, widths }
    }

    /// The most outlines that part any two stations.
    pub(crate) fn deepest(&self) -> u32 {
        let kinds: BTreeSet<Sides> = self.sides.iter().copied().collect();
        let pairs = kinds.iter().flat_map(|a| kinds.iter().map(move |b| a ^ b));
        pairs.map(Sides::count_ones).max().unwrap_or(0)
    }

    /// The widths of the outlines whose bits are set.
    pub(crate) fn widths(&self, bits: Sides) -> impl Iterator<Item = Page> {
        let set = move |(bit, &width): (usize, &Page)| (bits >> bit & 1 == 1).then_some(width);
        self.widths.iter().enumerate().filter_map(set)
    }

    /// For each station, the outlines that part it from a border, of those with a border that `counts`.
    pub(crate) fn between_border(
        &self,
        border: usize,
        counts: impl Fn(usize) -> bool,
    ) -> ByStation<Sides> {
        let (own, side) = self.borders[border];
        let others =
            (0..self.borders.len()).filter(|&other| self.borders[other].0 != 0 && counts(other));
        let counted = others.fold(0, |all, other| all | self.borders[other].0) & !own;
        self.sides.iter().map(|station| (station ^ side) & counted).collect()
    }
}

/// Goes straight from each place to the next. Any way would change the same `bits`.
fn sides(places: impl Iterator<Item = Point>, borders: &[Border], bits: &[Sides]) -> Vec<Sides> {
    let mut pieces: Vec<(Line, Sides)> = Vec::new();
    for (border, &bits) in borders.iter().zip(bits).filter(|(_, bits)| **bits != 0) {
        pieces.extend(polyline::segments(border.path.points()).map(|piece| (piece, bits)));
    }
    let index = Nearby::new(pieces.iter().map(|piece| piece.0.bounding_box()));
    let (mut last, mut sides): (Option<Point>, Sides) = (None, 0);
    let reached = |to: Point| {
        let step = Line::new(last.replace(to).unwrap_or(to), to);
        let near = index.visit(step.bounding_box(), 0.0).map(|piece| pieces[piece]);
        near.filter(|piece| crosses(step, piece.0).is_some()).for_each(|piece| sides ^= piece.1);
        sides
    };
    places.map(reached).collect()
}
