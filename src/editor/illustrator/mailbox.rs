//! `N.request` holds the path of a saved drawing. `N.answer` holds `solved` or `refused`, and then what to show.

use std::fs;
use std::path::{Path, PathBuf};

use crate::watch::{FileError, disk};

pub(crate) struct Request {
    pub(crate) drawing: PathBuf,
    answer: PathBuf,
}

impl Request {
    /// Takes the oldest. Its file goes, which tells the script that the program has started.
    pub(crate) fn take(mailbox: &Path) -> Option<Self> {
        let is_request =
            |file: &PathBuf| file.extension().is_some_and(|ending| ending == "request");
        super::folders::entries(mailbox).into_iter().filter(is_request).find_map(|file| {
            let path = fs::read_to_string(&file).ok().filter(|path| !path.is_empty())?;
            fs::remove_file(&file).ok()?;
            let drawing = path.trim_start_matches('\u{feff}').into();
            Some(Self { drawing, answer: file.with_extension("answer") })
        })
    }

    pub(crate) fn answer(self, is_solved: bool, words: &str) -> Result<(), FileError> {
        let verdict = if is_solved { "solved" } else { "refused" };
        disk::write(&self.answer, format!("{verdict}\n{words}").as_bytes())
    }
}
