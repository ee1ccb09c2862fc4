//! What was deleted in `Map` is switched off where it came from, so that it does not come back.

use std::collections::{BTreeMap, BTreeSet};

use super::twin::Twin;
use crate::diagnostic::{Diagnostic, quoted};
use crate::draw::{Part, Trim};
use crate::geometry::polyline;
use crate::map::carry::Carrier;
use crate::map::record::{KnownObject, Record};
use crate::model::{ByStation, LineId, StationId};
use crate::read::{self, Icon, Livery, ObjectName, Role, SketchedLine, Steering, Warnings};
use crate::svg::{Element, Shape, Tag};

/// If more than one in this number of stations is gone, it was a slip or a clearing of the layer.
const AT_MOST_ONE_IN: usize = 5;

/// What is gone, by today's stations and lines.
struct Deletion<'d> {
    objects: &'d [KnownObject],
    record: &'d Record,
    /// `None` for one that is itself deleted.
    stations: ByStation<Option<StationId>>,
    lines: BTreeMap<LineId, LineId>,
}

impl Deletion<'_> {
    /// Whether every object of some kind that was drawn is gone, which holds if there was none.
    fn takes_all(&self, is_of_kind: impl Fn(Part) -> bool) -> bool {
        let count = |all: &[KnownObject]| all.iter().filter(|known| is_of_kind(known.part)).count();
        count(self.objects) == count(&self.record.objects)
    }

    fn parts(&self) -> impl Iterator<Item = Part> {
        self.objects.iter().map(|known| known.part)
    }

    fn station(&self, was: StationId) -> Option<StationId> {
        *self.stations.get(was)?
    }
}

impl<'a> Carrier<'_, 'a> {
    pub(super) fn delete(
        &mut self,
        objects: &[KnownObject],
        record: &Record,
        twin: Option<&Twin>,
        warnings: &mut Warnings,
    ) {
        if objects.is_empty() {
            return;
        }
        let lines =
            record.lines.keys().filter_map(|was| Some((was, record.line_now(was, self.sketch)?)));
        let mut gone = Deletion {
            objects,
            record,
            stations: record.successors(self.sketch),
            lines: lines.collect(),
        };
        let (mut stations, mut lines, mut halved) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for part in gone.parts() {
            match part {
                Part::Station(station) if gone.takes_all(|own| own == Part::Name(station)) => {
                    stations.extend([station])
                }
                Part::Station(station) | Part::Name(station) => halved.extend([station]),
                Part::Line(line, _)
                    if gone.takes_all(|own| matches!(own, Part::Line(l, _) if l == line)) =>
                {
                    lines.extend([line])
                }
                _ => {}
            }
        }
        let are_many = |count: usize| AT_MOST_ONE_IN * count > record.stations.len();
        if are_many(stations.len()) || !lines.is_empty() && lines.len() == record.lines.len() {
            let hint = "Delete up to a fifth of the stations in one save and not every line, or add [off=true] to their names in the sketch.";
            let message = "so much of Map was deleted that it is drawn again";
            return warnings.push(Diagnostic::new("not-deleted", message, hint));
        }
        // A sublayer that was cleared of names or symbols took its icons and badges along.
        if are_many(halved.difference(&stations).count()) {
            return;
        }
        for was in stations {
            let id = gone.stations.get_mut(was).and_then(Option::take);
            id.into_iter().for_each(|id| self.delete_station(id));
        }
        let sketch = self.sketch;
        for line in
            lines.iter().filter_map(|was| gone.lines.remove(was)).map(|id| &sketch.lines[id])
        {
            let subject = format!("The line {}", quoted(&line.name));
            self.switch_off(&subject, line.pieces.iter().map(|piece| piece.object));
        }
        for (&was, &line) in &gone.lines {
            self.delete_stretches(&gone, was, &sketch.lines[line]);
            self.delete_trims(&gone, [was, line], twin);
        }
        self.delete_signs(&gone);
        self.delete_walks(&gone);
        self.delete_furniture(&gone);
    }

    fn delete_station(&mut self, id: StationId) {
        let station = &self.sketch.stations[id];
        let texts = station.text.iter().flat_map(|text| &text.elements);
        self.switch_off(&station.title(), station.symbol.objects.iter().chain(texts).copied());
    }

    fn delete_stretches(&mut self, gone: &Deletion, was: LineId, line: &SketchedLine<'a>) {
        for (number, livery) in line.liveries.iter().enumerate() {
            let part = Part::Line(was, number);
            if gone.parts().any(|own| own == part) && gone.takes_all(|own| own == part) {
                let wears = |piece: &&Shape<'a>| {
                    let note = self.drawing.local_options(piece.object).note;
                    note == livery.note && Livery::of(piece, None).looks_like(livery)
                };
                let pieces: Vec<Element> =
                    line.pieces.iter().filter(wears).map(|piece| piece.object).collect();
                self.switch_off(
                    &format!("A stretch of {}", quoted(&line.name)),
                    pieces.into_iter(),
                );
            }
        }
    }

    fn delete_trims(&mut self, gone: &Deletion, [was, id]: [LineId; 2], twin: Option<&Twin>) {
        let line = &self.sketch.lines[id];
        let is_trim = |trim: Trim| move |part: Part| part == Part::Trim(was, trim);
        let kinds = [
            (Some(Trim::Casing), "casing", "none"),
            (Some(Trim::Core), "hollow", "false"),
            (Some(Trim::Arrow), "oneway", "false"),
            (None, "badges", "off"),
        ];
        for (trim, key, value) in kinds {
            let is_of_kind = |part: Part| match trim {
                Some(trim) => is_trim(trim)(part),
                None => matches!(part, Part::Badge(_, own) if own == was),
            };
            if gone.parts().any(is_of_kind) && gone.takes_all(is_of_kind) {
                for piece in &line.pieces {
                    ObjectName::amend(
                        piece.object,
                        None,
                        &[(key, value.to_owned())],
                        &mut self.edits,
                    );
                }
                self.decisions
                    .push(format!("The line {} now has {key}={value}.", quoted(&line.name)));
            }
        }
        let arrows = gone.objects.iter().filter(|known| is_trim(Trim::Arrow)(known.part));
        let arrows = arrows.filter_map(|known| known.look.place());
        for (at, twin) in
            arrows.zip(twin.into_iter().cycle()).filter(|_| !gone.takes_all(is_trim(Trim::Arrow)))
        {
            self.make_two_way(id, self.seen.moved * at, twin);
        }
    }

    /// Lays a piece of the line that says so on the track that an arrow lay on.
    fn make_two_way(&mut self, id: LineId, arrow: kurbo::Point, twin: &Twin) {
        let (sketch, line) = (self.sketch, &self.sketch.lines[id]);
        let tracks = sketch.network.tracks.keys().zip(&twin.links);
        let tracks = tracks.filter_map(|(track, link)| Some((sketch.service(id, track)?, link)));
        let gap = |course: &[_]| polyline::nearest(course, arrow).distance(arrow);
        let shown =
            tracks.filter(|(service, link)| service.forward.is_some() && link.on_map.len() > 1);
        let Some((service, link)) =
            shown.min_by(|a, b| gap(&a.1.on_map).total_cmp(&gap(&b.1.on_map)))
        else {
            return;
        };
        let livery = &line.liveries[service.livery];
        let mut options = vec![("oneway".to_owned(), "false".to_owned())];
        options.extend(livery.note.clone().map(|note| ("note".to_owned(), note)));
        let label = read::join_label(if line.is_named() { &line.name } else { "" }, &options);
        let piece = self.stroke(
            std::slice::from_ref(&link.sketched),
            livery,
            line.pieces[0].stroke_width(),
        );
        self.add(Role::Lines, vec![self.named(piece, &label)]);
        let [from, to] = link.ends.map(|end| sketch.stations[StationId::from(end)].title());
        let name = quoted(&line.name);
        self.decisions.push(format!("The line {name} now runs both ways between {from} and {to}."));
    }

    /// Icons, codes on plates, and the badges of lines that keep others.
    fn delete_signs(&mut self, gone: &Deletion) {
        let icons = Icon::directory(&Icon::all(self.drawing));
        let icon_now = icons.successors(&gone.record.icons);
        let mut lists: BTreeMap<(StationId, &str), Vec<String>> = BTreeMap::new();
        // The last first, so that a plate's number still holds.
        for part in gone.objects.iter().rev().map(|known| known.part) {
            let (Part::Icon(was, _) | Part::Plate(was, _) | Part::Badge(was, _)) = part else {
                continue;
            };
            let Some(id) = gone.station(was) else { continue };
            let options = &self.sketch.stations[id].options;
            let listed = |own: &Option<Vec<String>>| own.clone().unwrap_or_default();
            match part {
                Part::Icon(_, icon) => {
                    let list = lists.entry((id, "icons")).or_insert_with(|| listed(&options.icons));
                    list.retain(|name| Some(&icons.called(name)) != icon_now.get(icon));
                }
                Part::Plate(_, number) => {
                    let list = lists.entry((id, "code")).or_insert_with(|| listed(&options.code));
                    list.drain(number.min(list.len())..(number + 1).min(list.len()));
                }
                Part::Badge(_, line)
                    if !gone.takes_all(|own| matches!(own, Part::Badge(_, l) if l == line)) =>
                {
                    let Some(&line) = gone.lines.get(&line) else { continue };
                    let list =
                        lists.entry((id, "unbadged")).or_insert_with(|| listed(&options.unbadged));
                    list.push(self.sketch.line_names.address(line));
                }
                _ => {}
            }
        }
        for ((id, key), items) in lists {
            let (station, value) = (&self.sketch.stations[id], read::join_list(&items));
            self.decisions.push(format!(
                "{} now has {}.",
                station.title(),
                quoted(&format!("{key}={value}"))
            ));
            ObjectName::amend(station.object, None, &[(key, value)], &mut self.edits);
        }
    }

    fn delete_walks(&mut self, gone: &Deletion) {
        let ends = |part: Part| match part {
            Part::Walk([from, to]) => {
                Some(BTreeSet::from([gone.station(from)?, gone.station(to)?]))
            }
            _ => None,
        };
        let deleted: Vec<BTreeSet<StationId>> = gone.parts().filter_map(ends).collect();
        let (mut steering, mut warnings) = (Steering::default(), Warnings::default());
        let links =
            read::links(self.drawing, self.sketch, &self.seen, &mut steering, &mut warnings);
        let (deleted, others): (Vec<_>, Vec<_>) =
            links.iter().partition(|link| deleted.contains(&BTreeSet::from(link.ends)));
        for link in &deleted {
            let [from, to] = link.ends.map(|end| self.sketch.stations[end].title());
            self.switch_off(&format!("The walk from {from} to {to}"), link.objects.iter().copied());
        }
        // One path may hold several walks, and the others get strokes of their own.
        let is_off = |object: &Element| deleted.iter().any(|link| link.objects.contains(object));
        for link in others.into_iter().filter(|link| link.objects.iter().all(is_off)) {
            let Some(shape) = link.objects[0].shapes().pop() else { continue };
            let course = link.ends.map(|end| self.sketch.network.stations[end]).to_vec();
            let stroke: Tag =
                self.stroke(&[course], &Livery::of(&shape, None), shape.stroke_width());
            self.add(Role::Links, vec![self.named(stroke, &link.connector.name)]);
        }
    }

    /// Rivers, areas and their texts, legends and the index.
    fn delete_furniture(&mut self, gone: &Deletion) {
        let known = |part: Part| match part {
            Part::Feature(shape) | Part::Caption(shape) => Some(shape),
            _ => None,
        };
        let shapes: Vec<usize> = gone.parts().filter_map(known).collect();
        for source in self.sources(&shapes, gone.record) {
            let name = Some(ObjectName::of(source).name).filter(|name| !name.is_empty());
            let subject = name.map_or("An object in Geography".to_owned(), |name| quoted(&name));
            self.switch_off(&subject, [source].into_iter());
        }
        for KnownObject { part, look, .. } in gone.objects {
            let (role, subject) = match part {
                Part::Legend => (Role::Legend, "The legend"),
                Part::Index => (Role::Index, "The index"),
                _ => continue,
            };
            let holds = |own: &Shape| {
                role == Role::Index
                    || look.place().is_some_and(|at| own.bounds().contains(self.seen.moved * at))
            };
            let boxes = self.drawing.layers(role).flat_map(Element::shapes).filter(holds);
            let boxes: Vec<Element> = boxes.map(|own| own.object).collect();
            self.switch_off(subject, boxes.into_iter());
        }
    }

    fn switch_off(&mut self, subject: &str, objects: impl Iterator<Item = Element<'a>>) {
        let mut objects = objects.peekable();
        if objects.peek().is_some() {
            self.decisions
                .push(format!("{subject} was deleted, so it has [off=true] in the sketch."));
        }
        for object in objects {
            ObjectName::amend(object, None, &[("off", "true".to_owned())], &mut self.edits);
        }
    }
}
