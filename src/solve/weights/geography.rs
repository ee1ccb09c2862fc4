//! What rivers and the edges of areas pay. The unit is an em of open ground.

/// A bend costs this share of its shape's size, so that a large shape is calm on a large scale.
pub(crate) const BEND: f32 = 0.55;
/// The least and the most that this comes to.
pub(crate) const BEND_RANGE: [f32; 2] = [6.0, 70.0];
/// For one bend of 0 to 4 eighths of a circle, as a multiple of that. A right angle is calmer than two bends.
pub(crate) const TURN: [f32; 5] = [0.0, 1.0, 1.4, 4.0, 4.0];
/// What a right angle between diagonals adds to it, or a bend right after another.
pub(crate) const WOBBLE: f32 = 0.4;
/// For each em along and each em away from where the border was drawn, against a straighter way.
pub(crate) const ASTRAY: f32 = 0.03;
/// For missing a landmark by as much as it stands out, against the bends that lead there.
pub(crate) const MISSED: f32 = 30.0;
/// For each em through a label or through `Keep out`, and by which an end is out of its place.
pub(crate) const IRREGULAR: f32 = 2.0;
/// For each em close beside a symbol, a track or another border, off the page, or off a route that should stay.
/// A small shape pays it for lying under a label.
pub(crate) const UNTIDY: f32 = 5.0;
/// For each em along and each em deep in the room that other borders need round a station.
pub(crate) const RESERVED: f32 = 24.0;
/// For each em on a symbol or on another border, and for lying on the wrong side of one. No bend is worth it.
pub(crate) const FAULT: f32 = 700.0;
/// For running into a label while the map may yet make room, and afterwards.
pub(crate) const FIRST_CUT: f32 = 12.0;
pub(crate) const LAST_CUT: f32 = 60.0;
/// Halving a shape that is placed whole costs as much as moving it by this many times its size.
pub(crate) const SHRINKING: f32 = 2.0;
