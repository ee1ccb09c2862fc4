//! Chooses labels and fits lengths in turn, with overlap at a rising price, until nothing overlaps.
//!
//! It minimises the scale, and so maximises the type, for one shape. "Spatially Efficient Design of
//! Annotated Metro Maps" enlarges, places and contracts once each. Here the three are one penalty
//! method, and enlarging clears what that leaves.

pub(crate) mod focus;
pub(crate) mod fresh;
mod goal;
pub(crate) mod lining;
pub(crate) mod overflow;
mod passages;
pub(crate) mod print;
pub(crate) mod stretch;

use kurbo::Point;
use std::collections::BTreeSet;

use kurbo::{Rect, Vec2};

use crate::geometry::bounds;
use crate::model::{Em, Page, Side, StationId};
use crate::solve::chart::Chart;
use crate::solve::context::{Cancelled, Context};
use crate::solve::label::{
    Chooser, Concern, Label, LabelKey, Labels, Penalties, Request, Scene, Subject,
};
use crate::solve::lengths::{Body, BodyKind, FORGIVEN, Lengths, PlacedBody, Push, close_pairs};
use crate::solve::score::{Score, Scored};
use crate::solve::sheet::Sheet;
pub(crate) use goal::{Goal, TRACK, on_course};
pub(crate) use passages::passages;

/// The stiffness that softening ends with, and those of hardening.
const FIRM: f64 = 500.0;
const HARD: [f64; 3] = [1000.0, 5000.0, 30_000.0];
const RESURVEYS: usize = 2;
const SLACKENINGS: usize = 2;
/// The frame presses in full from this stiffness on. Sooner, it would crush names together.
const FULL_PRESSURE_FROM: f64 = 65.0;
/// While a free map's lengths are soft, labels fear overlap this much less: it is yet to make room for their best sides.
const HOPE: f64 = 0.45;
/// What a label's first touch costs where the map is held, and where it is free to give way.
const FIRST_TOUCH: [f32; 2] = [0.7, 0.25];

/// An intrusion deeper than this may be an overlap.
const OVERLAP: f32 = 0.13;
/// The most that lengths are spread to fill the frame, and one way more than the other.
const WIDEST_SPREAD: f64 = 12.0;
const ROOMY_SPREAD: f64 = 1.1;
const MOST_SKEW: f64 = 1.6;
/// A route sets the width, and the rest of the network opens out towards its rows.
const MOST_SKEW_WITH_ROWS: f64 = 3.0;
/// The most that the map is enlarged to clear one pair, and one that may be tied to the page.
const MOST_ENLARGEMENT: f64 = 4.0;
const MOST_ENLARGEMENT_FOR_PAGE: f64 = 1.15;

/// Type this many times smaller than ample is a failure of the layout, or of the frame.
const COLLAPSED: f64 = 2.5;

/// How gently to soften.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stiffening {
    pub(super) rounds: usize,
    pub(super) softest: f64,
    pub(super) noise: f32,
}

impl Stiffening {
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
    relaxed_bare(context, Lengths::new(chart, scale), &goal, SLACKENINGS)
}

/// Takes some steps towards a goal with the lines alone.
fn relaxed_bare(context: &Context, mut lengths: Lengths, goal: &Goal, steps: usize) -> Chart {
    let scene =
        Scene::new(context.brief, &lengths.chart, &context.runs, context.pen(lengths.scale));
    let targets =
        goal.targets_for(context.brief, &lengths.chart, &scene.least_legs, Vec2::new(1.0, 1.0));
    for _ in 0..steps {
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

    /// Whether the type is far smaller than the frame should hold for so many stations.
    pub(super) fn has_collapsed(&self) -> bool {
        self.scale() > COLLAPSED * self.context.least_scale().max(self.context.ample_scale())
    }

    /// How far a station is from a place on the page.
    pub(crate) fn distance(&self, station: StationId, to: Page<Point>) -> Em {
        Em(self.chart().station(station).distance(self.context.sheet.to_em(to, self.scale())))
    }

    /// How much longer than they would like tracks are made, whatever their direction.
    pub(super) fn spread(&self) -> f64 {
        self.spread.y.min(self.spread.x)
    }

    /// Softens and hardens.
    pub(super) fn settled(mut self, stiffening: Stiffening) -> Result<Self, Cancelled> {
        self.soften(stiffening)?;
        self.harden()?;
        Ok(self)
    }

    pub(super) fn soften(&mut self, stiffening: Stiffening) -> Result<(), Cancelled> {
        for round in 0..stiffening.rounds {
            let progress = round as f64 / (stiffening.rounds - 1) as f64;

            let stiffness = stiffening.softest * (FIRM / stiffening.softest).powf(progress);
            self.resurvey(0.04);
            self.choose(
                stiffness * if self.goal.is_free { HOPE } else { 1.0 },
                stiffening.noise * (1.0 - 1.5 * progress as f32).max(0.0),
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
    pub(super) fn try_out(&mut self) -> Result<(), Cancelled> {
        self.soften(Stiffening::TRIAL)?;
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
        // Enlarging moves a hub's ports, and changes what a length on the page is in em.
        for _ in 0..RESURVEYS {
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
        let (rules, chart) = (&self.context.brief.rules, &self.lengths.chart);
        let follows_scale = rules.line_width.or(rules.corner_radius).is_some()
            || self.goal.requests.len() > self.context.stations();
        if follows_scale && (self.scale() / self.surveyed_at).ln().abs() > tolerance {
            *self = self.with_goal(self.goal.clone());
            return true;
        }
        let (brief, pen) = (self.context.brief, self.context.pen(self.surveyed_at));
        let stale = self.scene.renew(brief, chart, pen, tolerance);
        if !stale.is_empty() {
            self.context
                .labelling(|| self.labels.renew(brief, &self.scene, &stale, self.surveyed_at));
            self.fixed[..self.scene.bodies.len()].copy_from_slice(&self.scene.bodies);
        }
        !stale.is_empty()
    }

    fn chooser(
        &mut self,
        penalties: Penalties,
        heeds_frame: bool,
        concern: Concern,
    ) -> Chooser<'_> {
        let fixed = if heeds_frame {
            &self.fixed[..]
        } else {
            &self.fixed[..self.fixed.len() - Sheet::WALLS]
        };
        Chooser::new(
            &mut self.labels,
            fixed,
            &self.lengths.chart.at,
            self.lengths.scale,
            penalties,
            concern,
        )
    }

    /// Says if any label has moved.
    fn choose(&mut self, stiffness: f64, noise: f32, seed: u64) -> bool {
        // A map that was spread to fill the frame can shrink again for a label at its edge.
        let heeds_frame = self.spread() < ROOMY_SPREAD || stiffness > 0.5 * HOPE * FIRM;
        self.context.labelling(|| {
            self.chooser(
                Penalties {
                    stiffness: stiffness as f32,
                    first_touch: FIRST_TOUCH[usize::from(self.goal.is_free)],
                    noise,
                    seed,
                    consistency: self.goal.consistency,
                },
                heeds_frame,
                Concern::Choices,
            )
            .improve()
        })
    }

    /// For each label, whether it overlaps something.
    pub(super) fn overlapping(&mut self) -> Vec<bool> {
        self.intrusions().into_iter().map(|depth| depth > OVERLAP).collect()
    }

    /// The labels that would overlap if only the type grew to that of a smaller `scale`, the worst first.
    pub(super) fn wedged(&self, scale: f64) -> Vec<(LabelKey, Side)> {
        let mut larger = self.clone();
        larger.lengths.enlarge(scale / self.scale());
        let depths = larger.intrusions().into_iter().zip(self.labels.chosen());
        let mut wedged: Vec<_> = depths.filter(|&(depth, _)| depth > OVERLAP).collect();
        wedged.sort_by(|a, b| b.0.total_cmp(&a.0));
        wedged.into_iter().map(|(_, (request, chosen))| (request.key(), chosen.pose.side)).collect()
    }

    fn intrusions(&mut self) -> Vec<f32> {
        let penalties = Penalties {
            stiffness: 1.0,
            first_touch: FIRST_TOUCH[0],
            noise: 0.0,
            seed: 0,
            consistency: 1.0,
        };
        self.chooser(penalties, true, Concern::All).intrusions()
    }

    /// Its score, for a fit that is not hardened yet and may still overlap.
    pub(crate) fn rough_score(&self) -> Score {
        let (context, chart, labels) = (self.context, self.chart(), &self.labels);
        Score::of(Scored { context, chart, labels, scale: self.scale(), extent: self.extent() })
    }

    pub(crate) fn score(&mut self) -> Score {
        let mut score = self.rough_score();
        score.breaches.overlaps =
            self.overlapping().into_iter().filter(|&overlaps| overlaps).count();
        score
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

    /// About the width over the height that the map would have, were it not spread.
    pub(super) fn natural_aspect(&self) -> f64 {
        self.extent().aspect_ratio_width() * (self.spread.y / self.spread.x).sqrt()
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
        let tallest = if self.context.lining.has_rows() { MOST_SKEW_WITH_ROWS } else { MOST_SKEW };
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
        let (bodies, _) = self.bodies();
        self.lengths.enlarge((self.goal.targets.least_scale / self.scale()).max(1.0));
        for _ in 0..6 {
            let placed: Vec<PlacedBody> =
                bodies.iter().map(|body| body.placed(&self.chart().at, self.scale())).collect();
            let mut factor: f64 = 1.0;
            let is_live = |body: usize| bodies[body].kind < BodyKind::Edge || !bodies[body].roams;
            let is_old_track =
                |body: &Body| body.kind == BodyKind::Track && self.lengths.is_as_held(body);
            close_pairs(&placed, is_live, -FORGIVEN, |a, b, separation| {
                let is_paged = [a, b]
                    .into_iter()
                    .any(|body| bodies[body].roams || bodies[body].kind == BodyKind::Card);
                let most = if is_paged { MOST_ENLARGEMENT_FOR_PAGE } else { MOST_ENLARGEMENT };
                // A long leader or an edge is led another way instead.
                if bodies[a].gives_way() || bodies[b].gives_way() {
                    return;
                }
                // What the last map let pass must not cost this edit its type.
                if is_old_track(&bodies[a]) && is_old_track(&bodies[b]) {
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
