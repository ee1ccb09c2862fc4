//! What the designer drew and asked for. Nothing here solves or draws.
//!
//! A [`Drawing`] is a document with its layers' roles and options. From it come the [`Sketch`] of
//! the network, its [`Lettering`], the [`Room`] on the page and the [`Steering`] by markers and
//! shapes. Together they are the [`Wishes`], which make the solver's brief.

mod document;
mod hiding;
mod lettering;
mod sketch;
mod steering;
mod wishes;

pub(crate) use document::{
    Drawing, LAYOUTS, Layout, MAP_ID, ObjectName, OptionSet, Others, RESCUED_ID, Role, SIDES,
    SymbolKind, Warnings, folded, join_label, naming_attribute, split_label, word_for,
};
pub(crate) use hiding::Hidden;
pub(crate) use lettering::{Break, Lettering, SetRow};
pub(crate) use sketch::{NameText, Sketch, SketchedLine, SketchedStation, is_focus};
pub(crate) use steering::{
    Binding, Callout, Directory, Room, Seen, Steering, check_links, linked_file, page,
};
pub(crate) use wishes::{Wishes, rules};
