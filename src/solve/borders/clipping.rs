//! Cuts outlines off at the page's edge, and notes how they get round it outside.

use kurbo::{Line, Point, Rect, Vec2};

use crate::geometry::{polyline, turn};
use crate::model::Outline;

/// A part of an outline that lies on the page.
pub(super) struct Inside {
    pub(super) points: Vec<Point>,
    /// Whether it comes from beyond the page, and whether it goes there.
    pub(super) leaves: [bool; 2],
    /// How far the outline then goes round the page before it is back, in radians clockwise.
    pub(super) sweep: f64,
}

/// From the middle of a page, as if that were a square from -1 to 1.
pub(crate) fn squared(page: Rect, at: Point) -> Vec2 {
    let offset = at - page.center();
    Vec2::new(2.0 * offset.x / page.width(), 2.0 * offset.y / page.height())
}

/// How far some points go round the page's middle.
pub(super) fn sweep(page: Rect, points: &[Point]) -> f64 {
    polyline::segments(points)
        .map(|Line { p0, p1 }| turn(squared(page, p0), squared(page, p1)))
        .sum()
}

/// The parts on the page, in order. One that only peeps in by less than `least` counts as outside.
pub(super) fn clipped(outline: &Outline, page: Rect, least: f64) -> Vec<Inside> {
    let mut points = outline.polyline();
    if outline.is_closed
        && let Some(outside) = points.iter().position(|&at| !page.contains(at))
    {
        points.pop();
        points.rotate_left(outside);
        points.push(points[0]);
    }
    // Stretches inside and outside, in turn.
    let mut stretches: Vec<(bool, Vec<Point>)> = Vec::new();
    for step in polyline::segments(&points) {
        let [enters, leaves] = shares_inside(step, page).unwrap_or([1.0; 2]);
        for (is_inside, from, to) in
            [(false, 0.0, enters), (true, enters, leaves), (false, leaves, 1.0)]
        {
            let [start, end] = [from, to].map(|share| step.p0.lerp(step.p1, share));
            match stretches.last_mut() {
                _ if from >= to => {}
                Some((was_inside, points)) if *was_inside == is_inside => points.push(end),
                _ => stretches.push((is_inside, vec![start, end])),
            }
        }
    }
    let (last, mut parts, mut before) =
        (stretches.len().saturating_sub(1), Vec::<Inside>::new(), 0.0);
    for (place, (is_inside, points)) in stretches.into_iter().enumerate() {
        if is_inside && (last == 0 || polyline::length(&points) > least) {
            parts.push(Inside { points, leaves: [place > 0, place < last], sweep: 0.0 });
        } else {
            *parts.last_mut().map_or(&mut before, |part| &mut part.sweep) += sweep(page, &points);
        }
    }
    parts.last_mut().into_iter().for_each(|part| part.sweep += before);
    parts
}

/// Where along a step it enters the page and leaves it (Liang and Barsky).
fn shares_inside(Line { p0, p1 }: Line, page: Rect) -> Option<[f64; 2]> {
    let [mut enters, mut leaves]: [f64; 2] = [0.0, 1.0];
    for (from, to, low, high) in [(p0.x, p1.x, page.x0, page.x1), (p0.y, p1.y, page.y0, page.y1)] {
        if from == to {
            (low..=high).contains(&from).then_some(())?;
            continue;
        }
        let [a, b] = [low, high].map(|edge| (edge - from) / (to - from));
        (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
    }
    (enters < leaves).then_some([enters, leaves])
}
