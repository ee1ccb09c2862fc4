//! What labels pay for the way that they stand. The unit is about an em of leader.

// Five grades serve every rule that needs no finer tuning.

/// Decides between candidates that are otherwise alike: an awkward side, a bent leader, or a name that is
/// not set like its neighbour.
pub(crate) const IRREGULAR: f32 = 0.6;
/// A detail that a careful eye would notice, such as badges away from their line's tip, a leader off the
/// middle of its card, or one across a line. It is worth an extra row in a name, but not a tilt.
pub(crate) const UNTIDY: f32 = 3.0;
/// Taken only to end an overlap: a row of one or two letters, a card away from where the designer put it, or
/// a leader with no proper way out.
pub(crate) const LAST_RESORT: f32 = 600.0;
/// No gain in room is worth it: neighbours that are not tilted alike, a card at another edge than was asked
/// for, or a text outside its area.
pub(crate) const BROKEN_RULE: f32 = 2000.0;
/// Dearer than any other way out: two long leaders that meet, or a side that the fit has ruled out.
pub(crate) const FORBIDDEN: f32 = 1e4;

/// For each eighth of a circle between a label and the side that was asked for, against its overlap there.
pub(crate) const WRONG_SIDE: f32 = 400.0;
/// A name's first row more than was typed, against the width that it saves. The second costs twice as much.
pub(crate) const EXTRA_ROW: f32 = 0.9;
/// For each em that a name stands farther from its symbol than it need, against another side.
pub(crate) const LOOSE_NAME: f32 = 1.5;
/// A tilted name, against the longer tracks that level names need.
pub(crate) const TILTED_NAME: f32 = 14.0;
/// A name on a leader, against an overlap beside its station.
pub(crate) const LED_NAME: f32 = 130.0;
/// Names that change sides of an upright or diagonal line, against the room that this would find.
pub(crate) const SIDE_CHANGE: f32 = 100.0;

/// For each em of a near card's leader, times the designer's `leaders`, against a tighter map.
pub(crate) const LEADER_LENGTH: f32 = 1.2;
/// A card in a region no larger than itself, against a longer leader. It falls to nothing at eight times the area.
pub(crate) const CRAMPED_CARD: f32 = 5.0;
/// Neighbouring cards on one side of a straight line, or a route's card in the row that is not its turn,
/// against the room that this would find.
pub(crate) const NOT_ALTERNATING: f32 = 50.0;

/// A long leader's bend by 45 degrees, against its length. It grows with the square of the angle.
pub(crate) const LEADER_BEND: f32 = 2.0;
/// A long leader that touches a name, against a detour. It grows with how far the name must give way.
pub(crate) const LEADER_TOUCH: f32 = 15.0;
/// How many times that it pays for what would make it point at the wrong stop: a symbol, a card, or a line
/// that it runs along.
pub(crate) const MISLEADING: f32 = 2.5;
/// The share of that which it pays for what easily gives way: its own station's name, or a dimmed symbol.
pub(crate) const YIELDING: f32 = 0.15;
/// What a card at the border, its leader or a text of the geography saves by staying where it was, against a
/// better place.
pub(crate) const STAYING: f32 = 8.0;

/// A text of the geography over a label, a symbol or another text, against its distance from where it belongs.
pub(crate) const TEXT_COVERING: f32 = 400.0;
/// The same across a line or an edge, or too near to a label.
pub(crate) const TEXT_CROSSING: f32 = 60.0;
/// For each eighth of a circle that a river's name is turned, against moving along to a level reach.
pub(crate) const TEXT_TURN: f32 = 8.0;
