//! Gathers strokes of one look into strands, any of which may turn out to be a line.

use std::collections::BTreeMap;

use super::blob::Blob;
use super::scene::{Given, Mark, SortedInk, Stroke};
use crate::geometry::{Nearby, Strokes};
use crate::svg::Colour;

/// Strokes of one colour whose widths differ by less than this factor are one strand.
const SAME_WIDTH: f64 = 1.45;
/// A stroke no longer than this, in units, may be a tick or a bar between symbols.
const SHORT: f64 = 3.0;
/// A line is dressed in fewer strokes than this.
const MOST_LAYERS: usize = 32;
/// A tick stands at over 45 degrees to its line.
const MOST_PARALLEL: f64 = 0.7;

#[derive(Debug)]
pub(super) struct Strand<'a> {
    pub(super) strokes: Vec<Stroke<'a>>,
    /// Their courses, in the same order.
    pub(super) pieces: Strokes,
    pub(super) colour: Colour,
    pub(super) width: f64,
}

impl Strand<'_> {
    pub(super) fn length(&self) -> f64 {
        self.pieces.courses.iter().map(|course| course.length()).sum()
    }

    pub(super) fn is_given(&self) -> bool {
        self.strokes.iter().any(|stroke| stroke.given == Given::Line)
    }

    /// Whether its courses are the edges of filled shapes, and not centre lines.
    pub(super) fn is_outline(&self) -> bool {
        self.strokes[0].is_outline
    }
}

/// What became of a scene's strokes.
#[derive(Debug, Default)]
pub(super) struct Sorted<'a> {
    pub(super) strands: Vec<Strand<'a>>,
    /// Short strokes that stand on a longer one of their colour.
    pub(super) ticks: Vec<Mark<'a>>,
    /// Short black or white strokes, which join the symbols of an interchange or are one.
    pub(super) bars: Vec<Mark<'a>>,
    /// Casings and cores, which only dress a line.
    pub(super) rest: Vec<Stroke<'a>>,
}

pub(super) fn sort<'a>(scene: &mut SortedInk<'a>) -> Sorted<'a> {
    let (strokes, unit) = (std::mem::take(&mut scene.strokes), scene.unit);
    let paper = scene.ground.unwrap_or(Colour::WHITE);
    let is_casing = |stroke: &Stroke| {
        stroke.colour.0.iter().zip(paper.0).all(|(ink, paper)| ink.abs_diff(paper) < 12)
            || paper.lightness() > 0.5 && stroke.colour.lightness() > 0.97
    };
    let all = Strokes::new(strokes.iter().map(|stroke| stroke.course.clone()).collect());
    let starts = Nearby::points(strokes.iter().map(|stroke| stroke.course.at(0.0)));
    let is_underlay = |own: usize| {
        let stroke = &strokes[own];
        let mut twins = starts
            .visit(Blob::point(stroke.course.at(0.0)).bounds(), 0.1 * stroke.width)
            .take(MOST_LAYERS);
        twins.any(|other| is_dressing_of(stroke, &strokes[other]) && !is_casing(&strokes[other]))
    };

    // A line may be black too, and drawn in short pieces.
    let look = |stroke: &Stroke| (stroke.colour, stroke.width.to_bits());
    let mut lengths: BTreeMap<_, f64> = BTreeMap::new();
    strokes
        .iter()
        .for_each(|stroke| *lengths.entry(look(stroke)).or_default() += stroke.course.length());
    let longest = lengths.values().copied().fold(0.0, f64::max);
    let is_minor = |stroke: &Stroke| lengths[&look(stroke)] < 0.25 * longest || is_casing(stroke);

    // A short spur between two stations stands on its line just as a tick does.
    let plain: Vec<&Mark> = scene.marks.iter().filter(|mark| mark.is_plain).collect();
    let middles = Nearby::points(plain.iter().map(|mark| mark.blob.centre()));
    let is_spur = |Stroke { course, width, .. }: &Stroke| {
        let mark_at = |along: f64| middles.around(course.at(along), *width / 2.0).first().copied();
        mark_at(0.0).zip(mark_at(course.length())).is_some_and(|(first, last)| first != last)
    };

    let mut sorted = Sorted::default();
    let mut candidates = Vec::new();
    for (index, stroke) in strokes.iter().enumerate() {
        let is_short = stroke.course.length() <= SHORT * unit.max(stroke.width);
        if is_short && !is_spur(stroke) && is_tick(index, &strokes, &all) {
            sorted.ticks.push(as_mark(stroke));
        } else if is_short
            && is_neutral(stroke.colour)
            && is_minor(stroke)
            && stroke.given != Given::Line
        {
            sorted.bars.push(as_mark(stroke));
        } else if is_casing(stroke) || is_underlay(index) {
            sorted.rest.push(stroke.clone());
        } else {
            candidates.push(stroke.clone());
        }
    }

    let look = |stroke: &Stroke| (stroke.colour, stroke.is_outline);
    candidates.sort_by(|a, b| look(a).cmp(&look(b)).then(a.width.total_cmp(&b.width)));
    let alike = |a: &Stroke, b: &Stroke| look(a) == look(b) && b.width <= SAME_WIDTH * a.width;
    for alike in candidates.chunk_by(alike) {
        let mut strokes = alike.to_vec();
        let (colour, width) = (strokes[0].colour, strokes[strokes.len() / 2].width);
        strokes.sort_by_key(|stroke| stroke.order);
        let pieces = Strokes::new(strokes.iter().map(|stroke| stroke.course.clone()).collect());
        sorted.strands.push(Strand { strokes, pieces, colour, width });
    }
    sorted.strands.sort_by_key(|strand| strand.strokes[0].order);
    sorted
}

fn saturation(Colour([red, green, blue]): Colour) -> u8 {
    red.max(green).max(blue) - red.min(green).min(blue)
}

pub(super) fn is_neutral(colour: Colour) -> bool {
    saturation(colour) < 24 && !(0.25..0.9).contains(&colour.lightness())
}

/// Whether `stroke` is only the casing or the core of `line`: the same course in a duller colour.
fn is_dressing_of(stroke: &Stroke, line: &Stroke) -> bool {
    let (own, other) = (&stroke.course, &line.course);
    let coincide = |share: f64| {
        own.at(share * own.length()).distance(other.at(share * other.length())) < 0.2 * stroke.width
    };
    let rank = |stroke: &Stroke| (saturation(stroke.colour) / 32, !stroke.is_dashed, stroke.width);
    rank(stroke) < rank(line)
        && stroke.width != line.width
        && [0.3, 0.7, 1.0].into_iter().all(coincide)
}

fn is_tick(own: usize, strokes: &[Stroke], all: &Strokes) -> bool {
    let Stroke { course, colour, width, .. } = &strokes[own];
    let (start, end) = (course.at(0.0), course.at(course.length()));
    let is_straight = start.distance(end) > 0.95 * course.length();
    let hosts = |at| {
        let passes = all.passes(at, 2.0 * width).into_iter();
        passes.filter(move |&(spot, distance)| {
            let host = &strokes[spot.piece];
            spot.piece != own && host.colour == *colour && distance <= 0.75 * host.width.max(*width)
        })
    };
    let heading = course.heading(0.0);
    let stands_on = |at| {
        hosts(at).any(|(spot, _)| {
            let host = &strokes[spot.piece].course;
            host.length() > 1.5 * course.length()
                && host.heading(spot.along).dot(heading).abs() < MOST_PARALLEL
        })
    };
    // A short piece that has another at each end, and none across its middle, is part of the line.
    let carries_on = |at: kurbo::Point| {
        hosts(at).any(|(_, distance)| distance < 0.5 * start.midpoint(end).distance(at).min(*width))
    };
    let middle = start.midpoint(end);
    is_straight
        && [start, middle, end].into_iter().any(stands_on)
        && !(carries_on(start) && carries_on(end))
}

fn as_mark<'a>(stroke: &Stroke<'a>) -> Mark<'a> {
    let Stroke { object, given, order, colour, width, .. } = *stroke;
    let points = stroke.course.points();
    let blob = match *points {
        [start, end] if stroke.object.style().get("stroke-linecap") != Some("round") => {
            let side = (end - start).normalize().turn_90() * width / 2.0;
            Blob::around([start + side, start - side, end + side, end - side], 0.0)
        }
        _ => Blob::around(points.iter().copied(), width / 2.0),
    };
    Mark { object, given, order, blob, fill: None, outline: Some(colour), is_plain: true }
}
