//! Routes a set of borders one after another, each among those before it, and keeps what still holds.

use super::guide::Guide;
use super::job::Job;
use super::lattice::{self, Cell, place};
use super::routed::{Pass, Routed};
use super::search::Router;
use super::terrain::Terrain;
use crate::geometry::{MeasuredPolyline, Octagon, bounds};
use crate::model::{Basis, ByFeature, FeatureId, Lattice, Routes};
use crate::solve::borders::{Borders, IndexedWalls, Walls};
use crate::solve::context::{Cancelled, Context};

/// Two crossings of the same borders within this many em are one trespass.
const ONE_TRESPASS: f64 = 30.0;
/// Borders that cross are routed again so many times, each time so many em farther round the place.
const RIP_UPS: usize = 3;
const RIPPED: f64 = 6.0;

/// The borders that were drawn over one drawing of the network.
pub(super) struct Tracing {
    pub(super) routed: Routed,
    from: Walls,
    /// That of the last pass.
    pub(super) guide: Option<Guide>,
    /// For each border, the last round in which it was let go first for having found no room.
    precedence: Vec<usize>,
}

impl Tracing {
    /// `from` is the drawing that the borders were drawn over.
    pub(super) fn new(
        context: &Context,
        borders: Borders,
        from: Walls,
        last: Option<&Routes>,
    ) -> Self {
        let route = |fingerprint| {
            let (_, corners) = last?.borders.iter().find(|route| route.0 == fingerprint)?;
            last?.lattice.is_route(corners).then(|| corners.clone())
        };
        let is_as_drawn =
            |feature: &FeatureId| context.brief.features[*feature].basis == Basis::AsDrawn;
        let precedence = vec![0; borders.borders.len()];
        let routed = Routed {
            routes: borders.borders.iter().map(|border| route(border.fingerprint)).collect(),
            stands: borders
                .borders
                .iter()
                .map(|border| border.features.iter().all(is_as_drawn))
                .collect(),
            is_lost: vec![false; borders.borders.len()],
            is_knotted: vec![false; borders.borders.len()],
            borders,
        };
        Self { routed, from, guide: None, precedence }
    }

    pub(super) fn route(&mut self, pass: Pass) -> Result<(), Cancelled> {
        let (lattice, count) = (pass.ground.lattice, self.routed.routes.len());
        let guide =
            Guide::new(&pass.context.graph, &self.routed.borders, self.from.clone(), pass.ground);
        let (walls, is_free) = (guide.to.indexed(), guide.free_walls());
        for border in
            (0..count).filter(|&border| self.routed.stands[border]).collect::<Vec<usize>>()
        {
            let drawn = self.routed.borders.borders[border]
                .path
                .points()
                .iter()
                .map(|&at| lattice.measure(at));
            let gates = MeasuredPolyline::new(drawn.collect()).map(|path| {
                walls.gates(&path, self.routed.borders.borders[border].joints.is_none())
            });
            self.routed.stands[border] = guide.is_met(border, &gates.unwrap_or_default(), &is_free);
        }
        self.fell_with_neighbours(pass.context);

        let mut tools: Option<(Terrain, Router)> = None;
        let mut order = self.sweep(pass, &guide, (&walls, &is_free), &mut tools)?;
        // A border that has found no room between another and a station goes first, and the other round it.
        for round in 1..=RIP_UPS {
            let trespasses =
                if tools.is_some() { self.routed.trespasses(&lattice) } else { Vec::new() };
            if trespasses.is_empty() {
                break;
            }
            let mut boxes: Vec<Octagon> = Vec::new();
            for &(pair, at) in &trespasses {
                self.precedence[if order[pair[0]] > order[pair[1]] { pair[0] } else { pair[1] }] =
                    round;
                self.routed.is_knotted[pair[0]] |= pair[0] == pair[1];
                let others = trespasses
                    .iter()
                    .filter(|other| other.0 == pair && other.1.distance(at) < ONE_TRESPASS);
                boxes.push(Octagon::rect(
                    bounds(others.map(|other| other.1)).inset(RIPPED * round as f64),
                ));
            }
            order = self.sweep(
                Pass { open: &covered(&lattice, &boxes), ..pass },
                &guide,
                (&walls, &is_free),
                &mut tools,
            )?;
        }
        self.guide = Some(guide);
        Ok(())
    }

    /// Routes each border that does not hold as it is. Returns the place of each in the order that they took.
    fn sweep(
        &mut self,
        pass: Pass,
        guide: &Guide,
        (walls, is_free): (&IndexedWalls, &[bool]),
        tools: &mut Option<(Terrain, Router)>,
    ) -> Result<Vec<usize>, Cancelled> {
        let (lattice, count) = (pass.ground.lattice, self.routed.routes.len());
        let widest =
            (0..count).map(|border| self.routed.half_width(border, &lattice)).fold(0.0, f64::max);
        let (mut joints, mut is_done, mut order) = (
            vec![None; self.routed.borders.joints.len()],
            self.routed.stands.clone(),
            vec![0; count],
        );
        for turn in 0.. {
            let Some(border) = self.next(guide, &is_done, &joints) else { break };
            let ends = self.routed.borders.borders[border].joints;
            let holds = |corners: &Vec<Cell>| {
                let tips = [corners[0], corners[corners.len() - 1]];
                let is_joined = ends
                    .into_iter()
                    .flatten()
                    .zip(tips)
                    .all(|(joint, tip)| joints[joint].is_none_or(|at| at == tip));
                let is_met =
                    |path: MeasuredPolyline| guide.is_met(border, &walls.crossed(&path), is_free);
                is_joined
                    && (tips[0] == tips[1] || ends.is_some())
                    && lattice::steps(corners)
                        .all(|(cell, _)| lattice.index(cell).is_some_and(|index| !pass.open[index]))
                    && MeasuredPolyline::new(corners.iter().copied().map(place).collect())
                        .is_some_and(is_met)
            };
            if !self.routed.routes[border].as_ref().is_some_and(holds) {
                let (terrain, router) = tools.get_or_insert_with(|| {
                    (Terrain::new(pass.ground, &guide.to, widest), Router::new(lattice.count()))
                });
                let job = Job {
                    routed: &self.routed,
                    pass,
                    guide,
                    border,
                    is_done: &is_done,
                    joints: &joints,
                };
                (self.routed.routes[border], self.routed.is_lost[border]) =
                    job.routed(terrain, router, is_free);
                pass.context.check_cancelled()?;
            }
            if let Some((ends, corners)) = ends.zip(self.routed.routes[border].as_ref()) {
                (joints[ends[0]], joints[ends[1]]) =
                    (Some(corners[0]), Some(corners[corners.len() - 1]));
            }
            (is_done[border], order[border]) = (true, turn);
        }
        Ok(order)
    }

    /// A shape is redrawn as a whole, and so is all that it meets.
    fn fell_with_neighbours(&mut self, context: &Context) {
        let mut is_redrawn: ByFeature<bool> =
            context.brief.features.iter().map(|_| false).collect();
        let mut is_moved: Vec<bool> = vec![false; self.routed.borders.joints.len()];
        while self.routed.stands.contains(&true) {
            let before = self.routed.stands.clone();
            for (border, _) in
                self.routed.borders.borders.iter().zip(&before).filter(|(_, stands)| !**stands)
            {
                border.features.iter().for_each(|&feature| is_redrawn[feature] = true);
                border.joints.into_iter().flatten().for_each(|joint| is_moved[joint] = true);
            }
            for (border, stands) in self.routed.borders.borders.iter().zip(&mut self.routed.stands)
            {
                *stands &= !border.features.iter().any(|&feature| is_redrawn[feature])
                    && !border.joints.into_iter().flatten().any(|joint| is_moved[joint]);
            }
            if self.routed.stands == before {
                break;
            }
        }
    }

    /// A tributary goes after what it runs into. Else one whose gates or joints tell where it lies goes
    /// first, then a wide one, then a long one.
    fn next(&self, guide: &Guide, is_done: &[bool], joints: &[Option<Cell>]) -> Option<usize> {
        let rank = |&number: &usize| {
            let border = &self.routed.borders.borders[number];
            let is_held = !guide.gates[number].is_empty()
                || border.joints.into_iter().flatten().any(|joint| joints[joint].is_some());
            (
                !border.mouths.contains(&true),
                is_held,
                self.precedence[number],
                border.width.0.to_bits(),
                border.path.length().to_bits(),
            )
        };
        (0..is_done.len()).filter(|&border| !is_done[border]).max_by_key(rank)
    }
}

/// For each cell, whether it lies in one of some areas.
pub(super) fn covered(lattice: &Lattice, areas: &[Octagon]) -> Vec<bool> {
    let mut is_covered: Vec<bool> = vec![false; lattice.count()];
    areas
        .iter()
        .flat_map(|&area| lattice.near(area, 0.0))
        .for_each(|(index, _)| is_covered[index] = true);
    is_covered
}
