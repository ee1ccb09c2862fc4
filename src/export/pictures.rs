//! The pictures that a drawing embeds or links to. Nothing is ever fetched from a network.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use data_url::DataUrl;
use kurbo::Size;

use super::{Purpose, omissions, raster};
use crate::diagnostic::{Diagnostic, quoted};
use crate::read::{Warnings, linked_file};
use crate::svg::{Document, Edits, Element, Fonts, Source};
use crate::watch::disk;

/// Drawings embedded in drawings, which bounds the work.
const DEEPEST: usize = 4;
const SVG_TYPE: &str = "image/svg+xml";

/// A file that is a picture by its content, whatever it is called.
pub(crate) struct Picture {
    pub(crate) bytes: Vec<u8>,
    pub(crate) media_type: &'static str,
    /// In pixels, if it says.
    size: Option<Size>,
}

impl Picture {
    /// In a form that browsers show. Pixels come without their metadata.
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        if let Some((bytes, media_type, size)) = raster::stripped(bytes) {
            return Some(Self { bytes, media_type, size: Some(size) });
        }
        let source = Source::decode(bytes).ok()?;
        let document = Document::parse(&source).ok()?;
        // Browsers take Illustrator's points for pixels.
        let pixel = document.printed_length(if document.is_illustrators() { "1pt" } else { "1px" });
        let size = document.page().zip(pixel);
        let size = size.map(|(page, pixel)| page.size() / pixel);
        Some(Self { bytes: source.sound_text().into(), media_type: SVG_TYPE, size })
    }
}

/// Reads each of a drawing's pictures once.
pub(super) struct Pictures<'p> {
    folder: Option<&'p Path>,
    /// How many drawings this one is inside.
    depth: usize,
    /// By link, as data URLs.
    embedded: BTreeMap<String, Option<String>>,
}

/// What is wrong with a picture, and what to do about it.
type Fault = (String, &'static str);

impl<'p> Pictures<'p> {
    pub(super) fn new(folder: Option<&'p Path>, depth: usize) -> Self {
        Self { folder, depth, embedded: BTreeMap::new() }
    }

    /// Gives a size to each picture that has none, so that it can be told whether it is on the page.
    pub(super) fn sizes(&self, document: &Document) -> Edits {
        let mut edits = Edits::default();
        for image in document.root().descendants().filter(|element| element.tag() == "image") {
            let (width, height) = (image.length("width"), image.length("height"));
            if width.is_some() && height.is_some() {
                continue;
            }
            let own = self.read(image).ok().and_then(|(picture, _)| picture.size);
            let own = own.unwrap_or(Size::new(1.0, 1.0));
            let scale = width.map(|w| w / own.width).or(height.map(|h| h / own.height));
            let size = own * scale.unwrap_or(1.0);
            edits.set_attribute(image, "width", Some(&size.width.to_string()));
            edits.set_attribute(image, "height", Some(&size.height.to_string()));
        }
        edits
    }

    /// The picture as a data URL, or else a warning.
    pub(super) fn embedded(
        &mut self,
        image: Element,
        fonts: &Fonts,
        warnings: &mut Warnings,
    ) -> Option<String> {
        let link = image.href()?;
        if let Some(known) = self.embedded.get(link) {
            return known.clone();
        }
        let url = self.encoded(image, fonts, warnings).map_err(|(fault, hint)| {
            warnings.push(omissions::about(image, "not-exported", &fault, hint));
        });
        self.embedded.entry(link.to_owned()).or_insert(url.ok()).clone()
    }

    fn encoded(
        &self,
        image: Element,
        fonts: &Fonts,
        warnings: &mut Warnings,
    ) -> Result<String, Fault> {
        let (Picture { mut bytes, media_type, .. }, file) = self.read(image)?;
        if media_type == SVG_TYPE {
            let failed =
                |why: &str| (format!("is left out: {why}"), "Paste its artwork into this drawing.");
            if self.depth >= DEEPEST {
                return Err(failed("it is a drawing inside too many others"));
            }
            let inner = Self::new(None, self.depth + 1);
            let clean = super::cleaned(&bytes, fonts, inner, Purpose::SVG, warnings);
            bytes = clean.map_err(|refusal| failed(&refusal.message))?.0.render("").into();
        }
        if let Some(warning) = file.and_then(|file| self.outside(image, &file)) {
            warnings.push(warning);
        }
        Ok(format!("data:{media_type};base64,{}", BASE64_STANDARD.encode(bytes)))
    }

    /// A drawing from someone else can link to any file on this machine.
    fn outside(&self, image: Element, file: &Path) -> Option<Diagnostic> {
        let (file, folder) = (disk::resolve(file), self.folder?.canonicalize().ok()?);
        let fault = format!(
            "is exported with the picture {}, from outside the drawing's folder",
            file.display()
        );
        let hint =
            "See that it is meant to be published. Copy it into the folder to end this warning.";
        (!file.starts_with(folder))
            .then(|| omissions::about(image, "outside-picture", &fault, hint))
    }

    /// With the file that it came from, if it is linked.
    fn read(&self, image: Element) -> Result<(Picture, Option<PathBuf>), Fault> {
        const CONVERT: &str = "Save it as PNG or JPEG, and put that in its place.";
        const PUT_BACK: &str = "Put the file back, or embed the picture.";
        let link = image.href().unwrap_or("");
        if let Ok(url) = DataUrl::process(link) {
            let picture = url.decode_to_vec().ok().and_then(|(bytes, _)| Picture::of(&bytes));
            let fault =
                || ("holds no picture that can be read, and is left out".to_owned(), CONVERT);
            return Ok((picture.ok_or_else(fault)?, None));
        }
        let fault = |what: &str, hint| {
            (format!("links to {}, which {what} and is left out", quoted(link)), hint)
        };
        let file = self.folder.and_then(|folder| linked_file(link, folder));
        let file = file.ok_or_else(|| fault("is not on this machine", PUT_BACK))?;
        let bytes = disk::read(&file).map_err(|_| fault("cannot be read", PUT_BACK))?;
        let picture =
            Picture::of(&bytes).ok_or_else(|| fault("is no picture that can be read,", CONVERT))?;
        Ok((picture, Some(file)))
    }
}
