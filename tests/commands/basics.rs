//! `new`, `solve`, `check` and `install`: what they write, say and exit with.

use crate::desk::{Desk, FINISHED, TOWN, changed};

#[test]
fn new_never_overwrites() {
    let desk = Desk::new();
    desk.ok("new map.svg --template blank");
    let blank = desk.read("map.svg");
    let again = desk.run("new map.svg");
    assert_eq!((again.code, desk.read("map.svg")), (1, blank));
    assert!(again.err.contains("map.svg: a file of this name exists already"));
}

#[test]
fn solve_writes_in_place_or_elsewhere_with_a_report() {
    let desk = Desk::with(TOWN);
    desk.ok("solve map.svg -o square.svg --set layout=orthogonal --report r.json");
    assert_eq!(desk.read("map.svg"), TOWN);
    let report: metroink::Report = serde_json::from_str(&desk.read("r.json")).unwrap();
    assert_eq!((&*report.layout, report.stations.len()), ("orthogonal", 15));
    assert!(desk.read("square.svg").contains("metroink-name"));

    assert!(desk.ok("solve map.svg").contains("solved: 15 stations on 3 lines"));
    assert!(desk.ok("solve map.svg").contains("up to date"));
}

#[test]
fn check_describes_the_drawing_and_leaves_it_alone() {
    for (svg, words) in [(TOWN, "from Westgate to Harbour"), (FINISHED, "14 stations named")] {
        let desk = Desk::with(svg);
        assert!(desk.ok("check map.svg --picture p.png").contains(words));
        assert_eq!(desk.read("map.svg"), svg);
        let picture = resvg::tiny_skia::Pixmap::load_png(desk.path("p.png")).unwrap();
        let is_found = |p: &&resvg::tiny_skia::PremultipliedColorU8| {
            (p.red(), p.green(), p.blue()) == (8, 127, 58)
        };
        assert!(picture.pixels().iter().filter(is_found).count() > 500);
    }
}

#[test]
fn what_cannot_be_used_is_refused_by_name_and_left_alone() {
    let desk = Desk::with(&TOWN[..900]);
    desk.write("folder/x", "");
    desk.write("locked.svg", TOWN);
    let mut permissions = desk.path("locked.svg").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(desk.path("locked.svg"), permissions).unwrap();
    for (file, cause) in [
        ("map.svg", "map.svg: line "),
        ("none.svg", "none.svg: there is no such file"),
        ("folder", "folder: this is a folder"),
        ("locked.svg", "locked.svg: the file is read-only"),
    ] {
        let run = desk.run(&format!("solve {file}"));
        assert!(run.code == 1 && run.err.contains(cause), "{}", run.err);
    }
    assert_eq!((desk.read("map.svg"), desk.read("locked.svg")), (TOWN[..900].into(), TOWN.into()));
}

#[test]
fn strict_refuses_a_drawing_with_warnings() {
    let loose = changed(TOWN, "cx=\"1020\"", "cx=\"1120\"");
    let desk = Desk::with(&loose);
    let run = desk.run("solve map.svg --strict");
    assert!(run.code == 1 && run.err.contains("\"Pier\" is on no line"));
    assert_eq!(desk.read("map.svg"), loose);
}

#[test]
fn bad_usage_exits_with_2_and_harms_nothing() {
    let desk = Desk::with(TOWN);
    for arguments in [
        "solve",
        "solve map.svg --set layout",
        "solve map.svg --report map.svg",
        "check map.svg --picture map.svg",
        "export map.svg -o map.svg",
        "export map.svg -o map.tiff",
        "export map.svg -o map.pdf --dpi 300",
        "import map.svg -o map.svg",
        "watch map.svg --export map.svg",
        "watch . -o out.svg",
    ] {
        assert_eq!(desk.run(arguments).code, 2, "{arguments}");
    }
    assert_eq!(desk.read("map.svg"), TOWN);
}

#[test]
fn completions_know_the_commands() {
    let script = Desk::new().ok("completions bash");
    assert!(script.contains("export") && script.contains("--preview"));
}

#[test]
fn install_adds_files_and_remove_takes_only_those() {
    let desk = Desk::new();
    desk.write("profile/extensions/metroink/mine.txt", "mine");
    desk.ok("install inkscape");
    let solve = desk.read("profile/extensions/metroink/metroink-solve.inx");
    assert!(
        solve.contains("<id>org.metroink.solve</id>") && roxmltree::Document::parse(&solve).is_ok()
    );
    desk.ok("install inkscape --remove");
    assert_eq!(desk.path("profile/extensions/metroink").read_dir().unwrap().count(), 1);

    desk.ok("install illustrator --into .");
    assert!(desk.read("Metroink.jsx").contains("preserveEditability = false"));
    desk.ok("install illustrator --into . --remove");
    assert!(!desk.path("Metroink.jsx").exists());
}
