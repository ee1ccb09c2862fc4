//! What each style does to the shape.

use kurbo::{Line, Rect, Vec2};

use crate::city::{City, with_layer};
use crate::map::Map;

fn solved(city: &City, settings: &str) -> Map {
    let sketch = with_layer(&city.svg(), &format!("Settings [{settings}]"), "");
    let map = Map::solve(&sketch);
    assert_eq!(map.faults(&sketch, city.page), Vec::<String>::new(), "{settings}");
    map
}

fn degrees_between(a: Vec2, b: Vec2) -> f64 {
    a.cross(b).atan2(a.dot(b)).abs().to_degrees()
}

/// The mean angle between each track and its sketch, when that is turned by `degrees`.
fn drift(city: &City, map: &Map, degrees: f64) -> f64 {
    let pairs: Vec<&[usize]> =
        city.lines.iter().flatten().flat_map(|stroke| stroke.windows(2)).collect();
    let drift = |pair: &&[usize]| {
        let sketched =
            (city.stations[pair[1]].1 - city.stations[pair[0]].1).atan2() + degrees.to_radians();
        degrees_between(Vec2::from_angle(sketched), map.at(pair[1]) - map.at(pair[0]))
    };
    pairs.iter().map(drift).sum::<f64>() / pairs.len() as f64
}

#[test]
fn an_orthogonal_map_has_hardly_any_diagonals() {
    let map = solved(&City::new(50, 1), "layout=orthogonal");
    let length = |segment: &Line| segment.p0.distance(segment.p1);
    let diagonal =
        map.segments().filter(|s| (s.p0.x - s.p1.x).abs().min((s.p0.y - s.p1.y).abs()) > 0.01);
    assert!(
        diagonal.map(|s| length(&s)).sum::<f64>()
            < 0.12 * map.segments().map(|s| length(&s)).sum::<f64>()
    );
}

#[test]
fn a_curvilinear_map_has_free_bearings_and_no_corners() {
    let map = solved(&City::new(50, 1), "layout=curvilinear");
    assert!(map.off_angle() > 10.0);
    for points in map.report.tracks.iter().flat_map(|track| track.points.windows(3)) {
        let [a, b, c] = [0, 1, 2].map(|index| Vec2::new(points[index][0], points[index][1]));
        assert!(degrees_between(b - a, c - b) < 20.0, "{points:?}");
    }
}

#[test]
fn a_rotated_map_follows_the_turned_sketch() {
    let city = City::new(50, 2);
    let map = solved(&city, "rotate=90");
    assert!(drift(&city, &map, 90.0) < 30.0 && drift(&city, &map, 0.0) > 60.0);
}

#[test]
fn stretch_keeps_every_direction_and_the_proportions_of_a_loop() {
    let places = [
        (1, 1),
        (2, 1),
        (3, 1),
        (4, 1),
        (5, 1),
        (5, 2),
        (5, 3),
        (4, 3),
        (3, 3),
        (1, 3),
        (1, 2),
        (6, 4),
        (7, 5),
    ];
    let station = |(number, (x, y)): (usize, (i32, i32))| {
        (format!("Long Station Name {number}"), (100.0 * x as f64, 100.0 * y as f64).into())
    };
    let lines = vec![vec![(0..11).chain([0]).collect()], vec![vec![6, 11, 12]]];
    let city = City {
        stations: places.into_iter().enumerate().map(station).collect(),
        lines,
        page: Rect::new(0.0, 0.0, 600.0, 900.0),
    };
    let ratio = |map: &Map| (map.at(4).x - map.at(0).x) / (map.at(6).y - map.at(4).y) / 2.0;
    let (strict, lax) =
        (solved(&city, "layout=stretch aspect=0.05"), solved(&city, "layout=stretch aspect=2"));
    assert!(drift(&city, &strict, 0.0) < 0.01 && drift(&city, &lax, 0.0) < 0.01);
    assert!(ratio(&strict).ln().abs() < 0.05, "{}", ratio(&strict));
    assert!(ratio(&lax).ln().abs() > 0.1, "{}", ratio(&lax));
}

#[test]
fn the_map_is_the_same_on_any_number_of_threads() {
    let sketch = City::new(60, 4).svg();
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| Map::solve(&sketch).svg)
    };
    assert!(on(1) == on(5));
}

#[test]
fn a_lock_among_curves_does_not_cost_a_later_edit_its_type() {
    for seed in 0..12 {
        let city = City::new(14, seed);
        let curved = solved(&city, "layout=curvilinear");
        let ends = Vec::from_iter(curved.branches().iter().map(|branch| branch[0]));
        let locked = Map::solve(&with_layer(
            &curved.svg,
            "Regions [lock=true]",
            &curved.group(&city, &ends),
        ));
        let free = (0..city.stations.len()).find(|stop| !ends.contains(stop)).unwrap();
        let later =
            Map::solve(&with_layer(&locked.svg, "Handles", &city.marker(free, locked.at(free))));
        assert!(later.em() > 0.8 * curved.em(), "seed {seed}: {}", later.em() / curved.em());
    }
}
