//! Undo and redo, and the writes that feed them.

use std::fs;

use metroink::History;

use crate::rewriting::{Writer, saved};
use crate::sandbox::{Sandbox, TOWN, changed, check, solve};

#[test]
fn undo_gives_back_the_original_and_redo_the_map() {
    let sandbox = Sandbox::with(TOWN);
    assert_eq!(sandbox.run("undo map.svg").code, 1);
    sandbox.ok("solve map.svg");
    let solved = sandbox.read("map.svg");
    sandbox.ok("undo map.svg");
    assert_eq!(sandbox.read("map.svg"), TOWN);
    sandbox.ok("redo map.svg");
    assert_eq!(sandbox.read("map.svg"), solved);
    assert!(sandbox.run("redo map.svg").err.contains("nothing to redo"));
}

/// A solved town with a new stop drawn on the track from one of its stations.
fn with_a_stop(solved: &str, station: usize) -> String {
    let document = roxmltree::Document::parse(solved).unwrap();
    let middle = |axis: &str| {
        let ends = [station, station + 1].map(|end| {
            let id = format!("metroink-s{end}-station");
            let symbol = document.descendants().find(|node| node.attribute("id") == Some(&id));
            symbol.unwrap().attribute(axis).unwrap().parse::<f64>().unwrap()
        });
        ends[0].midpoint(ends[1])
    };
    let (x, y) = (middle("cx"), middle("cy"));
    let layer = r#"<g id="metroink-notes""#;
    changed(solved, layer, &format!("<circle id='New{station}' cx='{x}' cy='{y}' r='4'/>{layer}"))
}

#[test]
fn one_undo_takes_an_act_back_and_one_redo_brings_it_again() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("solve map.svg");
    // A save that needs no answer is the one to come back to.
    let mut maps = vec![changed(&sandbox.read("map.svg"), "</svg>", "<rect width='9'/></svg>")];
    sandbox.write("map.svg", &maps[0]);
    sandbox.ok("solve map.svg");
    for station in [1, 8] {
        sandbox.write("map.svg", with_a_stop(&maps[maps.len() - 1], station));
        sandbox.ok("solve map.svg");
        maps.push(sandbox.read("map.svg"));
    }
    assert_eq!(check(&maps[2]).stations.len(), check(&maps[0]).stations.len() + 2);
    for (command, map) in [("undo", 1), ("solve", 1), ("undo", 0), ("redo", 1), ("redo", 2)] {
        sandbox.ok(&format!("{command} map.svg"));
        assert!(sandbox.read("map.svg") == maps[map], "{command} to {map}");
    }
}

#[test]
fn undo_gives_the_save_itself_where_no_earlier_answer_is_known() {
    let saved = with_a_stop(&solve(TOWN).0, 1);
    let sandbox = Sandbox::with(&saved);
    sandbox.ok("solve map.svg");
    assert_eq!(check(&sandbox.read("map.svg")).stations.len(), check(TOWN).stations.len() + 1);
    sandbox.ok("undo map.svg");
    assert!(sandbox.read("map.svg") == saved);
}

#[test]
fn undo_after_a_refused_save_gives_the_last_map() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("solve map.svg");
    let solved = sandbox.read("map.svg");
    sandbox.write("map.svg", "<svg");
    sandbox.ok("undo map.svg");
    assert!(sandbox.read("map.svg") == solved);
}

#[test]
fn what_an_editor_drops_of_the_state_is_found_in_the_history_under_any_name() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("solve map.svg");
    let save = saved(&with_a_stop(&sandbox.read("map.svg"), 1), Writer::Forgetful);
    assert!(!save.contains("H4sI"));
    for file in ["map.svg", "copy.svg"] {
        sandbox.write(file, &save);
        sandbox.ok(&format!("solve {file}"));
        let solved = sandbox.read(file);
        assert_eq!((check(&solved).stations.len(), solved.contains("Rescued")), (16, false));
    }
}

#[test]
fn a_zone_over_a_map_that_is_deleted_keeps_its_stations() {
    let turned = changed(TOWN, "</svg>", "<g data-name='Settings [rotate=90]'/></svg>");
    let sandbox = Sandbox::with(&turned);
    let solved = |svg: String| {
        sandbox.write("map.svg", svg);
        sandbox.ok("solve map.svg --report r.json");
        serde_json::from_str::<metroink::Report>(&sandbox.read("r.json")).unwrap()
    };
    let zoo = solved(turned.clone()).stations.remove(7);
    let zone = format!(
        "<g data-name='Geography'><circle cx='{}' cy='{}' r='45'/></g></svg>",
        zoo.x, zoo.y
    );
    solved(changed(&sandbox.read("map.svg"), "</svg>", &zone));
    let svg = sandbox.read("map.svg").replace("rotate=90", "rotate=0");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let map = document.descendants().find(|node| node.attribute("id") == Some("metroink-map"));
    let report = solved(svg.replace(&svg[map.unwrap().range()], ""));
    let corners = report.geography[0].points.iter().map(|&[x, y]| kurbo::Rect::new(x, y, x, y));
    let zone = corners.reduce(|a, b| a.union(b)).unwrap();
    assert!(zone.contains((report.stations[7].x, report.stations[7].y)), "{zone:?}");
}

fn undone(sandbox: &Sandbox) -> Vec<String> {
    let history = History::beside(&sandbox.path("map.svg"));
    std::iter::from_fn(|| history.undo().unwrap().map(|_| sandbox.read("map.svg"))).collect()
}

#[test]
fn an_edit_after_an_undo_costs_no_version() {
    let sandbox = Sandbox::with("a");
    let history = History::beside(&sandbox.path("map.svg"));
    history.replace(b"a", b"b").unwrap();
    history.undo().unwrap();
    sandbox.write("map.svg", "c");
    history.replace(b"c", b"d").unwrap();
    assert_eq!(undone(&sandbox), ["c", "a", "b", "a"]);
}

#[test]
fn the_history_is_bounded_and_keeps_the_first_version() {
    let sandbox = Sandbox::with("0");
    let history = History::beside(&sandbox.path("map.svg"));
    for number in 0..130 {
        history
            .replace(number.to_string().as_bytes(), (number + 1).to_string().as_bytes())
            .unwrap();
    }
    let versions = undone(&sandbox);
    assert_eq!((versions.len(), &*versions[0], &*versions[99]), (100, "129", "0"));
}

#[test]
fn a_save_that_came_meanwhile_is_not_replaced() {
    let sandbox = Sandbox::with("newer");
    assert!(History::beside(&sandbox.path("map.svg")).replace(b"older", b"answer").is_err());
    assert_eq!(sandbox.read("map.svg"), "newer");
}

#[test]
fn a_mangled_history_still_works_and_a_newer_one_is_left_alone() {
    let sandbox = Sandbox::with("a");
    let history = History::beside(&sandbox.path("map.svg"));
    history.replace(b"a", b"b").unwrap();
    sandbox.write(".metroink-history/map.svg/state.json", "{\"format\": 99}");
    assert!(history.undo().unwrap_err().to_string().contains("only a newer metroink"));
    sandbox.write(".metroink-history/map.svg/state.json", "{\"form");
    assert_eq!(undone(&sandbox), ["a"]);
}

#[cfg(unix)]
#[test]
fn writes_follow_links_and_keep_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::with("a");
    fs::set_permissions(sandbox.path("map.svg"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("map.svg", sandbox.path("link.svg")).unwrap();
    History::beside(&sandbox.path("link.svg")).replace(b"a", b"b").unwrap();
    assert!(sandbox.path("link.svg").is_symlink());
    assert_eq!(sandbox.read("map.svg"), "b");
    assert_eq!(sandbox.path("map.svg").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn undo_and_redo_take_a_file_that_is_too_large_to_solve() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("solve map.svg");
    let (solved, size) = (sandbox.read("map.svg"), 260 << 20);
    fs::File::options().write(true).open(sandbox.path("map.svg")).unwrap().set_len(size).unwrap();
    assert!(sandbox.run("solve map.svg").err.contains("metroink undo"));
    sandbox.ok("undo map.svg");
    assert!(sandbox.read("map.svg") == solved);
    sandbox.ok("redo map.svg");
    assert_eq!(fs::metadata(sandbox.path("map.svg")).unwrap().len(), size);
}
