//! The node tool of an editor.

use kurbo::{BezPath, PathEl, Point, Vec2};

/// Path data with each node and control point that `is_selected` moved.
pub fn moved(data: &str, is_selected: impl Fn(Point) -> bool, by: Vec2) -> String {
    let to = |at: Point| if is_selected(at) { at + by } else { at };
    let element = |element: PathEl| match element {
        PathEl::MoveTo(at) => PathEl::MoveTo(to(at)),
        PathEl::LineTo(at) => PathEl::LineTo(to(at)),
        PathEl::QuadTo(a, b) => PathEl::QuadTo(to(a), to(b)),
        PathEl::CurveTo(a, b, c) => PathEl::CurveTo(to(a), to(b), to(c)),
        PathEl::ClosePath => PathEl::ClosePath,
    };
    BezPath::from_svg(data).unwrap().into_iter().map(element).collect::<BezPath>().to_svg()
}
