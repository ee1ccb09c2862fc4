//! `metroink undo` and `metroink redo`.

use std::path::PathBuf;

use clap::ValueHint;

use super::failure::Failure;
use super::terminal;
use crate::watch::{History, Position};

#[derive(clap::Args)]
pub(super) struct UndoArgs {
    /// The drawing
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

pub(super) fn undo(args: &UndoArgs) -> Result<(), Failure> {
    let position = History::beside(&args.file).undo()?;
    tell(args, "undone", position.ok_or("there is no earlier version"))
}

pub(super) fn redo(args: &UndoArgs) -> Result<(), Failure> {
    let position = History::beside(&args.file).redo()?;
    tell(args, "redone", position.ok_or("there is nothing to redo"))
}

fn tell(args: &UndoArgs, done: &str, position: Result<Position, &str>) -> Result<(), Failure> {
    let Position { earlier, later } =
        position.map_err(|why| Failure::refused(format!("{}: {why}", args.file.display())))?;
    let earlier = terminal::count(earlier, "earlier version");
    terminal::tell(&args.file, format!("{done}; {earlier} and {later} later"));
    terminal::say("  If it is open in an editor, reload it there (File > Revert).");
    Ok(())
}
