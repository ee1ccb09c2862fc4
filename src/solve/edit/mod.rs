//! A map from the last one: what is near an edit is redrawn, and the rest is held where it was.

mod asked;
mod courses;
mod past;
mod pins;
mod soundness;
mod start;

use kurbo::Point;
use rayon::prelude::*;

use crate::geometry::mean;
use crate::model::Style;
use crate::solve::chart::{Chart, Draft};
use crate::solve::context::{Cancelled, Job};
use crate::solve::fit::{Fit, Goal, Pace, TRACK, framed, fresh, stretch, track_lengths};
use crate::solve::label::{Request, Subject};
use crate::solve::lengths::{Anchor, Lengths};
use crate::solve::shape::{Reshaper, Strain};
pub(crate) use past::{Change, Past};
pub(crate) use pins::{Hold, MET, Pin, held_stations};
pub(crate) use start::Start;
use start::distances;

/// The force that holds a station in place: within the edit, by a changed label or a handle, and for each
/// junction beyond the edit.
const FREE_FORCE: f64 = 0.02;
const YIELDING_FORCE: f64 = 1.0;
const STIFF_FORCE: f64 = 5.0;
const SLACK: f64 = 0.25;
/// What it costs a label to change sides, in the same three places, and under a lock.
const FREE_HABIT: f32 = 0.3;
const YIELDING_HABIT: f32 = 4.0;
const STIFF_HABIT: f32 = 40.0;
const LOCKED_HABIT: f32 = 300.0;
/// Stations this many em from a changed label or a handle give way to it.
const YIELDING_WITHIN: f64 = 7.0;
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
/// How much a handle's pull counts against new bends, in each shape that is tried for an edit.
const ZEALS: [f32; 2] = [1.0, 5.0];

pub(super) struct Edit<'a, 'b> {
    job: &'a Job<'a>,
    start: &'b Start,
    pins: &'b [Pin],
    scale: f64,
    reshaper: Reshaper<'a>,
    distances: Vec<f64>,
    requests: Vec<Request>,
}

impl<'a, 'b> Edit<'a, 'b> {
    pub(super) fn new(job: &'a Job<'a>, start: &'b Start, pins: &'b [Pin]) -> Self {
        let (graph, scale) = (&job.graph, job.sheet.unit / start.type_size);
        let to_em = |&at: &Point| job.sheet.to_em(at, scale);
        let stations: Vec<Option<Point>> =
            start.stations.iter().map(|at| at.as_ref().map(to_em)).collect();
        let courses: Vec<Option<Vec<Point>>> = start
            .courses
            .iter()
            .map(|course| Some(course.as_ref()?.iter().map(to_em).collect()))
            .collect();
        let reshaper = Reshaper::new(job.brief, graph, &stations, &courses);
        let is_away = |pin: &&Pin| {
            start.stations[pin.station.0]
                .is_none_or(|at| at.distance(pin.to) > 0.1 * start.type_size)
        };
        let pulled = pins.iter().filter(|pin| !pin.is_old).filter(is_away).map(|pin| pin.station.0);
        let unknown = (0..graph.at.len()).filter(|&node| !reshaper.inherited.known_nodes[node]);
        let is_edited = |&piece: &usize| {
            !reshaper.inherited.known_pieces[piece]
                || graph.pieces[piece].track.is_some_and(|t| start.respaced[t.0])
        };
        let distances =
            distances(graph, pulled.chain(unknown), (0..graph.pieces.len()).filter(is_edited));
        Self { job, start, pins, scale, reshaper, distances, requests: job.requests(true) }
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
        if is_unmoved || self.job.brief.rules.style == Style::Stretch && self.is_all_known() {
            let fit = self.fitted(&self.reshaper.inherited.draft, wanted_scale)?;
            if is_unmoved && fit.is_some()
                || fit
                    .as_ref()
                    .is_some_and(|fit| self.miss(fit) == 0.0 || !fit.chart().is_octilinear())
            {
                return Ok(fit);
            }
        }
        let attempt = |(seed, &zeal): (usize, &f32)| {
            let (draft, cost) = self.reshaper.reshaped(&self.strain(zeal), seed as u64)?;
            let fit = self.fitted(&draft, wanted_scale).ok()??;
            Some((cost + self.upset(&fit), fit))
        };
        let fits: Vec<(f64, Fit)> = ZEALS.par_iter().enumerate().filter_map(attempt).collect();
        self.job.go_on()?;
        match fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            None if self.is_all_known() => {
                self.fitted(&self.reshaper.inherited.draft, wanted_scale)
            }
            best => Ok(best.map(|(_, fit)| fit)),
        }
    }

    /// The last shape with the edit made, and its lengths and labels free again.
    pub(super) fn refitted(&self) -> Result<Option<Fit<'a>>, Cancelled> {
        let draft = match self.is_all_known() {
            true => Some(self.reshaper.inherited.draft.clone()),
            false => self
                .reshaper
                .reshaped(&Strain { pins: Vec::new(), ..self.strain(1.0) }, 0)
                .map(|(draft, _)| draft),
        };
        let Some(chart) = draft.and_then(|draft| self.chart(&draft)) else { return Ok(None) };
        let lengths = framed(self.job, chart);
        let goal = Goal::plain(self.job, &lengths.chart);
        let mut fit = Fit::new(self.job, lengths, goal);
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
        Some(Chart::new(&self.job.graph, draft)).filter(Chart::is_plane)
    }

    fn strain(&self, zeal: f32) -> Strain<'_> {
        let pin = |pin: &Pin| {
            (
                pin.station.0,
                (self.scale * pin.anchor(self.job).to).to_point(),
                zeal * pin.strength() as f32,
            )
        };
        let frame = self.job.sheet.room.scale_from_origin(self.scale);
        Strain {
            distances: &self.distances,
            pins: self.pins.iter().map(pin).collect(),
            frame: frame.inflate(-1.0, -0.5),
        }
    }

    fn fitted(&self, draft: &Draft, wanted_scale: f64) -> Result<Option<Fit<'a>>, Cancelled> {
        let Some(chart) = self.chart(draft) else { return Ok(None) };
        let lengths = Lengths::new(chart, self.scale);
        let weight = |weight: f64| Some((wanted_scale, weight * self.job.stations() as f64));
        let mut goal = self.goal(&lengths.chart);
        goal.wishes.scale = weight(TYPE_WEIGHTS[0]);
        let fit = Fit::new(self.job, lengths, goal.clone()).settled(Pace::BRISK)?;
        if self.miss(&fit) == 0.0 && self.moved(&fit) < UNSETTLING * self.job.stations() as f64 {
            return Ok(Some(fit));
        }
        goal.wishes.scale = weight(TYPE_WEIGHTS[1]);
        let smaller = fit.with_goal(goal).settled(Pace::BRISK)?;
        // Smaller type is worth it only if it brings handles nearer or keeps stations still.
        Ok(Some(if self.upset(&smaller) < self.upset(&fit) { smaller } else { fit }))
    }

    fn away(&self, fit: &Fit, station: usize, from: Point) -> f64 {
        fit.chart().at[station].distance(self.job.sheet.to_em(from, fit.scale()))
    }

    /// How far handles and locks are missed in all, in em.
    fn miss(&self, fit: &Fit) -> f64 {
        let held = self.pins.iter().filter(|pin| pin.hold != Hold::Homeward);
        held.map(|pin| {
            (self.away(fit, pin.station.0, self.job.sheet.nearest_in_room(pin.to)) - 0.6 * MET)
                .max(0.0)
        })
        .sum()
    }

    /// How far the stations beyond the edit have moved in all, in em, counting two at most for each.
    fn moved(&self, fit: &Fit) -> f64 {
        let held = self
            .start
            .stations
            .iter()
            .enumerate()
            .filter(|&(station, _)| self.distances[station] >= 1.0);
        held.filter_map(|(station, &at)| {
            Some((self.away(fit, station, at?) - SLACK).clamp(0.0, 2.0))
        })
        .sum()
    }

    /// What a result costs in missed handles, moved stations and smaller type, against one bend.
    fn upset(&self, fit: &Fit) -> f64 {
        let type_loss = self.job.stations() as f64 * fit.scale().ln();
        100.0 * self.miss(fit)
            + 3.0 * self.moved(fit)
            + 4.0 * type_loss
            + 0.1 * fit.labels.untidiness()
    }

    /// Everything as it is in `chart`, except that the edited runs are spaced evenly again.
    fn goal(&self, chart: &Chart) -> Goal {
        let (job, start) = (self.job, self.start);
        let mut goal = Goal {
            requests: self.requests.clone(),
            pressure: 0.0,
            is_free: false,
            ..Goal::plain(job, chart)
        };
        let mut lengths = track_lengths(chart);
        let mut is_even: Vec<bool> = vec![false; lengths.len()];
        for run in job.runs.iter().filter(|_| job.brief.rules.style != Style::Stretch) {
            let is_edited = |track: usize| {
                job.graph.tracks[track]
                    .clone()
                    .flat_map(|p| job.graph.pieces[p].ends)
                    .any(|n| self.distances[n] < 1.0)
            };
            if run.tracks.iter().any(|track| is_edited(track.0)) {
                let usual = mean(run.tracks.iter().map(|track| lengths[track.0])).max(TRACK.wanted);
                run.tracks
                    .iter()
                    .for_each(|track| (lengths[track.0], is_even[track.0]) = (usual, true));
            }
        }
        for (span, length) in goal.wishes.spans.iter_mut().zip(lengths) {
            (span.wanted, span.least) = (length, span.least.min(length));
        }
        goal.match_evens_to_spans();
        goal.share_legs(chart, 0.3, |track| !is_even[track.0]);
        goal.wishes.least_scale = goal.wishes.least_scale.min(self.scale);
        goal.wishes.proportions = stretch::proportions(job, chart);
        self.hold(&mut goal, &start.stations);
        goal
    }

    /// Holds stations at `places` and labels on their sides, the more firmly the farther from the edit.
    pub(super) fn hold(&self, goal: &mut Goal, places: &[Option<Point>]) {
        let (job, start) = (self.job, self.start);
        let changed: Vec<Point> = places
            .iter()
            .zip(&start.relabelled)
            .filter_map(|(&at, &is_changed)| at.filter(|_| is_changed))
            .collect();
        let pulled = self.pins.iter().filter(|pin| !pin.is_old).map(|pin| pin.to);
        let changed: Vec<Point> = changed.into_iter().chain(pulled).collect();
        let grade = |station: usize| {
            let is_near = |at: Point| {
                changed
                    .iter()
                    .any(|changed| changed.distance(at) < YIELDING_WITHIN * start.type_size)
            };
            match self.distances[station] {
                distance if distance < 1.0 => (FREE_FORCE, FREE_HABIT),
                _ if start.relabelled[station] => (YIELDING_FORCE, FREE_HABIT),
                _ if places[station].is_some_and(is_near) => (YIELDING_FORCE, YIELDING_HABIT),
                distance => (STIFF_FORCE * distance.min(3.0), STIFF_HABIT),
            }
        };
        let (forces, mut habits): (Vec<f64>, Vec<f32>) = (0..job.stations()).map(grade).unzip();
        self.pins
            .iter()
            .filter(|pin| pin.hold == Hold::Lock)
            .for_each(|pin| habits[pin.station.0] = LOCKED_HABIT);
        let anchor = |(vertex, &at): (usize, &Option<Point>)| {
            Some(Anchor {
                vertex,
                to: job.sheet.to_share(at?),
                force: forces[vertex],
                slack: SLACK,
            })
        };
        goal.wishes.anchors = places
            .iter()
            .enumerate()
            .filter_map(anchor)
            .chain(self.pins.iter().map(|pin| pin.anchor(job)))
            .collect();
        for request in &mut goal.requests {
            let pose = match request.subject {
                Subject::Name(_) => start.name_poses[request.station.0],
                Subject::Callout(callout, _) => start.callout_poses[callout],
            };
            request.habit = pose.map(|pose| (pose, habits[request.station.0]));
        }
    }
}
