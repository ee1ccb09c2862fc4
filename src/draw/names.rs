//! Station names, their halos, and the leaders to names and callouts.

use kurbo::{Affine, Line, Point, Vec2};

use super::{Artist, Part};
use crate::geometry::{Octagon, polyline};
use crate::model::{Align, HALF_CAPITAL, PlacedName, StationId};
use crate::read::SetName;
use crate::svg::{Tag, TextRun};

/// The width of a halo's stroke, in em.
const HALO: f64 = 0.28;
/// Half the height of a row of letters, in em.
const HALF_ROW: f64 = 0.45;
/// The radius of the dot at a long leader's station, in em.
const LEADER_END: f64 = 0.2;

impl<'s> Artist<'s, '_> {
    fn setting(&self, station: StationId, name: &PlacedName) -> Option<&'s SetName> {
        self.wishes.lettering.names[station].get(name.setting)
    }

    /// The family of the first name, which the layer passes on to all of them.
    pub(super) fn usual_family(&self) -> Option<&'s str> {
        let first = self.wishes.lettering.names.iter().flatten().next()?;
        first.rows[0].runs[0].style.words("font-family")
    }

    /// Roughly the middle of a name.
    pub(super) fn name_centre(&self, station: StationId, name: &PlacedName) -> Point {
        let Some(set) = self.setting(station, name) else { return name.anchor };
        let across = (0.5 - name.align.share()) * set.width();
        let down = if set.is_vertical() {
            0.0
        } else {
            set.rows[set.rows.len() - 1].baseline / 2.0 - HALF_CAPITAL
        };
        name.anchor
            + (Affine::rotate(name.tilt.to_radians()) * Point::new(across, down)).to_vec2()
                * name.size.0
    }

    /// Roughly the room that a station's name takes, in em from the station.
    pub(super) fn name_outline(&self, station: StationId) -> Option<Octagon> {
        let (placed, em) = (&self.plan.stations[station], self.plan.type_size.0);
        let name = placed.name.as_ref()?;
        let set = self.setting(station, name).filter(|set| !set.is_vertical())?;
        let (across, down) =
            (set.width() / 2.0, set.rows[set.rows.len() - 1].baseline / 2.0 + HALF_ROW);
        let middle = self.name_centre(station, name) - placed.at;
        let turn = Affine::rotate(name.tilt.to_radians()).then_scale(name.size.0);
        let corners = [(-across, -down), (across, -down), (across, down), (-across, down)];
        Some(Octagon::hull(corners.map(|at| (middle + (turn * Point::from(at)).to_vec2()) / em)))
    }

    pub(super) fn names(&mut self) -> Vec<Tag> {
        let (mut halos, mut names, mut signs) = (Vec::new(), Vec::new(), Vec::new());
        for ((id, station), placed) in
            self.wishes.sketch.stations.iter_enumerated().zip(&self.plan.stations)
        {
            let label = station.plain_name();
            let Some(name) = &placed.name else { continue };
            signs.extend(self.signs(id, name));
            let Some(set) = self.setting(id, name) else { continue };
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
                halos.push(self.lettered(halo, &unpainted(set), name));
            }
            let text = (self.object("text", &station.key, "name", Part::Name(id), &label))
                .with("class", "metroink-name")
                .with("data-station", &station.key);
            names.push(self.dimmed(self.lettered(text, set, name), !self.is_bright(id)));
        }
        [halos, names, signs].into_iter().flatten().collect()
    }

    /// Each property stands on the outermost element that all its letters share it with.
    fn lettered(&self, text: Tag, set: &SetName, name: &PlacedName) -> Tag {
        let (size, digits) = (name.size.0, self.digits);
        let (anchor, origins) = origins(set, name.align, self.sets_from_the_left);
        let place = |tag: Tag, origin: Vec2| {
            let at = name.anchor + origin * size;
            tag.with("x", digits.number(at.x)).with("y", digits.number(at.y))
        };
        let turn = || {
            format!(
                "rotate({} {} {})",
                name.tilt,
                digits.number(name.anchor.x),
                digits.number(name.anchor.y)
            )
        };
        let text = (place(text, origins[0]).with("font-size", digits.number(size)))
            .with_some("text-anchor", anchor)
            .with_some("transform", (name.tilt != 0.0).then(turn));
        let mut shared = TextRun::shared(set.rows.iter().flat_map(|row| &row.runs));
        // Whatever reads the element alone takes its font for the name's.
        let first = TextRun::shared(&set.rows[0].runs);
        let fonts = first.iter().filter(|(property, _)| property.starts_with("font"));
        fonts.for_each(|(property, value)| shared.set(property, value.clone()));
        shared.set_length("font-size", 1.0);
        let mut own = shared.clone();
        own.retain(|property, _| {
            property != "font-family" || shared.words(property) != self.usual_family()
        });
        let text = own.apply(text, size, digits);
        if let [only] = &set.rows[..] {
            return TextRun::write(&only.runs, text, &shared, size, digits);
        }
        text.children(set.rows.iter().zip(origins).map(|(row, origin)| {
            let mut of_row = shared.clone().changed(&TextRun::shared(&row.runs));
            of_row
                .retain(|property, _| row.runs.iter().any(|run| run.style.get(property).is_some()));
            let span = of_row.changes_from(&shared, 0.0).apply(
                place(Tag::new("tspan"), origin),
                size,
                digits,
            );
            TextRun::write(&row.runs, span, &of_row, size, digits)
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

            let label = format!("Leader of {}", station.plain_name());
            (self.object("path", &station.key, "leader", Part::Other, &label))
                .with("class", "metroink-leader")
                .with("data-station", &station.key)
                .with("data-for", purpose)
                .with("d", self.digits.path(&polyline::path(points)))
        };
        let mut tags: Vec<Tag> = to_names
            .chain(to_callouts)
            .filter(|(_, _, points)| points.len() > 1)
            .map(leader)
            .collect();
        let callouts = self.wishes.steering.callouts.iter().zip(&self.plan.callouts);
        for (callout, placed) in
            callouts.filter(|(_, placed)| placed.is_lined && placed.leader.len() > 1)
        {
            tags.push(self.leader_end(callout.wish.station, &placed.leader));
        }
        tags
    }

    /// A dot against the symbol, which tells a long leader's own station from those that it passes.
    fn leader_end(&mut self, id: StationId, leader: &[Point]) -> Tag {
        let (station, symbol) = (&self.wishes.sketch.stations[id], &self.plan.stations[id].symbol);
        let radius = LEADER_END * self.plan.type_size.0;
        let spine = Line::new(symbol.spine[0], symbol.spine[symbol.spine.len() - 1]);
        let along = (0..200).map(|step| polyline::point_at(leader, 0.1 * radius * f64::from(step)));
        let mut outside = along
            .skip_while(|&at| polyline::distance_to(spine, at) < symbol.radius.0 + 0.7 * radius);
        let at = outside.next().unwrap_or(leader[0]);
        let label = format!("End of the leader of {}", station.plain_name());
        (self.object("circle", &station.key, "leader-end", Part::Other, &label))
            .with("class", "metroink-leader-end")
            .with("cx", self.digits.number(at.x))
            .with("cy", self.digits.number(at.y))
            .with("r", self.digits.number(radius))
            .with("fill", self.ink)
            .with("stroke", "none")
    }
}

/// The text's anchor, and each row's origin in em from the name's.
fn origins(set: &SetName, align: Align, from_the_left: bool) -> (Option<&'static str>, Vec<Vec2>) {
    let rows = set.rows.iter();
    if set.is_vertical() {
        let left = Vec2::new(-align.share() * set.width(), 0.0);
        return (None, rows.map(|column| set.column_top(column).to_vec2() + left).collect());
    }
    // Renderers disagree on which end a right-to-left row starts at, but not on its middle.
    if rows.clone().flat_map(|row| &row.runs).any(|run| run.style.words("direction").is_some()) {
        return (
            Some("middle"),
            rows.map(|row| Vec2::new((0.5 - align.share()) * row.width, row.baseline)).collect(),
        );
    }
    if from_the_left {
        return (
            None,
            rows.map(|row| Vec2::new(-align.share() * row.width, row.baseline)).collect(),
        );
    }
    let anchor = match align {
        Align::Left => None,
        Align::Centre => Some("middle"),
        Align::Right => Some("end"),
    };
    (anchor, rows.map(|row| Vec2::new(0.0, row.baseline)).collect())
}

/// The same letters with none of their own paint, for a halo.
fn unpainted(set: &SetName) -> SetName {
    let mut set = set.clone();
    for run in set.rows.iter_mut().flat_map(|row| &mut row.runs) {
        run.style.retain(|name, _| {
            !["fill", "stroke", "opacity", "filter", "mix-blend"]
                .iter()
                .any(|paint| name.starts_with(paint))
        });
    }
    set
}
