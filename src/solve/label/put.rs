//! A name that the designer has put somewhere. It has that one place, on the page's measure, and only its
//! badges have a choice.

use kurbo::{Affine, Point, Rect, Vec2};

use super::candidate::{Candidate, Content, PlacedText};
use super::names::{Block, rooms};
use super::site::Site;
use super::{Labels, badges, leaders};
use crate::geometry::{Direction, Octagon, corners_of, distance_outside, unit};
use crate::model::{LabelForm, Pose, Setting, StationId, StationWish};
use crate::solve::lengths::{Body, BodyKind, FORGIVEN};
use crate::solve::weights::distances::CLEAR;
use crate::solve::weights::labels::LAST_RESORT;

/// A name that is farther than this many em from its symbol gets a leader.
const UNLED: f64 = 1.5;
/// An octagon is a loose fit for a name at an odd angle, so that is cut into pieces of at most this many em.
const PIECE: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Put {
    /// From its station to its middle, as a share of the scale.
    pub(crate) offset: Vec2,
    /// The gaps that the designer has left to the map and to other labels, and so is content with.
    pub(crate) gaps: [f32; 2],
}

/// The block, and the way from its middle to its anchor.
fn block(wish: &StationWish, setting: &Setting, size: f64) -> (Block, Vec2) {
    let (align, angle) = (wish.placement.alignment(), wish.placement.angle);
    let block = Block::new(setting, &rooms(setting), size, align, angle.unwrap_or(0.0));
    let to_anchor = -(block.turn * setting.middle(align).to_point()).to_vec2();
    (block, to_anchor)
}

/// Where the name lies round its station, if its middle is `offset` em from that.
pub(crate) fn put_outline(wish: &StationWish, offset: Vec2) -> Option<Octagon> {
    let (block, to_anchor) =
        block(wish, wish.settings.first().filter(|_| !wish.is_muted)?, wish.emphasis);
    Some(block.shape + Octagon::point(offset + to_anchor))
}

impl Put {
    pub(super) fn candidates(
        self,
        site: &Site,
        wish: &StationWish,
        setting: &Setting,
        size: f64,
        scale: f64,
    ) -> Vec<Candidate> {
        let (block, to_anchor) = block(wish, setting, size);
        let (middle, tilt) = (scale * self.offset, wish.placement.angle.unwrap_or(0.0));
        let frame = Affine::translate(middle + to_anchor) * Affine::rotate(tilt.to_radians());
        let pieces = pieces(&block, tilt, frame);
        let leader = leader(site, block.bounds, frame);
        let covers = |piece: &Octagon| {
            let mut own =
                site.rays.iter().map(|ray| ray.barrier(ray.length)).chain([site.barriers[0]]);
            own.any(|barrier| barrier.exit(*piece, Vec2::ZERO, -f64::from(FORGIVEN)) > 0.0)
        };
        let legs = leader
            .windows(2)
            .map(|leg| site.body(BodyKind::FreeLeader, Octagon::segment(leg[0], leg[1])));
        let whole = site.body(BodyKind::Name, block.shape + Octagon::point(middle + to_anchor));
        let align = wish.placement.alignment();
        let text = PlacedText {
            anchor: to_anchor,
            offset: self.offset,
            align,
            tilt,
            leader: leader.clone(),
        };
        let name = Candidate {
            pose: Pose::plain(Direction::nearest(self.offset), LabelForm::Put),
            cost: LAST_RESORT * f32::from(pieces.iter().any(covers)),
            parts: [whole].into_iter().chain(legs).collect(),
            centre: middle,
            content: Content::Name { text: Some(text), badges: None },
        };
        // Badges are set beside the name as it stands at this scale.
        let mut found = badges::attach(site, wish, vec![name], true);
        let piece = |&shape: &Octagon| Body {
            shape: shape + Octagon::point(-middle),
            scaled: Octagon::point(self.offset),
            roams: true,
            wants_at_most: self.gaps,
            reads: Direction::nearest(Vec2::from_angle(tilt.to_radians())),
            ..whole
        };
        found.iter_mut().for_each(|own| drop(own.parts.splice(..1, pieces.iter().map(piece))));
        found
    }
}

/// `frame` leads from the name's own axes to its station's.
fn pieces(block: &Block, tilt: f64, frame: Affine) -> Vec<Octagon> {
    if tilt % 45.0 == 0.0 {
        return vec![block.shape + Octagon::point(frame.translation())];
    }
    let (whole, count) = (block.bounds, (block.bounds.width() / PIECE).ceil().clamp(1.0, 32.0));
    let piece = |index: u32| {
        let [x0, x1] =
            [index, index + 1].map(|own| whole.x0 + whole.width() * f64::from(own) / count);
        Octagon::hull(corners_of(Rect { x0, x1, ..whole }).map(|corner| (frame * corner).to_vec2()))
    };
    (0..count as u32).map(piece).collect()
}

/// From the symbol's edge to just short of the name, in the name's own directions. Empty if it is near.
fn leader(site: &Site, bounds: Rect, frame: Affine) -> Vec<Vec2> {
    let station = frame.inverse() * Point::ORIGIN;
    let on_map = |at: Vec2| (frame * (station + at)).to_vec2();
    let nearest =
        Point::new(station.x.clamp(bounds.x0, bounds.x1), station.y.clamp(bounds.y0, bounds.y1));
    if distance_outside(bounds, station) == 0.0
        || site.distance_to_symbol(on_map(nearest - station)) <= UNLED
    {
        return Vec::new();
    }
    let leaders =
        leaders::to_card(bounds.inflate(0.5 * CLEAR, 0.5 * CLEAR) - station.to_vec2()).into_iter();
    let flaws = |leader: &Vec<Vec2>| {
        let is_hidden = site.distance_to_symbol(leader[1]) < CLEAR;
        (is_hidden, !site.is_free(Direction::nearest(leader[1])))
    };
    let best =
        leaders.map(|own| own.into_iter().map(on_map).collect::<Vec<Vec2>>()).min_by_key(flaws);
    let Some(mut leader) = best else { return Vec::new() };
    leader[0] = site.edge(unit(leader[1]), 0.0) * unit(leader[1]);
    leader
}

impl Labels {
    /// For each name that was put, its least gaps to what is `fixed` and to the labels that it is clear of.
    /// The first counts its own station and tracks only `with_own`.
    pub(crate) fn gaps_of_put_names(
        &self,
        fixed: &[Body],
        at: &[Point],
        scale: f64,
        with_own: bool,
    ) -> Vec<(StationId, [f32; 2])> {
        let bodies: Vec<Body> = fixed.iter().copied().chain(self.bodies()).collect();
        let outlines: Vec<Octagon> =
            bodies.iter().map(|body| body.placed(at, scale).outline).collect();
        let mut all: Vec<(StationId, [f32; 2])> = Vec::new();
        for (request, chosen) in self.chosen().filter(|(request, _)| request.put.is_some()) {
            let (station, mut gaps) = (request.station, [f32::INFINITY; 2]);
            for part in chosen.parts.iter().filter(|part| part.kind == BodyKind::Name) {
                let own = part.placed(at, scale).outline;
                for (body, &outline) in bodies.iter().zip(&outlines) {
                    let (gap, can_step_aside) = (own.gap_to(outline), body.can_step_aside());
                    let counts = match body.stations.contains(&Some(station)) {
                        true => with_own && body.kind.is_network(),
                        false if can_step_aside => gap > FORGIVEN,
                        false => !with_own || body.kind != BodyKind::Reserved || body.roams,
                    };
                    if counts {
                        gaps[usize::from(can_step_aside)] =
                            gap.min(gaps[usize::from(can_step_aside)]);
                    }
                }
            }
            all.push((station, gaps));
        }
        all
    }
}
