//! Which layers have a role.

use kurbo::Shape as _;

use super::directory::folded;
use super::name::{ObjectName, is_layer};
use super::options::OptionSet;
use super::warnings::Warnings;
use crate::diagnostic::quoted;
use crate::svg::{Element, Shape};

/// The id by which the program knows its own layer.
pub(crate) const MAP_ID: &str = "metroink-map";
/// The id of the layer that holds what was taken out of `Map`.
pub(crate) const RESCUED_ID: &str = "rescued-from-map";

/// What a layer is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Role {
    Lines,
    Stations,
    Names,
    Handles,
    Focus,
    Regions,
    Route,
    Callouts,
    KeepOut,
    Frame,
    Legend,
    Settings,
    Courses,
    Geography,
    Links,
    Icons,
    Index,
}

/// A layer with a role.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer<'a> {
    pub(crate) element: Element<'a>,
    pub(crate) role: Role,
}

impl Role {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 17] = [
        Self::Lines, Self::Stations, Self::Names, Self::Handles, Self::Focus, Self::Regions,
        Self::Route, Self::Callouts, Self::KeepOut, Self::Frame, Self::Legend, Self::Settings,
        Self::Courses, Self::Geography, Self::Links, Self::Icons, Self::Index,
    ];

    pub(crate) fn word(self) -> &'static str {
        self.words()[0]
    }

    fn words(self) -> &'static [&'static str] {
        match self {
            Self::Lines => &["Lines"],
            Self::Stations => &["Stations", "Stops"],
            Self::Names => &["Names", "Labels", "Station names"],
            Self::Handles => &["Handles"],
            Self::Focus => &["Focus", "Focuses", "Foci"],
            Self::Regions => &["Regions"],
            Self::Route => &["Route"],
            Self::Callouts => &["Callouts"],
            Self::KeepOut => &["Keep out"],
            Self::Frame => &["Frame"],
            Self::Legend => &["Legend"],
            Self::Settings => &["Settings"],
            Self::Courses => &["Courses"],
            Self::Geography => &["Geography"],
            Self::Links => &["Links", "Transfers"],
            Self::Icons => &["Icons"],
            Self::Index => &["Index"],
        }
    }

    /// Whether the layer is part of the sketch, which the map replaces.
    pub(crate) fn is_sketch(self) -> bool {
        self.is_network() || matches!(self, Self::Geography | Self::Links)
    }

    pub(crate) fn is_network(self) -> bool {
        matches!(self, Self::Lines | Self::Stations | Self::Names)
    }

    /// The role that a name gives: its word, alone or before a number, `copy`, or a colon.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = folded(name.split(':').next().unwrap_or(name));
        let is_count = |c: char| c.is_ascii_digit() || "#-_()".contains(c);
        let word = name.trim_end_matches(is_count).trim_end_matches("copy");
        let word = word.trim_end_matches(is_count).replace(['-', '_'], "");
        let is_it = |known: &&str| singular(&folded(known)) == singular(&word);
        Self::ALL.into_iter().find(|role| role.words().iter().any(is_it))
    }

    /// The role that a name nearly gives.
    fn nearly_named(name: &str) -> Option<Self> {
        /// Shorter words are one letter away from too many others.
        const LEAST_FOR_A_SLIP: usize = 6;
        let (first, whole) = (name.split_whitespace().next()?, folded(name));
        let is_slip = |word: &str| {
            let is_comparable = word.len() >= LEAST_FOR_A_SLIP && whole.len() <= word.len() + 1;
            is_comparable && strsim::damerau_levenshtein(&folded(word), &whole) == 1
        };
        Self::named(first).or_else(|| Self::ALL.into_iter().find(|role| is_slip(role.word())))
    }

    /// What a layer would have to hold, if what it holds does not fit this role.
    fn misfit(self, layer: Element) -> Option<&'static str> {
        if layer.descendants().skip(1).all(|inner| !inner.is_object() || inner.is_group()) {
            return None;
        }
        let has_text = || layer.descendants().any(Element::is_text);
        let (fits, wanted) = match self {
            Self::Lines | Self::Links => {
                (layer.shapes().iter().any(|s| s.stroke_width() > 0.0), "stroked paths")
            }
            Self::Courses => {
                (!layer.shapes().is_empty() && !has_text(), "strokes and closed shapes")
            }
            Self::Stations => (!layer.shapes().is_empty(), "small shapes"),
            Self::Names => (has_text(), "text"),
            Self::Focus | Self::Regions => (layer.shapes().iter().any(is_closed), "closed shapes"),
            Self::Route => (layer.shapes().iter().all(is_marker), "only small markers"),
            Self::Frame | Self::Legend => {
                let is_one = matches!(&layer.shapes()[..], [only] if is_rectangle(only));
                (is_one && !has_text(), "just one rectangle")
            }
            Self::Index => {
                (layer.shapes().iter().all(is_rectangle) && !has_text(), "only rectangles")
            }
            Self::Settings => (!ObjectName::of(layer).options.is_empty(), "nothing"),
            Self::Handles | Self::Callouts | Self::KeepOut | Self::Geography | Self::Icons => {
                (true, "")
            }
        };
        (!fits).then_some(wanted)
    }
}

fn singular(word: &str) -> &str {
    word.strip_suffix('s').unwrap_or(word)
}

/// Whether it encloses something. A freehand loop need not quite meet.
pub(crate) fn is_closed(shape: &Shape) -> bool {
    let size = shape.path.bounding_box().size();
    let meets = |points: &[kurbo::Point]| {
        points.len() > 2 && points[0].distance(points[points.len() - 1]) < 0.35 * size.min_side()
    };
    !shape.is_picture() && shape.polylines(0.01 * size.max_side()).iter().any(|p| meets(&p.points))
}

fn is_marker(shape: &Shape) -> bool {
    /// The share of the page that a marker spans at most.
    const LARGEST: f64 = 0.15;
    let page = shape.element.document().page().map_or(f64::MAX, |page| page.size().max_side());
    shape.bounds().size().max_side() < LARGEST * page
}

fn is_rectangle(shape: &Shape) -> bool {
    !shape.is_picture() && shape.path.area().abs() > 0.85 * shape.path.bounding_box().area()
}

/// The layers that have a role, from the bottom up: those that count, and those that are switched off.
pub(super) fn find<'a>(
    root: Element<'a>,
    map: Option<Element<'a>>,
    warnings: &mut Warnings,
) -> [Vec<Layer<'a>>; 2] {
    let mut search = LayerSearch { map, layers: Default::default(), warnings };
    search.look_in(root, true);
    search.layers
}

struct LayerSearch<'a, 'w> {
    map: Option<Element<'a>>,
    layers: [Vec<Layer<'a>>; 2],
    warnings: &'w mut Warnings,
}

impl<'a> LayerSearch<'a, '_> {
    /// `is_top` says that only wrappers lie between `parent` and the root.
    fn look_in(&mut self, parent: Element<'a>, is_top: bool) {
        let is_designers =
            |group: &Element| Some(*group) != self.map && group.id() != Some(RESCUED_ID);
        let groups: Vec<_> =
            parent.objects().filter(|o| o.is_group()).filter(is_designers).collect();
        let plain: Vec<_> =
            groups.into_iter().map(|group| (group, ObjectName::of(group))).collect();
        let others = plain.iter().filter(|(_, label)| Role::named(&label.name).is_none()).count();
        for (group, label) in plain {
            let Some(role) = self.role_of(group, &label, is_top || is_layer(group)) else {
                let holds = |role| {
                    group.objects().any(|o| Role::named(&ObjectName::of(o).name) == Some(role))
                };
                let wraps = || {
                    let is_bare = label.name.is_empty() && !is_layer(group);
                    others <= 1 || is_bare || holds(Role::Lines) && holds(Role::Stations)
                };
                self.look_in(group, is_top && wraps());
                continue;
            };
            let is_off = OptionSet::read(&label.options, role, group.document(), drop).off;
            self.layers[usize::from(is_off == Some(true))].push(Layer { element: group, role });
        }
    }

    fn role_of(&mut self, group: Element, label: &ObjectName, is_layer: bool) -> Option<Role> {
        if let Some(word) = group.attribute("data-metroink") {
            let role = Role::named(word);
            if role.is_none() {
                let roles = Role::ALL.map(Role::word).join(", ");
                let message = format!("data-metroink={} is not a role", quoted(word));
                self.warnings.add(group, "layer-name", message, format!("The roles are {roles}."));
            }
            return role;
        }
        if !is_layer {
            return None;
        }
        let name = quoted(&label.name);
        let Some(role) = Role::named(&label.name) else {
            let role =
                Role::nearly_named(&label.name).filter(|role| role.misfit(group).is_none())?;
            let (word, message) = (role.word(), format!("the layer {name} is plain artwork"));
            let hint = format!("To give it a role, call it \"{word}\" or \"{word}: any words\".");
            self.warnings.add(group, "layer-name", message, hint);
            return None;
        };
        let Some(wanted) = role.misfit(group) else { return Some(role) };
        // Figma calls its artboards frames.
        if role != Role::Frame || !group.objects().any(Element::is_group) {
            let hint =
                format!("A {} layer holds {wanted}. If this is artwork, rename it.", role.word());
            self.warnings.add(
                group,
                "layer-content",
                format!("the layer {name} is plain artwork"),
                hint,
            );
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_role_survives_what_editors_and_people_add_to_its_word() {
        for name in ["focus", " FOCUS 2", "Focus copy", "Focus copy 3", "Focus: old town", "Foci"] {
            assert_eq!(Role::named(name), Some(Role::Focus), "{name}");
        }
        assert_eq!(Role::named("Stop"), Some(Role::Stations));
        assert_eq!(Role::named("station names"), Some(Role::Names));
        assert_eq!(Role::named("Keep-out"), Some(Role::KeepOut));
    }

    #[test]
    fn near_misses_have_no_role_but_are_noticed() {
        for (name, role) in [("Focus old town", Role::Focus), ("Staitons", Role::Stations)] {
            assert_eq!((Role::named(name), Role::nearly_named(name)), (None, Some(role)));
        }
        assert_eq!(Role::nearly_named("Rivers"), None);
    }
}
