//! What a fit wants of lengths, in em. An error in a plain track's length has the weight 1.

use super::Firmness;
use crate::solve::lengths::Span;

/// A track between plain stations.
pub(crate) const TRACK: Span = Span { wanted: 2.4, weight: 1.0, least: 1.75 };
/// One between stations that go without their names. A fixed `size` may squeeze any track this far.
pub(crate) const BARE_TRACK: Span = Span { wanted: 1.6, weight: 1.0, least: 1.4 };
/// One between two linked stations, which stays short however the map spreads.
pub(crate) const WALK: Span = Span { wanted: 2.0, weight: 300.0, least: 1.8 };
/// The link from a hub to one of its ports.
pub(crate) const LINK: Span = Span { wanted: 1.3, weight: 60.0, least: 0.0 };
/// A difference between neighbouring tracks on a straight run is seen this much more than round a bend.
pub(crate) const EVENNESS: f64 = 18.0;
/// The force on the scale's logarithm for each station, which trades type against air.
pub(crate) const PRESSURE: f64 = 25.0;
/// The most that lengths are spread to fill the frame, as a factor.
pub(crate) const WIDEST_SPREAD: f64 = 12.0;
/// How much harder it presses for a type size that the designer asked for.
pub(crate) const INSISTENCE: f64 = 3.0;
/// Keeps a bend near the middle between its stations, unless a name needs it elsewhere.
pub(crate) const BEND_SHARE: f64 = 0.25;
/// Keeps a curve's legs in proportion, so that it stays smooth.
pub(crate) const CURVE_SHARE: f64 = 6.0;
/// A track in focus, the gap between two lines there, and a track that a region scales.
pub(crate) const IN_FOCUS: Firmness = Firmness { weight: 6.0, kept: 0.97 };
pub(crate) const ACROSS_FOCUS: Firmness = Firmness { weight: 2.0, kept: 0.85 };
pub(crate) const SCALED_TRACK: Firmness = Firmness { weight: 20.0, kept: 0.95 };
/// The room for a river or an edge gives way only to an overlap.
pub(crate) const PASSAGE: f64 = 60.0;
/// What a tilt or a leader costs more in the calmer of a map's two finishes.
pub(crate) const CALM: f32 = 60.0;
/// How much it counts that neighbouring labels agree in the other, which goes for larger type.
pub(crate) const LOOSER: f32 = 0.7;
/// While a free map's lengths are soft, labels fear overlap this much less: it is yet to make room for their best sides.
pub(crate) const ROOM_TO_COME: f64 = 0.45;
