//! A map from the last one: what is near an edit is redrawn, and the rest is held where it was.
//!
//! It minimises the score with its terms for movement and missed handles, at nearly the last type
//! size. The graded stiffness is that of "Interactive Metro Map Editing", section 3.3.

mod asked;
mod change;
mod courses;
mod gap;
mod past;
mod pins;
mod start;

use kurbo::Point;
use rayon::prelude::*;
use typed_index_collections::ti_vec;

use crate::geometry::mean;
use crate::model::{ByStation, ByTrack, Em, LayoutStyle, Page, StationId, TrackId};
use crate::solve::chart::{Chart, Draft};
use crate::solve::context::{Cancelled, Context};
use crate::solve::fit::{Fit, Goal, Stiffening, TRACK, framed, fresh, slackened, stretch};
use crate::solve::junctions::{Before, charted};
use crate::solve::label::{Request, Subject};
use crate::solve::lengths::{Anchor, Lengths};
use crate::solve::score::{self, Score};
use crate::solve::shape::{Reshaper, ShapeEdit};
pub(crate) use change::Change;
pub(crate) use past::{Past, Previous};
use pins::miss;
pub(crate) use pins::{Hold, MET, Pin, held_stations, pinned_score};
pub(crate) use start::Start;
use start::distances;

/// The force that holds a station in place: within the edit, by a changed label or a handle, and for each
/// junction beyond the edit.
const FREE_FORCE: f64 = 0.02;
const YIELDING_FORCE: f64 = 1.0;
const STIFF_FORCE: f64 = 5.0;
const SLACK: f64 = 0.25;
/// What it costs a label to change sides, in the same three places, and under a lock.
const FREE_INERTIA: f32 = 0.3;
const YIELDING_INERTIA: f32 = 4.0;
const STIFF_INERTIA: f32 = 40.0;
const LOCKED_INERTIA: f32 = 300.0;
/// Stations this near a changed label or a handle give way to it.
const YIELDING_WITHIN: Em = Em(7.0);
/// The weight of a relative change in type size, for each station; and the same when a handle
/// could not be met with that, or too much moved.
const TYPE_WEIGHTS: [f64; 2] = [2000.0, 80.0];
/// A mean movement of this many em is too much for a local edit.
const UNSETTLING: f64 = 0.1;
/// Each edit wins back this share of the type size that earlier ones cost, if it can. Deleting a
/// handle wins back all.
const RECOVERY: f64 = 0.01;
/// Once the type is this much smaller than it was, every edit tries to win back all.
const NOTICEABLE: f64 = 1.06;
/// How firmly the last shape is held in each of an edit's two tries, as a multiple of the usual.
/// In the first, hardly anything but the edited branch changes. In the second, others make room.
const FIRM: f32 = 20.0;
const SUPPLE: f32 = 1.0;

pub(super) struct Edit<'a, 'b> {
    context: &'a Context<'a>,
    start: &'b Start,
    pins: &'b [Pin],
    scale: f64,
    reshaper: Reshaper<'a>,
    distances: Vec<f64>,
    requests: Vec<Request>,
}

impl<'a, 'b> Edit<'a, 'b> {
    pub(super) fn new(context: &'a Context<'a>, start: &'b Start, pins: &'b [Pin]) -> Self {
        let (graph, scale) = (&context.graph, context.sheet.scale_for(start.type_size));
        let to_em = |at: Page<Point>| context.sheet.to_em(at, scale);
        let stations: ByStation<Option<Point>> =
            start.stations.iter().map(|at| at.map(to_em)).collect();
        let courses: ByTrack<Option<Vec<Point>>> = start
            .courses
            .iter()
            .map(|course| Some(course.as_ref()?.0.iter().map(|&at| to_em(Page(at))).collect()))
            .collect();
        let reshaper = Reshaper::new(context.brief, graph, &context.aims, &stations, &courses);
        let is_away = |pin: &&Pin| {
            start.stations[pin.station].is_none_or(|at| at.distance(pin.to) > 0.1 * start.type_size)
        };
        let pulled =
            pins.iter().filter(|pin| !pin.is_old).filter(is_away).map(|pin| pin.station.node());
        let unknown = (0..graph.at.len()).filter(|&node| !reshaper.inherited.known_nodes[node]);
        let is_edited = |&piece: &usize| {
            !reshaper.inherited.known_pieces[piece]
                || graph.pieces[piece].track.is_some_and(|t| start.respaced[t])
        };
        let distances =
            distances(graph, pulled.chain(unknown), (0..graph.pieces.len()).filter(is_edited));
        Self { context, start, pins, scale, reshaper, distances, requests: context.requests(true) }
    }

    /// The same edit with only some of the labels.
    pub(super) fn showing(self, requests: Vec<Request>) -> Self {
        Self { requests, ..self }
    }

    /// The map with the edit made, and its type no smaller than need be nor larger than at
    /// `best_scale`. `None` if the last shape cannot take the edit.
    pub(super) fn made(&self, best_scale: f64) -> Result<Option<Fit<'a>>, Cancelled> {
        let is_freed = self.pins.iter().any(|pin| pin.hold == Hold::Homeward);
        let least_scale = if is_freed || self.scale > NOTICEABLE * best_scale {
            best_scale
        } else {
            best_scale.max((1.0 - RECOVERY) * self.scale)
        };
        let wanted_scale = self.scale.min(least_scale);
        let is_unmoved = self.distances.iter().all(|distance| distance.is_infinite());
        // Under `stretch`, directions change only for a handle that cannot be met with them.
        if is_unmoved
            || self.context.brief.rules.style == LayoutStyle::Stretch && self.is_all_known()
        {
            let fit = self.fitted(&self.reshaper.inherited.draft, wanted_scale)?;
            if is_unmoved && fit.is_some()
                || fit.as_ref().is_some_and(|(_, fit)| {
                    miss(self.pins, fit) == 0.0 || !fit.chart().is_octilinear()
                })
            {
                return Ok(fit.map(|(_, fit)| fit));
            }
        }
        let attempt = |(seed, &stiffness): (usize, &f32)| {
            let draft = self.reshaper.reshaped(
                &self.shape_edit(stiffness),
                seed as u64,
                self.context.cancelled,
            )?;
            self.fitted(&draft, wanted_scale).ok()?
        };
        let fits: Vec<(Score, Fit)> =
            [FIRM, SUPPLE].par_iter().enumerate().filter_map(attempt).collect();
        self.context.check_cancelled()?;
        let best = match score::best(fits) {
            None if self.is_all_known() => {
                self.fitted(&self.reshaper.inherited.draft, wanted_scale)?
            }
            best => best,
        };
        Ok(best.map(|(_, fit)| fit))
    }

    /// The last shape with the edit made, and its lengths and labels free again.
    pub(super) fn refitted(&self) -> Result<Option<Fit<'a>>, Cancelled> {
        let draft = match self.is_all_known() {
            true => Some(self.reshaper.inherited.draft.clone()),
            false => self.reshaper.reshaped(
                &ShapeEdit { pins: Vec::new(), ..self.shape_edit(SUPPLE) },
                0,
                self.context.cancelled,
            ),
        };
        let Some(chart) = draft.and_then(|draft| self.chart(&draft)) else { return Ok(None) };
        let lengths = framed(self.context, slackened(self.context, chart, self.scale));
        let goal = Goal::plain(self.context, &lengths.chart);
        let mut fit = Fit::new(self.context, lengths, goal);
        fit.try_out()?;
        fresh::polished(&fit).map(Some)
    }

    /// The scale of the last map.
    pub(super) fn scale(&self) -> f64 {
        self.scale
    }

    fn is_all_known(&self) -> bool {
        let inherited = &self.reshaper.inherited;
        inherited.known_nodes.iter().chain(&inherited.known_pieces).all(|&is_known| is_known)
    }

    fn chart(&self, draft: &Draft) -> Option<Chart> {
        let inherited = &self.reshaper.inherited;
        let before = Before { draft: &inherited.draft, known_pieces: &inherited.known_pieces };
        let Context { brief, graph, rings, .. } = self.context;
        Some(charted(brief, graph, rings, draft, Some(before))).filter(Chart::is_plane)
    }

    fn shape_edit(&self, stiffness: f32) -> ShapeEdit<'_> {
        let pin = |pin: &Pin| {
            (
                pin.station.node(),
                (self.scale * pin.anchor(self.context).to).to_point(),
                pin.strength() as f32,
            )
        };
        let frame = self.context.sheet.room.scale_from_origin(self.scale);
        ShapeEdit {
            distances: &self.distances,
            stiffness,
            pins: self.pins.iter().map(pin).collect(),
            frame: frame.inflate(-1.0, -0.5),
        }
    }

    fn fitted(
        &self,
        draft: &Draft,
        wanted_scale: f64,
    ) -> Result<Option<(Score, Fit<'a>)>, Cancelled> {
        let Some(chart) = self.chart(draft) else { return Ok(None) };
        let lengths = Lengths::new(chart, self.scale);
        let weight = |weight: f64| Some((wanted_scale, weight * self.context.stations() as f64));
        let mut goal = self.goal(&lengths.chart);
        goal.targets.scale = weight(TYPE_WEIGHTS[0]);
        let mut fit = Fit::new(self.context, lengths, goal.clone()).settled(Stiffening::BRISK)?;
        let score = self.score(&mut fit);
        if miss(self.pins, &fit) == 0.0
            && self.moved(&fit) < UNSETTLING * self.context.stations() as f64
        {
            return Ok(Some((score, fit)));
        }
        // Smaller type may bring handles nearer, or keep stations still.
        goal.targets.scale = weight(TYPE_WEIGHTS[1]);
        let mut smaller = fit.with_goal(goal).settled(Stiffening::BRISK)?;
        Ok(score::best([(score, fit), (self.score(&mut smaller), smaller)]))
    }

    fn score(&self, fit: &mut Fit) -> Score {
        pinned_score(self.pins, fit).with_movement(self.moved(fit))
    }

    /// How far the stations beyond the edit have moved in all, in em, counting two at most for each.
    fn moved(&self, fit: &Fit) -> f64 {
        let held = self
            .start
            .stations
            .iter_enumerated()
            .filter(|&(station, _)| self.distances[station.node()] >= 1.0);
        held.filter_map(|(station, &at)| {
            Some((fit.distance(station, at?).0 - SLACK).clamp(0.0, 2.0))
        })
        .sum()
    }

    /// Everything as it is in `chart`, except that the edited runs are spaced evenly again.
    fn goal(&self, chart: &Chart) -> Goal {
        let (context, start) = (self.context, self.start);
        let mut goal = Goal {
            requests: self.requests.clone(),
            pressure: 0.0,
            is_free: false,
            ..Goal::plain(context, chart)
        };
        let mut lengths = chart.track_lengths();
        let mut is_even: ByTrack<bool> = ti_vec![false; lengths.len()];
        for run in context.runs.iter().filter(|_| context.brief.rules.style != LayoutStyle::Stretch)
        {
            let is_edited = |track: TrackId| {
                context.graph.tracks[track]
                    .clone()
                    .flat_map(|p| context.graph.pieces[p].ends)
                    .any(|n| self.distances[n] < 1.0)
            };
            if run.tracks.iter().any(|&track| is_edited(track)) {
                let usual = mean(run.tracks.iter().map(|&track| lengths[track])).max(TRACK.wanted);
                run.tracks
                    .iter()
                    .for_each(|&track| (lengths[track], is_even[track]) = (usual, true));
            }
        }
        for (span, length) in goal.targets.spans.iter_mut().zip(lengths) {
            (span.wanted, span.least) = (length, span.least.min(length));
        }
        goal.match_evens_to_spans();
        goal.share_legs(chart, 0.3, |track| !is_even[track]);
        goal.targets.least_scale = goal.targets.least_scale.min(self.scale);
        // Keeping a ring mirrored would carry an edit to its far side.
        goal.targets.balances.clear();
        goal.targets.proportions = stretch::proportions(context, chart);
        self.hold(&mut goal, &start.stations);
        goal
    }

    /// Holds stations at `places` and labels on their sides, the more firmly the farther from the edit.
    pub(super) fn hold(&self, goal: &mut Goal, places: &ByStation<Option<Page<Point>>>) {
        let (context, start) = (self.context, self.start);
        let changed: Vec<Page<Point>> = places
            .iter()
            .zip(&start.relabelled)
            .filter_map(|(&at, &is_changed)| at.filter(|_| is_changed))
            .collect();
        let pulled = self.pins.iter().filter(|pin| !pin.is_old).map(|pin| pin.to);
        let changed: Vec<Page<Point>> = changed.into_iter().chain(pulled).collect();
        let grade = |station: StationId| {
            let is_near = |at: Page<Point>| {
                changed
                    .iter()
                    .any(|changed| changed.distance(at) < YIELDING_WITHIN.on_page(start.type_size))
            };
            match self.distances[station.node()] {
                distance if distance < 1.0 => (FREE_FORCE, FREE_INERTIA),
                _ if start.relabelled[station] => (YIELDING_FORCE, FREE_INERTIA),
                _ if places[station].is_some_and(is_near) => (YIELDING_FORCE, YIELDING_INERTIA),
                distance => (STIFF_FORCE * distance.min(3.0), STIFF_INERTIA),
            }
        };
        let (forces, mut inertias): (ByStation<f64>, ByStation<f32>) =
            places.keys().map(grade).unzip();
        self.pins
            .iter()
            .filter(|pin| pin.hold == Hold::Lock)
            .for_each(|pin| inertias[pin.station] = LOCKED_INERTIA);
        let anchor = |(station, &at): (StationId, &Option<Page<Point>>)| {
            Some(Anchor {
                vertex: station.node(),
                to: context.sheet.to_share(at?),
                force: forces[station],
                slack: SLACK,
            })
        };
        goal.targets.anchors = places
            .iter_enumerated()
            .filter_map(anchor)
            .chain(self.pins.iter().map(|pin| pin.anchor(context)))
            .collect();
        for request in &mut goal.requests {
            let pose = match request.subject {
                Subject::Name(_) => start.name_poses[request.station],
                Subject::Callout(callout, _) => start.callout_poses[callout],
            };
            request.last_pose = pose.map(|pose| (pose, inertias[request.station]));
        }
    }
}
