//! Changes the last shape as little as an edit allows.
//!
//! It minimises what a new shape does, and in place of the extent, the movement of joints, changes
//! of direction and the distance to each handle. As in "Interactive Metro Map Editing", section
//! 3.3, stiffness grows with the distance from the edit.

use std::sync::atomic::AtomicBool;

use kurbo::{Point, Rect};

use super::aims::Aim;
use super::anneal::{Schedule, anneal};
use super::corridors::{Corridor, ReducedGraph};
use super::course::Course;
use super::inherit::{Inherited, inherit};
use super::lift::lift;
use super::patterns::Patterns;
use super::pricing::Pricing;
use super::skeleton::Skeleton;
use super::surroundings::{Surroundings, Tether, Tethers};
use crate::model::{Brief, ByStation, ByTrack};
use crate::solve::chart::{Draft, SPACING};
use crate::solve::graph::PlaneGraph;

const SCHEDULE: Schedule =
    Schedule { moves_a_corridor: 250, moves: (3000, 40_000), temperatures: (1.5, 0.1), seed: 0 };
/// What a station spacing of movement costs: within the edit, and for each junction beyond it.
const FREE_PULL: f32 = 0.1;
const STIFF_PULL: f32 = 4.5;
const PIN_PULL: f32 = 300.0;
/// What new directions cost a corridor: within the edit, and for each junction beyond it.
const FREE_INERTIA: f32 = 0.3;
const STIFF_INERTIA: f32 = 8.0;
/// What it costs to leave a junction another way, through the names that stand round it, for each
/// multiple of the usual stiffness beyond the first.
const JUNCTION_INERTIA: f32 = 0.5;
/// Moves start from joints up to this many junctions from the edit.
const LOOSE_WITHIN: f64 = 2.5;

/// The last map under today's graph, in em.
pub(crate) struct Reshaper<'a> {
    brief: &'a Brief<'a>,
    graph: &'a PlaneGraph,
    aims: &'a [Aim],
    pub(crate) inherited: Inherited,
}

/// What an edit asks of the shape, in em.
pub(crate) struct ShapeEdit<'a> {
    /// For each node, how many junctions lie between it and the edit. Under 1 it is free.
    pub(crate) distances: &'a [f64],
    /// A node, its place, and how many times a plain handle's pull it has.
    pub(crate) pins: Vec<(usize, Point, f32)>,
    /// How many times as firmly as usual the rest is held.
    pub(crate) stiffness: f32,
    pub(crate) frame: Rect,
}

fn in_spacings(at: Point) -> Point {
    (at.to_vec2() / SPACING).to_point()
}

impl<'a> Reshaper<'a> {
    pub(crate) fn new(
        brief: &'a Brief,
        graph: &'a PlaneGraph,
        aims: &'a [Aim],
        stations: &ByStation<Option<Point>>,
        courses: &ByTrack<Option<Vec<Point>>>,
    ) -> Self {
        Self {
            brief,
            graph,
            inherited: inherit(brief.network, graph, aims, stations, courses),
            aims,
        }
    }

    /// `None` if no valid shape was found nearby.
    pub(crate) fn reshaped(
        &self,
        shape_edit: &ShapeEdit,
        seed: u64,
        cancelled: &AtomicBool,
    ) -> Option<Draft> {
        let (brief, graph, before) = (self.brief, self.graph, &self.inherited.draft);
        let mut held: Vec<bool> = vec![false; graph.at.len()];
        shape_edit.pins.iter().for_each(|pin| held[pin.0] = true);
        let mut reduced = ReducedGraph::new(Pricing {
            brief,
            graph,
            aims: self.aims,
            at: &before.at,
            held: &held,
        });
        let last_courses: Vec<Option<Course>> =
            reduced.corridors.iter().map(|corridor| self.last_course(corridor)).collect();
        self.adopt_lengths(&mut reduced, &last_courses);
        let mut start = Skeleton::unrouted(
            &reduced,
            reduced.joints.iter().map(|joint| in_spacings(before.at[joint.node])).collect(),
        );
        for (index, last_course) in last_courses.iter().enumerate() {
            let [from, to] = reduced.corridors[index].joints.map(|joint| start.at[joint]);
            let corridor = &reduced.corridors[index];
            let offers = corridor
                .patterns
                .by_cost
                .iter()
                .filter_map(|pattern| pattern.spanning(corridor, to - from));
            let course = last_course
                .or_else(|| Some(offers.min_by(|a, b| a.cost.total_cmp(&b.cost))?.course))?;
            start.set_course(&reduced, index, course);
        }
        let tethers = Surroundings::Edit(self.tethers(&reduced, &last_courses, shape_edit));
        let skeleton =
            anneal(&reduced, start, &tethers, SCHEDULE.weighed(&brief.rules, seed), cancelled)?;
        let mut draft = lift(&reduced, &skeleton, graph, self.aims, Some(before));
        for &(node, to, _) in shape_edit.pins.iter().filter(|pin| graph.around[pin.0].is_empty()) {
            draft.at[node] = to;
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
    fn adopt_lengths(&self, reduced: &mut ReducedGraph, last_courses: &[Option<Course>]) {
        for (corridor, last_course) in reduced.corridors.iter_mut().zip(last_courses) {
            if let Some(last_course) = last_course {
                let length: f32 = last_course
                    .legs()
                    .map(|(direction, steps)| steps as f32 * corridor.worth[direction.axis()])
                    .sum();
                corridor.wanted_length = length.max(0.65 * corridor.wanted_length);
                if corridor.is_tail {
                    corridor.patterns = Patterns::new(corridor);
                }
            }
        }
    }

    fn tethers(
        &self,
        reduced: &ReducedGraph,
        last_courses: &[Option<Course>],
        shape_edit: &ShapeEdit,
    ) -> Tethers {
        let graded = |distance: f64, free: f32, stiff: f32| {
            if distance < 1.0 {
                free
            } else {
                shape_edit.stiffness * stiff * distance.min(4.0) as f32
            }
        };
        let tether = |node: usize| match shape_edit.pins.iter().find(|pin| pin.0 == node) {
            Some(&(_, to, strength)) => {
                Tether { to: in_spacings(to), pull: strength * PIN_PULL, is_pin: true }
            }
            None => {
                let pull = graded(shape_edit.distances[node], FREE_PULL, STIFF_PULL);
                Tether { to: in_spacings(self.inherited.draft.at[node]), pull, is_pin: false }
            }
        };
        let last_course = |(corridor, last_course): (&Corridor, &Option<Course>)| {
            let nearest = corridor
                .chain
                .nodes
                .iter()
                .map(|&node| shape_edit.distances[node])
                .fold(f64::INFINITY, f64::min);
            (last_course.unwrap_or_default(), graded(nearest, FREE_INERTIA, STIFF_INERTIA))
        };
        let end_inertias = |corridor: &Corridor| {
            let is_junction =
                |joint: usize| self.graph.around[reduced.joints[joint].node].len() > 2;
            let inertia = (shape_edit.stiffness - 1.0) * JUNCTION_INERTIA;
            corridor.joints.map(|joint| if is_junction(joint) { inertia } else { 0.0 })
        };
        let mut loose: Vec<bool> = reduced
            .joints
            .iter()
            .map(|joint| shape_edit.distances[joint.node] < LOOSE_WITHIN)
            .collect();
        for (corridor, _) in reduced
            .corridors
            .iter()
            .zip(last_courses)
            .filter(|(_, last_course)| last_course.is_none())
        {
            corridor.joints.iter().for_each(|&joint| loose[joint] = true);
        }
        Tethers {
            frame: shape_edit.frame.scale_from_origin(1.0 / SPACING),
            joints: reduced.joints.iter().map(|joint| tether(joint.node)).collect(),
            last_courses: reduced.corridors.iter().zip(last_courses).map(last_course).collect(),
            end_inertias: reduced.corridors.iter().map(end_inertias).collect(),
            loose,
        }
    }
}
