//! The last map as a search sees it: what is near the edit, how its shape may be drawn again, what holds
//! the rest, and what a new map has cost in moved stations, added bends and lost type.

mod holding;
mod neighbourhood;
mod reshaping;
mod still;

use kurbo::Point;

use crate::geometry::Nearby;
use crate::model::{ByStation, ByTrack, Page, StationId, TrackId};
use crate::solve::chart::Chart;
use crate::solve::fit::Fit;
use crate::solve::fit::print::poses;
use crate::solve::flaws::dents;
use crate::solve::pin::{Hold, Pin, UNDER_MARKER};
use crate::solve::problem::Problem;
use crate::solve::score::{self, Score};
use crate::solve::shape::{NameRoom, Reshaper, displacement};
use crate::solve::weights::distances::NEIGHBOURHOOD;
use crate::solve::weights::score::{
    DENT, MISLEADING, MISS, MOVEMENT, SHIFTED, SHRINKAGE, TURNED_NAME,
};
use neighbourhood::{Disturbance, Neighbourhood, legs_from};
pub(crate) use reshaping::Reshaping;
use still::gaps_of_put_names;

/// Lost type, or a share of the stations moved, is as plain on a small map as on one of this many stations.
/// So it pays as that would.
pub(crate) const USUAL_STATIONS: f64 = 100.0;

pub(crate) struct Edit<'a, 'p> {
    pub(crate) problem: &'p Problem<'a>,
    /// The scale of the last map, and the one to come back to.
    pub(crate) scale: f64,
    pub(crate) wanted_scale: f64,
    /// What the last map's bends cost.
    bends: f64,
    reshaper: Reshaper<'a>,
    neighbourhood: Neighbourhood,
    /// About where the names stood that the edit does not move.
    names: Vec<NameRoom>,
    /// The gaps that the designer has left round the names that they put.
    gaps: Vec<(StationId, [f32; 2])>,
    /// Whether the start has every station where it is wanted.
    is_laid_out: bool,
}

impl<'a, 'p> Edit<'a, 'p> {
    pub(crate) fn new(problem: &'p Problem<'a>) -> Self {
        let Problem { context, start, .. } = problem;
        let (graph, scale) = (&context.graph, context.sheet.scale_for(start.last.type_size));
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
        let released = Disturbance { edited: marked(&start.released), ..Disturbance::default() };
        let released = Neighbourhood::round(context, &released);
        let unsettled: ByTrack<bool> = (context.brief.network.tracks.iter())
            .map(|track| {
                released.stake(track.from.node()).min(released.stake(track.to.node())) < 1.0
            })
            .collect();
        let (brief, junctions, aims) = (context.brief, &context.junctions, &context.aims);
        let reshaper =
            Reshaper::new(brief, graph, junctions, aims, &stations, &courses, &unsettled);

        let inherited = &reshaper.inherited;
        let is_away = |pin: &&Pin| {
            let to = to_em(context.sheet.nearest_in_room(pin.to));
            stations[pin.station].is_none_or(|at| at.distance(to) > pin.leeway().0)
        };
        let pins = || start.pins.iter().chain(&start.guides);
        let pulled = pins().filter(is_away).map(|pin| pin.station.node());
        let junctions = pulled.clone().filter(|&node| graph.around[node].len() > 2);
        let shifted: Vec<TrackId> =
            junctions.flat_map(|node| legs_from(graph, &inherited.draft, node)).collect();
        let unknown = (0..graph.at.len()).filter(|&node| !inherited.known_nodes[node]);
        let pieces = graph.pieces.iter().zip(&inherited.known_pieces);
        let redrawn = pieces.filter(|&(piece, &is_known)| {
            !is_known || piece.track.is_some_and(|track| start.respaced[track])
        });
        let moved = [marked(&start.carried), marked(&start.released)].concat();
        let is_pulled = pins().filter(is_away).any(|pin| pin.hold != Hold::Faint);
        let only_adds = moved.is_empty() && !is_pulled;
        let is_laid_out = !is_pulled
            && !start.released.contains(&true)
            && start
                .carried
                .iter()
                .zip(&start.placed)
                .all(|(&carried, &placed)| placed || !carried);
        let edited: Vec<usize> =
            (pulled.chain(unknown).chain(redrawn.flat_map(|(piece, _)| piece.ends)))
                .chain(moved)
                .collect();
        let mut places = inherited.draft.at.clone();
        pins().for_each(|pin| places[pin.station.node()] = to_em(pin.to));
        let nodes = Nearby::points(inherited.draft.at.iter().copied());
        let round = |&node: &usize| {
            let (at, near) = (places[node], nodes.around(places[node], NEIGHBOURHOOD).into_iter());
            near.map(move |other| (other, inherited.draft.at[other].distance(at)))
        };
        let in_the_way: Vec<(usize, f64)> =
            edited.iter().chain(&marked(&start.placed)).flat_map(round).collect();
        let disturbance = Disturbance { edited, in_the_way, shifted, only_adds };
        let last = Chart::new(graph, &inherited.draft, &inherited.draft.turnouts);
        let mut edit = Self {
            problem,
            scale,
            wanted_scale: if start.has_freed { scale.min(start.best_scale) } else { scale },
            bends: score::bends(context, &last),
            names: Vec::new(),
            gaps: gaps_of_put_names(problem, &last, scale),
            is_laid_out,
            neighbourhood: Neighbourhood::round(context, &disturbance),
            reshaper,
        };
        edit.names = stations.keys().filter_map(|station| edit.name_room(&last, station)).collect();
        edit
    }

    pub(crate) fn is_all_known(&self) -> bool {
        let inherited = &self.reshaper.inherited;
        inherited.known_nodes.iter().chain(&inherited.known_pieces).all(|&is_known| is_known)
    }

    /// Whether anything is pulled, moved or new, and not only relabelled.
    pub(crate) fn has_work_for_shapes(&self) -> bool {
        self.neighbourhood.stops.contains(&0.0)
    }

    /// Under `stretch`, a changed sketch is the new shape, unless the designer has shaped the map.
    pub(crate) fn is_resketched(&self) -> bool {
        let brief = self.problem.context.brief;
        self.problem.start.is_resketched && brief.keeps_sketch() && !brief.overrules_directions()
    }

    /// Adds what `fit` has cost against the last map.
    pub(crate) fn judge(&self, fit: &Fit, mut score: Score) -> Score {
        let (Problem { context, start, .. }, (names, _)) = (self.problem, poses(fit));
        let (mut near, mut far, mut bystanders) = (0.0, 0.0, f64::MIN_POSITIVE);
        for (station, &at) in start.last.stations.iter_enumerated() {
            let moved = at.map_or(0.0, |at| displacement(fit.distance(station, at).0));
            let poses = start.last.name_poses[station].zip(names[station]);
            let has_turned = moved < 1.0 && poses.is_some_and(|(was, is)| was.side != is.side);
            near += TURNED_NAME * f64::from(has_turned);
            let moved =
                moved * if self.neighbourhood.is_shifted[station.node()] { SHIFTED } else { 1.0 };
            match self.neighbourhood.stake(station.node()) {
                1.0 => (far, bystanders) = (far + moved, bystanders + 1.0),
                stake => near += stake * moved,
            }
        }
        let plainness = (USUAL_STATIONS / context.stations() as f64).max(1.0);
        score.regret.movement =
            plainness * MOVEMENT.at_first * near + bystanders * MOVEMENT.of(far / bystanders);
        let best_scale = start.best_scale.min(self.scale);
        let loss = |scale: f64| SHRINKAGE.of((scale / best_scale).ln().max(0.0));
        score.regret.type_size =
            plainness * context.stations() as f64 * (loss(fit.scale()) - loss(self.wanted_scale));
        score.regret.bends = score.bends - self.bends;
        for pin in start.pins.iter().filter(|pin| pin.hold == Hold::Faint) {
            let away = fit.distance(pin.station, pin.to).0;
            score.regret.misses += MISS * pin.strength() * (away - UNDER_MARKER.0).max(0.0);
        }
        // Keeping a ring regular would move its far side, so a dent counts only as any other flaw.
        score.looks -= (DENT - MISLEADING) * dents(context, fit.chart()) as f64;
        score
    }
}
