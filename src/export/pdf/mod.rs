//! The pages of a PDF from a resolved drawing.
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

/// The longest side of a page that Acrobat opens, in units. A larger one has units of more than a point.
const LONGEST_SIDE: f32 = 14_400.0;

/// `sheets` are in the drawing's pixels.
pub(super) fn write(
    tree: &usvg::Tree,
    sheets: &[usvg::NonZeroRect],
) -> Result<Vec<u8>, Diagnostic> {
    let (mut objects, mut fonts) = (Objects::new(), EmbeddedFonts::default());
    let ([catalog, pages, info], mut kids) = ([(); 3].map(|()| objects.next()), Vec::new());
    for sheet in sheets {
        let unit =
            (sheet.width().max(sheet.height()) * POINTS_PER_PIXEL / LONGEST_SIDE).ceil().max(1.0);
        let scale = POINTS_PER_PIXEL / unit;
        let upright = Transform::from_row(
            scale,
            0.0,
            0.0,
            -scale,
            -scale * sheet.left(),
            scale * sheet.bottom(),
        );
        let content = Canvas::page(tree, sheet.to_rect(), upright, &mut objects, &mut fonts);
        let ([id, stream], resources) = ([(); 2].map(|()| objects.next()), objects.resources);
        objects.pdf.stream(stream, &deflated(&content)).filter(Filter::FlateDecode);
        let mut page = objects.pdf.page(id);
        page.parent(pages)
            .media_box(Rect::new(0.0, 0.0, scale * sheet.width(), scale * sheet.height()))
            .contents(stream);
        page.pair(pdf_writer::Name(b"Resources"), resources);
        if unit > 1.0 {
            page.user_unit(unit);
        }
        page.finish();
        kids.push(id);
    }
    fonts.embed(&mut objects)?;
    let mut pdf = objects.finish();
    pdf.pages(pages).count(kids.len() as i32).kids(kids);
    pdf.catalog(catalog).pages(pages);
    pdf.document_info(info).producer(TextStr("metroink"));
    Ok(pdf.finish())
}

fn matrix(transform: Transform) -> [f32; 6] {
    [transform.sx, transform.ky, transform.kx, transform.sy, transform.tx, transform.ty]
}
