//! A drawing as pixels.

use resvg::tiny_skia::{Color, Pixmap, Transform};

use crate::diagnostic::Diagnostic;

/// An A0 poster at 300 dots an inch has 140 million. This many take 800 MB.
const MAX_PIXELS: f64 = 200e6;
/// SVG's own pixels an inch.
const SVG_DPI: f64 = 96.0;

/// How large a picture is made.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resolution {
    /// In pixels.
    Width(u32),
    /// Dots an inch of the drawing's page.
    Dpi(f64),
}

/// How a picture is made.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Raster {
    /// How large it is.
    pub resolution: Resolution,
    /// Whether the bare page is left clear instead of white.
    pub transparent: bool,
}

impl Raster {
    /// A picture on white.
    pub fn new(resolution: Resolution) -> Self {
        Self { resolution, transparent: false }
    }
}

pub(crate) fn write(
    tree: &usvg::Tree,
    page: usvg::NonZeroRect,
    raster: Raster,
) -> Result<Vec<u8>, Diagnostic> {
    let (page_width, page_height) = (f64::from(page.width()), f64::from(page.height()));
    let scale = match raster.resolution {
        Resolution::Width(pixels) => f64::from(pixels) / page_width,
        Resolution::Dpi(dpi) => dpi / SVG_DPI,
    };
    let [width, height] = [page_width, page_height].map(|side| (side * scale).round().max(1.0));
    let blank = (width * height <= MAX_PIXELS).then(|| Pixmap::new(width as u32, height as u32));
    let mut pixmap = blank.flatten().ok_or_else(|| {
        let message = format!("a picture of {width} by {height} pixels is too large");
        Diagnostic::new("export-failed", message, "Lower --width or --dpi, or export a PDF.")
    })?;
    if !raster.transparent {
        pixmap.fill(Color::WHITE);
    }
    let fit = Transform::from_scale((width / page_width) as f32, (height / page_height) as f32)
        .pre_translate(-page.x(), -page.y());
    resvg::render(tree, fit, &mut pixmap.as_mut());
    let png = pixmap.encode_png().map_err(|error| {
        Diagnostic::new("export-failed", format!("no PNG could be made: {error}"), "Export a PDF.")
    })?;
    Ok(with_density(png, scale * SVG_DPI))
}

/// Adds the `pHYs` chunk, by which a layout program places the picture at the page's size.
fn with_density(mut png: Vec<u8>, dpi: f64) -> Vec<u8> {
    /// The signature and the `IHDR` chunk, which every PNG begins with.
    const HEADER_BYTES: usize = 33;
    const INCHES_PER_METRE: f64 = 1.0 / 0.0254;
    let density = ((dpi * INCHES_PER_METRE).round() as u32).to_be_bytes();
    let body = [&b"pHYs"[..], &density, &density, &[1]].concat();
    let mut checksum = flate2::Crc::new();
    checksum.update(&body);
    let chunk = [&9u32.to_be_bytes()[..], &body, &checksum.sum().to_be_bytes()].concat();
    png.splice(HEADER_BYTES..HEADER_BYTES, chunk);
    png
}
