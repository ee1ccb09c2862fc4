//! Every place where a drawing names a station, a line or an icon, and how to write another name there.

use super::document::{
    Drawing, Kind, ObjectName, Role, is_layer, join_label, join_list, split_label, split_list,
};
use crate::svg::{Edits, Element};

/// The options whose values are names. All but those of stations are lists.
const NAMING_OPTIONS: [(&str, Kind); 7] = [
    ("station", Kind::Station),
    ("from", Kind::Station),
    ("to", Kind::Station),
    ("skip", Kind::Line),
    ("unbadged", Kind::Line),
    ("order", Kind::Line),
    ("icons", Kind::Icon),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Slot {
    /// The object's own name.
    Name,
    Option(&'static str),
    /// An option that is typed in a text, after its words.
    Typed(&'static str),
}

#[derive(Debug)]
pub(crate) struct Reference<'a> {
    pub(crate) object: Element<'a>,
    slot: Slot,
    pub(crate) kind: Kind,
    /// One, or the items of a list. A name that answers to nothing may be a mere title.
    pub(crate) names: Vec<String>,
}

impl<'a> Reference<'a> {
    /// Those in what is switched off too, which must still hold when it is switched on again.
    pub(crate) fn all(drawing: &Drawing<'a>) -> Vec<Self> {
        let root = drawing.document.root();
        let mut all: Vec<Self> =
            Self::in_options(root, &ObjectName::of(root).options, Slot::Option);
        for role in
            Role::ALL.into_iter().filter(|role| !matches!(role, Role::KeepOut | Role::Geography))
        {
            let objects = drawing.all_layers(role).flat_map(Element::descendants);
            for object in objects.filter(|object| object.is_object()) {
                let ObjectName { name, options, .. } = ObjectName::of(object);
                let has_own_name = options.iter().any(|(key, _)| key == "station");
                let kind = named_after(role, object).filter(|_| !name.is_empty() && !has_own_name);
                all.extend(kind.map(|kind| Self {
                    object,
                    slot: Slot::Name,
                    kind,
                    names: vec![name],
                }));
                all.extend(Self::in_options(object, &options, Slot::Option));
                if object.is_text() && role.is_network() {
                    all.extend(Self::in_options(
                        object,
                        &split_label(&object.content()).1,
                        Slot::Typed,
                    ));
                }
            }
        }
        all
    }

    fn in_options(
        object: Element<'a>,
        options: &[(String, String)],
        slot: fn(&'static str) -> Slot,
    ) -> Vec<Self> {
        let reference = |(key, kind): (&'static str, Kind)| {
            let (_, value) = options.iter().rfind(|(own, _)| own == key)?;
            let names = if kind == Kind::Station { vec![value.clone()] } else { split_list(value) };
            Some(Self { object, slot: slot(key), kind, names })
        };
        NAMING_OPTIONS.into_iter().filter_map(reference).collect()
    }

    /// Words by which to know one of its names again, for as long as nobody retypes it.
    pub(crate) fn mark(&self, name: &str) -> String {
        format!("{} {:?} {name}", self.object.id().unwrap_or_default(), self.slot)
    }

    /// Writes the names that these references now have. Those of one object follow each other.
    pub(crate) fn rewrite(references: &[Self], edits: &mut Edits) {
        for own in references.chunk_by(|a, b| a.object == b.object) {
            let (object, mut name) = (own[0].object, None);
            let (mut options, mut typed) = (Vec::new(), Vec::new());
            for Self { slot, kind, names, .. } in own {
                let value = if *kind == Kind::Station { names.concat() } else { join_list(names) };
                match *slot {
                    Slot::Name => name = names.first().map(String::as_str),
                    Slot::Option(key) => options.push((key, value)),
                    Slot::Typed(key) => typed.push((key, value)),
                }
            }
            // Where the brackets are spread over several spans, the object's name has the last word.
            if !typed.is_empty() && !edits.reword(object, |words| retyped(words, &typed)) {
                options.splice(..0, typed);
            }
            if name.is_some() || !options.is_empty() {
                ObjectName::amend(object, name, &options, edits);
            }
        }
    }
}

/// What an object in a layer with this role may be named after.
fn named_after(role: Role, object: Element) -> Option<Kind> {
    // The parts of an icon have names of their own.
    let is_whole = || {
        let mut groups =
            object.ancestors().skip(1).map(|group| (group, ObjectName::of(group).name));
        let named = groups.find(|(_, name)| !name.is_empty());
        named.is_none_or(|(group, name)| is_layer(group) || Role::named(&name).is_some())
    };
    match role {
        _ if object.is_group() && Role::named(&ObjectName::of(object).name) == Some(role) => None,
        Role::Handles | Role::Route | Role::Focus | Role::Regions | Role::Callouts => {
            Some(Kind::Station)
        }
        Role::Courses => Some(Kind::Line),
        Role::Icons => is_whole().then_some(Kind::Line),
        _ => None,
    }
}

/// The words with new values for some of their options. `None` unless they have all of those.
fn retyped(words: &str, values: &[(&str, String)]) -> Option<String> {
    let (name, mut options) = split_label(words);
    for (key, value) in values {
        options.iter_mut().rfind(|(own, _)| own == key)?.1.clone_from(value);
    }
    let indent = &words[..words.len() - words.trim_start().len()];
    Some(format!("{indent}{}", join_label(&name, &options)))
}
