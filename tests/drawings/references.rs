//! What refers to a station, a line or an icon follows it through any rename.

use std::collections::BTreeMap;

use crate::acts::stroke;
use crate::canvas::{Canvas, assert_near, dot};

const NAMES: [&str; 12] = [
    "Rapid",
    "The \"Angel\" Inn",
    "King’s X",
    "A; B",
    "none",
    "Up [north]",
    "Fish & <Chips>",
    "7: Lucky line",
    "“Old” Quay,",
    "12\"",
    "Zürich Süd",
    "a\\b",
];

fn escaped(name: &str) -> String {
    name.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// The town with a reference of every kind.
fn referring() -> Canvas {
    let icons = "<rect id='lift' inkscape:label='lift' x='-90' width='30' height='30' fill='#0055aa'/>\
        <circle id='emblem' inkscape:label='Green' cx='-90' cy='150' r='9' fill='#55aa00'/>";
    let town = (Canvas::town().with_layer("Icons", icons))
        .with("\"Market\"", "\"Market [skip=Blue icons=lift]\"")
        .with("id=\"s4\"", "id=\"s4\" data-metroink-skip=\"Red\"")
        .with("\"Zoo\"", "\"Zoo [unbadged=Blue]\"")
        .with_layer("Names", "<text x='858' y='240' font-size='12'>College [icons=lift]</text>")
        .with_layer("Settings [for=termini icons=lift]", "")
        .solved();
    let card = |label: &str| format!("<rect inkscape:label='{label}' width='50' height='30'/>");
    let along = [town.at("Foundry"), town.at("Pier")];
    (town.clone().with_layer("Handles", &dot("Zoo", town.at("Zoo"))))
        .with_layer("Courses", &stroke("Green [from=Foundry to=Pier]", "black", &along))
        .with_layer("Links", &stroke("[from=Abbey to=Mill]", "black", &along))
        .with_layer("Callouts", &(card("Harbour") + &card("Photo [station=Baths]")))
        .solved()
}

/// All that the references bring about, with stations and lines by their places in the report.
fn effects(map: &Canvas) -> String {
    let report = map.report();
    let station = |id: &str| report.stations.iter().position(|own| own.id == id);
    let line = |name: &String| report.lines.iter().position(|own| own.name == *name);
    let skips: Vec<Vec<_>> =
        report.stations.iter().map(|own| own.passed_by.iter().map(line).collect()).collect();
    let walks: Vec<_> =
        report.links.iter().map(|link| [&link.from, &link.to].map(|id| station(id))).collect();
    let drawn = ["icon", "badge", "leader"].map(|kind| map.drawn(kind, "").len());
    let emblems =
        map.drawn("badge", "").iter().filter(|id| !map.markup(id).contains("<text")).count();
    format!("{skips:?} {walks:?} {drawn:?} {emblems} {:?}", map.warnings())
}

#[test]
fn things_renamed_at_random_give_the_same_map() {
    let first = referring();
    assert!(effects(&first).ends_with("2 []"), "{}", effects(&first));
    for seed in 0..8 {
        let (mut dice, mut map) = (fastrand::Rng::with_seed(seed), first.clone());
        let mut unused = NAMES.to_vec();
        dice.shuffle(&mut unused);
        for _ in 0..3 {
            let mut renames: BTreeMap<&str, &str> = BTreeMap::new();
            for _ in 0..3 {
                let things = [
                    "s2", "s7", "s8", "s9", "s10", "s14", "s15", "path1", "path2", "path3", "lift",
                ];
                renames.insert(things[dice.usize(..things.len())], unused.pop().unwrap());
            }
            let before = map.clone();
            for (&id, name) in &renames {
                let label = before.label(id);
                let (old, options) =
                    label.split_at(label.find(" [unbadged").unwrap_or(label.len()));
                let drawn =
                    before.drawn(if id.starts_with('s') { "station" } else { "line" }, old).pop();
                map = match drawn.filter(|_| id != "lift" && dice.bool()) {
                    Some(drawn) => map.renaming(&drawn, &escaped(name)),
                    None => map.renaming(id, &escaped(&format!("{name}{options}"))),
                };
            }
            map = map.solved();
            assert_eq!(effects(&map), effects(&first), "seed {seed}: {renames:?}");
            assert_eq!(effects(&map.clone().solved_from_scratch()).len(), effects(&first).len());
            for pinned in [7, 14] {
                let [now, then] = [&map, &first].map(|map| map.at(map.names()[pinned]));
                assert_near(now, then, first.em());
            }
        }
    }
}

#[test]
fn names_that_change_places_take_their_references_along() {
    let first = referring();
    let swapped = first.clone().renaming("path1", "Blue").renaming("path2", "Red");
    let swapped = swapped.renaming("s2", "Harbour").renaming("s7", "Mill").solved();
    assert_eq!(effects(&swapped), effects(&first));
    assert_eq!(swapped.label("s3"), "Market [icons=lift skip=Red]");
}

#[test]
fn a_reference_that_is_retyped_with_its_line_is_left_as_it_is_typed() {
    let retyped = referring().renaming("path1", "Blue").renaming("path2", "Red");
    let solved = retyped.renaming("s3", "Market [skip=Red]").solved();
    assert_eq!(solved.label("s3"), "Market [skip=Red]");
}

#[test]
fn an_option_in_a_text_follows_in_that_text() {
    let solved = referring().renaming("lift", "ramp: A ramp").solved();
    assert!(solved.layer("Names").unwrap().contains(">College [icons=ramp]<"));
}
