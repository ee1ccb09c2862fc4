//! What is known of one watched file, and whether it holds a save that needs an answer.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::disk;
use super::error::Cause;
use super::history::{Claim, History};
use super::saves::{Event, Save};

/// Editors that save by deleting and recreating are done well within this.
const GONE_AFTER: Duration = Duration::from_secs(1);
/// The coarsest clock that a disk keeps. A file this young can change without its stamp changing.
const CLOCK_TICK: Duration = Duration::from_secs(2);
/// The wait before a failed write is tried again. It doubles each time, up to the second figure.
const RETRY: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(60));

/// What can be learnt of a file without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Tells a file from another that was moved into its place.
    pub(super) identity: u64,
}

impl Stamp {
    pub(super) fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        #[cfg(unix)]
        let identity = std::os::unix::fs::MetadataExt::ino(&metadata);
        #[cfg(not(unix))]
        let identity = metadata
            .created()
            .ok()
            .and_then(|at| at.duration_since(std::time::UNIX_EPOCH).ok())
            .map_or(0, |age| age.as_nanos() as u64);
        Some(Self { length: metadata.len(), modified: metadata.modified().ok(), identity })
    }
}

/// Why a file is not being answered. Each is announced once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Hindrance {
    Gone,
    Unreadable,
    Claimed,
}

#[derive(Debug)]
pub(super) struct Watched {
    pub(super) path: PathBuf,
    /// Whether it was only found in a folder, and so is forgotten when it goes.
    pub(super) found: bool,
    /// The content that needs no answer: the last save, or what was written in reply.
    known: Option<Vec<u8>>,
    /// The stamp at the last reading, and since when it has been the same.
    stamp: Option<(Stamp, Instant)>,
    missing_since: Option<Instant>,
    hindrance: Option<Hindrance>,
    /// When to offer the known content again, and the wait that led there.
    retry: Option<(Instant, Duration)>,
    claim: Option<Claim>,
    /// Whether an undone file is left alone. At the start the user has just asked for a solve.
    started: bool,
}

impl Watched {
    pub(super) fn new(path: PathBuf, found: bool) -> Self {
        Self {
            path,
            found,
            known: None,
            stamp: None,
            missing_since: None,
            hindrance: None,
            retry: None,
            claim: None,
            started: false,
        }
    }

    pub(super) fn is_gone(&self) -> bool {
        self.hindrance == Some(Hindrance::Gone)
    }

    pub(super) fn know(&mut self, content: Option<Vec<u8>>) {
        (self.known, self.stamp, self.retry) = (content, None, None);
    }

    pub(super) fn retry_later(&mut self) {
        let wait = self.retry.map_or(RETRY.0, |(_, waited)| (2 * waited).min(RETRY.1));
        self.retry = Some((Instant::now() + wait, wait));
    }

    /// Looks at the file. `stirred` says that the system reported a change to it, and `exclusive`
    /// that answers are written into it, so that only one daemon may give them.
    pub(super) fn look(&mut self, stirred: bool, exclusive: bool) -> Option<Event> {
        let Some(stamp) = Stamp::of(&self.path) else { return self.missing() };
        self.missing_since = None;
        let since = self.stamp.filter(|&(old, _)| old == stamp).map(|(_, since)| since);
        let due = self.retry.is_some_and(|(at, _)| at <= Instant::now());
        let calm = !stirred && !due && self.hindrance.is_none();
        if calm && since.is_some_and(|since| since.elapsed() > CLOCK_TICK) {
            return None;
        }
        self.stamp = Some((stamp, since.unwrap_or_else(Instant::now)));

        let is_young = since.is_none_or(|since| since.elapsed() < GONE_AFTER);
        let history = History::beside(&self.path);
        if exclusive && !self.claim.as_ref().is_some_and(Claim::is_firm) {
            self.claim = None;
            self.claim = history.claim();
            if self.claim.is_none() {
                return self.hindered(Hindrance::Claimed, Event::Claimed(self.path.clone()));
            }
        }
        let bytes = match disk::read(&self.path) {
            Ok(bytes) => bytes,
            Err(error) if matches!(error.cause(), Cause::Missing) => return self.missing(),
            // An editor on Windows keeps others out while it saves.
            Err(error) if matches!(error.cause(), Cause::Held) && is_young => return None,
            Err(error) => return self.hindered(Hindrance::Unreadable, Event::Unreadable(error)),
        };
        self.hindrance = None;
        if self.known.as_ref() == Some(&bytes) {
            return due.then(|| Event::Saved(Save { path: self.path.clone(), bytes }));
        }
        (self.known, self.retry) = (Some(bytes.clone()), None);
        let started = std::mem::replace(&mut self.started, true);
        let save = Save { path: self.path.clone(), bytes };
        Some(match exclusive && started && history.restored(&save.bytes) {
            true => Event::Restored(save),
            false => Event::Saved(save),
        })
    }

    fn missing(&mut self) -> Option<Event> {
        self.know(None);
        if self.missing_since.get_or_insert_with(Instant::now).elapsed() < GONE_AFTER {
            return None;
        }
        self.claim = None;
        self.hindered(Hindrance::Gone, Event::Gone(self.path.clone()))
    }

    fn hindered(&mut self, hindrance: Hindrance, event: Event) -> Option<Event> {
        (self.hindrance.replace(hindrance) != Some(hindrance)).then_some(event)
    }
}
