//! The versions that writes replaced, kept as ordinary files in a folder beside the drawing.
//!
//! ```text
//! .metroink-history/city.svg/000001.svg     the oldest version, which is never dropped
//!                            000002.svg
//!                            answer         what the drawing held when it was last solved
//!                            stored-TOKEN   what a map stored in it, which some editors drop
//!                            state.json     {"format": 1, "shown": 1, "passed": [2]}
//! ```
//!
//! The versions are one line in the order they were met. Undo and redo walk along it and never cut
//! it short, so an edit made after an undo does not cost the versions that were undone. They pass over a
//! save that holds an act, since the next solve would only do that again.

use std::cmp::Reverse;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::disk;
use super::error::{Cause, FileError};
use crate::report::{ANSWER, Report, StateCopy};

const FOLDER: &str = ".metroink-history";
const STATE: &str = "state.json";
const FORMAT: u64 = 1;
const MAX_VERSIONS: usize = 100;
const MAX_BYTES: u64 = 200 << 20;
/// The first version and the latest few stay however large they are.
const MIN_VERSIONS: usize = 4;

/// The earlier versions of one drawing, and the only safe way to overwrite it.
#[derive(Clone, Debug)]
pub struct History {
    /// As the user wrote it, for messages.
    named: PathBuf,
    /// With links followed.
    file: PathBuf,
    folder: PathBuf,
}

/// Where an undo or redo has arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// How many more steps undo can take.
    pub earlier: usize,
    /// How many steps redo can take.
    pub later: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct State {
    format: u64,
    /// The version that an undo or redo last put in the file.
    #[serde(default)]
    shown: Option<u32>,
    /// The versions that they pass over.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    passed: Vec<u32>,
}

impl State {
    /// The versions that undo and redo stop at.
    fn steps(&self, mut versions: Vec<u32>) -> Vec<u32> {
        versions.retain(|number| !self.passed.contains(number));
        versions
    }
}

/// The sole right to answer a drawing's saves, until it is dropped.
#[derive(Debug)]
pub(crate) struct Claim {
    lock: Option<(File, PathBuf)>,
}

impl Claim {
    /// Whether it still keeps others out. It does not once its folder has been deleted.
    pub(crate) fn is_firm(&self) -> bool {
        self.lock.as_ref().is_some_and(|(_, path)| path.exists())
    }
}

/// A save that is laid out for the editor that made it to recognise. Dropping it takes it back.
#[derive(Debug)]
pub(crate) struct Offer(PathBuf);

impl Offer {
    pub(crate) fn is_taken(&self) -> bool {
        !self.0.exists()
    }
}

impl Drop for Offer {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

impl History {
    /// The history of `drawing`. Nothing is read or created until it is used.
    pub fn beside(drawing: &Path) -> Self {
        let file = disk::resolve(drawing);
        let folder = disk::folder_of(&file).join(FOLDER).join(file.file_name().unwrap_or_default());
        Self { named: drawing.to_owned(), file, folder }
    }

    /// Keeps `old` as a version and puts `new` in the drawing, whole or not at all.
    ///
    /// # Errors
    /// If the drawing no longer holds `old`, or either could not be written.
    pub fn replace(&self, old: &[u8], new: &[u8]) -> Result<(), FileError> {
        let _lock = self.open()?;
        self.write(old, new, false)
    }

    /// The same for a save and its solved form, which may be the same. If the save holds acts, one
    /// undo goes back to the drawing as it was before them.
    pub(crate) fn answer(
        &self,
        saved: &[u8],
        solved: &[u8],
        report: &Report,
    ) -> Result<(), FileError> {
        let _lock = match self.open() {
            // A drawing that needs no write needs no history either.
            Err(_) if saved == solved => return Ok(()),
            lock => lock?,
        };
        if saved != solved {
            // On finished artwork the decisions are the program's own. An edit that has cost the map dear is as good as an act.
            let is_costly = report
                .warnings
                .iter()
                .any(|own| matches!(&*own.code, "type-lost" | "laid-out-anew"));
            self.write(
                saved,
                solved,
                is_costly || !report.decisions.is_empty() && report.layout != "keep",
            )?;
        }
        report.state.iter().for_each(|state| self.keep_state(state));
        // The drawing is written, and without this copy an undo only gives the save.
        let _ =
            self.stage(solved).and_then(|staged| disk::rename(staged, &self.folder.join(ANSWER)));
        Ok(())
    }

    /// The drawing holds the state too, so failing to keep a copy fails nothing.
    fn keep_state(&self, StateCopy { token, text }: &StateCopy) {
        let path = self.folder.join(StateCopy::file_name(token));
        let _ = self.stage(text.as_bytes()).and_then(|staged| disk::rename(staged, &path));
        let copies = self.names().filter(|name| name.starts_with(StateCopy::PREFIX));
        let mut copies: Vec<PathBuf> = copies.map(|name| self.folder.join(name)).collect();
        copies.sort_by_cached_key(|copy| {
            Reverse(fs::metadata(copy).and_then(|own| own.modified()).ok())
        });
        copies.iter().skip(MAX_VERSIONS).for_each(|copy| drop(fs::remove_file(copy)));
    }

    /// Where its files are.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    fn write(&self, old: &[u8], new: &[u8], holds_acts: bool) -> Result<(), FileError> {
        let (mut versions, mut state) = (self.versions(), self.state()?);
        let before = self.last_answer().filter(|_| holds_acts);
        let has_origin = before.is_some() || state.shown.is_some();
        self.keep(before.as_deref().into_iter().chain([old]), state.shown.take(), &mut versions)?;
        state.passed.retain(|number| versions.contains(number));
        state
            .passed
            .extend(versions.last().filter(|_| holds_acts && has_origin && versions.len() > 1));
        self.note(&state)?;
        self.put(old, new)?;
        self.prune(&versions);
        Ok(())
    }

    /// Puts the version before the present one in the drawing. `None` if there is none.
    ///
    /// # Errors
    /// If the drawing or the history could not be read or written.
    pub fn undo(&self) -> Result<Option<Position>, FileError> {
        let present = disk::read_version(&self.named)?;
        if self.versions().is_empty() && self.last_answer().is_none_or(|last| last == present) {
            return Ok(None);
        }
        let _lock = self.open()?;
        let (mut versions, state) = (self.versions(), self.state()?);
        let number = match state.shown.filter(|&number| self.holds(number, &present)) {
            Some(number) => number,
            None => {
                let before = self.last_answer();
                self.keep(
                    before.as_deref().into_iter().chain([&*present]),
                    state.shown,
                    &mut versions,
                )?;
                versions.last().copied().unwrap_or_default()
            }
        };
        let steps = state.steps(versions);
        let to = steps.iter().rposition(|&step| step < number);
        to.map(|to| self.go(&present, &steps, to)).transpose()
    }

    /// Takes back the last undo. `None` if there was none, or the drawing has changed since.
    ///
    /// # Errors
    /// If the drawing or the history could not be read or written.
    pub fn redo(&self) -> Result<Option<Position>, FileError> {
        let present = disk::read_version(&self.named)?;
        if self.state()?.shown.is_none() {
            return Ok(None);
        }
        let _lock = self.open()?;
        let state = self.state()?;
        let steps = state.steps(self.versions());
        let shown = state.shown.filter(|&number| self.holds(number, &present));
        let to = shown.and_then(|number| steps.iter().position(|&step| step > number));
        to.map(|to| self.go(&present, &steps, to)).transpose()
    }

    /// Whether `bytes` are what an undo or redo put in the drawing.
    pub(crate) fn restored(&self, bytes: &[u8]) -> bool {
        self.state()
            .ok()
            .and_then(|state| state.shown)
            .is_some_and(|number| self.holds(number, bytes))
    }

    pub(crate) fn offer(&self, saved: &[u8]) -> Result<Offer, FileError> {
        let staged = self.stage(saved).and_then(|staged| disk::rename(staged, &self.offer_path()));
        staged.map(|()| Offer(self.offer_path())).map_err(|error| self.failed(error))
    }

    /// Where an [`Offer`] lies. It is taken by deleting it.
    pub(crate) fn offer_path(&self) -> PathBuf {
        self.folder.join("offer")
    }

    /// `None` while another process has the claim. Where no lock can be made, it is granted:
    /// writes are safe without it, and it only stops two daemons from answering each other.
    pub(crate) fn claim(&self) -> Option<Claim> {
        let path = self.folder.join("watch.lock");
        let Ok(file) = self.lock_file(&path) else { return Some(Claim { lock: None }) };
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => None,
            _ => Some(Claim { lock: Some((file, path)) }),
        }
    }

    /// Waits for other writers, then clears away what a killed one left.
    fn open(&self) -> Result<File, FileError> {
        disk::writable(&self.named)?;
        let lock = self.lock_file(&self.folder.join("write.lock")).map_err(|e| self.failed(e))?;
        // Some network disks have no locks; writes are still checked against the file there.
        if lock.lock().is_ok() {
            for name in self.names().filter(|name| name.starts_with(disk::UNFINISHED)) {
                let _ = fs::remove_file(self.folder.join(name));
            }
        }
        Ok(lock)
    }

    fn lock_file(&self, path: &Path) -> io::Result<File> {
        // Not `create_dir_all`: a drawing's folder that was moved away must not be made anew.
        let made = |folder: &Path| match fs::create_dir(folder) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            result => result.map(|()| true),
        };
        let all = disk::folder_of(&self.folder);
        if made(all)? {
            fs::write(all.join(".gitignore"), "*\n")?;
        }
        made(&self.folder)?;
        // Windows locks no file that is open only for appending.
        File::options().create(true).write(true).truncate(false).open(path)
    }

    fn names(&self) -> impl Iterator<Item = String> + use<> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    }

    /// Oldest first.
    fn versions(&self) -> Vec<u32> {
        let number = |name: String| {
            let number = name.split('.').next()?.parse().ok()?;
            (self.path_of(number) == self.folder.join(name)).then_some(number)
        };
        let mut versions: Vec<u32> = self.names().filter_map(number).collect();
        versions.sort_unstable();
        versions
    }

    fn path_of(&self, number: u32) -> PathBuf {
        let extension = self.file.extension().unwrap_or_default();
        self.folder.join(format!("{number:06}")).with_extension(extension)
    }

    fn holds(&self, number: u32, bytes: &[u8]) -> bool {
        let path = self.path_of(number);
        fs::metadata(&path).is_ok_and(|file| file.len() == bytes.len() as u64)
            && disk::holds(&path, bytes)
    }

    fn last_answer(&self) -> Option<Vec<u8>> {
        disk::read(&self.folder.join(ANSWER)).ok()
    }

    fn stored_state(&self) -> Option<State> {
        serde_json::from_slice(&disk::read(&self.folder.join(STATE)).ok()?).ok()
    }

    /// A missing or mangled state only forgets where undo had got to, and what it passes over.
    fn state(&self) -> Result<State, FileError> {
        match self.stored_state() {
            Some(State { format, .. }) if format > FORMAT => {
                Err(FileError::new(&self.folder, Cause::NewerHistory(format)))
            }
            state => Ok(state.unwrap_or(State { format: FORMAT, shown: None, passed: Vec::new() })),
        }
    }

    fn note(&self, state: &State) -> Result<(), FileError> {
        if self.stored_state().as_ref() == Some(state) {
            return Ok(());
        }
        let json = serde_json::json!(state);
        // Not `disk::write`: a history that was copied from a read-only place must still work.
        let staged = disk::stage(&self.folder, format!("{json}\n").as_bytes(), None);
        staged
            .and_then(|staged| disk::rename(staged, &self.folder.join(STATE)))
            .map_err(|error| self.failed(error))
    }

    /// Makes these the latest versions, after the undone one that they were made from.
    fn keep<'v>(
        &self,
        latest: impl Iterator<Item = &'v [u8]>,
        shown: Option<u32>,
        all: &mut Vec<u32>,
    ) -> Result<(), FileError> {
        let origin = shown.and_then(|number| disk::read_version(&self.path_of(number)).ok());
        let latest: Vec<&[u8]> = latest.collect();
        for version in origin.as_deref().into_iter().chain(latest) {
            if all.last().is_some_and(|&last| self.holds(last, version)) {
                continue;
            }
            let number = all.last().map_or(Some(1), |last| last.checked_add(1));
            let number =
                number.ok_or_else(|| self.failed(io::Error::other("its history is full")))?;
            self.stage(version)
                .and_then(|staged| disk::rename(staged, &self.path_of(number)))
                .map_err(|error| self.failed(error))?;
            all.push(number);
        }
        Ok(())
    }

    fn go(&self, present: &[u8], versions: &[u32], to: usize) -> Result<Position, FileError> {
        let version = disk::read_version(&self.path_of(versions[to]))?;
        let before = self.state()?;
        // The state goes first, so that a daemon knows the version as soon as it sees it.
        self.note(&State { shown: Some(versions[to]), ..before.clone() })?;
        self.put(present, &version).inspect_err(|_| drop(self.note(&before)))?;
        Ok(Position { earlier: to, later: versions.len() - 1 - to })
    }

    fn put(&self, old: &[u8], new: &[u8]) -> Result<(), FileError> {
        match self.stage(new).and_then(|staged| disk::replace_if(&self.file, old, staged)) {
            Ok(true) => {
                let _ = fs::remove_file(self.folder.join(ANSWER));
                Ok(())
            }
            Ok(false) => Err(FileError::new(&self.named, Cause::Overtaken)),
            Err(error) => Err(self.failed(error)),
        }
    }

    /// A copy is as private as the drawing itself.
    fn stage(&self, bytes: &[u8]) -> io::Result<tempfile::TempPath> {
        disk::stage(&self.folder, bytes, fs::metadata(&self.file).ok().as_ref())
    }

    /// Drops the oldest versions but the first, until the rest are within the bounds.
    fn prune(&self, versions: &[u32]) {
        let size = |&number: &u32| fs::metadata(self.path_of(number)).map_or(0, |file| file.len());
        let (mut count, mut bytes) = (versions.len(), versions.iter().map(size).sum::<u64>());
        for number in versions.iter().skip(1) {
            if count <= MIN_VERSIONS || (count <= MAX_VERSIONS && bytes <= MAX_BYTES) {
                break;
            }
            (count, bytes) = (count - 1, bytes.saturating_sub(size(number)));
            let _ = fs::remove_file(self.path_of(*number));
        }
    }

    fn failed(&self, error: io::Error) -> FileError {
        FileError::writing(&self.named, error)
    }
}
