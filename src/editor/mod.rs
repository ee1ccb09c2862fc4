//! Working inside the designer's editor: Inkscape, Illustrator, and a preview page for any other.

pub(crate) mod dialogs;
pub(crate) mod home;
pub(crate) mod illustrator;
pub(crate) mod inkscape;
pub(crate) mod preview;
mod relating;
pub(crate) mod selection;
