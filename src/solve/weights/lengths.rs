//! The weights of the rows in a fit of lengths, where a track's squared error in em has 1.

/// For falling below a least length or gap; it trades room against even lengths.
pub(crate) const TOO_SHORT: f64 = 40.0;
/// For a track beyond `MAX_STRETCH` times its wanted length; it trades even spacing against filling the frame.
pub(crate) const TOO_LONG: f64 = 5.0;
/// The multiple of its wanted length from which a track pays that.
pub(crate) const MAX_STRETCH: f64 = 2.2;
/// For a leg that leaves its heading or is crushed; it trades the shape against every length.
pub(crate) const LEG_SHAPE: f64 = 400.0;
/// A label's overlap once the fit has softened. A long leader or a border pushes no harder, since what does
/// not give way it had better go round.
pub(crate) const FIRM: f64 = 500.0;
/// For a ring that is not symmetric, which is seen sooner than any uneven track.
pub(crate) const RING: f64 = 3000.0;
/// For a lock, or a crossing that is about to be made. More would lose the other rows in rounding.
pub(crate) const HARD: f64 = 1e6;
/// For each vertex's distance from where it was while directions are made exact; it trades places against lengths.
pub(crate) const SQUARING_DRIFT: f64 = 0.3;
