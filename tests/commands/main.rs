//! The program as a designer meets it: its commands, the daemon, and the editors.

mod basics;
mod daemon;
mod export;
mod extension;
mod feeds;
mod fonts;
mod harmless;
mod history;
mod import;
mod install;
mod keep;
#[cfg(target_os = "linux")]
mod live;
mod preview;
mod publishing;
mod recognition;
#[allow(dead_code, reason = "the other test programs use the rest")]
#[path = "../rewriting/mod.rs"]
mod rewriting;
mod sandbox;
#[cfg(target_os = "linux")]
mod trust;
#[cfg(windows)]
mod windows;
