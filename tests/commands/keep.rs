//! Keep mode moves the names and callouts that need it, and nothing else.

use kurbo::{Affine, Point, Rect};

use crate::sandbox::{FINISHED, TOWN, adding, changed, check, links, solve, warnings};

/// The rows of the designer's that solving has changed.
fn touched<'a>(before: &'a str, after: &str) -> Vec<&'a str> {
    let own = before.lines().filter(|row| {
        !row.contains("metroink-kept")
            && !row.contains("-state\"")
            && !row.contains("\"metroink-leaders")
    });
    own.filter(|row| !after.contains(row.trim_end_matches("</svg>"))).collect()
}

/// Where the point `at` of an object's own coordinates lies.
pub fn place(svg: &str, id: &str, at: (f64, f64)) -> Point {
    let document = roxmltree::Document::parse(svg).unwrap();
    let node = document.descendants().find(|node| node.attribute("id") == Some(id)).unwrap();
    let t: svgtypes::Transform = node.attribute("transform").unwrap_or("").parse().unwrap();
    Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]) * Point::from(at)
}

fn is_mended(solved: &str) -> bool {
    let report = check(&adding(solved, "<g/>"));
    report.decisions.is_empty()
        && warnings(&report).is_empty()
        && links(&report) == links(&check(FINISHED))
}

/// The finished map after first contact.
fn known() -> String {
    solve(FINISHED).0
}

fn touching(svg: &str) -> String {
    changed(svg, "<svg ", "<svg data-metroink-relabel=\"touching\" ")
}

fn quay_at(svg: &str, x: i32, y: i32) -> String {
    changed(svg, "x=\"60\" y=\"188\"", &format!("x=\"{x}\" y=\"{y}\""))
}

#[test]
fn a_well_lettered_map_is_not_touched() {
    assert_eq!(touched(FINISHED, &solve(FINISHED).0), [""; 0]);
}

#[test]
fn a_name_that_collides_moves_alone() {
    let drawn = quay_at(&known(), 70, 204);
    let (solved, report) = solve(&drawn);
    assert!(matches!(touched(&drawn, &solved)[..], [row] if row.contains("Quay")));
    assert!(report.decisions == ["Moved 1 name."] && is_mended(&solved));
}

#[test]
fn first_contact_moves_only_a_name_that_lies_on_its_station() {
    let drawn = changed(&quay_at(FINISHED, 85, 204), "x=\"140\" y=\"219\"", "x=\"140\" y=\"200\"");
    let (solved, report) = solve(&drawn);
    assert!(matches!(touched(&drawn, &solved)[..], [row] if row.contains("Old Mill")));
    assert_eq!(warnings(&report), ["name-collides"]);
    assert!(
        report
            .warnings
            .iter()
            .any(|w| w.message.contains("Quay") && w.hint.contains("relabel=touching"))
    );
    assert!(is_mended(&solve(&touching(&solved)).0));
}

#[test]
fn what_a_name_touched_from_the_first_is_left_until_it_touches_more() {
    let (solved, _) = solve(&quay_at(FINISHED, 85, 204));
    let edited = changed(&solved, "x=\"140\" y=\"219\"", "x=\"170\" y=\"204\"");
    let (later, _) = solve(&edited);
    assert!(matches!(touched(&edited, &later)[..], [row] if row.contains("Old Mill")));

    let covered =
        adding(&later, "<g id='Keep_out'><rect x='75' y='192' width='20' height='14'/></g>");
    let (mended, _) = solve(&covered);
    assert!(matches!(touched(&covered, &mended)[..], [row] if row.contains("Quay")));
}

#[test]
fn names_that_overlap_from_the_first_stay_and_a_stray_one_comes_when_asked() {
    let overlapping = changed(FINISHED, "x=\"140\" y=\"219\"", "x=\"88\" y=\"185\"");
    let overlapping = changed(&overlapping, "x=\"140\" y=\"200\"", "x=\"88\" y=\"200\"");
    let astray = changed(FINISHED, "x=\"300\" y=\"390\"", "x=\"300\" y=\"345\"");
    for drawn in [overlapping, astray] {
        let (solved, report) = solve(&drawn);
        let (later, _) = solve(&adding(&solved, "<g/>"));
        assert!(touched(&drawn, &later).is_empty() && warnings(&report).contains(&"name-collides"));
        assert!(is_mended(&solve(&touching(&later)).0));
    }
}

#[test]
fn the_rows_of_a_name_are_not_torn_apart() {
    let row =
        |id, y, words| format!("<text id='{id}' x='212' y='{y}' font-size='14'>{words}</text>");
    let lines = "<path d='M200,20V380' stroke='red' stroke-width='6'/><path d='M275,20V380' stroke='blue' stroke-width='6'/>";
    let dot = |x, y| format!("<circle cx='{x}' cy='{y}' r='5' fill='#fff' stroke='#000'/>");
    let others: String =
        [(200, 20, "Alder"), (200, 380, "Brook"), (275, 20, "Cedar"), (275, 380, "Dock")]
            .map(|(x, y, name)| {
                format!("{}<text x='{}' y='{y}' font-size='14'>{name}</text>", dot(x, y), x + 12)
            })
            .concat();
    let (upper, bare) = (row("upper", 198, "Glassworks"), dot(275, 214));
    for texts in [
        [&*others, &upper, &row("lower", 209, "Square"), &bare],
        [&*others, &upper, &row("lower", 214, "square"), &bare],
        [&upper, &others, &row("lower", 214, "Square"), ""],
    ] {
        let page = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 500 400'>";
        let (solved, _) =
            solve(&touching(&format!("{page}{lines}{}{}</svg>", dot(200, 200), texts.concat())));
        let [upper, lower] = ["upper", "lower"].map(|id| place(&solved, id, (0.0, 0.0)));
        assert!(upper.distance(lower) < 0.01, "{}", texts[2]);
        assert!(
            check(&solved)
                .stations
                .iter()
                .any(|s| s.name.eq_ignore_ascii_case("Glassworks square"))
        );
    }
}

#[test]
fn a_plain_stops_name_gives_way_to_that_of_a_terminus() {
    let drawn = changed(&solve(FINISHED).0, "x=\"140\" y=\"200\"", "x=\"90\" y=\"200\"");
    for (priority, mover) in [("1.2", "Old Mill"), ("3", "Quay")] {
        let beside_quay = format!("data-metroink-priority=\"{priority}\" x=\"90\" y=\"188\"");
        let drawn = changed(&drawn, "x=\"140\" y=\"219\"", &beside_quay);
        let (solved, _) = solve(&drawn);
        let has_moved = |row: &&str| row.contains("<text") && !solved.contains(row);
        let moved: Vec<&str> = drawn.lines().filter(has_moved).collect();
        assert!(matches!(moved[..], [row] if row.contains(mover)), "{moved:?}");
    }
}

#[test]
fn rows_fragments_and_languages_move_together() {
    let drawn = adding(
        &known(),
        "<g id='Keep_out'><rect x='200' y='160' width='40' height='30'/><rect x='505' y='162' width='60' height='14'/><rect x='315' y='85' width='40' height='10'/></g>",
    );
    let (solved, _) = solve(&drawn);
    let shift = |id| place(&solved, id, (0.0, 0.0)) - place(&drawn, id, (0.0, 0.0));
    for (one, other) in [("text3", "text4"), ("text7", "text8")] {
        assert!(shift(one).hypot() > 5.0 && (shift(one) - shift(other)).hypot() < 0.01);
    }
    assert!(solved.contains("<switch transform=") && is_mended(&solved));
}

#[test]
fn a_name_follows_its_station_with_or_without_a_memory() {
    for drawing in [touching(FINISHED), known()] {
        let moved = changed(&drawing, "x=\"300\" y=\"390\"", "x=\"300\" y=\"345\"");
        let (solved, _) = solve(&moved);
        assert!((place(&solved, "text13", (290.0, 394.0)).y - 345.0).abs() < 20.0);
        assert!(is_mended(&solved));
    }
}

#[test]
fn a_name_with_no_free_side_gets_a_leader() {
    let walled = adding(
        &quay_at(&known(), 60, 204),
        "<g id='Keep_out'><path d='M64,180 h50 v15 h-50z M64,205 h50 v15 h-50z M6,180 h50 v15 H6z M6,205 h50 v15 H6z M6,195 h45 v10 H6z'/></g>",
    );
    let (solved, _) = solve(&walled);
    assert!(solved.contains("data-station=\"quay\" data-for=\"name\"") && is_mended(&solved));
}

#[test]
fn a_name_with_nowhere_to_go_stays_and_is_reported() {
    let drawn = adding(
        &touching(FINISHED),
        "<g id='Keep_out' display='none'><rect y='60' width='100' height='270'/><rect x='100' y='60' width='85' height='135'/><rect x='100' y='230' width='85' height='100'/></g>",
    );
    let (solved, report) = solve(&drawn);
    assert_eq!((touched(&drawn, &solved), warnings(&report)), (vec![], vec!["name-collides"]));
}

#[test]
fn a_name_is_not_parted_from_its_plate_its_patch_or_its_accent() {
    let drawn = touching(&quay_at(FINISHED, 80, 203));
    for part in [
        "<rect x='66' y='192' width='30' height='15' fill='#fff' opacity='0.8'/>",
        "<g opacity='0.5'><rect x='75' y='193' width='13' height='13' fill='#fff'/></g>",
        "<path d='M70,200h22' stroke='#fff' stroke-opacity='0.6' stroke-width='12'/>",
        "<text x='78' y='200'>¯</text>",
    ] {
        let drawn = changed(&drawn, "<text id=\"text1\"", &format!("{part}<text id=\"text1\""));
        assert_eq!(touched(&drawn, &solve(&drawn).0), [""; 0]);
    }
}

#[test]
fn side_and_relabel_are_obeyed() {
    let (solved, _) =
        solve(&changed(FINISHED, "id=\"text1\"", "id=\"text1\" data-metroink-side=\"s\""));
    assert!(place(&solved, "text1", (60.0, 188.0)).y > 210.0);

    let (solved, report) =
        solve(&changed(FINISHED, "<svg ", "<svg data-metroink-relabel=\"all\" "));
    assert_eq!(report.decisions, ["Moved 14 names."]);
    assert!(is_mended(&changed(&solved, "data-metroink-relabel=\"all\"", "")));
}

#[test]
fn callouts_leave_their_stations_for_free_room_or_the_border() {
    let cards = "<g id='Callouts'><rect id='rect1' x='120' y='185' width='60' height='40'/><rect id='rect2' data-name='Market [place=border]' x='380' y='190' width='60' height='40'/></g>";
    let (solved, _) = solve(&adding(FINISHED, cards));
    assert!(
        solved.contains("Old Mill\\&quot;]") || solved.contains("[station=&quot;Old Mill&quot;]")
    );
    assert!(solved.matches("data-for=\"callout\"").count() == 2 && is_mended(&solved));
    let near = place(&solved, "rect1", (150.0, 205.0));
    assert!((25.0..110.0).contains(&near.distance(Point::new(140.0, 200.0))));
    assert!(!Rect::new(45.0, 35.0, 595.0, 405.0).contains(place(&solved, "rect2", (410.0, 210.0))));
}

#[test]
fn a_leader_that_was_redrawn_by_hand_is_rescued() {
    let cards =
        "<g id='Callouts'><rect data-name='Quay' x='30' y='90' width='60' height='40'/></g>";
    let (solved, _) = solve(&adding(FINISHED, cards));
    let (solved, report) =
        solve(&changed(&solved, "data-for=\"callout\" d=\"M", "data-for=\"callout\" d=\"M 1,2 L"));
    assert!(warnings(&report) == ["rescued"] && solved.contains("M 1,2 L"));
}

#[test]
fn keeping_a_redrawn_map_brings_its_sketch_back() {
    let (solved, report) =
        solve(&changed(&solve(TOWN).0, "<svg ", "<svg data-metroink-layout=\"keep\" "));
    assert_eq!(links(&report), links(&check(TOWN)));
    assert!(!solved.contains("metroink-station") && !solved.contains("display:none"));
}

#[test]
fn a_name_follows_its_station_off_the_line() {
    for drawing in [touching(FINISHED), known()] {
        let (solved, report) =
            solve(&changed(&drawing, "x=\"140\" y=\"200\"", "x=\"140\" y=\"130\""));
        assert!(place(&solved, "text2", (140.0, 219.0)).distance(Point::new(140.0, 130.0)) < 40.0);
        assert_eq!(warnings(&report), ["loose-station"]);
    }
}

#[test]
fn the_layer_of_a_kept_map_draws_nothing_but_leaders() {
    let cards =
        "<g id='Callouts'><rect data-name='Quay' x='30' y='90' width='60' height='40'/></g>";
    let (solved, _) = solve(&adding(FINISHED, cards));
    let document = roxmltree::Document::parse(&solved).unwrap();
    let map = document.descendants().find(|node| node.attribute("id") == Some("metroink-map"));
    let is_drawn = |node: &roxmltree::Node| {
        node.is_element()
            && node.tag_name().name() != "g"
            && node.attribute("id") != Some("metroink-kept")
    };
    let classes: Vec<_> =
        map.unwrap().descendants().filter(is_drawn).map(|node| node.attribute("class")).collect();
    // The state's shape never shows, and its class tells a script that it is none of the artwork.
    assert_eq!(classes, [Some("metroink-leader"), Some("metroink-state")]);
}

#[test]
fn a_layer_that_would_steer_a_redrawn_map_is_named() {
    let regions =
        adding(FINISHED, "<g id='Regions'><circle cx='300' cy='200' r='60' fill='none'/></g>");
    assert_eq!(warnings(&check(&regions)), ["idle-option"]);
}
