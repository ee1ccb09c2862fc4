//! The page as the solver sees it: centred on the frame, and measured in shares of the frame's size.

use kurbo::{Point, Rect, Vec2};

use super::lengths::{Body, BodyKind};
use crate::geometry::{Direction, Octagon};
use crate::model::{Brief, Page};
use crate::solve::weights::fit::WIDEST_SPREAD;

/// A gap between a kept-out object and the frame is of no use below this share of the frame.
const SLIVER: f32 = 0.04;

#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    centre: Point,
    /// The side of a square with the frame's area.
    pub(super) unit: Page,
    /// The room for the network and its labels.
    pub(super) room: Rect,
    /// What the designer keeps free, then the walls round that room.
    pub(super) bodies: Vec<Body>,
}

impl Sheet {
    pub(super) const WALLS: usize = 4;

    pub(super) fn new(brief: &Brief, Page(room): Page<Rect>) -> Self {
        let frame = brief.frame;
        let mut sheet = Self {
            centre: frame.center(),
            unit: Page(frame.area().sqrt()),
            room,
            bodies: Vec::new(),
        };
        sheet.room = sheet.rect_to_share(room);
        // The walls are too deep for a map that has outgrown the frame to come out behind them.
        let (inner, depth) = (sheet.room, WIDEST_SPREAD * sheet.room.size().max_side());
        let outer = inner.inflate(depth, depth);
        let walls = [
            Rect { x1: inner.x0, ..outer },
            Rect { x0: inner.x1, ..outer },
            Rect { y1: inner.y0, ..outer },
            Rect { y0: inner.y1, ..outer },
        ];
        let mut bodies: Vec<Body> = Vec::new();
        for piece in &brief.keep_out {
            let outline =
                Octagon::hull(piece.hull.iter().map(|&point| sheet.to_share(Page(point))));
            if outline.gap_to(Octagon::rect(inner)) < 0.01 {
                let outline = joined_to_edges(outline, inner);
                let kind = if piece.repels_lines { BodyKind::Wall } else { BodyKind::Reserved };
                bodies.push(Body::on_page(kind, outline));
            }
        }
        bodies.extend(walls.map(|wall| Body::on_page(BodyKind::Wall, Octagon::rect(wall))));
        Self { bodies, ..sheet }
    }

    /// What the designer keeps free.
    pub(super) fn kept_out(&self) -> &[Body] {
        &self.bodies[..self.bodies.len() - Self::WALLS]
    }

    pub(super) fn to_share(&self, point: Page<Point>) -> Vec2 {
        (point.0 - self.centre) / self.unit.0
    }

    pub(super) fn rect_to_share(&self, rect: Rect) -> Rect {
        (rect - self.centre.to_vec2()).scale_from_origin(1.0 / self.unit.0)
    }

    /// The place in the room that is nearest to a point of the page.
    pub(super) fn nearest_in_room(&self, point: Page<Point>) -> Page<Point> {
        let (share, room) = (self.to_share(point), self.room);
        let inside =
            Vec2::new(share.x.max(room.x0).min(room.x1), share.y.max(room.y0).min(room.y1));
        Page(self.centre + self.unit.0 * inside)
    }

    /// The type size at a scale, which is the frame's size in em.
    pub(crate) fn type_size(&self, scale: f64) -> Page {
        Page(self.unit.0 / scale)
    }

    /// The scale at which the type has this size.
    pub(crate) fn scale_for(&self, type_size: Page) -> f64 {
        self.unit.in_em(type_size).0
    }

    pub(super) fn to_em(&self, point: Page<Point>, scale: f64) -> Point {
        (scale * self.to_share(point)).to_point()
    }

    pub(super) fn to_page(&self, point: Point, scale: f64) -> Page<Point> {
        Page(self.centre + point.to_vec2() * self.unit.0 / scale)
    }
}

/// Runs a shape on past each edge that it nearly touches, so that nothing is pushed out that way.
fn joined_to_edges(shape: Octagon, room: Rect) -> Octagon {
    let edges = Direction::all()
        .filter(|edge| !edge.is_diagonal() && shape[*edge] > Octagon::rect(room)[*edge] - SLIVER);
    edges.fold(shape, |shape, edge| shape + Octagon::segment(Vec2::ZERO, edge.unit()))
}
