//! The latest state of each watched drawing, which the daemon posts and the pages wait for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use serde::Serialize;

use crate::diagnostic::Diagnostic;
use crate::export::Format;
use crate::options::Options;
use crate::report::Report;
use crate::solver::Solver;

/// How long a page is kept waiting before it is told to ask again. Closed pages go unnoticed until then.
const PATIENCE: Duration = Duration::from_secs(25);

/// A drawing as the page needs it.
#[derive(Debug, Serialize)]
pub(super) struct Showing {
    pub(super) svg: String,
    pub(super) report: Report,
    pub(super) summary: String,
    /// The files that it links to, by the address that stands in for each.
    #[serde(skip)]
    pub(super) pictures: BTreeMap<String, PathBuf>,
    #[serde(skip)]
    pub(super) alternatives: Arc<Alternatives>,
}

/// A drawing's other maps, which are drawn when a page first asks for them.
#[derive(Debug)]
pub(super) struct Alternatives {
    svg: Vec<u8>,
    options: Options,
    sheet: OnceLock<Result<Vec<u8>, Diagnostic>>,
}

impl Alternatives {
    pub(super) fn of(svg: &[u8], options: Options) -> Arc<Self> {
        Arc::new(Self { svg: svg.to_vec(), options, sheet: OnceLock::new() })
    }

    pub(super) fn sheet(&self) -> &Result<Vec<u8>, Diagnostic> {
        self.sheet.get_or_init(|| {
            Ok(Solver::new().alternatives(&self.svg, Format::Svg, &self.options, |_, _| {})?.bytes)
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Notice {
    /// The last one that could be shown.
    pub(super) drawing: Option<Showing>,
    /// What is wrong with the save after that.
    pub(super) trouble: Option<String>,
}

#[derive(Debug, Default)]
struct Notices {
    /// Starts anywhere, so that a page cannot mistake a restarted daemon's news for old.
    stamp: u64,
    latest: PathBuf,
    all: BTreeMap<PathBuf, Notice>,
}

#[derive(Debug)]
pub(super) struct Board {
    notices: Mutex<Notices>,
    posted: Condvar,
}

#[derive(Serialize)]
struct News<'a> {
    stamp: String,
    name: String,
    names: Vec<String>,
    drawing: Option<&'a Showing>,
    trouble: Option<&'a str>,
}

impl Notices {
    fn chosen(&self, index: Option<usize>) -> Option<(&PathBuf, &Notice)> {
        index
            .and_then(|index| self.all.iter().nth(index))
            .or_else(|| self.all.get_key_value(&self.latest))
    }
}

impl Board {
    pub(super) fn new() -> Self {
        let notices = Notices { stamp: fastrand::u32(..).into(), ..Notices::default() };
        Self { notices: Mutex::new(notices), posted: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, Notices> {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn post(&self, file: &Path, change: impl FnOnce(&mut Notice)) {
        let mut notices = self.lock();
        change(notices.all.entry(file.to_owned()).or_default());
        (notices.stamp, notices.latest) = (notices.stamp + 1, file.to_owned());
        self.posted.notify_all();
    }

    /// Waits for a stamp other than `seen`, and gives the chosen drawing, else the latest, as JSON.
    pub(super) fn news(&self, seen: &str, chosen: Option<usize>) -> Option<Vec<u8>> {
        let is_old =
            |notices: &mut Notices| notices.all.is_empty() || seen.parse() == Ok(notices.stamp);
        let (notices, wait) = self.posted.wait_timeout_while(self.lock(), PATIENCE, is_old).ok()?;
        if wait.timed_out() {
            return None;
        }
        let (file, notice) = notices.chosen(chosen)?;
        let name = |file: &PathBuf| file.display().to_string();
        let news = News {
            stamp: notices.stamp.to_string(),
            name: name(file),
            names: notices.all.keys().map(name).collect(),
            drawing: notice.drawing.as_ref(),
            trouble: notice.trouble.as_deref(),
        };
        serde_json::to_vec(&news).ok()
    }

    pub(super) fn alternatives(&self, chosen: Option<usize>) -> Option<Arc<Alternatives>> {
        Some(Arc::clone(&self.lock().chosen(chosen)?.1.drawing.as_ref()?.alternatives))
    }

    pub(super) fn picture(&self, address: &str) -> Option<PathBuf> {
        let notices = self.lock();
        notices.all.values().find_map(|n| n.drawing.as_ref()?.pictures.get(address)).cloned()
    }
}
