//! A name's style goes from the sketch to the map whole, and back.

use metroink::{Options, Solver};

use crate::canvas::Canvas;
use crate::dragging::{lettered, retyped};

const MILL: &str = "metroink-s2-name";

/// The town with Mill named by a text.
fn named(attributes: &str, content: &str) -> Canvas {
    let text = format!("<text id='t' x='288' y='380' font-size='10' {attributes}>{content}</text>");
    Canvas::town().with("inkscape:label=\"Mill\"", "").with_layer("Names", &text).solved()
}

/// The letters of a drawn name that have a property with this value.
fn letters_with(map: &Canvas, id: &str, property: &str, value: &str) -> String {
    map.read(id, |name| {
        let has_it = |letters: &roxmltree::Node| {
            letters.ancestors().find_map(|up| up.attribute(property)) == Some(value)
        };
        name.descendants()
            .filter(|node| node.is_text())
            .filter(has_it)
            .map(|letters| letters.text().unwrap())
            .collect()
    })
}

#[test]
fn an_outline_and_spacings_keep_their_proportion_to_the_letters() {
    let map = named(
        "style='fill:white;stroke:#222;stroke-width:2;paint-order:stroke;word-spacing:5;letter-spacing:1'",
        "Old Mill",
    );
    for (property, share) in [("stroke-width", 0.2), ("word-spacing", 0.5), ("letter-spacing", 0.1)]
    {
        assert!(
            (map.number(MILL, property) / map.number(MILL, "font-size") - share).abs() < 1e-3,
            "{property}"
        );
    }
    assert_eq!(
        ["fill", "stroke", "paint-order"].map(|name| map.attribute(MILL, name).unwrap()),
        ["#ffffff", "#222222", "stroke"]
    );
}

#[test]
fn a_styled_word_and_a_superscript_keep_their_own_style() {
    let content = "5<tspan font-size='6' dy='-4'>th</tspan><tspan dy='4'> Avenue and Mill </tspan><tspan font-style='italic' fill='#c00'>(closed)</tspan>";
    let map = named("", content);
    assert_eq!(letters_with(&map, MILL, "font-style", "italic"), "(closed)");
    assert_eq!(letters_with(&map, MILL, "fill", "#cc0000"), "(closed)");
    let raised = map.read(MILL, |name| {
        let span = name.descendants().find(|span| span.has_attribute("baseline-shift")).unwrap();
        (
            span.text().unwrap().to_owned(),
            ["baseline-shift", "font-size"]
                .map(|name| span.attribute(name).unwrap().parse::<f64>().unwrap()),
        )
    });
    assert_eq!(
        (&*raised.0, raised.1.map(|length| (10.0 * length / map.em()).round())),
        ("th", [4.0, 6.0])
    );
}

#[test]
fn spacing_and_small_capitals_are_given_room() {
    let left_end = |style: &str| {
        // A right-to-left name is anchored at its middle, which shows its width.
        let map = named(
            &format!("direction='rtl' style='{style}'"),
            "till it lilts [side=e wrap=off tilt=off]",
        );
        assert_eq!(
            ["direction", "text-anchor"].map(|name| map.attribute(MILL, name).unwrap()),
            ["rtl", "middle"]
        );
        (map.number(MILL, "x") - map.at("till it lilts").x).abs() / map.em()
    };
    let plain = left_end("");
    assert!(left_end("word-spacing:20") > plain + 1.5);
    assert!(left_end("font-variant:small-caps") > plain + 0.1);
}

#[test]
fn a_vertical_name_stays_vertical_with_its_columns_from_the_right() {
    let map = named(
        "writing-mode='tb-rl'",
        "<tspan x='300' y='340'>Old</tspan><tspan x='288' y='340'>Mill</tspan>",
    );
    assert_eq!(
        (map.attribute(MILL, "writing-mode").unwrap(), map.rows(MILL)),
        ("vertical-rl".into(), vec!["Old".into(), "Mill".into()])
    );
    let tops = map.read(MILL, |name| {
        name.children()
            .map(|span| ["x", "y"].map(|own| span.attribute(own).unwrap().parse::<f64>().unwrap()))
            .collect::<Vec<_>>()
    });
    assert!(tops[0][0] > tops[1][0] + map.em() && tops[0][1] == tops[1][1]);
}

#[test]
fn a_long_word_is_broken_at_its_soft_hyphen_and_keeps_it_when_retyped() {
    let word = "Dampfschiff\u{ad}fahrtsgesellschafts\u{ad}anlegestellen\u{ad}wartehäuschen";
    let map = Canvas::town().with("Mill", word).solved();
    let rows = map.rows(MILL);
    assert!(
        rows.len() > 1 && rows[0].ends_with('-') && !rows.concat().contains('\u{ad}'),
        "{rows:?}"
    );
    let label = map.editing(MILL, |old| old.replace("häuschen<", "halle<")).solved().label("s2");
    assert!(
        label.ends_with("halle") && label.contains('\u{ad}') && !label.contains('-'),
        "{label}"
    );
}

#[test]
fn styles_given_in_map_outlive_it_with_or_without_a_text_in_the_sketch() {
    for town in [Canvas::town().solved(), lettered()] {
        let rows = "<tspan><tspan font-weight='bold'>Mi</tspan>ll</tspan><tspan dy='1.2em' font-size='60%' font-style='italic' fill='#008844'>Melin</tspan>";
        let edited = retyped(town, MILL, rows)
            .setting("metroink-s8-name", "style", "text-decoration:underline")
            .solved();
        assert_eq!(edited.warnings(), [""; 0]);
        let anew = edited.solved_from_scratch();
        assert_eq!(letters_with(&anew, MILL, "font-weight", "700"), "Mi");
        assert_eq!(letters_with(&anew, MILL, "fill", "#008844"), "Melin");
        assert_eq!(letters_with(&anew, "metroink-s8-name", "text-decoration", "underline"), "Zoo");
        assert_eq!(anew.warnings(), [""; 0]);
    }
}

#[test]
fn retyping_one_word_keeps_the_style_of_another() {
    let map = named("", "Mill <tspan fill='#cc0000'>(closed)</tspan>");
    let solved =
        map.editing(MILL, |old| old.replace(">Mill", ">Weir")).solved().solved_from_scratch();
    assert!(solved.names().contains(&"Weir (closed)"));
    assert_eq!(letters_with(&solved, MILL, "fill", "#cc0000"), "(closed)");
}

#[test]
#[ignore = "needs Arial or Liberation Sans"]
fn names_without_a_font_are_set_in_arial_or_its_twins() {
    let solved = Solver::new().solve(Canvas::town().svg.as_bytes(), &Options::default()).unwrap();
    assert_eq!(solved.report.warnings, []);
    let family = Canvas::new(String::from_utf8(solved.svg).unwrap()).read(MILL, |name| {
        name.ancestors().find_map(|up| up.attribute("font-family")).map(str::to_owned)
    });
    assert_eq!(family.as_deref(), Some("Arial, 'Liberation Sans', Arimo, sans-serif"));
}
