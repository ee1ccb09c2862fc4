//! Everything that a drawing shows, sorted by its form alone into texts, marks and strokes.

use std::collections::BTreeMap;

use kurbo::{Point, Rect, Vec2};

use super::bulges;
use super::painting::Painting;
use super::ribbons::{self, Ribbon};
use super::text::FoundText;
use crate::geometry::{Blob, MeasuredPolyline, Nearby, area_within, bounds, median};
use crate::map;
use crate::read::{Drawing, Role};
use crate::svg::{Colour, Element, Polyline, Shape};

/// A station's symbol is at most this thick and this long, in units.
pub(super) const MARK_BREADTH: f64 = 4.0;
const MARK_LENGTH: f64 = 12.0;
/// A plate behind a name is at most this long.
const PLATE_LENGTH: f64 = 25.0;
/// A filled shape stands for a stroke if it is this many times as long as it is thick.
const SLENDER: f64 = 10.0;
/// Curves are followed to within this many units.
pub(super) const TOLERANCE: f64 = 0.03;
/// A mark is told from its surroundings this far outside it, in units.
const RIM: f64 = 0.06;

/// What the designer's layers say that an object is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Given {
    #[default]
    Nothing,
    Line,
    Station,
    Name,
    /// An object that is switched off.
    Artwork,
    /// Artwork that no name may cover, even while it is hidden.
    KeepOut,
    /// No part of the map: a marker, a callout, or this program's own work.
    Absent,
}

/// A small closed shape, or a tick.
#[derive(Clone, Debug)]
pub(super) struct Mark<'a> {
    pub(super) object: Element<'a>,
    pub(super) given: Given,
    pub(super) order: usize,
    pub(super) blob: Blob,
    pub(super) fill: Option<Colour>,
    pub(super) outline: Option<Colour>,
    /// Whether it is solid and roughly convex, as symbols are and letters and pictograms are not.
    pub(super) is_plain: bool,
    /// Whether what is under it shows through.
    pub(super) is_faded: bool,
    /// Its centre line, if it could be a piece of track.
    pub(super) ribbon: Option<Ribbon>,
}

/// A stroked run, or the centre line or else the outline of a slender filled shape.
#[derive(Clone, Debug)]
pub(super) struct Stroke<'a> {
    pub(super) object: Element<'a>,
    pub(super) given: Given,
    pub(super) order: usize,
    pub(super) course: MeasuredPolyline,
    pub(super) colour: Colour,
    pub(super) width: f64,
    pub(super) is_dashed: bool,
    pub(super) is_outline: bool,
    /// How far its ink reaches past the ends of its course.
    pub(super) overhang: f64,
}

impl Stroke<'_> {
    /// Its two ends, each with the way out of it.
    pub(super) fn ends(&self) -> [(Point, Vec2); 2] {
        ribbons::ends(&self.course)
    }

    pub(super) fn blobs(&self) -> impl Iterator<Item = Blob> {
        let width = if self.is_outline { 0.0 } else { self.width };
        self.course.steps().map(move |step| Blob::stroke(step, width))
    }
}

#[derive(Debug, Default)]
pub(super) struct SortedInk<'a> {
    /// The usual size of its lettering. Every other size is judged by this.
    pub(super) unit: f64,
    pub(super) page: Rect,
    /// The colour of the paper.
    pub(super) ground: Option<Colour>,
    pub(super) texts: Vec<FoundText<'a>>,
    pub(super) marks: Vec<Mark<'a>>,
    pub(super) strokes: Vec<Stroke<'a>>,
    /// Pictures and what the designer keeps names off.
    pub(super) solids: Vec<Blob>,
    /// The edges of seas, parks and boxes.
    pub(super) shores: Vec<MeasuredPolyline>,
    /// Arrowheads and the like, which are ink but no symbols.
    pub(super) markers: Vec<Blob>,
    pub(super) painting: Painting,
}

impl<'a> SortedInk<'a> {
    pub(super) fn of(drawing: &Drawing<'a>) -> Self {
        let ink = drawing.document.root().ink(drawing.fonts);
        let drawn = || Shape::bounds_of(&ink).unwrap_or_default();
        let middle = |axis: fn(Point) -> f64| {
            median(ink.iter().map(|shape| axis(shape.bounds().center()))).unwrap_or(0.0)
        };
        let page = drawing
            .document
            .page_at(Point::new(middle(|at| at.x), middle(|at| at.y)))
            .unwrap_or_else(drawn);
        let (texts, shapes): (Vec<_>, Vec<_>) = (shown(drawing, &ink).into_iter().enumerate())
            .partition(|(_, (shape, _))| shape.element.is_text());
        let texts =
            texts.into_iter().filter_map(|(at, (shape, given))| FoundText::of(shape, given, at));
        let texts = without_copies(texts.collect());
        let unit = unit_of(&texts, page);

        let painted = shapes.iter().filter(|(_, (_, given))| *given != Given::KeepOut);
        let painted = painted.map(|&(order, (shape, _))| (order, shape));
        let painting = Painting::new(painted, paper(drawing, &texts), unit);
        let mut scene = Self { unit, page, texts, painting, ..Self::default() };
        shapes.into_iter().for_each(|(order, (shape, given))| scene.add(shape, given, order));
        scene.drop_unseen();
        scene
    }

    /// Leaves out the marks and texts that are covered up, or have the colour of what they are on.
    fn drop_unseen(&mut self) {
        let (painting, rim) = (&self.painting, RIM * self.unit);
        self.marks.retain(|mark| {
            mark.given == Given::Station || painting.plain_colour(&mark.blob, rim).is_none()
        });
        self.texts.retain(|text| text.given == Given::KeepOut || text.shows_on(painting));
    }

    fn add(&mut self, shape: &Shape<'a>, given: Given, order: usize) {
        let extent = shape.bounds();
        let is_ground = extent.intersect(self.page).area() > 0.5 * self.page.area();
        if shape.is_picture() {
            if !is_ground || given == Given::KeepOut {
                self.solids.push(Blob::rect(extent));
            }
            return;
        }
        if is_ground && shape.element.tag() == "rect" {
            self.ground = shape.seen_fill().map(|paint| paint.colour).or(self.ground);
        }
        for marker in shape.markers().iter().filter(|marker| marker.is_inked()) {
            let runs = marker.polylines(TOLERANCE * self.unit);
            if let ([ring], Given::Nothing | Given::Line) = (&runs[..], given)
                && ring.closed
                && is_squat(&ring.points)
            {
                self.add_run(marker, ring.clone(), Given::Nothing, order);
                continue;
            }
            let points = runs.into_iter().flat_map(|run| run.points);
            self.markers.push(Blob::around(points, marker.stroke_width() / 2.0));
        }
        for run in shape.polylines(TOLERANCE * self.unit) {
            match given {
                Given::KeepOut | Given::Artwork => self.keep_out(shape, &run),
                _ => self.add_run(shape, run, given, order),
            }
        }
    }

    fn add_run(&mut self, shape: &Shape<'a>, run: Polyline, given: Given, order: usize) {
        let (object, unit) = (shape.object, self.unit);
        let [fill, outline] = [shape.seen_fill(), shape.seen_stroke()].map(|p| Some(p?.colour));
        let width = outline.map_or(0.0, |_| shape.stroke_width());
        let extent = bounds(run.points.iter().copied());
        let area = area_within(&run.points);
        let length: f64 = run.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let ends_meet = run.points[0].distance(run.points[run.points.len() - 1]) <= 0.02 * length;
        let is_filled = fill.is_some() && area > 0.1 * length * width.max(TOLERANCE * unit);
        let is_closed = run.closed || ends_meet || is_filled;

        let thickness = 2.0 * area / length;
        let is_slender = is_filled && length / 2.0 > SLENDER * thickness.max(0.4 * unit);
        let side = extent.size().max_side();
        let ribbon = || is_filled.then(|| Ribbon::of(&run.points, width, unit)).flatten();
        if given == Given::Station || is_closed && side <= PLATE_LENGTH * unit {
            let blob = Blob::around(run.points.iter().copied(), width / 2.0);
            let mark = |blob, is_plain| Mark {
                object,
                given,
                order,
                blob,
                fill,
                outline,
                is_plain,
                is_faded: shape.seen_fill().is_some_and(|paint| paint.opacity <= 0.9),
                ribbon: None,
            };
            let (is_small, solidity) = (side <= MARK_LENGTH * unit, area / blob.area());
            let is_ringed = is_filled && outline.is_some_and(|outline| Some(outline) != fill);
            if is_ringed && is_small && side > unit && solidity < 0.88 && given != Given::Station {
                let discs = bulges::find(&run.points, width / 2.0);
                if discs.len() > 1 {
                    self.marks.extend(discs.into_iter().map(|disc| mark(disc, true)));
                    return self.shores.extend(MeasuredPolyline::new(run.points));
                }
            }
            let fits = is_small && !is_slender && blob.breadth() <= MARK_BREADTH * unit;
            let is_plate =
                is_filled && (is_small && !is_slender || solidity > 0.9 && thickness > unit);
            if given == Given::Station || fits || is_plate {
                let is_plain = fits && (solidity >= 0.6 || area == 0.0) && !is_translucent(shape);
                let ribbon = (given != Given::Station).then(ribbon).flatten();
                return self.marks.push(Mark { ribbon, ..mark(blob, is_plain) });
            }
        }
        let is_band = is_slender && thickness <= 2.0 * unit && thickness > width;
        // A ring line may be filled, but then its stroke is no hairline.
        let is_area =
            is_filled && (run.closed || ends_meet) && width < 0.3 * unit && given != Given::Line;
        let ribbon = is_band.then(ribbon).flatten();
        let Some(course) = MeasuredPolyline::new(run.points) else { return };
        let Some(colour) = (if is_band { fill } else { outline.filter(|_| !is_area) }) else {
            return self.shores.push(course);
        };
        let is_capped = matches!(shape.style.get("stroke-linecap"), Some("round" | "square"));
        let is_outline = is_band && ribbon.is_none();
        let (course, width) = match ribbon {
            Some(Ribbon { course, width }) => (course, width),
            None => (course, if is_band { thickness } else { width }),
        };
        self.strokes.push(Stroke {
            object,
            given,
            order,
            course,
            colour,
            width,
            is_dashed: !shape.style.dashes().is_empty(),
            is_outline,
            overhang: if is_capped && !is_band { width / 2.0 } else { 0.0 },
        });
    }

    /// A closed shape is kept clear inside too: by slices, since it need not be convex.
    fn keep_out(&mut self, shape: &Shape, run: &Polyline) {
        const MOST_SLICES: f64 = 400.0;
        let steps = || run.points.windows(2).map(|pair| kurbo::Line::new(pair[0], pair[1]));
        self.solids.extend(steps().map(|step| Blob::stroke(step, shape.stroke_width())));
        if !run.closed {
            return;
        }
        let extent = bounds(run.points.iter().copied());
        let slices = (2.0 * extent.height() / self.unit).ceil().clamp(1.0, MOST_SLICES);
        for slice in 0..slices as usize {
            let y = extent.y0 + extent.height() * (slice as f64 + 0.5) / slices;
            let crossing = |kurbo::Line { p0, p1 }| {
                ((p0.y < y) != (p1.y < y)).then(|| p0.lerp(p1, (y - p0.y) / (p1.y - p0.y)))
            };
            let mut ends: Vec<Point> = steps().filter_map(crossing).collect();
            ends.sort_by(|a, b| a.x.total_cmp(&b.x));
            self.solids.extend(ends.chunks(2).map(|pair| Blob::around(pair.iter().copied(), 0.0)));
        }
    }
}

/// The shapes that are displayed and have some paint, and what the layers say of each.
fn shown<'s, 'a>(drawing: &Drawing<'a>, ink: &'s [Shape<'a>]) -> Vec<(&'s Shape<'a>, Given)> {
    let roles = roles(drawing);
    let given = |shape: &Shape| {
        let role = shape.object.ancestors().find_map(|up| roles.get(&up.index()));
        match role.copied().unwrap_or_default() {
            Given::Line | Given::Station if shape.element.is_text() => Given::Nothing,
            Given::Absent => Given::Absent,
            _ if drawing.is_left_out(shape.object) => Given::Artwork,
            given => given,
        }
    };
    // A sketch that the program's map stands in for is the drawing, though it is hidden.
    let is_stood_in_for = map::holds_network(drawing);
    let is_sketch =
        |outer: Element| drawing.layers.iter().any(|l| l.element == outer && l.role.is_sketch());
    let is_displayed = |outer: Element| {
        outer.declared("display") != Some("none") || is_stood_in_for && is_sketch(outer)
    };
    (ink.iter().map(|shape| (shape, given(shape))))
        .filter(|&(shape, given)| match given {
            Given::Absent => false,
            Given::KeepOut => true,
            _ => shape.object.ancestors().all(is_displayed) && shape.is_inked(),
        })
        .collect()
}

/// The usual size of the lettering.
fn unit_of(texts: &[FoundText], page: Rect) -> f64 {
    let side = page.size().max_side().max(1e-6);
    let lettering = texts.iter().filter(|text| !text.is_like_a_code());
    let usual =
        median(lettering.map(|text| text.size)).or(median(texts.iter().map(|text| text.size)));
    usual.unwrap_or(side / 80.0).clamp(side / 5000.0, side / 10.0)
}

/// The colour behind the drawing. `None` if the lettering is made for some other one.
fn paper(drawing: &Drawing, texts: &[FoundText]) -> Option<Colour> {
    let paper = drawing.document.page_colour().unwrap_or(Colour::WHITE);
    let lost = texts.iter().filter(|text| text.is_lost_on(paper)).count();
    (2 * lost <= texts.len()).then_some(paper)
}

/// What each layer says of its objects. Finished maps have layers called Lines and Stations that
/// hold a bit of everything, and those say nothing.
fn roles(drawing: &Drawing) -> BTreeMap<usize, Given> {
    let given = |layer: Element, role| {
        let count = |is: fn(Element) -> bool| layer.descendants().filter(|&e| is(e)).count();
        let (all, texts) = (count(|e| e.is_object() && !e.is_group()), count(|e| e.is_text()));
        let dots = count(|element| matches!(element.tag(), "circle" | "ellipse"));
        match role {
            Role::Lines if 5 * (texts + dots) <= all => Given::Line,
            Role::Stations if 5 * texts <= 3 * all => Given::Station,
            Role::Lines | Role::Stations => Given::Nothing,
            Role::Names => Given::Name,
            Role::KeepOut | Role::Legend => Given::KeepOut,
            // A finished map may well have artwork in layers of these names.
            Role::Geography | Role::Links | Role::Icons | Role::Index => Given::Nothing,
            _ => Given::Absent,
        }
    };
    let layers = drawing.layers.iter().map(|l| (l.element.index(), given(l.element, l.role)));
    layers.chain(drawing.map.map(|map| (map.index(), Given::Absent))).collect()
}

/// Whether a marker is a dot or a square, as a station is and an arrowhead is not.
fn is_squat(ring: &[Point]) -> bool {
    let size = bounds(ring.iter().copied()).size();
    size.max_side() < 1.3 * size.min_side() && area_within(ring) > 0.7 * size.area()
}

/// A faded group does not count: its symbols are still symbols.
fn is_translucent(shape: &Shape) -> bool {
    let own = [shape.element.declared("opacity"), shape.object.declared("opacity")];
    let fill = shape.style.get("fill-opacity").filter(|_| shape.seen_stroke().is_none());
    let mut opacities = own.into_iter().chain([fill]).flatten();
    opacities.any(|value| value.parse().is_ok_and(|opacity: f64| opacity <= 0.9))
}

/// A halo is often a second copy of the text, or a clone of it. The two are one text.
fn without_copies(texts: Vec<FoundText<'_>>) -> Vec<FoundText<'_>> {
    let index = Nearby::points(texts.iter().map(FoundText::anchor));
    let is_copy = |a: &FoundText, b: &FoundText| a.words() == b.words();
    let topmost = |text: &FoundText| {
        let near = index.around(text.anchor(), 0.15 * text.size).into_iter().rev();
        near.take(8).find(|&other| is_copy(text, &texts[other]))
    };
    let tops: Vec<Option<usize>> = texts.iter().map(topmost).collect();
    let mut kept: Vec<Option<FoundText>> = texts.into_iter().map(Some).collect();
    for (own, top) in tops.into_iter().enumerate() {
        if let Some(top) = top.filter(|&top| top > own)
            && let (Some(copy), Some(text)) = (kept[own].take(), &mut kept[top])
        {
            text.has_halo = true;
            text.paints.extend(copy.paints);
            text.handles.extend(copy.handles);
            text.handles.sort_by_key(|(handle, _)| handle.index());
            text.handles.dedup_by_key(|(handle, _)| handle.index());
        }
    }
    let mut texts: Vec<FoundText> = kept.into_iter().flatten().collect();
    let mut showings: BTreeMap<usize, usize> = BTreeMap::new();
    for (handle, _) in texts.iter().flat_map(|text| &text.handles) {
        *showings.entry(handle.index()).or_default() += 1;
    }
    for text in &mut texts {
        if text.handles.iter().any(|(handle, _)| showings[&handle.index()] > 1) {
            text.handles.clear();
        }
    }
    texts
}
