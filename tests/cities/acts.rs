//! Random series of acts in `Map`, and courses and variants on generated cities.
//!
//! `METROINK_ACTS=0..100` runs other seeds than the quick sample.

use std::collections::BTreeMap;

use fastrand::Rng;
use kurbo::{Line, ParamCurveNearest, Point, Vec2};
use rayon::prelude::*;

use crate::city::{City, between, layer, with_layer};
use crate::illustrator;
use crate::map::{Map, crossings};

fn places(map: &Map) -> BTreeMap<&str, Point> {
    map.report
        .stations
        .iter()
        .map(|station| (&*station.id, Point::new(station.x, station.y)))
        .collect()
}

/// The file with each element that `change` gives new markup for replaced.
pub fn rewritten(svg: &str, change: impl Fn(roxmltree::Node, &str) -> Option<String>) -> String {
    let document = roxmltree::Document::parse(svg).unwrap();
    let mut changed = svg.to_owned();
    for node in document.descendants().collect::<Vec<_>>().into_iter().rev() {
        change(node, &svg[node.range()])
            .into_iter()
            .for_each(|markup| changed.replace_range(node.range(), &markup));
    }
    changed
}

/// The file after one act, where that was, and how many stations and tracks it should add.
fn act(random: &mut Rng, map: &Map, page: kurbo::Rect) -> Option<(String, Point, [i64; 2])> {
    let (em, at, report) = (map.em(), places(map), &map.report);
    let drawn = |objects: String| {
        rewritten(&map.svg, |node, markup| {
            (node.attribute("id") == Some("metroink-map"))
                .then(|| format!("{}{objects}</g>", markup.strip_suffix("</g>").unwrap()))
        })
    };
    let dot = |at: Point| format!(r#"<circle cx="{}" cy="{}" r="{}"/>"#, at.x, at.y, 0.3 * em);
    let stroke = |name: &str, Line { p0, p1 }| {
        format!(
            r#"<path data-name="{name}" d="M{},{}L{},{}" fill="none" stroke="teal"/>"#,
            p0.x, p0.y, p1.x, p1.y
        )
    };
    let is_clear = |way: Line, shares: [f64; 2]| {
        (0..=20).all(|step| {
            map.distance_to_tracks(
                way.p0.lerp(way.p1, shares[0] + (shares[1] - shares[0]) * f64::from(step) / 20.0),
            ) > 1.2 * em
        })
    };
    let track = random.choice(&report.tracks)?;
    let from = at[&*track.from];
    match random.u8(..4) {
        0 => {
            let middle = Some(from.midpoint(at[&*track.to])).filter(|_| track.points.len() == 2)?;
            let is_alone = map
                .segments()
                .filter(|leg| leg.nearest(middle, 1e-6).distance_sq < (1.2 * em).powi(2))
                .count()
                == 1;
            (is_alone && from.distance(middle) > em).then(|| (drawn(dot(middle)), middle, [1, 1]))
        }
        1 => {
            let way =
                Line::new(from, from + 4.0 * em * Vec2::from_angle(between(random, 0.0, 6.3)));
            (is_clear(way, [0.45, 1.3]) && page.inset(-4.0 * em).contains(way.p1))
                .then(|| (drawn(dot(way.p1) + &stroke(&track.lines[0], way)), from, [1, 1]))
        }
        2 => {
            let way = Line::new(from, *random.choice(at.values())?);
            let is_near = (5.0..14.0).contains(&(way.p0.distance(way.p1) / em));
            (is_near && is_clear(way, [0.25, 0.75]))
                .then(|| (drawn(stroke("Shuttle", way)), from.midpoint(way.p1), [0, 1]))
        }
        _ => {
            let own: Vec<_> = report
                .tracks
                .iter()
                .filter(|other| [&other.from, &other.to].contains(&&track.from))
                .collect();
            let [a, b] = own[..] else { return None };
            let ends = [&a.from, &a.to, &b.from, &b.to];
            let is_triangle = report
                .tracks
                .iter()
                .filter(|other| ends.contains(&&other.from) && ends.contains(&&other.to))
                .count()
                > 2;
            let gone = rewritten(&map.svg, |node, _| {
                (node.attribute("data-station") == Some(&track.from)).then(String::new)
            });
            (a.lines == b.lines && !is_triangle).then_some((gone, from, [-1, -1]))
        }
    }
}

fn series(seed: u64) -> Result<(), String> {
    let mut random = Rng::with_seed(seed);
    let city = City::new(random.usize(30..80), seed);
    let mut map = Map::solve(&city.svg());
    let counts = |map: &Map| [map.report.stations.len() as i64, map.report.tracks.len() as i64];
    for step in 0..6 {
        let Some((svg, spot, added)) = (0..200).find_map(|_| act(&mut random, &map, city.page))
        else {
            break;
        };
        let before = std::mem::replace(&mut map, Map::solve(&svg));
        let (was, is) = (places(&before), places(&map));
        let far = was.iter().filter(|(_, at)| at.distance(spot) > 15.0 * before.em());
        let moved = far
            .clone()
            .filter(|(id, at)| is.get(*id).is_some_and(|now| now.distance(**at) > map.em()))
            .count();
        let checks = [
            (!map.warns("rescued"), "it was rescued"),
            (
                counts(&map) == [0, 1].map(|kind| counts(&before)[kind] + added[kind]),
                "it gave another network",
            ),
            (crossings(&map.report) <= crossings(&before.report), "it added a crossing"),
            (4 * moved <= far.count(), "far stations moved"),
            (map.em() > 0.9 * before.em() || map.warns("type-lost"), "type was lost unannounced"),
            (Map::solve(&map.svg).svg == map.svg, "solving again changes it"),
        ];
        let mut faults = map
            .faults(&map.svg, city.page)
            .into_iter()
            .chain(illustrator::faults(&svg, &map, step))
            .chain(checks.iter().filter(|check| !check.0).map(|check| check.1.to_owned()));
        if let Some(fault) = faults.next() {
            return Err(format!("seed {seed}, step {step}, adding {added:?}: {fault}"));
        }
    }
    Ok(())
}

#[test]
fn every_act_gives_the_network_that_was_drawn_and_moves_only_its_surroundings() {
    let seeds = std::env::var("METROINK_ACTS").unwrap_or_else(|_| "0..6".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let failures: Vec<String> = (first.parse().unwrap()..end.parse::<u64>().unwrap())
        .into_par_iter()
        .filter_map(|seed| series(seed).err())
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// A ring of sixteen stops, and a line right across it.
fn wheel() -> City {
    let centre = Point::new(500.0, 500.0);
    let on_ring = |stop: usize| {
        centre
            + (230.0 + 25.0 * (stop % 3) as f64)
                * Vec2::from_angle(stop as f64 * std::f64::consts::TAU / 16.0)
    };
    let across = [900.0, 820.0, 600.0, 420.0, 160.0, 80.0].map(|x| Point::new(x, 505.0));
    let stations = (0..16)
        .map(on_ring)
        .chain(across)
        .enumerate()
        .map(|(number, at)| (format!("Stop {number}"), at))
        .collect();
    let lines = vec![vec![(0..16).chain([0]).collect()], vec![vec![16, 17, 0, 18, 19, 8, 20, 21]]];
    City { stations, lines, page: kurbo::Rect::new(0.0, 0.0, 1000.0, 1000.0) }
}

#[test]
fn a_circle_makes_a_ring_a_regular_octagon_or_a_true_circle() {
    let (city, centre) = (wheel(), Point::new(480.0, 470.0));
    for (layout, slack) in [("octilinear", 0.07), ("stretch", 0.07), ("curvilinear", 0.015)] {
        let sketch = with_layer(&city.svg(), &format!("Settings [layout={layout}]"), "");
        let map = Map::solve(&with_layer(
            &Map::solve(&sketch).svg,
            "Courses",
            r#"<circle data-name="L1" cx="480" cy="470" r="260" fill="none" stroke="red"/>"#,
        ));
        let ring = map
            .tracks()
            .filter(|(ends, _)| ends.iter().all(|&end| end < 16))
            .flat_map(|(_, points)| points);
        let off = ring.map(|at| (at.distance(centre) / 260.0 - 1.0).abs()).fold(0.0, f64::max);
        assert!(off < slack && !map.warns("course-missed"), "{layout}: {off}");
        assert_eq!(
            (map.faults(&sketch, city.page), Map::solve(&map.svg).svg == map.svg),
            (vec![], true)
        );
    }
}

/// A dented ring of 24 stops with eight lines across it. One more station has four branches on its outer side.
fn dented_wheel() -> City {
    let centre = Point::new(600.0, 600.0);
    let polar = |radius: f64, stop: f64| {
        centre + radius * Vec2::from_angle(stop * std::f64::consts::TAU / 24.0)
    };
    let radius = |stop: usize| if (4..=8).contains(&stop) { 130.0 } else { 250.0 };
    let mut places: Vec<Point> = (0..24).map(|stop| polar(radius(stop), stop as f64)).collect();
    let mut add = |at: Point| {
        places.push(at);
        places.len() - 1
    };
    let (hub, mut lines) = (add(centre), vec![vec![(0..24).chain([0]).collect::<Vec<usize>>()]]);
    for stop in (0..24).step_by(3) {
        let [inner, near, far] = [80.0, 340.0, 430.0].map(|radius| add(polar(radius, stop as f64)));
        lines.push(vec![vec![hub, inner, stop, near, far]]);
    }
    for stop in [15.6, 16.2, 16.8, 17.4] {
        lines.push(vec![vec![16, add(polar(380.0, stop))]]);
    }
    let named = |(number, at)| (format!("Stop {number}"), at);
    let stations = places.into_iter().enumerate().map(named).collect();
    City { stations, lines, page: kurbo::Rect::new(0.0, 0.0, 1200.0, 1200.0) }
}

#[test]
fn a_circle_through_many_junctions_gets_a_map_round_it_that_can_be_edited_and_taken_back() {
    let (city, centre) = (dented_wheel(), Point::new(600.0, 600.0));
    let circle = r#"<circle data-name="L1" cx="600" cy="600" r="330" fill="none" stroke="red"/>"#;
    let plain = Map::solve(&city.svg());
    let round = Map::solve(&with_layer(&plain.svg, "Courses", circle));
    let is_round = |map: &Map| {
        let ring = map.tracks().filter(|(ends, _)| ends.iter().all(|&end| end < 24));
        ring.flat_map(|track| track.1).all(|at| (at.distance(centre) / 330.0 - 1.0).abs() < 0.1)
    };
    assert!(is_round(&round) && !round.warns("course-missed"), "{:?}", round.report.warnings);
    assert_eq!(round.faults(&city.svg(), city.page), Vec::<String>::new());
    assert!(round.em() > 0.85 * plain.em(), "{} after {}", round.em(), plain.em());

    let renamed = Map::solve(&round.svg.replacen("\"Stop 27\"", "\"Stop 27 East\"", 1));
    assert!(renamed.report.stations.iter().any(|station| station.name == "Stop 27 East"));
    assert!(is_round(&renamed), "{:?}", renamed.report.warnings);
    assert!(renamed.bends() <= round.bends() + 2, "{} {}", renamed.bends(), round.bends());
    assert!(renamed.still(&round, &round.near(&[27], 2)) > 0.95);

    let freed = Map::solve(&round.svg.replace(&layer("Courses", circle), ""));
    assert_eq!(freed.still(&plain, &Default::default()), 1.0);
}

#[test]
fn a_course_with_sharp_corners_through_many_junctions_still_gives_a_valid_map() {
    let city = dented_wheel();
    let triangle =
        r#"<polygon data-name="L1" points="300,300 950,400 400,950" fill="none" stroke="red"/>"#;
    let map = Map::solve(&with_layer(&Map::solve(&city.svg()).svg, "Courses", triangle));
    assert_eq!(map.faults(&city.svg(), city.page), Vec::<String>::new());
}

#[test]
fn a_course_that_would_cross_a_line_is_missed_with_a_note_and_one_for_no_line_is_named() {
    let city = wheel();
    let map = Map::solve(&city.svg());
    let (from, to) = (map.at(0), map.at(4).lerp(Point::new(500.0, 500.0), 0.4));
    let course = |name: &str| {
        format!(
            r#"<path data-name="{name}" d="M{},{}h60V{}H{}" stroke="red"/>"#,
            from.x, from.y, to.y, to.x
        )
    };
    let locked =
        with_layer(&map.svg, "Regions [lock=true]", &map.group(&city, &Vec::from_iter(0..16)));
    let crossing = Map::solve(&with_layer(&locked, "Courses", &course("L2")));
    assert!(crossing.warns("course-missed"), "{:?}", crossing.report.warnings);
    assert!(crossing.svg.contains("metroink-note\""));
    assert_eq!(crossings(&crossing.report), 0);
    assert!(Map::solve(&with_layer(&map.svg, "Courses", &course("L9"))).warns("no-course"));
}

#[test]
fn variants_differ_from_each_other_and_keep_a_handle() {
    let city = City::new(70, 4);
    let plain = Map::solve(&city.svg());
    let hub = plain.branches()[0][0];
    let pinned = with_layer(&plain.svg, "Handles", &city.marker(hub, plain.at(hub)));
    let maps: Vec<Map> = (1..=4)
        .map(|variant| {
            Map::solve(&with_layer(&pinned, &format!("Settings [variant={variant}]"), ""))
        })
        .collect();
    let directions = |map: &Map| -> Vec<i64> {
        map.tracks()
            .map(|([a, b], _)| {
                ((map.at(b) - map.at(a)).atan2().to_degrees() / 45.0).round() as i64 & 7
            })
            .collect()
    };
    for (number, map) in maps.iter().enumerate() {
        assert!(
            map.at(hub).distance(plain.at(hub)) < 0.5 * map.em()
                && map.faults(&city.svg(), city.page).is_empty()
        );
        for other in &maps[..number] {
            let unlike =
                directions(map).into_iter().zip(directions(other)).filter(|(a, b)| a != b).count();
            assert!(
                100 * unlike >= 15 * map.report.tracks.len(),
                "{unlike} for variant {}",
                number + 1
            );
        }
    }
}

#[test]
fn variants_have_about_the_same_type() {
    let city = City::new(40, 1);
    let [first, others @ ..] = [1, 2, 3].map(|variant| {
        Map::solve(&with_layer(&city.svg(), &format!("Settings [variant={variant}]"), "")).em()
    });
    assert!(others.iter().all(|&em| em > 0.8 * first), "{others:?} after {first}");
}
