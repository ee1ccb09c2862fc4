//! A real Inkscape window, on a display and a session bus that the test starts for itself.

use std::process::Command;

use crate::sandbox::{PROGRAM, Running, Sandbox, TOWN, adding, changed, finish, until};

struct Desktop {
    sandbox: Sandbox,
    display: String,
    /// `None` if Inkscape is left to start one.
    bus: Option<String>,
    /// Where Inkscape puts the copy for an extension.
    temporary: &'static str,
    /// The bus and the display.
    _servers: [Running; 2],
}

impl Desktop {
    fn new() -> Self {
        let sandbox = Sandbox::with(&adding(TOWN, PICTURE));
        sandbox.ok("install inkscape");
        sandbox.ok("solve map.svg");
        sandbox.ok("export map.svg -o small.png --width 40");
        sandbox.write("bus.conf", "<busconfig><type>session</type><listen>unix:tmpdir=/tmp</listen><policy context='default'>\
            <allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/></policy></busconfig>");
        let bus = sandbox.start(sandbox.command("dbus-daemon").args([
            "--config-file=bus.conf",
            "--print-address",
            "--nofork",
        ]));
        // A display that resets whenever xdotool leaves would turn Inkscape away.
        let display = sandbox.start(sandbox.command("Xvfb").args([
            "-displayfd",
            "1",
            "-noreset",
            "-nolisten",
            "tcp",
            "-screen",
            "0",
            "1400x900x24",
        ]));
        let line = |server: &Running, is_it: fn(&str) -> bool| {
            until("a server's address", || server.said().lines().any(is_it));
            server.said().lines().find(|line| is_it(line)).unwrap().to_owned()
        };
        Self {
            display: format!(":{}", line(&display, |line| line.parse::<u32>().is_ok())),
            bus: Some(line(&bus, |line| line.starts_with("unix:"))),
            temporary: "/tmp",
            _servers: [bus, display],
            sandbox,
        }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = self.sandbox.command(program);
        command
            .env("DISPLAY", &self.display)
            .env("TMPDIR", self.temporary)
            .envs(self.bus.iter().map(|bus| ("DBUS_SESSION_BUS_ADDRESS", bus)));
        command.env("HOME", self.sandbox.path("")).env("NO_AT_BRIDGE", "1");
        command
    }

    fn open(&self, file: &str) -> Running {
        let inkscape = self.sandbox.start(self.command("inkscape").arg(file));
        until("the window", || {
            finish(self.command("xdotool").args(["search", "--onlyvisible", "--name", file])).code
                == 0
        });
        until("its actions", || self.try_act("/window/1", "canvas-zoom-page", None));
        inkscape
    }

    fn try_act(&self, path: &str, action: &str, argument: Option<&str>) -> bool {
        let argument = argument.map_or("[]".to_owned(), |text| format!("[<'{text}'>]"));
        let mut call = self.command("gdbus");
        call.args([
            "call",
            "--session",
            "--timeout",
            "100",
            "--dest",
            "org.inkscape.Inkscape",
            "--object-path",
        ]);
        call.args([
            &format!("/org/inkscape/Inkscape{path}"),
            "--method",
            "org.gtk.Actions.Activate",
        ]);
        finish(call.args([action, &argument, "{}"])).code == 0
    }

    fn act(&self, path: &str, action: &str, argument: Option<&str>) {
        assert!(self.try_act(path, action, argument), "{action} failed");
    }

    fn drag_the_zoo(&self) {
        self.act("", "select-by-id", Some("metroink-s8-station"));
        self.act("", "transform-translate", Some("60,0"));
    }

    /// What the window holds now.
    fn shown(&self) -> String {
        let _ = std::fs::remove_file(self.sandbox.path("shown.svg"));
        self.act("", "export-filename", self.sandbox.path("shown.svg").to_str());
        self.act("", "export-do", None);
        until("the export", || self.sandbox.read("shown.svg").contains("</svg>"));
        self.sandbox.read("shown.svg")
    }

    fn screenshot(&self, name: &str) {
        // Inkscape paints when it has nothing else to do.
        std::thread::sleep(std::time::Duration::from_secs(2));
        let file = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
        assert_eq!(finish(self.command("import").args(["-window", "root", &file])).code, 0);
    }
}

/// Inkscape rewrites such a link for an extension.
const PICTURE: &str = "<image xmlns:xlink='http://www.w3.org/1999/xlink' x='-90' width='40' height='30' xlink:href='small.png'/>";
const LINKED: &str = "href=\"small.png\"";
const PINNED: &str = "label=\"Handles\"";

#[test]
#[ignore = "needs Inkscape, Xvfb and D-Bus"]
fn a_save_comes_back_into_its_window_as_one_undo_step() {
    save_and_see(&Desktop::new());
}

#[test]
#[ignore = "needs Inkscape, Xvfb and D-Bus"]
fn a_save_comes_back_where_the_session_has_no_bus() {
    save_and_see(&Desktop { bus: None, ..Desktop::new() });
}

#[test]
#[ignore = "needs Inkscape, Xvfb and D-Bus"]
fn a_save_comes_back_with_its_links_where_the_drawing_is_far_from_the_temporary_folder() {
    save_and_see(&Desktop { temporary: "/var/tmp", ..Desktop::new() });
}

fn save_and_see(desktop: &Desktop) {
    let daemon = desktop
        .sandbox
        .start(desktop.command(PROGRAM).args(["watch", "map.svg", "--export", "done.svg"]));
    // The export comes after the window has had its turn.
    let is_done = || std::fs::remove_file(desktop.sandbox.path("done.svg")).is_ok();
    until("the first answer", is_done);
    let _inkscape = desktop.open("map.svg");
    desktop.drag_the_zoo();
    desktop.act("/window/1", "document-save", None);
    daemon.says("solved");
    until("the answer to the save", is_done);
    assert!(!daemon.said().contains("To see it"), "{}", daemon.said());
    assert!(desktop.shown().contains(PINNED));
    assert!(desktop.shown().contains(LINKED));
    desktop.screenshot("inkscape.png");
    desktop.act("/document/1", "undo", None);
    assert!(!desktop.shown().contains(PINNED));
}

#[test]
#[ignore = "needs Inkscape, Xvfb and D-Bus"]
fn unsaved_edits_and_other_documents_are_left_alone() {
    let desktop = Desktop::new();
    let sandbox = &desktop.sandbox;
    let _inkscape = desktop.open("map.svg");
    let saved = desktop.shown();
    sandbox.write("other.svg", &saved);
    let daemon = sandbox.start(desktop.command(PROGRAM).args(["watch", "map.svg", "other.svg"]));
    daemon.says_again("15 stations", 2);
    desktop.drag_the_zoo();
    // The window may still be settling, and its size and zoom are no edits.
    let drawing = || {
        let shown = desktop.shown();
        let (before, view) = shown.split_once("<sodipodi:namedview").unwrap();
        format!("{before}{}", view.split_once('>').unwrap().1)
    };
    let edited = drawing();
    for (round, file) in ["map.svg", "other.svg"].into_iter().enumerate() {
        sandbox.write(file, changed(&saved, "label=\"Zoo\"", "label=\"Menagerie\""));
        daemon.says_again("Extensions > Metroink > Solve", round + 1);
        assert_eq!(drawing(), edited);
    }
}

#[test]
#[ignore = "needs Inkscape, Xvfb and D-Bus"]
fn the_menu_solves_and_pins() {
    let desktop = Desktop::new();
    let sketch = adding(TOWN, PICTURE);
    desktop.sandbox.write("map.svg", &sketch);
    let _inkscape = desktop.open("map.svg");
    desktop.act("", "org.metroink.solve.noprefs", None);
    assert!(desktop.shown().contains("metroink-name"));
    desktop.act("", "select-by-id", Some("metroink-s8-station"));
    desktop.act("", "org.metroink.pin.noprefs", None);
    assert!(desktop.shown().contains(PINNED));
    assert!(desktop.shown().contains(LINKED));
    assert_eq!(desktop.sandbox.read("map.svg"), sketch);
}
