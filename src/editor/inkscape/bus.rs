//! Runs a menu command in the Inkscapes of this desktop session, over D-Bus.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use zbus::connection::Builder;
use zbus::{Connection, Variant};

const NAME: &str = "org.inkscape.Inkscape";
const PATH: &str = "/org/inkscape/Inkscape";
/// Inkscape answers when the command is done, or never while it shows a dialog.
const PATIENCE: Duration = Duration::from_secs(20);

/// Runs `action` in the front window of one Inkscape after another, until `is_done`.
pub(super) fn run_until(action: &str, is_done: impl Fn() -> bool) -> zbus::Result<()> {
    let Some(address) = address() else { return Ok(()) };
    zbus::block_on(async {
        let bus = Builder::address(address.as_str()).method_timeout(PATIENCE).build().await?;
        for inkscape in inkscapes(&bus).await? {
            if !is_done() && has_window(&bus, &inkscape).await {
                let body = (action, Vec::<Variant>::new(), HashMap::<&str, Variant>::new());
                let actions = Some("org.gtk.Actions");
                // One that has just quit is no reason to pass over the others.
                let _ = bus.call_method(Some(&*inkscape), PATH, actions, "Activate", &body).await;
            }
        }
        Ok(())
    })
}

/// The bus that Inkscape is on. Where the session names none, that is the user's own, or else the one that
/// Inkscape has started for this display.
fn address() -> Option<String> {
    const VARIABLE: &str = "DBUS_SESSION_BUS_ADDRESS";
    let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    let users = || {
        Some(variable("XDG_RUNTIME_DIR")? + "/bus")
            .filter(|socket| Path::new(socket).exists())
            .map(|socket| format!("unix:path={socket}"))
    };
    let displays = || {
        let display = variable("DISPLAY")?;
        let ending = format!("-{}", display.rsplit(':').next()?.split('.').next()?);
        let notes =
            fs::read_dir(Path::new(&variable("HOME")?).join(".dbus/session-bus")).ok()?.flatten();
        let notes = notes.filter(|note| note.file_name().to_string_lossy().ends_with(&ending));
        let newest =
            notes.max_by_key(|note| note.metadata().and_then(|about| about.modified()).ok())?;
        let text = fs::read_to_string(newest.path()).ok()?;
        text.lines().find_map(|line| {
            Some(line.strip_prefix(VARIABLE)?.strip_prefix('=')?.trim_matches('\'').to_owned())
        })
    };
    variable(VARIABLE).or_else(users).or_else(displays)
}

/// A second Inkscape adds a tag to the name.
async fn inkscapes(bus: &Connection) -> zbus::Result<Vec<String>> {
    let (broker, path) = (Some("org.freedesktop.DBus"), "/org/freedesktop/DBus");
    let reply = bus.call_method(broker, path, broker, "ListNames", &()).await?;
    let mut names: Vec<String> = reply.body().deserialize()?;
    names.retain(|name| name.starts_with(NAME));
    Ok(names)
}

/// One that only converts files on the command line is on the bus too, and must be left in peace.
async fn has_window(bus: &Connection, inkscape: &str) -> bool {
    let (windows, interface) =
        (format!("{PATH}/window"), Some("org.freedesktop.DBus.Introspectable"));
    let reply = bus.call_method(Some(inkscape), &*windows, interface, "Introspect", &()).await;
    let listing = reply.and_then(|reply| reply.body().deserialize::<String>());
    listing.is_ok_and(|listing| listing.contains("<node name="))
}
