//! Runs a menu command in the Inkscapes of this desktop session, over D-Bus.

use std::collections::HashMap;
use std::time::Duration;

use zbus::connection::Builder;
use zbus::{Connection, Variant};

const NAME: &str = "org.inkscape.Inkscape";
const PATH: &str = "/org/inkscape/Inkscape";
/// Inkscape answers when the command is done, or never while it shows a dialog.
const PATIENCE: Duration = Duration::from_secs(20);

/// Runs `action` in the front window of one Inkscape after another, until `is_done`.
pub(super) fn run_until(action: &str, is_done: impl Fn() -> bool) -> zbus::Result<()> {
    let Ok(address) = std::env::var("DBUS_SESSION_BUS_ADDRESS") else { return Ok(()) };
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
