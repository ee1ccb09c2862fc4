//! Writes an atlas as a sketch that a designer can go on editing.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Point, Size};
use svgtypes::Color;

use super::atlas::{Atlas, AtlasLine, ordered};
use super::room::STROKE;
use crate::map;
use crate::read::{LABEL, ObjectName, folded, join_label, join_list};
use crate::svg::{Document, Edits, Source};

/// A river's width, as a share of the page.
const RIVER: f64 = 0.008;
/// A figure in a wheelchair, beside the page.
const STEP_FREE: &str = r##"    <g inkscape:label="step-free: Step-free access" transform="translate(-60,20)">
      <rect width="40" height="40" rx="7" fill="#1d5fa8"/>
      <circle cx="17" cy="8.5" r="3.4" fill="#ffffff"/>
      <path d="M 17,14 V 23.5 H 26 L 29.5,32 H 33 M 17,17.5 H 25 M 12.6,18.6 A 8.3,8.3 0 1 0 24.4,29" fill="none" stroke="#ffffff" stroke-width="3" stroke-linecap="round" stroke-linejoin="round"/>
    </g>
"##;

/// The layers that are left empty, ready for steering the map.
const READY: &[&str] = &["Handles", "Focus", "Callouts", "Keep out"];
const NAME_SIZE: f64 = 8.0;

pub(super) fn write(atlas: &Atlas, page: Size, radii: &[f64]) -> String {
    let (width, height) = (page.width, page.height);
    let mut svg = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" \
         xmlns:inkscape=\"http://www.inkscape.org/namespaces/inkscape\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n"
    );
    let mut layer = |name: &str, style: &str, body: &str| {
        svg += &format!(
            "  <g inkscape:groupmode=\"layer\" inkscape:label=\"{name}\"{style}>\n{body}  </g>\n"
        );
    };
    let pen = format!(" fill=\"none\" stroke-width=\"{STROKE}\" stroke-linejoin=\"round\"");
    let line_names = line_names(atlas);
    if !atlas.shapes.is_empty() {
        layer("Geography", " stroke-linejoin=\"round\"", &geography(atlas, page));
    }
    layer("Lines", &pen, &lines(atlas, &line_names));
    if !atlas.walks.is_empty() {
        layer("Links", " fill=\"none\" stroke=\"#222222\" stroke-dasharray=\"1 1\"", &walks(atlas));
    }
    layer("Stations", " fill=\"#222222\"", &stations(atlas, radii, &line_names));
    if atlas.stations.iter().any(|station| station.is_step_free) {
        layer("Icons", "", STEP_FREE);
    }
    let names = names_in_rows(atlas);
    if !names.is_empty() {
        layer("Names", &format!(" font-family=\"Arial\" font-size=\"{NAME_SIZE}\""), &names);
    }
    READY.iter().for_each(|name| layer(name, "", ""));
    layer("Settings [layout=octilinear]", "", &format!("    {}\n", map::placeholder().render("")));
    with_ids(svg + "</svg>\n")
}

/// With each name in its object's id too, where Illustrator shows it.
fn with_ids(svg: String) -> String {
    let spelt = || {
        let source = Source::decode(svg.as_bytes()).ok()?;
        let (document, mut edits) = (Document::parse(&source).ok()?, Edits::default());
        for object in document.root().descendants() {
            ObjectName::spell(object, object.attribute(LABEL).unwrap_or_default(), &mut edits);
        }
        Some(source.edited(edits).text().to_owned())
    };
    spelt().unwrap_or(svg)
}

/// Pieces with one name are one line, so no two lines have the same. A `;` would split one in a list.
fn line_names(atlas: &Atlas) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let unique = |line: &AtlasLine| {
        let name = label(&line.name);
        let mut choices =
            (1..).map(|n| if n == 1 { name.clone() } else { format!("{name} ({n})") });
        choices.find(|name| name.is_empty() || taken.insert(folded(name))).unwrap_or_default()
    };
    atlas.lines.iter().map(unique).collect()
}

fn lines(atlas: &Atlas, names: &[String]) -> String {
    let mut body = String::new();
    for (line, name) in atlas.lines.iter().zip(names) {
        let dashes = if line.dashed { " stroke-dasharray=\"4 2\"" } else { "" };
        let colour = hex(line.colour.unwrap_or(Color::black()));
        let is_two_way = |&&(a, b): &&(usize, usize)| {
            !line.one_way.contains(&(a, b)) && !line.one_way.contains(&(b, a))
        };
        let two_way: BTreeSet<_> =
            line.links.iter().filter(is_two_way).flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        for (steps, is_one_way) in [(two_way, false), (line.one_way.clone(), true)]
            .into_iter()
            .filter(|(steps, _)| !steps.is_empty())
        {
            let options = [
                is_one_way.then_some(("oneway", "true")),
                line.is_name_made_up.then_some(("badges", "off")),
            ];
            let (named, data) =
                (named(name, options.into_iter().flatten()), path_data(&strokes(atlas, steps), ""));
            body += &format!("    <path{named} stroke=\"{colour}\"{dashes} d=\"{data}\"/>\n");
        }
    }
    body
}

/// As few strokes as the branches allow, each begun at an end where there is one. A step takes its reverse with it.
fn strokes(atlas: &Atlas, mut left: BTreeSet<(usize, usize)>) -> Vec<Vec<Point>> {
    let mut degrees: BTreeMap<usize, usize> = BTreeMap::new();
    let links: BTreeSet<(usize, usize)> = left.iter().map(|&(a, b)| ordered(a, b)).collect();
    links.iter().flat_map(|&(a, b)| [a, b]).for_each(|end| *degrees.entry(end).or_default() += 1);
    let mut starts: Vec<usize> = left.iter().map(|step| step.0).collect();
    starts.sort_by_key(|station| (degrees[station] != 1, degrees[station].is_multiple_of(2)));
    let mut strokes = Vec::new();
    for start in starts {
        let (mut at, mut points) = (start, vec![atlas.stations[start].at]);
        while let Some(&(_, next)) = left.range((at, 0)..=(at, usize::MAX)).next() {
            left.remove(&(at, next));
            left.remove(&(next, at));
            points.extend(&atlas.course(at, next)[1..]);
            at = next;
        }
        strokes.extend((points.len() > 1).then_some(points));
    }
    strokes
}

/// Each part is followed by `ending`.
fn path_data(parts: &[Vec<Point>], ending: &str) -> String {
    let part = |points: &Vec<Point>| {
        let points: Vec<String> = points.iter().map(|p| format!("{:.2},{:.2}", p.x, p.y)).collect();
        format!("M {}{ending}", points.join(" L "))
    };
    parts.iter().map(part).collect::<Vec<_>>().join(" ")
}

fn hex(colour: Color) -> String {
    format!("#{:02x}{:02x}{:02x}", colour.red, colour.green, colour.blue)
}

fn geography(atlas: &Atlas, page: Size) -> String {
    let mut body = String::new();
    for (shape, id) in atlas.shapes.iter().zip(atlas.lines.len() + 1..) {
        let (colour, width) = (hex(shape.colour), (RIVER * page.max_side()).round());
        let (paint, ending) = match shape.is_area {
            true => (format!("fill=\"{colour}\" fill-rule=\"evenodd\""), " Z"),
            false => (format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\""), ""),
        };
        let (named, data) = (named(&label(&shape.name), []), path_data(&shape.parts, ending));
        body += &format!("    <path id=\"path{id}\"{named} {paint} d=\"{data}\"/>\n");
    }
    body
}

fn walks(atlas: &Atlas) -> String {
    let walk = |&(a, b): &(usize, usize)| {
        format!(
            "    <path d=\"{}\"/>\n",
            path_data(&[vec![atlas.stations[a].at, atlas.stations[b].at]], "")
        )
    };
    atlas.walks.iter().map(walk).collect()
}

fn stations(atlas: &Atlas, radii: &[f64], line_names: &[String]) -> String {
    let mut body = String::new();
    for (index, (station, radius)) in atlas.stations.iter().zip(radii).enumerate() {
        // The source's id lets the sketch be matched with it.
        let source = Some(escaped(&station.id)).filter(|id| !id.is_empty());
        let source = source.map(|id| format!(" data-source=\"{id}\"")).unwrap_or_default();
        let passing =
            atlas.lines.iter().zip(line_names).filter(|(line, _)| line.passes.contains(&index));
        let skip = passing
            .map(|(_, name)| name.clone())
            .filter(|name| !name.is_empty())
            .collect::<Vec<_>>();
        let listed = join_list(&skip);
        let options = [
            (!skip.is_empty()).then_some(("skip", &*listed)),
            station.is_step_free.then_some(("icons", "step-free")),
        ];
        let (named, x, y) = (
            named(&label(&station.name), options.into_iter().flatten()),
            station.at.x,
            station.at.y,
        );
        body += &format!(
            "    <circle{named}{source} cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\"/>\n"
        );
    }
    body
}

/// An object's name is one row, so a name in two languages needs a text as well.
fn names_in_rows(atlas: &Atlas) -> String {
    let mut body = String::new();
    let stations = atlas.stations.iter().enumerate();
    for (index, station) in stations.filter(|(_, station)| station.name.contains('\n')) {
        let (id, x, y) = (index + 1, station.at.x, station.at.y);
        body += &format!("    <text id=\"text{id}\" x=\"{x:.2}\" y=\"{y:.2}\">");
        for (row, words) in station.name.lines().enumerate() {
            let y = y + 1.2 * NAME_SIZE * row as f64;
            body += &format!("<tspan x=\"{x:.2}\" y=\"{y:.2}\">{}</tspan>", escaped(&label(words)));
        }
        body += "</text>\n";
    }
    body
}

/// A name on one row, in which nothing can be taken for an option.
fn label(name: &str) -> String {
    let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
    if name.contains('=') { name.replace('[', "(").replace(']', ")") } else { name }
}

fn named<'o>(name: &str, options: impl IntoIterator<Item = (&'o str, &'o str)>) -> String {
    let options: Vec<_> =
        options.into_iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
    let name = &join_label(name, &options);
    if name.is_empty() { String::new() } else { format!(" inkscape:label=\"{}\"", escaped(name)) }
}

fn escaped(text: &str) -> String {
    let legal = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
