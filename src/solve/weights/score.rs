//! The score's prices. A line that turns by 45 degrees costs 1.

use super::Rising;

/// For each station, by the logarithm by which the type is smaller than anyone wants. The first tenth
/// is worth few bends, and the rest many.
pub(crate) const SMALL_TYPE: Rising = Rising { at_first: 1.0, beyond: 0.1, steeply: 7.0 };
/// For a track that is 45 degrees off its sketched bearing. It grows with the angle's square.
pub(crate) const DRIFT: f64 = 0.9;
/// For each station, by the relative variance of the tracks' lengths. It glares once some tracks are
/// several times as long as others.
pub(crate) const UNEVENNESS: Rising = Rising { at_first: 1.0, beyond: 0.32, steeply: 11.5 };
/// For each station, and each unit of the logarithm of the share of the frame that is empty.
pub(crate) const EMPTINESS: f64 = 0.2;
/// What the labels' own prices count.
pub(crate) const LETTERING: f64 = 0.12;
/// By a walk's length in em. A long one no longer reads as an interchange.
pub(crate) const WALK: Rising = Rising { at_first: 0.0, beyond: 3.5, steeply: 6.0 };
/// For a flaw that misleads or breaks the style, where one that is only untidy costs 1.
pub(crate) const MISLEADING: f64 = 8.0;
/// A tail that points astray costs this much more for each station, since the type that it buys is counted so too.
pub(crate) const ASTRAY_A_STATION: f64 = 0.15;
/// One dent loses a ring its symmetry.
pub(crate) const DENT: f64 = 30.0;
/// For each station, and each name that a long leader crosses. That is about a tenth of the type.
pub(crate) const OBSTRUCTION: f64 = 0.8;
/// For each name that a river or an edge cuts, against the type that room for it would cost.
pub(crate) const CUT_NAME: f64 = 20.0;
/// For the first em by which a pinned station misses its place.
pub(crate) const MISS: f64 = 70.0;
/// For a region or a focus that is only just as it was asked to be. It grows with the square of the miss.
pub(crate) const DISTORTION: f64 = 25.0;
/// For each station that an edit moves, by the share of the far ones that it moves. More than a few
/// read as a jump.
pub(crate) const MOVEMENT: Rising = Rising { at_first: 0.4, beyond: 0.08, steeply: 10.0 };
/// A station that shifts with a dragged junction, and so spares its line a kink, counts as this much of one.
pub(crate) const SHIFTED: f64 = 0.7;
/// A name that changes sides although its station stays counts as this many stations that move.
pub(crate) const TURNED_NAME: f64 = 1.5;
/// A bend that an edit adds catches the eye, and counts this much more than any other.
pub(crate) const ADDED_BEND: f64 = 4.5;
/// For each station, by the logarithm by which edits have made the type smaller.
pub(crate) const SHRINKAGE: Rising = Rising { at_first: 1.2, beyond: 0.04, steeply: 6.0 };
/// A search ends once an edit has cost no more than this that the designer did not ask for.
pub(crate) const SLIGHT_REGRET: f64 = 6.0;
/// So that no station moves, names may look this much worse. That is about two leaders.
pub(crate) const PRESSED_NAMES: f64 = 40.0;
/// A search for a new shape ends once small type and uneven tracks cost each station no more than this.
pub(crate) const SLIGHT_CRAMPING: f64 = 0.9;
