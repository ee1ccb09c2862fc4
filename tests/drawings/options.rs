//! Each map-wide and station option, by its effect.

use kurbo::{Point, Shape, Vec2};
use metroink::{Options, templates};

use crate::canvas::{Canvas, dot};

fn town(options: &str) -> Canvas {
    Canvas::town().with_settings(options).solved()
}

fn starter(options: &str) -> Canvas {
    Canvas::new(templates::STARTER.svg).with_settings(options).solved()
}

/// The direction of every step of every track, in degrees from 0 to 180.
fn directions(map: &Canvas) -> Vec<f64> {
    let steps = map.report().tracks.iter().flat_map(|track| track.points.windows(2));
    steps
        .map(|step| {
            (step[1][1] - step[0][1]).atan2(step[1][0] - step[0][0]).to_degrees().rem_euclid(180.0)
        })
        .collect()
}

fn all_multiples(map: &Canvas, of: f64) -> bool {
    directions(map).iter().all(|degrees| ((degrees + 0.1) % of) < 0.2)
}

#[test]
fn a_bad_option_is_a_warning_that_names_the_object_and_the_cure() {
    let read = Canvas::town().with("\"Zoo\"", "\"Zoo [sied=n emphasis=big width=3]\"").checked();
    assert_eq!(read.warnings(), ["unknown-option", "bad-option", "misplaced-option"]);
    let warning = read.warning("unknown-option");
    assert_eq!((warning.object.as_deref(), warning.line), (Some("s8"), Some(16)));
    assert!(warning.message.contains("\"Zoo\"") && warning.hint.contains("side"));
}

#[test]
fn set_wins_over_settings_which_win_over_the_root() {
    let root = Canvas::town().with("<svg ", "<svg data-metroink-size='10' ");
    let both = root.clone().with_settings("size=12,5");
    let mut options = Options::default();
    options.set = vec![("size".into(), "14".into())];
    let sizes = [root.solved(), both.solved(), both.try_solve(&options).unwrap()]
        .map(|map| (map.em() * 100.0).round());
    assert_eq!(sizes, [1000.0, 1250.0, 1400.0]);
}

#[test]
fn layout_chooses_the_directions() {
    assert!(all_multiples(&town("layout=octilinear"), 45.0));
    assert!(all_multiples(&town("layout=orthogonal"), 90.0));
    assert!(!all_multiples(&town("layout=curvilinear"), 45.0));
}

#[test]
fn rotate_turns_the_map_clockwise() {
    let turned = town("rotate=90");
    let way = turned.at("Harbour") - turned.at("Westgate");
    assert!(way.y > way.x.abs());
}

#[test]
fn aspect_limits_how_far_stretch_distorts_a_ring() {
    let corners = [
        ("A", 300., 200.),
        ("Bartholomew-on-the-Hill", 500., 200.),
        ("C", 700., 200.),
        ("D", 700., 600.),
        ("E", 300., 600.),
    ];
    let stations: String = corners.iter().map(|&(name, x, y)| dot(name, (x, y))).collect();
    let ring = Canvas::sketch("<path d='M300,200 H700 V600 H300 Z'/>", &stations);
    let change = |aspect: &str| {
        let extent = ring
            .clone()
            .with_settings(&format!("layout=stretch aspect={aspect}"))
            .solved()
            .extent();
        (extent.width() / extent.height()).ln().abs()
    };
    assert!(change("0.02") < 0.03 && change("2") > 0.05);
    let extent = |options: &str| ring.clone().with_settings(options).solved().extent();
    assert_eq!(extent("layout=stretch"), extent("layout=stretch aspect=0.5"));
}

#[test]
fn a_size_that_cannot_fit_shrinks_or_drops_the_lowest_priorities() {
    let shrunk = town("size=70");
    assert!(
        shrunk.em() < 70.0
            && shrunk.warnings().contains(&"shrunk")
            && shrunk.count("metroink-name") == 15
    );

    let ranked = Canvas::town().with("Seven Winds\"", "Seven Winds [priority=9]\"");
    let dropped = ranked.with_settings("size=55 overflow=drop").solved();
    let reported = dropped.warnings().iter().filter(|&&code| code == "name-dropped").count();
    assert!(reported > 0 && dropped.count("metroink-name") == 15 - reported);
    assert!(dropped.has("metroink-s6-name"));
}

#[test]
fn width_and_corners_set_the_pen() {
    assert_eq!(town("width=3").number("metroink-lines", "stroke-width"), 3.0);
    let [sharp, round] = ["0", "30"].map(|radius| town(&format!("size=14 corners={radius}")));
    let curves = |map: &Canvas| map.markup("metroink-lines").matches(" C ").count();
    assert!(curves(&sharp) == 0 && curves(&round) > 0);
}

#[test]
fn symbol_draws_dots_ticks_or_the_designers_own() {
    let (dots, ticks) = (town("symbol=dot"), town("symbol=tick"));
    assert!(dots.markup("metroink-s2-station").starts_with("<circle"));
    assert_eq!(ticks.attribute("metroink-s2-station", "fill").unwrap(), "#d7263d");
    assert!(
        ticks.path("metroink-s2-station").bounding_box().center().distance(ticks.at("Mill"))
            > 0.1 * ticks.em()
    );

    let diamond = "<polygon id='s2' inkscape:label='Mill [symbol=own]' fill='gold' points='274,390 280,384 286,390 280,396'/>";
    let own = Canvas::town().editing("s2", |_| diamond.into()).solved();
    assert!(
        own.markup("metroink-s2-station").contains("<polygon")
            && own.markup("metroink-s2-station").contains("gold")
    );
}

#[test]
fn tilt_and_wrap_can_be_switched_off() {
    let names: String = (0..9)
        .map(|n| {
            dot(&format!("Saint Bartholomew Street {n}"), (100.0 + 100.0 * f64::from(n), 400.0))
        })
        .collect();
    let level = Canvas::sketch("<path d='M100,400 H900'/>", &names).with_settings("layout=stretch");
    let [wrapped, tilted, neither] = ["tilt=off", "wrap=off", "tilt=off wrap=off"]
        .map(|options| level.clone().with_settings(options).solved());
    let has = |map: &Canvas| {
        ["<tspan", "rotate("].map(|sign| map.markup("metroink-names").contains(sign))
    };
    assert_eq!(
        [has(&wrapped), has(&tilted), has(&neither)],
        [[true, false], [false, true], [false, false]]
    );
}

#[test]
fn side_and_emphasis_are_inherited_and_overruled() {
    let solved = (Canvas::town().with("\"Stations\"", "\"Stations [emphasis=1.2]\""))
        .with("\"Mill\"", "\"Mill [side=s emphasis=2]\"")
        .with("\"Café Royal\"", "\"Café Royal [side=n]\"")
        .solved();
    let anchor = |id: &str| Point::new(solved.number(id, "x"), solved.number(id, "y"));
    assert!(
        anchor("metroink-s2-name").y > solved.at("Mill").y
            && anchor("metroink-s5-name").y < solved.at("Café Royal").y
    );
    let sizes = ["metroink-s2-name", "metroink-s5-name"]
        .map(|id| (10.0 * solved.number(id, "font-size") / solved.em()).round());
    assert_eq!(sizes, [20.0, 12.0]);
}

#[test]
fn font_weight_italic_and_colour_style_the_names() {
    let solved = town("font=No Such Face weight=bold italic=true color=navy");
    assert!(
        solved
            .attribute("metroink-names", "font-family")
            .unwrap()
            .starts_with("'No Such Face', 'DejaVu Sans'")
    );
    let style = ["font-weight", "font-style", "fill"]
        .map(|name| solved.attribute("metroink-s1-name", name).unwrap());
    assert_eq!(style, ["700", "italic", "#000080"]);
    assert!(solved.warning("missing-font").message.contains("No Such Face"));
    assert_eq!(solved.count("metroink-name"), 15);
}

#[test]
fn dark_paper_gets_light_names_whether_it_is_set_or_drawn() {
    let drawn =
        Canvas::town().with("<g ", "<rect width='100%' height='100%' fill='#101820'/><g ").solved();
    for map in [town("paper=#101820"), drawn] {
        assert_eq!(map.attribute("metroink-names", "fill").unwrap(), "#ffffff");
        assert_eq!(map.attribute("metroink-s1-station", "fill").unwrap(), "#101820");
    }
}

#[test]
fn badges_can_be_switched_off_for_a_line_or_for_all() {
    let one_off = Canvas::town().with("\"Red\"", "\"Red [badges=off]\"").solved();
    assert_eq!(
        [Canvas::town().solved(), one_off, town("badges=off")]
            .map(|map| map.count("metroink-badge")),
        [6, 4, 0]
    );
}

#[test]
fn a_greater_weight_on_bends_gives_fewer() {
    let turns = |map: Canvas| map.markup("metroink-lines").matches(" C ").count();
    assert!(turns(starter("bends=8")) < turns(starter("bends=0.1")));
}

#[test]
fn a_greater_weight_on_geography_keeps_bearings_truer() {
    let sketch = Canvas::new(templates::STARTER.svg).checked();
    let drift = |map: Canvas| {
        let chord = |track: &metroink::ReportedTrack| {
            let [from, to] = [track.points[0], track.points[track.points.len() - 1]]
                .map(|[x, y]| Point::new(x, y));
            (to - from).normalize()
        };
        map.report()
            .tracks
            .iter()
            .zip(&sketch.report().tracks)
            .map(|(a, b)| 1.0 - chord(a).dot(chord(b)))
            .sum::<f64>()
    };
    assert!(drift(starter("geography=8")) < drift(starter("geography=0.1")));
}

#[test]
fn a_greater_weight_on_compactness_gives_larger_type() {
    assert!(starter("compact=4").em() > starter("compact=0").em());
}

#[test]
fn a_greater_weight_on_leaders_gives_shorter_ones() {
    let length = |weight: &str| {
        let map = Canvas::new(templates::named("tourist").unwrap().svg)
            .with_settings(&format!("leaders={weight}"))
            .solved();
        let data = map.read("metroink-leaders", |layer| {
            layer.children().filter_map(|leader| leader.attribute("d")).collect::<String>()
        });
        kurbo::BezPath::from_svg(&data).unwrap().perimeter(0.1) / map.em()
    };
    assert!(length("8") < length("0.1"));
}

#[test]
fn set_counts_for_one_run_only() {
    let mut options = Options::default();
    options.set = vec![("layout".into(), "orthogonal".into())];
    let once = Canvas::town().try_solve(&options).unwrap();
    assert_eq!(
        [&once.report().layout, &once.solved().report().layout],
        ["orthogonal", "octilinear"]
    );
}

#[test]
fn an_option_that_states_its_default_changes_nothing() {
    let defaults = "layout=octilinear rotate=0 size=auto overflow=shrink symbol=dot tilt=auto wrap=auto \
        side=auto emphasis=1 place=near bends=1 geography=1 compact=1 leaders=1 variant=1 names=all";
    let (stated, plain) = (town(defaults), Canvas::town().solved());
    assert_eq!(stated.warnings(), [""; 0]);
    for part in ["metroink-lines", "metroink-stations", "metroink-names"] {
        assert_eq!(stated.markup(part), plain.markup(part));
    }
}

#[test]
fn shrinking_says_by_how_much() {
    let shrunk = town("size=70");
    let share = format!("{:.0}%", 100.0 * shrunk.em() / 70.0);
    assert!(shrunk.warning("shrunk").message.contains(&share), "{share}");
}

#[test]
fn interchanges_and_termini_keep_their_names_longer_than_plain_stops() {
    let stop = |n: u8| dot(&format!("Riverside {n}"), (80.0 * f64::from(n), 400.0));
    let stops =
        (1..=13).map(stop).collect::<String>() + &dot("N", (560., 100.)) + &dot("S", (560., 700.));
    let lines = "<path d='M80,400 H1040'/><path stroke='red' d='M560,100 V700'/>";
    let map = Canvas::sketch(lines, &stops)
        .with_settings("layout=stretch size=28 overflow=drop tilt=off wrap=off badges=off")
        .solved();
    let is_named = |number: u8| map.has(&format!("metroink-station{number}-name"));
    assert_eq!([1, 7, 13].map(is_named), [true; 3]);
    assert!(map.count("metroink-name") < 12, "{}", map.count("metroink-name"));
}

#[test]
fn the_pen_is_in_proportion_to_the_type() {
    let [small, large] =
        ["size=8", "size=16"].map(|size| town(size).number("metroink-lines", "stroke-width"));
    assert!((large / small - 2.0).abs() < 0.02, "{small} {large}");
}

#[test]
fn a_name_stands_on_each_of_the_eight_sides() {
    for (side, eighths) in ["e", "se", "s", "sw", "w", "nw", "n", "ne"].into_iter().zip(0..) {
        // The line leaves on the opposite side.
        let way = Vec2::from_angle(f64::from(eighths) * std::f64::consts::FRAC_PI_4);
        let (end, start) = (Point::new(600., 400.), Point::new(600., 400.) - 300.0 * way);
        let line = format!("<path d='M{},{} L{},{}'/>", start.x, start.y, end.x, end.y);
        let map =
            Canvas::sketch(&line, &(dot(&format!("O [side={side}]"), end) + &dot("Z", start)))
                .with_settings("layout=stretch size=20 badges=off")
                .solved();
        let [x, y] = ["x", "y"].map(|name| map.number("metroink-station1-name", name));
        let offset = Point::new(x, y - 0.35 * map.em()) - map.at("O");
        assert!(offset.normalize().dot(way) > 0.93, "{side}: {offset:?}");
    }
}

#[test]
fn a_corner_is_rounded_in_proportion_to_the_type() {
    let ends = dot("A", (200., 200.)) + &dot("B", (700., 700.));
    let [small, large] = [8, 16].map(|size| {
        let map = Canvas::sketch("<path id='P' d='M200,200 H700 V700'/>", &ends)
            .with_settings(&format!("layout=stretch size={size}"))
            .solved();
        let path = map.path("metroink-P-line");
        let arcs = path.segments().filter(|step| matches!(step, kurbo::PathSeg::Cubic(_)));
        arcs.map(|arc| arc.perimeter(1e-3)).sum::<f64>()
    });
    assert!((large / small - 2.0).abs() < 0.02, "{small} {large}");
}
