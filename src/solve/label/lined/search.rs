//! Picks one way for each card, for the least total price with no two in each other's way.
//!
//! A card takes its best way among the others. Then it tries better ones that turn one or two others
//! out, and keeps the change if those find new ways for less than it gains.

use std::cell::Cell;

use kurbo::{Point, Rect};

use super::LinedCard;
use crate::geometry::{Octagon, polyline};
use crate::model::{ByCallout, CalloutId, PlacedCallout};

/// For two cards or leaders that meet, and for a side other than the one asked for.
const TANGLE: f64 = 1e4;
pub(super) const WRONG_SIDE: f64 = 2e3;
/// What it saves to leave a card where it was, and its leader too.
const STAYING: [f64; 2] = [8.0, 8.0];
/// Leaders keep this many em from each other, and from cards.
const APART: f32 = 0.6;
const PAST_CARD: f32 = 0.15;
/// A card tries so many ways that are taken, if no more than so many others are in them.
const CLAIMS: usize = 40;
const MOST_TURNED_OUT: usize = 2;
const SWEEPS: usize = 8;
/// The search ends after this many pairs of ways have been compared.
const WORK: usize = 20_000_000;

/// One place for a card, and one leader to it.
#[derive(Clone)]
pub(super) struct Way {
    pub(super) cost: f64,
    card: Rect,
    leader: Vec<Point>,
    /// The card with its half of the gap to others, then the card alone, then each leg.
    outlines: Vec<Octagon>,
    whole: Octagon,
}

/// The ways that one card could take. The first is a start at which it covers no other card.
pub(super) struct Offer {
    pub(super) callout: CalloutId,
    pub(super) is_in_row: bool,
    pub(super) ways: Vec<Way>,
}

impl Way {
    pub(super) fn new(card: Rect, gap: f64, leader: Vec<Point>, cost: f64) -> Self {
        let legs = polyline::segments(&leader)
            .map(|leg| Octagon::segment(leg.p0.to_vec2(), leg.p1.to_vec2()));
        let cards = [card.inflate(0.5 * gap, 0.5 * gap), card].map(Octagon::rect);
        let outlines: Vec<Octagon> = cards.into_iter().chain(legs).collect();
        let whole = outlines.iter().copied().fold(cards[0], Octagon::union);
        Self { cost, card, leader, outlines, whole }
    }

    /// 1 if their leaders meet each other or the cards, and more if the cards do.
    fn tangles(&self, other: &Self, em: f32) -> usize {
        let ([own_room, own_card, own @ ..], [their_room, their_card, theirs @ ..]) =
            (&self.outlines[..], &other.outlines[..])
        else {
            return 0;
        };
        if self.whole.gap_to(other.whole) > APART * em {
            return 0;
        }
        let meet = |legs: &[Octagon], shape: &Octagon, clear: f32| {
            legs.iter().any(|leg| leg.gap_to(*shape) < clear * em)
        };
        // Leaders from one station may start together.
        let shared = usize::from(self.leader[0] == other.leader[0]);
        let is_tangled = meet(own, their_card, PAST_CARD)
            || meet(theirs, own_card, PAST_CARD)
            || own[shared..].iter().any(|leg| meet(&theirs[shared..], leg, APART));
        if own_room.gap_to(*their_room) < 0.0 { 10 } else { usize::from(is_tangled) }
    }
}

struct Search {
    /// Each card's ways, the cheapest first.
    ways: Vec<Vec<Way>>,
    picks: Vec<Option<usize>>,
    em: f32,
    work: Cell<usize>,
}

pub(super) fn untangled(
    offers: Vec<Offer>,
    before: &ByCallout<Option<PlacedCallout>>,
    em: f64,
) -> Vec<LinedCard> {
    let mut search =
        Search { ways: Vec::new(), picks: Vec::new(), em: em as f32, work: Cell::new(0) };
    let mut cards: Vec<(CalloutId, bool)> = Vec::new();
    for Offer { callout, is_in_row, mut ways } in offers {
        for (way, was) in ways.iter_mut().filter_map(|way| Some((way, before[callout].as_ref()?))) {
            let stays = way.card.center().distance(was.bounds.center()) < 0.05 * em;
            let is_same = stays && polyline::departure(&way.leader, &was.leader) < 0.05 * em;
            way.cost -= STAYING[0] * f64::from(stays) + STAYING[1] * f64::from(is_same);
        }
        // The sort is stable, so the start comes first among its equals.
        let start = ways[0].cost;
        ways.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        search.picks.push(Some(ways.partition_point(|way| way.cost < start)));
        search.ways.push(ways);
        cards.push((callout, is_in_row));
    }
    for _ in 0..SWEEPS {
        if (0..cards.len()).filter(|&card| search.improves(card)).count() == 0 {
            break;
        }
    }
    let lined = |(card, (callout, is_in_row)): (usize, (CalloutId, bool))| {
        let way = search.way(card)?;
        Some(LinedCard {
            callout,
            placed: PlacedCallout { bounds: way.card, leader: way.leader.clone(), is_lined: true },
            is_in_row,
            is_tangled: search.rivals(card, way).next().is_some(),
            is_moved: way.cost > 0.9 * WRONG_SIDE,
        })
    };
    cards.into_iter().enumerate().filter_map(lined).collect()
}

impl Search {
    fn way(&self, card: usize) -> Option<&Way> {
        Some(&self.ways[card][self.picks[card]?])
    }

    /// The other cards that are in a way, and how badly.
    fn rivals(&self, card: usize, way: &Way) -> impl Iterator<Item = (usize, usize)> {
        let rival = move |other: usize| {
            self.work.set(self.work.get() + 1);
            Some((other, way.tangles(self.way(other).filter(|_| other != card)?, self.em)))
                .filter(|rival| rival.1 > 0)
        };
        (0..self.picks.len()).filter_map(rival)
    }

    /// The price of a way among the others, if that is below `bar`.
    fn price(&self, card: usize, way: &Way, bar: f64) -> Option<f64> {
        let dearer = |price: f64, (_, tangles)| {
            Some(price + TANGLE * tangles as f64).filter(|&price| price < bar)
        };
        self.rivals(card, way).try_fold(Some(way.cost).filter(|&cost| cost < bar)?, dearer)
    }

    /// Takes a card off the map, and says what that saves.
    fn lift(&mut self, card: usize) -> f64 {
        let saved = self.way(card).and_then(|way| self.price(card, way, f64::INFINITY));
        self.picks[card] = None;
        saved.unwrap_or(0.0)
    }

    /// Gives a card its best way, if that costs less than `bar`, and says what it costs.
    fn settle(&mut self, card: usize, mut bar: f64) -> Option<f64> {
        let mut best: Option<usize> = None;
        for (pick, way) in self.ways[card].iter().enumerate() {
            if way.cost >= bar {
                break;
            }
            if let Some(price) = self.price(card, way, bar) {
                (best, bar) = (Some(pick), price);
            }
        }
        self.picks[card] = Some(best?);
        Some(bar)
    }

    fn improves(&mut self, card: usize) -> bool {
        let (start, before) = (self.picks[card], self.lift(card));
        let price = self.settle(card, before - 1e-6).unwrap_or(before);
        self.picks[card] = self.picks[card].or(start);
        // Many ways are much alike, so each set of rivals is tried but a few times.
        let mut tried: Vec<Vec<usize>> = Vec::new();
        for pick in 0..self.ways[card].len() {
            let way = &self.ways[card][pick];
            if way.cost >= price || tried.len() == CLAIMS || self.work.get() > WORK {
                break;
            }
            let rivals: Vec<usize> =
                self.rivals(card, way).map(|rival| rival.0).take(MOST_TURNED_OUT + 1).collect();
            if rivals.len() <= MOST_TURNED_OUT
                && tried.iter().filter(|&other| *other == rivals).count() < CLAIMS / 10
            {
                if self.claims(card, pick, &rivals) {
                    return true;
                }
                tried.push(rivals);
            }
        }
        price < before
    }

    /// Takes a way and finds others for its rivals, if that is better in all.
    fn claims(&mut self, card: usize, pick: usize, rivals: &[usize]) -> bool {
        let before = self.picks.clone();
        let saved: f64 = [card].iter().chain(rivals).map(|&card| self.lift(card)).sum();
        self.picks[card] = Some(pick);
        let least: f64 = rivals.iter().map(|&rival| self.ways[rival][0].cost).sum();
        let spare = saved - self.ways[card][pick].cost - least - 1e-6;
        let placed = |spare: f64, &rival: &usize| {
            let bar = spare + self.ways[rival][0].cost;
            Some(bar - self.settle(rival, bar)?)
        };
        let is_better = spare > 0.0 && rivals.iter().try_fold(spare, placed).is_some();
        if !is_better {
            self.picks = before;
        }
        is_better
    }
}
