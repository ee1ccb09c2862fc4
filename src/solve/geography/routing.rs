//! Routes a set of borders one after another, each among those before it, and keeps what still holds.

use std::collections::BinaryHeap;

use kurbo::{Affine, Point};

use super::costs::{BorderCosts, Terms};
use super::ground::{Ground, stroked};
use super::guide::Guide;
use super::lattice::place;
use super::marks::{Mark, MarkKind};
use super::placing::open_ground;
use super::sides::{Side, Sides};
use super::terrain::Terrain;
use super::tracing::{Course, Route, Tracing};
use crate::geometry::{Groups, Octagon, bounds};
use crate::model::LayoutStyle;
use crate::solve::borders::APART;
use crate::solve::context::{Cancelled, Context};
use crate::solve::lattice::{Cell, Grid, Router, State, heading, steps};
use crate::solve::weights::geography::{BEND, BEND_RANGE, FAULT};

/// The states that one search may expand for each of its marks, before it does without its gates.
const STATES_A_MARK: usize = 150_000;
/// A ring's start is found by routing past this many marks on each side of it.
const AROUND_SEAM: usize = 3;

/// What one pass over the borders is asked.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) ground: &'a Ground,
    /// For each cell, whether routes may change there.
    pub(super) is_open: &'a [bool],
    pub(super) cut_price: f32,
}

/// How far one pass has got.
struct Sweep<'a> {
    pass: Pass<'a>,
    guide: Guide,
    sides: Sides,
    is_done: Vec<bool>,
    /// Where each joint is, once a border has got there.
    joints: Vec<Option<Cell>>,
}

impl Tracing {
    pub(super) fn route(&mut self, pass: Pass) -> Result<(), Cancelled> {
        let guide = Guide::new(&pass.context.graph, self, pass.ground);
        self.give_up_misplaced(&guide);
        let mut sweep = Sweep {
            pass,
            sides: Sides::new(self, &guide),
            guide,
            is_done: self.courses.iter().map(|own| !matches!(own, Course::Routed(_))).collect(),
            joints: vec![None; self.borders.joints.len()],
        };
        let mut meeting: Vec<Vec<usize>> = vec![Vec::new(); sweep.joints.len()];
        let mut queue = BinaryHeap::new();
        for border in (0..self.courses.len()).filter(|&border| !sweep.is_done[border]) {
            self.borders[border].ends().for_each(|joint| meeting[joint].push(border));
            queue.push((self.rank(border, !sweep.guide.gates[border].is_empty()), border));
        }
        let mut tools: Option<(Terrain, Router)> = None;
        for turn in 0.. {
            let mut next = std::iter::from_fn(|| queue.pop()).map(|(_, border)| border);
            let Some(border) = next.find(|&border| !sweep.is_done[border]) else { break };
            let mut corners = self.corners(border).to_vec();
            if !sweep.holds(self, border) {
                let (terrain, router) = tools.get_or_insert_with(|| {
                    let terrain = Terrain::new(pass.ground, &sweep.guide.to, self);
                    (terrain, Router::new(Grid(self.lattice.size), 0))
                });
                corners = sweep.routed(self, border, terrain, router).unwrap_or(corners);
                pass.context.check_cancelled()?;
            }
            for (joint, tip) in self.borders[border].ends().zip([corners.first(), corners.last()]) {
                sweep.joints[joint] = sweep.joints[joint].or(tip.copied());
                queue.extend(meeting[joint].drain(..).map(|other| (self.rank(other, true), other)));
            }
            if let Course::Routed(route) = &mut self.courses[border] {
                *route = Route { corners, turn, ..*route };
            }
            sweep.is_done[border] = true;
        }
        Ok(())
    }

    /// A shape that has a station on its wrong side as it was drawn is routed, and so is all that it meets.
    fn give_up_misplaced(&mut self, guide: &Guide) {
        let mut groups: Groups = self.borders.joined(true);
        let count = self.courses.len();
        let mut is_given_up: Vec<bool> = vec![false; count];
        for border in 0..count {
            is_given_up[groups.first(border)] |=
                !self.is_as_drawn(border) || !guide.is_met(self, border);
        }
        for border in 0..count {
            if self.is_as_drawn(border) && is_given_up[groups.first(border)] {
                self.courses[border] = Course::Routed(Route::default());
            }
        }
    }

    /// The highest goes first. A tributary goes after what it runs into. Else one that `is_held` by gates or
    /// joints, which tell where it lies, goes first, then a wide one, then a long one.
    fn rank(&self, number: usize, is_held: bool) -> impl Ord + use<> {
        let border = &self.borders[number];
        let precedence =
            if let Course::Routed(route) = &self.courses[number] { route.precedence } else { 0 };
        let size = [border.width.0, border.path.length()].map(f64::to_bits);
        (!border.mouths.contains(&true), is_held, precedence, size)
    }
}

impl Sweep<'_> {
    /// Whether a border's route can stay as it is.
    fn holds(&self, tracing: &Tracing, border: usize) -> bool {
        let (own, corners) = (&tracing.borders[border], tracing.corners(border));
        let &[first, .., last] = corners else { return false };
        let is_joined = |(joint, tip): (usize, Cell)| self.joints[joint].is_none_or(|at| at == tip);
        own.ends().zip([first, last]).all(is_joined)
            && (first == last || !own.is_ring())
            && !steps(corners).any(|(cell, _)| self.is_open(cell))
            && self.guide.is_met(tracing, border)
    }

    fn is_open(&self, cell: Cell) -> bool {
        self.pass.ground.lattice.index(cell).is_none_or(|index| self.pass.is_open[index])
    }

    /// Its corners. If there is no way through its gates, they count only as landmarks.
    fn routed(
        &self,
        tracing: &Tracing,
        border: usize,
        terrain: &mut Terrain,
        router: &mut Router,
    ) -> Option<Vec<Cell>> {
        let (Self { pass, guide, .. }, own) = (self, &tracing.borders[border]);
        let gate = guide.gates[border].first().filter(|_| own.is_ring());
        let start = own.path.at(gate.map_or(0.0, |(gate, _)| gate.along));
        let sides = self.sides.of(tracing, guide, border, start, |other| self.is_done[other]);
        let sides: Vec<(Side, f32)> = sides.into_iter().flatten().map(|own| (own, FAULT)).collect();
        let marks = self.marks(tracing, border, &sides);
        let terms = Terms {
            pass: *pass,
            is_free: Some(&guide.is_free),
            has_route: !tracing.corners(border).is_empty(),
            sides: &sides,
            bend: (BEND * guide.sizes[border] as f32).clamp(BEND_RANGE[0], BEND_RANGE[1]),
            salience: guide.salience(border) as f32,
            is_orthogonal: pass.context.brief.rules.style == LayoutStyle::Orthogonal,
        };
        let mut search = |terms: Terms, marks: &[Mark]| {
            self.prepare(tracing, border, terrain, marks);
            router.states_left = STATES_A_MARK * marks.len();
            let mut costs = BorderCosts::new(terrain, terms, marks);
            let starts = costs.starts();
            router.route(&mut costs, starts.into_iter())
        };
        let mut found = |terms: Terms| match own.joints {
            None => ring(&marks, |marks| search(terms, marks)),
            Some([first, last]) if first == last && !marks[0].is_fixed() => {
                let seam = search(terms, &between_tips(&marks[..marks.len().min(AROUND_SEAM)]))?;
                let joint = [Mark::joint(seam[0].cell, None)];
                let marks = [&joint, &marks[1..marks.len() - 1], &joint].concat();
                Some(corners(&search(terms, &marks)?))
            }
            Some(_) => Some(corners(&search(terms, &marks)?)),
        };
        found(terms).or_else(|| found(Terms { is_free: None, ..terms }))
    }

    /// With its ends where they have to be, and a ring that nothing holds on open ground.
    fn marks(&self, tracing: &Tracing, border: usize, sides: &[(Side, f32)]) -> Vec<Mark> {
        let (own, last_route) = (&tracing.borders[border], tracing.corners(border));
        let mut marks = self.guide.marks(tracing, border);
        if self.guide.is_loose(tracing, border) {
            let outline = Octagon::hull(marks.iter().map(|mark| mark.at.to_vec2()));
            let motion: Affine = open_ground(self.pass.ground, outline, sides, false, |_| false);
            let salience = self.guide.salience(border);
            marks.iter_mut().for_each(|mark| *mark = Mark::landmark(motion * mark.at, salience));
        }
        for (end, joint) in own.ends().enumerate() {
            let tip = [last_route.first(), last_route.last()][end].copied();
            // The direction of travel in which it would run straight on from a border that is routed.
            let onward = own.sequels[end].iter().filter(|sequel| self.is_done[sequel.0]).find_map(
                |&(other, its_end)| match (its_end, tracing.corners(other)) {
                    (0, &[tip, next, ..]) | (1, &[.., next, tip]) => Some(heading(next, tip)),
                    _ => None,
                },
            );
            if let Some(cell) = self.joints[joint].or(tip.filter(|&tip| !self.is_open(tip))) {
                let place = end * (marks.len() - 1);
                marks[place] = Mark::joint(cell, onward.map(|way| way.turned(4 * end as i32)));
            }
        }
        marks
    }

    /// Shows the terrain a border's last route, the others near it, and the room that those to come will need.
    fn prepare(&self, tracing: &Tracing, border: usize, terrain: &mut Terrain, marks: &[Mark]) {
        let (borders, ground) = (&tracing.borders, self.pass.ground);
        let area =
            bounds(marks.iter().map(|mark| mark.at)).inset(8.0 * self.guide.salience(border));
        terrain.begin(tracing.half_width(border), tracing.corners(border));
        let joints: Vec<Cell> = borders[border].ends().filter_map(|own| self.joints[own]).collect();
        for other in (0..tracing.courses.len()).filter(|&other| other != border) {
            let corners = tracing.corners(other);
            if !corners.is_empty() && bounds(corners.iter().copied().map(place)).overlaps(area) {
                let is_settled = |index: usize| self.is_done[other] || !self.pass.is_open[index];
                terrain.add_neighbour(corners, tracing.half_width(other), is_settled);
                if !borders.may_cross(border, other) {
                    terrain.bar(corners, &joints, is_settled);
                }
            }
        }
        let is_to_come = |other: usize| !self.is_done[other] && !borders.may_cross(border, other);
        let between = tracing.divides.between_border(border, is_to_come);
        let symbols = ground
            .obstacles
            .iter()
            .filter_map(|own| Some((vec![own.outline], between[own.symbol_of()?])));
        let tracks = ground.walls.walls.iter().filter_map(|wall| {
            let both = between[wall.ends[0]?] & between[wall.ends[1]?];
            (both != 0).then(|| (stroked(&wall.points, 0.0), both))
        });
        for (outlines, parting) in symbols.chain(tracks).filter(|(_, parting)| *parting != 0) {
            for outline in outlines.into_iter().filter(|own| own.bounds().overlaps(area)) {
                terrain.reserve(outline, APART as f32 * parting.count_ones().min(2) as f32);
            }
        }
    }
}

/// Some marks with a free end at the first and at the last.
fn between_tips(marks: &[Mark]) -> Vec<Mark> {
    let tip = |at: Point| [Mark::end(at, MarkKind::Tip)];
    let inner: Vec<Mark> = marks.iter().filter(|mark| !mark.is_end()).cloned().collect();
    [&tip(marks[0].at), &inner[..], &tip(marks[marks.len() - 1].at)].concat()
}

/// A ring goes from a place on the best way past its last mark, round to the same place and direction.
fn ring(
    marks: &[Mark],
    mut search: impl FnMut(&[Mark]) -> Option<Vec<State>>,
) -> Option<Vec<Cell>> {
    let round = |skipped: usize| marks.iter().cycle().skip(marks.len() - 1 + skipped).cloned();
    let each_side = AROUND_SEAM.min(marks.len().div_ceil(2));
    let trial = search(&between_tips(&round(0).take(2 * each_side).collect::<Vec<Mark>>()))?;
    let seam = trial.iter().find(|state| state.passed as usize > each_side).or(trial.last())?;
    let inner: Vec<Mark> =
        round((seam.passed as usize).min(2 * each_side)).take(marks.len()).collect();
    let joint = [Mark::joint(seam.cell, Some(seam.way))];
    let mut corners = corners(&search(&[&joint, &inner[..], &joint].concat())?);
    // Wherever it started, the same ring is stored in the same way.
    corners.pop();
    if let [first, second, .., last] = corners[..]
        && heading(last, first) == heading(first, second)
    {
        corners.remove(0);
    }
    let first = (0..corners.len()).min_by_key(|&place| corners[place])?;
    corners.rotate_left(first);
    corners.push(corners[0]);
    (corners.len() > 3).then_some(corners)
}

fn corners(route: &[State]) -> Vec<Cell> {
    let turns = route.windows(2).skip(1).filter(|pair| pair[0].way != pair[1].way);
    let ends = [route[0].cell, route[route.len() - 1].cell];
    [ends[0]].into_iter().chain(turns.map(|pair| pair[0].cell)).chain([ends[1]]).collect()
}
