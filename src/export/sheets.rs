//! The pages of a drawing.

use kurbo::Rect;

use crate::diagnostic::Diagnostic;
use crate::read::{Drawing, Warnings};
use crate::svg::{Colour, Digits, Document, Shape, Tag};

/// The default is the one page that the drawing's root gives.
#[derive(Default)]
pub(super) struct Sheets {
    /// Those that are exported, in user units. Empty if the drawing has only one.
    pages: Vec<Rect>,
    /// If just one of several is exported, its place among them and their number.
    chosen: Option<(usize, usize)>,
    /// The root's own box.
    view: Option<Rect>,
}

impl Sheets {
    /// All the pages, or else the one that the map is on.
    pub(super) fn of(drawing: &Drawing, takes_all: bool) -> Self {
        let (pages, view) = (drawing.document.pages(), drawing.document.page());
        if pages.len() < 2 || view.is_none() {
            return Self { view, ..Self::default() };
        } else if takes_all {
            return Self { pages, chosen: None, view };
        }
        let map = drawing.map.and_then(|map| Shape::bounds_of(&map.shapes()));
        let place = map.and_then(|map| pages.iter().position(|page| page.contains(map.center())));
        let place = place.unwrap_or(0);
        Self { pages: vec![pages[place]], chosen: Some((place, pages.len())), view }
    }

    pub(super) fn first(&self) -> Option<Rect> {
        self.pages.first().copied().or(self.view)
    }

    pub(super) fn warn_of_others(&self, warnings: &mut Warnings) {
        if let Some((place, count)) = self.chosen {
            let message = format!("only page {} of {count} shows in this kind of file", place + 1);
            warnings.push(Diagnostic::new("not-exported", message, "A PDF has them all."));
        }
    }

    /// The areas that show. A root of other proportions than its view box shows more than that.
    pub(super) fn visible(&self, document: &Document) -> Vec<Rect> {
        let Some(view) = self.view.filter(|_| self.pages.is_empty()) else {
            return self.pages.clone();
        };
        let excess = |name, side: f64| {
            let written = document.root().attribute(name).map(str::trim);
            let printed = written.and_then(|length| match length.parse::<f64>() {
                Ok(pixels) => Some(pixels * document.printed_length("1px")?),
                Err(_) => document.printed_length(length),
            });
            printed.map_or(0.0, |printed| (printed - side).max(0.0))
        };
        vec![view.inflate(excess("width", view.width()), excess("height", view.height()))]
    }

    /// A rectangle for each page, unless they are white.
    pub(super) fn paper(&self, document: &Document) -> Vec<Tag> {
        let Some(colour) = document.page_colour().filter(|&colour| colour != Colour::WHITE) else {
            return Vec::new();
        };
        let sheet =
            |page| Tag::rect(page, Digits::FINE).with("fill", colour).with("stroke", "none");
        self.visible(document).into_iter().map(sheet).collect()
    }

    /// A root with the size that it prints at, which shows the chosen page unless that is cut out later.
    pub(super) fn framed(&self, root: Tag, document: &Document, is_rendered: bool) -> Tag {
        let chosen = self.pages.first().copied().filter(|_| !is_rendered);
        // No other program takes Illustrator's px for points.
        let page = chosen.or(self.view.filter(|_| document.is_illustrators()));
        let (Some(page), Some(point)) = (page, document.printed_length("1pt")) else { return root };
        let number = |value| Digits::FINE.number(value);
        (root
            .with("viewBox", [page.x0, page.y0, page.width(), page.height()].map(number).join(" ")))
        .with("width", number(page.width() / point) + "pt")
        .with("height", number(page.height() / point) + "pt")
    }

    /// Where they lie in the resolved drawing. Never empty.
    pub(super) fn in_pixels(&self, tree: &usvg::Tree) -> Vec<usvg::NonZeroRect> {
        let view = self.view.unwrap_or_default();
        let scale = f64::from(tree.size().width()) / view.width();
        let whole = tree.size().to_non_zero_rect(0.0, 0.0);
        let placed = |&page: &Rect| {
            let Rect { x0, y0, x1, y1 } = (page - view.origin().to_vec2()).scale_from_origin(scale);
            usvg::NonZeroRect::from_ltrb(x0 as f32, y0 as f32, x1 as f32, y1 as f32)
                .unwrap_or(whole)
        };
        if self.pages.is_empty() { vec![whole] } else { self.pages.iter().map(placed).collect() }
    }
}
