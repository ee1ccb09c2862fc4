//! Pixels in a PDF: the designer's photographs, and effects that had to be drawn as pictures.

use pdf_writer::{Filter, Finish};
use resvg::tiny_skia::Pixmap;
use usvg::{Node, Rect, Transform};

use super::objects::{Handle, Objects, ResourceKind, deflated};

/// Keeps one picture's memory near 100 MB.
const MAX_PIXELS: f32 = 25e6;

/// Draws `node` into the part `area` of the space that `placing` maps its parent's space to, at
/// `density` pixels a unit.
pub(super) fn drawn(
    node: &Node,
    placing: Transform,
    area: Rect,
    density: f32,
    objects: &mut Objects,
) -> Option<Handle> {
    let density = density.min((MAX_PIXELS / (area.width() * area.height())).sqrt());
    let pixels = |length: f32| (length * density).ceil().clamp(1.0, f32::from(u16::MAX));
    let (width, height) = (pixels(area.width()), pixels(area.height()));
    let mut pixmap = Pixmap::new(width as u32, height as u32)?;
    // `render_node` shifts by the node's own corner, which is not wanted here.
    let corner = node.abs_layer_bounding_box()?;
    let onto_pixmap = Transform::from_scale(width / area.width(), height / area.height())
        .pre_translate(-area.x(), -area.y())
        .pre_concat(placing)
        .pre_translate(corner.x(), corner.y());
    resvg::render_node(node, onto_pixmap, &mut pixmap.as_mut())?;

    let colours = pixmap.pixels().iter().map(|pixel| pixel.demultiply());
    let colours: Vec<u8> = colours.flat_map(|c| [c.red(), c.green(), c.blue()]).collect();
    let alphas: Vec<u8> = pixmap.pixels().iter().map(|pixel| pixel.alpha()).collect();
    let mask = alphas.iter().any(|&alpha| alpha < u8::MAX).then(|| objects.next());
    if let Some(mask) = mask {
        let packed = deflated(&alphas);
        let mut image = objects.pdf.image_xobject(mask, &packed);
        image.width(width as i32).height(height as i32).bits_per_component(8);
        image.filter(Filter::FlateDecode);
        image.color_space().device_gray();
    }
    let ((id, handle), packed) = (objects.resource(ResourceKind::XObject), deflated(&colours));
    let mut image = objects.pdf.image_xobject(id, &packed);
    image.width(width as i32).height(height as i32).bits_per_component(8);
    image.filter(Filter::FlateDecode);
    image.color_space().device_rgb();
    if let Some(mask) = mask {
        image.s_mask(mask);
    }
    image.finish();
    Some(handle)
}

/// Embeds a JPEG as it is, if it is an ordinary grey or colour one.
pub(super) fn jpeg(bytes: &[u8], objects: &mut Objects) -> Option<Handle> {
    let &[8, h0, h1, w0, w1, channels @ (1 | 3), ..] = frame_header(bytes)? else { return None };
    let (id, handle) = objects.resource(ResourceKind::XObject);
    let mut image = objects.pdf.image_xobject(id, bytes);
    image.width(u16::from_be_bytes([w0, w1]).into()).height(u16::from_be_bytes([h0, h1]).into());
    image.bits_per_component(8).filter(Filter::DctDecode);
    match channels {
        1 => image.color_space().device_gray(),
        _ => image.color_space().device_rgb(),
    }
    Some(handle)
}

/// What follows the marker of a baseline or progressive frame: depth, height, width, channels.
fn frame_header(jpeg: &[u8]) -> Option<&[u8]> {
    let mut rest = jpeg.strip_prefix(&[0xff, 0xd8])?;
    while let &[0xff, marker, high, low, ..] = rest {
        if matches!(marker, 0xc0..=0xc2) {
            return rest.get(4..);
        }
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?;
    }
    None
}
