//! Which objects leave a mark on the page. Where that cannot be told, an object counts as seen.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{Rect, Shape as _};

use super::scope::Scope;
use crate::geometry::Nearby;
use crate::svg::{Document, Element, Fonts, Shape};

/// Mitres and square caps reach this many stroke widths beyond a path, and markers this many.
const STROKE_REACH: f64 = 2.0;
const MARKER_REACH: f64 = 20.0;

/// Elements by index, each with all the groups round it.
#[derive(Default)]
pub(super) struct Seen {
    in_place: BTreeSet<usize>,
    through_clones: BTreeSet<usize>,
}

impl Seen {
    /// With no `pages`, there is no edge for anything to lie beyond.
    pub(super) fn on(pages: &[Rect], document: &Document, scope: &Scope, fonts: &Fonts) -> Self {
        let mut objects = Vec::new();
        gather(document.root(), scope, &mut objects);
        let admitted: BTreeSet<usize> = objects.iter().map(|object| object.index()).collect();
        let mut ink = document.root().ink(fonts);
        ink.retain(|shape| admitted.contains(&shape.object.index()));

        let mut seen = Self::default();
        let (effects, covers) = (effect_boxes(&ink), Covers::of(&ink, scope));
        for (order, shape) in ink.iter().enumerate() {
            let is_on_a_page = |reach: Rect| {
                pages.is_empty() || pages.iter().any(|page| page.intersect(reach).area() > 0.0)
            };
            let shows = |reach: Rect| is_on_a_page(reach) && !covers.hide(reach, order);
            if reach(shape, &effects).is_some_and(shows) {
                mark(&mut seen.in_place, shape.object);
                if shape.element != shape.object {
                    mark(&mut seen.through_clones, shape.element);
                }
            }
        }
        let measured: BTreeSet<usize> = ink.iter().map(|shape| shape.object.index()).collect();
        for object in objects.into_iter().filter(|object| !measured.contains(&object.index())) {
            if may_show_unmeasured(object) {
                mark(&mut seen.in_place, object);
            }
        }
        seen.mark_clones_within_clones(document);
        seen
    }

    fn mark_clones_within_clones(&mut self, document: &Document) {
        let clones = document.root().descendants().filter(|element| element.tag() == "use");
        let mut waiting: Vec<_> = clones.filter_map(|own| Some((own, own.original()?))).collect();
        loop {
            let is_due = |(_, original): &mut (_, Element)| self.is_cloned(*original);
            let due: Vec<_> = waiting.extract_if(.., is_due).collect();
            if due.is_empty() {
                return;
            }
            due.into_iter().for_each(|(clone, _)| mark(&mut self.through_clones, clone));
        }
    }

    pub(super) fn is_in_place(&self, element: Element) -> bool {
        self.in_place.contains(&element.index())
    }

    pub(super) fn is_cloned(&self, element: Element) -> bool {
        self.through_clones.contains(&element.index())
    }
}

fn mark(marked: &mut BTreeSet<usize>, element: Element) {
    element.ancestors().all(|outer| marked.insert(outer.index()));
}

/// Lists the objects, other than groups, that the scope admits with all their groups.
fn gather<'a>(group: Element<'a>, scope: &Scope, objects: &mut Vec<Element<'a>>) {
    for object in group.objects().filter(|&object| scope.admits(object)) {
        if object.is_group() { gather(object, scope, objects) } else { objects.push(object) }
    }
}

/// Letters may have no outlines, CSS may give a shape its size, and a clone may be of another file.
fn may_show_unmeasured(object: Element) -> bool {
    object.is_shown()
        && match object.tag() {
            "image" => false,
            "use" => object.href().is_some_and(|link| !link.starts_with('#')),
            _ if object.is_text() => !object.text_rows().is_empty(),
            _ => true,
        }
}

fn outers<'a>(shape: &Shape<'a>) -> impl Iterator<Item = Element<'a>> {
    let original = (shape.element != shape.object).then_some(shape.element);
    original.into_iter().flat_map(Element::ancestors).chain(shape.object.ancestors())
}

fn has(element: Element, property: &str) -> bool {
    element.declared(property).is_some_and(|value| value != "none")
}

/// The outermost element round a shape that has a filter, or a clip or mask laid out in its box.
fn effect_of(shape: &Shape) -> Option<usize> {
    let is_laid_out_in_box = |outer: Element, (property, units)| {
        let link = outer.declared(property).and_then(|v| svgtypes::FuncIRI::from_str(v).ok());
        let effect = link.and_then(|link| outer.document().by_id(link.0));
        effect.is_some_and(|effect| effect.attribute(units) == Some("objectBoundingBox"))
    };
    let has_effect = |&outer: &Element| {
        let kinds = [("clip-path", "clipPathUnits"), ("mask", "maskContentUnits")];
        has(outer, "filter") || kinds.into_iter().any(|kind| is_laid_out_in_box(outer, kind))
    };
    outers(shape).filter(has_effect).last().map(Element::index)
}

/// The box of each such element.
fn effect_boxes(ink: &[Shape]) -> BTreeMap<usize, Rect> {
    let mut boxes = BTreeMap::<usize, Rect>::new();
    for (shape, effect) in ink.iter().filter_map(|shape| Some((shape, effect_of(shape)?))) {
        let own = shape.path.bounding_box().inset(shape.stroke_width());
        boxes.entry(effect).and_modify(|all| *all = all.union(own)).or_insert(own);
    }
    boxes
}

/// A box that holds all the marks that a shape can make. `None` if it makes none.
fn reach(shape: &Shape, effects: &BTreeMap<usize, Rect>) -> Option<Rect> {
    if shape.opacity == 0.0 {
        return None;
    }
    let (effect, is_text) = (effect_of(shape), shape.element.is_text());
    // A shadow or a blur falls beside what casts it.
    let spread = |bounds: Rect| bounds.inset(bounds.size().max_side());
    if let Some(effect) = effect.filter(|_| !is_text && !shape.is_picture()) {
        // Even with no paint, it sets the size of the effect.
        return Some(spread(effects[&effect]));
    }
    let markers = ["marker-start", "marker-mid", "marker-end"].map(|name| shape.style.get(name));
    let has_markers = markers.into_iter().flatten().any(|marker| marker != "none")
        || outers(shape).any(|outer| has(outer, "marker"));
    let has_paint = match shape.is_picture() || has_markers && !is_text {
        true => shape.style.is_visible(),
        false => shape.style.is_painted() || shape.element.descendants().skip(1).any(paints_itself),
    };
    if !has_paint {
        return None;
    } else if outers(shape).any(|outer| has(outer, "transform") || has(outer, "transform-origin")) {
        // Browsers place it by CSS, which is not followed here.
        return Some(Rect::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX));
    }
    let is_stroked = !shape.is_picture() && shape.style.get("stroke").is_some_and(|v| v != "none");
    let widths = if has_markers { MARKER_REACH } else { STROKE_REACH * f64::from(is_stroked) };
    let own = shape.path.bounding_box().inset(widths * shape.style.stroke_width() * shape.scale());
    let own = Shape::bounds_of(&shape.markers()).map_or(own, |markers| own.union(markers));
    let own = flow_region(shape).unwrap_or(own);
    // The box of a mask leaves out the strokes in it.
    let may_be_masked = shape.has_effect
        && (shape.element != shape.object || outers(shape).any(|outer| has(outer, "mask")));
    let own = shape.clip.filter(|_| !may_be_masked).map_or(own, |clip| own.intersect(clip));
    (own.area() > 0.0).then(|| if effect.is_some() { spread(own) } else { own })
}

/// The box that flowed text is set in. Its letters are measured only roughly.
fn flow_region(text: &Shape) -> Option<Rect> {
    let region = text.element.children().find(|child| child.tag() == "flowRegion")?;
    let bounds = Shape::bounds_of(&Vec::from_iter(region.objects().flat_map(Element::shapes)))?;
    Some((text.transform * text.element.transform().inverse()).transform_rect_bbox(bounds))
}

fn paints_itself(span: Element) -> bool {
    let properties = ["fill", "stroke", "fill-opacity", "stroke-opacity", "visibility"];
    properties.into_iter().any(|name| span.declared(name).is_some()) && span.style().is_painted()
}

/// The opaque upright rectangles, which hide what is wholly under them.
struct Covers {
    /// By place in the drawing order.
    boxes: BTreeMap<usize, Rect>,
    index: Nearby,
}

impl Covers {
    fn of(ink: &[Shape], scope: &Scope) -> Self {
        let is_plain = |outer: Element| {
            (matches!(outer.tag(), "g" | "a") || outer.parent().is_none())
                && scope.admits(outer)
                && !has(outer, "transform")
        };
        let is_cover = |shape: &Shape| {
            shape.element == shape.object
                && shape.element.tag() == "rect"
                && shape.clip.is_none()
                && shape.seen_fill().is_some_and(|fill| fill.is_flat && fill.opacity >= 1.0)
                && shape.style.get("fill").is_none_or(|fill| !fill.starts_with("url"))
                && shape.path.area().abs() >= (1.0 - 1e-9) * shape.path.bounding_box().area()
                && shape.element.ancestors().skip(1).all(is_plain)
        };
        let covers = ink.iter().enumerate().filter(|(_, shape)| is_cover(shape));
        let boxes: BTreeMap<usize, Rect> =
            covers.map(|(order, shape)| (order, shape.path.bounding_box())).collect();
        Self { index: Nearby::numbered(boxes.clone()), boxes }
    }

    fn hide(&self, reach: Rect, order: usize) -> bool {
        let mut near = self.index.visit(Rect::from_points(reach.origin(), reach.origin()), 0.0);
        near.any(|cover| cover > order && self.boxes[&cover].contains_rect(reach))
    }
}
