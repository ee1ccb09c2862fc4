//! Rivers, coasts and zones for a generated city.

use std::f64::consts::TAU;

use fastrand::Rng;
use kurbo::{Point, Vec2};

use crate::city::{City, between};

/// A shape's id, its points, and whether it is closed.
pub type Drawn = (String, Vec<Point>, bool);

pub fn scenery(random: &mut Rng, city: &City) -> Vec<Drawn> {
    let (page, side) = (city.page, city.page.size().min_side());
    let (phase, waves, level) =
        (between(random, 0.0, TAU), between(random, 3.0, 10.0), between(random, 0.3, 0.7));
    let wave = |share: f64| 0.1 * side * (waves * share + phase).sin();
    let river = (-1..=61)
        .map(|step| f64::from(step) / 60.0)
        .map(|share| Point::new(share * page.width(), level * page.height() + wave(share)));
    let middle = page.center() + 0.1 * side * Vec2::from_angle(phase);
    let blob = |middle: Point, radius: f64| {
        let angles = (0..40).map(|step| TAU * f64::from(step) / 40.0);
        angles
            .map(|angle| {
                middle
                    + radius * (1.0 + 0.15 * (3.0 * angle + phase).sin()) * Vec2::from_angle(angle)
            })
            .collect::<Vec<Point>>()
    };
    let lake = Point::new(
        between(random, 0.1, 0.9) * page.width(),
        between(random, 0.1, 0.9) * page.height(),
    );
    vec![
        ("outer".into(), blob(middle, between(random, 0.26, 0.33) * side), true),
        ("inner".into(), blob(middle, between(random, 0.1, 0.2) * side), true),
        ("sea".into(), blob(Point::new(page.x1, page.y1), between(random, 0.2, 0.5) * side), true),
        ("lake".into(), blob(lake, between(random, 0.02, 0.08) * side), true),
        ("river".into(), river.collect(), false),
    ]
}

pub fn markup(shapes: &[Drawn]) -> String {
    let one = |(id, points, is_closed): &Drawn| {
        let points: Vec<String> = points.iter().map(|at| format!("{},{}", at.x, at.y)).collect();
        let kind = if *is_closed {
            r##"polygon fill="#6a6" fill-opacity="0.2""##
        } else {
            r##"polyline fill="none" stroke="#9cf" stroke-width="6""##
        };
        format!(r#"<{kind} id="{id}" points="{}"/>"#, points.join(" "))
    };
    shapes.iter().map(one).collect()
}

/// So many parks all over the page, each about a third as wide as the room that it has.
pub fn parks(city: &City, count: usize) -> Vec<Drawn> {
    let (mut random, columns) = (Rng::with_seed(1), (count as f64).sqrt().ceil() as usize);
    let room = city.page.size() / (columns + 1) as f64;
    let park = |number: usize| {
        let [x, y] = [number % columns, number / columns]
            .map(|place| place as f64 + between(&mut random, 0.8, 1.2));
        let (corners, radius) =
            (random.u32(4..12), between(&mut random, 0.1, 0.25) * room.min_side());
        let corner = |corner: u32| {
            let way = Vec2::from_angle(TAU * f64::from(corner) / f64::from(corners));
            Point::new(x * room.width, y * room.height)
                + radius * between(&mut random, 0.7, 1.0) * way
        };
        (format!("park{number}"), (0..corners).map(corner).collect(), true)
    };
    (0..count).map(park).collect()
}
