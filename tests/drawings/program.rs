//! A designer's round of saves through the program itself, with whatever fonts the machine has.

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use kurbo::Vec2;
use serde_json::Value;

use crate::canvas::{Canvas, TOWN};

#[test]
fn a_sketch_is_solved_dragged_and_solved_again() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("town.svg");
    let solve = |svg: &str, flags: &[&str]| {
        fs::write(&file, svg).unwrap();
        let mut command = cargo_bin_cmd!("metroink");
        command.current_dir(&folder).args(["solve", "town.svg", "--report", "report.json"]);
        let status = command.args(flags).output().unwrap().status.code();
        let report: Value =
            serde_json::from_slice(&fs::read(folder.path().join("report.json")).unwrap()).unwrap();
        (status, Canvas::new(fs::read_to_string(&file).unwrap()), report)
    };
    let zoo = |report: &Value| report["stations"][7]["x"].as_f64().unwrap();

    let (status, town, before) = solve(TOWN, &[]);
    assert_eq!((status, town.count("metroink-name")), (Some(0), 15));
    assert_eq!(
        (&before["format"], &before["layout"]),
        (&Value::from(1), &Value::from("octilinear"))
    );

    let (_, pinned, after) =
        solve(&town.dragging("metroink-s8-station", Vec2::new(70.0, 0.0)).svg, &[]);
    assert!((zoo(&after) - zoo(&before) - 70.0).abs() < after["type_size"].as_f64().unwrap() / 2.0);
    assert!(pinned.layer("Handles").is_some());

    let doodled = pinned.editing("metroink-Red-line", |old| format!("{old}<circle r='4'/>"));
    let (status, left, report) = solve(&doodled.svg, &["--strict"]);
    assert_eq!((status, &report["warnings"][0]["code"]), (Some(1), &Value::from("rescued")));
    assert!(left.svg == doodled.svg);
}
