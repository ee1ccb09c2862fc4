//! The arrowheads and other markers that a path puts on its nodes.

use kurbo::{Affine, ParamCurve, Point, Size, Vec2};

use super::document::view_box;
use super::element::Element;
use super::shape::Shape;

/// Markers are expanded anew at each node, so these limits on nodes and on a marker's elements bound the work.
const MOST_NODES: usize = 256;
const MOST_ELEMENTS: usize = 16;

impl<'a> Shape<'a> {
    /// What its markers draw.
    pub(crate) fn markers(&self) -> Vec<Shape<'a>> {
        let marker = |property: &str| {
            let id = svgtypes::FuncIRI::from_str(self.style.get(property)?).ok()?.0;
            let is_simple = |marker: &Element| {
                marker.descendants().nth(MOST_ELEMENTS).is_none()
                    && marker.descendants().all(|part| part.tag() != "use")
            };
            self.element.document().by_id(id).filter(|e| e.tag() == "marker").filter(is_simple)
        };
        let [start, mid, end] = ["marker-start", "marker-mid", "marker-end"].map(marker);
        let has_nodes = matches!(self.element.tag(), "path" | "line" | "polyline" | "polygon");
        let is_marked = has_nodes && start.or(mid).or(end).is_some();
        let Some(path) = is_marked.then(|| self.element.own_path()).flatten() else {
            return Vec::new();
        };
        let mut nodes: Vec<(Option<Element>, Point, Vec2)> = Vec::new();
        let count = path.segments().count();
        for (number, segment) in path.segments().enumerate().take(MOST_NODES) {
            let (first, last) = (segment.start(), segment.end());
            if number == 0 {
                let is_reversed = start.and_then(|m| m.attribute("orient"));
                let sign = if is_reversed == Some("auto-start-reverse") { -1.0 } else { 1.0 };
                nodes.push((start, first, (segment.eval(0.01) - first) * sign));
            }
            nodes.push((
                if number + 1 == count { end } else { mid },
                last,
                last - segment.eval(0.99),
            ));
        }
        let drawn = |(marker, at, heading): (Option<Element<'a>>, Point, Vec2)| {
            let placement = marker?.marker_placement(at, heading, self.style.stroke_width());
            Some(marker?.marker_shapes(self.transform * placement, self))
        };
        nodes.into_iter().filter_map(drawn).flatten().collect()
    }
}

impl Element<'_> {
    /// From a marker's coordinates to those of the path that it is on.
    fn marker_placement(self, at: Point, heading: Vec2, stroke_width: f64) -> Affine {
        let length = |name, default| self.length(name).unwrap_or(default);
        let angle = match self.attribute("orient").unwrap_or("0") {
            "auto" | "auto-start-reverse" => heading.atan2(),
            degrees => degrees.trim_end_matches("deg").parse().map_or(0.0, f64::to_radians),
        };
        let size = Size::new(length("markerWidth", 3.0), length("markerHeight", 3.0));
        let fit = view_box(self.node)
            .map_or(1.0, |view| (size.width / view.width()).min(size.height / view.height()));
        let is_absolute = self.attribute("markerUnits") == Some("userSpaceOnUse");
        Affine::translate(at.to_vec2())
            * Affine::rotate(angle)
            * Affine::scale(if is_absolute { fit } else { fit * stroke_width })
            * Affine::translate((-length("refX", 0.0), -length("refY", 0.0)))
    }
}
