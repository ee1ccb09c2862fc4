//! The commands of Extensions > Metroink, called as Inkscape calls them.

use crate::sandbox::{PROGRAM, Run, Sandbox, TOWN, adding, changed, check, finish, solve, version};

fn call(sandbox: &Sandbox, svg: &str, command: &str, flags: &[&str]) -> Run {
    sandbox.write("ink_ext_1", svg);
    let mut call = sandbox.command(PROGRAM);
    call.env("DOCUMENT_PATH", sandbox.path("map.svg")).args(flags);
    finish(call.args([&format!("--metroink-command={command}"), "ink_ext_1"]))
}

/// The new document. Anything on standard error would open a dialog.
fn choose(svg: &str, command: &str, flags: &[&str]) -> String {
    let run = call(&Sandbox::new(), svg, command, flags);
    assert_eq!((run.code, &*run.err), (0, ""));
    run.out
}

fn objects_in(svg: &str, role: &str) -> usize {
    check(svg).layers.iter().filter(|layer| layer.role == role).map(|layer| layer.objects).sum()
}

#[test]
fn stations_are_pinned_once_and_unpinned() {
    let selected = ["--id=metroink-s8-station", "--id=metroink-s9-name"];
    let pinned = choose(&choose(&choose(TOWN, "solve", &[]), "pin", &selected), "pin", &selected);
    assert_eq!(objects_in(&pinned, "Handles"), 2);
    assert_eq!(objects_in(&choose(&pinned, "unpin", &["--id=s8"]), "Handles"), 1);
}

#[test]
fn a_focus_is_made_of_a_shape_or_of_stations() {
    let shape = adding(
        &choose(TOWN, "solve", &[]),
        "<g transform='translate(300)'><circle id='c' cx='300' cy='400' r='200'/></g>",
    );
    let focused = choose(&shape, "focus", &["--id=c"]);
    assert!(objects_in(&focused, "Focus") == 1 && focused.contains("translate(300,0)"));
    assert_eq!(focused.matches("id='c'").count(), 1);
    assert_eq!(objects_in(&choose(TOWN, "focus", &["--id=s3", "--id=s4"]), "Focus"), 1);
}

#[test]
fn a_picture_becomes_the_callout_of_the_station_selected_with_it() {
    let svg = choose(
        &adding(TOWN, "<rect id='r' width='60' height='40'/>"),
        "callout",
        &["--id=r", "--id=s8"],
    );
    assert!(svg.contains("data-station=\"s8\" data-for=\"callout\""));
}

#[test]
fn the_sketch_is_shown_and_hidden() {
    let shown = choose(&solve(TOWN).0, "sketch", &[]);
    assert!(!shown.contains("display:none"));
    assert_eq!(choose(&shown, "sketch", &[]).matches("display:none").count(), 2);
}

#[test]
fn the_dialog_sets_what_was_filled_in_and_keeps_the_rest() {
    let first = choose(TOWN, "options", &["--layout=orthogonal", "--tilt=unchanged", "--font="]);
    let second = choose(&first, "options", &["--layout=unchanged", "--symbol=tick"]);
    assert!(second.contains("Settings [layout=orthogonal symbol=tick]"));
}

#[test]
fn a_failure_prints_no_document() {
    for (svg, command, flags, words) in [
        (&TOWN[..900], "solve", &[][..], "Nothing was changed"),
        (TOWN, "pin", &[], "no station is selected"),
        (TOWN, "options", &["--size=huge"], "\"huge\" for size"),
    ] {
        let run = call(&Sandbox::new(), svg, command, flags);
        assert!(run.code == 1 && run.out.is_empty() && run.err.contains(words), "{}", run.err);
    }
}

#[test]
fn a_window_takes_the_answer_only_if_it_shows_exactly_that_save() {
    let sandbox = Sandbox::with("the answer");
    assert_eq!(call(&sandbox, TOWN, "reload", &[]).out, "");
    sandbox.write(".metroink-history/map.svg/offer", TOWN);
    let edited = call(&sandbox, &version("Unsaved"), "reload", &[]);
    assert_eq!((edited.code, &*edited.out, &*edited.err), (0, "", ""));
    let same = changed(TOWN, "<svg ", "<svg inkscape:version=\"1.2\" ");
    assert_eq!(call(&sandbox, &same, "reload", &[]).out, "the answer");
}

#[test]
fn next_variant_counts_on_and_a_stroke_becomes_the_course_of_the_line_selected_with_it() {
    let solved = choose(TOWN, "solve", &[]);
    assert!(
        choose(&choose(&solved, "variant", &[]), "variant", &[]).contains("Settings [variant=3]")
    );
    let drawn =
        adding(&solved, "<path id='c' d='M900,300V200L1000,100' fill='none' stroke='red'/>");
    let followed = choose(&drawn, "course", &["--id=c", "--id=metroink-Green-line"]);
    assert_eq!(objects_in(&followed, "Courses"), 1);
    let in_map = solved.replacen(
        "<metroink:store",
        "<path id='c' d='M900,300V200L1000,100' stroke='red'/><metroink:store",
        1,
    );
    let nearest = choose(&in_map, "course", &["--id=c"]);
    assert!(
        objects_in(&nearest, "Courses") == 1
            && check(&nearest).warnings.iter().all(|warning| warning.code != "no-course")
    );
    assert!(check(&followed).warnings.iter().all(|warning| warning.code != "no-course"));
}

#[test]
fn the_dialogs_set_options_on_the_selected_stations_and_lines() {
    let solved = choose(TOWN, "solve", &[]);
    let coded =
        choose(&solved, "stations", &["--id=metroink-s2-name", "--id=s8", "--code=R2", "--skip="]);
    assert!(coded.contains("Mill [code=R2]") && coded.contains("Zoo [code=R2]"));
    let thin = choose(
        &coded,
        "lines",
        &["--id=metroink-Green-line", "--thickness=0.5", "--hollow=unchanged"],
    );
    assert!(thin.contains("Green [thickness=0.5]") && !thin.contains("Rescued"));
    for (command, flags, words) in [
        ("stations", ["--id=metroink-s2-station", "--skip=Rde"], "\"Red\""),
        ("lines", ["--id=metroink-s2-station", "--hollow=true"], "no line is selected"),
    ] {
        let run = call(&Sandbox::new(), &solved, command, &flags);
        assert!(run.code == 1 && run.out.is_empty() && run.err.contains(words), "{}", run.err);
    }
}

#[test]
fn selected_stations_are_straightened_spaced_aligned_and_have_their_lines_swapped() {
    let solved = choose(TOWN, "solve", &[]);
    let on = |svg: &str, command: &str, stations: &[u8]| {
        let flags: Vec<String> =
            stations.iter().map(|own| format!("--id=metroink-s{own}-station")).collect();
        choose(svg, command, &flags.iter().map(String::as_str).collect::<Vec<&str>>())
    };
    for (command, stations, option) in [
        ("straighten", &[3, 8, 9][..], "straight=true"),
        ("even", &[4, 5, 6, 7], "even=true"),
        ("align", &[8, 12], "align=level"),
        ("align", &[9, 2], "align=upright"),
    ] {
        let twice = on(&on(&solved, command, stations), command, stations);
        assert_eq!(
            (twice.matches(&format!("[{option}]\"")).count(), twice.contains("metroink-note\"")),
            (1, false),
            "{command}"
        );
    }
    let order = |svg: &str| {
        solve(svg).1.tracks.into_iter().flat_map(|track| track.order).collect::<Vec<String>>()
    };
    let swapped = on(&solved, "swap", &[3, 4]);
    assert!(order(&swapped).into_iter().rev().eq(order(&solved)) && order(&solved).len() == 2);
    assert_eq!(order(&on(&swapped, "swap", &[3, 4])), order(&solved));
    let run = call(&Sandbox::new(), &solved, "swap", &["--id=s1", "--id=s2"]);
    assert!(run.code == 1 && run.err.contains("no bundle is selected"), "{}", run.err);
}
