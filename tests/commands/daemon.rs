//! `watch` answers every kind of save, and nothing else.

use std::fs::{self, File};
use std::io::Write;
use std::thread::sleep;
use std::time::Duration;

use crate::desk::{Desk, TOWN, changed, until, version};

#[test]
fn every_way_of_saving_is_answered() {
    for flags in ["map.svg", "map.svg --poll"] {
        let desk = Desk::with(&version("First"));
        let _daemon = desk.watch(flags);
        desk.answered("map.svg", "First");

        let mut file = File::create(desk.path("map.svg")).unwrap();
        for part in version("Slowly").as_bytes().chunks(300) {
            file.write_all(part).unwrap();
            sleep(Duration::from_millis(30));
        }
        desk.answered("map.svg", "Slowly");

        desk.write("map.tmp", version("Renamed"));
        fs::rename(desk.path("map.tmp"), desk.path("map.svg")).unwrap();
        desk.answered("map.svg", "Renamed");

        fs::remove_file(desk.path("map.svg")).unwrap();
        desk.write("map.svg", version("Recreated"));
        desk.answered("map.svg", "Recreated");

        for save in 0..30 {
            desk.write("map.svg", version(&format!("Save{save}x")));
            sleep(Duration::from_millis(3 * save));
        }
        desk.answered("map.svg", "Save29x");
    }
}

#[test]
fn a_broken_save_is_explained_and_left_alone() {
    let desk = Desk::with(TOWN);
    let daemon = desk.watch("map.svg");
    daemon.says("solved");
    desk.write("map.svg", &TOWN[..900]);
    daemon.says("error: map.svg: line");
    assert_eq!(desk.read("map.svg"), TOWN[..900]);
    desk.write("map.svg", version("Mended"));
    daemon.says_again("solved", 2);
    assert!(!daemon.said().contains("up to date"), "it answered its own write");
}

#[test]
fn an_undone_file_is_left_alone_until_the_next_save() {
    let desk = Desk::with(TOWN);
    let daemon = desk.watch("map.svg");
    daemon.says("solved");
    desk.ok("undo map.svg");
    daemon.says("taken from the history");
    assert_eq!(desk.read("map.svg"), TOWN);
    desk.write("map.svg", version("Again"));
    desk.answered("map.svg", "Again");
}

#[test]
fn a_second_daemon_stands_by_and_takes_over() {
    let desk = Desk::with(TOWN);
    let first = desk.watch("map.svg");
    first.says("solved");
    let second = desk.watch("map.svg --set layout=orthogonal");
    second.says("standing by");
    desk.write("map.svg", version("Both"));
    first.says_again("solved", 2);
    assert!(!second.said().contains("solved"));
    drop(first);
    second.says("orthogonal");
}

#[test]
fn a_file_or_its_folder_may_go_and_come_back() {
    let desk = Desk::new();
    desk.write("work/map.svg", TOWN);
    let daemon = desk.watch("work/map.svg");
    daemon.says("solved");
    for (round, (here, away, file)) in
        [("work/map.svg", "away.svg", "away.svg"), ("work", "away", "away/map.svg")]
            .into_iter()
            .enumerate()
    {
        fs::rename(desk.path(here), desk.path(away)).unwrap();
        daemon.says_again("it has gone", round + 1);
        assert!(!desk.path(here).exists());
        desk.write(file, version(&format!("Back{round}")));
        fs::rename(desk.path(away), desk.path(here)).unwrap();
        daemon.says_again("solved", round + 2);
        desk.answered("work/map.svg", &format!("Back{round}"));
    }
}

#[test]
fn a_folder_is_watched_with_an_export_for_each_drawing() {
    let desk = Desk::with(TOWN);
    let daemon = desk.watch(". --export {name}-print.svg --export {name}.png --width 200");
    until("the first export", || desk.path("map.png").exists());
    desk.write("other.svg", version("Other"));
    until("the second export", || desk.path("other.png").exists());
    assert!(desk.read("other-print.svg").contains("Other"));
    assert!(!daemon.said().contains("print.svg"), "an export was taken for a drawing");
}

#[test]
fn new_starts_a_missing_file_and_o_leaves_it_alone() {
    let desk = Desk::new();
    let daemon = desk.watch("--new map.svg -o out.svg");
    daemon.says("solved into out.svg");
    assert_eq!(desk.read("map.svg"), metroink::templates::STARTER.svg);
    assert!(desk.read("out.svg").contains("metroink-name"));
}

#[test]
fn an_inkscape_user_is_told_how_to_see_the_map() {
    let from_inkscape = |word| changed(&version(word), "<svg ", "<svg inkscape:version=\"1.2\" ");
    let desk = Desk::with(&from_inkscape("One"));
    let daemon = desk.watch("map.svg");
    daemon.says("File > Revert");
    desk.ok("install inkscape");
    desk.write("map.svg", from_inkscape("Two"));
    daemon.says("Extensions > Metroink > Solve");
}
