//! Which nodes of a drawn line the designer has moved, and how far.

use kurbo::{Affine, Line, Point, Shape as _, Vec2};

use crate::geometry::Direction;
use crate::svg::Element;

/// A step shorter than this many em is none, since an editor may drop it.
const SHORTEST: f64 = 0.02;
/// A line is one of straight legs if this share of its steps' length runs in the eight directions.
const MOSTLY: f64 = 0.9;

/// A straight step as it was drawn, and how each of its ends has been moved.
#[derive(Clone, Copy, Debug)]
pub(super) struct MovedStep {
    pub(super) was: Line,
    pub(super) shifts: [Vec2; 2],
}

fn steps(object: Element, into_map: Affine, em: f64) -> Vec<Line> {
    let shapes = object.shapes();
    let straight =
        shapes.iter().flat_map(|shape| shape.path.segments().filter_map(|own| own.as_line()));
    straight.map(|step| into_map * step).filter(|step| step.length() > SHORTEST * em).collect()
}

/// The steps as the record notes them. A curve has none.
pub(super) fn noted(object: Element, map: Element, em: f64) -> Vec<Line> {
    let (all, digits) = (steps(object, map.transform().inverse(), em), map.document().digits());
    let is_leg = |step: &&Line| Direction::matching(step.p1 - step.p0, 0.005).is_some();
    let [legs, whole] = [
        all.iter().filter(is_leg).map(|own| own.length()).sum::<f64>(),
        all.iter().map(|own| own.length()).sum(),
    ];
    let round = |at: Point| Point::new(digits.round(at.x), digits.round(at.y));
    let rounded = all.iter().map(|step| Line::new(round(step.p0), round(step.p1)));
    rounded.filter(|_| legs >= MOSTLY * whole).collect()
}

/// Each `known` step with a node that has moved by more than `rounding`. None if the line has gained or
/// lost nodes, or has several legs and has only moved as a whole.
pub(super) fn moved(
    known: &[Line],
    object: Element,
    into_map: Affine,
    [em, rounding]: [f64; 2],
) -> Vec<MovedStep> {
    let now = if known.is_empty() { Vec::new() } else { steps(object, into_map, em) };
    let step = |(&was, is): (&Line, &Line)| {
        let shifts = [is.p0 - was.p0, is.p1 - was.p1];
        MovedStep {
            was,
            shifts: shifts.map(|own| if own.hypot() > rounding { own } else { Vec2::ZERO }),
        }
    };
    let mut all: Vec<MovedStep> = known.iter().zip(&now).map(step).collect();
    let is_as_one = all.len() > 1
        && all
            .iter()
            .flat_map(|own| own.shifts)
            .all(|own| (own - all[0].shifts[0]).hypot() <= 2.0 * rounding);
    all.retain(|own| now.len() == known.len() && !is_as_one && own.shifts != [Vec2::ZERO; 2]);
    all
}
