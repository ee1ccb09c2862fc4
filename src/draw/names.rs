//! Station names, their halos, and the leaders to names and callouts.

use kurbo::{Affine, BezPath, PathEl, Point};

use super::stations::HALF_CAPITAL;
use super::{Artist, Part};
use crate::model::{Align, PlacedName, StationId};
use crate::read::SetRow;
use crate::svg::{FontSpec, Tag};

/// The width of a halo's stroke, in em.
const HALO: f64 = 0.28;

impl<'s> Artist<'s, '_> {
    fn rows(&self, station: StationId, name: &PlacedName) -> &'s [SetRow] {
        self.wishes.lettering.names[station].get(name.setting).map_or(&[], Vec::as_slice)
    }

    /// The family of the first name, which the layer passes on to all of them.
    pub(super) fn usual_font(&self) -> FontSpec {
        let first = self.wishes.lettering.names.iter().flatten().flatten().next();
        FontSpec {
            family: first.map(|row| row.measured.font.family.clone()).unwrap_or_default(),
            ..FontSpec::default()
        }
    }

    /// Roughly the middle of a name.
    pub(super) fn name_centre(&self, station: StationId, name: &PlacedName) -> Point {
        let rows = self.rows(station, name);
        let width = rows.iter().map(|row| row.measured.width * row.scale).fold(0.0, f64::max);
        let across = match name.align {
            Align::Left => 0.5,
            Align::Centre => 0.0,
            Align::Right => -0.5,
        };
        let down = rows.last().map_or(0.0, |row| row.baseline) / 2.0 - HALF_CAPITAL;
        name.anchor
            + (Affine::rotate(name.tilt.to_radians()) * Point::new(across * width, down)).to_vec2()
                * name.size.0
    }

    pub(super) fn names(&mut self) -> Vec<Tag> {
        let (mut halos, mut names) = (Vec::new(), Vec::new());
        for ((id, station), placed) in
            self.wishes.sketch.stations.iter_enumerated().zip(&self.plan.stations)
        {
            let label = station.plain_name();
            let Some(name) = placed.name.as_ref().filter(|name| !self.rows(id, name).is_empty())
            else {
                continue;
            };
            if name.halo {
                let halo = (self.object(
                    "text",
                    &station.key,
                    "halo",
                    Part::Other,
                    &format!("Halo of {label}"),
                ))
                .with("class", "metroink-backing")
                .with("fill", self.wishes.room.paper)
                .with("stroke", self.wishes.room.paper)
                .with("stroke-width", self.digits.number(HALO * name.size.0))
                .with("stroke-linejoin", "round");
                halos.push(self.lettered(halo, id, name, false));
            }
            let text = (self.object("text", &station.key, "name", Part::Name(id), &label))
                .with("class", "metroink-name")
                .with("data-station", &station.key);
            names.push(self.dimmed(self.lettered(text, id, name, true), !self.is_bright(id)));
        }
        halos.extend(names);
        halos
    }

    fn lettered(&self, text: Tag, station: StationId, name: &PlacedName, is_coloured: bool) -> Tag {
        let (rows, number) = (self.rows(station, name), |value| self.digits.number(value));
        let (first, x, y) = (&rows[0], number(name.anchor.x), number(name.anchor.y));
        let anchor = match name.align {
            Align::Left => None,
            Align::Centre => Some("middle"),
            Align::Right => Some("end"),
        };
        let text = (text.with("x", &x).with("y", &y).with("font-size", number(name.size.0)))
            .with_some("text-anchor", anchor)
            .with_some("fill", first.colour.filter(|_| is_coloured))
            .with_some(
                "transform",
                (name.tilt != 0.0).then(|| format!("rotate({} {x} {y})", name.tilt)),
            );
        let text = first.measured.font.apply(text, &self.usual_font(), name.size.0);
        if let [only] = rows {
            return text.text(&only.text);
        }
        text.children(rows.iter().map(|row| {
            let differs = is_coloured && row.colour != first.colour;
            let span = (Tag::new("tspan")
                .with("x", &x)
                .with("y", number(name.anchor.y + row.baseline * name.size.0)))
            .with_some("font-size", (row.scale != 1.0).then(|| number(row.scale * name.size.0)))
            .with_some("fill", differs.then(|| row.colour.unwrap_or(self.ink)));
            row.measured
                .font
                .apply(span, &first.measured.font, row.scale * name.size.0)
                .text(&row.text)
        }))
    }

    pub(super) fn leaders(&mut self) -> Vec<Tag> {
        let placed = self.plan.stations.iter_enumerated();
        let to_names =
            placed.filter_map(|(id, station)| Some((id, "name", &station.name.as_ref()?.leader)));
        let callouts = self.wishes.steering.callouts.iter().zip(&self.plan.callouts);
        let to_callouts =
            callouts.map(|(callout, placed)| (callout.wish.station, "callout", &placed.leader));
        let leader = |(id, purpose, points): (StationId, &str, &Vec<Point>)| {
            let station = &self.wishes.sketch.stations[id];
            let steps = points
                .iter()
                .enumerate()
                .map(|(n, &at)| if n == 0 { PathEl::MoveTo(at) } else { PathEl::LineTo(at) });
            let label = format!("Leader of {}", station.plain_name());
            (self.object("path", &station.key, "leader", Part::Other, &label))
                .with("class", "metroink-leader")
                .with("data-station", &station.key)
                .with("data-for", purpose)
                .with("d", self.digits.path(&steps.collect::<BezPath>()))
        };
        to_names.chain(to_callouts).filter(|(_, _, points)| points.len() > 1).map(leader).collect()
    }
}
