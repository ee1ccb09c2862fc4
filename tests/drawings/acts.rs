//! Drawing, deleting and moving in `Map`, and what each does to the sketch.

use kurbo::{Line, ParamCurveNearest, Point, Vec2};

use crate::canvas::{Canvas, assert_near, dot};

impl Canvas {
    /// With objects drawn in `Map`, as when that is the current layer.
    pub fn drawing(self, objects: &str) -> Self {
        self.editing("metroink-map", |map| {
            format!("{}{objects}</g>", map.strip_suffix("</g>").unwrap())
        })
    }

    fn assert_has(&self, links: &[&str]) {
        assert!(
            links.iter().all(|&link| self.links().iter().any(|own| own == link)),
            "{:?}",
            self.links()
        );
    }

    /// Nothing was rescued, and the network is in the sketch.
    fn assert_lasts(&self) {
        assert_eq!((self.layer("Rescued"), self.warnings()), (None, vec![]));
        assert_eq!(self.clone().solved_from_scratch().links(), self.links());
    }
}

pub fn stroke(name: &str, colour: &str, points: &[Point]) -> String {
    let points: Vec<String> = points.iter().map(|at| format!("{},{}", at.x, at.y)).collect();
    format!(
        "<polyline inkscape:label='{name}' points='{}' fill='none' stroke='{colour}' stroke-width='4'/>",
        points.join(" ")
    )
}

fn text(words: &str, at: Point) -> String {
    format!("<text x='{}' y='{}' font-size='14'>{words}</text>", at.x + 12.0, at.y)
}

#[test]
fn dots_on_tracks_become_stops_named_by_their_object_a_text_or_a_placeholder() {
    let town = Canvas::town().solved();
    let between = |a: &str, b: &str| town.at(a).midpoint(town.at(b));
    let beside = between("Heath", "College");
    let objects = [
        dot("Shared [side=s]", between("Market", "Central")),
        dot("", beside),
        text("Fish &amp; Chips", beside),
        dot("", between("Zoo", "Abbey")),
    ];
    let solved = town.clone().drawing(&objects.concat()).solved();
    solved.assert_has(&[
        "Market-Shared:Red+Blue",
        "Central-Shared:Red+Blue",
        "Fish & Chips-Heath:Green",
        "New stop-Zoo:Blue",
    ]);
    assert_eq!(solved.report().decisions.len(), 3);
    assert_near(solved.at("Harbour"), town.at("Harbour"), solved.em());
    solved.assert_lasts();
}

#[test]
fn a_stop_is_put_on_lines_that_are_sketched_side_by_side() {
    let lines = "<path id='A' stroke='red' d='M100,396H1100'/><path id='B' stroke='blue' d='M100,404H1100'/>";
    let stations = [("West", 100.0), ("Middle", 600.0), ("East", 1100.0)]
        .map(|(name, x)| dot(name, (x, 400.0)))
        .concat();
    let map = Canvas::sketch(lines, &stations).with_settings("layout=octilinear").solved();
    let solved =
        map.clone().drawing(&dot("New", map.at("West").midpoint(map.at("Middle")))).solved();
    solved.assert_has(&["New-West:A+B", "Middle-New:A+B"]);
}

#[test]
fn strokes_extend_a_line_by_its_name_or_colour_and_else_make_a_new_one() {
    let town = Canvas::town().solved();
    let (pond, rock) = (town.at("Mill") + (-60.0, 160.0), town.at("Zoo") + (170.0, 0.0));
    let objects = [
        dot("Pond", pond),
        dot("Rock", rock),
        stroke("", "#d7263d", &[town.at("Mill"), pond]),
        stroke("blue", "black", &[rock, town.at("Zoo")]),
        stroke("Shuttle", "#123456", &[town.at("Abbey"), town.at("College")]),
    ];
    let solved = town.clone().drawing(&objects.concat()).solved();
    solved.assert_has(&["Mill-Pond:Red", "Rock-Zoo:Blue", "Abbey-College:Shuttle"]);
    assert_eq!(solved.report().lines[3].colour, "#123456");
    assert_near(solved.at("Pond"), pond, 3.0 * solved.em());
    assert_eq!(solved.report().decisions.len(), 5);
    solved.assert_lasts();
}

#[test]
fn what_is_ambiguous_is_rescued_with_what_would_have_worked() {
    let town = Canvas::town().solved();
    let cases = [
        (dot("Lost", town.at("Mill") + (0.0, 200.0)), "put it on a track"),
        (dot("Twin", town.at("Mill")), "clear of the stations"),
        (
            stroke("Stub", "green", &[town.at("Mill"), town.at("Mill") + (0.0, 200.0)]),
            "two stations",
        ),
    ];
    for (object, hint) in cases {
        let solved = town.clone().drawing(&object).solved();
        assert!(solved.warning("rescued").hint.contains(hint), "{object}");
        assert_eq!(solved.links(), town.links());
    }
}

#[test]
fn a_station_goes_only_with_both_its_symbol_and_its_name_and_never_with_many_others() {
    let town = Canvas::town().solved();
    let deleted = |stations: std::ops::Range<usize>| {
        stations
            .fold(town.clone(), |map, n| {
                map.without(&format!("metroink-s{n}-station"))
                    .without(&format!("metroink-s{n}-name"))
            })
            .solved()
    };
    let solved = deleted(2..3);
    solved.assert_has(&["Market-Westgate:Red"]);
    assert_eq!(solved.label("s2"), "Mill [off=true]");
    solved.assert_lasts();
    assert_eq!(town.clone().without("metroink-s2-station").solved().links(), town.links());
    assert_eq!(
        (deleted(1..5).links(), deleted(1..5).warnings()),
        (town.links(), vec!["not-deleted"])
    );
}

#[test]
fn a_deleted_line_is_switched_off_unless_it_has_only_become_outlines() {
    let town = Canvas::town().solved().without("metroink-Green-line");
    assert_eq!(town.solved().label("path3"), "Green [off=true]");
    assert_eq!(
        town.drawing("<path d='M0,0h300v4H0z' fill='#1e9e4a'/>").solved().label("path3"),
        "Green"
    );
}

#[test]
fn moved_nodes_give_a_course_for_the_stretch_that_changed() {
    let town = Canvas::town().solved();
    let (heath, college, pier) = (town.at("Heath"), town.at("College"), town.at("Pier"));
    let end = college + (college.y - heath.y) * Vec2::new(-0.7, -0.7);
    let data = format!("M{},{}L{},{}L{},{}", pier.x, pier.y, college.x, college.y, end.x, end.y);
    let solved = town.clone().setting("metroink-Green-line", "d", &data).solved();
    assert!(solved.layer("Courses").unwrap().contains("Green [from=College to=Heath]"));
    assert_near(solved.at("Pier"), pier, solved.em());
    assert_near(solved.at("Heath"), end, solved.em());
    solved.assert_lasts();
    assert_near(solved.solved_from_scratch().at("Heath"), end, town.em());
}

#[test]
fn a_moved_badge_keeps_its_side() {
    let town = Canvas::town().solved();
    let badge = |map: &Canvas| {
        let rect = map.read("metroink-s1Red-badge", |badge| {
            ["x", "y"].map(|name| {
                badge
                    .first_element_child()
                    .unwrap()
                    .attribute(name)
                    .unwrap()
                    .parse::<f64>()
                    .unwrap()
            })
        });
        Point::new(rect[0], rect[1]) + (map.em(), 0.5 * map.em())
    };
    let solved = town
        .clone()
        .dragging(
            "metroink-s1Red-badge",
            town.at("Westgate") - (0.0, 2.0 * town.em()) - badge(&town),
        )
        .solved();
    assert_eq!(solved.label("s1"), "Westgate [badge=n]");
    solved.assert_lasts();
    let fresh = solved.solved_from_scratch();
    assert!(badge(&fresh).y < fresh.at("Westgate").y - 0.5 * fresh.em());
}

#[test]
fn scaling_the_layer_or_everything_in_it_makes_a_frame_and_the_handles_follow() {
    let town = Canvas::town().solved();
    let pinned =
        town.clone().with_layer("Handles", &dot("Zoo", town.at("Zoo") + (30.0, 20.0))).solved();
    let scaled =
        |map: Canvas, id: &str| map.setting(id, "transform", "matrix(0.6,0,0,0.6,300,100)");
    let inside = ["metroink-lines", "metroink-stations", "metroink-names"]
        .into_iter()
        .fold(pinned.clone(), scaled);
    for edited in [scaled(pinned.clone(), "metroink-map"), inside] {
        let solved = edited.solved();
        for name in solved.names() {
            assert_near(
                solved.at(name),
                Point::new(300.0, 100.0) + 0.6 * pinned.at(name).to_vec2(),
                0.3 * solved.em(),
            );
        }
        assert!(solved.layer("Frame").is_some() && (solved.em() / pinned.em() - 0.6).abs() < 0.01);
        solved.assert_lasts();
    }
}

#[test]
fn a_dot_in_the_hidden_sketch_that_fits_only_the_map_gets_a_hint() {
    let town = Canvas::town().solved();
    let solved = town
        .clone()
        .with_layer("Stations", &dot("Astray", town.at("Zoo").midpoint(town.at("Abbey"))))
        .solved();
    assert!(solved.warning("drawn-over-map").hint.contains("layer Map"));
}

#[test]
fn a_city_of_twenty_grows_from_two_without_showing_the_sketch() {
    let seed = Canvas::sketch(
        "<path id='Red' stroke='#d7263d' d='M500,400H700'/>",
        &(dot("West", (500.0, 400.0)) + &dot("East", (700.0, 400.0))),
    );
    let mut map = seed.with_settings("layout=octilinear").solved();
    let stops = ["Abbey", "Baths", "Castle", "Dock"];
    let along = |number: usize| map.at("West").lerp(map.at("East"), (number + 1) as f64 / 5.0);
    map = map
        .clone()
        .drawing(&(0..4).map(|number| dot(stops[number], along(number))).collect::<String>())
        .solved();
    let saves: [(&str, &str, &str, Vec2, &[&str]); 4] = [
        ("Blue", "#1b6ac9", "Baths", Vec2::new(0.0, -3.0), &["Elms", "Farm", "Green", "Heath"]),
        ("Blue", "#1b6ac9", "Baths", Vec2::new(0.0, 3.0), &["Inn", "Jetty", "Kiln"]),
        ("Gold", "#e0a800", "Castle", Vec2::new(2.2, -2.2), &["Lock", "Mill", "Nave", "Oaks"]),
        ("Gold", "#e0a800", "Castle", Vec2::new(2.2, 2.2), &["Pier", "Quay", "Ridge"]),
    ];
    for (line, colour, from, step, names) in saves {
        let places: Vec<Point> = (0..=names.len())
            .map(|number| map.at(from) + number as f64 * map.em() * step)
            .collect();
        let dots: String =
            names.iter().zip(&places[1..]).map(|(name, &at)| dot(name, at)).collect();
        map = map.drawing(&(dots + &stroke(line, colour, &places))).solved();
        assert_near(map.at(names[names.len() - 1]), places[names.len()], 2.0 * map.em());
        assert_eq!(map.layer("Rescued"), None);
    }
    assert_eq!((map.names().len(), map.links().len(), map.report().lines.len()), (20, 19, 3));
    assert_eq!(map.attribute("Lines", "style").as_deref(), Some("display:none"));
    std::fs::write(format!("{}/grown.svg", env!("CARGO_TARGET_TMPDIR")), &map.svg).unwrap();
    map.assert_lasts();
}

#[test]
fn a_stale_save_after_an_act_neither_repeats_it_nor_counts_as_a_deletion() {
    let town = Canvas::town().solved();
    let saved = town.clone().drawing(&dot("New", town.at("Zoo").midpoint(town.at("Abbey"))));
    let solved = saved.solved();
    assert!(saved.solved().svg == solved.svg);

    // The sketch has the stop, and the older `Map` never had.
    let stale = solved.clone().editing("metroink-map", |_| town.markup("metroink-map").to_owned());
    let stale = stale.solved();
    assert_eq!((stale.links(), &stale.report().decisions), (solved.links(), &vec![]));
}

#[test]
fn a_station_duplicated_onto_a_track_is_a_new_stop() {
    let town = Canvas::town().solved();
    let shift = 0.5 * (town.at("Westgate") - town.at("Mill"));
    let copy = town.markup("metroink-s2-station").replace("metroink-s2-station", "circle99");
    let solved = town.drawing(&copy).dragging("circle99", shift).solved();
    solved.assert_has(&["New stop-Westgate:Red", "Mill-New stop:Red"]);
    assert_eq!(solved.layer("Handles"), None);
    solved.assert_lasts();
}

#[test]
fn a_name_that_is_deleted_alone_is_drawn_again() {
    let town = Canvas::town().solved();
    assert!(town.clone().without("metroink-s2-name").solved().svg == town.svg);
}

#[test]
fn a_fifth_of_the_stations_can_be_deleted_at_once() {
    let ids = [2, 9, 14].map(|n| ["station", "name"].map(|kind| format!("metroink-s{n}-{kind}")));
    let solved =
        ids.iter().flatten().fold(Canvas::town().solved(), |map, id| map.without(id)).solved();
    assert_eq!((solved.names().len(), solved.warnings()), (12, vec![]));
}

#[test]
fn deletions_and_moves_are_listed_as_decisions_once() {
    let town = Canvas::town().solved();
    let acts = [
        (town.clone().without("metroink-s2-station").without("metroink-s2-name"), "Mill"),
        (town.clone().without("metroink-Green-line"), "Green"),
        (town.clone().dragging("metroink-s1Red-badge", Vec2::new(40.0, 50.0)), "Westgate"),
        (town.clone().dragging("metroink-map", Vec2::new(15.0, 10.0)), "frame"),
    ];
    for (saved, subject) in acts {
        let solved = saved.solved();
        let decisions = &solved.report().decisions;
        assert!(
            matches!(&decisions[..], [only] if only.to_lowercase().contains(&subject.to_lowercase())),
            "{decisions:?}"
        );
        assert_eq!(solved.solved().report().decisions, [""; 0]);
    }
}

#[test]
fn a_layer_that_is_only_moved_takes_the_frame_along() {
    let (town, shift) = (Canvas::town().solved(), Vec2::new(15.0, 10.0));
    let anew = town.clone().dragging("metroink-map", shift).solved().solved_from_scratch();
    assert_near(anew.extent().center(), town.extent().center() + shift, 0.2 * town.em());
    assert!(anew.layer("Frame").is_some());
}

#[test]
fn a_stroke_in_the_hidden_sketch_that_fits_only_the_map_gets_a_hint() {
    let town = Canvas::town().solved();
    let astray = stroke("Shuttle", "teal", &[town.at("Zoo"), town.at("Abbey")]);
    let solved = town.clone().with_layer("Lines", &astray).solved();
    assert!(solved.warning("drawn-over-map").hint.contains("layer Map"));
    assert_eq!(solved.links(), town.links());
}

#[test]
fn a_dot_in_the_hidden_sketch_is_read_against_the_sketch() {
    let town = Canvas::town().solved();
    let solved =
        town.with("<circle id=\"s9\"", &(dot("New", (340., 175.)) + "<circle id=\"s9\"")).solved();
    solved.assert_has(&["New-Zoo:Blue", "Abbey-New:Blue"]);
}

#[test]
fn a_course_spreads_the_stations_between_its_ends_along_it() {
    let stops = [("A", 200.), ("B", 400.), ("C", 600.), ("D", 800.), ("E", 1000.)];
    let level = Canvas::sketch(
        "<path id='Red' stroke='red' d='M200,400 H1000'/>",
        &stops.map(|(name, x)| dot(name, (x, 400.))).concat(),
    );
    let level = level.with_settings("size=20").solved();
    let (start, end) = (level.at("A"), level.at("E"));
    let arch = [start, start + (200.0, -200.0), end + (-200.0, -200.0), end];
    let solved = level.with_layer("Courses", &stroke("Red", "red", &arch)).solved();
    let legs = || arch.windows(2).map(|leg| Line::new(leg[0], leg[1]));
    for at in stops.map(|(name, _)| solved.at(name)) {
        assert!(legs().any(|leg| leg.nearest(at, 1e-6).distance_sq.sqrt() < solved.em()), "{at:?}");
    }
    let steps = stops.windows(2).map(|pair| solved.at(pair[0].0).distance(solved.at(pair[1].0)));
    assert!(steps.fold(f64::MAX, f64::min) > 0.15 * start.distance(end));

    // A handle on one of its stations wins over the course.
    let below = solved.at("C") + (0.0, 4.0 * solved.em());
    let held = solved.with_layer("Handles", &dot("C", below)).solved();
    assert_near(held.at("C"), below, 0.5 * held.em());
}

#[test]
fn a_course_that_ends_in_the_open_takes_a_tail_along_but_no_other_line() {
    let stops = [("A", 150.), ("B", 300.), ("C", 450.), ("D", 600.), ("E", 750.), ("F", 900.)];
    let dots = stops.map(|(name, x)| dot(name, (x, 400.))).concat();
    let red = "<path id='Red' stroke='red' d='M150,400 H900'/>";
    let moves_the_end = |lines: &str, dots: &str| {
        let before =
            Canvas::sketch(lines, dots).with_settings("size=20 layout=octilinear").solved();
        let (start, end) = (before.at("A"), before.at("C") + (0.0, -200.0));
        let course = stroke("Red", "red", &[start, start + (200.0, -200.0), end]);
        let after = before.clone().with_layer("Courses", &course).solved();
        after.at("F").distance(end) < after.em()
    };
    assert!(moves_the_end(red, &dots));
    let blue = "<path id='Blue' stroke='blue' d='M750,250 V550'/>";
    let more = dot("North", (750., 250.)) + &dot("South", (750., 550.));
    assert!(!moves_the_end(&format!("{red}{blue}"), &(dots + &more)));
}

#[test]
fn each_of_many_dots_is_judged_alone() {
    let town = Canvas::town().solved();
    let stops = [("Zoo", "Abbey"), ("Mill", "Market"), ("Baths", "Dunes")]
        .map(|(a, b)| dot(&format!("By {a}"), town.at(a).midpoint(town.at(b))));
    let confetti: String =
        (0..300).map(|n| dot("", (-900.0 + 2.0 * f64::from(n), -50.0))).collect();
    let solved = town.clone().drawing(&(stops.concat() + &confetti)).solved();
    assert_eq!((solved.names().len(), solved.warnings().len()), (18, 300));

    // A text in the sketch would give the second of them its name, or else lose its own station.
    let lettered = Canvas::town().with("inkscape:label=\"Mill\" ", "");
    let text = "<text x='356' y='396' font-size='20'>Mill</text>";
    let town = lettered.with_layer("Names", text).solved();
    let stops = [("Zoo", "Abbey", "Early"), ("Mill", "Market", "Mill"), ("Baths", "Dunes", "Late")]
        .map(|(a, b, name)| dot(name, town.at(a).midpoint(town.at(b))));
    let solved = town.drawing(&stops.concat()).solved();
    assert_eq!(
        (&solved.names()[15..], solved.warnings()),
        (&["Early", "Late"][..], vec!["rescued"])
    );
}
