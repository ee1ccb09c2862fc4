//! Illustrator's File > Scripts menu. A script there can open a program but give it no arguments, so it
//! leaves a request in a mailbox, and opens a copy of this program whose name says to answer it.

mod folders;
mod launcher;
mod mailbox;

pub(crate) use folders::{copy_as_administrator, script_folders};
pub(crate) use launcher::{Launcher, SCRIPT_NAME};
pub(crate) use mailbox::Request;
