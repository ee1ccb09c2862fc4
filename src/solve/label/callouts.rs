//! The ways to stand a card near its station, on a short octilinear leader with one bend at most.
//!
//! The leader styles and the rules that price them follow "Spatially Efficient Design of Annotated
//! Metro Maps": leave by the widest gap, and keep out of small regions.

use kurbo::{Rect, Size, Vec2};

use super::candidate::{Candidate, Content, facing, side_cost};
use super::leaders;
use super::site::{Site, slide};
use crate::geometry::{Direction, Octagon};
use crate::model::{LabelForm, Pose, Side};
use crate::solve::lengths::{Body, BodyKind};
use crate::solve::weights::distances::{PAST_NAMES, SNUG, SYMBOL_REACH};
use crate::solve::weights::labels::{CRAMPED_CARD, IRREGULAR, LAST_RESORT, LEADER_LENGTH, UNTIDY};

/// A callout's wishes, with sizes as shares of the map's scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Card {
    pub(crate) size: Size,
    pub(crate) offset: Option<Vec2>,
    pub(crate) side: Option<Side>,
    pub(crate) leader_weight: f64,
}

/// How far a card stands off. The numbers are stored, as the variant of its pose.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Distance {
    Tight = 0,
    Usual = 2,
    /// Beyond a name.
    Far = 3,
}

/// A card may stand tight if its station `is_held`, and so cannot move to make room.
pub(super) fn candidates(site: &Site, card: Card, scale: f64, is_held: bool) -> Vec<Candidate> {
    let (setter, mut found) = (CardSetter { site, card, scale }, Vec::new());
    for first in Direction::all().filter(|&first| site.is_free(first)) {
        let exits = [0.0, SNUG].map(|beyond| site.edge(first.unit(), beyond) * first.unit());
        for style in if first.is_diagonal() { 0..3 } else { 0..1 } {
            let distances = [Distance::Usual, Distance::Far]
                .into_iter()
                .chain(is_held.then_some(Distance::Tight));
            found
                .extend(distances.filter_map(|distance| setter.led(first, exits, style, distance)));
        }
    }
    if let Some(offset) = card.offset {
        for candidate in &mut found {
            candidate.cost += LAST_RESORT + (candidate.centre - scale * offset).hypot() as f32;
        }
        found.extend(setter.put(offset));
    }
    found
}

struct CardSetter<'a> {
    site: &'a Site,
    card: Card,
    scale: f64,
}

impl CardSetter<'_> {
    /// Style 0 is straight, to the middle of an edge or to a corner. The others bend either way.
    /// `exits` are where the leader leaves the symbol, and where it would bend.
    fn led(
        &self,
        first: Direction,
        exits: [Vec2; 2],
        style: u8,
        distance: Distance,
    ) -> Option<Candidate> {
        let (site, size, is_far) = (self.site, self.card.size, distance == Distance::Far);
        let last = first.turned([0, 1, -1][usize::from(style)]);
        let (card, way) = (size.to_rect() - facing(size.to_rect(), last), last.unit());
        let (start, knee) = (exits[0], exits[usize::from(first != last)]);
        let shown = if is_far { PAST_NAMES - SNUG } else { SNUG };
        let least = knee + (shown - if first == last { 0.0 } else { 0.35 }) * way;
        let shape = |end: Vec2| Octagon::rect(card) * self.scale as f32 + Octagon::point(end);
        let most = if is_far { SYMBOL_REACH } else { 3.0 + self.scale * size.max_side() };
        let (symbol, tracks) = site.barriers.split_at(1);
        let end = least + slide(symbol, shape(least), way, SNUG, most)? * way;
        let clear = if distance == Distance::Tight { 0.5 * SYMBOL_REACH } else { SYMBOL_REACH };
        let end = end + slide(tracks, shape(end), way, clear, most)? * way;
        let leader: Vec<Vec2> =
            if first == last { vec![Vec2::ZERO, end] } else { vec![Vec2::ZERO, knee, end] };
        let mut parts: Vec<Body> = vec![Body {
            scaled: Octagon::rect(card),
            ..site.body(BodyKind::Card, Octagon::point(end))
        }];
        parts.push(site.body(BodyKind::Leader, Octagon::segment(knee, end)));
        parts.extend(
            (first != last).then(|| site.body(BodyKind::Leader, Octagon::segment(start, knee))),
        );
        let length = self.card.leader_weight * (knee.hypot() + (end - knee).hypot());
        let cost = LEADER_LENGTH * length as f32
            + self.wedge_cost(first)
            + IRREGULAR * f32::from(first != last)
            + 2.0 * UNTIDY * f32::from(distance != Distance::Usual)
            + side_cost(first.into(), self.card.side);
        Some(Candidate {
            pose: Pose { side: first.into(), form: LabelForm::Led, style, variant: distance as u8 },
            cost,
            parts,
            centre: end + self.scale * card.center().to_vec2(),
            content: Content::Callout { leader, card },
        })
    }

    /// For leaving close beside a track, and for standing in a small region.
    fn wedge_cost(&self, way: Direction) -> f32 {
        let nearest =
            self.site.rays.iter().map(|ray| ray.along.dot(way.unit())).fold(0.0, f64::max);
        let room = self.site.enclosed(way) / (self.card.size.area() * self.scale.powi(2)).max(1.0);
        LEADER_LENGTH * nearest as f32 + CRAMPED_CARD * (1.0 - room as f32 / 8.0).max(0.0)
    }

    /// The card where the designer put it, unless it would cover its own station or tracks.
    fn put(&self, offset: Vec2) -> Option<Candidate> {
        let card = Rect::from_center_size(offset.to_point(), self.card.size);
        let shape = Octagon::rect(card) * self.scale as f32;
        let tracks = self.site.rays.iter().map(|ray| ray.barrier(ray.length));
        let mut own = tracks.chain([self.site.barriers[0]]);
        if own.any(|barrier| barrier.exit(shape, Vec2::ZERO, 0.05) > 0.0) {
            return None;
        }
        let blocked = |leader: &Vec<Vec2>| !self.site.is_free(Direction::nearest(leader[1]));
        let leader = leaders::to_card(card).into_iter().min_by_key(blocked)?;
        let roaming = |kind: BodyKind, scaled: Octagon| Body {
            scaled,
            roams: true,
            ..self.site.body(kind, Octagon::default())
        };
        let mut parts: Vec<Body> = vec![roaming(BodyKind::Card, Octagon::rect(card))];
        parts.extend(
            leader
                .windows(2)
                .map(|pair| roaming(BodyKind::FreeLeader, Octagon::segment(pair[0], pair[1]))),
        );
        Some(Candidate {
            pose: Pose::plain(Direction::nearest(offset), LabelForm::Put),
            cost: 0.0,
            parts,
            centre: self.scale * offset,
            content: Content::PutCallout { leader, card },
        })
    }
}
