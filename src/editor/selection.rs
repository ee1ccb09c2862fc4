//! The menu commands that change the designer's layers, given what is selected.

use kurbo::Point;

use crate::diagnostic::Diagnostic;
use crate::geometry::Blob;
use crate::geometry::polyline;
use crate::map;
use crate::read::{self, Drawing, ObjectName, Role};
use crate::report::{Report, ReportedStation};
use crate::svg::{Digits, Edits, Element, Tag};

const MARKER_COLOUR: &str = "#e8590c";

/// A solved drawing, and what the designer has selected in it.
pub(crate) struct Selection<'s, 'a> {
    pub(super) drawing: &'s Drawing<'a>,
    pub(super) report: &'s Report,
    pub(super) stations: Vec<&'s ReportedStation>,
    /// What is neither the program's nor a part of the sketch.
    objects: Vec<Element<'a>>,
    /// The names of the drawn lines that are selected.
    pub(super) lines: Vec<&'a str>,
    em: f64,
}

/// The ids of the stations that the objects with these ids stand for, or hold.
pub(crate) fn station_ids(drawing: &Drawing, selected: &[String]) -> Vec<String> {
    let objects = selected.iter().filter_map(|id| drawing.document.by_id(id));
    let around = objects.flat_map(|object| object.descendants().chain(object.ancestors()));
    around
        .filter_map(|object| object.attribute("data-station").or(object.id()))
        .map(str::to_owned)
        .collect()
}

pub(super) fn nothing_selected(what: &str, hint: &str) -> Diagnostic {
    Diagnostic::new("empty-selection", format!("no {what} is selected"), hint)
}

impl<'s, 'a> Selection<'s, 'a> {
    /// `stations` are the [`station_ids`] of `selected`, from before the drawing was solved.
    pub(crate) fn new(
        drawing: &'s Drawing<'a>,
        report: &'s Report,
        selected: &[String],
        stations: &[String],
    ) -> Self {
        let stations: Vec<_> =
            report.stations.iter().filter(|s| stations.contains(&s.id)).collect();
        let is_free = |object: &Element| {
            let mut sketch = drawing.layers.iter().filter(|layer| layer.role.is_sketch());
            let is_in = |layer: Element| object.ancestors().any(|outer| outer == layer);
            let is_ours = |outer: Element| {
                outer.attribute("class").is_some_and(|class| class.contains("metroink-"))
            };
            let is_drawn = object.id().is_some_and(|id| id.starts_with("metroink-"))
                || object.ancestors().any(is_ours);
            !(is_drawn && drawing.map.is_some_and(is_in)
                || sketch.any(|layer| is_in(layer.element)))
                && object.parent().is_some()
                && stations.iter().all(|station| object.id() != Some(&station.id))
        };
        let objects =
            selected.iter().filter_map(|id| drawing.document.by_id(id)).filter(is_free).collect();
        let lines = selected
            .iter()
            .filter_map(|id| drawing.document.by_id(id)?.attribute("data-line"))
            .collect();
        Self { drawing, report, stations, objects, lines, em: report.type_size.unwrap_or(12.0) }
    }

    /// Puts a marker on each selected station, in place of any that it has.
    pub(crate) fn pin(&self) -> Result<Edits, Diagnostic> {
        if self.stations.is_empty() {
            return Err(nothing_selected("station", "Select stations in the map, and try again."));
        }
        let mut edits = Edits::default();
        self.markers_of_stations().for_each(|marker| edits.remove(marker));
        self.add_to(Role::Handles, self.new_markers(), &mut edits);
        Ok(edits)
    }

    pub(super) fn new_markers(&self) -> Vec<Tag> {
        let (root, digits) = (self.drawing.document.root(), self.drawing.document.digits());
        let marker = |station: &&ReportedStation| {
            ObjectName::given(guide("circle", self.em), address(station), root)
                .with("cx", digits.number(station.x))
                .with("cy", digits.number(station.y))
                .with("r", digits.number(0.7 * self.em))
        };
        self.stations.iter().map(marker).collect()
    }

    /// Deletes the selected markers, and those of the selected stations.
    pub(crate) fn unpin(&self) -> Result<Edits, Diagnostic> {
        let mut edits = Edits::default();
        let selected =
            self.objects.iter().copied().filter(|&object| self.is_in(Role::Handles, object));
        selected.chain(self.markers_of_stations()).for_each(|marker| edits.remove(marker));
        match edits.is_empty() {
            true => {
                Err(nothing_selected("pinned station", "Select pinned stations or their markers."))
            }
            false => Ok(edits),
        }
    }

    /// Moves the selected shapes into `Focus`, or else draws one round the selected stations.
    pub(crate) fn focus(&self) -> Result<Edits, Diagnostic> {
        let mut edits = Edits::default();
        let mut shapes = self.take_objects(Role::Focus, None, &mut edits);
        if shapes.is_empty() && !self.stations.is_empty() {
            let reach = 0.8 * self.em;
            let round = |station: &&ReportedStation| {
                let at = Point::new(station.x, station.y);
                (0..8).map(move |eighth| {
                    at + reach
                        * kurbo::Vec2::from_angle(
                            (f64::from(eighth) + 0.5) * std::f64::consts::FRAC_PI_4,
                        )
                })
            };
            let digits = self.drawing.document.digits();
            let corner = |at: &Point| format!("{},{}", digits.number(at.x), digits.number(at.y));
            let hull = Blob::around(self.stations.iter().flat_map(round), 0.0);
            let points: Vec<String> = hull.corners().iter().map(corner).collect();
            shapes.push(guide("polygon", self.em).with("points", points.join(" ")));
        }
        if shapes.is_empty() {
            return Err(nothing_selected(
                "shape or station",
                "Select a closed shape, or some stations.",
            ));
        }
        self.add_to(Role::Focus, shapes, &mut edits);
        Ok(edits)
    }

    /// Moves the selected objects into `Callouts`, for the selected station if there is one.
    pub(crate) fn callout(&self) -> Result<Edits, Diagnostic> {
        let mut edits = Edits::default();
        let cards = self.take_objects(
            Role::Callouts,
            self.stations.first().map(|s| address(s)),
            &mut edits,
        );
        if cards.is_empty() {
            let hint = "Select a picture or a card together with its station, or one that lies on its station.";
            return Err(nothing_selected("picture or card", hint));
        }
        self.add_to(Role::Callouts, cards, &mut edits);
        Ok(edits)
    }

    /// Moves the selected strokes into `Courses`: for the line that is selected with them, or else the one
    /// that runs nearest to the first one's ends. A line's name on a stroke wins over both.
    pub(crate) fn course(&self) -> Result<Edits, Diagnostic> {
        let mut edits = Edits::default();
        let strokes = self.take_objects(
            Role::Courses,
            self.lines.first().copied().or_else(|| self.nearest_line()),
            &mut edits,
        );
        if strokes.is_empty() {
            return Err(nothing_selected(
                "stroke",
                "Draw where the line should run, and select that together with the line.",
            ));
        }
        self.add_to(Role::Courses, strokes, &mut edits);
        Ok(edits)
    }

    fn nearest_line(&self) -> Option<&'a str> {
        let polylines = |object: Element| {
            object
                .shapes()
                .into_iter()
                .flat_map(|shape| shape.polylines(0.1 * self.em))
                .collect::<Vec<_>>()
        };
        let points = polylines(*self.objects.first()?).pop()?.points;
        let gaps = |line: Element| {
            let gap = |end: Point| {
                polylines(line)
                    .iter()
                    .map(|part| polyline::nearest(&part.points, end).distance(end))
                    .fold(f64::MAX, f64::min)
            };
            gap(points[0]) + gap(points[points.len() - 1])
        };
        let lines =
            self.drawing.map?.descendants().filter(|object| object.has_class("metroink-line"));
        lines.min_by(|&a, &b| gaps(a).total_cmp(&gaps(b)))?.attribute("data-line")
    }

    fn is_in(&self, role: Role, object: Element) -> bool {
        self.drawing
            .layers(role)
            .any(|layer| object.ancestors().skip(1).any(|outer| outer == layer))
    }

    fn markers_of_stations(&self) -> impl Iterator<Item = Element<'a>> {
        let all = self.drawing.layers(Role::Handles).flat_map(|layer| layer.descendants().skip(1));
        all.filter(|&marker| self.is_marker(marker))
    }

    /// Whether it bears the name of a selected station.
    pub(super) fn is_marker(&self, object: Element) -> bool {
        let name = read::folded(&ObjectName::of(object).name);
        let is_its = |station: &&ReportedStation| {
            [&station.name, &station.id].iter().any(|own| read::folded(own) == name)
        };
        object.is_object() && !name.is_empty() && self.stations.iter().any(is_its)
    }

    /// Cuts out the objects that are not in such a layer yet. Each comes in a group that keeps its
    /// place and the style that it inherited.
    fn take_objects(&self, role: Role, name: Option<&str>, edits: &mut Edits) -> Vec<Tag> {
        let root = self.drawing.document.root();
        let take = |&object: &Element| {
            edits.remove(object);
            let inherited = object.parent().into_iter().flat_map(|parent| {
                let size = ("font-size", parent.style().font_size().to_string());
                let has_text = object.descendants().any(Element::is_text);
                parent
                    .style()
                    .properties()
                    .map(|(key, value)| (key, value.to_owned()))
                    .chain(has_text.then_some(size))
            });
            let prefixes = object.parent().into_iter().flat_map(Element::local_prefixes);
            let group = prefixes
                .fold(Tag::new("g"), |g, (prefix, uri)| g.with(format!("xmlns:{prefix}"), uri));
            let group =
                name.into_iter().fold(group, |group, name| ObjectName::given(group, name, root));
            (inherited.fold(group, |group, (key, value)| group.with(key, value)))
                .with_some("transform", Digits::FINE.transform(object.parent_transform()))
                .verbatim(object.markup().to_owned())
        };
        self.objects.iter().filter(|&&object| !self.is_in(role, object)).map(take).collect()
    }

    /// `tags` are in the page's coordinates.
    pub(super) fn add_to(&self, role: Role, tags: Vec<Tag>, edits: &mut Edits) {
        let is_plain = |layer: &Element| {
            layer.transform() == kurbo::Affine::IDENTITY
                && self.drawing.own_options(*layer).is_none()
        };
        match self.drawing.layers(role).find(is_plain) {
            Some(layer) => tags.into_iter().for_each(|tag| edits.add(layer, tag)),
            None => edits
                .add(self.drawing.document.root(), ObjectName::layer(role.word()).children(tags)),
        }
    }
}

fn address(station: &ReportedStation) -> &str {
    if station.name.is_empty() { &station.id } else { &station.name }
}

fn guide(shape: &'static str, em: f64) -> Tag {
    Tag::new(shape)
        .with("fill", "none")
        .with("stroke", MARKER_COLOUR)
        .with("stroke-width", format!("{:.3}", em / 8.0))
}

/// Hides the sketch layers if any of them shows, and else shows them all.
pub(crate) fn toggle_sketch(drawing: &Drawing) -> Result<Edits, Diagnostic> {
    let layers = || drawing.sketch_layers();
    let mut edits = Edits::default();
    map::show_sketch(drawing, !layers().any(Element::is_shown), &mut edits);
    match layers().next() {
        Some(_) => Ok(edits),
        None => Err(Diagnostic::new(
            "no-sketch",
            "the drawing has no sketch",
            "A sketch is layers called Lines and Stations.",
        )),
    }
}
