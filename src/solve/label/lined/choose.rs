//! The cards at the border and in rows as a problem for the label search: no two may be in each other's way.

use kurbo::{Point, Rect};

use super::passing::legs;
use super::{FixedMap, LinedCard};
use crate::geometry::{Octagon, polyline};
use crate::labelling::{Choice, Problem, Search};
use crate::model::{ByCallout, CalloutId, PlacedCallout, StationId};
use crate::solve::weights::distances::{BESIDE_LEADER, CLEAR, UNSEEN};
use crate::solve::weights::labels::{BROKEN_RULE, FORBIDDEN, STAYING};

/// One place for a card, and one leader to it.
pub(super) struct Placement {
    pub(super) card: Rect,
    pub(super) leader: Vec<Point>,
    /// But for the obstacles.
    pub(super) price: f32,
}

pub(super) struct CardCandidates {
    pub(super) callout: CalloutId,
    pub(super) station: StationId,
    pub(super) is_in_row: bool,
    /// The room that it keeps round itself from other cards.
    pub(super) margin: f64,
    /// At the first, it covers no other card's first.
    pub(super) placements: Vec<Placement>,
}

struct Cards<'a> {
    map: &'a FixedMap,
    cards: Vec<CardCandidates>,
}

/// The cards as they are chosen. Each stays as it was `before` unless another place is clearly better.
pub(super) fn chosen(
    mut cards: Vec<CardCandidates>,
    map: &FixedMap,
    before: &ByCallout<Option<PlacedCallout>>,
) -> Vec<LinedCard> {
    let mut starts: Vec<usize> = Vec::new();
    for CardCandidates { callout, placements, .. } in &mut cards {
        for Placement { card, leader, price } in placements.iter_mut() {
            *price += map.shape_price(leader);
            if let Some(was) = &before[*callout]
                && card.center().distance(was.bounds.center()) < UNSEEN * map.em
            {
                let is_same = polyline::departure(leader, &was.leader) < UNSEEN * map.em;
                *price -= STAYING + STAYING * f32::from(is_same);
            }
        }
        // The sort is stable, so the start comes first among its equals.
        let start = placements[0].price;
        placements.sort_by(|a, b| a.price.total_cmp(&b.price));
        starts.push(placements.partition_point(|placement| placement.price < start));
    }
    let problem = Cards { map, cards };
    let picks = Search::new(&problem, starts).solve();
    let choice = |label: usize| Choice { label, candidate: picks[label] };
    let lined = |(label, own): (usize, &CardCandidates)| {
        let Placement { card, leader, price } = problem.placement(choice(label));
        let is_in_the_way = |other: usize| problem.conflict(choice(label), choice(other)) > 0.0;
        LinedCard {
            callout: own.callout,
            placed: PlacedCallout { bounds: *card, leader: leader.clone(), is_lined: true },
            is_in_row: own.is_in_row,
            is_tangled: problem.neighbours(label).any(is_in_the_way),
            is_moved: *price > BROKEN_RULE - 2.0 * STAYING,
        }
    };
    problem.cards.iter().enumerate().map(lined).collect()
}

impl Cards<'_> {
    fn placement(&self, choice: Choice) -> &Placement {
        &self.cards[choice.label].placements[choice.candidate]
    }

    fn room(&self, choice: Choice) -> Rect {
        self.placement(choice).card.inset(self.cards[choice.label].margin)
    }
}

impl Problem for Cards<'_> {
    fn labels(&self) -> usize {
        self.cards.len()
    }

    fn candidates(&self, label: usize) -> usize {
        self.cards[label].placements.len()
    }

    fn base_price(&self, choice: Choice) -> f32 {
        self.placement(choice).price
    }

    fn obstacle_price(&self, choice: Choice) -> f32 {
        let card = &self.cards[choice.label];
        self.map.passing_price(&self.placement(choice).leader, card.station, card.is_in_row)
    }

    fn outline(&self, choice: Choice) -> Octagon {
        legs(&self.placement(choice).leader).fold(Octagon::rect(self.room(choice)), Octagon::union)
            + Octagon::disc(0.5 * BESIDE_LEADER as f32 * self.map.em as f32)
    }

    fn conflict(&self, one: Choice, other: Choice) -> f32 {
        // A card that is covered is worse than any number of tangled leaders.
        if self.room(one).intersect(self.room(other)).area() > 0.0 {
            return 10.0 * FORBIDDEN;
        }
        let (a, b, em) = (self.placement(one), self.placement(other), self.map.em as f32);
        let passes = |own: &Placement, card: Rect| {
            legs(&own.leader).any(|leg| leg.gap_to(Octagon::rect(card)) < CLEAR as f32 * em)
        };
        // Leaders from one station may start together.
        let shared = usize::from(a.leader[0] == b.leader[0]);
        let meets = |leg: Octagon| {
            legs(&b.leader).skip(shared).any(|own| leg.gap_to(own) < BESIDE_LEADER as f32 * em)
        };
        FORBIDDEN
            * f32::from(
                legs(&a.leader).skip(shared).any(meets) || passes(a, b.card) || passes(b, a.card),
            )
    }
}
