//! Turns a rough SVG sketch into a finished, fully named metro map.
#![allow(dead_code)]

mod network;
mod plan;
