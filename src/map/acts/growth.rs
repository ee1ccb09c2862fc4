//! Adds drawn dots and strokes to the twin as stops and links, or says why one cannot be added.

use kurbo::Point;

use super::routing::TrackSketcher;
use super::strays::{Dot, Stroke};
use super::twin::{Link, SketchedStroke, Twin};
use crate::geometry::{MeasuredPolyline, Nearby, Strokes, bounds, median};
use crate::model::LineId;
use crate::read::{Sketch, folded};
use crate::svg::{Colour, Element, Shape};

/// A stroke stops at a station within this many em, and a new dot is at least so far from any other.
pub(super) const STOPS_WITHIN: f64 = 0.8;
const APART: f64 = 0.9;

const ON_A_STATION: &str = "To make it a new stop, move it along the track, clear of the stations.";
const ON_TWO_TRACKS: &str = "To make it a new stop, put it on just one track.";
const NO_NEW_TRACK: &str = "To make it a line or a branch, draw it through two stations or new dots that its line does not join yet.";
pub(super) const NO_ROOM: &str =
    "The sketch has no clear place for it. Show the sketch, and draw it there.";

/// A place that a stroke passes: a stop of the twin, or a dot that is none yet.
#[derive(Clone, Copy, PartialEq)]
enum Halt {
    Stop(usize),
    Dot(usize),
}

/// The sketch as it grows.
pub(super) struct Growth<'s, 'a> {
    sketch: &'s Sketch<'a>,
    pub(super) twin: Twin,
    pub(super) dots: Vec<Dot<'a>>,
    /// For each dot, its stop once it has one.
    pub(super) stops: Vec<Option<usize>>,
    /// The dots that lie in the open, where a stroke may stop at them.
    in_the_open: Nearby,
    /// The name and colour of each new line. Their ids follow the sketch's.
    new_lines: Vec<(String, Colour)>,
    pub(super) pieces: Vec<Piece<'a>>,
    pub(super) refused: Vec<(Element<'a>, &'static str)>,
}

/// A stroke as it goes into the sketch.
pub(super) struct Piece<'a> {
    pub(super) stroke: Stroke<'a>,
    pub(super) line: LineId,
    pub(super) width: f64,
    pub(super) courses: Vec<Vec<Point>>,
    pub(super) ends: [usize; 2],
    /// Whether it lies on tracks that its line has already, to give them another paint or option.
    pub(super) is_stretch: bool,
}

impl<'s, 'a> Growth<'s, 'a> {
    /// Dots on tracks come first, so that strokes can stop at them.
    pub(super) fn new(
        sketch: &'s Sketch<'a>,
        twin: Twin,
        dots: Vec<Dot<'a>>,
        strokes: Vec<Stroke<'a>>,
    ) -> Self {
        let mut growth = Self {
            sketch,
            twin,
            stops: vec![None; dots.len()],
            dots,
            in_the_open: Nearby::default(),
            new_lines: Vec::new(),
            pieces: Vec::new(),
            refused: Vec::new(),
        };
        let open: Vec<usize> =
            (0..growth.dots.len()).filter(|&dot| !growth.put_on_track(dot)).collect();
        growth.in_the_open =
            Nearby::numbered(open.into_iter().map(|dot| (dot, bounds([growth.dots[dot].at]))));
        strokes.into_iter().for_each(|stroke| growth.follow(stroke));
        growth
    }

    /// False if the dot is on no track and no station.
    fn put_on_track(&mut self, number: usize) -> bool {
        let (Dot { object, at, .. }, twin) = (&self.dots[number], &mut self.twin);
        let is_on_station = twin.on_map().any(|(_, other)| other.distance(*at) < APART * twin.em);
        let refusal = match twin.links_under(*at)[..] {
            _ if is_on_station => Some(ON_A_STATION),
            [] => return false,
            [(link, share)] => {
                self.stops[number] = twin.split(link, share, *at);
                self.stops[number].is_none().then_some(NO_ROOM)
            }
            _ => Some(ON_TWO_TRACKS),
        };
        self.refused.extend(refusal.map(|hint| (*object, hint)));
        true
    }

    /// What each of a stroke's polylines passes, in order, and how far along.
    fn halts(&self, strokes: &Strokes) -> Vec<Vec<(f64, Halt)>> {
        let around = bounds(strokes.courses.iter().flat_map(|course| course.points()).copied());
        let near = self.in_the_open.within(around, STOPS_WITHIN * self.twin.em).into_iter();
        let dots = near.filter(|&dot| self.stops[dot].is_none());
        let dots = dots.map(|dot| (Halt::Dot(dot), self.dots[dot].at));
        let mut halts: Vec<Vec<(f64, Halt)>> = vec![Vec::new(); strokes.courses.len()];
        for (halt, at) in self.twin.on_map().map(|(stop, at)| (Halt::Stop(stop), at)).chain(dots) {
            strokes
                .passes(at, STOPS_WITHIN * self.twin.em)
                .into_iter()
                .for_each(|(spot, _)| halts[spot.piece].push((spot.along, halt)));
        }
        for halts in &mut halts {
            halts.sort_by(|a, b| a.0.total_cmp(&b.0));
            halts.dedup_by_key(|halt| halt.1);
        }
        halts
    }

    /// The line with its name, or if it has none, with its colour. Else a new one.
    fn line_of(&mut self, stroke: &Stroke) -> LineId {
        let old = self.sketch.lines.iter().map(|line| (&line.name, line.colour()));
        let all: Vec<(&String, Colour)> =
            old.chain(self.new_lines.iter().map(|line| (&line.0, line.1))).collect();
        let is_it = |&(name, colour): &(&String, Colour)| {
            if stroke.name.is_empty() {
                colour == stroke.colour
            } else {
                folded(name) == folded(&stroke.name)
            }
        };
        let (found, count) = (all.iter().position(is_it), all.len());
        self.new_lines.extend(found.is_none().then(|| (stroke.name.clone(), stroke.colour)));
        LineId::from(found.unwrap_or(count))
    }

    fn follow(&mut self, mut stroke: Stroke<'a>) {
        let (strokes, line) = (flattened(&stroke.shape, self.twin.em), self.line_of(&stroke));
        if let Some((name, colour)) = usize::from(line)
            .checked_sub(self.sketch.lines.len())
            .map(|new| self.new_lines[new].clone())
        {
            (stroke.name, stroke.colour) = (name, colour);
        }
        let widths = |is_own: bool| {
            self.twin
                .strokes
                .iter()
                .filter(move |other| !is_own || other.line == line)
                .map(|other| other.width)
        };
        let width =
            median(widths(true)).or(median(widths(false))).unwrap_or(0.5 * self.twin.radius);
        let mut hops: Vec<([Halt; 2], Vec<Point>)> = Vec::new();
        for (halts, course) in self.halts(&strokes).into_iter().zip(&strokes.courses) {
            hops.extend(
                halts
                    .windows(2)
                    .map(|pair| ([pair[0].1, pair[1].1], course.part(pair[0].0, pair[1].0))),
            );
            if let [first, _, .., last] = halts[..]
                && first.1 != last.1
                && course.at(0.0).distance(course.at(course.length())) < STOPS_WITHIN * self.twin.em
            {
                hops.push((
                    [last.1, first.1],
                    [course.part(last.0, course.length()), course.part(0.0, first.0)].concat(),
                ));
            }
        }
        let ends = hops.first().zip(hops.last()).map(|(first, last)| [first.0[0], last.0[1]]);
        let stretch = self.stretch(&stroke, line, &hops);
        let is_stretch = stretch.is_some();
        let mut courses: Vec<Vec<Point>> = stretch.unwrap_or_default();
        // New dots are placed outwards from the stations that the sketch has.
        while !hops.is_empty() {
            let anchored = hops
                .iter()
                .position(|(halts, _)| halts.iter().any(|&halt| self.stop(halt).is_some()));
            let (halts, drawn) = hops.remove(anchored.unwrap_or(0));
            courses.extend(self.join(halts, drawn, line, width));
        }
        match ends
            .and_then(|[from, to]| Some([self.stop(from)?, self.stop(to)?]))
            .filter(|_| !courses.is_empty())
        {
            Some(ends) => {
                self.pieces.push(Piece { stroke, line, width, courses, ends, is_stretch })
            }
            None => self.refused.push((stroke.shape.object, NO_NEW_TRACK)),
        }
    }

    /// The courses in the sketch of a stroke that runs only where its line does, and has something of its own to say.
    fn stretch(
        &self,
        stroke: &Stroke,
        line: LineId,
        hops: &[([Halt; 2], Vec<Point>)],
    ) -> Option<Vec<Vec<Point>>> {
        let own = &self.sketch.lines.get(line).filter(|line| line.is_named())?.liveries[0];
        let is_recoloured = ![own.colour, Colour::BLACK].contains(&stroke.colour);
        let is_redashed = own.dashes.is_empty() != stroke.shape.dashes().is_empty();
        let course = |([from, to], _): &([Halt; 2], _)| {
            let from = self.stop(*from)?;
            let link = &self.twin.links[self.twin.link_between(from, self.stop(*to)?)?];
            link.lines.contains(&line).then(|| link.sketched_from(from))
        };
        let courses: Option<Vec<Vec<Point>>> = hops.iter().map(course).collect();
        courses.filter(|_| is_recoloured || is_redashed || !stroke.options.is_empty())
    }

    fn stop(&self, halt: Halt) -> Option<usize> {
        match halt {
            Halt::Stop(stop) => Some(stop),
            Halt::Dot(dot) => self.stops[dot],
        }
    }

    /// Gives a halt a stop, at the end of a track that was `drawn` from another.
    fn placed(
        &mut self,
        halt: Halt,
        from: Option<usize>,
        drawn: &[Point],
        width: f64,
    ) -> Option<usize> {
        if let (Halt::Dot(dot), None) = (halt, self.stop(halt)) {
            let drawn = [drawn, &[self.dots[dot].at]].concat();
            let stop = TrackSketcher::new(&self.twin, &drawn, width).dot_from(from)?;
            self.stops[dot] = Some(self.twin.stops.len());
            self.twin.stops.push(stop);
        }
        self.stop(halt)
    }

    /// Runs a line from one halt to the next, and returns its course in the sketch unless it ran there already.
    fn join(
        &mut self,
        mut halts: [Halt; 2],
        mut drawn: Vec<Point>,
        line: LineId,
        width: f64,
    ) -> Option<Vec<Point>> {
        let is_backwards = self.stop(halts[0]).is_none();
        if is_backwards {
            halts.reverse();
            drawn.reverse();
        }
        let from = self.placed(halts[0], None, &drawn[..1], width)?;
        let to = self.placed(halts[1], Some(from), &drawn, width)?;
        let number = self.twin.link_between(from, to).unwrap_or_else(|| {
            let sketched = TrackSketcher::new(&self.twin, &drawn, width).course([from, to]);
            self.twin.links.push(Link {
                ends: [from, to],
                lines: Vec::new(),
                on_map: drawn,
                sketched,
            });
            self.twin.links.len() - 1
        });
        let link = Some(&mut self.twin.links[number]).filter(|link| !link.lines.contains(&line))?;
        link.lines.push(line);
        let points = link.sketched_from(if is_backwards { to } else { from });
        self.twin.strokes.push(SketchedStroke { line, points: points.clone(), width });
        Some(points)
    }
}

pub(super) fn flattened(shape: &Shape, em: f64) -> Strokes {
    Strokes::new(
        shape
            .polylines(0.05 * em)
            .into_iter()
            .filter_map(|polyline| MeasuredPolyline::new(polyline.points))
            .collect(),
    )
}
