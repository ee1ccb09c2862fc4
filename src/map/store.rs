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
use serde_json::Value;

use crate::model::Plan;
use crate::svg::{Element, Tag};

/// Ten times what the largest network needs.
const MOST_BYTES: u64 = 200 << 20;

/// Something that travels in the file from one run to the next.
pub(crate) trait Stored: Serialize + DeserializeOwned {
    /// The id of its element.
    const ID: &'static str;
    /// Raise it whenever the stored form changes, and add a step to `migrate`.
    const FORMAT: u32;

    /// Turns the JSON of an earlier format into that of the next.
    fn migrate(_json: Value, _from: u32) -> Option<Value> {
        None
    }

    /// Whether it can be used. It comes from a file, where anything may have happened to it.
    fn is_sound(&self) -> bool {
        true
    }

    /// `None` if it is missing, damaged, or in another format.
    fn load(map: Element) -> Option<Self> {
        let is_it = |holder: &Element| holder.id().is_some_and(|id| id.starts_with(Self::ID));
        let text = map.children().rev().find(is_it)?.content();
        let mut words = text.split_ascii_whitespace();
        let format: u32 = words.next()?.parse().ok().filter(|&format| format <= Self::FORMAT)?;
        let packed = STANDARD.decode(words.collect::<String>()).ok()?;
        let mut json = Vec::new();
        GzDecoder::new(&packed[..]).take(MOST_BYTES).read_to_end(&mut json).ok()?;
        let stored: Self = match format == Self::FORMAT {
            true => serde_json::from_slice(&json).ok()?,
            false => {
                let old = serde_json::from_slice(&json).ok()?;
                serde_json::from_value((format..Self::FORMAT).try_fold(old, Self::migrate)?).ok()?
            }
        };
        Some(stored).filter(Self::is_sound)
    }

    fn to_tag(&self) -> Tag {
        let json = serde_json::to_vec(self).expect("stored types are plain data");
        let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
        let packed = packer.write_all(&json).and_then(|()| packer.finish());
        let text = STANDARD.encode(packed.expect("memory takes every write"));
        Tag::new("metadata").with("id", Self::ID).text(format!("{} {text}", Self::FORMAT))
    }
}

impl Stored for Plan {
    const ID: &'static str = "metroink-plan";
    const FORMAT: u32 = Self::FORMAT;

    fn migrate(json: Value, from: u32) -> Option<Value> {
        Self::migrate(json, from)
    }

    fn is_sound(&self) -> bool {
        Self::is_sound(self)
    }
}
