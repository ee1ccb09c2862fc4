//! Puts the plain stations back along a skeleton's corridors, evenly spaced, with every bend
//! between two.

use kurbo::{Line, Point, Vec2};

use super::aims::Aim;
use super::corridors::{Corridor, ReducedGraph};
use super::course::Course;
use super::skeleton::Skeleton;
use crate::geometry::{Direction, bounds, polyline};
use crate::solve::chart::{Draft, SPACING};
use crate::solve::graph::{NodeKind, PlaneGraph};

/// A place on a course: which leg, and how far along it from 0 to 1.
type PlaceOnLeg = (usize, f64);

/// A leg keeps its stations down to this share of its part in the corridor. Below that they would cost type.
const TIGHTEST_LEG: f64 = 0.75;

/// A corridor that has kept its directions since `before` keeps each station on its leg, if that has room.
pub(super) fn lift(
    reduced: &ReducedGraph,
    skeleton: &Skeleton,
    graph: &PlaneGraph,
    aims: &[Aim],
    before: Option<&Draft>,
) -> Draft {
    let mut draft = Draft::straight(
        graph,
        before.map_or_else(|| vec![Point::ORIGIN; graph.at.len()], |d| d.at.clone()),
    );
    for (corridor, course) in reduced.corridors.iter().zip(&skeleton.courses) {
        let mut points: Vec<Point> = course.corners(skeleton.at[corridor.joints[0]]).collect();
        points[course.len()] = skeleton.at[corridor.joints[1]] + course.setback(1);
        points.iter_mut().for_each(|point| *point = (SPACING * point.to_vec2()).to_point());
        let kept = before.and_then(|before| places_as_before(corridor, course, graph, before));
        let inner = kept.unwrap_or_else(|| even_places(corridor, course, aims));
        let places: Vec<PlaceOnLeg> =
            [&[(0, 0.0)], &inner[..], &[(course.len() - 1, 1.0)]].concat();
        for (&node, &(leg, share)) in corridor.chain.nodes.iter().zip(&places) {
            draft.at[node] = points[leg].lerp(points[leg + 1], share);
        }
        for (end, &joint) in corridor.joints.iter().enumerate() {
            let (node, piece) = corridor.chain.end(end);
            let side = graph.pieces[piece].end_at(node);
            draft.at[node] = (SPACING * skeleton.at[joint].to_vec2()).to_point();
            draft.turnouts[piece][side] = before
                .and_then(|before| before.turnouts[piece][side])
                .filter(|_| course.setback(end) != Vec2::ZERO);
        }
        for ((&piece, &from), pair) in
            corridor.chain.edges.iter().zip(&corridor.chain.nodes).zip(places.windows(2))
        {
            draft.bends[piece] = points[pair[0].0 + 1..=pair[1].0].to_vec();
            if graph.pieces[piece].ends[0] != from {
                draft.bends[piece].reverse();
            }
        }
    }
    for joint in &reduced.joints {
        slide_off_corner(&mut draft, graph, aims, joint.node);
    }
    draft
}

fn even_places(corridor: &Corridor, course: &Course, aims: &[Aim]) -> Vec<PlaceOnLeg> {
    let worth =
        |(direction, steps): (Direction, f64)| steps * f64::from(corridor.worth[direction.axis()]);
    let spans: Vec<f64> = course.legs().map(worth).collect();
    let each = spans.iter().sum::<f64>()
        / corridor.chain.edges.iter().map(|&piece| aims[piece].length).sum::<f64>();
    let (mut leg, mut along) = (0, 0.0);
    let pieces = &corridor.chain.edges;
    let place_of = |&piece: &usize| {
        let step = each * aims[piece].length;
        along += step;
        while along > spans[leg] && leg + 1 < spans.len() {
            along -= spans[leg];
            leg += 1;
        }
        let margin = (0.25 * step / spans[leg]).min(0.3);
        (leg, (along / spans[leg]).clamp(margin, 1.0 - margin))
    };
    pieces[..pieces.len() - 1].iter().map(place_of).collect()
}

fn places_as_before(
    corridor: &Corridor,
    course: &Course,
    graph: &PlaneGraph,
    before: &Draft,
) -> Option<Vec<PlaceOnLeg>> {
    let old = before.course_in_spacings(graph, &corridor.chain);
    let was = Course::through(&old).filter(|old| old.directions() == course.directions())?;
    let corners: Vec<Point> = was.corners(old[0]).collect();
    let mut leg = 0;
    let place_of = |&node: &usize| {
        let at = (before.at[node].to_vec2() / SPACING).to_point();
        let line = |leg: usize| Line::new(corners[leg], corners[leg + 1]);
        leg = (leg..course.len()).find(|&leg| polyline::distance_to(line(leg), at) < 0.01)?;
        keeps_its_stops(&was, course, leg)
            .then(|| (leg, polyline::nearest_share(line(leg), at).clamp(0.005, 0.995)))
    };
    corridor.chain.nodes[1..corridor.chain.edges.len()].iter().map(place_of).collect()
}

/// Stops gain nothing by changing legs when the whole corridor has shrunk.
fn keeps_its_stops(was: &Course, is: &Course, leg: usize) -> bool {
    is.leg(leg).1 >= TIGHTEST_LEG * (is.length() / was.length()).min(1.0) * was.leg(leg).1
}

/// Moves a plain station that sits on a corner a little way along one of its tracks.
fn slide_off_corner(draft: &mut Draft, graph: &PlaneGraph, aims: &[Aim], node: usize) {
    let (NodeKind::Station(_), &[a, b]) = (graph.kinds[node], &graph.around[node][..]) else {
        return;
    };
    let corner = draft.at[node];
    let leaving = |piece: usize| draft.course_from(graph, piece, node)[1] - corner;
    let is_link = |piece: usize| graph.pieces[piece].track.is_none();
    if Direction::nearest(leaving(a)) == Direction::nearest(leaving(b)).opposite()
        || is_link(a)
        || is_link(b)
    {
        return;
    }
    let merit = |piece: usize| (aims[piece].is_straight, leaving(piece).hypot());
    let (onto, other) = if merit(a) > merit(b) { (a, b) } else { (b, a) };
    let way = leaving(onto);
    draft.at[node] += way * (0.35 * SPACING / way.hypot()).min(0.35);
    let place = if graph.pieces[other].ends[0] == node { 0 } else { draft.bends[other].len() };
    draft.bends[other].insert(place, corner);
}

/// Gives each station on no line a free place that matches where it lies in `rough`.
pub(super) fn place_loose_stations(draft: &mut Draft, graph: &PlaneGraph, rough: &[Point]) {
    let (joined, loose_stations): (Vec<usize>, Vec<usize>) =
        (0..graph.at.len()).partition(|&n| !graph.around[n].is_empty());
    let from = bounds(joined.iter().map(|&node| rough[node])).inflate(1.0, 1.0);
    let to = bounds(joined.iter().map(|&node| draft.at[node])).inflate(SPACING, SPACING);
    for &node in &loose_stations {
        let offset = rough[node] - from.center();
        draft.at[node] = to.center()
            + Vec2::new(
                offset.x * to.width() / from.width(),
                offset.y * to.height() / from.height(),
            );
    }
    draft.clear_loose_stations(graph);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stops_leave_a_leg_that_has_given_its_length_to_another() {
        let course = |first, second| {
            Course::new([(Direction::EAST, first), (Direction::EAST.turned(2), second)]).unwrap()
        };
        let was = course(4.0, 4.0);
        assert!(!keeps_its_stops(&was, &course(6.0, 2.0), 1));
        for is in [course(4.5, 3.5), course(2.0, 2.0), course(12.0, 4.0)] {
            assert!(keeps_its_stops(&was, &is, 1), "{is:?}");
        }
    }
}
