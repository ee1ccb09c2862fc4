//! A map that was moved or scaled as a whole has a new frame.

use kurbo::{Affine, Rect};

use crate::map::carry::{Carrier, REGION_COLOUR};
use crate::map::record::Record;
use crate::model::Plan;
use crate::read::{self, Role, Room, Steering, Warnings};
use crate::svg::{Element, Shape, Tag};

impl Carrier<'_, '_> {
    pub(super) fn has_moved(&self) -> bool {
        self.seen
            .moved
            .as_coeffs()
            .iter()
            .zip(Affine::IDENTITY.as_coeffs())
            .any(|(a, b)| (a - b).abs() > 1e-3)
    }

    pub(super) fn reframe(&mut self, plan: &Plan, record: &Record, warnings: &mut Warnings) {
        let (drawing, moved, asked) = (self.drawing, self.seen.moved, &plan.memory.asked);
        // An editor that resizes the page moves every layer.
        let is_alone = record.stations.first().map(|known| known.sketched)
            == self.sketch.network.stations.first().copied()
            && self.is_same(read::page(drawing, self.sketch), asked.page);
        let Some(map) = drawing.map.filter(|_| self.has_moved() && is_alone) else { return };
        let [wide, skew, shear, high, ..] = moved.as_coeffs();
        if skew.abs().max(shear.abs()) > 1e-3 || wide.min(high) <= 0.0 {
            let hint = "Moving and scaling it are kept. To turn the map, set rotate on Settings.";
            return warnings.add(
                map,
                "map-moved",
                "Map was turned or mirrored as a whole, and is put back",
                hint,
            );
        }
        let frames = drawing.layers(Role::Frame).flat_map(Element::shapes);
        match frames.filter(|frame| !drawing.is_left_out(frame.object)).last() {
            Some(frame)
                if self.is_same(
                    Room::read(drawing, self.sketch, &mut Warnings::default()).frame,
                    asked.frame,
                ) =>
            {
                self.edits.transform(frame.object, moved)
            }
            // It was moved along with the map, or on purpose.
            Some(_) => {}
            None => {
                let frame = self.frame(moved.transform_rect_bbox(asked.frame));
                self.add(Role::Frame, vec![frame]);
            }
        }
        // Markers and shapes mean places on the map, so those that were left behind follow it.
        for handle in
            Steering::read(drawing, self.sketch, &self.seen, &mut Warnings::default()).handles
        {
            let mut pins = asked.stations.iter().filter_map(|station| station.pin);
            if pins.any(|pin| pin.0.distance(handle.point) <= 2.0 * self.seen.rounding) {
                self.edits.transform(handle.object, moved);
            }
        }
        for role in [Role::Courses, Role::Focus, Role::Regions] {
            let shapes = drawing.layers(role).flat_map(Element::shapes);
            for shape in shapes.filter(|shape| !drawing.is_left_out(shape.object)) {
                let is_as_it_was = |holder: Element| {
                    let bounds = Shape::bounds_of(&holder.shapes()).unwrap_or_default();
                    record
                        .bindings
                        .iter()
                        .any(|binding| binding.role == role && self.is_same(binding.bounds, bounds))
                };
                if is_as_it_was(shape.object) || shape.object.parent().is_some_and(is_as_it_was) {
                    self.edits.transform(shape.object, moved);
                }
            }
        }
        self.decisions.push(
            "Map was moved or scaled as a whole, so that is the new frame, in the layer Frame."
                .to_owned(),
        );
    }

    fn is_same(&self, a: Rect, b: Rect) -> bool {
        (a.origin() - b.origin()).hypot().max((a.size() - b.size()).to_vec2().hypot())
            <= 2.0 * self.seen.rounding
    }

    fn frame(&self, frame: Rect) -> Tag {
        let digits = self.drawing.document.digits();
        self.guide(Tag::rect(frame, digits), REGION_COLOUR)
    }
}
