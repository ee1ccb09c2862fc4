//! The paint that a shape really puts on the page.

use std::str::FromStr;
use std::sync::Arc;

use super::element::Element;
use super::shape::Shape;
use super::style::{Colour, Style};

/// Paint that is fainter than this cannot be seen.
const FAINTEST: f64 = 0.05;

/// A fill or an outline that is strong enough to be seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SeenPaint {
    pub(crate) colour: Colour,
    /// Whether it is of that one colour, unlike a gradient, a pattern or what a filter makes.
    pub(crate) is_flat: bool,
    pub(crate) opacity: f64,
}

impl Shape<'_> {
    pub(crate) fn seen_fill(&self) -> Option<SeenPaint> {
        self.altered(seen(&self.style, self.opacity)[0])
    }

    pub(crate) fn seen_stroke(&self) -> Option<SeenPaint> {
        self.altered(seen(&self.style, self.opacity)[1])
    }

    /// Its fill and outline, or those of all the spans of a text.
    pub(crate) fn seen_paints(&self) -> Vec<SeenPaint> {
        let paints = match self.element.is_text() {
            true => self.element.span_paints(&self.style, self.opacity),
            false => seen(&self.style, self.opacity).into_iter().flatten().collect(),
        };
        paints.into_iter().filter_map(|paint| self.altered(Some(paint))).collect()
    }

    /// Whether it leaves any mark on the page, if its layers are displayed.
    pub(crate) fn is_inked(&self) -> bool {
        let is_painted = match self.is_picture() {
            true => self.style.is_visible() && self.opacity > FAINTEST,
            false => !self.seen_paints().is_empty(),
        };
        is_painted && (self.clip.is_none() || self.bounds().area() > 0.0)
    }

    fn altered(&self, paint: Option<SeenPaint>) -> Option<SeenPaint> {
        paint.map(|paint| SeenPaint { is_flat: paint.is_flat && !self.has_effect, ..paint })
    }
}

impl Style {
    /// Whether it gives any paint at all, however faint.
    pub(crate) fn is_painted(&self) -> bool {
        let paints = |colour: Option<Colour>, property, strength| {
            (colour.is_some() || self.get(property).is_some_and(|v| v.starts_with("context-")))
                && opacity(self.get(strength)) > 0.0
        };
        self.is_visible()
            && (paints(self.fill(), "fill", "fill-opacity")
                || paints(self.stroke(), "stroke", "stroke-opacity"))
    }
}

impl Element<'_> {
    /// The paints of the characters in a text or a span that has this style and opacity.
    pub(super) fn span_paints(self, style: &Arc<Style>, strength: f64) -> Vec<SeenPaint> {
        let mut own = self.node.children().filter(|node| node.is_text()).filter_map(|n| n.text());
        let has_words = own.any(|words| !words.trim().is_empty());
        let mut paints: Vec<SeenPaint> =
            seen(style, strength).into_iter().flatten().filter(|_| has_words).collect();
        let is_drawn = |child: &Self| {
            (child.is_span() || child.tag().starts_with("flow"))
                && child.declared("display") != Some("none")
        };
        for span in self.children().filter(is_drawn) {
            let strength = strength * opacity(span.declared("opacity"));
            paints.extend(span.span_paints(&span.style_under(style), strength));
        }
        paints
    }

    /// Its style where its parent has this one, as in a clone.
    pub(super) fn style_under(self, parent: &Arc<Style>) -> Arc<Style> {
        Style::inherited(parent, &self.document.declared[self.index()])
    }
}

/// The fill and the outline that a style gives to something of this opacity.
pub(super) fn seen(style: &Style, strength: f64) -> [Option<SeenPaint>; 2] {
    let paint = |colour: Option<Colour>, property: &str, own_opacity: &str| {
        let written = style.get(property).unwrap_or("");
        let alpha = svgtypes::Color::from_str(written).map_or(255, |colour| colour.alpha);
        let opacity = strength * opacity(style.get(own_opacity)) * f64::from(alpha) / 255.0;
        let paint = SeenPaint { colour: colour?, is_flat: style.is_flat(property), opacity };
        (opacity > FAINTEST && style.is_visible()).then_some(paint)
    };
    [paint(style.fill(), "fill", "fill-opacity"), paint(style.stroke(), "stroke", "stroke-opacity")]
}

/// Reads an opacity, as a number or in per cent.
pub(super) fn opacity(written: Option<&str>) -> f64 {
    let read = |value: &str| match value.strip_suffix('%') {
        Some(per_cent) => per_cent.parse().ok().map(|number: f64| number / 100.0),
        None => value.parse().ok(),
    };
    written.and_then(read).filter(|number| !number.is_nan()).map_or(1.0, |n| n.clamp(0.0, 1.0))
}
