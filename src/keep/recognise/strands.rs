//! Gathers strokes of one look into strands, any of which may turn out to be a line.

use std::collections::BTreeMap;

use super::painting::look_alike;
use super::scene::{Given, Mark, SortedInk, Stroke};
use crate::geometry::{Blob, Nearby, Strokes};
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
    let strokes = std::mem::take(&mut scene.strokes);
    let context = StrokeContext::new(&strokes, scene);
    let mut sorted = Sorted::default();
    let mut candidates = Vec::new();
    for (index, stroke) in strokes.iter().enumerate() {
        let is_short = stroke.course.length() <= SHORT * scene.unit.max(stroke.width);
        if is_short && !context.is_spur(stroke) && is_tick(index, &strokes, &context.all) {
            sorted.ticks.push(as_mark(stroke));
        } else if is_short && context.is_bar(stroke) {
            sorted.bars.push(as_mark(stroke));
        } else if context.is_casing(stroke) || context.is_underlay(stroke) {
            sorted.rest.push(stroke.clone());
        } else {
            candidates.push(stroke.clone());
        }
    }
    Sorted { strands: gathered(candidates), ..sorted }
}

/// What a stroke is judged against.
struct StrokeContext<'s, 'a> {
    strokes: &'s [Stroke<'a>],
    all: Strokes,
    starts: Nearby,
    /// The middles of the plain marks.
    middles: Nearby,
    paper: Colour,
    /// How much there is of each colour and width, and of the commonest.
    lengths: BTreeMap<(Colour, u64), f64>,
    longest: f64,
}

impl<'s, 'a> StrokeContext<'s, 'a> {
    fn new(strokes: &'s [Stroke<'a>], scene: &SortedInk) -> Self {
        let mut lengths: BTreeMap<_, f64> = BTreeMap::new();
        for stroke in strokes {
            *lengths.entry(look(stroke)).or_default() += stroke.course.length();
        }
        let plain = scene.marks.iter().filter(|mark| mark.is_plain);
        Self {
            strokes,
            all: Strokes::new(strokes.iter().map(|stroke| stroke.course.clone()).collect()),
            starts: Nearby::points(strokes.iter().map(|stroke| stroke.course.at(0.0))),
            middles: Nearby::points(plain.map(|mark| mark.blob.centre())),
            paper: scene.ground.unwrap_or(Colour::WHITE),
            longest: lengths.values().copied().fold(0.0, f64::max),
            lengths,
        }
    }

    fn is_casing(&self, stroke: &Stroke) -> bool {
        look_alike(stroke.colour, self.paper)
            || self.paper.lightness() > 0.5 && stroke.colour.lightness() > 0.97
    }

    fn is_underlay(&self, stroke: &Stroke) -> bool {
        let start = Blob::point(stroke.course.at(0.0)).bounds();
        let twins = self.starts.visit(start, 0.1 * stroke.width).take(MOST_LAYERS);
        twins
            .map(|twin| &self.strokes[twin])
            .any(|twin| is_dressing_of(stroke, twin) && !self.is_casing(twin))
    }

    /// A line may be black too, and drawn in short pieces, but then there is much of it.
    fn is_bar(&self, stroke: &Stroke) -> bool {
        let is_minor = self.lengths[&look(stroke)] < 0.25 * self.longest || self.is_casing(stroke);
        is_neutral(stroke.colour) && is_minor && stroke.given != Given::Line
    }

    /// A short spur between two stations stands on its line just as a tick does.
    fn is_spur(&self, stroke: &Stroke) -> bool {
        let mark_at = |(end, _)| self.middles.around(end, stroke.width / 2.0).first().copied();
        matches!(stroke.ends().map(mark_at), [Some(first), Some(last)] if first != last)
    }
}

/// Its colour and its width, to within what rounding does to the width of a filled shape.
fn look(stroke: &Stroke) -> (Colour, u64) {
    const FINE_BITS: u32 = 46;
    (stroke.colour, (stroke.width.to_bits() + (1 << (FINE_BITS - 1))) >> FINE_BITS)
}

pub(super) fn is_as_wide(a: f64, b: f64) -> bool {
    a.max(b) <= SAME_WIDTH * a.min(b)
}

fn gathered(mut candidates: Vec<Stroke<'_>>) -> Vec<Strand<'_>> {
    candidates.sort_by(|a, b| a.colour.cmp(&b.colour).then(a.width.total_cmp(&b.width)));
    let mut strands = Vec::new();
    for alike in candidates.chunk_by(|a, b| a.colour == b.colour && is_as_wide(a.width, b.width)) {
        let mut strokes = alike.to_vec();
        let (colour, width) = (strokes[0].colour, strokes[strokes.len() / 2].width);
        strokes.sort_by_key(|stroke| stroke.order);
        let pieces = Strokes::new(strokes.iter().map(|stroke| stroke.course.clone()).collect());
        strands.push(Strand { strokes, pieces, colour, width });
    }
    strands.sort_by_key(|strand| strand.strokes[0].order);
    strands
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
    Mark {
        object,
        given,
        order,
        blob,
        fill: None,
        outline: Some(colour),
        is_plain: true,
        is_faded: false,
        ribbon: None,
    }
}
