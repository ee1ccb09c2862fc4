//! Geometry that no city has. Each gives a map or a refusal, and never a panic or an endless search.

use kurbo::{Affine, Point, Rect, Vec2};
use metroink::{Options, Solver};

use crate::city::{City, with_layer};
use crate::map::Map;

pub fn city(places: impl IntoIterator<Item = Point>, strokes: Vec<Vec<usize>>) -> City {
    let stations =
        places.into_iter().enumerate().map(|(number, at)| (format!("Stop {number}"), at)).collect();
    City {
        stations,
        lines: strokes.into_iter().map(|stroke| vec![stroke]).collect(),
        page: Rect::new(0.0, 0.0, 800.0, 600.0),
    }
}

pub fn round(count: usize, radius: f64) -> impl Iterator<Item = Point> {
    let angle = move |step: usize| 0.1 + std::f64::consts::TAU * step as f64 / count as f64;
    (0..count).map(move |step| Point::new(400.0, 300.0) + radius * Vec2::from_angle(angle(step)))
}

pub fn assert_valid(city: &City, settings: &str) -> Map {
    let sketch = with_layer(&city.svg(), &format!("Settings [{settings}]"), "");
    let map = Map::solve(&sketch);
    assert_eq!(map.faults(&sketch, city.page), Vec::<String>::new(), "{settings}");
    assert!(Map::solve(&map.svg).svg == map.svg, "{settings}");
    map
}

/// A refusal gives its reason; a map has only finite numbers.
fn assert_answered(svg: &str) {
    match Solver::with_embedded_fonts().solve(svg.as_bytes(), &Options::default()) {
        Err(refusal) => assert!(!refusal.message.is_empty() && !refusal.hint.is_empty()),
        Ok(solved) => {
            assert!(
                solved
                    .report
                    .stations
                    .iter()
                    .all(|station| station.x.is_finite() && station.y.is_finite())
            );
            // Base64 may spell anything.
            let count = |text: &str| {
                let plain = text
                    .split("<metroink:store")
                    .flat_map(|part| part.rsplit("</metroink:store>").next());
                plain.map(|part| part.matches("NaN").count()).sum::<usize>()
            };
            assert_eq!(count(&String::from_utf8(solved.svg).unwrap()), count(svg));
        }
    }
}

#[test]
fn rings_columns_hubs_and_loose_parts_give_a_map_in_every_style() {
    let hub = |spokes: usize| {
        city(
            round(spokes, 200.0).chain(round(1, 0.0)),
            (0..spokes).map(|end| vec![spokes, end]).collect(),
        )
    };
    let cities = [
        city(round(2, 100.0), vec![vec![0, 1]]),
        city(round(3, 100.0), vec![vec![0, 1, 2, 0]]),
        city(round(9, 200.0).chain(round(1, 0.0)), vec![(0..9).chain([0]).collect()]),
        city(
            (0..12).map(|row| Point::new(400.0, 20.0 + 40.0 * f64::from(row))),
            vec![(0..12).collect()],
        ),
        city(round(8, 200.0), vec![vec![0, 1, 2], vec![4, 5, 6, 7]]),
        city(round(6, 250.0), (0..6).flat_map(|a| (0..a).map(move |b| vec![a, b])).collect()),
        hub(8),
        hub(12),
        hub(16),
    ];
    for city in &cities {
        for layout in ["octilinear", "orthogonal", "curvilinear", "stretch"] {
            assert_valid(city, &format!("layout={layout}"));
        }
    }
}

#[test]
fn a_name_of_ten_thousand_characters_is_placed() {
    let mut city = City::new(12, 1);
    city.stations[3].0 = "Llan gwyn ".repeat(1000).trim().to_owned();
    assert_valid(&city, "layout=octilinear");
}

#[test]
fn coincident_stations_and_empty_lines_are_answered() {
    let at = Point::new(100.0, 100.0);
    assert_answered(&city([at; 4], vec![vec![0, 1, 2, 3]]).svg());
    assert_answered(&city([at, at, at + (90.0, 0.0)], vec![vec![0, 0], vec![0, 2, 1]]).svg());
    assert_answered(&city([at], vec![]).svg());
    assert_answered(&city([], vec![]).svg());
}

#[test]
fn huge_tiny_and_impossible_numbers_are_answered() {
    let plain = City::new(15, 2);
    for factor in [1e-30, 1e-6, 1e9, 1e30, 1e300] {
        let mut scaled = plain.clone();
        scaled
            .stations
            .iter_mut()
            .for_each(|station| station.1 = Affine::scale(factor) * station.1);
        assert_answered(&scaled.svg());
        scaled.page = plain.page.scale_from_origin(factor);
        assert_answered(&scaled.svg());
    }
    for far in [f64::NAN, f64::INFINITY, 1e12] {
        let mut strayed = plain.clone();
        strayed.stations[4].1.x = far;
        assert_answered(&strayed.svg());
        assert_answered(&with_layer(
            &plain.svg(),
            "Handles",
            &plain.marker(2, Point::new(far, 5.0)),
        ));
    }
    for (width, height) in [(0.0, 0.0), (1e-9, 300.0), (1e-3, 1e-3), (1e15, 2.0)] {
        assert_answered(&with_layer(
            &plain.svg(),
            "Frame",
            &format!(r#"<rect width="{width}" height="{height}"/>"#),
        ));
    }
    for key in ["size", "width", "corners", "bends", "geography", "compact", "emphasis", "rotate"] {
        for value in ["0", "1e-200", "1e200"] {
            assert_answered(&with_layer(&plain.svg(), &format!("Settings [{key}={value}]"), ""));
        }
    }
}

#[test]
fn a_hopeless_tangle_is_refused_at_once_with_its_worst_track() {
    let mut city = crate::city::City::new(200, 1);
    let mut stops: Vec<usize> = (0..city.stations.len()).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut stops);
    city.lines = vec![vec![stops]];
    let solved = metroink::Solver::with_embedded_fonts()
        .solve(city.svg().as_bytes(), &metroink::Options::default());
    assert!(solved.is_err_and(|refusal| refusal.code == "too-tangled" && refusal.line.is_some()));
}
