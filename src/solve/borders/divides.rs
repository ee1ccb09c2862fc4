//! What lies between the stations, so that the fit can leave room for it before any border is routed.

use std::collections::BTreeSet;

use kurbo::{Line, Shape as _};

use super::{Borders, Step, Walls, crosses};
use crate::geometry::{Nearby, polyline};
use crate::model::{Brief, ByStation, Page};
use crate::solve::graph::PlaneGraph;

/// One bit for each outline that parts the page in two: which side of it a station is on.
pub(crate) type Sides = u64;

#[derive(Debug, Default)]
pub(crate) struct Divides {
    /// For each wall, the widths of the borders that cross it. Empty if there is no border.
    pub(crate) crossings: Vec<Vec<Page>>,
    pub(crate) sides: ByStation<Sides>,
    /// The width of each bit's outline.
    widths: Vec<Page>,
}

impl Divides {
    pub(crate) fn new(brief: &Brief, graph: &PlaneGraph, borders: &Borders) -> Self {
        if borders.borders.is_empty() {
            return Self::default();
        }
        let sketch = Walls::sketched(brief.network, graph, brief.rules.rotate);
        let (walls, mut crossings) = (sketch.indexed(), vec![Vec::new(); sketch.walls.len()]);
        let mut has_gates: Vec<bool> = Vec::new();
        for border in &borders.borders {
            let gates = walls.gates(&border.path, border.joints.is_none());
            gates.iter().for_each(|gate| crossings[gate.wall].push(border.width));
            has_gates.push(!gates.is_empty());
        }

        let (mut bits, mut widths): (Vec<Sides>, Vec<Page>) =
            (vec![0; borders.borders.len()], Vec::new());
        for circuit in &borders.circuits {
            let along = |step: &Step| match *step {
                Step::Along(border, _) => Some(border),
                Step::Round(_) => None,
            };
            let own: Vec<usize> = circuit.steps.iter().filter_map(along).collect();
            let ends = own.iter().flat_map(|&border| borders.borders[border].joints).flatten();
            let parts = circuit.is_closed || ends.filter(|&end| borders.joints[end]).count() == 2;
            if parts
                && own.iter().any(|&border| has_gates[border])
                && widths.len() < Sides::BITS as usize
            {
                own.iter().for_each(|&border| bits[border] ^= 1 << widths.len());
                widths.push(brief.features[circuit.feature].width);
            }
        }
        Self { crossings, sides: sides(brief, borders, &bits), widths }
    }

    /// The most outlines that part any two stations.
    pub(crate) fn deepest(&self) -> u32 {
        let kinds: BTreeSet<Sides> = self.sides.iter().copied().collect();
        kinds
            .iter()
            .flat_map(|a| kinds.iter().map(move |b| (a ^ b).count_ones()))
            .max()
            .unwrap_or(0)
    }

    /// The widths of the outlines whose bits are set.
    pub(crate) fn between(&self, bits: Sides) -> impl Iterator<Item = Page> {
        let set = move |(bit, &width): (usize, &Page)| (bits >> bit & 1 == 1).then_some(width);
        self.widths.iter().enumerate().filter_map(set)
    }
}

/// Goes straight from each station to the next. Any way would change the same `bits`.
fn sides(brief: &Brief, borders: &Borders, bits: &[Sides]) -> ByStation<Sides> {
    let parting = borders.borders.iter().zip(bits).filter(|(_, bits)| **bits != 0);
    let pieces: Vec<(Line, Sides)> = parting
        .flat_map(|(border, &bits)| {
            polyline::segments(border.path.points()).map(move |piece| (piece, bits))
        })
        .collect();
    let index = Nearby::new(pieces.iter().map(|piece| piece.0.bounding_box()));
    let (stations, mut sides) = (&brief.network.stations, 0);
    let steps = stations.first().into_iter().chain(stations).zip(stations);
    let reached = |(&from, &to)| {
        let step = Line { p0: from, p1: to };
        let near = index.visit(step.bounding_box(), 0.0).map(|piece| pieces[piece]);
        near.filter(|piece| crosses(step, piece.0).is_some()).for_each(|piece| sides ^= piece.1);
        sides
    };
    steps.map(reached).collect()
}
