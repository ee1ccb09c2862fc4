//! The station symbols of a sketch: which objects are one symbol, and which symbols meet.

use kurbo::{Circle, Line, Point, Rect, Shape as _};

use crate::geometry::polyline::foot;
use crate::geometry::{self, Groups, Nearby, distance_outside};
use crate::read::document::{Drawing, ObjectName, OptionSet, Role, is_layer};
use crate::svg::{Element, Shape};

/// A long symbol is covered by at most this many discs.
const MOST_DISCS: f64 = 24.0;
/// A named group is one object if it spans no more than this many of its largest part.
const WIDEST_GROUP: f64 = 6.0;

/// One or more objects that together stand for a station.
#[derive(Clone, Debug)]
pub(crate) struct SketchedSymbol<'a> {
    /// Never empty.
    pub(crate) objects: Vec<Element<'a>>,
    /// Discs that cover it, outline included. Never empty.
    pub(crate) discs: Vec<Circle>,
}

impl SketchedSymbol<'_> {
    pub(crate) fn bounds(&self) -> Rect {
        geometry::bounds(
            self.discs.iter().flat_map(|disc| {
                [-disc.radius, disc.radius].map(|reach| disc.center + (reach, reach))
            }),
        )
    }

    pub(crate) fn centre(&self) -> Point {
        match self.discs[..] {
            [only] => only.center,
            _ => self.bounds().center(),
        }
    }

    pub(crate) fn radius(&self) -> f64 {
        self.discs.iter().map(|disc| disc.radius).fold(0.0, f64::max)
    }

    /// How far a box is from its outline.
    pub(crate) fn distance(&self, to: Rect) -> f64 {
        let gap = |disc: &Circle| distance_outside(to, disc.center) - disc.radius;
        self.discs.iter().map(gap).fold(f64::MAX, f64::min).max(0.0)
    }
}

/// The objects of a layer, looking into groups that are only collections of them.
pub(crate) fn units<'a>(drawing: &Drawing<'a>, parent: Element<'a>, all: &mut Vec<Element<'a>>) {
    for object in drawing.objects(parent).filter(|object| !object.is_text()) {
        match object.is_group() && is_collection(drawing, object) {
            true => units(drawing, object, all),
            false => all.push(object),
        }
    }
}

/// Whether a group of stations asks for something as a whole.
pub(crate) fn is_region(drawing: &Drawing, group: Element) -> bool {
    drawing.own_options(group).is_some_and(OptionSet::makes_a_region) || is_focus(group)
}

pub(crate) fn is_focus(group: Element) -> bool {
    let word =
        group.attribute("data-metroink").map_or_else(|| ObjectName::of(group).name, Into::into);
    group.is_group() && Role::named(&word) == Some(Role::Focus)
}

fn is_collection(drawing: &Drawing, group: Element) -> bool {
    let named = |object: &Element| !object.is_text() && !ObjectName::of(*object).name.is_empty();
    if is_layer(group) || is_focus(group) {
        return true;
    }
    let parts = group.objects().filter_map(|part| Shape::bounds_of(&part.shapes()));
    let parts: Vec<Rect> = parts.collect();
    let Some(whole) = parts.iter().copied().reduce(|a, b| a.union(b)) else { return false };
    let largest = parts.iter().map(|part| part.size().max_side()).fold(0.0, f64::max);
    let holds_names = group.descendants().skip(1).filter(|o| o.is_object()).any(|o| named(&o));
    if parts.len() == 1 {
        return holds_names && !named(&group)
            || group.objects().any(|only| only.is_group() && is_collection(drawing, only));
    }
    if named(&group) && !holds_names && !is_region(drawing, group) {
        return whole.size().max_side() > WIDEST_GROUP * largest;
    }
    let index = Nearby::new(parts.iter().copied());
    let mut touching = Groups::new(parts.len());
    for (number, &part) in parts.iter().enumerate() {
        index.within(part, 0.0).into_iter().for_each(|other| touching.join(number, other));
    }
    holds_names && !named(&group)
        || touching.into_lists().len() > 1
        || group.objects().any(|part| part.is_group() && is_collection(drawing, part))
}

/// The symbols of these objects in drawing order, with those whose outlines meet as one.
pub(super) fn gather<'a>(objects: &[Element<'a>]) -> Vec<SketchedSymbol<'a>> {
    let discs = |(owner, object): (usize, &Element)| {
        object.shapes().iter().flat_map(discs_of).map(|disc| (owner, disc)).collect::<Vec<_>>()
    };
    let discs: Vec<(usize, Circle)> = objects.iter().enumerate().flat_map(discs).collect();
    let index = Nearby::new(discs.iter().map(|(_, disc)| disc.bounding_box()));
    let mut meeting = Groups::new(objects.len());
    let mut own = vec![Vec::new(); objects.len()];
    for &(owner, disc) in &discs {
        own[owner].push(disc);
        for (other, near) in index.within(disc.bounding_box(), 0.0).into_iter().map(|n| discs[n]) {
            if disc.center.distance(near.center) <= disc.radius + near.radius {
                meeting.join(owner, other);
            }
        }
    }
    let symbol = |members: Vec<usize>| SketchedSymbol {
        objects: members.iter().map(|&member| objects[member]).collect(),
        discs: members.iter().flat_map(|&member| &own[member]).copied().collect(),
    };
    meeting.into_lists().into_iter().map(symbol).filter(|s| !s.discs.is_empty()).collect()
}

/// One disc for a compact shape, and a row of them for a capsule or a tick.
fn discs_of(shape: &Shape) -> Vec<Circle> {
    let bounds = shape.path.bounding_box();
    let (centre, size) = (bounds.center(), bounds.size());
    let outlines = shape.polylines(0.01 * size.max_side());
    let points = || outlines.iter().flat_map(|outline| outline.points.iter().copied());
    let farthest = |from: Point| {
        points().max_by(|a, b| a.distance(from).total_cmp(&b.distance(from))).unwrap_or(from)
    };
    let tip = farthest(centre);
    let axis = Line::new(tip, farthest(tip));
    let girth = points().map(|point| foot(axis, point).distance(point)).fold(0.0, f64::max);
    let (edge, length) = (shape.stroke_width() / 2.0, axis.length());
    if length <= 2.5 * girth || length == 0.0 {
        return vec![Circle::new(centre, (size.width + size.height) / 4.0 + edge)];
    }
    let steps = ((length - 2.0 * girth) / (girth + edge)).ceil().clamp(1.0, MOST_DISCS);
    let along = |step: u32| (girth + f64::from(step) / steps * (length - 2.0 * girth)) / length;
    (0..=steps as u32).map(|s| Circle::new(axis.p0.lerp(axis.p1, along(s)), girth + edge)).collect()
}
