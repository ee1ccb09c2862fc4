//! Routes one border among the others: where its ends go, and what is tried if it finds no way.

use kurbo::{Affine, Line, Point, Rect, Vec2};

use super::errand::{Errand, Footstep, Terminal};
use super::ground::{Matter, stroked};
use super::guide::{Guide, Itinerary, Mark, MarkKind};
use super::lattice::{Cell, place};
use super::routed::{Pass, Routed};
use super::search::Router;
use super::terrain::{Neighbour, Terrain};
use crate::geometry::{Direction, Octagon, bounds, polyline, unit};
use crate::model::LayoutStyle;
use crate::solve::context::Context;

/// A search that fails is repeated with this much more effort, and at last with hardly any beam.
const DOGGED: f32 = 3.0;
const EXHAUSTIVE: f32 = 60.0;
/// A bend costs as much as this share of its shape's size in length, within bounds: a large shape is calm on a large scale.
const BEND: f32 = 0.55;
const LEAST_BEND: f32 = 6.0;
const MOST_BEND: f32 = 70.0;
/// Other borders count within this many em of a border's marks.
const NEIGHBOURLY: f64 = 30.0;
/// A ring's start is found by routing past so many marks on each side of it.
const AROUND_SEAM: usize = 3;

/// A small ring looks for open ground within so many steps of so many em, at these sizes. It pays this
/// for each halving, for each label and for each track or symbol in the way, where an em from its place costs 1.
const ROAMING: (i32, f64) = (8, 1.5);
const SIZES: [f64; 4] = [1.0, 0.75, 0.5, 0.3];
const SHRINKING: f64 = 8.0;
const IN_THE_WAY: [f64; 2] = [4.0, 60.0];

/// The routing of one border.
pub(super) struct Job<'a> {
    pub(super) routed: &'a Routed,
    pub(super) pass: Pass<'a>,
    pub(super) guide: &'a Guide,
    pub(super) border: usize,
    pub(super) is_done: &'a [bool],
    pub(super) joints: &'a [Option<Cell>],
}

impl Job<'_> {
    /// Its corners, and whether those ignore its gates because no way was found through them.
    pub(super) fn routed(
        &self,
        terrain: &mut Terrain,
        router: &mut Router,
        is_free: &[bool],
    ) -> (Option<Vec<Cell>>, bool) {
        let (routed, borders, lattice) = (self.routed, &self.routed.borders, terrain.lattice);
        let border = &borders.borders[self.border];
        let sides = self.sides();
        let is_proper =
            |at: Point| sides.iter().all(|(line, is_right)| is_right_of(line, at) == *is_right);
        let mut itinerary = self.guide.itinerary(self.border, borders);
        let is_knotted = routed.is_knotted[self.border];
        if is_knotted {
            itinerary.simplify();
        }
        if itinerary.is_free {
            self.find_open_ground(&mut itinerary.marks, is_proper);
        }
        let area = bounds(itinerary.marks.iter().map(|mark| mark.at).chain(itinerary.ends))
            .inset(NEIGHBOURLY);
        let (always, if_closed) = (|_| true, |index: usize| !self.pass.open[index]);
        let neighbour = |other: usize| {
            let corners = routed.routes[other]
                .clone()
                .filter(|_| other != self.border && !routed.stands[other])?;
            let is_settled: &dyn Fn(usize) -> bool =
                if self.is_done[other] { &always } else { &if_closed };
            let (half_width, may_cross) =
                (routed.half_width(other, &lattice), borders.may_cross(self.border, other));
            bounds(corners.iter().copied().map(place))
                .overlaps(area)
                .then_some((Neighbour { corners, half_width, may_cross }, is_settled))
        };
        let neighbours: Vec<_> = (0..borders.borders.len()).filter_map(neighbour).collect();
        let joints: Vec<Cell> =
            border.joints.into_iter().flatten().filter_map(|joint| self.joints[joint]).collect();
        let bend = (BEND * self.guide.sizes[self.border] as f32).clamp(LEAST_BEND, MOST_BEND);
        terrain.prepare(routed.half_width(self.border, &lattice), bend, &neighbours, &joints);
        self.reserve(terrain, area);

        let is_lost = routed.is_lost[self.border];
        let rails = routed.routes[self.border]
            .as_deref()
            .filter(|_| !(is_lost || is_knotted && self.guide.is_small(self.border)))
            .unwrap_or_default();
        let errand = Errand {
            terminals: [0, 1].map(|end| Terminal::Near(itinerary.ends[end])),
            marks: &itinerary.marks,
            is_free,
            rails,
            open: self.pass.open,
            is_confined: false,
            effort: 1.0,
            cut_price: self.pass.cut_price,
            bend,
            is_orthogonal: self.pass.context.brief.rules.style == LayoutStyle::Orthogonal,
            is_proper: &is_proper,
        };
        // A landmark can lure the search into a pocket, from which every way on is dear.
        let mut plain = itinerary.clone();
        plain.simplify();
        let (full, plain) = (&itinerary.marks[..], &plain.marks[..]);
        let tries = [
            (true, 1.0, full),
            (true, DOGGED, full),
            (false, 1.0, full),
            (false, DOGGED, plain),
            (false, EXHAUSTIVE, plain),
        ];
        let tries = tries.into_iter().skip(if rails.is_empty() { 2 } else { 0 });
        let tries = tries.filter(|&(_, effort, _)| !is_lost || effort < EXHAUSTIVE);
        let mut tries = tries.map(|(is_confined, effort, marks)| Errand {
            is_confined,
            effort,
            marks,
            ..errand
        });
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

    /// Keeps room in an `area` for the borders still to come, round the stations that they part from this one
    /// and along the tracks between those.
    fn reserve(&self, terrain: &mut Terrain, area: Rect) {
        let (Context { brief, graph, .. }, borders) = (self.pass.context, &self.routed.borders);
        let is_to_come =
            |other: usize| !self.is_done[other] && !borders.may_cross(self.border, other);
        let reserves = self.guide.reserves(brief.network, graph, self.border, is_to_come);
        let symbols = self.pass.ground.things.iter().filter(|thing| thing.matter == Matter::Symbol);
        let symbols = symbols.filter_map(|thing| Some((thing.outline, reserves[thing.station?])));
        let is_crossed = |id: usize| {
            let mut gates = self.guide.gates[self.border].iter();
            gates.any(|(gate, _)| self.guide.from.walls[gate.wall].ids.contains(&id))
        };
        let walls = self.pass.ground.walls.walls.iter().filter(|wall| !is_crossed(wall.ids.start));
        let tracks = walls.flat_map(|wall| {
            let room = wall.ends.iter().flatten().map(|&end| reserves[end]).reduce(f64::min);
            stroked(&wall.points, 0.0).into_iter().zip(std::iter::repeat(room.unwrap_or(0.0)))
        });
        for (outline, room) in symbols.chain(tracks) {
            if room > 0.0 && outline.bounds().overlaps(area) {
                terrain.reserve(outline, room);
            }
        }
    }

    /// Moves a ring's landmarks as one figure, and shrinks them if need be, to where little is in their way.
    fn find_open_ground(&self, marks: &mut [Mark], is_proper: impl Fn(Point) -> bool) {
        let (ground, middle) =
            (self.pass.ground, bounds(marks.iter().map(|mark| mark.at)).center());
        let steps = || (-ROAMING.0..=ROAMING.0).map(|step| ROAMING.1 * f64::from(step));
        let shifts = steps().flat_map(|x| steps().map(move |y| Vec2::new(x, y)));
        let motions = shifts.flat_map(|shift| {
            SIZES.map(|size| {
                (
                    shift.hypot() - SHRINKING * size.log2(),
                    Affine::scale_about(size, middle).then_translate(shift),
                )
            })
        });
        let mut motions: Vec<(f64, Affine)> = motions.collect();
        motions.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (f64::MAX, Affine::IDENTITY);
        for (mut cost, motion) in motions {
            if cost >= best.0 {
                break;
            }
            let outline = Octagon::hull(marks.iter().map(|mark| (motion * mark.at).to_vec2()));
            cost += ground
                .near(outline, 1.0)
                .map(|(thing, _)| {
                    IN_THE_WAY
                        [usize::from(matches!(thing.matter, Matter::Track(_) | Matter::Symbol))]
                })
                .sum::<f64>();
            let is_amiss = || {
                !ground.page.contains_rect(outline.bounds())
                    || !marks.iter().all(|mark| is_proper(motion * mark.at))
            };
            cost += if cost < best.0 && is_amiss() { IN_THE_WAY[1] } else { 0.0 };
            best = if cost < best.0 { (cost, motion) } else { best };
        }
        for mark in marks {
            if let MarkKind::Landmark(salient) = mark.kind {
                *mark = Mark::landmark(best.1 * mark.at, salient);
            }
        }
    }

    fn found(
        &self,
        terrain: &Terrain,
        router: &mut Router,
        errand: Errand,
        itinerary: &Itinerary,
    ) -> Option<Vec<Cell>> {
        let Some(joints) = self.routed.borders.borders[self.border].joints else {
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
        let Some((other, its_end)) =
            self.routed.borders.borders[self.border].sequels[end].first().copied()
        else {
            return Vec::new();
        };
        let Itinerary { ends, mut marks, .. } = self.guide.itinerary(other, &self.routed.borders);
        if its_end == 1 {
            marks.reverse();
        }
        if its_end == end {
            marks.iter_mut().for_each(Mark::reverse);
        }
        marks.push(Mark::joint(ends[1 - its_end]));
        marks.truncate(AROUND_SEAM);
        // A search that starts at a gate cannot start on the wrong side of its track.
        let last_gate = marks.iter().rposition(|mark| matches!(mark.kind, MarkKind::Gate { .. }));
        if let Some(gate) = last_gate.filter(|_| end == 0) {
            marks.truncate(gate + 1);
        }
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
            None if self.routed.borders.joints[joint] => Terminal::Rim(wanted),
            None => Terminal::Near(wanted),
        }
    }

    /// The direction of travel at one end in which it would run straight on from a border that is routed.
    fn onward(&self, end: usize) -> Option<Direction> {
        let (other, its_end) = self.routed.borders.borders[self.border].sequels[end]
            .iter()
            .copied()
            .find(|&(other, _)| self.is_done[other])?;
        let inwards = match (its_end, &self.routed.routes[other].as_ref()?[..]) {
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
        let (routed, lattice, borders) =
            (self.routed, &self.pass.ground.lattice, &self.routed.borders);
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
                routed.points(other, lattice),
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
    if count == 0 {
        return None;
    }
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
