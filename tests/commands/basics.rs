//! `new`, `solve`, `check` and `install`: what they write, say and exit with.

use serde_json::{Value, json};

use crate::sandbox::{FINISHED, Sandbox, TOWN, changed};

#[test]
fn new_never_overwrites() {
    let sandbox = Sandbox::new();
    sandbox.ok("new map.svg --template blank");
    let blank = sandbox.read("map.svg");
    let again = sandbox.run("new map.svg");
    assert_eq!((again.code, sandbox.read("map.svg")), (1, blank));
    assert!(again.err.contains("map.svg: a file of this name exists already"));
}

#[test]
fn solve_writes_in_place_or_elsewhere_with_a_report() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("solve map.svg -o square.svg --set layout=orthogonal --report r.json");
    assert_eq!(sandbox.read("map.svg"), TOWN);
    let report: metroink::Report = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    assert_eq!((&*report.layout, report.stations.len()), ("orthogonal", 15));
    assert!(sandbox.read("square.svg").contains("metroink-name"));

    assert!(sandbox.ok("solve map.svg").contains("solved: 15 stations on 3 lines"));
    assert!(sandbox.ok("solve map.svg").contains("up to date"));
}

#[test]
fn check_describes_the_drawing_and_leaves_it_alone() {
    for (svg, words) in [(TOWN, "from Westgate to Harbour"), (FINISHED, "14 stations named")] {
        let sandbox = Sandbox::with(svg);
        assert!(sandbox.ok("check map.svg --picture p.png").contains(words));
        assert_eq!(sandbox.read("map.svg"), svg);
        let picture = resvg::tiny_skia::Pixmap::load_png(sandbox.path("p.png")).unwrap();
        let is_found = |p: &&resvg::tiny_skia::PremultipliedColorU8| {
            (p.red(), p.green(), p.blue()) == (8, 127, 58)
        };
        assert!(picture.pixels().iter().filter(is_found).count() > 500);
    }
}

#[test]
fn what_cannot_be_used_is_refused_by_name_and_left_alone() {
    let sandbox = Sandbox::with(&TOWN[..900]);
    sandbox.write("folder/x", "");
    for (file, cause) in [
        ("map.svg", "map.svg: line "),
        ("none.svg", "none.svg: there is no such file"),
        ("folder", "folder: this is a folder"),
    ] {
        let run = sandbox.run(&format!("solve {file}"));
        assert!(run.code == 1 && run.err.contains(cause), "{}", run.err);
    }
    assert_eq!(sandbox.read("map.svg"), TOWN[..900]);
}

#[test]
fn strict_refuses_a_drawing_with_warnings() {
    let loose = changed(TOWN, "cx=\"1020\"", "cx=\"1120\"");
    let sandbox = Sandbox::with(&loose);
    let run = sandbox.run("solve map.svg --strict");
    assert!(run.code == 1 && run.err.contains("\"Pier\" is on no line"));
    assert_eq!(sandbox.read("map.svg"), loose);
}

#[test]
fn bad_usage_exits_with_2_and_harms_nothing() {
    let sandbox = Sandbox::with(TOWN);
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
        assert_eq!(sandbox.run(arguments).code, 2, "{arguments}");
    }
    assert_eq!(sandbox.read("map.svg"), TOWN);
}

#[test]
fn no_output_takes_the_place_of_another_drawing_for_good() {
    let sandbox = Sandbox::with(TOWN);
    let other = TOWN.replace("Pier", "Quay");
    sandbox.write("other.svg", &other);
    for arguments in ["check --report other.svg map.svg", "solve map.svg --report other.svg"] {
        let run = sandbox.run(arguments);
        assert!(run.code == 2 && run.err.contains("other.svg"), "{arguments}");
        assert_eq!(sandbox.read("other.svg"), other);
    }
    for command in ["check map.svg --picture", "solve map.svg -o", "export map.svg -o"] {
        if sandbox.run(&format!("{command} other.svg")).code == 0 {
            sandbox.ok("undo other.svg");
        }
        assert_eq!(sandbox.read("other.svg"), other, "{command}");
    }
}

#[test]
fn a_drawn_map_without_its_sketch_is_imported() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("export map.svg -o clean.svg");
    sandbox
        .write("early.svg", sandbox.read("clean.svg").replace("id=\"exported-map\"", "xmlns:i='http://www.inkscape.org/namespaces/inkscape' i:label='Map' id=\"exported-map\"").replace("id=\"exported-", "id=\"metroink-"));
    for file in ["clean.svg", "early.svg"] {
        sandbox.ok(&format!("import {file} -o sketch.svg"));
        assert!(sandbox.ok("solve sketch.svg").contains("15 stations on 3 lines"), "{file}");
    }
}

#[test]
fn completions_know_the_commands() {
    let script = Sandbox::new().ok("completions bash");
    assert!(script.contains("export") && script.contains("--preview"));
}

#[test]
fn install_adds_files_and_remove_takes_only_those() {
    let sandbox = Sandbox::new();
    sandbox.write("profile/extensions/metroink/mine.txt", "mine");
    sandbox.ok("install inkscape");
    let solve = sandbox.read("profile/extensions/metroink/metroink-solve.inx");
    assert!(
        solve.contains("<id>org.metroink.solve</id>") && roxmltree::Document::parse(&solve).is_ok()
    );
    sandbox.ok("install inkscape --remove");
    assert_eq!(sandbox.path("profile/extensions/metroink").read_dir().unwrap().count(), 1);
}

#[test]
fn warnings_alone_exit_with_0_and_check_reports_the_network_as_read() {
    let sandbox = Sandbox::with(&changed(TOWN, "cx=\"1020\"", "cx=\"1120\""));
    sandbox.ok("check map.svg --set layout=orthogonal --report r.json");
    let report: Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    assert_eq!(report["layout"], "orthogonal");
    assert_eq!(
        report["stations"][0],
        json!({"id": "s1", "name": "Westgate", "x": 100.0, "y": 420.0})
    );
    assert_eq!(
        report["tracks"][0],
        json!({"from": "s1", "to": "s2", "lines": ["Red"], "points": [[100.0, 420.0], [280.0, 390.0]]})
    );
    let warnings = report["warnings"].as_array().unwrap();
    let loose = warnings.iter().find(|warning| warning["code"] == "loose-station").unwrap();
    assert!(loose["object"] == "s15" && loose["message"].is_string() && loose["hint"].is_string());
    assert!(
        ["read", "layout", "label", "write"]
            .iter()
            .all(|&stage| report["timings_ms"][stage].is_number())
    );

    assert_eq!(sandbox.run("check map.svg --strict").code, 1);
    assert!(sandbox.ok("solve map.svg").contains("layout=keep"));
}

#[test]
fn solve_with_fresh_draws_what_a_first_solve_would() {
    let sandbox = Sandbox::with(TOWN);
    let stations = |arguments: &str| {
        sandbox.ok(&format!("solve map.svg --report r.json {arguments}"));
        serde_json::from_str::<metroink::Report>(&sandbox.read("r.json")).unwrap().stations
    };
    let longer = |svg: &str| changed(svg, "\"Mill\"", "\"Mill Lane Riverside\"");
    sandbox.ok("solve map.svg");
    sandbox.write("map.svg", longer(&sandbox.read("map.svg")));
    let (edited, fresh) = (stations("-o out.svg"), stations("--fresh"));
    sandbox.write("map.svg", longer(TOWN));
    assert!(fresh == stations("-o out.svg") && fresh != edited);
}

#[test]
fn linked_pictures_still_show_in_another_folder() {
    let geography = "<g id='Geography'><image href='art/a%20b.svg' x='900' y='600' width='30' height='30'/></g>";
    let sandbox = Sandbox::with(&TOWN.replace("</svg>", &format!("{geography}</svg>")));
    sandbox.write("art/a b.svg", "<svg viewBox='0 0 1 1'><rect width='1' height='1'/></svg>");
    sandbox.write("out/deep/.keep", "");
    sandbox.ok("solve map.svg -o out/deep/solved.svg");
    let _daemon = sandbox.watch("map.svg -o out/deep/watched.svg");
    sandbox.answered("out/deep/watched.svg", "Zoo");
    for file in ["out/deep/solved.svg", "out/deep/watched.svg"] {
        let svg = sandbox.read(file);
        assert_eq!(
            (svg.matches("art/a").count(), svg.matches("../../art/a%20b.svg").count()),
            (2, 2)
        );
        assert!(sandbox.ok(&format!("solve {file}")).contains("up to date"));
    }
}

#[test]
fn an_unfinished_merge_is_named_and_the_advice_keeps_both_sides() {
    let sandbox = Sandbox::with(TOWN);
    sandbox.ok("solve map.svg");
    let base = sandbox.read("map.svg");
    let [ours, theirs] = [("\"Zoo\"", "\"Ours\""), ("\"Pier\"", "\"Theirs\"")].map(|(old, new)| {
        sandbox.write("map.svg", base.replacen(old, new, 1));
        sandbox.ok("solve map.svg");
        sandbox.read("map.svg")
    });
    let start = |svg: &str| svg.find("<g id=\"metroink-map\"").unwrap();
    let sketch = ours[..start(&ours)].replacen("\"Pier\"", "\"Theirs\"", 1);
    let [first, second] = [&ours, &theirs].map(|svg| svg[start(svg)..].trim_end());
    let merged = format!("{sketch}\n<<<<<<< HEAD\n{first}\n=======\n{second}\n>>>>>>> other\n");
    sandbox.write("map.svg", &merged);
    let run = sandbox.run("solve map.svg");
    let place = format!("line {}: ", sketch.lines().count() + 1);
    assert!(
        run.code == 1 && run.err.contains(&place) && run.err.contains("Git merge"),
        "{}",
        run.err
    );
    assert_eq!(sandbox.read("map.svg"), merged);

    sandbox.write("map.svg", format!("{sketch}</svg>"));
    sandbox.ok("solve map.svg");
    assert!([">Ours<", ">Theirs<"].iter().all(|name| sandbox.read("map.svg").contains(name)));
}
