//! Tries an edit in rounds, each of which frees more of the map, until the result is good enough.
//!
//! The search for a shape only guesses at the room for names, and so at what moving a station costs.
//! Each round therefore tries several prices, fits each shape, and lets the score choose.

use kurbo::Point;
use rayon::prelude::*;

use super::Edit;
use super::pins::{Grip, Hold, Pin, pinned_score};
use crate::model::{Em, LayoutStyle, Page, StationId};
use crate::solve::chart::Chart;
use crate::solve::context::Cancelled;
use crate::solve::fit::print::poses;
use crate::solve::fit::{Fit, Goal, Stiffening};
use crate::solve::flaws::dents;
use crate::solve::lengths::Lengths;
use crate::solve::score::{self, Score};
use crate::solve::shape::{Persistence, ShapeEdit, ShapePin, displacement};

/// One way to search for the shape. In its prices, a bend is about 2.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// Lines may step aside within this many stops of the edit.
    reach: f64,
    /// What it costs to move a station near the edit, and one that has nothing to do with it.
    pulls: [f32; 2],
    /// Whether it costs to leave a junction another way.
    keeps_exits: bool,
    /// How far short of a new handle the shape may stop. The fit then slides whole lines the rest of the way.
    slack: Em,
}

impl Attempt {
    pub(super) const SUPPLE: Self = Self::new(4.0, [0.1, 0.5], false);

    const fn new(reach: f64, pulls: [f32; 2], keeps_exits: bool) -> Self {
        Self { reach, pulls, keeps_exits, slack: Em(0.0) }
    }

    const fn sliding(slack: Em) -> Self {
        Self { slack, ..Self::new(4.0, [0.4, 2.0], true) }
    }
}

struct Round {
    attempts: &'static [Attempt],
    /// Stations farther than this from what has changed do not move at all.
    reach: Option<Em>,
}

const ROUNDS: [Round; 6] = [
    Round {
        attempts: &[Attempt::new(4.0, [0.04, 1.0], true), Attempt::new(2.0, [1.6, 6.0], true)],
        reach: Some(Em(10.0)),
    },
    Round {
        attempts: &[Attempt::new(6.0, [0.12, 2.0], true), Attempt::new(1.0, [0.4, 2.0], false)],
        reach: Some(Em(18.0)),
    },
    Round {
        attempts: &[Attempt::new(4.0, [1.6, 8.0], true), Attempt::new(3.0, [0.04, 8.0], false)],
        reach: Some(Em(25.0)),
    },
    Round { attempts: &[Attempt::sliding(Em(1.3)), Attempt::sliding(Em(3.2))], reach: None },
    Round {
        attempts: &[
            Attempt::new(1.0, [0.4, 8.0], true),
            Attempt::new(2.0, [1.6, 8.0], false),
            Attempt::new(3.0, [0.4, 2.0], true),
            Attempt::new(f64::MAX, [0.1, 0.35], true),
        ],
        reach: None,
    },
    Round {
        attempts: &[
            Attempt::new(1.0, [1.6, 8.0], true),
            Attempt::new(5.0, [0.04, 0.5], false),
            Attempt::new(4.0, [0.4, 8.0], false),
            Attempt::new(f64::MAX, [0.4, 2.0], true),
        ],
        reach: None,
    },
];
/// No further round is tried once a map's regret is below this: after the first round, and after any other.
/// The end of a line gets the second at once, since freeing more of the map seldom helps it.
const GOOD_ENOUGH: [f64; 2] = [5.0, 8.0];
/// While the regret is as high as this, the later rounds are repeated with other seeds. They are
/// bounded by their number times that of the stations.
const POOR: f64 = 12.0;
const WORK: usize = 1400;
const MOST_ROUNDS: usize = 13;
/// On a map with more stations than this, a bend is the less noticed, and more regret is good enough.
const BUSY: f64 = 170.0;
/// Joints move this many stops beyond where lines may step aside.
const LOOSE_BEYOND: f64 = 1.5;
/// What it costs to run over a name, if exits may change and if not. Either may be the better guess.
const NAME_PRICES: [f32; 2] = [25.0, 6.0];
/// While the best map's type is smaller by this factor, every second shape is to keep room at almost any price.
const CRAMPED: f64 = 1.05;
const DEAR_ROOM: f32 = 10.0;
/// The weight of a relative change in type size, for each station.
pub(super) const TYPE_WEIGHT: f64 = 4000.0;
/// So many of the best maps are kept to bargain with.
const KEPT: usize = 2;
/// A name that goes to another side of a station that stays counts as so many stations that move.
const TURNED_NAME: f64 = 1.5;

/// A shape, and the map that it gave.
pub(super) type Tried<'a> = (Score, (Chart, Fit<'a>));

impl<'a> Edit<'a, '_> {
    /// The map with the edit made. `None` if the last shape cannot take it.
    pub(crate) fn made(&self) -> Result<Option<Fit<'a>>, Cancelled> {
        let lenience = (self.context.stations() as f64 / BUSY).max(1.0);
        let is_below = |tried: &[Tried], regret: f64| {
            tried.iter().any(|one| one.0.regret() < lenience * regret)
        };
        let mut tried: Vec<Tried> = Vec::new();
        let count = (WORK / self.context.stations().max(1)).clamp(ROUNDS.len() - 1, MOST_ROUNDS);
        let rounds = ROUNDS.iter().chain(ROUNDS[1..].iter().cycle());
        for (index, round) in rounds.take(count).enumerate() {
            let is_repeat = index >= ROUNDS.len();
            if is_repeat && is_below(&tried, POOR) {
                break;
            }
            let shapes = self.shapes(index, round, tried.first());
            let reach = round.reach.filter(|_| !is_repeat);
            let with_goal =
                |shape: Chart| (self.goal(&shape, reach, TYPE_WEIGHT, Grip::Firm), shape);
            let fits = shapes.into_par_iter().map(with_goal).collect();
            tried = self.joined(tried, fits, reach)?;
            if is_below(&tried, GOOD_ENOUGH[usize::from(index > 0 || self.is_on_tails())]) {
                return Ok(tried.into_iter().next().map(|(_, (_, fit))| fit));
            }
        }
        Ok(self.bargained(tried)?.into_iter().next().map(|(_, (_, fit))| fit))
    }

    /// Whether a map's type is smaller than it should be by more than a factor.
    pub(super) fn has_lost(&self, factor: f64, fit: &Fit) -> bool {
        fit.scale() > factor * self.wanted_scale
    }

    /// Whether only the ends of lines were edited.
    fn is_on_tails(&self) -> bool {
        let nodes = self.neighbourhood.stops.iter().zip(&self.context.graph.around);
        nodes.filter(|own| *own.0 == 0.0).all(|(_, pieces)| pieces.len() == 1)
    }

    /// The shapes for a round, given the best map so far.
    fn shapes(&self, number: usize, round: &Round, best: Option<&Tried>) -> Vec<Chart> {
        // Under `stretch`, directions change only for a handle that cannot be met with them.
        let is_resketched = self.start.is_resketched && self.context.brief.keeps_sketch();
        let is_stretched = self.context.brief.rules.style == LayoutStyle::Stretch
            && !self.start.carried.contains(&true);
        // A map with slanted tracks cannot be reshaped in part.
        let is_slanted = self.reshaper.is_slanted();
        let is_kept = is_resketched
            || is_slanted
            || self.is_all_known() && (self.neighbourhood.is_empty() || is_stretched);
        let has_failed =
            !is_slanted && best.map_or(number > 0, |best| best.0.breaches.missed_handles > 0);
        let attempts = if !is_kept || has_failed { round.attempts } else { &[] };
        let is_on_tails = self.is_on_tails();
        let is_cramped = best.is_some_and(|(_, (_, fit))| self.has_lost(CRAMPED, fit));
        let reshaped = |(index, &attempt): (usize, &Attempt)| {
            let seed = (MOST_ROUNDS * index + number) as u64;
            let persistence =
                if number == 0 && is_on_tails { Persistence::Brief } else { Persistence::Usual };
            let room_weight = if is_cramped && index % 2 == 1 { DEAR_ROOM } else { 1.0 };
            self.chart(&self.reshaper.reshaped(
                &ShapeEdit { persistence, room_weight, ..self.shape_edit(attempt) },
                seed,
                self.context.cancelled,
            )?)
        };
        let mut shapes: Vec<Chart> = attempts.par_iter().enumerate().filter_map(reshaped).collect();
        // Two searches often agree.
        shapes.dedup_by(|a, b| a.at == b.at);
        let is_new_fit =
            number == 0 || ROUNDS.get(number - 1).is_some_and(|last| last.reach.is_some());
        if is_new_fit && is_resketched {
            shapes.extend(self.resketched());
        } else if is_new_fit && (is_kept || self.is_all_known() && shapes.is_empty()) {
            shapes.extend(self.chart(&self.reshaper.inherited.draft));
        }
        shapes
    }

    /// Fits each shape to its goal, and ranks the maps among those already `tried`.
    pub(super) fn joined(
        &self,
        mut tried: Vec<Tried<'a>>,
        fits: Vec<(Goal, Chart)>,
        reach: Option<Em>,
    ) -> Result<Vec<Tried<'a>>, Cancelled> {
        let fitted = |(goal, shape): (Goal, Chart)| {
            let mut lengths = Lengths::new(shape.clone(), self.scale);
            self.fix(&mut lengths, reach);
            let mut fit = Fit::new(self.context, lengths, goal).settled(Stiffening::BRISK).ok()?;
            Some((self.score(&mut fit), (shape, fit)))
        };
        tried.extend(fits.into_par_iter().filter_map(fitted).collect::<Vec<Tried>>());
        self.context.check_cancelled()?;
        let mut ranked = score::ranked(tried);
        ranked.truncate(KEPT);
        Ok(ranked)
    }

    pub(super) fn shape_edit(
        &self,
        Attempt { reach, pulls: [near, far], keeps_exits, slack }: Attempt,
    ) -> ShapeEdit<'_> {
        let (context, neighbourhood) = (self.context, &self.neighbourhood);
        let pin = |pin: &Pin| ShapePin {
            node: pin.station.node(),
            to: (self.scale * pin.as_met(context, &self.start.last).anchor(context).to).to_point(),
            strength: pin.strength() as f32,
            slack: if pin.hold == Hold::Handle && !pin.is_old { slack.0 } else { 0.0 },
        };
        let pull = |node: usize| match neighbourhood.stake(node) as f32 {
            stake if stake == 0.0 || node >= context.stations() => 0.0,
            1.0 => far,
            stake => near * (0.3 + stake),
        };
        ShapeEdit {
            stops: &neighbourhood.nearness,
            reach: reach + LOOSE_BEYOND,
            cuts: neighbourhood.edge(&context.graph, reach),
            pulls: (0..context.graph.at.len()).map(pull).collect(),
            rigid: &self.start.rigid,
            scaled: &self.start.scaled,
            pins: self.pins.iter().map(pin).collect(),
            keeps_exits,
            room_weight: 1.0,
            persistence: Persistence::Usual,
            names: &self.names,
            name_price: NAME_PRICES[usize::from(keeps_exits)],
            frame: context.sheet.room.scale_from_origin(self.scale),
        }
    }

    fn score(&self, fit: &mut Fit) -> Score {
        let stake_and_move = |(station, &at): (StationId, &Option<Page<Point>>)| {
            (
                self.neighbourhood.stake(station.node()),
                at.map_or(0.0, |at| displacement(fit.distance(station, at).0)),
            )
        };
        let moves: Vec<(f64, f64)> =
            self.start.last.stations.iter_enumerated().map(stake_and_move).collect();
        let far: Vec<f64> =
            moves.iter().filter(|each| each.0 == 1.0).map(|each| each.1.min(1.0)).collect();
        let (names, _) = poses(fit);
        let has_turned = |&station: &StationId| {
            let poses = self.start.last.name_poses[station].zip(names[station]);
            poses.is_some_and(|(was, is)| was.side != is.side)
        };
        let has_stayed = |&station: &StationId| moves[usize::from(station)].1 < 1.0;
        let turned = names.keys().filter(has_turned).filter(has_stayed).count() as f64;
        let misses: Vec<f64> = self.figures.iter().flat_map(|figure| figure.misses(fit)).collect();
        pinned_score(self.pins, fit)
            .with_movement(
                moves.iter().map(|(stake, moved)| stake * moved).sum::<f64>()
                    + TURNED_NAME * turned,
                far.iter().sum(),
                far.len(),
            )
            .with_shrinkage(
                [self.wanted_scale, fit.scale()].map(|scale| scale / self.best_scale),
                moves.len(),
            )
            .with_regions(&misses)
            .with_turns_before(&self.context.brief.rules, self.turns)
            .with_dents_excused(dents(self.context, fit.chart()))
    }
}
