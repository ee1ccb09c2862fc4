//! One text element as it stands on the page: its words, and where their ink is.

use kurbo::{Affine, PathEl, Point, Rect, Vec2};

use super::painting::{Painting, look_alike};
use super::scene::Given;
use crate::geometry::{Blob, bounds};
use crate::svg::{Colour, Element, FontSpec, SeenPaint, Shape};

/// The height of capitals in most faces, in em.
const CAP_HEIGHT: f64 = 0.72;

#[derive(Clone, Debug)]
pub(crate) struct FoundText<'a> {
    pub(crate) element: Element<'a>,
    /// What must be moved for it to move: itself or its `switch`, and its copies that make a halo.
    /// Each comes with the transform from its parent's coordinates to the page's.
    /// Empty if it is also shown somewhere else, through a clone.
    pub(crate) handles: Vec<(Element<'a>, Affine)>,
    pub(super) given: Given,
    /// Its place in the drawing order.
    pub(super) order: usize,
    /// From coordinates that run along its baseline to the page's.
    pub(crate) frame: Affine,
    pub(crate) size: f64,
    /// Never empty.
    pub(crate) rows: Vec<FoundRow>,
    pub(crate) font: FontSpec,
    pub(crate) colour: Option<Colour>,
    pub(crate) has_halo: bool,
    /// Every paint of it and of its copies.
    pub(super) paints: Vec<SeenPaint>,
    /// The box that it is clipped to.
    pub(crate) clip: Option<Rect>,
}

/// A row, in its text's frame.
#[derive(Clone, Debug)]
pub(crate) struct FoundRow {
    pub(crate) words: String,
    /// The point on its baseline that it is aligned to.
    pub(crate) origin: Point,
    /// The box of each contour of its glyphs.
    pub(crate) glyphs: Vec<Rect>,
    /// Round the glyphs, and at least as tall as capitals.
    pub(crate) extent: Rect,
    /// From the baseline to the top of capitals. Rows are lined up by this.
    pub(crate) body: Rect,
}

impl<'a> FoundText<'a> {
    /// `None` if it shows nothing.
    pub(super) fn of(shape: &Shape<'a>, given: Given, order: usize) -> Option<Self> {
        let element = shape.element;
        // A clone shows the text somewhere else than where it lies.
        let shown = shape.transform * element.transform().inverse();
        let typed = element.text_rows();
        let em = |origin: Point, em: Vec2| shown * (origin + em) - shown * origin;
        let first = typed.first()?;
        let size = typed.iter().map(|row| em(row.origin, row.em).hypot()).fold(0.0, f64::max);
        let frame = Affine::rotate(em(first.origin, first.em).atan2());
        if !size.is_normal() || !shown.is_finite() {
            return None;
        }
        let mut rows: Vec<FoundRow> = (typed.iter())
            .map(|row| {
                let origin = frame.inverse() * (shown * row.origin);
                let top = origin.y - CAP_HEIGHT * em(row.origin, row.em).hypot();
                let body = Rect::new(origin.x, top, origin.x, origin.y);
                FoundRow { words: row.text.clone(), origin, glyphs: Vec::new(), extent: body, body }
            })
            .collect();
        for glyph in contours(shape, frame.inverse()) {
            let distance = |row: &&mut FoundRow| (row.body.center().y - glyph.center().y).abs();
            rows.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b)))?.glyphs.push(glyph);
        }
        rows.retain_mut(|row| {
            let ink = row.glyphs.iter().copied().reduce(|all, next| all.union(next));
            ink.inspect(|ink| {
                (row.body.x0, row.body.x1) = (ink.x0, ink.x1);
                row.extent = row.body.union(*ink);
            })
            .is_some()
        });
        let handle = element.parent().filter(|up| up.tag() == "switch").unwrap_or(element);
        (!rows.is_empty()).then(|| Self {
            element,
            handles: vec![(handle, shown * handle.parent_transform())],
            given,
            order,
            frame,
            size,
            rows,
            font: first.font.clone(),
            colour: first.colour,
            has_halo: shape.seen_stroke().is_some() && shape.stroke_width() > 0.1 * size,
            paints: shape.seen_paints(),
            clip: shape.clip,
        })
    }

    /// Whether it could not be seen on this colour.
    pub(super) fn is_lost_on(&self, ground: Colour) -> bool {
        let is_lost = |paint: &SeenPaint| paint.is_flat && look_alike(paint.colour, ground);
        !self.paints.is_empty() && self.paints.iter().all(is_lost)
    }

    /// Whether it is neither covered up nor of the colour that it is on.
    pub(super) fn shows_on(&self, painting: &Painting) -> bool {
        let is_lost = |ground: Option<Colour>| ground.is_some_and(|ground| self.is_lost_on(ground));
        let blends_in = self.glyph_centres().all(|at| is_lost(painting.colour_at(at)))
            && self.outline().all(|row| is_lost(painting.plain_colour(&row, 0.0)));
        !blends_in && !self.glyph_centres().all(|at| painting.is_covered(at, self.order))
    }

    /// The point of the page that its first row is aligned to.
    pub(crate) fn anchor(&self) -> Point {
        self.frame * self.rows[0].origin
    }

    pub(crate) fn words(&self) -> String {
        self.rows.iter().map(|row| row.words.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// A box for each row, on the page.
    pub(crate) fn outline(&self) -> impl Iterator<Item = Blob> {
        self.rows.iter().map(|row| Blob::rect(row.extent).moved(self.frame))
    }

    pub(crate) fn glyph_centres(&self) -> impl Iterator<Item = Point> {
        self.rows.iter().flat_map(|row| &row.glyphs).map(|glyph| self.frame * glyph.center())
    }

    /// Whether it reads like a line's or a station's code, such as `M16`, `RER` or `7`.
    pub(super) fn is_like_a_code(&self) -> bool {
        let is_code = |word: &str| {
            let length = word.chars().count();
            length <= 5 && word.contains(|c: char| c.is_ascii_digit())
                || length <= 3 && word.chars().all(|c| c.is_uppercase() || c.is_ascii_punctuation())
                || length == 1 && word.is_ascii()
                || !word.contains(char::is_alphanumeric)
        };
        self.rows.iter().flat_map(|row| row.words.split(' ')).all(is_code)
    }
}

fn contours(shape: &Shape, into: Affine) -> Vec<Rect> {
    let runs = shape.path.elements().split(|step| *step == PathEl::ClosePath);
    let ends = |run: &[PathEl]| bounds(run.iter().filter_map(PathEl::end_point).map(|p| into * p));
    runs.filter(|run| run.len() > 1).map(ends).collect()
}
