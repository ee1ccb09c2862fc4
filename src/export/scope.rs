//! Which objects of a drawing are for the public, and which only steer the map.

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::map;
use crate::read::{Drawing, ObjectName, OptionSet, RESCUED_ID, Role, Warnings};
use crate::svg::Element;

pub(super) struct Scope<'a> {
    /// By index, the outermost elements that are no part of the finished map.
    private: BTreeSet<usize>,
    /// A redrawn map is exported even while the designer has hidden it to work on the sketch.
    map: Option<Element<'a>>,
}

impl<'a> Scope<'a> {
    pub(super) fn of(drawing: &Drawing<'a>, warnings: &mut Warnings) -> Self {
        let is_redrawn = map::holds_network(drawing);
        let in_map = || drawing.map.into_iter().flat_map(Element::descendants);
        let has_icons =
            in_map().any(|e| e.has_class("metroink-icon") || e.has_class("metroink-emblem"));
        let mut private = Vec::new();
        for layer in &drawing.layers {
            let is_private = match layer.role {
                Role::Geography if is_redrawn => {
                    gather_sketched(drawing, layer.element, &mut private);
                    false
                }
                Role::Callouts | Role::KeepOut => false,
                // In a finished drawing these are the artwork.
                Role::Lines
                | Role::Stations
                | Role::Names
                | Role::Geography
                | Role::Links
                | Role::Frame
                | Role::Legend
                | Role::Index => is_redrawn,
                Role::Icons => has_icons,
                Role::Handles
                | Role::Focus
                | Role::Regions
                | Role::Route
                | Role::Courses
                | Role::Settings => true,
            };
            private.extend(is_private.then_some(layer.element));
        }
        let is_notes = |e: &Element| e.id().is_some_and(|id| id.starts_with("metroink-notes"));
        private.extend(in_map().filter(is_notes));
        private.extend(drawing.document.root().descendants().filter(|&e| is_switched_off(e)));

        let rescued = drawing.document.by_id(RESCUED_ID);
        let is_seen = |e: Element| e.is_object() && !e.is_group() && e.is_shown();
        if rescued.is_some_and(|layer| layer.descendants().any(is_seen)) {
            let hint = "Move what belongs on the map to a layer of your own, and delete the rest.";
            let message = "what is in the layer Rescued is left out";
            warnings.push(Diagnostic::new("not-exported", message, hint).about(RESCUED_ID));
        }
        Self {
            private: private.into_iter().chain(rescued).map(Element::index).collect(),
            map: drawing.map.filter(|_| is_redrawn),
        }
    }

    /// Whether it is neither hidden nor private, whatever the groups round it are.
    pub(super) fn admits(&self, element: Element) -> bool {
        !self.is_hidden(element) && !self.private.contains(&element.index())
    }

    pub(super) fn is_hidden(&self, element: Element) -> bool {
        element.declared("display") == Some("none") && Some(element) != self.map
    }
}

/// Lists what `Map` stands in for. What was drawn over the map shows as it is.
fn gather_sketched<'a>(drawing: &Drawing, object: Element<'a>, sketched: &mut Vec<Element<'a>>) {
    let is_over_the_map = |part: Element| drawing.local_options(part).on == Some(true);
    if !object.descendants().any(is_over_the_map) {
        sketched.push(object);
    } else if object.is_group() {
        object.objects().for_each(|inner| gather_sketched(drawing, inner, sketched));
    }
}

/// A layer that is switched off has no role, so the drawing does not know its options.
fn is_switched_off(element: Element) -> bool {
    let options = || ObjectName::of(element).options;
    element.is_object()
        && OptionSet::read(&options(), Role::Names, element.document(), drop).off == Some(true)
}
