//! Nothing is lost to a kill, a full disk or a locked folder, and a daemon can run for weeks.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use crate::sandbox::{
    FINISHED, PROGRAM, Running, Sandbox, TOWN, adding, changed, finish, until, version,
};

fn signal(process: &Running, name: &str) {
    let script = ["-c", "kill -s \"$0\" \"$1\"", name, &process.child.id().to_string()];
    assert!(Command::new("sh").args(script).status().unwrap().success());
}

#[test]
fn ctrl_c_ends_the_daemon_with_0() {
    let sandbox = Sandbox::with(TOWN);
    let mut daemon = sandbox.watch("map.svg");
    daemon.says("solved");
    signal(&daemon, "INT");
    assert_eq!(daemon.child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_kill_at_any_moment_of_a_write_leaves_one_whole_version() {
    // The comment makes the write long enough to be hit.
    let old = adding(FINISHED, &format!("<!--{}-->", " ".repeat(2 << 20)));
    let sandbox = Sandbox::with(&old);
    sandbox.ok("solve map.svg");
    let new = sandbox.read("map.svg");
    for moment in 0..16 {
        let sandbox = Sandbox::with(&old);
        let solving = sandbox.start(sandbox.command(PROGRAM).args(["solve", "map.svg"]));
        until("the write to begin", || sandbox.path(".metroink-history").exists());
        sleep(Duration::from_micros(100 * moment * moment));
        drop(solving);
        assert!([&old, &new].contains(&&sandbox.read("map.svg")));
        sandbox.ok("solve map.svg");
        sandbox.ok("undo map.svg");
        assert!(sandbox.read("map.svg") == old);
    }
}

#[test]
fn a_save_during_a_solve_wins() {
    // A grid of streets, which takes long enough to be saved over.
    let streets: String =
        (0..12).map(|i| format!("<path d='M{0},0 V440 M0,{0} H440'/>", 40 * i)).collect();
    let dots: String = (0..144)
        .map(|i| {
            format!(
                "<circle data-name='Stop {i}' cx='{}' cy='{}' r='3'/>",
                i % 12 * 40,
                i / 12 * 40
            )
        })
        .collect();
    let large = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 440 440'><g id='Lines' fill='none' stroke='red'>{streets}</g><g id='Stations'>{dots}</g></svg>"
    );
    let sandbox = Sandbox::with(&large);
    let daemon = sandbox.watch("map.svg");
    until("the daemon to take the file", || {
        sandbox.path(".metroink-history/map.svg/watch.lock").exists()
    });
    signal(&daemon, "STOP");
    let was_solving = sandbox.read("map.svg") == large;
    sandbox.write("map.svg", version("Later"));
    signal(&daemon, "CONT");
    daemon.says("15 stations");
    sandbox.answered("map.svg", "Later");
    assert!(!was_solving || !daemon.said().contains("144 stations"), "{}", daemon.said());
}

#[test]
fn a_full_disk_changes_nothing() {
    let sandbox = Sandbox::with(TOWN);
    // A limit on the size of files fails a write just as a full disk does.
    let limited = ["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" solve map.svg", PROGRAM];
    let run = finish(sandbox.command("sh").args(limited));
    assert!(
        run.code == 1 && run.err.contains("map.svg: there is no room left on the disk"),
        "{}",
        run.err
    );
    assert_eq!(sandbox.read("map.svg"), TOWN);
    let kept = fs::read_dir(sandbox.path(".metroink-history/map.svg")).unwrap();
    assert!(kept.flatten().all(|file| !file.file_name().to_string_lossy().contains("unfinished")));
}

/// Root may write anywhere, so under root the program is run as a user who may not.
fn as_plain_user(sandbox: &Sandbox) -> Command {
    const NOBODY: u32 = 65534;
    if sandbox.path("").metadata().unwrap().uid() != 0 {
        return sandbox.command(PROGRAM);
    }
    assert_eq!(finish(sandbox.command("cp").args([PROGRAM, "program"])).code, 0);
    let mut command = sandbox.command(sandbox.path("program"));
    command.uid(NOBODY).gid(NOBODY);
    command
}

#[test]
fn a_read_only_file_is_refused_even_in_a_folder_that_would_let_it_be_replaced() {
    let sandbox = Sandbox::with(TOWN);
    for (name, mode) in [("", 0o777), ("map.svg", 0o444)] {
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    }
    let run = finish(as_plain_user(&sandbox).args(["solve", "map.svg"]));
    assert!(run.code == 1 && run.err.contains("map.svg: the file is read-only"), "{}", run.err);
    assert_eq!(sandbox.read("map.svg"), TOWN);
}

#[test]
fn a_read_only_folder_is_named_and_tried_again() {
    let sandbox = Sandbox::new();
    sandbox.write("work/map.svg", TOWN);
    let allow =
        |name, mode| fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    allow("", 0o755);
    allow("work/map.svg", 0o666);
    allow("work", 0o555);
    let daemon = sandbox.start(as_plain_user(&sandbox).args(["watch", "work/map.svg"]));
    daemon.says("work/map.svg: the folder is read-only");
    assert_eq!(sandbox.read("work/map.svg"), TOWN);
    allow("work", 0o777);
    sandbox.answered("work/map.svg", "Zoo");
}

#[test]
#[ignore = "takes a minute"]
fn memory_stays_flat_over_a_thousand_saves_and_an_idle_daemon_rests() {
    let sandbox = Sandbox::with(FINISHED);
    let daemon = sandbox.watch("map.svg --preview --port 0");
    let about =
        |file: &str| fs::read_to_string(format!("/proc/{}/{file}", daemon.child.id())).unwrap();
    let sum = |file, fields: &[usize]| {
        let text = about(file);
        fields
            .iter()
            .map(|&field| text.split(' ').nth(field).unwrap().parse::<u64>().unwrap())
            .sum::<u64>()
    };
    let mut pages = Vec::new();
    for save in 1..=1000 {
        daemon.says_again("solved", save);
        pages.push(sum("statm", &[1]));
        sandbox.write("map.svg", changed(FINISHED, "Wexcombe", &format!("Edition {save}")));
    }
    assert!(pages[999] < pages[200] + pages[200] / 4, "{} pages became {}", pages[200], pages[999]);

    daemon.says_again("solved", 1001);
    sleep(Duration::from_secs(3));
    let ticks = sum("stat", &[13, 14]);
    sleep(Duration::from_secs(5));
    assert!(sum("stat", &[13, 14]) - ticks <= 3);
}
