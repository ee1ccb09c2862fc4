//! Shows that long work is going on. Work that ends within a second shows nothing.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::terminal::harmless;

const PATIENCE: Duration = Duration::from_secs(1);
const FRAME: Duration = Duration::from_millis(100);

/// How far the work has got, for work that knows.
#[derive(Default)]
pub(super) struct Meter {
    done: AtomicU64,
    total: AtomicU64,
}

impl Meter {
    pub(super) fn set(&self, done: u64, total: u64) {
        self.done.store(done, Ordering::Relaxed);
        self.total.store(total, Ordering::Relaxed);
    }
}

/// Runs `work` under a spinner, or under a bar once it sets its meter.
pub(super) fn showing<T>(doing: &str, work: impl FnOnce(&Meter) -> T) -> T {
    let meter = &Meter::default();
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let continues = move |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        // Without a thread to show it, the work is done all the same.
        let _ = thread::Builder::new().spawn_scoped(scope, move || show(doing, meter, continues));
        let _working = working;
        work(meter)
    })
}

fn show(doing: &str, meter: &Meter, continues: impl Fn(Duration) -> bool) {
    if !continues(PATIENCE) {
        return;
    }
    if !io::stderr().is_terminal() {
        let _ = writeln!(io::stderr(), "{}…", harmless(doing));
        return;
    }
    let bar = ProgressBar::new_spinner().with_message(harmless(doing)).with_elapsed(PATIENCE);
    while continues(FRAME) {
        let total = meter.total.load(Ordering::Relaxed);
        let template = match total {
            0 => "{spinner} {msg} {elapsed}",
            _ => "{msg} {wide_bar} {percent}%",
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style);
        }
        bar.set_length(total);
        bar.set_position(meter.done.load(Ordering::Relaxed));
        bar.tick();
    }
    bar.finish_and_clear();
}
