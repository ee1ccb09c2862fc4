//! The stations that must be somewhere: by a handle, by a lock, or back where a handle took them from.

use kurbo::Point;

use crate::geometry::polyline;
use crate::model::{Arrangement, Em, Page, StationId};
use crate::solve::context::Context;
use crate::solve::fit::{Fit, on_course};
use crate::solve::lengths::Anchor;
use crate::solve::score::Score;

/// The force of a plain handle, where stretching a track by one em takes 1.
const HANDLE_FORCE: f64 = 5000.0;
/// That on a station of a course, which may slide along it to make room for names.
const SLIDING_FORCE: f64 = 25.0;
const SLACK: f64 = 0.05;
/// A loosened handle has this share of its force, and of its tolerance for slack.
const LOOSENED: (f64, f64) = (0.5, 0.9);
/// A dot is drawn within this many em of where it was meant.
const BY_HAND: f64 = 1.0;
/// A station is in its place if it is this near.
pub(super) const IN_PLACE: Em = Em(0.004);
/// What a lock gives way adds up over a sitting, so it counts this much more than a handle's miss.
const LOCK_MISS: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    Lock,
    Handle,
    /// Its handle is gone, and only its own old place is known.
    Homeward,
    /// It has just been drawn there, by hand, and may move a little to spare a bend.
    Drawn,
}

impl Hold {
    /// Whether it is a fault to miss it.
    pub(super) fn is_a_wish(self) -> bool {
        matches!(self, Self::Lock | Self::Handle)
    }

    /// It counts as met within this distance.
    pub(crate) fn tolerance(self) -> Em {
        match self {
            Self::Lock => Em(0.05),
            Self::Handle | Self::Homeward | Self::Drawn => Em(0.5),
        }
    }
}

/// How a fit holds handles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grip {
    Firm,
    /// A plain one gives way as far as its station stays under the marker.
    Loose,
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
    /// As a multiple of a handle's.
    pub(super) fn strength(&self) -> f64 {
        match self.hold {
            Hold::Lock => 100.0,
            // Going back must move all that the handle moved.
            Hold::Handle | Hold::Homeward => 1.0,
            Hold::Drawn => 0.05,
        }
    }

    pub(crate) fn anchor(&self, context: &Context) -> Anchor {
        let to = context.sheet.to_share(context.sheet.nearest_in_room(self.to));
        Anchor::new(
            self.station.node(),
            to,
            if context.courses.slide(self.station).is_some() && self.hold == Hold::Handle {
                SLIDING_FORCE
            } else {
                HANDLE_FORCE * self.strength()
            },
            SLACK,
        )
    }

    pub(super) fn is_plain_handle(&self, context: &Context) -> bool {
        self.hold == Hold::Handle && context.courses.stations[self.station].is_none()
    }

    /// An old handle that has given way is held where it is. To pull it back would cost the type that it saved.
    pub(super) fn as_met(self, context: &Context, last: &Arrangement) -> Self {
        let tolerance = self.hold.tolerance().on_page(last.type_size).0;
        let is_met = |at: &Page<Point>| {
            self.is_old && self.is_plain_handle(context) && at.0.distance(self.to.0) < tolerance
        };
        Self { to: last.stations[self.station].filter(is_met).unwrap_or(self.to), ..self }
    }

    /// Its anchors in an edit of the `last` map.
    pub(super) fn gripped(&self, grip: Grip, context: &Context, last: &Arrangement) -> Vec<Anchor> {
        if grip == Grip::Firm || !self.is_plain_handle(context) {
            return self.as_met(context, last).anchors(context).collect();
        }
        let (firm, slack) = (self.anchor(context), LOOSENED.1 * self.hold.tolerance().0);
        vec![Anchor { force: LOOSENED.0 * firm.force, slack, ..firm }]
    }

    /// A handle that `fit` misses is held where that has left it.
    pub(crate) fn as_left_by(self, fit: &Fit) -> Self {
        let is_missed = misses(&[self], fit)
            .any(|(pin, miss)| pin.hold == Hold::Handle && miss > pin.hold.tolerance());
        let at = fit.context.sheet.to_page(fit.chart().station(self.station), fit.scale());
        Self { to: if is_missed { at } else { self.to }, ..self }
    }

    /// Whether it is on a course that a new map was drawn round.
    pub(crate) fn is_laid(&self, free: &Fit) -> bool {
        free.goal.is_pinned
            && self.hold == Hold::Handle
            && free.context.courses.stations[self.station].is_some()
    }

    /// Its anchor, and what keeps a station from sliding off its course.
    pub(super) fn anchors(&self, context: &Context) -> impl Iterator<Item = Anchor> + use<> {
        let own = self.anchor(context);
        let rail = on_course(context, self.station)
            .filter(|rail| rail.across.is_some() && self.hold == Hold::Handle);
        [own].into_iter().chain(rail.map(|rail| Anchor { to: own.to, ..rail }))
    }
}

/// The place of a station's pin. If it may slide or has gone to the curve, the nearest on a course, or
/// its own if that is near enough.
pub(crate) fn wanted_place(fit: &Fit, station: StationId, pin: Page<Point>) -> Page<Point> {
    let context = fit.context;
    let Page(at) = context.sheet.to_page(fit.chart().station(station), fit.scale());
    let is_free =
        context.courses.stations[station].is_some_and(|own| own.slide.is_some() || own.is_curved);
    let courses = context.brief.courses.iter().flatten().filter(|_| is_free);
    let feet = courses
        .flat_map(|course| {
            polyline::segments(&course.straight).chain(polyline::segments(&course.curved))
        })
        .map(|leg| polyline::foot(leg, at));
    let leeway = context.courses.leeway().on_page(context.sheet.type_size(fit.scale())).0;
    let nearest = feet.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
    nearest.map_or(pin, |foot| Page(if foot.distance(at) < leeway { at } else { foot }))
}

/// How far each handle and lock is missed, as far as the frame lets it be met.
fn misses<'p>(pins: &'p [Pin], fit: &'p Fit) -> impl Iterator<Item = (&'p Pin, Em)> {
    let held = pins.iter().filter(|pin| pin.hold.is_a_wish());
    held.map(|pin| {
        let wanted =
            if pin.hold == Hold::Handle { wanted_place(fit, pin.station, pin.to) } else { pin.to };
        (pin, fit.distance(pin.station, fit.context.sheet.nearest_in_room(wanted)))
    })
}

/// How far they are missed in all, in em, beyond what is well within being met.
fn miss(pins: &[Pin], fit: &Fit) -> f64 {
    let drawn = pins.iter().filter(|pin| pin.hold == Hold::Drawn);
    let loosely: f64 = drawn
        .map(|pin| pin.strength() * (fit.distance(pin.station, pin.to).0 - BY_HAND).max(0.0))
        .sum();
    let counted = |(Pin { hold, .. }, Em(miss)): (&Pin, Em)| match hold {
        Hold::Lock => LOCK_MISS * (miss - IN_PLACE.0).max(0.0),
        _ => (miss - 0.6 * hold.tolerance().0).max(0.0),
    };
    loosely + misses(pins, fit).map(counted).sum::<f64>()
}

/// The score of a map that should meet these pins.
pub(crate) fn pinned_score(pins: &[Pin], fit: &mut Fit) -> Score {
    let mut score = fit.score().with_miss(miss(pins, fit));
    let mut is_off_course = false;
    for (pin, _) in misses(pins, fit).filter(|&(pin, miss)| miss > pin.hold.tolerance()) {
        match pin.hold {
            Hold::Lock => score.breaches.broken_locks += 1,
            _ if pin.is_plain_handle(fit.context) => score.breaches.missed_handles += 1,
            _ => is_off_course = true,
        }
    }
    // One more station on a course that is missed anyway is not worth any amount of type.
    score.breaches.missed_handles += usize::from(is_off_course);
    score
}
