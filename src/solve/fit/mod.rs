//! Chooses labels and fits lengths in turn, with overlap at a rising price, until nothing overlaps.
//!
//! It minimises the scale, and so maximises the type, for one shape. "Spatially Efficient Design of
//! Annotated Metro Maps" enlarges, places and contracts once each. Here the three are one penalty
//! method, and enlarging clears what that leaves.

mod goal;
pub(crate) mod lining;
mod obstacles;
mod overlaps;
mod passages;
pub(crate) mod print;
mod proposal;
pub(crate) mod stretch;

use std::collections::BTreeSet;

use kurbo::{Point, Rect, Vec2};

use crate::geometry::bounds;
use crate::model::{Em, Page, StationId};
use crate::solve::chart::Chart;
use crate::solve::context::{COLLAPSED, Cancelled, Context};
use crate::solve::label::{Chooser, Label, LabelKey, Labels, Penalties, Request, Scene, Subject};
use crate::solve::lengths::{Body, BodyKind, FORGIVEN, Lengths, PlacedBody, Push, close_pairs};
use crate::solve::score::{CLEARLY, Miss, NOTICED, Rank, Score};
use crate::solve::sheet::Sheet;
use crate::solve::weights::fit::{ROOM_TO_COME, WIDEST_SPREAD};
use crate::solve::weights::lengths::FIRM;
pub(crate) use goal::{Goal, Unmagnified};
pub(crate) use passages::passages;
pub(crate) use proposal::Proposal;

/// The stiffnesses of hardening. Each step leaves less overlap, and bends the lengths more.
const HARD: [f64; 3] = [1000.0, 5000.0, 30_000.0];
/// The frame presses in full from this stiffness on. Sooner, it would crush names together.
const FULL_PRESSURE_FROM: f64 = 65.0;
/// What a label's first touch costs where the map is held, where it is free to give way, and as a last
/// resort. Then the slightest overlap outweighs any rule of style.
const FIRST_TOUCH: [f32; 3] = [0.7, 0.25, 5.0];

/// An intrusion deeper than this may be an overlap.
const OVERLAP: f32 = 0.13;
/// The most that lengths are spread one way more than the other. More fills the frame, and looks uneven.
const MOST_SKEW: f64 = 1.6;
/// The most that the map is enlarged to clear one pair. Beyond that, the overlap is left and warned of.
const MOST_ENLARGEMENT: f64 = 4.0;

/// How a fit goes from a soft price on overlap to a firm one. More rounds from a softer start find larger type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Softening {
    pub(super) rounds: usize,
    pub(super) softest: f64,
    pub(super) noise: f32,
}

impl Softening {
    pub(super) const FRESH: Self = Self { rounds: 12, softest: 2.0, noise: 1.5 };
    const TRIAL: Self = Self { rounds: 5, softest: 5.5, noise: 1.0 };
    pub(super) const AGAIN: Self = Self { rounds: 7, softest: 4.0, noise: 1.4 };
    pub(super) const ONWARD: Self = Self { rounds: 6, softest: 60.0, noise: 4.5 };
    pub(super) const BRISK: Self = Self { rounds: 4, softest: 12.0, noise: 0.0 };
}

#[derive(Clone)]
pub(crate) struct Fit<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) goal: Goal,
    pub(super) lengths: Lengths,
    pub(super) scene: Scene,
    pub(super) labels: Labels,
    /// The scene's bodies, the goal's and the sheet's.
    pub(super) fixed: Vec<Body>,
    /// The scale that the scene and the candidates were made for.
    surveyed_at: f64,
    spread: Vec2,
}

/// The chart in the middle of the sheet, and a scale at which it has room for names round it.
pub(super) fn framed(context: &Context, mut chart: Chart) -> Lengths {
    let (extent, room) = (bounds(chart.at.iter().copied()).inflate(4.0, 1.5), context.sheet.room);
    let scale = (extent.width() / room.width())
        .max(extent.height() / room.height())
        .max(context.least_scale());
    let shift = scale * room.center().to_vec2() - extent.center().to_vec2();
    chart.at.iter_mut().for_each(|at| *at += shift);
    Lengths::new(chart, scale)
}

/// The chart with the lengths that its lines alone would take. Names that were chosen for a roomier
/// map would otherwise hold it open.
pub(super) fn slackened(context: &Context, chart: Chart, scale: f64) -> Chart {
    let goal = Goal::plain(context, &chart);
    relaxed_bare(context, Lengths::new(chart, scale), &goal)
}

/// Takes some steps towards a goal with the lines alone.
fn relaxed_bare(context: &Context, mut lengths: Lengths, goal: &Goal) -> Chart {
    let scene =
        Scene::new(context.brief, &lengths.chart, &context.runs, context.pen(lengths.scale));
    let targets =
        goal.targets_for(context.brief, &lengths.chart, &scene.least_legs, Vec2::new(1.0, 1.0));
    for _ in 0..Softening::AGAIN.rounds {
        lengths.relax(
            &targets,
            &scene.bodies,
            scene.bodies.len(),
            Push { stiffness: 1.0, pressure: 0.0, is_final: true },
        );
    }
    lengths.chart
}

impl<'a> Fit<'a> {
    pub(super) fn new(context: &'a Context<'a>, lengths: Lengths, goal: Goal) -> Self {
        let (chart, scale) = (&lengths.chart, lengths.scale);
        let scene = Scene::new(context.brief, chart, &context.runs, context.pen(scale));
        let labels = context.labelling(|| {
            Labels::new(context.brief, &goal.requests, chart, &context.runs, &scene, scale)
        });
        let fixed = [&scene.bodies[..], &goal.fixtures, &context.sheet.bodies].concat();
        Self {
            context,
            goal,
            lengths,
            scene,
            labels,
            fixed,
            surveyed_at: scale,
            spread: Vec2::new(1.0, 1.0),
        }
    }

    /// The same map and choices, with another goal.
    pub(super) fn with_goal(&self, goal: Goal) -> Self {
        let mut fit =
            Self { spread: self.spread, ..Self::new(self.context, self.lengths.clone(), goal) };
        fit.labels.follow(&self.labels);
        fit
    }

    /// The same map and choices among other fixtures.
    pub(super) fn with_fixtures(mut self, fixtures: Vec<Body>) -> Self {
        self.fixed = [&self.scene.bodies[..], &fixtures, &self.context.sheet.bodies].concat();
        self.goal.fixtures = fixtures;
        self
    }

    pub(super) fn chart(&self) -> &Chart {
        &self.lengths.chart
    }

    pub(super) fn scale(&self) -> f64 {
        self.lengths.scale
    }

    /// Whether the type is far smaller than the frame should hold for its number of stations.
    pub(super) fn has_collapsed(&self) -> bool {
        self.scale() > COLLAPSED * self.context.least_scale().max(self.context.ample_scale())
    }

    pub(crate) fn type_size(&self) -> Page {
        self.context.sheet.type_size(self.scale())
    }

    pub(crate) fn on_page(&self, station: StationId) -> Page<Point> {
        self.context.sheet.to_page(self.chart().station(station), self.scale())
    }

    /// How far a station is from a place on the page.
    pub(crate) fn distance(&self, station: StationId, to: Page<Point>) -> Em {
        Em(self.chart().station(station).distance(self.context.sheet.to_em(to, self.scale())))
    }

    /// The same, as far as the frame lets it get there.
    pub(crate) fn distance_in_room(&self, station: StationId, to: Page<Point>) -> Em {
        self.distance(station, self.context.sheet.nearest_in_room(to))
    }

    /// How much longer than they would like tracks are made, whatever their direction.
    pub(super) fn spread(&self) -> f64 {
        self.spread.y.min(self.spread.x)
    }

    /// Softens and hardens.
    pub(super) fn settled(mut self, softening: Softening) -> Result<Self, Cancelled> {
        self.soften(softening)?;
        self.harden()?;
        Ok(self)
    }

    pub(super) fn soften(&mut self, softening: Softening) -> Result<(), Cancelled> {
        for round in 0..softening.rounds {
            let progress = round as f64 / (softening.rounds - 1) as f64;

            let stiffness = softening.softest * (FIRM / softening.softest).powf(progress);
            self.resurvey(0.04);
            self.choose(
                stiffness * if self.goal.is_free { ROOM_TO_COME } else { 1.0 },
                softening.noise * (1.0 - 1.5 * progress as f32).max(0.0),
                round as u64,
            );
            self.relax(stiffness, false)?;
            if self.goal.is_free {
                self.fill_frame(progress < 0.5);
                self.goal.passages = passages(self.context, self.chart());
            }
        }
        Ok(())
    }

    /// Softens quickly, and then takes one hard step to show what the scale would really come to.
    fn try_out(&mut self) -> Result<(), Cancelled> {
        self.soften(Softening::TRIAL)?;
        self.relax(HARD[2], false).map(drop)
    }

    fn harden(&mut self) -> Result<(), Cancelled> {
        let mut is_in_flux = true;
        for stiffness in HARD {
            if self.resurvey(0.01) | is_in_flux {
                is_in_flux = self.choose(HARD[0], 0.0, 0);
            }
            if self.relax(stiffness, true)? && !is_in_flux {
                break;
            }
        }
        self.clear();
        // Where the type may not shrink, any other place is better than an overlap.
        for _ in 0..HARD.len() {
            let is_stuck =
                self.goal.targets.most_scale.is_some() && self.overlapping().contains(&true);
            if !is_stuck || !self.choose(HARD[2], 0.0, 0) {
                break;
            }
            self.relax(HARD[2], true)?;
            self.clear();
        }
        // Enlarging moves a hub's ports, and changes what a length on the page is in em.
        for _ in 0..HARD.len() {
            if !self.resurvey(0.01) {
                break;
            }
            self.relax(HARD[2], true)?;
            self.clear();
        }
        self.resurvey(0.03);
        if self.goal.is_free && self.context.sheet.kept_out().is_empty() {
            self.centre();
        }
        Ok(())
    }

    /// Makes the scene and the candidates again if what they depend on has moved. Says if it did.
    fn resurvey(&mut self, tolerance: f64) -> bool {
        let rules = &self.context.brief.rules;
        let follows_scale = rules.line_width.or(rules.corner_radius).is_some()
            || self.goal.requests.len() > self.context.stations()
            || self.goal.requests.iter().any(|request| request.put.is_some());
        let is_stale = follows_scale && (self.scale() / self.surveyed_at).ln().abs() > tolerance
            || self.scene.is_stale(self.chart(), 4.0 * tolerance);
        if is_stale {
            *self = self.with_goal(self.goal.clone());
        }
        is_stale
    }

    /// Says if any label has moved.
    fn choose(&mut self, stiffness: f64, noise: f32, seed: u64) -> bool {
        // A map that was spread to fill the frame can shrink again for a label at its edge.
        let heeds_frame = self.spread() < CLEARLY || stiffness > 0.5 * ROOM_TO_COME * FIRM;
        let fixed = &self.fixed[..self.fixed.len() - if heeds_frame { 0 } else { Sheet::WALLS }];
        let is_still = self.goal.targets.most_scale.is_some() && self.lengths.is_all_held();
        let penalties = Penalties {
            stiffness: stiffness as f32,
            first_touch: FIRST_TOUCH
                [if stiffness > HARD[0] { 2 } else { self.goal.is_free.into() }],
            is_last_resort: stiffness > HARD[0] || is_still,
            consistency: self.goal.consistency,
        };
        let chooser = || Chooser::new(&self.labels, fixed, &self.lengths, Some(penalties));
        let picks = self.context.labelling(|| chooser().improved(noise, seed));
        self.labels.take(picks)
    }

    /// Its score, for a fit that is not hardened yet and may still overlap.
    pub(crate) fn rough_score(&self) -> Score {
        Score::of(self.context, self.chart(), &self.labels, self.scale(), self.extent())
    }

    pub(crate) fn score(&self) -> Score {
        let all = self.overlapping().into_iter().chain([self.trespasses()]);
        let count = all.filter(|&overlaps| overlaps).count() + self.collisions();
        self.rough_score().with_miss(Rank::Overlap, Miss { count, price: 0.0 })
    }

    /// Shows each of the `wanted` labels that was dropped but has room as the map is.
    pub(super) fn admit(&mut self, wanted: &[Request]) {
        let shown = self
            .goal
            .requests
            .iter()
            .filter(|request| !matches!(request.subject, Subject::Name(None)));
        let shown: BTreeSet<LabelKey> = shown.map(Request::key).collect();
        let is_dropped = |request: &&Request| {
            !shown.contains(&request.key()) && !matches!(request.subject, Subject::Name(None))
        };
        let dropped: Vec<Request> = wanted.iter().filter(is_dropped).copied().collect();
        if dropped.is_empty() {
            return;
        }
        let (context, chart, scale) = (self.context, &self.lengths.chart, self.lengths.scale);
        let others = Labels::new(context.brief, &dropped, chart, &context.runs, &self.scene, scale);
        self.labels.admit(others, &self.fixed, &chart.at, scale);
        self.goal.requests = self.labels.chosen().map(|(&request, _)| request).collect();
    }

    /// All that takes room, and how many of the first are not the labels that may be chosen again.
    fn bodies(&self) -> (Vec<Body>, usize) {
        let mut bodies: Vec<Body> =
            Vec::with_capacity(self.fixed.len() + 2 * self.goal.requests.len());
        bodies.extend_from_slice(&self.fixed);
        bodies.extend(self.labels.bodies_of(|label| !label.has_choice()));
        let settled = bodies.len();
        bodies.extend(self.labels.bodies_of(Label::has_choice));
        (bodies, settled)
    }

    fn relax(&mut self, stiffness: f64, is_final: bool) -> Result<bool, Cancelled> {
        // Spread lengths push back harder.
        let pressure = self.goal.pressure
            * self.spread().powi(2)
            * (stiffness / FULL_PRESSURE_FROM).sqrt().min(1.0);
        let targets = self.goal.targets_for(
            self.context.brief,
            self.chart(),
            &self.scene.least_legs,
            self.spread,
        );
        let (bodies, settled) = self.bodies();
        let push = Push { stiffness, pressure, is_final };
        let is_at_ease = self.lengths.relax(&targets, &bodies, settled, push);
        self.context.check_cancelled().map(|()| is_at_ease)
    }

    /// The box round everything that is drawn, in em.
    pub(super) fn extent(&self) -> Rect {
        let bodies = self.scene.bodies.iter().copied().chain(self.labels.bodies());
        let boxes = bodies.map(|body| body.placed(&self.chart().at, self.scale()).outline.bounds());
        boxes.reduce(|all, one| all.union(one)).unwrap_or_default()
    }

    fn centre(&mut self) {
        if self.goal.is_pinned {
            return;
        }
        let shift = self.scale() * self.context.sheet.room.center().to_vec2()
            - self.extent().center().to_vec2();
        self.lengths.chart.at.iter_mut().for_each(|at| *at += shift);
    }

    /// Asks for longer tracks in each direction in which the map falls short of the frame.
    fn fill_frame(&mut self, is_early: bool) {
        let (extent, room) = (self.extent(), self.context.sheet.room.size() * self.scale());
        let grown = |spread: f64, room: f64, extent: f64| {
            (spread * ((room + 0.3) / extent).clamp(0.7, 2.0).powf(1.3)).clamp(1.0, WIDEST_SPREAD)
        };
        let (x, y) = (
            grown(self.spread.x, room.width, extent.width()),
            grown(self.spread.y, room.height, extent.height()),
        );
        // A route sets the width, and the rest of the network opens out towards its rows.
        let tallest = MOST_SKEW * if self.context.lining.has_rows() { 2.0 } else { 1.0 };
        self.spread = Vec2::new(x.min(MOST_SKEW * y), y.min(tallest * x));
        if self.scale() > 1.01 * self.goal.targets.least_scale {
            // Type comes first: only the direction that has room to spare may spread.
            self.spread /= self.spread();
        }
        if is_early || self.context.sheet.kept_out().is_empty() {
            self.centre();
        }
    }

    /// Enlarges the map by the least factor that clears whatever the springs have left.
    fn clear(&mut self) {
        self.lengths.enlarge((self.goal.targets.least_scale / self.scale()).max(1.0));
        if let Some(most) = self.goal.targets.most_scale {
            return self.lengths.enlarge((most / self.scale()).min(1.0));
        }
        let (bodies, _) = self.bodies();
        for _ in 0..6 {
            let placed: Vec<PlacedBody> =
                bodies.iter().map(|body| body.placed(&self.chart().at, self.scale())).collect();
            let mut factor: f64 = 1.0;
            let is_live = |body: usize| bodies[body].kind < BodyKind::Edge || !bodies[body].roams;
            close_pairs(&placed, is_live, -FORGIVEN, |a, b, separation| {
                let is_paged = [a, b]
                    .into_iter()
                    .any(|body| bodies[body].roams || bodies[body].kind == BodyKind::Card);
                let most = if is_paged { CLEARLY * NOTICED } else { MOST_ENLARGEMENT };
                // A long leader or an edge is led another way instead.
                if bodies[a].gives_way() || bodies[b].gives_way() {
                    return;
                }
                // Two tracks that are a little close, or that the last map let pass, must not cost the type.
                let is_as_held = [a, b].iter().all(|&own| self.lengths.is_as_held(&bodies[own]));
                let is_slight = f64::from(separation.spare) > -0.3 * separation.clearance;
                let is_network = [a, b].iter().all(|&own| bodies[own].kind.is_network());
                if is_as_held && (is_network || placed[a].fault(&placed[b]) < FORGIVEN)
                    || is_slight && [a, b].iter().all(|&own| bodies[own].kind == BodyKind::Track)
                {
                    return;
                }
                let needed = placed[a].enlargement(&placed[b], separation, self.scale());
                factor = factor.max(needed.filter(|&needed| needed <= most).unwrap_or(1.0));
            });
            if factor == 1.0 {
                break;
            }
            self.lengths.enlarge(factor);
        }
    }
}
