//! What holds a map during an edit. Stretching a track by one em takes a force of 1.

/// What keeps a station in its place, and its labels on their sides.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Staying {
    pub(crate) force: f64,
    pub(crate) inertia: f32,
}

/// At the edit, stations go where even spacing takes them.
pub(crate) const FREE: Staying = Staying { force: 0.02, inertia: 0.3 };
/// On a new map they make way for its geography, as far as they must.
pub(crate) const SUPPLE: Staying = Staying { force: 0.2, inertia: 1.0 };
/// Near an edit, they give way to a name that needs room.
pub(crate) const YIELDING: Staying = Staying { force: 4.0, inertia: 4.0 };
/// Elsewhere, they give way only to keep the type.
pub(crate) const STIFF: Staying = Staying { force: 60.0, inertia: 40.0 };
/// A locked label would rather overlap than change sides.
pub(crate) const LOCKED_LABEL: f32 = 1e5;
/// The weight of a relative change in type size, for each station.
pub(crate) const TYPE_WEIGHT: f64 = 4000.0;
/// The force of a handle, which outweighs all but an overlap.
pub(crate) const PIN_FORCE: f64 = 5000.0;
/// As multiples of a handle: a lock, and a dot that was drawn by hand.
pub(crate) const EXACT_PIN: f64 = 100.0;
pub(crate) const FAINT_PIN: f64 = 0.05;
/// A station is held across its course, and only lightly along it, where names need room.
pub(crate) const ON_COURSE: f64 = 300.0;
pub(crate) const ALONG_COURSE: f64 = 25.0;
/// While the best map has lost type, whatever takes room is made this many times as dear. So is the room of
/// a name that cannot step aside, since it is locked or has no better side.
pub(crate) const DEAR_ROOM: f64 = 7.0;
