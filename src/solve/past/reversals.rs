//! Gives the map back when a wish is withdrawn.
//!
//! Each act of steering leaves a note of what it changed. Withdrawing the last act, or all of them,
//! restores the map exactly. Where a later act has changed the same stations, each station goes with
//! the nearer wish, and the seam is drawn again.

use typed_index_collections::ti_vec;

use crate::geometry::polyline;
use crate::model::{Arrangement, ByStation, Page, Reversal, StationId, Steer};
use crate::solve::chart::IN_PLACE;
use crate::solve::context::Context;
use crate::solve::fit::Fit;

/// Older ones are merged, which bounds what is stored.
const MOST_REVERSALS: usize = 16;

pub(crate) type Wish = (StationId, Steer);

/// The ways back from the steering that stands, and what one solve adds to it or takes away.
#[derive(Clone, Default)]
pub(crate) struct Reversals {
    pub(crate) acts: Vec<Reversal>,
    /// What is newly asked.
    pub(crate) new: Vec<Wish>,
    /// The wishes that have gone, as far as the map was put back for them.
    pub(crate) undone: Vec<Wish>,
    has_withdrawn: bool,
    /// The map without the wishes that have gone, and before the new ones.
    unsteered: Option<Arrangement>,
}

impl Reversals {
    /// Stored ones, by today's stations.
    pub(super) fn carried(
        acts: &[Reversal],
        has_become: &ByStation<Option<StationId>>,
        carried: impl Fn(&Arrangement) -> Arrangement,
    ) -> Self {
        let wish = |&(was, steer): &Wish| Some((has_become[was]?, steer));
        let act = |Reversal { wishes, before }: &Reversal| Reversal {
            wishes: wishes.iter().filter_map(wish).collect(),
            before: carried(before),
        };
        Self { acts: acts.iter().map(act).collect(), ..Self::default() }
    }

    /// Only the way back from these wishes, to the map that they were made on.
    pub(crate) fn of_one_act(new: Vec<Wish>, unsteered: Option<Arrangement>) -> Self {
        Self { new, unsteered, ..Self::default() }
    }

    /// With the way back from `fit` added.
    pub(crate) fn to(&self, fit: &Fit) -> Vec<Reversal> {
        let mut acts = self.acts.clone();
        match self.unsteered.clone() {
            Some(before) if !self.new.is_empty() => {
                acts.push(Reversal { wishes: self.new.clone(), before: changes(before, fit) });
            }
            Some(before) if self.has_withdrawn => Self::note_mending(&mut acts, before, fit),
            _ => {}
        }
        if acts.len() > MOST_REVERSALS {
            let next = acts.remove(1);
            acts[0].wishes.extend(next.wishes);
            fill(&mut acts[0].before, next.before);
        }
        acts
    }

    /// What mends the map after an act, or after one was taken back, is due to the wishes that stand.
    pub(crate) fn note_mending(acts: &mut [Reversal], before: Arrangement, fit: &Fit) {
        if let Some(last) = acts.last_mut() {
            fill(&mut last.before, changes(before, fit));
        }
    }

    /// Puts back what the wishes that are not `standing` changed. Without `restores`, the map stays
    /// and only the notes are handed on.
    pub(super) fn withdraw(
        &mut self,
        context: &Context,
        map: &mut Arrangement,
        standing: &[Wish],
        restores: bool,
    ) {
        for index in (0..self.acts.len()).rev() {
            let Some((act, later)) = self.acts[index..].split_first_mut() else { continue };
            let (left, gone): (Vec<Wish>, Vec<Wish>) =
                act.wishes.iter().partition(|wish| standing.contains(wish));
            if gone.is_empty() && !left.is_empty() {
                continue;
            }
            self.has_withdrawn |= !gone.is_empty();
            let rivals: Vec<Wish> =
                left.iter().chain(later.iter().flat_map(|later| &later.wishes)).copied().collect();
            let moves_stations = |wish: &&Wish| !matches!(wish.1, Steer::Name | Steer::Order);
            // A focus moves every station, so nothing under it, over it or beside it can be put back alone.
            let is_tangled = !restores
                || rivals
                    .iter()
                    .find(moves_stations)
                    .and(gone.iter().find(moves_stations))
                    .is_some()
                    && gone.iter().chain(&rivals).any(|wish| wish.1 == Steer::Focus);
            let [to_gone, to_left, to_rivals] =
                [&gone, &left, &rivals].map(|wishes| stops_from(context, wishes));
            let claim = |station: StationId| match to_gone[station.node()] {
                stops if !left.is_empty() && stops >= to_left[station.node()] => Claim::None,
                _ if is_tangled || context.asked.stations[station].is_locked => Claim::HandedOn,
                stops if stops < to_rivals[station.node()] => Claim::Whole,
                _ => Claim::IfUntouched,
            };
            let claims: ByStation<Claim> = map.stations.keys().map(claim).collect();
            hand_back(context, &claims, &mut act.before, later, map);
            self.undone.extend(gone.iter().filter(|_| !is_tangled));
            if left.is_empty() {
                let next = later.first_mut().map(|next| &mut next.before);
                let next = next.or(restores.then_some(&mut *map));
                next.into_iter().for_each(|next| next.type_size = act.before.type_size);
                self.acts.remove(index);
            } else {
                act.wishes = left;
            }
        }
        self.unsteered = Some(map.clone());
    }
}

/// The parts of `before` that `fit` has otherwise.
fn changes(mut before: Arrangement, fit: &Fit) -> Arrangement {
    fn forget<T>(before: &mut [Option<T>], after: &[Option<T>], is_same: impl Fn(&T, &T) -> bool) {
        for (before, after) in before.iter_mut().zip(after) {
            before.take_if(|before| after.as_ref().is_some_and(|after| is_same(before, after)));
        }
    }
    let (after, slack) = (Arrangement::of(fit), IN_PLACE.on_page(before.type_size).0);
    forget(&mut before.stations.raw, &after.stations.raw, |a, b| a.distance(*b).0 < slack);
    forget(&mut before.courses.raw, &after.courses.raw, |Page(a), Page(b)| {
        polyline::departure(a, b) < slack
    });
    forget(&mut before.name_poses.raw, &after.name_poses.raw, PartialEq::eq);
    forget(&mut before.callout_poses.raw, &after.callout_poses.raw, PartialEq::eq);
    before
}

/// Adds to a note what only a later one has.
fn fill(earlier: &mut Arrangement, later: Arrangement) {
    fn gaps<T>(earlier: &mut [Option<T>], later: Vec<Option<T>>) {
        earlier
            .iter_mut()
            .zip(later)
            .for_each(|(earlier, later)| *earlier = earlier.take().or(later));
    }
    gaps(&mut earlier.stations.raw, later.stations.raw);
    gaps(&mut earlier.courses.raw, later.courses.raw);
    gaps(&mut earlier.name_poses.raw, later.name_poses.raw);
    gaps(&mut earlier.callout_poses.raw, later.callout_poses.raw);
}

/// What a withdrawn wish may do with its note of one station.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    /// It belongs to a wish that stands.
    None,
    /// Later acts' ways back take it over, and the map stays as it is.
    HandedOn,
    /// The same, but the map takes it if no later act has changed it.
    IfUntouched,
    Whole,
}

fn stops_from(context: &Context, wishes: &[Wish]) -> Vec<f64> {
    let nodes = wishes.iter().map(|wish| (wish.0.node(), 0.0));
    context.graph.distances(nodes, &ti_vec![1.0; context.graph.tracks.len()])
}

fn hand_back(
    context: &Context,
    claims: &ByStation<Claim>,
    noted: &mut Arrangement,
    later: &mut [Reversal],
    map: &mut Arrangement,
) {
    let brief = context.brief;
    let mut handing = Handing { noted, later, map };
    handing.each(|all| &mut all.stations.raw, claims.iter().copied());
    handing.each(|all| &mut all.name_poses.raw, claims.iter().copied());
    handing.each(
        |all| &mut all.courses.raw,
        brief.network.tracks.iter().map(|track| claims[track.from].max(claims[track.to])),
    );
    handing.each(
        |all| &mut all.callout_poses.raw,
        brief.callouts.iter().map(|callout| claims[callout.station]),
    );
}

struct Handing<'a> {
    noted: &'a mut Arrangement,
    later: &'a mut [Reversal],
    map: &'a mut Arrangement,
}

impl Handing<'_> {
    fn each<T: Clone>(
        &mut self,
        list: impl Fn(&mut Arrangement) -> &mut Vec<Option<T>>,
        claims: impl Iterator<Item = Claim>,
    ) {
        for (index, claim) in claims.enumerate() {
            let Some(value) = list(self.noted)[index].take_if(|_| claim != Claim::None) else {
                continue;
            };
            let mut heirs = self
                .later
                .iter_mut()
                .filter_map(|later| {
                    Some(&mut list(&mut later.before)[index]).filter(|entry| entry.is_some())
                })
                .peekable();
            if claim == Claim::Whole || claim == Claim::IfUntouched && heirs.peek().is_none() {
                heirs.for_each(|entry| *entry = None);
                list(self.map)[index] = Some(value);
            } else if let Some(entry) = heirs.next() {
                *entry = Some(value);
            } else if let Some(next) = self.later.first_mut() {
                list(&mut next.before)[index] = Some(value);
            }
        }
    }
}
