//! Gives the map back when a wish is withdrawn.
//!
//! Each act of steering leaves a note of what it changed. Withdrawing the last act, or all of them,
//! restores the map exactly. Where a later act has changed the same stations, each station goes with
//! the nearer wish, and the seam is drawn again.

use typed_index_collections::ti_vec;

use super::neighbourhood::distances;

use crate::geometry::polyline;
use crate::model::{Arrangement, Asked, ByStation, Page, Reversal, StationId, Steer};
use crate::solve::context::Context;
use crate::solve::fit::Fit;

/// Older ones are merged, which bounds what is stored.
const MOST_REVERSALS: usize = 16;
/// A change of less than this many em is rounding.
const UNCHANGED: f64 = 1e-3;

pub(super) type Wish = (StationId, Steer);

/// Adds the way back from a fit with a focus to the map `before` it had one.
pub(crate) fn note_focus(reversals: &mut Vec<Reversal>, before: Arrangement, fit: &Fit) {
    let in_focus = fit.context.brief.lenses.iter().flat_map(|lens| &lens.stations);
    note(reversals, in_focus.map(|&(station, _)| (station, Steer::Focus)).collect(), before, fit);
}

/// Adds the way back from `fit` to the map `before` these wishes.
pub(super) fn note(
    reversals: &mut Vec<Reversal>,
    wishes: Vec<Wish>,
    before: Arrangement,
    fit: &Fit,
) {
    if !wishes.is_empty() {
        reversals.push(Reversal { wishes, before: changes(before, fit) });
    }
    if reversals.len() > MOST_REVERSALS {
        let next = reversals.remove(1);
        reversals[0].wishes.extend(next.wishes);
        fill(&mut reversals[0].before, next.before);
    }
}

/// What mends the map after an act, or after one was taken back, is due to the wishes that stand.
pub(crate) fn note_mending(reversals: &mut [Reversal], before: Arrangement, fit: &Fit) {
    if let Some(last) = reversals.last_mut() {
        fill(&mut last.before, changes(before, fit));
    }
}

/// The parts of `before` that `fit` has otherwise.
fn changes(mut before: Arrangement, fit: &Fit) -> Arrangement {
    fn forget<T>(before: &mut [Option<T>], after: &[Option<T>], is_same: impl Fn(&T, &T) -> bool) {
        for (before, after) in before.iter_mut().zip(after) {
            before.take_if(|before| after.as_ref().is_some_and(|after| is_same(before, after)));
        }
    }
    let (after, slack) = (Arrangement::of(fit), UNCHANGED * before.type_size.0);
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

/// Puts back what the wishes that are `gone` changed, and returns those that it could put back. Without
/// `restores`, the map stays and only the notes are handed on.
pub(super) fn take_back(
    context: &Context,
    asked: &Asked,
    map: &mut Arrangement,
    reversals: &mut Vec<Reversal>,
    is_gone: impl Fn(Wish) -> bool,
    restores: bool,
) -> Vec<Wish> {
    let mut undone: Vec<Wish> = Vec::new();
    for index in (0..reversals.len()).rev() {
        let (reversal, later) =
            reversals[index..].split_first_mut().expect("the index is in range");
        let (gone, standing): (Vec<Wish>, Vec<Wish>) =
            reversal.wishes.iter().partition(|&&wish| is_gone(wish));
        if gone.is_empty() && !standing.is_empty() {
            continue;
        }
        let rivals: Vec<Wish> =
            standing.iter().chain(later.iter().flat_map(|later| &later.wishes)).copied().collect();
        // A focus moves every station, so nothing under it, over it or beside it can be put back alone.
        let is_tangled = !restores
            || !rivals.is_empty() && gone.iter().chain(&rivals).any(|wish| wish.1 == Steer::Focus);
        let (to_gone, to_standing, to_rivals) = (
            stops_from(context, &gone),
            stops_from(context, &standing),
            stops_from(context, &rivals),
        );
        let claim = |station: StationId| {
            let to_gone = to_gone[station.node()];
            match (standing.is_empty() || to_gone < to_standing[station.node()], is_tangled) {
                (false, _) => Claim::None,
                (true, true) => Claim::HandedOn,
                _ if asked.stations[station].is_locked => Claim::HandedOn,
                _ if to_gone < to_rivals[station.node()] => Claim::Whole,
                _ => Claim::IfUntouched,
            }
        };
        let claims: ByStation<Claim> = map.stations.keys().map(claim).collect();
        hand_back(context, &claims, &mut reversal.before, later, map);
        if !is_tangled {
            undone.extend(&gone);
        }
        if standing.is_empty() {
            let next =
                later.first_mut().map(|next| &mut next.before).or(restores.then_some(&mut *map));
            next.into_iter().for_each(|next| next.type_size = reversal.before.type_size);
            reversals.remove(index);
        } else {
            reversal.wishes = standing;
        }
    }

    undone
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
    distances(&context.graph, nodes, &ti_vec![1.0; context.graph.tracks.len()])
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
