//! JPEGs as Inkscape shows them: turned as their EXIF says, and in RGB.

use std::io::Cursor;
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use resvg::tiny_skia::{IntSize, Pixmap};
use usvg::ImageKind;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::markup::Tag;
use super::namespace::SVG;

/// `None` if it is no JPEG, or is right as it is.
pub(super) fn corrected(bytes: &[u8]) -> Option<ImageKind> {
    let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options);
    decoder.decode_headers().ok()?;
    let (info, orientation) = (decoder.info()?, decoder.exif().and_then(|exif| orientation(exif)));
    let in_rgb = (info.components == 4)
        .then(|| {
            let pixels = decoder
                .decode()
                .ok()?
                .chunks_exact(3)
                .flat_map(|pixel| [pixel[0], pixel[1], pixel[2], u8::MAX])
                .collect();
            Pixmap::from_vec(pixels, IntSize::from_wh(info.width.into(), info.height.into())?)?
                .encode_png()
                .ok()
        })
        .flatten();
    let (width, height) = (i32::from(info.width), i32::from(info.height));
    let [a, b, c, d, x, y] = match orientation {
        Some(2) => [-1, 0, 0, 1, width, 0],
        Some(3) => [-1, 0, 0, -1, width, height],
        Some(4) => [1, 0, 0, -1, 0, height],
        Some(5) => [0, 1, 1, 0, 0, 0],
        Some(6) => [0, 1, -1, 0, height, 0],
        Some(7) => [0, -1, -1, 0, height, width],
        Some(8) => [0, -1, 1, 0, 0, width],
        _ => return in_rgb.map(|png| ImageKind::PNG(Arc::new(png))),
    };
    // Placed in a drawing of its own, it is turned without being packed again.
    let (kind, packed) = in_rgb.as_deref().map_or(("jpeg", bytes), |png| ("png", png));
    let picture = (Tag::new("image").with("width", width).with("height", height))
        .with("transform", format!("matrix({a} {b} {c} {d} {x} {y})"))
        .with("href", format!("data:image/{kind};base64,{}", BASE64_STANDARD.encode(packed)));
    let (across, down) = if a == 0 { (height, width) } else { (width, height) };
    let frame = Tag::new("svg")
        .with("xmlns", SVG)
        .with("width", across)
        .with("height", down)
        .child(picture);
    usvg::Tree::from_str(&frame.render(""), &usvg::Options::default(), &usvg::Resolvers::default())
        .ok()
        .map(ImageKind::SVG)
}

/// How a picture is turned or mirrored, from 1 for not at all to 8.
pub(crate) fn orientation(exif: &[u8]) -> Option<u32> {
    let fields = exif::Reader::new().read_raw(exif.to_vec()).ok()?;
    fields.get_field(exif::Tag::Orientation, exif::In::PRIMARY)?.value.get_uint(0)
}
