//! What the designer places in `Map` is exact, and moves nothing else.

use kurbo::{Affine, Point, Vec2};
use metroink::Options;

use crate::canvas::{Canvas, assert_near, dot, placement};
use crate::dragging::retyped;
use crate::illustrator::WRITERS;
use crate::nodes;

const MILL: &str = "metroink-s2-name";
const HALL: &str = "metroink-s6-name";

/// Line A runs level, down a diagonal and level again. B crosses it at Cross, and C passes over it after Gate.
pub fn steps() -> Canvas {
    let lines = "<path id='a' inkscape:label='A' d='M100,200H450L650,400H1100'/>\
        <path id='b' inkscape:label='B' stroke='red' d='M250,60V700'/>\
        <path id='c' inkscape:label='C' stroke='blue' d='M880,100V700'/>";
    #[rustfmt::skip]
    let stops = [
        ("Ash", (100.0, 200.0)), ("Cross", (250.0, 200.0)), ("Dell", (360.0, 200.0)), ("Elm", (550.0, 300.0)),
        ("Gate", (760.0, 400.0)), ("Hill", (980.0, 400.0)), ("Ivy", (1100.0, 400.0)), ("Bay", (250.0, 60.0)),
        ("Mid", (250.0, 450.0)), ("Low", (250.0, 700.0)), ("Top", (880.0, 100.0)), ("End", (880.0, 700.0)),
    ];
    let dots: String = stops.into_iter().map(|(name, at)| dot(name, at)).collect();
    Canvas::sketch(lines, &dots).with_settings("size=18 layout=stretch").solved()
}

impl Canvas {
    /// Where a text starts on the page, and the way that it reads.
    fn stance(&self, id: &str) -> (Point, Vec2) {
        let (frame, at) =
            (self.read(id, placement), Point::new(self.number(id, "x"), self.number(id, "y")));
        (frame * at, frame * (at + (1.0, 0.0)) - frame * at)
    }

    fn assert_stands(&self, id: &str, (at, way): (Point, Vec2)) {
        assert_near(self.stance(id).0, at, 0.02 * self.em());
        assert!((self.stance(id).1 - way).hypot() < 0.002, "{:?} is not {way:?}", self.stance(id));
    }

    /// Those of the stations that are not where they were.
    pub fn moved_from(&self, before: &Self) -> Vec<&str> {
        self.names()
            .into_iter()
            .filter(|name| self.at(name).distance(before.at(name)) > 0.01 * self.em())
            .collect()
    }

    fn turning(self, id: &str, degrees: f64) -> Self {
        let Point { x, y } = self.stance(id).0;
        self.setting(id, "transform", &format!("rotate({degrees} {x} {y})"))
    }

    /// The corners of a line's tracks, from the left.
    pub fn bends(&self, line: &str) -> Vec<Point> {
        let tracks =
            self.report().tracks.iter().filter(|track| track.lines.iter().any(|own| own == line));
        let inner = tracks.flat_map(|track| &track.points[1..track.points.len() - 1]);
        let mut corners: Vec<Point> = inner.map(|&[x, y]| Point::new(x, y)).collect();
        corners.sort_by(|a, b| a.x.total_cmp(&b.x));
        corners
    }

    fn moving_nodes(self, line: &str, near: &[Point], by: Vec2) -> Self {
        let (id, reach) = (self.drawn("line", line).remove(0), self.em());
        let is_selected = |at: Point| near.iter().any(|own| own.distance(at) < reach);
        let data = nodes::moved(&self.attribute(&id, "d").unwrap(), is_selected, by);
        self.setting(&id, "d", &data)
    }

    fn sliding(self, station: &str, by: Vec2) -> Self {
        let id = self.drawn("station", station).remove(0);
        self.dragging(&id, by)
    }

    fn stacked(&self) -> Vec<String> {
        self.drawn("line", "").iter().map(|id| self.label(id)).collect()
    }
}

#[test]
fn a_nudged_or_turned_name_stays_just_so_and_outlives_the_map() {
    let town = Canvas::town().solved();
    for (id, degrees) in [(MILL, 0.0), (MILL, -17.0), (HALL, 0.0), (HALL, 30.0)] {
        let outwards = 0.3 * (town.stance(id).0.y - town.at("Mill").y).signum() * town.em();
        let edited = town.clone().turning(id, degrees).dragging(id, Vec2::new(7.0, outwards));
        let solved = edited.solved();
        solved.assert_stands(id, edited.stance(id));
        assert_eq!(solved.rows(id), town.rows(id));
        assert_eq!(
            (solved.moved_from(&town), solved.em(), solved.layer("Rescued")),
            (vec![], town.em(), None)
        );

        let (anew, name) = (
            solved.clone().solved_from_scratch(),
            if id == MILL { "Mill" } else { "Hall of the Seven Winds" },
        );
        let offset = |map: &Canvas| map.stance(id).0 - map.at(name);
        assert!((offset(&anew) - offset(&solved)).hypot() < 0.3 * anew.em());
    }
}

#[test]
fn a_name_that_was_put_follows_its_station_and_its_own_retyping() {
    let put = Canvas::town().solved().dragging(MILL, Vec2::new(10.0, -8.0)).solved();
    let dragged = put.clone().sliding("Mill", Vec2::new(-30.0, 0.0)).solved();
    dragged.assert_stands(MILL, (put.stance(MILL).0 - (30.0, 0.0), put.stance(MILL).1));
    assert_eq!(dragged.label("s2"), put.label("s2"));
    retyped(put.clone(), MILL, "Millrace").solved().assert_stands(MILL, put.stance(MILL));
}

#[test]
fn other_names_give_way_to_one_that_was_put_and_come_back_when_it_is_let_go() {
    let town = Canvas::town().solved();
    let (market, on_it) =
        ("metroink-s3-name", town.stance("metroink-s3-name").0 - town.stance(MILL).0);
    let put = town.clone().dragging(MILL, on_it).solved();
    assert!(put.stance(market).0.distance(town.stance(market).0) > put.em());
    assert_eq!((put.moved_from(&town), put.warnings()), (vec![], vec![]));
    assert_eq!(put.drawn("leader", "Leader of Mill").len(), 1);

    let label = put.label("s2");
    let freed = put.with(&label, "Mill").solved();
    [MILL, market].into_iter().for_each(|id| freed.assert_stands(id, town.stance(id)));
}

#[test]
fn a_name_gets_a_leader_only_beyond_an_em_and_a_half() {
    let town = Canvas::town().solved();
    let leaders = |em: f64| {
        let dy = -em * town.em();
        town.clone()
            .with("\"Mill\"", &format!("\"Mill [dy={dy}]\""))
            .solved()
            .count("metroink-leader")
    };
    assert_eq!([leaders(2.0), leaders(2.6)], [0, 1]);
}

#[test]
fn a_name_that_is_put_on_a_line_stays_there_with_a_halo_and_moves_no_line() {
    let town = Canvas::town().solved();
    let edited = town
        .clone()
        .dragging(MILL, town.at("College").midpoint(town.at("Heath")) - town.stance(MILL).0);
    let solved = edited.solved();
    solved.assert_stands(MILL, edited.stance(MILL));
    assert_eq!((solved.moved_from(&town), solved.warnings()), (vec![], vec!["name-covers"]));
    assert_eq!(solved.drawn("halo", "Halo of Mill").len(), 1);
}

#[test]
fn an_angle_rows_and_their_setting_can_be_asked_for_without_a_place() {
    let solved = Canvas::town()
        .with("\"Café Royal\"", "\"Café Royal [angle=-30 rows=2 justify=right]\"")
        .solved();
    let id = "metroink-s5-name";
    assert!((solved.stance(id).1.atan2().to_degrees() + 30.0).abs() < 0.01);
    assert_eq!(
        (solved.rows(id).len(), solved.attribute(id, "text-anchor").as_deref()),
        (2, Some("end"))
    );
    assert_eq!(solved.warnings(), [""; 0]);
}

#[test]
fn a_name_keeps_its_place_when_the_map_is_scaled() {
    let put = Canvas::town().solved().dragging(MILL, Vec2::new(10.0, -8.0)).solved();
    let scaled = put.clone().setting("metroink-map", "transform", "scale(0.5)").solved();
    assert_near(scaled.stance(MILL).0, Affine::scale(0.5) * put.stance(MILL).0, 0.02 * scaled.em());
}

#[test]
fn a_slid_stop_moves_alone_also_round_a_corner_and_under_a_bridge() {
    let map = steps();
    let (em, [corner, _]) = (map.em(), map.bends("A")[..].try_into().unwrap());
    let beyond_bridge = Point::new(map.at("Top").x + 1.3 * em, map.at("Gate").y);
    let round_corner = corner + 1.2 * em * (map.at("Elm") - corner).normalize();
    for (stop, to) in [
        ("Mid", map.at("Mid") + (0.0, 0.6 * em)),
        ("Low", map.at("Low") - (0.0, 1.5 * em)),
        ("Dell", round_corner),
        ("Gate", beyond_bridge),
    ] {
        // A hand is not steady.
        let slid =
            map.clone().sliding(stop, to - map.at(stop) + Vec2::new(0.02, -0.02) * em).solved();
        assert_near(slid.at(stop), to, 0.05 * em);
        assert_eq!((slid.moved_from(&map), slid.warnings(), slid.em()), (vec![stop], vec![], em));
        assert_near(slid.bends("A")[0], corner, 0.01 * em);
        let renamed = retyped(slid.clone(), &slid.drawn("name", "Bay")[0], "Bar").solved();
        assert_near(renamed.at("Top"), map.at("Top"), 0.01 * em);
    }
}

#[test]
fn a_moved_leg_is_there_and_only_its_stop_goes_along() {
    let map = steps();
    let (em, corners) = (map.em(), map.bends("A"));
    let moved = map.clone().moving_nodes("A", &corners, Vec2::new(1.5 * em, 0.0)).solved();
    for (now, was) in moved.bends("A").into_iter().zip(&corners) {
        assert_near(now, *was + (1.5 * em, 0.0), 0.02 * em);
    }
    assert_eq!((moved.moved_from(&map), moved.warnings()), (vec!["Elm"], vec![]));

    let again =
        moved.clone().moving_nodes("A", &moved.bends("A"), Vec2::new(-0.4 * em, 0.0)).solved();
    assert_near(again.bends("A")[0], corners[0] + (1.1 * em, 0.0), 0.02 * em);
    assert_eq!(again.layer("Courses").unwrap().matches("exact=true").count(), 1);
    assert_near(again.clone().solved_from_scratch().bends("A")[0], again.bends("A")[0], 0.05 * em);

    let courses = again.layer("Courses").unwrap().to_owned();
    assert_eq!(again.with(&courses, "").solved().moved_from(&map), [""; 0]);
}

#[test]
fn a_moved_corner_is_there_and_a_junction_on_its_leg_slides_along_its_other_line() {
    let map = steps();
    let (em, corner) = (map.em(), map.bends("A")[0]);
    let by = Vec2::new(0.4 * em, 0.9 * em);
    let pinned = map.clone().with_layer("Handles", &dot("Dell", map.at("Dell"))).solved();
    let moved = pinned.moving_nodes("A", &[corner], by).solved();
    assert_near(moved.bends("A")[0], corner + by, 0.02 * em);
    assert_near(moved.at("Cross"), map.at("Cross") + (0.0, by.y), 0.02 * em);
    assert_eq!(
        (moved.moved_from(&map), moved.warnings()),
        (vec!["Ash", "Cross", "Dell", "Elm"], vec![])
    );
    assert_eq!((moved.bends("A").len(), moved.bends("B").len()), (2, 0));
}

#[test]
fn a_line_of_one_leg_is_moved_sideways_past_a_stop_of_the_line_that_it_crosses() {
    let map = steps();
    let by = Vec2::new(map.at("Gate").x - 2.0 * map.em() - map.at("Top").x, 0.0);
    let moved = map.clone().dragging(&map.drawn("line", "C")[0], by).solved();
    assert_near(moved.at("End"), map.at("End") + by, 0.02 * map.em());
    assert_eq!((moved.moved_from(&map), moved.warnings()), (vec!["Top", "End"], vec![]));
}

#[test]
fn a_raised_or_lowered_line_stays_there_and_the_legend_keeps_its_order() {
    let town = Canvas::town()
        .with_layer("Legend", "<rect x='20' y='620' width='260' height='160'/>")
        .solved();
    let restacked = |map: &Canvas, id: &str, beside: &str, is_above: bool| {
        let own = map.markup(id).to_owned();
        let place =
            |other: &str| if is_above { format!("{other}{own}") } else { format!("{own}{other}") };
        map.clone().without(id).editing(beside, place).solved()
    };
    let raised = restacked(&town, "metroink-Red-line", "metroink-Green-line", true);
    assert_eq!(
        (raised.stacked(), raised.label("path1")),
        (["Blue", "Green", "Red"].map(String::from).into(), "Red [stack=1]".into())
    );
    assert_eq!(
        raised
            .drawn("bridge", "")
            .iter()
            .filter(|id| raised.markup(id).contains("#d7263d"))
            .count(),
        1
    );
    let lowered = restacked(&raised, "metroink-Green-line", "metroink-Blue-line", false);
    assert_eq!(lowered.clone().solved_from_scratch().stacked(), ["Green", "Blue", "Red"]);
    assert_eq!((lowered.moved_from(&town), lowered.warnings()), (vec![], vec![]));
    let legend = |map: &Canvas| {
        map.drawn("legend", "").iter().map(|id| map.markup(id).to_owned()).collect::<Vec<_>>()
    };
    assert!(!legend(&town).is_empty() && legend(&lowered) == legend(&town));
}

#[test]
fn exact_acts_count_through_illustrator_and_an_idle_save_there_changes_nothing() {
    for writer in WRITERS {
        let map = steps().through(writer).solved();
        let (em, corners, name) = (map.em(), map.bends("A"), map.drawn("name", "Hill").remove(0));
        let edited = map
            .clone()
            .moving_nodes("A", &corners, Vec2::new(em, 0.0))
            .sliding("Mid", Vec2::new(0.0, em));
        let edited = edited.dragging(&name, Vec2::new(0.15 * em, 0.0));
        let solved = edited.through(writer).solved();
        assert_eq!((solved.moved_from(&map), solved.warnings()), (vec!["Elm", "Mid"], vec![]));
        assert_near(solved.bends("A")[0], corners[0] + (em, 0.0), 0.05 * em);
        assert_near(
            solved.stance(&solved.drawn("name", "Hill")[0]).0,
            edited.stance(&name).0,
            0.02 * em,
        );

        let idle = solved.through(writer).try_solve(&Options::default()).unwrap();
        assert_eq!((idle.moved_from(&solved), idle.report().decisions.len()), (vec![], 0));
    }
}

#[test]
fn curves_stay_as_they_are_when_a_name_is_put_or_a_stop_is_slid() {
    let town = Canvas::town().with_settings("layout=curvilinear").solved();
    let put = town.clone().dragging(MILL, Vec2::new(5.0, -4.0)).solved();
    assert_eq!((put.moved_from(&town), put.em()), (vec![], town.em()));
    let track = put.report().tracks.iter().find(|own| own.from == "s9" || own.to == "s9").unwrap();
    let points = track.points.iter().map(|&[x, y]| Point::new(x, y));
    let gap = |at: &Point| (at.distance(put.at("Abbey")) - put.em()).abs();
    let to = points.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap();
    let slid = put.clone().sliding("Abbey", to - put.at("Abbey")).solved();
    assert_near(slid.at("Abbey"), to, 0.02 * put.em());
    assert_eq!((slid.moved_from(&put), slid.em()), (vec!["Abbey"], town.em()));
}

#[test]
fn an_exact_course_says_that_curves_cannot_keep_its_corners() {
    let map = steps();
    let moved = map.clone().moving_nodes("A", &map.bends("A"), Vec2::new(map.em(), 0.0)).solved();
    let curved = moved.with("layout=stretch", "layout=curvilinear").solved();
    assert!(curved.warning("course-not-exact").message.contains("\"A\""));
}

#[test]
fn a_stop_stays_past_a_bridge_on_a_map_of_slanted_tracks() {
    let town = Canvas::town().with_settings("layout=stretch").solved();
    let (from, to) = (town.at("Café Royal"), town.at("Hall of the Seven Winds"));
    let (top, bottom) = (town.at("College"), town.at("Foundry"));
    let bridge = kurbo::Line::new(from, to).crossing_point(kurbo::Line::new(top, bottom)).unwrap();
    let spot = bridge - 1.5 * town.em() * (to - from).normalize();
    let slid = town.clone().sliding("Hall of the Seven Winds", spot - to).solved();
    let put = slid.clone().dragging(MILL, Vec2::new(3.0, 0.0)).solved();
    assert_near(put.at("Hall of the Seven Winds"), spot, 0.05 * put.em());
    assert_eq!((put.moved_from(&town), put.warnings()), (vec!["Hall of the Seven Winds"], vec![]));
}
