//! Random rivers, coasts, zones and links on random cities.
//!
//! `METROINK_SCENERY=0..500` runs other seeds than the quick sample.

use std::f64::consts::TAU;

use fastrand::Rng;
use kurbo::{BezPath, Line, ParamCurveNearest, PathEl, Point, Shape, Vec2};
use metroink::{Options, Report, Solver};

use crate::city::{City, between, with_layer};
use crate::map::Map;
use crate::scenery::{Drawn, markup, parks, scenery};

fn area(points: &[Point]) -> BezPath {
    let step = |(place, &at): (usize, &Point)| {
        if place == 0 { PathEl::MoveTo(at) } else { PathEl::LineTo(at) }
    };
    points.iter().enumerate().map(step).chain([PathEl::ClosePath]).collect()
}

/// The stations in an area, or the tracks that join a river's two banks.
fn sides(report: &Report, points: &[Point], is_closed: bool) -> Vec<String> {
    if is_closed {
        let area = area(points);
        let inside = report
            .stations
            .iter()
            .filter(|station| area.winding(Point::new(station.x, station.y)) % 2 != 0);
        return inside.map(|station| station.id.clone()).collect();
    }
    let is_right = |of: Line, at: Point| (of.p1 - of.p0).cross(at - of.p0) > 0.0;
    let cross = |a: Line, b: Line| {
        is_right(a, b.p0) != is_right(a, b.p1) && is_right(b, a.p0) != is_right(b, a.p1)
    };
    let crossings = |course: &[[f64; 2]]| {
        let steps = course.windows(2).map(|p| Line::new((p[0][0], p[0][1]), (p[1][0], p[1][1])));
        steps
            .map(|step| points.windows(2).filter(|p| cross(step, Line::new(p[0], p[1]))).count())
            .sum::<usize>()
    };
    let odd = report.tracks.iter().filter(|track| crossings(&track.points) % 2 == 1);
    odd.map(|track| format!("{}-{}", track.from, track.to)).collect()
}

fn outline(map: &Map, id: &str) -> Vec<Point> {
    let shape = map
        .report
        .geography
        .iter()
        .find(|shape| shape.id == id)
        .unwrap_or_else(|| panic!("no {id}"));
    shape.points.iter().map(|&[x, y]| Point::new(x, y)).collect()
}

fn faults(map: &Map, sketch: &Report, shapes: &[Drawn]) -> Vec<String> {
    let step = match &*map.report.layout {
        "curvilinear" => 0.01,
        "orthogonal" => 90.0,
        _ => 45.0,
    };
    let mut faults = Vec::new();
    for (id, points, is_closed) in shapes {
        if map.report.geography.iter().all(|shape| shape.id != *id) {
            faults.push(format!("{id} is gone"));
            continue;
        }
        let drawn = outline(map, id);
        // On a map that has collapsed there may be no way, but then it must be said.
        let is_owned = |warning: &metroink::Diagnostic| {
            warning.code == "shape-missed" && warning.object.as_deref() == Some(id.as_str())
        };
        let is_excused = map.warns("small-type") && map.report.warnings.iter().any(is_owned);
        if !is_excused
            && sides(sketch, points, *is_closed) != sides(&map.report, &drawn, *is_closed)
        {
            faults.push(format!("a station is on the wrong side of {id}"));
        }
        let off = |pair: &[Point]| {
            ((pair[1] - pair[0]).atan2().to_degrees() + 0.5 * step).rem_euclid(step) - 0.5 * step
        };
        faults.extend(
            drawn
                .windows(2)
                .any(|pair| off(pair).abs() > 0.2)
                .then(|| format!("{id} is off the style: {drawn:?}")),
        );
    }
    faults
}

/// Solves a city, and again after a drag and under a focus. Returns the first file that gives a faulty map.
fn trouble(seed: u64) -> Option<(String, Vec<String>)> {
    let mut random = Rng::with_seed(seed);
    let city = City::new(random.usize(4..90), seed);
    let mut shapes = scenery(&mut random, &city);
    shapes.retain(|_| random.u8(..4) > 0);
    let mut pairs: Vec<[Point; 2]> =
        city.stations.iter().flat_map(|a| city.stations.iter().map(|b| [a.1, b.1])).collect();
    pairs.retain(|[a, b]| a.x < b.x && a.distance(*b) < 45.0);
    random.shuffle(&mut pairs);
    let link = |[a, b]: &[Point; 2]| {
        format!(r#"<path stroke="red" d="M{},{} {},{}"/>"#, a.x, a.y, b.x, b.y)
    };
    let links: String = pairs.iter().take(random.usize(..3)).map(link).collect();
    let options = [
        "octilinear",
        "octilinear",
        "octilinear rotate=60",
        "orthogonal",
        "curvilinear",
        "stretch",
    ][random.usize(..6)];
    let sketch =
        with_layer(&with_layer(&city.svg(), "Geography", &markup(&shapes)), "Links", &links);
    let sketch = with_layer(&sketch, &format!("Settings [layout={options}]"), "");
    let read = Solver::with_embedded_fonts().check(sketch.as_bytes(), &Options::default()).unwrap();
    let mut input = sketch.clone();
    for step in 0..3 {
        let Ok(map) = std::panic::catch_unwind(|| Map::solve(&input)) else {
            return Some((input, vec!["a panic".to_owned()]));
        };
        for warning in map.report.warnings.iter().filter(|warning| warning.code == "shape-missed") {
            println!("seed {seed} step {step} warns that {}", warning.message);
        }
        let mut found = [faults(&map, &read, &shapes), map.faults(&sketch, city.page)].concat();
        found.extend(
            (Map::solve(&map.svg).svg != map.svg).then(|| "solving again changes it".to_owned()),
        );
        if !found.is_empty() {
            return Some((input, found));
        }
        let station = random.usize(..city.stations.len());
        let (at, em) = (map.at(station), map.em());
        input = match step {
            0 => with_layer(
                &map.svg,
                "Handles",
                &city.marker(
                    station,
                    at + 4.0 * em * Vec2::from_angle(between(&mut random, 0.0, TAU)),
                ),
            ),
            _ => with_layer(
                &map.svg,
                "Focus",
                &format!(r#"<circle cx="{}" cy="{}" r="{}"/>"#, at.x, at.y, 6.0 * em),
            ),
        };
    }
    None
}

#[test]
fn every_station_stays_on_its_side_through_a_drag_and_a_focus() {
    crate::random::sweep("METROINK_SCENERY", 16, trouble);
}

#[test]
fn a_text_on_a_shape_keeps_clear_of_the_names() {
    for seed in 0..4 {
        let city = City::new(40, seed);
        let zone = format!(
            r#"<rect width="{}" height="{}" fill="grey"/>"#,
            city.page.width(),
            0.7 * city.page.height()
        );
        // Each lies just where a station's name is likely to go.
        let text = |(_, at): &(String, Point)| {
            format!(r#"<text x="{}" y="{}" font-size="12">Zone 1</text>"#, at.x + 8.0, at.y)
        };
        let within = city.stations.iter().filter(|station| station.1.y < 0.6 * city.page.height());
        let texts: String = within.step_by(4).map(text).collect();
        let map = Map::solve(&with_layer(&city.svg(), "Geography", &(zone + &texts)));
        let (captions, names) = (map.outlines("metroink-caption"), map.outlines("metroink-name"));
        assert_eq!(captions.len(), texts.matches("<text").count());
        for (id, caption) in captions {
            assert!(names.values().all(|name| caption.is_clear_of(name)), "{id} of seed {seed}");
        }
    }
}

#[test]
fn shapes_stay_still_away_from_a_drag() {
    let city = City::new(80, 5);
    let shapes = (0..)
        .map(|seed| scenery(&mut Rng::with_seed(seed), &city))
        .find(|shapes| shapes.len() == 5)
        .unwrap();
    let before = Map::solve(&with_layer(&city.svg(), "Geography", &markup(&shapes)));
    for end in before.branches().into_iter().map(|branch| branch[0]).take(3) {
        let after = Map::solve(&with_layer(
            &before.svg,
            "Handles",
            &city.marker(end, before.at(end).lerp(city.page.center(), 0.08)),
        ));
        let moved: Vec<Point> = (0..city.stations.len())
            .filter(|&station| after.at(station).distance(before.at(station)) > 0.1 * before.em())
            .map(|station| before.at(station))
            .collect();
        assert!(!moved.is_empty() && moved.len() < 30, "{} stations moved", moved.len());
        for (id, ..) in &shapes {
            let now = outline(&after, id);
            let is_far =
                |corner: &Point| moved.iter().all(|at| at.distance(*corner) > 16.0 * before.em());
            let gone: Vec<Point> = outline(&before, id)
                .into_iter()
                .filter(is_far)
                .filter(|corner| now.iter().all(|at| at.distance(*corner) > 0.01))
                .collect();
            assert!(
                gone.is_empty(),
                "{id} has lost {gone:?} for {now:?}, though only {moved:?} moved"
            );
        }
    }
}

#[test]
fn nested_zones_leave_each_other_room_round_the_end_of_a_line() {
    let stops = [(0, -1), (1, 0), (0, 1), (-1, 0)]
        .into_iter()
        .flat_map(|way| (1..=10).map(move |n| (way, n)));
    let dot = |(number, ((x, y), n)): (usize, ((i32, i32), i32))| {
        format!(
            r#"<circle data-name="Stop {number}" cx="{}" cy="{}" r="2"/>"#,
            400 + 30 * n * x,
            400 + 30 * n * y
        )
    };
    let dots: String = stops.enumerate().map(dot).collect();
    // Each is a square with a narrow arm that holds the whole southern branch.
    let zone = |rank: i32| {
        let (near, far, arm) = (325 - 30 * rank, 475 + 30 * rank, 5 * rank);
        let (left, right, end) = (400 - arm, 400 + arm, 700 + arm);
        format!(
            r#"<polygon fill="grey" points="{near},{near} {far},{near} {far},{far} {right},{far} {right},{end} {left},{end} {left},{far} {near},{far}"/>"#
        )
    };
    for count in 2..=4 {
        let zones: String = (1..=count).rev().map(zone).collect();
        let map = Map::solve(&format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 800"><g id="Geography">{zones}</g>
            <g id="Lines" fill="none"><path stroke="red" d="M100,400H700"/><path stroke="blue" d="M400,100V700"/></g>
            <g id="Stations"><circle id="Hub" cx="400" cy="400" r="2"/>{dots}</g></svg>"#
        ));
        assert_eq!(map.report.geography.len(), count as usize);
        assert!(map.report.warnings.is_empty(), "{count}: {:?}", map.report.warnings);
    }
}

#[test]
fn nested_zones_pass_between_the_end_of_a_line_and_the_line_that_it_points_at() {
    // The branch has many stops, so on the map it would reach right up to the loop round it.
    let mut places: Vec<Point> =
        (0..14).map(|n| Point::new(400.0, 100.0 + 24.0 * f64::from(n))).collect();
    let around = [(700, 100), (700, 400), (700, 700), (400, 700), (100, 700), (100, 100)];
    places.extend(around.map(|(x, y)| Point::new(x.into(), y.into())));
    let city = City {
        stations: places.into_iter().enumerate().map(|(n, at)| (format!("Stop {n}"), at)).collect(),
        lines: vec![
            vec![(0..14).collect()],
            vec![[0].into_iter().chain(14..20).chain([0]).collect()],
        ],
        page: kurbo::Rect::new(0.0, 0.0, 800.0, 800.0),
    };
    let zone = |rank: i32| {
        let (near, far) = (290 - 24 * rank, 500 + 24 * rank);
        let side = far - near;
        format!(r#"<rect x="{near}" y="{near}" width="{side}" height="{side}" fill="grey"/>"#)
    };
    let map = Map::solve(&with_layer(
        &city.svg(),
        "Geography",
        &String::from_iter((1..=4).rev().map(zone)),
    ));
    let is_outer = |ends: &[usize; 2]| ends.iter().all(|&end| end > 13);
    let corners = map.tracks().filter(|track| is_outer(&track.0)).map(|track| track.1);
    let gap = |points: Vec<Point>| {
        let legs = points.windows(2).map(|leg| Line::new(leg[0], leg[1]));
        legs.map(|leg| leg.nearest(map.at(13), 1e-6).distance_sq.sqrt()).fold(f64::MAX, f64::min)
    };
    let ring = (14..20).fold(kurbo::Rect::from_points(map.at(0), map.at(0)), |area, stop| {
        area.union_pt(map.at(stop))
    });
    assert!(ring.contains(map.at(13)), "the branch has left the loop");
    let gap = corners.map(gap).fold(f64::MAX, f64::min) / map.em();
    assert!(gap > 4.0 && map.report.warnings.is_empty(), "{gap}: {:?}", map.report.warnings);
}

#[test]
fn hundreds_of_parks_keep_their_stations_their_zones_and_their_places() {
    let city = City::new(40, 2);
    let mut zones = scenery(&mut Rng::with_seed(3), &city);
    // What lies in a small lake goes with it, and keeps its own outline.
    zones.retain(|zone| zone.0 != "lake");
    let shapes = [zones.clone(), parks(&city, 400)].concat();
    let sketch = with_layer(&city.svg(), "Geography", &markup(&shapes));
    let read = Solver::with_embedded_fonts().check(sketch.as_bytes(), &Options::default()).unwrap();
    let map = Map::solve(&sketch);
    assert_eq!(faults(&map, &read, &shapes), [""; 0]);
    assert!(!map.warns("shape-missed"), "{:?}", map.report.warnings);
    let corners_in = |zone: &[Point], park: &[Point]| {
        let inside = park.iter().filter(|&&at| area(zone).winding(at) != 0).count();
        inside as f64 / park.len() as f64
    };
    for (zone, drawn, _) in &zones[..2] {
        for (id, park, _) in &shapes[zones.len()..] {
            let [was, is] =
                [corners_in(drawn, park), corners_in(&outline(&map, zone), &outline(&map, id))];
            assert!(was.fract() > 0.0 || was == is, "{id} has crossed the edge of {zone}");
        }
    }

    let end = map.branches()[0][0];
    let marker = city.marker(end, map.at(end).lerp(city.page.center(), 0.1));
    let after = Map::solve(&with_layer(&map.svg, "Handles", &marker));
    assert_eq!(faults(&after, &read, &shapes), [""; 0]);
    let moved = shapes.iter().filter(|(id, ..)| outline(&map, id) != outline(&after, id));
    assert!(moved.count() < 40);
}

#[test]
fn a_pond_in_a_small_park_goes_with_it() {
    let city = City::new(30, 1);
    // Beside a station, where the park will have to give way.
    let ring = |(n, (_, at)): (usize, &(String, Point))| {
        let circle = |id: &str, shift: f64, r: f64| {
            format!(r#"<circle id="{id}{n}" cx="{}" cy="{}" r="{r}"/>"#, at.x + shift, at.y + 6.0)
        };
        circle("park", 8.0, 6.0) + &circle("pond", 10.0, 2.0)
    };
    let rings: String = city.stations.iter().enumerate().map(ring).collect();
    let map = Map::solve(&with_layer(&city.svg(), "Geography", &rings));
    for n in 0..city.stations.len() {
        let park = area(&outline(&map, &format!("park{n}")));
        assert!(outline(&map, &format!("pond{n}")).iter().all(|&at| park.winding(at) != 0), "{n}");
    }
}

#[test]
fn more_shapes_than_a_map_can_hold_are_refused_unless_they_are_off_the_page() {
    let city = City::new(10, 1);
    let solve = |left: i32| {
        let outlines = format!(r#"<path d="{}"/>"#, format!("M{left},9h1v1z").repeat(5001));
        let sketch = with_layer(&city.svg(), "Geography", &outlines);
        Solver::with_embedded_fonts().solve(sketch.as_bytes(), &Options::default()).map(drop)
    };
    let refusal = solve(9).unwrap_err();
    assert!(refusal.code == "too-large" && refusal.message.contains("5001 outlines"));
    assert!(solve(-99).is_ok());
}
