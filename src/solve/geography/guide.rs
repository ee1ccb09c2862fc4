//! What each border must pass on the map, and what it would like to.
//!
//! Its gates are the walls that it crossed as it was drawn. Between them it is warped along with the
//! stations, by Shepard's interpolation, and the corners that stand out of that are its landmarks.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::OnceLock;

use kurbo::{Affine, Line, Point, Rect, Vec2};

use super::fences::{Fencer, on_edge};
use super::ground::Ground;
use crate::geometry::{MeasuredPolyline, Octagon, Similarity, bounds, polyline, unit};
use crate::model::{ByStation, ByTrack, FeatureId, Network, StationId, Track, TrackId};
use crate::solve::borders::{Border, Borders, Gate, Walls, squared, wall_ranges};
use crate::solve::graph::PlaneGraph;

/// A corner is a landmark if it stands out by this share of its border's size, within these many em.
const SALIENT: f64 = 0.1;
const SALIENT_EM: [f64; 2] = [0.5, 6.0];
/// A bulge grows by no more than this beyond what the whole map does.
const MOST_GROWTH: f64 = 1.2;
/// A shape is small below this share of the page.
const SMALL: f64 = 0.25;
/// A plain ring is at least this many em across.
const SMALLEST: f64 = 2.5;
/// Gates would like to be this many em from each other, and from a wall's ends.
const GATES_APART: f64 = 1.3;
/// Room is kept round a station for so many borders at most.
const MOST_BETWEEN: usize = 2;
/// About how near a border may come to the middle of a station, in em.
const BY_A_STATION: f64 = 0.8;
/// A map that is turned by less than this many radians has its page's edges where they were.
const UPRIGHT: f64 = 0.3;
/// So many places round the page's edge hold the warp there.
const POSTS: u32 = 32;
/// A border is warped at no more than about so many points.
const SAMPLES: f64 = 300.0;
/// Its size is judged from so many steps.
const GLANCES: u32 = 12;
/// What stays on the page keeps this many em from its edge.
pub(super) const MARGIN: f64 = 1.0;

/// Something that a border passes.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    /// Where it would like to.
    pub(super) at: Point,
    /// Where it may.
    pub(super) reach: Octagon,
    pub(super) kind: MarkKind,
}

#[derive(Clone, Debug)]
pub(super) enum MarkKind {
    Gate {
        walls: Range<usize>,
        is_to_the_right: bool,
        /// Each end of the walls, and the room from there that other borders need.
        kept_free: [(Point, f64); 2],
    },
    /// With how far it stands out at least. It may be missed, at a price.
    Landmark(f64),
    /// Where it will meet other borders.
    Joint,
}

impl Mark {
    pub(super) fn landmark(at: Point, salient: f64) -> Self {
        Self {
            at,
            reach: Octagon::point(at.to_vec2()) + Octagon::disc(0.5 * salient as f32),
            kind: MarkKind::Landmark(salient),
        }
    }

    pub(super) fn joint(at: Point) -> Self {
        Self { at, reach: Octagon::point(at.to_vec2()), kind: MarkKind::Joint }
    }

    /// Makes it a mark of the same border the other way.
    pub(super) fn reverse(&mut self) {
        if let MarkKind::Gate { is_to_the_right, .. } = &mut self.kind {
            *is_to_the_right ^= true;
        }
    }
}

/// One border's marks in order, and where its two ends would be.
#[derive(Clone)]
pub(super) struct Itinerary {
    pub(super) ends: [Point; 2],
    pub(super) marks: Vec<Mark>,
    /// Whether it is a small ring that nothing holds in its place.
    pub(super) is_free: bool,
    is_ring: bool,
}

impl Itinerary {
    /// Gives up the landmarks. A ring that has nothing else keeps a box round them.
    pub(super) fn simplify(&mut self) {
        if self.marks.iter().any(|mark| matches!(mark.kind, MarkKind::Gate { .. })) || !self.is_ring
        {
            return self.marks.retain(|mark| !matches!(mark.kind, MarkKind::Landmark(_)));
        }
        let area = bounds(self.marks.iter().map(|mark| mark.at));
        let Rect { x0, y0, x1, y1 } =
            area.union(Rect::from_center_size(area.center(), (SMALLEST, SMALLEST)));
        let middle = area.center();
        self.marks = [(middle.x, y0), (x1, middle.y), (middle.x, y1), (x0, middle.y)]
            .map(|at| Mark::landmark(at.into(), SALIENT_EM[0]))
            .to_vec();
    }
}

/// Takes places in the drawing that shapes were drawn over to the map.
pub(super) struct Guide {
    /// That drawing and the map, both with fences.
    pub(super) from: Walls,
    pub(super) to: Walls,
    /// Each border's gates, and where on the map it would like to pass them.
    pub(super) gates: Vec<Vec<(Gate, Point)>>,
    /// For each border, about how many em across its shape is on the map.
    pub(super) sizes: Vec<f64>,
    pages: [Rect; 2],
    turned: f64,
    whole: Affine,
    /// Places, and how far they have gone beyond where `whole` takes them.
    shifts: Vec<(Point, Vec2)>,
    /// For each border, once it has been asked for.
    itineraries: Vec<OnceLock<Itinerary>>,
}

impl Guide {
    pub(super) fn new(
        graph: &PlaneGraph,
        borders: &Borders,
        mut from: Walls,
        ground: &Ground,
    ) -> Self {
        let (mut to, pages) = (ground.walls.clone(), [borders.page, ground.page]);
        let mut pairs: Vec<(Point, Point)> = from
            .stations
            .iter()
            .zip(&to.stations)
            .filter_map(|(&from, &to)| from.zip(to))
            .collect();
        let turned = Similarity::fitted(&pairs)
            .map(|fitted| fitted.turn)
            .filter(|turn| turn.abs() > UPRIGHT)
            .unwrap_or(0.0);
        let ends = borders.borders.iter().filter_map(|border| Some((border, border.joints?)));
        let tips = ends.flat_map(|(border, joints)| {
            joints.into_iter().zip([0.0, border.path.length()].map(|along| border.path.at(along)))
        });
        let exits: Vec<Point> =
            tips.filter(|&(joint, _)| borders.joints[joint]).map(|(_, at)| at).collect();
        Fencer { drawings: [&mut from, &mut to], pages, turned }.fence(graph, &exits);

        let index = from.indexed();
        let gates = placed(
            borders
                .borders
                .iter()
                .map(|border| index.gates(&border.path, border.joints.is_none()))
                .collect(),
            &from,
            &to,
        );
        for (border, gates) in borders.borders.iter().zip(&gates) {
            pairs.extend(gates.iter().map(|(gate, at)| (border.path.at(gate.along), *at)));
        }
        for angle in (0..POSTS).map(|post| TAU * f64::from(post) / f64::from(POSTS)) {
            pairs.push((
                on_edge(pages[0], Vec2::from_angle(angle)),
                on_edge(pages[1], Vec2::from_angle(angle + turned)),
            ));
        }
        let whole = Similarity::fitted(&pairs).map_or(Affine::IDENTITY, Similarity::affine);
        let shifts = pairs.into_iter().map(|(from, to)| (from, to - whole * from)).collect();
        let itineraries = vec![OnceLock::new(); gates.len()];
        let mut guide =
            Self { from, to, gates, sizes: Vec::new(), pages, turned, whole, shifts, itineraries };
        let mut extents: BTreeMap<FeatureId, Rect> = BTreeMap::new();
        for Border { path, features, .. } in &borders.borders {
            let own = bounds((0..=GLANCES).map(|glance| {
                guide.warp(path.at(path.length() * f64::from(glance) / f64::from(GLANCES)))
            }));
            extents.entry(features[0]).and_modify(|all| *all = all.union(own)).or_insert(own);
        }
        guide.sizes = borders
            .borders
            .iter()
            .map(|border| extents[&border.features[0]].size().max_side())
            .collect();
        guide
    }

    pub(super) fn is_small(&self, border: usize) -> bool {
        self.sizes[border] < SMALL * self.pages[1].size().min_side()
    }

    pub(super) fn warp(&self, at: Point) -> Point {
        let (mut shift, mut weights) = (Vec2::ZERO, 0.0);
        for &(place, own) in &self.shifts {
            let square = place.distance_squared(at) + 1e-30;
            let weight = 1.0 / (square * square.sqrt());
            (shift, weights) = (shift + weight * own, weights + weight);
        }
        let (warped, page) = (self.whole * at + shift / weights, self.pages[1].inset(-MARGIN));
        Point::new(warped.x.max(page.x0).min(page.x1), warped.y.max(page.y0).min(page.y1))
    }

    /// A point of a stretch, given the stretch's chord before and on the map. It is warped as far as that
    /// agrees with how the chord has moved. Where the map is too distorted for that, the stretch is calmer straight.
    fn trusted(&self, at: Point, [before, after]: [Line; 2]) -> Point {
        let (share, warped) = (polyline::nearest_share(before, at), self.warp(at));
        let foot = after.p0.lerp(after.p1, share);
        let expected = self.whole * at - self.whole * before.p0.lerp(before.p1, share);
        let agreement = unit(expected).dot(unit(warped - foot)).max(0.0).powi(2);
        foot.lerp(
            warped,
            agreement * (MOST_GROWTH * expected.hypot() / warped.distance(foot).max(1e-9)).min(1.0),
        )
    }

    /// Whether a route crosses just the walls that a border's gates are in.
    pub(super) fn is_met(&self, border: usize, crossed: &[Gate], is_free: &[bool]) -> bool {
        let mut left: Vec<&Gate> = crossed.iter().filter(|gate| !is_free[gate.wall]).collect();
        let is_passed = |(gate, _): &(Gate, Point)| {
            let is_it = |own: &&Gate| {
                self.from.walls[gate.wall].ids.contains(&own.wall)
                    && own.is_to_the_right == gate.is_to_the_right
            };
            left.iter().position(is_it).map(|place| left.remove(place)).is_some()
        };
        self.gates[border].iter().all(is_passed) && left.is_empty()
    }

    /// The stations that other borders part from this one, each with the room that those need round it.
    /// They are counted along the tracks, and only if they `count`.
    pub(super) fn reserves(
        &self,
        network: &Network,
        graph: &PlaneGraph,
        border: usize,
        counts: impl Fn(usize) -> bool,
    ) -> ByStation<f64> {
        let walls = wall_ranges(graph);
        let mut crossings: ByTrack<Vec<(usize, f64, bool)>> =
            walls.iter().map(|_| Vec::new()).collect();
        for (other, gates) in
            self.gates.iter().enumerate().filter(|&(other, _)| other == border || counts(other))
        {
            for (gate, _) in gates {
                let id = self.from.walls[gate.wall].ids.start;
                let own = crossings.raw.get_mut(walls.raw.partition_point(|walls| walls.end <= id));
                own.into_iter().for_each(|own| own.push((id, gate.share, other == border)));
            }
        }
        let mut between: ByStation<usize> = network.stations.iter().map(|_| usize::MAX).collect();
        let mut open: Vec<(StationId, usize)> = Vec::new();
        for (track, own) in network.tracks.iter().zip(&mut crossings) {
            own.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            open.extend(own.iter().position(|gate| gate.2).map(|count| (track.from, count)));
            open.extend(own.iter().rev().position(|gate| gate.2).map(|count| (track.to, count)));
        }
        let around = network.tracks_by_station();
        while let Some((station, count)) = open.pop() {
            let count = count.min(MOST_BETWEEN);
            if count < between[station] {
                between[station] = count;
                let onward = |&id: &TrackId| {
                    let Track { from, to, .. } = network.tracks[id];
                    (if from == station { to } else { from }, count + crossings[id].len())
                };
                open.extend(around[station].iter().map(onward));
            }
        }
        let room =
            |count: usize| if count > MOST_BETWEEN { 0.0 } else { GATES_APART * count as f64 };
        between.into_iter().map(room).collect()
    }

    /// For each wall of the map, whether nothing is known of how it lay, so that it may be crossed at will.
    pub(super) fn free_walls(&self) -> Vec<bool> {
        let mut is_free: Vec<bool> = vec![true; self.to.walls.len()];
        self.from.walls.iter().for_each(|wall| is_free[wall.ids.clone()].fill(false));
        is_free
    }

    pub(super) fn itinerary(&self, number: usize, borders: &Borders) -> Itinerary {
        self.itineraries[number].get_or_init(|| self.planned(number, borders)).clone()
    }

    fn planned(&self, number: usize, borders: &Borders) -> Itinerary {
        let border = &borders.borders[number];
        let leaves =
            border.joints.map_or([false; 2], |ends| ends.map(|joint| borders.joints[joint]));
        let (path, length, gates) = (&border.path, border.path.length(), &self.gates[number]);
        // A small ring that crosses nothing keeps its shape, and goes where its middle does.
        let is_free = border.joints.is_none() && gates.is_empty() && self.is_small(number);
        let middle = bounds(path.points().iter().copied()).center();
        let rigid =
            is_free.then(|| self.whole.then_translate(self.warp(middle) - self.whole * middle));
        let ends = [0, 1].map(|end| {
            let tip = path.at(length * end as f64);
            let way = Vec2::from_angle(squared(self.pages[0], tip).atan2() + self.turned);
            if leaves[end] {
                on_edge(self.pages[1], way)
            } else {
                rigid.map_or_else(|| self.warp(tip), |rigid| rigid * tip)
            }
        });
        let mut stops: Vec<(f64, Point)> =
            gates.iter().map(|(gate, at)| (gate.along, *at)).collect();
        let mut path = path.clone();
        match stops.first().filter(|_| border.joints.is_none()) {
            Some(&(along, at)) => {
                stops.push((along + length, at));
                path = MeasuredPolyline::new(path.points().repeat(2)).unwrap_or(path);
            }
            None => stops = [&[(0.0, ends[0])], &stops[..], &[(length, ends[1])]].concat(),
        }
        let spacing =
            (length / SAMPLES).max((1.0 / self.whole.determinant().sqrt()).min(length / 24.0));
        let warped = |pair: &[(f64, Point)]| {
            let corners = polyline::simplified(&path.part(pair[0].0, pair[1].0), 0.3 * spacing);
            let samples = polyline::segments(&corners).flat_map(|Line { p0, p1 }| {
                let count = (p0.distance(p1) / spacing).ceil().max(1.0);
                (0..count as u32).map(move |step| p0.lerp(p1, f64::from(step) / count))
            });
            let chords = [
                Line::new(corners[0], corners[corners.len() - 1]),
                Line::new(pair[0].1, pair[1].1),
            ];
            let inner = samples
                .skip(1)
                .map(|at| rigid.map_or_else(|| self.trusted(at, chords), |rigid| rigid * at));
            [pair[0].1].into_iter().chain(inner).chain([pair[1].1]).collect::<Vec<Point>>()
        };
        let stretches: Vec<Vec<Point>> = stops.windows(2).map(warped).collect();
        let salient = (SALIENT * self.sizes[number]).clamp(SALIENT_EM[0], SALIENT_EM[1]);
        let landmark = |at: Point| Mark::landmark(at, salient);

        let mut marks: Vec<Mark> = Vec::new();
        let mut gates =
            gates.iter().cycle().skip(usize::from(border.joints.is_none())).take(gates.len());
        for stretch in &stretches {
            let corners = polyline::simplified(stretch, salient);
            marks.extend(corners[1..corners.len() - 1].iter().copied().map(landmark));
            marks.extend(gates.next().map(|&(gate, at)| {
                let walls = self.from.walls[gate.wall].ids.clone();
                let points = self.to.walls[walls.clone()].iter().flat_map(|wall| &wall.points);
                let others = self.gates.iter().flatten().filter(|other| other.0.wall == gate.wall);
                let kept_free = [(points.clone().next(), -1.0), (points.clone().last(), 1.0)].map(
                    |(end, way)| {
                        let beyond = others
                            .clone()
                            .filter(|other| way * (other.0.share - gate.share) > 0.0)
                            .count();
                        let room = if beyond > 0 {
                            BY_A_STATION + GATES_APART * beyond as f64
                        } else {
                            0.0
                        };
                        (end.copied().unwrap_or(at), room)
                    },
                );
                Mark {
                    at,
                    reach: Octagon::hull(points.map(|at| at.to_vec2())),
                    kind: MarkKind::Gate {
                        walls,
                        is_to_the_right: gate.is_to_the_right,
                        kept_free,
                    },
                }
            }));
        }
        marks.extend(
            (border.joints.is_none() && self.gates[number].is_empty()).then(|| landmark(ends[1])),
        );
        Itinerary { ends, marks, is_free, is_ring: border.joints.is_none() }
    }
}

/// Gives each gate a place on the map: in their order along each wall, and apart.
fn placed(gates: Vec<Vec<Gate>>, from: &Walls, to: &Walls) -> Vec<Vec<(Gate, Point)>> {
    let mut shares: Vec<Vec<f64>> = vec![Vec::new(); from.walls.len()];
    gates.iter().flatten().for_each(|gate| shares[gate.wall].push(gate.share));
    let place = |gate: Gate| {
        let course: Vec<Point> = to.walls[from.walls[gate.wall].ids.clone()]
            .iter()
            .flat_map(|wall| wall.points.iter().copied())
            .collect();
        let (length, gaps) = (polyline::length(&course), shares[gate.wall].len() as f64 + 1.0);
        let before = shares[gate.wall].iter().filter(|&&share| share < gate.share).count() as f64;
        let apart = GATES_APART.min(length / gaps);
        (
            gate,
            polyline::point_at(
                &course,
                apart * (before + 1.0) + gate.share * (length - apart * gaps),
            ),
        )
    };
    gates.into_iter().map(|gates| gates.into_iter().map(place).collect()).collect()
}
