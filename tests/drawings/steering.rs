//! Handles, focus, regions, routes, and the room on the page.

use kurbo::{Affine, Point, Rect, Shape, Vec2};

use crate::canvas::{Canvas, assert_near, dot};

fn circle(id: &str, centre: Point, radius: f64) -> String {
    format!(
        "<circle id='{id}' cx='{}' cy='{}' r='{radius}' fill='none' stroke='red'/>",
        centre.x, centre.y
    )
}

/// A circle round Market and Central.
fn round_the_centre(map: &Canvas) -> String {
    let (a, b) = (map.at("Market"), map.at("Central"));
    circle("circle90", a.midpoint(b), 0.6 * a.distance(b))
}

/// The central track's length over that of an outer one.
fn zoom(map: &Canvas) -> f64 {
    map.at("Market").distance(map.at("Central")) / map.at("Foundry").distance(map.at("Pier"))
}

fn journey(map: &Canvas, layer: &str) -> Canvas {
    map.clone().with_layer(layer, &(dot("", map.at("Zoo")) + &dot("Harbour", (5., 5.)))).solved()
}

#[test]
fn a_marker_pins_the_station_whose_name_or_id_it_bears() {
    let town = Canvas::town().solved();
    let wanted = town.at("Dunes") + Vec2::new(-90.0, -20.0);
    for name in ["Dunes", " dunes ", "s11"] {
        let solved = town.clone().with_layer("Handles", &dot(name, wanted)).solved();
        assert_near(solved.at("Dunes"), wanted, solved.em() / 2.0);
    }
}

#[test]
fn a_dropped_marker_and_an_arrow_are_bound_and_named() {
    let town = Canvas::town().solved();
    let (tail, tip) = (town.at("Dunes"), town.at("Dunes") + Vec2::new(-90.0, -20.0));
    let arrow =
        format!("<path id='path90' stroke='red' d='M{},{} L{},{}'/>", tail.x, tail.y, tip.x, tip.y);
    let solved = town
        .clone()
        .with_layer("Handles", &(arrow + &circle("circle90", town.at("Zoo"), 6.0)))
        .solved();
    assert_eq!([solved.label("path90"), solved.label("circle90")], ["Dunes", "Zoo"]);
    assert_near(solved.at("Dunes"), tip, solved.em() / 2.0);
}

#[test]
fn a_group_of_markers_moves_as_one() {
    let town = Canvas::town().solved();
    let markers = ["Baths", "Dunes"].map(|name| dot(name, town.at(name))).concat();
    let solved = town
        .clone()
        .with_layer("Handles", &format!("<g transform='translate(-70,-10)'>{markers}</g>"))
        .solved();
    for name in ["Baths", "Dunes"] {
        assert_near(solved.at(name), town.at(name) + Vec2::new(-70.0, -10.0), solved.em() / 2.0);
    }
}

#[test]
fn of_two_stations_with_one_name_the_nearer_is_pinned() {
    let twins = Canvas::town().with("\"Dunes\"", "\"Zoo\"").solved();
    let place = |map: &Canvas| Point::new(map.report().stations[10].x, map.report().stations[10].y);
    let wanted = place(&twins) + Vec2::new(-70.0, -10.0);
    let solved = twins.with_layer("Handles", &dot("Zoo", wanted)).solved();
    assert_near(place(&solved), wanted, solved.em() / 2.0);
}

#[test]
fn a_marker_that_matches_nothing_is_told_the_nearest_names() {
    let read = Canvas::town().with_layer("Handles", &dot("Harbor", (50., 50.))).solved();
    assert!(read.warning("unknown-station").hint.starts_with("The nearest are \"Harbour\""));
}

#[test]
fn handles_that_cannot_both_be_met_get_a_warning_and_a_note() {
    let solved = Canvas::town()
        .with_layer("Handles", &(dot("Zoo", (600., 400.)) + &dot("Pier", (600., 400.))))
        .solved();
    assert!(solved.warning("handle-missed").message.contains("em)"));
    assert!(solved.markup("metroink-notes").contains("stroke-dasharray"));
}

#[test]
fn a_focus_magnifies_by_its_scale_and_keeps_its_stations() {
    let town = Canvas::town().solved();
    let [usual, strong] = ["Focus", "Focus [scale=4]"]
        .map(|name| town.clone().with_layer(name, &round_the_centre(&town)).solved());
    assert!(zoom(&usual) > 1.1 * zoom(&town) && zoom(&strong) > 1.1 * zoom(&usual));
    // The stations have moved out from under the shape, which must not let go of them.
    let edited = strong.clone().with("\"Mill\"", "\"Weir\"").solved();
    assert!(zoom(&edited) > 0.9 * zoom(&strong) && edited.warnings().is_empty());
}

#[test]
fn before_there_is_a_map_a_shape_refers_to_the_sketch() {
    let focused =
        Canvas::town().with_layer("Focus [scale=3]", &round_the_centre(&Canvas::town().checked()));
    assert!(zoom(&focused.solved()) > 1.2 * zoom(&Canvas::town().solved()));
}

#[test]
fn a_shape_that_covers_nothing_or_asks_for_nothing_is_warned_of() {
    let read = Canvas::town()
        .with_layer("Regions", &circle("circle90", Point::new(40.0, 40.0), 30.0))
        .checked();
    assert_eq!(read.warnings(), ["empty-shape", "idle-region"]);
}

#[test]
fn a_region_is_scaled_and_turned() {
    let town = Canvas::town().solved();
    let scaled = town.clone().with_layer("Regions [scale=2]", &round_the_centre(&town)).solved();
    assert!(zoom(&scaled) > 1.3 * zoom(&town));

    let tail = "<g data-metroink-rotate='90'><circle id=\"s10\"";
    let turned = Canvas::town()
        .with("<circle id=\"s10\"", tail)
        .with("<circle id=\"s12\"", "</g><circle id=\"s12\"")
        .solved();
    let way = |map: &Canvas| (map.at("Dunes") - map.at("Baths")).normalize();
    assert!(way(&town).cross(way(&turned)) > 0.6);
}

#[test]
fn a_locked_region_stays_while_the_rest_changes() {
    let town = Canvas::town().solved();
    let locked = town.clone().with_layer("Regions [lock=true]", &round_the_centre(&town));
    let solved = locked.with("\"Harbour\"", "\"Harbour-Ferry-Terminal [wrap=off]\"").solved();
    ["Market", "Central"]
        .iter()
        .for_each(|name| assert_near(solved.at(name), town.at(name), 0.05 * town.em()));
}

#[test]
fn a_route_is_level_and_the_rest_is_dimmed_shown_or_hidden() {
    let town = Canvas::town().solved();
    let [dim, show, hide] =
        ["Route", "Route [others=show]", "Route [others=hide]"].map(|name| journey(&town, name));
    for map in [&dim, &show, &hide] {
        assert!(
            ["Abbey", "Central", "Harbour"]
                .iter()
                .all(|name| (map.at(name).y - map.at("Zoo").y).abs() < 1.0)
        );
    }
    assert!(
        dim.attribute("metroink-s1-name", "opacity").is_some()
            && dim.attribute("metroink-s3-name", "opacity").is_none()
    );
    assert!(
        dim.attribute("metroink-Red-line", "opacity").is_some()
            && dim.attribute("metroink-Red-route", "opacity").is_none()
    );
    assert!(!show.markup("metroink-map").contains("opacity"));
    assert_eq!((hide.count("metroink-station"), hide.count("metroink-line")), (7, 2));
}

#[test]
fn a_route_between_unconnected_stations_is_warned_of() {
    let read = Canvas::town()
        .with_layer("Route", &(dot("Zoo", (5., 5.)) + &dot("Pier", (50., 5.))))
        .checked();
    assert_eq!(read.warnings(), ["no-route"]);
}

#[test]
fn the_map_goes_in_the_frame() {
    let solved = Canvas::town()
        .with_layer("Frame", "<rect x='600' y='100' width='500' height='400'/>")
        .solved();
    assert!(Rect::new(600., 100., 1100., 500.).contains_rect(solved.extent()));
}

#[test]
fn names_keep_off_an_object_and_lines_do_if_asked() {
    let town = Canvas::town().solved();
    let over = |centre: Point| {
        let bounds = Rect::from_center_size(centre, (50.0, 50.0));
        (bounds, format!("<rect x='{}' y='{}' width='50' height='50'/>", bounds.x0, bounds.y0))
    };
    let name = |map: &Canvas| {
        Point::new(map.number("metroink-s2-name", "x"), map.number("metroink-s2-name", "y"))
    };
    let (bounds, object) = over(name(&town));
    assert!(!bounds.contains(name(&town.clone().with_layer("Keep out", &object).solved())));

    let (bounds, object) = over(town.at("Dunes"));
    let avoided = town.with_layer("Keep out [lines=avoid]", &object).solved();
    assert!(avoided.names().iter().all(|name| bounds.winding(avoided.at(name)) == 0));
}

#[test]
fn a_group_of_markers_turns_and_scales_as_one() {
    let town = Canvas::town().solved();
    let (names, pivot) = (["Abbey", "Zoo"], town.at("Market").to_vec2());
    let motion = Affine::translate(pivot)
        * Affine::rotate(45f64.to_radians())
        * Affine::scale(0.7)
        * Affine::translate(-pivot);
    let matrix = motion.as_coeffs().map(|number| number.to_string()).join(",");
    let markers = names.map(|name| dot(name, town.at(name))).concat();
    let group = format!("<g transform='matrix({matrix})'>{markers}</g>");
    let solved = town.clone().with_layer("Handles", &group).solved();
    for name in names {
        assert_near(solved.at(name), motion * town.at(name), solved.em() / 2.0);
    }
}

#[test]
fn two_lenses_magnify_at_once() {
    let town = Canvas::town().solved();
    let (a, b) = (town.at("Heath"), town.at("College"));
    let lenses = round_the_centre(&town) + &circle("circle91", a.midpoint(b), 0.6 * a.distance(b));
    let solved = town.clone().with_layer("Focus [scale=3]", &lenses).solved();
    let north = |map: &Canvas| {
        map.at("Heath").distance(map.at("College")) / map.at("Foundry").distance(map.at("Pier"))
    };
    assert!(zoom(&solved) > 1.2 * zoom(&town) && north(&solved) > 1.2 * north(&town));
}

#[test]
fn a_shape_that_is_moved_takes_the_stations_that_are_then_under_it() {
    let town = Canvas::town().solved();
    let focused = town.clone().with_layer("Focus [scale=3]", &round_the_centre(&town)).solved();
    let (a, b) = (focused.at("Foundry"), focused.at("Pier"));
    let moved =
        focused.editing("circle90", |_| circle("circle90", a.midpoint(b), 0.6 * a.distance(b)));
    assert!(zoom(&moved.solved()) < 0.8 * zoom(&town));
}

#[test]
fn a_group_of_sketched_stations_is_a_focus_or_a_scaled_region() {
    let town = Canvas::town().solved();
    for name in ["Focus [scale=3]", "Centre [scale=2]"] {
        let grouped = Canvas::town()
            .editing("s3", |old| format!("<g inkscape:label='{name}'>{old}"))
            .with("<circle id=\"s5\"", "</g><circle id=\"s5\"")
            .solved();
        assert_eq!(grouped.links(), town.links(), "{name}");
        assert!(zoom(&grouped) > 1.2 * zoom(&town), "{name}");
    }
}

#[test]
fn a_lock_keeps_names_and_cards_as_they_are() {
    let card = "<rect id='card' inkscape:label='Market' width='60' height='40'/>";
    let town = Canvas::town().with_layer("Callouts", card).solved();
    let locked = town.clone().with_layer("Regions [lock=true]", &round_the_centre(&town)).solved();
    let solved = locked.with("\"Mill\"", "\"Mill-on-the-Floss Riverside [wrap=off]\"").solved();
    for id in ["metroink-s3-name", "metroink-s4-name"] {
        let anchor = |map: &Canvas| Point::new(map.number(id, "x"), map.number(id, "y"));
        assert_near(anchor(&solved), anchor(&town), 0.25 * town.em());
    }
    assert_near(solved.rect("card").center(), town.rect("card").center(), 0.25 * town.em());
}

#[test]
fn a_handle_yields_to_a_lock_with_a_warning() {
    let town = Canvas::town().solved();
    let locked = town.clone().with_layer("Regions [lock=true]", &round_the_centre(&town)).solved();
    let solved =
        locked.with_layer("Handles", &dot("Market", town.at("Market") + (0.0, 90.0))).solved();
    assert_near(solved.at("Market"), town.at("Market"), 0.05 * town.em());
    assert!(solved.warnings().contains(&"handle-missed"), "{:?}", solved.warnings());
}

#[test]
fn a_route_yields_to_handles_with_a_warning() {
    let routed = journey(&Canvas::town().solved(), "Route");
    let spots =
        [("Zoo", 120.0), ("Harbour", 0.0)].map(|(name, up)| (name, routed.at(name) - (0.0, up)));
    let solved =
        routed.with_layer("Handles", &spots.map(|(name, at)| dot(name, at)).concat()).solved();
    for (name, at) in spots {
        assert_near(solved.at(name), at, solved.em() / 2.0);
    }
    assert!(solved.warnings().contains(&"route-not-level"), "{:?}", solved.warnings());
}

#[test]
fn stretch_gives_up_a_direction_for_handles_with_a_warning() {
    let stops = [("A", 200.), ("B", 600.), ("C", 1000.)].map(|(name, x)| dot(name, (x, 400.)));
    let level = Canvas::sketch("<path d='M200,400 H1000'/>", &stops.concat())
        .with_settings("layout=stretch size=20")
        .solved();
    let spots = [("A", level.at("A")), ("C", level.at("C") - (0.0, 200.0))];
    let solved =
        level.with_layer("Handles", &spots.map(|(name, at)| dot(name, at)).concat()).solved();
    for (name, at) in spots {
        assert_near(solved.at(name), at, solved.em() / 2.0);
    }
    assert!(solved.warnings().contains(&"directions-changed"), "{:?}", solved.warnings());
}

#[test]
fn a_route_takes_the_fewest_stops_and_calls_at_every_marker() {
    let lines = "<path d='M100,400 H1100'/><path stroke='red' d='M100,400 L600,50 L1100,400'/>";
    let stops = [
        ("A", 100., 400.),
        ("B", 430., 400.),
        ("C", 770., 400.),
        ("Z", 1100., 400.),
        ("Far", 600., 50.),
    ];
    let sketch = Canvas::sketch(lines, &stops.map(|(name, x, y)| dot(name, (x, y))).concat());
    let shown = |markers: &[&str]| {
        let markers: String = markers.iter().map(|name| dot(name, (5., 5.))).collect();
        let map = sketch.clone().with_layer("Route [others=hide]", &markers).solved();
        map.rows("metroink-names").concat().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert_eq!([shown(&["A", "Z"]), shown(&["A", "B", "Z"])], ["A Far Z", "A B C Z"]);
}

#[test]
fn without_a_frame_the_map_fills_the_page_but_for_a_margin() {
    let extent = Canvas::town().solved().extent();
    assert!(Rect::new(20., 20., 1180., 780.).contains_rect(extent), "{extent:?}");
    assert!(extent.width() > 900.0 || extent.height() > 600.0, "{extent:?}");
}
