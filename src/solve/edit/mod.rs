//! A map from the last one: a neighbourhood round the edit is drawn again, with the rest held and the
//! type as it was. The neighbourhood grows only while the result is poor.
//!
//! It minimises the score, with its terms for missed handles, moved stations and lost type.

mod asked;
mod bargains;
mod change;
mod courses;
mod gap;
mod groups;
mod holding;
mod neighbourhood;
mod past;
mod pins;
mod refit;
mod reversals;
mod start;
mod steering;
mod tries;

use kurbo::Point;

use crate::geometry::{Nearby, Octagon};
use crate::model::{ByStation, ByTrack, Page, StationId};
use crate::solve::chart::{Chart, Draft, Leg};
use crate::solve::context::Context;
use crate::solve::fit::overflow;

use crate::solve::junctions::{Before, charted};
use crate::solve::label::{Request, level_outlines, rough_outline};

use crate::solve::shape::{NameRoom, Reshaper};
pub(crate) use change::Change;
pub(crate) use groups::{Figure, Warp};
use neighbourhood::Neighbourhood;
pub(crate) use past::{Past, Previous};
pub(crate) use pins::{Hold, Pin, pinned_score, wanted_place};
pub(crate) use reversals::{note_focus, note_mending};
use start::Start;
pub(crate) use steering::{Manner, Steered, pins};

/// Lines within this many em of something that has moved are in its neighbourhood too.
const IN_THE_WAY: f64 = 6.0;
/// A locked name cannot step aside, so its room counts this many times.
const LOCKED_NAME: f32 = 10.0;
/// Nor has a new one any better side to go to.
const NEW_NAME: f32 = 6.0;
/// Where a handle has gone, tracks within this many stops look to the sketch again.
const RELEASED_WITHIN: f64 = 4.0;

pub(crate) struct Edit<'a, 'b> {
    context: &'a Context<'a>,
    start: &'b Start,
    pins: &'b [Pin],
    figures: &'b [Figure],
    /// The scale of the last map, the one to come back to, and the least that the map has had.
    scale: f64,
    wanted_scale: f64,
    best_scale: f64,
    /// How far the lines turned in all, in eighths.
    turns: f64,

    reshaper: Reshaper<'a>,
    neighbourhood: Neighbourhood,
    /// About where the names stood that the edit does not move.
    names: Vec<NameRoom>,
    requests: Vec<Request>,
}

impl<'a, 'b> Edit<'a, 'b> {
    /// `best_scale` is that of the largest type that this map has had.
    pub(super) fn new(context: &'a Context<'a>, steered: &'b Steered, best_scale: f64) -> Self {
        let (graph, Steered { start, pins, figures, .. }) = (&context.graph, steered);
        let scale = context.sheet.scale_for(start.last.type_size);
        let best_scale = if steered.has_lost_focus { scale } else { best_scale };
        let to_em = |at: Page<Point>| context.sheet.to_em(at, scale);
        let stations: ByStation<Option<Point>> =
            start.last.stations.iter().map(|at| at.map(to_em)).collect();
        let in_em = |course: &Option<Page<Vec<Point>>>| {
            Some(course.as_ref()?.0.iter().map(|&at| to_em(Page(at))).collect())
        };
        let courses: ByTrack<Option<Vec<Point>>> = start.last.courses.iter().map(in_em).collect();
        let marked = |marks: &ByStation<bool>| -> Vec<usize> {
            marks.keys().filter(|&station| marks[station]).map(StationId::node).collect()
        };
        let released =
            Neighbourhood::round(context, &marked(&start.released), &[]).within(RELEASED_WITHIN);
        let tracks = context.brief.network.tracks.iter();
        let unsettled: ByTrack<bool> =
            tracks.map(|track| released[track.from.node()] || released[track.to.node()]).collect();
        let reshaper = Reshaper::new(
            context.brief,
            graph,
            &context.junctions,
            &context.aims,
            &stations,
            &courses,
            &unsettled,
        );

        let inherited = &reshaper.inherited;
        let is_away = |pin: &&Pin| {
            stations[pin.station].is_none_or(|at| {
                at.distance(to_em(context.sheet.nearest_in_room(pin.to)))
                    > if pin.is_old { 1.0 } else { 0.2 } * pin.hold.tolerance().0
            })
        };
        let pulled = pins.iter().filter(is_away).map(|pin| pin.station.node());
        let unknown = (0..graph.at.len()).filter(|&node| !inherited.known_nodes[node]);
        let pieces = graph.pieces.iter().zip(&inherited.known_pieces);
        let redrawn = pieces.filter(|&(piece, &is_known)| {
            !is_known || piece.track.is_some_and(|track| start.respaced[track])
        });
        let edited: Vec<usize> =
            (pulled.chain(unknown).chain(redrawn.flat_map(|(piece, _)| piece.ends)))
                .chain(marked(&start.carried))
                .chain(marked(&start.released))
                .collect();
        let mut places = inherited.draft.at.clone();
        pins.iter().for_each(|pin| places[pin.station.node()] = to_em(pin.to));
        let nodes = Nearby::points(inherited.draft.at.iter().copied());
        let round = |&node: &usize| {
            let near = nodes.around(places[node], IN_THE_WAY).into_iter();
            near.map(|other| (other, inherited.draft.at[other].distance(places[node])))
                .collect::<Vec<_>>()
        };
        let in_the_way: Vec<(usize, f64)> = edited.iter().flat_map(round).collect();
        let neighbourhood = Neighbourhood::round(context, &edited, &in_the_way);
        let name = |station: StationId| {
            let pose = start.last.name_poses[station]
                .filter(|_| neighbourhood.stops[station.node()] > 0.0)?;
            let outline = rough_outline(&context.brief.stations[station], pose)?;
            let is_locked = pins.iter().any(|pin| pin.hold == Hold::Lock && pin.station == station);
            Some(NameRoom {
                node: station.node(),
                outline: outline + Octagon::point(stations[station]?.to_vec2()),
                weight: if is_locked { LOCKED_NAME } else { 1.0 },
                is_new: false,
            })
        };
        let last = Chart::new(graph, &inherited.draft, &inherited.draft.turnouts);
        let is_new = |&station: &StationId| {
            start.last.name_poses[station].is_none()
                && neighbourhood.stops[station.node()] == 0.0
                && inherited.known_nodes[station.node()]
        };
        let new_names =
            stations.keys().filter(is_new).filter_map(|station| new_name(context, &last, station));
        Self {
            context,
            start,
            pins,
            figures,
            scale,
            best_scale: best_scale.min(scale),
            turns: last.turns(context.brief.network),

            wanted_scale: if steered.has_freed { scale.min(best_scale) } else { scale },
            names: stations.keys().filter_map(name).chain(new_names).collect(),
            neighbourhood,
            reshaper,
            requests: overflow::shown(&context.requests(true), &start.dropped),
        }
    }

    /// The same edit with only some of the labels.
    pub(super) fn showing(self, requests: Vec<Request>) -> Self {
        Self { requests, ..self }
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
        let locks = self.pins.iter().filter(|pin| pin.hold == Hold::Lock);
        let locked: Vec<StationId> = locks.map(|pin| pin.station).collect();
        let before = Before {
            draft: &inherited.draft,
            known_pieces: &inherited.known_pieces,
            locked: &locked,
        };
        let Context { brief, graph, junctions, .. } = self.context;
        Some(charted(brief, graph, junctions, draft, Some(before))).filter(Chart::is_plane)
    }
}

/// The room that a new name needs, on the side where the lines take least of it.
fn new_name(context: &Context, chart: &Chart, station: StationId) -> Option<NameRoom> {
    let depth = |outline: Octagon| -> f32 {
        let gap = |leg: &Leg| {
            let [from, to] = leg.ends.map(|end| chart.at[end].to_vec2());
            Octagon::segment(from, to).gap_to(outline)
        };
        chart.legs.iter().map(|leg| (-gap(leg)).max(0.0)).sum()
    };
    let outlines = level_outlines(&context.brief.stations[station])
        .map(|outline| outline + Octagon::point(chart.station(station).to_vec2()));
    let (_, outline) =
        outlines.map(|outline| (depth(outline), outline)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(NameRoom { node: station.node(), outline, weight: NEW_NAME, is_new: true })
}
