//! Stations that are aligned, straight, even, or have their lines in some order.

use kurbo::{Point, Vec2};

use crate::canvas::{Canvas, assert_near, dot};
use crate::exact::steps;

const EAST: [&str; 4] = ["Elm", "Gate", "Hill", "Ivy"];

impl Canvas {
    fn relating(&self, label: &str, stations: &[&str]) -> Self {
        let markers: String = stations.iter().map(|name| dot(name, self.at(name))).collect();
        self.clone().with_layer("Regions", &format!("<g inkscape:label='{label}'>{markers}</g>"))
    }

    fn unrelated(&self) -> Self {
        self.clone().with(self.layer("Regions").unwrap(), "").solved()
    }

    fn way(&self, from: &str, to: &str) -> Vec<Point> {
        let id =
            |name: &str| &self.report().stations.iter().find(|own| own.name == name).unwrap().id;
        let track = self
            .report()
            .tracks
            .iter()
            .find(|own| [from, to].iter().all(|end| [&own.from, &own.to].contains(&id(end))));
        track.unwrap().points.iter().map(|&[x, y]| Point::new(x, y)).collect()
    }

    /// The longest of some tracks over the shortest.
    fn unevenness(&self, stations: &[&str]) -> f64 {
        let length = |pair: &[&str]| {
            self.way(pair[0], pair[1]).windows(2).map(|step| step[0].distance(step[1])).sum::<f64>()
        };
        let lengths = stations.windows(2).map(length);
        lengths.clone().fold(0.0, f64::max) / lengths.fold(f64::MAX, f64::min)
    }

    /// How many em some tracks stray from the straight line between their ends.
    fn crookedness(&self, stations: &[&str]) -> f64 {
        let (from, to) = (self.at(stations[0]), self.at(stations[stations.len() - 1]));
        let points = stations.windows(2).flat_map(|pair| self.way(pair[0], pair[1]));
        points
            .map(|at| (to - from).normalize().cross(at - from).abs() / self.em())
            .fold(0.0, f64::max)
    }

    fn dragging_station(self, name: &str, by: Vec2) -> Self {
        let id = self.drawn("station", name).remove(0);
        self.dragging(&id, by)
    }
}

#[test]
fn even_stops_move_alone_stay_even_and_go_back() {
    let map = steps().dragging_station("Mid", Vec2::new(0.0, -60.0)).solved();
    assert!(map.unevenness(&EAST) > 1.05);
    let even = map.relating("[even=true]", &EAST).solved();
    assert!(even.unevenness(&EAST) < 1.002);
    assert_eq!(
        (even.moved_from(&map), even.warnings(), even.em()),
        (vec!["Gate", "Hill"], vec![], map.em())
    );
    assert_eq!(even.unrelated().moved_from(&map), [""; 0]);

    let dragged = even.clone().dragging_station("Ivy", Vec2::new(-40.0, 50.0)).solved();
    assert!(dragged.unevenness(&EAST) < 1.01, "{:?}", dragged.warnings());
    assert!(even.solved_from_scratch().unevenness(&EAST) < 1.01);
}

#[test]
fn aligned_stations_follow_each_other_and_need_not_share_a_line() {
    let map = steps();
    let level = map.relating("[align=level]", &["Mid", "Ivy", "Hill"]).solved();
    assert_near(level.at("Mid"), Point::new(map.at("Mid").x, map.at("Ivy").y), 0.01 * map.em());
    assert_eq!((level.moved_from(&map), level.warnings()), (vec!["Mid"], vec![]));
    assert_eq!(level.unrelated().moved_from(&map), [""; 0]);

    let dragged = level.clone().dragging_station("Mid", Vec2::new(0.0, 40.0)).solved();
    assert!((dragged.at("Ivy").y - level.at("Mid").y - 40.0).abs() < 0.05 * map.em());

    let upright = map.relating("[align=upright]", &["Hill", "Top"]).solved();
    assert!((upright.at("Hill").x - upright.at("Top").x).abs() < 0.05 * map.em());
}

#[test]
fn every_relation_holds_under_every_layout_that_redraws() {
    let row = ["Cross", "Dell", "Elm", "Gate"];
    for layout in ["octilinear", "orthogonal", "curvilinear", "stretch"] {
        let map = steps().with("layout=stretch", &format!("layout={layout}")).solved();
        let solved = map
            .relating("[straight=true even=true]", &row)
            .relating("[align=level]", &["Low", "End"])
            .solved();
        let figures = [
            solved.crookedness(&row),
            solved.unevenness(&row) - 1.0,
            (solved.at("Low").y - solved.at("End").y) / solved.em(),
        ];
        assert!(figures.iter().all(|own| own.abs() < 0.03), "{layout}: {figures:?}");
        assert_eq!(solved.warnings(), [""; 0], "{layout}");
        assert!((solved.em() / map.em() - 1.0).abs() < 1e-3, "{layout}");
    }
}

#[test]
fn a_straight_stretch_stays_straight_when_one_of_its_stations_is_dragged() {
    let straight = steps().relating("[straight=true]", &["Elm", "Ivy"]).solved();
    let dragged = straight.clone().dragging_station("Hill", Vec2::new(0.0, 40.0)).solved();
    assert_near(dragged.at("Hill"), straight.at("Hill") + (0.0, 40.0), 0.05 * straight.em());
    assert!(straight.crookedness(&EAST).max(dragged.crookedness(&EAST)) < 0.01);
}

#[test]
fn lines_take_the_order_that_is_asked_for_and_no_station_moves() {
    let town = Canvas::town().solved();
    for order in [["Red", "Blue"], ["Blue", "Red"]] {
        let solved =
            town.relating(&format!("[order={}]", order.join(";")), &["Market", "Central"]).solved();
        let middle = solved.at("Market").midpoint(solved.at("Central"));
        let height = |line: &str| {
            let path = solved.path(&format!("metroink-{line}-line"));
            let across = kurbo::Line::new(middle - (0.0, solved.em()), middle + (0.0, solved.em()));
            path.segments().flat_map(|step| step.intersect_line(across)).next().unwrap().line_t
        };
        assert!(height(order[0]) < height(order[1]));
        assert_eq!(
            solved.report().tracks.iter().find(|own| own.lines.len() == 2).unwrap().order,
            order
        );
        assert_eq!((solved.moved_from(&town), solved.warnings()), (vec![], vec![]));
    }
}

#[test]
fn a_relation_that_contradicts_another_or_a_lock_names_both_and_holds_once_that_is_deleted() {
    let (map, pair) = (steps(), ["Mid", "Ivy"]);
    let level = map.relating("Row [align=level]", &pair);
    for (rival, words) in
        [("Pole [align=upright]", "align=upright of \"Pole\""), ("[lock=true]", "the lock on")]
    {
        let both = level.relating(rival, &pair).solved();
        let message = &both.warning("relations-contradict").message;
        assert!(message.contains("align=level of \"Row\"") && message.contains(words), "{message}");
        assert_eq!(both.count("metroink-note"), 1);
        let alone = both.unrelated();
        assert!(
            alone.warnings().is_empty()
                && (alone.at("Mid").y - alone.at("Ivy").y).abs() < 0.05 * map.em()
        );
    }
}

#[test]
fn with_a_fixed_size_a_wish_that_leaves_no_room_is_missed_and_the_type_stays() {
    let map = steps();
    let crammed = map.clone().with_layer("Handles", &dot("Ivy", map.at("Elm") + (25.0, 25.0)));
    let solved =
        crammed.relating("[straight=true]", &EAST).relating("[lock=true]", &["Elm"]).solved();
    assert_eq!(solved.em(), map.em());
    assert!(
        solved.count("metroink-note") > 0 && !solved.warnings().contains(&"name-covers"),
        "{:?}",
        solved.warnings()
    );
}

#[test]
fn a_relation_that_can_mean_nothing_says_why() {
    let map = steps();
    for (label, stations, code, words) in [
        ("[even=true]", &["Hill", "Ivy"][..], "idle-region", "three or more"),
        ("[straight=true]", &["Top", "Low"], "idle-region", "follow each other"),
        ("[order=A;B]", &["Hill", "Ivy"], "idle-region", "share"),
        ("[order=A;Z]", &["Hill", "Ivy"], "unknown-line", "\"Z\""),
    ] {
        let solved = map.relating(label, stations).solved();
        assert!(solved.warning(code).message.contains(words) && solved.moved_from(&map).is_empty());
    }
}

#[test]
fn aligning_never_lays_one_line_on_another() {
    let lines = "<path d='M100,300H600'/><path stroke='red' d='M100,360H1100'/>";
    let stops = [
        ("A", 100.0, 300.0),
        ("B", 350.0, 300.0),
        ("C", 600.0, 300.0),
        ("D", 100.0, 360.0),
        ("E", 800.0, 360.0),
        ("F", 1100.0, 360.0),
    ];
    let dots: String = stops.into_iter().map(|(name, x, y)| dot(name, (x, y))).collect();
    for settings in ["size=18", "size=auto"] {
        let map = Canvas::sketch(lines, &dots).with_settings(settings).solved();
        let level = map.relating("[align=level]", &["C", "F"]).solved();
        assert!((level.at("C").y - level.at("F").y).abs() < 0.05 * level.em(), "{settings}");
        assert!((level.at("B").y - level.at("D").y).abs() > level.em(), "{settings}");
    }
}

#[test]
fn a_group_of_stations_in_the_sketch_or_in_the_map_is_a_relation_too() {
    let town = Canvas::town().solved();
    for ids in [["s8", "s12"], ["metroink-s8-station", "metroink-s12-station"]] {
        let members = ids.map(|id| town.markup(id)).concat();
        let group = format!("<g inkscape:label='[align=level]'>{members}</g>");
        let solved = town.clone().without(ids[0]).editing(ids[1], |_| group).solved();
        assert!((solved.at("Zoo").y - solved.at("Heath").y).abs() < 0.05 * solved.em());
        assert_eq!(solved.warnings(), [""; 0]);
    }
}
