//! What the fit of an edit tries for: the last map, held the more firmly the farther from the edit.

use kurbo::Point;
use typed_index_collections::ti_vec;

use super::Edit;
use super::past::Past;
use super::pins::{Grip, Hold, IN_PLACE};
use crate::geometry::{Nearby, bounds, mean};
use crate::model::{ByStation, ByTrack, Em, LayoutStyle, Page, Pose, StationId, TrackId};
use crate::solve::chart::Chart;
use crate::solve::fit::{Fit, Goal, TRACK, stretch};
use crate::solve::label::{Request, Subject};
use crate::solve::lengths::{Anchor, Lengths, Span};

/// The force that holds a station in place: where the shape has moved it, by a changed label or a
/// handle, and elsewhere.
const FREE_FORCE: f64 = 0.02;
const YIELDING_FORCE: f64 = 4.0;
const STIFF_FORCE: f64 = 60.0;
const SLACK: f64 = 0.25;
/// What it costs a label to change sides, in the same three places, and under a lock.
const FREE_INERTIA: f32 = 0.3;
const YIELDING_INERTIA: f32 = 4.0;
const STIFF_INERTIA: f32 = 40.0;
const LOCKED_INERTIA: f32 = 1e5;
/// Stations this near a changed label or a handle give way to it.
const YIELDING_WITHIN: Em = Em(7.0);
/// A station this many stops from an edit is free, whether the shape has moved it or not.
const FREE_WITHIN: f64 = 1.0;
/// About how far a name reaches from its station.
const NAME_REACH: Em = Em(4.0);
/// A station has been moved by the shape if it is this far from where it was.
const MOVED: Em = Em(0.8);
/// A scaled track's length counts this much, and it keeps this share of it.
const SCALED: (f64, f64) = (20.0, 0.95);

impl Edit<'_, '_> {
    /// How far each station of a chart at the last scale is from where it was. A new one is far.
    fn shifts(&self, chart: &Chart) -> ByStation<Em> {
        let shift = |(station, at): (StationId, &Option<Page<Point>>)| {
            let at = at.filter(|_| !self.start.carried[station]);
            Em(at.map_or(f64::INFINITY, |at| {
                chart.station(station).distance(self.context.sheet.to_em(at, self.scale))
            }))
        };
        self.start.last.stations.iter_enumerated().map(shift).collect()
    }

    /// For each station, whether it lies within `reach` of one that is moved, pulled or relabelled.
    fn disturbed(&self, chart: &Chart, shifts: &ByStation<Em>, Em(reach): Em) -> ByStation<bool> {
        let is_source = |&station: &StationId| {
            shifts[station] > MOVED
                || self.start.relabelled[station]
                || self.neighbourhood.stops[station.node()] == 0.0
        };
        let sources =
            Nearby::points(shifts.keys().filter(is_source).map(|station| chart.station(station)));
        let is_near = |station: StationId| {
            sources.visit(bounds([chart.station(station)]), reach).next().is_some()
        };
        shifts.keys().map(is_near).collect()
    }

    /// Fixes locked stations on the page, with all that lies over `reach` from a disturbance.
    pub(super) fn fix(&self, lengths: &mut Lengths, reach: Option<Em>) {
        let (chart, shifts) = (&lengths.chart, self.shifts(&lengths.chart));
        let mut is_fixed: ByStation<bool> = match reach.filter(|_| !self.start.has_new_room) {
            Some(reach) => self
                .disturbed(chart, &shifts, reach)
                .iter()
                .zip(&shifts)
                .map(|(&is_near, &shift)| !is_near && shift < IN_PLACE)
                .collect(),
            None => ti_vec![false; shifts.len()],
        };
        for pin in self.pins {
            let miss = chart
                .station(pin.station)
                .distance(self.context.sheet.to_em(pin.to, lengths.scale));
            is_fixed[pin.station] = match pin.hold {
                Hold::Lock => miss < IN_PLACE.0,
                Hold::Handle | Hold::Homeward | Hold::Drawn => is_fixed[pin.station] && pin.is_old,
            };
        }
        let tracks = self.context.brief.network.tracks.iter().zip(&chart.tracks);
        let legs = tracks
            .filter(|(track, _)| is_fixed[track.from] && is_fixed[track.to])
            .flat_map(|(_, legs)| &chart.legs[legs.clone()]);
        let stations = is_fixed.keys().filter(|&station| is_fixed[station]).map(StationId::node);
        let vertices: Vec<usize> = stations.chain(legs.flat_map(|leg| leg.ends)).collect();
        lengths.hold(vertices.into_iter());
    }

    /// Everything as it is in `chart`, except that what has moved is spaced evenly again. Names well
    /// beyond `reach` stay on their sides.
    pub(super) fn goal(
        &self,
        chart: &Chart,
        reach: Option<Em>,
        type_weight: f64,
        grip: Grip,
    ) -> Goal {
        let (context, start) = (self.context, self.start);
        let mut goal = Goal {
            requests: self.requests.clone(),
            pressure: 0.0,
            is_free: false,
            ..Goal::plain(context, chart)
        };
        let shifts = self.shifts(chart);
        let is_free: ByStation<bool> = shifts
            .iter_enumerated()
            .map(|(station, &shift)| shift > MOVED || self.is_near(station))
            .collect();
        let mut lengths = chart.track_lengths();
        let mut is_even: ByTrack<bool> = ti_vec![false; lengths.len()];
        let is_respaced = |track: TrackId| {
            let ends = &context.brief.network.tracks[track];
            let is_sketched =
                context.brief.rules.style == LayoutStyle::Stretch && !start.respaced[track];
            (is_free[ends.from] || is_free[ends.to]) && !start.rigid[track] && !is_sketched
        };
        let meet_at_a_pin = |a: TrackId, b: TrackId| {
            let [a, b] = [a, b].map(|track| &context.brief.network.tracks[track]);
            self.pins.iter().any(|pin| {
                [a.from, a.to].contains(&pin.station) && [b.from, b.to].contains(&pin.station)
            })
        };
        let stretches = context.runs.iter().flat_map(|run| {
            run.tracks.chunk_by(|&a, &b| is_respaced(a) && is_respaced(b) && !meet_at_a_pin(a, b))
        });
        for stretch in stretches.filter(|stretch| is_respaced(stretch[0])) {
            let usual = match context.brief.network.tracks[stretch[0]].is_walk() {
                true => goal.targets.spans[stretch[0]].wanted,
                false => mean(stretch.iter().map(|&track| lengths[track])).max(TRACK.wanted),
            };
            stretch.iter().for_each(|&track| (lengths[track], is_even[track]) = (usual, true));
        }
        for ((span, length), &is_scaled) in
            goal.targets.spans.iter_mut().zip(lengths).zip(&start.scaled)
        {
            *span = match is_scaled {
                true => Span { wanted: length, weight: SCALED.0, least: SCALED.1 * length },
                false => Span { wanted: length, least: span.least.min(length), ..*span },
            };
        }
        goal.match_evens_to_spans();
        goal.ease_struts(chart);
        goal.share_legs(chart, 0.3, |track| !is_even[track]);
        goal.targets.least_scale = match self.wanted_scale < self.scale {
            true => goal.targets.least_scale.min(self.scale),
            false => self.scale,
        };
        goal.targets.scale = Some((self.wanted_scale, type_weight * context.stations() as f64));
        // Keeping a ring mirrored would carry an edit to its far side.
        goal.targets.balances.clear();
        goal.targets.shares.clear();
        goal.targets.proportions = stretch::proportions(context, chart);
        self.hold(
            &mut goal,
            &start.last.stations,
            &is_free,
            &self.disturbed(chart, &shifts, YIELDING_WITHIN),
        );
        self.lock_straight_labels(&mut goal);
        let pins = self.pins.iter().flat_map(|pin| pin.gripped(grip, context, &start.last));
        goal.targets.anchors.extend(pins);
        if let Some(reach) = reach.filter(|_| !start.has_new_room) {
            let is_near = self.disturbed(chart, &shifts, Em(reach.0 + NAME_REACH.0));
            goal.requests
                .iter_mut()
                .for_each(|request| request.is_settled = !is_near[request.station]);
        }
        goal
    }

    /// Under `stretch`, a changed sketch is the new shape. This lays it over the last map.
    pub(super) fn resketched(&self) -> Option<Chart> {
        let anchor = |(station, &at): (StationId, &Option<Page<Point>>)| {
            let force = STIFF_FORCE * self.neighbourhood.stake(station.node()).max(FREE_FORCE);
            Some(Anchor::new(station.node(), self.context.sheet.to_share(at?), force, IN_PLACE.0))
        };
        let anchors = self.start.last.stations.iter_enumerated().filter_map(anchor).collect();
        stretch::anchored(self.context, anchors, self.scale)
    }

    /// Holds the curves where they were, as far as the `straight` map under them has stayed.
    pub(crate) fn hold_curves(&self, goal: &mut Goal, straight: &Fit, past: &Past) {
        let (last, _) = past.start();
        let has_moved = |station: StationId| {
            last.last.stations[station].is_none_or(|at| straight.distance(station, at) > MOVED)
        };
        let stations = || self.start.carried.keys();
        let is_free: ByStation<bool> =
            stations().map(|station| has_moved(station) || self.is_near(station)).collect();
        let shifts: ByStation<Em> = stations()
            .map(|station| Em(if has_moved(station) { f64::INFINITY } else { 0.0 }))
            .collect();
        let places = stations().map(|station| past.seen(station)).collect();
        self.hold(
            goal,
            &places,
            &is_free,
            &self.disturbed(straight.chart(), &shifts, YIELDING_WITHIN),
        );
        self.lock_labels(goal);
    }

    fn is_near(&self, station: StationId) -> bool {
        self.neighbourhood.stops[station.node()] <= FREE_WITHIN
    }

    /// Draws stations to `places`, and keeps labels on their sides.
    fn hold(
        &self,
        goal: &mut Goal,
        places: &ByStation<Option<Page<Point>>>,
        is_free: &ByStation<bool>,
        yields: &ByStation<bool>,
    ) {
        let (context, start) = (self.context, self.start);
        let grade = |station: StationId| match () {
            () if is_free[station] => (FREE_FORCE, FREE_INERTIA),
            () if start.relabelled[station] => (YIELDING_FORCE, FREE_INERTIA),
            () if yields[station] => (YIELDING_FORCE, YIELDING_INERTIA),
            () => (STIFF_FORCE, STIFF_INERTIA),
        };
        let (forces, inertias): (ByStation<f64>, ByStation<f32>) = places.keys().map(grade).unzip();
        let anchor = |(station, &at): (StationId, &Option<Page<Point>>)| {
            Some(Anchor::new(station.node(), context.sheet.to_share(at?), forces[station], SLACK))
        };
        goal.targets.anchors = places.iter_enumerated().filter_map(anchor).collect();
        for request in &mut goal.requests {
            request.last_pose =
                self.last_pose(request).map(|pose| (pose, inertias[request.station]));
        }
    }

    /// Holds a fit of the whole map by its handles and locks alone.
    pub(super) fn pin(&self, goal: &mut Goal) {
        self.lock_straight_labels(goal);
        goal.pin(self.pins.iter().flat_map(|pin| pin.anchors(self.context)));
    }

    /// The straight map under curves is not shown, and may have no room where their labels stand.
    fn lock_straight_labels(&self, goal: &mut Goal) {
        if self.context.brief.rules.style != LayoutStyle::Curvilinear {
            self.lock_labels(goal);
        }
    }

    /// Keeps the labels of locked stations on their sides, unless they have changed.
    fn lock_labels(&self, goal: &mut Goal) {
        let mut is_locked: ByStation<bool> = ti_vec![false; self.context.stations()];
        for pin in self.pins.iter().filter(|pin| pin.hold == Hold::Lock) {
            is_locked[pin.station] = !self.start.relabelled[pin.station];
        }
        for request in goal.requests.iter_mut().filter(|request| is_locked[request.station]) {
            request.last_pose = self.last_pose(request).map(|pose| (pose, LOCKED_INERTIA));
        }
    }

    fn last_pose(&self, request: &Request) -> Option<Pose> {
        match request.subject {
            Subject::Name(_) => self.start.last.name_poses[request.station],
            Subject::Callout(callout, _) => self.start.last.callout_poses[callout],
        }
    }
}
