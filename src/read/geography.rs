//! Rivers, coasts, lakes, parks and fare zones, and the texts and pictures on them.

use kurbo::{Affine, PathEl, Point, Rect, Shape as _, Size};

use super::document::{Drawing, ObjectName, Role};
use super::steering::{KnownShape, Seen, Steering};
use crate::diagnostic::{Diagnostic, quoted};
use crate::geometry::{Nearby, polyline};
use crate::model::{Basis, ByFeature, CaptionWish, FeatureId, FeatureWish, Outline, Page, Plan};
use crate::report::ReportedShape;
use crate::svg::{Edits, Element, Shape, TextRow};

/// A text lies on a river if it is within this many of its own heights of the bank.
const BESIDE: f64 = 1.5;
/// An outline that encloses less than this share of the square on its length is a mere stroke.
const FLAT: f64 = 1e-5;
/// The height of a row of letters, in em.
const LETTERS: f64 = 0.95;
/// Outlines, texts and pictures on the page. A map with more has no room to show them.
const MOST_SHAPES: usize = 5000;

#[derive(Debug, Default)]
pub(crate) struct Geography<'a> {
    /// From the bottom up.
    pub(crate) features: ByFeature<Feature<'a>>,
    pub(crate) captions: Vec<Caption<'a>>,
    /// All that lies in `Geography` and `Links`, to tell next time what is new.
    pub(crate) known: Vec<KnownShape>,
}

#[derive(Debug)]
pub(crate) struct Feature<'a> {
    pub(crate) shape: Shape<'a>,
    /// Its id, made up if it has none.
    pub(crate) key: String,
    pub(crate) name: String,
    /// Its place among the known shapes.
    pub(crate) known: usize,
    pub(crate) wish: FeatureWish,
}

#[derive(Debug)]
pub(crate) struct Caption<'a> {
    pub(crate) shape: Shape<'a>,
    /// The words of a text on a path, which are set straight.
    pub(crate) straightened: Option<TextRow>,
    /// Its place among the known shapes.
    pub(crate) known: usize,
    pub(crate) wish: CaptionWish,
}

impl Feature<'_> {
    /// What a message calls it.
    pub(crate) fn title(&self) -> String {
        format!("the shape {}", quoted(if self.name.is_empty() { &self.key } else { &self.name }))
    }
}

impl<'a> Geography<'a> {
    /// What is new and was drawn over the map is marked so, through the edits of `steering`.
    pub(crate) fn read(drawing: &Drawing<'a>, seen: &Seen, steering: &mut Steering) -> Self {
        let links = drawing.layers(Role::Links).flat_map(Element::shapes);
        let mut geography =
            Self { known: links.map(|link| KnownShape::of(&link)).collect(), ..Self::default() };
        let (mut captions, mut marked) = (Vec::new(), None);
        for mut shape in drawing.layers(Role::Geography).flat_map(|layer| layer.ink(drawing.fonts))
        {
            let known = geography.known.len();
            geography.known.push(KnownShape::of(&shape));
            let object = shape.object;
            if drawing.is_left_out(object) {
                continue;
            }
            let on_map = drawing.options(object).on;
            let is_new = on_map.is_none() && seen.is_drawn_over(&shape);
            let basis = match on_map.unwrap_or(is_new) {
                false => Basis::Sketch,
                true if object.declared("display") == Some("none") => Basis::Redrawn,
                true => Basis::AsDrawn,
            };
            if is_new && marked.replace(object) != Some(object) {
                ObjectName::amend(object, None, &[("on", "map".to_owned())], &mut steering.edits);
                let name = Some(ObjectName::of(object).name).filter(|name| !name.is_empty());
                let subject =
                    name.map_or("A new object in Geography".to_owned(), |name| quoted(&name));
                steering
                    .decisions
                    .push(format!("{subject} was drawn over the map, so it has on=map."));
            }
            if shape.element.is_text() || shape.is_picture() {
                captions.push((shape, known, basis));
                continue;
            }
            shape.cut_to_clips(seen.rounding);
            if let Some(wish) = wish(&shape, basis, seen.rounding) {
                let key = steering.edits.attribute(object, "id").map_or_else(
                    || format!("shape-{}", geography.features.len() + 1),
                    str::to_owned,
                );
                geography.features.push(Feature {
                    key,
                    name: ObjectName::of(object).name,
                    known,
                    shape,
                    wish,
                });
            }
        }
        let index =
            Nearby::new(geography.features.iter().map(|feature| {
                feature.shape.path.bounding_box().inset(0.5 * feature.wish.width.0)
            }));
        geography.captions = captions
            .into_iter()
            .map(|(shape, known, basis)| geography.caption(drawing, &index, shape, known, basis))
            .collect();
        geography
    }

    /// `index` has the box of each feature.
    fn caption(
        &self,
        drawing: &Drawing,
        index: &Nearby,
        shape: Shape<'a>,
        known: usize,
        basis: Basis,
    ) -> Caption<'a> {
        let rows = if shape.element.is_text() { shape.element.text_rows() } else { Vec::new() };
        let is_on_path = shape.element.descendants().any(|span| span.tag() == "textPath");
        let straightened = rows.first().filter(|_| is_on_path).cloned();
        let turn = rows.first().filter(|_| !is_on_path).map_or(0.0, |row| row.em.atan2());
        let level = (Affine::rotate(-turn) * &shape.path).bounding_box();
        let size = straightened.as_ref().map_or(level.size(), |row| {
            let width = drawing.fonts.measure(&[(row.font.clone(), row.text.clone())])[0].width;
            Size::new(width, LETTERS) * row.size()
        });
        let centre = Affine::rotate(turn) * level.center();
        let reach = BESIDE * size.height + 0.5 * (level.height() - size.height);
        let host = self.host(&index.around(centre, reach), centre, reach, basis);
        Caption {
            shape,
            straightened,
            known,
            wish: CaptionWish { centre, size, turn, host, basis },
        }
    }

    /// The nearest stroke within reach of a place, or else the topmost area round it, of those `near`.
    fn host(&self, near: &[usize], at: Point, reach: f64, basis: Basis) -> Option<FeatureId> {
        let wishes = near.iter().map(|&id| (FeatureId::from(id), &self.features.raw[id].wish));
        let wishes =
            wishes.filter(|(_, wish)| (wish.basis == Basis::Sketch) == (basis == Basis::Sketch));
        let gap = |wish: &FeatureWish| {
            let open = wish.outlines.iter().filter(|outline| !outline.is_closed);
            let gaps = open.map(|outline| polyline::nearest(&outline.points, at).distance(at));
            gaps.fold(f64::MAX, f64::min) - 0.5 * wish.width.0
        };
        let strokes =
            wishes.clone().map(|(id, wish)| (gap(wish), id)).filter(|&(gap, _)| gap < reach);
        let holds = |wish: &FeatureWish| {
            let rings = wish.outlines.iter().filter(|outline| outline.is_closed);
            rings.filter(|ring| polyline::encloses(&ring.points, at)).count() % 2 == 1
        };
        (strokes.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id))
            .or_else(|| Some(wishes.rev().find(|(_, wish)| holds(wish))?.0))
    }

    pub(crate) fn is_over_a_map(&self) -> bool {
        self.features.iter().any(|feature| feature.wish.basis != Basis::Sketch)
    }

    /// Hides what was drawn over the map and has now had to be redrawn.
    pub(crate) fn hide_redrawn(&self, plan: &Plan, edits: &mut Edits) {
        let features = self.features.iter().zip(&plan.geography.features);
        let captions = self.captions.iter().zip(&plan.geography.captions);
        let all = (features
            .map(|(own, placed)| (own.shape.object, own.wish.basis, placed.is_some())))
        .chain(captions.map(|(own, placed)| (own.shape.object, own.wish.basis, placed.is_some())));
        for (object, _, _) in
            all.filter(|&(_, basis, is_placed)| basis == Basis::AsDrawn && is_placed)
        {
            edits.set_property(object, "display", "none");
        }
    }

    pub(crate) fn reported(&self, plan: &Plan) -> Vec<ReportedShape> {
        let reported = |(id, feature): (FeatureId, &Feature)| {
            let mut outlines: Vec<&Outline> = match plan.geography.features.get(id) {
                Some(Some(placed)) => placed.iter().map(|placed| &placed.outline).collect(),
                _ => feature.wish.outlines.iter().collect(),
            };
            let length = |outline: &Outline| polyline::length(&outline.polyline());
            outlines.sort_by(|a, b| length(b).total_cmp(&length(a)));
            let mut lists = outlines
                .iter()
                .map(|outline| outline.points.iter().map(|at| [at.x, at.y]).collect());
            Some(ReportedShape {
                id: feature.key.clone(),
                points: lists.next()?,
                others: lists.collect(),
            })
        };
        self.features.iter_enumerated().filter_map(reported).collect()
    }
}

/// Refuses more geography than a map can hold, before any of it is measured.
pub(crate) fn check_shapes(drawing: &Drawing, page: Rect) -> Result<(), Diagnostic> {
    let layers = || drawing.layers(Role::Geography);
    let shapes = layers().flat_map(Element::shapes);
    let outlines =
        shapes.filter(|shape| shape.path.control_box().overlaps(page)).flat_map(|shape| {
            let starts = shape.path.iter().filter(|step| matches!(step, PathEl::MoveTo(_)));
            std::iter::repeat_n(shape.object, starts.count())
        });
    let texts = layers().flat_map(Element::descendants).filter(|part| part.is_text());
    let mut counted = outlines.chain(texts).filter(|&object| !drawing.is_left_out(object));
    let Some(extra) = counted.nth(MOST_SHAPES) else { return Ok(()) };
    let message = format!(
        "Geography has {} outlines, texts and pictures, and a map holds at most {MOST_SHAPES}",
        MOST_SHAPES + 1 + counted.count()
    );
    let hint = "Delete the smallest, or move them to a layer of plain artwork.";
    Err(Diagnostic::new("too-large", message, hint).at_line(extra.line()))
}

/// `None` if it has no paint or no length.
fn wish(shape: &Shape, basis: Basis, tolerance: f64) -> Option<FeatureWish> {
    let outline = |mut points: Vec<Point>, is_closed: bool| {
        let has_area = polyline::area(&points).abs() > FLAT * polyline::length(&points).powi(2);
        let is_closed = is_closed || has_area && shape.style.fill().is_some();
        if is_closed && points[0].distance(points[points.len() - 1]) < 1e-3 * tolerance {
            points.pop();
        }
        let is_long =
            points.len() > 1 + usize::from(is_closed) && polyline::length(&points) > tolerance;
        is_long.then_some(Outline { points, is_closed })
    };
    let outlines: Vec<Outline> = shape
        .polylines(tolerance)
        .into_iter()
        .filter_map(|part| outline(part.points, part.closed))
        .collect();
    let fill = shape.style.fill().filter(|_| outlines.iter().any(|outline| outline.is_closed));
    let colour = fill.or(shape.style.stroke()).filter(|_| !outlines.is_empty())?.0;
    Some(FeatureWish {
        outlines,
        width: Page(shape.stroke_width()),
        colour,
        is_filled: fill.is_some(),
        basis,
    })
}
