//! What the relations share: which gives way to which, when one is tried, and how it is missed.
//!
//! Locks and handles come before them, and of two that contradict each other the upper one holds.
//! One that gives way is left out whole, since half of it would please nobody.

use kurbo::Point;

use super::Constraint;
use super::section::{Lie, Section};
use super::{align, even, exact, order, straight};
use crate::model::{Em, Page, Relation, RelationKind, Rival, Shortfall, StationId, Steer};
use crate::solve::chart::Chart;
use crate::solve::context::Context;
use crate::solve::fit::{Fit, Goal};
use crate::solve::past::{Change, Standing, Start, Wish};
use crate::solve::pin::{Hold, Pin};
use crate::solve::score::{Miss, Rank};
use crate::solve::weights::distances::UNSEEN;
use crate::solve::weights::score::MISS;

/// A relation that leaves less than this share of the type size is better missed.
const KEPT_TYPE: f64 = 0.8;

/// A station that a lock or a handle holds: its place in the section, and on the page.
#[derive(Clone, Copy)]
pub(super) struct Fixed {
    pub(super) place: usize,
    pub(super) at: Point,
    pub(super) by: Rival,
}

/// A relation as it is being laid.
pub(super) struct Laying<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) section: &'a Section,
    pub(super) fixed: Vec<Fixed>,
    pub(super) is_new: bool,
    /// Whether the start has it as it should be.
    pub(super) holds: bool,
}

/// One kind of relation.
pub(super) trait Rule: Sync {
    /// How far a section is from meeting it, on the page.
    fn error(&self, lie: &Lie) -> f64;

    /// The lock or handle that rules it out, where places within `slack` are the same.
    fn rival(&self, _: &Context, _fixed: &[Fixed], _slack: f64) -> Option<Rival> {
        None
    }

    /// Returns the lock or handle that lets it hold only in parts.
    fn lay(&mut self, laying: &Laying, start: &mut Start) -> Option<Rival>;

    fn add_rows(&self, _: &Context, _: &Section, _: &Chart, _: &mut Goal) {}

    /// What a map pays that meets it in a poor way.
    fn price(&self, _: &Fit) -> f64 {
        0.0
    }
}

pub(super) struct Related {
    /// Its place among the brief's.
    index: usize,
    steer: Steer,
    section: Section,
    rule: Box<dyn Rule>,
    is_laid: bool,
    /// If it is new, it is not worth smaller type than this.
    least_type: Page,
    rival: Option<Rival>,
}

impl Related {
    /// In the order in which they are laid, each on what those before it have made.
    pub(super) fn all(context: &Context) -> Vec<Self> {
        let related = |(index, Relation { stations, kind }): (usize, &Relation)| {
            let (turn, rule): (u8, Box<dyn Rule>) = match kind {
                RelationKind::Course(path) => (0, Box::new(exact::Exact(path.clone()))),
                RelationKind::Straight => (1, Box::new(straight::Straight)),
                RelationKind::Level | RelationKind::Upright => {
                    (2, Box::new(align::Align::new(kind)))
                }
                RelationKind::Even => (3, Box::new(even::Even::default())),
                RelationKind::Order(_) => (4, Box::new(order::Order)),
            };
            let section = match kind.is_on_tracks() {
                true => Section::new(context, stations),
                false => Section { stations: stations.clone(), tracks: Vec::new() },
            };
            (
                turn,
                Self {
                    index,
                    steer: kind.steer(),
                    section,
                    rule,
                    is_laid: false,
                    least_type: Page(0.0),
                    rival: None,
                },
            )
        };
        let mut all: Vec<(u8, Self)> =
            context.brief.relations.iter().enumerate().map(related).collect();
        all.sort_by_key(|own| own.0);
        all.into_iter().map(|own| own.1).collect()
    }

    fn fixed(&self, context: &Context, start: &Start) -> Vec<Fixed> {
        let fixed = |(place, &station): (usize, &StationId)| {
            let pin = start.pins.iter().find(|pin| pin.station == station)?;
            let by = match pin.hold {
                Hold::Exact => Rival::Lock(station),
                _ => context.brief.stations[station].pin.map(|_| Rival::Handle(station))?,
            };
            Some(Fixed { place, at: pin.to.0, by })
        };
        self.section.stations.iter().enumerate().filter_map(fixed).collect()
    }

    /// The other relations that have two or more of its stations, from the top down.
    fn overlapping<'a>(
        &self,
        context: &Context<'a>,
    ) -> impl Iterator<Item = (usize, &'a Relation)> {
        let all = context.brief.relations.iter().enumerate().rev();
        all.filter(|(index, other)| {
            *index != self.index && shared(&self.section.stations, other).len() > 1
        })
    }

    fn upper_rival(&self, context: &Context, start: &Start) -> Option<Rival> {
        use RelationKind::{Course, Level, Order, Straight, Upright};
        let own = &context.brief.relations[self.index];
        let is_bent = |course: &Relation, path: &[Point], other: &Relation| {
            let places = shared(&course.stations, other).into_iter();
            let places: Option<Vec<Point>> =
                places.map(|own| Some(start.last.stations[own]?.0)).collect();
            places.is_some_and(|places| {
                exact::turns_between(path, places[0], places[places.len() - 1])
            })
        };
        let contradicts = |(_, other): &(usize, &Relation)| match (&own.kind, &other.kind) {
            (Level, Upright) | (Upright, Level) | (Course(_), Course(_)) => true,
            (Course(path), Straight) => is_bent(own, path, other),
            (Order(ours), Order(theirs)) => order::disagree(context, [own, other], [ours, theirs]),
            _ => false,
        };
        let mut upper = self.overlapping(context).filter(|other| other.0 > self.index);
        upper.find(contradicts).map(|other| Rival::Relation(other.0))
    }

    fn is_missed(&self, fit: &Fit) -> bool {
        Page(self.rule.error(&self.section.in_fit(fit))) > Em(UNSEEN).on_page(fit.type_size())
    }
}

/// Those of some stations that a relation has too.
pub(super) fn shared(stations: &[StationId], other: &Relation) -> Vec<StationId> {
    let mut shared: Vec<StationId> = stations.to_vec();
    shared.retain(|station| other.stations.contains(station));
    shared
}

/// Has the shape search bring a station to a place, unless something holds it already.
pub(super) fn guide(start: &mut Start, station: StationId, to: Point) {
    start.guides.retain(|pin| pin.station != station);
    if start.pins.iter().all(|pin| pin.station != station) {
        start.guides.push(Pin { station, to: Page(to), hold: Hold::Firm, is_old: false });
    }
}

impl Constraint for Related {
    fn rank(&self) -> Rank {
        Rank::Handle
    }

    fn wishes(&self, _: &Context) -> Vec<Wish> {
        self.section.stations.iter().map(|&station| (station, self.steer)).collect()
    }

    fn lay(&mut self, context: &Context, start: &mut Start) {
        let (fixed, Page(slack)) =
            (self.fixed(context, start), Em(UNSEEN).on_page(start.last.type_size));
        let standing = start.standings[self.index];
        self.rival =
            self.rule.rival(context, &fixed, slack).or_else(|| self.upper_rival(context, start));
        self.is_laid =
            self.rival.is_none() && (standing != Standing::Missed || start.may_have_made_way());
        if self.is_laid {
            let is_new = standing != Standing::Met;
            if is_new && start.change == Change::Local {
                self.least_type = KEPT_TYPE * start.last.type_size;
            }
            start.reversals.new.extend(self.wishes(context).into_iter().filter(|_| is_new));
            let holds =
                self.section.in_start(start).is_some_and(|lie| self.rule.error(&lie) < 0.5 * slack);
            self.rival = self
                .rule
                .lay(&Laying { context, section: &self.section, fixed, is_new, holds }, start);
        }
    }

    fn add_rows(&self, context: &Context, chart: &Chart, goal: &mut Goal) {
        if self.is_laid {
            self.rule.add_rows(context, &self.section, chart, goal);
        }
    }

    fn miss(&self, fit: &Fit) -> Miss {
        let is_missed = self.is_laid && (self.is_missed(fit) || fit.type_size() < self.least_type);
        Miss::new(is_missed, MISS * f64::from(is_missed) + self.rule.price(fit))
    }

    fn is_all_or_nothing(&self) -> bool {
        true
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        let is_missed = self.is_missed(fit);
        let moves_stations = |other: &(usize, &Relation)| other.1.kind.steer() != Steer::Order;
        let other = self.overlapping(fit.context).find(moves_stations).filter(|_| is_missed);
        let rival = self.rival.or(other.map(|other| Rival::Relation(other.0)));
        vec![
            Shortfall::RelationMissed { relation: self.index, rival };
            usize::from(is_missed || rival.is_some())
        ]
    }
}
