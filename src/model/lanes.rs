//! How tracks that leave a station the same way lie side by side until they part.
//!
//! Their centre lines coincide there. The solver makes room for the lanes, and the drawing shifts
//! each track into its own.

use kurbo::{Point, Vec2};

use super::ids::{LineId, StationId, TrackId};
use super::network::Network;
use crate::geometry::{turn, unit};

/// Two tracks leave the same way if the sine between them is less than this.
const SAME_WAY: f64 = 0.03;

/// A line's pitch in a bundle, in line widths.
pub(crate) const PITCH: f64 = 1.15;

impl Network {
    /// The room that lines take side by side, in pitches. The gaps between them are all alike.
    pub(crate) fn span<'l>(&self, lines: impl IntoIterator<Item = &'l LineId>) -> f64 {
        let lane = |&line: &LineId| {
            self.breadths.get(line).map_or(1.0, |breadth| 1.0 + (breadth - 1.0) / PITCH)
        };
        lines.into_iter().map(lane).sum()
    }
}

/// How one track leaves a station.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exit {
    pub(crate) track: TrackId,
    /// 0 at the track's `from`, and 1 at its `to`.
    pub(crate) end: usize,
    start: Point,
    pub(crate) way: Vec2,
    /// As far as its first bend, or its other end.
    pub(crate) length: f64,
    /// In radians clockwise, at that bend. Zero if it has none.
    pub(crate) turn: f64,
    /// How many line pitches to the right of its centre line it runs until there.
    pub(crate) lane: f64,
}

impl Exit {
    /// `course` runs the track's way, and has only corners. `None` if it has no length.
    pub(crate) fn new(
        network: &Network,
        station: StationId,
        track: TrackId,
        course: &[Point],
    ) -> Option<Self> {
        let end = usize::from(network.tracks[track].from != station);
        let point = |step: usize| {
            course.get(if end == 0 { step } else { course.len().checked_sub(step + 1)? }).copied()
        };
        let (start, bend) = (point(0)?, point(1)?);
        let turn = point(2).map_or(0.0, |next| turn(bend - start, next - bend));
        Some(Self {
            track,
            end,
            start,
            way: unit(bend - start),
            length: start.distance(bend),
            turn,
            lane: 0.0,
        })
    }

    pub(crate) fn is_beside(&self, other: &Self) -> bool {
        self.way.dot(other.way) > 0.0
            && self.way.cross(other.way).abs() < SAME_WAY
            && self.start.distance(other.start) < SAME_WAY * self.length
    }

    /// Of two that turn the same way, the one that does so first is on that side.
    fn rightness(&self) -> f64 {
        if self.turn == 0.0 { 0.0 } else { self.turn.signum() / self.length }
    }
}

/// One station's exits in bundles, clockwise, and each bundle from left to right with its lanes.
pub(crate) fn bundled(network: &Network, exits: impl IntoIterator<Item = Exit>) -> Vec<Vec<Exit>> {
    let mut bundles: Vec<Vec<Exit>> = Vec::new();
    for exit in exits {
        match bundles.iter_mut().find(|bundle| bundle[0].is_beside(&exit)) {
            Some(bundle) => bundle.push(exit),
            None => bundles.push(vec![exit]),
        }
    }
    bundles.sort_by(|a, b| a[0].way.atan2().total_cmp(&b[0].way.atan2()));
    for bundle in &mut bundles {
        bundle.sort_by(|a, b| a.rightness().total_cmp(&b.rightness()));
        // Neighbours overlap by the lines that they share.
        let (mut edge, mut before): (f64, &[LineId]) = (0.0, &[]);
        for exit in bundle.iter_mut() {
            let own = &network.tracks[exit.track].lines;
            edge += network.span(own.iter().filter(|line| !before.contains(line)));
            (exit.lane, before) = (edge - 0.5 * network.span(own), own);
        }
        // A track without a bend has nowhere to get back to its centre line.
        let middle =
            bundle.iter().find(|exit| exit.turn == 0.0).map_or(0.5 * edge, |exit| exit.lane);
        bundle.iter_mut().for_each(|exit| exit.lane -= middle);
    }
    bundles
}
