//! A station's own surroundings, which its labels clear however the map stretches.

use std::f64::consts::TAU;

use kurbo::{Line, Vec2};

use crate::geometry::{Direction, Octagon, polyline};
use crate::model::StationId;
use crate::solve::lengths::{Body, BodyKind, Tie};

/// A track is taken to go on straight for this many em, since its leg may be stretched.
const ENDLESS: f64 = 4000.0;

/// A track as it leaves a station. Places are measured from the station.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    /// The leg, and the vertex under the symbol at which it starts.
    pub(super) leg: usize,
    pub(super) vertex: usize,
    pub(super) from: Vec2,
    pub(super) along: Vec2,
    /// As far as the next vertex.
    pub(super) length: f64,
    /// From its centre line to the middle of its lines.
    pub(super) aside: Vec2,
    pub(super) half_width: f64,
    pub(super) is_slanted: bool,
    /// The area of the region clockwise of it; infinite if that is open.
    pub(super) enclosed: f64,
}

/// Something convex to slide clear of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Barrier {
    outline: Octagon,
    slant: Option<Ray>,
}

#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub(super) station: StationId,
    pub(crate) spine: Vec<Vec2>,
    pub(crate) radius: f64,
    pub(super) symbol: Octagon,
    /// Clockwise.
    pub(super) rays: Vec<Ray>,
    /// More than its rays, where tracks leave side by side.
    pub(super) tracks: usize,
    pub(super) barriers: Vec<Barrier>,
    runs: u64,
    pub(super) is_on_route: bool,
    pub(super) is_pinned: bool,
}

impl Ray {
    /// Takes in a track that leaves beside it.
    pub(super) fn widen(&mut self, mate: &Self) {
        let across = self.along.turn_90();
        let reach = |way: Vec2| {
            f64::max(way.dot(self.aside) + self.half_width, way.dot(mate.aside) + mate.half_width)
        };
        let (right, left) = (reach(across), reach(-across));
        (self.aside, self.half_width) = (0.5 * (right - left) * across, 0.5 * (right + left));
        self.enclosed = self.enclosed.max(mate.enclosed);
    }

    pub(super) fn barrier(&self, length: f64) -> Barrier {
        // The far end is measured apart, so that its rounding does not blur the sides.
        let onward = Octagon::point(self.along)
            .0
            .map(|rate| if rate > 1e-4 { rate * length as f32 } else { 0.0 });
        let outline = Octagon::point(self.from + self.aside)
            + Octagon(onward)
            + Octagon::disc(self.half_width as f32);
        Barrier { outline, slant: self.is_slanted.then_some(*self) }
    }
}

impl Barrier {
    pub(super) fn new(outline: Octagon) -> Self {
        Self { outline, slant: None }
    }

    /// How far `shape` must move along `way` to be `clear` of it; infinite if it never is.
    pub(super) fn exit(&self, shape: Octagon, way: Vec2, clear: f64) -> f64 {
        let (gaps, rates) = (self.outline.gaps_to(shape), Octagon::point(way));
        if f64::from(gaps.largest()) > clear - 1e-3 {
            return 0.0;
        }
        let soonest = |k: usize| {
            if rates.0[k] > 1e-3 {
                (gaps.0[k] - clear as f32) / rates.0[k]
            } else {
                f32::NEG_INFINITY
            }
        };
        let straight = -f64::from(Octagon(std::array::from_fn(soonest)).largest());
        let slanted = self.slant.into_iter().flat_map(|ray| {
            let across = ray.along.turn_90();
            [across, -across].map(|axis| {
                (-shape.reach(-axis) - axis.dot(ray.from) - ray.half_width, axis.dot(way))
            })
        });
        let needed = |(gap, rate): (f64, f64)| match (gap > clear - 1e-3, rate > 1e-3) {
            (true, _) => 0.0,
            (false, true) => (clear - gap) / rate,
            (false, false) => f64::INFINITY,
        };
        slanted.map(needed).fold(straight, f64::min)
    }
}

/// How far `shape` must move along `way` to be `clear` of them all, unless that is over `most`.
pub(super) fn slide(
    barriers: &[Barrier],
    shape: Octagon,
    way: Vec2,
    clear: f64,
    most: f64,
) -> Option<f64> {
    let mut moved = 0.0;
    // Having left a convex barrier, it never meets that one again.
    for _ in 0..=barriers.len() {
        let there = shape + Octagon::point(moved * way);
        let further =
            barriers.iter().map(|barrier| barrier.exit(there, way, clear)).fold(0.0, f64::max);
        moved += further;
        if further == 0.0 || moved > most {
            break;
        }
    }
    (moved <= most).then_some(moved)
}

impl Site {
    pub(super) fn new(
        station: StationId,
        spine: Vec<Vec2>,
        radius: f64,
        rays: Vec<Ray>,
        tracks: usize,
        runs: u64,
    ) -> Self {
        let symbol = Octagon::hull(spine.iter().copied()) + Octagon::disc(radius as f32);
        let barriers = [Barrier::new(symbol)]
            .into_iter()
            .chain(rays.iter().map(|ray| ray.barrier(ENDLESS)))
            .collect();
        Self {
            station,
            spine,
            radius,
            symbol,
            rays,
            tracks,
            barriers,
            runs,
            is_on_route: false,
            is_pinned: false,
        }
    }

    /// A body that belongs to the station and moves with it.
    pub(super) fn body(&self, kind: BodyKind, shape: Octagon) -> Body {
        let own = Some(self.station);
        Body {
            stations: [own; 2],
            runs: self.runs,
            is_on_route: self.is_on_route,
            is_pinned: self.is_pinned,
            ..Body::new(kind, Tie::Vertex(self.station.node()), shape)
        }
    }

    pub(super) fn distance_to_symbol(&self, point: Vec2) -> f64 {
        let to_spine = |end: &Vec2| {
            polyline::distance_to(
                Line::new(self.spine[0].to_point(), end.to_point()),
                point.to_point(),
            )
        };
        self.spine[self.spine.len().min(2) - 1..].iter().map(to_spine).fold(f64::INFINITY, f64::min)
            - self.radius
    }

    /// How far along `way` a point is `beyond` the symbol's edge.
    pub(super) fn edge(&self, way: Vec2, beyond: f64) -> f64 {
        let (mut near, mut far) = (0.0, self.symbol.reach(way) + beyond + 0.01);
        for _ in 0..10 {
            let middle = 0.5 * (near + far);
            *(if self.distance_to_symbol(middle * way) < beyond { &mut near } else { &mut far }) =
                middle;
        }
        far
    }

    /// Whether a leader that way is off the station's tracks soon after it leaves the symbol.
    pub(super) fn is_free(&self, way: Direction) -> bool {
        let shown = Octagon::point(self.edge(way.unit(), 0.4) * way.unit());
        let is_off = |barrier: &Barrier| barrier.exit(shown, Vec2::ZERO, 0.08) == 0.0;
        self.barriers[1..].iter().all(is_off)
            && self.rays.iter().all(|ray| ray.along.dot(way.unit()) < 0.94)
    }

    /// Each gap between neighbouring tracks: the bearing at which it starts, and its sweep.
    pub(super) fn wedges(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.rays.iter().zip(self.rays.iter().cycle().skip(1)).map(|(ray, next)| {
            let start = ray.along.atan2();
            (start, TAU - (start - next.along.atan2()).rem_euclid(TAU))
        })
    }

    /// The area of the region that lies to one side; infinite if that is open.
    pub(super) fn enclosed(&self, side: Direction) -> f64 {
        let holds = |(start, sweep): (f64, f64)| (side.angle() - start).rem_euclid(TAU) < sweep;
        self.wedges().position(holds).map_or(f64::INFINITY, |wedge| self.rays[wedge].enclosed)
    }

    /// The direction of the one straight line that the station lies on, if it is a plain stop.
    pub(super) fn axis(&self) -> Option<Direction> {
        match &self.rays[..] {
            [only] => Some(Direction::nearest(only.along)),
            [a, b] if a.along.dot(b.along) < -0.9 => Some(Direction::nearest(a.along - b.along)),
            _ => None,
        }
    }
}
