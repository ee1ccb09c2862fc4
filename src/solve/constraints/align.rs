//! Stations share one height, or one upright. Which one is left to the lengths, so that the figure moves
//! with the map.

use kurbo::{Point, Vec2};

use super::relation::{Fixed, Laying, Rule, guide};
use super::section::{Lie, Section, Slide, ways_out};
use crate::geometry::{Direction, polyline};
use crate::model::{Em, Page, RelationKind, Rival, StationId};
use crate::solve::chart::{Chart, IN_PLACE};
use crate::solve::context::Context;
use crate::solve::fit::Goal;
use crate::solve::past::Start;
use crate::solve::weights::fit::TRACK;

/// Another line that lies where a station's leg would shift to counts as this many disturbed tracks.
const TAKEN: usize = 10;

pub(super) struct Align {
    /// The way in which their places are to be the same.
    across: Vec2,
}

/// How one station gets into line.
struct Move {
    station: StationId,
    to: Point,
    /// About how many tracks it disturbs.
    upheaval: f64,
}

impl Align {
    pub(super) fn new(kind: &RelationKind) -> Self {
        let across = if *kind == RelationKind::Level { Direction::SOUTH } else { Direction::EAST };
        Self { across: across.unit() }
    }

    fn height(&self, at: Point) -> f64 {
        self.across.dot(at.to_vec2())
    }

    /// Along a track of its own if one leads there, since that bends no line.
    fn move_to(
        &self,
        context: &Context,
        start: &Start,
        station: StationId,
        height: f64,
    ) -> Option<Move> {
        let (at, em) = (start.last.stations[station]?.0, start.last.type_size);
        let ways = ways_out(context, start, station, &[]);
        let steepness = |way: &Vec2| way.dot(self.across).abs();
        let steepest = ways.iter().copied().max_by(|a, b| steepness(a).total_cmp(&steepness(b)));
        let own = steepest.filter(|way| steepness(way) > 0.5);
        let way = own.unwrap_or(self.across);
        let to = at + way * (height - self.height(at)) / way.dot(self.across);
        let slides = Slide::new(context, start, station, to, Em(TRACK.least)).is_some();
        let disturbed = if slides { 0 } else { ways.len() * if own.is_some() { 1 } else { 3 } };
        let tracks = context.brief.network.tracks.iter().zip(&start.last.courses);
        let is_taken = tracks.filter_map(|(track, course)| Some((track, course.as_ref()?))).any(
            |(track, Page(course))| {
                let gap = |at: Point| Page(polyline::nearest(course, at).distance(at));
                ![track.from, track.to].contains(&station)
                    && gap(to) < Em(TRACK.least).on_page(em)
                    && gap(at) > gap(to)
            },
        );
        let disturbed = disturbed + if is_taken && own.is_none() { TAKEN } else { 0 };
        let far = (at.distance(to) / em.0).ln_1p();
        Some(Move { station, to, upheaval: far * (1 + disturbed) as f64 })
    }
}

impl Rule for Align {
    fn error(&self, lie: &Lie) -> f64 {
        let heights = lie.at.iter().map(|&at| self.height(at));
        heights.clone().fold(f64::MIN, f64::max) - heights.fold(f64::MAX, f64::min)
    }

    fn rival(&self, _: &Context, fixed: &[Fixed], slack: f64) -> Option<Rival> {
        let disagrees = |own: &&Fixed| {
            fixed.iter().any(|other| self.across.dot(other.at - own.at).abs() > slack)
        };
        fixed
            .iter()
            .filter(disagrees)
            .map(|own| own.by)
            .max_by_key(|by| matches!(by, Rival::Lock(_)))
    }

    /// They meet at a station that is held, or else at the one that the others reach most easily.
    fn lay(&mut self, laying: &Laying, start: &mut Start) -> Option<Rival> {
        let (context, stations) = (laying.context, &laying.section.stations);
        let places: Vec<Point> = match laying.fixed.first() {
            Some(fixed) => vec![fixed.at],
            None => stations.iter().filter_map(|&own| Some(start.last.stations[own]?.0)).collect(),
        };
        let moves = |at: &Point| -> Vec<Move> {
            stations
                .iter()
                .filter_map(|&own| self.move_to(context, start, own, self.height(*at)))
                .collect()
        };
        let upheaval = |moves: &Vec<Move>| moves.iter().map(|own| own.upheaval).sum::<f64>();
        let tried = places.iter().take(if laying.holds { 1 } else { usize::MAX }).map(moves);
        for Move { station, to, .. } in tried.min_by(|a, b| upheaval(a).total_cmp(&upheaval(b)))? {
            let is_fixed = laying.fixed.iter().any(|fixed| stations[fixed.place] == station);
            let is_off = start.last.stations[station]
                .is_some_and(|at| at.0.distance(to) > IN_PLACE.on_page(start.last.type_size).0);
            if is_off
                && !is_fixed
                && let Some(slide) = Slide::new(context, start, station, to, Em(TRACK.least))
            {
                slide.make(context, start);
            }
            guide(start, station, to);
        }
        None
    }

    fn add_rows(&self, _: &Context, section: &Section, _: &Chart, goal: &mut Goal) {
        let row = |pair: &[StationId]| {
            vec![(pair[0].node(), self.across), (pair[1].node(), -self.across)]
        };
        goal.targets.relations.extend(section.stations.windows(2).map(row));
    }
}
