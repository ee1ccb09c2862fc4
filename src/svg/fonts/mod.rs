//! Fonts: which face draws a text, and how large it comes out. Text never lacks a face.

mod choice;
mod installed;
mod measure;
mod shaper;
mod system;

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use kurbo::BezPath;

use crate::svg::markup::{Digits, Tag};
use installed::Installed;
use measure::Cache;
pub(crate) use measure::Measured;
use shaper::Shaper;

/// A font as a drawing asks for it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FontSpec {
    /// A CSS list of families. Empty for the default.
    pub(crate) family: String,
    pub(crate) weight: u16,
    pub(crate) italic: bool,
    pub(crate) condensed: bool,
    /// Letter spacing in thousandths of an em.
    pub(crate) tracking: i16,
    pub(crate) typography: Typography,
}

/// What else changes the width of a row.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Typography {
    /// Added to each space, in thousandths of an em.
    pub(crate) word_spacing: i16,
    /// Whether small capitals are made from large ones in a font that has none.
    pub(crate) small_caps: bool,
    /// OpenType features, as CSS or HarfBuzz spell them.
    pub(crate) features: Vec<String>,
    pub(crate) right_to_left: bool,
}

impl Default for FontSpec {
    fn default() -> Self {
        Self {
            family: String::new(),
            weight: 400,
            italic: false,
            condensed: false,
            tracking: 0,
            typography: Typography::default(),
        }
    }
}

impl FontSpec {
    /// Reads a CSS weight.
    pub(crate) fn parse_weight(value: &str) -> Option<u16> {
        match value {
            "normal" | "regular" => Some(400),
            "bold" | "bolder" => Some(700),
            "light" | "lighter" => Some(300),
            _ => value.parse().ok().filter(|weight| (1..=1000).contains(weight)),
        }
    }

    /// Sets on `tag` whatever differs from `inherited`, for text of the given size.
    pub(crate) fn apply(&self, tag: Tag, inherited: &Self, size: f64) -> Tag {
        let pick = |on: bool, word| if on { word } else { "normal" };
        let spacing = Digits::FINE.number(f64::from(self.tracking) / 1000.0 * size);
        tag.with_some("font-family", (self.family != inherited.family).then_some(&self.family))
            .with_some("font-weight", (self.weight != inherited.weight).then_some(self.weight))
            .with_some(
                "font-style",
                (self.italic != inherited.italic).then(|| pick(self.italic, "italic")),
            )
            .with_some(
                "font-stretch",
                (self.condensed != inherited.condensed).then(|| pick(self.condensed, "condensed")),
            )
            .with_some(
                "letter-spacing",
                (self.tracking != 0 || inherited.tracking != 0).then_some(spacing),
            )
    }
}

/// The fonts that can be used, and the measures of every text seen lately.
pub(crate) struct Fonts {
    installed: Mutex<Installed>,
    shaper: Mutex<Shaper>,
    rows: Cache<(FontSpec, String), Measured>,
    /// By the text element's standalone markup.
    outlines: Cache<String, BezPath>,
}

impl Fonts {
    /// The machine's fonts, each opened when it is first needed, and the embedded one.
    pub(crate) fn of_this_machine() -> Self {
        Self::new(Installed::new(system::folders(), system::registry))
    }

    /// Only the embedded font.
    pub(crate) fn embedded() -> Self {
        Self::new(Installed::new(Vec::new(), Default::default))
    }

    fn new(installed: Installed) -> Self {
        Self {
            installed: installed.into(),
            shaper: Mutex::default(),
            rows: Mutex::default(),
            outlines: Mutex::default(),
        }
    }
}

impl fmt::Debug for Fonts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fonts").finish_non_exhaustive()
    }
}

/// What these locks guard is only a cache, so it is sound even after a panic.
fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}
