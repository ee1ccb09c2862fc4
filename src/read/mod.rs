//! What the designer drew and asked for. Nothing here solves or draws.
//!
//! A [`Drawing`] is a document with its layers' roles and options. From it come the [`Sketch`] of
//! the network, its [`Lettering`], the [`Room`] on the page and the [`Steering`] by markers and
//! shapes. Together they are the [`Wishes`], which make the solver's brief.

mod areas;
mod badges;
mod breaks;
mod callouts;
mod drawing;
mod hiding;
mod label;
mod layers;
mod lettering;
mod lines;
mod markers;
mod options;
mod room;
mod seen;
mod sketch;
mod stations;
mod steering;
mod symbols;
mod texts;
mod warnings;
mod wishes;

pub(crate) use breaks::Break;
pub(crate) use callouts::{Callout, check_links, linked_file};
pub(crate) use drawing::Drawing;
pub(crate) use hiding::Hidden;
pub(crate) use label::{Label, folded, join as join_label, naming_attribute, split as split_label};
pub(crate) use layers::{MAP_ID, RESCUED_ID, Role};
pub(crate) use lettering::{Lettering, SetRow};
pub(crate) use lines::Line;
pub(crate) use options::{LAYOUTS, Layout, OptionSet, Others, SIDES, SymbolKind, word_for};
pub(crate) use room::{Room, page};
pub(crate) use seen::{Binding, Directory, Seen};
pub(crate) use sketch::Sketch;
pub(crate) use stations::Station;
pub(crate) use steering::Steering;
pub(crate) use symbols::is_focus;
pub(crate) use texts::Text;
pub(crate) use warnings::Warnings;
pub(crate) use wishes::{Wishes, rules};
