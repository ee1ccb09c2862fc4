//! The style properties that SVG has.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::words::Words;

/// The properties that children inherit.
pub(super) const INHERITED: [&str; 30] = [
    "fill",
    "stroke",
    "stroke-width",
    "stroke-dasharray",
    "stroke-linecap",
    "stroke-linejoin",
    "stroke-opacity",
    "fill-opacity",
    "fill-rule",
    "color",
    "visibility",
    "paint-order",
    "marker-start",
    "marker-mid",
    "marker-end",
    "font-family",
    "font-weight",
    "font-style",
    "font-stretch",
    "font-variant",
    "text-anchor",
    "letter-spacing",
    "word-spacing",
    "direction",
    "writing-mode",
    "white-space",
    "line-height",
    "dominant-baseline",
    "stroke-dashoffset",
    "stroke-miterlimit",
];

/// The other properties that matter here. `font-size` is inherited as a number.
pub(super) const OWN: [&str; 12] = [
    "font-size",
    "display",
    "opacity",
    "clip-path",
    "mask",
    "filter",
    "baseline-shift",
    "stop-color",
    "mix-blend-mode",
    "text-decoration",
    "text-decoration-line",
    "text-transform",
];

/// What new objects take for granted, and must state where the drawing says otherwise.
pub(crate) const INITIAL: [(&str, &str); 15] = [
    ("fill", "#000000"),
    ("stroke", "none"),
    ("stroke-dasharray", "none"),
    ("stroke-linecap", "butt"),
    ("fill-opacity", "1"),
    ("stroke-opacity", "1"),
    ("marker-start", "none"),
    ("marker-end", "none"),
    ("text-anchor", "start"),
    ("direction", "ltr"),
    ("font-weight", "normal"),
    ("font-style", "normal"),
    ("font-stretch", "normal"),
    ("letter-spacing", "0"),
    ("word-spacing", "0"),
];

/// Each one's place among the inherited ones, which the others follow.
static PLACES: LazyLock<FxHashMap<&str, usize>> =
    LazyLock::new(|| INHERITED.into_iter().chain(OWN).zip(0..).collect());

pub(super) fn known_property(name: &str) -> Option<&'static str> {
    PLACES.get_key_value(name).map(|(&known, _)| known)
}

/// Its place in [`INHERITED`].
pub(super) fn inherited_place(name: &str) -> Option<usize> {
    PLACES.get(name).copied().filter(|&place| place < INHERITED.len())
}

/// Properties that may be attributes too, and that only need carrying along.
static OTHER_ATTRIBUTES: Words = Words::new(
    "alignment-baseline clip-rule color-interpolation color-interpolation-filters \
    color-rendering cursor enable-background flood-color flood-opacity font-size-adjust image-rendering \
    lighting-color overflow pointer-events shape-rendering stop-opacity text-rendering unicode-bidi vector-effect",
);

/// Whether SVG lets the property be written as an attribute.
pub(crate) fn is_presentation_attribute(name: &str) -> bool {
    let is_css_only = matches!(
        name,
        "mix-blend-mode"
            | "text-decoration-line"
            | "text-transform"
            | "white-space"
            | "line-height"
    );
    !is_css_only && (known_property(name).is_some() || OTHER_ATTRIBUTES.has(name))
}

/// Most properties are passed on to children, so one that is not known here counts as that.
pub(crate) fn is_inherited(name: &str) -> bool {
    static NOT: Words = Words::new(
        "alignment-baseline inline-size shape-inside transform transform-origin unicode-bidi vector-effect",
    );
    let is_own = OWN.contains(&name) && !matches!(name, "font-size" | "text-transform");
    !(is_own || name.starts_with("text-decoration") || NOT.has(name))
}

/// Whether an attribute of this name is read as a property.
pub(crate) fn is_property(name: &str) -> bool {
    known_property(name).is_some() || is_presentation_attribute(name)
}
