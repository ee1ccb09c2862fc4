//! `install`, and Illustrator's script and launcher.

use std::env::consts::EXE_SUFFIX;

use crate::sandbox::{HOME, Sandbox, TOWN, changed, finish};

/// A name that a shell, a URI and a code page would each get wrong.
const DRAWING: &str = "Plan 100%25 & $(Süd) 地図.svg";

fn installed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("install illustrator --into .");
    sandbox.write(DRAWING, TOWN);
    sandbox
}

/// What a designer sees who chooses the script while Illustrator would save `svg`.
fn choose_script(sandbox: &Sandbox, svg: &str, mishap: &str) -> String {
    sandbox.write("saved", svg);
    let mock = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/commands/illustrator.js");
    let run =
        finish(sandbox.command("node").args([mock, "Metroink.jsx", DRAWING, "saved", mishap]));
    assert_eq!(run.code, 0, "{}", run.err);
    run.out
}

#[test]
fn the_launcher_answers_each_request_in_its_mailbox() {
    let (sandbox, folder) = (installed(), format!("{HOME}/illustrator"));
    sandbox.write(DRAWING, changed(TOWN, "cx=\"1020\"", "cx=\"1120\""));
    sandbox.write("broken.svg", "<svg");
    for (number, name) in [(1, DRAWING), (2, "broken.svg")] {
        sandbox.write(
            &format!("{folder}/mailbox/{number}.request"),
            sandbox.path(name).to_str().unwrap(),
        );
    }
    let bundle = if cfg!(target_os = "macos") { "Metroink.app/Contents/MacOS/" } else { "" };
    let launcher = sandbox.path(&format!("{folder}/{bundle}metroink-for-illustrator{EXE_SUFFIX}"));
    assert_eq!(finish(&mut sandbox.command(launcher)).code, 0);

    let [solved, refused] = [1, 2].map(|n| sandbox.read(&format!("{folder}/mailbox/{n}.answer")));
    assert!(solved.starts_with("solved\n") && solved.contains("no line"), "{solved}");
    assert!(refused.starts_with("refused\n") && refused.contains("broken.svg"), "{refused}");
    assert!(sandbox.read(DRAWING).contains("metroink-map"));
    assert_eq!(sandbox.path(&format!("{folder}/mailbox")).read_dir().unwrap().count(), 2);

    sandbox.ok("install illustrator --into . --remove");
    assert!(!sandbox.path("Metroink.jsx").exists() && !sandbox.path(&folder).exists());
}

#[test]
#[ignore = "needs Node.js"]
fn the_script_needs_no_watch_and_shows_what_is_wrong() {
    let sandbox = installed();
    let seen = choose_script(&sandbox, &changed(TOWN, "cx=\"1020\"", "cx=\"1120\""), "");
    assert!(
        seen.starts_with("closed: DONOTSAVECHANGES\nopened a map\nalert: ")
            && seen.contains("no line"),
        "{seen}"
    );
    // The drawing stays open whenever the file does not hold its map.
    for (svg, mishap, words) in
        [("<svg", "", "no new map"), (TOWN, "unsaved", "not saved"), (TOWN, "blocked", "started")]
    {
        let seen = choose_script(&sandbox, svg, mishap);
        assert!(seen.starts_with("alert: ") && seen.contains(words), "{seen}");
    }
    assert_eq!(sandbox.path(&format!("{HOME}/illustrator/mailbox")).read_dir().unwrap().count(), 0);
}

#[test]
#[ignore = "needs Node.js"]
fn the_script_works_beside_a_watch_however_often_the_same_is_saved() {
    let sandbox = installed();
    let daemon = sandbox.watch(".");
    daemon.says("solved");
    for mishap in ["", "", "blocked"] {
        assert!(choose_script(&sandbox, TOWN, mishap).contains("opened a map"), "{mishap}");
    }
}

/// On other systems, this would find the editors of whoever runs the tests.
#[test]
#[cfg(target_os = "linux")]
fn with_no_editor_named_the_menu_runs_a_lasting_copy() {
    let sandbox = Sandbox::new();
    let alone = finish(sandbox.command(crate::sandbox::PROGRAM).env("PATH", "").arg("install"));
    assert!(alone.code == 1 && alone.err.contains("neither") && !sandbox.path(HOME).exists());

    sandbox.write("profile/preferences.xml", "");
    sandbox.ok("install");
    let (copy, menu) =
        (sandbox.path(HOME).join("metroink"), "profile/extensions/metroink/metroink-solve.inx");
    assert!(sandbox.read(menu).contains("100%25 home/metroink<"));
    assert_eq!(finish(sandbox.command(&copy).arg("install")).code, 0);
    sandbox.ok("install --remove");
    assert!(!copy.exists() && !sandbox.path(menu).exists());
}
