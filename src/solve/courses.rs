//! How the designer's courses hold each station, and whether they are too much for an edit.

use kurbo::Vec2;

use super::graph::PlaneGraph;
use crate::geometry::unit;
use crate::model::{Brief, ByStation, Em, LayoutStyle, StationId};

/// The most junctions that an edit takes to a course.
const MOST_MOVED: usize = 5;
/// A line may be this far off its course. With more junctions, all that crosses it binds it, and it has the second.
const LEEWAY: [Em; 2] = [Em(0.5), Em(3.0)];

/// A station on a course.
#[derive(Clone, Copy, Debug)]
pub(super) struct OnCourse {
    /// The way that it may slide, if the course runs through it. On a curve, a junction stays.
    pub(super) slide: Option<Vec2>,
    pub(super) is_curved: bool,
    is_junction: bool,
}

pub(super) struct Courses {
    pub(super) stations: ByStation<Option<OnCourse>>,
    /// Whether they are rails, which a new shape is drawn round if it can be.
    pub(super) are_rails: bool,
    /// A route and a kept sketch leave no freedom for that.
    may_be_rails: bool,
}

impl Courses {
    pub(super) fn new(brief: &Brief, graph: &PlaneGraph) -> Self {
        let on_course = |station: StationId| {
            let (node, around) = (station.node(), &graph.around[station.node()]);
            let leaving = around.iter().filter_map(|&piece| {
                let course = brief.courses[graph.pieces[piece].track?].as_ref()?;
                match (graph.pieces[piece].end_at(node), &course.straight[..]) {
                    (0, [from, to, ..]) | (1, [.., to, from]) => Some((course, unit(*to - *from))),
                    _ => None,
                }
            });
            let is_junction = around.len() > 2;
            let stays = is_junction && brief.rules.style == LayoutStyle::Curvilinear;
            leaving.clone().next().map(|_| OnCourse {
                slide: leaving.clone().nth(1).map(|(_, way)| way).filter(|_| !stays),
                is_curved: leaving.clone().any(|(course, _)| !course.curved.is_empty()),
                is_junction,
            })
        };
        let courses = Self {
            stations: brief.stations.keys().map(on_course).collect(),
            are_rails: false,
            may_be_rails: brief.route.is_empty() && !brief.keeps_sketch(),
        };
        Self { are_rails: courses.are_too_many_to_move(brief.stations.keys()), ..courses }
    }

    pub(super) fn slide(&self, station: StationId) -> Option<Vec2> {
        self.stations[station]?.slide
    }

    /// Whether so many of these stations are junctions on a course that only a new shape could put them there.
    pub(super) fn are_too_many_to_move(&self, stations: impl Iterator<Item = StationId>) -> bool {
        let junctions = stations.filter_map(|station| self.stations[station]);
        self.may_be_rails && junctions.filter(|own| own.is_junction).count() > MOST_MOVED
    }

    /// How far a station that may slide can be from its course, and still count as on it.
    pub(super) fn leeway(&self) -> Em {
        LEEWAY[usize::from(self.are_rails)]
    }
}
