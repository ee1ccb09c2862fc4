//! Turns the noise of a file system into one event for each save.
//!
//! Folders are watched, not files, because many editors save by renaming. Any event only means
//! "look again", and a slow poll backs it, since network and cloud folders send none.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::disk;
use super::error::FileError;
use super::watched::{Stamp, Watched};

/// Inkscape saves in hundreds of small writes. A pause this long most likely means it is done;
/// if it was not, the answer is cancelled or withheld, and nothing is lost but the work.
const QUIET: Duration = Duration::from_millis(12);
/// A file that never goes quiet is looked at this often anyway.
const MAX_SETTLING: Duration = Duration::from_millis(500);
/// The pace of the poll when it is all there is, and when it only backs the system's events.
const POLL_ALONE: Duration = Duration::from_millis(200);
const POLL_BEHIND: Duration = Duration::from_millis(1000);
/// The stack that Linux and macOS give a main thread.
pub(crate) const WORKER_STACK: usize = 8 << 20;

/// A file's content as someone else left it.
#[derive(Debug)]
pub(crate) struct Save {
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
}

#[derive(Debug)]
pub(crate) enum Event {
    Saved(Save),
    /// An undo or redo put this in the file.
    Restored(Save),
    Gone(PathBuf),
    Unreadable(FileError),
    /// Another daemon answers this file. Its saves come here once that one ends.
    Claimed(PathBuf),
}

enum Signal {
    /// Something happened to these paths, or to any if there are none.
    Stirred(Vec<PathBuf>),
    Finished,
    Stop,
}

/// The saves of some files, and of the drawings in some folders.
pub(crate) struct Saves {
    files: Vec<Watched>,
    folders: Vec<PathBuf>,
    /// Files in those folders that are not drawings to answer.
    ignored: BTreeSet<PathBuf>,
    exclusive: bool,
    watcher: Option<RecommendedWatcher>,
    /// The folders that the system reports on, with the identity that each had then.
    subscribed: BTreeMap<PathBuf, u64>,
    sender: Sender<Signal>,
    signals: Receiver<Signal>,
    pending: VecDeque<usize>,
    stirred: bool,
    stopped: bool,
    next_poll: Instant,
}

impl Saves {
    /// `exclusive` says that answers are written into the files themselves.
    pub(crate) fn new(paths: &[PathBuf], poll_only: bool, exclusive: bool) -> Self {
        let (sender, signals) = mpsc::channel();
        let relay = sender.clone();
        let handler = move |event: notify::Result<notify::Event>| match event {
            Ok(event) if event.kind.is_access() => {}
            event => drop(relay.send(Signal::Stirred(event.map(|e| e.paths).unwrap_or_default()))),
        };
        let (folders, files): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|p| p.is_dir());
        let mut distinct = BTreeSet::new();
        let files = files.into_iter().filter(|path| distinct.insert(disk::resolve(path)));
        Self {
            files: files.map(|path| Watched::new(path, false)).collect(),
            folders,
            ignored: BTreeSet::new(),
            exclusive,
            watcher: if poll_only { None } else { notify::recommended_watcher(handler).ok() },
            subscribed: BTreeMap::new(),
            sender,
            signals,
            pending: VecDeque::new(),
            stirred: true,
            stopped: false,
            next_poll: Instant::now(),
        }
    }

    /// A function that ends the events, and may be called from any thread.
    pub(crate) fn stopper(&self) -> impl Fn() + Send + 'static {
        let sender = self.sender.clone();
        move || drop(sender.send(Signal::Stop))
    }

    /// Says that the file now holds `content` and needs no answer. Own writes are known by
    /// content, never by time.
    pub(crate) fn answered(&mut self, path: &Path, content: Vec<u8>) {
        if let Some(file) = self.file(path) {
            file.know(Some(content));
        }
    }

    /// Offers whatever the file holds as a save again, at once.
    pub(crate) fn look_again(&mut self, path: &Path) {
        if let Some(file) = self.file(path) {
            file.know(None);
        }
        self.stirred = true;
    }

    /// Offers the same save again after a while, as its answer could not be written.
    pub(crate) fn retry_later(&mut self, path: &Path) {
        if let Some(file) = self.file(path) {
            file.retry_later();
        }
    }

    /// Never takes `path` for a drawing found in a folder.
    pub(crate) fn ignore(&mut self, path: &Path) {
        self.ignored.insert(disk::resolve(path));
    }

    /// Runs `work`, and sets `cancel` if the file is saved again or the daemon is stopped.
    pub(crate) fn during<T: Send>(
        &mut self,
        save: &Save,
        cancel: &AtomicBool,
        work: impl FnOnce() -> T + Send,
    ) -> thread::Result<T> {
        let sender = self.sender.clone();
        thread::scope(|scope| {
            let worker =
                thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, || {
                    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
                    drop(sender.send(Signal::Finished));
                    result
                });
            let worker = worker.map_err(|error| Box::new(error) as Box<_>)?;
            while !self.wait(POLL_ALONE) {
                if self.stopped || !is_current(save) {
                    cancel.store(true, Ordering::Relaxed);
                }
            }
            worker.join()?
        })
    }

    /// Whether the file still holds this save after `time`, and so was not just half written.
    pub(crate) fn lasts(&mut self, save: &Save, time: Duration) -> bool {
        let end = Instant::now() + time;
        while !self.stopped && is_current(save) {
            let Some(left) = end.checked_duration_since(Instant::now()) else { return true };
            self.wait(left.min(POLL_ALONE));
        }
        self.look_again(&save.path);
        false
    }

    /// Waits up to `time` for a signal that matters, and says whether it was a worker finishing.
    fn wait(&mut self, time: Duration) -> bool {
        matches!(self.receive(time), Some(Signal::Finished))
    }

    fn receive(&mut self, time: Duration) -> Option<Signal> {
        let end = Instant::now() + time;
        loop {
            let signal = self.signals.recv_timeout(end.checked_duration_since(Instant::now())?);
            match signal.as_ref().ok()? {
                Signal::Stirred(paths) if !self.concerns(paths) => continue,
                Signal::Stirred(_) => self.stirred = true,
                Signal::Stop => self.stopped = true,
                Signal::Finished => {}
            }
            return signal.ok();
        }
    }

    /// Other programs may be busy in the same folder; they must neither wake nor delay this one.
    fn concerns(&self, paths: &[PathBuf]) -> bool {
        let named = |path: &Path| {
            let same = |other: &Path| other.file_name() == path.file_name();
            self.files.iter().any(|file| same(&file.path) || same(&disk::resolve(&file.path)))
        };
        // These systems may report a name in another case, or with its accents spelt otherwise.
        let takes_any = !self.folders.is_empty() || cfg!(any(windows, target_os = "macos"));
        paths.is_empty() || paths.iter().any(|path| (takes_any && is_drawing(path)) || named(path))
    }

    fn file(&mut self, path: &Path) -> Option<&mut Watched> {
        self.files.iter_mut().find(|file| file.path == path)
    }

    /// Adds the drawings that have appeared in the folders, and forgets those that went.
    fn scan(&mut self) {
        self.files.retain(|file| !(file.found && file.is_gone()));
        let entries = self.folders.iter().flat_map(fs::read_dir).flatten().flatten();
        let paths: BTreeSet<PathBuf> = entries.map(|entry| entry.path()).collect();
        for path in paths.into_iter().filter(|path| is_drawing(path) && path.is_file()) {
            if self.files.iter().any(|file| file.path == path) {
                continue;
            }
            let real = disk::resolve(&path);
            let known = self.files.iter().any(|file| disk::resolve(&file.path) == real);
            if !known && !self.ignored.contains(&real) {
                self.files.push(Watched::new(path, true));
            }
        }
    }

    /// Keeps the system reporting on the right folders, as links change and folders move.
    fn subscribe(&mut self) {
        let Some(watcher) = &mut self.watcher else { return };
        let homes =
            self.files.iter().flat_map(|file| [file.path.clone(), disk::resolve(&file.path)]);
        let homes = homes.map(|path| disk::folder_of(&path).to_owned());
        let wanted: BTreeMap<PathBuf, u64> = (homes.chain(self.folders.iter().cloned()))
            .filter_map(|folder| {
                Some((fs::canonicalize(&folder).ok()?, Stamp::of(&folder)?.identity))
            })
            .collect();
        if wanted != self.subscribed {
            // Where the system refuses, the poll still sees every save.
            self.subscribed.keys().for_each(|folder| drop(watcher.unwatch(folder)));
            wanted
                .keys()
                .for_each(|folder| drop(watcher.watch(folder, RecursiveMode::NonRecursive)));
            self.subscribed = wanted;
        }
    }
}

impl Iterator for Saves {
    type Item = Event;

    /// Blocks until there is something to tell. Ends when the stopper is called.
    fn next(&mut self) -> Option<Event> {
        let mut stirred = true;
        while !self.stopped {
            if let Some(index) = self.pending.pop_front() {
                let file = &mut self.files[index];
                let ignored = file.found && self.ignored.contains(&disk::resolve(&file.path));
                match (!ignored).then(|| file.look(stirred, self.exclusive)).flatten() {
                    Some(event) => return Some(event),
                    None => continue,
                }
            }
            if !self.stirred {
                self.receive(self.next_poll.saturating_duration_since(Instant::now()));
            }
            let began = Instant::now();
            while self.stirred && began.elapsed() < MAX_SETTLING && self.receive(QUIET).is_some() {}
            stirred = std::mem::take(&mut self.stirred);
            let pace = if self.watcher.is_some() { POLL_BEHIND } else { POLL_ALONE };
            self.next_poll = Instant::now() + pace;
            self.scan();
            self.subscribe();
            self.pending.extend(0..self.files.len());
        }
        None
    }
}

fn is_current(save: &Save) -> bool {
    disk::read(&save.path).is_ok_and(|bytes| bytes == save.bytes)
}

/// Hidden files are editors' and this program's own unfinished saves.
fn is_drawing(path: &Path) -> bool {
    let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let svg = |e: &std::ffi::OsStr| e.eq_ignore_ascii_case("svg") || e.eq_ignore_ascii_case("svgz");
    !hidden && path.extension().is_some_and(svg)
}
