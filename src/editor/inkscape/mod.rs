//! Inkscape: the Extensions > Metroink menu, and updating an open window after a save.

#[cfg(target_os = "linux")]
mod bus;
mod install;
mod links;
mod menu;
pub(crate) mod reload;

pub(crate) use install::{install, is_installed, uninstall};
pub(crate) use links::{Folders, moved};
pub(crate) use menu::{COMMAND_PARAMETER, MenuCommand, UNCHANGED};
