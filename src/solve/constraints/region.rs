//! A region is turned and scaled as one piece of the last map.
//!
//! It turns by whole steps of the style, so every track in it stays exact. What joins it to the rest
//! is drawn again.

use kurbo::{Affine, Point};

use super::Constraint;
use crate::geometry::{Similarity, centre, turn_between};
use crate::model::{ByStation, LayoutStyle, Region, Shortfall, StationId, Steer};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::past::{Change, LEAST_ZOOM, Start, Wish};
use crate::solve::score::{Miss, Rank};
use crate::solve::weights::score::DISTORTION;

/// Within this, a region has done as asked. A turn of half a step of the style could be taken for the next.
pub(super) const AS_ASKED: Warp = Warp { turn: 19.0, spread: 0.2 };

/// What regions ask of a station beyond what the last map has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Warp {
    /// In degrees.
    turn: f64,
    /// The logarithm of a factor.
    pub(super) spread: f64,
}

#[derive(Default)]
pub(super) struct Regions {
    figures: Vec<Figure>,
}

impl Constraint for Regions {
    fn rank(&self) -> Rank {
        Rank::Region
    }

    fn wishes(&self, context: &Context) -> Vec<Wish> {
        let warped = context.brief.regions.iter().filter(|region| region.is_warped());
        warped.flat_map(|region| &region.stations).map(|&own| (own, Steer::Region)).collect()
    }

    fn lay(&mut self, context: &Context, start: &mut Start) {
        let warps: ByStation<Warp> =
            start.steering.keys().map(|station| warp(context, start, station)).collect();
        let is_warped = |station: StationId| {
            warps[station] != Warp::default() && start.last.stations[station].is_some()
        };
        let mut pieces = context.brief.network.pieces(|_, track| {
            is_warped(track.from) && is_warped(track.to) && warps[track.from] == warps[track.to]
        });
        pieces.retain(|members| is_warped(members[0]));
        let standing = self.wishes(context);
        for wish in pieces.iter().flatten().map(|&station| (station, Steer::Region)) {
            // There is a way back from a region only if it leads to the map without it.
            let is_reversible = start.reversals.acts.iter().any(|act| act.wishes.contains(&wish))
                || start.steering[wish.0].is_some_and(|then| then.twist == 0.0 && then.zoom == 0.0);
            match standing.contains(&wish) {
                true => start.reversals.new.extend(is_reversible.then_some(wish)),
                false => start.has_freed = true,
            }
        }
        let figure =
            |members: Vec<StationId>| Figure::laid(context, start, warps[members[0]], members);
        self.figures = pieces.into_iter().map(figure).collect();
    }

    fn miss(&self, fit: &Fit) -> Miss {
        let misses = self.figures.iter().flat_map(|figure| figure.misses(fit));
        misses.map(|share| Miss::new(share > 1.0, DISTORTION * share * share)).sum()
    }

    fn shortfalls(&self, fit: &Fit) -> Vec<Shortfall> {
        self.figures.iter().filter_map(|figure| figure.shortfall(fit)).collect()
    }
}

fn warp(context: &Context, start: &Start, station: StationId) -> Warp {
    let now = &context.asked.stations[station];
    let is_undone = start.reversals.undone.contains(&(station, Steer::Region));
    let Some(then) = start.steering[station].filter(|_| !now.is_locked && !is_undone) else {
        return Warp::default();
    };
    // Any greater change magnifies from nothing.
    let spread = Some(now.zoom - then.zoom)
        .filter(|spread| start.change == Change::Local && spread.abs() > LEAST_ZOOM);
    Warp { turn: now.twist - then.twist, spread: spread.unwrap_or_default() }
}

/// A new shape is aimed to turn the regions, and their turns are measured from the sketch.
pub(crate) fn missed_on_new_map(fit: &Fit) -> Vec<Shortfall> {
    let Context { brief, graph, .. } = fit.context;
    let figure = |region: &Region| Figure {
        stations: region.stations.iter().map(|&own| (own, graph.at[own.node()])).collect(),
        warp: Warp { turn: region.rotate, spread: 0.0 },
    };
    let regions = brief.regions.iter().filter(|_| brief.route.is_empty());
    Regions { figures: regions.map(figure).collect() }.shortfalls(fit)
}

/// Stations that are to be turned and scaled together, and where they were.
struct Figure {
    stations: Vec<(StationId, Point)>,
    warp: Warp,
}

impl Figure {
    /// Turns and scales some stations about where they join the rest.
    fn laid(context: &Context, start: &mut Start, warp: Warp, mut members: Vec<StationId>) -> Self {
        let (style, ties) = (context.brief.rules.style, context.brief.network.ties(&members));
        let place = |station: StationId| Some(start.last.stations[station]?.0);
        // A branch hinges on the station that it hangs from, and a lone station is measured from there.
        let hinge = match ties[..] {
            [[_, hinge]] => Some(hinge).filter(|&hinge| place(hinge).is_some()),
            _ => None,
        };
        let roots: Vec<StationId> = match ties.is_empty() {
            true => members.clone(),
            false => ties.iter().map(|tie| tie[0]).collect(),
        };
        let pivot =
            hinge.and_then(place).unwrap_or_else(|| centre(roots.into_iter().filter_map(place)));
        let measured = members.iter().copied().chain(hinge.filter(|_| members.len() == 1));
        let stations = measured.filter_map(|station| Some((station, place(station)?))).collect();
        let angle = (warp.turn.to_radians() / style.step()).round() * style.step();
        let motion = Affine::scale_about(warp.spread.exp(), pivot).then_rotate_about(angle, pivot);
        let hinged =
            hinge.filter(|_| angle == 0.0 || members.len() == 1 || style == LayoutStyle::Stretch);
        members.extend(hinged);
        start.carry(context, &members, motion, warp.spread != 0.0);
        hinged.into_iter().for_each(|hinge| start.carried[hinge] = false);
        Self { stations, warp }
    }

    /// How far it has been turned and scaled against the rest of the page.
    fn reached(&self, fit: &Fit) -> Option<Warp> {
        let pairs = self.stations.iter().map(|&(station, was)| (was, fit.on_page(station).0));
        let Similarity { turn, scale, .. } = Similarity::fitted(&pairs.collect::<Vec<_>>())?;
        let off = turn_between(self.warp.turn.to_radians(), turn).to_degrees();
        Some(Warp { turn: self.warp.turn + off, spread: scale.ln() })
    }

    /// How far its turn and its size are off what was asked, as shares of what is let pass.
    fn misses(&self, fit: &Fit) -> [f64; 2] {
        let (Some(reached), asked) = (self.reached(fit), self.warp) else { return [0.0; 2] };
        let share = |part: fn(Warp) -> f64| match part(asked) {
            0.0 => 0.0,
            asked => (part(reached) - asked).abs() / part(AS_ASKED),
        };
        [share(|warp| warp.turn), share(|warp| warp.spread)]
    }

    fn shortfall(&self, fit: &Fit) -> Option<Shortfall> {
        let (reached, station, asked) = (self.reached(fit)?, self.stations[0].0, self.warp);
        match self.misses(fit).map(|miss| miss > 1.0) {
            [true, _] => Some(Shortfall::RegionNotTurned {
                station,
                asked: asked.turn,
                turned: reached.turn,
            }),
            [_, true] => Some(Shortfall::RegionNotScaled {
                station,
                asked: asked.spread.exp(),
                scaled: reached.spread.exp(),
            }),
            _ => None,
        }
    }
}
