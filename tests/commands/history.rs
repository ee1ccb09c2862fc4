//! Undo and redo, and the writes that feed them.

use std::fs;

use metroink::History;

use crate::desk::{Desk, TOWN};

#[test]
fn undo_gives_back_the_original_and_redo_the_map() {
    let desk = Desk::with(TOWN);
    assert_eq!(desk.run("undo map.svg").code, 1);
    desk.ok("solve map.svg");
    let solved = desk.read("map.svg");
    desk.ok("undo map.svg");
    assert_eq!(desk.read("map.svg"), TOWN);
    desk.ok("redo map.svg");
    assert_eq!(desk.read("map.svg"), solved);
    assert!(desk.run("redo map.svg").err.contains("nothing to redo"));
}

fn undone(desk: &Desk) -> Vec<String> {
    let history = History::beside(&desk.path("map.svg"));
    std::iter::from_fn(|| history.undo().unwrap().map(|_| desk.read("map.svg"))).collect()
}

#[test]
fn an_edit_after_an_undo_costs_no_version() {
    let desk = Desk::with("a");
    let history = History::beside(&desk.path("map.svg"));
    history.replace(b"a", b"b").unwrap();
    history.undo().unwrap();
    desk.write("map.svg", "c");
    history.replace(b"c", b"d").unwrap();
    assert_eq!(undone(&desk), ["c", "a", "b", "a"]);
}

#[test]
fn the_history_is_bounded_and_keeps_the_first_version() {
    let desk = Desk::with("0");
    let history = History::beside(&desk.path("map.svg"));
    for number in 0..130 {
        history
            .replace(number.to_string().as_bytes(), (number + 1).to_string().as_bytes())
            .unwrap();
    }
    let versions = undone(&desk);
    assert_eq!((versions.len(), &*versions[0], &*versions[99]), (100, "129", "0"));
}

#[test]
fn a_save_that_came_meanwhile_is_not_replaced() {
    let desk = Desk::with("newer");
    assert!(History::beside(&desk.path("map.svg")).replace(b"older", b"answer").is_err());
    assert_eq!(desk.read("map.svg"), "newer");
}

#[test]
fn a_mangled_history_still_works_and_a_newer_one_is_left_alone() {
    let desk = Desk::with("a");
    let history = History::beside(&desk.path("map.svg"));
    history.replace(b"a", b"b").unwrap();
    desk.write(".metroink-history/map.svg/state.json", "{\"format\": 99}");
    assert!(history.undo().unwrap_err().to_string().contains("only a newer metroink"));
    desk.write(".metroink-history/map.svg/state.json", "{\"form");
    assert_eq!(undone(&desk), ["a"]);
}

#[cfg(unix)]
#[test]
fn writes_follow_links_and_keep_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let desk = Desk::with("a");
    fs::set_permissions(desk.path("map.svg"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("map.svg", desk.path("link.svg")).unwrap();
    History::beside(&desk.path("link.svg")).replace(b"a", b"b").unwrap();
    assert!(desk.path("link.svg").is_symlink());
    assert_eq!(desk.read("map.svg"), "b");
    assert_eq!(desk.path("map.svg").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
