//! The ways to stand a card near its station, on a short octilinear leader with one bend at most.
//!
//! The leader styles and the rules that price them follow "Spatially Efficient Design of Annotated
//! Metro Maps": leave by the widest gap, and keep out of small regions.

use kurbo::{Rect, Size, Vec2};

use super::candidate::{Candidate, Content, facing, side_cost, side_of};
use super::leaders;
use super::site::{Obstacle, Site, slide};
use crate::geometry::{Direction, Octagon};
use crate::model::{LabelForm, Pose, Side};
use crate::solve::lengths::{Body, BodyKind};

/// The gap between a card and its own station's tracks, in em.
const CLEAR: f64 = 0.45;
/// How much of a leader shows: the short form, and one that reaches past a name.
const LENGTHS: [f64; 2] = [0.9, 2.0];
/// How far from a corner a leader meets a card that it is not centred on, as a share of that edge.
const OFF_CENTRE: f64 = 0.18;
/// For each em of leader, times the designer's weight.
const PER_EM: f64 = 1.2;
const BEND: f32 = 0.6;
const ASKEW: f32 = 0.3;
/// For leaving right beside a track. It falls to nothing at a right angle.
const NARROW: f64 = 1.2;
/// For standing in a region no larger than the card. It falls to nothing at eight times its area.
const CRAMPED: f64 = 5.0;
/// For a card on a route that is not in the row above or below.
const OUT_OF_ROW: f32 = 60.0;
/// For not being where the designer put it.
const DISPLACED: f32 = 600.0;

/// A callout's wishes, with sizes as shares of the map's scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Card {
    pub(crate) size: Size,
    pub(crate) offset: Option<Vec2>,
    pub(crate) side: Option<Side>,
    pub(crate) is_on_route: bool,
    pub(crate) leader_weight: f64,
}

pub(super) fn candidates(site: &Site, card: Card, scale: f64) -> Vec<Candidate> {
    let setter = CardSetter { site, card, scale };
    let mut found: Vec<Candidate> = Vec::new();
    for first in Direction::all().filter(|&first| setter.is_free(first)) {
        let styles: [(Direction, f64); 3] = match first.is_diagonal() {
            true => [
                (first, 0.0),
                (first.turned(1), OFF_CENTRE - 0.5),
                (first.turned(-1), 0.5 - OFF_CENTRE),
            ],
            false => [(first, 0.0), (first, OFF_CENTRE - 0.5), (first, 0.5 - OFF_CENTRE)],
        };
        for (style, (last, shift)) in styles.into_iter().enumerate() {
            found.extend(
                (0..LENGTHS.len())
                    .filter_map(|variant| setter.led([first, last], -shift, style, variant)),
            );
        }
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
    /// Whether a leader that way is off the station's tracks soon after it leaves the symbol.
    fn is_free(&self, way: Direction) -> bool {
        let shown = Octagon::point(self.site.edge(way.unit(), 0.4) * way.unit());
        let is_off = |obstacle: &Obstacle| obstacle.exit(shown, Vec2::ZERO, 0.08) == 0.0;
        self.site.obstacles[1..].iter().all(is_off)
            && self.site.rays.iter().all(|ray| ray.along.dot(way.unit()) < 0.94)
    }

    /// `shift` moves the card along the edge that the leader meets, as a share of that edge.
    fn led(
        &self,
        [first, last]: [Direction; 2],
        shift: f64,
        style: usize,
        variant: usize,
    ) -> Option<Candidate> {
        let (site, size) = (self.site, self.card.size);
        let sideways = shift * last.step().turn_90();
        let card = size.to_rect()
            - facing(size.to_rect(), last)
            - Vec2::new(sideways.x * size.width, sideways.y * size.height);
        let start = site.edge(first.unit(), 0.0) * first.unit();
        let knee = site.edge(first.unit(), if first == last { 0.0 } else { 0.6 }) * first.unit();
        let least =
            knee + (LENGTHS[variant] - if first == last { 0.0 } else { 0.35 }) * last.unit();
        let shape = Octagon::rect(card) * self.scale as f32 + Octagon::point(least);
        let most = if variant == 0 { 3.0 + self.scale * size.max_side() } else { 0.0 };
        let end = least + slide(&site.obstacles, shape, last.unit(), CLEAR, most)? * last.unit();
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
        cost += if first != last {
            BEND
        } else if shift != 0.0 {
            ASKEW
        } else {
            0.0
        };
        cost += side_cost(side_of(first), self.card.side);
        cost += if self.card.is_on_route && (last.axis() != 2 || first != last || variant != 1) {
            OUT_OF_ROW
        } else {
            0.0
        };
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
        let blocked = |leader: &Vec<Vec2>| !self.is_free(Direction::nearest(leader[1]));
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
