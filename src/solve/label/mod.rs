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
mod scene;
mod site;
mod stubs;
mod symbol;

use kurbo::Point;
use std::collections::BTreeMap;

use crate::geometry::{Direction, Nearby, Octagon};
use crate::model::{Brief, CalloutId, LabelForm, Pose, Run, Side, StationId};
use crate::solve::chart::Chart;
use crate::solve::lengths::{Body, PlacedBody, WIDEST_CLEARANCE};
pub(crate) use badges::arranged;
pub(crate) use callouts::Card;
pub(crate) use candidate::{Candidate, Content};
pub(crate) use choose::{Chooser, Concern, Penalties};
pub(crate) use names::{level_outlines, rough_outline};
use neighbours::LabelRun;
pub(crate) use scene::Scene;
use site::Site;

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

/// What a shunned side costs: more than any overlap.
const SHUNNED: f32 = 1e4;

/// A label that is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub(crate) station: StationId,
    pub(crate) subject: Subject,
    /// How it stood before, and what it costs to leave that side.
    pub(crate) last_pose: Option<(Pose, f32)>,
    /// A side on which it would cost the whole map its type.
    pub(crate) shunned: Option<Side>,
    /// Whether it is so far from an edit that no other pose is looked at.
    pub(crate) is_settled: bool,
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
            + f32::from(self.shunned == Some(pose.side)) * SHUNNED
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
    /// Whether it has neighbours to be tilted with.
    has_company: bool,
}

impl Label {
    /// `None` if it has nowhere to stand.
    fn new(
        brief: &Brief,
        request: Request,
        site: &Site,
        has_company: bool,
        scale: f64,
    ) -> Option<Self> {
        let mut candidates = match request.subject {
            Subject::Name(size) => {
                let was_tilted = request.last_pose.is_some_and(|(pose, _)| pose.tilt().is_some());
                names::candidates(
                    site,
                    &brief.stations[request.station],
                    &request,
                    size,
                    was_tilted || has_company,
                )
            }
            Subject::Callout(_, card) => {
                callouts::candidates(site, card, scale, request.last_pose.map(|last| last.0))
            }
        };
        request.row.into_iter().for_each(|row| stubs::attach(site, row, &mut candidates));
        candidates
            .iter_mut()
            .for_each(|candidate| candidate.cost += request.surcharge(candidate.pose));
        candidates.sort_by_cached_key(|candidate| candidate.cost.max(0.0).to_bits());
        let parts = candidates.iter().flat_map(|candidate| &candidate.parts);
        let reach = parts.fold([Octagon::default(); 2], |[shape, scaled], part| {
            [shape.union(part.shape), scaled.union(part.scaled)]
        });
        (!candidates.is_empty()).then_some(Self { request, candidates, reach, has_company })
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
    label_runs: Vec<LabelRun>,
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
        let has_company = neighbours::level_stretches(brief.network, chart);
        let label = |&request: &Request| {
            Label::new(
                brief,
                request,
                &scene.sites[request.station],
                has_company[request.station],
                scale,
            )
        };
        let labels: Vec<Label> = requests.iter().filter_map(label).collect();
        Self {
            picks: vec![0; labels.len()],
            label_runs: neighbours::label_runs(&labels, chart, runs),
            labels,
        }
    }

    /// Takes for each label the candidate most like the one that it had in `before`.
    pub(crate) fn follow(&mut self, before: &Self) {
        let poses: BTreeMap<LabelKey, Pose> =
            before.chosen().map(|(request, candidate)| (request.key(), candidate.pose)).collect();
        for (label, pick) in self.labels.iter().zip(&mut self.picks) {
            poses
                .get(&label.request.key())
                .into_iter()
                .for_each(|&pose| *pick = label.most_like(pose));
        }
    }

    /// Makes the candidates again at the `stale` stations, which are in order.
    pub(crate) fn renew(&mut self, brief: &Brief, scene: &Scene, stale: &[StationId], scale: f64) {
        for (label, pick) in self.labels.iter_mut().zip(&mut self.picks) {
            let Label { request, has_company, .. } = *label;
            if stale.binary_search(&request.station).is_ok()
                && let Some(new) =
                    Label::new(brief, request, &scene.sites[request.station], has_company, scale)
            {
                (*pick, *label) = (new.most_like(label.candidates[*pick].pose), new);
            }
        }
    }

    /// Adds each of `others` that has a candidate with nothing in its way, in place of its namesake.
    pub(crate) fn admit(&mut self, others: Self, fixed: &[Body], at: &[Point], scale: f64) {
        // Each body with the label that it belongs to. Those that are admitted come after the index.
        let owned = self.chosen().flat_map(|(request, candidate)| {
            candidate.parts.iter().map(|part| (Some(request.key()), part.placed(at, scale)))
        });
        let mut standing: Vec<(Option<LabelKey>, PlacedBody)> =
            fixed.iter().map(|body| (None, body.placed(at, scale))).chain(owned).collect();
        let (nearby, indexed) =
            (Nearby::new(standing.iter().map(|(_, body)| body.outline.bounds())), standing.len());
        let mut picks: Vec<Option<usize>> = Vec::new();
        for label in &others.labels {
            let key = Some(label.request.key());
            let is_clear = |part: &Body| {
                let part = part.placed(at, scale);
                let near = nearby
                    .visit(part.outline.bounds(), f64::from(WIDEST_CLEARANCE))
                    .chain(indexed..standing.len());
                near.map(|other| &standing[other])
                    .all(|(owner, body)| *owner == key || part.intrusion(body) < 0.1)
            };
            let pick =
                label.candidates.iter().position(|candidate| candidate.parts.iter().all(is_clear));
            let parts = pick.into_iter().flat_map(|pick| &label.candidates[pick].parts);
            standing.extend(parts.map(|part| (key, part.placed(at, scale))));
            picks.push(pick);
        }
        let places: BTreeMap<LabelKey, usize> =
            self.labels.iter().map(|label| label.request.key()).zip(0..).collect();
        for (label, pick) in others.labels.into_iter().zip(picks) {
            match (places.get(&label.request.key()), pick) {
                (_, None) => {}
                (Some(&index), Some(pick)) => {
                    (self.labels[index], self.picks[index]) = (label, pick)
                }
                (None, Some(pick)) => {
                    self.labels.push(label);
                    self.picks.push(pick);
                }
            }
        }
    }

    pub(crate) fn chosen(&self) -> impl Iterator<Item = (&Request, &Candidate)> + '_ {
        self.labels
            .iter()
            .zip(&self.picks)
            .map(|(label, &pick)| (&label.request, &label.candidates[pick]))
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
        let own: f32 = self.chosen().map(usual).sum();
        let chosen = |label: usize| &self.labels[label].candidates[self.picks[label]];
        let ties = self
            .label_runs
            .iter()
            .flat_map(|label_run| label_run.labels.windows(2).zip(&label_run.steps));
        f64::from(
            own + ties.map(|(pair, step)| step.cost(chosen(pair[0]), chosen(pair[1]))).sum::<f32>(),
        )
    }
}
