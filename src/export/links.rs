//! The picture files that a drawing links to. Nothing is ever fetched from a network.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::read;
use crate::svg::{Document, Edits, Element};
use crate::watch::disk;

const MEDIA_TYPES: [(&str, &str); 6] = [
    ("png", "image/png"),
    ("jpg", "image/jpeg"),
    ("jpeg", "image/jpeg"),
    ("gif", "image/gif"),
    ("webp", "image/webp"),
    ("svg", "image/svg+xml"),
];

/// A picture file on this machine.
#[derive(Clone, Debug)]
pub(crate) struct Linked {
    pub(crate) path: PathBuf,
    pub(crate) media_type: &'static str,
}

impl Linked {
    /// Has `address` give a new link for each picture in `folder` or elsewhere on this machine.
    pub(crate) fn redirect(
        document: &Document,
        folder: &Path,
        edits: &mut Edits,
        mut address: impl FnMut(Self) -> Option<String>,
    ) {
        for image in document.root().descendants().filter(|element| element.tag() == "image") {
            if let Some(link) = Self::of(image, folder).and_then(&mut address) {
                edits.set_href(image, &link);
            }
        }
    }

    fn of(image: Element, folder: &Path) -> Option<Self> {
        let path = read::linked_file(image.href()?, folder)?;
        let extension = path.extension()?;
        let (_, media_type) =
            MEDIA_TYPES.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known))?;
        Some(Self { path, media_type })
    }
}

/// Puts each linked picture into the drawing, so that it can be taken anywhere.
pub(super) fn embed(document: &Document, folder: Option<&Path>, edits: &mut Edits) {
    let Some(folder) = folder else { return };
    Linked::redirect(document, folder, edits, |Linked { path, media_type }| {
        Some(format!(
            "data:{media_type};base64,{}",
            BASE64_STANDARD.encode(disk::read(&path).ok()?)
        ))
    });
}
