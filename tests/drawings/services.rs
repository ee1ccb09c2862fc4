//! Express stops, one-way stretches, and the paint and width of lines.

use kurbo::{BezPath, ParamCurve, ParamCurveNearest, Point, Shape};

use crate::acts::stroke;
use crate::canvas::Canvas;

const STOPS: [&str; 5] = ["West", "Mill", "Cross", "Park", "East"];

/// Lines A to D through five stations, each with the options given for it.
pub fn trunk(lines: [&str; 4], stations: [&str; 5]) -> Canvas {
    let colours = ["#dd0000", "#00aa00", "#0000dd", "#ddaa00"];
    let label = |name: &str, options: &str| {
        if options.is_empty() { name.to_owned() } else { format!("{name} [{options}]") }
    };
    let line = |(n, name): (usize, &&str)| {
        format!(
            "<path id='line{name}' inkscape:label='{}' stroke='{}' d='M100,400H1100'/>",
            label(name, lines[n]),
            colours[n]
        )
    };
    let stop = |(n, name): (usize, &&str)| {
        format!(
            "<circle id='{name}' inkscape:label='{}' cx='{}' cy='400' r='5'/>",
            label(name, stations[n]),
            100 + 250 * n
        )
    };
    let lines: String = ["A", "B", "C", "D"].iter().enumerate().map(line).collect();
    Canvas::sketch(&lines, &STOPS.iter().enumerate().map(stop).collect::<String>())
}

impl Canvas {
    /// As when an object is renamed in Inkscape.
    pub fn renaming(self, id: &str, label: &str) -> Self {
        let old = self.read(id, |node| {
            let own = node.attributes().find(|attribute| attribute.name() == "label").unwrap();
            own.range().start - node.range().start..own.range().end - node.range().start
        });
        self.editing(id, |markup| {
            format!("{}inkscape:label=\"{label}\"{}", &markup[..old.start], &markup[old.end..])
        })
    }

    fn level(&self, line: &str) -> f64 {
        self.path(&format!("metroink-{line}-line")).bounding_box().y0
    }

    fn symbol(&self, station: &str) -> BezPath {
        let id = format!("metroink-{station}-station");
        match self.attribute(&id, "d") {
            Some(_) => self.path(&id),
            None => kurbo::Circle::new(
                (self.number(&id, "cx"), self.number(&id, "cy")),
                self.number(&id, "r"),
            )
            .to_path(0.01),
        }
    }

    /// The lines whose middle its symbol covers.
    fn served(&self, station: &str) -> String {
        let symbol = self.symbol(station);
        let covers = |line: &char| {
            symbol.contains(Point::new(self.at(station).x, self.level(&line.to_string())))
        };
        "ABCD".chars().filter(covers).collect()
    }

    /// For each arrow of a line from the west, whether it points east.
    fn arrows(&self, line: &str) -> Vec<bool> {
        let ids = (1..9).map(|n| {
            if n == 1 {
                format!("metroink-{line}-arrow")
            } else {
                format!("metroink-{line}-{n}-arrow")
            }
        });
        let arrow = |id: String| {
            let path = self.path(&id);
            let (tip, middle) =
                (path.segments().next().unwrap().start(), path.bounding_box().center());
            assert!((tip.y - self.level(line)).abs() < 0.01);
            (middle.x as i64, tip.x > middle.x)
        };
        let mut arrows: Vec<(i64, bool)> = ids.filter(|id| self.has(id)).map(arrow).collect();
        arrows.sort();
        arrows.into_iter().map(|arrow| arrow.1).collect()
    }
}

#[test]
fn a_symbol_covers_the_lines_that_stop_and_leaves_the_others_bare() {
    let map = trunk([""; 4], ["", "skip=A", "skip=b; C", "skip=A;B;C;D", ""]).solved();
    assert_eq!(STOPS.map(|stop| map.served(stop)), ["ABCD", "BCD", "AD", "", "ABCD"]);
    assert_eq!(map.report().stations[2].passed_by, ["B", "C"]);
    assert_eq!((map.count("metroink-station"), map.warnings()), (5, vec![]));
}

#[test]
fn a_line_that_crosses_without_stopping_is_left_bare_too() {
    let lines = "<path id='A' stroke='red' d='M100,400H1100'/><path id='B' stroke='blue' d='M600,100V700'/>";
    let stops = [
        ("W", 100, 400),
        ("E", 1100, 400),
        ("N", 600, 100),
        ("S", 600, 700),
        ("X [skip=B]", 600, 400),
    ];
    let stops = stops.map(|(name, x, y)| {
        format!("<circle id='{}' inkscape:label='{name}' cx='{x}' cy='{y}' r='5'/>", &name[..1])
    });
    let map = Canvas::sketch(lines, &stops.concat()).solved();
    let symbol = map.symbol("X").bounding_box();
    let gap = |line: &str| {
        let path = map.path(&format!("metroink-{line}-line"));
        path.segments()
            .map(|step| step.nearest(symbol.center(), 1e-6).distance_sq.sqrt())
            .fold(f64::MAX, f64::min)
    };
    assert!(gap("A") < 0.01 && gap("B") > symbol.width() / 2.0 + 0.15 * map.em());
}

#[test]
fn ticks_are_only_for_the_lines_that_stop() {
    let map =
        trunk([""; 4], ["", "skip=A", "skip=D", "", ""]).with_settings("symbol=tick").solved();
    for (station, passing) in [("Mill", "#dd0000"), ("Cross", "#ddaa00")] {
        let ticks = map.markup(&format!("metroink-{station}-station"));
        assert!(ticks.matches("<path").count() == 3 && !ticks.contains(passing), "{ticks}");
    }
}

#[test]
fn a_misspelt_line_is_named_once_and_a_line_stops_where_it_ends() {
    let map = trunk([""; 4], ["skip=A", "skip=Bb", "skip=Bb", "", ""]).solved();
    assert_eq!(map.warnings(), ["idle-option", "unknown-line"]);
    assert!(map.warning("unknown-line").hint.starts_with("The nearest names are \"B\""));
    assert_eq!(map.served("West"), "ABCD");
    assert!(map.warning("idle-option").hint.starts_with("A line stops where it ends"));
}

#[test]
fn a_line_that_runs_elsewhere_cannot_skip_a_station() {
    let map = Canvas::town().with("label=\"Zoo\"", "label=\"Zoo [skip=Red]\"").solved();
    assert!(map.warning("idle-option").hint.contains("draw the line through the station"));
}

#[test]
fn arrows_point_the_way_that_each_piece_was_drawn() {
    let back = "<path inkscape:label='C [oneway=true]' stroke='#0000dd' d='M850,400H350'/><path id='lineD'";
    let map = trunk(["oneway=true", "oneway=reverse", "", ""], [""; 5])
        .with("<path id='lineD'", back)
        .solved();
    assert_eq!(
        ["A", "B", "C", "D"].map(|line| map.arrows(line)),
        [vec![true; 4], vec![false; 4], vec![false; 2], vec![]]
    );
    let both = "<path inkscape:label='A [oneway=true]' stroke='#dd0000' d='M1100,400H600'/><path id='lineB'";
    assert_eq!(
        trunk(["oneway=true", "", "", ""], [""; 5])
            .with("<path id='lineB'", both)
            .solved()
            .arrows("A"),
        [true; 2]
    );
}

#[test]
fn a_stretch_keeps_its_own_paint_and_has_an_entry_in_the_legend() {
    let pieces = "d='M100,400H600'/><path inkscape:label='A [note=Opens soon]' stroke='#dd0000' stroke-dasharray='3,2' d='M600,400H850'/>\
        <path inkscape:label='A' stroke='#888888' d='M850,400H1100'/>";
    let map = trunk([""; 4], [""; 5]).with("d='M100,400H1100'/>", pieces);
    let map = map.with_layer("Legend", "<rect x='50' y='600' width='400' height='170'/>").solved();
    let stretch = |id: &str| {
        let bounds = map.path(id).bounding_box();
        let ends = STOPS
            .into_iter()
            .filter(|stop| [bounds.x0, bounds.x1].iter().any(|x| (x - map.at(stop).x).abs() < 0.1));
        (
            ends.collect::<Vec<_>>().join("-"),
            map.attribute(id, "stroke").unwrap(),
            map.attribute(id, "stroke-dasharray").is_some(),
        )
    };
    assert_eq!(stretch("metroink-A-line"), ("West-Cross".into(), "#dd0000".into(), false));
    assert_eq!(stretch("metroink-A-2-line"), ("Park-East".into(), "#888888".into(), false));
    assert_eq!(stretch("metroink-A-3-line"), ("Cross-Park".into(), "#dd0000".into(), true));
    let legend = map.markup("metroink-key-legend");
    assert!(legend.contains(">Opens soon<") && legend.contains(">Park – East<"));
}

#[test]
fn thin_cased_and_hollow_lines_keep_one_gap_between_them() {
    let map =
        trunk(["thickness=0.5", "casing=#000", "hollow=true thickness=2", ""], [""; 5]).solved();
    let usual = map.number("metroink-lines", "stroke-width");
    let width =
        |id: &str| map.attribute(id, "stroke-width").map_or(usual, |width| width.parse().unwrap());
    let outermost = [("A", "A-line"), ("B", "B-casing"), ("C", "C-line"), ("D", "D-line")];
    let mut lanes = outermost.map(|(line, id)| (map.level(line), width(&format!("metroink-{id}"))));
    assert!(
        (lanes[0].1 / usual - 0.5).abs() < 0.01
            && lanes[1].1 > usual
            && width("metroink-C-core") < usual
    );
    lanes.sort_by(|a, b| a.0.total_cmp(&b.0));
    for pair in lanes.windows(2) {
        assert!(
            (pair[1].0 - pair[0].0 - (pair[0].1 + pair[1].1) / 2.0 - 0.15 * usual).abs() < 0.05
        );
    }
    let symbol = map.symbol("Mill").bounding_box();
    assert!(symbol.y0 < lanes[0].0 - lanes[0].1 / 2.0 && symbol.y1 > lanes[3].0 + lanes[3].1 / 2.0);
}

#[test]
fn options_typed_on_the_drawn_objects_go_into_the_sketch() {
    let map = trunk(["", "", "hollow=true", ""], [""; 5]).solved();
    let typed = (map.renaming("metroink-Mill-station", "Mill [skip=A]"))
        .renaming("metroink-B-line", "B [oneway=true casing=black]")
        .renaming("metroink-C-core", "C [thickness=2]")
        .solved();
    let again = typed
        .clone()
        .setting("metroink-B-casing", "stroke", "#123456")
        .solved()
        .solved_from_scratch();
    assert_eq!((typed.warnings(), again.layer("Rescued")), (vec![], None));
    assert_eq!((again.served("Mill"), again.arrows("B")), ("BCD".to_owned(), vec![true; 4]));
    assert_eq!(again.label("lineB"), "B [oneway=true casing=#123456]");
    assert_eq!(again.label("lineC"), "C [hollow=true thickness=2]");
}

#[test]
fn a_named_stroke_over_its_own_line_becomes_a_stretch_that_is_restyled_alone() {
    let map = trunk([""; 4], [""; 5]).solved();
    let drawn = stroke("A [oneway=true]", "#888888", &[map.at("East"), map.at("Park")]);
    let map = map.drawing(&drawn).solved();
    assert_eq!((map.arrows("A"), map.warnings()), (vec![false], vec![]));
    let map = map.setting("metroink-A-2-line", "stroke", "#444444").solved().solved_from_scratch();
    assert_eq!(
        ["A-line", "A-2-line"]
            .map(|id| map.attribute(&format!("metroink-{id}"), "stroke").unwrap()),
        ["#dd0000", "#444444"]
    );
}

#[test]
fn arrows_and_casings_have_their_classes() {
    let map = trunk(["oneway=true", "casing=#000", "", ""], [""; 5]).solved();
    assert_eq!(map.count("metroink-arrow"), 4);
    assert_eq!(
        map.attribute("metroink-B-casing", "class").unwrap(),
        "metroink-backing metroink-casing"
    );
    let earlier = map.clone().setting("metroink-B-casing", "class", "metroink-casing").solved();
    assert_eq!((earlier.warnings(), &earlier.report().decisions), (vec![], &vec![]));
}

#[test]
fn the_legend_shows_lines_thin_cased_and_hollow_as_the_map_does() {
    let map = trunk(["thickness=0.5", "casing=#123456", "hollow=true", ""], [""; 5])
        .with_layer("Legend", "<rect x='50' y='600' width='400' height='170'/>")
        .solved();
    let width = |colour: &str| {
        map.read("metroink-key-legend", |legend| {
            let mut strokes = legend.descendants();
            let stroke = strokes.find(|part| part.attribute("stroke") == Some(colour)).unwrap();
            stroke.attribute("stroke-width").unwrap().parse::<f64>().unwrap()
        })
    };
    assert!((width("#dd0000") / width("#ddaa00") - 0.5).abs() < 0.01);
    assert!(width("#123456") > width("#00aa00") && width("#ffffff") < width("#0000dd"));
}
