//! A network as some source describes it, before it is fitted to a page.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;

use super::filter::{Filter, listed};
use super::{room, sketch};
use crate::diagnostic::Diagnostic;
use crate::geometry::{Groups, Nearby, bounds};

/// A sketch, and what happened on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The drawing, with `Lines`, `Stations` and `Settings` layers.
    pub svg: String,
    /// How many stations it has.
    pub stations: usize,
    /// How many lines it has.
    pub lines: usize,
    /// What was left out or guessed.
    pub warnings: Vec<Diagnostic>,
}

/// More than any printed map holds: such a source is a country, or a city's buses.
const MAX_STATIONS: usize = 3000;
const MAX_LINES: usize = 300;
/// Stops of one name that are this close, in metres, are one station.
pub(super) const SAME_STATION_METRES: f64 = 400.0;

#[derive(Debug, Default)]
pub(super) struct Atlas {
    pub(super) stations: Vec<AtlasStation>,
    pub(super) lines: Vec<AtlasLine>,
    /// The course between two stations, the lower number first, without them. None is straight.
    pub(super) bends: BTreeMap<(usize, usize), Vec<Point>>,
    pub(super) warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(super) struct AtlasStation {
    /// The source's own, if that is worth keeping.
    pub(super) id: String,
    /// May have several rows.
    pub(super) name: String,
    /// On a plane, with y down.
    pub(super) at: Point,
    /// As the source gives it, which is how an area is asked for.
    pub(super) source: Point,
}

#[derive(Clone, Debug, Default)]
pub(super) struct AtlasLine {
    pub(super) name: String,
    pub(super) colour: Option<svgtypes::Color>,
    pub(super) dashed: bool,
    /// Neighbouring stations, the lower number first.
    pub(super) links: BTreeSet<(usize, usize)>,
}

/// A colour as CSS writes it, or as GTFS does, without the `#`.
pub(super) fn colour(text: &str) -> Option<svgtypes::Color> {
    let text = text.trim();
    // A spreadsheet takes 009900 for a number and drops its zeros.
    let padded = format!("#{text:0>6}");
    (!text.is_empty()).then(|| padded.parse().or_else(|_| text.parse()).ok()).flatten()
}

pub(super) fn ordered(a: usize, b: usize) -> (usize, usize) {
    (a.min(b), a.max(b))
}

/// Joins the stops that have one name and lie within `reach` of each other.
pub(super) fn join_namesakes(stops: &[(&str, Point)], reach: f64, groups: &mut Groups) {
    let mut by_name: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (stop, (name, _)) in stops.iter().enumerate() {
        let letters: String = name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
        by_name.entry(letters).or_default().push(stop);
    }
    for same in by_name.iter().filter(|(name, _)| !name.is_empty()).map(|(_, same)| same) {
        let index = Nearby::points(same.iter().map(|&stop| stops[stop].1));
        let mut joined = vec![false; same.len()];
        for (place, &stop) in same.iter().enumerate() {
            // Growing a station only from its first stop keeps a street of namesakes apart.
            if std::mem::replace(&mut joined[place], true) {
                continue;
            }
            for near in index.around(stops[stop].1, reach) {
                if stops[same[near]].1.distance(stops[stop].1) <= reach {
                    groups.join(stop, same[near]);
                    joined[near] = true;
                }
            }
        }
    }
}

pub(super) fn too_large(what: String) -> Diagnostic {
    let hint = "Take a part of it with --mode, --route or --area WEST,SOUTH,EAST,NORTH.";
    Diagnostic::new("import-too-large", format!("{what} are too many for one map"), hint)
}

impl Atlas {
    pub(super) fn into_sketch(mut self, filter: &Filter) -> Result<Imported, Diagnostic> {
        self.crop(filter)?;
        let (lines, trackless): (Vec<AtlasLine>, _) =
            self.lines.drain(..).partition(|line| !line.links.is_empty());
        self.lines = lines;
        if self.lines.is_empty() {
            let hint = "A map needs a line that joins two stations.";
            return Err(Diagnostic::new("import-empty", "no line joins any stations", hint));
        } else if self.stations.len() > MAX_STATIONS {
            return Err(too_large(format!("{} stations", self.stations.len())));
        } else if self.lines.len() > MAX_LINES {
            return Err(too_large(format!("{} lines", self.lines.len())));
        }
        if !trackless.is_empty() {
            let names = listed(trackless.iter().map(|line| line.name.as_str()));
            let message = format!("these lines join no two stations, and were left out: {names}");
            self.warnings.push(Diagnostic::new(
                "empty-line",
                message,
                "Draw them in if you need them.",
            ));
        }
        let page = room::fit(&mut self);
        let radii = room::make(&mut self);
        let svg = sketch::write(&self, page, &radii);
        let (stations, lines) = (self.stations.len(), self.lines.len());
        Ok(Imported { svg, stations, lines, warnings: self.warnings })
    }

    fn crop(&mut self, filter: &Filter) -> Result<(), Diagnostic> {
        let Some(area) = filter.area else { return Ok(()) };
        let inside: Vec<bool> = self.stations.iter().map(|s| area.contains(s.source)).collect();
        if !inside.contains(&true) {
            let all = bounds(self.stations.iter().map(|station| station.source));
            let hint =
                format!("They lie in {:.3},{:.3},{:.3},{:.3}.", all.x0, all.y0, all.x1, all.y1);
            return Err(Diagnostic::new(
                "import-filter",
                format!("no station lies in {area}"),
                hint,
            ));
        }
        let outside = self.stations.iter().zip(&inside).filter(|(_, inside)| !**inside);
        if inside.contains(&false) {
            let names = listed(outside.map(|(station, _)| station.name.as_str()));
            let message =
                format!("these stations lie outside the area, and were left out: {names}");
            self.warnings.push(Diagnostic::new(
                "outside-area",
                message,
                "Widen --area to take them.",
            ));
        }
        self.keep(&inside);
        Ok(())
    }

    /// Drops the stations that no line stops at.
    pub(super) fn keep_served(&mut self) {
        let mut served = vec![false; self.stations.len()];
        for &(a, b) in self.lines.iter().flat_map(|line| &line.links) {
            (served[a], served[b]) = (true, true);
        }
        self.keep(&served);
    }

    /// Drops the other stations, and every link to them.
    fn keep(&mut self, kept: &[bool]) {
        let mut numbers = 0..;
        let now: Vec<Option<usize>> = kept.iter().map(|&k| k.then(|| numbers.next())?).collect();
        let renumbered = |(a, b): (usize, usize)| now[a].zip(now[b]);
        let mut kept = kept.iter();
        self.stations.retain(|_| kept.next() == Some(&true));
        for line in &mut self.lines {
            line.links = line.links.iter().copied().filter_map(renumbered).collect();
        }
        let bends = std::mem::take(&mut self.bends).into_iter();
        self.bends = bends.filter_map(|(link, via)| Some((renumbered(link)?, via))).collect();
    }

    /// Every pair of neighbours, on whichever line.
    pub(super) fn links(&self) -> BTreeSet<(usize, usize)> {
        self.lines.iter().flat_map(|line| line.links.iter().copied()).collect()
    }

    /// The whole course from one station to its neighbour, with both of them.
    pub(super) fn course(&self, from: usize, to: usize) -> Vec<Point> {
        let (low, high) = ordered(from, to);
        let via = self.bends.get(&(low, high)).map_or(&[][..], Vec::as_slice);
        let mut points = [&[self.stations[low].at], via, &[self.stations[high].at]].concat();
        if from > to {
            points.reverse();
        }
        points
    }
}
