//! How the map is drawn.

use kurbo::{ParamCurveNearest, Point, Rect, Shape as _};
use metroink::templates;
use resvg::tiny_skia::{Pixmap, Transform};

use crate::canvas::{Canvas, dot};

/// The classes that scripts select whole objects by, without their prefix.
const KINDS: [&str; 8] =
    ["line", "station", "name", "leader", "badge", "legend", "backing", "note"];

fn is_one_of(node: roxmltree::Node, kinds: &[&str]) -> bool {
    let classes = node.attribute("class").unwrap_or("").split(' ');
    classes.filter_map(|class| class.strip_prefix("metroink-")).any(|kind| kinds.contains(&kind))
}

/// The colours of the drawing at some points, without its text.
pub fn colours<const N: usize>(map: &Canvas, points: [Point; N]) -> [[u8; 3]; N] {
    let tree =
        usvg::Tree::from_str(&map.svg, &usvg::Options::default(), &usvg::Resolvers::default())
            .unwrap();
    points.map(|point| {
        let mut pixel = Pixmap::new(1, 1).unwrap();
        pixel.fill(resvg::tiny_skia::Color::WHITE);
        let onto_pixel =
            Transform::from_translate(-point.x as f32, -point.y as f32).post_scale(50.0, 50.0);
        resvg::render(&tree, onto_pixel, &mut pixel.as_mut());
        [0, 1, 2].map(|channel| pixel.data()[channel])
    })
}

fn gap(map: &Canvas, line: &str, to: Point) -> f64 {
    let path = map.path(&format!("metroink-{line}-line"));
    path.segments().map(|step| step.nearest(to, 1e-6).distance_sq).fold(f64::MAX, f64::min).sqrt()
}

#[test]
fn every_object_has_its_class_its_station_and_a_readable_name() {
    let town = Canvas::town().solved();
    assert_eq!(
        ["metroink-line", "metroink-station", "metroink-name"].map(|class| town.count(class)),
        [3, 15, 15]
    );
    assert_eq!(town.attribute("metroink-Red-line", "data-line").unwrap(), "Red");
    for id in ["metroink-s5-station", "metroink-s5-name"] {
        assert_eq!(
            (town.attribute(id, "data-station").unwrap(), town.label(id)),
            ("s5".into(), "Café Royal".into())
        );
    }
}

#[test]
fn each_line_is_one_stroke_that_passes_under_all_its_stations() {
    let town = Canvas::town().solved();
    assert_eq!(town.attribute("metroink-Blue-line", "d").unwrap().matches('M').count(), 1);
    for name in ["Zoo", "Abbey", "Market", "Central", "Baths", "Dunes"] {
        assert!(gap(&town, "Blue", town.at(name)) < 0.4 * town.em(), "{name}");
    }
}

#[test]
fn lines_that_share_a_track_run_side_by_side_round_its_corner() {
    let course = "d='M200,200 H700 V700'";
    let lines =
        format!("<path id='P' stroke='red' {course}/><path id='Q' stroke='blue' {course}/>");
    let map = Canvas::sketch(&lines, &(dot("A", (200., 200.)) + &dot("B", (700., 700.))))
        .with_settings("layout=stretch size=30")
        .solved();
    let mut gaps = Vec::new();
    kurbo::flatten(map.path("metroink-P-line"), 0.01, |step| {
        gaps.extend(step.end_point().map(|at| gap(&map, "Q", at)))
    });
    assert!(gaps.len() > 6 && gaps[0] >= map.number("metroink-lines", "stroke-width"));
    assert!(gaps.iter().all(|gap| (gap - gaps[0]).abs() < 0.05), "{gaps:?}");
}

#[test]
fn a_ring_is_closed_and_a_branch_joins_its_trunk() {
    let stations = [("A", 200., 200.), ("B", 700., 250.), ("C", 450., 600.), ("D", 1000., 300.)]
        .map(|(name, x, y)| dot(name, (x, y)));
    let map =
        Canvas::sketch("<path id='R' d='M200,200 L700,250 L450,600 Z'/>", &stations[..3].concat())
            .solved();
    assert!(map.attribute("metroink-R-line", "d").unwrap().ends_with('Z'));
    let map = Canvas::sketch(
        "<path id='Y' d='M200,200 L700,250 L1000,300 M700,250 L450,600'/>",
        &stations.concat(),
    )
    .solved();
    assert_eq!(map.attribute("metroink-Y-line", "d").unwrap().matches('M').count(), 2);
    assert!(["A", "B", "C", "D"].iter().all(|name| gap(&map, "Y", map.at(name)) < 0.2 * map.em()));
}

#[test]
fn at_a_crossing_one_line_passes_over_the_other() {
    let lines = "<path id='Low' stroke='#f00' d='M200,400 H1000'/><path id='High' stroke='#00f' d='M600,100 V700'/>";
    let stations = [("W", 200., 400.), ("E", 1000., 400.), ("N", 600., 100.), ("S", 600., 700.)]
        .map(|(name, x, y)| dot(name, (x, y)));
    let map =
        Canvas::sketch(lines, &stations.concat()).with_settings("layout=stretch size=30").solved();
    let (crossing, width) =
        (Point::new(map.at("N").x, map.at("W").y), map.number("metroink-lines", "stroke-width"));
    let outwards = [0.0, 0.65, 1.2].map(|widths| crossing + (widths * width, 0.0));
    assert_eq!(colours(&map, outwards), [[0, 0, 255], [255; 3], [255, 0, 0]]);
}

#[test]
fn dashes_keep_their_proportions() {
    let map = Canvas::town().setting("path3", "stroke-dasharray", "6 2").solved();
    let (dashes, width) = (
        map.attribute("metroink-Green-line", "stroke-dasharray").unwrap(),
        map.number("metroink-lines", "stroke-width"),
    );
    let in_widths: Vec<f64> =
        dashes.split(' ').map(|dash| (dash.parse::<f64>().unwrap() / width).round()).collect();
    assert_eq!(in_widths, [3.0, 1.0]);
}

#[test]
fn a_second_language_keeps_its_own_row_and_style() {
    let text = "<text x='288' y='366' font-size='12' font-weight='bold'>Mill<tspan x='288' dy='12' font-size='9' font-weight='normal' fill='gray'>Мельница</tspan></text>";
    let map = Canvas::town().with_layer("Names", text).solved();
    assert_eq!(map.rows("metroink-s2-name"), ["Mill", "Мельница"]);
    map.read("metroink-s2-name", |name| {
        let second = name.last_element_child().unwrap();
        let size =
            |node: roxmltree::Node| node.attribute("font-size").unwrap().parse::<f64>().unwrap();
        assert!((size(second) / size(name) - 0.75).abs() < 0.01);
        assert_eq!(
            [
                name.attribute("font-weight"),
                second.attribute("font-weight"),
                second.attribute("fill")
            ],
            [Some("700"), Some("400"), Some("#808080")]
        );
    });
}

#[test]
fn a_name_that_no_font_can_draw_is_still_written() {
    let map = Canvas::town().with("\"Mill\"", "\"水車\"").solved();
    assert_eq!(
        (map.rows("metroink-s2-name"), map.warnings()),
        (vec!["水車".into()], vec!["missing-glyph"])
    );
}

#[test]
fn the_legend_lists_the_lines_inside_its_rectangle_and_badges_show_the_short_name() {
    let named = Canvas::town().with("\"Red\"", "\"1: Harbour line\"");
    let map = named
        .with_layer("Legend", "<rect x='30' y='620' width='260' height='150' fill='none'/>")
        .solved();
    let words = |id: &str| {
        map.rows(id).into_iter().filter(|row| !row.trim().is_empty()).collect::<Vec<_>>()
    };
    assert_eq!(words("metroink-key-legend"), ["Harbour line", "1", "Blue", "Green"]);
    assert_eq!(words("metroink-s11Harbourline-badge"), ["1"]);
    let bounds = Rect::new(30., 620., 290., 770.);
    map.read("metroink-key-legend", |legend| {
        let place = |text: roxmltree::Node| {
            Some(Point::new(text.attribute("x")?.parse().ok()?, text.attribute("y")?.parse().ok()?))
        };
        assert!(legend.children().filter_map(place).all(|at| bounds.contains(at)));
    });
    assert!(map.names().iter().all(|name| !bounds.contains(map.at(name))));
}

#[test]
fn a_station_on_no_line_is_drawn_and_marked() {
    let map = Canvas::town().with_layer("Stations 2", &dot("Lost", (150., 650.))).solved();
    assert_eq!((map.count("metroink-station"), map.count("metroink-note")), (16, 1));
    assert_eq!(map.warning("loose-station").object.as_deref(), Some("station16"));
}

#[test]
fn a_stop_on_a_shared_track_gets_a_tick_for_each_line() {
    let course = "d='M200,400 H1000'";
    let lines =
        format!("<path id='P' stroke='red' {course}/><path id='Q' stroke='blue' {course}/>");
    let stops = [("A", 200.), ("B", 600.), ("C", 1000.)].map(|(name, x)| dot(name, (x, 400.)));
    let map = Canvas::sketch(&lines, &stops.concat())
        .with_settings("layout=stretch size=30 symbol=tick side=n")
        .solved();
    let ticks = map.markup("metroink-station2-station");
    assert!(ticks.contains("#ff0000") && ticks.contains("#0000ff"), "{ticks}");
    let beside = Point::new(0.0, 1.3 * map.number("metroink-lines", "stroke-width")).to_vec2();
    let [above, below] = colours(&map, [map.at("B") - beside, map.at("B") + beside]);
    assert!(above != [255; 3] && below == [255; 3], "{above:?} {below:?}");
}

#[test]
fn only_a_name_that_must_cover_something_gets_a_halo_under_it() {
    assert!(!Canvas::town().solved().svg.contains("-halo"));
    let everywhere = "<rect x='-900' y='-900' width='3000' height='2600' fill='teal'/>";
    let map =
        Canvas::town().with_layer("Keep out", everywhere).with_settings("paper=ivory").solved();
    let (halo, name) = ("metroink-s2-halo", "metroink-s2-name");
    assert!(map.warnings().contains(&"name-covers"));
    assert_eq!(map.attribute(halo, "class").unwrap(), "metroink-backing");
    assert_eq!(map.attribute(halo, "stroke").unwrap(), "#fffff0");
    assert_eq!((map.rows(halo), map.number(halo, "x")), (map.rows(name), map.number(name, "x")));
    assert!(map.svg.find(halo) < map.svg.find("class=\"metroink-name\""));
}

#[test]
fn the_map_has_its_sublayers_and_every_id_in_it_has_the_prefix() {
    let map = Canvas::new(templates::named("services").unwrap().svg).solved();
    map.read("metroink-map", |layer| {
        let sublayers: Vec<_> =
            layer.children().filter_map(|child| child.attribute("id")).collect();
        for part in ["lines", "stations", "names", "leaders", "notes"] {
            assert!(sublayers.contains(&&*format!("metroink-{part}")), "{part}");
        }
        for node in layer.descendants() {
            let id = node.attribute("id");
            assert!(id.is_none_or(|id| id.starts_with("metroink-")), "{id:?}");
            assert!(id.is_some() || !is_one_of(node, &KINDS), "{node:?}");
        }
    });
}

#[test]
fn a_badge_and_the_legend_are_groups_whose_parts_pass_for_nothing_else() {
    let map = Canvas::new(templates::named("services").unwrap().svg).solved();
    assert!(map.count("metroink-legend") == 1 && map.count("metroink-badge") > 0);
    map.read("metroink-map", |layer| {
        for sign in layer.descendants().filter(|&node| is_one_of(node, &["badge", "legend"])) {
            assert!(sign.has_tag_name("g"));
            assert_eq!(sign.descendants().skip(1).find(|&part| is_one_of(part, &KINDS)), None);
        }
    });
}

#[test]
fn a_name_keeps_the_font_of_its_text() {
    let text = "<text x='288' y='380' font-size='12' font-family='Quill'>Mill</text>";
    let family =
        Canvas::town().with_layer("Names", text).solved().read("metroink-s2-name", |name| {
            name.ancestors().find_map(|up| up.attribute("font-family")).unwrap().to_owned()
        });
    assert!(family.starts_with("Quill,"), "{family}");
}

#[test]
fn no_drag_leaves_a_bridge_where_nothing_crosses() {
    let lines = "<path stroke='red' d='M202,73 325,161 467,298 580,416 697,543'/>\
        <path stroke='blue' d='M708,88 578,173 467,298 340,427 192,533'/>";
    let places = [(202, 73), (325, 161), (467, 298), (580, 416), (697, 543)].into_iter().chain([
        (708, 88),
        (578, 173),
        (340, 427),
        (192, 533),
    ]);
    let stop =
        |(n, (x, y))| format!("<circle id='s{n}' data-name='Stop {n}' cx='{x}' cy='{y}' r='5'/>");
    let stations: String = places.enumerate().map(stop).collect();
    let map = Canvas::sketch(lines, &stations).with_settings("size=14").solved();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let (station, [x, y]) = (random.usize(..9), [0; 2].map(|_| random.i32(-60..60).into()));
        let dragged = map.clone().dragging(&format!("metroink-s{station}-station"), (x, y).into());
        let solved = dragged.try_solve(&Default::default()).unwrap();
        assert_eq!(solved.count("metroink-backing"), 0, "s{station} by {x},{y}");
    }
}

#[test]
fn the_legend_shows_every_pattern_of_dashes_whole_and_true_if_it_can() {
    let patterns = ["2 1.2", "0 2", "3", "4 1 1 1", "0 2 30 2", "40 20"];
    for (pattern, name) in patterns.iter().flat_map(|own| [(own, "Red"), (own, "U1: Red")]) {
        let line =
            format!("<path data-name='{name}' stroke-dasharray='{pattern}' d='M200,300H1000'/>");
        let map = Canvas::sketch(&line, &(dot("A", (200., 300.)) + &dot("B", (1000., 300.))))
            .with_layer("Legend", "<rect x='50' y='600' width='500' height='170'/>")
            .with_settings("size=14 width=10")
            .solved();
        let samples = map.read("metroink-key-legend", |legend| {
            let sample = |path: roxmltree::Node| {
                let width: f64 = path.attribute("stroke-width")?.parse().ok()?;
                let dashes = path.attribute("stroke-dasharray")?.split(' ');
                let dashes = dashes.map(|dash| dash.parse::<f64>().unwrap() / width);
                let course = kurbo::BezPath::from_svg(path.attribute("d")?).ok()?;
                Some((dashes.collect::<Vec<f64>>(), course.bounding_box().width() / width))
            };
            legend.children().filter_map(sample).collect::<Vec<_>>()
        });
        // One on each side of a badge.
        assert_eq!(samples.len(), if name == "Red" { 1 } else { 2 }, "{pattern}");
        for (dashes, length) in samples {
            let period = dashes.iter().sum::<f64>() * (1 + dashes.len() % 2) as f64;
            assert!(length > period + 0.99 * dashes[0], "{pattern}: {dashes:?} in {length}");
            assert!(dashes[0] > 0.0 || dashes[1] > 1.4, "{pattern}: the dots run together");
            assert!(*pattern != "2 1.2" || (dashes[0] - 2.0).abs() < 0.01, "{dashes:?}");
        }
    }
}
