//! What travels inside `Map` is only ever a help.

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use kurbo::Vec2;
use metroink::Options;
use serde_json::Value;

use crate::canvas::{Canvas, assert_near, stripped};

#[test]
fn the_same_input_gives_the_same_bytes() {
    assert!(Canvas::town().solved().svg == Canvas::town().solved().svg);
}

#[test]
fn a_missing_damaged_or_newer_memory_is_warned_of_and_solved_without() {
    let town = Canvas::town().solved();
    let damages: [fn(&str) -> String; 4] = [
        |_| String::new(),
        |old| format!("{}AAAA{}", &old[..200], &old[204..]),
        |old| old.replacen('>', ">99", 1),
        |_| "<metadata id='metroink-plan'>1 ☃</metadata>".to_owned(),
    ];
    for damage in damages {
        let damaged =
            town.clone().editing("metroink-record", damage).editing("metroink-plan", damage);
        let solved = damaged.solved();
        assert!(solved.svg == town.svg);
        assert_eq!(solved.warnings(), ["record-lost", "layout-lost"]);
    }
}

#[test]
fn a_stored_layout_with_a_size_below_zero_is_not_drawn() {
    let town = Canvas::town().solved();
    let sizes = [
        "/stations/0/symbol/radius",
        "/stations/0/name/size",
        "/pen/line_pitch",
        "/pen/corner_radius",
    ];
    for size in sizes {
        let negated = |old: &str| {
            let packed = old.split(['>', '<']).nth(2).unwrap().split_once(' ').unwrap().1;
            let bytes = BASE64_STANDARD.decode(packed).unwrap();
            let mut plan: Value = serde_json::from_reader(GzDecoder::new(&bytes[..])).unwrap();
            *plan.pointer_mut(size).unwrap() = (-1.0).into();
            let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
            serde_json::to_writer(&mut packer, &plan).unwrap();
            old.replace(packed, &BASE64_STANDARD.encode(packer.finish().unwrap()))
        };
        let solved = town.clone().editing("metroink-plan", negated).solved();
        assert_eq!(solved.warnings(), ["layout-lost"], "{size}");
        assert!(solved.svg == town.svg, "{size}");
    }
}

#[test]
fn a_layout_that_a_newer_version_stored_is_named_as_such() {
    let newer = Canvas::town().solved().editing("metroink-plan", |old| old.replacen('>', ">9", 1));
    assert!(newer.checked().warning("layout-lost").message.contains("newer version"));
}

#[test]
fn a_map_stripped_of_classes_and_data_is_still_the_programs() {
    let town = Canvas::town().solved();
    let strip = |old: &str| stripped(old, &["class", "data-", "inkscape:"]);
    let bare = town.clone().editing("metroink-map", strip);
    assert!(bare.solved().svg == town.svg);
    assert!(bare.without("metroink-record").without("metroink-plan").solved().svg == town.svg);
}

#[test]
fn a_save_that_brings_back_an_older_map_makes_no_false_handles_and_keeps_its_edits() {
    let in_editor = Canvas::town().solved();
    let first_save = in_editor.clone().with_settings("rotate=90");
    assert!(first_save.solved().at("Zoo").distance(in_editor.at("Zoo")) > 50.0);

    // The editor never saw the turned map, and goes on from the one that it has.
    let second_save = first_save.setting("metroink-Red-line", "stroke", "#000080").solved();
    assert_eq!((second_save.layer("Handles"), second_save.layer("Rescued")), (None, None));
    assert_eq!(second_save.report().lines[0].colour, "#000080");
}

#[test]
fn stations_are_known_again_when_an_editor_renames_every_id() {
    let town = Canvas::town().solved();
    let solved = Canvas::new(town.svg.replace("<circle id=\"s", "<circle id=\"circle")).solved();
    assert_eq!(solved.warnings(), [""; 0]);
    town.names().iter().for_each(|name| assert_near(solved.at(name), town.at(name), 1e-9));
}

#[test]
fn fresh_forgets_the_last_layout() {
    let edited = Canvas::town()
        .with_settings("layout=orthogonal rotate=30")
        .solved()
        .with("layout=orthogonal rotate=30", "layout=octilinear");
    let mut options = Options::default();
    options.fresh = true;
    let (fresh, town) = (edited.try_solve(&options).unwrap(), Canvas::town().solved());
    for part in ["lines", "stations", "names", "plan"].map(|part| format!("metroink-{part}")) {
        assert_eq!(fresh.markup(&part), town.markup(&part));
    }
}

#[test]
fn a_hidden_or_locked_map_stays_so() {
    let lock = "<g xmlns:s='http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd' s:insensitive='true' style='display:none' ";
    let locked =
        Canvas::town().solved().editing("metroink-map", |old| old.replacen("<g ", lock, 1));
    let solved =
        locked.setting("metroink-notes", "display", "none").with("\"Mill\"", "\"Weir\"").solved();
    assert!(
        solved
            .markup("metroink-map")
            .contains("style=\"display:none\" sodipodi:insensitive=\"true\"")
    );
    assert_eq!(solved.attribute("metroink-notes", "style").unwrap(), "display:none");
    assert_eq!(solved.rows("metroink-s2-name"), ["Weir"]);
}

#[test]
fn turning_the_whole_layer_pins_nothing_and_is_put_back() {
    let solved =
        Canvas::town().solved().setting("metroink-map", "transform", "rotate(10)").solved();
    assert_eq!((solved.layer("Handles"), solved.warnings()), (None, vec!["map-moved"]));
}

/// `fixtures/format-1/town-solved.svg` is in format 1, and stays as it is. A new format gets a file of its own.
#[test]
fn a_file_in_the_stored_format_is_still_understood() {
    let stored = Canvas::new(include_str!("../../fixtures/format-1/town-solved.svg"));
    assert!(stored.checked().report().type_size.is_some());
    let renamed = stored.clone().with("\"Mill\"", "\"Weir\"").solved();
    for station in &renamed.report().stations {
        let drawn = format!("metroink-{}-station", station.id);
        let moved = Vec2::new(
            station.x - stored.number(&drawn, "cx"),
            station.y - stored.number(&drawn, "cy"),
        );
        assert!(moved.hypot() < 0.2 * renamed.em(), "{} moved", station.name);
    }
    let solved = stored.dragging("metroink-s8-station", Vec2::new(-40.0, 20.0)).solved();
    assert_eq!(
        (solved.layer("Handles").unwrap().matches("<circle").count(), solved.layer("Rescued")),
        (1, None)
    );
}

#[test]
fn stations_are_known_again_when_an_editor_swaps_their_ids() {
    let town = Canvas::town().solved();
    let swapped = town.clone().setting("s2", "id", "spare").setting("s8", "id", "s2");
    let solved = swapped.setting("spare", "id", "s8").solved();
    assert_eq!((solved.warnings(), solved.links()), (vec![], town.links()));
    town.names().iter().for_each(|name| assert_near(solved.at(name), town.at(name), 1e-9));
}
