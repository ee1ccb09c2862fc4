//! Changes the last shape as little as an edit allows.
//!
//! It minimises what a new shape does, and in place of the extent, the stations that move, changes
//! of direction and the distance to each handle. Corridors are cut at the edge of the neighbourhood,
//! so that a line can step aside within it and run on beyond it as before.

use std::sync::atomic::AtomicBool;

use kurbo::{Line, Point, Rect};

use super::aims::Aim;
use super::anneal::anneal;
use super::corridors::{Corridor, Joint, ReducedGraph};
use super::course::Course;
use super::inherit::{Inherited, inherit};
use super::lift::lift;

use super::pricing::Pricing;
use super::skeleton::Skeleton;
use super::surroundings::{Held, NameRoom, Surroundings, Tether, Tethers};
use crate::geometry::{Direction, Octagon, median, polyline};
use crate::model::{Brief, ByStation, ByTrack, Chain};
use crate::solve::chart::{Draft, SPACING};
use crate::solve::graph::{PlaneGraph, SNAP};
use crate::solve::junctions::Junctions;
use crate::solve::weights::shape::{CORNER, HELD, PIN_PULL, RIGID, TAKEN_ROOM, TOO_SHORT};

/// The least room that names need at the frame, and the usual, in em: beside a line and above it.
const MARGINS: [(f64, f64); 2] = [(0.5, 0.3), (5.0, 1.5)];

/// A corridor can spare no more than this share of the length that its names suggest.
const TIGHTEST: f32 = 0.9;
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

/// A node that must go to a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShapePin {
    pub(crate) node: usize,
    pub(crate) to: Point,
    /// As a multiple of a plain handle's.
    pub(crate) strength: f32,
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
    /// The room that some stations' names took.
    pub(crate) names: &'a [NameRoom],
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
        let mut reshaper = Self { brief, graph, junctions, aims, inherited };
        // A slanted track that has come near one of the directions would jump to it.
        reshaper.inherited.draft.snap *= if reshaper.is_slanted() { 0.05 } else { 1.0 };
        reshaper
    }

    /// Whether the last map had tracks off the eight directions.
    pub(crate) fn is_slanted(&self) -> bool {
        let Inherited { draft, known_pieces, .. } = &self.inherited;
        let is_off =
            |Line { p0, p1 }| p0.distance(p1) > 1.0 && Direction::matching(p1 - p0, SNAP).is_none();
        let course =
            |piece: usize| draft.course_from(self.graph, piece, self.graph.pieces[piece].ends[0]);
        (0..known_pieces.len())
            .any(|own| known_pieces[own] && polyline::segments(&course(own)).any(is_off))
    }

    /// `None` if no valid shape was found nearby.
    pub(crate) fn reshaped(
        &self,
        edit: &ShapeEdit,
        seed: u64,
        cancelled: &AtomicBool,
    ) -> Option<Draft> {
        let (brief, graph, before) = (self.brief, self.graph, &self.inherited.draft);
        let mut held: Vec<bool> = edit.cuts.clone();
        edit.pins.iter().for_each(|pin| held[pin.node] = true);
        // What is rigid is a corridor of its own.
        for (held, pieces) in held.iter_mut().zip(&graph.around) {
            let is_rigid =
                |piece: usize| graph.pieces[piece].track.is_some_and(|track| edit.rigid[track]);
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
        self.adopt_lengths(&mut reduced, &last_courses, edit.room_weight);
        for joint in &mut reduced.joints {
            joint.is_pinned = edit.pins.iter().any(|pin| pin.node == joint.node);
        }
        let mut start = Skeleton::unrouted(
            &reduced,
            reduced.joints.iter().map(|joint| in_spacings(before.at[joint.node])).collect(),
        );
        for (index, last_course) in last_courses.iter().enumerate() {
            let [from, to] = reduced.corridors[index].joints.map(|joint| start.at[joint]);
            let corridor = &reduced.corridors[index];
            let cheapest = || {
                let patterns = corridor.patterns().towards(to - from);
                let offers = patterns.filter_map(|pattern| pattern.spanning(corridor, to - from));
                Some(offers.min_by(|a, b| a.cost.total_cmp(&b.cost))?.course)
            };
            let course = last_course.or_else(cheapest)?;
            start.set_course(&reduced, index, course);
        }
        let tethers = Surroundings::Edit(self.tethers(&reduced, &last_courses, edit));
        let skeleton = anneal(&reduced, start, &tethers, &brief.rules, seed, cancelled)?;
        let mut draft = lift(&reduced, &skeleton, graph, &self.aims, Some(before));
        for pin in edit.pins.iter().filter(|pin| graph.around[pin.node].is_empty()) {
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
                corridor.crush_price = weight * TAKEN_ROOM;
                corridor.least_length = length.min(TIGHTEST * corridor.wanted_length);
                corridor.wanted_length = length.max(0.65 * corridor.wanted_length);
            }
        }
    }

    fn tether(&self, node: usize, edit: &ShapeEdit) -> Tether {
        let pin = edit.pins.iter().find(|pin| pin.node == node);
        let to = in_spacings(pin.map_or(self.inherited.draft.at[node], |pin| pin.to));
        Tether {
            to,
            pull: pin.map_or(edit.pulls[node], |pin| pin.strength * PIN_PULL),
            is_pin: pin.is_some(),
        }
    }

    fn held(&self, chain: &Chain, last_course: Option<Course>, edit: &ShapeEdit) -> Held {
        let (graph, before) = (self.graph, &self.inherited.draft);
        let was = before.course_in_spacings(graph, chain);
        let is_near = chain.nodes.iter().any(|&node| edit.stops[node] < edit.reach);
        let has = |marks: &ByTrack<bool>| {
            chain.edges.iter().filter_map(|&own| graph.pieces[own].track).any(|own| marks[own])
        };
        let (whole, mut passed, mut stops) = (SPACING * polyline::length(&was), 0.0, Vec::new());
        for (&piece, nodes) in chain.edges.iter().zip(chain.nodes[..chain.edges.len()].windows(2)) {
            passed += polyline::length(&before.course_from(graph, piece, nodes[0]));
            stops.push((self.tether(nodes[1], edit), passed / whole.max(1e-9)));
        }
        stops.retain(|stop| stop.0.pull > 0.0);
        // Names need the frame's margin, so a corridor enters it only as far as it did, or is pinned.
        let ends = [0, 1].map(|end| chain.end(end).0);
        let pins = ends.map(|end| self.tether(end, edit)).into_iter().filter(|end| end.is_pin);
        let [outer, inner] =
            MARGINS.map(|(x, y)| edit.frame.inflate(-x, -y).scale_from_origin(1.0 / SPACING));
        let reached = was.iter().copied().chain(pins.map(|pin| pin.to));
        let name = |name: &NameRoom| {
            let outline = name.outline * (1.0 / SPACING) as f32;
            let gap = polyline::segments(&was)
                .map(|leg| Octagon::line(leg).gap_to(outline))
                .fold(f32::MAX, f32::min);
            // A name that seems to have lain on it already is only guessed wrongly.
            let is_wrong = gap < -0.1 && last_course.is_some() && !name.is_new;
            (gap < NAMES_WITHIN && !is_wrong).then_some((outline, name.weight * TAKEN_ROOM))
        };
        let others = edit.names.iter().filter(|name| is_near && !chain.nodes.contains(&name.node));
        Held {
            frame: reached.fold(inner, |frame, at| frame.union_pt(at)).intersect(outer),
            stops,
            names: others.filter_map(name).collect(),
            last_course: last_course.unwrap_or_default(),
            inertia: match last_course {
                None => 0.0,
                // What was wished for comes before the type, however dear room is.
                _ if has(edit.rigid) => edit.room_weight * RIGID,
                _ if is_near => CORNER,
                _ => HELD,
            },
            stretching: if has(edit.scaled) {
                TAKEN_ROOM
            } else {
                TOO_SHORT * f32::from(has(edit.rigid))
            },
        }
    }

    fn tethers(
        &self,
        reduced: &ReducedGraph,
        last_courses: &[Option<Course>],
        edit: &ShapeEdit,
    ) -> Tethers {
        let share_of_moves = |joint: &Joint| match edit.stops[joint.node] {
            _ if joint.ends.iter().any(|end| last_courses[end.corridor].is_none()) => MOST_MOVES,
            stops if stops < edit.reach => (MOST_MOVES as f64 / (1.0 + stops)).ceil() as usize,
            _ => 0,
        };
        let corridors = reduced.corridors.iter().zip(last_courses);
        Tethers {
            joints: reduced.joints.iter().map(|joint| self.tether(joint.node, edit)).collect(),
            corridors: corridors
                .map(|(own, &course)| self.held(&own.chain, course, edit))
                .collect(),
            outside_price: edit.room_weight * TAKEN_ROOM,
            shares_of_moves: reduced.joints.iter().map(share_of_moves).collect(),
        }
    }
}
