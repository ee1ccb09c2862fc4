//! The relations that do not hold, each named together with what it gave way to.

use crate::diagnostic::quoted;
use crate::model::{Relation, RelationKind, Rival, StationId};
use crate::read::{ObjectName, StatedRelation, Wishes, join_list};

/// The code, what is said of the relation, and the hint.
pub(super) fn missed(
    wishes: &Wishes,
    rival: Option<Rival>,
) -> (&'static str, String, &'static str) {
    let station = |station: StationId| wishes.sketch.stations[station].title();
    let rival = rival.and_then(|rival| match rival {
        Rival::Lock(own) => Some(format!("the lock on {}", station(own))),
        Rival::Handle(own) if wishes.steering.course_of(own).is_some() => {
            Some(format!("the course through {}", station(own)))
        }
        Rival::Handle(own) => Some(format!("the handle of {}", station(own))),
        Rival::Relation(other) => Some(title(wishes, wishes.steering.relations.get(other)?)),
    });
    match rival {
        Some(rival) => (
            "relations-contradict",
            format!("contradicts {rival}, and gives way"),
            "Delete one of the two.",
        ),
        None => (
            "relation-missed",
            "could not be met".to_owned(),
            "It would force a crossing or an overlap, or leave the frame. Make room, or take in fewer stations.",
        ),
    }
}

/// The station at which its note stands.
pub(super) fn place(wishes: &Wishes, stated: &StatedRelation, rival: Option<Rival>) -> StationId {
    let stations = &stated.relation.stations;
    let shared = rival.and_then(|rival| match rival {
        Rival::Lock(station) | Rival::Handle(station) => Some(station),
        Rival::Relation(other) => {
            let others = &wishes.steering.relations.get(other)?.relation.stations;
            stations.iter().copied().find(|own| others.contains(own))
        }
    });
    shared.unwrap_or(stations[stations.len() / 2])
}

pub(super) fn title(wishes: &Wishes, stated: &StatedRelation) -> String {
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
