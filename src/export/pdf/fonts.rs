//! Embeds the glyphs that were used of each font, with the text that they stand for.

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Rect, Ref, Str};
use skrifa::instance::{LocationRef, Size};
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider, Tag};
use subsetter::GlyphRemapper;
use usvg::layout::PositionedGlyph;
use usvg::{FontData, FontKey};

use super::objects::{Handle, Objects, ResourceKind, deflated};
use crate::diagnostic::Diagnostic;

const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF measures glyphs in thousandths of an em.
const UNITS: f32 = 1000.0;
/// With any of these tables, a glyph looks different from its plain outline.
const FANCY_TABLES: [&[u8; 4]; 5] = [b"fvar", b"COLR", b"CBDT", b"sbix", b"SVG "];

/// `None` stands for a font that cannot be embedded.
#[derive(Default)]
pub(super) struct EmbeddedFonts(BTreeMap<FontKey, Option<Font>>);

pub(super) struct Font {
    pub(super) handle: Handle,
    pub(super) units_per_em: f32,
    /// Whether its embedded glyphs look as they do in the drawing.
    pub(super) is_plain: bool,
    id: Ref,
    data: FontData,
    used: GlyphRemapper,
    texts: BTreeMap<u16, String>,
}

/// The glyphs that make up each letter or syllable. Its text is on the one that is read last.
pub(super) fn clusters(glyphs: &[PositionedGlyph]) -> impl Iterator<Item = &[PositionedGlyph]> {
    let mut is_backwards = false;
    glyphs.chunk_by(move |left, right| {
        if !left.text.is_empty() {
            is_backwards =
                unicode_bidi::get_base_direction(&*left.text) == unicode_bidi::Direction::Rtl;
        }
        if is_backwards { right.text.is_empty() } else { left.text.is_empty() }
    })
}

impl EmbeddedFonts {
    pub(super) fn get(
        &mut self,
        key: FontKey,
        tree: &usvg::Tree,
        objects: &mut Objects,
    ) -> Option<&mut Font> {
        self.0.entry(key).or_insert_with(|| Font::new(tree.font(key)?, objects)).as_mut()
    }

    pub(super) fn embed(self, objects: &mut Objects) -> Result<(), Diagnostic> {
        let mut fonts: Vec<Font> = self.0.into_values().flatten().collect();
        // Keys depend on the order in which the machine lists its fonts; numbers do not.
        fonts.sort_by_key(|font| font.id);
        fonts.into_iter().try_for_each(|font| {
            font.embed(objects).ok_or_else(|| {
                let message = format!("the font {} is damaged", font.postscript_name());
                Diagnostic::new("export-failed", message, "Choose another font, or export a PNG.")
            })
        })
    }
}

impl Font {
    fn new(data: &FontData, objects: &mut Objects) -> Option<Self> {
        let face = FontRef::from_index(data.as_bytes(), data.index).ok()?;
        let used = GlyphRemapper::new();
        subsetter::subset(data.as_bytes(), data.index, &used).ok()?;
        let metrics = face.metrics(Size::unscaled(), LocationRef::default());
        let (id, handle) = objects.resource(ResourceKind::Font);
        Some(Self {
            handle,
            units_per_em: f32::from(metrics.units_per_em),
            is_plain: FANCY_TABLES.iter().all(|tag| face.table_data(Tag::new(tag)).is_none()),
            id,
            data: data.clone(),
            used,
            texts: BTreeMap::new(),
        })
    }

    /// The two bytes that show this glyph.
    pub(super) fn code(&mut self, glyph: &PositionedGlyph) -> [u8; 2] {
        self.number(glyph).to_be_bytes()
    }

    fn number(&mut self, glyph: &PositionedGlyph) -> u16 {
        self.used.remap(u16::try_from(glyph.id.0).unwrap_or(0))
    }

    /// Whether a reader gets this glyph's letters from it. The first letters that it is drawn for are its own.
    pub(super) fn stands_for(&mut self, glyph: &PositionedGlyph) -> bool {
        let number = self.number(glyph);
        *self.texts.entry(number).or_insert_with(|| glyph.text.clone()) == glyph.text
    }

    fn face(&self) -> Option<FontRef<'_>> {
        FontRef::from_index(self.data.as_bytes(), self.data.index).ok()
    }

    fn postscript_name(&self) -> String {
        let name = |face: FontRef| {
            Some(face.localized_strings(StringId::POSTSCRIPT_NAME).english_or_first()?.to_string())
        };
        self.face().and_then(name).unwrap_or_else(|| "Unnamed".to_owned())
    }

    /// A subset's name begins with six capitals that tell it from other subsets of the font.
    fn subset_name(&self, subset: &[u8]) -> String {
        let mut checksum = flate2::Crc::new();
        checksum.update(subset);
        let letter = |place: u32| char::from(b'A' + (checksum.sum() / 26u32.pow(place) % 26) as u8);
        format!("{}+{}", String::from_iter((0..6).map(letter)), self.postscript_name())
    }

    fn embed(&self, objects: &mut Objects) -> Option<()> {
        let face = self.face()?;
        let subset = subsetter::subset(self.data.as_bytes(), self.data.index, &self.used).ok()?;
        let is_truetype = face.table_data(Tag::new(b"glyf")).is_some();
        let name = self.subset_name(&subset);
        let name = Name(name.as_bytes());
        let [glyphs, descriptor, file, texts] = [(); 4].map(|()| objects.next());
        let pdf = &mut objects.pdf;

        let mut font = pdf.type0_font(self.id);
        font.base_font(name).encoding_predefined(Name(b"Identity-H"));
        font.descendant_font(glyphs).to_unicode(texts);
        font.finish();

        let advances = face.glyph_metrics(Size::new(UNITS), LocationRef::default());
        let width = |glyph: u16| advances.advance_width(glyph.into()).unwrap_or(0.0);
        let mut font = pdf.cid_font(glyphs);
        font.subtype(if is_truetype { CidFontType::Type2 } else { CidFontType::Type0 });
        font.base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        if is_truetype {
            font.cid_to_gid_map_predefined(Name(b"Identity"));
        }
        font.widths().consecutive(0, self.used.remapped_gids().map(width));
        font.finish();

        /// Required, but only used by a reader that must make up a stand-in for the font.
        const STEM_WIDTH: f32 = 80.0;
        let metrics = face.metrics(Size::new(UNITS), LocationRef::default());
        let extent = metrics.bounds.unwrap_or_default();
        let mut about = pdf.font_descriptor(descriptor);
        about.name(name).flags(FontFlags::SYMBOLIC).italic_angle(metrics.italic_angle);
        about.bbox(Rect::new(extent.x_min, extent.y_min, extent.x_max, extent.y_max));
        about.ascent(metrics.ascent).descent(metrics.descent).stem_v(STEM_WIDTH);
        about.cap_height(metrics.cap_height.unwrap_or(metrics.ascent));
        _ = if is_truetype { about.font_file2(file) } else { about.font_file3(file) };
        about.finish();

        let packed = deflated(&subset);
        let mut stream = pdf.stream(file, &packed);
        stream.filter(Filter::FlateDecode);
        _ = match is_truetype {
            true => stream.pair(Name(b"Length1"), i32::try_from(subset.len()).ok()?),
            false => stream.pair(Name(b"Subtype"), Name(b"OpenType")),
        };
        stream.finish();

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.texts.iter().for_each(|(&code, text)| map.pair_with_multiple(code, text.chars()));
        pdf.cmap(texts, &map.finish());
        Some(())
    }
}
