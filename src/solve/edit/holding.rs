//! What the fit of an edit tries for: the last map, held the more firmly the farther from the edit.

use kurbo::Point;
use typed_index_collections::ti_vec;

use super::Edit;
use crate::geometry::{Nearby, bounds, mean};
use crate::model::{ByStation, ByTrack, Em, LayoutStyle, Page, StationId, TrackId};
use crate::solve::chart::{Chart, IN_PLACE};
use crate::solve::fit::{Fit, Goal, stretch};
use crate::solve::lengths::{Anchor, Lengths};
use crate::solve::past::Past;
use crate::solve::pin::{Hold, UNDER_MARKER};
use crate::solve::problem::Problem;
use crate::solve::shape::displacement;
use crate::solve::weights::distances::NEIGHBOURHOOD;
use crate::solve::weights::edit::{FREE, STIFF, Staying, TYPE_WEIGHT, YIELDING};
use crate::solve::weights::fit::{SCALED_TRACK, TRACK};

impl Edit<'_, '_> {
    /// How far each station of a chart at the last scale is from where it was. A new one is far.
    fn shifts(&self, chart: &Chart) -> ByStation<Em> {
        let Problem { context, start, .. } = self.problem;
        let shift = |(station, at): (StationId, &Option<Page<Point>>)| {
            let at = at.filter(|_| !start.carried[station]);
            let at = at.map(|at| context.sheet.to_em(at, self.scale));
            Em(at.map_or(f64::INFINITY, |at| chart.station(station).distance(at)))
        };
        start.last.stations.iter_enumerated().map(shift).collect()
    }

    /// Whether a station is beside the edit, or the shape has plainly moved it.
    fn is_free(&self, station: StationId, shifts: &ByStation<Em>) -> bool {
        has_moved(shifts[station]) || self.neighbourhood.stops[station.node()] <= 1.0
    }

    /// For each station, whether it lies within `reach` of one that is moved, pulled or relabelled.
    fn disturbed(&self, chart: &Chart, shifts: &ByStation<Em>, Em(reach): Em) -> ByStation<bool> {
        let is_source = |&station: &StationId| {
            has_moved(shifts[station])
                || self.problem.start.relabelled[station]
                || self.problem.start.placed[station]
                || self.neighbourhood.stops[station.node()] == 0.0
        };
        let sources =
            Nearby::points(shifts.keys().filter(is_source).map(|station| chart.station(station)));
        let is_near =
            |own: StationId| reach > 0.0 && sources.meets(bounds([chart.station(own)]), reach);
        shifts.keys().map(is_near).collect()
    }

    /// Fixes on the page the stations that are locked or at their handles, and all that lies over `reach`
    /// from a disturbance.
    pub(crate) fn fix(&self, lengths: &mut Lengths, reach: Option<Em>) {
        let Problem { context, start, .. } = self.problem;
        let (chart, shifts) = (&lengths.chart, self.shifts(&lengths.chart));
        let mut is_fixed: ByStation<bool> = match reach {
            Some(reach) => (self.disturbed(chart, &shifts, reach).iter().zip(&shifts))
                .map(|(&is_near, &shift)| !is_near && shift < IN_PLACE)
                .collect(),
            None => ti_vec![false; shifts.len()],
        };
        for pin in &start.pins {
            let to = context.sheet.to_em(pin.to, lengths.scale);
            is_fixed[pin.station] = match pin.hold {
                Hold::Exact => Em(chart.station(pin.station).distance(to)) < IN_PLACE,
                Hold::Firm if start.has_met(pin) && shifts[pin.station] < IN_PLACE => true,
                _ => is_fixed[pin.station] && pin.is_old,
            };
        }
        let tracks = context.brief.network.tracks.iter().zip(&chart.tracks);
        let legs = tracks
            .filter(|(track, _)| is_fixed[track.from] && is_fixed[track.to])
            .flat_map(|(_, legs)| &chart.legs[legs.clone()]);
        let stations = is_fixed.keys().filter(|&station| is_fixed[station]).map(StationId::node);
        let vertices: Vec<usize> = stations.chain(legs.flat_map(|leg| leg.ends)).collect();
        lengths.hold(vertices.into_iter());
    }

    /// Everything as it is in `chart` and the type at `scale`, except that what has moved is spaced evenly
    /// again. Names well beyond `reach` stay on their sides.
    pub(crate) fn goal(
        &self,
        chart: &Chart,
        reach: Option<Em>,
        scale: f64,
        type_weight: f64,
    ) -> Goal {
        let (Problem { context, start, .. }, shifts) = (self.problem, self.shifts(chart));
        let requests = start.requests.clone();
        let mut goal = Goal { requests, ..Goal::plain(context, chart) };
        let mut lengths = chart.track_lengths();
        let mut is_even: ByTrack<bool> = ti_vec![false; lengths.len()];
        for stretch in self.stretches_to_respace(&shifts) {
            let usual = match context.brief.network.tracks[stretch[0]].is_walk() {
                true => goal.targets.spans[stretch[0]].wanted,
                false => mean(stretch.iter().map(|&track| lengths[track])).max(TRACK.wanted),
            };
            stretch.iter().for_each(|&track| (lengths[track], is_even[track]) = (usual, true));
        }
        goal.keep_lengths(chart, lengths, |track| !is_even[track]);
        for (span, _) in goal.targets.spans.iter_mut().zip(&start.scaled).filter(|own| *own.1) {
            (span.weight, span.least) = (SCALED_TRACK.weight, SCALED_TRACK.kept * span.wanted);
        }
        goal.targets.least_scale =
            if scale < self.scale { goal.targets.least_scale.min(self.scale) } else { self.scale };
        goal.targets.scale = Some((scale, type_weight * TYPE_WEIGHT * context.stations() as f64));
        goal.targets.most_scale = context.brief.rules.size.map(|_| self.scale);
        let is_placed = |&vertex: &usize| {
            let station = chart.kinds[vertex].station();
            station.is_some_and(|own| context.brief.is_placed(own) && shifts[own] < IN_PLACE)
        };
        let legs = chart.legs.iter().enumerate().filter(|(_, leg)| leg.ends.iter().any(is_placed));
        goal.short_legs = legs.map(|(index, leg)| (index, chart.line(leg).length())).collect();
        // Keeping a ring mirrored would carry an edit to its far side.
        goal.targets.balances.clear();
        goal.targets.proportions = stretch::proportions(context, chart);
        self.hold(&mut goal, chart, &shifts, &start.last.stations);
        goal.targets.anchors.extend(start.pins.iter().flat_map(|pin| pin.anchors(context)));
        if let Some(reach) = reach {
            let is_near = self.disturbed(chart, &shifts, Em(reach.0 + NEIGHBOURHOOD));
            goal.requests.iter_mut().for_each(|own| own.is_settled = !is_near[own.station]);
        }
        self.problem.add_rows(chart, &mut goal);
        goal
    }

    /// The parts of runs that touch a free station, cut at each pin.
    fn stretches_to_respace(&self, shifts: &ByStation<Em>) -> Vec<&[TrackId]> {
        let (Problem { context, start, .. }, brief) = (self.problem, self.problem.context.brief);
        let ends =
            |track: TrackId| [brief.network.tracks[track].from, brief.network.tracks[track].to];
        let is_respaced = |track: TrackId| {
            let is_sketched = brief.rules.style == LayoutStyle::Stretch && !start.respaced[track];
            ends(track).iter().any(|&end| self.is_free(end, shifts))
                && !start.rigid[track]
                && !is_sketched
        };
        let meet_at_a_pin = |a: TrackId, b: TrackId| {
            start
                .pins
                .iter()
                .any(|pin| ends(a).contains(&pin.station) && ends(b).contains(&pin.station))
        };
        let stretches = context.runs.iter().flat_map(|run| {
            run.tracks.chunk_by(|&a, &b| is_respaced(a) && is_respaced(b) && !meet_at_a_pin(a, b))
        });
        stretches.filter(|stretch| is_respaced(stretch[0])).collect()
    }

    /// Holds the curves where they were, as far as the `straight` map under them has stayed.
    pub(crate) fn hold_curves(&self, goal: &mut Goal, straight: &Fit, past: &Past) {
        let shift = |(station, &at): (StationId, &Option<Page<Point>>)| {
            at.map_or(Em(f64::INFINITY), |at| straight.distance(station, at))
        };
        let shifts: ByStation<Em> = self.problem.start.seen.iter_enumerated().map(shift).collect();
        let places = shifts.keys().map(|station| past.seen(station)).collect();
        self.hold(goal, straight.chart(), &shifts, &places);
    }

    /// Draws stations to `places`, and keeps labels on their sides.
    fn hold(
        &self,
        goal: &mut Goal,
        chart: &Chart,
        shifts: &ByStation<Em>,
        places: &ByStation<Option<Page<Point>>>,
    ) {
        let (Problem { context, start, .. }, yields) =
            (self.problem, self.disturbed(chart, shifts, Em(NEIGHBOURHOOD)));
        let staying = |station: StationId| match () {
            () if self.is_free(station, shifts) => FREE,
            () if start.relabelled[station] => Staying { force: YIELDING.force, ..FREE },
            () if yields[station] => YIELDING,
            () => STIFF,
        };
        let anchor = |(station, &at): (StationId, &Option<Page<Point>>)| {
            let (to, force) = (context.sheet.to_share(at?), staying(station).force);
            Some(Anchor::new(station.node(), to, force, 0.5 * UNDER_MARKER.0))
        };
        goal.targets.anchors = places.iter_enumerated().filter_map(anchor).collect();
        for request in &mut goal.requests {
            let inertia = staying(request.station).inertia;
            request.last_pose = request.pose_in(&start.last).map(|pose| (pose, inertia));
            if let Some(put) = &mut request.put {
                put.gaps = self
                    .gaps
                    .iter()
                    .find(|own| own.0 == request.station)
                    .map_or(put.gaps, |own| own.1);
            }
        }
    }
}

fn has_moved(shift: Em) -> bool {
    displacement(shift.0) > 0.5
}
