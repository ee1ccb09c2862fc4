//! How far apart two values are, by their type. Editors round, so few things are compared exactly.

use kurbo::{Point, Rect, Size, Vec2};

use crate::geometry::polyline;
use crate::model::{
    Align, Em, LayoutStyle, LineId, Noted, Overflow, Page, Place, RelationKind, Side, StationId,
};

pub(super) trait Gap {
    /// In the values' own unit. Infinite between things that have none and are not the same.
    fn gap(&self, other: &Self) -> f64;
}

fn unless_equal(are_equal: bool) -> f64 {
    if are_equal { 0.0 } else { f64::INFINITY }
}

macro_rules! gaps {
    ($($($type:ty),+ => |$a:ident, $b:ident| $gap:expr;)+) => {$($(
        impl Gap for $type {
            fn gap(&self, $b: &Self) -> f64 {
                let $a = self;
                $gap
            }
        }
    )+)+};
}

gaps! {
    bool, u32, Align, LayoutStyle, Overflow, Place, Side, LineId, StationId, [StationId; 2] => |a, b| unless_equal(a == b);
    f64 => |a, b| (a - b).abs();
    Point, Vec2 => |a, b| (*a - *b).hypot();
    Size => |a, b| a.to_vec2().gap(&b.to_vec2());
    Rect => |a, b| a.origin().gap(&b.origin()).max(Point::new(a.x1, a.y1).gap(&Point::new(b.x1, b.y1)));
    Em, Em<Size>, Page, Page<Point> => |a, b| a.0.gap(&b.0);
    (LineId, Em<Size>) => |a, b| a.0.gap(&b.0).max(a.1.gap(&b.1));
    RelationKind => |a, b| match (a, b) {
        (RelationKind::Course(a), RelationKind::Course(b)) => polyline::departure(a, b),
        _ => unless_equal(a == b),
    };
    Noted<Rect> => |a, b| a.0.zip(b.0).map_or(0.0, |(a, b)| a.gap(&b));
    // A curve that an editor has rounded may be followed by other corners.
    Noted<Vec<Point>> => |a, b| a.0.as_ref().zip(b.0.as_ref()).map_or(0.0, |(a, b)| polyline::departure(a, b));
}

impl<T: Gap> Gap for Option<T> {
    fn gap(&self, other: &Self) -> f64 {
        match (self, other) {
            (Some(a), Some(b)) => a.gap(b),
            _ => unless_equal(self.is_none() && other.is_none()),
        }
    }
}

impl<T: Gap> Gap for Vec<T> {
    fn gap(&self, other: &Self) -> f64 {
        let gaps = self.iter().zip(other).map(|(a, b)| a.gap(b));
        gaps.fold(unless_equal(self.len() == other.len()), f64::max)
    }
}
