//! A handle pins a station to its marker. Neighbouring handles that are made together move their
//! stations as one figure.

use kurbo::{Affine, Point, Vec2};

use super::Constraint;
use super::section::Slide;
use crate::geometry::{Similarity, centre};
use crate::model::{Em, LayoutStyle, Page, Shortfall, StationId, Steer};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::graph::SNAP;
use crate::solve::past::{Start, Wish};
use crate::solve::pin::{Hold, Pin, UNDER_MARKER};
use crate::solve::score::{Miss, Rank};
use crate::solve::weights::distances::{SYMBOL_REACH, UNSEEN};
use crate::solve::weights::score::MISS;

/// It takes this many neighbouring handles to show a straight line.
const FEWEST_IN_A_FIGURE: usize = 3;

/// One handle, or a figure of new ones.
pub(super) struct Handles {
    pins: Vec<Pin>,
    /// How far off they may be. What was exact is to stay so.
    leeway: Em,
}

impl Pin {
    /// That of a station with a marker, unless a lock has the better of it.
    pub(super) fn marked(context: &Context, start: &Start, station: StationId) -> Option<Self> {
        let to = context.brief.stations[station].pin.filter(|_| start.locks[station].is_none())?;
        Some(Self { station, to, hold: Hold::Firm, is_old: start.had_pin(station, to) })
    }

    pub(super) fn missed_marker(&self, fit: &Fit) -> Option<Shortfall> {
        let (station, marker) = (self.station, fit.context.brief.stations[self.station].pin?);
        (fit.distance(station, marker) > UNDER_MARKER)
            .then_some(Shortfall::HandleMissed { station, wanted: marker.0 })
    }

    /// Notes it as a new wish if it is one. One that was missed stays missed, until something may have
    /// made way for it.
    pub(super) fn renew(&mut self, start: &mut Start) {
        let tolerance = UNDER_MARKER.on_page(start.last.type_size);
        match start.seen[self.station].filter(|at| at.distance(self.to) > tolerance) {
            _ if !self.is_old => start.reversals.new.push((self.station, Steer::Handle)),
            Some(at) if !start.may_have_made_way() => self.to = at,
            Some(_) => self.is_old = false,
            None => {}
        }
    }
}

/// What it costs that a station is some em from where it is wanted. Each further em costs less, so that
/// a map is not crushed to come a little nearer to a place that it cannot reach.
pub(super) fn miss_price(em: f64) -> f64 {
    MISS * (em - UNSEEN).max(0.0).ln_1p()
}

impl Handles {
    pub(super) fn all(context: &Context, start: &Start) -> Vec<Self> {
        let (brief, has_course) = (context.brief, context.brief.on_courses());
        let pin = |station: StationId| {
            let pin = Pin::marked(context, start, station).filter(|_| !has_course[station])?;
            // The straight map moves as far as the designer has dragged the curves.
            Some(Pin { to: Page(pin.to.0 - start.curving[station]), ..pin })
        };
        let is_new = |station: StationId| pin(station).is_some_and(|pin| !pin.is_old);
        let pieces = brief.network.pieces(|_, track| is_new(track.from) && is_new(track.to));
        let constraints = |piece: Vec<StationId>| {
            let pins: Vec<Pin> = piece.into_iter().filter_map(pin).collect();
            let size = if pins.len() >= FEWEST_IN_A_FIGURE { pins.len() } else { 1 };
            pins.chunks(size)
                .map(|pins| Self { pins: pins.to_vec(), leeway: UNDER_MARKER })
                .collect::<Vec<Self>>()
        };
        pieces.into_iter().flat_map(constraints).collect()
    }

    /// Moves the stations along their own tracks, if all the markers are new and lie on those.
    fn slide(&self, context: &Context, start: &mut Start) -> bool {
        if self.pins.iter().any(|pin| pin.is_old || start.carried[pin.station]) {
            return false;
        }
        let mut slid = start.clone();
        let has_slid = self.pins.iter().all(|pin| {
            let slide = Slide::new(context, &slid, pin.station, pin.to.0, Em(SYMBOL_REACH));
            slide.inspect(|slide| slide.make(context, &mut slid)).is_some()
        });
        if has_slid {
            *start = slid;
        }
        has_slid
    }

    /// Takes the slant out of the markers, and carries the last map's figure to them if they are one.
    ///
    /// Markers in a row at an angle that the style lacks could only be met by a staircase. As in figure 9
    /// of "Interactive Metro Map Editing", the line stays straight and they are missed.
    fn square(&mut self, context: &Context, start: &mut Start) {
        let (squaring, step) = (self.squaring(context, start), context.brief.rules.style.step());
        self.pins.iter_mut().for_each(|pin| pin.to = Page(squaring * pin.to.0));
        let (pairs, Page(near)) = (self.moves(start), UNDER_MARKER.on_page(start.last.type_size));
        let whole_steps =
            |fitted: Similarity| Similarity { turn: (fitted.turn / step).round() * step, ..fitted };
        let motion = Similarity::fitted(&pairs).map(|fitted| whole_steps(fitted).affine());
        let is_met = |&motion: &Affine| {
            pairs.len() == self.pins.len()
                && pairs.iter().all(|&(was, to)| (motion * was).distance(to) < near)
        };
        let Some(motion) = motion.filter(is_met) else { return };
        if pairs.iter().any(|&(was, _)| (motion * was).distance(was) > near) {
            start.carry(context, &self.stations(), motion, true);
        }
        for pin in &mut self.pins {
            pin.to = start.last.stations[pin.station].unwrap_or(pin.to);
        }
    }

    fn stations(&self) -> Vec<StationId> {
        self.pins.iter().map(|pin| pin.station).collect()
    }

    /// Where each station was, and where its pin is.
    fn moves(&self, start: &Start) -> Vec<(Point, Point)> {
        let pair = |pin: &Pin| Some((start.last.stations[pin.station]?.0, pin.to.0));
        self.pins.iter().filter_map(pair).collect()
    }

    /// The least turn that gives most tracks between the markers a direction of the style.
    fn squaring(&self, context: &Context, start: &Start) -> Affine {
        let (network, style) = (context.brief.network, context.brief.rules.style);
        let slant = |way: Vec2| way.atan2() - (way.atan2() / style.step()).round() * style.step();
        let marker = |own: StationId| Some(self.pins.iter().find(|pin| pin.station == own)?.to.0);
        let ways =
            network.tracks.iter().filter_map(|own| Some(marker(own.to)? - marker(own.from)?));
        let slants: Vec<f64> = ways.map(slant).collect();
        let agreeing = |with: f64| slants.iter().filter(|&&own| (own - with).abs() < SNAP).count();
        let is_common = |&slant: &f64| agreeing(slant) > 1 && 2 * agreeing(slant) >= slants.len();
        let common = slants.iter().copied().max_by_key(|&slant| agreeing(slant)).filter(is_common);
        let Some(common) = common.filter(|_| style != LayoutStyle::Curvilinear) else {
            return Affine::IDENTITY;
        };
        // It was turned about a station that it hangs from, if that is as far from each marker as it was.
        let motion = Similarity::fitted(&self.moves(start)).map(Similarity::affine);
        let moved = |at: Point| motion.map_or(f64::MAX, |motion| (motion * at).distance(at));
        let hinge = (network.ties(&self.stations()).into_iter().flatten())
            .filter_map(|station| Some(start.last.stations[station]?.0))
            .filter(|&at| moved(at) < start.last.type_size.0)
            .min_by(|&a, &b| moved(a).total_cmp(&moved(b)));
        let middle = || centre(self.pins.iter().map(|pin| pin.to.0));
        Affine::rotate_about(-common, hinge.unwrap_or_else(middle))
    }
}

impl Constraint for Handles {
    fn rank(&self) -> Rank {
        Rank::Handle
    }

    fn wishes(&self, _: &Context) -> Vec<Wish> {
        self.pins.iter().map(|pin| (pin.station, Steer::Handle)).collect()
    }

    fn lay(&mut self, context: &Context, start: &mut Start) {
        self.pins.iter_mut().for_each(|pin| pin.renew(start));
        let has_slid = self.slide(context, start);
        if self.pins.len() > 1
            && !has_slid
            && !self.pins.iter().any(|pin| start.carried[pin.station])
        {
            self.square(context, start);
        }
        if self.pins.iter().all(|pin| start.has_met(pin) && !start.carried[pin.station]) {
            self.leeway = Em(UNSEEN);
        }
        start.pins.extend(&self.pins);
    }

    /// As far as the frame lets them be met.
    fn miss(&self, fit: &Fit) -> Miss {
        let miss = |pin: &Pin| {
            let away = fit.distance_in_room(pin.station, pin.to);
            Miss::new(away > self.leeway, miss_price(away.0))
        };
        self.pins.iter().map(miss).sum()
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        self.pins.iter().filter_map(|pin| pin.missed_marker(fit)).collect()
    }
}
