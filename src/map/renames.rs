//! What refers to a station, a line or an icon by name follows it when it gets another.

use std::collections::HashSet;

use super::record::Record;
use crate::diagnostic::quoted;
use crate::model::StationId;
use crate::read::{self, Bearer, Directory, Drawing, Icon, Kind, Reference, Seen, Sketch};
use crate::svg::{Edits, Shape};

const KINDS: [Kind; 3] = [Kind::Station, Kind::Line, Kind::Icon];

/// What the things of each kind were called when the references to them last held.
#[derive(Debug, Default)]
pub(super) struct Register {
    bearers: [Vec<Bearer>; 3],
    /// The marks of the references that there were then. `None` counts for all.
    references: Option<HashSet<String>>,
}

impl Register {
    pub(super) fn of(record: &Record) -> Self {
        Self {
            bearers: [record.station_bearers(), record.lines.raw.clone(), record.icons.clone()],
            references: record.references.as_ref().map(|marks| marks.iter().cloned().collect()),
        }
    }

    /// The edits that bring the references up to today's names, which it then holds.
    pub(super) fn follow(
        &mut self,
        drawing: &Drawing,
        sketch: &Sketch,
        record: &Record,
        decisions: &mut Vec<String>,
    ) -> Edits {
        let icons = Icon::directory(&Icon::all(drawing));
        let today = [sketch.station_names.bearers(), sketch.line_names.bearers(), icons.bearers()];
        let then =
            std::mem::replace(self, Self { bearers: today.map(<[_]>::to_vec), references: None });
        let (mut edits, mut stale) = (Edits::default(), Vec::new());
        let is_same = |(old, new): (&Vec<Bearer>, &[Bearer])| {
            old.is_empty() || old.iter().map(called).eq(new.iter().map(called))
        };
        if then.bearers.iter().zip(today).all(is_same) {
            return edits;
        }
        let renamings = [0, 1, 2].map(|n| Renaming::new(KINDS[n], &then.bearers[n], today[n]));
        let seen = record.seen(drawing, sketch, read::page(drawing, sketch));
        for mut reference in Reference::all(drawing) {
            let (renaming, mut names) =
                (&renamings[reference.kind as usize], reference.names.clone());
            for name in &mut names {
                let is_old =
                    then.references.as_ref().is_none_or(|all| all.contains(&reference.mark(name)));
                if let Some(new) = renaming.new_name(name, is_old, &reference, &seen) {
                    let told = format!(
                        "What referred to {} now refers to {}.",
                        quoted(name),
                        quoted(&new)
                    );
                    decisions.extend((!decisions.contains(&told)).then_some(told));
                    *name = new;
                }
            }
            if names != reference.names {
                reference.names = names;
                stale.push(reference);
            }
        }
        Reference::rewrite(&stale, &mut edits);
        edits
    }
}

fn called(bearer: &Bearer) -> [&str; 2] {
    [&bearer.key, &bearer.name]
}

/// The marks to note in the record, for the next [`Register`].
pub(crate) fn marks(drawing: &Drawing) -> Vec<String> {
    let of_one = |own: &Reference| own.names.iter().map(|name| own.mark(name)).collect::<Vec<_>>();
    let mut marks: Vec<String> = Reference::all(drawing).iter().flat_map(of_one).collect();
    marks.sort_unstable();
    marks.dedup();
    marks
}

/// The things of one kind, before and after.
struct Renaming {
    then: Directory,
    now: Directory,
    successors: Vec<Option<usize>>,
}

impl Renaming {
    fn new(kind: Kind, then: &[Bearer], now: &[Bearer]) -> Self {
        let now = Directory::new(kind, now.to_vec());
        Self { successors: now.successors(then), then: Directory::new(kind, then.to_vec()), now }
    }

    /// `None` if the name still means what it meant, or that is gone. One that was typed since
    /// means whatever bears it today, if anything does.
    fn new_name(&self, name: &str, is_old: bool, own: &Reference, seen: &Seen) -> Option<String> {
        let today = self.now.find(name);
        let before = self.then.find(name).iter().filter_map(|&was| self.successors[was]);
        let meant = match own.kind {
            Kind::Station => {
                let place = Shape::bounds_of(&own.object.shapes()).unwrap_or_default().center();
                seen.nearest(before.map(StationId::from), place)?.into()
            }
            Kind::Line | Kind::Icon => self.successors[self.then.called(name)?]?,
        };
        let holds = match own.kind {
            Kind::Station => today.contains(&meant),
            Kind::Line | Kind::Icon => self.now.called(name) == Some(meant),
        };
        let address = self.now.address(meant);
        (!holds && (is_old || today.is_empty()) && !address.is_empty()).then_some(address)
    }
}
