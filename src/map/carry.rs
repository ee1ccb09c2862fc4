//! Writes the designer's changes in `Map` onto their own objects, where they outlive `Map`.

use kurbo::{Point, Rect, Vec2};

use super::lines;
use super::record::Record;
use super::restyle::{Carried, NameInSketch};
use super::revision::{Revision, StationChange};
use crate::diagnostic::quoted;
use crate::geometry::{growth, polyline, unit};
use crate::model::{Plan, StationId};
use crate::read::{
    self, Directory, Drawing, KnownShape, NameText, ObjectName, Role, Seen, Sketch, Steering,
    Warnings,
};
use crate::svg::{Digits, Edits, Element, Shape, Tag};

/// The colours of the markers that the program adds.
pub(super) const HANDLE_COLOUR: &str = "#ff6a00";
pub(super) const REGION_COLOUR: &str = "#00a2ff";

/// A hand that drags along a line strays from it by up to this many em.
pub(super) const SLOP: f64 = 0.2;

pub(super) struct Carrier<'c, 'a> {
    pub(super) drawing: &'c Drawing<'a>,
    pub(super) sketch: &'c Sketch<'a>,
    pub(super) directory: &'c Directory<StationId>,
    pub(super) seen: Seen,
    /// The radius of a new marker.
    radius: f64,
    pub(super) edits: Edits,
    pub(super) decisions: Vec<String>,
    /// Changed objects whose change has nowhere to go in the sketch.
    pub(super) strays: Vec<Element<'a>>,
}

impl<'c, 'a> Carrier<'c, 'a> {
    pub(super) fn new(
        drawing: &'c Drawing<'a>,
        sketch: &'c Sketch<'a>,
        record: &Record,
        page: Rect,
    ) -> Self {
        let (directory, seen) = (&sketch.station_names, record.seen(drawing, sketch, page));
        let radius = (0.6 * record.type_size * growth(seen.moved)).min(0.012 * seen.extent);
        Self {
            drawing,
            sketch,
            directory,
            seen,
            radius,
            edits: Edits::default(),
            decisions: Vec::new(),
            strays: Vec::new(),
        }
    }

    /// Also moves the dragged stations in the record, which stands for what the designer saw.
    pub(super) fn carry(
        &mut self,
        revision: &Revision<'a>,
        record: &mut Record,
        plan: Option<&Plan>,
    ) {
        let successors = record.successors(self.sketch);
        let now = |was: &StationId| *successors.get(*was)?;
        let mut drags = Vec::new();
        for (was, change) in &revision.stations {
            let Some(id) = now(was) else {
                self.strays.extend(change.restyle.as_ref().map(|restyle| restyle.object));
                continue;
            };
            self.amend(id, change);
            if let (Some(shift), Some(at)) = (change.shift, &mut record.stations[*was].at) {
                let [from, to] = [*at, *at + shift].map(|own| self.seen.moved * own);
                let slid = plan.and_then(|plan| onto_own_track(plan, *was, from, to));
                *at = slid.map_or(*at + shift, |slid| self.seen.moved.inverse() * slid);
                drags.push(Drag {
                    station: id,
                    name: self.directory.address(id),
                    shift,
                    to: self.seen.moved * *at,
                });
            }
        }
        self.pin(drags);

        for (was, changes) in &revision.lines {
            match record.line_now(*was, self.sketch).map(|line| &self.sketch.lines[line]) {
                Some(line) => {
                    lines::amend(line, changes, &mut self.edits);
                    self.decisions.push(format!(
                        "The line {} is changed in the sketch too.",
                        quoted(&line.name)
                    ));
                }
                None => self.strays.extend(changes.iter().map(|change| change.object)),
            }
        }
        revision.stacking.iter().for_each(|order| self.restack(order, record));
        for (shape, object, properties) in &revision.repainted {
            self.repaint(*object, self.sources(&[*shape], record).pop(), properties);
        }
        for role in [Role::Focus, Role::Regions] {
            let groups = revision
                .regions
                .iter()
                .filter(|(group, _)| read::is_focus(*group) == (role == Role::Focus));
            let lists: Vec<_> = groups
                .map(|(group, stations)| {
                    let member = |was: &StationId| {
                        Some((
                            self.directory.address(now(was)?),
                            self.seen.moved * record.stations[*was].at?,
                        ))
                    };
                    (*group, stations.iter().filter_map(member).collect::<Vec<_>>())
                })
                .collect();
            self.list(role, &lists);
        }
    }

    fn amend(&mut self, id: StationId, change: &StationChange<'a>) {
        let station = &self.sketch.stations[id];
        let (mut options, title) = (change.options.clone(), station.title());
        let typed = options.iter().map(|(key, value)| quoted(&format!("{key}={value}")));
        self.decisions.extend(typed.map(|option| format!("{title} now has {option}.")));
        let was_put = station.options.offset().is_some();
        if let Some(stance) = change.stance.filter(|own| own.is_moved || own.is_turned || was_put) {
            let name = change.name.as_ref().unwrap_or(&station.name);
            // What was typed has the last word.
            options.splice(..0, stance.options(name, &station.options, self.drawing.document));
            self.decisions
                .push(format!("The name of {title} stays where it was put, by dx and dy."));
        }
        if let Some(factor) = change.growth {
            let emphasis = (factor * station.options.emphasis.unwrap_or(1.0)).clamp(0.2, 10.0);
            let emphasis = Digits::FINE.number((100.0 * emphasis).round() / 100.0);
            self.decisions.push(format!("The name of {title} now has emphasis={emphasis}."));
            options.push(("emphasis".into(), emphasis));
        }

        let is_borrowed = |text: &NameText| !self.drawing.is_in_a_layer(text.elements[0]);
        let may_gain_text =
            !self.sketch.stations.iter().flat_map(|station| &station.text).any(is_borrowed);
        let name = change.name.as_deref();
        let in_sketch = NameInSketch {
            station,
            name,
            may_gain_text,
            options: &mut options,
            edits: &mut self.edits,
        };
        match in_sketch.amend(change.restyle.as_ref()) {
            Carried::NoNeed => {}
            Carried::Whole => {
                self.decisions.push(format!("The name of {title} keeps its new style."))
            }
            Carried::No => {
                self.strays.extend(change.restyle.as_ref().map(|restyle| restyle.object))
            }
        }

        let label = ObjectName::of(station.object);
        let bears_name = station.text.is_none() || !label.name.is_empty() && !label.is_id;
        let is_last = |&(place, (key, _)): &(usize, &(String, String))| {
            options[place + 1..].iter().all(|later| later.0 != *key)
        };
        let options: Vec<(&str, String)> = options
            .iter()
            .enumerate()
            .filter(is_last)
            .map(|(_, (key, value))| (&**key, value.clone()))
            .collect();
        if name.is_some() && bears_name || !options.is_empty() {
            ObjectName::amend(
                station.object,
                name.filter(|_| bears_name),
                &options,
                &mut self.edits,
            );
        }
        if let Some(name) = name {
            self.decisions.push(format!("{title} is now called {}.", quoted(name)));
        }
    }

    /// Today's objects in `Geography` for some of the record's known shapes. A clone is one of them only
    /// if all its shapes are.
    pub(super) fn sources(&self, known: &[usize], record: &Record) -> Vec<Element<'a>> {
        let layers = self.drawing.layers(Role::Geography);
        let shapes: Vec<Shape> = layers.flat_map(|layer| layer.ink(self.drawing.fonts)).collect();
        let wanted = || known.iter().filter_map(|&number| record.shapes.get(number));
        let is_wanted = |own: &&[Shape]| {
            let own: Vec<KnownShape> = own.iter().map(KnownShape::of).collect();
            let is_its =
                |known: &&KnownShape| own.iter().any(|own| self.seen.is_same_shape(known, own));
            wanted().filter(is_its).count() >= own.len()
        };
        shapes
            .chunk_by(|a, b| a.object == b.object)
            .filter(is_wanted)
            .map(|own| own[0].object)
            .collect()
    }

    /// Gives the new paint of a drawn river or area to the shape that it was drawn from.
    fn repaint(&mut self, drawn: Element<'a>, source: Option<Element<'a>>, properties: &[String]) {
        // A stroke is measured in its own coordinates, which the drawn shape shares.
        let is_alike = |source: &Element| {
            source.tag() != "use"
                && (source.transform().determinant() / drawn.transform().determinant() - 1.0).abs()
                    < 0.01
        };
        let Some(source) = source.filter(is_alike) else { return self.strays.push(drawn) };
        for name in properties {
            match drawn.declared(name).or(drawn.style().get(name)) {
                Some(value) => self.edits.set_property(source, name, value),
                None => self.edits.remove_property(source, name),
            }
        }
        self.decisions.push(format!(
            "The shape {} keeps its new paint.",
            quoted(&ObjectName::of(source).name)
        ));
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

    pub(super) fn named(&self, tag: Tag, name: &str) -> Tag {
        let layer =
            self.drawing.layers.first().map_or(self.drawing.document.root(), |layer| layer.element);
        if name.is_empty() { tag } else { ObjectName::given(tag, name, layer) }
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

    /// A shape of a steering layer, as an outline.
    pub(super) fn guide(&self, tag: Tag, colour: &str) -> Tag {
        tag.with("fill", "none")
            .with("stroke", colour)
            .with("stroke-width", self.drawing.document.digits().number(self.radius / 6.0))
    }

    /// Adds objects to the topmost layer with the role, or to a new one.
    pub(super) fn add(&mut self, role: Role, tags: Vec<Tag>) {
        let mut edits = std::mem::take(&mut self.edits);
        self.add_to(&mut edits, role, tags);
        self.edits = edits;
    }

    pub(super) fn add_to(&self, edits: &mut Edits, role: Role, tags: Vec<Tag>) {
        let Some(layer) = self.drawing.layers(role).last() else {
            if !tags.is_empty() {
                let layer = ObjectName::layer(role.word());
                edits.add(self.drawing.document.root(), layer.children(tags));
            }
            return;
        };
        let undone = Some(layer.transform().inverse()).filter(|undone| undone.is_finite());
        for tag in tags {
            edits.add(
                layer,
                tag.with_some(
                    "transform",
                    undone.and_then(|undone| Digits::FINE.transform(undone)),
                ),
            );
        }
    }
}

/// Where on its own tracks, or straight beyond their end, a station was meant to go if it was dragged along them.
fn onto_own_track(plan: &Plan, station: StationId, from: Point, to: Point) -> Option<Point> {
    let tracks = plan
        .memory
        .asked
        .tracks
        .iter()
        .zip(&plan.tracks)
        .filter(|own| own.0.ends.contains(&station));
    let mut courses: Vec<Vec<Point>> = tracks.map(|own| own.1.clone()).collect();
    if let [only] = &courses[..] {
        let next = if only[0].distance(from) < only[only.len() - 1].distance(from) {
            only[1]
        } else {
            only[only.len() - 2]
        };
        courses.push(vec![from, from + from.distance(to) * unit(from - next)]);
    }
    let feet = courses.iter().map(|course| polyline::nearest(course, to));
    let foot = feet.min_by(|a, b| a.distance(to).total_cmp(&b.distance(to)))?;
    (foot.distance(to) < (SLOP * plan.type_size.0).min(0.5 * foot.distance(from))).then_some(foot)
}

/// A station that was moved in `Map`.
struct Drag {
    station: StationId,
    /// What its marker is called.
    name: String,
    shift: Vec2,
    to: Point,
}
