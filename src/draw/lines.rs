//! The lines, and a bridge wherever one bundle passes over another.

use kurbo::{BezPath, Line, PathEl, Point, Shape as _};

use super::bundles::Bundles;
use super::joins::DirectedTrack;
use super::{Artist, Part};
use crate::geometry::polyline::{self, distance_to, simplified};
use crate::geometry::{MeasuredPolyline, Nearby, OnStroke, Strokes, turn};
use crate::model::{ByLine, LineId, TrackId};
use crate::svg::Tag;

/// The strip of paper on each side of a bridge, in line widths.
const BRIDGE_EDGE: f64 = 0.35;

/// A place where two tracks cross between stations.
struct Crossing {
    at: Point,
    upper: TrackId,
    /// How far along the upper track the lower one can be met, either way.
    span: f64,
}

impl Artist<'_, '_> {
    pub(super) fn lines(&mut self, bundles: &Bundles) -> Vec<Tag> {
        let (network, lines) = (&self.wishes.sketch.network, &self.wishes.sketch.lines);
        let is_bright = |track: TrackId| self.is_bright_track(track);
        let dims = network.tracks.keys().any(|track| !is_bright(track));
        let whole: ByLine<BezPath> =
            lines.keys().map(|line| bundles.path(line, |_| true)).collect();
        let bright: ByLine<BezPath> = match dims {
            true => lines.keys().map(|line| bundles.path(line, is_bright)).collect(),
            false => ByLine::new(),
        };

        let mut tags = Vec::new();
        for (paths, word, is_dim) in [(&whole, "line", dims), (&bright, "route", false)] {
            for (line, path) in paths.iter_enumerated().filter(|(_, path)| !path.is_empty()) {
                let name = &lines[line].name;
                let tag = self.object("path", name, word, Part::Line(line), name);
                let tag = tag.with("class", "metroink-line").with("data-line", name);
                tags.push(
                    self.dimmed(self.stroked(tag, line), is_dim).with("d", self.digits.path(path)),
                );
            }
        }
        let mut flattened: ByLine<Option<Strokes>> = lines.iter().map(|_| None).collect();
        let paths = if dims { &bright } else { &whole };
        for crossing in self.crossings(bundles) {
            tags.extend(self.bridge(&crossing, bundles, paths, &mut flattened));
        }
        tags
    }

    /// Gives a path a line's colour and dashes.
    pub(super) fn stroked(&self, tag: Tag, line: LineId) -> Tag {
        let line = &self.wishes.sketch.lines[line];
        self.dashed(tag.with("stroke", line.colour), &line.dashes, self.pen.line_width)
    }

    /// `dashes` are in widths of the stroke.
    pub(super) fn dashed(&self, tag: Tag, dashes: &[f64], width: f64) -> Tag {
        let lengths: Vec<String> =
            dashes.iter().map(|dash| self.digits.number(dash * width)).collect();
        // Dashes of no length are dots, which only round caps show.
        let cap = dashes.first().filter(|&&dash| dash < 0.2).map(|_| "round");
        tag.with_some("stroke-dasharray", (!lengths.is_empty()).then(|| lengths.join(" ")))
            .with_some("stroke-linecap", cap)
    }

    fn crossings(&self, bundles: &Bundles) -> Vec<Crossing> {
        let (tracks, width) = (&self.wishes.sketch.network.tracks, self.pen.line_width);
        let mut steps: Vec<(TrackId, Line)> = Vec::new();
        for (track, course) in bundles.courses.iter_enumerated() {
            steps.extend(course.windows(2).map(|pair| (track, Line::new(pair[0], pair[1]))));
        }
        let index = Nearby::new(steps.iter().map(|(_, step)| step.bounding_box()));
        // The route passes over the rest, a solid line over a dashed one, and else the later line.
        let height = |track: TrackId| {
            let lines = &tracks[track].lines;
            let is_solid =
                lines.iter().all(|line| self.wishes.sketch.lines[*line].dashes.is_empty());
            (self.is_bright_track(track), is_solid, lines.last().copied(), track)
        };
        let mut crossings: Vec<Crossing> = Vec::new();
        for &(upper, over) in &steps {
            for (lower, under) in
                index.within(over.bounding_box(), 0.0).into_iter().map(|n| steps[n])
            {
                let (along, across, gap) =
                    (over.p1 - over.p0, under.p1 - under.p0, under.p0 - over.p0);
                let shares = [gap.cross(across), gap.cross(along)].map(|s| s / along.cross(across));
                let meet = shares.iter().all(|share| (-1e-6..=1.0 + 1e-6).contains(share));
                let at = over.p0 + along * shares[0];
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
                if meet && !is_fork() && height(upper) > height(lower) && is_new() {
                    let (sine, cosine) = turn(along, across).sin_cos();
                    let edge = |track| bundles.half_width(track) + width;
                    let span = (edge(lower) + edge(upper) * cosine.abs()) / sine.abs().max(0.3);
                    crossings.push(Crossing { at, upper, span });
                }
            }
        }
        crossings.retain(|crossing| self.is_bright_track(crossing.upper));
        crossings
    }

    /// Short pieces of the upper lines, drawn again on strips of paper.
    fn bridge(
        &mut self,
        crossing: &Crossing,
        bundles: &Bundles,
        paths: &ByLine<BezPath>,
        flattened: &mut ByLine<Option<Strokes>>,
    ) -> Option<Tag> {
        let width = self.pen.line_width;
        let (mut strips, mut decks) = (BezPath::new(), Vec::new());
        for &line in &self.wishes.sketch.network.tracks[crossing.upper].lines {
            let pieces =
                flattened[line].get_or_insert_with(|| flatten(&paths[line], width / 100.0));
            let passes =
                pieces.passes(crossing.at, bundles.half_width(crossing.upper) + 2.0 * width);
            let heading = |spot: &OnStroke| pieces.courses[spot.piece].heading(spot.along);
            let way = MeasuredPolyline::new(bundles.courses[crossing.upper].clone()).map(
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
            strips.extend(part(crossing.span));
            // The deck is longer than its strip, so that no seam shows.
            let deck =
                Tag::new("path").with("d", self.digits.path(&part(crossing.span + width / 4.0)));
            decks.push(self.stroked(deck, line));
        }
        let strips = (Tag::new("path").with("d", self.digits.path(&strips)))
            .with("stroke", self.wishes.room.paper)
            .with("stroke-width", self.digits.number((1.0 + 2.0 * BRIDGE_EDGE) * width));
        let bridge = self.object("g", "crossing", "bridge", Part::Other, "Crossing");
        Some(bridge.with("class", "metroink-backing").child(strips).children(decks))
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
