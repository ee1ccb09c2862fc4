//! With `others=hide`, the map is made of the route alone. With `names=focus`, it has only the
//! callouts of the focus.

use super::document::Others;
use super::sketch::SketchedStation;
use super::steering::{Callout, StatedRelation, Steering};
use super::wishes::Wishes;
use crate::model::{ByStation, RelationKind, StationId, Track};

/// What was taken out of the wishes.
#[derive(Debug, Default)]
pub(crate) struct Hidden<'a> {
    /// Their ids follow those of the stations that stay.
    pub(crate) stations: Vec<SketchedStation<'a>>,
    pub(crate) callouts: Vec<Callout<'a>>,
}

impl<'a> Wishes<'a> {
    pub(crate) fn hide(&mut self) -> Hidden<'a> {
        let mut hidden = self.hide_others();
        let Steering { callouts, muted, .. } = &mut self.steering;
        let is_muted = |callout: &mut Callout| muted.get(callout.wish.station) == Some(&true);
        hidden.callouts.extend(callouts.raw.extract_if(.., is_muted));
        hidden
    }

    /// Takes out all that is off the route, if that is asked for, and numbers the rest anew.
    fn hide_others(&mut self) -> Hidden<'a> {
        let (sketch, steering) = (&mut self.sketch, &mut self.steering);
        let Some(route) = steering.route.as_mut().filter(|route| route.others == Others::Hide)
        else {
            return Hidden::default();
        };
        let shown = route.stations.len();
        let others = sketch.stations.keys().filter(|id| !route.stations.contains(id));
        let order: Vec<StationId> = route.stations.iter().copied().chain(others).collect();
        let mut new_ids: ByStation<StationId> = order.clone().into();
        order.iter().enumerate().for_each(|(new, old)| new_ids[*old] = StationId::from(new));
        let renumber = |id: &mut StationId| {
            *id = new_ids[*id];
            usize::from(*id) < shown
        };
        let kept = || order[..shown].iter().copied();

        route.stations = (0..shown).map(StationId::from).collect();
        sketch.network.stations = kept().map(|old| sketch.network.stations[old]).collect();
        let stays = |Track { from, to, .. }: &mut Track| {
            renumber(from) && renumber(to) && from.node().abs_diff(to.node()) == 1
        };
        let stays: Vec<bool> = sketch.network.tracks.iter_mut().map(stays).collect();
        let (mut of_tracks, mut of_services) = (stays.iter(), stays.iter());
        sketch.network.tracks.retain(|_| of_tracks.next() == Some(&true));
        sketch.services.retain(|_| of_services.next() == Some(&true));
        self.links.retain_mut(|link| link.ends.iter_mut().all(renumber));
        self.lettering.names = kept().map(|old| self.lettering.names[old].clone()).collect();
        self.lettering.signs = kept().map(|old| self.lettering.signs[old].clone()).collect();
        sketch.stations = order.iter().map(|old| sketch.stations[*old].clone()).collect();

        steering.muted.clear();
        steering.courses.clear();
        steering.handles.retain_mut(|handle| renumber(&mut handle.station));
        steering.lenses.retain_mut(|lens| {
            lens.stations.retain_mut(|(station, _)| renumber(station));
            !lens.stations.is_empty()
        });
        steering.regions.retain_mut(|region| {
            region.stations.retain_mut(renumber);
            !region.stations.is_empty()
        });
        steering.relations.retain_mut(|StatedRelation { relation, .. }| {
            relation.stations.retain_mut(renumber);
            let tracks = sketch.network.tracks_along(&relation.stations).len();
            // A course was drawn for the whole map.
            relation.stations.len() > 1
                && !matches!(relation.kind, RelationKind::Course(_))
                && (!relation.kind.is_on_tracks() || tracks + 1 == relation.stations.len())
        });
        for (station, _) in steering.bindings.iter_mut().flat_map(|binding| &mut binding.stations) {
            renumber(station);
        }
        let callouts =
            steering.callouts.raw.extract_if(.., |callout| !renumber(&mut callout.wish.station));
        Hidden {
            callouts: callouts.collect(),
            stations: sketch.stations.split_off(shown.into()).raw,
        }
    }
}
