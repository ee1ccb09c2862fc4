//! Moves what the designer drew or reshaped in `Map` to a layer where it is safe.

use std::collections::BTreeMap;

use super::look::typed_label;
use super::marks::{OURS, is_a};
use super::symbols;
use crate::diagnostic::quoted;
use crate::read::{ObjectName, RESCUED_ID, Warnings};
use crate::svg::{Digits, Edits, Element, Tag, is_inherited};

/// What the designer made in `Map` that can't be carried back to the sketch.
#[derive(Debug, Default)]
pub(super) struct Strays<'a> {
    pub(super) objects: Vec<Element<'a>>,
    /// Groups of the program's objects, of which only the name is the designer's.
    pub(super) named_groups: Vec<Element<'a>>,
    /// The program's own objects, if there are enough to be a whole earlier map.
    pub(super) former: Vec<Element<'a>>,
    /// By element, what would have made a station or a line of it.
    pub(super) hints: BTreeMap<usize, &'static str>,
}

impl Strays<'_> {
    /// Leaves each object once, in the file's order, and none that lies in another.
    pub(super) fn keep_outermost(&mut self) {
        self.objects.sort_by_key(|object| object.index());
        self.objects.dedup_by(|inner, outer| inner.ancestors().any(|up| up == *outer));
    }
}

/// Adds the strays to `Rescued`. They leave `Map` when that is next written. Returns the ids of the
/// symbols that leave with them.
pub(super) fn rescue(
    map: Element,
    mut strays: Strays,
    edits: &mut Edits,
    warnings: &mut Warnings,
) -> Vec<String> {
    strays.keep_outermost();
    let Strays { objects, mut named_groups, former, hints } = strays;
    named_groups.retain(|group| !group.ancestors().any(|up| objects.contains(&up)));
    let handed_over = symbols::hand_over(map, &[&objects[..], &former[..]].concat(), edits);

    let root = map.document().root();
    let is_outside = |layer: &Element| layer.is_group() && layer.ancestors().all(|up| up != map);
    let layer = map.document().by_id(RESCUED_ID).filter(is_outside);
    let mut moved: Vec<Tag> = Vec::new();
    let copy =
        |&object: &Element| surroundings(object, layer.unwrap_or(root)).verbatim(disowned(object));
    if !former.is_empty() {
        let group = ObjectName::given(Tag::new("g").with("display", "none"), "Former map", root);
        moved.push(group.children(former.iter().map(copy)));
        let message = "the map is not as it was, so the former one goes to the layer Rescued, where it is hidden";
        warnings.add(map, "rescued", message, "Show it to see what you had changed there.");
    }
    for &object in &objects {
        moved.push(copy(&object));
        let name = ObjectName::of(object).name;
        let subject =
            if name.is_empty() { format!("a <{}>", object.local_name()) } else { quoted(&name) };
        let message =
            format!("{subject} was drawn or changed inside Map, so it goes to the layer Rescued");
        warnings.add(
            object,
            "rescued",
            message,
            hints.get(&object.index()).copied().unwrap_or_else(|| hint(object)),
        );
    }
    for group in named_groups {
        let label = typed_label(group);
        moved.push(ObjectName::given(Tag::new("g"), &label, root));
        let message = format!(
            "the group {} inside Map is undone, and its name goes to the layer Rescued",
            quoted(&label)
        );
        warnings.add(
            group,
            "rescued",
            message,
            "Only a group called Focus, or with an option of a region such as lock or straight, lasts there.",
        );
    }
    match layer {
        Some(layer) => moved.into_iter().for_each(|tag| edits.add(layer, tag)),
        None if moved.is_empty() => {}
        None => edits.add(
            root,
            Tag::layer(RESCUED_ID, "Rescued").with("data-name", "Rescued").children(moved),
        ),
    }
    handed_over
}

fn hint(object: Element) -> &'static str {
    let hints = [
        (
            "legend",
            "To move or resize the key, change the rectangle in Legend, and delete this copy.",
        ),
        ("geography", "To reshape it, show the sketch and change the shape in Geography."),
        ("caption", "To move or reword it, show the sketch and change it in Geography."),
        ("link", "To change a walk, show the sketch and change its stroke in Links."),
        (
            "badge",
            "A badge can be moved round its station. For badges of your own, set badges=off.",
        ),
        (
            "line",
            "To reshape a line, move the nodes of a corner or of a leg, or drag its stations. For thicker lines, set width on Settings.",
        ),
        ("station", "For a symbol of your own, draw it in Stations and give it [symbol=own]."),
    ];
    let own = hints.into_iter().find(|(kind, _)| is_a(kind, object));
    own.map_or("Map is drawn anew on every save. Keep artwork in a layer of your own.", |own| own.1)
}

/// The object as it was written, without the marks that say it is the program's.
fn disowned(object: Element) -> String {
    let mut disowned = Edits::default();
    for part in object.descendants() {
        if part.id().is_some_and(|id| id.starts_with(OURS)) {
            disowned.set_attribute(part, "id", None);
        }
        if let Some(classes) =
            part.attribute("class").filter(|classes| classes.contains("metroink-"))
        {
            let own: Vec<&str> = classes
                .split_whitespace()
                .filter(|class| !class.starts_with("metroink-"))
                .collect();
            disowned.set_attribute(
                part,
                "class",
                Some(own.join(" ")).filter(|own| !own.is_empty()).as_deref(),
            );
            ["data-station", "data-line", "data-for"]
                .iter()
                .for_each(|name| disowned.set_attribute(part, name, None));
        }
    }
    disowned.markup_of(object)
}

/// A group that stands in `home` for the place, styles and prefixes that an object had round it.
pub(super) fn surroundings(object: Element, home: Element) -> Tag {
    let parent = object.parent().unwrap_or(home);
    let properties =
        parent.style().properties().filter(|(name, value)| home.style().get(name) != Some(value));
    let group = properties.fold(Tag::new("g"), |group, (name, value)| group.with(name, value));
    // The cascade does not follow every property that is inherited.
    let mut others = BTreeMap::new();
    for holder in parent.ancestors().take_while(|&up| home.ancestors().all(|own| own != up)) {
        for (name, value) in holder.telling_declarations() {
            if is_inherited(name) && name != "font-size" && parent.style().get(name).is_none() {
                others.entry(name).or_insert(value);
            }
        }
    }
    let group =
        others.into_iter().fold(group, |group, (name, value)| group.with_style(name, value));
    let size = Some(parent.style().font_size()).filter(|&size| size != home.style().font_size());
    let placement = Some(home.transform().inverse() * parent.transform())
        .filter(|placement| placement.is_finite());
    (parent
        .local_prefixes()
        .fold(group, |group, (prefix, uri)| group.with(format!("xmlns:{prefix}"), uri)))
    .with_some("font-size", size)
    .with_some("transform", placement.and_then(|placement| Digits::FINE.transform(placement)))
}
