//! What counts as a layer, a line, a station and a name.

use metroink::{Options, templates};

use crate::canvas::{Canvas, TOWN, dot};

const LEVEL: &str = "<path inkscape:label='L' d='M100,400 H900'/>";

fn ends() -> String {
    dot("A", (100., 400.)) + &dot("Z", (900., 400.))
}

fn text(words: &str, x: f64, y: f64) -> String {
    format!("<text x='{x}' y='{y}' font-size='12'>{words}</text>")
}

#[test]
fn the_town_is_read_without_a_warning() {
    let town = Canvas::town().checked();
    assert_eq!((town.names().len(), town.links().len(), town.warnings()), (15, 13, vec![]));
    assert!(town.links().contains(&"Central-Market:Red+Blue".to_owned()));
    assert!(town.links().contains(&"College-Foundry:Green".to_owned()), "a crossing is no station");
}

#[test]
fn a_line_stops_within_twice_the_radius_or_where_its_stroke_touches() {
    let stops = |line: &str, off: f64| {
        Canvas::sketch(line, &(ends() + &dot("M", (500., 400. + off)))).checked().links().len() == 2
    };
    assert!(stops(LEVEL, 9.5));
    assert!(!stops(LEVEL, 10.5));
    assert!(stops("<path stroke-width='30' d='M100,400 H900'/>", 19.0));
}

#[test]
fn a_curve_stops_where_it_runs_and_not_at_its_control_points() {
    let stations = ends() + &dot("On", (500., 250.)) + &dot("Off", (500., 100.));
    let read =
        Canvas::sketch("<path inkscape:label='L' d='M100,400 Q500,100 900,400'/>", &stations)
            .checked();
    assert_eq!(read.links(), ["A-On:L", "On-Z:L"]);
    assert!(read.warning("loose-station").message.contains("\"Off\""));
}

#[test]
fn pieces_are_one_line_by_name_by_group_or_by_stroke() {
    let lines = "<g inkscape:label='G'><path stroke='red' d='M100,400 H480'/><path stroke='red' d='M900,400 H480'/></g>\
        <line stroke='blue' x1='100' y1='400' x2='400' y2='100'/><polyline stroke='blue' points='400,100 900,400'/>\
        <path stroke='blue' stroke-dasharray='4 2' d='M100,400 Q500,800 900,400'/>\
        <path stroke='blue' stroke-width='3' d='M100,400 Q500,700 900,400'/>";
    assert_eq!(Canvas::sketch(lines, &ends()).checked().links(), ["A-Z:G+Line 1+Line 2+Line 3"]);
}

#[test]
fn any_shape_group_or_clone_is_a_station() {
    let stations = "<defs><circle id='d' r='5'/></defs><use data-name='A' href='#d' x='100' y='400'/>\
        <rect id='Old_Town_1_' x='295' y='395' width='10' height='10'/>\
        <g><title>C</title><circle cx='500' cy='400' r='8'/><circle cx='500' cy='400' r='4'/></g>\
        <path inkscape:label='D' stroke='red' stroke-width='3' d='M700,400 v-12'/>\
        <g transform='translate(900,400) scale(5)'><ellipse inkscape:label='Z' rx='1' ry='1.2'/></g>";
    let read = Canvas::sketch(LEVEL, stations).checked();
    assert_eq!(read.links(), ["A-Old Town:L", "C-D:L", "C-Old Town:L", "D-Z:L"]);
}

#[test]
fn symbols_that_meet_are_one_interchange() {
    let lines = format!("{LEVEL}<path inkscape:label='K' d='M500,440 L 700,700'/>");
    let link = "<path stroke='black' stroke-width='4' d='M500,400 V440'/>";
    let stations = [
        ends(),
        dot("", (500., 400.)),
        link.into(),
        dot("X", (500., 440.)),
        dot("S", (700., 700.)),
    ];
    assert_eq!(
        Canvas::sketch(&lines, &stations.concat()).checked().links(),
        ["A-X:L", "S-X:K", "X-Z:L"]
    );
}

#[test]
fn texts_go_to_stations_one_to_one() {
    let stations = [100., 480., 530., 900.].map(|x| dot("", (x, 400.))).concat();
    // The third text starts nearer to the second station, which has a text of its own.
    let names = [
        text("A", 100., 380.),
        text("B", 474., 388.),
        text("C", 497., 390.),
        text("Z", 910., 420.),
    ];
    let read = Canvas::sketch(LEVEL, &stations)
        .with_layer("Labels", &names.concat())
        .with_settings("layout=octilinear");
    assert_eq!(read.checked().names(), ["A", "B", "C", "Z"]);
}

#[test]
fn a_text_wins_over_an_id_and_a_copied_name_but_not_over_a_name() {
    let stations = "<circle id='dot_a' cx='100' cy='400' r='5'/>".to_owned()
        + &[dot("Twin", (300., 400.)), dot("Twin", (600., 400.)), dot("Own", (900., 400.))]
            .concat();
    let names = [text("First", 108., 390.), text("Third", 608., 390.), text("Other", 908., 390.)];
    let read = Canvas::sketch(LEVEL, &stations).with_layer("Names", &names.concat()).checked();
    assert_eq!(read.names(), ["First", "Twin", "Third", "Own"]);
    assert!(read.warning("stray-text").message.contains("Other"));
}

#[test]
fn a_name_cut_at_a_kerning_pair_and_a_line_break_is_whole_again() {
    let parts = [text("T", 108., 380.), text("aksim", 114.5, 380.), text("Square", 108., 394.)];
    let stations = dot("", (100., 400.)) + &dot("Z", (900., 400.));
    let read = Canvas::sketch(LEVEL, &stations).with_layer("Names", &parts.concat()).checked();
    assert_eq!((read.names(), read.warnings()), (vec!["Taksim Square", "Z"], vec![]));
}

#[test]
fn hiding_a_layer_does_not_switch_it_off_and_the_option_does() {
    let hidden = Canvas::town().setting("layer2", "display", "none");
    assert_eq!(hidden.checked().names().len(), 15);
    let off = Canvas::town()
        .with("\"Zoo\"", "\"Zoo [off=true]\"")
        .with_layer("Stops 2 [off=true]", &dot("X", (9., 9.)));
    assert_eq!(off.checked().names().len(), 14);
}

#[test]
fn layers_are_found_through_wrappers_and_by_attribute() {
    let body = format!(
        "<g id='Artboard'><g><g id='LINES-2' stroke='red'>{LEVEL}</g><g id='dots' data-metroink='stations'>{}</g></g></g>",
        ends()
    );
    assert_eq!(Canvas::page(&body).checked().links(), ["A-Z:L"]);
}

#[test]
fn a_layer_that_does_not_fit_its_role_or_nearly_has_one_is_artwork_with_a_hint() {
    let read = (Canvas::town().with_layer("Route 5", "<path stroke='red' d='M0,0 L900,700'/>"))
        .with_layer("Focus old town", "<circle cx='500' cy='400' r='200'/>")
        .checked();
    assert_eq!(
        (read.report().layers.len(), read.warnings()),
        (2, vec!["layer-content", "layer-name"])
    );
}

#[test]
fn a_designers_own_layer_called_map_is_left_alone() {
    let own = Canvas::town().with_layer("Map", "<rect id='mine' width='9' height='9'/>");
    assert_eq!(own.solved().layer("Map"), own.layer("Map"));
}

#[test]
fn a_schematic_lettered_drawing_is_kept_unless_a_layout_is_asked_for() {
    let stations = dot("", (100., 400.)) + &dot("", (900., 400.));
    let finished = Canvas::sketch(LEVEL, &stations)
        .with_layer("Names", &(text("A", 100., 385.) + &text("Z", 900., 385.)));
    assert_eq!(finished.checked().report().layout, "keep");
    assert_eq!(finished.with_settings("layout=stretch").checked().report().layout, "stretch");
    assert_eq!(Canvas::town().checked().report().layout, "octilinear");
}

#[test]
fn asking_to_redraw_without_a_sketch_is_refused() {
    let refusal =
        Canvas::page("").with_settings("layout=octilinear").try_solve(&Options::default()).err();
    assert_eq!(refusal.unwrap().code, "no-sketch");
}

#[test]
fn outside_map_only_the_sketchs_visibility_changes() {
    let solved = Canvas::town().solved().editing("metroink-map", |_| "MAP".into());
    assert_eq!(solved.svg.matches(" style=\"display:none\"").count(), 2);
    assert_eq!(solved.svg.replace(" style=\"display:none\"", "").replace("\n  MAP", ""), TOWN);
}

#[test]
fn a_sketch_that_is_shown_again_stays_shown() {
    let shown = Canvas::town()
        .solved()
        .setting("layer1", "style", "display:inline")
        .with("\"Mill\"", "\"Old Mill\"");
    assert_eq!(shown.solved().attribute("layer1", "style").unwrap(), "display:inline");
}

#[test]
fn templates_solve_without_a_warning_and_the_blank_one_stays_blank() {
    for template in templates::ALL {
        let solved = Canvas::new(template.svg).solved();
        assert_eq!(solved.warnings(), [""; 0], "{}", template.name);
        assert_eq!(solved.count("metroink-name"), solved.names().len());
        assert_eq!(solved.svg == template.svg, template.name == "blank");
    }
}

#[test]
fn degenerate_geometry_and_awkward_names_still_give_a_map() {
    let lines = format!(
        "{LEVEL}<path d='M5,5 L5,5'/><path d='M0,0 L1e308,NaN'/><path transform='scale(0)' d='M0,0 H9'/>"
    );
    let awkward = "&lt;/text> &amp; &quot;x&quot; {} ]]> &#9;";
    let stations = [
        dot(awkward, (100., 400.)),
        dot(&"Long ".repeat(2000), (900., 400.)),
        dot("", (900., 400.)),
    ];
    let solved =
        Canvas::sketch(&lines, &(stations.concat() + "<circle r='0'/><circle cx='1e300' r='4'/>"))
            .solved();
    assert_eq!(solved.names()[0], "</text> & \"x\" {} ]]>");
    assert_eq!(solved.count("metroink-name"), 2);
    assert!(solved.warnings().contains(&"long-name"));
}

#[test]
fn neighbouring_names_on_one_baseline_stay_two() {
    let stations = dot("", (100., 400.)) + &dot("", (135., 400.));
    let names = text("Zoo", 100., 388.) + &text("Abbey", 126., 388.);
    let read = Canvas::sketch(LEVEL, &stations)
        .with_layer("Names", &names)
        .with_settings("layout=stretch");
    assert_eq!(read.checked().names(), ["Zoo", "Abbey"]);
}

#[test]
fn a_label_comes_before_a_data_name_a_title_and_an_id() {
    let name = |attributes: &str, title: &str| {
        let station =
            format!("<circle id='Id' {attributes} cx='500' cy='400' r='5'>{title}</circle>");
        Canvas::sketch(LEVEL, &(station + &ends())).checked().names()[0].to_owned()
    };
    let title = "<title>Title</title>";
    assert_eq!(name("data-name='Data' inkscape:label='Label'", title), "Label");
    assert_eq!(name("data-name='Data'", title), "Data");
    assert_eq!([name("", title), name("", "")], ["Title", "Id"]);
}

#[test]
fn a_layer_inside_one_with_a_role_has_none_of_its_own() {
    let inner = "<g inkscape:groupmode='layer' inkscape:label='Settings [layout=orthogonal]'/>";
    let layout =
        |outer: &str| Canvas::town().with_layer(outer, inner).checked().report().layout.clone();
    assert_eq!([layout("Artwork"), layout("Keep out")], ["orthogonal", "octilinear"]);
}

#[test]
fn the_report_says_why_a_drawing_is_redrawn_or_kept_and_how_to_get_the_other() {
    let says = |canvas: Canvas, why: &str, how: &str| {
        let mode = canvas.checked().report().mode.clone();
        assert!(mode.starts_with(why) && mode.contains(how), "{mode}");
    };
    says(Canvas::town(), "Redrawn", "layout=keep");
    says(Canvas::town().with_settings("layout=keep"), "Kept", "layout=octilinear");
    says(Canvas::page(LEVEL), "Kept", "metroink import");
}

#[test]
fn every_template_states_its_layout() {
    for template in templates::ALL {
        assert!(template.svg.contains("label=\"Settings [layout="), "{}", template.name);
    }
}

#[test]
fn text_in_the_sketch_is_hidden_with_it() {
    let solved = Canvas::town().with_layer("Names", &text("Mill", 288., 380.)).solved();
    assert!(solved.layer("Names").unwrap().contains("display:none"));
}

#[test]
fn names_that_are_borrowed_from_the_artwork_are_hidden_with_the_sketch() {
    let dots = dot("", (100.0, 400.0)) + &dot("", (900.0, 400.0));
    let art = "<text id='west' x='110' y='390'>West</text><text x='910' y='390'>East</text>\
        <text id='title' x='500' y='20'>Title</text>";
    let sketch = Canvas::sketch("<path d='M100,400H900'/>", &dots).with_layer("Art", art);
    let map = sketch.with_settings("layout=octilinear").solved();
    assert_eq!((map.names(), map.warnings()), (vec!["West", "East"], vec![]));
    let styles = |map: &Canvas| ["west", "title"].map(|id| map.attribute(id, "style"));
    assert_eq!(styles(&map), [Some("display:none".into()), None]);
    assert_eq!(
        styles(&map.with("octilinear]", "keep]").solved())[0].as_deref(),
        Some("display:inline")
    );
}
