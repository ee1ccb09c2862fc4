//! Routes a set of borders one after another, each among those before it, and keeps what still holds.

use std::cmp::Reverse;

use kurbo::{Line, Point};

use super::ground::Ground;
use super::guide::{Guide, Itinerary, Mark, MarkKind};
use super::lattice::{self, Cell, place};
use super::search::{Errand, Footstep, Router, Terminal};
use super::terrain::{Neighbour, Terrain};
use crate::geometry::{Direction, MeasuredPolyline, Octagon, bounds, polyline, unit};
use crate::model::{Basis, ByFeature, FeatureId, Lattice, LayoutStyle, Routes};
use crate::solve::borders::{Borders, IndexedWalls, Step, Walls, meetings};
use crate::solve::context::{Cancelled, Context};

/// A search that fails is repeated with this much more effort.
const DOGGED: f32 = 3.0;
/// A bend costs as much as this share of its shape's size in length, within bounds: a large shape is calm on a large scale.
const BEND: f32 = 0.48;
const BENDS: [f32; 2] = [6.0, 60.0];
/// Other borders count within this many em of a border's marks.
const NEIGHBOURLY: f64 = 30.0;
/// A ring's start is found by routing past so many marks on each side of it.
const AROUND_SEAM: usize = 3;

/// A shape that stays as it was drawn is followed to within this many em.
const SLIGHT: f64 = 0.1;
/// Borders may touch within this many em of where they meet.
const AT_JOINT: f64 = 2.0;
/// Borders that cross are routed again so many times, each time so many em farther round the place.
const RIP_UPS: usize = 3;
const RIPPED: f64 = 6.0;

/// The borders that were drawn over one drawing of the network.
pub(super) struct Tracing {
    pub(super) borders: Borders,
    from: Walls,
    /// Each border's corners. A ring's last is its first. `None` until it is routed.
    pub(super) routes: Vec<Option<Vec<Cell>>>,
    /// For each border, whether it stays as it was drawn.
    pub(super) stands: Vec<bool>,
    /// And whether no way was found through its gates.
    pub(super) is_lost: Vec<bool>,
    /// That of the last pass.
    pub(super) guide: Option<Guide>,
    /// How often each border has been let go first, for having found no room.
    precedence: Vec<usize>,
}

/// What one pass over the borders is asked.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) ground: &'a Ground,
    /// The cells in which routes may change.
    pub(super) open: &'a [bool],
    pub(super) cut_price: f32,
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
        Self {
            routes: borders.borders.iter().map(|border| route(border.fingerprint)).collect(),
            stands: borders
                .borders
                .iter()
                .map(|border| border.features.iter().all(is_as_drawn))
                .collect(),
            is_lost: vec![false; borders.borders.len()],
            precedence: vec![0; borders.borders.len()],
            borders,
            from,
            guide: None,
        }
    }

    /// A border as it lies on the map, with sharp corners.
    pub(super) fn points(&self, border: usize, lattice: &Lattice) -> Vec<Point> {
        match self.routes[border].as_ref().filter(|_| !self.stands[border]) {
            Some(corners) => corners.iter().copied().map(place).collect(),
            None => {
                let drawn = self.borders.borders[border]
                    .path
                    .points()
                    .iter()
                    .map(|&at| lattice.measure(at));
                polyline::simplified(&drawn.collect::<Vec<Point>>(), SLIGHT)
            }
        }
    }

    pub(super) fn half_width(&self, border: usize, lattice: &Lattice) -> f64 {
        0.5 * self.borders.borders[border].width.0 / lattice.em.0
    }

    pub(super) fn route(&mut self, pass: Pass) -> Result<(), Cancelled> {
        let (lattice, count) = (pass.ground.lattice, self.routes.len());
        let guide = Guide::new(&pass.context.graph, &self.borders, self.from.clone(), pass.ground);
        let (walls, is_free) = (guide.to.indexed(), guide.free_walls());
        for border in (0..count).filter(|&border| self.stands[border]).collect::<Vec<usize>>() {
            let drawn =
                self.borders.borders[border].path.points().iter().map(|&at| lattice.measure(at));
            let gates = MeasuredPolyline::new(drawn.collect())
                .map(|path| walls.gates(&path, self.borders.borders[border].joints.is_none()));
            self.stands[border] = guide.is_met(border, &gates.unwrap_or_default(), &is_free);
        }
        self.fell_with_neighbours(pass.context);

        let mut tools: Option<(Terrain, Router)> = None;
        let mut order = self.sweep(pass, &guide, (&walls, &is_free), &mut tools)?;
        // A border that has found no room between another and a station goes first, and the other round it.
        for round in 1..=RIP_UPS {
            let trespasses = if tools.is_some() { self.trespasses(&lattice) } else { Vec::new() };
            if trespasses.is_empty() {
                break;
            }
            let mut boxes: Vec<Octagon> = Vec::new();
            for &(pair, at) in &trespasses {
                self.precedence[if order[pair[0]] > order[pair[1]] { pair[0] } else { pair[1] }] =
                    round;
                let others = trespasses
                    .iter()
                    .filter(|other| other.0 == pair && other.1.distance(at) < NEIGHBOURLY);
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
        let (lattice, count) = (pass.ground.lattice, self.routes.len());
        let widest = (0..count).map(|border| self.half_width(border, &lattice)).fold(0.0, f64::max);
        let (mut joints, mut is_done, mut order) =
            (vec![None; self.borders.joints.len()], self.stands.clone(), vec![0; count]);
        for turn in 0.. {
            let Some(border) = self.next(guide, &is_done, &joints) else { break };
            let ends = self.borders.borders[border].joints;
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
            if !self.routes[border].as_ref().is_some_and(holds) {
                let (terrain, router) = tools.get_or_insert_with(|| {
                    (Terrain::new(pass.ground, &guide.to, widest), Router::new(lattice.count()))
                });
                let job =
                    Job { tracing: self, pass, guide, border, is_done: &is_done, joints: &joints };
                (self.routes[border], self.is_lost[border]) = job.routed(terrain, router, is_free);
                pass.context.check_cancelled()?;
            }
            if let Some((ends, corners)) = ends.zip(self.routes[border].as_ref()) {
                (joints[ends[0]], joints[ends[1]]) =
                    (Some(corners[0]), Some(corners[corners.len() - 1]));
            }
            (is_done[border], order[border]) = (true, turn);
        }
        Ok(order)
    }

    /// Each place where two routes cross that should not, or one itself.
    pub(super) fn trespasses(&self, lattice: &Lattice) -> Vec<([usize; 2], Point)> {
        let courses: Vec<Vec<Point>> =
            (0..self.routes.len()).map(|border| self.points(border, lattice)).collect();
        let trespass = |([(a, _), (b, _)], at): ([(usize, f64); 2], Point)| {
            let is_at_end = |border: usize| {
                self.borders.borders[border].joints.is_some()
                    && [0, courses[border].len() - 1]
                        .iter()
                        .any(|&end| courses[border][end].distance(at) < AT_JOINT)
            };
            let is_allowed = self.borders.may_cross(a, b)
                || is_at_end(a) && is_at_end(b)
                || self.stands[a]
                || self.stands[b];
            (!is_allowed).then_some(([a, b], at))
        };
        meetings(&courses.iter().map(Vec::as_slice).collect::<Vec<_>>())
            .into_iter()
            .filter_map(trespass)
            .collect()
    }

    /// A shape is redrawn as a whole, and so is all that it meets.
    fn fell_with_neighbours(&mut self, context: &Context) {
        let mut is_redrawn: ByFeature<bool> =
            context.brief.features.iter().map(|_| false).collect();
        let mut is_moved: Vec<bool> = vec![false; self.borders.joints.len()];
        while self.stands.contains(&true) {
            let before = self.stands.clone();
            for (border, _) in
                self.borders.borders.iter().zip(&before).filter(|(_, stands)| !**stands)
            {
                border.features.iter().for_each(|&feature| is_redrawn[feature] = true);
                border.joints.into_iter().flatten().for_each(|joint| is_moved[joint] = true);
            }
            for (border, stands) in self.borders.borders.iter().zip(&mut self.stands) {
                *stands &= !border.features.iter().any(|&feature| is_redrawn[feature])
                    && !border.joints.into_iter().flatten().any(|joint| is_moved[joint]);
            }
            if self.stands == before {
                break;
            }
        }
    }

    /// A border whose gates or joints tell where it lies goes first, then a wide one, then a long one.
    fn next(&self, guide: &Guide, is_done: &[bool], joints: &[Option<Cell>]) -> Option<usize> {
        let rank = |&number: &usize| {
            let border = &self.borders.borders[number];
            let is_held = !guide.gates[number].is_empty()
                || border.joints.into_iter().flatten().any(|joint| joints[joint].is_some());
            (
                is_held,
                self.precedence[number],
                border.width.0.to_bits(),
                border.path.length().to_bits(),
            )
        };
        (0..is_done.len()).filter(|&border| !is_done[border]).max_by_key(rank)
    }
}

/// The routing of one border.
struct Job<'a> {
    tracing: &'a Tracing,
    pass: Pass<'a>,
    guide: &'a Guide,
    border: usize,
    is_done: &'a [bool],
    joints: &'a [Option<Cell>],
}

impl Job<'_> {
    /// Its corners, and whether those ignore its gates because no way was found through them.
    fn routed(
        &self,
        terrain: &mut Terrain,
        router: &mut Router,
        is_free: &[bool],
    ) -> (Option<Vec<Cell>>, bool) {
        let (tracing, borders, lattice) = (self.tracing, &self.tracing.borders, terrain.lattice);
        let border = &borders.borders[self.border];
        let itinerary = self.guide.itinerary(self.border, borders);
        let area = bounds(itinerary.marks.iter().map(|mark| mark.at).chain(itinerary.ends))
            .inset(NEIGHBOURLY);
        let (always, if_closed) = (|_| true, |index: usize| !self.pass.open[index]);
        let neighbour = |other: usize| {
            let corners = tracing.routes[other]
                .clone()
                .filter(|_| other != self.border && !tracing.stands[other])?;
            let is_settled: &dyn Fn(usize) -> bool =
                if self.is_done[other] { &always } else { &if_closed };
            let (half_width, may_cross) =
                (tracing.half_width(other, &lattice), borders.may_cross(self.border, other));
            bounds(corners.iter().copied().map(place))
                .overlaps(area)
                .then_some((Neighbour { corners, half_width, may_cross }, is_settled))
        };
        let neighbours: Vec<_> = (0..borders.borders.len()).filter_map(neighbour).collect();
        let joints: Vec<Cell> =
            border.joints.into_iter().flatten().filter_map(|joint| self.joints[joint]).collect();
        terrain.prepare(tracing.half_width(self.border, &lattice), &neighbours, &joints);

        let sides = self.sides();
        let is_proper =
            |at: Point| sides.iter().all(|(line, is_right)| is_right_of(line, at) == *is_right);
        let rails = tracing.routes[self.border].as_deref().unwrap_or_default();
        let errand = Errand {
            terminals: [0, 1].map(|end| Terminal::Near(itinerary.ends[end])),
            marks: &itinerary.marks,
            is_free,
            rails,
            open: self.pass.open,
            is_confined: false,
            effort: 1.0,
            cut_price: self.pass.cut_price,
            bend: (BEND * self.guide.sizes[self.border] as f32).clamp(BENDS[0], BENDS[1]),
            is_orthogonal: self.pass.context.brief.rules.style == LayoutStyle::Orthogonal,
            is_proper: &is_proper,
        };
        let tries = [(true, 1.0), (true, DOGGED), (false, 1.0), (false, DOGGED)]
            .into_iter()
            .skip(if rails.is_empty() { 2 } else { 0 });
        let mut tries = tries.map(|(is_confined, effort)| Errand { is_confined, effort, ..errand });
        if let Some(corners) =
            tries.find_map(|errand| self.found(terrain, router, errand, &itinerary))
        {
            return (Some(corners), false);
        }
        let landmark = |mark: &Mark| match mark.kind {
            MarkKind::Gate { .. } => Mark { kind: MarkKind::Landmark(1.0), ..mark.clone() },
            MarkKind::Landmark(_) | MarkKind::Joint => mark.clone(),
        };
        let (marks, is_free) = (
            itinerary.marks.iter().map(landmark).collect::<Vec<Mark>>(),
            vec![true; is_free.len()],
        );
        (
            self.found(
                terrain,
                router,
                Errand { marks: &marks, is_free: &is_free, rails: &[], effort: DOGGED, ..errand },
                &itinerary,
            ),
            true,
        )
    }

    fn found(
        &self,
        terrain: &Terrain,
        router: &mut Router,
        errand: Errand,
        itinerary: &Itinerary,
    ) -> Option<Vec<Cell>> {
        let Some(joints) = self.tracing.borders.borders[self.border].joints else {
            return ring(terrain, router, errand);
        };
        let mut terminals =
            [0, 1].map(|end| self.terminal(end, joints[end], itinerary.ends[end], errand));
        if joints[0] == joints[1] && !matches!(terminals[0], Terminal::At(..)) {
            let marks = &errand.marks[..errand.marks.len().min(AROUND_SEAM)];
            let onward = Terminal::Near(marks.last().map_or(itinerary.ends[0], |mark| mark.at));
            terminals = [Terminal::At(
                router.route(
                    terrain,
                    Errand { terminals: [terminals[0], onward], marks, ..errand },
                )?[0]
                    .cell,
                None,
            ); 2];
        }
        // A joint that has no place yet gets one on the best way on into the next border.
        let [before, after] = [0, 1].map(|end| match terminals[end] {
            Terminal::Near(at) => self.beyond(end, at),
            _ => Vec::new(),
        });
        for (terminal, last) in terminals.iter_mut().zip([before.last(), after.last()]) {
            last.into_iter().for_each(|mark| *terminal = Terminal::Near(mark.at));
        }
        let marks: Vec<Mark> =
            before.iter().rev().chain(errand.marks).chain(&after).cloned().collect();
        let steps = router.route(terrain, Errand { terminals, marks: &marks, ..errand })?;
        let past = |marks: usize| {
            steps.iter().position(|step| step.passed as usize >= marks).unwrap_or(steps.len() - 1)
        };
        let first = past(before.len());
        let last = if after.is_empty() {
            steps.len() - 1
        } else {
            past(marks.len() - after.len() + 1).max(first + 1)
        };
        Some(corners(steps.get(first..=last)?))
    }

    /// The joint at one end, and the first marks of the border that a shape goes on along, in the order in
    /// which they lie from there. Empty if none does.
    fn beyond(&self, end: usize, joint: Point) -> Vec<Mark> {
        let Some((other, its_end)) = self.sequels(end).next() else { return Vec::new() };
        let Itinerary { ends, mut marks } = self.guide.itinerary(other, &self.tracing.borders);
        if its_end == 1 {
            marks.reverse();
        }
        if its_end == end {
            marks.iter_mut().for_each(Mark::reverse);
        }
        marks.push(Mark::joint(ends[1 - its_end]));
        marks.truncate(AROUND_SEAM);
        marks.insert(0, Mark::joint(joint));
        marks
    }

    fn terminal(&self, end: usize, joint: usize, wanted: Point, errand: Errand) -> Terminal {
        let tip = if end == 0 { errand.rails.first() } else { errand.rails.last() };
        let is_closed = |cell: &&Cell| {
            errand.is_confined
                && self.pass.ground.lattice.index(**cell).is_some_and(|index| !errand.open[index])
        };
        match self.joints[joint].or(tip.filter(is_closed).copied()) {
            Some(cell) => Terminal::At(cell, self.onward(end)),
            None if self.tracing.borders.joints[joint] => Terminal::Rim(wanted),
            None => Terminal::Near(wanted),
        }
    }

    /// The borders that shapes go on along from one of its ends, each with the end at which they do.
    fn sequels(&self, end: usize) -> impl Iterator<Item = (usize, usize)> {
        let circuits = self.tracing.borders.circuits.iter();
        let pairs = circuits.flat_map(|own| {
            own.steps
                .iter()
                .zip(own.steps.iter().cycle().skip(1))
                .take(own.steps.len().saturating_sub(usize::from(!own.is_closed)))
        });
        let ends = pairs.filter_map(|pair| match pair {
            (&Step::Along(a, is_a_forward), &Step::Along(b, is_b_forward)) => {
                Some([(a, usize::from(is_a_forward)), (b, usize::from(!is_b_forward))])
            }
            _ => None,
        });
        let mut sequels: Vec<(usize, usize)> = ends
            .flat_map(|[a, b]| [(a, b), (b, a)])
            .filter(|&(own, _)| own == (self.border, end))
            .map(|(_, other)| other)
            .collect();
        sequels.sort_by_key(|&(other, _)| {
            Reverse(self.tracing.borders.borders[other].width.0.to_bits())
        });
        sequels.into_iter()
    }

    /// The direction of travel at one end in which it would run straight on from a border that is routed.
    fn onward(&self, end: usize) -> Option<Direction> {
        let (other, its_end) = self.sequels(end).find(|&(other, _)| self.is_done[other])?;
        let inwards = match (its_end, &self.tracing.routes[other].as_ref()?[..]) {
            (0, [tip, next, ..]) | (1, [.., next, tip]) => {
                Direction::nearest(place(*tip) - place(*next))
            }
            _ => return None,
        };
        Some(if end == 0 { inwards } else { inwards.opposite() })
    }

    /// The nearest border that it must not cross, and the nearest wall if it crosses none, each as it lies
    /// on the map and with whether it started on that one's right.
    fn sides(&self) -> Vec<(Vec<Point>, bool)> {
        let (tracing, lattice, borders) =
            (self.tracing, &self.pass.ground.lattice, &self.tracing.borders);
        let (own, gates) = (&borders.borders[self.border], &self.guide.gates[self.border]);
        let start = own
            .path
            .at(gates.first().filter(|_| own.joints.is_none()).map_or(0.0, |(gate, _)| gate.along));
        let gap = |points: &[Point]| polyline::nearest(points, start).distance(start).to_bits();
        let strangers = (0..borders.borders.len())
            .filter(|&other| self.is_done[other] && !borders.may_cross(self.border, other));
        let stranger = strangers.min_by_key(|&other| gap(borders.borders[other].path.points()));
        let stranger = stranger.map(|other| {
            (
                tracing.points(other, lattice),
                is_right_of(borders.borders[other].path.points(), start),
            )
        });
        let walls =
            self.guide.from.walls.iter().filter(|wall| gates.is_empty() && wall.ids.len() == 1);
        let wall = walls.min_by_key(|wall| gap(&wall.points)).filter(|wall| {
            let foot = polyline::nearest(&wall.points, start);
            foot != wall.points[0]
                && foot.distance(wall.points[wall.points.len() - 1]) > 1e-9 * foot.distance(start)
        });
        let wall = wall.map(|wall| {
            (self.guide.to.walls[wall.ids.start].points.clone(), is_right_of(&wall.points, start))
        });
        stranger.into_iter().chain(wall).collect()
    }
}

/// A ring goes from a place on the best way past its first gate, round to the same place and direction.
fn ring(terrain: &Terrain, router: &mut Router, errand: Errand) -> Option<Vec<Cell>> {
    let (marks, count) = (errand.marks, errand.marks.len());
    let round = |first: usize, many: usize| {
        marks.iter().cycle().skip(first % count).take(many).cloned().collect::<Vec<Mark>>()
    };
    let each_side = AROUND_SEAM.min(count.div_ceil(2));
    let around = round(count - 1, 2 * each_side);
    let terminals = [Terminal::Near(around[0].at), Terminal::Near(around[around.len() - 1].at)];
    let steps = router.route(terrain, Errand { terminals, marks: &around, ..errand })?;
    let seam = steps.iter().find(|step| step.passed as usize > each_side).or(steps.last())?;
    let (marks, terminal) = (
        round(count - 1 + (seam.passed as usize).min(around.len()), count),
        Terminal::At(seam.cell, Some(seam.way)),
    );
    let mut corners = corners(
        &router.route(terrain, Errand { terminals: [terminal; 2], marks: &marks, ..errand })?,
    );
    // Wherever it started, the same ring is stored in the same way.
    corners.pop();
    let way = |from: Cell, to: Cell| Direction::nearest(place(to) - place(from));
    if let [first, second, .., last] = corners[..]
        && way(last, first) == way(first, second)
    {
        corners.remove(0);
    }
    let first = (0..corners.len()).min_by_key(|&place| corners[place])?;
    corners.rotate_left(first);
    corners.push(corners[0]);
    (corners.len() > 3).then_some(corners)
}

fn corners(steps: &[Footstep]) -> Vec<Cell> {
    let turns =
        steps.windows(2).skip(1).filter(|pair| pair[0].way != pair[1].way).map(|pair| pair[0].cell);
    [steps[0].cell].into_iter().chain(turns).chain([steps[steps.len() - 1].cell]).collect()
}

/// Whether a place is to the right of the nearest part of a polyline.
fn is_right_of(points: &[Point], at: Point) -> bool {
    let gaps = polyline::segments(points).map(|leg| (polyline::distance_to(leg, at), leg));
    let least = gaps.clone().map(|(gap, _)| gap).fold(f64::MAX, f64::min);
    // At a corner, its two legs have a say.
    let nearest = gaps.filter(|(gap, _)| *gap <= least * (1.0 + 1e-9));
    nearest.map(|(_, Line { p0, p1 })| unit(p1 - p0).cross(at - p0)).sum::<f64>() > 0.0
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
