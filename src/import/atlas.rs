//! A network as some source describes it, before it is fitted to a page.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Point;

use super::filter::{Filter, Mode, listed};
use crate::diagnostic::Diagnostic;
use crate::geometry::bounds;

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

#[derive(Debug, Default)]
pub(super) struct Atlas {
    pub(super) stations: Vec<AtlasStation>,
    pub(super) lines: Vec<AtlasLine>,
    /// The course between two stations, the lower number first, without them. None is straight.
    pub(super) bends: BTreeMap<(usize, usize), Vec<Point>>,
    /// Stations that a walk joins.
    pub(super) walks: BTreeSet<(usize, usize)>,
    /// From the bottom up.
    pub(super) shapes: Vec<AtlasShape>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// A river or an area.
#[derive(Clone, Debug)]
pub(super) struct AtlasShape {
    pub(super) name: String,
    pub(super) colour: svgtypes::Color,
    pub(super) is_area: bool,
    /// Its rings or reaches. None is empty.
    pub(super) parts: Vec<Vec<Point>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct AtlasStation {
    /// The source's own, if that is worth keeping.
    pub(super) id: String,
    /// May have several rows.
    pub(super) name: String,
    /// On a plane, with y down.
    pub(super) at: Point,
    /// As the source gives it, which is how an area is asked for.
    pub(super) source: Point,
    pub(super) is_step_free: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct AtlasLine {
    pub(super) name: String,
    pub(super) colour: Option<svgtypes::Color>,
    pub(super) dashed: bool,
    /// Neighbouring stations, the lower number first.
    pub(super) links: BTreeSet<(usize, usize)>,
    /// Those of its links that it takes one way only, from the first station to the second.
    pub(super) one_way: BTreeSet<(usize, usize)>,
    /// The stations that it passes without stopping.
    pub(super) passes: BTreeSet<usize>,
    pub(super) mode: Option<Mode>,
    /// Whether its name is made of its termini, and so too long for a badge.
    pub(super) is_name_made_up: bool,
}

impl AtlasLine {
    /// Lets it run from one station to the next.
    pub(super) fn run(&mut self, from: usize, to: usize) {
        if self.links.insert(ordered(from, to)) {
            self.one_way.insert((from, to));
        }
        self.one_way.remove(&(to, from));
    }

    /// Replaces the link between the two ends of a `way` by that way.
    pub(super) fn reroute(&mut self, way: &[usize]) {
        let (first, last) = (way[0], way[way.len() - 1]);
        self.links.remove(&ordered(first, last));
        let (is_only_forward, is_only_back) =
            (self.one_way.remove(&(first, last)), self.one_way.remove(&(last, first)));
        for pair in way.windows(2) {
            if !is_only_back {
                self.run(pair[0], pair[1]);
            }
            if !is_only_forward {
                self.run(pair[1], pair[0]);
            }
        }
    }

    /// The neighbours of each of its stations.
    pub(super) fn neighbours(&self) -> BTreeMap<usize, Vec<usize>> {
        let mut around: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &(a, b) in &self.links {
            around.entry(a).or_default().push(b);
            around.entry(b).or_default().push(a);
        }
        around
    }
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

pub(super) fn too_large(what: String) -> Diagnostic {
    let hint = "Take a part of it with --mode, --route or --area WEST,SOUTH,EAST,NORTH.";
    Diagnostic::new("import-too-large", format!("{what} are too many for one map"), hint)
}

impl Atlas {
    /// Leaves out what the filter excludes and what has no track, and refuses what could be no map.
    pub(super) fn trim(&mut self, filter: &Filter) -> Result<(), Diagnostic> {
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
        let names = trackless.iter().map(|line| line.name.as_str());
        self.warn(
            "empty-line",
            "these lines join no two stations, and were left out",
            names,
            "Draw them in if you need them.",
        );
        let unnamed = self.stations.iter().filter(|station| station.name.trim().is_empty()).count();
        if unnamed > 0 {
            let message = format!("{unnamed} of the {} stations have no name", self.stations.len());
            let hint = "Name their dots, or export the stops with their names. In Overpass, that is `out body`.";
            self.warnings.push(Diagnostic::new("unnamed-station", message, hint));
        }
        Ok(())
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
    pub(super) fn keep(&mut self, kept: &[bool]) {
        let mut numbers = 0..;
        let now: Vec<Option<usize>> = kept.iter().map(|&k| k.then(|| numbers.next())?).collect();
        let renumbered = |(a, b): (usize, usize)| now[a].zip(now[b]);
        let mut kept = kept.iter();
        self.stations.retain(|_| kept.next() == Some(&true));
        for line in &mut self.lines {
            line.links = line.links.iter().copied().filter_map(renumbered).collect();
            line.one_way = line.one_way.iter().copied().filter_map(renumbered).collect();
            line.passes = line.passes.iter().filter_map(|&station| now[station]).collect();
        }
        self.walks = self.walks.iter().copied().filter_map(renumbered).collect();
        let bends = std::mem::take(&mut self.bends).into_iter();
        self.bends = bends.filter_map(|(link, via)| Some((renumbered(link)?, via))).collect();
    }

    /// Warns of some things by their names, unless there are none.
    pub(super) fn warn<'n>(
        &mut self,
        code: &str,
        what: &str,
        names: impl IntoIterator<Item = &'n str>,
        hint: &str,
    ) {
        let mut names = names.into_iter().peekable();
        if names.peek().is_some() {
            self.warnings.push(Diagnostic::new(code, format!("{what}: {}", listed(names)), hint));
        }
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
