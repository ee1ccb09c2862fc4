//! Keeps the outside of the network outside.
//!
//! Moves keep the order round each joint and add no crossing, but a small loop could still be turned
//! inside out. Then the walk round its part of the network changes its sense.

use super::corridors::{End, ReducedGraph};
use super::skeleton::Skeleton;

#[derive(Default)]
pub(super) struct Outlines {
    /// For each part that has a loop, the corridors round it, each with the end that it is left by.
    walks: Vec<Vec<End>>,
}

impl Outlines {
    /// Those of a valid drawing.
    pub(super) fn of(reduced: &ReducedGraph, skeleton: &Skeleton) -> Self {
        let mut walked: Vec<[Option<usize>; 2]> = vec![[None; 2]; reduced.corridors.len()];
        let mut walks: Vec<Vec<End>> = Vec::new();
        for (number, &start) in reduced.joints.iter().flat_map(|joint| &joint.ends).enumerate() {
            let (mut walk, mut next): (Vec<End>, End) = (Vec::new(), start);
            while walked[next.corridor][next.end].is_none() {
                walked[next.corridor][next.end] = Some(number);
                walk.push(next);
                let corridor = &reduced.corridors[next.corridor];
                let ends = &reduced.joints[corridor.joints[1 - next.end]].ends;
                next = ends[(corridor.slots[1 - next.end] + ends.len() - 1) % ends.len()];
            }
            // What is walked there and back encloses nothing.
            walk.retain(|side| walked[side.corridor][1 - side.end] != Some(number));
            if area(&walk, reduced, skeleton) < 0.0 {
                walks.push(walk);
            }
        }
        Self { walks }
    }

    /// Whether they are still outside, now that some corridors have changed.
    pub(super) fn hold(&self, reduced: &ReducedGraph, now: &Skeleton, changed: &[bool]) -> bool {
        let is_changed = |walk: &&Vec<End>| walk.iter().any(|side| changed[side.corridor]);
        self.walks.iter().filter(is_changed).all(|walk| area(walk, reduced, now) < 0.0)
    }
}

/// Twice what a walk encloses, and negative round the outside.
fn area(walk: &[End], reduced: &ReducedGraph, skeleton: &Skeleton) -> f64 {
    let swept = |&End { corridor, end }: &End| {
        let [from, to] =
            reduced.corridors[corridor].joints.map(|joint| skeleton.at[joint].to_vec2());
        let (mut at, mut sum) = (from, 0.0);
        for (direction, steps) in skeleton.courses[corridor].legs() {
            sum += at.cross(steps * direction.step());
            at += steps * direction.step();
        }
        (sum + at.cross(to)) * if end == 0 { 1.0 } else { -1.0 }
    };
    walk.iter().map(swept).sum()
}
