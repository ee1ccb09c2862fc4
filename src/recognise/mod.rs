//! Finds lines, stations and names in a finished drawing.

pub(crate) mod course;
pub(crate) mod nearby;
pub(crate) mod trace;
