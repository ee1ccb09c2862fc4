//! Cards lined up along the frame's edges, assigned to their places by matching.
//!
//! The least total length leaves few crossings, and a local search takes out the rest.

use kurbo::{Line, Point, Rect, Size, Vec2};
use pathfinding::kuhn_munkres::kuhn_munkres_min;
use pathfinding::matrix::Matrix;

use super::candidate::direction_of;
use super::leaders::{effort, to_card};
use crate::geometry::{Octagon, polyline};
use crate::layout::Kind;
use crate::network::StationId;
use crate::plan::{Brief, CalloutWish, Place, PlacedCallout, Shortfall};

/// The gap between cards, and between them and the map, as a share of the frame's shorter side.
const GAP: f64 = 0.015;
/// With fewer cards than this, only two edges are lined.
const ALL_ROUND_FROM: usize = 7;
/// Places for each card, in the order tried. Fewer places make fuller, more even rows.
const PLACES_A_CARD: [f64; 4] = [1.0, 1.4, 2.0, 4.0];
/// What a leader pays in em of length: for a name, a station, a line, and another leader or card.
const OVER_NAME: f64 = 25.0;
const OVER_SYMBOL: f64 = 20.0;
const OVER_TRACK: f64 = 1.0;
const ALONG_TRACK: f64 = 15.0;
const TANGLE: f64 = 1e4;
const WRONG_EDGE: f64 = 2e3;
const SWEEPS: usize = 12;
/// A card only tries this many of its best places.
const SHORTLIST: usize = 10;

/// Something drawn, in page units.
pub(crate) struct Ink {
    pub(crate) kind: Kind,
    pub(crate) station: Option<StationId>,
    pub(crate) outline: Octagon,
}

pub(crate) struct Lined {
    pub(crate) callout: usize,
    pub(crate) placed: PlacedCallout,
    pub(crate) is_tangled: bool,
    pub(crate) is_moved: bool,
}

/// The band that the cards stand in.
struct Band {
    frame: Rect,
    /// The room that each card gets.
    cell: Size,
    gap: f64,
    has_rows: bool,
    has_columns: bool,
    /// The callouts that stand here, most important first.
    callouts: Vec<usize>,
}

impl Band {
    fn new(brief: &Brief) -> Option<Self> {
        let frame = brief.frame;
        let fits = |callout: &CalloutWish| {
            callout.size.width < 0.35 * frame.width() && callout.size.height < 0.35 * frame.height()
        };
        let is_lined = |callout: &CalloutWish| {
            callout.place == Place::Border && callout.offset.is_none() && fits(callout)
        };
        let mut callouts: Vec<usize> =
            (0..brief.callouts.len()).filter(|&index| is_lined(&brief.callouts[index])).collect();
        callouts
            .sort_by(|&a, &b| brief.callouts[b].priority.total_cmp(&brief.callouts[a].priority));
        let cell = callouts.iter().map(|&index| brief.callouts[index].size).reduce(Size::max)?;
        let gap = GAP * frame.size().min_side();
        let asks = |axis: usize| {
            callouts.iter().any(|&i| {
                brief.callouts[i].side.is_some_and(|side| direction_of(side).axis() == axis)
            })
        };
        let prefers_rows =
            !brief.route.is_empty() || cell.height * frame.width() <= cell.width * frame.height();
        let (has_rows, has_columns) = (prefers_rows || asks(2), !prefers_rows || asks(0));
        let band = Self { frame, cell, gap, has_rows, has_columns, callouts };
        let is_all_round = band.callouts.len() >= ALL_ROUND_FROM && brief.route.is_empty()
            || band.cells(usize::MAX).len() < band.callouts.len();
        Some(if is_all_round { Self { has_rows: true, has_columns: true, ..band } } else { band })
    }

    /// At least `wanted` evenly spaced cells, or as many as there is room for, and the edge of each.
    fn cells(&self, wanted: usize) -> Vec<(Point, Vec2)> {
        let centres = self.frame.inflate(-0.5 * self.cell.width, -0.5 * self.cell.height);
        let most = |length: f64, each: f64| ((length / (each + self.gap)) as usize).clamp(1, 100);
        let (most_across, most_down) =
            (most(centres.width(), self.cell.width), most(centres.height(), self.cell.height));
        let (mut across, mut down) = (1, 1);
        let count = |across: usize, down: usize| match (self.has_rows, self.has_columns) {
            (true, true) => 2 * (across + down),
            (true, false) => 2 * (across + 1),
            _ => 2 * (down + 1),
        };
        while count(across, down) < wanted {
            let is_wider = centres.width() / across as f64 > centres.height() / down as f64;
            match (self.has_rows && across < most_across, self.has_columns && down < most_down) {
                (true, more_down) if is_wider || !more_down => across += 1,
                (_, true) => down += 1,
                _ => break,
            }
        }
        let outwards = |index: usize, last: usize| f64::from(index == last) - f64::from(index == 0);
        let grid = (0..=across).flat_map(|column| (0..=down).map(move |row| (column, row)));
        let cell = |(column, row): (usize, usize)| {
            let centre = centres.origin()
                + (
                    centres.width() * column as f64 / across as f64,
                    centres.height() * row as f64 / down as f64,
                );
            let edge = Vec2::new(
                f64::from(self.has_columns) * outwards(column, across),
                f64::from(self.has_rows) * outwards(row, down),
            );
            (edge != Vec2::ZERO).then_some((centre, edge))
        };
        grid.filter_map(cell).collect()
    }
}

/// The part of the frame that the border's cards leave for the map.
pub(crate) fn room_inside(brief: &Brief) -> Rect {
    Band::new(brief).map_or(brief.frame, |band| {
        let taken = |is_lined: bool, size: f64| if is_lined { -size - 2.0 * band.gap } else { 0.0 };
        brief.frame.inflate(
            taken(band.has_columns, band.cell.width),
            taken(band.has_rows, band.cell.height),
        )
    })
}

/// One leader to one place for one card.
#[derive(Clone)]
struct Way {
    place: usize,
    card: Rect,
    leader: Vec<Point>,
    cost: f64,
}

/// A place for as many of the border's cards as there is room for. `em` is the type size.
pub(crate) fn line_up(brief: &Brief, stations: &[Point], ink: &[Ink], em: f64) -> Vec<Lined> {
    let Some(band) = Band::new(brief) else { return Vec::new() };
    let kept_out: Vec<Octagon> = brief
        .keep_out
        .iter()
        .map(|piece| Octagon::hull(piece.hull.iter().map(|at| at.to_vec2())))
        .collect();
    let mut best: Option<(f64, Vec<Lined>)> = None;
    for each in PLACES_A_CARD {
        let mut cells = band.cells((each * band.callouts.len() as f64) as usize);
        let mut taken = kept_out.clone();
        taken.extend(ink.iter().map(|ink| ink.outline));
        cells.retain(|cell| {
            taken.iter().all(|taken| {
                taken.gap_to(Octagon::rect(Rect::from_center_size(cell.0, band.cell))) > 0.0
            })
        });
        let callouts = &band.callouts[..band.callouts.len().min(cells.len())];
        let search = Search::new(brief, &band, callouts, &cells, Sight { stations, ink, em });
        let (cost, lined) = search.untangled();
        let cost = cost + 10.0 * TANGLE * (band.callouts.len() - lined.len()) as f64;
        // Even rows are worth a few crossed names.
        if best.as_ref().is_none_or(|best| cost < 0.8 * best.0) {
            best = Some((cost, lined));
        } else if best.as_ref().is_some_and(|best| best.0 < WRONG_EDGE) {
            break;
        }
    }
    best.map(|best| best.1).unwrap_or_default()
}

#[derive(Clone, Copy)]
struct Sight<'a> {
    stations: &'a [Point],
    ink: &'a [Ink],
    em: f64,
}

impl<'a> Sight<'a> {
    /// What a leader passes over, with the segment that does.
    fn crossed(
        self,
        leader: &'a [Point],
        own: StationId,
    ) -> impl Iterator<Item = (&'a Ink, Octagon)> + 'a {
        let segments = polyline::segments(leader)
            .map(|segment| Octagon::segment(segment.p0.to_vec2(), segment.p1.to_vec2()));
        let foreign = move |ink: &&Ink| ink.kind != Kind::Symbol || ink.station != Some(own);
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
        let toll = |(ink, segment): (&Ink, Octagon)| match ink.kind {
            Kind::Name | Kind::Badge => OVER_NAME,
            Kind::Symbol => OVER_SYMBOL,
            Kind::Track => {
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

struct Search<'a> {
    brief: &'a Brief<'a>,
    callouts: &'a [usize],
    sight: Sight<'a>,
    /// For each card and each place, its leaders there, cheapest first. Never empty.
    ways: Vec<Vec<Vec<Way>>>,
    chosen: Vec<Way>,
}

impl<'a> Search<'a> {
    fn new(
        brief: &'a Brief,
        band: &Band,
        callouts: &'a [usize],
        cells: &[(Point, Vec2)],
        sight: Sight<'a>,
    ) -> Self {
        let ways_of = |&callout: &usize| {
            let wish = &brief.callouts[callout];
            let from = sight.stations[wish.station.0];
            let nearest =
                cells.iter().map(|cell| cell.0.distance(from)).fold(f64::INFINITY, f64::min);
            let ways_to = |(place, &(centre, edge)): (usize, &(Point, Vec2))| {
                // Cards of mixed sizes line up with the frame.
                let slack = 0.5 * (band.cell - wish.size).to_vec2();
                let card = Rect::from_center_size(
                    centre + (edge.x * slack.x, edge.y * slack.y),
                    wish.size,
                );
                let is_wrong =
                    wish.side.is_some_and(|side| direction_of(side).unit().dot(edge) < 0.9);
                let way = |leader: Vec<Vec2>| {
                    let mut cost =
                        effort(&leader) / sight.em + if is_wrong { WRONG_EDGE } else { 0.0 };
                    let leader: Vec<Point> =
                        leader.into_iter().map(|offset| from + offset).collect();
                    // A place across the map is hardly ever taken, so what lies on the way is guessed.
                    let is_far =
                        centre.distance(from) > nearest + 0.5 * band.frame.size().max_side();
                    cost +=
                        if is_far { 8.0 * OVER_NAME } else { sight.cost(&leader, wish.station) };
                    Way { place, card, leader, cost }
                };
                let mut ways: Vec<Way> =
                    to_card(card - from.to_vec2()).into_iter().map(way).collect();
                ways.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                ways.extend(ways.is_empty().then(|| Way {
                    place,
                    card,
                    leader: vec![from, centre],
                    cost: TANGLE,
                }));
                ways
            };
            cells.iter().enumerate().map(ways_to).collect()
        };
        let ways: Vec<Vec<Vec<Way>>> = callouts.iter().map(ways_of).collect();
        let lengths = Matrix::from_fn(callouts.len(), cells.len(), |(card, place)| {
            let way = &ways[card][place][0];
            (100.0 * (polyline::length(&way.leader) / sight.em + 0.2 * way.cost).min(1e9)) as i64
        });
        let places = if callouts.is_empty() { Vec::new() } else { kuhn_munkres_min(&lengths).1 };
        let chosen =
            places.into_iter().zip(&ways).map(|(place, ways)| ways[place][0].clone()).collect();
        Self { brief, callouts, sight, ways, chosen }
    }

    fn is_tangled(&self, a: &Way, b: &Way) -> bool {
        let shape = |segment: Line| Octagon::segment(segment.p0.to_vec2(), segment.p1.to_vec2());
        let margin = 0.3 * self.sight.em as f32;
        let over = |way: &Way, other: Octagon| {
            polyline::segments(&way.leader).any(|segment| shape(segment).gap_to(other) < margin)
        };
        let meet = || polyline::segments(&b.leader).any(|segment| over(a, shape(segment)));
        over(a, Octagon::rect(b.card))
            || over(b, Octagon::rect(a.card))
            || a.leader[0] != b.leader[0] && meet()
    }

    fn tangles(&self, way: &Way, skipped: [usize; 2]) -> f64 {
        let others = self.chosen.iter().enumerate().filter(|(other, _)| !skipped.contains(other));
        TANGLE * others.filter(|(_, other)| self.is_tangled(way, other)).count() as f64
    }

    /// A card's leaders to a place that cost less than `bar`, among all cards but the skipped.
    fn priced(&self, card: usize, place: usize, skipped: [usize; 2], bar: f64) -> Vec<(f64, &Way)> {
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
        let mut best: Option<[Way; 2]> = None;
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

    fn untangled(mut self) -> (f64, Vec<Lined>) {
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
                Lined {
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

/// Stacks the callouts that have no place in columns beside the page.
pub(crate) fn park(
    brief: &Brief,
    placed: Vec<Option<PlacedCallout>>,
    shortfalls: &mut Vec<Shortfall>,
) -> Vec<PlacedCallout> {
    let (page, gap) = (brief.page.union(brief.frame), GAP * brief.page.size().min_side());
    let (mut corner, mut right) = (Point::new(page.x1 + 2.0 * gap, page.y0), page.x1);
    let mut parked = |callout: usize| {
        let size = brief.callouts[callout].size;
        if corner.y > page.y0 && corner.y + size.height > page.y1 {
            corner = Point::new(right + gap, page.y0);
        }
        let bounds = Rect::from_origin_size(corner, size);
        (corner.y, right) = (bounds.y1 + gap, right.max(bounds.x1));
        shortfalls.push(Shortfall::CalloutParked { callout });
        PlacedCallout { bounds, leader: Vec::new() }
    };
    placed
        .into_iter()
        .enumerate()
        .map(|(callout, placed)| placed.unwrap_or_else(|| parked(callout)))
        .collect()
}
