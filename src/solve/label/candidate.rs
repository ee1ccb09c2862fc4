//! One way to place one label. Places are in em from its station.

use kurbo::{Rect, Vec2};

use crate::geometry::Direction;
use crate::model::{Align, LabelForm, Pose, Side};
use crate::solve::lengths::Body;
use crate::solve::weights::labels::WRONG_SIDE;

#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) pose: Pose,
    pub(super) cost: f32,
    pub(crate) parts: Vec<Body>,
    /// The middle of the name or card.
    pub(super) centre: Vec2,
    pub(crate) content: Content,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Name {
        text: Option<PlacedText>,
        badges: Option<Vec2>,
    },
    /// The card's corner is at `end + scale × card.origin()`, where `end` is the leader's.
    Callout {
        leader: Vec<Vec2>,
        card: Rect,
    },
    /// Both are shares of the scale.
    PutCallout {
        leader: Vec<Vec2>,
        card: Rect,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct PlacedText {
    pub(crate) anchor: Vec2,
    /// How much farther its anchor is, as a share of the scale.
    pub(crate) offset: Vec2,
    pub(crate) align: Align,
    /// Degrees clockwise.
    pub(crate) tilt: f64,
    pub(crate) leader: Vec<Vec2>,
}

pub(super) fn side_cost(side: Side, asked: Option<Side>) -> f32 {
    asked.map_or(0.0, |asked| WRONG_SIDE * asked.direction().turn_to(side.direction()) as f32)
}

/// The point of a box that faces a station, when the box lies on `side` of it.
pub(super) fn facing(bounds: Rect, side: Direction) -> Vec2 {
    let step = side.step();
    bounds.center().to_vec2()
        - Vec2::new(0.5 * step.x * bounds.width(), 0.5 * step.y * bounds.height())
}

impl Pose {
    /// In the first style and variant.
    pub(super) fn plain(side: Direction, form: LabelForm) -> Self {
        Self { side: side.into(), form, style: 0, variant: 0 }
    }

    /// The side that a tilted name points to.
    pub(super) fn tilt(self) -> Option<Side> {
        (self.form == LabelForm::Tilted).then_some(self.side)
    }

    /// The way that a tilted name points. Between a route's rows, up and down are all one.
    pub(super) fn lean(self, has_rows: bool) -> Option<(i32, i32)> {
        let (x, y) = self.tilt()?.direction().lattice_step();
        Some((x, if has_rows { 0 } else { y }))
    }

    /// How much of a change this is from an earlier pose: 1 for another side, less for a detail.
    pub(super) fn change_from(self, before: Self) -> f32 {
        match (self.side == before.side, self.form == before.form) {
            (false, _) => {
                1.0 + 0.05 * self.side.direction().turn_to(before.side.direction()) as f32
            }
            (true, false) => 0.6,
            (true, true) if self == before => 0.0,
            (true, true) => 0.3,
        }
    }
}
