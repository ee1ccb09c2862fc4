//! Drawings go in and come out through the library, as a designer's saves would.

mod acts;
mod appearance;
mod callouts;
mod canvas;
mod changes;
mod dialects;
mod dragging;
mod geography;
mod inkscape;
mod lettering;
mod losses;
mod memory;
mod options;
mod paints;
mod program;
mod reading;
mod services;
mod signs;
mod steering;
