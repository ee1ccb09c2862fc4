//! What a long leader pays for all that it passes, in em of its own length.
//!
//! The map will make room for it, so a name that it only grazes costs little. What would make it point
//! at the wrong stop costs much: another symbol, or a line that it runs along.

use std::f64::consts::FRAC_PI_6;

use kurbo::{Line, Point, Rect, Vec2};

use crate::geometry::{Direction, Octagon, polyline, unit};
use crate::labelling::{Obstacle, ObstacleKind, Obstacles};
use crate::model::{ByStation, StationId};
use crate::solve::weights::distances::{BESIDE_LEADER, CLEAR};
use crate::solve::weights::labels::{LEADER_BEND, LEADER_TOUCH, MISLEADING, UNTIDY, YIELDING};

/// The map that the leaders cross, in page units.
pub(crate) struct FixedMap {
    pub(crate) em: f64,
    pub(crate) stations: ByStation<Point>,
    pub(crate) is_on_route: ByStation<bool>,
    pub(crate) obstacles: Obstacles,
}

pub(super) fn legs(leader: &[Point]) -> impl Iterator<Item = Octagon> {
    polyline::segments(leader).map(Octagon::line)
}

impl FixedMap {
    /// All that a card must keep off, with a margin.
    pub(super) fn taken(&self) -> impl Iterator<Item = Octagon> + Clone {
        let margin = |own: &Obstacle| if own.kind == ObstacleKind::KeptOut { 0.0 } else { 0.5 };
        self.obstacles
            .iter()
            .map(move |own| own.outline + Octagon::disc(margin(own) * self.em as f32))
    }

    /// The box round the network and its labels.
    pub(super) fn extent(&self) -> Rect {
        let drawn = self.obstacles.iter().filter(|own| own.kind != ObstacleKind::KeptOut);
        drawn.map(|own| own.outline).reduce(Octagon::union).unwrap_or_default().bounds()
    }

    /// What an octilinear leader pays for its length and its bends.
    pub(super) fn shape_price(&self, leader: &[Point]) -> f32 {
        let way = |from: Point, to: Point| Direction::nearest(to - from);
        let turns = leader.windows(3).map(|at| way(at[0], at[1]).turn_to(way(at[1], at[2])));
        (polyline::length(leader) / self.em) as f32
            + LEADER_BEND * turns.map(|turn| turn.pow(2) as f32).sum::<f32>()
    }

    /// What a leader from a station pays for the obstacles. That of a row may cross what is off the route.
    pub(super) fn passing_price(&self, leader: &[Point], own: StationId, is_in_row: bool) -> f32 {
        let em = self.em as f32;
        let of_leg = |(index, leg): (usize, Line)| -> f32 {
            let price = |(obstacle, gap): (&Obstacle, f32)| match obstacle.kind {
                ObstacleKind::Line => self.line_price(obstacle, leg, gap, own, index == 0),
                _ if gap > CLEAR as f32 * em => 0.0,
                ObstacleKind::KeptOut => LEADER_TOUCH,
                _ => {
                    let depth = CLEAR as f32 - gap / em;
                    LEADER_TOUCH * self.firmness(obstacle, own, is_in_row) * (1.0 + 2.0 * depth)
                }
            };
            let shape = Octagon::line(leg);
            self.obstacles.near(shape, BESIDE_LEADER as f32 * em).map(price).sum()
        };
        polyline::segments(leader).enumerate().map(of_leg).sum()
    }

    /// Whether a leader runs into the symbol of another station than its `own`.
    pub(crate) fn meets_a_symbol(&self, leader: &[Point], own: StationId) -> bool {
        let mut met = legs(leader).flat_map(|leg| self.obstacles.near(leg, 0.0));
        met.any(|(obstacle, _)| obstacle.symbol_of().is_some_and(|station| station != own))
    }

    /// How much worse it is to touch a label or a symbol than any name.
    fn firmness(&self, obstacle: &Obstacle, own: StationId, is_in_row: bool) -> f32 {
        let is_own = obstacle.stations[0] == Some(own);
        let is_dimmed = is_in_row && obstacle.stations[0].is_some_and(|at| !self.is_on_route[at]);
        match obstacle.kind {
            ObstacleKind::Symbol if is_own => 0.0,
            ObstacleKind::Symbol if is_dimmed => MISLEADING * YIELDING,
            _ if is_dimmed => 0.0,
            ObstacleKind::Text | ObstacleKind::Mark if is_own && !is_in_row => YIELDING,
            ObstacleKind::Text | ObstacleKind::Mark => 1.0,
            _ => MISLEADING,
        }
    }

    /// Only a leader's first leg starts on a line by right, and only on those of its `own` station.
    fn line_price(
        &self,
        line: &Obstacle,
        leg: Line,
        gap: f32,
        own: StationId,
        is_first: bool,
    ) -> f32 {
        let (way, outline) = (unit(leg.p1 - leg.p0), line.outline);
        let starts_on = is_first && line.stations.contains(&Some(own));
        let reach = |from: Point, way: Vec2| outline.reach(way) - way.dot(from.to_vec2());
        let length = outline.reach(way) + outline.reach(-way);
        let beside = (reach(leg.p0, way).min(reach(leg.p1, -way)).min(length) / self.em) as f32;
        let to_start = outline.gap_to(Octagon::point(leg.p0.to_vec2())) / self.em as f32;
        let sine = way.cross(line.heading).abs();
        // At a flatter angle it runs along the line, and does not cross it.
        let meeting = match sine < FRAC_PI_6.sin() {
            // A line that leaves the other way still reaches a little ahead with its width.
            true if beside > BESIDE_LEADER as f32 || !starts_on => {
                // One that lies on the line cannot be seen at all.
                LEADER_TOUCH
                    * MISLEADING
                    * (1.0 + beside.max(0.0) * if gap < 0.0 { 1.0 } else { YIELDING })
            }
            false if gap < 0.0 && !starts_on => UNTIDY / sine as f32,
            _ => 0.0,
        };
        meeting + LEADER_TOUCH * f32::from(!is_first && to_start < BESIDE_LEADER as f32)
    }
}
