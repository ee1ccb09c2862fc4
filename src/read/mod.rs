//! What the designer drew and asked for. Nothing here solves or draws.
//!
//! `document` finds the layers' roles and options. From that come the `sketch` of the network, its
//! `lettering`, and the `steering` by markers, shapes and the frame. Together they are the
//! [`Wishes`], which make the solver's brief.

mod document;
mod geography;
mod hiding;
mod lettering;
mod links;
mod references;
mod sketch;
mod steering;
mod wishes;

pub(crate) use document::{
    Bearer, Directory, Drawing, JUSTIFIED, Kind, LABEL, LAYOUTS, Layout, MAP_ID, ObjectName,
    OptionSet, Others, REGION_KEYS, RESCUED_ID, Relabel, Role, SIDES, SymbolKind, Warnings, folded,
    is_closed, is_layer, join_label, join_list, shown_name, spells, split_label, stems, word_for,
};
pub(crate) use geography::{Caption, Feature, Geography, check_shapes};
pub(crate) use hiding::Hidden;
pub(crate) use lettering::{
    Break, CODE_OUTLINE, CODE_SIZE, Icon, Index, IndexEntry, MeasuredText, Names, SetName, Sign,
    carries_over, overruled,
};
pub(crate) use links::{Connector, read as links};
pub(crate) use references::Reference;
pub(crate) use sketch::{Livery, NameText, Sketch, SketchedLine, SketchedStation, is_focus};
pub(crate) use steering::{
    Binding, Callout, KnownShape, Room, Seen, StatedRelation, Steering, check_count, check_links,
    linked_file, local_path, page, percent_decoded,
};
pub(crate) use wishes::{Wishes, check_idle_options};
