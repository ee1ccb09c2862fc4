//! One page of PDF from a resolved drawing.
//!
//! Shapes stay shapes and text stays text, in embedded fonts. Only what PDF has no plain form for,
//! such as filters, masks and patterns, is drawn as a picture at print resolution.

mod canvas;
mod fonts;
mod objects;
mod pictures;

use pdf_writer::{Filter, Finish, Rect, TextStr};
use usvg::Transform;

use crate::diagnostic::Diagnostic;
use canvas::Canvas;
use fonts::EmbeddedFonts;
use objects::{Objects, deflated};

const POINTS_PER_PIXEL: f32 = 72.0 / 96.0;

pub(super) fn write(tree: &usvg::Tree) -> Result<Vec<u8>, Diagnostic> {
    let (mut objects, mut fonts) = (Objects::new(), EmbeddedFonts::default());
    let size = tree.size();
    let (width, height) = (size.width() * POINTS_PER_PIXEL, size.height() * POINTS_PER_PIXEL);
    let upright = Transform::from_row(POINTS_PER_PIXEL, 0.0, 0.0, -POINTS_PER_PIXEL, 0.0, height);
    let content = Canvas::page(tree, upright, &mut objects, &mut fonts);
    fonts.embed(&mut objects)?;

    let [catalog, pages, page, stream, info] = [(); 5].map(|()| objects.next());
    let resources = objects.resources;
    let mut pdf = objects.finish();
    pdf.stream(stream, &deflated(&content)).filter(Filter::FlateDecode);
    let mut sheet = pdf.page(page);
    sheet.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
    sheet.pair(pdf_writer::Name(b"Resources"), resources);
    sheet.finish();
    pdf.pages(pages).kids([page]).count(1);
    pdf.catalog(catalog).pages(pages);
    pdf.document_info(info).producer(TextStr("metroink"));
    Ok(pdf.finish())
}

fn matrix(transform: Transform) -> [f32; 6] {
    [transform.sx, transform.ky, transform.kx, transform.sy, transform.tx, transform.ty]
}
