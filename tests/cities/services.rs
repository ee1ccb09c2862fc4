//! Random express stops, one-way and cased lines, icons, codes and an index, and what must hold with them.

use std::collections::BTreeMap;

use fastrand::Rng;
use kurbo::{BezPath, ParamCurveNearest, Point, Shape};

use crate::city::{City, with_layer};
use crate::map::{Map, Outline};

/// The city's drawing with options on some of its lines and stations.
pub fn served(city: &City, random: &mut Rng) -> String {
    let mut svg = city.svg();
    let mut give = |name: &str, options: &str| {
        svg = svg.replacen(
            &format!("data-name=\"{name}\""),
            &format!("data-name=\"{name} [{options}]\""),
            1,
        );
    };
    for line in 1..=city.lines.len() {
        let options = [
            "oneway=true",
            "thickness=0.5",
            "casing=#222",
            "hollow=true thickness=1.4",
            "oneway=reverse casing=white",
        ];
        options
            .get(random.usize(..8))
            .into_iter()
            .for_each(|options| give(&format!("L{line}"), options));
    }
    for (station, (name, _)) in city.stations.iter().enumerate() {
        let through = (0..city.lines.len())
            .filter(|&line| city.lines[line].iter().flatten().any(|&stop| stop == station));
        let through: Vec<usize> = through.collect();
        match random.u8(..12) {
            0..4 if through.len() > 1 => {
                give(name, &format!("skip=L{}", through[random.usize(..through.len())] + 1))
            }
            4 | 5 => give(name, "icons=lift"),
            6 => give(name, &format!("code=A{station}")),
            _ => {}
        }
    }
    let svg = with_layer(&svg, "Icons", r#"<rect data-name="lift" x="-50" width="9" height="9"/>"#);
    let svg = with_layer(&svg, "Settings [for=interchanges weight=bold]", "");
    let (width, height) = (city.page.width(), city.page.height());
    let index = format!(
        r#"<rect y="{}" width="{width}" height="{}" fill="none"/>"#,
        0.8 * height,
        0.2 * height
    );
    if random.bool() { with_layer(&svg, "Index", &index) } else { svg }
}

/// Icons that cover something, and symbols that lie on the middle of a line that passes.
pub fn faults(map: &Map) -> Vec<String> {
    let document = roxmltree::Document::parse(&map.svg).unwrap();
    let of_class = |class: &'static str| {
        document.descendants().filter(move |node| node.attribute("class") == Some(class))
    };
    let path = |node: roxmltree::Node| BezPath::from_svg(node.attribute("d").unwrap()).unwrap();
    let mut faults = Vec::new();
    for station in map.report.stations.iter().filter(|station| !station.passed_by.is_empty()) {
        let symbol = of_class("metroink-station")
            .find(|node| node.attribute("data-station") == Some(&station.id))
            .unwrap();
        let number = |name: &str| symbol.attribute(name).unwrap().parse::<f64>().unwrap();
        let middles: Vec<Point> = match symbol.tag_name().name() {
            "circle" => vec![Point::new(number("cx"), number("cy"))],
            _ => path(symbol).subpaths().map(|part| part.bounding_box().center()).collect(),
        };
        let passing = of_class("metroink-line").filter(|line| {
            station.passed_by.iter().any(|name| line.attribute("data-line") == Some(name))
        });
        let is_on = |line: BezPath| {
            line.segments().any(|step| {
                middles.iter().any(|&at| step.nearest(at, 1e-4).distance_sq.sqrt() < 0.1 * map.em())
            })
        };
        faults.extend(
            passing
                .map(path)
                .any(is_on)
                .then(|| format!("the symbol of {} is on a line that passes", station.id)),
        );
    }
    if of_class("metroink-icon").next().is_some() {
        let [icons, names, symbols]: [BTreeMap<String, Outline>; 3] =
            ["metroink-icon", "metroink-name", "metroink-station"].map(|class| map.outlines(class));
        let tracks: Vec<Outline> =
            map.segments().map(|segment| Outline::new(&[segment.p0, segment.p1])).collect();
        for (station, icon) in icons.iter().filter(|_| !map.warns("name-covers")) {
            // Its own name is measured by its hull, which takes in the end of a short last row.
            let mut others = names
                .iter()
                .filter(|name| name.0 != station)
                .map(|name| name.1)
                .chain(symbols.values())
                .chain(&tracks);
            faults.extend(
                others
                    .any(|other| !icon.is_clear_of(other))
                    .then(|| format!("the icon of {station} overlaps")),
            );
        }
    }
    faults
}
