//! Data alone: the network, what was asked, what was solved, and what is remembered of it.

mod brief;
mod fingerprint;
mod format_1;
mod geography;
mod ids;
mod lanes;
mod memory;
mod motion;
mod network;
mod plan;
mod previous;
mod relation;
mod stored;
mod units;

pub(crate) use brief::{
    Align, Brief, CalloutWish, HALF_CAPITAL, KeepOut, LayoutStyle, Lens, NOTABLE_PRIORITY,
    Overflow, Place, Region, Row, Rules, Setting, Side, StationWish, WishedCourse,
};
pub(crate) use fingerprint::Fingerprint;
pub(crate) use geography::{
    Basis, CaptionWish, FeatureWish, Lattice, Outline, PlacedCaption, PlacedGeography,
    PlacedOutline, Routes, ShapeFault,
};
pub(crate) use ids::{
    ByCallout, ByFeature, ByLine, ByStation, ByTrack, CalloutId, FeatureId, LineId, StationId,
    TrackId,
};
pub(crate) use lanes::{Exit, PITCH, bundled};
pub(crate) use memory::{
    Arrangement, Asked, AskedKeepOut, AskedStation, AskedTrack, LabelForm, Memory, Noted, Pose,
    Reversal, StationOptions, Steer, Trace,
};
pub(crate) use network::{Chain, Network, Run, Track, chains};
pub(crate) use plan::{
    Cause, Pen, PlacedCallout, PlacedName, PlacedStation, PlacedSymbol, Plan, Shortfall,
};
pub(crate) use previous::Previous;
pub(crate) use relation::{Placement, Relation, RelationKind, Rival};
pub(crate) use units::{Em, Page};
