//! Whole maps of generated cities: they are valid whatever is asked, and they follow each wish.

mod acts;
mod callouts;
mod city;
mod craft;
mod degenerate;
mod edits;
mod geography;
mod map;
mod random;
mod scenery;
mod services;
mod sittings;
mod steering;
mod styles;
