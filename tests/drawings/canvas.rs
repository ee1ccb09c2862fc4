//! A drawing that a test edits as an editor would, solves, and looks at.

use std::collections::BTreeSet;

use kurbo::{Affine, BezPath, Point, Rect, Vec2};
use metroink::{Diagnostic, Options, Report, Solver};
use roxmltree::{Document, Node};

/// Three lines and fifteen stations, with one shared track and one crossing.
pub const TOWN: &str = include_str!("../../fixtures/town.svg");
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

#[derive(Clone)]
pub struct Canvas {
    pub svg: String,
    last: Option<Report>,
}

impl Canvas {
    pub fn new(svg: impl Into<String>) -> Self {
        Self { svg: svg.into(), last: None }
    }

    pub fn town() -> Self {
        Self::new(TOWN)
    }

    /// A page of 1200 by 800 that holds `body`.
    pub fn page(body: &str) -> Self {
        let namespaces = format!("xmlns='http://www.w3.org/2000/svg' xmlns:inkscape='{INKSCAPE}'");
        Self::new(format!("<svg {namespaces} viewBox='0 0 1200 800'>{body}</svg>"))
    }

    /// A page with these lines, black unless they say otherwise, and these stations.
    pub fn sketch(lines: &str, stations: &str) -> Self {
        Self::page(&format!(
            "<g id='Lines' fill='none' stroke='black'>{lines}</g><g id='Stations'>{stations}</g>"
        ))
    }

    pub fn with_layer(mut self, name: &str, body: &str) -> Self {
        let layer = format!("<g inkscape:groupmode='layer' inkscape:label='{name}'>{body}</g>\n");
        self.svg.insert_str(self.svg.rfind("</svg>").unwrap(), &layer);
        self
    }

    pub fn with_settings(self, options: &str) -> Self {
        self.with_layer(&format!("Settings [{options}]"), "")
    }

    /// Replaces the first `old`, which must be there.
    pub fn with(mut self, old: &str, new: &str) -> Self {
        assert!(self.svg.contains(old), "the drawing has no {old}");
        self.svg = self.svg.replacen(old, new, 1);
        self
    }

    /// Rewrites the markup of the element with this id.
    pub fn editing(mut self, id: &str, change: impl FnOnce(&str) -> String) -> Self {
        let range = self.read(id, |node| node.range());
        let markup = change(&self.svg[range.clone()]);
        self.svg.replace_range(range, &markup);
        self
    }

    pub fn without(self, id: &str) -> Self {
        self.editing(id, |_| String::new())
    }

    /// Sets an attribute that has no prefix.
    pub fn setting(self, id: &str, name: &str, value: &str) -> Self {
        let old = self.read(id, |node| {
            Some(
                node.attribute_node(name)?.range().start - node.range().start
                    ..node.attribute_node(name)?.range().end - node.range().start,
            )
        });
        self.editing(id, |markup| {
            let place = old.unwrap_or_else(|| markup.find(' ').map(|at| at..at).unwrap());
            format!("{} {name}=\"{value}\"{}", &markup[..place.start], &markup[place.end..])
        })
    }

    pub fn dragging(self, id: &str, by: Vec2) -> Self {
        let old = self.attribute(id, "transform").unwrap_or_default();
        self.setting(id, "transform", &format!("translate({},{}) {old}", by.x, by.y))
    }

    pub fn try_solve(&self, options: &Options) -> Result<Self, Diagnostic> {
        let solved = Solver::with_embedded_fonts().solve(self.svg.as_bytes(), options)?;
        Ok(Self { svg: String::from_utf8(solved.svg).unwrap(), last: Some(solved.report) })
    }

    /// Solves it, and makes sure that solving it again would change nothing.
    pub fn solved(&self) -> Self {
        let solved = self.try_solve(&Options::default()).unwrap();
        let again = solved.try_solve(&Options::default()).unwrap();
        assert!(
            again.svg == solved.svg,
            "solving again changed the file: {:?}",
            again.report().decisions
        );
        solved
    }

    /// Solves it with no memory of any map.
    pub fn solved_from_scratch(self) -> Self {
        self.without("metroink-map").solved()
    }

    pub fn checked(&self) -> Self {
        let report = Solver::with_embedded_fonts().check(self.svg.as_bytes(), &Options::default());
        Self { svg: self.svg.clone(), last: Some(report.unwrap()) }
    }

    pub fn report(&self) -> &Report {
        self.last.as_ref().expect("it has been solved or checked")
    }

    pub fn em(&self) -> f64 {
        self.report().type_size.unwrap()
    }

    pub fn names(&self) -> Vec<&str> {
        self.report().stations.iter().map(|station| &*station.name).collect()
    }

    pub fn at(&self, name: &str) -> Point {
        let station = self.report().stations.iter().find(|station| station.name == name);
        station
            .map(|station| Point::new(station.x, station.y))
            .unwrap_or_else(|| panic!("no station {name}"))
    }

    /// The warnings' codes, but for the one that the embedded font always earns.
    pub fn warnings(&self) -> Vec<&str> {
        self.report()
            .warnings
            .iter()
            .map(|w| &*w.code)
            .filter(|&code| code != "missing-font")
            .collect()
    }

    pub fn warning(&self, code: &str) -> &Diagnostic {
        let found = self.report().warnings.iter().find(|warning| warning.code == code);
        found.unwrap_or_else(|| panic!("no {code} among {:?}", self.warnings()))
    }

    pub fn links(&self) -> Vec<String> {
        links(self.report())
    }

    pub fn read<T>(&self, id: &str, read: impl FnOnce(Node) -> T) -> T {
        let document = Document::parse(&self.svg).unwrap();
        let node = document.descendants().find(|node| node.attribute("id") == Some(id));
        read(node.unwrap_or_else(|| panic!("no element {id}")))
    }

    pub fn has(&self, id: &str) -> bool {
        self.svg.contains(&format!("id=\"{id}\""))
    }

    pub fn markup(&self, id: &str) -> &str {
        &self.svg[self.read(id, |node| node.range())]
    }

    pub fn attribute(&self, id: &str, name: &str) -> Option<String> {
        self.read(id, |node| node.attribute(name).map(str::to_owned))
    }

    pub fn number(&self, id: &str, name: &str) -> f64 {
        self.attribute(id, name).unwrap().parse().unwrap()
    }

    pub fn label(&self, id: &str) -> String {
        self.read(id, |node| node.attribute((INKSCAPE, "label")).unwrap_or("").to_owned())
    }

    /// The rows of a text.
    pub fn rows(&self, id: &str) -> Vec<String> {
        self.read(id, |node| {
            node.descendants()
                .filter(Node::is_text)
                .map(|row| row.text().unwrap().to_owned())
                .collect()
        })
    }

    pub fn path(&self, id: &str) -> BezPath {
        BezPath::from_svg(&self.attribute(id, "d").unwrap()).unwrap()
    }

    pub fn count(&self, class: &str) -> usize {
        self.svg.matches(&format!("class=\"{class}\"")).count()
    }

    /// The ids of the objects in `Map` that are of one kind, such as `station`, and whose label starts so.
    pub fn drawn(&self, kind: &str, label: &str) -> Vec<String> {
        self.read("metroink-map", |map| {
            let is_it =
                |node: &Node| node.attribute((INKSCAPE, "label")).unwrap_or("").starts_with(label);
            let ids = map.descendants().filter(is_it).filter_map(|node| node.attribute("id"));
            ids.filter(|id| id.ends_with(&format!("-{kind}"))).map(str::to_owned).collect()
        })
    }

    /// Deletes all of those, of which there must be some.
    pub fn deleting(self, kind: &str, label: &str) -> Self {
        let ids = self.drawn(kind, label);
        assert!(!ids.is_empty(), "no {kind} is called {label}");
        ids.iter().fold(self, |map, id| map.without(id))
    }

    /// The markup of the last layer with this name.
    pub fn layer(&self, name: &str) -> Option<&str> {
        let document = Document::parse(&self.svg).unwrap();
        let layer = document
            .root_element()
            .children()
            .rfind(|node| node.attribute((INKSCAPE, "label")) == Some(name));
        layer.map(|layer| &self.svg[layer.range()])
    }

    /// Where a `rect` is on the page.
    pub fn rect(&self, id: &str) -> Rect {
        self.read(id, |node| {
            let [x, y, width, height] = ["x", "y", "width", "height"]
                .map(|name| node.attribute(name).map_or(0.0, |v| v.parse().unwrap()));
            placement(node).transform_rect_bbox(Rect::from_origin_size((x, y), (width, height)))
        })
    }

    /// The box round all stations.
    pub fn extent(&self) -> Rect {
        let spots = self.report().stations.iter().map(|s| Rect::new(s.x, s.y, s.x, s.y));
        spots.reduce(|all, spot| all.union(spot)).unwrap()
    }
}

/// From an element's own coordinates to the page.
pub fn placement(node: Node) -> Affine {
    let transforms = node.ancestors().filter_map(|up| up.attribute("transform"));
    let transforms = transforms.map(|text| text.parse::<svgtypes::Transform>().unwrap());
    transforms
        .fold(Affine::IDENTITY, |inner, t| Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]) * inner)
}

/// Each track as `A-B:lines`, by the stations' names, in order.
pub fn links(report: &Report) -> Vec<String> {
    let name = |id: &str| &*report.stations.iter().find(|station| station.id == id).unwrap().name;
    let links = report.tracks.iter().map(|track| {
        let (a, b) = (name(&track.from), name(&track.to));
        format!("{}-{}:{}", a.min(b), a.max(b), track.lines.join("+"))
    });
    links.collect::<BTreeSet<_>>().into_iter().collect()
}

/// A small circle, named unless `name` is empty.
pub fn dot(name: &str, at: impl Into<Point>) -> String {
    let (at, name) = (
        at.into(),
        if name.is_empty() { String::new() } else { format!("inkscape:label='{name}'") },
    );
    format!("<circle {name} cx='{}' cy='{}' r='5'/>", at.x, at.y)
}

pub fn assert_near(actual: Point, wanted: Point, slack: f64) {
    assert!(actual.distance(wanted) <= slack, "{actual:?} is over {slack} from {wanted:?}");
}

/// The markup without the attributes whose names start in one of these ways.
pub fn stripped(markup: &str, starts: &[&str]) -> String {
    let mut markup = markup.to_owned();
    for start in starts {
        while let Some(from) = markup.find(&format!(" {start}")) {
            let (end, _) = markup[from..].match_indices('"').nth(1).unwrap();
            markup.replace_range(from..=from + end, "");
        }
    }
    markup
}
