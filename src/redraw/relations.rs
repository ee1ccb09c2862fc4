//! The relations that do not hold, each named together with what it gave way to.

use crate::diagnostic::quoted;
use crate::draw::Note;
use crate::model::{Plan, Relation, RelationKind, Rival, StationId};
use crate::read::{ObjectName, StatedRelation, Warnings, Wishes, join_list};

/// Warns of it, and returns the note to draw.
pub(super) fn missed(
    wishes: &Wishes,
    plan: &Plan,
    relation: usize,
    rival: Option<Rival>,
    warnings: &mut Warnings,
) -> Option<Note> {
    let (stated, steering) = (wishes.steering.relations.get(relation)?, &wishes.steering);
    let station_title = |station: StationId| wishes.sketch.stations[station].title();
    let stations = &stated.relation.stations;
    let (rival, place) = match rival {
        None => (None, stations[stations.len() / 2]),
        Some(Rival::Lock(station)) => {
            (Some(format!("the lock on {}", station_title(station))), station)
        }
        Some(Rival::Handle(station)) => {
            let kind =
                if steering.course_of(station).is_some() { "course through" } else { "handle of" };
            (Some(format!("the {kind} {}", station_title(station))), station)
        }
        Some(Rival::Relation(other)) => {
            let other = steering.relations.get(other)?;
            let shared = stations.iter().find(|own| other.relation.stations.contains(own));
            (Some(title(wishes, other)), *shared.unwrap_or(&stations[0]))
        }
    };
    let own = title(wishes, stated);
    let (code, message, hint) = match rival {
        Some(rival) => (
            "relations-contradict",
            format!("{own} contradicts {rival}, and gives way"),
            "Delete one of the two.",
        ),
        None => (
            "relation-missed",
            format!("{own} could not be met"),
            "It would force a crossing or an overlap, or leave the frame. Make room, or take in fewer stations.",
        ),
    };
    warnings.add(stated.object, code, &message, hint);
    Some(Note { at: plan.stations[place].at, from: None, message })
}

fn title(wishes: &Wishes, stated: &StatedRelation) -> String {
    let (Relation { stations, kind }, sketch) = (&stated.relation, &wishes.sketch);
    let option = match kind {
        RelationKind::Course(_) => "the course".to_owned(),
        RelationKind::Straight => "straight=true".to_owned(),
        RelationKind::Even => "even=true".to_owned(),
        RelationKind::Level => "align=level".to_owned(),
        RelationKind::Upright => "align=upright".to_owned(),
        RelationKind::Order(lines) => {
            let names: Vec<String> =
                lines.iter().map(|&own| sketch.line_names.address(own)).collect();
            format!("order={}", join_list(&names))
        }
    };
    let name = ObjectName::of(stated.object).name;
    let of = if name.is_empty() { String::new() } else { format!(" of {}", quoted(&name)) };
    let [first, last] = [0, stations.len() - 1].map(|end| sketch.stations[stations[end]].title());
    format!("{option}{of} from {first} to {last}")
}
