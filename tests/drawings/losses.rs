//! Any difference between what was written and what came back is carried, kept or rescued.

use kurbo::Vec2;
use metroink::{Format, Options, Solver};

use crate::canvas::{Canvas, assert_near, dot, stripped};
use crate::dragging::{lettered, retyped};

const ZOO: &str = "metroink-s8-station";
const FINISHED: &str = include_str!("../../fixtures/finished.svg");

/// Styles, each with what must be found of it.
const STYLES: [(&str, &str); 12] = [
    ("opacity:0.37", "0.37"),
    ("mix-blend-mode:multiply", "multiply"),
    ("filter:url(#glow)", "#glow"),
    ("clip-path:url(#window)", "#window"),
    ("stroke:#123456;stroke-width:3", "#123456"),
    ("fill:#654321", "#654321"),
    ("fill:url(#dawn)", "#dawn"),
    ("stroke:#abcdef;stroke-linecap:square", "square"),
    ("stroke:#abcdef;stroke-opacity:0.41", "0.41"),
    ("shape-rendering:crispEdges", "crispEdges"),
    ("cursor:crosshair", "crosshair"),
    ("a-future-property:sparkle", "sparkle"),
];
const NAME_STYLES: [(&str, &str); 8] = [
    ("letter-spacing:3px", "letter-spacing"),
    ("word-spacing:9px", "word-spacing"),
    ("font-stretch:condensed", "condensed"),
    ("font-variant:small-caps", "small-caps"),
    ("text-decoration:underline", "underline"),
    ("font-feature-settings:'ss01'", "ss01"),
    ("writing-mode:vertical-rl", "vertical-rl"),
    ("inline-size:77px", "77px"),
];

fn with_attribute(markup: &str, attribute: &str) -> String {
    markup.replacen(' ', &format!(" {attribute} "), 1)
}

fn with_child(markup: &str, child: &str) -> String {
    match markup.strip_suffix("/>") {
        Some(open) => format!("{open}>{child}</{}>", &markup[1..markup.find(' ').unwrap()]),
        None => markup.replacen('>', &format!(">{child}"), 1),
    }
}

/// A random change to some markup, and what must be found of it afterwards.
fn changed(markup: &str, is_layer: bool, dice: &mut fastrand::Rng) -> (String, &'static str) {
    let styles =
        if markup.starts_with("<text") && dice.bool() { &NAME_STYLES[..] } else { &STYLES };
    let (style, trace) = *dice.choice(styles).unwrap();
    match dice.u8(..if is_layer { 7 } else { 11 }) {
        // A group's paint shows only on objects that have none of their own.
        0 | 1
            if markup.starts_with("<g")
                && (style.starts_with("stroke") || style.starts_with("fill")) =>
        {
            changed(markup, is_layer, dice)
        }
        0 | 1 => (with_attribute(markup, &format!("style=\"{style}\"")), trace),
        2 => (with_attribute(markup, "onclick='ring()'"), "ring()"),
        3 => (with_attribute(markup, "xmlns:my='urn:mine' my:fare='zone-two'"), "zone-two"),
        4 => (with_child(markup, "<desc>By the ferry</desc>"), "By the ferry"),
        5 => (with_child(markup, "<!-- ask about this -->"), "ask about this"),
        6 => (with_child(markup, "<animate attributeName='opacity' dur='7s'/>"), "7s"),
        7 => (format!("<a href='timetable.html'>{markup}</a>"), "timetable.html"),
        8 => (format!("<g style='opacity:0.37'>{markup}</g>"), "0.37"),
        9 => (format!("<g inkscape:label='Still to check'>{markup}</g>"), "Still to check"),
        _ => (markup.replacen("class=\"", "class=\"glowing ", 1), "glowing"),
    }
}

#[test]
fn every_random_change_in_map_is_found_in_the_file_again() {
    let layers =
        ["metroink-map", "metroink-lines", "metroink-stations", "metroink-names", "metroink-notes"];
    let objects = [
        ZOO,
        "metroink-s3-station",
        "metroink-s1-name",
        "metroink-s2-name",
        "metroink-s6-name",
        "metroink-Red-line",
        "metroink-s8Blue-badge",
    ];
    let town = lettered();
    for seed in 0..150 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let is_layer = dice.u8(..4) == 0;
        let id = *dice.choice(if is_layer { &layers[..] } else { &objects }).unwrap();
        let (markup, trace) = changed(town.markup(id), is_layer, &mut dice);
        let solved = town.clone().editing(id, |_| markup).solved();
        let is_rescued = solved.layer("Rescued").is_some();
        assert_eq!(solved.warnings().contains(&"rescued"), is_rescued, "seed {seed}");
        // What was carried back must not depend on the old layer.
        let lasting = if is_layer { solved } else { solved.without("metroink-map") };
        let lasting = if is_layer {
            lasting.without("metroink-plan").without("metroink-record")
        } else {
            lasting
        };
        let is_found = lasting.svg.matches(trace).count()
            > town.clone().without("metroink-map").svg.matches(trace).count();
        assert!(is_found, "seed {seed}: {trace} on {id} is lost");
    }
}

#[test]
fn what_editors_write_for_themselves_is_no_change() {
    let town = Canvas::town().solved();
    let style = "opacity:1;stroke-miterlimit:10;fill-opacity:1;paint-order:normal;-inkscape-stroke:none;\
        font-variant-caps:normal;writing-mode:lr-tb;line-height:1.25;letter-spacing:0px;stop-color:#000";
    let noted = |old: &str| {
        with_attribute(old, "inkscape:transform-center-x='3' xml:space='preserve'").replacen(
            "class=\"",
            "class=\"st4 ",
            1,
        )
    };
    let saved = [ZOO, "metroink-s2-name", "metroink-Red-line"]
        .iter()
        .fold(town.clone(), |town, id| town.setting(id, "style", style).editing(id, noted));
    assert!(saved.solved().svg == town.svg);
}

#[test]
fn a_station_enlarged_by_its_corner_is_rescued_and_not_pinned() {
    let town = Canvas::town().solved();
    let [x, y, radius] = ["cx", "cy", "r"].map(|name| town.number(ZOO, name));
    let grown = [("cx", x + 2.0 * radius), ("cy", y + 2.0 * radius), ("r", 3.0 * radius)];
    let solved = grown
        .iter()
        .fold(town, |town, (name, value)| town.setting(ZOO, name, &value.to_string()))
        .solved();
    assert_eq!((solved.warnings(), solved.layer("Handles")), (vec!["rescued"], None));
}

#[test]
fn stations_scaled_as_one_selection_are_only_moved() {
    let town = Canvas::town().solved();
    let about = town.at("Market").to_vec2();
    let scaling = format!(
        "translate({},{}) scale(0.8) translate({},{})",
        about.x, about.y, -about.x, -about.y
    );
    let ids = [ZOO, "metroink-s8-name", "metroink-s9-station", "metroink-s9-name"];
    let solved = ids
        .iter()
        .fold(town, |town, id| {
            town.editing(id, |old| format!("<g transform='{scaling}'>{old}</g>"))
        })
        .solved();
    assert_eq!((solved.layer("Rescued"), solved.label("s8")), (None, "Zoo".into()));
    assert_eq!(solved.layer("Handles").unwrap().matches("<circle").count(), 2);
}

#[test]
fn a_style_that_cannot_show_is_rescued_and_not_claimed() {
    let town = Canvas::town().with_settings("weight=bold").solved();
    let solved =
        retyped(town, "metroink-s2-name", "<tspan font-weight='300'>Mi</tspan>ll").solved();
    assert_eq!((solved.warnings(), &solved.report().decisions), (vec!["rescued"], &vec![]));
}

/// As an editor does it: the group's paint goes to its children.
fn ungroup(town: Canvas, id: &str) -> Canvas {
    let children: String = town.read(id, |group| {
        let freed = |child: roxmltree::Node| {
            let paints = ["fill", "stroke-width", "stroke-linejoin", "font-family"].into_iter();
            paints.filter(|&name| !child.has_attribute(name)).fold(
                town.svg[child.range()].to_owned(),
                |markup, name| match group.attribute(name) {
                    Some(value) => with_attribute(&markup, &format!("{name}=\"{value}\"")),
                    None => markup,
                },
            )
        };
        group.children().filter(|child| child.is_element()).map(freed).collect()
    });
    town.editing(id, |_| children)
}

#[test]
fn a_map_that_was_taken_apart_is_drawn_once_and_keeps_its_drags() {
    let town = Canvas::town().solved();
    let aside = Vec2::new(-60.0, 25.0);
    let dragged = town.clone().dragging(ZOO, aside);
    let ungrouped = ungroup(dragged.clone(), "metroink-map");
    let twice = ["lines", "stations", "names"]
        .iter()
        .fold(ungrouped.clone(), |town, word| ungroup(town, &format!("metroink-{word}")));
    let optimised = dragged
        .clone()
        .editing("metroink-map", |old| stripped(old, &["id=", "inkscape:", "data-name"]));
    let names = dragged.markup("metroink-names").to_owned();
    let taken_out = dragged.without("metroink-names").with("</svg>", &format!("{names}</svg>"));
    for apart in [ungrouped, twice, optimised, taken_out] {
        let solved = apart.solved();
        assert_eq!((solved.warnings(), solved.count("metroink-name")), (vec!["map-regrouped"], 15));
        assert_near(solved.at("Zoo"), town.at("Zoo") + aside, solved.em() / 2.0);
    }
    let bare = town
        .without("metroink-plan")
        .without("metroink-record")
        .editing("metroink-map", |old| stripped(old, &["id="]));
    assert_eq!(bare.solved().count("metroink-name"), 15);
}

#[test]
fn a_copy_of_a_drawn_station_outlives_a_deleted_map() {
    let town = Canvas::town().solved();
    let copy = town.markup(ZOO).replace(ZOO, "circle99");
    let solved = town.with_layer("Mine", &copy).solved_from_scratch();
    assert!(solved.layer("Mine").unwrap().contains(&copy));
}

#[test]
fn an_exported_map_is_an_ordinary_finished_one() {
    let (solver, town) = (Solver::with_embedded_fonts(), Canvas::town().solved());
    let clean = solver.export(town.svg.as_bytes(), Format::Svg, &Options::default()).unwrap();
    let sketchless = town.without("layer1").without("layer2").with_settings("layout=keep");
    let clean = String::from_utf8(clean).unwrap();
    let of_first_release = Canvas::new(clean.replace("id=\"exported-map\"", "xmlns:i='http://www.inkscape.org/namespaces/inkscape' i:label='Map' id=\"exported-map\"").replace("id=\"exported-", "id=\"metroink-"));
    for drawing in [Canvas::new(clean), of_first_release, sketchless] {
        let kept = drawing.solved();
        assert_eq!((&*kept.report().layout, kept.names().len()), ("keep", 15));
        assert_eq!(
            (kept.count("metroink-name"), kept.svg.matches("id=\"metroink-leaders\"").count()),
            (15, 1)
        );
    }
}

#[test]
fn a_refusal_names_the_real_cause() {
    let town = Canvas::town().solved();
    let plain = |town: &Canvas| Canvas::new(stripped(&town.svg, &["inkscape:"]));
    let cases = [
        (plain(&town), "lost-sketch", "Plain SVG"),
        (
            plain(&town).setting("layer1", "id", "Lines").setting("layer2", "id", "Stations"),
            "lost-names",
            "Plain SVG",
        ),
        (town.clone().with("\"Lines\"", "\"Tracks\""), "lost-sketch", "\"Tracks\""),
        (town.clone().with("\"Lines\"", "\"Lines [off=true]\""), "lost-sketch", "switched off"),
        (town.clone().without("layer1"), "lost-sketch", "Lines was deleted"),
        (plain(&town).without("layer1").without("layer2"), "lost-sketch", "Illustrator"),
    ];
    for (drawing, code, cause) in cases {
        let refusal = drawing.try_solve(&Options::default()).err().unwrap();
        assert!(refusal.code == code && refusal.hint.contains(cause), "{cause}: {refusal:?}");
        assert_eq!(refusal.hint.contains("Illustrator"), cause == "Illustrator");
    }
}

#[test]
fn a_station_renamed_in_the_sketch_keeps_its_pin_and_its_callout() {
    let town = Canvas::town().solved();
    let (spot, card) = (
        town.at("Zoo") + Vec2::new(-20.0, 60.0),
        "<rect id='card' inkscape:label='Zoo' width='40' height='30'/>",
    );
    let pinned =
        town.with_layer("Handles", &dot("Zoo", spot)).with_layer("Callouts", card).solved();
    let solved = pinned.editing("s8", |old| old.replace("Zoo", "Aviary")).solved();
    assert_eq!((solved.warnings(), solved.label("card")), (vec![], "Aviary".into()));
    assert_near(solved.solved_from_scratch().at("Aviary"), spot, 12.0);
}

fn kept_with_a_leader() -> Canvas {
    let finished = Canvas::new(FINISHED).solved();
    let card = format!(
        "<rect inkscape:label='{}' xmlns:inkscape='http://www.inkscape.org/namespaces/inkscape' width='40' height='30'/>",
        finished.names()[0]
    );
    finished.with("</svg>", &format!("<g id='Callouts'>{card}</g></svg>")).solved()
}

#[test]
fn a_restyled_leader_of_a_finished_map_is_rescued() {
    let solved = kept_with_a_leader().setting("metroink-1-leader", "stroke", "#ff8800").solved();
    assert!(solved.layer("Rescued").unwrap().contains("#ff8800"));
}

#[test]
fn leaders_that_moved_with_their_layer_are_not_rescued() {
    let solved = kept_with_a_leader().dragging("metroink-map", Vec2::new(-30.0, -20.0)).solved();
    assert_eq!(solved.layer("Rescued"), None);
}
