//! What the program remembers, kept inside `Map`.
//!
//! Each piece is an element in the program's own namespace, which Illustrator keeps where it drops
//! `metadata`. It holds a format number, a space, and gzipped JSON in Base64. That is a tenth of the
//! size, editors cannot reword it, and its checksum shows damage. For an editor that drops it all the
//! same, the history has a copy, which is found by a token in an id.

use std::fs;
use std::hash::BuildHasher;
use std::io::{Read, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::marks::{OURS, has_our_id, is_store, placeholder, token};
use crate::model::Plan;
use crate::read::{Drawing, Warnings};
use crate::report::StateCopy;
use crate::svg::{Edits, Element, Tag};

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
        let holders: Vec<Element> =
            map.descendants().filter(|&holder| is_store(holder) && !holder.is_object()).collect();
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

    fn pack(&self) -> Packed {
        let json = serde_json::to_vec(self).expect("stored types are plain data");
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        let packed = packer.write_all(&json).and_then(|()| packer.finish());
        let text = STANDARD.encode(packed.expect("memory takes every write"));
        (Self::ID.to_owned(), format!("{} {text}", Self::FORMAT))
    }
}

/// The id of a stored piece, and its text.
pub(crate) type Packed = (String, String);

fn holder((id, text): &Packed) -> Tag {
    Tag::new("metroink:store").with("id", id).text(text)
}

/// The elements that hold these pieces in `Map`, and the copy of them for the history.
pub(crate) fn sealed(pieces: &[Packed]) -> (Vec<Tag>, StateCopy) {
    let text = serde_json::to_string(pieces).expect("pairs of texts are plain data");
    let token = format!("{:016x}", FxBuildHasher.hash_one(&text));
    let bearer = placeholder()
        .with("id", format!("{OURS}{token}-state"))
        .with("class", format!("{OURS}state"));
    (pieces.iter().map(holder).chain([bearer]).collect(), StateCopy { token, text })
}

/// Puts back what an editor has dropped, from the drawing's history or one beside it.
pub(crate) fn restore(drawing: &Drawing, history: &Path, edits: &mut Edits) {
    let Some(map) = drawing.map else { return };
    let stores: Vec<Element> = map.descendants().filter(|&own| is_store(own)).collect();
    let Some(token) = stores.iter().find_map(|&own| token(own)) else { return };
    let is_whole = |holder: &Element| {
        // The checksum is at the end, so this finds one that was cut short.
        let text = holder.content().split_ascii_whitespace().skip(1).collect::<String>();
        STANDARD.decode(text).is_ok_and(|packed| {
            std::io::copy(&mut GzDecoder::new(&packed[..]).take(MOST_BYTES), &mut std::io::sink())
                .is_ok()
        })
    };
    let holders: Vec<Element> =
        stores.into_iter().filter(|own| own.local_name() == "store").collect();
    if !holders.is_empty() && (!drawing.document.is_illustrators() || holders.iter().all(is_whole))
    {
        return;
    }
    // A drawing that was renamed, or saved under another name, has its copy in the history of the old one.
    let folders =
        history.parent().and_then(|all| fs::read_dir(all).ok()).into_iter().flatten().flatten();
    let mut copies =
        folders.filter_map(|folder| fs::read(folder.path().join(StateCopy::file_name(token))).ok());
    if let Some(pieces) = copies.find_map(|copy| serde_json::from_slice::<Vec<Packed>>(&copy).ok())
    {
        holders.into_iter().for_each(|holder| edits.remove(holder));
        pieces.iter().for_each(|piece| edits.append(map, holder(piece)));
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
