//! A route's cards, in level rows above and below the whole map.
//!
//! The cards of each side keep their stations' order, so their leaders need not cross. Where one row is
//! too short, neighbours share a column, and the leaders to the back rows pass between the front cards.

use kurbo::{Point, Rect, Size, Vec2};

use super::choose::{CardCandidates, Placement};
use super::strip::{Item, Strip};
use super::{FixedMap, GAP};
use crate::geometry::{Direction, Octagon, mean, polyline};
use crate::model::{Brief, ByCallout, CalloutId, CalloutWish, KeepOut, Overflow, StationId};
use crate::solve::weights::distances::PAST_NAMES;
use crate::solve::weights::labels::{LAST_RESORT, UNTIDY};

/// The most of the frame's height that one side's rows may take from the map, and under `overflow=drop`.
const DEEPEST: f64 = 0.42;
const DEEPEST_IF_DROPPING: f64 = 0.25;
/// How far a leader may go sideways as it leaves its station, in em.
const SIDESTEPS: [f64; 10] = [1.1, 1.5, 2.0, 2.6, 3.3, 4.0, 5.0, 6.0, 7.5, 9.0];

pub(super) struct Rows {
    frame: Rect,
    gap: f64,
    /// Each card's side, unless it is no card of a row or there is no room for it.
    pub(super) sides: ByCallout<Option<Direction>>,
    /// The part of the frame that is left for the map.
    pub(super) inside: Rect,
}

/// Neighbours that stand one behind the other.
struct Column<'a> {
    callouts: &'a [CalloutId],
    /// For each, how far from the column's start its card starts, and its leader passes the front.
    offsets: Vec<[f64; 2]>,
    length: f64,
    pitch: f64,
}

/// One side's cards, in one or more rows. Its front is the edge that faces the map.
struct Block<'a> {
    side: Direction,
    columns: Vec<Column<'a>>,
    /// From one row to the next, and all of them.
    pitch: f64,
    depth: f64,
}

/// How far out a box reaches on one side.
fn reach(bounds: Rect, side: Direction) -> f64 {
    side.unit().y * bounds.center().y + 0.5 * bounds.height()
}

fn asked_side(wish: &CalloutWish) -> Option<Direction> {
    let asked = wish.side?.direction().unit().y;
    [Direction::NORTH, Direction::SOUTH].into_iter().find(|side| side.unit().y * asked > 0.5)
}

impl Rows {
    pub(super) fn new(brief: &Brief, frame: Rect) -> Option<Self> {
        let (wishes, route) = (&brief.callouts, &brief.route);
        let mut callouts: Vec<CalloutId> =
            wishes.keys().filter(|&callout| wishes[callout].is_in_row(route)).collect();
        callouts
            .sort_by_cached_key(|&id| route.iter().position(|&stop| stop == wishes[id].station));
        let (gap, sides) =
            (GAP * brief.frame.size().min_side(), wishes.iter().map(|_| None).collect());
        let mut rows = Self { frame, gap, sides, inside: frame };
        let turns = [Direction::NORTH, Direction::SOUTH];
        let [above, below] = turns.map(|side| {
            let in_turn = callouts.iter().copied().zip(turns.into_iter().cycle());
            let own = in_turn.filter(|&(id, turn)| asked_side(&wishes[id]).unwrap_or(turn) == side);
            rows.reserve(brief, side, &own.map(|(id, _)| id).collect::<Vec<_>>())
        });
        rows.inside = Rect { y0: frame.y0 + above, y1: frame.y1 - below, ..frame };
        rows.sides.iter().any(Option::is_some).then_some(rows)
    }

    /// Gives a side as many of the most important cards as it holds, and says how much height they take.
    fn reserve(&mut self, brief: &Brief, side: Direction, callouts: &[CalloutId]) -> f64 {
        let mut ranked = callouts.to_vec();
        ranked.retain(|&callout| self.least_depth(brief, side, &[callout]).is_some());
        ranked.sort_by(|&a, &b| brief.callouts[b].priority.total_cmp(&brief.callouts[a].priority));
        let depth_of_first = |count: usize| {
            let first = callouts.iter().copied().filter(|own| ranked[..count].contains(own));
            self.least_depth(brief, side, &first.collect::<Vec<_>>())
        };
        let counts: Vec<usize> = (1..=ranked.len()).collect();
        let count = counts.partition_point(|&count| depth_of_first(count).is_some());
        let depth = depth_of_first(count).map_or(0.0, |depth| depth + 2.0 * self.gap);
        ranked[..count].iter().for_each(|&callout| self.sides[callout] = Some(side));
        depth
    }

    /// How much of the frame's height some cards need, with what is kept out.
    fn least_depth(&self, brief: &Brief, side: Direction, callouts: &[CalloutId]) -> Option<f64> {
        let share =
            if brief.rules.overflow == Overflow::Drop { DEEPEST_IF_DROPPING } else { DEEPEST };
        let (deepest, edge) = (share * self.frame.height(), reach(self.frame, side));
        let kept_out = || brief.keep_out.iter().map(KeepOut::outline);
        let depth = |block: Block| {
            let fits = |depth: &f64| block.fits(&self.strip(&block, edge - depth, kept_out()));
            self.steps(block.depth, deepest).find(fits)
        };
        self.blocks(brief, side, callouts, deepest).filter_map(depth).min_by(f64::total_cmp)
    }

    /// The places at which a block is tried on its way past what is in the way.
    fn steps(&self, first: f64, last: f64) -> impl Iterator<Item = f64> {
        let step = GAP * self.frame.height();
        (0..).map(move |count| first + step * f64::from(count)).take_while(move |&at| at <= last)
    }

    /// The cards in one row, then in two, and so on while they are no deeper than this.
    fn blocks<'a>(
        &self,
        brief: &'a Brief,
        side: Direction,
        callouts: &'a [CalloutId],
        deepest: f64,
    ) -> impl Iterator<Item = Block<'a>> {
        let height = callouts.iter().map(|&id| brief.callouts[id].size.height).fold(0.0, f64::max);
        let pitch = height + 0.5 * self.gap;
        let block = move |rows: usize| {
            let columns = callouts.chunks(rows).map(|own| Column::new(brief, own, rows, self.gap));
            Block {
                side,
                columns: columns.collect(),
                pitch,
                depth: height + pitch * (rows - 1) as f64,
            }
        };
        (1..=callouts.len()).map(block).take_while(move |block| block.depth <= deepest)
    }

    /// What is free for a block whose `front` is this far out.
    fn strip(&self, block: &Block, front: f64, taken: impl Iterator<Item = Octagon>) -> Strip {
        let [y0, y1] = [front, front + block.depth].map(|reach| block.side.unit().y * reach);
        Strip::new(Rect { y0, y1, ..self.frame }.abs(), Direction::EAST, taken)
    }

    /// Those of all its cards. The cards of the stations that are `turned` change sides if there is room,
    /// unless they have asked for one.
    pub(super) fn candidates(
        &self,
        brief: &Brief,
        map: &FixedMap,
        turned: &[StationId],
    ) -> Vec<CardCandidates> {
        let on_side = |side: Direction, turned: &[StationId]| {
            let is_own = |&callout: &CalloutId| {
                let wish = &brief.callouts[callout];
                let turns = turned.contains(&wish.station) && asked_side(wish).is_none();
                self.sides[callout] == Some(if turns { side.opposite() } else { side })
            };
            let mut callouts: Vec<CalloutId> = self.sides.keys().filter(is_own).collect();
            let x = |callout: CalloutId| map.stations[brief.callouts[callout].station].x;
            callouts.sort_by(|&a, &b| x(a).total_cmp(&x(b)));
            let mut blocks = self.blocks(brief, side, &callouts, DEEPEST * self.frame.height());
            let found = blocks.find_map(|block| self.placed(brief, map, &block));
            found.or(callouts.is_empty().then(Vec::new))
        };
        let both = |turned| [Direction::NORTH, Direction::SOUTH].map(|side| on_side(side, turned));
        let found = Some(both(turned)).filter(|found| found.iter().all(Option::is_some));
        found.unwrap_or_else(|| both(&[])).into_iter().flatten().flatten().collect()
    }

    /// A block as near the map as leaves room for its leaders to fan out, if it fits at all.
    fn placed(&self, brief: &Brief, map: &FixedMap, block: &Block) -> Option<Vec<CardCandidates>> {
        let (side, station) = (block.side, |callout: CalloutId| brief.callouts[callout].station);
        let beyond_map = reach(map.extent(), side) + 2.0 * self.gap;
        let exit = |callout: CalloutId| self.exit(map, station(callout), side, beyond_map);
        let items: Vec<Item> = block.columns.iter().map(|column| column.item(exit)).collect();
        let farthest = reach(self.frame, side) - block.depth;
        let reserved = reach(self.inside, side) + 2.0 * self.gap;
        let packed = |nearest: f64| {
            // The last is the place that was reserved, in case the steps fall between what is kept out.
            let mut fronts =
                self.steps(nearest, farthest).chain([farthest, reserved.min(farthest)]);
            fronts.find_map(|front| {
                let starts = self.strip(block, front, map.taken()).packed(&items)?;
                Some((front, block.cards(brief, front, &starts).collect::<Vec<_>>()))
            })
        };
        let (front, cards) = packed(beyond_map)?;
        let fanned = cards.into_iter().map(|(callout, _, entry)| {
            let from = map.stations[station(callout)];
            side.unit().y * from.y + PAST_NAMES * map.em + (entry.x - from.x).abs()
        });
        let (front, cards) = packed(fanned.fold(front, f64::max))?;
        // A block that is too deep for the room would stand among the lines.
        let is_outside = front > beyond_map - 2.0 * self.gap || farthest > reach(self.inside, side);
        let candidates = |(callout, card, entry): (CalloutId, Rect, Point)| {
            let station = station(callout);
            let placements = self.placements(map.stations[station], map.em, side, card, entry);
            CardCandidates { callout, station, is_in_row: true, margin: 0.0, placements }
        };
        is_outside.then(|| cards.into_iter().map(candidates).collect())
    }

    /// Where a leader may turn upright after a diagonal start. The first is its station itself.
    fn knees(&self, from: Point, em: f64, side: Direction) -> impl Iterator<Item = Point> {
        let steps = SIDESTEPS.into_iter().flat_map(move |step| [step * em, -step * em]);
        let knees = steps.map(move |step| from + Vec2::new(step, step.abs() * side.unit().y));
        [from].into_iter().chain(knees.filter(|&knee| self.frame.contains(knee)))
    }

    /// How far across the page a station's cheapest leader comes out of the map. Its card would best stand there.
    fn exit(&self, map: &FixedMap, station: StationId, side: Direction, beyond_map: f64) -> f64 {
        let (from, out) = (map.stations[station], side.unit().y);
        let priced = |knee: Point| {
            let end = Point::new(knee.x, out * beyond_map.max(out * knee.y + map.em));
            let leader = polyline::simplified(&[from, knee, end], 1e-3 * map.em);
            (map.shape_price(&leader) + map.passing_price(&leader, station, true), knee.x)
        };
        let best = self.knees(from, map.em, side).map(priced).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(from.x, |(_, x)| x)
    }

    /// A leader may step aside as it leaves, then runs upright, and ends in a diagonal to its `entry`, where
    /// it passes the front. The first does not step aside; such leaders never cross.
    fn placements(
        &self,
        from: Point,
        em: f64,
        side: Direction,
        card: Rect,
        entry: Point,
    ) -> Vec<Placement> {
        let out = side.unit();
        let end = Point::new(entry.x, if out.y < 0.0 { card.y1 } else { card.y0 });
        let is_in_front = end.distance(entry) < 1e-3 * em;
        // A leg that is too short looks like a slip of the pen.
        let is_clear = |length: f64| length.abs() < 1e-3 * em || length.abs() > 0.6 * em;
        let mut placements: Vec<Placement> = Vec::new();
        let mut offer = |points: &[Point], price: f32| {
            placements.push(Placement {
                card,
                leader: polyline::simplified(points, 1e-3 * em),
                price,
            });
        };
        let in_line = Point::new(entry.x, from.y + (entry.x - from.x).abs() * out.y);
        for knee in self.knees(from, em, side).chain(is_clear(entry.x - from.x).then_some(in_line))
        {
            let (height, aside) = (out.dot(entry - knee), (entry.x - knee.x).abs());
            let off_middle = 2.0 * aside / card.width();
            if height > em && is_in_front && off_middle < 0.75 {
                offer(&[from, knee, Point::new(knee.x, end.y)], UNTIDY * off_middle as f32);
            }
            if height > aside && (is_clear(aside) || knee == from) {
                offer(&[from, knee, Point::new(knee.x, entry.y - aside * out.y), entry, end], 0.0);
            } else if knee == from {
                offer(
                    &[from, from + (0.5 * height).min(PAST_NAMES * em) * out, entry, end],
                    LAST_RESORT,
                );
            }
        }
        placements
    }
}

impl<'a> Column<'a> {
    fn new(brief: &Brief, callouts: &'a [CalloutId], rows: usize, gap: f64) -> Self {
        let widths = || callouts.iter().map(|&callout| brief.callouts[callout].size.width);
        let widest = widths().fold(0.0, f64::max);
        // The leaders pass to the right of the front card, and each card stands left of the next leader.
        let lane = |row: usize| widest + gap * (row as f64 - 0.5);
        let offset = |(row, width): (usize, f64)| match row {
            0 => [0.5 * (widest - width), 0.5 * widest],
            _ if row + 1 < rows => [lane(row) + 0.5 * gap - width.max(0.5 * gap), lane(row)],
            _ => [lane(row) - 0.5 * width, lane(row)],
        };
        let offsets: Vec<[f64; 2]> = widths().enumerate().map(offset).collect();
        let length = widths().zip(&offsets).map(|(width, at)| at[0] + width).fold(widest, f64::max);
        // Cards of unlike widths could meet in the back row, so theirs do not overhang.
        let mut in_rows = brief.callouts.iter().filter(|wish| wish.is_in_row(&brief.route));
        let overhangs = rows > 1 && in_rows.all(|wish| (wish.size.width - widest).abs() < gap);
        let pitch = if overhangs { widest + gap * (rows - 1) as f64 } else { length + 0.5 * gap };
        Self { callouts, offsets, length, pitch }
    }

    fn item(&self, exit: impl Fn(CalloutId) -> f64) -> Item {
        let starts = self.callouts.iter().zip(&self.offsets).map(|(&own, at)| exit(own) - at[1]);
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
                let corner = (start + offset[0], out * (front + self.pitch * row as f64));
                let card = Rect::from_origin_size(corner, (width, out * height));
                (callout, card, Point::new(start + offset[1], out * front))
            };
            column.callouts.iter().zip(&column.offsets).enumerate().map(card)
        })
    }
}
