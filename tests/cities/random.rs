//! Random cities with random styles, services, handles, lenses and callouts.
//!
//! `METROINK_CITIES=0..3000` runs other seeds than the quick sample, and `METROINK_FAILURES`
//! names a folder for the files that fail.

use std::f64::consts::TAU;

use fastrand::Rng;
use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;

use crate::city::{City, between, with_layer};
use crate::map::Map;
use crate::services;

fn settings(random: &mut Rng) -> String {
    let layout = ["octilinear", "octilinear", "octilinear", "orthogonal", "curvilinear", "stretch"]
        [random.usize(..6)];
    let extras = [
        "rotate=30",
        "rotate=-90",
        "tilt=off",
        "wrap=off",
        "bends=4",
        "geography=4",
        "compact=0.3",
        "size=9 overflow=drop",
        "width=5",
        "variant=4",
    ];
    format!(
        "Settings [layout={layout} {}]",
        extras.get(random.usize(..2 * extras.len())).unwrap_or(&"")
    )
}

/// A layer that a designer might add to a solved map.
fn wish(random: &mut Rng, city: &City, map: &Map) -> (String, String) {
    let (count, em) = (city.stations.len(), map.em());
    let station = random.usize(..count);
    let disc = |at: Point, radius: f64| {
        format!(r#"<circle cx="{}" cy="{}" r="{radius}" fill="none" stroke="red"/>"#, at.x, at.y)
    };
    let cards = |random: &mut Rng| {
        let card = |random: &mut Rng| {
            let (name, width, height) = (
                &city.stations[random.usize(..count)].0,
                em * between(random, 2.0, 7.0),
                em * between(random, 2.0, 5.0),
            );
            format!(
                r#"<rect data-name="{name}" x="-300" width="{width:.1}" height="{height:.1}" fill="teal"/>"#
            )
        };
        (0..random.usize(1..12)).map(|_| card(random)).collect::<String>()
    };
    let is_ring = |strokes: &Vec<Vec<usize>>| strokes[0].first() == strokes[0].last();
    let (name, body) = match random.u8(..11) {
        0..3 => {
            let handle = |random: &mut Rng| {
                let station = random.usize(..count);
                city.marker(
                    station,
                    map.at(station)
                        + em * Vec2::new(between(random, -5.0, 5.0), between(random, -5.0, 5.0)),
                )
            };
            ("Handles", (0..random.usize(1..4)).map(|_| handle(random)).collect())
        }
        3 => ("Focus [scale=2.5]", disc(map.at(station), em * between(random, 3.0, 10.0))),
        4 => ("Callouts", cards(random)),
        5 => ("Callouts [place=border]", cards(random)),
        6 => {
            let ends = [station, random.usize(..count)];
            let markers = ends.map(|end| city.marker(end, map.at(end))).concat();
            let stops = Vec::from_iter(map.near(&ends, 2));
            // The layer is closed early, so that the route's cards come in one of their own.
            (
                "Route",
                format!(
                    r#"{markers}</g><g data-name="Callouts">{}"#,
                    city.cards(&stops[..random.usize(..stops.len())], 4.0 * em, 3.0 * em)
                ),
            )
        }
        8 => {
            let line = random.usize(..city.lines.len());
            let mut at = map.at(city.lines[line][0][random.usize(..city.lines[line][0].len())]);
            let mut corner = |_| {
                let here = format!("{:.1},{:.1} ", at.x, at.y);
                at += em * Vec2::new(between(random, -8.0, 8.0), between(random, -8.0, 8.0));
                here
            };
            let (points, shape): (String, _) =
                ((0..4).map(&mut corner).collect(), ["polygon", "polyline", "polyline"][line % 3]);
            (
                "Courses",
                format!(
                    r#"<{shape} data-name="L{}" points="{points}" fill="none" stroke="red"/>"#,
                    line + 1
                ),
            )
        }
        9 if let Some(line) = city.lines.iter().position(is_ring) => {
            let stops = || city.lines[line][0].iter().map(|&stop| map.at(stop));
            let area = stops().fold(
                Rect::from_origin_size(map.at(city.lines[line][0][0]), (0.0, 0.0)),
                |all, at| all.union_pt(at),
            );
            let (Point { x, y }, size) = (area.center(), between(random, 0.4, 0.7) * area.size());
            (
                "Courses",
                format!(
                    r#"<ellipse data-name="L{}" cx="{x}" cy="{y}" rx="{}" ry="{}" fill="none" stroke="red"/>"#,
                    line + 1,
                    size.width,
                    size.height
                ),
            )
        }
        7 => (
            ["Regions [rotate=45]", "Regions [scale=0.7]", "Regions [lock=true]"]
                [random.usize(..3)],
            disc(map.at(station), 8.0 * em),
        ),
        _ => (
            "Keep out",
            format!(
                r#"<rect width="{}" height="{}"/>"#,
                0.3 * city.page.width(),
                0.12 * city.page.height()
            ),
        ),
    };
    (name.to_owned(), body)
}

/// Solves a city, and again after each of two wishes. Returns the first file that gives a faulty map.
fn trouble(seed: u64) -> Option<(String, Vec<String>)> {
    let mut random = Rng::with_seed(seed);
    let city = City::new((3.0 * 50f64.powf(random.f64().sqrt())) as usize, seed);
    let drawn = if seed % 2 == 1 {
        services::served(&city, &mut Rng::with_seed(!seed))
    } else {
        city.svg()
    };
    let sketch = with_layer(&drawn, &settings(&mut random), "");
    let (mut input, mut last_em) = (sketch.clone(), 0.0);
    for step in 0..3 {
        let Ok(map) = std::panic::catch_unwind(|| Map::solve(&input)) else {
            return Some((input, vec!["a panic".to_owned()]));
        };
        let mut faults = map.faults(&sketch, city.page);
        faults.extend(services::faults(&map));
        let is_missed = map.warns("course-missed") || map.warns("handle-missed");
        faults.extend(
            (is_missed && map.em() < 0.3 * last_em)
                .then(|| "the type was given up for nothing".to_owned()),
        );
        last_em = map.em();
        faults.extend(
            (Map::solve(&map.svg).svg != map.svg).then(|| "solving again changes it".to_owned()),
        );
        faults.extend(
            (step == seed % 3 && Map::solve(&input).svg != map.svg)
                .then(|| "it is not repeatable".to_owned()),
        );
        if !faults.is_empty() {
            return Some((input, faults));
        }
        for warning in &map.report.warnings {
            println!("seed {seed} step {step} warns {}", warning.code);
        }
        let (name, body) = wish(&mut random, &city, &map);
        input = with_layer(&map.svg, &name, &body);
    }
    None
}

#[test]
fn every_city_gives_a_valid_and_repeatable_map() {
    sweep("METROINK_CITIES", 24, trouble);
}

#[test]
fn a_course_that_is_missed_anyway_does_not_crush_the_map() {
    let city = City::new(60, 3);
    let before = Map::solve(&city.svg());
    let stops = &city.lines[0][0];
    let at = before.at(stops[stops.len() / 2]);
    // The whole line is asked into a hook of three em, among the lines that cross it.
    let course = format!(
        r#"<path data-name="L1 [from=s{} to=s{}]" d="M{},{}h{side}v{side}h-{side}" stroke="red"/>"#,
        stops[0],
        stops[stops.len() - 2],
        at.x,
        at.y,
        side = before.em()
    );
    let after = Map::solve(&with_layer(&before.svg, "Courses", &course));
    assert!(after.warns("course-missed"), "{:?}", after.report.warnings);
    assert!(after.em() > 0.9 * before.em(), "{}", after.em() / before.em());
    assert_eq!(after.faults(&city.svg(), city.page), Vec::<String>::new());
    assert_eq!(Map::solve(&after.svg).svg, after.svg);
    let end = before.branches()[0][0];
    let later = Map::solve(&with_layer(
        &after.svg,
        "Handles",
        &city.marker(end, after.at(end) + (after.em(), 0.0)),
    ));
    assert!(later.em() > 0.9 * after.em());
}

/// Lines that all meet at one station, some sharing a track out of it, and one that passes it by.
fn hub_trouble(seed: u64) -> Option<(String, Vec<String>)> {
    let mut random = Rng::with_seed(seed);
    let (page, arms) = (Rect::new(0.0, 0.0, 600.0, 600.0), random.usize(4..9));
    let mut city = City {
        stations: vec![("Union Square".to_owned(), page.center())],
        lines: Vec::new(),
        page,
    };
    for arm in 0..arms {
        let way = Vec2::from_angle(TAU * (arm as f64 + 0.5 * random.f64()) / arms as f64);
        let stop =
            |stop: u8| (format!("Stop {arm}{stop}"), page.center() + 80.0 * f64::from(stop) * way);
        city.stations.extend([1, 2].map(stop));
    }
    for line in 0..arms {
        let (from, to) = (2 * line, 2 * ((line + random.usize(2..arms - 1)) % arms));
        city.lines.push(vec![vec![from + 2, from + 1, 0, to + 1, to + 2]]);
    }
    let sketch = city.svg().replacen("Union Square", "Union Square [skip=L1]", 1);
    let sketch = with_layer(&sketch, "Settings [layout=octilinear]", "");
    let map = Map::solve(&sketch);
    let faults = [map.faults(&sketch, page), services::faults(&map)].concat();
    (!faults.is_empty()).then_some((sketch, faults))
}

#[test]
fn a_crowded_hub_keeps_its_symbol_off_a_passing_line_and_off_its_name() {
    sweep("METROINK_HUBS", 60, hub_trouble);
}

/// Looks for trouble with the seeds that an environment variable gives, or else with the first few.
pub fn sweep(variable: &str, few: u64, trouble: fn(u64) -> Option<(String, Vec<String>)>) {
    let seeds = std::env::var(variable).unwrap_or_else(|_| format!("0..{few}"));
    let (first, end) = seeds.split_once("..").unwrap();
    let failure = |seed: u64| {
        let (input, faults) = trouble(seed)?;
        if let Some(folder) = std::env::var_os("METROINK_FAILURES") {
            std::fs::write(std::path::Path::new(&folder).join(format!("{seed}.svg")), input)
                .unwrap();
        }
        Some(format!("seed {seed}: {} faults, such as {}", faults.len(), faults[0]))
    };
    let failures: Vec<String> = (first.parse().unwrap()..end.parse::<u64>().unwrap())
        .into_par_iter()
        .filter_map(failure)
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
