//! The network as the designer sketched it.

mod dormant;
mod lines;
mod services;
mod stations;
mod stopping;
mod symbols;
mod texts;

use std::collections::BTreeSet;

use kurbo::{ParamCurve, PathSeg, Point};

use crate::diagnostic::Diagnostic;
use crate::model::{ByLine, ByStation, ByTrack, LineId, Network, StationId, TrackId};
use crate::read::document::{Directory, Drawing, Kind, ObjectName, Role, Warnings};
use crate::report::{Report, ReportedLine, ReportedStation, ReportedTrack};
use crate::svg::Element;
use dormant::Dormant;
pub(crate) use lines::SketchedLine;
pub(crate) use services::{Livery, Service};
pub(crate) use stations::SketchedStation;
pub(crate) use symbols::{is_focus, is_region, units};
pub(crate) use texts::NameText;

/// The objects behind a network.
#[derive(Clone, Debug)]
pub(crate) struct Sketch<'a> {
    pub(crate) network: Network,
    pub(crate) stations: ByStation<SketchedStation<'a>>,
    pub(crate) lines: ByLine<SketchedLine<'a>>,
    /// One for each line of each track.
    pub(crate) services: ByTrack<Vec<Service>>,
    /// By the ids that they were read with.
    pub(crate) station_names: Directory<StationId>,
    pub(crate) line_names: Directory<LineId>,
    pub(crate) dormant: Dormant,
}

impl<'a> Sketch<'a> {
    pub(crate) fn read(drawing: &Drawing<'a>, warnings: &mut Warnings) -> Result<Self, Diagnostic> {
        let mut stations = stations::read(drawing, warnings)?;
        let mut lines = lines::read(drawing, warnings);
        let dormant = Dormant::take(drawing, &lines, &mut stations);
        let (network, services) = lines::network(drawing, &mut lines, &stations, warnings);
        for (station, tracks) in stations.iter().zip(network.tracks_by_station()) {
            if tracks.is_empty() {
                let hint = "Move its dot onto a line, or draw a line through it.";
                station.warn(
                    warnings,
                    "loose-station",
                    format!("{} is on no line", station.title()),
                    hint,
                );
            }
            if station.name.is_empty() {
                let hint = "Name its object, or put a text beside it in Names.";
                station.warn(
                    warnings,
                    "unnamed-station",
                    format!("{} has no name", station.title()),
                    hint,
                );
            }
        }
        let station_names =
            Directory::new(Kind::Station, stations.iter().map(SketchedStation::bearer).collect());
        let line_names =
            Directory::new(Kind::Line, lines.iter().map(SketchedLine::bearer).collect());
        let mut sketch =
            Self { network, stations, lines, services, station_names, line_names, dormant };
        sketch.inherit(drawing, warnings);
        Ok(sketch)
    }

    /// The texts among the artwork that name stations, where no layer of the sketch has any names.
    pub(crate) fn borrowed_texts(drawing: &Drawing<'a>) -> Vec<Element<'a>> {
        let is_name = |object: Element| {
            let label = ObjectName::of(object);
            !object.is_group() && !label.is_id && !label.name.is_empty()
        };
        if !drawing.has_sketch()
            || drawing.layers(Role::Stations).flat_map(Element::objects).any(is_name)
        {
            return Vec::new();
        }
        let stations = stations::read(drawing, &mut Warnings::default()).unwrap_or_default();
        let texts = stations.into_iter().filter_map(|station| station.text);
        texts.flat_map(|text| text.elements).filter(|&text| !drawing.is_in_a_layer(text)).collect()
    }

    /// Whether a name means no station but one that is switched off.
    pub(crate) fn is_dormant(&self, name: &str) -> bool {
        self.station_names.find(name).is_empty() && self.dormant.has_station(name)
    }

    /// `None` if the line does not run on the track.
    pub(crate) fn service(&self, line: LineId, track: TrackId) -> Option<Service> {
        let place = self.network.tracks[track].lines.binary_search(&line).ok()?;
        Some(self.services[track][place])
    }

    /// The tracks on which a line has one of its liveries.
    pub(crate) fn stretch(&self, line: LineId, livery: usize) -> impl Iterator<Item = TrackId> {
        let has_it = move |&track: &TrackId| {
            self.service(line, track).is_some_and(|own| own.livery == livery)
        };
        self.network.tracks.keys().filter(has_it)
    }

    /// The lines that stop at each station, ascending.
    pub(crate) fn lines_by_station(&self) -> ByStation<Vec<LineId>> {
        let lines = |(tracks, station): (Vec<TrackId>, &SketchedStation)| {
            let all = tracks.iter().flat_map(|track| &self.network.tracks[*track].lines);
            let stopping = all.filter(|line| !station.passed_by.contains(line));
            stopping.copied().collect::<BTreeSet<_>>().into_iter().collect()
        };
        self.network.tracks_by_station().into_iter().zip(&self.stations).map(lines).collect()
    }

    /// For each station, whether it is a mere stop, where no line joins or leaves the others.
    pub(crate) fn plain_stops(&self) -> ByStation<bool> {
        let is_plain = |(tracks, station): (Vec<TrackId>, &SketchedStation)| {
            let stopping = |&track: &TrackId| -> Vec<LineId> {
                let lines = self.network.tracks[track].lines.iter().copied();
                lines.filter(|line| !station.passed_by.contains(line)).collect()
            };
            let served: Vec<Vec<LineId>> =
                tracks.iter().map(stopping).filter(|lines| !lines.is_empty()).collect();
            match &served[..] {
                [_] => true,
                [a, b] => a == b,
                _ => false,
            }
        };
        self.network.tracks_by_station().into_iter().zip(&self.stations).map(is_plain).collect()
    }

    /// Whether it is schematic and lettered with text already.
    pub(crate) fn looks_finished(&self) -> bool {
        /// Degrees by which a step may miss a multiple of 45.
        const EXACT: f64 = 1.0;
        let pieces = self.lines.iter().flat_map(|line| &line.pieces);
        let steps = pieces.flat_map(|piece| piece.path.segments());
        let (mut schematic, mut all) = (0.0, 0.0);
        for step in steps {
            let chord = step.end() - step.start();
            let off = ((chord.angle().to_degrees() + 22.5).rem_euclid(45.0) - 22.5).abs();
            let is_straight = matches!(step, PathSeg::Line(_));
            schematic += if is_straight && off <= EXACT { chord.hypot() } else { 0.0 };
            all += chord.hypot() * if is_straight { 1.0 } else { 0.25 };
        }
        let lettered = self.stations.iter().filter(|station| station.text.is_some()).count();
        schematic > 0.85 * all && 2 * lettered > self.stations.len()
    }

    /// Fills in the report, with the stations and tracks at the given places.
    pub(crate) fn describe(
        &self,
        places: &ByStation<Point>,
        courses: &ByTrack<Vec<Point>>,
        report: &mut Report,
    ) {
        let station = |(station, at): (&SketchedStation, &Point)| ReportedStation {
            id: station.key.clone(),
            name: station.plain_name(),
            x: at.x,
            y: at.y,
            passed_by: station
                .passed_by
                .iter()
                .map(|&line| self.lines[line].name.clone())
                .collect(),
        };
        report.stations = self.stations.iter().zip(places).map(station).collect();
        let tracks = self.network.tracks.iter().zip(courses).map(|(track, course)| ReportedTrack {
            from: self.stations[track.from].key.clone(),
            to: self.stations[track.to].key.clone(),
            lines: track.lines.iter().map(|line| self.lines[*line].name.clone()).collect(),
            order: Vec::new(),
            points: course.iter().map(|point| [point.x, point.y]).collect(),
        });
        report.tracks = tracks.collect();
        let line = |line: &SketchedLine| ReportedLine {
            name: line.name.clone(),
            colour: line.colour().to_string(),
        };
        report.lines = self.lines.iter().map(line).collect();
    }

    /// Each track's course as it was sketched.
    pub(crate) fn courses(&self) -> ByTrack<Vec<Point>> {
        let at = &self.network.stations;
        let tracks = self.network.tracks.iter();
        tracks.map(|t| [&[at[t.from]], &t.via[..], &[at[t.to]]].concat()).collect()
    }
}
