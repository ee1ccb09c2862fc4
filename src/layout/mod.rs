//! Where the stations and tracks go: directions first, then lengths. Nothing here knows SVG.

mod aims;
mod chart;
mod curves;
mod faces;
mod freedom;
mod inherit;
mod lengths;
mod mesh;
mod ordering;
mod room;
mod shape;
mod smooth;
mod squares;
mod wishes;

pub(crate) use chart::{Chart, Draft, Leg};
pub(crate) use curves::{curved, faired};
pub(crate) use faces::faces;
pub(crate) use lengths::{Lengths, Push, close_pairs};
pub(crate) use room::{Body, Kind, Placed, Tie};
pub(crate) use shape::{Reshaper, Shaper, Strain};
pub(crate) use wishes::{Anchor, Even, Proportion, Span, Strut, Wishes};

/// The distance between stations that the shape is drawn with, in em.
pub(crate) const SPACING: f64 = 2.6;
