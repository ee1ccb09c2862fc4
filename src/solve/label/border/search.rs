//! Gives each card a cell and a leader, for the least total of the leaders' lengths and what they
//! cross.
//!
//! A cell takes one card. Minimum-cost matching comes first, and then swaps that undo crossings.

use kurbo::{Line, Point, Rect, Vec2};
use pathfinding::kuhn_munkres::kuhn_munkres_min;
use pathfinding::matrix::Matrix;

use super::band::Band;
use super::{BorderCard, DrawnBody};
use crate::geometry::{Octagon, polyline};
use crate::model::{Brief, ByStation, CalloutId, CalloutWish, PlacedCallout, StationId};
use crate::solve::label::candidate::direction_of;
use crate::solve::label::leaders::{effort, to_card};
use crate::solve::lengths::BodyKind;

/// What a leader pays in em of length: for a name, a station, a line, and another leader or card.
const OVER_NAME: f64 = 25.0;
const OVER_SYMBOL: f64 = 20.0;
const OVER_TRACK: f64 = 1.0;
const ALONG_TRACK: f64 = 15.0;
pub(super) const TANGLE: f64 = 1e4;
pub(super) const WRONG_EDGE: f64 = 2e3;
const SWEEPS: usize = 12;
/// A card only tries this many of its best places.
const SHORTLIST: usize = 10;

/// One leader to one place for one card.
#[derive(Clone)]
struct CardPlace {
    place: usize,
    card: Rect,
    leader: Vec<Point>,
    cost: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Obstructions<'a> {
    pub(super) stations: &'a ByStation<Point>,
    pub(super) ink: &'a [DrawnBody],
    pub(super) em: f64,
}

impl<'a> Obstructions<'a> {
    /// What a leader passes over, with the segment that does.
    fn crossed(
        self,
        leader: &'a [Point],
        own: StationId,
    ) -> impl Iterator<Item = (&'a DrawnBody, Octagon)> + 'a {
        let segments = polyline::segments(leader)
            .map(|segment| Octagon::segment(segment.p0.to_vec2(), segment.p1.to_vec2()));
        let foreign =
            move |ink: &&DrawnBody| ink.kind != BodyKind::Symbol || ink.station != Some(own);
        let margin = 0.1 * self.em as f32;
        segments.flat_map(move |segment| {
            self.ink
                .iter()
                .filter(foreign)
                .filter(move |ink| ink.outline.gap_to(segment) < margin)
                .map(move |ink| (ink, segment))
        })
    }

    fn cost(self, leader: &[Point], own: StationId) -> f64 {
        let toll = |(ink, segment): (&DrawnBody, Octagon)| match ink.kind {
            BodyKind::Name | BodyKind::Badge => OVER_NAME,
            BodyKind::Symbol => OVER_SYMBOL,
            BodyKind::Track => {
                let shared = |k: usize| {
                    ink.outline.0[k].min(segment.0[k]) + ink.outline.0[k + 4].min(segment.0[k + 4])
                };
                let is_flat = |shape: Octagon, k: usize| {
                    f64::from(shape.0[k] + shape.0[k + 4])
                        < 0.5 * f64::from(shape.0[(k + 2) % 4] + shape.0[(k + 2) % 4 + 4])
                };
                let is_along = (0..4).any(|k| {
                    segment.0[k] + segment.0[k + 4] < 0.01 * self.em as f32
                        && is_flat(ink.outline, k)
                        && f64::from(shared((k + 2) % 4)) > self.em
                });
                if is_along { ALONG_TRACK } else { OVER_TRACK }
            }
            _ => TANGLE,
        };
        self.crossed(leader, own).map(toll).sum()
    }
}

pub(super) struct Assignment<'a> {
    brief: &'a Brief<'a>,
    callouts: &'a [CalloutId],
    obstructions: Obstructions<'a>,
    /// For each card and each place, its leaders there, cheapest first. Never empty.
    ways: Vec<Vec<Vec<CardPlace>>>,
    chosen: Vec<CardPlace>,
}

impl<'a> Assignment<'a> {
    pub(super) fn new(
        brief: &'a Brief,
        band: &Band,
        callouts: &'a [CalloutId],
        cells: &[(Point, Vec2)],
        obstructions: Obstructions<'a>,
    ) -> Self {
        let ways_of =
            |&callout: &CalloutId| places_for(&brief.callouts[callout], band, cells, obstructions);
        let ways: Vec<Vec<Vec<CardPlace>>> = callouts.iter().map(ways_of).collect();
        let lengths = Matrix::from_fn(callouts.len(), cells.len(), |(card, place)| {
            let way = &ways[card][place][0];
            (100.0 * (polyline::length(&way.leader) / obstructions.em + 0.2 * way.cost).min(1e9))
                as i64
        });
        let places = if callouts.is_empty() { Vec::new() } else { kuhn_munkres_min(&lengths).1 };
        let chosen =
            places.into_iter().zip(&ways).map(|(place, ways)| ways[place][0].clone()).collect();
        Self { brief, callouts, obstructions, ways, chosen }
    }

    fn is_tangled(&self, a: &CardPlace, b: &CardPlace) -> bool {
        let shape = |segment: Line| Octagon::segment(segment.p0.to_vec2(), segment.p1.to_vec2());
        let margin = 0.3 * self.obstructions.em as f32;
        let over = |way: &CardPlace, other: Octagon| {
            polyline::segments(&way.leader).any(|segment| shape(segment).gap_to(other) < margin)
        };
        let meet = || polyline::segments(&b.leader).any(|segment| over(a, shape(segment)));
        over(a, Octagon::rect(b.card))
            || over(b, Octagon::rect(a.card))
            || a.leader[0] != b.leader[0] && meet()
    }

    fn tangles(&self, way: &CardPlace, skipped: [usize; 2]) -> f64 {
        let others = self.chosen.iter().enumerate().filter(|(other, _)| !skipped.contains(other));
        TANGLE * others.filter(|(_, other)| self.is_tangled(way, other)).count() as f64
    }

    /// A card's leaders to a place that cost less than `bar`, among all cards but the skipped.
    fn priced(
        &self,
        card: usize,
        place: usize,
        skipped: [usize; 2],
        bar: f64,
    ) -> Vec<(f64, &CardPlace)> {
        let ways = self.ways[card][place].iter().take_while(|way| way.cost < bar);
        ways.map(|way| (way.cost + self.tangles(way, skipped), way))
            .filter(|priced| priced.0 < bar)
            .collect()
    }

    /// Moves a card to a place, swapping with whichever is there, if that is better.
    fn try_place(&mut self, card: usize, place: usize) -> bool {
        let other = self.chosen.iter().position(|way| way.place == place).unwrap_or(card);
        let (pair, own, theirs) = ([card, other], &self.chosen[card], &self.chosen[other]);
        let mut bar = own.cost + self.tangles(own, pair) - 1e-6;
        let mut best: Option<[CardPlace; 2]> = None;
        if other == card {
            best = self
                .priced(card, place, pair, bar)
                .into_iter()
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, way)| [way.clone(), way.clone()]);
        } else {
            bar += theirs.cost
                + self.tangles(theirs, pair)
                + TANGLE * f64::from(self.is_tangled(own, theirs));
            let seconds = self.priced(other, own.place, pair, bar - self.ways[card][place][0].cost);
            for (first_cost, first) in
                self.priced(card, place, pair, bar - self.ways[other][own.place][0].cost)
            {
                for &(second_cost, second) in &seconds {
                    let cost = first_cost + second_cost;
                    let cost = if cost < bar && self.is_tangled(first, second) {
                        cost + TANGLE
                    } else {
                        cost
                    };
                    if cost < bar {
                        (bar, best) = (cost, Some([first.clone(), second.clone()]));
                    }
                }
            }
        }
        best.map(|ways| pair.into_iter().zip(ways).for_each(|(card, way)| self.chosen[card] = way))
            .is_some()
    }

    pub(super) fn untangled(mut self) -> (f64, Vec<BorderCard>) {
        for _ in 0..SWEEPS {
            let mut has_changed = false;
            for card in 0..self.chosen.len() {
                let mut places: Vec<usize> = (0..self.ways[card].len()).collect();
                places.sort_by(|&a, &b| {
                    self.ways[card][a][0].cost.total_cmp(&self.ways[card][b][0].cost)
                });
                let is_stuck = self.tangles(&self.chosen[card], [card; 2]) > 0.0;
                places.truncate(if is_stuck { 3 * SHORTLIST } else { SHORTLIST });
                places.into_iter().for_each(|place| has_changed |= self.try_place(card, place));
            }
            if !has_changed {
                break;
            }
        }
        let costs: Vec<f64> = self
            .chosen
            .iter()
            .enumerate()
            .map(|(card, way)| way.cost + self.tangles(way, [card; 2]))
            .collect();
        let lined =
            self.callouts.iter().zip(&self.chosen).zip(&costs).map(|((&callout, way), &cost)| {
                BorderCard {
                    callout,
                    placed: PlacedCallout { bounds: way.card, leader: way.leader.clone() },
                    is_tangled: cost >= TANGLE,
                    is_moved: self.brief.callouts[callout].side.is_some()
                        && way.cost % TANGLE >= WRONG_EDGE,
                }
            });
        (costs.iter().sum(), lined.collect())
    }
}

/// For each cell, the leaders that could lead a card there, cheapest first.
fn places_for(
    wish: &CalloutWish,
    band: &Band,
    cells: &[(Point, Vec2)],
    obstructions: Obstructions,
) -> Vec<Vec<CardPlace>> {
    let from = obstructions.stations[wish.station];
    let nearest = cells.iter().map(|cell| cell.0.distance(from)).fold(f64::INFINITY, f64::min);
    let ways_to = |(place, &(centre, edge)): (usize, &(Point, Vec2))| {
        // Cards of mixed sizes line up with the frame.
        let slack = 0.5 * (band.cell - wish.size).to_vec2();
        let card = Rect::from_center_size(centre + (edge.x * slack.x, edge.y * slack.y), wish.size);
        let is_wrong = wish.side.is_some_and(|side| direction_of(side).unit().dot(edge) < 0.9);
        let way = |leader: Vec<Vec2>| {
            let mut cost =
                effort(&leader) / obstructions.em + if is_wrong { WRONG_EDGE } else { 0.0 };
            let leader: Vec<Point> = leader.into_iter().map(|offset| from + offset).collect();
            // A place across the map is hardly ever taken, so what lies on the way is guessed.
            let is_far = centre.distance(from) > nearest + 0.5 * band.frame.size().max_side();
            cost += if is_far { 8.0 * OVER_NAME } else { obstructions.cost(&leader, wish.station) };
            CardPlace { place, card, leader, cost }
        };
        let mut ways: Vec<CardPlace> =
            to_card(card - from.to_vec2()).into_iter().map(way).collect();
        ways.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        ways.extend(ways.is_empty().then(|| CardPlace {
            place,
            card,
            leader: vec![from, centre],
            cost: TANGLE,
        }));
        ways
    };
    cells.iter().enumerate().map(ways_to).collect()
}
