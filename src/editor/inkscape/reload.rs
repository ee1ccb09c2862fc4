//! Brings an answered save into the window that made it.
//!
//! D-Bus can only run a command in whichever window is in front, and cannot ask what that shows.
//! So the daemon leaves the save as an offer in the drawing's history, and runs the extension. The
//! extension is given the window's path and content, and takes the answer only if they are exactly
//! that drawing and that save. Another document, or one with a further edit, stays as it is.

use std::fs;
use std::path::Path;

use roxmltree::Node;

use super::install::is_installed;
use super::links::rebased;
use super::menu::MenuCommand;
use crate::profile::Profile;
use crate::svg::{Document, Source};
use crate::watch::{History, disk};

/// How an attempt to update the window ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reload {
    /// The save did not come from Inkscape.
    NotInkscape,
    Shown,
    NotInstalled,
    /// No window could be reached that shows exactly this save.
    NotShown,
}

/// Offers what `file` now holds to the window that saved it as `saved`.
pub(crate) fn offer(file: &Path, saved: &[u8]) -> Reload {
    let is_inkscapes =
        |text: &str| text.contains("inkscape:version=") || text.contains(":namedview");
    if !Source::decode(saved).is_ok_and(|source| is_inkscapes(source.text())) {
        return Reload::NotInkscape;
    } else if !Profile::all().iter().any(is_installed) {
        return Reload::NotInstalled;
    }
    let history = History::beside(file);
    let Ok(offer) = history.offer(saved) else { return Reload::NotShown };
    run_until(&format!("{}.noprefs", MenuCommand::Reload.id()), || offer.is_taken());
    if offer.is_taken() { Reload::Shown } else { Reload::NotShown }
}

#[cfg(target_os = "linux")]
fn run_until(action: &str, is_done: impl Fn() -> bool) {
    // Whatever went wrong, the offer is still there, and the designer is told what to press.
    let _ = super::bus::run_until(action, is_done);
}

#[cfg(not(target_os = "linux"))]
fn run_until(_: &str, _: impl Fn() -> bool) {}

/// The extension's side: the answer for a window that shows `live` as `file`, if it is on offer.
pub(crate) fn accept(file: &Path, live: &[u8]) -> Option<Vec<u8>> {
    let offer = History::beside(file).offer_path();
    let saved = rebased(&disk::read(&offer).ok()?, file.parent()?, file.parent());
    let [saved, live] = [&*saved, live].map(|bytes| Source::decode(bytes).ok());
    let (saved, live) = (saved?, live?);
    // Parsed as drawings first, which holds them to the limits on nesting and size.
    let [saved, live] = [&saved, &live].map(|source| {
        Document::parse(source).ok()?;
        roxmltree::Document::parse(source.sound_text()).ok()
    });
    if !is_same(saved?.root_element(), live?.root_element()) {
        return None;
    }
    let answer = disk::read(file).ok()?;
    fs::remove_file(offer).ok()?;
    Some(answer)
}

/// Whether two elements differ only in what Inkscape changes without being asked: the view, and
/// its notes on the root about the file's name and its own version.
fn is_same(saved: Node, live: Node) -> bool {
    fn attributes<'a>(node: Node<'a, '_>) -> Vec<(Option<&'a str>, &'a str, &'a str)> {
        let is_root = node.parent_element().is_none();
        let is_bookkeeping = |namespace: Option<&str>| {
            node.tag_name().name() == "namedview" || (is_root && namespace.is_some())
        };
        let all = node.attributes().filter(|attribute| !is_bookkeeping(attribute.namespace()));
        let mut all: Vec<_> = all.map(|a| (a.namespace(), a.name(), a.value())).collect();
        all.sort_unstable();
        all
    }
    fn content<'a, 'i>(node: Node<'a, 'i>) -> Vec<Node<'a, 'i>> {
        let is_indent = |text: &str| text.trim().is_empty() && text.contains('\n');
        node.children().filter(|n| !(n.is_text() && n.text().is_some_and(is_indent))).collect()
    }
    let (saved_content, live_content) = (content(saved), content(live));
    saved.tag_name() == live.tag_name()
        && (saved.is_element() || saved.text() == live.text())
        && attributes(saved) == attributes(live)
        && saved_content.len() == live_content.len()
        && saved_content.into_iter().zip(live_content).all(|(saved, live)| is_same(saved, live))
}
