//! Changes the last shape as little as an edit allows.
//!
//! It minimises what a new shape does, and in place of the extent, the stations that move, changes
//! of direction and the distance to each handle. Corridors are cut at the edge of the neighbourhood,
//! so that a line can step aside within it and run on beyond it as before.

use std::sync::atomic::AtomicBool;

use kurbo::{Point, Rect};

use super::aims::Aim;
use super::anneal::{Schedule, anneal};
use super::corridors::{Corridor, Joint, ReducedGraph};
use super::course::Course;
use super::inherit::{Inherited, inherit};
use super::lift::lift;

use super::pricing::Pricing;
use super::skeleton::Skeleton;
use super::surroundings::{NameRoom, Surroundings, Tether, Tethers};
use crate::geometry::{Direction, Octagon, median, polyline};
use crate::model::{Brief, ByStation, ByTrack};
use crate::solve::chart::{Draft, SPACING};
use crate::solve::graph::PlaneGraph;
use crate::solve::junctions::Junctions;

const SCHEDULE: Schedule =
    Schedule { moves_a_corridor: 120, moves: (2000, 5000), temperatures: (1.5, 0.1), seed: 0 };
/// What it costs a pinned joint to be a station spacing away.
const PIN_PULL: f32 = 300.0;
/// What new directions cost a corridor: in the neighbourhood, beyond it, and where they are fixed.
const FREE_INERTIA: f32 = 0.3;
const HELD_INERTIA: f32 = 12.0;
const RIGID_INERTIA: f32 = 150.0;
/// What it costs to change a leg by a station spacing: on any corridor, a rigid one and a scaled one.
const STRETCHING: [f32; 3] = [0.0, 4.0, 40.0];
/// What it may cost to leave a junction another way, through the names that stand round it.
const EXIT_INERTIA: f32 = 8.0;
/// The least room that names need at the frame, and the usual, in em: beside a line and above it.
const MARGINS: [(f64, f64); 2] = [(0.5, 0.3), (5.0, 1.5)];

/// For each station spacing by which a corridor leaves the frame, and is too short for its names.
const OUTSIDE: f32 = 30.0;
const CRUSHED: f32 = 20.0;
/// A corridor can spare no more than this share of the length that its names suggest.
const TIGHTEST: f32 = 0.9;
/// A leg that is this many radians off a direction was not meant to have it.
const SLANT: f64 = 0.15;
/// A tail that is pushed against the frame must be free to turn away from it.
const LENIENCE: f64 = 0.05;
/// A corridor heeds the names within this many station spacings of where it was.
const NAMES_WITHIN: f32 = 4.0;
/// Moves start from a joint at the edit this many times as often as from the farthest.
const MOST_MOVES: usize = 6;

/// The last map under today's graph, in em.
pub(crate) struct Reshaper<'a> {
    brief: &'a Brief<'a>,
    graph: &'a PlaneGraph,
    junctions: &'a Junctions,
    aims: Vec<Aim>,
    pub(crate) inherited: Inherited,
}

/// How long to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Persistence {
    /// Enough to swing a tail.
    Brief,
    Usual,
    /// For most of a map.
    Thorough,
}

/// A node that must go to a place, or to within `slack` em of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShapePin {
    pub(crate) node: usize,
    pub(crate) to: Point,
    /// As a multiple of a plain handle's.
    pub(crate) strength: f32,
    pub(crate) slack: f64,
}

/// What an edit asks of the shape, in em.
pub(crate) struct ShapeEdit<'a> {
    /// For each node, how many stops it is from the edit, and how many the neighbourhood reaches.
    pub(crate) stops: &'a [f64],
    pub(crate) reach: f64,
    /// For each node, whether corridors are cut there.
    pub(crate) cuts: Vec<bool>,
    /// For each node, what it costs to move it.
    pub(crate) pulls: Vec<f32>,
    /// The tracks that keep their directions.
    pub(crate) rigid: &'a ByTrack<bool>,
    /// Those of them that keep their lengths too.
    pub(crate) scaled: &'a ByTrack<bool>,
    pub(crate) pins: Vec<ShapePin>,
    pub(crate) keeps_exits: bool,
    pub(crate) persistence: Persistence,
    /// The room that some stations' names took, and what it costs to run a spacing deep into one.
    pub(crate) names: &'a [NameRoom],
    pub(crate) name_price: f32,
    pub(crate) frame: Rect,
    /// The weight of what would cost type: leaving the frame, and crushing a corridor.
    pub(crate) room_weight: f32,
}

fn in_spacings(at: Point) -> Point {
    (at.to_vec2() / SPACING).to_point()
}

impl<'a> Reshaper<'a> {
    /// The tracks that are `unsettled` aim at the sketch's bearings, and the others at their last.
    pub(crate) fn new(
        brief: &'a Brief,
        graph: &'a PlaneGraph,
        junctions: &'a Junctions,
        aims: &[Aim],
        stations: &ByStation<Option<Point>>,
        courses: &ByTrack<Option<Vec<Point>>>,
        unsettled: &ByTrack<bool>,
    ) -> Self {
        let mut aims = aims.to_vec();
        let usual = median(courses.iter().flatten().map(|course| polyline::length(course)))
            .unwrap_or(SPACING);
        for (pieces, _) in graph.tracks.iter().zip(courses).filter(|(_, course)| course.is_none()) {
            aims[pieces.clone()]
                .iter_mut()
                .for_each(|aim| aim.length *= (usual / SPACING).max(1.0));
        }
        let inherited = inherit(brief.network, graph, &aims, stations, courses);
        for ((aim, piece), &is_known) in
            aims.iter_mut().zip(&graph.pieces).zip(&inherited.known_pieces)
        {
            if is_known && piece.track.is_some_and(|track| !unsettled[track]) {
                aim.follow(inherited.draft.at[piece.ends[1]] - inherited.draft.at[piece.ends[0]]);
            }
        }
        Self { brief, graph, junctions, aims, inherited }
    }

    /// Whether the last map had tracks off the eight directions.
    pub(crate) fn is_slanted(&self) -> bool {
        let Inherited { draft, known_pieces, .. } = &self.inherited;
        let known = self.graph.pieces.iter().enumerate().filter(|&(piece, _)| known_pieces[piece]);
        known.map(|(index, piece)| draft.course_from(self.graph, index, piece.ends[0])).any(
            |course| {
                polyline::segments(&course).any(|leg| {
                    leg.p0.distance(leg.p1) > 1.0
                        && Direction::matching(leg.p1 - leg.p0, SLANT).is_none()
                })
            },
        )
    }

    /// `None` if no valid shape was found nearby.
    pub(crate) fn reshaped(
        &self,
        shape_edit: &ShapeEdit,
        seed: u64,
        cancelled: &AtomicBool,
    ) -> Option<Draft> {
        let (brief, graph, before) = (self.brief, self.graph, &self.inherited.draft);
        let mut held: Vec<bool> = shape_edit.cuts.clone();
        shape_edit.pins.iter().for_each(|pin| held[pin.node] = true);
        // What is rigid is a corridor of its own.
        for (held, pieces) in held.iter_mut().zip(&graph.around) {
            let is_rigid = |piece: usize| {
                graph.pieces[piece].track.is_some_and(|track| shape_edit.rigid[track])
            };
            *held |= matches!(pieces[..], [a, b] if is_rigid(a) != is_rigid(b));
        }
        let mut reduced = ReducedGraph::new(Pricing {
            brief,
            graph,
            junctions: self.junctions,
            aims: &self.aims,
            at: &before.at,
            held: &held,
        });
        let last_courses: Vec<Option<Course>> =
            reduced.corridors.iter().map(|corridor| self.last_course(corridor)).collect();
        self.adopt_lengths(&mut reduced, &last_courses, shape_edit.room_weight);
        for joint in &mut reduced.joints {
            joint.is_pinned = shape_edit.pins.iter().any(|pin| pin.node == joint.node);
        }
        let mut start = Skeleton::unrouted(
            &reduced,
            reduced.joints.iter().map(|joint| in_spacings(before.at[joint.node])).collect(),
        );
        for (index, last_course) in last_courses.iter().enumerate() {
            let [from, to] = reduced.corridors[index].joints.map(|joint| start.at[joint]);
            let corridor = &reduced.corridors[index];
            let cheapest = || {
                let offers = corridor
                    .patterns()
                    .by_cost
                    .iter()
                    .filter_map(|pattern| pattern.spanning(corridor, to - from));
                Some(offers.min_by(|a, b| a.cost.total_cmp(&b.cost))?.course)
            };
            let course = last_course.or_else(cheapest)?;
            start.set_course(&reduced, index, course);
        }
        let schedule = match shape_edit.persistence {
            Persistence::Brief => Schedule { moves_a_corridor: 30, moves: (500, 1200), ..SCHEDULE },
            Persistence::Usual => SCHEDULE,
            Persistence::Thorough => {
                Schedule { moves_a_corridor: 200, moves: (3000, 400_000), ..SCHEDULE }
            }
        };
        let tethers = Surroundings::Edit(self.tethers(&reduced, &last_courses, shape_edit));
        let skeleton =
            anneal(&reduced, start, &tethers, schedule.weighed(&brief.rules, seed), cancelled)?;
        let mut draft = lift(&reduced, &skeleton, graph, &self.aims, Some(before));
        for pin in shape_edit.pins.iter().filter(|pin| graph.around[pin.node].is_empty()) {
            draft.at[pin.node] = pin.to;
        }
        draft.clear_loose_stations(graph);
        Some(draft)
    }

    fn last_course(&self, corridor: &Corridor) -> Option<Course> {
        let is_known = corridor.chain.edges.iter().all(|&piece| self.inherited.known_pieces[piece]);
        let (draft, chain) = (&self.inherited.draft, &corridor.chain);
        let points = draft.course_in_spacings(self.graph, chain);

        let setback = |end: usize| {
            let (node, piece) = chain.end(end);
            draft.setback(piece, self.graph.pieces[piece].end_at(node)) / SPACING
        };
        Some(Course::through(&points).filter(|_| is_known)?.set_back([setback(0), setback(1)]))
    }

    /// The lengths that names needed last time are the best guess at what they need now.
    fn adopt_lengths(
        &self,
        reduced: &mut ReducedGraph,
        last_courses: &[Option<Course>],
        weight: f32,
    ) {
        for (corridor, last_course) in reduced.corridors.iter_mut().zip(last_courses) {
            if let Some(last_course) = last_course {
                let length: f32 = last_course
                    .legs()
                    .map(|(direction, steps)| steps as f32 * corridor.worth[direction.axis()])
                    .sum();
                corridor.astray_price *= LENIENCE;
                corridor.crush_price = weight * CRUSHED;
                corridor.least_length = length.min(TIGHTEST * corridor.wanted_length);
                corridor.wanted_length = length.max(0.65 * corridor.wanted_length);
            }
        }
    }

    fn tethers(
        &self,
        reduced: &ReducedGraph,
        last_courses: &[Option<Course>],
        shape_edit: &ShapeEdit,
    ) -> Tethers {
        let before = &self.inherited.draft;
        let tether = |node: usize| match shape_edit.pins.iter().find(|pin| pin.node == node) {
            Some(&ShapePin { to, strength, slack, .. }) => Tether {
                to: in_spacings(to),
                pull: strength * PIN_PULL,
                pin: Some(slack / SPACING),
            },
            None => {
                Tether { to: in_spacings(before.at[node]), pull: shape_edit.pulls[node], pin: None }
            }
        };
        let stops = |Corridor { chain, .. }: &Corridor| {
            let lengths = chain.edges.iter().zip(&chain.nodes).map(|(&piece, &from)| {
                polyline::length(&before.course_from(self.graph, piece, from))
            });
            let passed: Vec<f64> = lengths
                .scan(0.0, |passed, length| {
                    *passed += length;
                    Some(*passed)
                })
                .collect();
            let whole = passed[passed.len() - 1].max(1e-9);
            let inner = chain.nodes[1..chain.edges.len()].iter().zip(passed);
            inner
                .map(|(&node, passed)| (tether(node), passed / whole))
                .filter(|stop| stop.0.pull > 0.0)
                .collect()
        };
        let last_course = |(Corridor { chain, .. }, last_course): (&Corridor, &Option<Course>)| {
            let has = |marks: &ByTrack<bool>| {
                chain
                    .edges
                    .iter()
                    .any(|&piece| self.graph.pieces[piece].track.is_some_and(|track| marks[track]))
            };
            let stretching = STRETCHING
                [usize::from(has(shape_edit.rigid)) + usize::from(has(shape_edit.scaled))];
            let inertia = match last_course {
                None => 0.0,
                // What was wished for comes before the type, however dear room is.
                _ if has(shape_edit.rigid) => shape_edit.room_weight * RIGID_INERTIA,
                _ if chain.nodes.iter().any(|&node| shape_edit.stops[node] < shape_edit.reach) => {
                    FREE_INERTIA
                }
                _ => HELD_INERTIA,
            };
            (last_course.unwrap_or_default(), inertia, stretching)
        };
        let end_inertias = |(corridor, last_course): (&Corridor, &Option<Course>)| {
            let is_junction =
                |joint: usize| self.graph.around[reduced.joints[joint].node].len() > 2;
            corridor.joints.map(|joint| {
                if is_junction(joint) && last_course.is_some() && shape_edit.keeps_exits {
                    EXIT_INERTIA
                } else {
                    0.0
                }
            })
        };
        // Names need the frame's margin, so a corridor enters it only as far as it did, or is pinned.
        let frame = |Corridor { chain, .. }: &Corridor| {
            let was = before.course_in_spacings(self.graph, chain).into_iter();
            let pinned = [0, 1]
                .map(|end| tether(chain.end(end).0))
                .into_iter()
                .filter(|end| end.pin.is_some())
                .map(|end| end.to);
            let [outer, inner] = MARGINS
                .map(|(x, y)| shape_edit.frame.inflate(-x, -y).scale_from_origin(1.0 / SPACING));
            was.chain(pinned).fold(inner, |frame, at| frame.union_pt(at)).intersect(outer)
        };
        let names = |(corridor, last_course): (&Corridor, &Option<Course>)| {
            let (chain, mut near) = (&corridor.chain, Vec::new());
            if chain.nodes.iter().any(|&node| shape_edit.stops[node] < shape_edit.reach) {
                let was = before.course_in_spacings(self.graph, chain);
                let whole = Octagon::hull(was.iter().map(|at| at.to_vec2()));
                let others =
                    shape_edit.names.iter().filter(|name| !chain.nodes.contains(&name.node));
                let rooms = others.map(|&name| NameRoom {
                    outline: name.outline * (1.0 / SPACING) as f32,
                    ..name
                });
                // A name that seems to have lain on it already is only guessed wrongly.
                let was_clear = |name: Octagon| {
                    last_course.is_none()
                        || polyline::segments(&was).all(|leg| {
                            Octagon::segment(leg.p0.to_vec2(), leg.p1.to_vec2()).gap_to(name) > -0.1
                        })
                };
                near.extend(rooms.filter(|name| {
                    whole.gap_to(name.outline) < NAMES_WITHIN
                        && (name.is_new || was_clear(name.outline))
                }));
            }
            near
        };
        let share_of_moves = |joint: &Joint| match shape_edit.stops[joint.node] {
            _ if joint.ends.iter().any(|end| last_courses[end.corridor].is_none()) => MOST_MOVES,
            stops if stops < shape_edit.reach => {
                (MOST_MOVES as f64 / (1.0 + stops)).ceil() as usize
            }
            _ => 0,
        };
        Tethers {
            names: reduced.corridors.iter().zip(last_courses).map(names).collect(),
            name_price: shape_edit.name_price,
            outside_price: shape_edit.room_weight * OUTSIDE,
            frames: reduced.corridors.iter().map(frame).collect(),
            joints: reduced.joints.iter().map(|joint| tether(joint.node)).collect(),
            last_courses: reduced.corridors.iter().zip(last_courses).map(last_course).collect(),
            end_inertias: reduced.corridors.iter().zip(last_courses).map(end_inertias).collect(),
            stops: reduced.corridors.iter().map(stops).collect(),
            shares_of_moves: reduced.joints.iter().map(share_of_moves).collect(),
        }
    }
}
