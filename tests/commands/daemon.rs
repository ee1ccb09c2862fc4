//! `watch` answers every kind of save, and nothing else.

use std::fs::File;
use std::io::Write;
use std::thread::sleep;
use std::time::Duration;

use crate::sandbox::{PROGRAM, Sandbox, TOWN, changed, finish, until, version};

#[test]
fn every_way_of_saving_is_answered() {
    for flags in ["map.svg", "map.svg --poll"] {
        let sandbox = Sandbox::with(&version("First"));
        let _daemon = sandbox.watch(flags);
        sandbox.answered("map.svg", "First");

        let mut file = File::create(sandbox.path("map.svg")).unwrap();
        for part in version("Slowly").as_bytes().chunks(300) {
            file.write_all(part).unwrap();
            sleep(Duration::from_millis(30));
        }
        // Windows may let no file be replaced while it is open.
        #[cfg(windows)]
        drop(file);
        sandbox.answered("map.svg", "Slowly");

        sandbox.write("map.tmp", version("Renamed"));
        sandbox.rename("map.tmp", "map.svg");
        sandbox.answered("map.svg", "Renamed");

        sandbox.remove("map.svg");
        sandbox.write("map.svg", version("Recreated"));
        sandbox.answered("map.svg", "Recreated");

        for save in 0..30 {
            sandbox.write("map.svg", version(&format!("Save{save}x")));
            sleep(Duration::from_millis(3 * save));
        }
        sandbox.answered("map.svg", "Save29x");
    }
}

#[test]
fn a_broken_save_is_explained_and_left_alone() {
    let sandbox = Sandbox::with(TOWN);
    let daemon = sandbox.watch("map.svg");
    daemon.says("solved");
    sandbox.write("map.svg", &TOWN[..900]);
    daemon.says("error: map.svg: line");
    assert_eq!(sandbox.read("map.svg"), TOWN[..900]);
    sandbox.write("map.svg", version("Mended"));
    daemon.says_again("solved", 2);
    assert!(!daemon.said().contains("up to date"), "it answered its own write");
}

#[test]
fn an_undone_file_is_left_alone_until_the_next_save() {
    let sandbox = Sandbox::with(TOWN);
    let daemon = sandbox.watch("map.svg");
    daemon.says("solved");
    sandbox.ok("undo map.svg");
    daemon.says("taken from the history");
    assert_eq!(sandbox.read("map.svg"), TOWN);
    sandbox.write("map.svg", version("Again"));
    sandbox.answered("map.svg", "Again");
}

#[test]
fn a_second_daemon_stands_by_and_takes_over() {
    let sandbox = Sandbox::with(TOWN);
    let first = sandbox.watch("map.svg");
    first.says("solved");
    let second = sandbox.watch("map.svg --set layout=orthogonal");
    second.says("standing by");
    sandbox.write("map.svg", version("Both"));
    first.says_again("solved", 2);
    assert!(!second.said().contains("solved"));
    drop(first);
    second.says("orthogonal");
}

#[test]
fn a_file_or_its_folder_may_go_and_come_back() {
    let sandbox = Sandbox::new();
    sandbox.write("work/map.svg", TOWN);
    let daemon = sandbox.watch("work/map.svg");
    daemon.says("solved");
    for (round, (here, away, file)) in
        [("work/map.svg", "away.svg", "away.svg"), ("work", "away", "away/map.svg")]
            .into_iter()
            .enumerate()
    {
        sandbox.rename(here, away);
        daemon.says_again("it has gone", round + 1);
        assert!(!sandbox.path(here).exists());
        sandbox.write(file, version(&format!("Back{round}")));
        sandbox.rename(away, here);
        daemon.says_again("solved", round + 2);
        sandbox.answered("work/map.svg", &format!("Back{round}"));
    }
}

#[test]
fn a_folder_is_watched_with_an_export_for_each_drawing() {
    let sandbox = Sandbox::with(TOWN);
    let daemon = sandbox.watch(". --export {name}-print.svg --export {name}.png --width 200");
    until("the first export", || sandbox.path("map.png").exists());
    sandbox.write("other.svg", version("Other"));
    until("the second export", || sandbox.path("other.png").exists());
    assert!(sandbox.read("other-print.svg").contains("Other"));
    assert!(!daemon.said().contains("print.svg"), "an export was taken for a drawing");
}

#[test]
fn new_starts_a_missing_file_and_o_leaves_it_alone() {
    let sandbox = Sandbox::new();
    let daemon = sandbox.watch("--new map.svg -o out.svg");
    daemon.says("solved into out.svg");
    assert_eq!(sandbox.read("map.svg"), metroink::templates::STARTER.svg);
    assert!(sandbox.read("out.svg").contains("metroink-name"));
}

#[test]
fn an_inkscape_user_is_told_how_to_see_the_map() {
    let from_inkscape = |word| changed(&version(word), "<svg ", "<svg inkscape:version=\"1.2\" ");
    let sandbox = Sandbox::with(&from_inkscape("One"));
    let daemon = sandbox.watch("map.svg");
    daemon.says("File > Revert");
    sandbox.ok("install inkscape");
    sandbox.write("map.svg", from_inkscape("Two"));
    daemon.says("Extensions > Metroink > Solve");
}

#[test]
fn new_keeps_a_file_that_exists_and_the_report_follows_each_save() {
    let sandbox = Sandbox::with(&version("First"));
    let _daemon = sandbox.watch("--new map.svg --report r.json");
    until("the first report", || sandbox.read("r.json").contains("First"));
    sandbox.answered("map.svg", "First");
    sandbox.write("map.svg", version("Second"));
    until("the second report", || sandbox.read("r.json").contains("Second"));
}

#[test]
fn a_path_may_have_spaces_and_any_script() {
    let (sandbox, file) = (Sandbox::new(), "Мои карты & (1)/東京 métro.svg");
    sandbox.write(file, version("First"));
    let daemon = sandbox.start(sandbox.command(PROGRAM).arg("watch").arg(sandbox.path(file)));
    daemon.says("東京 métro.svg: solved");
    sandbox.write(file, version("Second"));
    sandbox.answered(file, "Second");
    daemon.says_again("solved", 2);
    drop(daemon);
    let run = |words: &[&str]| {
        let run = finish(sandbox.command(PROGRAM).args(words));
        assert_eq!(run.code, 0, "{}", run.err);
    };
    run(&["export", file, "-o", "Мои карты & (1)/خريطة.svg"]);
    assert!(sandbox.read("Мои карты & (1)/خريطة.svg").contains("Second"));
    run(&["undo", file]);
    assert!(!sandbox.read(file).contains(">Second<"));
}
