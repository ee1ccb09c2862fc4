//! What a release stored, offered and accepted still holds. Nothing in `fixtures/format-*` may change.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::cargo::cargo_bin_cmd;
use metroink::{History, Options, Report, Solver};
use serde_json::Value;

const RELEASES: [&str; 2] = ["format-1", "format-2"];

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures")
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    files
}

/// Each drawing in a folder of fixtures that has a file with this extension beside it.
fn drawings_with(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut files = files_in(&fixtures().join(folder));
    files.retain(|path| path.extension().is_some_and(|own| own == extension));
    assert!(files.len() >= 5, "{folder}");
    files.iter().map(|path| path.with_extension("svg")).collect()
}

#[test]
fn stored_maps_open_where_they_were() {
    for release in RELEASES {
        assert_unmoved(&format!("{release}/embedded-font"), Solver::with_embedded_fonts());
    }
}

#[test]
#[ignore = "needs Arial or Liberation Sans"]
fn maps_stored_with_the_default_font_open_where_they_were() {
    for release in RELEASES {
        assert_unmoved(release, Solver::new());
    }
}

fn assert_unmoved(folder: &str, mut solver: Solver) {
    for drawing in drawings_with(folder, "json") {
        let stored = fs::read(drawing.with_extension("json")).unwrap();
        let then: Report = serde_json::from_slice(&stored).unwrap();

        let solved = solver.solve(&fs::read(&drawing).unwrap(), &Options::default()).unwrap();
        let now = &solved.report;
        let codes = |report: &Report| {
            let codes = report.warnings.iter().map(|warning| warning.code.clone());
            codes.filter(|code| code != "missing-font").collect::<Vec<_>>()
        };
        assert_eq!(codes(now), codes(&then), "{drawing:?}");
        assert_eq!(
            (now.stations.len(), now.tracks.len()),
            (then.stations.len(), then.tracks.len())
        );
        for (now, then) in now.stations.iter().zip(&then.stations) {
            assert_eq!((&now.id, &now.name), (&then.id, &then.name), "{drawing:?}");
            assert!((now.x - then.x).hypot(now.y - then.y) < 0.01, "{drawing:?}: {now:?}");
        }
        let (now, then) =
            (serde_json::to_value(now).unwrap(), serde_json::from_slice::<Value>(&stored).unwrap());
        assert!(then.as_object().unwrap().keys().all(|key| now.get(key).is_some()));
        assert!(
            solver.solve(&solved.svg, &Options::default()).unwrap().svg == solved.svg,
            "{drawing:?}"
        );
    }
}

#[test]
fn stored_histories_undo_and_redo() {
    for drawing in RELEASES.iter().flat_map(|release| drawings_with(release, "before")) {
        let (folder, name) = (tempfile::tempdir().unwrap(), drawing.file_name().unwrap());
        let (file, history) =
            (folder.path().join(name), folder.path().join(".metroink-history").join(name));
        fs::create_dir_all(&history).unwrap();
        fs::write(&file, fs::read(&drawing).unwrap()).unwrap();
        for kept in files_in(&drawing.with_file_name("history").join(name)) {
            // As if it came back from an archive.
            let copy = history.join(kept.file_name().unwrap());
            fs::copy(&kept, &copy).unwrap();
            let mut permissions = fs::metadata(&copy).unwrap().permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&copy, permissions).unwrap();
        }
        History::beside(&file).undo().unwrap();
        assert!(fs::read(&file).unwrap() == fs::read(drawing.with_extension("before")).unwrap());
        History::beside(&file).redo().unwrap();
        assert!(fs::read(&file).unwrap() == fs::read(&drawing).unwrap());
    }
}

#[test]
fn every_released_flag_is_still_accepted() {
    let lists = RELEASES
        .map(|release| fs::read_to_string(fixtures().join(release).join("flags.txt")).unwrap());
    for row in BTreeSet::from_iter(lists.iter().flat_map(|list| list.lines())) {
        let (command, flags) = row.split_once(' ').unwrap_or((row, ""));
        // With no file named, the parser stops before anything is done, and names the first fault.
        let knows = |flag: &str| {
            let said = cargo_bin_cmd!("metroink").args([command, flag]).output().unwrap();
            let said = String::from_utf8(said.stderr).unwrap();
            !said.contains("unexpected argument") && !said.contains("unrecognized subcommand")
        };
        assert!(knows("--help") && !knows("--no-such-flag"), "{command}");
        flags.split_whitespace().for_each(|flag| assert!(knows(flag), "{command} {flag}"));
    }
}
