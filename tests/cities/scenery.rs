//! Rivers, coasts and zones for a generated city.

use std::f64::consts::TAU;

use fastrand::Rng;
use kurbo::{Point, Vec2};

use crate::city::{City, between};

/// A shape's id, its points, and whether it is closed.
pub type Drawn = (&'static str, Vec<Point>, bool);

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
        ("outer", blob(middle, between(random, 0.26, 0.33) * side), true),
        ("inner", blob(middle, between(random, 0.1, 0.2) * side), true),
        ("sea", blob(Point::new(page.x1, page.y1), between(random, 0.2, 0.5) * side), true),
        ("lake", blob(lake, between(random, 0.02, 0.08) * side), true),
        ("river", river.collect(), false),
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
