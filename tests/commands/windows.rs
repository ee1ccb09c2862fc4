//! On Windows, a program that has a file open decides what others may do with it.

use std::fs::File;
use std::io::Write;
use std::os::windows::fs::OpenOptionsExt;
use std::time::Duration;

use crate::sandbox::{Sandbox, TOWN, version};

const SHARE_NOTHING: u32 = 0;
/// As most programs open a file: others may read and write it, but not replace it.
const SHARE_CONTENT: u32 = 3;

fn held(sandbox: &Sandbox, sharing: u32) -> File {
    File::options().write(true).share_mode(sharing).open(sandbox.path("map.svg")).unwrap()
}

#[test]
fn a_file_that_is_held_open_is_left_whole_and_the_cause_is_named() {
    for sharing in [SHARE_NOTHING, SHARE_CONTENT] {
        let sandbox = Sandbox::with(TOWN);
        let holder = held(&sandbox, sharing);
        let run = sandbox.run("solve map.svg");
        assert!(run.code != 0 && run.err.contains("another program has it open"), "{}", run.err);
        drop(holder);
        assert_eq!(sandbox.read("map.svg"), TOWN);
        sandbox.ok("solve map.svg");
        sandbox.ok("undo map.svg");
        assert_eq!(sandbox.read("map.svg"), TOWN);
    }
}

#[test]
fn a_save_is_answered_once_its_file_is_let_go() {
    let sandbox = Sandbox::with(TOWN);
    let daemon = sandbox.watch("map.svg");
    daemon.says("solved");
    for (times, (sharing, word)) in
        (1..).zip([(SHARE_NOTHING, "Locked"), (SHARE_CONTENT, "Viewed")])
    {
        let mut editor = held(&sandbox, sharing);
        editor.set_len(0).unwrap();
        editor.write_all(version(word).as_bytes()).unwrap();
        daemon.says_again("another program has it open", times);
        drop(editor);
        sandbox.answered("map.svg", word);
        daemon.says_again("solved", times + 1);
    }
}

#[test]
fn an_editor_that_keeps_others_out_only_while_it_saves_causes_no_error() {
    let sandbox = Sandbox::with(TOWN);
    let daemon = sandbox.watch("map.svg");
    daemon.says("solved");
    let mut editor = held(&sandbox, SHARE_NOTHING);
    editor.set_len(0).unwrap();
    editor.write_all(version("Brief").as_bytes()).unwrap();
    std::thread::sleep(Duration::from_millis(50));
    drop(editor);
    sandbox.answered("map.svg", "Brief");
    assert!(!daemon.said().contains("error"), "{}", daemon.said());
}
