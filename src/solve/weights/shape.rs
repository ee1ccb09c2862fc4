//! The shape search's prices. A line that turns by 45 degrees costs about 2, and lengths are in station spacings.

/// For one line that turns by 0 to 4 eighths of a circle. A sharp turn is worse than two gentle ones.
pub(crate) const TURN: [f32; 5] = [0.0, 2.1, 5.0, 19.0, 60.0];
/// For each corner and each turnout, however many lines take it.
pub(crate) const CORNER: f32 = 0.25;
/// For a right angle between two diagonals, for two opposite bends close together, and for a symbol under
/// which a line turns.
pub(crate) const UNTIDY: f32 = 4.5;
/// For a leg of no length between two corners or at the end of a tail, and for two corridors that nearly touch.
pub(crate) const CRAMPED: f32 = 2.0;
/// How much more a turn counts at a junction, so that bends fall between stations.
pub(crate) const AT_JUNCTION: f32 = 1.15;
/// How much a line's lesser branches count against its straightest way through a junction.
pub(crate) const BRANCH: f32 = 0.25;
/// The weight of a turn in what only reads rightly if it is straight: a crossing, a walk, or the way out of a hub.
pub(crate) const STRAIGHT_ON: f32 = 3.0;
/// For a track that is off its sketched bearing, for each eighth of a circle and again for their square.
pub(crate) const DRIFT: f64 = 0.88;
/// For a tail that points far away from its sketched bearing, by the square of the excess in radians.
pub(crate) const ASTRAY: f64 = 120.0;
/// For a corridor's relative error in length, squared. Too short leaves names no room.
pub(crate) const TOO_SHORT: f32 = 4.5;
pub(crate) const TOO_LONG: f32 = 1.15;
/// How much more it costs that a walk or the link to a port is too long.
pub(crate) const TAUT: f32 = 40.0;
/// For a leg in a direction that the style or the route forbids.
pub(crate) const FORBIDDEN: f32 = 55.0;
/// For a track that leaves a hub or a busy station in a direction that it would rather not.
pub(crate) const AWKWARD_EXIT: f32 = 3.0;
/// For a turn that spoils a ring's shape, and for one that a pinned station's symbol would cover.
pub(crate) const SPOILING: f32 = 30.0;
/// For two corridors that touch, or leave a joint out of order. More than any valid choice gains.
pub(crate) const CLASH: f32 = 400.0;
/// For a station whose widest gap between tracks is one or two eighths: its name has little room.
pub(crate) const HEMMED_IN: [f32; 3] = [0.0, 9.0, 1.0];
/// For each station, by the logarithm of the map's side that meets the page first, and of its area.
pub(crate) const BINDING_SIDE: f64 = 1.5;
pub(crate) const AREA: f64 = 0.25;

/// A price in the most supple shape of an edit, and in the stiffest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ByStiffness {
    pub(crate) supple: f32,
    pub(crate) stiff: f32,
}

/// For moving a station near an edit, and one that has nothing to do with it.
pub(crate) const MOVED_NEAR: ByStiffness = ByStiffness { supple: 0.03, stiff: 1.3 };
pub(crate) const MOVED_FAR: ByStiffness = ByStiffness { supple: 1.0, stiff: 7.0 };
/// For each spacing by which a pinned joint misses its place.
pub(crate) const PIN_PULL: f32 = 300.0;
/// For new directions in a corridor beyond the neighbourhood of an edit.
pub(crate) const HELD: f32 = 10.0;
/// For new directions in a corridor that is rigid.
pub(crate) const RIGID: f32 = 150.0;
/// For each spacing by which a corridor takes room that names need: beyond the frame, in its own length, or where one stands.
pub(crate) const TAKEN_ROOM: f32 = 25.0;
