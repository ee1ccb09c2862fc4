//! Fits lengths round whatever needs room, with every direction kept.
//!
//! It minimises the squared errors against the [`Targets`], and the logarithm of the scale, while
//! bodies keep their clearances, every leg runs forwards and the topology stays. This is section
//! 3.2.2 of "Interactive Metro Map Editing", with one-sided rows for the clearances.
//!
//! The map is measured in em and centred on the frame. The scale is the size of the frame in em:
//! the smaller it gets, the larger the type is on the page.

mod bodies;
mod freedom;
mod rings;
mod square;
mod targets;

use kurbo::{Point, Rect, Vec2};
use rustc_hash::FxHashSet;

use crate::geometry::near_pairs_with;
use crate::model::TrackId;
use crate::solve::chart::Chart;
use crate::solve::squares::{
    Effort, EliminationOrder, Embedding, MAX_LOOKS_AHEAD, Squares, sound_step,
};
use crate::solve::weights::distances::{SYMBOL_REACH, UNSEEN};
use crate::solve::weights::edit::PIN_FORCE;
use crate::solve::weights::lengths::{FIRM, HARD, LEG_SHAPE, MAX_STRETCH, TOO_LONG, TOO_SHORT};
use bodies::Separation;
pub(crate) use bodies::{
    BETWEEN_LABELS, Body, BodyKind, FORGIVEN, PlacedBody, Tie, WIDEST_CLEARANCE,
};
use freedom::Freedom;
pub(crate) use rings::{elliptic, mirrored};
pub(crate) use square::{SHORTEST_LEG, squared_up};
pub(crate) use targets::{Anchor, Balance, Even, Proportion, Span, Strut, Targets};

/// Pairs with less spare room than this, in em, get a row. More rows take longer, and fewer need more looks ahead.
const NEAR: f32 = 0.8;

/// How hard one step works against overlap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Push {
    /// The weight of a label's overlap, where a track's length has 1.
    pub(crate) stiffness: f64,
    /// The force that shrinks the scale, for each unit of its logarithm.
    pub(crate) pressure: f64,
    /// Whether to look for overlaps that the step itself would make.
    pub(crate) is_final: bool,
}

impl Push {
    /// The weight of rows that keep the network off itself.
    fn firmness(self) -> f64 {
        200.0 + 8.0 * self.stiffness
    }

    fn weight(self, a: &Body, b: &Body) -> f64 {
        match (a.kind.min(b.kind), a.kind.max(b.kind)) {
            (_, BodyKind::Edge) => self.stiffness.min(FIRM),
            (first, _) if first.is_network() => self.firmness(),
            _ if a.is_led_out() || b.is_led_out() => self.stiffness.min(FIRM),
            (_, BodyKind::Wall) => BodyKind::WALL_FIRMNESS * self.stiffness,
            _ => self.stiffness,
        }
    }
}

/// A chart whose lengths are being fitted.
#[derive(Clone, Debug)]
pub(crate) struct Lengths {
    pub(crate) chart: Chart,
    pub(crate) scale: f64,
    /// Whether the last step failed, so that the lengths are short of their best.
    pub(crate) has_broken_down: bool,
    freedom: Freedom,
    /// The scale at which vertices were last held.
    held_at: f64,
    ordering: EliminationOrder,
    embedding: Embedding,
    /// The chart's, which stay the same.
    orders: Vec<([usize; 2], Vec2)>,
}

impl Lengths {
    pub(crate) fn new(mut chart: Chart, scale: f64) -> Self {
        let freedom = Freedom::new(&chart, &[]);
        chart.at = freedom.points(&freedom.values(&chart.at, scale));
        Self {
            embedding: Embedding::new(&chart.at, chart.edges()),
            orders: chart.orders().collect(),
            chart,
            scale,
            held_at: scale,
            has_broken_down: false,
            freedom,
            ordering: EliminationOrder::default(),
        }
    }

    /// From now on these vertices, and no others, keep their places on the page exactly.
    pub(crate) fn hold(&mut self, vertices: impl Iterator<Item = usize>) {
        let held: Vec<(usize, Vec2)> =
            vertices.map(|vertex| (vertex, self.chart.at[vertex].to_vec2() / self.scale)).collect();
        (self.freedom, self.ordering) =
            (Freedom::new(&self.chart, &held), EliminationOrder::default());
        self.held_at = self.scale;
    }

    /// Holds these as well as those that are held.
    pub(crate) fn hold_too(&mut self, vertices: impl Iterator<Item = usize>) {
        let held: Vec<usize> =
            (0..self.chart.at.len()).filter(|&vertex| self.freedom.is_held(vertex)).collect();
        self.hold(held.into_iter().chain(vertices));
    }

    pub(crate) fn is_all_held(&self) -> bool {
        self.freedom.len() == 0
    }

    fn are_held(&self, vertices: &[usize]) -> bool {
        vertices.iter().all(|&vertex| self.freedom.is_held(vertex))
    }

    /// Whether a body is where it was held, on a map that has not shrunk since.
    pub(crate) fn is_as_held(&self, body: &Body) -> bool {
        self.scale >= self.held_at && self.are_held(body.vertices())
    }

    /// Moves towards the targets without a new crossing. The first `settled` bodies are the same in every step.
    /// A final step says whether it got there with nothing pressed together.
    pub(crate) fn relax(
        &mut self,
        targets: &Targets,
        bodies: &[Body],
        settled: usize,
        push: Push,
    ) -> bool {
        let mut problem = Squares::default();
        self.add_lengths(&mut problem, targets, push);
        self.add_places(&mut problem, targets, push);

        // What is held comes no nearer to its like, unless the type may grow.
        let may_grow = targets.least_scale < self.held_at;
        let is_live = |(index, body): (usize, &Body)| match may_grow {
            true => body.kind < BodyKind::Edge || body.tie != Tie::Page,
            false => index >= settled || !self.are_held(body.vertices()),
        };
        let is_live: Vec<bool> = bodies.iter().enumerate().map(is_live).collect();
        let now: Vec<PlacedBody> =
            bodies.iter().map(|body| body.placed(&self.chart.at, self.scale)).collect();
        let mut held: FxHashSet<(usize, usize)> = FxHashSet::default();
        // Says whether the pair is new.
        let mut hold = |problem: &mut Squares, this: &Self, a: usize, b: usize, separation| {
            let weight = push.weight(&bodies[a], &bodies[b]);
            let is_new = held.insert((a, b));
            if is_new {
                this.hold_apart(problem, [&now[a], &now[b]], separation, weight);
            }
            is_new
        };
        let is_live = |body: usize| is_live[body];
        close_pairs(&now, is_live, NEAR, |a, b, separation| {
            hold(&mut problem, self, a, b, separation);
        });

        let mut values = self.freedom.values(&self.chart.at, self.scale);
        let (mut is_guarded, mut is_sound, mut is_at_ease) = (false, false, false);
        for look in 0..=MAX_LOOKS_AHEAD {
            let effort = if push.is_final || is_guarded { Effort::THOROUGH } else { Effort::ROUGH };
            self.has_broken_down =
                problem.minimise(&mut values, &mut self.ordering, effort).is_err();
            let goal = self.freedom.points(&values);
            is_sound = self.is_sound(&goal);
            if look == MAX_LOOKS_AHEAD || is_sound && !push.is_final {
                break;
            }
            let then: Vec<PlacedBody> =
                bodies.iter().map(|body| body.placed(&goal, values[self.freedom.len()])).collect();
            let (mut has_new_pairs, mut deepest): (bool, f32) = (false, 0.0);
            close_pairs(&then, is_live, 0.0, |a, b, pressed| {
                deepest = deepest.max(-pressed.spare);
                let Some(separation) = now[a].separation(&now[b]) else { return };
                has_new_pairs |= hold(&mut problem, self, a, b, separation);
                if !is_sound {
                    self.guard_pair(&mut problem, [&now[a], &now[b]], separation);
                }
            });
            if is_sound && !has_new_pairs {
                is_at_ease = f64::from(deepest) < UNSEEN;
                break;
            }
            if !is_sound && std::mem::replace(&mut is_guarded, true) {
                self.freeze(&mut problem, self.tangles(&goal));
            } else if !is_sound {
                self.guard_legs(&mut problem);
            }
        }
        self.walk_towards(&values, is_sound);
        is_at_ease
    }

    /// Springs were not enough, so two parts of the network may come no nearer than touching.
    fn guard_pair(&self, problem: &mut Squares, pair: [&PlacedBody; 2], separation: Separation) {
        if pair.iter().all(|placed| placed.body.kind.is_network()) {
            let clearance = (separation.clearance + f64::from(separation.spare)).min(0.1);
            self.hold_apart(problem, pair, Separation { clearance, ..separation }, HARD);
        }
    }

    /// No leg may turn round.
    fn guard_legs(&self, problem: &mut Squares) {
        for &(ends, way) in &self.orders {
            self.freedom.add_between(problem, ends, way);
            problem.at_least(0.2, HARD);
        }
    }

    /// Keeps the legs round some vertices as they are. One tangle that no guard prevents would otherwise cut
    /// short the step of the whole map.
    fn freeze(&self, problem: &mut Squares, vertices: Vec<usize>) {
        let chart = &self.chart;
        let legs_at = |vertex: usize| chart.around[vertex].iter().map(|&leg| &chart.legs[leg]);
        for leg in vertices.into_iter().flat_map(legs_at).flat_map(|leg| leg.ends).flat_map(legs_at)
        {
            self.freedom.add_between(problem, leg.ends, leg.heading);
            problem.equal(leg.heading.dot(chart.at[leg.ends[1]] - chart.at[leg.ends[0]]), HARD);
        }
    }

    /// Goes the whole way if that `is_sound`, and else as large a part of it as is.
    fn walk_towards(&mut self, values: &[f64], is_sound: bool) {
        let (goal, scale) = (self.freedom.points(values), values[self.freedom.len()]);
        let serves = |share: f64, there: &[Point]| is_sound || share < 1.0 && self.is_sound(there);
        if let Some((share, there)) = sound_step(&self.chart.at, &goal, serves) {
            self.chart.at = there;
            self.scale = (self.scale + share * (scale - self.scale)).max(0.3 * self.scale);
        }
    }

    fn is_sound(&self, at: &[Point]) -> bool {
        let runs_forwards = self.orders.iter().all(|&([from, to], way)| {
            let length = |at: &[Point]| way.dot(at[to] - at[from]);
            length(at) >= length(&self.chart.at).min(0.05) - 1e-9
        });
        runs_forwards && self.tangles(at).is_empty()
    }

    fn tangles(&self, at: &[Point]) -> Vec<usize> {
        let moves = |vertex: usize| !self.freedom.is_held(vertex);
        [self.embedding.tangles(at, moves), self.chart.crossed_turnouts(at, moves)].concat()
    }

    /// Grows the map and the frame alike, which makes the type smaller and nothing else.
    pub(crate) fn enlarge(&mut self, factor: f64) {
        self.chart.at.iter_mut().for_each(|at| *at = (factor * at.to_vec2()).to_point());
        self.scale *= factor;
    }

    fn add_track(&self, problem: &mut Squares, track: TrackId, factor: f64) {
        for leg in self.chart.legs_of(track) {
            self.freedom.add_between(problem, leg.ends, factor * leg.heading);
        }
    }

    fn add_lengths(&self, problem: &mut Squares, targets: &Targets, push: Push) {
        let firm = push.firmness();
        let is_held =
            |track: TrackId| self.chart.legs_of(track).iter().all(|leg| self.are_held(&leg.ends));
        for (track, span) in targets.spans.iter_enumerated().filter(|&(track, _)| !is_held(track)) {
            self.add_track(problem, track, 1.0);
            if let Some(share) =
                targets.shares.get(&track).filter(|&share| share * self.scale > span.wanted)
            {
                // With the scale in the row, smaller type is not mistaken for a way to meet it.
                problem.add(self.freedom.len(), -share);
                problem.equal(0.0, span.weight);
                problem.again(1.0);
                problem.at_least(0.0, TOO_SHORT * span.weight);
                continue;
            }
            problem.equal(span.wanted, span.weight);
            problem.again(1.0);
            problem.at_least(span.least, TOO_SHORT * span.weight);
            problem.again(-1.0);
            problem.at_least(-MAX_STRETCH * span.wanted, TOO_LONG);
        }
        for even in targets.evens.iter().filter(|even| !even.tracks.into_iter().all(is_held)) {
            self.add_track(problem, even.tracks[0], 1.0);
            self.add_track(problem, even.tracks[1], -even.ratio);
            problem.equal(0.0, even.weight);
        }
        for (leg, wish) in
            self.chart.legs.iter().zip(&targets.legs).filter(|(leg, _)| !self.are_held(&leg.ends))
        {
            self.freedom.add_between(problem, leg.ends, leg.heading);
            problem.at_least(wish.least, firm);
            problem.again(1.0);
            problem.equal(wish.wanted, wish.weight);
            if leg.direction.is_none() {
                self.freedom.add_between(problem, leg.ends, leg.heading.turn_90());
                problem.equal(0.0, LEG_SHAPE);
            }
        }
        for &(ends, way) in
            self.orders[self.chart.legs.len()..].iter().filter(|(ends, _)| !self.are_held(ends))
        {
            self.freedom.add_between(problem, ends, way);
            problem.at_least(SYMBOL_REACH, firm);
        }
        let may_grow = targets.least_scale < self.held_at;
        for strut in targets.struts.iter().filter(|strut| may_grow || !self.are_held(&strut.ends)) {
            self.freedom.add_between(problem, strut.ends, strut.way(&self.chart.at));
            problem.at_least(strut.least, strut.weight);
        }
        for balance in &targets.balances {
            balance
                .terms
                .iter()
                .for_each(|&(vertex, along)| self.freedom.add(problem, vertex, along));
            problem.equal(0.0, balance.weight);
        }
        for terms in
            targets.relations.iter().filter(|own| !own.iter().all(|term| self.are_held(&[term.0])))
        {
            let off: f64 = terms
                .iter()
                .map(|&(vertex, along)| along.dot(self.chart.at[vertex].to_vec2()))
                .sum();
            terms.iter().for_each(|&(vertex, along)| self.freedom.add(problem, vertex, along));
            problem.equal(0.0, PIN_FORCE / off.abs().max(0.2 * UNSEEN));
        }
        for proportion in &targets.proportions {
            self.add_proportion(problem, proportion, firm);
        }
    }

    fn add_proportion(
        &self,
        problem: &mut Squares,
        Proportion { ring, least, most }: &Proportion,
        weight: f64,
    ) {
        let (east, south) = (Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0));
        let farthest = |along: Vec2| {
            let reach = |vertex: usize| along.dot(self.chart.at[vertex].to_vec2());
            ring.iter().copied().max_by(|&a, &b| reach(a).total_cmp(&reach(b))).unwrap_or(0)
        };
        for (ratio, sign) in [(least.sqrt(), 1.0), (most.sqrt(), -1.0)] {
            self.freedom.add_between(
                problem,
                [farthest(-east), farthest(east)],
                sign / ratio * east,
            );
            self.freedom.add_between(
                problem,
                [farthest(-south), farthest(south)],
                -sign * ratio * south,
            );
            problem.at_least(0.0, weight);
        }
    }

    fn add_places(&self, problem: &mut Squares, targets: &Targets, push: Push) {
        let scale = self.freedom.len();
        for anchor in targets.anchors.iter().filter(|anchor| !self.are_held(&[anchor.vertex])) {
            // A constant force beyond the slack, so that what must give way does and the rest stays.
            let off = self.chart.at[anchor.vertex].to_vec2() - self.scale * anchor.to;
            let away = anchor.across.map_or(off.hypot(), |across| across.dot(off).abs());
            let axes = [Vec2::new(1.0, 0.0), Vec2::new(0.0, 1.0)];
            for &along in anchor.across.as_ref().map_or(&axes[..], std::slice::from_ref) {
                self.freedom.add(problem, anchor.vertex, along);
                problem.add(scale, -along.dot(anchor.to));
                problem.equal(0.0, anchor.force / away.max(anchor.slack));
            }
        }
        problem.add(scale, 1.0);
        problem.at_least(targets.least_scale, 1e4);
        if let Some(most) = targets.most_scale {
            problem.add(scale, -1.0);
            problem.at_least(-most, 100.0 * HARD);
        }
        // The logarithm is only linear nearby, so the scale is also held a little.
        problem.add(scale, 1.0);
        problem.equal(self.scale, (2.0 * push.pressure + 1.0) / self.scale.powi(2));
        if let Some((wanted, weight)) = targets.scale {
            problem.add(scale, 1.0);
            problem.equal(wanted, weight / wanted.powi(2));
        }
        problem.press(scale, push.pressure / self.scale);
    }

    fn hold_apart(
        &self,
        problem: &mut Squares,
        [a, b]: [&PlacedBody; 2],
        separation: Separation,
        weight: f64,
    ) {
        let Separation { along, mut clearance, .. } = separation;
        // What was let pass last time must not wear the type down now.
        if self.are_held(a.body.vertices()) && self.are_held(b.body.vertices()) {
            clearance -= f64::from(FORGIVEN);
        }
        let ends = |vertices: &[usize]| {
            [vertices.first().copied(), vertices.get(1).copied()]
                .into_iter()
                .take(vertices.len().max(1))
        };
        for from in ends(a.leading(along)) {
            for to in ends(b.leading(-along)) {
                from.inspect(|&vertex| self.freedom.add(problem, vertex, -along));
                to.inspect(|&vertex| self.freedom.add(problem, vertex, along));
                problem.add(
                    self.freedom.len(),
                    -a.body.scaled.reach(along) - b.body.scaled.reach(-along),
                );
                problem.at_least(
                    a.body.shape.reach(along) + b.body.shape.reach(-along) + clearance,
                    weight,
                );
            }
        }
    }
}

/// Visits each pair that can be parted and has less than `spare` em to spare, if one of the two `is_live`.
pub(crate) fn close_pairs(
    placed: &[PlacedBody],
    is_live: impl Fn(usize) -> bool,
    spare: f32,
    mut visit: impl FnMut(usize, usize, Separation),
) {
    let boxes: Vec<Rect> = placed.iter().map(|placed| placed.outline.bounds()).collect();
    near_pairs_with(&boxes, is_live, f64::from(spare) + 1.2, |a, b| {
        if let Some(separation) = placed[a].separation_within(&placed[b], spare) {
            visit(a, b, separation);
        }
    });
}
