//! Tracks that are drawn as filled shapes: rectangles at any angle, and bands that bend.

use kurbo::{Line, Point, Vec2};

use super::painting::look_alike;
use super::scene::{Given, MARK_BREADTH, Mark, SortedInk, Stroke, TOLERANCE};
use super::strands::is_as_wide;
use crate::geometry::polyline::{self, distance_to, segments, simplified};
use crate::geometry::{Blob, MeasuredPolyline, Nearby, area_within, bounds, unit};
use crate::svg::Colour;

/// A track is at most this wide, in units.
const WIDEST: f64 = 2.0;
/// A straight piece is at least this many times as long as it is wide, and at least one unit long.
const STUBBIEST: f64 = 1.8;
/// A piece that is this many times as long as it is wide is no tick and no capsule.
const LONG: f64 = 5.0;
/// Mitred or rounded ends take no more than the rest of a straight piece's box.
const FULLNESS: f64 = 0.82;
/// An outline with more corners than this is followed along its edge instead.
const MOST_CORNERS: usize = 400;
/// Only a pile of identical shapes has more ends or marks in one place.
const MOST_NEIGHBOURS: usize = 64;

/// A filled shape as the stroke that would look the same.
#[derive(Clone, Debug)]
pub(super) struct Ribbon {
    pub(super) course: MeasuredPolyline,
    pub(super) width: f64,
}

impl Ribbon {
    /// `None` unless `ring` is a band of even width. `edge` is the width of its outline.
    pub(super) fn of(ring: &[Point], edge: f64, em: f64) -> Option<Self> {
        let closed = [ring, &ring[..1]].concat();
        let (area, half) = (area_within(ring), polyline::length(&closed) / 2.0);
        if ring.len() > MOST_CORNERS || half < em {
            return None;
        }
        let (points, width) = straight(ring, area, em).or_else(|| {
            // The shorter side of the rectangle that has this area and this perimeter.
            let width = (half - (half * half - 4.0 * area).max(0.0).sqrt()) / 2.0;
            Some((bent(&simplified(&closed, TOLERANCE * em / 4.0), width)?, width))
        })?;
        let course = MeasuredPolyline::new(points)?;
        (edge < width && width <= WIDEST * em).then_some(Self { course, width: width + edge })
    }
}

/// The long axis of the narrowest box round a ring, and its width, if the ring all but fills it.
fn straight(ring: &[Point], area: f64, em: f64) -> Option<(Vec<Point>, f64)> {
    let hull = Blob::around(ring.iter().copied(), 0.0);
    let span = |way: Vec2| {
        let all = hull.corners().iter().map(|corner| corner.to_vec2().dot(way));
        all.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)))
    };
    let size = |way: Vec2| span(way).1 - span(way).0;
    let ways = segments(hull.corners()).map(|edge| unit(edge.p1 - edge.p0));
    let along = ways.min_by(|a, b| size(a.turn_90()).total_cmp(&size(b.turn_90())))?;
    let (length, width) = (size(along), size(along.turn_90()));
    let beside = along.turn_90() * (span(along.turn_90()).0 + width / 2.0);
    let ends = [span(along).0, span(along).1].map(|at| (along * at + beside).to_point());
    let is_bar = length >= (STUBBIEST * width).max(em) && area >= FULLNESS * length * width;
    is_bar.then(|| (ends.to_vec(), width))
}

/// The centre line of a closed band with two square ends: one of its sides, moved inwards.
fn bent(ring: &[Point], width: f64) -> Option<Vec<Point>> {
    let mut edges: Vec<Line> = segments(ring).collect();
    let heading = |edge: Line| unit(edge.p1 - edge.p0);
    // The ring may start in the middle of an edge.
    if edges.len() > 4 && heading(edges[0]).dot(heading(edges[edges.len() - 1])) > 0.999 {
        edges[0].p0 = edges.pop()?.p0;
    }
    let count = edges.len();
    let is_end = |&edge: &usize| {
        let (before, after) = (edges[(edge + count - 1) % count], edges[(edge + 1) % count]);
        (0.7..1.6).contains(&(edges[edge].length() / width))
            && heading(before).dot(heading(after)) < -0.8
    };
    let [first, last] = <[usize; 2]>::try_from(Vec::from_iter((0..count).filter(is_end))).ok()?;
    let (side, inwards) = (&edges[first + 1..last], polyline::area(ring).signum() * width / 2.0);
    let corners = side.windows(2).map(|pair| {
        let (a, b) = (heading(pair[0]), heading(pair[1]));
        pair[0].p1 + (a + b).turn_90() * inwards / (1.0 + a.dot(b)).max(0.5)
    });
    let corners: Vec<Point> = corners.collect();
    let is_midway = |&at: &Point| {
        let other_side = edges[last + 1..].iter().chain(&edges[..first]);
        let gap = other_side.map(|&edge| distance_to(edge, at)).fold(f64::INFINITY, f64::min);
        (0.3..0.8).contains(&(gap / width))
    };
    (!corners.is_empty() && corners.iter().all(is_midway))
        .then(|| [&[edges[first].midpoint()], &corners[..], &[edges[last].midpoint()]].concat())
}

/// The two ends of a course, each with the way out of it.
pub(super) fn ends(course: &MeasuredPolyline) -> [(Point, Vec2); 2] {
    let length = course.length();
    [(course.at(0.0), -course.heading(0.0)), (course.at(length), course.heading(length))]
}

/// The end of a stroke, or of a mark that may be one.
struct TrackEnd {
    at: Point,
    outwards: Vec2,
    colour: Option<Colour>,
    width: f64,
    /// The mark that it is an end of.
    mark: Option<usize>,
}

/// Makes strokes of the marks that are pieces of track.
pub(super) fn promote(scene: &mut SortedInk) {
    let ends = TrackEnds::new(scene);
    let mut is_track = vec![false; scene.marks.len()];
    for [start, end] in &ends.pairs {
        if let Some(mark) = start.mark {
            is_track[mark] = ends.is_track(&scene.marks[mark], start, end);
        }
    }
    let mut is_track = is_track.into_iter();
    let tracks = scene.marks.extract_if(.., |_| is_track.next() == Some(true));
    scene.strokes.extend(tracks.filter_map(as_stroke));
}

/// The ends of every stroke, and of every ribbon that is no name's plate.
struct TrackEnds<'s, 'a> {
    scene: &'s SortedInk<'a>,
    pairs: Vec<[TrackEnd; 2]>,
    end_index: Nearby,
    mark_index: Nearby,
}

impl<'s, 'a> TrackEnds<'s, 'a> {
    fn new(scene: &'s SortedInk<'a>) -> Self {
        let ends_of = |course: &MeasuredPolyline, colour, width, mark| {
            ends(course).map(|(at, outwards)| TrackEnd { at, outwards, colour, width, mark })
        };
        let texts = Nearby::new(scene.texts.iter().map(|text| bounds(text.glyph_centres())));
        let of_marks = scene.marks.iter().enumerate().filter_map(|(number, mark)| {
            let Ribbon { course, width } = mark.ribbon.as_ref()?;
            let is_a_plate = texts.visit(mark.blob.bounds(), 0.0).any(|text| {
                let text = &scene.texts[text];
                text.size <= *width && text.glyph_centres().all(|at| mark.blob.contains(at))
            });
            (!is_a_plate).then(|| ends_of(course, mark.fill, *width, Some(number)))
        });
        let of_stroke = |s: &Stroke| ends_of(&s.course, Some(s.colour), s.width, None);
        let pairs: Vec<_> = of_marks.chain(scene.strokes.iter().map(of_stroke)).collect();
        let end_index = Nearby::points(pairs.iter().flatten().map(|end| end.at));
        let mark_index = Nearby::new(scene.marks.iter().map(|mark| mark.blob.bounds()));
        Self { scene, pairs, end_index, mark_index }
    }

    /// A piece of track goes on from another of its look, or leads from one symbol to another.
    /// Ticks, capsules and letters do neither.
    fn is_track(&self, mark: &Mark, start: &TrackEnd, end: &TrackEnd) -> bool {
        let least = (MARK_BREADTH * self.scene.unit).min(LONG * start.width);
        let is_long = start.at.distance(end.at) > least;
        let is_white = mark.fill.is_none_or(|fill| look_alike(fill, Colour::WHITE));
        let symbols = [start, end].map(|end| self.symbol_at(end));
        let is_joined = match [self.goes_on(start, symbols[0]), self.goes_on(end, symbols[1])] {
            [true, true] => true,
            [true, false] => is_long || symbols[1].is_some(),
            [false, true] => is_long || symbols[0].is_some(),
            [false, false] => is_long && matches!(symbols, [Some(a), Some(b)] if a != b),
        };
        mark.given == Given::Line || is_joined && !is_white
    }

    fn symbol_at(&self, end: &TrackEnd) -> Option<usize> {
        let near = self.mark_index.visit(Blob::point(end.at).bounds(), end.width);
        near.take(MOST_NEIGHBOURS).find(|&mark| {
            let Mark { blob, is_plain, fill, ribbon, .. } = &self.scene.marks[mark];
            let is_another_piece = ribbon.is_some() && *fill == end.colour;
            *is_plain && !is_another_piece && blob.is_within(&Blob::point(end.at), end.width)
        })
    }

    /// Whether another piece starts where this one ends, or across the symbol that is there.
    fn goes_on(&self, end: &TrackEnd, symbol: Option<usize>) -> bool {
        let across = symbol.map_or(0.0, |mark| self.scene.marks[mark].blob.breadth() + end.width);
        let near = self.end_index.visit(Blob::point(end.at).bounds(), end.width + across);
        near.take(MOST_NEIGHBOURS).map(|other| &self.pairs[other / 2][other % 2]).any(|other| {
            other.mark != end.mark
                && other.colour == end.colour
                && is_as_wide(other.width, end.width)
                && other.outwards.dot(end.outwards) < 0.1
        })
    }
}

fn as_stroke(Mark { object, given, order, fill, ribbon, .. }: Mark<'_>) -> Option<Stroke<'_>> {
    let (Ribbon { course, width }, colour) = ribbon.zip(fill)?;
    let (is_dashed, is_outline, overhang) = (false, false, 0.0);
    Some(Stroke { object, given, order, course, colour, width, is_dashed, is_outline, overhang })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn course(ring: &[(f64, f64)]) -> Option<Vec<(f64, f64)>> {
        let ribbon = Ribbon::of(&Vec::from_iter(ring.iter().map(|&at| at.into())), 0.0, 10.0)?;
        Some(ribbon.course.points().iter().map(|at| (at.x.round(), at.y.round())).collect())
    }

    #[test]
    fn an_elbow_has_a_centre_line_whichever_way_it_was_drawn_and_a_wedge_has_none() {
        let mut elbow = [(0., 0.), (40., 0.), (40., 30.), (34., 30.), (34., 6.), (0., 6.)];
        assert_eq!(course(&elbow).unwrap(), [(37., 30.), (37., 3.), (0., 3.)]);
        elbow.reverse();
        assert_eq!(course(&elbow).unwrap(), [(37., 30.), (37., 3.), (0., 3.)]);
        assert_eq!(course(&[(0., 0.), (40., 0.), (0., 8.)]), None);
    }
}
