//! A route's cards, in level rows above and below the whole map.
//!
//! The cards of each side keep their stations' order, so their leaders need not cross. Where one row is
//! too short, neighbours share a column, and the leaders to the back rows pass between the front cards.

use std::collections::BTreeMap;

use kurbo::{Point, Rect, Size, Vec2};
use rayon::prelude::*;

use super::search::{Offer, WRONG_SIDE, Way};
use super::strip::{Item, Strip};
use super::{GAP, Ink};
use crate::geometry::{Direction, Octagon, mean, polyline};
use crate::model::{Brief, ByCallout, CalloutId, CalloutWish, KeepOut, Overflow, StationId};
use crate::solve::label::candidate::direction_of;

const SIDES: [Direction; 2] = [Direction::NORTH, Direction::SOUTH];
/// The most of the frame's height that one side's rows take, and under `overflow=drop`.
const DEEPEST: f64 = 0.42;
const DEEPEST_IF_DROPPING: f64 = 0.25;
/// The steps in which rows look for a place past what is kept out, as a share of that height.
const STEP: f64 = 0.02;
/// The gap between cards in a row, as a share of that to the map.
const CLOSE: f64 = 0.5;
/// A leader is clear of the route's names after this many em.
const PAST_NAMES: f64 = 3.0;
/// How far a leader may go sideways as it leaves its station, in em.
const SIDESTEPS: [f64; 10] = [1.1, 1.5, 2.0, 2.6, 3.3, 4.0, 5.0, 6.0, 7.5, 9.0];
/// A straight leader meets its card within this share of its width from the middle.
const MIDDLING: f64 = 0.38;
const OFF_MIDDLE: f64 = 3.0;
/// For a leader that has too far to go sideways for a diagonal.
const SLANTED: f64 = 200.0;

pub(super) struct Rows {
    frame: Rect,
    gap: f64,
    /// Each card's side, unless it is no card of a row or there is no room for it.
    pub(super) sides: ByCallout<Option<Direction>>,
    /// The cards in the route's order.
    callouts: Vec<CalloutId>,
    /// How much of the frame's height each side keeps for its rows.
    depths: [f64; 2],
}

/// Neighbours that stand one behind the other.
struct Column<'a> {
    callouts: &'a [CalloutId],
    /// For each, how far from the column's start its card starts, and its leader passes the front.
    offsets: Vec<[f64; 2]>,
    length: f64,
    pitch: f64,
}

/// One side's cards, in so many rows.
struct Block<'a> {
    side: Direction,
    columns: Vec<Column<'a>>,
    /// From one row to the next, and all of them.
    pitch: f64,
    depth: f64,
}

impl Rows {
    pub(super) fn new(brief: &Brief, frame: Rect) -> Option<Self> {
        let stop = |callout: &CalloutId| {
            brief.route.iter().position(|&stop| stop == brief.callouts[*callout].station)
        };
        let mut callouts: Vec<CalloutId> = brief
            .callouts
            .keys()
            .filter(|&callout| brief.callouts[callout].is_in_row(&brief.route))
            .collect();
        callouts.sort_by_cached_key(stop);
        let mut rows = Self {
            frame,
            gap: GAP * brief.frame.size().min_side(),
            sides: brief.callouts.iter().map(|_| None).collect(),
            callouts,
            depths: [0.0; 2],
        };
        for (index, side) in SIDES.into_iter().enumerate() {
            let wanted = |(place, &callout): (usize, &CalloutId)| {
                (asked_side(&brief.callouts[callout]).unwrap_or(SIDES[place % 2]) == side)
                    .then_some(callout)
            };
            let all: Vec<CalloutId> = rows.callouts.iter().enumerate().filter_map(wanted).collect();
            let mut ranked = all.clone();
            ranked.sort_by(|&a, &b| {
                brief.callouts[b].priority.total_cmp(&brief.callouts[a].priority)
            });
            ranked.retain(|&callout| rows.least_depth(brief, side, &[callout]).is_some());
            let first = |count: usize| -> Vec<CalloutId> {
                all.iter().copied().filter(|callout| ranked[..count].contains(callout)).collect()
            };
            let counts: Vec<usize> = (1..=ranked.len()).collect();
            let held =
                first(counts.partition_point(|&count| {
                    rows.least_depth(brief, side, &first(count)).is_some()
                }));
            rows.depths[index] = rows
                .least_depth(brief, side, &held)
                .filter(|_| !held.is_empty())
                .map_or(0.0, |depth| depth + 2.0 * rows.gap);
            held.into_iter().for_each(|callout| rows.sides[callout] = Some(side));
        }
        rows.sides.iter().any(Option::is_some).then_some(rows)
    }

    pub(super) fn inside(&self) -> Rect {
        Rect {
            y0: self.frame.y0 + self.depths[0],
            y1: self.frame.y1 - self.depths[1],
            ..self.frame
        }
    }

    /// How far out the frame reaches on one side.
    fn reach(&self, side: Direction) -> f64 {
        side.unit().y * self.frame.center().y + 0.5 * self.frame.height()
    }

    /// How much of the frame's height some cards need, with what is kept out.
    fn least_depth(&self, brief: &Brief, side: Direction, callouts: &[CalloutId]) -> Option<f64> {
        let deepest = self.frame.height()
            * if brief.rules.overflow == Overflow::Drop { DEEPEST_IF_DROPPING } else { DEEPEST };
        let kept_out = || brief.keep_out.iter().map(KeepOut::outline);
        let depth = |block: Block| {
            let depths =
                (0..).map(|step| block.depth + STEP * self.frame.height() * f64::from(step));
            depths
                .take_while(|&depth| depth <= deepest)
                .find(|depth| block.fits(&self.strip(&block, self.reach(side) - depth, kept_out())))
        };
        self.blocks(brief, side, callouts, deepest).filter_map(depth).min_by(f64::total_cmp)
    }

    /// The cards in one row, then in two, and so on while they are no deeper than this.
    fn blocks<'a>(
        &self,
        brief: &'a Brief,
        side: Direction,
        callouts: &'a [CalloutId],
        deepest: f64,
    ) -> impl Iterator<Item = Block<'a>> {
        let gap = self.gap;
        let block = move |rows: usize| {
            let height = callouts
                .iter()
                .map(|&callout| brief.callouts[callout].size.height)
                .fold(0.0, f64::max);
            let columns = callouts
                .chunks(rows)
                .map(|callouts| Column::new(brief, callouts, rows, gap))
                .collect();
            let pitch = height + CLOSE * gap;
            Block { side, columns, pitch, depth: height + pitch * (rows - 1) as f64 }
        };
        (1..=callouts.len()).map(block).take_while(move |block| block.depth <= deepest)
    }

    /// What is free for a block whose `front` is so far out.
    fn strip(&self, block: &Block, front: f64, taken: impl Iterator<Item = Octagon>) -> Strip {
        let [y0, y1] = [front, front + block.depth].map(|reach| block.side.unit().y * reach);
        Strip::new(Rect { y0, y1, ..self.frame }.abs(), Direction::EAST, taken)
    }

    /// The ways of all its cards. Those of the stations that are `turned` change sides, unless they have asked
    /// for one.
    pub(super) fn offers(&self, brief: &Brief, ink: &Ink, turned: &[StationId]) -> Vec<Offer> {
        let offers = |side_of: &dyn Fn(CalloutId) -> Option<Direction>| {
            SIDES.map(|side| {
                let mut callouts: Vec<CalloutId> = self
                    .callouts
                    .iter()
                    .copied()
                    .filter(|&callout| side_of(callout) == Some(side))
                    .collect();
                let x = |callout: CalloutId| ink.stations[brief.callouts[callout].station].x;
                callouts.sort_by(|&a, &b| x(a).total_cmp(&x(b)));
                if callouts.is_empty() {
                    Some(Vec::new())
                } else {
                    self.offers_on(brief, ink, side, &callouts)
                }
            })
        };
        // Room was kept only for the sides that the cards had at first.
        let side_of = |callout: CalloutId| {
            let (wish, side) = (&brief.callouts[callout], self.sides[callout]?);
            Some(if turned.contains(&wish.station) && asked_side(wish).is_none() {
                side.opposite()
            } else {
                side
            })
        };
        let found = Some(offers(&side_of)).filter(|found| found.iter().all(Option::is_some));
        let found = found.unwrap_or_else(|| offers(&|callout| self.sides[callout]));
        found.into_iter().flatten().flatten().collect()
    }

    /// In the fewest rows, as near the map as leaves room for the leaders to fan out.
    fn offers_on(
        &self,
        brief: &Brief,
        ink: &Ink,
        side: Direction,
        callouts: &[CalloutId],
    ) -> Option<Vec<Offer>> {
        let station = |callout: CalloutId| ink.stations[brief.callouts[callout].station];
        let beyond_map = f64::from(Octagon::rect(ink.extent())[side]) + 2.0 * self.gap;
        // A card would best stand where its leader comes out of the map.
        let way_out = |callout: CalloutId| {
            let (own, from, out) = (brief.callouts[callout].station, station(callout), side.unit());
            let price = |step: f64| {
                let knee = from + Vec2::new(step, step.abs() * out.y);
                let end = Point::new(knee.x, out.y * beyond_map.max(out.y * knee.y + ink.em));
                ink.price(&polyline::simplified(&[from, knee, end], 1e-3 * ink.em), own, true)
            };
            from.x
                + sidesteps(ink.em)
                    .filter(|step| (self.frame.x0..self.frame.x1).contains(&(from.x + step)))
                    .min_by(|&a, &b| price(a).total_cmp(&price(b)))
                    .unwrap_or(0.0)
        };
        let ways_out: BTreeMap<CalloutId, f64> =
            callouts.iter().map(|&callout| (callout, way_out(callout))).collect();
        let placed = |block: &Block| {
            let items: Vec<Item> = block
                .columns
                .iter()
                .map(|column| column.item(|callout| ways_out[&callout]))
                .collect();
            let farthest = self.reach(side) - block.depth;
            let packed = |nearest: f64| {
                let fronts =
                    (0..).map(|step| nearest + STEP * self.frame.height() * f64::from(step));
                // The last is the place that was kept, in case the others fall between what is kept out.
                let kept =
                    self.reach(side) - self.depths[usize::from(side == SIDES[1])] + 2.0 * self.gap;
                let mut fronts = fronts
                    .take_while(|&front| front < farthest)
                    .chain([farthest, kept.min(farthest)]);
                fronts.find_map(|front| {
                    Some((front, self.strip(block, front, ink.taken()).packed(&items)?))
                })
            };
            let (front, starts) = packed(beyond_map)?;
            let fanned = block.cards(brief, front, &starts).map(|(callout, _, entry)| {
                side.unit().y * station(callout).y
                    + PAST_NAMES * ink.em
                    + (entry.x - station(callout).x).abs()
            });
            let (front, starts) = packed(fanned.fold(front, f64::max))?;
            let cards: Vec<(CalloutId, Rect, Point)> = block.cards(brief, front, &starts).collect();
            // A block that is too deep for the room would stand among the lines.
            (front > beyond_map - 2.0 * self.gap
                || block.depth < self.depths[usize::from(side == SIDES[1])])
            .then_some(cards)
        };
        let cards = self
            .blocks(brief, side, callouts, DEEPEST * self.frame.height())
            .find_map(|block| placed(&block))?;
        let offer = |(callout, card, entry): (CalloutId, Rect, Point)| Offer {
            callout,
            is_in_row: true,
            ways: self.ways(&brief.callouts[callout], ink, side, card, entry),
        };
        Some(cards.into_par_iter().map(offer).collect())
    }

    /// A leader may step aside as it leaves, then runs upright, and ends in a diagonal to where it passes
    /// the front. The first does not step aside; such leaders never cross.
    fn ways(
        &self,
        wish: &CalloutWish,
        ink: &Ink,
        side: Direction,
        card: Rect,
        entry: Point,
    ) -> Vec<Way> {
        let (from, out) = (ink.stations[wish.station], side.unit());
        let end = Point::new(entry.x, if out.y < 0.0 { card.y1 } else { card.y0 });
        let is_in_front = end.distance(entry) < 1e-3 * ink.em;

        let mut ways: Vec<Way> = Vec::new();
        let mut offer = |points: &[Point], extra: f64| {
            let leader = polyline::simplified(points, 1e-3 * ink.em);
            let is_wrong = asked_side(wish).is_some_and(|asked| asked != side);
            let cost =
                ink.price(&leader, wish.station, true) + extra + WRONG_SIDE * f64::from(is_wrong);
            ways.push(Way::new(card, 0.0, leader, cost));
        };
        for step in sidesteps(ink.em).chain([entry.x - from.x]) {
            let knee = from + Vec2::new(step, step.abs() * out.y);
            if step != 0.0 && !self.frame.contains(knee) {
                continue;
            }
            let (height, aside) = (out.dot(entry - knee), entry.x - knee.x);
            // A leg that is too short looks like a slip of the pen.
            let is_clear =
                |length: f64| length.abs() < 1e-3 * ink.em || length.abs() > 0.6 * ink.em;
            let is_within = (knee.x - card.center().x).abs() < MIDDLING * card.width();
            if height > ink.em && is_in_front && is_within && is_clear(step) {
                offer(
                    &[from, knee, Point::new(knee.x, end.y)],
                    OFF_MIDDLE * aside.abs() / card.width(),
                );
            }
            if height > aside.abs() && is_clear(step) && (is_clear(aside) || step == 0.0) {
                offer(
                    &[from, knee, Point::new(knee.x, entry.y - aside.abs() * out.y), entry, end],
                    0.0,
                );
            } else if step == 0.0 {
                offer(
                    &[from, from + (0.5 * height).min(PAST_NAMES * ink.em) * out, entry, end],
                    SLANTED,
                );
            }
        }
        ways
    }
}

/// None comes first.
fn sidesteps(em: f64) -> impl Iterator<Item = f64> {
    [0.0].into_iter().chain(SIDESTEPS.into_iter().flat_map(move |step| [step * em, -step * em]))
}

fn asked_side(wish: &CalloutWish) -> Option<Direction> {
    let asked = direction_of(wish.side?).unit().y;
    SIDES.into_iter().find(|side| side.unit().y * asked > 0.5)
}

impl<'a> Column<'a> {
    fn new(brief: &Brief, callouts: &'a [CalloutId], rows: usize, gap: f64) -> Self {
        let width = |callout: &CalloutId| brief.callouts[*callout].size.width;
        let widest = callouts.iter().map(width).fold(0.0, f64::max);
        // The leaders pass to the right of the front card, and each card stands left of the next leader.
        let lane = |row: usize| widest + gap * (row as f64 - 0.5);
        let offset = |(row, callout): (usize, &CalloutId)| match row {
            0 => [0.5 * (widest - width(callout)), 0.5 * widest],
            _ if row + 1 < rows => {
                [lane(row) + 0.5 * gap - width(callout).max(0.5 * gap), lane(row)]
            }
            _ => [lane(row) - 0.5 * width(callout), lane(row)],
        };
        let offsets: Vec<[f64; 2]> = callouts.iter().enumerate().map(offset).collect();
        let length = offsets
            .iter()
            .zip(callouts)
            .map(|(offset, callout)| offset[0] + width(callout))
            .fold(widest, f64::max);
        // Cards of unlike widths could meet in the back row, so theirs do not overhang.
        let is_even = brief.callouts.iter().all(|wish| {
            !wish.is_in_row(&brief.route)
                || wish.size.width > widest - gap && wish.size.width < widest + gap
        });
        let pitch = if rows > 1 && is_even {
            widest + gap * (rows - 1) as f64
        } else {
            length + CLOSE * gap
        };
        Self { callouts, offsets, length, pitch }
    }

    fn item(&self, station_x: impl Fn(CalloutId) -> f64) -> Item {
        let starts = self
            .callouts
            .iter()
            .zip(&self.offsets)
            .map(|(&callout, offset)| station_x(callout) - offset[1]);
        Item { wanted: mean(starts), length: self.length, pitch: self.pitch }
    }
}

impl Block<'_> {
    /// With a little to spare, since the cards may come in the other order.
    fn fits(&self, strip: &Strip) -> bool {
        let mut columns = self.columns.iter().peekable();
        for free in &strip.0 {
            let mut start = free.start + 0.002 * (free.end - free.start);
            while let Some(column) = columns.next_if(|column| start + column.length <= free.end) {
                start += column.pitch;
            }
        }
        columns.peek().is_none()
    }

    /// Each card, and where its leader passes the front.
    fn cards(
        &self,
        brief: &Brief,
        front: f64,
        starts: &[f64],
    ) -> impl Iterator<Item = (CalloutId, Rect, Point)> {
        let out = self.side.unit().y;
        self.columns.iter().zip(starts).flat_map(move |(column, start)| {
            let card = move |(row, (&callout, offset)): (usize, (&CalloutId, &[f64; 2]))| {
                let Size { width, height } = brief.callouts[callout].size;
                let near = front + self.pitch * row as f64;
                let card = Rect::new(
                    start + offset[0],
                    out * near,
                    start + offset[0] + width,
                    out * (near + height),
                );
                (callout, card.abs(), Point::new(start + offset[1], out * front))
            };
            column.callouts.iter().zip(&column.offsets).enumerate().map(card)
        })
    }
}
