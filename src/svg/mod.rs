//! SVG as editors save it. Nothing here knows about metro maps.
//!
//! A [`Source`] is a file's text. A [`Document`] parses it, and its [`Element`]s give styles,
//! [`Shape`]s and [`TextRow`]s in the root's user units. [`Edits`] are spliced into the original
//! text, so every byte that they do not touch stays as it was.

mod clip;
mod copies;
mod css;
mod document;
mod edit;
mod element;
mod flow;
mod fonts;
mod glyphs;
mod lenient;
mod limits;
mod marker;
mod markup;
mod namespace;
mod paint;
mod photograph;
mod properties;
mod property;
mod resolved;
mod runs;
mod servers;
mod shape;
mod source;
mod standalone;
mod style;
pub(crate) mod stylesheet;
mod text;
mod words;

pub(crate) use copies::Copier;
pub(crate) use document::Document;
pub(crate) use edit::Edits;
pub(crate) use element::{Content, Element};
pub(crate) use fonts::{FontSpec, Fonts, Measured};
pub(crate) use markup::{Digits, Tag};
pub(crate) use namespace::{SVG, XLINK};
pub(crate) use paint::SeenPaint;
pub(crate) use photograph::orientation;
pub(crate) use properties::{Properties, PropertyValue};
pub(crate) use property::{INITIAL, is_inherited, is_property};
pub(crate) use runs::{SOFT_HYPHEN, TextRun};
pub(crate) use shape::{Polyline, Shape};
pub(crate) use source::Source;
pub(crate) use style::{Colour, is_followed};
pub(crate) use text::TextRow;
pub(crate) use words::Words;

/// The line, counted from 1, on which the byte at `offset` lies.
fn line_at(text: &[u8], offset: usize) -> u32 {
    let breaks = text[..offset.min(text.len())].iter().filter(|&&byte| byte == b'\n').count();
    u32::try_from(breaks + 1).unwrap_or(u32::MAX)
}
