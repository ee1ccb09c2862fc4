//! A drawing as Illustrator would save it after opening it, going by files that it has saved.
//!
//! Ids stay, as the names that it shows. Metadata, comments, classes and `data-*` go. Transforms, clones and
//! inherited paint are multiplied out, the page becomes points, and a text of several rows becomes a group.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use kurbo::{Affine, BezPath, Point};
use roxmltree::{Document, Node};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
const PAINT: &str = "fill fill-rule fill-opacity stroke stroke-width stroke-opacity stroke-linecap \
    stroke-linejoin stroke-dasharray";
const TYPE: &str = "font-family font-size font-weight font-style letter-spacing text-anchor";
const OWN: &str = "display opacity";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Writer {
    /// Up to version 24: a size in px, and `_1_` after a name that is taken.
    Older,
    /// No size, `data-name` beside some ids, a bare number after a name that is taken, and no empty groups.
    Newer,
    /// The same, and nothing in a namespace that it does not know. No file shows that, but none rules it out.
    Forgetful,
}

/// The id that renaming an object in the Layers panel gives it.
pub fn id_for(name: &str) -> String {
    let mut id = String::new();
    for c in name.chars() {
        match c {
            ' ' => id.push('_'),
            '0'..='9' | '-' | '.' if !id.is_empty() => id.push(c),
            _ if c.is_alphabetic() => id.push(c),
            _ => write!(id, "_x{:X}_", c as u32).unwrap(),
        }
    }
    id
}

type Style = BTreeMap<String, String>;

struct Saver<'d> {
    writer: Writer,
    document: &'d Document<'d>,
    ids: BTreeSet<String>,
}

fn short(number: f64) -> f64 {
    (number * 1e3).round() / 1e3 + 0.0
}

fn numbers(text: &str) -> Vec<f64> {
    svgtypes::NumberListParser::from(text).map_while(Result::ok).collect()
}

fn number(node: Node, name: &str) -> Option<f64> {
    Some(node.attribute(name)?.parse::<svgtypes::Length>().ok()?.number)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

fn scale_of(matrix: Affine) -> f64 {
    matrix.determinant().abs().sqrt()
}

/// A transform without its scale, which goes into the object's own measures.
fn placed(matrix: Affine, origin: Point) -> String {
    let ([a, b, c, d, ..], at) =
        (matrix.as_coeffs().map(|own| own / scale_of(matrix)), matrix * origin);
    format!(" transform=\"matrix({a:.4} {b:.4} {c:.4} {d:.4} {} {})\"", short(at.x), short(at.y))
}

fn styled(node: Node, outer: &Style) -> Style {
    let mut style = outer.clone();
    style.retain(|name, _| !OWN.contains(name));
    let declared =
        node.attribute("style").unwrap_or("").split(';').filter_map(|own| own.split_once(':'));
    for (name, value) in node.attributes().map(|own| (own.name(), own.value())).chain(declared) {
        if [PAINT, TYPE, OWN].iter().any(|names| names.split(' ').any(|own| own == name.trim())) {
            style.insert(name.trim().to_owned(), value.trim().trim_end_matches("px").to_owned());
        }
    }
    style
}

fn written(style: &Style, names: &str, scale: f64) -> String {
    let is_stroked = style.get("stroke").is_some_and(|stroke| stroke != "none");
    let attribute = |name: &str| {
        let unset = (name == "stroke-width" || name == "font-size")
            .then(|| if name == "font-size" { "12" } else { "1" });
        let value = style.get(name).map(String::as_str).or(unset)?;
        let lengths = numbers(value).into_iter().map(|length| short(length * scale).to_string());
        let value = match name {
            "stroke-width" | "stroke-dasharray" | "font-size" | "letter-spacing"
                if value != "none" =>
            {
                lengths.collect::<Vec<_>>().join(",")
            }
            "fill" | "stroke" if value.starts_with('#') => value.to_uppercase(),
            _ => escaped(value),
        };
        let is_idle = name.starts_with("stroke") && !is_stroked || name == "text-anchor";
        (!is_idle).then(|| format!(" {name}=\"{value}\""))
    };
    names.split(' ').filter_map(attribute).collect()
}

/// In em of the embedded font, in which the tests measure every name.
fn width(words: &str, style: &Style) -> f64 {
    let is_bold = style.get("font-weight").is_some_and(|own| matches!(&**own, "bold" | "700"));
    let font =
        skrifa::FontRef::new(if is_bold { dejavu::sans::bold() } else { dejavu::sans::regular() })
            .unwrap();
    let metrics = font.glyph_metrics(Size::new(1000.0), LocationRef::default());
    let advances = words.chars().filter_map(|c| metrics.advance_width(font.charmap().map(c)?));
    f64::from(advances.sum::<f32>()) / 1000.0
}

impl Saver<'_> {
    fn start(&mut self, tag: &str, node: Node, style: &Style) -> String {
        let mut markup = format!("\n<{tag}");
        if let Some(stem) = node.attribute("id") {
            let numbered = (1..).map(|n| match self.writer {
                Writer::Older => format!("{stem}_{n}_"),
                _ => format!("{stem}{n}"),
            });
            let mut ids = [stem.to_owned()].into_iter().chain(numbered);
            let id = ids.find(|id| !self.ids.contains(id)).unwrap();
            if self.writer != Writer::Older && id.contains('_') && !id.contains("_x") {
                write!(markup, " data-name=\"{}\"", stem.replace('_', " ")).unwrap();
            }
            write!(markup, " id=\"{id}\"").unwrap();
            self.ids.insert(id);
        }
        for own in node
            .attributes()
            .filter(|own| own.namespace() == Some(INKSCAPE) && !node.has_tag_name("text"))
        {
            write!(markup, " inkscape:{}=\"{}\"", own.name(), escaped(own.value())).unwrap();
        }
        markup + &written(style, OWN, 1.0)
    }

    fn children(&mut self, parent: Node, style: &Style, matrix: Affine) -> String {
        parent
            .children()
            .filter(Node::is_element)
            .map(|child| self.element(child, style, matrix))
            .collect()
    }

    fn element(&mut self, node: Node, outer: &Style, outer_matrix: Affine) -> String {
        let own =
            node.attribute("transform").map(|own| own.parse::<svgtypes::Transform>().unwrap());
        let matrix = outer_matrix
            * own.map_or(Affine::IDENTITY, |t| Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]));
        let (style, tag) = (styled(node, outer), node.tag_name().name());
        let link = node.attribute((XLINK, "href")).or(node.attribute("href")).unwrap_or("");
        let origin = Point::new(number(node, "x").unwrap_or(0.0), number(node, "y").unwrap_or(0.0));
        match (node.tag_name().namespace().unwrap_or(SVG), tag) {
            (SVG, "metadata" | "title" | "desc") => String::new(),
            (SVG, "g" | "a" | "use") => {
                let content = match self
                    .document
                    .descendants()
                    .find(|own| tag == "use" && own.attribute("id") == link.strip_prefix('#'))
                {
                    Some(symbol) if symbol.has_tag_name("symbol") => {
                        self.children(symbol, &style, matrix * Affine::translate(origin.to_vec2()))
                    }
                    Some(original) => {
                        self.element(original, &style, matrix * Affine::translate(origin.to_vec2()))
                    }
                    None => self.children(node, &style, matrix),
                };
                let is_dropped = content.is_empty() && self.writer != Writer::Older;
                if is_dropped {
                    content
                } else {
                    format!("{}>{content}</g>", self.start("g", node, &style))
                }
            }
            (SVG, "text") => self.text(node, &style, matrix, origin),
            (
                SVG,
                "path" | "polyline" | "polygon" | "line" | "rect" | "circle" | "ellipse" | "image",
            ) => {
                let link = if link.is_empty() {
                    String::new()
                } else {
                    format!(" xlink:href=\"{}\"", escaped(link))
                };
                let paint = written(&style, PAINT, scale_of(matrix));
                format!(
                    "{}{paint}{}{link}/>",
                    self.start(tag, node, &style),
                    geometry(node, matrix)
                )
            }
            (SVG, _) => self.document.input_text()[node.range()].to_owned(),
            _ if self.writer == Writer::Forgetful => String::new(),
            (namespace, _) => {
                let id = node.attribute("id").map(|id| format!(" id=\"{id}\"")).unwrap_or_default();
                format!("<{tag} xmlns=\"{namespace}\"{id}>{}</{tag}>", node.text().unwrap_or(""))
            }
        }
    }

    /// Each run of letters becomes a text of its own, placed by its left end.
    fn text(&mut self, text: Node, style: &Style, matrix: Affine, origin: Point) -> String {
        let mut rows: Vec<(Point, Vec<(Style, &str)>)> = vec![(origin, Vec::new())];
        for node in text.descendants().skip(1) {
            let at = rows[rows.len() - 1].0;
            if node.has_attribute("x") || node.has_attribute("y") {
                rows.push((
                    Point::new(
                        number(node, "x").unwrap_or(at.x),
                        number(node, "y").unwrap_or(at.y),
                    ),
                    Vec::new(),
                ));
            } else if let Some(words) =
                node.text().filter(|words| node.is_text() && !words.trim().is_empty())
            {
                let spans: Vec<Node> =
                    node.ancestors().skip(1).take_while(|&up| up != text).collect();
                let own =
                    spans.iter().rev().fold(style.clone(), |outer, &span| styled(span, &outer));
                rows.last_mut().unwrap().1.push((own, words));
            }
        }
        let mut texts: Vec<String> = Vec::new();
        for (mut at, runs) in rows {
            let advance = |(own, words): &(Style, &str)| {
                width(words, own) * own.get("font-size").map_or(12.0, |size| size.parse().unwrap())
            };
            let anchor = runs.first().and_then(|run| run.0.get("text-anchor")).map(String::as_str);
            let share = [Some("middle"), Some("end")].iter().position(|&own| own == anchor);
            at.x -=
                share.map_or(0.0, |n| 0.5 * (n + 1) as f64) * runs.iter().map(advance).sum::<f64>();
            for run in &runs {
                let style =
                    [PAINT, TYPE].map(|names| written(&run.0, names, scale_of(matrix))).concat();
                texts.push(format!("{}{style}>{}</text>", placed(matrix, at), escaped(run.1)));
                at.x += advance(run);
            }
        }
        match text.children().any(|child| child.is_element()) {
            true => format!("{}><text{}</g>", self.start("g", text, style), texts.join("<text")),
            false => {
                texts.pop().map(|own| self.start("text", text, style) + &own).unwrap_or_default()
            }
        }
    }
}

fn geometry(shape: Node, matrix: Affine) -> String {
    let pair = |at: Point| format!("{},{}", short(at.x), short(at.y));
    if let Some(data) = shape.attribute("d") {
        let mut path = matrix * BezPath::from_svg(data).unwrap();
        path = path.elements().iter().map(|step| round(*step)).collect();
        return format!(" d=\"{}\"", path.to_svg());
    } else if let Some(points) = shape.attribute("points") {
        let points: Vec<String> = numbers(points)
            .chunks(2)
            .map(|own| pair(matrix * Point::new(own[0], own[1])))
            .collect();
        return format!(" points=\"{}\"", points.join(" "));
    }
    let [a, b, c, d, ..] = matrix.as_coeffs();
    let is_upright = b.abs() + c.abs() + (a - d).abs() < 1e-9 && a > 0.0;
    let baked = if is_upright { matrix } else { Affine::scale(scale_of(matrix)) };
    let places: &[[&str; 2]] = match shape.tag_name().name() {
        "rect" | "image" => &[["x", "y"]],
        "line" => &[["x1", "y1"], ["x2", "y2"]],
        _ => &[["cx", "cy"]],
    };
    let mut markup = if is_upright { String::new() } else { placed(matrix, Point::ZERO) };
    for [x, y] in places {
        let at =
            baked * Point::new(number(shape, x).unwrap_or(0.0), number(shape, y).unwrap_or(0.0));
        write!(markup, " {x}=\"{}\" {y}=\"{}\"", short(at.x), short(at.y)).unwrap();
    }
    for name in ["width", "height", "r", "rx", "ry"] {
        markup.extend(
            number(shape, name).map(|own| format!(" {name}=\"{}\"", short(own * scale_of(matrix)))),
        );
    }
    markup
}

fn round(step: kurbo::PathEl) -> kurbo::PathEl {
    use kurbo::PathEl::*;
    let own = |at: Point| Point::new(short(at.x), short(at.y));
    match step {
        MoveTo(at) => MoveTo(own(at)),
        LineTo(at) => LineTo(own(at)),
        QuadTo(a, b) => QuadTo(own(a), own(b)),
        CurveTo(a, b, c) => CurveTo(own(a), own(b), own(c)),
        ClosePath => ClosePath,
    }
}

pub fn saved(svg: &str, writer: Writer) -> String {
    let document = Document::parse(svg).unwrap();
    let root = document.root_element();
    let view = numbers(root.attribute("viewBox").unwrap());
    let points_per_unit = if root.attribute("width").is_some_and(|own| own.ends_with("mm")) {
        72.0 / 25.4
    } else {
        1.0
    };
    let scale = number(root, "width").map_or(1.0, |width| width * points_per_unit / view[2]);
    let (width, height) = (short(scale * view[2]), short(scale * view[3]));
    let size = if writer == Writer::Older {
        format!(" width=\"{width}px\" height=\"{height}px\"")
    } else {
        String::new()
    };
    let mut saver = Saver { writer, document: &document, ids: BTreeSet::new() };
    let content = saver.children(
        root,
        &styled(root, &Style::new()),
        Affine::translate((-view[0], -view[1])).then_scale(scale),
    );
    format!(
        "<!-- Generator: Adobe Illustrator, as the tests imitate it -->\n<svg id=\"Layer_1\" xmlns=\"{SVG}\" \
         xmlns:xlink=\"{XLINK}\" xmlns:inkscape=\"{INKSCAPE}\"{size} viewBox=\"0 0 {width} {height}\">{content}\n</svg>\n"
    )
}
