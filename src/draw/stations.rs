//! Station symbols, and the badges at the ends of lines.

use kurbo::{Affine, Rect, Shape as _, Vec2};

use super::bundles::Bundles;
use super::joins::DirectedTrack;
use super::{Artist, Part, rounded};
use crate::model::{LineId, StationId, TrackId};
use crate::read::SymbolKind;
use crate::svg::{Colour, FontSpec, Shape, Tag};

/// The outline of a ring, that of a plain stop on a bundle, and a tick, in line widths.
const OUTLINE: f64 = 0.42;
const PLAIN_OUTLINE: f64 = 0.24;
const TICK: f64 = 0.7;
/// Half the height of capital letters, in em.
pub(super) const HALF_CAPITAL: f64 = 0.355;

impl Artist<'_, '_> {
    pub(super) fn stations(&mut self, bundles: &Bundles) -> Vec<Tag> {
        let sketch = &self.wishes.sketch;
        let around = sketch
            .network
            .tracks_by_station()
            .into_iter_enumerated()
            .zip(sketch.lines_by_station());
        let (is_plain, mut tags) = (sketch.plain_stops(), Vec::new());
        for ((id, tracks), lines) in around {
            let station = &sketch.stations[id];
            let colour = match lines[..] {
                [only] => Some(self.tint(sketch.lines[only].colour, id)),
                _ => None,
            };
            tags.push(match station.options.symbol {
                Some(SymbolKind::Own) => self.own_symbol(id),
                Some(SymbolKind::Tick) if is_plain[id] => self.ticks(id, &tracks, bundles),
                _ => {
                    // A stop on a shared track must not weigh as much as a place where lines part.
                    let width = (is_plain[id] && lines.len() > 1)
                        .then(|| self.digits.number(PLAIN_OUTLINE * self.pen.line_width));
                    (self.ring(id).with("fill", self.wishes.room.paper))
                        .with("stroke", colour.unwrap_or(self.tint(self.ink, id)))
                        .with_some("stroke-width", width)
                }
            });
            for &(line, bounds) in &self.plan.stations[id].badges {
                let name = &sketch.lines[line].name;
                let badge = self.object(
                    "g",
                    &format!("{}-{name}", station.key),
                    "badge",
                    Part::Other,
                    name,
                );
                let badge =
                    badge.with("class", "metroink-badge").children(self.badge(line, bounds));
                tags.push(self.dimmed(badge, !self.is_bright(id)));
            }
        }
        tags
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

    fn ring(&mut self, id: StationId) -> Tag {
        let placed = &self.plan.stations[id];
        let (spine, digits) = (&placed.symbol.spine, self.digits);
        let radius =
            (placed.symbol.radius.0 - self.outline_width() / 2.0).max(placed.symbol.radius.0 / 2.0);
        let centre = spine.first().copied().unwrap_or(placed.at);
        if spine.iter().any(|point| point.distance(centre) > 1e-3 * radius) {
            return self
                .symbol("path", id)
                .with("d", digits.path(&rounded::capsule(spine, radius)));
        }
        let circle = self.symbol("circle", id).with("cx", digits.number(centre.x));
        circle.with("cy", digits.number(centre.y)).with("r", digits.number(radius))
    }

    /// For each line a stub towards the name, or a bar across its end.
    fn ticks(&mut self, id: StationId, tracks: &[TrackId], bundles: &Bundles) -> Tag {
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
        let sense = bundles.joins.way(leg).turn_90().dot(across).signum();
        let mut lanes: Vec<(f64, LineId)> = (network.tracks[leg.track].lines.iter())
            .map(|&line| (sense * bundles.offset(line, leg), line))
            .collect();
        lanes.sort_by(|a, b| a.0.total_cmp(&b.0));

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
            (self.digits.path(&outline), self.tint(self.wishes.sketch.lines[line].colour, id))
        };
        let stubs: Vec<_> = lanes.iter().enumerate().map(stub).collect();
        let filled =
            |tag: Tag, (d, colour): &(String, Colour)| tag.with("d", d).with("fill", *colour);
        let symbol = match &stubs[..] {
            [only] => filled(self.symbol("path", id), only),
            all => self.symbol("g", id).children(all.iter().map(|s| filled(Tag::new("path"), s))),
        };
        symbol.with("stroke", "none")
    }

    /// The designer's object, as large as the room that was made for it.
    fn own_symbol(&mut self, id: StationId) -> Tag {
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
        let scale = placed.symbol.radius.0 / shapes.iter().map(reach).fold(1e-9, f64::max);
        let placement = Affine::translate(placed.at.to_vec2())
            * Affine::scale(scale)
            * Affine::translate(-centre.to_vec2());
        let copies = symbol.objects.iter().flat_map(|object| object.copies(placement));
        let group = self
            .symbol("g", id)
            .with("fill", Colour::BLACK)
            .with("stroke", "none")
            .with("stroke-width", 1);
        self.dimmed(group, !self.is_bright(id)).children(copies)
    }

    /// A line's name on a plate of its colour.
    pub(super) fn badge(&self, line: LineId, bounds: Rect) -> Vec<Tag> {
        let (name, colour) =
            (&self.wishes.lettering.lines[line], self.wishes.sketch.lines[line].colour);
        let number = |value| self.digits.number(value);
        let size = name.type_size() * bounds.height() / name.badge_size().height;
        let plate = (Tag::new("rect").with("x", number(bounds.x0)).with("y", number(bounds.y0)))
            .with("width", number(bounds.width()))
            .with("height", number(bounds.height()))
            .with("rx", number(0.45 * size))
            .with("fill", colour)
            .with("stroke", "none");
        let first = bounds.center().y + (HALF_CAPITAL - (name.badge.len() - 1) as f64 / 2.0) * size;
        let rows = name.badge.iter().enumerate().map(|(row, (text, measured))| {
            let letters = (Tag::new("text").with("x", number(bounds.center().x)))
                .with("y", number(first + row as f64 * size))
                .with("font-size", number(size))
                .with("text-anchor", "middle")
                .with("fill", super::ink_on(colour))
                .with("stroke", "none");
            measured.font.apply(letters, &FontSpec::default(), size).text(text)
        });
        [plate].into_iter().chain(rows).collect()
    }
}
