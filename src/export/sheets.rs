//! The pages of a drawing.

use kurbo::Rect;

use crate::read::Drawing;
use crate::svg::Shape;

/// The default is the one page that the drawing's root gives.
#[derive(Default)]
pub(super) struct Sheets {
    /// In user units. Empty if there is only one.
    pub(super) pages: Vec<Rect>,
    pub(super) of_the_map: usize,
    /// The root's own box.
    view: Rect,
}

impl Sheets {
    pub(super) fn of(drawing: &Drawing) -> Self {
        let (pages, view) = (drawing.document.pages(), drawing.document.page());
        let Some(view) = view.filter(|_| pages.len() > 1) else { return Self::default() };
        let map = drawing.map.and_then(|map| Shape::bounds_of(&map.shapes()));
        let of_the_map =
            map.and_then(|map| pages.iter().position(|page| page.contains(map.center())));
        Self { of_the_map: of_the_map.unwrap_or(0), pages, view }
    }

    /// Where they lie in the resolved drawing. Never empty.
    pub(super) fn in_pixels(&self, tree: &usvg::Tree) -> Vec<usvg::NonZeroRect> {
        let scale = f64::from(tree.size().width()) / self.view.width();
        let whole = tree.size().to_non_zero_rect(0.0, 0.0);
        let placed = |&page: &Rect| {
            let Rect { x0, y0, x1, y1 } =
                (page - self.view.origin().to_vec2()).scale_from_origin(scale);
            usvg::NonZeroRect::from_ltrb(x0 as f32, y0 as f32, x1 as f32, y1 as f32)
                .unwrap_or(whole)
        };
        if self.pages.is_empty() { vec![whole] } else { self.pages.iter().map(placed).collect() }
    }
}
