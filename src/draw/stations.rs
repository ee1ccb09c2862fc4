//! Station symbols, and the badges at the ends of lines.

use kurbo::{Affine, BezPath, Circle, Point, Rect, Shape as _, Vec2};

use super::bundles::Bundles;
use super::lines::Paths;
use super::platforms::{self, Platform};
use super::signs::unstyled;
use super::{Artist, Part, rounded};
use crate::bundling::DirectedTrack;
use crate::geometry::{centre, polyline};
use crate::model::{LineId, StationId, TrackId};
use crate::read::{CODE_OUTLINE, SymbolKind};
use crate::svg::{Colour, Shape, Tag};

/// The outline of a ring, those of a plain stop on a bundle and of a platform, and a tick, in line widths.
const OUTLINE: f64 = 0.42;
const PLAIN_OUTLINE: f64 = 0.24;
const PLATFORM_OUTLINE: f64 = 0.3;
const TICK: f64 = 0.7;

impl Artist<'_, '_> {
    /// The symbols and badges, and the ties between the platforms of a station, which go under the lines.
    pub(super) fn stations(&mut self, bundles: &Bundles, paths: &Paths) -> (Vec<Tag>, Vec<Tag>) {
        let sketch = &self.wishes.sketch;
        let around = sketch
            .network
            .tracks_by_station()
            .into_iter_enumerated()
            .zip(sketch.lines_by_station());
        let (is_plain, mut tags, mut ties) = (sketch.plain_stops(), Vec::new(), Vec::new());
        for ((id, tracks), lines) in around {
            let station = &sketch.stations[id];
            let is_ticked = station.options.symbol == Some(SymbolKind::Tick)
                && is_plain[id]
                && self.wishes.lettering.signs[id].codes.is_empty();
            if let Some(ticks) = is_ticked.then(|| self.ticks(id, &tracks, bundles)).flatten() {
                tags.push(ticks);
            } else {
                let platforms = match station.passed_by.is_empty() {
                    true => Vec::new(),
                    false => self.platforms(id, &tracks, &lines, bundles, paths),
                };
                ties.extend(self.tie(id, &platforms));
                tags.push(match station.options.symbol {
                    Some(SymbolKind::Own) => self.own_symbol(id, &platforms),
                    _ => self.ring(id, &tracks, &lines, is_plain[id], &platforms),
                });
            }
            for &(line, bounds) in &self.plan.stations[id].badges {
                let name = &sketch.lines[line].name;
                let badge = self.object(
                    "g",
                    &format!("{}-{name}", station.key),
                    "badge",
                    Part::Badge(id, line),
                    name,
                );
                let badge =
                    badge.with("class", "metroink-badge").children(self.badge(line, bounds));
                tags.push(self.dimmed(badge, !self.is_bright(id)));
            }
        }
        (tags, ties)
    }

    fn symbol(&mut self, tag: &'static str, id: StationId) -> Tag {
        let station = &self.wishes.sketch.stations[id];
        (self.object(tag, &station.key, "station", Part::Station(id), &station.plain_name()))
            .with("class", "metroink-station")
            .with("data-station", &station.key)
    }

    pub(super) fn outline_width(&self) -> f64 {
        OUTLINE * self.pen.line_width
    }

    /// That of a line at a station, which is a stretch's if the line has no other there.
    fn colour_at(&self, line: LineId, tracks: &[TrackId], id: StationId) -> Colour {
        let sketch = &self.wishes.sketch;
        let liveries = tracks.iter().filter_map(|&track| Some(sketch.service(line, track)?.livery));
        self.tint(sketch.lines[line].liveries[liveries.min().unwrap_or(0)].colour, id)
    }

    /// Over the `platforms` if there are any, and else over all its lines.
    fn ring(
        &mut self,
        id: StationId,
        tracks: &[TrackId],
        lines: &[LineId],
        is_plain: bool,
        platforms: &[Platform],
    ) -> Tag {
        let (placed, em) = (&self.plan.stations[id], self.plan.type_size.0);
        let (centre, colour) = (
            centre(placed.symbol.spine.iter().copied()),
            match lines {
                [only] => self.colour_at(*only, tracks, id),
                _ => self.tint(self.ink, id),
            },
        );
        let codes = self.codes(id, centre);
        let width = match () {
            _ if !codes.is_empty() => Some(CODE_OUTLINE * em),
            // A stop on a shared track must not weigh as much as a place where lines part.
            _ if is_plain && lines.len() > 1 => Some(PLAIN_OUTLINE * self.pen.line_width),
            _ => platforms.first().map(|_| PLATFORM_OUTLINE * self.pen.line_width),
        };
        let edge = width
            .filter(|_| !codes.is_empty() || !platforms.is_empty())
            .unwrap_or(self.outline_width());
        let inner = |radius: f64| (radius - edge / 2.0).max(radius / 2.0);
        let parts: Vec<(Vec<Point>, f64)> = match platforms {
            [] => vec![(placed.symbol.spine.clone(), inner(placed.symbol.radius.0))],
            _ => platforms
                .iter()
                .map(|own| (vec![own.spine.p0, own.spine.p1], inner(own.radius)))
                .collect(),
        };
        let is_round = |(spine, radius): &(Vec<Point>, f64)| {
            spine.iter().all(|point| point.distance(spine[0]) <= 1e-3 * radius)
        };
        let digits = self.digits;
        let (tag, measures) = match &parts[..] {
            [only @ (spine, radius)] if is_round(only) => {
                let at = spine.first().copied().unwrap_or(placed.at);
                (
                    "circle",
                    [("cx", at.x), ("cy", at.y), ("r", *radius)]
                        .map(|(name, value)| (name, digits.number(value)))
                        .to_vec(),
                )
            }
            _ => {
                let outline = |part @ (spine, radius): &(Vec<Point>, f64)| match is_round(part) {
                    true => Circle::new(spine[0], *radius).to_path(1e-3 * radius),
                    false => rounded::capsule(spine, *radius),
                };
                ("path", vec![("d", digits.path(&parts.iter().flat_map(outline).collect()))])
            }
        };
        let ring = if codes.is_empty() { self.symbol(tag, id) } else { Tag::new(tag) };
        let ring = (measures.into_iter().fold(ring, |ring, (name, value)| ring.with(name, value)))
            .with("fill", self.wishes.room.paper)
            .with("stroke", colour)
            .with_some("stroke-width", width.map(|width| digits.number(width)));
        if codes.is_empty() { ring } else { self.symbol("g", id).child(ring).children(codes) }
    }

    fn tie(&mut self, id: StationId, platforms: &[Platform]) -> Option<Tag> {
        let path: BezPath =
            platforms::ties(platforms).iter().flat_map(|ends| polyline::path(ends)).collect();
        let station = Some(&self.wishes.sketch.stations[id]).filter(|_| !path.is_empty())?;
        let tie = self.object(
            "path",
            &station.key,
            "tie",
            Part::Other,
            &format!("Tie of {}", station.plain_name()),
        );
        let tie = tie.with("class", "metroink-tie").with("stroke", self.tint(self.ink, id));
        Some(
            tie.with("stroke-width", self.digits.number(self.outline_width()))
                .with("d", self.digits.path(&path)),
        )
    }

    /// For each line that stops a stub towards the name, or a bar across its end. `None` if one would cross a line that passes.
    fn ticks(&mut self, id: StationId, tracks: &[TrackId], bundles: &Bundles) -> Option<Tag> {
        let passing = &self.wishes.sketch.stations[id].passed_by;
        let (placed, network) = (&self.plan.stations[id], &self.wishes.sketch.network);
        let way = |&track: &TrackId| {
            bundles.joins.way(DirectedTrack { track, forward: network.tracks[track].from == id })
        };
        let along = tracks.first().map_or(Vec2::ZERO, way) - tracks.get(1).map_or(Vec2::ZERO, way);
        let mut across = along.turn_90();
        if placed
            .name
            .as_ref()
            .is_some_and(|name| across.dot(self.name_centre(id, name) - placed.at) < 0.0)
        {
            across = -across;
        }
        let leg = DirectedTrack { track: tracks[0], forward: network.tracks[tracks[0]].from == id };
        let same =
            |track: &TrackId| network.tracks[*track].lines == network.tracks[leg.track].lines;
        if tracks.len() > 2 || !tracks.iter().all(same) {
            return None;
        }
        let sense = bundles.joins.way(leg).turn_90().dot(across).signum();
        let mut lanes: Vec<(f64, LineId)> = (network.tracks[leg.track].lines.iter())
            .map(|&line| (sense * bundles.offset(line, leg), line))
            .collect();
        lanes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let passes = |lane: &(f64, LineId)| passing.contains(&lane.1);
        if lanes.last().is_some_and(passes) {
            lanes = lanes.iter().rev().map(|&(offset, line)| (-offset, line)).collect();
            across = -across;
        }
        lanes.drain(..lanes.iter().position(|lane| !passes(lane))?);
        if lanes.iter().any(passes) {
            return None;
        }

        let spine = placed.symbol.spine.iter().map(|at| at.distance(placed.at)).fold(0.0, f64::max);
        let (reach, pen) = (spine + placed.symbol.radius.0, &self.pen);
        let (half, is_end) = (TICK * pen.line_width / 2.0, tracks.len() == 1);
        let placement = Affine::translate(placed.at.to_vec2()) * Affine::rotate(across.angle());
        // A stub runs to the middle of the next line, and the parts of a bar meet between lines.
        let lag = if is_end { pen.line_pitch / 2.0 } else { 0.0 };
        let stub = |(index, &(offset, line)): (usize, &(f64, LineId))| {
            let from = if is_end && index == 0 { -reach } else { offset - lag };
            let to = lanes.get(index + 1).map_or(reach, |next| next.0 - lag);
            let outline = placement * Rect::new(from, -half, to, half).to_path(0.0);
            (self.digits.path(&outline), self.colour_at(line, tracks, id))
        };
        let stubs: Vec<_> = lanes.iter().enumerate().map(stub).collect();
        let filled =
            |tag: Tag, (d, colour): &(String, Colour)| tag.with("d", d).with("fill", *colour);
        let symbol = match &stubs[..] {
            [only] => filled(self.symbol("path", id), only),
            all => self.symbol("g", id).children(all.iter().map(|s| filled(Tag::new("path"), s))),
        };
        Some(symbol.with("stroke", "none"))
    }

    /// The designer's object, as large as the room that was made for it, or on each platform.
    fn own_symbol(&mut self, id: StationId, platforms: &[Platform]) -> Tag {
        let (placed, symbol) = (&self.plan.stations[id], &self.wishes.sketch.stations[id].symbol);
        let shapes: Vec<_> = symbol.objects.iter().flat_map(|object| object.shapes()).collect();
        let centre = symbol.centre();
        let reach = |shape: &Shape| {
            let points = shape
                .polylines(symbol.radius() / 50.0)
                .into_iter()
                .flat_map(|outline| outline.points);
            points.map(|point| point.distance(centre)).fold(0.0, f64::max)
                + shape.stroke_width() / 2.0
        };
        let reach = shapes.iter().map(reach).fold(1e-9, f64::max);
        let whole = platforms.is_empty().then_some((placed.at, placed.symbol.radius.0));
        let places = platforms.iter().map(|platform| (platform.spine.midpoint(), platform.radius));
        let copies = places.chain(whole).flat_map(|(at, radius)| {
            let placement = Affine::translate(at.to_vec2())
                * Affine::scale(radius / reach)
                * Affine::translate(-centre.to_vec2());
            let mut copier = self.copier.borrow_mut();
            symbol.objects.iter().flat_map(move |&object| copier.object(object, placement))
        });
        let copies: Vec<Tag> = copies.collect();
        let ground = shapes
            .iter()
            .rev()
            .find_map(|shape| shape.style.fill())
            .unwrap_or(self.wishes.room.paper);
        let codes = self
            .codes(id, placed.at)
            .into_iter()
            .map(|code| code.with("fill", super::ink_on(ground)));
        let group = unstyled(self.symbol("g", id));
        self.dimmed(group, !self.is_bright(id)).children(copies).children(codes)
    }

    /// A line's emblem, or else its name on a plate of its colour.
    pub(super) fn badge(&self, line: LineId, bounds: Rect) -> Vec<Tag> {
        let (name, colour) =
            (&self.wishes.lettering.lines[line], self.wishes.sketch.lines[line].colour());
        if let Some((icon, _)) = name.emblem {
            let group = Tag::new("g").with("class", "metroink-emblem");
            return vec![self.pictured(
                group,
                &self.wishes.lettering.icons[icon].0,
                bounds,
                Affine::IDENTITY,
            )];
        }
        let size = name.type_size() * bounds.height() / name.badge_size().height;
        let plate =
            self.rounded_box(bounds, 0.45 * size).with("fill", colour).with("stroke", "none");
        let rows = name.badge.iter().enumerate().map(|(row, words)| {
            let drop = (row as f64 - (name.badge.len() - 1) as f64 / 2.0) * size;
            (self.words(words, bounds.center() + (0.0, drop), size))
                .with("text-anchor", "middle")
                .with("fill", super::ink_on(colour))
                .with("stroke", "none")
        });
        [plate].into_iter().chain(rows).collect()
    }
}
