//! The distances that several stages go by, in em.

/// What is nearer than this is in the same place to the eye.
pub(crate) const UNSEEN: f64 = 0.05;
/// The least gap that shows between two things. More costs type.
pub(crate) const CLEAR: f64 = 0.25;
/// What is this near to a symbol plainly belongs to it.
pub(crate) const SNUG: f64 = 0.55;
/// Within this of a station, a bend or a leader is hidden by its symbol.
pub(crate) const SYMBOL_REACH: f64 = 0.87;
/// A long leader keeps this far from a line or a leader that runs its way, or it would be taken for that.
pub(crate) const BESIDE_LEADER: f64 = 0.6;
/// A leader is past the level names at its line after this.
pub(crate) const PAST_NAMES: f64 = 2.6;
/// Opposite bends nearer than this read as one wobble.
pub(crate) const ZIGZAG: f64 = 4.0;
/// About a name's reach. What lies this near to a change is in its way, and may move.
pub(crate) const NEIGHBOURHOOD: f64 = 5.5;
