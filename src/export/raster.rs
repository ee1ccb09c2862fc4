//! Pictures made of pixels, without what cameras and editors add: places, names, paths and thumbnails.

use std::io::Cursor;

use image::ImageFormat;
use kurbo::Size;

use crate::svg::orientation;

/// The chunks that pixels and their colours are decoded from.
const PNG_CHUNKS: [&[u8]; 15] = [
    b"IHDR", b"PLTE", b"IDAT", b"IEND", b"tRNS", b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP",
    b"sBIT", b"pHYs", b"acTL", b"fcTL", b"fdAT",
];
const WEBP_CHUNKS: [&[u8]; 7] = [b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ICCP", b"ANIM", b"ANMF"];

/// The bare picture, its media type, and its size as it shows. `None` if it is no such picture.
pub(super) fn stripped(bytes: &[u8]) -> Option<(Vec<u8>, &'static str, Size)> {
    let (mut format, mut is_on_its_side) = (image::guess_format(bytes).ok()?, false);
    let bare = match format {
        ImageFormat::Png => png(bytes)?,
        ImageFormat::Jpeg => jpeg(bytes, &mut is_on_its_side)?,
        ImageFormat::WebP => webp(bytes)?,
        ImageFormat::Gif => bytes.to_vec(),
        // Editors show these, and browsers and the renderer do not.
        ImageFormat::Bmp | ImageFormat::Tiff => {
            let (pixels, mut packed) = (image::load_from_memory(bytes).ok()?, Vec::new());
            format = ImageFormat::Png;
            pixels.into_rgba8().write_to(&mut Cursor::new(&mut packed), format).ok()?;
            packed
        }
        _ => return None,
    };
    let size = imagesize::blob_size(&bare).ok().filter(|size| size.width.min(size.height) > 0)?;
    let (width, height) = (size.width as f64, size.height as f64);
    let size = if is_on_its_side { Size::new(height, width) } else { Size::new(width, height) };
    Some((bare, format.to_mime_type(), size))
}

fn png(bytes: &[u8]) -> Option<Vec<u8>> {
    let (signature, mut rest) = bytes.split_at_checked(8)?;
    let mut bare = signature.to_vec();
    loop {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        let (chunk, after) = rest.split_at_checked(length.checked_add(12)?)?;
        if PNG_CHUNKS.contains(&&chunk[4..8]) {
            bare.extend(chunk);
        }
        if &chunk[4..8] == b"IEND" {
            return Some(bare);
        }
        rest = after;
    }
}

fn webp(bytes: &[u8]) -> Option<Vec<u8>> {
    /// The bits by which the header announces EXIF and XMP.
    const HAS_METADATA: u8 = 0b1100;
    let (mut chunks, mut rest) = (Vec::new(), bytes.get(12..)?);
    while let Some(&[.., a, b, c, d]) = rest.first_chunk::<8>() {
        let length = u32::from_le_bytes([a, b, c, d]) as usize;
        let Some((chunk, after)) = rest.split_at_checked(8 + length.next_multiple_of(2)) else {
            break;
        };
        if WEBP_CHUNKS.contains(&&chunk[..4]) {
            chunks.extend(chunk);
        }
        rest = after;
    }
    if chunks.starts_with(b"VP8X") {
        *chunks.get_mut(8)? &= !HAS_METADATA;
    }
    let length = u32::try_from(chunks.len() + 4).ok()?.to_le_bytes();
    Some([b"RIFF", &length[..], b"WEBP", &chunks].concat())
}

fn jpeg(bytes: &[u8], is_on_its_side: &mut bool) -> Option<Vec<u8>> {
    const END: [u8; 2] = [0xff, 0xd9];
    let (start, mut rest) = bytes.split_at_checked(2)?;
    let mut bare = start.to_vec();
    while let &[0xff, marker, high, low, ..] = rest {
        // Any number of these bytes may come before a marker.
        let length =
            if marker == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
        if marker == END[1] {
            break;
        }
        let (segment, after) = rest.split_at_checked(length)?;
        let body = segment.get(4..).unwrap_or_default();
        if let Some(exif) = body.strip_prefix(b"Exif\0\0").filter(|_| marker == 0xe1) {
            let turn =
                orientation(exif).and_then(|turn| u8::try_from(turn).ok()).filter(|&t| t > 1);
            *is_on_its_side |= turn.is_some_and(|turn| turn > 4);
            bare.extend(turn.into_iter().flat_map(exif_segment));
        } else if !matches!(marker, 0xe0..)
            || [&b"JFIF\0"[..], b"ICC_PROFILE\0", b"Adobe\0"]
                .iter()
                .any(|kind| body.starts_with(kind))
        {
            bare.extend(segment);
        }
        // The coded pixels of a scan run on to the next marker that is no restart.
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd7 | 0xff);
        let (pixels, after) =
            after.split_at(after.windows(2).position(is_marker).unwrap_or(after.len()));
        bare.extend(if marker == 0xda { pixels } else { &[] });
        rest = after;
    }
    bare.extend(END);
    Some(bare)
}

/// EXIF whose one field says how the picture is turned.
fn exif_segment(turn: u8) -> Vec<u8> {
    let (header, field) =
        (b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08", b"\0\x01\x01\x12\0\x03\0\0\0\x01");
    [&header[..], field, &[0, turn, 0, 0], &[0; 4]].concat()
}
