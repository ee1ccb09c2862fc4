//! A web page on this machine that always shows the latest map.

mod board;
mod server;

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::map;
use crate::options::Options;
use crate::read::{self, Role, Warnings};
use crate::report::Report;
use crate::svg::{Document, Edits, Fonts, Source};
use crate::watch::disk;
use board::{Alternatives, Board, Showing};

#[derive(Debug)]
pub(crate) struct Preview {
    board: Arc<Board>,
    port: u16,
}

impl Preview {
    /// Serves the page on the loopback address, at `port` or else the first free one.
    pub(crate) fn start(port: Option<u16>) -> io::Result<Self> {
        let board = Arc::new(Board::new());
        Ok(Self { port: server::start(Arc::clone(&board), port)?, board })
    }

    pub(crate) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/", self.port)
    }

    pub(crate) fn show(
        &self,
        file: &Path,
        (svg, report): (&[u8], &Report),
        summary: String,
        options: Options,
        fonts: &Fonts,
    ) {
        let alternatives = Alternatives::of(svg, options);
        match prepared(svg, disk::folder_of(file), fonts) {
            Ok((svg, pictures)) => self.board.post(file, |notice| {
                notice.drawing =
                    Some(Showing { svg, report: report.clone(), summary, pictures, alternatives });
                notice.trouble = None;
            }),
            Err(refusal) => self.complain(file, refusal.to_string()),
        }
    }

    /// Says what is wrong above the last map, which stays.
    pub(crate) fn complain(&self, file: &Path, trouble: String) {
        self.board.post(file, |notice| notice.trouble = Some(trouble));
    }
}

/// The drawing with the marks that the page looks for, and the pictures that it may ask for.
fn prepared(
    svg: &[u8],
    folder: &Path,
    fonts: &Fonts,
) -> Result<(String, BTreeMap<String, PathBuf>), Diagnostic> {
    let source = Source::decode(svg)?;
    let document = Document::parse(&source)?;
    let drawing = read::Drawing::read(&document, fonts, &[], &mut Warnings::default());
    let mut edits = Edits::default();
    let is_redrawn = map::holds_network(&drawing);
    for layer in drawing.sketch_layers().filter(|_| is_redrawn) {
        edits.set_attribute(layer, "data-preview", Some("sketch"));
    }
    let callouts = drawing.layers(Role::Callouts).flat_map(|layer| layer.objects());
    let names = document.root().descendants().filter(|element| !is_redrawn && element.is_text());
    for mover in callouts.chain(names).filter(|object| object.id().is_some()) {
        edits.set_attribute(mover, "data-preview", Some("moves"));
    }
    if let Some(page) = document.page() {
        let view = format!("{} {} {} {}", page.x0, page.y0, page.width(), page.height());
        edits.set_attribute(document.root(), "viewBox", Some(&view));
    }
    let mut pictures = BTreeMap::new();
    for image in document.root().descendants().filter(|element| element.tag() == "image") {
        let Some(file) = image.href().and_then(|link| read::linked_file(link, folder)) else {
            continue;
        };
        // A changed file gets a new address, so the browser may keep the others.
        let version = (&file, file.metadata().and_then(|file| file.modified()).ok());
        let address = format!("/picture/{:x}", rustc_hash::FxBuildHasher.hash_one(version));
        edits.set_href(image, &address);
        pictures.insert(address, file);
    }
    Ok((source.edited(edits).sound_text().to_owned(), pictures))
}
