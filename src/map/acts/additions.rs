//! Dots and strokes that were drawn in `Map` become stations and lines of the sketch.
//!
//! The amended sketch is read back before it is kept. If it is not the network that was drawn, the objects
//! are tried half by half, until just those that are at fault are left out.

use std::collections::{BTreeMap, HashSet};

use kurbo::{BezPath, Point};

use super::growth::{Growth, NO_ROOM, Piece};
use super::strays::{self, Dot};
use super::twin::{Link, Twin};
use crate::diagnostic::quoted;
use crate::geometry::polyline;
use crate::map::carry::Carrier;
use crate::map::refusal::reread;
use crate::map::rescue::Strays;
use crate::model::StationId;
use crate::read::{Drawing, Livery, Role, Sketch, join_label};
use crate::svg::{Colour, Edits, Element, Shape, Tag};

/// The sketch is read back until that has taken this many bytes, but a large one still gets the least number of readings.
const MOST_BYTES_READ: usize = 100 << 20;
const LEAST_READINGS: usize = 16;

const OFF_THE_NETWORK: &str =
    "To make it a station, put it on a track, or draw a line through it and another station.";

/// Some of what was drawn, as it would go into the sketch.
struct Addition<'s, 'a> {
    growth: Growth<'s, 'a>,
    /// The new stations in their order, each with its dot and its name.
    stations: Vec<(usize, Dot<'a>)>,
    names: Vec<String>,
    tags: [(Role, Vec<Tag>); 3],
}

impl<'a> Addition<'_, 'a> {
    /// The designer's objects that it takes.
    fn objects(&self) -> Vec<Element<'a>> {
        let dots = self.stations.iter().flat_map(|(_, dot)| dot.texts.iter().chain([&dot.object]));
        let strokes = self.growth.pieces.iter().map(|piece| &piece.stroke.shape.object);
        dots.chain(strokes).copied().collect()
    }
}

impl<'c, 'a> Carrier<'c, 'a> {
    /// Returns each new station's place in the sketch and on the map.
    pub(super) fn add_drawn(&mut self, strays: &mut Strays<'a>, twin: &Twin) -> Vec<[Point; 2]> {
        let (dots, strokes) = strays::sorted(self.drawing, &strays.objects, twin.em, |name| {
            !self.directory.find(name).is_empty()
        });
        // Dots are numbered first, so a stroke is judged with the dots that it stops at.
        let trial = |chosen: &[usize]| {
            let own_dots = chosen.iter().filter_map(|&number| dots.get(number));
            let own_strokes =
                chosen.iter().filter_map(|&n| strokes.get(n.checked_sub(dots.len())?));
            let (dots, strokes) = (own_dots.cloned().collect(), own_strokes.cloned().collect());
            self.addition(Growth::new(self.sketch, twin.clone(), dots, strokes))
        };
        let readings = MOST_BYTES_READ / self.drawing.document.source().text().len();
        let (mut taken, mut best) = (Vec::new(), trial(&[]));
        let mut waiting = Vec::from_iter(std::iter::once(0..dots.len() + strokes.len()));
        for _ in 0..readings.max(LEAST_READINGS) {
            let Some(further) = waiting.pop() else { break };
            let chosen: Vec<usize> = taken.iter().copied().chain(further.clone()).collect();
            let tried = trial(&chosen);
            if tried.tags == best.tags || self.reads_as(&tried.tags, &tried.growth.twin) {
                (taken, best) = (chosen, tried);
                continue;
            }
            strays.hints.extend(tried.objects().iter().map(|object| (object.index(), NO_ROOM)));
            let middle = further.start.midpoint(further.end);
            waiting.extend(
                [middle..further.end, further.start..middle]
                    .into_iter()
                    .filter(|_| further.len() > 1),
            );
        }
        let added: HashSet<usize> = best.objects().iter().map(|object| object.index()).collect();
        strays
            .objects
            .retain(|stray| !stray.ancestors().any(|outer| added.contains(&outer.index())));
        let Addition { growth, stations: dots, names, tags } = best;
        for dot in &growth.dots {
            strays.hints.entry(dot.object.index()).or_insert(OFF_THE_NETWORK);
        }
        strays.hints.extend(growth.refused.iter().map(|(object, hint)| (object.index(), *hint)));
        tags.into_iter().for_each(|(role, tags)| self.add(role, tags));
        let title = |stop: usize| match stop.checked_sub(self.sketch.stations.len()) {
            Some(new) => quoted(&names[new]),
            None => self.sketch.stations[StationId::from(stop)].title(),
        };
        let mut told: Vec<String> = dots
            .iter()
            .map(|(stop, _)| format!("{} is a new station in the sketch.", title(*stop)))
            .collect();
        for Piece { line, ends: [from, to], is_stretch, .. } in &growth.pieces {
            let subject = match self.sketch.lines.get(*line) {
                Some(line) if *is_stretch => {
                    format!("The line {} has a stretch of its own", quoted(&line.name))
                }
                Some(line) => format!("The line {} now also runs", quoted(&line.name)),
                None => "A new line runs".to_owned(),
            };
            told.push(format!("{subject} from {} to {}.", title(*from), title(*to)));
        }
        self.decisions.extend(told);
        dots.iter().map(|(stop, dot)| [growth.twin.stops[*stop].sketched, dot.at]).collect()
    }

    fn addition(&self, growth: Growth<'c, 'a>) -> Addition<'c, 'a> {
        let dots = growth.stops.iter().zip(&growth.dots);
        let mut stations: Vec<(usize, Dot)> =
            dots.filter_map(|(stop, dot)| Some(((*stop)?, dot.clone()))).collect();
        stations.sort_by_key(|(stop, _)| *stop);
        let names = self.names_for(&stations);
        let tags = self.tags(&growth, &stations, &names);
        Addition { growth, stations, names, tags }
    }

    /// Each dot's name, or a placeholder that no station has.
    fn names_for(&self, dots: &[(usize, Dot)]) -> Vec<String> {
        let numbered = (1..).map(|number| {
            if number == 1 { "New stop".to_owned() } else { format!("New stop {number}") }
        });
        let mut placeholders = numbered.filter(|name| self.directory.find(name).is_empty());
        let name = |(_, dot): &(usize, Dot)| {
            if dot.name.is_empty() {
                placeholders.next().unwrap_or_default()
            } else {
                dot.name.clone()
            }
        };
        dots.iter().map(name).collect()
    }

    /// What is added to each layer. It looks like what is there.
    fn tags(
        &self,
        growth: &Growth,
        dots: &[(usize, Dot)],
        names: &[String],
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
        for ((stop, dot), name) in dots.iter().zip(names) {
            let stop = growth.twin.stops[*stop];
            let edge = model.as_ref().map_or(0.0, Shape::stroke_width).min(0.5 * stop.radius);
            let paint = |colour: Option<Colour>| {
                colour.map_or_else(|| "none".to_owned(), |colour| colour.to_string())
            };
            let circle = (Tag::new("circle")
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

    fn piece(&self, Piece { stroke, line, width, courses, is_stretch, .. }: &Piece) -> Tag {
        let (name, colour, dashes): (&str, Colour, Vec<f64>) = match self.sketch.lines.get(*line) {
            Some(line) => {
                // A pen draws in black and solid unless it is told otherwise.
                let (own, drawn) = (&line.liveries[0], stroke.shape.dashes());
                let colour = if *is_stretch && stroke.colour != Colour::BLACK {
                    stroke.colour
                } else {
                    own.colour
                };
                let name = if line.is_named() { &*line.name } else { "" };
                (
                    name,
                    colour,
                    if !name.is_empty() && (*is_stretch || !drawn.is_empty()) {
                        drawn
                    } else {
                        own.dashes.clone()
                    },
                )
            }
            None => (&stroke.name, stroke.colour, stroke.shape.dashes()),
        };
        let tag = self.stroke(courses, &Livery { colour, dashes, note: None }, *width);
        self.named(tag, &join_label(name, &stroke.options))
    }

    /// A path for the sketch.
    pub(super) fn stroke(&self, courses: &[Vec<Point>], livery: &Livery, width: f64) -> Tag {
        let digits = self.drawing.document.digits();
        let path: BezPath = courses.iter().flat_map(|course| polyline::path(course)).collect();
        let dashes: Vec<String> =
            livery.dashes.iter().map(|dash| digits.number(dash * width)).collect();
        let dashes = if dashes.is_empty() { "none".to_owned() } else { dashes.join(",") };
        (Tag::new("path").with("d", digits.path(&path)))
            .with_property("fill", "none")
            .with_property("stroke", livery.colour)
            .with_property("stroke-width", digits.number(width))
            .with_property("stroke-dasharray", dashes)
    }

    /// Whether the sketch with these additions is the twin's network, and its old stations keep their names.
    fn reads_as(&self, tags: &[(Role, Vec<Tag>); 3], twin: &Twin) -> bool {
        let mut edits = Edits::default();
        tags.iter().for_each(|(role, tags)| self.add_to(&mut edits, *role, tags.clone()));
        let source = self.drawing.document.source().edited(edits);
        let wanted: BTreeMap<[usize; 2], usize> = twin
            .links
            .iter()
            .map(|Link { ends: [a, b], lines, .. }| ([*a.min(b), *a.max(b)], lines.len()))
            .collect();
        let is_wanted = |_: &Drawing, read: &Sketch| {
            let tracks = read.network.tracks.iter();
            let found =
                tracks.map(|track| ([track.from.node(), track.to.node()], track.lines.len()));
            let mut names = self.sketch.stations.iter().zip(&read.stations);
            Ok(read.stations.len() == twin.stops.len()
                && found.eq(wanted)
                && names.all(|(old, new)| old.name == new.name))
        };
        reread(&source, self.drawing, is_wanted) == Ok(true)
    }
}
