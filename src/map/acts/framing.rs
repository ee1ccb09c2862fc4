//! A map that was moved or scaled as a whole, alone or with its page. All that means a place on it follows.

use kurbo::{Affine, Rect, Size};

use crate::geometry::{self, growth};
use crate::map::carry::{Carrier, REGION_COLOUR};
use crate::map::marks::sublayer;
use crate::map::record::Record;
use crate::model::{Basis, Page, Plan};
use crate::read::{self, Drawing, ObjectName, Role, Warnings};
use crate::svg::{Digits, Element, Shape, Tag};

/// The layers whose objects mean places on the map. In `Geography`, only those with `on=map` do.
const ON_THE_MAP: [Role; 7] = [
    Role::Handles,
    Role::Courses,
    Role::Focus,
    Role::Regions,
    Role::Route,
    Role::Geography,
    Role::Frame,
];
/// A motion is even, or none at all, if its factors are within this of one that is.
const EVEN: f64 = 1e-3;
const PX_PER_POINT: f64 = 96.0 / 72.0;

/// What moved with `Map`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sweep {
    Nothing,
    MapAlone,
    /// The sketch too, as when the page gets other units or margins.
    Everything,
}

/// The objects that mean places on the map, each with where it lies.
fn on_the_map<'a>(drawing: &Drawing<'a>) -> Vec<(Role, Element<'a>, Rect)> {
    let in_role = |role: Role| {
        let objects = drawing.all_layers(role).flat_map(Element::descendants);
        let objects = objects.filter(|object| object.is_object() && !object.is_group());
        let objects = objects.filter(move |&object| {
            role != Role::Geography || drawing.options(object).on == Some(true)
        });
        objects.filter_map(move |object| {
            let origin =
                || Some(Rect::from_origin_size(object.text_rows().first()?.origin, Size::ZERO));
            let boxes =
                object.shapes().into_iter().map(|shape| kurbo::Shape::bounding_box(&shape.path));
            Some((role, object, boxes.reduce(|a, b| a.union(b)).or_else(origin)?))
        })
    };
    ON_THE_MAP.into_iter().flat_map(in_role).collect()
}

/// The same as the record notes them.
pub(crate) fn placed(drawing: &Drawing) -> Vec<(Role, Rect)> {
    on_the_map(drawing).into_iter().map(|(role, _, bounds)| (role, bounds)).collect()
}

impl Carrier<'_, '_> {
    /// Finds what moved with `Map`. If the sketch did, so have the shapes that the record knows.
    pub(crate) fn sweep(&mut self, record: &mut Record) -> Sweep {
        let places = geometry::bounds(record.stations.iter().filter_map(|known| known.at));
        let is_like = |motion: Affine| {
            let corners = geometry::corners_of(places);
            corners
                .iter()
                .all(|&at| (motion * at).distance(self.seen.moved * at) <= self.seen.rounding)
        };
        if is_like(Affine::IDENTITY) {
            return Sweep::Nothing;
        } else if !is_like(record.sketch_motion) {
            return Sweep::MapAlone;
        }
        for known in record.shapes.iter_mut().chain(self.seen.shapes.iter_mut().flatten()) {
            known.bounds = self.seen.moved.transform_rect_bbox(known.bounds);
        }
        Sweep::Everything
    }

    /// Moves the plan and what was left behind, and keeps the map's frame. Returns the motion if the
    /// plan could not follow it.
    pub(crate) fn reframe(
        &mut self,
        sweep: Sweep,
        plan: &mut Plan,
        record: &mut Record,
        warnings: &mut Warnings,
    ) -> Affine {
        let Some(map) = self.drawing.map else { return Affine::IDENTITY };
        let moved = if sweep == Sweep::Nothing { Affine::IDENTITY } else { self.seen.moved };
        let [wide, skew, shear, high, ..] = moved.as_coeffs();
        if skew.abs().max(shear.abs()) > EVEN * wide.abs() || wide.min(high) <= 0.0 {
            let message = "Map was turned or mirrored as a whole, and is put back";
            let hint = "Moving and scaling it are kept. To turn the map, set rotate on Settings.";
            warnings.add(map, "map-moved", message, hint);
            return Affine::IDENTITY;
        }
        let is_even = (wide / high - 1.0).abs() < EVEN;
        let frame = self.keep_frame(sweep, moved, plan, record);
        if sweep != Sweep::Nothing {
            self.bring_along(sweep, is_even, record);
        }
        let factor = if sweep == Sweep::Everything { growth(moved) } else { 1.0 };
        self.rescale_options([factor, growth(moved)], plan, record);
        if !is_even {
            return moved;
        }
        let shelved = record.shelved.as_mut().map(|shelved| &mut shelved.plan);
        for plan in shelved.into_iter().chain([&mut *plan]).filter(|_| sweep != Sweep::Nothing) {
            plan.move_map(moved);
            if sweep == Sweep::Everything {
                plan.move_sketch(moved);
            }
        }
        plan.memory.asked.frame = frame.unwrap_or(plan.memory.asked.frame);
        Affine::IDENTITY
    }

    /// Draws the frame that the map has, if the page would now give it another.
    fn keep_frame(
        &mut self,
        sweep: Sweep,
        moved: Affine,
        plan: &Plan,
        record: &Record,
    ) -> Option<Rect> {
        let (drawing, asked) = (self.drawing, &plan.memory.asked);
        let (page, frame) =
            (read::page(drawing, self.sketch), moved.transform_rect_bbox(asked.frame));
        let is_page = |old: Rect| self.seen.is_at(old, page);
        let mut frames = drawing.layers(Role::Frame).flat_map(Element::shapes);
        if is_page(moved.transform_rect_bbox(asked.page))
            || frames.any(|own| !drawing.is_left_out(own.object))
        {
            return None;
        }
        let roles = || record.placed.iter().flatten().map(|placed| placed.0);
        let (frame, why) = if sweep == Sweep::MapAlone
            || sweep == Sweep::Everything && is_page(asked.page)
        {
            (
                frame,
                "Map was moved or scaled as a whole, so that is the new frame, in the layer Frame.",
            )
        } else {
            let is_steered = roles().next().is_some()
                || !plan.memory.reversals.is_empty()
                || asked.features.iter().any(|shape| shape.basis != Basis::Sketch);
            // Who deletes the frame along with resizing the page wants the page filled.
            let lost_frame = roles().any(|role| role == Role::Frame);
            let fits = || {
                self.network_bounds()
                    .is_some_and(|ink| page.inset(self.seen.reach).contains_rect(ink))
            };
            if !is_steered || lost_frame || !fits() {
                return None;
            }
            let why = "The page was resized, and a rectangle in Frame keeps the map as it was. Delete that to fill the page.";
            (frame.intersect(page), why)
        };
        let rectangle = self.guide(Tag::rect(frame, drawing.document.digits()), REGION_COLOUR);
        self.add(Role::Frame, vec![rectangle]);
        self.decisions.push(why.to_owned());
        Some(frame)
    }

    fn network_bounds(&self) -> Option<Rect> {
        let is_network =
            |layer: &Element| matches!(sublayer(*layer), Some("lines" | "stations" | "names"));
        let layers = self.drawing.map?.descendants().filter(is_network);
        Shape::bounds_of(
            &layers.flat_map(|layer| layer.ink(self.drawing.fonts)).collect::<Vec<_>>(),
        )
    }

    /// Moves each object that is still where it was put. One that is not was moved along, or on purpose.
    fn bring_along(&mut self, sweep: Sweep, is_even: bool, record: &Record) {
        for (role, object, bounds) in on_the_map(self.drawing) {
            let is_it = |&(own, was): &(Role, Rect)| own == role && self.seen.is_at(was, bounds);
            let is_left = record
                .placed
                .as_ref()
                .map_or(sweep == Sweep::MapAlone, |all| all.iter().any(is_it));
            // A shape that was redrawn goes on from there, and must be known again by its own outline.
            let is_redrawn = role == Role::Geography && object.declared("display") == Some("none");
            if is_left && (is_even || !is_redrawn) {
                self.edits.transform(object, self.seen.moved);
            }
        }
    }

    /// A plain number is in the drawing's units, so it changes with them. A printed length changes when
    /// Illustrator first takes each px for a point, which makes the page larger. The offset of a name changes
    /// with the map too, by the second factor.
    fn rescale_options(&mut self, factors: [f64; 2], plan: &Plan, record: &Record) {
        let (drawing, rules) = (self.drawing, &plan.memory.asked.rules);
        let is_in_points = drawing.document.is_illustrators() && !record.is_illustrators;
        if (factors[1] - 1.0).abs() <= EVEN && !is_in_points {
            return;
        }
        let lengths =
            [("size", rules.size), ("width", rules.line_width), ("corners", rules.corner_radius)];
        let cards = drawing.all_layers(Role::Callouts).flat_map(Element::descendants);
        let others =
            cards.chain(drawing.all_layers(Role::Settings)).chain([drawing.document.root()]);
        let names =
            [Role::Stations, Role::Names].into_iter().flat_map(|role| drawing.all_layers(role));
        let names = names.flat_map(Element::descendants).map(|object| (object, factors[1]));
        for (object, factor) in others.map(|object| (object, factors[0])).chain(names) {
            for (key, value) in ObjectName::of(object).options {
                let value = value.replace(',', ".");
                let unit = value.trim_start_matches(|c: char| !c.is_alphabetic());
                let Ok(number) = value[..value.len() - unit.len()].trim().parse::<f64>() else {
                    continue;
                };
                let length = drawing.document.printed_length(&value).unwrap_or(number);
                let (was, change) = match unit {
                    "" => (length, factor),
                    _ if is_in_points => (PX_PER_POINT * length / factor, PX_PER_POINT),
                    _ => continue,
                };
                let is_as_it_was = |(own, stored): &(&str, Option<Page>)| {
                    *own == key && stored.is_some_and(|stored| (stored.0 - was).abs() <= EVEN * was)
                };
                let is_offset = matches!(&*key, "dx" | "dy");
                if (change - 1.0).abs() > EVEN && (is_offset || lengths.iter().any(is_as_it_was)) {
                    let value = Digits::FINE.number(change * number) + unit;
                    self.decisions
                        .push(format!("The drawing was rescaled, so {key} is now {value}."));
                    ObjectName::amend(object, None, &[(&key, value)], &mut self.edits);
                }
            }
        }
    }
}
