//! What one border pays on its way through the lattice: tolls, bends, its distance from the guide, and the
//! landmarks that it misses. Only the next gate may be crossed, so every station is on its side by construction.

use kurbo::{Line, Point, Rect};

use super::lattice::{PITCH, place};
use super::marks::{Mark, MarkKind};
use super::routing::Pass;
use super::sides::Side;
use super::terrain::Terrain;
use crate::geometry::{Direction, Octagon, polyline};
use crate::solve::borders::squared;
use crate::solve::lattice::{Cell, Costs, State, next};
use crate::solve::weights::distances::NEIGHBOURHOOD;
use crate::solve::weights::geography::{ASTRAY, IRREGULAR, MISSED, TURN, UNTIDY, WOBBLE};

/// A leg of fewer steps reads as a wobble. A route keeps off its own past from three times as far back.
const SHORTEST_LEG: u8 = 4;

/// What is the same in every search for one border.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub(super) pass: Pass<'a>,
    /// For each wall, whether it may be crossed at will. `None` if all may.
    pub(super) is_free: Option<&'a [bool]>,
    pub(super) has_route: bool,
    /// Those that a free start should keep to, each with the price of leaving it.
    pub(super) sides: &'a [(Side, f32)],
    /// For a turn by an eighth.
    pub(super) bend: f32,
    /// How far its landmarks stand out, in em.
    pub(super) salience: f32,
    pub(super) is_orthogonal: bool,
}

pub(super) struct BorderCosts<'a> {
    terrain: &'a mut Terrain,
    terms: Terms<'a>,
    /// Its start, and then its goals.
    marks: &'a [Mark],
    /// For each, the least way on from there.
    onward: Vec<f32>,
    /// The steps of its best way that have been barred to it.
    trodden: u16,
}

impl<'a> BorderCosts<'a> {
    pub(super) fn new(terrain: &'a mut Terrain, terms: Terms<'a>, marks: &'a [Mark]) -> Self {
        let mut onward: Vec<f32> = vec![0.0; marks.len()];
        for (mark, pair) in marks.windows(2).enumerate().rev() {
            onward[mark] = onward[mark + 1] + pair[0].reach.gap_to(pair[1].reach).max(0.0);
        }
        Self { terrain, terms, marks, onward, trodden: 0 }
    }

    /// A free start may lie beyond a track, so it is also looked for at the first gate.
    pub(super) fn starts(&self) -> Vec<(State, f32)> {
        let first = &self.marks[0];
        let gate = self.marks.iter().find(|mark| mark.is_gate() && first.kind == MarkKind::Tip);
        let reach = NEIGHBOURHOOD * if first.kind == MarkKind::Rim { 6.0 } else { 1.0 };
        let area = |mark: &Mark| Rect::from_points(mark.at, mark.at).inset(reach);
        let areas = [first].into_iter().chain(gate).map(area);
        let mut starts: Vec<(State, f32)> = Vec::new();
        for (cell, _) in areas.flat_map(|area| self.terrain.lattice.cells(area)) {
            let Some(price) = self.passing(first, cell) else { continue };
            let sides = self.terms.sides.iter().filter(|_| !first.is_fixed());
            let astray: f32 = sides.filter(|own| !own.0.holds(place(cell))).map(|own| own.1).sum();
            for way in Direction::all().step_by(1 + usize::from(self.terms.is_orthogonal)) {
                starts.push((State::start(cell, way), price + astray + self.joining(first, way)));
            }
        }
        starts
    }

    /// What it costs to take a mark as passed in a cell.
    fn passing(&self, mark: &Mark, cell: Cell) -> Option<f32> {
        let (lattice, away) = (self.terrain.lattice, mark.at.distance(place(cell)) as f32);
        match mark.kind {
            MarkKind::Gate { .. } if self.terms.is_free.is_some() => None,
            MarkKind::Gate { .. } => Some(MISSED * away),
            MarkKind::Landmark => Some(MISSED * (away / self.terms.salience - 0.5).max(0.0)),
            MarkKind::Joint(own, _) => (own == cell).then_some(0.0),
            // It grows quickly, or the border would stop short of any bend before its end.
            MarkKind::Tip => {
                let misplaced = IRREGULAR * away * (1.0 + (away / NEIGHBOURHOOD as f32).powi(2));
                Some(misplaced + self.terrain.standing(lattice.index(cell)?))
            }
            MarkKind::Rim => lattice.is_on_rim(cell).then(|| {
                let edge = |at: Point| {
                    let way = squared(lattice.bounds(), at);
                    (way.x > way.y, way.x > -way.y)
                };
                let is_other_edge = edge(mark.at) != edge(place(cell));
                IRREGULAR * away + TURN[3] * self.terms.bend * f32::from(is_other_edge)
            }),
        }
    }

    /// For the corner that it makes with the border that a shape goes on along.
    fn joining(&self, mark: &Mark, way: Direction) -> f32 {
        if let MarkKind::Joint(_, Some(onward)) = mark.kind { self.bend(way, onward) } else { 0.0 }
    }

    #[inline]
    fn bend(&self, from: Direction, to: Direction) -> f32 {
        let is_vee = from.is_diagonal() && from.turn_to(to) == 2;
        self.terms.bend * (TURN[from.turn_to(to)] + WOBBLE * f32::from(is_vee))
    }

    /// Moves a state past the gates in the walls that it has crossed, if those are the next.
    fn through_gates(&self, crossed: &[(usize, bool)], to: &mut State) -> Option<f32> {
        let (mut left, mut price) = (crossed.len(), 0.0);
        while left > 0 {
            to.passed += 1;
            let mark = self.marks.get(to.passed as usize)?;
            match &mark.kind {
                MarkKind::Gate { walls, is_to_the_right } => {
                    crossed
                        .iter()
                        .find(|own| walls.contains(&own.0) && own.1 == *is_to_the_right)?;
                    left -= 1;
                }
                MarkKind::Landmark => price += self.passing(mark, to.cell)?,
                _ => return None,
            }
        }
        Some(price)
    }
}

impl Costs for BorderCosts<'_> {
    fn goals(&self) -> usize {
        self.marks.len() - 1
    }

    #[inline]
    fn turn(&self, at: &State, way: Direction) -> Option<f32> {
        let index = self.terrain.lattice.index(at.cell)?;
        if self.terrain.is_on_route(index, way) && !self.terms.pass.is_open[index] {
            return Some(ASTRAY);
        }
        let haste = f32::from(SHORTEST_LEG.saturating_sub(at.run)) / f32::from(SHORTEST_LEG);
        (!self.terms.is_orthogonal || !way.is_diagonal())
            .then(|| self.bend(at.way, way) + WOBBLE * self.terms.bend * haste)
    }

    #[inline]
    fn step(&self, from: &State, to: &mut State) -> Option<f32> {
        let (terrain, Terms { pass, is_free, .. }) = (&*self.terrain, self.terms);
        let (here, there) = (terrain.lattice.index(from.cell)?, terrain.lattice.index(to.cell)?);
        let (step, goal) = (Line::new(place(from.cell), place(to.cell)), from.passed as usize);
        let mut price = (PITCH * to.way.step_length()) as f32;
        let is_on_route = terrain.is_on_route(here, to.way);
        if !is_on_route || pass.is_open[there] {
            let guide = Line::new(self.marks[goal].at, self.marks[goal + 1].at);
            let away = polyline::distance_to(guide, step.p0) as f32;
            // Far off it grows so fast that a toll is paid before the whole page has been searched.
            let astray = ASTRAY * away * (1.0 + (away / (3.0 * self.terms.salience)).powi(3));
            let derailed = match (self.terms.has_route && !is_on_route, pass.is_open[there]) {
                (false, _) => 0.0,
                (true, true) => 2.0 * ASTRAY,
                (true, false) => 2.0 * UNTIDY,
            };
            let cuts = terrain.cuts_a_label(there) && !terrain.cuts_a_label(here);
            price = price * (terrain.toll(there, to.way) + astray + derailed)
                + pass.cut_price * f32::from(cuts);
        }
        let is_barred = |wall: &(usize, bool)| is_free.is_some_and(|is_free| !is_free[wall.0]);
        let crossed: Vec<(usize, bool)> = terrain.crossed(here, step).filter(is_barred).collect();
        Some(price + self.through_gates(&crossed, to)?)
    }

    #[inline]
    fn pass(&self, at: &State) -> Option<f32> {
        let mark = &self.marks[at.passed as usize + 1];
        Some(self.passing(mark, at.cell)? + self.joining(mark, at.way))
    }

    #[inline]
    fn rest(&self, goal: usize, &State { cell, way, .. }: &State) -> f32 {
        let Some(mark) = self.marks.get(goal + 1) else { return 0.0 };
        let at = Octagon::point(place(cell).to_vec2());
        let is_behind = |side: Direction| mark.reach[side] < at[side];
        let must_turn = (mark.is_gate() || mark.is_fixed())
            && [way, way.turned(2), way.turned(-2)].into_iter().any(is_behind);
        mark.reach.gap_to(at).max(0.0)
            + self.onward[goal + 1]
            + self.terms.bend * f32::from(must_turn)
    }

    fn beam(&self) -> f32 {
        self.terms.bend
    }

    /// Bars the best way so far, so that the route does not run into itself later.
    fn note_best(&mut self, way_back: impl Iterator<Item = State>) {
        let (trodden, end) = (self.trodden, self.marks[self.goals()].at);
        let past = way_back.filter(|state| state.run > 0).skip(3 * usize::from(SHORTEST_LEG));
        for state in past.take_while(|state| state.steps >= trodden) {
            self.trodden = self.trodden.max(state.steps + 1);
            if place(state.cell).distance(end) > PITCH * f64::from(SHORTEST_LEG) {
                let across = [2, -2].map(|eighths| next(state.cell, state.way.turned(eighths)));
                self.terrain.bar(&across, &[], |_| true);
            }
        }
    }
}
