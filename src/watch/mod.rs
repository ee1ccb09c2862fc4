//! Files on disk: noticing saves, writing safely, and keeping what was replaced.
//! Nothing here knows what the files hold.

pub(crate) mod disk;
mod error;
mod history;
mod saves;
mod watched;

pub(crate) use error::Cause;
pub use error::FileError;
pub use history::{History, Position};
pub(crate) use saves::{Event, Save, Saves, WORKER_STACK};
