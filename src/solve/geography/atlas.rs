//! All the borders of one solve: those drawn over the sketch, those drawn over the last map, and how they ran there.

use kurbo::{Point, Rect};

use super::captions::{CaptionRequest, place_captions};
use super::ground::{Ground, stroked};
use super::guide::Guide;
use super::lattice::{MARGIN, place};
use super::outlines::Finished;
use super::routing::Pass;
use super::tracing::{Course, Tracing};
use crate::geometry::{MeasuredPolyline, Nearby, Octagon, bounds, polyline};
use crate::labelling::{Obstacle, ObstacleKind};
use crate::model::{
    Arrangement, Basis, ByFeature, Lattice, Memory, PlacedGeography, PlacedOutline, Routes,
    Shortfall, StationId,
};
use crate::solve::borders::{APART, Borders, Walls};
use crate::solve::context::{Cancelled, Context};
use crate::solve::fit::Fit;
use crate::solve::fit::print::{poses, trace};
use crate::solve::lengths::FORGIVEN;
use crate::solve::past::Past;
use crate::solve::score::CLEARLY;
use crate::solve::weights::distances::NEIGHBOURHOOD;

/// How a map relates to the one before it.
#[derive(Clone, Copy)]
pub(crate) struct Last<'a> {
    pub(crate) past: &'a Past<'a>,
    /// Whether only what is near an edit has moved.
    pub(crate) is_local: bool,
}

#[derive(Clone)]
pub(super) struct Atlas {
    pub(super) lattice: Lattice,
    tracings: Vec<Tracing>,
    /// Whether the last map's routes can stay.
    is_kept: bool,
}

/// Where borders are in the way.
#[derive(Clone, Default)]
pub(super) struct Trouble {
    pub(super) boxes: Vec<Rect>,
    /// How often one touches a symbol, or crosses what it should not.
    pub(super) faults: usize,
}

pub(super) fn widened(boxes: &[Rect]) -> Vec<Rect> {
    boxes.iter().map(|area| area.inset(NEIGHBOURHOOD)).collect()
}

impl Atlas {
    pub(super) fn new(fit: &Fit, last: Option<Last>) -> Self {
        let (context @ &Context { brief, .. }, type_size) = (fit.context, fit.type_size());
        let widths = brief.features.iter().map(|wish| wish.width.0);
        let widest = widths.fold(0.0, f64::max).min(0.1 * brief.page.size().min_side());
        let drawn = bounds(trace(fit).tracks.into_iter().flatten());
        // Every outline may have to pass outside the map, and one that leaves the page runs on beyond it.
        let around = 2.0 * MARGIN + APART * f64::from(context.divides.deepest().max(1));
        let area = |em: f64| brief.page.union(drawn.inset(around * em)).inset(widest + MARGIN * em);
        let new = Lattice::covering(area(type_size.0), type_size);
        let routes = last.and_then(|last| last.past.plan.memory.routes.as_ref());
        let routes = routes.filter(|routes| routes.lattice.is_sound());
        let kept = routes.filter(|Routes { lattice, .. }| {
            last.is_some_and(|last| last.is_local && last.past.is_in_place())
                && (lattice.em.0 / new.em.0).ln().abs() < 2.0 * CLEARLY.ln()
                && lattice.bounds().contains_rect(lattice.measure_box(area(0.5 * type_size.0)))
        });
        let lattice = kept.map_or(new, |routes| routes.lattice);

        let seen = last.map_or_else(|| Arrangement::of(fit), |last| last.past.as_seen());
        let stations: Vec<Point> = seen.stations.iter().flatten().map(|at| at.0).collect();
        let mut over_map = Borders::new(brief, &stations, |wish| wish.basis != Basis::Sketch);
        // A shape that has been redrawn goes on from there.
        for border in &mut over_map.all {
            if let Some((routes, Last { past, .. })) = routes.zip(last)
                && brief.features[border.features[0]].basis == Basis::Redrawn
                && let Some(corners) = routes.of(border.fingerprint)
            {
                let on_page = |&cell| past.stretch * routes.lattice.on_page(place(cell));
                let path = MeasuredPolyline::new(corners.iter().map(on_page).collect());
                path.into_iter().for_each(|path| border.path = path);
            }
        }
        let sketch = Walls::sketched(brief, &context.graph);
        let map = Walls::seen(brief.network, &context.graph, &seen);
        let tracing = |(is_sketched, borders, from): (bool, Borders, Walls)| {
            let mut bases = brief.captions.iter().map(|caption| caption.basis);
            (!borders.all.is_empty() || bases.any(|basis| (basis == Basis::Sketch) == is_sketched))
                .then(|| Tracing::new(brief, is_sketched, borders, from, lattice, kept))
        };
        let drawings = [(true, context.borders.clone(), sketch), (false, over_map, map)];
        let tracings = drawings.into_iter().filter_map(tracing).collect();
        Self { lattice, tracings, is_kept: kept.is_some() }
    }

    /// Round whatever an edit has moved, from and to.
    pub(super) fn disturbed(&self, fit: &Fit, ground: &Ground, last: Option<Last>) -> Vec<Rect> {
        let Some(Last { past, .. }) = last.filter(|_| self.is_kept) else { return Vec::new() };
        let (seen, now, (names, _)) = (past.as_seen(), trace(fit), poses(fit));
        let (slack, mut boxes) = (f64::from(FORGIVEN) * self.lattice.em.0, Vec::new());
        for (was, is) in seen.courses.iter().zip(&now.tracks) {
            if was.as_ref().is_none_or(|was| polyline::departure(&was.0, is) > slack) {
                let both = was.iter().flat_map(|was| &was.0).chain(is);
                boxes.push(self.lattice.measure_box(bounds(both.copied())));
            }
        }
        let has_changed = |station: StationId| {
            seen.stations[station].is_none_or(|was| was.0.distance(now.stations[station]) > slack)
                || seen.name_poses[station] != names[station]
                || past.is_relabelled(station)
        };
        let own = ground.obstacles.iter().filter(|thing| thing.kind != ObstacleKind::Line);
        let changed = own.filter(|thing| thing.stations[0].is_some_and(has_changed));
        boxes.extend(changed.map(|thing| thing.outline.bounds()));
        widened(&boxes)
    }

    /// Where there are borders that the last map did not have.
    pub(super) fn new_ground(&self, last: Option<Last>) -> Vec<Rect> {
        let Some(Last { past, .. }) = last.filter(|_| self.is_kept) else {
            return vec![self.lattice.bounds()];
        };
        let is_new = |&(tracing, border): &(&Tracing, usize)| {
            let feature = usize::from(tracing.borders[border].features[0]);
            !past.then.features.contains(&past.now.features[feature])
        };
        let edges = self.borders().filter(is_new).flat_map(|(own, border)| own.edges(border));
        edges.map(|edge| edge.bounds().inset(MARGIN)).collect()
    }

    fn borders(&self) -> impl Iterator<Item = (&Tracing, usize)> {
        self.tracings.iter().flat_map(|own| (0..own.courses.len()).map(move |border| (own, border)))
    }

    /// Routes what has no route yet, and again what lies in the `open` boxes or has lost its sides.
    pub(super) fn route(
        &mut self,
        context: &Context,
        ground: &Ground,
        open: &[Rect],
        cut_price: f32,
    ) -> Result<(), Cancelled> {
        let mut areas: Vec<Octagon> = open.iter().map(|&area| Octagon::rect(area)).collect();
        // On a new map a leg can slide as a whole, which spares it a jog.
        let index = Nearby::new(open.iter().copied());
        for (tracing, border) in self.borders().filter(|_| !self.is_kept) {
            let edges = stroked(&tracing.points(border), NEIGHBOURHOOD);
            if edges.iter().any(|edge| index.meets(edge.bounds(), 0.0)) {
                areas.extend(edges);
            }
        }
        let pass = Pass { context, ground, is_open: &self.lattice.covered(&areas), cut_price };
        self.tracings.iter_mut().try_for_each(|tracing| tracing.route(pass))
    }

    /// Where a border has found no room between another and a station, it will go first and the other round it.
    pub(super) fn with_losers_first(&self, round: usize) -> Self {
        let mut atlas = self.clone();
        atlas.tracings.iter_mut().for_each(|tracing| tracing.put_losers_first(round));
        atlas
    }

    /// The room that borders take, and that they lack where two have had to cross.
    pub(super) fn room(&self) -> Vec<Octagon> {
        self.borders().flat_map(|(own, border)| own.edges(border)).chain(self.narrows()).collect()
    }

    fn narrows(&self) -> impl Iterator<Item = Octagon> {
        let room = Octagon::disc(0.7 * APART as f32);
        let trespasses = self.tracings.iter().flat_map(Tracing::trespasses);
        trespasses.map(move |(_, at)| Octagon::point(at.to_vec2()) + room)
    }

    /// The labels and symbols that a border is in the way of, and the narrows, as far as they are `near`.
    pub(super) fn trouble(&self, ground: &Ground, near: &[Rect]) -> Trouble {
        let edges = self.borders().flat_map(|(own, border)| own.edges(border));
        let cut = |(thing, gap): (&Obstacle, f32)| {
            let is_symbol = thing.kind == ObstacleKind::Symbol;
            (is_symbol || gap < 0.5 * FORGIVEN)
                .then_some((thing.outline.bounds(), is_symbol && gap < 0.0))
        };
        let met = edges.flat_map(|edge| ground.symbols_and_labels(edge, 2.0 * FORGIVEN));
        let narrows = self.narrows().map(|room| (room.bounds(), true));
        let (near, mut trouble) = (Nearby::new(near.iter().copied()), Trouble::default());
        for (area, is_fault) in met.filter_map(cut).chain(narrows) {
            if near.meets(area, 0.0) {
                trouble.faults += usize::from(is_fault);
                trouble.boxes.push(area);
            }
        }
        trouble.boxes.sort_by(|a, b| a.x0.total_cmp(&b.x0).then(a.y0.total_cmp(&b.y0)));
        trouble.boxes.dedup();
        trouble
    }

    /// The shapes and their captions on the page. What is `disturbed` may displace a small shape. `memory`
    /// gets the routes.
    pub(super) fn finished(
        mut self,
        fit: &Fit,
        disturbed: &[Rect],
        last: Option<Last>,
        memory: &mut Memory,
    ) -> (PlacedGeography, Vec<Shortfall>) {
        let (context @ &Context { brief, .. }, lattice) = (fit.context, self.lattice);
        let (ground, mut shortfalls) = (Ground::new(fit, lattice), Vec::new());
        let mut features: ByFeature<Option<Vec<PlacedOutline>>> =
            brief.features.iter().map(|own| (own.basis != Basis::AsDrawn).then(Vec::new)).collect();
        let mut routes = Routes { lattice, borders: Vec::new(), motions: Vec::new() };
        let mut requests: Vec<CaptionRequest> = Vec::new();
        for tracing in &mut self.tracings {
            let guide = Guide::new(&context.graph, tracing, &ground);
            tracing.place_small_shapes(brief.rules.style, &guide, &ground, disturbed);
            let finished = Finished::new(fit, tracing, &ground);
            finished.put_into(&mut features);
            shortfalls.extend(finished.shortfalls(&guide));
            let past = last.map(|last| last.past);
            requests.extend(tracing.captions(brief, &guide, &features, past, self.is_kept));
            routes.motions.extend(&tracing.motions);
            for (border, course) in tracing.borders.all.iter().zip(&tracing.courses) {
                if let Course::Routed(route) = course {
                    routes.borders.push((border.fingerprint, route.corners.clone()));
                }
            }
        }
        let captions = place_captions(brief, &ground, &features, &requests, &mut shortfalls);
        let placed =
            features.iter().map(Option::is_some).chain(captions.iter().map(Option::is_some));
        let asked = memory.asked.features.iter_mut().chain(&mut memory.asked.captions);
        for (asked, is_placed) in asked.zip(placed) {
            if is_placed && asked.basis == Basis::AsDrawn {
                asked.basis = Basis::Redrawn;
            }
        }
        memory.routes = Some(routes);
        (PlacedGeography { features, captions }, shortfalls)
    }
}
