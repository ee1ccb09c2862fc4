//! The ways to stand a card near its station, on a short octilinear leader with one bend at most.
//!
//! The leader styles and the rules that price them follow "Spatially Efficient Design of Annotated
//! Metro Maps": leave by the widest gap, and keep out of small regions.

use std::ops::Range;

use kurbo::{Rect, Size, Vec2};

use super::candidate::{Candidate, Content, facing, side_cost, side_of};
use super::leaders;
use super::site::{Site, slide};
use crate::geometry::{Direction, Octagon};
use crate::model::{LabelForm, Pose, Side};
use crate::solve::lengths::{Body, BodyKind};

/// How far a card stands from its own station's tracks and from its symbol, in em.
#[derive(Clone, Copy)]
struct Distance {
    tracks: f64,
    symbol: f64,
    /// The least of the leader that shows.
    leader: f64,
    /// How far from the middle of an edge a leader may meet the card, as a share of that edge.
    off_middle: f64,
}

/// By a pose's variant. The first two are those of format 1, for cards that still stand so. Of the others
/// the second reaches past a name.
const DISTANCES: [Distance; 4] = [
    Distance { tracks: 0.45, symbol: 0.45, leader: 0.9, off_middle: 0.32 },
    Distance { tracks: 0.45, symbol: 0.45, leader: 2.0, off_middle: 0.32 },
    Distance { tracks: 0.8, symbol: 0.55, leader: 0.55, off_middle: 0.0 },
    Distance { tracks: 0.8, symbol: 0.55, leader: 2.0, off_middle: 0.0 },
];
const OFFERED: Range<usize> = 2..4;
/// A leader bends this many em from its symbol.
const KNEE: f64 = 0.6;
/// For a card that stands farther from its line than the others.
const FARTHER: f32 = 6.0;

/// For each em of leader, times the designer's weight.
const PER_EM: f64 = 1.2;
const BEND: f32 = 0.6;

/// For leaving right beside a track. It falls to nothing at a right angle.
const NARROW: f64 = 1.2;
/// For standing in a region no larger than the card. It falls to nothing at eight times its area.
const CRAMPED: f64 = 5.0;

/// For not being where the designer put it.
const DISPLACED: f32 = 600.0;

/// A callout's wishes, with sizes as shares of the map's scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Card {
    pub(crate) size: Size,
    pub(crate) offset: Option<Vec2>,
    pub(crate) side: Option<Side>,

    pub(crate) leader_weight: f64,
}

pub(super) fn candidates(
    site: &Site,
    card: Card,
    scale: f64,
    last: Option<Pose>,
) -> Vec<Candidate> {
    let setter = CardSetter { site, card, scale };

    let older = last.filter(|last| {
        last.form == LabelForm::Led && usize::from(last.variant) < OFFERED.start && last.style < 3
    });
    let mut found: Vec<Candidate> = Vec::new();
    for first in Direction::all().filter(|&first| site.is_free(first)) {
        let styles = if first.is_diagonal() { 0..3 } else { 0..1 };
        let offered = styles.flat_map(|style| OFFERED.map(move |variant| (style, variant)));
        let older = older
            .filter(|last| last.side == side_of(first))
            .map(|last| (last.style.into(), last.variant.into()));
        let exits = [0.0, KNEE].map(|beyond| site.edge(first.unit(), beyond) * first.unit());
        found.extend(
            offered
                .chain(older)
                .filter_map(|(style, variant)| setter.led(first, exits, style, variant)),
        );
    }
    if let Some(offset) = card.offset {
        for candidate in &mut found {
            candidate.cost += DISPLACED + (candidate.centre - scale * offset).hypot() as f32;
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
        style: usize,
        variant: usize,
    ) -> Option<Candidate> {
        let (site, size, distance) = (self.site, self.card.size, DISTANCES[variant]);
        let turn = [0, 1, -1][style];
        let last = if first.is_diagonal() { first.turned(turn) } else { first };
        let sideways = distance.off_middle * f64::from(turn) * last.step().turn_90();
        let card = size.to_rect()
            - facing(size.to_rect(), last)
            - Vec2::new(sideways.x * size.width, sideways.y * size.height);
        let (start, knee) = (exits[0], exits[usize::from(first != last)]);
        let least = knee + (distance.leader - if first == last { 0.0 } else { 0.35 }) * last.unit();
        let shape = Octagon::rect(card) * self.scale as f32 + Octagon::point(least);
        let is_far = variant % 2 == 1;
        let most = if is_far { distance.tracks } else { 3.0 + self.scale * size.max_side() };
        let off_symbol =
            slide(&site.obstacles[..1], shape, last.unit(), distance.symbol, most)? * last.unit();
        let off_tracks = slide(
            &site.obstacles[1..],
            shape + Octagon::point(off_symbol),
            last.unit(),
            distance.tracks,
            most,
        )?;
        let end = least + off_symbol + off_tracks * last.unit();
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
        let length = knee.hypot() + (end - knee).hypot();
        let mut cost = (PER_EM * self.card.leader_weight * length + self.wedge_cost(first)) as f32;
        cost += BEND * f32::from(first != last)
            + FARTHER * f32::from(is_far)
            + side_cost(side_of(first), self.card.side);
        Some(Candidate {
            pose: Pose {
                side: side_of(first),
                form: LabelForm::Led,
                style: style as u8,
                variant: variant as u8,
            },
            cost,
            parts,
            centre: end + self.scale * card.center().to_vec2(),
            content: Content::Callout { leader, card },
        })
    }

    fn wedge_cost(&self, way: Direction) -> f64 {
        let nearest =
            self.site.rays.iter().map(|ray| ray.along.dot(way.unit())).fold(0.0, f64::max);
        let room = self.site.enclosed(way) / (self.card.size.area() * self.scale.powi(2)).max(1.0);
        NARROW * nearest + CRAMPED * (1.0 - room / 8.0).max(0.0)
    }

    /// The card where the designer put it, unless it would cover its own station or tracks.
    fn put(&self, offset: Vec2) -> Option<Candidate> {
        let card = Rect::from_center_size(offset.to_point(), self.card.size);
        let shape = Octagon::rect(card) * self.scale as f32;
        let mut own = self
            .site
            .rays
            .iter()
            .map(|ray| ray.obstacle(ray.length))
            .chain([self.site.obstacles[0]]);
        if own.any(|obstacle| obstacle.exit(shape, Vec2::ZERO, 0.05) > 0.0) {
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
            pose: Pose {
                side: side_of(Direction::nearest(offset)),
                form: LabelForm::Put,
                style: 0,
                variant: 0,
            },
            cost: 0.0,
            parts,
            centre: self.scale * offset,
            content: Content::PutCallout { leader, card },
        })
    }
}
