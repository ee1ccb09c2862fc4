//! Dots and strokes that were drawn in `Map` become stations and lines of the sketch.
//!
//! The amended sketch is read back before it is kept. If it is not the network that was drawn, nothing is added.

use std::collections::BTreeMap;

use kurbo::{BezPath, Point};

use super::growth::{Growth, NO_ROOM, Piece};
use super::strays::{self, Dot};
use super::twin::{Link, Twin};
use crate::diagnostic::quoted;
use crate::geometry::polyline;
use crate::map::carry::Carrier;
use crate::map::rescue::Strays;
use crate::model::StationId;
use crate::read::{Drawing, Role, Sketch, Warnings, join_label};
use crate::svg::{Colour, Document, Edits, Element, Shape, Tag};

/// More than this in one save is pasted artwork.
const MOST_OBJECTS: usize = 200;

const OFF_THE_NETWORK: &str =
    "To make it a station, put it on a track, or draw a line through it and another station.";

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
        let growth = Growth::new(self.sketch, twin, dots, strokes);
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
        dots.iter()
            .zip(ids)
            .map(|((stop, dot), id)| (id, (*stop >= growth.first_free).then_some(dot.at)))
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

    fn piece(&self, Piece { stroke, line, width, courses, is_stretch, .. }: &Piece) -> Tag {
        let digits = self.drawing.document.digits();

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
        let dashes: Vec<String> = dashes.iter().map(|dash| digits.number(dash * width)).collect();
        let tag = Tag::new("path").with(
            "d",
            digits.path(
                &courses.iter().flat_map(|course| polyline::path(course)).collect::<BezPath>(),
            ),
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
}
