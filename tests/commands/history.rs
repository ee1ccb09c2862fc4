//! Undo and redo, and the writes that feed them.

use std::fs;

use metroink::History;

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

#[test]
fn one_undo_takes_back_what_an_act_wrote_into_the_sketch() {
    let (solved, report) = solve(TOWN);
    let [a, b] = [0, 1].map(|end| report.tracks[0].points[end]);
    let (x, y) = (a[0].midpoint(b[0]), a[1].midpoint(b[1]));
    let store = r#"<metadata id="metroink-plan""#;
    let saved =
        changed(&solved, store, &format!("<circle id='Newtown' cx='{x}' cy='{y}' r='4'/>{store}"));
    let sandbox = Sandbox::with(&saved);
    sandbox.ok("solve map.svg");
    assert_eq!(check(&sandbox.read("map.svg")).stations.len(), report.stations.len() + 1);
    sandbox.ok("undo map.svg");
    assert!(sandbox.read("map.svg") == saved);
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
