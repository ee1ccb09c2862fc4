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

use super::marks::{has_our_id, is_store};
use crate::model::Plan;
use crate::read::{Drawing, Warnings};
use crate::svg::{Element, Tag};

/// Ten times what the largest network needs.
const MOST_BYTES: u64 = 200 << 20;

pub(crate) enum Unreadable {
    Damaged,
    Newer,
}

/// The parts of the warning for something that can't be recalled.
pub(crate) struct Loss {
    pub(crate) code: &'static str,
    pub(crate) subject: &'static str,
    pub(crate) effect: &'static str,
    pub(crate) hint: &'static str,
}

/// Something that travels in the file from one run to the next.
pub(crate) trait Stored: Serialize + DeserializeOwned {
    /// The id of its element.
    const ID: &'static str;
    /// Raise it whenever the stored form changes, and add a step to `migrate`.
    const FORMAT: u32;
    const LOSS: Loss;

    /// Turns the JSON of an earlier format into that of the next.
    fn migrate(_json: Value, _from: u32) -> Option<Value> {
        None
    }

    /// Whether it can be used. It comes from a file, where anything may have happened to it.
    fn is_sound(&self) -> bool {
        true
    }

    /// What `Map` holds of it. If that cannot be used, or is missing from a map that `should_have`
    /// it, a warning says so.
    fn recall(drawing: &Drawing, should_have: bool, warnings: &mut Warnings) -> Option<Self> {
        let map = drawing.map?;
        let is_it = |holder: &Element| holder.id().is_some_and(|id| id.starts_with(Self::ID));
        let holders: Vec<Element> = map.descendants().filter(|&holder| is_store(holder)).collect();
        let unpack = |holder: &Element| Self::unpack(&holder.content());
        // An optimiser may have taken its id, and then it is the one that can be read.
        let unnamed = || {
            holders.iter().filter(|holder| !has_our_id(**holder)).map(unpack).find(Result::is_ok)
        };
        let cause = match holders.iter().copied().rfind(is_it).as_ref().map(unpack).or_else(unnamed)
        {
            Some(Ok(stored)) => return Some(stored),
            None if !should_have => return None,
            None => "is missing",
            Some(Err(Unreadable::Damaged)) => "is damaged",
            Some(Err(Unreadable::Newer)) => "was stored by a newer version of metroink",
        };
        let Loss { code, subject, effect, hint } = Self::LOSS;
        warnings.add(map, code, format!("{subject} {cause}, so {effect}"), hint);
        None
    }

    fn unpack(text: &str) -> Result<Self, Unreadable> {
        let mut words = text.split_ascii_whitespace();
        let format: u32 =
            words.next().and_then(|word| word.parse().ok()).ok_or(Unreadable::Damaged)?;
        if format > Self::FORMAT {
            return Err(Unreadable::Newer);
        }
        let read = || {
            let packed = STANDARD.decode(words.collect::<String>()).ok()?;
            let mut json = Vec::new();
            GzDecoder::new(&packed[..]).take(MOST_BYTES).read_to_end(&mut json).ok()?;
            if format == Self::FORMAT {
                return serde_json::from_slice(&json).ok();
            }
            let old = serde_json::from_slice(&json).ok()?;
            serde_json::from_value((format..Self::FORMAT).try_fold(old, Self::migrate)?).ok()
        };
        read().filter(Self::is_sound).ok_or(Unreadable::Damaged)
    }

    fn to_tag(&self) -> Tag {
        let json = serde_json::to_vec(self).expect("stored types are plain data");
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        let packed = packer.write_all(&json).and_then(|()| packer.finish());
        let text = STANDARD.encode(packed.expect("memory takes every write"));
        Tag::new("metadata").with("id", Self::ID).text(format!("{} {text}", Self::FORMAT))
    }
}

impl Stored for Plan {
    const ID: &'static str = "metroink-plan";
    const FORMAT: u32 = Self::FORMAT;
    const LOSS: Loss = Loss {
        code: "layout-lost",
        subject: "the last layout in Map",
        effect: "the map is laid out afresh",
        hint: "`metroink undo` brings back the map as it was.",
    };

    fn migrate(json: Value, from: u32) -> Option<Value> {
        Self::migrate(json, from)
    }

    fn is_sound(&self) -> bool {
        Self::is_sound(self)
    }
}
