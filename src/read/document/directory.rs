//! What answers to a name. Every reference to a station, a line or an icon is looked up here.

use std::collections::HashMap;
use std::hash::Hash;

use kurbo::Point;
use serde::{Deserialize, Serialize};

use crate::diagnostic::quoted;
use crate::svg::{Element, SOFT_HYPHEN};

/// What a name may stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Station,
    Line,
    Icon,
}

/// A station, line or icon, as far as it takes to name it and to know it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bearer {
    /// The id of its object, or something that stands in for one.
    pub(crate) key: String,
    #[serde(default)]
    pub(crate) has_id: bool,
    pub(crate) name: String,
    /// The middle of its object.
    pub(crate) sketched: Point,
}

impl Bearer {
    /// One that is known by its object's id, if that has one.
    pub(crate) fn of(object: Element, name: String, sketched: Point) -> Self {
        let id = object.id();
        Self { key: id.unwrap_or_default().to_owned(), has_id: id.is_some(), name, sketched }
    }
}

/// Finds the things of one kind by a name, by a part of one, or for stations by id.
#[derive(Clone, Debug)]
pub(crate) struct Directory<Id = usize> {
    kind: Kind,
    bearers: Vec<Bearer>,
    by_name: HashMap<String, Vec<Id>>,
    by_key: HashMap<String, Id>,
}

impl<Id: Copy + From<usize> + Into<usize>> Directory<Id> {
    pub(crate) fn new(kind: Kind, bearers: Vec<Bearer>) -> Self {
        let (mut by_name, mut by_part) =
            (HashMap::<_, Vec<Id>>::new(), HashMap::<_, Vec<Id>>::new());
        let mut by_key = HashMap::new();
        for (number, Bearer { key, name, .. }) in bearers.iter().enumerate() {
            let (id, halves) = (Id::from(number), split_code(name));
            let (whole, parts): (&str, Vec<&str>) = match kind {
                // A name in two languages answers to either.
                Kind::Station => (name, name.lines().filter(|row| row != name).collect()),
                Kind::Line => (name, halves.into_iter().flat_map(<[&str; 2]>::from).collect()),
                Kind::Icon => (halves.map_or(name, |(code, _)| code), Vec::new()),
            };
            by_key.extend((kind == Kind::Station).then(|| (key.clone(), id)));
            by_name.entry(folded(whole)).or_default().push(id);
            parts.into_iter().for_each(|part| by_part.entry(folded(part)).or_default().push(id));
        }
        by_part.extend(by_name);
        by_part.remove("");
        Self { kind, bearers, by_name: by_part, by_key }
    }

    pub(crate) fn bearers(&self) -> &[Bearer] {
        &self.bearers
    }

    /// All that answer to a name. Those that bear the whole of it come before any that bear it as a part.
    pub(crate) fn find(&self, name: &str) -> &[Id] {
        let by_key = || self.by_key.get(name).map(std::slice::from_ref);
        self.by_name.get(&folded(name)).map(Vec::as_slice).or_else(by_key).unwrap_or_default()
    }

    /// The one that a name means where no place tells: the first line, and the topmost icon.
    pub(crate) fn called(&self, name: &str) -> Option<Id> {
        let found = self.find(name);
        if self.kind == Kind::Icon { found.last() } else { found.first() }.copied()
    }

    /// What to write so that it means this one and, if that can be, no other.
    pub(crate) fn address(&self, id: Id) -> String {
        let Bearer { key, has_id, name, .. } = &self.bearers[id.into()];
        match self.kind {
            Kind::Station if name.is_empty() || *has_id && self.find(name).len() > 1 => key.clone(),
            Kind::Station | Kind::Line => on_one_row(name),
            Kind::Icon => split_code(name).map_or(&**name, |(code, _)| code).to_owned(),
        }
    }

    /// The three names that are most like a misspelt one, in quotes.
    pub(crate) fn nearest_names(&self, typed: &str) -> String {
        let start = |name: &str| folded(name).chars().take(60).collect::<String>();
        let named = self.bearers.iter().enumerate().filter(|(_, bearer)| !bearer.name.is_empty());
        let shown = |(number, bearer): (usize, &Bearer)| match self.kind {
            Kind::Station => bearer.name.clone(),
            Kind::Line | Kind::Icon => self.address(Id::from(number)),
        };
        let (typed, mut known) = (start(typed), named.map(shown).collect::<Vec<_>>());
        known.sort_by_cached_key(|name| (-1e6 * strsim::jaro_winkler(&typed, &start(name))) as i64);
        known.iter().take(3).map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
    }

    /// For each, which of the `earlier` ones it is.
    ///
    /// Editors change ids and copy names, so two of id, name and place must agree, or else one
    /// that no other has.
    pub(crate) fn identify(&self, earlier: &[Bearer]) -> Vec<Option<Id>> {
        let (old, new) = (earlier, &self.bearers[..]);
        let mut matching = Matching { old, new, was: vec![None; new.len()] };
        let place =
            |own: &Bearer| [own.sketched.x, own.sketched.y].map(|v| (v * 10.0).round() as i64);
        matching.by(|own| Some((&own.name, place(own))));
        matching.by(|own| Some((&own.key, &own.name)));
        matching.by(|own| Some((&own.key, place(own))));
        matching.by(|own| Some(&own.name).filter(|name| !name.is_empty()));
        matching.by(|own| Some(place(own)));
        matching.by(|own| own.has_id.then_some(&own.key));
        matching.was.into_iter().map(|was| was.map(Id::from)).collect()
    }

    /// The other way round: for each of the `earlier` ones, which it is now.
    pub(crate) fn successors(&self, earlier: &[Bearer]) -> Vec<Option<Id>> {
        let mut successors = vec![None; earlier.len()];
        for (now, was) in self.identify(earlier).into_iter().enumerate() {
            was.into_iter().for_each(|was| successors[was.into()] = Some(Id::from(now)));
        }
        successors
    }
}

struct Matching<'b> {
    old: &'b [Bearer],
    new: &'b [Bearer],
    was: Vec<Option<usize>>,
}

impl<'b> Matching<'b> {
    /// Pairs the unpaired ones that are alone in having some trait.
    fn by<T: Hash + Eq>(&mut self, trait_of: impl Fn(&'b Bearer) -> Option<T>) {
        let mut is_free = vec![true; self.old.len()];
        self.was.iter().flatten().for_each(|&was| is_free[was] = false);
        let mut sharing: HashMap<T, [Vec<usize>; 2]> = HashMap::new();
        let old = self.old.iter().enumerate().filter(|&(n, _)| is_free[n]).map(|entry| (0, entry));
        let new = self.new.iter().enumerate().filter(|&(n, _)| self.was[n].is_none());
        for (side, (number, bearer)) in old.chain(new.map(|entry| (1, entry))) {
            if let Some(mark) = trait_of(bearer) {
                sharing.entry(mark).or_default()[side].push(number);
            }
        }
        for [old, new] in sharing.into_values() {
            if let (&[old], &[new]) = (&old[..], &new[..]) {
                self.was[new] = Some(old);
            }
        }
    }
}

/// A name in the form in which names are compared. Editors put curly quotes for straight ones unasked.
pub(crate) fn folded(name: &str) -> String {
    name.chars()
        .filter(|c| !c.is_whitespace() && *c != SOFT_HYPHEN)
        .map(|c| if "\"‘’‚“”„".contains(c) { '\'' } else { c })
        .flat_map(char::to_lowercase)
        .collect()
}

pub(crate) fn on_one_row(name: &str) -> String {
    name.replace("-\n", "-").replace('\n', " ")
}

/// The two parts of a name such as `1: Harbour line`.
pub(crate) fn split_code(name: &str) -> Option<(&str, &str)> {
    name.split_once(": ").filter(|(code, _)| !code.is_empty())
}
