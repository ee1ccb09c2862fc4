//! Whole maps of generated cities: they are valid whatever is asked, and they follow each wish.

mod acts;
mod callouts;
mod city;
mod craft;
mod degenerate;
mod edits;
mod geography;
mod illustrator;
mod map;
#[path = "../nodes/mod.rs"]
mod nodes;
mod promises;
mod random;
#[allow(dead_code, reason = "the other test programs use the rest")]
#[path = "../rewriting/mod.rs"]
mod rewriting;
mod scenery;
mod services;
mod sittings;
mod steering;
mod styles;
