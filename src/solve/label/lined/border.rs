//! Cards along the frame's edges.
//!
//! A leader leaves its station in any of the eight directions, bends once at most, and its card stands
//! where it meets an edge. For a start, the cards are matched to evenly spaced cells by distance.

use std::collections::BTreeMap;

use kurbo::{Point, Rect, Size, Vec2};
use pathfinding::kuhn_munkres::kuhn_munkres_min;
use pathfinding::matrix::Matrix;
use rayon::prelude::*;

use super::search::{Offer, WRONG_SIDE, Way};
use super::strip::Strip;
use super::{GAP, Ink};
use crate::geometry::{Direction, Octagon};
use crate::model::{Brief, ByCallout, CalloutId, CalloutWish, Place, PlacedCallout};
use crate::solve::label::candidate::direction_of;
use crate::solve::label::leaders::to_card;

/// Room is kept along all four edges only if two would be fuller than this.
const FULL: f64 = 0.7;
/// A card is at most this share of the frame, either way.
const LARGEST: f64 = 0.35;
const MOST_CELLS: usize = 100;
/// The shortest leg of a leader, and the steps in which the first one grows: by em, then by share.
const SHORTEST_LEG: f64 = 1.2;
const STEP: f64 = 0.3;
const GROWTH: f64 = 0.03;
/// No leader is followed for more than this share of the frame's width and height together.
const LONGEST: f64 = 0.45;
/// Where a leader meets a card, as a share of its side from the middle, and what that costs.
const SQUARE_ON: [(f64, f64); 3] = [(0.0, 0.0), (0.3, 1.5), (-0.3, 1.5)];
const ASLANT: [(f64, f64); 2] = [(0.5, 0.0), (0.0, 1.0)];
const OFF_MIDDLE: f64 = 2.0;
/// Of the ways to about one place, only the best for each first direction is kept.
const PLACES_A_CARD: f64 = 3.0;

pub(super) struct Border {
    frame: Rect,
    /// The room that the largest card takes.
    cell: Size,
    gap: f64,
    /// Whether room is kept along the top and bottom, and along the sides. Cards may stand at any edge
    /// where the map leaves room.
    has_rows: bool,
    has_columns: bool,
    /// The most important first.
    callouts: Vec<CalloutId>,
}

/// One edge of the frame, with a map in it.
struct Edge {
    outward: Direction,
    /// East or south.
    along: Direction,
    /// How far out the frame reaches.
    reach: f64,
    free: Strip,
    /// The middles of its free cells.
    cells: Vec<f64>,
}

impl Border {
    pub(super) fn new(brief: &Brief) -> Option<Self> {
        let frame = brief.frame;
        let is_lined = |wish: &CalloutWish| {
            wish.place == Place::Border
                && wish.offset.is_none()
                && wish.size.width < LARGEST * frame.width()
                && wish.size.height < LARGEST * frame.height()
        };
        let mut callouts: Vec<CalloutId> =
            brief.callouts.keys().filter(|&id| is_lined(&brief.callouts[id])).collect();
        callouts
            .sort_by(|&a, &b| brief.callouts[b].priority.total_cmp(&brief.callouts[a].priority));
        let cell = callouts.iter().map(|&id| brief.callouts[id].size).reduce(Size::max)?;
        let gap = GAP * frame.size().min_side();
        let asks = |axis: usize| {
            callouts.iter().any(|&id| {
                brief.callouts[id].side.is_some_and(|side| direction_of(side).axis() == axis)
            })
        };
        // The long edges are the nearer ones. A route needs the whole width.
        let prefers_rows = !brief.route.is_empty() || frame.width() >= frame.height();
        let cells = match prefers_rows {
            true => frame.width() / (cell.width + gap),
            false => frame.height() / (cell.height + gap),
        };
        let is_full = callouts.len() as f64 > FULL * 2.0 * cells.floor().min(MOST_CELLS as f64);
        let (has_rows, has_columns) =
            (prefers_rows || is_full || asks(2), !prefers_rows || is_full || asks(0));
        Some(Self { frame, cell, gap, has_rows, has_columns, callouts })
    }

    pub(super) fn inside(&self) -> Rect {
        let taken = |is_lined: bool, size: f64| if is_lined { -size - 2.0 * self.gap } else { 0.0 };
        self.frame.inflate(
            taken(self.has_columns, self.cell.width),
            taken(self.has_rows, self.cell.height),
        )
    }

    pub(super) fn offers(
        &self,
        brief: &Brief,
        ink: &Ink,
        before: &ByCallout<Option<PlacedCallout>>,
    ) -> Vec<Offer> {
        let edges = [Direction::NORTH, Direction::SOUTH, Direction::WEST, Direction::EAST]
            .map(|outward| self.edge(outward, ink));
        let cells: Vec<(&Edge, f64)> = edges
            .iter()
            .flat_map(|edge| edge.cells.iter().map(move |&middle| (edge, middle)))
            .collect();
        let callouts = &self.callouts[..self.callouts.len().min(cells.len())];
        if callouts.is_empty() {
            return Vec::new();
        }
        let distances = Matrix::from_fn(callouts.len(), cells.len(), |(card, cell)| {
            let (wish, (edge, middle)) = (&brief.callouts[callouts[card]], cells[cell]);
            let card = edge.card(middle, wish.size);
            (100.0
                * (card.center().distance(ink.stations[wish.station]) / ink.em
                    + self.side_cost(wish, card))
                .min(1e9)) as i64
        });
        let offer = |(&callout, cell): (&CalloutId, usize)| {
            let (wish, (edge, middle)) = (&brief.callouts[callout], cells[cell]);
            let mut ways = self.ways_to(edge.card(middle, wish.size), wish, ink);
            let was = before[callout].as_ref();
            ways.extend(was.iter().flat_map(|was| self.ways_back(was, wish, ink, &edges)));
            ways.extend(self.ways_out(wish, ink, &edges, was));
            Offer { callout, is_in_row: false, ways }
        };
        callouts.par_iter().zip(kuhn_munkres_min(&distances).1).map(offer).collect()
    }

    fn edge(&self, outward: Direction, ink: &Ink) -> Edge {
        let is_row = outward.axis() == 2;
        let along = if is_row { Direction::EAST } else { Direction::SOUTH };
        let (reach, frame) = (
            outward.unit().dot(
                self.frame.center().to_vec2()
                    + 0.5 * outward.unit() * extent(self.frame.size(), outward),
            ),
            self.frame,
        );
        let mut edge = Edge { outward, along, reach, free: Strip(Vec::new()), cells: Vec::new() };
        let whole = if is_row {
            Size::new(frame.width(), self.cell.height)
        } else {
            Size::new(self.cell.width, frame.height())
        };
        let middle = along.unit().dot(frame.center().to_vec2());
        edge.free = Strip::new(edge.card(middle, whole), along, ink.taken());
        // The corners belong to the rows.
        let (length, pitch) = (extent(self.cell, along), extent(self.cell, along) + self.gap);
        let half = 0.5 * extent(whole, along) - if is_row { 0.0 } else { pitch };
        for free in &edge.free.0 {
            let (start, end) = (free.start.max(middle - half), free.end.min(middle + half));
            let count = (((end - start + self.gap) / pitch) as usize).min(MOST_CELLS);
            let step = (end - start - length) / (count.max(2) - 1) as f64;
            edge.cells.extend((0..count).map(|cell| start + 0.5 * length + step * cell as f64));
        }
        edge
    }

    /// A side is met by a card at that edge, or at both of them for a corner.
    fn side_cost(&self, wish: &CalloutWish, card: Rect) -> f64 {
        let touches = |way: Direction| {
            f64::from(Octagon::rect(self.frame)[way] - Octagon::rect(card)[way])
                < self.gap + 0.5 * extent(self.cell, way)
        };
        let is_met = |side: Direction| match side.is_diagonal() {
            true => touches(side.turned(1)) && touches(side.turned(-1)),
            false => touches(side),
        };
        if wish.side.map(direction_of).is_none_or(is_met) { 0.0 } else { WRONG_SIDE }
    }

    fn way(&self, card: Rect, leader: Vec<Point>, cost: f64) -> Way {
        Way::new(card, 0.9 * self.gap, leader, cost)
    }

    /// The ways to a card that stands still, the cheapest first. Never empty.
    fn ways_to(&self, card: Rect, wish: &CalloutWish, ink: &Ink) -> Vec<Way> {
        let from = ink.stations[wish.station];
        let mut leaders = to_card(card - from.to_vec2());
        leaders.extend(leaders.is_empty().then(|| vec![Vec2::ZERO, card.center() - from]));
        let way = |leader: Vec<Vec2>| {
            let leader: Vec<Point> = leader.into_iter().map(|offset| from + offset).collect();
            let cost =
                ink.price(&leader, wish.station, false) + OFF_MIDDLE + self.side_cost(wish, card);
            self.way(card, leader, cost)
        };
        let mut ways: Vec<Way> = leaders.into_iter().map(way).collect();
        ways.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        ways
    }

    /// The ways to where a card was, if it can still stand there.
    fn ways_back(
        &self,
        was: &PlacedCallout,
        wish: &CalloutWish,
        ink: &Ink,
        edges: &[Edge; 4],
    ) -> Vec<Way> {
        let again = |edge: &Edge| {
            let middle = edge.along.unit().dot(was.bounds.center().to_vec2());
            let card = edge.card(middle, wish.size);
            (edge.holds(middle, wish.size)
                && card.center().distance(was.bounds.center()) < 0.05 * ink.em)
                .then_some(card)
        };
        let Some(card) = edges.iter().find_map(again) else { return Vec::new() };
        let mut ways = self.ways_to(card, wish, ink);
        if was
            .leader
            .first()
            .is_some_and(|start| start.distance(ink.stations[wish.station]) < 0.01 * ink.em)
        {
            let cost = ink.price(&was.leader, wish.station, false) + self.side_cost(wish, card);
            ways.push(self.way(card, was.leader.clone(), cost));
        }
        ways
    }

    /// The ways that follow a leader out until it meets an edge. One bends where the leader that `was` did.
    fn ways_out(
        &self,
        wish: &CalloutWish,
        ink: &Ink,
        edges: &[Edge; 4],
        was: Option<&PlacedCallout>,
    ) -> Vec<Way> {
        let from = ink.stations[wish.station];
        let grown = |&length: &f64| Some(length + (STEP * ink.em).max(GROWTH * length));
        let knees = |first: Direction| {
            let lengths = std::iter::successors(Some(SHORTEST_LEG * ink.em), grown);
            let last_time = was.and_then(|was| Some(was.leader.get(1)?.distance(was.leader[0])));
            let at = move |length: f64| from + length * first.unit();
            lengths.map(at).take_while(|&knee| self.frame.contains(knee)).chain(last_time.map(at))
        };
        let bent = |first: Direction| {
            knees(first).flat_map(move |knee| {
                [-2, -1, 1, 2].map(|turn| (first, Some(knee), first.turned(turn)))
            })
        };
        let starts = Direction::all().flat_map(|first| bent(first).chain([(first, None, first)]));
        let longest = LONGEST * (self.frame.width() + self.frame.height());
        let mut best: BTreeMap<[usize; 3], (f64, Rect, Vec<Point>)> = BTreeMap::new();
        for (first, knee, last) in starts {
            for edge in edges {
                let Some(end) = edge
                    .met(knee.unwrap_or(from), last, wish.size, SHORTEST_LEG * ink.em)
                    .filter(|&end| self.frame.contains(end))
                else {
                    continue;
                };
                if from.distance(knee.unwrap_or(from)) + knee.unwrap_or(from).distance(end)
                    > longest
                {
                    continue;
                }
                let leader: Vec<Point> = [from].into_iter().chain(knee).chain([end]).collect();
                let price = ink.price(&leader, wish.station, false);
                for (middle, extra) in edge.places(end, last, wish.size) {
                    let card = edge.card(middle, wish.size);
                    let cost = price + extra + self.side_cost(wish, card);
                    let place = PLACES_A_CARD * (middle - edge.free.0[0].start)
                        / extent(wish.size, edge.along).max(ink.em);
                    // A full edge has no room between its cells, so those are told apart from all else.
                    let key = [
                        edge.outward.index(),
                        2 * place as usize + usize::from(extra == OFF_MIDDLE),
                        first.index(),
                    ];
                    if best.get(&key).is_none_or(|known| cost < known.0) {
                        best.insert(key, (cost, card, leader.clone()));
                    }
                }
            }
        }
        best.into_values().map(|(cost, card, leader)| self.way(card, leader, cost)).collect()
    }
}

/// How far something of this size reaches in all along a level or upright direction.
fn extent(size: Size, along: Direction) -> f64 {
    along.unit().dot(size.to_vec2()).abs()
}

impl Edge {
    fn card(&self, middle: f64, size: Size) -> Rect {
        let depth = self.reach - 0.5 * extent(size, self.outward);
        Rect::from_center_size(
            (middle * self.along.unit() + depth * self.outward.unit()).to_point(),
            size,
        )
    }

    fn holds(&self, middle: f64, size: Size) -> bool {
        let half = 0.5 * extent(size, self.along);
        self.free.holds(middle - half..middle + half)
    }

    /// Where a ray meets the inner side of the cards of this size, if it is at `least` so long.
    fn met(&self, from: Point, way: Direction, size: Size, least: f64) -> Option<Point> {
        let rate = Some(way.unit().dot(self.outward.unit())).filter(|&rate| rate > 0.5)?;
        let length =
            (self.reach - extent(size, self.outward) - self.outward.unit().dot(from.to_vec2()))
                / rate;
        (length >= least).then(|| from + length * way.unit())
    }

    /// The middles of the cards that a leader could meet where it ends, and what each costs.
    fn places(&self, end: Point, way: Direction, size: Size) -> impl Iterator<Item = (f64, f64)> {
        let (at, length) = (self.along.unit().dot(end.to_vec2()), extent(size, self.along));
        let onward = length * self.along.unit().dot(way.unit()).signum();
        let shares = if way.is_diagonal() { &ASLANT[..] } else { &SQUARE_ON[..] };
        let cell =
            self.cells.get(self.cells.partition_point(|&middle| middle < at - 0.42 * length));
        let cell =
            cell.filter(|&&middle| middle < at + 0.42 * length).map(|&middle| (middle, OFF_MIDDLE));
        let places =
            shares.iter().map(move |&(share, cost)| (at + share * onward, cost)).chain(cell);
        places.filter(move |&(middle, _)| self.holds(middle, size))
    }
}
