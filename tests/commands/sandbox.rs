//! A folder to work in, the program run in it, and a daemon to talk to.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use metroink::{Options, Report, Solver};
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_metroink");
/// A sketch of three lines and fifteen stations.
pub const TOWN: &str = include_str!("../../fixtures/town.svg");
/// A finished map of three lines and fourteen stations.
pub const FINISHED: &str = include_str!("../../fixtures/finished.svg");
/// Where `install` puts the program in a sandbox.
pub const HOME: &str = "Zoë's 100%25 home";
/// Only a hung program takes this long, however busy the machine is.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Sandbox(TempDir);

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `svg` as `map.svg`.
    pub fn with(svg: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("map.svg", svg);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Windows refuses this while a daemon reads the file, and editors then try again.
    pub fn rename(&self, from: &str, to: &str) {
        until(&format!("{from} to become {to}"), || {
            fs::rename(self.path(from), self.path(to)).is_ok()
        });
    }

    /// On Windows a file lingers until its last reader has closed it.
    pub fn remove(&self, name: &str) {
        self.rename(name, "removed");
        fs::remove_file(self.path("removed")).unwrap();
    }

    /// Empty if it is not there.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap_or_default()).into_owned()
    }

    /// A command that can reach neither the user's own Inkscape nor their desktop.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.0).env("INKSCAPE_PROFILE_DIR", self.path("profile"));
        command.env("METROINK_HOME", self.path(HOME));
        command
            .env_remove("DBUS_SESSION_BUS_ADDRESS")
            .env_remove("DISPLAY")
            .env_remove("XDG_RUNTIME_DIR")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs the program with arguments that are parted by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        finish(self.command(PROGRAM).args(arguments.split(' ')))
    }

    /// The same for a command that must succeed. Returns what it printed.
    pub fn ok(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, 0, "{arguments}: {}", run.err);
        run.out
    }

    pub fn watch(&self, arguments: &str) -> Running {
        self.start(self.command(PROGRAM).arg("watch").args(arguments.split(' ')))
    }

    pub fn start(&self, command: &mut Command) -> Running {
        let log = tempfile::NamedTempFile::new().unwrap();
        let open = || File::options().append(true).open(log.path()).unwrap();
        let child = command.stdin(Stdio::null()).stdout(open()).stderr(open()).spawn().unwrap();
        Running { child, log }
    }

    /// Waits until the file is solved and says `word` in its map as well as in its sketch.
    pub fn answered(&self, name: &str, word: &str) {
        until(&format!("an answer with {word}"), || {
            self.read(name).split_once("metroink-map").is_some_and(|(_, map)| map.contains(word))
        });
    }
}

pub fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run {
        code: output.status.code().unwrap(),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

/// A process that ends with the test.
pub struct Running {
    pub child: Child,
    log: tempfile::NamedTempFile,
}

impl Running {
    pub fn said(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }

    pub fn says(&self, words: &str) {
        self.says_again(words, 1);
    }

    pub fn says_again(&self, words: &str, times: usize) {
        let has = waited(|| self.said().matches(words).count() >= times);
        assert!(has, "it never said {words:?} {times} times, but:\n{}", self.said());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn waited(mut holds: impl FnMut() -> bool) -> bool {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        if holds() {
            return true;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    false
}

pub fn until(what: &str, holds: impl FnMut() -> bool) {
    assert!(waited(holds), "waited in vain for {what}");
}

/// The town with the Zoo renamed, so that one save can be told from another.
pub fn version(word: &str) -> String {
    changed(TOWN, "\"Zoo\"", &format!("\"{word}\""))
}

pub fn changed(svg: &str, old: &str, new: &str) -> String {
    assert!(svg.contains(old), "the drawing has no {old}");
    svg.replacen(old, new, 1)
}

/// The drawing with more markup on top.
pub fn adding(svg: &str, markup: &str) -> String {
    let end = svg.rfind("</svg>").unwrap();
    format!("{}{markup}{}", &svg[..end], &svg[end..])
}

pub fn check(svg: &str) -> Report {
    Solver::with_embedded_fonts().check(svg.as_bytes(), &Options::default()).unwrap()
}

/// Solves it, and makes sure that solving it again would change nothing.
pub fn solve(svg: &str) -> (String, Report) {
    let mut solver = Solver::with_embedded_fonts();
    let solved = solver.solve(svg.as_bytes(), &Options::default()).unwrap();
    let again = solver.solve(&solved.svg, &Options::default()).unwrap();
    assert!(again.svg == solved.svg, "solving again changed the file");
    (String::from_utf8(solved.svg).unwrap(), solved.report)
}

/// Each pair of neighbours as `A-B`, in alphabetical order.
pub fn links(report: &Report) -> Vec<String> {
    let name = |id: &String| &*report.stations.iter().find(|s| s.id == *id).unwrap().name;
    let link = |track: &metroink::ReportedTrack| {
        let (a, b) = (name(&track.from), name(&track.to));
        format!("{}-{}", a.min(b), a.max(b))
    };
    report.tracks.iter().map(link).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The warnings' codes, but for the one about fonts that a machine lacks.
pub fn warnings(report: &Report) -> Vec<&str> {
    report.warnings.iter().map(|w| &*w.code).filter(|&code| code != "missing-font").collect()
}
