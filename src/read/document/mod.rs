//! A document seen as a metro drawing: its layers, their options, and the program's own layer.

mod directory;
mod id;
mod label;
mod layers;
mod name;
mod options;
mod warnings;

use std::collections::HashMap;

use crate::diagnostic::{Diagnostic, quoted};
use crate::report::ReportedLayer;
use crate::svg::{Document, Element, Fonts};
pub(crate) use directory::{Bearer, Directory, Kind, folded, on_one_row, split_code};
pub(crate) use id::{shown_name, spells, stems};
pub(crate) use label::{join_label, join_list, split_label, split_list};
use layers::Layer;
pub(crate) use layers::{MAP_ID, RESCUED_ID, Role, is_closed};
pub(crate) use name::{LABEL, ObjectName, is_layer};
pub(crate) use options::{
    Axis, JUSTIFIED, LAYOUTS, Layout, OptionSet, Others, REGION_KEYS, Relabel, SIDES, StationClass,
    SymbolKind, Traffic, word_for,
};
pub(crate) use warnings::Warnings;

/// What both ways of working start from.
#[derive(Debug)]
pub(crate) struct Drawing<'a> {
    pub(crate) document: &'a Document<'a>,
    pub(crate) fonts: &'a Fonts,
    /// From the bottom up.
    pub(crate) layers: Vec<Layer<'a>>,
    /// Those that are switched off.
    off_layers: Vec<Layer<'a>>,
    /// The map-wide options.
    pub(crate) settings: OptionSet,
    /// The `Settings` layers that are for some stations only, from the bottom up.
    pub(crate) classes: Vec<(Element<'a>, OptionSet)>,
    /// The program's own layer, if the file was solved before.
    pub(crate) map: Option<Element<'a>>,
    /// By element, for those that have options.
    options: HashMap<usize, OptionSet>,
}

impl<'a> Drawing<'a> {
    /// `set` holds the map-wide options that win over the file's.
    pub(crate) fn read(
        document: &'a Document<'a>,
        fonts: &'a Fonts,
        set: &[(String, String)],
        warnings: &mut Warnings,
    ) -> Self {
        let root = document.root();
        let map = find_map(root).filter(|map| *map != root);
        let [layers, off_layers] = layers::find(root, map, warnings);
        if root.descendants().any(|element| matches!(element.local_name(), "pgf" | "aipgf")) {
            warnings.push(Diagnostic::new(
                "illustrator-private-data",
                "the file holds Illustrator's private copy, which Illustrator opens instead of the SVG",
                "Save it again with \"Preserve Illustrator Editing Capabilities\" off.",
            ));
        }

        let mut settings = own_options(root, Role::Settings, warnings).unwrap_or_default();
        let (mut options, mut classes) = (HashMap::new(), Vec::new());
        for &Layer { element: layer, role } in &layers {
            if role == Role::Settings {
                let own = own_options(layer, role, warnings).unwrap_or_default();
                if is_for_a_class(layer) {
                    check_class(layer, warnings);
                    classes.push((layer, own));
                } else {
                    settings = own.or(&settings);
                }
                continue;
            }
            for moved in layer
                .descendants()
                .filter(|object| object.declared("transform").is_some_and(|value| value != "none"))
            {
                let message = "an object is placed by the CSS property transform, which Inkscape ignores, and so it is read without it";
                warnings.add(
                    moved,
                    "css-transform",
                    message,
                    "Write it as a transform attribute, or save the file as SVG 1.1.",
                );
            }
            let objects = layer.descendants().filter(|element| element.is_object());
            options
                .extend(objects.filter_map(|o| Some((o.index(), own_options(o, role, warnings)?))));
        }
        let set = OptionSet::read(set, Role::Settings, document, |mut problem| {
            problem.message.insert_str(0, "--set ");
            warnings.push(problem);
        });
        let settings = set.or(&settings);
        if settings.r#for.is_some() {
            let hint = "It belongs on a further Settings layer, such as Settings [for=termini weight=bold].";
            warnings.push(Diagnostic::new(
                "misplaced-option",
                "for means nothing on the whole map",
                hint,
            ));
        }
        Self { document, fonts, layers, off_layers, settings, classes, map, options }
    }

    pub(crate) fn layers(&self, role: Role) -> impl Iterator<Item = Element<'a>> {
        self.layers.iter().filter(move |layer| layer.role == role).map(|layer| layer.element)
    }

    /// The same with those that are switched off.
    pub(crate) fn all_layers(&self, role: Role) -> impl Iterator<Item = Element<'a>> {
        let all = self.layers.iter().chain(&self.off_layers);
        all.filter(move |layer| layer.role == role).map(|layer| layer.element)
    }

    /// The outermost objects and layers with a role that are switched off.
    pub(crate) fn switched_off(&self, role: Role) -> impl Iterator<Item = Element<'a>> {
        let is_outermost = |object: &Element<'a>| {
            self.is_off(*object) && !object.parent().is_some_and(|up| self.is_left_out(up))
        };
        let layers = self.off_layers.iter().filter(move |layer| layer.role == role);
        let objects = self.layers(role).flat_map(Element::descendants).filter(is_outermost);
        layers.map(|layer| layer.element).chain(objects)
    }

    /// The layers that the map stands in for. One that was drawn over the map is none of them.
    pub(crate) fn sketch_layers(&self) -> impl Iterator<Item = Element<'a>> {
        let is_over_the_map = |layer: Element<'a>| {
            layer.objects().next().is_some()
                && layer.objects().all(|object| self.local_options(object).on == Some(true))
        };
        let layers = self.layers.iter().filter(|layer| layer.role.is_sketch());
        layers.map(|layer| layer.element).filter(move |&layer| !is_over_the_map(layer))
    }

    /// Whether it lies in a layer that has a role.
    pub(crate) fn is_in_a_layer(&self, object: Element) -> bool {
        object.ancestors().any(|up| self.layers.iter().any(|layer| layer.element == up))
    }

    pub(crate) fn has_sketch(&self) -> bool {
        [Role::Lines, Role::Stations].iter().all(|&role| self.layers(role).next().is_some())
    }

    /// The objects directly in a layer or group, but for those that are switched off.
    pub(crate) fn objects(&self, parent: Element<'a>) -> impl Iterator<Item = Element<'a>> {
        parent.objects().filter(|&object| !self.is_off(object) && Some(object) != self.map)
    }

    fn is_off(&self, object: Element) -> bool {
        self.own_options(object).is_some_and(|options| options.off == Some(true))
    }

    /// Whether it, or a group that it is in, is switched off or is the program's.
    pub(crate) fn is_left_out(&self, object: Element<'a>) -> bool {
        object.ancestors().any(|outer| self.is_off(outer) || Some(outer) == self.map)
    }

    /// The options written on this very object.
    pub(crate) fn own_options(&self, object: Element) -> Option<&OptionSet> {
        self.options.get(&object.index())
    }

    /// An object's options with those of its groups and layer, but not the map-wide ones.
    pub(crate) fn local_options(&self, object: Element) -> OptionSet {
        let sets = object.ancestors().filter_map(|outer| self.own_options(outer));
        sets.fold(OptionSet::default(), OptionSet::or)
    }

    /// An object's options with all that it inherits.
    pub(crate) fn options(&self, object: Element) -> OptionSet {
        self.local_options(object).or(&self.settings)
    }

    /// The options for a station that is in these classes, with the map-wide ones behind them.
    pub(crate) fn class_options(&self, is_in: impl Fn(StationClass) -> bool) -> OptionSet {
        let sets =
            self.classes.iter().map(|class| &class.1).filter(|set| set.r#for.is_some_and(&is_in));
        sets.rev().chain([&self.settings]).fold(OptionSet::default(), OptionSet::or)
    }

    /// The layer that holds map-wide options and has the last word on them.
    pub(crate) fn settings_layer(&self) -> Option<Element<'a>> {
        self.layers(Role::Settings).filter(|&layer| !is_for_a_class(layer)).last()
    }

    pub(crate) fn reported_layers(&self) -> Vec<ReportedLayer> {
        let report = |layer: &Layer| ReportedLayer {
            name: ObjectName::of(layer.element).name,
            role: layer.role.word().to_owned(),
            objects: layer.element.objects().count(),
        };
        self.layers.iter().map(report).collect()
    }
}

/// Even with a misspelt class, its options are not meant for the whole map.
fn is_for_a_class(layer: Element) -> bool {
    ObjectName::of(layer).options.iter().any(|(key, _)| key == "for")
}

fn check_class(layer: Element, warnings: &mut Warnings) {
    for (key, _) in
        ObjectName::of(layer).options.iter().filter(|(key, _)| options::is_map_wide(key))
    {
        let message =
            format!("{key} is an option of the whole map, so it means nothing beside for");
        warnings.add(layer, "misplaced-option", message, "Put it on a Settings layer without for.");
    }
}

/// Illustrator may have put a suffix on the id.
fn find_map(root: Element) -> Option<Element> {
    let has_suffix = |id: &str| {
        let suffix = id.strip_prefix(MAP_ID);
        suffix.is_some_and(|suffix| suffix.starts_with('_') && suffix.ends_with('_'))
    };
    let renamed = || root.descendants().find(|element| element.id().is_some_and(has_suffix));
    root.document().by_id(MAP_ID).or_else(renamed).filter(|map| map.is_group())
}

fn own_options(object: Element, role: Role, warnings: &mut Warnings) -> Option<OptionSet> {
    let label = ObjectName::of(object);
    let complain = |problem: Diagnostic| {
        let subject = if label.name.is_empty() { "an object".into() } else { quoted(&label.name) };
        warnings.add(object, &problem.code, format!("{subject} {}", problem.message), problem.hint);
    };
    (!label.options.is_empty())
        .then(|| OptionSet::read(&label.options, role, object.document(), complain))
}
