//! Names, badges and callouts: the ways each could stand, and which to take.
//!
//! Each label takes one candidate. The choice minimises their own costs, those between neighbours
//! on a run, and overlap, on a chart that stands still. Candidates always clear their own station
//! and its tracks. Callouts follow section 5 of "Spatially Efficient Design of Annotated Metro
//! Maps", with prices in place of its integer programme.

mod badges;
mod callouts;
mod candidate;
mod choose;
mod leaders;
pub(crate) mod lined;
mod names;
mod neighbours;
mod put;
mod scene;
mod site;
mod stubs;
mod symbol;

use std::collections::BTreeMap;

use kurbo::Point;

use crate::geometry::{Direction, Nearby, Octagon};
use crate::model::{Arrangement, Brief, CalloutId, LabelForm, Pose, Run, StationId};
use crate::solve::chart::Chart;
use crate::solve::lengths::{Body, WIDEST_CLEARANCE};
pub(crate) use badges::arranged;
pub(crate) use callouts::Card;
pub(crate) use candidate::{Candidate, Content};
pub(crate) use choose::{Chooser, Penalties};
pub(crate) use names::{level_outlines, rough_outline};
use neighbours::Link;
pub(crate) use put::{Put, put_outline};
pub(crate) use scene::Scene;

/// What a label shows.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    /// A station's badges, and its name at some size in em unless that is dropped.
    Name(Option<f64>),
    Callout(CalloutId, Card),
}

/// Which label it is, whatever its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LabelKey {
    Name(StationId),
    Callout(CalloutId),
}

/// A label that is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub(crate) station: StationId,
    pub(crate) subject: Subject,
    /// How it stood before, and what it costs to leave that side.
    pub(crate) last_pose: Option<(Pose, f32)>,
    /// Whether it is so far from an edit that no other pose is looked at.
    pub(crate) is_settled: bool,
    /// Whether it may shift, tilt or take a leader wherever it is, since the type may not shrink for it.
    pub(crate) is_pressed: bool,
    /// For a name that the designer has put somewhere.
    pub(crate) put: Option<Put>,
    /// What a tilt or a leader costs it beyond the usual.
    pub(crate) level_bias: f32,
    /// For a name, the side of the route on which its station's card would best stand.
    pub(crate) row: Option<Direction>,
}

impl Request {
    /// What a pose costs this label beyond what it would cost any.
    fn surcharge(&self, pose: Pose) -> f32 {
        let is_tilted_or_led =
            matches!(self.subject, Subject::Name(_)) && pose.form != LabelForm::Level;
        self.last_pose.map_or(0.0, |(before, cost)| cost * pose.change_from(before))
            + f32::from(is_tilted_or_led) * self.level_bias
    }

    /// How it stood in an earlier map.
    pub(crate) fn pose_in(&self, last: &Arrangement) -> Option<Pose> {
        match self.subject {
            Subject::Name(_) => last.name_poses[self.station],
            Subject::Callout(callout, _) => last.callout_poses[callout],
        }
    }

    /// The requests, less those that are `dropped`. A station keeps its badges.
    pub(crate) fn without(requests: &[Self], dropped: &[LabelKey]) -> Vec<Self> {
        let kept = |&request: &Self| match (dropped.contains(&request.key()), request.subject) {
            (false, _) => Some(request),
            (true, Subject::Name(_)) => Some(Self { subject: Subject::Name(None), ..request }),
            (true, Subject::Callout(..)) => None,
        };
        requests.iter().filter_map(kept).collect()
    }

    /// The same for two requests of one name, or of one callout.
    pub(crate) fn key(&self) -> LabelKey {
        match self.subject {
            Subject::Name(_) => LabelKey::Name(self.station),
            Subject::Callout(callout, _) => LabelKey::Callout(callout),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) request: Request,
    /// Cheapest first. Never empty.
    candidates: Vec<Candidate>,
    /// How far any of them reaches from the station: in em, and further as a share of the scale.
    reach: [Octagon; 2],
    is_on_steep_line: bool,
}

impl Label {
    /// `None` if it has nowhere to stand.
    fn new(
        brief: &Brief,
        request: Request,
        scene: &Scene,
        is_on_level_stretch: bool,
        scale: f64,
    ) -> Option<Self> {
        let (site, wish) = (&scene.sites[request.station], &brief.stations[request.station]);
        let was_tilted = request.last_pose.is_some_and(|(pose, _)| pose.tilt().is_some());
        let may_tilt = wish.may_tilt && (was_tilted || is_on_level_stretch || request.is_pressed);
        let mut candidates = match (request.subject, request.put.zip(wish.settings.first())) {
            (Subject::Name(Some(size)), Some((put, setting))) => {
                put.candidates(site, wish, setting, size, scale)
            }
            (Subject::Name(size), _) => names::candidates(site, wish, &request, size, may_tilt),
            (Subject::Callout(_, card), _) => {
                callouts::candidates(site, card, scale, request.last_pose.is_some())
            }
        };
        request.row.into_iter().for_each(|row| stubs::attach(site, row, &mut candidates));
        candidates.iter_mut().for_each(|own| own.cost += request.surcharge(own.pose));
        candidates.sort_by_cached_key(|candidate| candidate.cost.max(0.0).to_bits());
        let parts = candidates.iter().flat_map(|candidate| &candidate.parts);
        let reach = parts.fold([Octagon::default(); 2], |[shape, scaled], part| {
            [shape.union(part.shape), scaled.union(part.scaled)]
        });
        let is_on_steep_line = site.axis().is_some_and(|axis| axis.axis() != 0);
        let label = Self { request, candidates, reach, is_on_steep_line };
        (!label.candidates.is_empty()).then_some(label)
    }

    pub(crate) fn has_choice(&self) -> bool {
        self.candidates.len() > 1
    }

    fn most_like(&self, pose: Pose) -> usize {
        let change = |index: usize| self.candidates[index].pose.change_from(pose);
        (0..self.candidates.len()).min_by(|&a, &b| change(a).total_cmp(&change(b))).unwrap_or(0)
    }
}

/// Every label that has somewhere to stand, and the candidate that each has taken.
#[derive(Clone, Debug)]
pub(crate) struct Labels {
    labels: Vec<Label>,
    picks: Vec<usize>,
    links: Vec<Option<Link>>,
}

impl Labels {
    pub(crate) fn new(
        brief: &Brief,
        requests: &[Request],
        chart: &Chart,
        runs: &[Run],
        scene: &Scene,
        scale: f64,
    ) -> Self {
        let is_level = neighbours::level_stretches(brief.network, chart);
        let label = |&own: &Request| Label::new(brief, own, scene, is_level[own.station], scale);
        let labels: Vec<Label> = requests.iter().filter_map(label).collect();
        let links = neighbours::links(&labels, chart, runs);
        Self { picks: vec![0; labels.len()], labels, links }
    }

    /// Takes for each label the candidate most like the one that it had in `before`.
    pub(crate) fn follow(&mut self, before: &Self) {
        let poses: BTreeMap<LabelKey, Pose> =
            before.chosen().map(|(request, candidate)| (request.key(), candidate.pose)).collect();
        for (label, pick) in self.labels.iter().zip(&mut self.picks) {
            *pick = poses.get(&label.request.key()).map_or(*pick, |&pose| label.most_like(pose));
        }
    }

    /// Says if any label has moved.
    pub(crate) fn take(&mut self, picks: Vec<usize>) -> bool {
        std::mem::replace(&mut self.picks, picks) != self.picks
    }

    /// Adds each of `others` that has a candidate with nothing in its way, in place of its namesake.
    pub(crate) fn admit(&mut self, others: Self, fixed: &[Body], at: &[Point], scale: f64) {
        // Each body, with the label that it belongs to.
        let owned = self.chosen().flat_map(|(request, candidate)| {
            candidate.parts.iter().map(|&part| (Some(request.key()), part))
        });
        let mut standing: Vec<_> = fixed.iter().map(|&body| (None, body)).chain(owned).collect();
        let bounds = |body: &Body| body.placed(at, scale).outline.bounds();
        let mut nearby = Nearby::new(standing.iter().map(|(_, body)| bounds(body)));
        for label in others.labels {
            let key = label.request.key();
            let is_clear = |part: &Body| {
                nearby.visit(bounds(part), f64::from(WIDEST_CLEARANCE)).all(|other| {
                    let (owner, body) = &standing[other];
                    *owner == Some(key)
                        || part.placed(at, scale).intrusion(&body.placed(at, scale)) < 0.1
                })
            };
            let pick = label.candidates.iter().position(|own| own.parts.iter().all(is_clear));
            let Some(pick) = pick else { continue };
            for part in &label.candidates[pick].parts {
                nearby.insert(standing.len(), bounds(part));
                standing.push((Some(key), *part));
            }
            if let Some(index) = self.labels.iter().position(|own| own.request.key() == key) {
                (self.labels[index], self.picks[index]) = (label, pick);
            } else {
                self.labels.push(label);
                self.picks.push(pick);
                self.links.push(None);
            }
        }
    }

    pub(crate) fn chosen(&self) -> impl Iterator<Item = (&Request, &Candidate)> + '_ {
        let picked = self.labels.iter().zip(&self.picks);
        picked.map(|(label, &pick)| (&label.request, &label.candidates[pick]))
    }

    pub(crate) fn bodies(&self) -> impl Iterator<Item = Body> + '_ {
        self.bodies_of(|_| true)
    }

    pub(crate) fn bodies_of(
        &self,
        is_wanted: impl Fn(&Label) -> bool,
    ) -> impl Iterator<Item = Body> {
        let labels = self.labels.iter().zip(&self.picks).filter(move |(label, _)| is_wanted(label));
        labels.flat_map(|(label, &pick)| label.candidates[pick].parts.iter().copied())
    }

    /// The way that each tilted name points.
    pub(crate) fn tilted(&self) -> BTreeMap<StationId, (i32, i32)> {
        let lean = |(request, candidate): (&Request, &Candidate)| {
            Some((request.station, candidate.pose.lean(request.row.is_some())?))
        };
        self.chosen().filter_map(lean).collect()
    }

    /// What the chosen candidates cost, alone and as neighbours, were nothing in their way.
    pub(crate) fn cost(&self) -> f64 {
        let usual = |(request, candidate): (&Request, &Candidate)| {
            candidate.cost - request.surcharge(candidate.pose)
        };
        let chosen = |label: usize| &self.labels[label].candidates[self.picks[label]];
        let links = self.links.iter().enumerate().filter_map(|(label, link)| {
            link.map(|link| link.price(chosen(link.previous), chosen(label)))
        });
        f64::from(self.chosen().map(usual).chain(links).sum::<f32>())
    }
}
