//! Writes the designer's changes in `Map` onto their own objects, where they outlive `Map`.

use kurbo::{Point, Rect, Vec2};

use super::record::Record;
use super::revision::{LineChange, Restyled, Revision, StationChange};
use crate::diagnostic::quoted;
use crate::model::StationId;
use crate::read::{
    self, Directory, Drawing, ObjectName, Role, SIDES, Seen, Sketch, SketchedLine, SketchedStation,
    Steering, Warnings,
};
use crate::svg::{Digits, Edits, Element, Shape, Tag};

/// The colours of the markers that the program adds.
const HANDLE_COLOUR: &str = "#ff6a00";
const REGION_COLOUR: &str = "#00a2ff";

pub(super) struct Carrier<'c, 'a> {
    drawing: &'c Drawing<'a>,
    sketch: &'c Sketch<'a>,
    directory: Directory<'c, 'a>,
    seen: Seen,
    /// The radius of a new marker.
    radius: f64,
    pub(super) edits: Edits,
    pub(super) decisions: Vec<String>,
}

impl<'c, 'a> Carrier<'c, 'a> {
    pub(super) fn new(
        drawing: &'c Drawing<'a>,
        sketch: &'c Sketch<'a>,
        record: &Record,
        page: Rect,
    ) -> Self {
        let (directory, seen) = (Directory::new(sketch), record.seen(drawing, sketch, page));
        let radius = (0.6 * record.type_size).min(0.012 * seen.extent);
        Self {
            drawing,
            sketch,
            directory,
            seen,
            radius,
            edits: Edits::default(),
            decisions: Vec::new(),
        }
    }

    /// Also moves the dragged stations in the record, which stands for what the designer saw.
    pub(super) fn carry(&mut self, revision: &Revision<'a>, record: &mut Record) {
        let successors = record.successors(&self.sketch.stations);
        let now = |was: &StationId| *successors.get(*was)?;
        let new_name = |id: StationId| {
            revision
                .stations
                .iter()
                .find(|(was, _)| now(was) == Some(id))
                .and_then(|(_, c)| c.name.clone())
        };
        let address = |carrier: &Self, id| {
            new_name(id)
                .map_or_else(|| carrier.directory.address(id), |name| name.replace('\n', " "))
        };
        let mut drags = Vec::new();
        for (was, change) in &revision.stations {
            let Some(id) = now(was) else { continue };
            self.amend(id, change);
            if let (Some(shift), Some(at)) = (change.shift, &mut record.stations[*was].at) {
                *at += shift;
                drags.push(Drag {
                    station: id,
                    name: address(self, id),
                    shift,
                    to: self.seen.moved * *at,
                });
            }
        }
        self.pin(drags);

        for (was, change) in &revision.lines {
            let line = record.line_now(*was, &self.sketch.lines);
            line.into_iter().for_each(|line| self.amend_line(line, change));
        }
        for role in [Role::Focus, Role::Regions] {
            let groups = revision
                .regions
                .iter()
                .filter(|(group, _)| read::is_focus(*group) == (role == Role::Focus));
            let lists: Vec<_> = (groups.filter(|(_, stations)| !stations.is_empty()))
                .map(|(group, stations)| {
                    let member = |was: &StationId| {
                        Some((
                            address(self, now(was)?),
                            self.seen.moved * record.stations[*was].at?,
                        ))
                    };
                    (*group, stations.iter().filter_map(member).collect::<Vec<_>>())
                })
                .collect();
            self.list(role, &lists);
        }
    }

    fn amend(&mut self, id: StationId, change: &StationChange) {
        let station = &self.sketch.stations[id];
        let mut options: Vec<(&str, String)> =
            change.options.iter().map(|(k, v)| (&**k, v.clone())).collect();
        let title = station.title();
        self.decisions.extend(
            options.iter().map(|(key, value)| {
                format!("{title} now has {}.", quoted(&format!("{key}={value}")))
            }),
        );
        if change.side.is_some() {
            let word = read::word_for(SIDES, &change.side);
            options.push(("side", word.to_owned()));
            self.decisions.push(format!("The name of {title} keeps its new side, {word}."));
        }
        if let Some(growth) = change.growth {
            let emphasis = (growth * station.options.emphasis.unwrap_or(1.0)).clamp(0.2, 10.0);
            options.push(("emphasis", Digits::FINE.number((100.0 * emphasis).round() / 100.0)));
        }
        for restyled in &change.restyled {
            self.restyle(station, restyled, &mut options);
        }
        if change.growth.is_some() || !change.restyled.is_empty() {
            self.decisions.push(format!("The name of {title} keeps its new style."));
        }

        let label = ObjectName::of(station.object);
        let bears_name = station.text.is_none() || !label.name.is_empty() && !label.is_id;
        let name = change.name.as_deref().filter(|_| bears_name);
        options.dedup_by_key(|(key, _)| *key);
        if name.is_some() || !options.is_empty() {
            ObjectName::amend(station.object, name, &options, &mut self.edits);
        }
        if let Some(name) = &change.name {
            self.rename(id, name);
            self.decisions.push(format!("{title} is now called {}.", quoted(name)));
        }
    }

    /// Styles the station's text, or where that would not show, gives the station options.
    fn restyle(
        &mut self,
        station: &SketchedStation<'a>,
        change: &Restyled,
        options: &mut Vec<(&str, String)>,
    ) {
        let Restyled { row, fonts: [old, new], colour } = change;
        let has = &station.options;
        let texts = station.text.iter().flat_map(|text| &text.elements);
        let spans = texts.flat_map(|text| text.row_spans()).nth(*row).unwrap_or_default();
        let slant = |words: [&str; 2]| words[usize::from(new.italic)].to_owned();
        let changes = [
            (new.family != old.family).then(|| {
                (
                    "font",
                    has.font.is_some(),
                    "font-family",
                    [new.family.clone(), new.family.clone()],
                )
            }),
            (new.weight != old.weight).then(|| {
                (
                    "weight",
                    has.weight.is_some(),
                    "font-weight",
                    [new.weight; 2].map(|w| w.to_string()),
                )
            }),
            (new.italic != old.italic).then(|| {
                (
                    "italic",
                    has.italic.is_some(),
                    "font-style",
                    [slant(["false", "true"]), slant(["normal", "italic"])],
                )
            }),
            colour.map(|colour| {
                ("colour", has.colour.is_some(), "fill", [colour; 2].map(|c| c.to_string()))
            }),
        ];
        for (key, is_overruled, property, [option, value]) in changes.into_iter().flatten() {
            match spans.is_empty() || is_overruled {
                true => options.push((key, option)),
                false => {
                    spans.iter().for_each(|&span| self.edits.set_property(span, property, &value))
                }
            }
        }
    }

    /// Retypes the station's text, and renames the markers and callouts that bear its name.
    fn rename(&mut self, id: StationId, name: &str) {
        let station = &self.sketch.stations[id];
        if let Some(text) = &station.text
            && let [first, rest @ ..] = &text.elements[..]
        {
            let typed = format!("{name} {}", read::join_label("", &text.split().1));
            self.edits
                .set_rows(*first, &typed.trim_end().lines().map(str::to_owned).collect::<Vec<_>>());
            rest.iter().for_each(|&fragment| self.edits.remove(fragment));
        }
        let steering = self.drawing.layers.iter().filter(|layer| !layer.role.is_sketch());
        let objects = steering.flat_map(|layer| layer.element.descendants().skip(1));
        for object in objects.filter(|object| object.is_object()) {
            let means_it = |typed: &str| {
                let bearers = self.directory.find(typed).iter().copied();
                let place = || Shape::bounds_of(&object.shapes()).unwrap_or_default().center();
                typed != station.key
                    && bearers.len() > 0
                    && self.seen.nearest(bearers, place()) == Some(id)
            };
            let option =
                self.drawing.own_options(object).and_then(|options| options.station.as_deref());
            let plain = name.replace('\n', " ");
            if option.is_some_and(means_it) {
                ObjectName::amend(object, None, &[("station", plain)], &mut self.edits);
            } else if option.is_none() && means_it(&ObjectName::of(object).name) {
                ObjectName::amend(object, Some(&plain), &[], &mut self.edits);
            }
        }
    }

    fn amend_line(&mut self, line: &SketchedLine, change: &LineChange) {
        if let Some((name, options)) = change.label.as_deref().map(read::split_label) {
            let options: Vec<_> =
                options.iter().map(|(key, value)| (&**key, value.clone())).collect();
            let name = if name.is_empty() { &line.name } else { &name };
            for pieces in line.pieces.chunk_by(|a, b| a.object == b.object) {
                ObjectName::amend(pieces[0].object, Some(name), &options, &mut self.edits);
            }
        }
        for piece in line.pieces.iter().filter(|piece| piece.style.stroke() == Some(line.colour)) {
            // A clone's original has the last word on its own stroke.
            let holder = |property| {
                if piece.element.declared(property).is_some() {
                    piece.element
                } else {
                    piece.object
                }
            };
            if let Some(colour) = change.colour {
                self.edits.set_property(holder("stroke"), "stroke", &colour.to_string());
            }
            if let Some(dashes) = &change.dashes {
                let lengths = dashes.iter().map(|dash| {
                    self.drawing.document.digits().number(dash * piece.style.stroke_width())
                });
                let value = if dashes.is_empty() {
                    "none".to_owned()
                } else {
                    lengths.collect::<Vec<_>>().join(",")
                };
                self.edits.set_property(holder("stroke-dasharray"), "stroke-dasharray", &value);
            }
        }
        self.decisions
            .push(format!("The line {} is changed in the sketch too.", quoted(&line.name)));
    }

    /// Moves the handles of dragged stations, and adds markers for those that have none.
    fn pin(&mut self, drags: Vec<Drag>) {
        if drags.is_empty() {
            return;
        }
        let handles =
            Steering::read(self.drawing, self.sketch, &self.seen, &mut Warnings::default()).handles;
        let mut together: Vec<Vec<Drag>> = Vec::new();
        for drag in drags {
            let title = self.sketch.stations[drag.station].title();
            self.decisions
                .push(format!("{title} is pinned where it was dragged, by a marker in Handles."));
            if let Some(handle) = handles.iter().find(|handle| handle.station == drag.station) {
                self.edits.translate(handle.object, drag.to - handle.point);
                continue;
            }
            match together
                .iter_mut()
                .find(|group| (group[0].shift - drag.shift).hypot() <= self.seen.rounding)
            {
                Some(group) => group.push(drag),
                None => together.push(vec![drag]),
            }
        }
        let tags = together.iter().map(|group| {
            let mut markers: Vec<Tag> =
                group.iter().map(|drag| self.marker(&drag.name, drag.to, HANDLE_COLOUR)).collect();
            if markers.len() == 1 { markers.remove(0) } else { Tag::new("g").children(markers) }
        });
        self.add(Role::Handles, tags.collect());
    }

    /// Keeps groups of drawn stations as groups of markers that bear the stations' names.
    fn list(&mut self, role: Role, lists: &[(Element, Vec<(String, Point)>)]) {
        let mut tags = Vec::new();
        for (group, members) in lists {
            let ObjectName { name, options, .. } = ObjectName::of(*group);
            let markers = members.iter().map(|(name, at)| self.marker(name, *at, REGION_COLOUR));
            tags.push(
                self.named(Tag::new("g"), &read::join_label(&name, &options)).children(markers),
            );
            self.decisions.push(format!(
                "A group of {} stations is now a group of markers in {}.",
                members.len(),
                role.word()
            ));
        }
        self.add(role, tags);
    }

    fn named(&self, tag: Tag, name: &str) -> Tag {
        let layer =
            self.drawing.layers.first().map_or(self.drawing.document.root(), |layer| layer.element);
        tag.with(read::naming_attribute(layer), name)
    }

    fn marker(&self, name: &str, at: Point, colour: &str) -> Tag {
        let digits = self.drawing.document.digits();
        (self
            .named(Tag::new("circle"), name)
            .with("cx", digits.number(at.x))
            .with("cy", digits.number(at.y)))
        .with("r", digits.number(self.radius))
        .with("fill", colour)
        .with("fill-opacity", 0.2)
        .with("stroke", colour)
        .with("stroke-width", digits.number(self.radius / 6.0))
    }

    /// Adds objects to the topmost layer with the role, or to a new one.
    fn add(&mut self, role: Role, tags: Vec<Tag>) {
        let Some(layer) = self.drawing.layers(role).last() else {
            let ids = (1..).map(|number| format!("{}-{number}", role.word()));
            let id = ids
                .into_iter()
                .find(|id| self.drawing.document.by_id(id).is_none())
                .unwrap_or_default();
            if !tags.is_empty() {
                let layer = Tag::layer(&id, role.word()).with("data-name", role.word());
                self.edits.append(self.drawing.document.root(), layer.children(tags));
            }
            return;
        };
        let undone = Some(layer.transform().inverse()).filter(|undone| undone.is_finite());
        for tag in tags {
            self.edits.append(
                layer,
                tag.with_some(
                    "transform",
                    undone.and_then(|undone| Digits::FINE.transform(undone)),
                ),
            );
        }
    }
}

/// A station that was moved in `Map`.
struct Drag {
    station: StationId,
    /// What its marker is called.
    name: String,
    shift: Vec2,
    to: Point,
}
