//! What an edit starts from: the last map by today's stations, tracks and callouts.

use kurbo::{Affine, Point};
use typed_index_collections::ti_vec;

use crate::geometry::Direction;
use crate::model::{Arrangement, ByCallout, ByStation, ByTrack, Page, Pose, StationId, Trace};
use crate::solve::context::Context;
use crate::solve::fit::Fit;
use crate::solve::fit::print::{poses, trace};
use crate::solve::label::LabelKey;

/// A course that ends within this many em of its station still leads there.
const JOINED: f64 = 0.1;
/// A link to a port is within this many radians of a direction.
const STRAIGHT: f64 = 0.02;

#[derive(Clone)]
pub(crate) struct Start {
    pub(crate) last: Arrangement,
    /// Tracks on an old course that has gained or lost stations.
    pub(super) respaced: ByTrack<bool>,
    /// Tracks that keep their directions, since they were turned or locked as they are.
    pub(super) rigid: ByTrack<bool>,
    /// Tracks that keep their lengths, since they were scaled.
    pub(super) scaled: ByTrack<bool>,
    /// Stations whose labels have changed.
    pub(super) relabelled: ByStation<bool>,
    /// Stations that were moved with their region or group.
    pub(super) carried: ByStation<bool>,
    /// Stations that look to the sketch again: their handle is gone and they could not be put back, or
    /// a new shape is wanted round a lock.
    pub(super) released: ByStation<bool>,
    /// The labels that the last map left out.
    pub(super) dropped: Vec<LabelKey>,
    /// Whether what the map must keep off has changed, which may concern any station.
    pub(super) has_new_room: bool,
    pub(super) is_resketched: bool,
}

impl Start {
    /// With nothing edited yet.
    pub(crate) fn at(last: Arrangement) -> Self {
        let no_tracks: ByTrack<bool> = ti_vec![false; last.courses.len()];
        let no_stations: ByStation<bool> = ti_vec![false; last.stations.len()];
        Self {
            last,
            respaced: no_tracks.clone(),
            rigid: no_tracks.clone(),
            scaled: no_tracks,
            relabelled: no_stations.clone(),
            carried: no_stations.clone(),
            released: no_stations,
            dropped: Vec::new(),
            has_new_room: false,
            is_resketched: false,
        }
    }
}

impl Arrangement {
    pub(crate) fn of(fit: &Fit) -> Self {
        Self::whole(trace(fit), poses(fit))
    }

    pub(super) fn whole(
        trace: Trace,
        (name_poses, callout_poses): (ByStation<Option<Pose>>, ByCallout<Option<Pose>>),
    ) -> Self {
        Self {
            type_size: trace.type_size,
            stations: trace.stations.into_iter().map(|at| Some(Page(at))).collect(),
            courses: trace.tracks.into_iter().map(|course| Some(Page(course))).collect(),
            name_poses,
            callout_poses,
        }
    }

    /// Moves or scales all of it.
    pub(super) fn transform(&mut self, motion: Affine) {
        self.type_size.0 *= motion.determinant().sqrt();
        let corners = self.courses.iter_mut().flatten().flat_map(|course| &mut course.0);
        self.stations
            .iter_mut()
            .flatten()
            .map(|at| &mut at.0)
            .chain(corners)
            .for_each(|at| *at = motion * *at);
    }

    /// Forgets each course that one of its stations has left.
    pub(super) fn forget_torn_courses(&mut self, context: &Context) {
        let Context { brief, graph, .. } = context;
        let is_torn = |station: StationId, node: usize, end: Point| {
            let Some(Page(at)) = self.stations[station] else { return false };
            // Courses end all along a bar, and any other port lies straight out from its station.
            let is_at_port =
                graph.around[station.node()].iter().any(|&piece| graph.is_in_bar(piece))
                    || node != station.node() && Direction::matching(end - at, STRAIGHT).is_some();
            at.distance(end) > JOINED * self.type_size.0 && !is_at_port
        };
        let tracks = brief.network.tracks.iter().zip(&graph.tracks);
        for ((track, pieces), course) in tracks.zip(&mut self.courses) {
            course.take_if(|Page(points)| {
                is_torn(track.from, graph.pieces[pieces.start].ends[0], points[0])
                    || is_torn(
                        track.to,
                        graph.pieces[pieces.end - 1].ends[1],
                        points[points.len() - 1],
                    )
            });
        }
    }
}
