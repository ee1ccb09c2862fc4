//! The program as a designer meets it: its commands, the daemon, and the editors.

mod basics;
mod daemon;
mod export;
mod extension;
mod feeds;
mod harmless;
mod history;
mod import;
mod keep;
#[cfg(target_os = "linux")]
mod live;
mod preview;
mod recognition;
mod sandbox;
#[cfg(target_os = "linux")]
mod trust;
