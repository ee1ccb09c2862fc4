//! A station that is wanted at a place. To the shape search it is a price, and to the lengths a row.

use kurbo::{Point, Vec2};

use super::context::Context;
use super::lengths::Anchor;
use super::weights::edit::{ALONG_COURSE, EXACT_PIN, FAINT_PIN, ON_COURSE, PIN_FORCE};
use crate::model::{Em, Page, StationId};
use crate::solve::weights::distances::UNSEEN;

/// A marker this far from its station still covers it, so no miss is seen.
pub(crate) const UNDER_MARKER: Em = Em(0.5);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hold {
    /// It is no variable of the fit, once it is there.
    Exact,
    Firm,
    /// It may slide this way, to make room for names.
    Sliding(Vec2),
    /// It may move a little to spare a bend.
    Faint,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub(crate) station: StationId,
    pub(crate) to: Page<Point>,
    pub(crate) hold: Hold,
    /// Whether it was held there last time too.
    pub(crate) is_old: bool,
}

impl Pin {
    /// As a multiple of a firm pin's.
    pub(crate) fn strength(&self) -> f64 {
        match self.hold {
            Hold::Exact => EXACT_PIN,
            Hold::Firm | Hold::Sliding(_) => 1.0,
            Hold::Faint => FAINT_PIN,
        }
    }

    /// How far off its station may be before the shape round it is drawn again.
    pub(crate) fn leeway(&self) -> Em {
        if self.is_old && self.hold != Hold::Exact { UNDER_MARKER } else { Em(UNSEEN) }
    }

    pub(crate) fn anchor(&self, context: &Context) -> Anchor {
        let to = context.sheet.to_share(context.sheet.nearest_in_room(self.to));
        let force = match self.hold {
            Hold::Sliding(_) => ALONG_COURSE,
            _ => PIN_FORCE * self.strength(),
        };
        Anchor::new(self.station.node(), to, force, UNSEEN)
    }

    /// What keeps its station on a course, wherever along that it may slide.
    pub(crate) fn on_course(&self, context: &Context) -> Anchor {
        let across = if let Hold::Sliding(way) = self.hold { Some(way.turn_90()) } else { None };
        Anchor { across, force: ON_COURSE, ..self.anchor(context) }
    }

    pub(crate) fn anchors(&self, context: &Context) -> impl Iterator<Item = Anchor> + use<> {
        let across = Some(self.on_course(context)).filter(|anchor| anchor.across.is_some());
        [self.anchor(context)].into_iter().chain(across)
    }
}
