//! What the search answers to besides the corridors themselves.
//!
//! A new map minimises the logarithm of its extent in the page's proportions. An edit minimises its
//! distance from the last layout, and stays inside the frame.

use kurbo::{Point, Rect, Size};

use super::course::Course;
use crate::geometry::{Direction, Octagon};

/// For each station spacing by which a corridor leaves the frame, during an edit.
const OUTSIDE: f32 = 12.0;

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
}

/// Each corridor's term in the soft maximum towards the east, south, west and north.
pub(super) type Reach = [f64; 4];

impl PageCost {
    pub(super) fn new(page: Size, stations: usize, compact: f64) -> Self {
        let count = stations as f64;
        Self {
            proportions: page / page.area().sqrt(),
            weight: compact.min(6.0) * count * (0.4 + count / 520.0).min(0.95),
            softness: (count.sqrt() / 22.0).max(0.8),
        }
    }

    pub(super) fn reach(&self, footprint: Octagon) -> Reach {
        [Direction::EAST, Direction::SOUTH, Direction::WEST, Direction::NORTH]
            .map(|side| (f64::from(footprint[side]) / self.softness).clamp(-300.0, 300.0).exp())
    }

    pub(super) fn cost(&self, [east, south, west, north]: Reach) -> f32 {
        // Names stick out sideways more than up and down.
        let width = (self.softness * (east * west).ln()).max(0.0) + 3.0;
        let height = (self.softness * (south * north).ln()).max(0.0) + 1.0;
        let binding = (width / self.proportions.width).max(height / self.proportions.height);
        (self.weight * (1.5 * binding.ln() + 0.25 * (width * height).ln())) as f32
    }
}

/// Where a joint should be, and what each station spacing away from there costs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tether {
    pub(super) to: Point,
    pub(super) pull: f32,
    pub(super) is_pin: bool,
}

pub(super) struct Tethers {
    pub(super) frame: Rect,
    pub(super) joints: Vec<Tether>,
    /// Each corridor's last course, and the cost of changing its directions.
    pub(super) last_courses: Vec<(Course, f32)>,
    /// What it costs each corridor to leave each of its two joints in another direction than it did.
    pub(super) end_inertias: Vec<[f32; 2]>,
    /// The joints near enough to the edit for a move to start from.
    pub(super) loose: Vec<bool>,
}

impl Surroundings {
    /// The cost of a joint being at `at`.
    pub(super) fn joint_cost(&self, joint: usize, at: Point) -> f32 {
        let Self::Edit(tethers) = self else { return 0.0 };
        let tether = &tethers.joints[joint];
        tether.pull * tether.to.distance_squared(at).sqrt() as f32
    }

    pub(super) fn inertia(&self, corridor: usize, course: &Course) -> f32 {
        let Self::Edit(tethers) = self else { return 0.0 };
        let (last_course, cost) = &tethers.last_courses[corridor];
        let (was, is) = (last_course.directions(), course.directions());
        if was == is {
            return 0.0;
        }
        let is_turned = [was.first() != is.first(), was.last() != is.last()];
        let ends = tethers.end_inertias[corridor].into_iter().zip(is_turned);
        cost + ends.filter(|end| end.1).map(|end| end.0).sum::<f32>()
    }

    pub(super) fn outside_cost(&self, footprint: Octagon) -> f32 {
        let Self::Edit(Tethers { frame, .. }) = self else { return 0.0 };
        let with = frame.union(footprint.bounds());
        OUTSIDE * (with.width() - frame.width() + with.height() - frame.height()) as f32
    }

    /// How far apart corridors like to be, in station spacings.
    pub(super) fn elbow_room(&self) -> f32 {
        match self {
            Self::Page(_) => 1.0,
            // The names that already stand beside other corridors will not make way.
            Self::Edit(_) => 1.8,
        }
    }
}
