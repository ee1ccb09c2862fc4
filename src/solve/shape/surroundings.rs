//! What the search answers to besides the corridors themselves.
//!
//! A new map minimises the logarithm of its extent in the page's proportions. An edit minimises its
//! distance from the last layout, and stays inside the frame.

use kurbo::{Point, Rect, Size};

use super::corridors::Corridor;
use super::course::{Course, MOST_LEGS};
use super::skeleton::Footprint;
use crate::geometry::{Direction, Octagon, polyline};
use crate::solve::chart::SPACING;
use crate::solve::weights::distances::SYMBOL_REACH;
use crate::solve::weights::shape::{AREA, BINDING_SIDE};

/// How much each em adds to a move that has been seen.
const FARTHER: f64 = 0.03;

pub(super) enum Surroundings {
    /// A new map, which should be small and have the page's proportions.
    Page(PageCost),
    /// An edit, which should change little.
    Edit(Tethers),
}

/// The cost of the map's extent. The extent is a soft maximum, so every outlying tail feels it.
pub(super) struct PageCost {
    /// The page's width and height over their geometric mean.
    proportions: Size,
    weight: f64,
    softness: f64,
    /// Whether the middle of the page is known to be at the origin.
    is_centred: bool,
}

/// Each corridor's term in the soft maximum towards the east, south, west and north.
pub(super) type Reach = [f64; 4];

impl PageCost {
    pub(super) fn new(page: Size, stations: usize, compact: f64, is_centred: bool) -> Self {
        let count = stations as f64;
        Self {
            proportions: page / page.area().sqrt(),
            // A small map reaches ample type without folding its tails, and a larger one must be packed tighter.
            weight: compact.min(6.0) * count * (count / 100.0).powf(0.9).clamp(0.45, 3.0),
            is_centred,
            softness: (count.sqrt() / 22.0).max(0.8),
        }
    }

    pub(super) fn reach(&self, footprint: Octagon) -> Reach {
        [Direction::EAST, Direction::SOUTH, Direction::WEST, Direction::NORTH]
            .map(|side| (f64::from(footprint[side]) / self.softness).clamp(-300.0, 300.0).exp())
    }

    pub(super) fn cost(&self, reach: Reach) -> f32 {
        let Size { width, height } = self.extent(reach);
        let binding = (width / self.proportions.width).max(height / self.proportions.height);
        (self.weight * (BINDING_SIDE * binding.ln() + AREA * (width * height).ln())) as f32
    }

    /// About a fixed middle, the farther of two opposite sides decides for both.
    fn felt(&self, reach: Reach) -> Reach {
        let both = |side: usize| reach[side].midpoint(reach[side ^ 2]);
        if self.is_centred { std::array::from_fn(both) } else { reach }
    }

    fn extent(&self, reach: Reach) -> Size {
        let [east, south, west, north] = self.felt(reach);
        // Names stick out sideways more than up and down.
        let width = (self.softness * (east * west).ln()).max(0.0) + 3.0;
        let height = (self.softness * (south * north).ln()).max(0.0) + 1.0;
        Size::new(width, height)
    }
}

/// Where a station should be, and what it costs that it is not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tether {
    pub(super) to: Point,
    /// For a pin, for each station spacing. Any other pays it once, when it is seen to have moved.
    pub(super) pull: f32,
    pub(super) is_pin: bool,
}

impl Tether {
    fn cost(&self, away: f64) -> f32 {
        self.pull * if self.is_pin { away } else { displacement(SPACING * away) } as f32
    }
}

/// How much a station counts as moved, from 0 to about 1, when it is `em` from where it was. A move is unseen
/// while the symbol still covers its old place, and plain once it has left that.
pub(crate) fn displacement(em: f64) -> f64 {
    (2.0 * em / SYMBOL_REACH - 1.0).clamp(0.0, 1.0) + FARTHER * em
}

/// About where a station's name stood, or where a new one would best stand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NameRoom {
    pub(crate) node: usize,
    pub(crate) outline: Octagon,
    pub(crate) weight: f32,
    /// Whether it has yet to be given that room.
    pub(crate) is_new: bool,
}

/// What holds one corridor in an edit.
pub(super) struct Held {
    /// The box that it should stay in.
    pub(super) frame: Rect,
    /// Its inner stations, each with the share of the course that led to it.
    pub(super) stops: Vec<(Tether, f64)>,
    /// Where other corridors' names stood near it, each with the price of running over it.
    pub(super) names: Vec<(Octagon, f32)>,
    pub(super) last_course: Course,
    /// For changing its directions.
    pub(super) inertia: f32,
    /// For each station spacing by which a leg's length changes.
    pub(super) stretching: f32,
}

pub(super) struct Tethers {
    pub(super) joints: Vec<Tether>,
    pub(super) corridors: Vec<Held>,
    /// For each station spacing by which a corridor leaves its frame.
    pub(super) outside_price: f32,
    /// How often moves start from each joint, against the others.
    pub(super) shares_of_moves: Vec<usize>,
}

impl Surroundings {
    /// The cost of a joint being at `at`.
    pub(super) fn joint_cost(&self, joint: usize, at: Point) -> f32 {
        let Self::Edit(tethers) = self else { return 0.0 };
        let tether = &tethers.joints[joint];
        tether.cost(tether.to.distance_squared(at).sqrt())
    }

    /// What it costs that a corridor runs on `course` from `start`: its moved stations, the names that it runs
    /// over, and how far it leaves its frame.
    pub(super) fn placement(
        &self,
        index: usize,
        corridor: &Corridor,
        course: &Course,
        start: Point,
        footprint: &Footprint,
    ) -> f32 {
        let Self::Edit(Tethers { corridors, outside_price, .. }) = self else { return 0.0 };
        let Held { frame, stops, names, .. } = &corridors[index];
        let mut points: [Point; MOST_LEGS + 1] = [start; MOST_LEGS + 1];
        points.iter_mut().zip(course.corners(start)).for_each(|(point, corner)| *point = corner);
        // Stations slide along it to stay in place, unless it is a tail, which has nothing to stretch against.
        let moved = |&(tether @ Tether { to, .. }, share): &(Tether, f64)| {
            let gaps = polyline::segments(&points[..=course.len()])
                .map(|leg| polyline::distance_to(leg, to));
            tether.cost(match corridor.is_tail {
                true => course.point_at(start, share * course.length()).distance_squared(to).sqrt(),
                false => gaps.fold(f64::MAX, f64::min),
            })
        };
        let tip =
            corridor.is_tail.then(|| self.joint_cost(corridor.joints[1], start + course.offset()));
        let covered = names.iter().map(|&(name, price)| price * footprint.depth_in(name).min(1.0));
        let outside = frame.union(footprint.whole.bounds()).size() - frame.size();
        stops.iter().map(moved).chain(tip).chain(covered).sum::<f32>()
            + outside_price * (outside.width + outside.height) as f32
    }

    pub(super) fn inertia(&self, corridor: usize, course: &Course) -> f32 {
        let Self::Edit(tethers) = self else { return 0.0 };
        let Held { last_course, inertia, stretching, .. } = &tethers.corridors[corridor];
        if last_course.directions() != course.directions() {
            return *inertia;
        }
        let legs = last_course.legs().zip(course.legs());
        stretching
            * legs.map(|(was, is)| (was.1 - is.1).abs() * is.0.step_length()).sum::<f64>() as f32
    }
}
