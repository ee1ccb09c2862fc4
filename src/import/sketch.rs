//! Writes an atlas as a sketch that a designer can go on editing.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Size;

use super::atlas::{Atlas, AtlasLine, ordered};
use super::room::STROKE;

/// For lines that come without a colour: distinct side by side, and all dark enough for white paper.
const PALETTE: &[&str] = &[
    "#d7263d", "#1b6ac9", "#1e9e4a", "#f08c00", "#8e44ad", "#00a3b4", "#8b5a2b", "#e8579c",
    "#9aa800", "#24357a", "#6b7280", "#0b6b57",
];
/// A colour this close to white would vanish on the page. Feeds give white when they have none.
const NEARLY_WHITE: u8 = 240;
/// The layers that are left empty, ready for steering the map.
const READY: &[&str] =
    &["Handles", "Focus", "Callouts", "Keep out", "Settings [layout=octilinear]"];
const NAME_SIZE: f64 = 8.0;

pub(super) fn write(atlas: &Atlas, page: Size, radii: &[f64]) -> String {
    let (width, height) = (page.width, page.height);
    let mut svg = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" \
         xmlns:inkscape=\"http://www.inkscape.org/namespaces/inkscape\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n"
    );
    let mut layers = 0;
    let mut layer = |name: &str, style: &str, body: &str| {
        layers += 1;
        // Editors other than Inkscape show `data-name`.
        svg += &format!(
            "  <g id=\"layer{layers}\" inkscape:groupmode=\"layer\" inkscape:label=\"{name}\" \
             data-name=\"{name}\"{style}>\n{body}  </g>\n"
        );
    };
    let pen = format!(" fill=\"none\" stroke-width=\"{STROKE}\" stroke-linejoin=\"round\"");
    layer("Lines", &pen, &lines(atlas));
    layer("Stations", " fill=\"#222222\"", &stations(atlas, radii));
    let names = names_in_rows(atlas);
    if !names.is_empty() {
        layer("Names", &format!(" font-family=\"Arial\" font-size=\"{NAME_SIZE}\""), &names);
    }
    READY.iter().for_each(|name| layer(name, "", ""));
    svg + "</svg>\n"
}

fn lines(atlas: &Atlas) -> String {
    let mut body = String::new();
    let mut names = BTreeSet::new();
    let mut spare = PALETTE.iter().cycle();
    for (index, line) in atlas.lines.iter().enumerate() {
        let colour = match line.colour.filter(|c| c.red.min(c.green).min(c.blue) < NEARLY_WHITE) {
            Some(colour) => format!("#{:02x}{:02x}{:02x}", colour.red, colour.green, colour.blue),
            None => spare.next().map_or_else(String::new, ToString::to_string),
        };
        // Pieces with one name are one line, so two lines must not share theirs.
        let name = label(&line.name);
        let mut choices =
            (1..).map(|n| if n == 1 { name.clone() } else { format!("{name} ({n})") });
        let name = choices.find(|name| name.is_empty() || names.insert(name.to_lowercase()));
        let named = named(&name.unwrap_or_default());
        let dashes = if line.dashed { " stroke-dasharray=\"4 2\"" } else { "" };
        let (id, data) = (index + 1, path_data(atlas, line));
        body += &format!(
            "    <path id=\"path{id}\"{named} stroke=\"{colour}\"{dashes} d=\"{data}\"/>\n"
        );
    }
    body
}

/// The line in as few strokes as its branches allow, each begun at an end where there is one.
fn path_data(atlas: &Atlas, line: &AtlasLine) -> String {
    let mut left = line.links.clone();
    let mut around: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &(a, b) in &line.links {
        around.entry(a).or_default().push(b);
        around.entry(b).or_default().push(a);
    }
    let mut starts: Vec<usize> = around.keys().copied().collect();
    starts.sort_by_key(|station| {
        (around[station].len() != 1, around[station].len().is_multiple_of(2))
    });
    let mut strokes = Vec::new();
    for start in starts.into_iter().flat_map(|start| around[&start].iter().map(move |_| start)) {
        let (mut at, mut points) = (start, vec![atlas.stations[start].at]);
        while let Some(&next) = around[&at].iter().find(|&&next| left.remove(&ordered(at, next))) {
            points.extend(&atlas.course(at, next)[1..]);
            at = next;
        }
        if points.len() > 1 {
            let points: Vec<String> =
                points.iter().map(|p| format!("{:.2},{:.2}", p.x, p.y)).collect();
            strokes.push(format!("M {}", points.join(" L ")));
        }
    }
    strokes.join(" ")
}

fn stations(atlas: &Atlas, radii: &[f64]) -> String {
    // The source's ids are kept, so that a report can be matched with it, if all can be SVG ids.
    let mut seen = BTreeSet::new();
    let usable = atlas.stations.iter().all(|station| {
        let id = station.id.as_str();
        id.starts_with(|c: char| c.is_ascii_alphabetic())
            && id.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
            && !["path", "layer", "text", "metroink"].iter().any(|taken| id.starts_with(taken))
            && !station.name.trim().is_empty()
            && seen.insert(id)
    });
    let mut body = String::new();
    for (index, (station, radius)) in atlas.stations.iter().zip(radii).enumerate() {
        let id = if usable { station.id.clone() } else { format!("circle{}", index + 1) };
        let (named, x, y) = (named(&label(&station.name)), station.at.x, station.at.y);
        body += &format!(
            "    <circle id=\"{id}\"{named} cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\"/>\n"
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

fn named(name: &str) -> String {
    if name.is_empty() { String::new() } else { format!(" inkscape:label=\"{}\"", escaped(name)) }
}

fn escaped(text: &str) -> String {
    let legal = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
