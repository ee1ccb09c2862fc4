//! Finds open ground for a shape that is placed whole, among the borders that were routed.
//!
//! It minimises how far the shape is from where the warp takes it, how much it shrinks, and what it lies
//! under. The large go first, and each looks only at what is near it, so the work grows with their number.

use std::f64::consts::TAU;

use kurbo::{Affine, Rect, Vec2};

use super::ground::Ground;
use super::guide::Guide;
use super::sides::{Side, Sides};
use super::small::SmallShape;
use super::tracing::{Course, Tracing};
use crate::geometry::{Nearby, Octagon};
use crate::labelling::{Obstacle, ObstacleKind};
use crate::model::LayoutStyle;
use crate::solve::weights::distances::CLEAR;
use crate::solve::weights::geography::{FAULT, SHRINKING, UNTIDY};

/// The shares of its size at which a shape is tried.
pub(super) const SIZES: [f64; 4] = [1.0, 0.75, 0.5, 0.3];
/// It is tried at this many places on a spiral, which goes out to about fifty em.
const PLACES: i32 = 240;

/// What a shape pays for lying somewhere, apart from other shapes. It may lie on the tracks if it did.
fn price(ground: &Ground, outline: Octagon, sides: &[(Side, f32)], is_on_track: bool) -> f32 {
    let under = |(thing, _): (&Obstacle, f32)| match thing.kind {
        ObstacleKind::Line => 2.0 * UNTIDY * f32::from(!is_on_track),
        // Better on another shape than round a station that it did not hold.
        ObstacleKind::Symbol => 3.0 * FAULT,
        _ => UNTIDY,
    };
    let left = sides.iter().filter(|(side, _)| !side.holds(outline.centre()));
    ground.obstacles.near(outline, CLEAR as f32).map(under).fold(0.0, f32::max)
        + left.map(|side| side.1).sum::<f32>()
        + FAULT * f32::from(!ground.page.contains_rect(outline.bounds()))
}

/// What takes an outline to its cheapest place.
pub(super) fn open_ground(
    ground: &Ground,
    outline: Octagon,
    sides: &[(Side, f32)],
    is_on_track: bool,
    is_taken: impl Fn(Octagon) -> bool,
) -> Affine {
    let (middle, mut best) = (outline.centre().to_vec2(), (f32::MAX, Affine::IDENTITY));
    let halving = SHRINKING * outline.bounds().size().max_side() as f32;
    for place in 0..PLACES {
        // A dozen places to a round, each of which is a third wider than the last.
        let rounds = f64::from(place) / 12.5;
        let shift = CLEAR * (1.32f64.powf(rounds) - 1.0) * Vec2::from_angle(TAU * rounds);
        for size in SIZES {
            let there = outline * size as f32 + Octagon::point((1.0 - size) * middle + shift);
            let mut cost = shift.hypot() as f32 - halving * size.log2() as f32;
            if cost < best.0 {
                cost += FAULT * f32::from(is_taken(there));
            }
            if cost < best.0 {
                cost += price(ground, there, sides, is_on_track);
            }
            if cost < best.0 {
                best = (cost, Affine::scale_about(size, middle.to_point()).then_translate(shift));
            }
        }
    }
    best.1
}

impl Tracing {
    /// A shape keeps its last place unless that is now wrong, or something that is `disturbed` lies over it.
    pub(super) fn place_small_shapes(
        &mut self,
        style: LayoutStyle,
        guide: &Guide,
        ground: &Ground,
        disturbed: &[Rect],
    ) {
        let (borders, count) = (&self.borders, self.courses.len());
        let edges =
            |own: usize| self.edges(own).into_iter().map(move |edge| (edge, own, CLEAR as f32));
        // Each with its border and its clearance.
        let mut taken: Vec<(Octagon, usize, f32)> = (0..count).flat_map(edges).collect();
        let mut index = Nearby::new(taken.iter().map(|piece| piece.0.bounds()));
        let (all_sides, disturbed) = (Sides::new(self, guide), Nearby::new(disturbed.to_vec()));
        let sides = |shape: &SmallShape| {
            all_sides.all_of(self, guide, shape.borders[0], shape.bounds.center())
        };
        let sides: Vec<Vec<(Side, f32)>> = self.small.iter().map(sides).collect();

        // Those that can stay go first. Among the rest of about one size, so do those that need not move.
        let class = |number: usize| -self.small[number].size().log2().floor() as i32;
        let mut turns: Vec<(Stage, usize)> = [Stage::Stay, Stage::Settle, Stage::Move]
            .into_iter()
            .flat_map(|stage| (0..self.small.len()).map(move |number| (stage, number)))
            .collect();
        turns.sort_by_key(|&(stage, number)| (stage != Stage::Stay, class(number)));
        let mut motions: Vec<Option<Affine>> = vec![None; self.small.len()];
        for (stage, number) in turns {
            let (shape, sides) = (&self.small[number], &sides[number]);
            let own = shape.borders[0];
            let start = match stage {
                _ if motions[number].is_some() => None,
                Stage::Stay => self.motion_of(own),
                _ => Some(guide.rigid(shape.bounds.center())),
            };
            let Some(start) = start else { continue };
            let outline = |motion: Affine| {
                let points =
                    shape.placed(borders, motion, style).into_iter().flat_map(|b| b.points);
                Octagon::hull(points.map(|at| at.to_vec2()))
                    + Octagon::disc(self.half_width(own) as f32)
            };
            let is_taken = |outline: Octagon| {
                let mut near = index.visit(outline.bounds(), CLEAR).map(|own| taken[own]);
                near.any(|(other, its, clear)| {
                    other.gap_to(outline) < clear && !borders.may_cross(own, its)
                })
            };
            let there = outline(start);
            let bearable = match stage {
                // What it had to put up with then is no reason to move now.
                Stage::Stay if !disturbed.meets(there.bounds(), 0.0) => FAULT,
                Stage::Stay => 2.0 * UNTIDY,
                _ => UNTIDY,
            };
            let motion = match stage {
                Stage::Move => {
                    open_ground(ground, there, sides, shape.is_on_track, is_taken) * start
                }
                _ if is_taken(there)
                    || price(ground, there, sides, shape.is_on_track) >= bearable =>
                {
                    continue;
                }
                _ => start,
            };
            index.insert(taken.len(), outline(motion).bounds());
            taken.push((outline(motion), own, 0.2 * CLEAR as f32));
            motions[number] = Some(motion);
        }
        self.motions.clear();
        for (shape, motion) in self.small.iter().zip(motions.into_iter().flatten()) {
            for (&border, placed) in shape.borders.iter().zip(shape.placed(borders, motion, style))
            {
                self.courses[border] = Course::Placed(placed);
            }
            self.motions.push((borders[shape.borders[0]].fingerprint, motion));
        }
    }

    /// That of the small shape whose first border this is.
    pub(super) fn motion_of(&self, border: usize) -> Option<Affine> {
        Some(self.motions.iter().find(|own| own.0 == self.borders[border].fingerprint)?.1)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Stay,
    Settle,
    Move,
}
