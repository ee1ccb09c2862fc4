//! The lines, and a bridge wherever one bundle passes over another.

use std::cell::OnceCell;
use std::ops::Range;

use kurbo::{BezPath, Line, PathEl, Point, Shape as _};

use super::bundles::Bundles;
use super::dashes::Dashes;
use super::{Artist, Part, Trim};
use crate::bundling::DirectedTrack;
use crate::geometry::polyline::{self, distance_to, simplified};
use crate::geometry::{MeasuredPolyline, Nearby, OnStroke, Strokes, turn};
use crate::model::{ByLine, LineId, TrackId};
use crate::read::SketchedLine;
use crate::svg::Tag;

/// The strip of paper on each side of a bridge, in line widths.
const BRIDGE_EDGE: f64 = 0.35;
/// The share of a hollow line that is paper.
const CORE: f64 = 0.44;

/// A place where two tracks cross between stations.
pub(super) struct Crossing {
    pub(super) at: Point,
    upper: TrackId,
    lower: TrackId,
    /// How far along the upper track the lower one can be met, either way.
    span: f64,
}

/// Each line's whole path, and the same as polylines once that is needed.
pub(super) struct Paths {
    whole: ByLine<(BezPath, OnceCell<Strokes>)>,
    tolerance: f64,
}

impl Paths {
    pub(super) fn new(paths: impl Iterator<Item = BezPath>, line_width: f64) -> Self {
        Self {
            whole: paths.map(|path| (path, OnceCell::new())).collect(),
            tolerance: line_width / 100.0,
        }
    }

    pub(super) fn flattened(&self, line: LineId) -> &Strokes {
        let (path, flattened) = &self.whole[line];
        flattened.get_or_init(|| flatten(path, self.tolerance))
    }
}

/// The measures of a line's sample in the legend.
#[derive(Clone, Copy)]
pub(super) struct Swatch {
    pub(super) line_width: f64,
    pub(super) length: f64,
}

/// One of the strokes that a line is drawn with, from the bottom up.
#[derive(Clone, Copy)]
enum Coat {
    Casing,
    /// The paper that shows between dashes inside a casing.
    Bed,
    Livery(usize),
    Core,
}

impl Artist<'_, '_> {
    pub(super) fn lines(&mut self, bundles: &Bundles, whole: &Paths) -> Vec<Tag> {
        let (network, lines) = (&self.wishes.sketch.network, &self.wishes.sketch.lines);
        let dims = network.tracks.keys().any(|track| !self.is_bright_track(track));
        let route =
            lines.keys().map(|line| bundles.path(line, |track| self.is_bright_track(track)));
        let route = dims.then(|| Paths::new(route, self.pen.line_width));

        let mut stacked: Vec<LineId> = lines.keys().collect();
        stacked.sort_by_key(|&line| lines[line].stack);
        let mut tags = Vec::new();
        for &line in &stacked {
            let coats = self.line(line, bundles, whole, false);
            tags.extend(coats.into_iter().map(|tag| self.dimmed(tag, dims)));
        }
        if let Some(route) = &route {
            stacked.iter().for_each(|&line| tags.extend(self.line(line, bundles, route, true)));
        }
        let crossings = self.crossings(bundles);
        for crossing in crossings
            .iter()
            .filter(|crossing| self.is_bright_track(crossing.upper))
            .collect::<Vec<_>>()
        {
            tags.extend(self.bridge(crossing, bundles, route.as_ref().unwrap_or(whole)));
        }
        tags.extend(self.arrows(bundles, whole, &crossings));
        tags
    }

    /// The strokes of a line, or of its part of the route.
    fn line(&mut self, line: LineId, bundles: &Bundles, paths: &Paths, is_route: bool) -> Vec<Tag> {
        let sketch = &self.wishes.sketch;
        let (name, liveries) = (&sketch.lines[line].name, sketch.lines[line].liveries.len());
        let mut tags = Vec::new();
        for coat in self.coats(line, 0..liveries) {
            let path = match coat {
                Coat::Livery(livery) if liveries > 1 => &bundles.path(line, |track| {
                    (!is_route || self.is_bright_track(track))
                        && sketch.service(line, track).is_some_and(|own| own.livery == livery)
                }),
                _ => &paths.whole[line].0,
            };
            if path.is_empty() {
                continue;
            }
            let (kind, class, part) = match coat {
                Coat::Casing => {
                    ("casing", "metroink-backing metroink-casing", Part::Trim(line, Trim::Casing))
                }
                Coat::Bed => ("core", "metroink-core", Part::Trim(line, Trim::Bed)),
                Coat::Core => ("core", "metroink-core", Part::Trim(line, Trim::Core)),
                Coat::Livery(livery) => (
                    if is_route { "route" } else { "line" },
                    "metroink-line",
                    Part::Line(line, livery),
                ),
            };
            let tag = self
                .object("path", name, kind, part, name)
                .with("class", class)
                .with("data-line", name);
            tags.push(self.coated(tag, line, coat, None).with("d", self.digits.path(path)));
        }
        tags
    }

    fn coats(&self, line: LineId, liveries: Range<usize>) -> Vec<Coat> {
        let SketchedLine { profile, liveries: all, .. } = &self.wishes.sketch.lines[line];
        let has_gaps = all[liveries.clone()].iter().any(|livery| !livery.dashes.is_empty());
        let (casing, core) =
            (profile.casing.map(|_| Coat::Casing), profile.is_hollow.then_some(Coat::Core));
        casing
            .into_iter()
            .chain(casing.filter(|_| has_gaps).map(|_| Coat::Bed))
            .chain(liveries.map(Coat::Livery))
            .chain(core)
            .collect()
    }

    /// Gives a path its paint. Unless it is a swatch, it inherits a line's usual width.
    fn coated(&self, tag: Tag, line: LineId, coat: Coat, swatch: Option<Swatch>) -> Tag {
        let line = &self.wishes.sketch.lines[line];
        let (profile, paper) = (line.profile, self.wishes.room.paper);
        let (colour, share, dashes): (_, _, &[f64]) = match coat {
            Coat::Casing => (profile.casing.unwrap_or(paper), profile.breadth(), &[]),
            Coat::Livery(livery) => {
                (line.liveries[livery].colour, profile.thickness, &line.liveries[livery].dashes)
            }
            Coat::Bed => (paper, 0.96 * profile.thickness, &[]),
            Coat::Core => (paper, CORE * profile.thickness, &[]),
        };
        let width = share * swatch.map_or(self.pen.line_width, |swatch| swatch.line_width);
        let own = (swatch.is_some() || share != 1.0).then(|| self.digits.number(width));
        let dashes = Dashes::new(dashes).within(swatch.map_or(f64::MAX, |own| own.length / width));
        dashes.apply(tag.with_some("stroke-width", own).with("stroke", colour), width, self.digits)
    }

    /// A piece of a line in one of its liveries, along a bare path.
    pub(super) fn sample(
        &self,
        path: &Tag,
        line: LineId,
        livery: usize,
        swatch: Option<Swatch>,
    ) -> Vec<Tag> {
        let coats = self.coats(line, livery..livery + 1).into_iter();
        coats.map(|coat| self.coated(path.clone(), line, coat, swatch)).collect()
    }

    /// The `stack` of a track's highest line.
    fn top_of(&self, track: TrackId) -> Option<i32> {
        let sketch = &self.wishes.sketch;
        sketch.network.tracks[track].lines.iter().map(|&line| sketch.lines[line].stack).max()
    }

    fn crossings(&self, bundles: &Bundles) -> Vec<Crossing> {
        let (tracks, width) = (&self.wishes.sketch.network.tracks, self.pen.line_width);
        let mut steps: Vec<(TrackId, Line)> = Vec::new();
        for (track, course) in bundles.courses.iter_enumerated() {
            steps.extend(course.windows(2).map(|pair| (track, Line::new(pair[0], pair[1]))));
        }
        let index = Nearby::new(steps.iter().map(|(_, step)| step.bounding_box()));
        // The route passes over the rest, a raised line over a lower one, a solid line over a dashed one,
        // and else the later line.
        let height = |track: TrackId| {
            let (sketch, lines) = (&self.wishes.sketch, &tracks[track].lines);
            let mut services = lines.iter().zip(&sketch.services[track]);
            let is_solid = services
                .all(|(line, own)| sketch.lines[*line].liveries[own.livery].dashes.is_empty());
            (
                self.is_bright_track(track),
                self.top_of(track),
                is_solid,
                lines.last().copied(),
                track,
            )
        };
        let mut crossings: Vec<Crossing> = Vec::new();
        for &(upper, over) in &steps {
            for (lower, under) in
                index.within(over.bounding_box(), 0.0).into_iter().map(|n| steps[n])
            {
                let Some((share, _)) = polyline::crossing(over, under, 1e-6) else { continue };
                let (along, across) = (over.p1 - over.p0, under.p1 - under.p0);
                let at = over.p0 + along * share;
                let is_new = || {
                    crossings
                        .last()
                        .is_none_or(|last| last.upper != upper || last.at.distance(at) > width)
                };
                let is_fork = || {
                    let is_at_end = |track: &TrackId| {
                        let course = &bundles.courses[*track];
                        [course[0], course[course.len() - 1]]
                            .iter()
                            .any(|end| end.distance(at) < width)
                    };
                    // Tracks that start in one lane touch where they part.
                    let touches = |forward: bool| {
                        let course = &bundles.courses[upper];
                        let [start, bend] =
                            if forward { [0, 1] } else { [course.len() - 1, course.len() - 2] };
                        let mates = bundles.joins.mates(DirectedTrack { track: upper, forward });
                        mates.iter().any(|mate| mate.0.track == lower)
                            && distance_to(Line::new(course[start], course[bend]), at) < width
                    };
                    [upper, lower].iter().any(is_at_end) || touches(true) || touches(false)
                };
                if !is_fork() && height(upper) > height(lower) && is_new() {
                    let (sine, cosine) = turn(along, across).sin_cos();
                    let edge = |track| bundles.half_width(track) + width;
                    let span = (edge(lower) + edge(upper) * cosine.abs()) / sine.abs().max(0.3);
                    crossings.push(Crossing { at, upper, lower, span });
                }
            }
        }
        crossings
    }

    /// Short pieces of the upper lines, drawn again on strips of paper.
    fn bridge(&mut self, crossing: &Crossing, bundles: &Bundles, paths: &Paths) -> Option<Tag> {
        let width = self.pen.line_width;
        let (sketch, mut strips, mut decks) =
            (&self.wishes.sketch, Vec::<(f64, BezPath)>::new(), Vec::new());
        for (&line, service) in
            sketch.network.tracks[crossing.upper].lines.iter().zip(&sketch.services[crossing.upper])
        {
            // A line that was lowered passes under what the rest of its bundle passes over.
            if Some(sketch.lines[line].stack) < self.top_of(crossing.lower)
                && self.is_bright_track(crossing.lower)
            {
                continue;
            }
            let pieces = paths.flattened(line);
            let passes =
                pieces.passes(crossing.at, bundles.half_width(crossing.upper) + 2.0 * width);
            let heading = |spot: &OnStroke| pieces.courses[spot.piece].heading(spot.along);
            let way = bundles.course(DirectedTrack { track: crossing.upper, forward: true }).map(
                |course| {
                    let upper = Strokes::new(vec![course]);
                    upper
                        .passes(crossing.at, width)
                        .first()
                        .map(|(spot, _)| upper.courses[0].heading(spot.along))
                },
            )??;
            // A line that crosses itself passes twice.
            let (spot, _) = passes.into_iter().max_by(|a, b| {
                heading(&a.0).dot(way).abs().total_cmp(&heading(&b.0).dot(way).abs())
            })?;
            let course = &pieces.courses[spot.piece];
            let part = |span: f64| {
                let points = course
                    .part((spot.along - span).max(0.0), (spot.along + span).min(course.length()));
                polyline::path(&simplified(&points, width / 100.0))
            };
            let breadth = sketch.network.breadths[line];
            match strips.iter_mut().find(|strip| strip.0 == breadth) {
                Some((_, strip)) => strip.extend(part(crossing.span)),
                None => strips.push((breadth, part(crossing.span))),
            }
            // The deck is longer than its strip, so that no seam shows.
            let deck =
                Tag::new("path").with("d", self.digits.path(&part(crossing.span + width / 4.0)));
            decks.extend(self.sample(&deck, line, service.livery, None));
        }
        let strip = |(breadth, path): &(f64, BezPath)| {
            (Tag::new("path").with("d", self.digits.path(path)))
                .with("stroke", self.wishes.room.paper)
                .with("stroke-width", self.digits.number((breadth + 2.0 * BRIDGE_EDGE) * width))
        };
        let strips: Vec<Tag> = strips.iter().map(strip).collect();
        let bridge = self.object("g", "crossing", "bridge", Part::Other, "Crossing");
        Some(bridge.with("class", "metroink-backing").children(strips).children(decks))
    }
}

fn flatten(path: &BezPath, tolerance: f64) -> Strokes {
    let mut polylines: Vec<Vec<Point>> = Vec::new();
    kurbo::flatten(path, tolerance, |step| match (step, polylines.last_mut()) {
        (PathEl::MoveTo(at), _) => polylines.push(vec![at]),
        (PathEl::LineTo(at), Some(open)) => open.push(at),
        _ => {}
    });
    Strokes::new(polylines.into_iter().filter_map(MeasuredPolyline::new).collect())
}
