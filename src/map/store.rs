//! What the program remembers, kept inside `Map`.
//!
//! Each piece is a `metadata` element that holds a format number, a space, and gzipped JSON in
//! Base64. That is a tenth of the size, editors cannot reword it, and its checksum shows damage.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::svg::{Element, Tag};

/// Ten times what the largest network needs.
const MOST_BYTES: u64 = 200 << 20;

/// Something that travels in the file from one run to the next.
pub(crate) trait Stored: Serialize + DeserializeOwned {
    /// The id of its element.
    const ID: &'static str;
    /// Raise it when old data would be misread.
    const FORMAT: u32;

    /// `None` if it is missing, damaged, or in another format.
    fn load(map: Element) -> Option<Self> {
        let is_it = |holder: &Element| holder.id().is_some_and(|id| id.starts_with(Self::ID));
        let text = map.children().rev().find(is_it)?.content();
        let mut words = text.split_ascii_whitespace();
        words.next().filter(|format| format.parse() == Ok(Self::FORMAT))?;
        let packed = STANDARD.decode(words.collect::<String>()).ok()?;
        let mut json = Vec::new();
        GzDecoder::new(&packed[..]).take(MOST_BYTES).read_to_end(&mut json).ok()?;
        serde_json::from_slice(&json).ok()
    }

    fn to_tag(&self) -> Tag {
        let json = serde_json::to_vec(self).expect("stored types are plain data");
        let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
        let packed = packer.write_all(&json).and_then(|()| packer.finish());
        let text = STANDARD.encode(packed.expect("memory takes every write"));
        Tag::new("metadata").with("id", Self::ID).text(format!("{} {text}", Self::FORMAT))
    }
}
