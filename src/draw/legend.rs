//! A key of the lines, connectors and icons, as large as its rectangle allows up to the size of the names.

use std::collections::BTreeSet;

use kurbo::{Affine, Line, Point, Rect, Shape as _};

use super::dashes::Dashes;
use super::lines::Swatch;
use super::{Artist, Part};
use crate::geometry::unit;
use crate::model::LineId;
use crate::read::{Connector, MeasuredText};
use crate::svg::Tag;

/// The measures of an entry, in em.
const ROW: f64 = 1.6;
const SWATCH: f64 = 2.2;
/// A swatch grows for a pattern of dashes to show, until that has this much room.
const LONGEST_PATTERN: f64 = 4.5;
const BESIDE_BADGE: f64 = 0.2;
const GAP: f64 = 0.6;
const PADDING: f64 = 0.7;
/// The radius of the stations at a connector's ends.
const STOP: f64 = 0.3;

/// What an entry explains.
#[derive(Clone, Copy)]
enum Sign<'s> {
    /// In one of its liveries.
    Line(LineId, usize),
    Icon(usize),
    Connector(&'s Connector),
}

type Entry<'s> = (Sign<'s>, &'s MeasuredText);

impl Artist<'_, '_> {
    pub(super) fn legends(&mut self) -> Vec<Tag> {
        let (sketch, lettering) = (&self.wishes.sketch, &self.wishes.lettering);
        let is_drawn =
            |line: &LineId| sketch.network.tracks.iter().any(|track| track.lines.contains(line));
        let lines = sketch.lines.keys().filter(is_drawn).flat_map(|line| {
            let name = &lettering.lines[line];
            let liveries = [&name.entry].into_iter().chain(&name.stretches).enumerate();
            let worn = liveries.filter(move |(livery, _)| {
                *livery == 0 || sketch.stretch(line, *livery).next().is_some()
            });
            worn.map(move |(livery, words)| (Sign::Line(line, livery), words))
        });
        let signs = lettering
            .signs
            .iter()
            .zip(&self.plan.stations)
            .filter(|(_, placed)| placed.name.is_some());
        let shown: BTreeSet<usize> = signs.flat_map(|(signs, _)| signs.icons()).collect();
        let icons = shown.into_iter().map(|icon| (Sign::Icon(icon), &lettering.icons[icon].1));
        let connectors = lettering
            .connectors
            .iter()
            .map(|(connector, words)| (Sign::Connector(connector), words));
        let entries: Vec<Entry> = lines.chain(connectors).chain(icons).collect();
        let boxes = self.wishes.room.legends.iter().filter(|_| !entries.is_empty());
        boxes.map(|&bounds| self.legend(bounds, &entries)).collect()
    }

    /// The line whose badge an entry shows. One that only repeats the name adds nothing.
    fn badged(&self, sign: Sign) -> Option<LineId> {
        let Sign::Line(line, 0) = sign else { return None };
        let name = &self.wishes.lettering.lines[line];
        (name.emblem.is_some() || self.wishes.sketch.lines[line].has_badge && name.has_code)
            .then_some(line)
    }

    /// The width of a usual line's swatch, in an entry of this type size.
    fn swatch_width(&self, em: f64) -> f64 {
        let widest = self.wishes.sketch.network.breadths.iter().copied().fold(1.0, f64::max);
        self.pen.line_width.min(0.8 * em / widest)
    }

    /// How long a swatch must be for its dashes to show beside its badge or its stations, in em.
    fn length_for_dashes(&self, sign: Sign) -> f64 {
        let em = self.plan.type_size.0;
        let pattern = |dashes: &[f64], width: f64| {
            let dashes = Dashes::new(dashes);
            ((dashes.telling_length() + 2.0 * dashes.cap()) * width / em).min(LONGEST_PATTERN)
        };
        match sign {
            Sign::Icon(_) => 0.0,
            Sign::Connector(own) => {
                4.0 * STOP + pattern(&own.dashes, own.thickness * self.pen.line_width)
            }
            Sign::Line(line, livery) => {
                let own = &self.wishes.sketch.lines[line];
                let width = own.profile.thickness * self.swatch_width(em);
                let pattern = pattern(&own.liveries[livery].dashes, width);
                let badge =
                    self.badged(sign).map(|_| self.wishes.lettering.lines[line].badge_size());
                badge.map_or(pattern, |badge| badge.width + 2.0 * (BESIDE_BADGE + pattern))
            }
        }
    }

    fn legend(&mut self, bounds: Rect, entries: &[Entry]) -> Tag {
        let widest = entries.iter().map(|(_, words)| words.1.width).fold(0.0, f64::max);
        let badged = entries.iter().filter_map(|entry| self.badged(entry.0));
        let badges = badged.map(|line| self.wishes.lettering.lines[line].badge_size().width);
        let patterns = entries.iter().map(|entry| self.length_for_dashes(entry.0));
        let swatch_length = patterns.fold(SWATCH + badges.fold(0.0, f64::max), f64::max);
        let entry = swatch_length + GAP + widest;
        let size_with = |columns: usize| {
            let across = columns as f64 * (entry + 2.0 * PADDING);
            let down = entries.len().div_ceil(columns) as f64 * ROW + PADDING;
            (bounds.width() / across).min(bounds.height() / down).min(self.plan.type_size.0)
        };
        let columns = (1..=entries.len())
            .rev()
            .max_by(|&a, &b| size_with(a).total_cmp(&size_with(b)))
            .unwrap_or(1);
        let (em, rows) = (size_with(columns), entries.len().div_ceil(columns));
        let pitch = ((bounds.height() - PADDING * em) / rows as f64).min(1.25 * ROW * em);
        let top = bounds.center().y - pitch * (rows - 1) as f64 / 2.0;

        let mut legend = self
            .object("g", "key", "legend", Part::Legend, "Key of lines")
            .with("class", "metroink-legend");
        for (index, &(sign, words)) in entries.iter().enumerate() {
            let left =
                bounds.x0 + (index / rows) as f64 * bounds.width() / columns as f64 + PADDING * em;
            let start = Point::new(left, top + (index % rows) as f64 * pitch);
            legend = legend
                .child(self.words(words, start + ((swatch_length + GAP) * em, 0.0), em))
                .children(self.swatch(
                    sign,
                    Line::new(start, start + (swatch_length * em, 0.0)),
                    em,
                ));
        }
        legend
    }

    fn swatch(&self, sign: Sign, along: Line, em: f64) -> Vec<Tag> {
        let stroke = |along: Line| {
            Tag::new("path").with("fill", "none").with("d", self.digits.path(&along.to_path(0.0)))
        };
        match sign {
            Sign::Icon(icon) => {
                let bounds = Rect::from_center_size(along.midpoint(), (along.length(), em));
                vec![self.pictured(
                    Tag::new("g"),
                    &self.wishes.lettering.icons[icon].0,
                    bounds,
                    Affine::IDENTITY,
                )]
            }
            Sign::Line(line, livery) => {
                let size = self.wishes.lettering.lines[line].badge_size() * em;
                let badge =
                    self.badged(sign).map(|_| Rect::from_center_size(along.midpoint(), size));
                let (own, line_width) = (&self.wishes.sketch.lines[line], self.swatch_width(em));
                let dashes = &own.liveries[livery].dashes;
                // A badge would hide the dashes, so they run from each end up to it.
                let strokes = match badge.filter(|_| !dashes.is_empty()) {
                    Some(badge) => vec![
                        Line::new(along.p0, (badge.x0 - BESIDE_BADGE * em, along.p0.y)),
                        Line::new(along.p1, (badge.x1 + BESIDE_BADGE * em, along.p1.y)),
                    ],
                    None => vec![along],
                };
                let cap = Dashes::new(dashes).cap() * own.profile.thickness * line_width;
                let sample = |along: Line| {
                    let along = inset(along, cap);
                    let swatch = Swatch { line_width, length: along.length() };
                    self.sample(&stroke(along), line, livery, Some(swatch))
                };
                let badge = badge.into_iter().flat_map(|bounds| self.badge(line, bounds));
                strokes.into_iter().flat_map(sample).chain(badge).collect()
            }
            Sign::Connector(connector) => {
                let ends = inset(along, STOP * em);
                // The stations would hide the first dash and the last.
                let between =
                    if connector.dashes.is_empty() { ends } else { inset(ends, STOP * em) };
                let stop = |at: Point| {
                    (Tag::new("circle").with("cx", self.digits.number(at.x)))
                        .with("cy", self.digits.number(at.y))
                        .with("r", self.digits.number(STOP * em))
                        .with("fill", self.wishes.room.paper)
                        .with("stroke", self.ink)
                        .with(
                            "stroke-width",
                            self.digits.number(self.outline_width().min(STOP * em)),
                        )
                };
                vec![
                    self.connected(stroke(between), connector, between.length()),
                    stop(ends.p0),
                    stop(ends.p1),
                ]
            }
        }
    }
}

/// A stroke that is shortened at each end.
fn inset(Line { p0, p1 }: Line, by: f64) -> Line {
    let step = by * unit(p1 - p0);
    Line::new(p0 + step, p1 - step)
}
