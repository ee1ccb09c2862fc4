//! Names in a file that goes through Illustrator. That shows and changes an object's id, and keeps
//! Inkscape's label unread, so the two are kept in step here.

use std::collections::{HashMap, HashSet};

use super::marks::{OURS, placeholder};
use super::record::{Labelled, Record};
use super::store::Stored;
use crate::read::{
    self, Drawing, LABEL, ObjectName, RESCUED_ID, Role, Warnings, join_label, split_label,
};
use crate::svg::{Edits, Element};

/// The designer's layers and the objects in those with a role, as far as they have labels.
fn labelled<'a>(drawing: &Drawing<'a>) -> Vec<(Element<'a>, &'a str)> {
    let is_programs = |own: &Element| {
        own.ancestors().any(|up| Some(up) == drawing.map || up.id() == Some(RESCUED_ID))
    };
    let layers = drawing
        .document
        .root()
        .descendants()
        .filter(|&own| read::is_layer(own) && !is_programs(&own));
    let objects = Role::ALL
        .into_iter()
        .flat_map(|role| drawing.all_layers(role))
        .flat_map(Element::descendants);
    let mut all: Vec<(Element, &str)> =
        layers.chain(objects).filter_map(|own| Some((own, own.attribute(LABEL)?))).collect();
    all.sort_by_key(|(own, _)| own.index());
    all.dedup();
    all.retain(|(own, label)| own.is_object() && !label.trim().is_empty());
    all
}

/// The same as the record notes them.
pub(crate) fn noted(drawing: &Drawing) -> Vec<Labelled> {
    let note = |(own, label): (Element, &str)| Labelled {
        id: own.id().unwrap_or_default().to_owned(),
        label: label.to_owned(),
        is_bare: own.children().next().is_none()
            && drawing.layers(Role::Settings).any(|layer| layer == own),
    };
    labelled(drawing).into_iter().map(note).collect()
}

/// Gives each object that was renamed in Illustrator its new name as its label.
pub(crate) fn adopt_names(drawing: &Drawing, edits: &mut Edits) {
    if !drawing.document.is_illustrators() {
        return;
    }
    let own = labelled(drawing);
    let (count, is_astray) =
        (own.len(), |&(own, label): &(Element, &str)| !ObjectName::is_spelt(own, label));
    let own: Vec<(Element, &str)> = own.into_iter().filter(is_astray).collect();
    // With nothing to compare with, an odd one out was renamed, unless Inkscape was the last to save.
    let are_exceptions =
        2 * own.len() < count && drawing.document.root().attribute("inkscape:version").is_none();
    let record = Record::recall(drawing, false, &mut Warnings::default()).unwrap_or_default();
    let drawn = record.objects.iter().map(|known| (&*known.id, &*known.look.label));
    let known: Vec<(&str, &str)> = record
        .labelled
        .iter()
        .flatten()
        .map(|known| (&*known.id, &*known.label))
        .chain(drawn)
        .collect();
    let ids: HashSet<&str> = known.iter().map(|known| known.0).collect();
    let mut by_label: HashMap<&str, Vec<&str>> = HashMap::new();
    known.iter().for_each(|&(id, label)| by_label.entry(label).or_default().push(id));

    let in_map = drawing.map.into_iter().flat_map(|map| map.descendants().skip(1));
    let in_map = in_map.filter_map(|own| Some((own, own.attribute(LABEL)?))).filter(is_astray);
    let judged = own.into_iter().map(|own| (own, record.labelled.is_none() && are_exceptions));
    for ((object, label), is_presumed) in judged.chain(in_map.map(|own| (own, false))) {
        let Some(shown) =
            read::shown_name(object).filter(|_| !read::stems(object).any(|id| ids.contains(id)))
        else {
            continue;
        };
        // It bore the id that is gone, or is a copy of the object beside it that still has it.
        let is_its_past = |id: &&&str| {
            drawing.document.by_id(id).is_none_or(|other| other.parent() == object.parent())
        };
        let past = by_label.get(label).and_then(|ids| ids.iter().find(is_its_past));
        if past.is_some() || is_presumed {
            let saw_options = past.is_none_or(|id| read::spells(id, label));
            edits.set_attribute(object, LABEL, Some(&relabelled(label, &shown, saw_options)));
        }
    }
    restore_settings(drawing, &record, edits);
}

/// Options that Illustrator did not show cannot have been deleted there.
fn relabelled(label: &str, shown: &str, saw_options: bool) -> String {
    let ((old_name, mut options), (name, typed)) = (split_label(label), split_label(shown));
    options.retain(|(key, _)| !saw_options && typed.iter().all(|own| own.0 != *key));
    options.extend(typed);
    join_label(if name.starts_with(OURS) { &old_name } else { &name }, &options)
}

/// Brings back the settings that a first save in Illustrator dropped with all other empty groups.
fn restore_settings(drawing: &Drawing, record: &Record, edits: &mut Edits) {
    let root = drawing.document.root();
    if record.is_illustrators
        || root.descendants().any(|own| own.tag() == "g" && own.children().next().is_none())
    {
        return;
    }
    let is_there = |label: &str| {
        drawing.all_layers(Role::Settings).any(|own| own.attribute(LABEL) == Some(label))
    };
    for lost in
        record.labelled.iter().flatten().filter(|known| known.is_bare && !is_there(&known.label))
    {
        edits.add(root, ObjectName::layer(&lost.label).child(placeholder()));
    }
}

/// Gives each object that has a label the id that shows it.
pub(super) fn show_names(drawing: &Drawing, edits: &mut Edits) {
    for (object, _) in labelled(drawing) {
        let label = edits.attribute(object, LABEL).unwrap_or_default().to_owned();
        if edits.attribute(object, "id") == object.id() && !ObjectName::is_spelt(object, &label) {
            let (name, options) = split_label(&label);
            let name = if name.is_empty() { ObjectName::of(object).name } else { name };
            ObjectName::spell(object, &join_label(&name, &options), edits);
        }
    }
}
