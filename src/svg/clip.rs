//! A shape as its clip paths and masks leave it.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::clip::FloatClip;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::string::clip::ClipRule;
use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape as _};

use super::element::Element;
use super::shape::Shape;
use crate::geometry::{corners_of, polyline};

/// Closed or open outlines, as the clipping library takes them.
type Outlines = Vec<Vec<[f64; 2]>>;

impl Shape<'_> {
    /// Cuts its path to what shows. One that shows whole on the page keeps its curves.
    pub(crate) fn cut_to_clips(&mut self, tolerance: f64) {
        let own = (self.element != self.object).then_some((self.element, self.transform));
        let holders = self.object.ancestors().map(|holder| (holder, holder.transform()));
        for (holder, transform) in own.into_iter().chain(holders) {
            for property in ["clip-path", "mask"] {
                if let Some(window) = window(holder, property, transform, tolerance) {
                    self.cut_to(&window, tolerance);
                }
            }
        }
    }

    fn cut_to(&mut self, window: &Outlines, tolerance: f64) {
        let is_area = self.style.fill().is_some();
        let page = self.element.document().page().unwrap_or_default().inset(-tolerance);
        let shows_whole = |outlines: &Outlines| {
            let outside = ClipRule { invert: true, boundary_included: false };
            outlines.clip_by(window, FillRule::NonZero, outside).is_empty()
        };
        let (own, page) = (self.outlines(tolerance), vec![pairs(&corners_of(page))]);
        let lost =
            |areas: &Outlines| areas.overlay(window, OverlayRule::Difference, FillRule::EvenOdd);
        if own.is_empty()
            || lost(&page).is_empty()
            || if is_area { lost(&own).is_empty() } else { shows_whole(&own) }
        {
            return;
        }
        let inside = ClipRule { invert: false, boundary_included: true };
        let parts: Outlines = match is_area {
            true => own.overlay(window, OverlayRule::Intersect, FillRule::EvenOdd).concat(),
            false => own.clip_by(window, FillRule::NonZero, inside),
        };
        let path = |part: &Vec<[f64; 2]>| {
            let points: Vec<Point> = part.iter().map(|&[x, y]| Point::new(x, y)).collect();
            polyline::path(&points).into_iter().chain(is_area.then_some(PathEl::ClosePath))
        };
        self.path = parts.iter().flat_map(path).collect::<BezPath>();
    }

    fn outlines(&self, tolerance: f64) -> Outlines {
        self.polylines(tolerance).iter().map(|part| pairs(&part.points)).collect()
    }
}

fn pairs(points: &[Point]) -> Vec<[f64; 2]> {
    points.iter().map(|at| [at.x, at.y]).collect()
}

/// The area that an element's clip path or mask lets through. `transform` takes the element to the root.
fn window(holder: Element, property: &str, transform: Affine, tolerance: f64) -> Option<Outlines> {
    let id = svgtypes::FuncIRI::from_str(holder.declared(property)?).ok()?.0;
    let clip = holder.document().by_id(id)?;
    let units = clip.attribute("clipPathUnits").or_else(|| clip.attribute("maskContentUnits"));
    let within = match units {
        Some("objectBoundingBox") => {
            let undone = holder.transform().inverse();
            let boxes = holder.shapes().into_iter().map(|own| (undone * own.path).bounding_box());
            let Rect { x0, y0, x1, y1 } = boxes.reduce(|a, b| a.union(b))?;
            Affine::new([x1 - x0, 0.0, 0.0, y1 - y0, x0, y0])
        }
        _ => Affine::IDENTITY,
    };
    let placement = transform * within * clip.parent_transform().inverse();
    let mut window = Outlines::new();
    for mut part in clip.shapes() {
        part.path = placement * part.path;
        // In a mask, black hides what lies under it.
        let hides =
            property == "mask" && part.style.fill().is_some_and(|fill| fill.lightness() < 0.1);
        let rule = if hides { OverlayRule::Difference } else { OverlayRule::Union };
        if part.path.is_finite() && part.path.control_box().size().max_side() < 1e9 {
            window = window.overlay(&part.outlines(tolerance), rule, FillRule::EvenOdd).concat();
        }
    }
    Some(window).filter(|window| !window.is_empty())
}
