//! Drawings go in and come out through the library, as a designer's saves would.

mod acts;
mod appearance;
mod callouts;
mod canvas;
mod changes;
mod copies;
mod deletions;
mod dialects;
mod dragging;
mod exact;
mod framing;
mod geography;
mod golden;
mod illustrator;
mod inkscape;
mod lettering;
mod losses;
mod memory;
#[path = "../nodes/mod.rs"]
mod nodes;
mod options;
mod paints;
mod program;
mod reading;
mod references;
mod relations;
#[path = "../rewriting/mod.rs"]
mod rewriting;
mod services;
mod signs;
mod steering;
