//! What the search answers to besides the corridors themselves.
//!
//! A new map minimises the logarithm of its extent in the page's proportions. An edit minimises its
//! distance from the last layout, and stays inside the frame.

use kurbo::{Point, Rect, Size};

use super::course::{Course, MOST_LEGS};
use super::skeleton::Footprint;
use crate::geometry::{Direction, Octagon, polyline};
use crate::solve::chart::SPACING;

/// A move is unseen below the first of these, in em, and plain at the second. Each em adds a little.
const NOTICED: [f64; 2] = [0.4, 1.0];
const FARTHER: f64 = 0.03;
/// The share of its pull that a pin has within its slack.
const WITHIN_SLACK: f64 = 0.01;
/// The weights of the logarithm of the side that meets the page first, and of the area.
const BINDING: f64 = 1.5;
const AREA: f64 = 0.25;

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
            weight: compact.min(6.0) * count * (0.4 + count / 520.0).min(0.95),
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
        (self.weight * (BINDING * binding.ln() + AREA * (width * height).ln())) as f32
    }

    /// What it costs to move a corridor outwards by a station spacing, for each unit of its own reach.
    pub(super) fn rates(&self, reach: Reach) -> Reach {
        let Size { width, height } = self.extent(reach);
        let is_wide = width / self.proportions.width > height / self.proportions.height;
        let rates = [(is_wide, width), (!is_wide, height)].map(|(binds, length)| {
            self.weight * (AREA + if binds { BINDING } else { 0.0 }) / length
        });
        std::array::from_fn(|side| rates[side % 2] / self.felt(reach)[side])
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
    /// For a pin, the distance within which it hardly pulls.
    pub(super) pin: Option<f64>,
}

impl Tether {
    fn cost(&self, away: f64) -> f32 {
        let beyond = |slack: f64| (away - slack).max(WITHIN_SLACK * away);
        self.pull * self.pin.map_or_else(|| displacement(SPACING * away), beyond) as f32
    }
}

/// How much a station counts as moved, from 0 to about 1, when it is so many em from where it was.
pub(crate) fn displacement(em: f64) -> f64 {
    let [unseen, plain] = NOTICED;
    ((em - unseen) / (plain - unseen)).clamp(0.0, 1.0) + FARTHER * em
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

pub(super) struct Tethers {
    /// For each corridor, the box that it should stay in.
    pub(super) frames: Vec<Rect>,
    pub(super) joints: Vec<Tether>,
    /// Those of each corridor's inner stations, each with the share of the course that led to it.
    pub(super) stops: Vec<Vec<(Tether, f64)>>,
    /// For each corridor, where other corridors' names stood near it, and the price of running over one.
    pub(super) names: Vec<Vec<NameRoom>>,
    pub(super) name_price: f32,
    /// For each station spacing by which a corridor leaves its frame.
    pub(super) outside_price: f32,
    /// Each corridor's last course, the cost of changing its directions, and that of each station
    /// spacing by which a leg's length changes.
    pub(super) last_courses: Vec<(Course, f32, f32)>,
    /// What it costs each corridor to leave each of its two joints in another direction than it did.
    pub(super) end_inertias: Vec<[f32; 2]>,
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

    /// The cost of a corridor's inner stations, were it to run on `course` from `start`. They slide along
    /// it to stay in place, unless it is a tail, which has nothing to stretch against.
    pub(super) fn stops_cost(
        &self,
        index: usize,
        course: &Course,
        start: Point,
        is_tail: bool,
    ) -> f32 {
        let Self::Edit(Tethers { stops, .. }) = self else { return 0.0 };
        if stops[index].is_empty() {
            return 0.0;
        }
        let mut points: [Point; MOST_LEGS + 1] = [start; MOST_LEGS + 1];
        points.iter_mut().zip(course.corners(start)).for_each(|(point, corner)| *point = corner);
        let points = &points[..=course.len()];
        let length = if is_tail { course.length() } else { 0.0 };
        let away = |to: Point, share: f64| match is_tail {
            true => course.point_at(start, share * length).distance_squared(to).sqrt(),
            false => polyline::segments(points)
                .map(|leg| polyline::distance_to(leg, to))
                .fold(f64::MAX, f64::min),
        };
        stops[index].iter().map(|(tether, share)| tether.cost(away(tether.to, *share))).sum()
    }

    /// The cost of a corridor's legs taking the room of names.
    pub(super) fn names_cost(&self, index: usize, footprint: &Footprint) -> f32 {
        let Self::Edit(Tethers { names, name_price, .. }) = self else { return 0.0 };
        name_price
            * names[index]
                .iter()
                .map(|name| name.weight * footprint.depth_in(name.outline).min(1.0))
                .sum::<f32>()
    }

    pub(super) fn inertia(&self, corridor: usize, course: &Course) -> f32 {
        let Self::Edit(tethers) = self else { return 0.0 };
        let (last_course, cost, stretching) = &tethers.last_courses[corridor];
        let (was, is) = (last_course.directions(), course.directions());
        if was == is {
            let changes = last_course
                .legs()
                .zip(course.legs())
                .map(|(was, is)| (was.1 - is.1).abs() * is.0.step_length());
            return if *stretching > 0.0 { stretching * changes.sum::<f64>() as f32 } else { 0.0 };
        }
        let is_turned = [was.first() != is.first(), was.last() != is.last()];
        let ends = tethers.end_inertias[corridor].into_iter().zip(is_turned);
        cost + ends.filter(|end| end.1).map(|end| end.0).sum::<f32>()
    }

    pub(super) fn outside_cost(&self, index: usize, footprint: Octagon) -> f32 {
        let Self::Edit(Tethers { frames, outside_price, .. }) = self else { return 0.0 };
        let frame = frames[index];
        let with = frame.union(footprint.bounds());
        outside_price * (with.width() - frame.width() + with.height() - frame.height()) as f32
    }

    /// How far apart corridors like to be, in station spacings.
    pub(super) fn elbow_room(&self) -> f32 {
        match self {
            Self::Page(_) => 1.3,
            // The names that already stand beside other corridors will not make way.
            Self::Edit(_) => 1.4,
        }
    }
}
