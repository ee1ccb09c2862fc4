//! Dots and strokes that were drawn in `Map` become stations and lines of the sketch.
//!
//! The amended sketch is read back before it is kept. If it is not the network that was drawn, nothing is added.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{BezPath, PathEl, Point};

use super::routing::Router;
use super::strays::{self, Dot, Stroke};
use super::twin::{Link, SketchedStroke, Twin};
use crate::diagnostic::quoted;
use crate::geometry::{MeasuredPolyline, Strokes, median};
use crate::map::carry::Carrier;
use crate::map::rescue::Strays;
use crate::model::{LineId, StationId};
use crate::read::{Drawing, ObjectName, Role, Sketch, SketchedLine, Warnings, folded, join_label};
use crate::svg::{Colour, Document, Edits, Element, Shape, Tag};

/// A stroke stops at a station within this many em, and a new dot is at least so far from any other.
const STOPS_WITHIN: f64 = 0.8;
const APART: f64 = 0.9;
/// More than this in one save is pasted artwork.
const MOST_OBJECTS: usize = 200;

const OFF_THE_NETWORK: &str =
    "To make it a station, put it on a track, or draw a line through it and another station.";
const ON_A_STATION: &str = "To make it a new stop, move it along the track, clear of the stations.";
const ON_TWO_TRACKS: &str = "To make it a new stop, put it on just one track.";
const NO_NEW_TRACK: &str = "To make it a line or a branch, draw it through two stations or new dots that its line does not join yet.";
const NO_ROOM: &str = "The sketch has no clear place for it. Show the sketch, and draw it there.";

/// A place that a stroke passes: a stop of the twin, or a dot that is none yet.
#[derive(Clone, Copy, PartialEq)]
enum Halt {
    Stop(usize),
    Dot(usize),
}

/// The sketch as it grows.
struct Growth<'s, 'a> {
    sketch: &'s Sketch<'a>,
    twin: Twin,
    dots: Vec<Dot<'a>>,
    /// For each dot, its stop once it has one.
    stops: Vec<Option<usize>>,
    /// The name and colour of each new line. Their ids follow the sketch's.
    new_lines: Vec<(String, Colour)>,
    pieces: Vec<Piece<'a>>,
    refused: Vec<(Element<'a>, &'static str)>,
}

/// A stroke as it goes into the sketch.
struct Piece<'a> {
    stroke: Stroke<'a>,
    line: LineId,
    width: f64,
    courses: Vec<Vec<Point>>,
    ends: [usize; 2],
}

impl<'a> Carrier<'_, 'a> {
    /// Returns the id of each new station, and its place on the map unless that is on an old track.
    pub(super) fn add_drawn(
        &mut self,
        strays: &mut Strays<'a>,
        twin: Twin,
    ) -> Vec<(String, Option<Point>)> {
        let (dots, strokes) = strays::sorted(self.drawing, &strays.objects, twin.em, |name| {
            !self.directory.find(name).is_empty()
        });
        if dots.len() + strokes.len() > MOST_OBJECTS {
            return Vec::new();
        }
        let mut growth = Growth {
            sketch: self.sketch,
            twin,
            stops: vec![None; dots.len()],
            dots,
            new_lines: Vec::new(),
            pieces: Vec::new(),
            refused: Vec::new(),
        };
        (0..growth.dots.len()).for_each(|dot| growth.put_on_track(dot));
        let first_free = growth.twin.stops.len();
        strokes.into_iter().for_each(|stroke| growth.follow(stroke));
        let mut dots: Vec<(usize, &Dot)> = growth
            .stops
            .iter()
            .zip(&growth.dots)
            .filter_map(|(stop, dot)| Some(((*stop)?, dot)))
            .collect();
        dots.sort_by_key(|(stop, _)| *stop);
        strays.hints.extend(growth.dots.iter().map(|dot| (dot.object.index(), OFF_THE_NETWORK)));
        strays.hints.extend(growth.refused.iter().map(|(object, hint)| (object.index(), *hint)));
        let objects = dots.iter().flat_map(|(_, dot)| dot.texts.iter().chain([&dot.object]));
        let objects: Vec<Element> = objects
            .chain(growth.pieces.iter().map(|piece| &piece.stroke.shape.object))
            .copied()
            .collect();
        if objects.is_empty() {
            return Vec::new();
        }

        let (names, ids) = (self.names_for(&dots), self.free_ids(dots.len()));
        let tags = self.tags(&growth, &dots, &names, &ids);
        if !self.reads_as(&tags, &growth.twin) {
            strays.hints.extend(objects.iter().map(|object| (object.index(), NO_ROOM)));
            return Vec::new();
        }
        tags.into_iter().for_each(|(role, tags)| self.add(role, tags));
        strays.objects.retain(|stray| !stray.ancestors().any(|outer| objects.contains(&outer)));
        let title = |stop: usize| match stop.checked_sub(self.sketch.stations.len()) {
            Some(new) => quoted(&names[new]),
            None => self.sketch.stations[StationId::from(stop)].title(),
        };
        let mut told: Vec<String> = dots
            .iter()
            .map(|(stop, _)| format!("{} is a new station in the sketch.", title(*stop)))
            .collect();
        for Piece { line, ends: [from, to], .. } in &growth.pieces {
            let subject = match self.sketch.lines.get(*line) {
                Some(line) => format!("The line {} now also runs", quoted(&line.name)),
                None => "A new line runs".to_owned(),
            };
            told.push(format!("{subject} from {} to {}.", title(*from), title(*to)));
        }
        self.decisions.extend(told);
        dots.iter()
            .zip(ids)
            .map(|((stop, dot), id)| (id, (*stop >= first_free).then_some(dot.at)))
            .collect()
    }

    /// Each dot's name, or a placeholder that no station has.
    fn names_for(&self, dots: &[(usize, &Dot)]) -> Vec<String> {
        let numbered = (1..).map(|number| {
            if number == 1 { "New stop".to_owned() } else { format!("New stop {number}") }
        });
        let mut placeholders = numbered.filter(|name| self.directory.find(name).is_empty());
        let name = |(_, dot): &(usize, &Dot)| {
            if dot.name.is_empty() {
                placeholders.next().unwrap_or_default()
            } else {
                dot.name.clone()
            }
        };
        dots.iter().map(name).collect()
    }

    /// Ids such as an editor makes up, which are no names.
    fn free_ids(&self, count: usize) -> Vec<String> {
        let ids = (self.sketch.stations.len() + 1..).map(|number| format!("circle{number}"));
        ids.filter(|id| self.drawing.document.by_id(id).is_none()).take(count).collect()
    }

    /// What is added to each layer. It looks like what is there.
    fn tags(
        &self,
        growth: &Growth,
        dots: &[(usize, &Dot)],
        names: &[String],
        ids: &[String],
    ) -> [(Role, Vec<Tag>); 3] {
        let (sketch, digits) = (self.sketch, self.drawing.document.digits());
        let plainest =
            sketch.stations.iter().min_by(|a, b| a.symbol.radius().total_cmp(&b.symbol.radius()));
        let model: Option<Shape> = plainest.and_then(|station| station.object.shapes().pop());
        let lettered = sketch.stations.iter().filter_map(|station| station.text.as_ref());
        let text_model = lettered.clone().next().filter(|_| {
            2 * lettered.count() > sketch.stations.len()
                && self.drawing.layers(Role::Names).next().is_some()
        });
        let (mut circles, mut texts) = (Vec::new(), Vec::new());
        for ((&(stop, dot), name), id) in dots.iter().zip(names).zip(ids) {
            let stop = growth.twin.stops[stop];
            let edge = model.as_ref().map_or(0.0, Shape::stroke_width).min(0.5 * stop.radius);
            let paint = |colour: Option<Colour>| {
                colour.map_or_else(|| "none".to_owned(), |colour| colour.to_string())
            };
            let circle = (Tag::new("circle")
                .with("id", id)
                .with("cx", digits.number(stop.sketched.x))
                .with("cy", digits.number(stop.sketched.y)))
            .with("r", digits.number(stop.radius - 0.5 * edge))
            .with_property(
                "fill",
                paint(model.as_ref().map_or(Some(Colour::BLACK), |model| model.style.fill())),
            )
            .with_property("stroke", paint(model.as_ref().and_then(|model| model.style.stroke())))
            .with_property("stroke-width", digits.number(edge));
            circles.push(self.named(circle, &join_label(&name.replace('\n', " "), &dot.options)));
            texts.extend(text_model.map(|model| {
                let (style, size) = (model.elements[0].style(), model.rows[0].size());
                let text = Tag::new("text")
                    .with("x", digits.number(stop.sketched.x + 1.5 * stop.radius))
                    .with("y", digits.number(stop.sketched.y + 0.3 * size));
                let kept = ["font-family", "font-weight", "font-style", "fill"]
                    .into_iter()
                    .filter_map(|name| Some((name, style.get(name)?)));
                kept.fold(text, |text, (name, value)| text.with_property(name, value))
                    .with_property("font-size", digits.number(size))
                    .text(name.replace('\n', " "))
            }));
        }
        [
            (Role::Stations, circles),
            (Role::Names, texts),
            (Role::Lines, growth.pieces.iter().map(|piece| self.piece(piece)).collect()),
        ]
    }

    fn piece(&self, Piece { stroke, line, width, courses, .. }: &Piece) -> Tag {
        let digits = self.drawing.document.digits();
        let own_dashes = || {
            stroke
                .shape
                .style
                .dashes()
                .iter()
                .map(|dash| dash / stroke.shape.style.stroke_width())
                .collect()
        };
        let (name, colour, dashes): (&str, Colour, Vec<f64>) = match self.sketch.lines.get(*line) {
            Some(line) => {
                (if is_named(line) { &line.name } else { "" }, line.colour, line.dashes.clone())
            }
            None => (&stroke.name, stroke.colour, own_dashes()),
        };
        let dashes: Vec<String> = dashes.iter().map(|dash| digits.number(dash * width)).collect();
        let tag = Tag::new("path").with(
            "d",
            digits.path(&courses.iter().flat_map(|course| steps(course)).collect::<BezPath>()),
        );
        let tag = (tag
            .with_property("fill", "none")
            .with_property("stroke", colour)
            .with_property("stroke-width", digits.number(*width)))
        .with_property(
            "stroke-dasharray",
            if dashes.is_empty() { "none".to_owned() } else { dashes.join(",") },
        );
        let label = join_label(name, &stroke.options);
        if label.is_empty() { tag } else { self.named(tag, &label) }
    }

    pub(super) fn path(&self, points: &[Point]) -> Tag {
        Tag::new("path")
            .with("d", self.drawing.document.digits().path(&steps(points).collect::<BezPath>()))
    }

    /// Whether the sketch with these additions is the twin's network, and its old stations keep their names.
    fn reads_as(&self, tags: &[(Role, Vec<Tag>); 3], twin: &Twin) -> bool {
        let mut edits = Edits::default();
        tags.iter().for_each(|(role, tags)| self.add_to(&mut edits, *role, tags.clone()));
        let source = self.drawing.document.source().edited(edits);
        let Ok(document) = Document::parse(&source) else { return false };
        let drawing = Drawing::read(&document, self.drawing.fonts, &[], &mut Warnings::default());
        let Ok(read) = Sketch::read(&drawing, &mut Warnings::default()) else { return false };
        let wanted: BTreeMap<[usize; 2], usize> = twin
            .links
            .iter()
            .map(|Link { ends: [a, b], lines, .. }| ([*a.min(b), *a.max(b)], lines.len()))
            .collect();
        let found = read
            .network
            .tracks
            .iter()
            .map(|track| ([track.from.node(), track.to.node()], track.lines.len()));
        read.stations.len() == twin.stops.len()
            && found.eq(wanted)
            && self
                .sketch
                .stations
                .iter()
                .zip(&read.stations)
                .all(|(old, new)| old.name == new.name)
    }

    /// Whether a station of the sketch is on no line, or a line on no station.
    pub(super) fn has_loose_parts(&self) -> bool {
        let network = &self.sketch.network;
        let lines: BTreeSet<&LineId> =
            network.tracks.iter().flat_map(|track| &track.lines).collect();
        lines.len() < self.sketch.lines.len()
            || network.tracks_by_station().iter().any(Vec::is_empty)
    }

    /// Warns of what is in the sketch's layers, but was drawn to fit the map.
    pub(super) fn point_out_misplaced(&self, twin: &Twin, warnings: &mut Warnings) {
        let (sketch, hint) = (
            self.sketch,
            "Objects in Lines and Stations refer to the sketch, even while it is hidden. Move it to the layer Map.",
        );
        for (station, tracks) in sketch.stations.iter().zip(sketch.network.tracks_by_station()) {
            if tracks.is_empty() && !twin.links_under(station.symbol.centre()).is_empty() {
                station.warn(
                    warnings,
                    "drawn-over-map",
                    format!(
                        "{} lies on a track of the map, but on none of the sketch",
                        station.title()
                    ),
                    hint,
                );
            }
        }
        for (id, line) in sketch.lines.iter_enumerated() {
            let is_loose = sketch.network.tracks.iter().all(|track| !track.lines.contains(&id));
            let passes_two = |piece: &Shape| {
                let strokes = flattened(piece, twin.em);
                twin.on_map()
                    .filter(|&(_, at)| !strokes.passes(at, STOPS_WITHIN * twin.em).is_empty())
                    .count()
                    > 1
            };
            if let Some(piece) =
                line.pieces.iter().filter(|_| is_loose).find(|piece| passes_two(piece))
            {
                warnings.add(
                    piece.object,
                    "drawn-over-map",
                    format!(
                        "the line {} joins stations of the map, but none of the sketch",
                        quoted(&line.name)
                    ),
                    hint,
                );
            }
        }
    }
}

fn steps(points: &[Point]) -> impl Iterator<Item = PathEl> + '_ {
    points
        .iter()
        .enumerate()
        .map(|(number, &at)| if number == 0 { PathEl::MoveTo(at) } else { PathEl::LineTo(at) })
}

fn flattened(shape: &Shape, em: f64) -> Strokes {
    Strokes::new(
        shape
            .polylines(0.05 * em)
            .into_iter()
            .filter_map(|polyline| MeasuredPolyline::new(polyline.points))
            .collect(),
    )
}

/// Whether its name is the designer's. If not, its pieces are one line by their style.
fn is_named(line: &SketchedLine) -> bool {
    line.pieces[0]
        .object
        .ancestors()
        .any(|holder| folded(&ObjectName::of(holder).name) == folded(&line.name))
}

impl<'a> Growth<'_, 'a> {
    fn put_on_track(&mut self, number: usize) {
        let (Dot { object, at, .. }, twin) = (&self.dots[number], &mut self.twin);
        let is_on_station = twin.on_map().any(|(_, other)| other.distance(*at) < APART * twin.em);
        let refusal = match twin.links_under(*at)[..] {
            _ if is_on_station => Some(ON_A_STATION),
            [] => None,
            [(link, share)] => {
                self.stops[number] = twin.split(link, share, *at);
                self.stops[number].is_none().then_some(NO_ROOM)
            }
            _ => Some(ON_TWO_TRACKS),
        };
        self.refused.extend(refusal.map(|hint| (*object, hint)));
    }

    /// What each of a stroke's polylines passes, in order, and how far along.
    fn halts(&self, strokes: &Strokes) -> Vec<Vec<(f64, Halt)>> {
        let is_free = |&(number, dot): &(usize, &Dot)| {
            self.stops[number].is_none()
                && self.refused.iter().all(|refused| refused.0 != dot.object)
        };
        let dots = self
            .dots
            .iter()
            .enumerate()
            .filter(is_free)
            .map(|(number, dot)| (Halt::Dot(number), dot.at));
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
        let old = self.sketch.lines.iter().map(|line| (&line.name, line.colour));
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
        let mut courses: Vec<Vec<Point>> = Vec::new();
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
            Some(ends) => self.pieces.push(Piece { stroke, line, width, courses, ends }),
            None => self.refused.push((stroke.shape.object, NO_NEW_TRACK)),
        }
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
            let stop = Router::new(&self.twin, &drawn, width).dot_from(from)?;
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
        if self.stop(halts[0]).is_none() {
            halts.reverse();
            drawn.reverse();
        }
        let from = self.placed(halts[0], None, &drawn[..1], width)?;
        let to = self.placed(halts[1], Some(from), &drawn, width)?;
        let number = self.twin.link_between(from, to).unwrap_or_else(|| {
            let sketched = Router::new(&self.twin, &drawn, width).course([from, to]);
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
        let points = link.sketched.clone();
        self.twin.strokes.push(SketchedStroke { line, points: points.clone(), width });
        Some(points)
    }
}
