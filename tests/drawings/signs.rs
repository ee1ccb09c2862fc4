//! Icons, codes, options for a class of stations, and the index.

use std::collections::BTreeSet;

use kurbo::{BezPath, Point, Rect, Shape as _, Vec2};

use crate::canvas::{Canvas, assert_near, dot};
use crate::services::trunk;

const ICONS: &str = "<rect inkscape:label='lift: Step-free' x='-90' width='30' height='30' fill='#0055aa'/>\
    <g inkscape:label='rail' opacity='0.5'><rect x='-90' y='50' width='60' height='30' fill='#aa0055'/></g>\
    <circle inkscape:label='B' cx='-90' cy='150' r='9' fill='#55aa00'/>";

impl Canvas {
    fn with_index(self, area: &str) -> Self {
        self.with_layer("Index", &format!("<rect {area} fill='none'/>"))
    }

    fn index(&self) -> Vec<String> {
        self.rows("metroink-list-index").into_iter().filter(|row| !row.trim().is_empty()).collect()
    }
}

#[test]
fn icons_follow_their_name_and_the_legend_lists_those_in_use() {
    let map = trunk([""; 4], ["", "icons=lift;Rail", "", "icons=lift name=off", ""])
        .with_layer("Icons", ICONS);
    let map = map.with_layer("Legend", "<rect x='50' y='600' width='400' height='170'/>").solved();
    assert_eq!(
        (map.count("metroink-icon"), map.count("metroink-name"), map.warnings()),
        (3, 4, vec![])
    );
    assert!(map.markup("metroink-Mill-2-icon").contains("opacity=\"0.5\""));
    let legend = map.markup("metroink-key-legend");
    assert!(
        legend.contains(">Step-free<") && legend.contains(">Rail<") && legend.contains("#55aa00")
    );
    assert!(
        map.markup("metroink-WestB-badge").contains("#55aa00")
            && !map.markup("metroink-WestB-badge").contains("<text")
    );
    // The icon is the designer's, so a change to it is no stray in Map.
    let repainted = map.with("fill='#0055aa'", "fill='#00aaaa'").solved();
    assert!(
        repainted.markup("metroink-Mill-icon").contains("#00aaaa")
            && repainted.warnings().is_empty()
    );
}

#[test]
fn a_misspelt_icon_gets_the_nearest_names() {
    let map = trunk([""; 4], ["", "icons=lfit", "", "", ""]).with_layer("Icons", ICONS).solved();
    assert!(map.warning("unknown-icon").hint.starts_with("The nearest names are \"lift\""));
}

#[test]
fn a_symbol_grows_round_its_code_which_can_be_retyped() {
    let map = Canvas::town().with("\"Mill\"", "\"Mill [code=R09]\"").solved();
    let radius = |map: &Canvas| {
        map.read("metroink-s2-station", |group| {
            group.first_element_child().unwrap().attribute("r").unwrap().parse::<f64>().unwrap()
        }) / map.em()
    };
    let longer = map.clone().with(">R09<", ">R&lt;100<").solved();
    assert_eq!((longer.label("s2"), longer.warnings()), ("Mill [code=R<100]".to_owned(), vec![]));
    assert!(radius(&map) > 0.6 && radius(&longer) > radius(&map) + 0.2);
    let dragged = map.clone().dragging("metroink-s2-station", Vec2::new(0.0, 40.0)).solved();
    assert!(dragged.layer("Handles").is_some() && dragged.layer("Rescued").is_none());
}

#[test]
fn a_class_has_options_between_a_stations_own_and_the_maps() {
    let map = (Canvas::town().with("\"Central\"", "\"Central [weight=300]\""))
        .with_settings("for=interchanges weight=bold")
        .with_settings("for=termini colour=#aa0000")
        .with_settings("for=stops italic=true")
        .with_settings("colour=#0000aa")
        .solved();
    let of = |station: &str, name: &str| {
        map.attribute(&format!("metroink-{station}-name"), name).unwrap_or_default()
    };
    assert_eq!([of("s3", "font-weight"), of("s2", "font-weight")], ["700", ""]);
    assert_ne!(of("s4", "font-weight"), "700");
    assert_eq!([of("s1", "fill"), of("s2", "fill")], ["#aa0000", "#0000aa"]);
    assert_eq!([of("s1", "font-style"), of("s2", "font-style")], ["", "italic"]);
}

#[test]
fn a_class_that_is_misspelt_or_given_a_map_wide_option_changes_nothing() {
    let map = Canvas::town()
        .with_settings("for=junctions weight=bold")
        .with_settings("for=stops layout=orthogonal")
        .solved();
    assert_eq!(
        (map.warnings(), &*map.report().layout),
        (vec!["bad-option", "misplaced-option"], "octilinear")
    );
    assert!(!map.markup("metroink-names").contains("\"700\""));
}

#[test]
fn the_index_gives_each_station_its_square_and_lines_and_the_map_keeps_off_it() {
    let map = Canvas::town()
        .with("\"Zoo\"", "\"Zoo [code=B1]\"")
        .with_index("x='30' y='600' width='1140' height='180'")
        .solved();
    let index = map.index();
    let after = |name: &str| index.iter().position(|row| row == name).unwrap();
    let mut names = map.names();
    names.sort();
    assert!(names.windows(2).all(|pair| after(pair[0]) < after(pair[1])));
    assert_eq!(index[after("Zoo")..][..2], ["Zoo", "B1"]);
    assert!(
        index[after("Westgate") - 1].starts_with('A') && index[after("Zoo") - 1].ends_with('1')
    );
    assert!(
        map.extent().y1 < 600.0 && map.count("metroink-grid") == 1 && map.warnings().is_empty()
    );
}

#[test]
fn the_index_gives_up_a_little_type_for_columns_of_one_length() {
    // Only the last few names are short, so that two even columns are the wider.
    let stop = |n: u8| {
        let name =
            if n < 12 { format!("Abbey Meadow {n}") } else { format!("Zion Meadow{}", n - 12) };
        dot(&name, (100.0 + 50.0 * f64::from(n), 200.0))
    };
    let sketch =
        Canvas::sketch("<path d='M100,200H1050'/>", &(0..20).map(stop).collect::<String>());
    for width in (300..360).step_by(6) {
        let map = sketch
            .clone()
            .with_index(&format!("x='30' y='480' width='{width}' height='300'"))
            .solved();
        let rows = map.read("metroink-list-index", |index| {
            let texts = index.descendants().filter(|node| {
                node.has_tag_name("text") && node.text().is_some_and(|text| text.contains("Meadow"))
            });
            texts
                .filter_map(|text| Some(text.attribute("y")?.to_owned()))
                .collect::<BTreeSet<_>>()
                .len()
        });
        assert!((1..=11).contains(&rows), "{rows} rows at a width of {width}");
    }
}

#[test]
fn the_grid_does_not_run_through_an_index_within_the_frame() {
    let map = Canvas::town().with_index("x='40' y='520' width='560' height='240'").solved();
    let rules = map.read("metroink-squares-grid", |grid| {
        BezPath::from_svg(grid.first_element_child().unwrap().attribute("d").unwrap()).unwrap()
    });
    let index = Rect::new(41.0, 521.0, 599.0, 759.0);
    assert!(rules.bounding_box().contains_rect(index));
    assert!(rules.segments().all(|rule| !rule.bounding_box().overlaps(index)));
}

#[test]
fn the_index_follows_the_alphabet_of_its_language() {
    let names = ["Zinkens", "Östra", "14 Street", "Odenplan", "9 Street", "The Hill [sort=Hill]"];
    let stops: String = names
        .iter()
        .zip(0..)
        .map(|(name, n)| dot(name, (100.0 + 200.0 * f64::from(n), 300.0)))
        .collect();
    let order = |settings: &str| {
        let map = Canvas::sketch("<path d='M100,300H1100'/>", &stops).with_settings(settings);
        let index = map.with_index("x='30' y='500' width='1140' height='280'").solved().index();
        index.into_iter().skip(1).step_by(2).collect::<Vec<_>>().join(", ")
    };
    assert_eq!(order("language=de"), "9 Street, 14 Street, The Hill, Odenplan, Östra, Zinkens");
    assert_eq!(order("language=sv"), "9 Street, 14 Street, The Hill, Odenplan, Zinkens, Östra");
}

#[test]
fn an_index_that_does_not_fit_says_so_and_runs_on_in_another_rectangle() {
    let small = Canvas::town().with_index("x='30' y='740' width='110' height='40'");
    let crowded = small.clone().solved();
    assert!(
        crowded.warning("index-overflow").message.contains("times the area")
            && crowded.count("metroink-note") == 1
    );
    assert!(crowded.names().iter().all(|name| crowded.index().iter().any(|row| row == name)));
    assert!(
        small.with_index("x='200' y='640' width='900' height='140'").solved().warnings().is_empty()
    );
}

#[test]
fn an_icon_is_an_em_high_and_is_no_part_of_the_name() {
    let map =
        trunk([""; 4], ["", "icons=lift code=M2", "", "", ""]).with_layer("Icons", ICONS).solved();
    assert_eq!(map.attribute("metroink-Mill-icon", "data-station").unwrap(), "Mill");
    assert_eq!(map.rows("metroink-Mill-name"), ["Mill"]);
    let tree =
        usvg::Tree::from_str(&map.svg, &usvg::Options::default(), &usvg::Resolvers::default());
    let bounds =
        tree.unwrap().node_by_id("metroink-Mill-icon").unwrap().abs_bounding_box().unwrap();
    assert!((f64::from(bounds.height()) / map.em() - 1.0).abs() < 0.02, "{bounds:?}");
    let [x, y] = ["x", "y"].map(|name| map.number("metroink-Mill-name", name));
    assert_near(Point::new(bounds.x().into(), bounds.y().into()), Point::new(x, y), 3.5 * map.em());
}

#[test]
fn the_index_shows_the_lines_of_each_station() {
    let map = Canvas::town().with_index("x='30' y='600' width='1140' height='180'").solved();
    let index = map.markup("metroink-list-index");
    assert_eq!(map.count("metroink-index"), 1);
    assert_eq!(
        ["#d7263d", "#1b6ac9", "#1e9e4a"].map(|line| index.matches(line).count()),
        [7, 6, 4]
    );
}
