//! Edits made by a real Inkscape. Run them with `cargo test -- --ignored`.

use std::process::Command;

use kurbo::Vec2;
use metroink::templates;

use crate::canvas::{Canvas, assert_near};

/// The drawing as Inkscape saves it after these actions.
fn saved(canvas: &Canvas, actions: &str) -> Canvas {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.svg"), &canvas.svg).unwrap();
    let run =
        (Command::new("inkscape").current_dir(&folder).env("INKSCAPE_PROFILE_DIR", folder.path()))
            .args(["in.svg", &format!("--actions={actions}export-filename:out.svg;export-do")])
            .output()
            .expect("Inkscape is installed");
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    Canvas::new(std::fs::read_to_string(folder.path().join("out.svg")).unwrap())
}

#[test]
#[ignore = "needs Inkscape"]
fn a_plain_save_moves_nothing_and_decides_nothing() {
    for name in ["starter", "tourist"] {
        let before = Canvas::new(templates::named(name).unwrap().svg).solved();
        let after = saved(&before, "").solved();
        assert_eq!(after.report().stations, before.report().stations);
        assert_eq!((after.warnings(), &after.report().decisions), (vec![], &vec![]));
    }
}

#[test]
#[ignore = "needs Inkscape"]
fn dragged_stations_are_pinned() {
    let town = Canvas::town().solved();
    let drag = "select-by-id:metroink-s8-station,metroink-s8-name,metroink-s8Blue-badge;transform-translate:-60,25;";
    let solved = saved(&town, drag).solved();
    assert_near(solved.at("Zoo"), town.at("Zoo") + Vec2::new(-60.0, 25.0), solved.em() / 2.0);
    assert_eq!((solved.report().decisions.len(), solved.warnings()), (1, vec![]));
}

#[test]
#[ignore = "needs Inkscape"]
fn a_duplicate_is_rescued_and_a_new_colour_carried_back() {
    let actions = "select-by-id:metroink-s8-station;duplicate;transform-translate:40,0;select-clear;\
        select-by-id:metroink-Red-line;object-set-property:stroke,#ff8800;";
    let solved = saved(&Canvas::town().solved(), actions).solved();
    assert_eq!((solved.layer("Handles"), solved.warnings()), (None, vec!["rescued"]));
    assert_eq!(solved.report().lines[0].colour, "#ff8800");
}

#[test]
#[ignore = "needs Inkscape"]
fn a_moved_card_keeps_its_place() {
    let before = Canvas::new(templates::named("tourist").unwrap().svg).solved();
    let after = saved(&before, "select-by-id:Castle_1_;transform-translate:0,-12;").solved();
    assert!(after.svg.contains(r#"inkscape:label="Castle [dx="#));
    assert_eq!(after.report().decisions.len(), 1);
}

#[test]
#[ignore = "needs Inkscape"]
fn a_duplicate_on_a_track_is_a_stop_and_a_deleted_station_goes() {
    let town = Canvas::town().solved();
    let way = 0.5 * (town.at("Abbey") - town.at("Zoo"));
    let actions = format!(
        "select-by-id:metroink-s8-station;duplicate;transform-translate:{},{};select-clear;\
         select-by-id:metroink-s2-station,metroink-s2-name;delete;",
        way.x, way.y
    );
    let solved = saved(&town, &actions).solved();
    assert!(solved.names().contains(&"New stop") && !solved.names().contains(&"Mill"));
    assert_eq!((solved.report().decisions.len(), solved.warnings()), (2, vec![]));
}

#[test]
#[ignore = "needs Inkscape"]
fn a_map_that_is_moved_as_a_whole_stays_there() {
    let town = Canvas::town().solved();
    let solved = saved(&town, "select-by-id:metroink-map;transform-translate:14,-9;").solved();
    assert_near(solved.at("Mill"), town.at("Mill") + Vec2::new(14.0, -9.0), 0.1 * solved.em());
    assert_eq!((solved.layer("Frame").is_some(), solved.warnings()), (true, vec![]));
}
