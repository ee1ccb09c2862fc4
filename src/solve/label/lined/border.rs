//! Cards along the frame's edges.
//!
//! A card may stand at any of the free slots near its station, on any leader with one bend at most. For a
//! start, the cards are matched by distance to slots that are a whole card apart.

use kurbo::{Point, Rect, Size, Vec2};
use pathfinding::kuhn_munkres::kuhn_munkres_min;
use pathfinding::matrix::Matrix;
use rayon::prelude::*;

use super::choose::{CardCandidates, Placement};
use super::strip::Strip;
use super::{FixedMap, GAP};
use crate::geometry::{Direction, Octagon};
use crate::model::{Brief, ByCallout, CalloutId, CalloutWish, Place, PlacedCallout};
use crate::solve::label::leaders;
use crate::solve::weights::distances::{BESIDE_LEADER, UNSEEN};
use crate::solve::weights::labels::{BROKEN_RULE, UNTIDY};

/// Room is kept along all four edges only if two would be fuller than this share.
const FULL: f64 = 0.7;
/// A card that is over this share of the frame, either way, would leave too little for the map.
const LARGEST: f64 = 0.35;
/// A stretch of an edge holds at most this many cards, and a card tries twice as many slots. Both bound the work.
const MAX_CELLS: usize = 100;

pub(super) struct Border {
    frame: Rect,
    /// The room that the largest card takes.
    cell: Size,
    gap: f64,
    /// The part of the frame that is left for the map. Cards may stand at any edge where that leaves room.
    pub(super) inside: Rect,
    /// The most important first.
    callouts: Vec<CalloutId>,
}

/// A point of the frame's edge at which a card could stand.
#[derive(Clone, Copy)]
struct Slot {
    at: Point,
    outward: Direction,
    /// Whether it is one of those that can all be taken at once.
    is_cell: bool,
}

impl Slot {
    fn card(self, size: Size) -> Rect {
        Rect::from_center_size(
            self.at - 0.5 * extent(size, self.outward) * self.outward.unit(),
            size,
        )
    }
}

/// How far something of this size reaches in all along a level or upright direction.
fn extent(size: Size, along: Direction) -> f64 {
    along.unit().dot(size.to_vec2()).abs()
}

impl Border {
    pub(super) fn new(brief: &Brief) -> Option<Self> {
        let (frame, wishes) = (brief.frame, &brief.callouts);
        let is_lined = |wish: &CalloutWish| {
            wish.place == Place::Border
                && wish.offset.is_none()
                && wish.size.width < LARGEST * frame.width()
                && wish.size.height < LARGEST * frame.height()
        };
        let mut callouts: Vec<CalloutId> =
            wishes.keys().filter(|&id| is_lined(&wishes[id])).collect();
        callouts.sort_by(|&a, &b| wishes[b].priority.total_cmp(&wishes[a].priority));
        let cell = callouts.iter().map(|&id| wishes[id].size).reduce(Size::max)?;
        let gap = GAP * frame.size().min_side();
        // The long edges are the nearer ones. A route needs the whole width.
        let is_wide = !brief.route.is_empty() || frame.width() >= frame.height();
        let along = if is_wide { Direction::EAST } else { Direction::SOUTH };
        let cells = extent(frame.size(), along) / (extent(cell, along) + gap);
        let is_full = callouts.len() as f64 > FULL * 2.0 * cells.floor().min(MAX_CELLS as f64);
        let kept = |outward: Direction| {
            let mut asked = callouts.iter().filter_map(|&id| wishes[id].side);
            let is_asked = asked.any(|side| side.direction().axis() == outward.axis());
            f64::from(outward != along || is_full || is_asked) * (extent(cell, outward) + 2.0 * gap)
        };
        let inside = frame.inflate(-kept(Direction::EAST), -kept(Direction::SOUTH));
        Some(Self { frame, cell, gap, inside, callouts })
    }

    pub(super) fn candidates(
        &self,
        brief: &Brief,
        map: &FixedMap,
        before: &ByCallout<Option<PlacedCallout>>,
    ) -> Vec<CardCandidates> {
        let edges = [Direction::NORTH, Direction::SOUTH, Direction::WEST, Direction::EAST];
        let slots: Vec<Slot> = edges.into_iter().flat_map(|edge| self.slots(edge, map)).collect();
        let cells: Vec<Slot> = slots.iter().copied().filter(|slot| slot.is_cell).collect();
        let callouts = &self.callouts[..self.callouts.len().min(cells.len())];
        if callouts.is_empty() {
            return Vec::new();
        }
        // In hundredths of an em, since the matching takes whole numbers.
        let distance = |wish: &CalloutWish, card: Rect| {
            let length = card.center().distance(map.stations[wish.station]) / map.em;
            (100.0 * (length + f64::from(self.side_price(wish, card))).min(1e9)) as i64
        };
        let distances = Matrix::from_fn(callouts.len(), cells.len(), |(card, cell)| {
            let wish = &brief.callouts[callouts[card]];
            distance(wish, cells[cell].card(wish.size))
        });
        let candidates = |(&callout, cell): (&CalloutId, usize)| {
            let wish = &brief.callouts[callout];
            let mut nearest: Vec<Rect> = slots.iter().map(|slot| slot.card(wish.size)).collect();
            nearest.sort_by_cached_key(|&card| distance(wish, card));
            nearest.truncate(2 * MAX_CELLS);
            let was = before[callout].as_ref().filter(|was| self.may_stay(was, wish, map));
            let cards = [cells[cell].card(wish.size)].into_iter().chain(was.map(|was| was.bounds));
            let mut placements: Vec<Placement> =
                cards.chain(nearest).flat_map(|card| self.placements(card, wish, map)).collect();
            let is_at_station =
                |at: &Point| at.distance(map.stations[wish.station]) < UNSEEN * map.em;
            if let Some(was) = was.filter(|was| was.leader.first().is_some_and(is_at_station)) {
                let price = self.side_price(wish, was.bounds);
                placements.push(Placement { card: was.bounds, leader: was.leader.clone(), price });
            }
            let (station, margin) = (wish.station, 0.45 * self.gap);
            CardCandidates { callout, station, is_in_row: false, margin, placements }
        };
        callouts.par_iter().zip(kuhn_munkres_min(&distances).1).map(candidates).collect()
    }

    /// Those that the map leaves free at one edge.
    fn slots(&self, outward: Direction, map: &FixedMap) -> Vec<Slot> {
        let along = if outward.axis() == 2 { Direction::EAST } else { Direction::SOUTH };
        let middle =
            self.frame.center() + 0.5 * extent(self.frame.size(), outward) * outward.unit();
        let (length, frame) = (extent(self.cell, along), self.frame.size());
        let strip = match along == Direction::EAST {
            true => Size::new(frame.width, self.cell.height),
            // The corners belong to the top and the bottom.
            false => {
                Size::new(self.cell.width, (frame.height - 2.0 * (length + self.gap)).max(0.0))
            }
        };
        let strip = Slot { at: middle, outward, is_cell: false }.card(strip);
        let mut slots: Vec<Slot> = Vec::new();
        for free in Strip::new(strip, along, map.taken()).0 {
            let slack = free.end - free.start - length;
            let cells = ((slack / (length + self.gap) + 1.0) as usize).min(MAX_CELLS);
            let gaps = cells.max(2) - 1;
            let parts =
                ((slack / gaps as f64 / (BESIDE_LEADER * map.em)) as usize).clamp(1, MAX_CELLS);
            let first = free.start + 0.5 * length - along.unit().dot(middle.to_vec2());
            slots.extend((0..=gaps * parts).filter(|_| cells > 0).map(|step| Slot {
                at: middle + (first + slack * step as f64 / (gaps * parts) as f64) * along.unit(),
                outward,
                is_cell: step % parts == 0 && step / parts < cells,
            }));
        }
        slots
    }

    /// Whether a card still has its size, stands at an edge, and covers nothing.
    fn may_stay(&self, was: &PlacedCallout, wish: &CalloutWish, map: &FixedMap) -> bool {
        let (card, still) = (was.bounds, UNSEEN * map.em);
        (card.size() - wish.size).to_vec2().hypot() < still
            && self.frame.inset(still).contains_rect(card)
            && !self.frame.inset(-still).contains_rect(card)
            && map.taken().all(|taken| f64::from(taken.gap_to(Octagon::rect(card))) > -still)
    }

    /// A side is met by a card at that edge, or at both of them for a corner.
    fn side_price(&self, wish: &CalloutWish, card: Rect) -> f32 {
        let Some(side) = wish.side.map(|side| side.direction()) else { return 0.0 };
        let touches = |way: Direction| {
            f64::from(Octagon::rect(self.frame)[way] - Octagon::rect(card)[way])
                < self.gap + 0.5 * extent(self.cell, way)
        };
        let turn = i32::from(side.is_diagonal());
        BROKEN_RULE * f32::from(!touches(side.turned(turn)) || !touches(side.turned(-turn)))
    }

    /// A card with each leader to it, the shortest first. Never empty.
    fn placements(&self, card: Rect, wish: &CalloutWish, map: &FixedMap) -> Vec<Placement> {
        let (from, side_price) = (map.stations[wish.station], self.side_price(wish, card));
        let mut leaders = leaders::to_card(card - from.to_vec2());
        leaders.extend(leaders.is_empty().then(|| vec![Vec2::ZERO, card.center() - from]));
        let placement = |leader: Vec<Vec2>| {
            let end = from + leader[leader.len() - 1] - card.center();
            let off_middle = 2.0 * (end.x / card.width()).abs().min((end.y / card.height()).abs());
            let leader = leader.into_iter().map(|offset| from + offset).collect();
            Placement { card, leader, price: side_price + UNTIDY * off_middle.min(1.0) as f32 }
        };
        leaders.into_iter().map(placement).collect()
    }
}
